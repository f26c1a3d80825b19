//! The compiled form of a schema's expressions and algorithms, in which every name is resolved.

use foldhash::HashMap;

use super::builtins::BuiltIn;
use super::symbols::{Symbol, Symbols};
use super::type_names::TypeNames;
use crate::Diagnostic;
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{AttributeId, EntityId, Model, Named, TypeId, Underlying};
pub(super) use crate::express::parse::code::Operator;
use crate::syntax::Logical;

/// All that a schema can evaluate. It never changes, so threads and documents share it.
pub(crate) struct Program {
    pub(super) symbols: Symbols,
    pub(super) type_names: TypeNames,
    /// The name of each attribute of the model, if an expression has that name.
    pub(super) attribute_names: Vec<Option<Symbol>>,
    pub(super) routines: Vec<Routine>,
    pub(super) constants: Vec<Formula>,
    /// The expression of each derived attribute.
    pub(super) derivations: HashMap<AttributeId, Formula>,
    /// Every WHERE rule, including those of the global rules.
    pub(crate) rules: Vec<Rule>,
    /// The positions in `rules` of those that each entity declares, and each type.
    pub(crate) entity_rules: Vec<std::ops::Range<usize>>,
    pub(crate) type_rules: Vec<std::ops::Range<usize>>,
    pub(crate) global_rules: Vec<GlobalRule>,
    /// Each bound or width that is an expression, by its attribute and its text. Those of a defined
    /// type are also there without an attribute, for the values of selects.
    pub(super) bounds: HashMap<(Option<AttributeId>, Box<str>), Formula>,
    pub(crate) types_have_computed_bounds: bool,
    /// A warning for each fault that the compiler found.
    pub(crate) faults: Vec<Diagnostic>,
}

/// One expression of a WHERE clause.
pub(crate) struct Rule {
    /// `Declaration.Label`. A rule without a label is called by its position, from 1.
    pub(crate) name: Box<str>,
    /// The expression on one line, for messages.
    pub(crate) text: Box<str>,
    pub(super) formula: Formula,
}

pub(crate) struct GlobalRule {
    /// Its local variables and statements, in whose frame the WHERE rules are evaluated.
    pub(super) routine: usize,
    pub(crate) rules: std::ops::Range<usize>,
}

/// An expression that stands alone. Its first variable is `SELF`.
pub(super) struct Formula {
    pub(super) term: Term,
    pub(super) variables: usize,
    pub(super) declared: Declared,
}

/// A function, a procedure, or the statements of a global rule.
#[derive(Default)]
pub(super) struct Routine {
    /// The types of its first variables.
    pub(super) parameters: Vec<Declared>,
    pub(super) variables: usize,
    pub(super) body: Vec<Action>,
    pub(super) result: Declared,
    /// Whether its result depends on nothing but its arguments. A nested function may also read
    /// the variables around it.
    pub(super) is_pure: bool,
    /// The parameter that only keeps the recursion from going in circles; see `compile/visited.rs`.
    pub(super) visited: Option<usize>,
}

/// What a declared type does to a value that is assigned to it.
#[derive(Clone, Default)]
pub(super) struct Declared {
    /// The defined type that a value gets if it has none.
    pub(super) tag: Tag,
    pub(super) aggregate: Option<Box<DeclaredAggregate>>,
}

#[derive(Clone)]
pub(super) struct DeclaredAggregate {
    pub(super) kind: AggregateKind,
    pub(super) bounds: [Option<Term>; 2],
    pub(super) element: Declared,
}

/// The defined type of a value, if it has one, and whether a select was given that type.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Tag(u32);

impl Tag {
    pub(crate) const NONE: Self = Self(0);
    const CHOSEN: u32 = 1 << 31;

    pub(super) fn of(defined: TypeId) -> Self {
        Self(defined.0 as u32 + 1)
    }

    /// Returns the tag that a domain gives its values. A select gives none, since each value has its
    /// own.
    pub(super) fn of_domain(model: &Model, domain: &Domain<Named>) -> Self {
        match *domain {
            Domain::Named(Named::Type(id))
                if !matches!(model.underlying(id), Underlying::Select(_)) =>
            {
                Self::of(id)
            }
            _ => Self::NONE,
        }
    }

    pub(crate) fn get(self) -> Option<TypeId> {
        (self.0 & !Self::CHOSEN).checked_sub(1).map(|row| TypeId(row as usize))
    }

    /// Marks the type as one that the file names for a select, as in `MASS_MEASURE(1.)`.
    pub(super) fn chosen(self) -> Self {
        Self(self.0 | Self::CHOSEN)
    }

    /// Returns the type if it is [marked](Self::chosen).
    pub(super) fn choice(self) -> Option<TypeId> {
        self.get().filter(|_| self.0 & Self::CHOSEN != 0)
    }

    pub(super) fn bits(self) -> u32 {
        self.0
    }
}

