//! Compiles expressions, and rewrites the usual idioms of schemas into quicker terms.

use super::Compiler;
use super::names::Local;
use super::types::Type;
use crate::diagnostic::Span;
use crate::express::eval::builtins::BuiltIn;
use crate::express::eval::operators::holds;
use crate::express::eval::program::{Call, Declared, Formula, Operator, Role, Term};
use crate::express::eval::symbols::Symbol;
use crate::express::eval::type_names::quoted_end;
use crate::express::model::Named;
use crate::express::parse::ast::Name;
use crate::express::parse::code::{Expression, Form};
use crate::syntax::Logical;

impl Compiler<'_> {
    /// Compiles an expression whose value no finding shows.
    pub(super) fn term(&mut self, expression: &Expression) -> Term {
        self.hidden(expression).0
    }

    pub(super) fn terms(&mut self, expressions: &[Expression]) -> Vec<Term> {
        expressions.iter().map(|expression| self.term(expression)).collect()
    }

    pub(super) fn hidden(&mut self, expression: &Expression) -> (Term, Type) {
        let outer = std::mem::take(&mut self.context.shows_values);
        let compiled = self.shown(expression);
        self.context.shows_values = outer;
        compiled
    }

    /// Compiles an expression. In a rule, the data that its operators and functions work on are
    /// marked, so that a finding can show their values.
    pub(super) fn shown(&mut self, expression: &Expression) -> (Term, Type) {
        let outer = self.depth;
        match outer.deeper() {
            Ok(deeper) => self.depth = deeper,
            Err(depth) => {
                return (
                    self.fault(expression.span, &format!("this is nested {depth}")),
                    Type::Unknown,
                );
            }
        }
        let (term, of_type) = self.form(expression);
        self.depth = outer;
        let is_data = matches!(
            term,
            Term::Variable(_)
                | Term::Population(_)
                | Term::Attribute(..)
                | Term::Index(_)
                | Term::Query(..)
                | Term::UsedIn(..)
                | Term::Call(_)
        );
        if self.context.shows_values && is_data && self.context.bound_span.is_none() {
            let text = match &expression.form {
                Form::Query(name, _) => format!("QUERY({} <* ...)", name.text).into(),
                _ => self.text_of(expression.span, 70),
            };
            return (Term::Shown(Box::new(term), text), of_type);
        }
        (term, of_type)
    }

    fn form(&mut self, expression: &Expression) -> (Term, Type) {
        let term = match &expression.form {
            &Form::Integer(integer) => Term::Integer(integer),
            &Form::Real(real) => Term::Real(real),
            Form::String(text) => self.string(text),
            Form::Binary(digits) => Term::Binary(self.program.symbols.intern(digits)),
            Form::Indeterminate => Term::Indeterminate,
            Form::Name(name) => return self.name(name),
            Form::Call(name, arguments) => return self.call(name, arguments),
            Form::Attribute(owner, name) => return self.attribute_of(owner, name),
            Form::Group(inner, name) => return self.group(inner, name),
            Form::Index(parts) => return self.index(parts),
            Form::Not(inner) => Term::Not(Box::new(self.shown(inner).0)),
            Form::Negative(inner) => match self.shown(inner).0 {
                Term::Integer(integer) => Term::Integer(integer.wrapping_neg()),
                Term::Real(real) => Term::Real(-real),
                inner => Term::Negative(Box::new(inner)),
            },
            Form::Chain(first, rest) => return self.chain(first, rest),
            Form::Interval(parts, operators) => self.interval(parts, *operators),
            Form::Aggregate(elements) => self.aggregate(elements),
            Form::Query(variable, parts) => return self.query(variable, parts),
        };
        (term, Type::Unknown)
    }

    /// Compiles a string. The name of a type becomes the one that `TYPEOF` gives, also if it is
    /// qualified by a schema that only interfaces the type.
    fn string(&mut self, text: &str) -> Term {
        if let Some(known) = self.program.symbols.find(text) {
            return Term::String(known);
        }
        if let Some((schema, name)) = text.split_once('.')
            && let Some(unit) =
                self.resolved.units.iter().position(|it| it.home.name.eq_ignore_ascii_case(schema))
            && let Some(item) = self.scopes.find(unit, name)
            && let Some(&named) = self.resolved.rows.get(&item)
        {
            return Term::String(self.program.type_names.of(named));
        }
        Term::String(self.program.symbols.intern(text))
    }

    fn text(&self, symbol: Symbol) -> &str {
        self.program.symbols.get(symbol).expect("the compiler made this symbol")
    }

    fn attribute_of(&mut self, owner: &Expression, name: &Name) -> (Term, Type) {
        if let Form::Name(owner) = &owner.form
            && let Some(item) = self.enumeration_item(owner, name)
        {
            return (item, Type::Unknown);
        }
        if !self.attribute_names.contains(&name.key()) {
            return (
                self.fault(name.span, &format!("no entity has an attribute {name}")),
                Type::Unknown,
            );
        }
        let (owner, owner_type) = self.hidden(owner);
        let (attribute, of_type) = self.attribute(&owner_type, name);
        (Term::Attribute(Box::new(owner), attribute), of_type)
    }

    fn group(&mut self, inner: &Expression, name: &Name) -> (Term, Type) {
        let (inner, _) = self.hidden(inner);
        match self.named(name) {
            Some(Named::Entity(entity)) => {
                (Term::Group(Box::new(inner), entity), Type::Entity(entity))
            }
            // No instance is of an entity that is not part of the model.
            None if self.is_declared(name) => (Term::Indeterminate, Type::Unknown),
            _ => (self.fault(name.span, &format!("{name} is no entity")), Type::Unknown),
        }
    }

    fn index(&mut self, parts: &[Expression]) -> (Term, Type) {
        let (indexed, of_type) = self.hidden(&parts[0]);
        let mut terms = vec![indexed];
        terms.extend(self.terms(&parts[1..]));
        (Term::Index(terms), of_type.element())
    }

    fn interval(&mut self, parts: &[Expression; 3], operators: [Operator; 2]) -> Term {
        Term::Interval(Box::new(parts.each_ref().map(|part| self.shown(part).0)), operators)
    }

    /// Compiles an aggregate. One of literals becomes a constant, so that it is made only once.
    fn aggregate(&mut self, elements: &[(Expression, Option<Expression>)]) -> Term {
        let mut element = |(value, count): &(Expression, Option<Expression>)| {
            (self.shown(value).0, count.as_ref().map(|count| self.term(count)))
        };
        let elements: Vec<_> = elements.iter().map(&mut element).collect();
        let is_literal = |element: &(Term, Option<Term>)| {
            matches!(
                element,
                (Term::String(_) | Term::Enumeration(..) | Term::Integer(_) | Term::Real(_), None)
            )
        };
        if !elements.iter().all(is_literal) {
            return Term::Aggregate(elements);
        }
        self.made_once(Term::Aggregate(elements))
    }

    fn made_once(&mut self, term: Term) -> Term {
        self.program.constants.push(Formula { term, ..Formula::indeterminate() });
        Term::Constant(self.program.constants.len() - 1)
    }

    /// Compiles the value that a local variable starts with. An entity of literals is made only
    /// once, and is copied when the variable is changed.
    pub(super) fn initial_value(&mut self, expression: &Expression) -> Term {
        fn is_fixed(term: &Term) -> bool {
            match term {
                Term::Construct(_, arguments) => arguments.iter().all(is_fixed),
                Term::Chain(first, rest) => {
                    is_fixed(first)
                        && rest.iter().all(|it| it.0 == Operator::Combine && is_fixed(&it.1))
                }
                _ => matches!(
                    term,
                    Term::Constant(_) | Term::Integer(_) | Term::Real(_) | Term::String(_)
                ),
            }
        }
        match self.term(expression) {
            term @ Term::Chain(..) if is_fixed(&term) => self.made_once(term),
            term => term,
        }
    }

    fn query(&mut self, variable: &Name, [source, condition]: &[Expression; 2]) -> (Term, Type) {
        self.slow_terms += 1;
        let (source, of_type) = self.hidden(source);
        let position =
            self.frame().add_variable(variable.key(), of_type.element(), Declared::default());
        let condition = self.term(condition);
        self.frame().names.pop();
        (Term::Query(position, Box::new([of_type.as_aggregate(source), condition])), of_type)
    }

    fn chain(&mut self, first: &Expression, rest: &[(Operator, Expression)]) -> (Term, Type) {
        for (operator, settles) in [(Operator::And, Logical::False), (Operator::Or, Logical::True)]
        {
            if rest.iter().all(|&(it, _)| it == operator) {
                let operands = [first].into_iter().chain(rest.iter().map(|(_, operand)| operand));
                return (self.junction(settles, operands), Type::Unknown);
            }
        }
        let (mut left, mut of_type) = self.shown(first);
        let mut operations = Vec::new();
        for (operator, operand) in rest {
            let (mut right, right_type) = self.shown(operand);
            if *operator == Operator::Combine {
                // `||` only copies from its operands, so one without values need not be made anew.
                for term in [&mut left, &mut right] {
                    if matches!(term, Term::Construct(_, arguments) if arguments.is_empty()) {
                        *term = self.made_once(term.clone());
                    }
                }
            }
            if *operator == Operator::In {
                right = right_type.as_aggregate(right);
            }
            if *operator == Operator::Combine || matches!(of_type, Type::Unknown) {
                of_type = right_type;
            }
            let is_visited =
                matches!(&operand.form, Form::Name(it) if self.frame().visited.contains(&it.key()));
            let span = (first.span.range().start..operand.span.range().end).into();
            left = match (operations.is_empty(), *operator, left, right) {
                (true, Operator::Add, Term::String(left), Term::String(right)) => {
                    self.string(&format!("{}{}", self.text(left), self.text(right)))
                }
                (
                    true,
                    Operator::In,
                    Term::String(name),
                    Term::BuiltIn(BuiltIn::TypeOf, mut of),
                ) => self
                    .misspelled_type(name, span)
                    .unwrap_or_else(|| Term::HasType(Box::new(of.remove(0)), name)),
                (
                    true,
                    Operator::Multiply,
                    Term::BuiltIn(BuiltIn::TypeOf, mut of),
                    Term::Constant(names),
                )
                | (
                    true,
                    Operator::Multiply,
                    Term::Constant(names),
                    Term::BuiltIn(BuiltIn::TypeOf, mut of),
                ) if self.strings_in(names).is_some() => {
                    let names = self.strings_in(names).unwrap_or_default();
                    let fault = names.iter().find_map(|&name| self.misspelled_type(name, span));
                    fault.unwrap_or_else(|| Term::TypesAmong(Box::new(of.remove(0)), names))
                }
                (true, operator, Term::BuiltIn(BuiltIn::SizeOf, mut of), Term::Integer(size))
                    if holds(operator, std::cmp::Ordering::Equal).is_some() =>
                {
                    Term::SizeIs(Box::new(of.remove(0)), operator, size)
                }
                (true, Operator::In, left, right) if is_visited => {
                    Term::IsVisited(Box::new([left, right]))
                }
                (_, operator, left, right) => {
                    operations.push((operator, right));
                    left
                }
            };
        }
        (
            if operations.is_empty() { left } else { Term::Chain(Box::new(left), operations) },
            of_type,
        )
    }

    /// Returns the distinct strings of a constant, if it is an aggregate of nothing else.
    fn strings_in(&self, constant: usize) -> Option<Vec<Symbol>> {
        let Term::Aggregate(elements) = &self.program.constants[constant].term else { return None };
        let mut strings = Vec::new();
        for element in elements {
            let &(Term::String(string), None) = element else { return None };
            strings.push(string);
        }
        strings.sort_unstable_by_key(|symbol| symbol.0);
        strings.dedup();
        Some(strings)
    }

    /// Returns a fault if a string that is compared with `TYPEOF` is meant for a type of the model,
    /// but can never equal its name. To name a type that the model lacks is no fault: long forms
    /// leave many out.
    fn misspelled_type(&mut self, name: Symbol, span: Span) -> Option<Term> {
        if self.program.type_names.is_name(name) {
            return None;
        }
        let text = self.text(name);
        let (schema, own) = text.rsplit_once('.').unwrap_or(("", text));
        let is_known = self.model.names.contains_key(&crate::express::source::Key::new(own.trim()));
        if !is_known || (self.program.type_names.is_schema(schema) && own == own.trim()) {
            return None;
        }
        let message = format!(
            "TYPEOF never gives {}, since that is not how its schema is named",
            quoted_end(text)
        );
        Some(self.fault(span, &message))
    }

    /// Compiles the operands of `AND` or `OR`. Their order makes no difference to the result, so
    /// the quick ones go first, and may spare the others.
    fn junction<'e>(
        &mut self,
        settles: Logical,
        operands: impl Iterator<Item = &'e Expression>,
    ) -> Term {
        let mut quick = Vec::new();
        let mut slow = Vec::new();
        for operand in operands {
            let before = self.slow_terms;
            let (term, _) = self.shown(operand);
            if self.slow_terms == before { &mut quick } else { &mut slow }.push(term);
        }
        quick.append(&mut slow);
        Term::Junction(settles, quick)
    }

    /// Compiles a call of a function, or an entity constructor.
    pub(super) fn call(&mut self, name: &Name, arguments: &[Expression]) -> (Term, Type) {
        let (arguments, types): (Vec<_>, Vec<_>) =
            arguments.iter().map(|argument| self.shown(argument)).unzip();
        let first_type = types.first().cloned().unwrap_or(Type::Unknown);
        let found = arguments.len();
        let mut wanted = found;
        let compiled = if let Some((built_in, count)) = BuiltIn::named(&name.text) {
            wanted = count;
            self.built_in(built_in, arguments, first_type, name.span)
        } else if let Some(signature) = self.routine_named(name) {
            self.slow_terms += 1;
            match signature {
                Ok(signature) => {
                    wanted = signature.parameters.len();
                    let given = arguments.into_iter().zip(types).zip(signature.parameters.iter());
                    let arguments = given
                        .map(
                            |((term, of_type), it)| {
                                if it.is_aggregate { of_type.as_aggregate(term) } else { term }
                            },
                        )
                        .collect();
                    let frame = self.frame();
                    let passes_visited =
                        frame.routine == Some(signature.routine) && !frame.visited.is_empty();
                    let call =
                        Term::Call(Call { routine: signature.routine, arguments, passes_visited });
                    match signature.result {
                        Some(of_type) => (call, of_type),
                        None => (
                            self.fault(name.span, &format!("the procedure {name} has no result")),
                            Type::Unknown,
                        ),
                    }
                }
                Err(fault) => (fault, Type::Unknown),
            }
        } else {
            self.constructor(name, arguments)
        };
        if wanted != found {
            return (self.wrong_count(name, wanted, found), Type::Unknown);
        }
        compiled
    }

    pub(super) fn wrong_count(&mut self, name: &Name, wanted: usize, found: usize) -> Term {
        let plural = if wanted == 1 { "" } else { "s" };
        self.fault(
            name.span,
            &format!("{name} takes {wanted} argument{plural}, and is given {found}"),
        )
    }

    fn built_in(
        &mut self,
        built_in: BuiltIn,
        mut arguments: Vec<Term>,
        first_type: Type,
        span: Span,
    ) -> (Term, Type) {
        if let (BuiltIn::UsedIn, &[_, Term::String(role)]) = (built_in, &arguments[..]) {
            self.slow_terms += 1;
            return match self.program.type_names.role(
                self.model,
                &self.program.symbols,
                self.text(role),
            ) {
                Ok(role) => {
                    let user = if let Role::Through(entity, _) = role {
                        Type::Entity(entity)
                    } else {
                        Type::Unknown
                    };
                    (Term::UsedIn(Box::new(arguments.swap_remove(0)), role), user.many())
                }
                Err(reason) => (self.fault(span, &reason), Type::Unknown),
            };
        }
        if matches!(built_in, BuiltIn::SizeOf | BuiltIn::HiIndex | BuiltIn::LoIndex) {
            arguments = arguments.into_iter().map(|it| first_type.as_aggregate(it)).collect();
        }
        let of_type = if built_in == BuiltIn::Nvl { first_type } else { Type::Unknown };
        (Term::BuiltIn(built_in, arguments), of_type)
    }

    fn constructor(&mut self, name: &Name, arguments: Vec<Term>) -> (Term, Type) {
        let model = self.model;
        let term = match self.named(name) {
            _ if matches!(self.local(name), Some((Local::Declaration, _))) => Term::Fault(
                format!("{name} is an entity inside an algorithm, and those are not constructed")
                    .into(),
            ),
            Some(Named::Entity(entity)) => {
                let own = model[entity].own_parameters.len();
                let all =
                    model[entity].lineage.iter().map(|&it| model[it].own_parameters.len()).sum();
                if [own, all].contains(&arguments.len()) {
                    return (Term::Construct(entity, arguments), Type::Entity(entity));
                }
                self.wrong_count(name, own, arguments.len())
            }
            None if self.is_declared(name) => Term::Fault(
                format!("it constructs {name}, which the schema does not interface").into(),
            ),
            _ => self.fault(name.span, &format!("{name} is neither a function nor an entity")),
        };
        (term, Type::Unknown)
    }
}
