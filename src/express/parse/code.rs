//! Expressions, statements and algorithms as they are written, before any name is resolved.

use super::ast::Name;
use crate::diagnostic::Span;
use crate::express::domain::Domain;

#[derive(Debug)]
pub(crate) struct Expression {
    pub(crate) span: Span,
    pub(crate) form: Form,
}

#[derive(Debug)]
pub(crate) enum Form {
    Integer(i64),
    Real(f64),
    String(String),
    /// The digits of a binary, without its `%`.
    Binary(String),
    /// `?`
    Indeterminate,
    /// A name or `SELF`.
    Name(Name),
    /// A call of a function, or an entity constructor.
    Call(Name, Vec<Expression>),
    /// `a.name`
    Attribute(Box<Expression>, Name),
    /// `a\entity`
    Group(Box<Expression>, Name),
    /// `a[i]`, as `a` and `i`, or `a[i:j]`.
    Index(Vec<Expression>),
    Not(Box<Expression>),
    Negative(Box<Expression>),
    /// Operators of one precedence, which apply from left to right. A long chain is thus no deep
    /// tree.
    Chain(Box<Expression>, Vec<(Operator, Expression)>),
    /// `{low < item <= high}`
    Interval(Box<[Expression; 3]>, [Operator; 2]),
    /// `[a, b : 3]`, as each element with the number of its repetitions.
    Aggregate(Vec<(Expression, Option<Expression>)>),
    /// `QUERY(name <* source | condition)`
    Query(Name, Box<[Expression; 2]>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    Unequal,
    /// `:=:`
    Same,
    /// `:<>:`
    NotSame,
    In,
    Like,
    Add,
    Subtract,
    Or,
    Xor,
    Multiply,
    Divide,
    Div,
    Mod,
    And,
    /// `||`
    Combine,
    Power,
}

impl Expression {
    /// Returns the expressions directly inside this one.
    pub(crate) fn children(&self) -> Vec<&Self> {
        match &self.form {
            Form::Call(_, all) | Form::Index(all) => all.iter().collect(),
            Form::Attribute(inner, _)
            | Form::Group(inner, _)
            | Form::Not(inner)
            | Form::Negative(inner) => vec![inner],
            Form::Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|(_, it)| it)).collect()
            }
            Form::Interval(all, _) => all.iter().collect(),
            Form::Aggregate(elements) => {
                elements.iter().flat_map(|(it, count)| [it].into_iter().chain(count)).collect()
            }
            Form::Query(_, all) => all.iter().collect(),
            _ => Vec::new(),
        }
    }
}

#[derive(Debug)]
pub(crate) enum Statement {
    /// `target := value;`
    Assign(Expression, Expression),
    Call(Name, Vec<Expression>),
    If(Expression, Vec<Statement>, Vec<Statement>),
    /// The selector, each action with its labels, and the action after `OTHERWISE`.
    Case(Expression, Vec<(Vec<Expression>, Statement)>, Option<Box<Statement>>),
    Repeat(Box<Repeat>),
    /// `ALIAS name FOR target;`
    Alias(Name, Expression, Vec<Statement>),
    /// `BEGIN ... END;`, or the empty statement.
    Block(Vec<Statement>),
    Return(Option<Expression>),
    Escape,
    Skip,
}

#[derive(Debug)]
pub(crate) struct Repeat {
    /// The loop's variable, with its first and last value and any increment.
    pub(crate) counter: Option<(Name, Vec<Expression>)>,
    pub(crate) while_condition: Option<Expression>,
    pub(crate) until_condition: Option<Expression>,
    pub(crate) body: Vec<Statement>,
}

/// Parameters, locals or a constant that are declared together, as in `a, b : REAL := 0.0`.
#[derive(Debug)]
pub(crate) struct Variables {
    pub(crate) names: Vec<Name>,
    pub(crate) domain: Domain<Name>,
    pub(crate) value: Option<Expression>,
    /// Whether they are `VAR` parameters, whose changes reach the caller.
    pub(crate) is_var: bool,
}

/// A function, a procedure or a global rule, up to its WHERE clause.
#[derive(Debug)]
pub(crate) struct Algorithm {
    pub(crate) name: Name,
    pub(crate) parameters: Vec<Variables>,
    /// Only a function has a result.
    pub(crate) result: Option<Domain<Name>>,
    /// The entities after the `FOR` of a rule.
    pub(crate) populations: Vec<Name>,
    pub(crate) nested: Vec<Algorithm>,
    /// The types and entities that it declares for its own use.
    pub(crate) declarations: Vec<super::ast::Item>,
    /// Its constants and local variables.
    pub(crate) locals: Vec<Variables>,
    pub(crate) body: Vec<Statement>,
}

impl Algorithm {
    /// Returns each parameter with the declaration that it is part of.
    pub(crate) fn each_parameter(&self) -> impl Iterator<Item = (&Name, &Variables)> {
        self.parameters.iter().flat_map(|group| group.names.iter().map(move |name| (name, group)))
    }
}