/// A compiled expression.
#[derive(Clone)]
pub(super) enum Term {
    Indeterminate,
    Logical(Logical),
    Integer(i64),
    Real(f64),
    String(Symbol),
    Binary(Symbol),
    Enumeration(Symbol, Tag),
    Variable(Variable),
    Constant(usize),
    /// All instances of an entity.
    Population(EntityId),
    Attribute(Box<Term>, AttributeName),
    /// `a\entity`. It is `a` if that is such an entity, and else indeterminate.
    Group(Box<Term>, EntityId),
    /// The value of a select if it is an aggregate, and else indeterminate.
    IfAggregate(Box<Term>),
    /// An aggregate, a string or a binary, and one or two indexes.
    Index(Vec<Term>),
    Not(Box<Term>),
    Negative(Box<Term>),
    /// The operands of `AND` or of `OR`, with those that are quick to evaluate first. The logical
    /// is the value that settles the result: false for `AND`.
    Junction(Logical, Vec<Term>),
    Chain(Box<Term>, Vec<(Operator, Term)>),
    /// `a IN b`, where `b` holds what a recursion has visited.
    IsVisited(Box<[Term; 2]>),
    Interval(Box<[Term; 3]>, [Operator; 2]),
    Aggregate(Vec<(Term, Option<Term>)>),
    /// The variable, the source and the condition of a `QUERY`.
    Query(usize, Box<[Term; 2]>),
    /// `SIZEOF(a) > 0`, with any comparison and any number.
    SizeIs(Box<Term>, Operator, i64),
    /// `'S.X' IN TYPEOF(a)`
    HasType(Box<Term>, Symbol),
    /// `['S.X', 'S.Y'] * TYPEOF(a)`
    TypesAmong(Box<Term>, Vec<Symbol>),
    UsedIn(Box<Term>, Role),
    BuiltIn(BuiltIn, Vec<Term>),
    Call(Call),
    Construct(EntityId, Vec<Term>),
    /// A part of a rule whose value a finding shows, with its text.
    Shown(Box<Term>, Box<str>),
    /// Something that cannot be evaluated, and why.
    Fault(Box<str>),
}

#[derive(Clone)]
pub(super) struct Call {
    pub(super) routine: usize,
    pub(super) arguments: Vec<Term>,
    /// Whether a function calls itself here, and passes on what it has visited.
    pub(super) passes_visited: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Variable {
    /// The routine around this one that declares the variable, if it is not this one's own.
    pub(super) outer: Option<usize>,
    pub(super) position: usize,
}

/// How an attribute is looked for in an instance.
#[derive(Clone, Copy)]
pub(super) struct AttributeName {
    /// The attribute as first declared, if the type of the instance is known beforehand. It settles
    /// which is meant where a complex instance has two of one name.
    pub(super) expected: Option<AttributeId>,
    pub(super) name: Symbol,
}

/// The second argument of `USEDIN`.
#[derive(Clone, Copy)]
pub(super) enum Role {
    Any,
    /// The entity of the user, and the attribute as first declared.
    Through(EntityId, AttributeId),
    /// The schema lacks the entity, as long forms often do.
    Absent,
}

/// A compiled statement.
pub(super) enum Action {
    Assign(Place, Term),
    /// `a := a + b + c`, which grows `a` in place.
    Append(Place, Vec<Term>),
    /// A call of a procedure, and where the value of each `VAR` parameter goes afterwards.
    Call(Call, Vec<(usize, Place)>),
    /// `INSERT(list, element, position)`, or `REMOVE(list, position)` without an element.
    ChangeList(Place, Option<Term>, Term),
    If(Term, Vec<Action>, Vec<Action>),
    Case(Term, Vec<(Vec<Term>, Vec<Action>)>, Vec<Action>),
    Repeat(Box<Loop>),
    Return(Term),
    Escape,
    Skip,
}

pub(super) struct Loop {
    /// The loop's variable, with its first and last value and its increment.
    pub(super) counter: Option<(usize, [Term; 3])>,
    pub(super) while_condition: Option<Term>,
    pub(super) until_condition: Option<Term>,
    pub(super) body: Vec<Action>,
}

/// A variable, or a part of its value, that a statement changes.
#[derive(Clone)]
pub(super) struct Place {
    pub(super) variable: Variable,
    pub(super) declared: Declared,
    pub(super) path: Vec<Selector>,
}

#[derive(Clone)]
pub(super) enum Selector {
    Attribute(AttributeName),
    Index(Term),
}

impl Place {
    /// Returns the term that reads the place.
    pub(super) fn term(&self) -> Term {
        self.path.iter().fold(Term::Variable(self.variable), |inner, selector| match selector {
            Selector::Attribute(name) => Term::Attribute(Box::new(inner), *name),
            Selector::Index(index) => Term::Index(vec![inner, index.clone()]),
        })
    }
}
