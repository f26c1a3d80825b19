//! Evaluating expressions.

use super::builtins::BuiltIn;
use super::datum::{Aggregate, Datum, Form};
use super::machine::{Machine, Outcome, Stop};
use super::operators::holds;
use super::program::{Operator, Tag, Term, Variable};
use super::symbols::Symbol;
use crate::express::domain::AggregateKind;
use crate::express::model::Named;
use crate::syntax::Logical;

impl<'m> Machine<'m> {
    #[inline]
    pub(super) fn evaluate(&mut self, term: &'m Term) -> Outcome<Datum> {
        match *term {
            Term::Variable(variable) => Ok(self.variable(variable).clone()),
            Term::Integer(integer) => Ok(Datum::Integer(integer, Tag::NONE)),
            Term::Shown(ref inner, _) if self.shown.is_none() => self.evaluate_any(inner),
            _ => self.evaluate_any(term),
        }
    }

    /// Each larger case is a function of its own, which keeps the frame of this one small.
    fn evaluate_any(&mut self, term: &'m Term) -> Outcome<Datum> {
        match term {
            Term::Indeterminate => Ok(Datum::Indeterminate),
            &Term::Logical(logical) => Ok(Datum::logical(logical)),
            &Term::Integer(integer) => Ok(Datum::Integer(integer, Tag::NONE)),
            &Term::Real(real) => Ok(Datum::real(real)),
            &Term::String(text) => Ok(Datum::String(text, Tag::NONE)),
            &Term::Binary(digits) => Ok(Datum::Binary(digits, Tag::NONE)),
            &Term::Enumeration(name, tag) => Ok(Datum::Enumeration(name, tag)),
            &Term::Variable(variable) => Ok(self.variable(variable).clone()),
            &Term::Constant(position) => self.constant(position),
            &Term::Population(entity) => Ok(self.all_of(entity)),
            Term::Attribute(owner, name) => {
                self.evaluate(owner).and_then(|owner| self.attribute_named(&owner, *name))
            }
            Term::Group(inner, entity) => self.group(inner, Named::Entity(*entity)),
            Term::IfAggregate(inner) => {
                self.evaluate(inner).map(|it| if it.rank() > 0 { it } else { Datum::Indeterminate })
            }
            Term::Index(parts) => self.index(parts),
            Term::Negative(inner) => self
                .evaluate(inner)
                .and_then(|it| self.operate(Operator::Subtract, Datum::integer(0), it)),
            Term::Chain(first, rest) => self.chain(first, rest),
            Term::Aggregate(elements) => self.aggregate(elements),
            Term::Query(variable, parts) => self.query(*variable, parts),
            Term::TypesAmong(inner, names) => self.types_among(inner, names),
            Term::UsedIn(target, role) => {
                self.evaluate(target).and_then(|it| self.used_in(&it, *role))
            }
            Term::BuiltIn(BuiltIn::SizeOf, arguments) => {
                self.count(&arguments[0]).map(|it| it.map_or(Datum::Indeterminate, Datum::integer))
            }
            Term::BuiltIn(BuiltIn::HiIndex, arguments) => match self.count_quickly(&arguments[0]) {
                Some(count) => Ok(Datum::integer(count)),
                None => self.built_in(BuiltIn::HiIndex, arguments),
            },
            Term::BuiltIn(built_in, arguments) => self.built_in(*built_in, arguments),
            Term::Call(call) => self.call(call),
            Term::Construct(entity, arguments) => {
                self.evaluate_all(arguments).and_then(|it| self.construct(*entity, it))
            }
            Term::Shown(inner, text) => self.show(inner, text),
            Term::Fault(reason) => Err(Stop::failure(&**reason)),
            Term::Not(_)
            | Term::Junction(..)
            | Term::HasType(..)
            | Term::SizeIs(..)
            | Term::IsVisited(_)
            | Term::Interval(..) => self.truth(term).map(Datum::logical),
        }
    }

    /// Evaluates a condition. An indeterminate one is unknown.
    pub(super) fn truth(&mut self, term: &'m Term) -> Outcome<Logical> {
        match term {
            Term::Not(inner) => self.truth(inner).map(not),
            Term::Junction(settles, operands) => self.junction(*settles, operands),
            Term::HasType(inner, name) => {
                self.evaluate(inner).and_then(|it| self.has_type(&it, *name)).map(Logical::from)
            }
            Term::IsVisited(parts) => self.is_visited(parts),
            Term::SizeIs(inner, operator, size) => self.count(inner).map(|count| {
                count
                    .and_then(|it| holds(*operator, (it as i64).cmp(size)))
                    .map_or(Logical::Unknown, Logical::from)
            }),
            Term::Interval(parts, operators) => self.interval(parts, *operators),
            _ => self.evaluate_any(term).and_then(|value| self.as_logical(&value)),
        }
    }

    #[inline]
    pub(super) fn as_logical(&self, value: &Datum) -> Outcome<Logical> {
        match *value {
            Datum::Logical(logical, _) => Ok(logical),
            Datum::Indeterminate => Ok(Logical::Unknown),
            _ => Err(self.wrong_kind("a logical", value)),
        }
    }

    #[cold]
    pub(super) fn wrong_kind(&self, wanted: &str, found: &Datum) -> Stop {
        Stop::failure(format!("it has {} where it needs {wanted}", self.describe(found)))
    }

    #[inline]
    pub(super) fn variable(&mut self, variable: Variable) -> &mut Datum {
        let frame = variable.outer.map_or(self.frame, |routine| self.frames[routine]);
        &mut self.stack[frame + variable.position]
    }

    #[inline(never)]
    fn evaluate_all(&mut self, terms: &'m [Term]) -> Outcome<Vec<Datum>> {
        terms.iter().map(|term| self.evaluate(term)).collect()
    }

    fn constant(&mut self, position: usize) -> Outcome<Datum> {
        if let Some(known) = &self.constants[position] {
            return Ok(known.clone());
        }
        let value = self.formula(&self.program.constants[position], Datum::Indeterminate)?;
        Ok(self.constants[position].insert(value).clone())
    }

    fn group(&mut self, inner: &'m Term, entity: Named) -> Outcome<Datum> {
        let value = self.evaluate(inner)?;
        Ok(if self.is_a(&value, entity)? { value } else { Datum::Indeterminate })
    }

    fn show(&mut self, inner: &'m Term, text: &'m str) -> Outcome<Datum> {
        let value = self.evaluate(inner)?;
        if let Some(shown) = &mut self.shown {
            shown.push((text, value.clone()));
        }
        Ok(value)
    }

    /// An operand that cannot be evaluated does no harm if another one settles the result.
    fn junction(&mut self, settles: Logical, operands: &'m [Term]) -> Outcome<Logical> {
        let mut outcome = Ok(not(settles));
        for operand in operands {
            match self.truth(operand) {
                Ok(logical) if logical == settles => return Ok(settles),
                Ok(Logical::Unknown) => outcome = outcome.map(|_| Logical::Unknown),
                Ok(_) => {}
                Err(stop) if stop.is_local() => outcome = outcome.and(Err(stop)),
                Err(stop) => return Err(stop),
            }
        }
        outcome
    }

    #[inline(never)]
    fn interval(
        &mut self,
        [low, item, high]: &'m [Term; 3],
        [lower, upper]: [Operator; 2],
    ) -> Outcome<Logical> {
        let [low, item, high] = [self.evaluate(low)?, self.evaluate(item)?, self.evaluate(high)?];
        if ![&low, &item, &high].iter().all(|it| it.exists()) {
            return Ok(Logical::Unknown);
        }
        Ok(self.compare(lower, &low, &item)?.min(self.compare(upper, &item, &high)?))
    }

    fn chain(&mut self, first: &'m Term, rest: &'m [(Operator, Term)]) -> Outcome<Datum> {
        if rest[0].0 == Operator::Combine && rest.iter().all(|it| it.0 == Operator::Combine) {
            return self.combination(first, rest);
        }
        let mut left = self.evaluate(first)?;
        for (operator, operand) in rest {
            let right = self.evaluate(operand)?;
            left = self.operate(*operator, left, right)?;
        }
        Ok(left)
    }

    #[inline(never)]
    fn combination(&mut self, first: &'m Term, rest: &'m [(Operator, Term)]) -> Outcome<Datum> {
        let mut entities = Vec::with_capacity(rest.len() + 1);
        for term in [first].into_iter().chain(rest.iter().map(|(_, term)| term)) {
            let only = if let Term::Group(_, entity) = *term { Some(entity) } else { None };
            entities.push((self.evaluate(term)?, only));
        }
        self.combine(&entities)
    }

    fn index(&mut self, parts: &'m [Term]) -> Outcome<Datum> {
        // The usual `a[i]` of a loop needs no copy of either.
        if let &[Term::Variable(whole), Term::Variable(index)] = parts
            && let Datum::Integer(index, _) = *self.variable(index)
            && let Datum::Aggregate(aggregate, _) = self.variable(whole)
        {
            return Ok(aggregate.get(index));
        }
        let indexed = self.evaluate(&parts[0])?;
        let Some(first) = self.whole_number(&parts[1])? else { return Ok(Datum::Indeterminate) };
        match (&indexed, parts.get(2)) {
            (Datum::Aggregate(aggregate, _), None) => Ok(aggregate.get(first)),
            (_, last) => {
                let last = last.map_or(Ok(Some(first)), |last| self.whole_number(last))?;
                last.map_or(Ok(Datum::Indeterminate), |last| self.substring(&indexed, first, last))
            }
        }
    }

    /// Evaluates an index, a count or a bound. It is `None` if that is indeterminate.
    #[inline]
    pub(super) fn whole_number(&mut self, term: &'m Term) -> Outcome<Option<i64>> {
        let value = self.evaluate(term)?;
        match value.as_integer() {
            None if value.exists() => Err(self.wrong_kind("an integer", &value)),
            number => Ok(number),
        }
    }

    #[inline(never)]
    fn aggregate(&mut self, elements: &'m [(Term, Option<Term>)]) -> Outcome<Datum> {
        let mut members = Vec::with_capacity(elements.len());
        for (element, count) in elements {
            let member = self.evaluate(element)?;
            let count = count.as_ref().map_or(Ok(Some(1)), |count| self.whole_number(count))?;
            let Some(count) = count.and_then(|it| usize::try_from(it).ok()) else {
                return Ok(Datum::Indeterminate);
            };
            self.reserve(count)?;
            members.extend(std::iter::repeat_n(member, count));
        }
        Self::checked(Aggregate::new(AggregateKind::Any, members).into())
    }

    /// Gives `take` each member of a query's source with whether it meets the condition. Returns
    /// the form of the source, or `None` if that is indeterminate.
    #[inline]
    fn each_in_query(
        &mut self,
        position: usize,
        [source, condition]: &'m [Term; 2],
        mut take: impl FnMut(&Form, &Datum, bool),
    ) -> Outcome<Option<Form>> {
        let source = match self.evaluate(source)? {
            Datum::Aggregate(aggregate, _) => aggregate,
            Datum::Indeterminate => return Ok(None),
            other => return Err(self.wrong_kind("an aggregate", &other)),
        };
        for member in source.members() {
            self.spend(1)?;
            *self.variable(Variable { outer: None, position }) = member.clone();
            take(&source.form, member, member.exists() && self.truth(condition)? == Logical::True);
        }
        Ok(Some(source.form))
    }

    #[inline(never)]
    fn query(&mut self, variable: usize, parts: &'m [Term; 2]) -> Outcome<Datum> {
        let mut members = Vec::new();
        let form = self.each_in_query(variable, parts, |form, member, is_met| {
            if is_met {
                members.push(member.clone());
            } else if form.kind == AggregateKind::Array {
                // An array keeps its indexes.
                members.push(Datum::Indeterminate);
            }
        })?;
        Ok(form.map_or(Datum::Indeterminate, |mut form| {
            if form.kind != AggregateKind::Array {
                form.bounds[0] = Some(0);
            }
            Aggregate::new(form, members).into()
        }))
    }

    /// `SIZEOF`, which is `None` for an indeterminate value.
    #[inline]
    fn count(&mut self, term: &'m Term) -> Outcome<Option<usize>> {
        if let &Term::Variable(variable) = term
            && let Datum::Aggregate(aggregate, _) = self.variable(variable)
        {
            return Ok(Some(aggregate.members().len()));
        }
        self.count_quickly(term).map_or_else(|| self.count_any(term), |count| Ok(Some(count)))
    }

    /// Counts the members of an attribute of a variable, if that needs no evaluating.
    fn count_quickly(&mut self, term: &Term) -> Option<usize> {
        match term {
            Term::Shown(inner, _) if self.shown.is_none() => self.count_quickly(inner),
            Term::Attribute(owner, name) => {
                let Term::Variable(variable) = **owner else { return None };
                let Datum::Instance(index) = *self.variable(variable) else { return None };
                self.count_reals(index, *name)
            }
            _ => None,
        }
    }

    /// The result of a query or of a test of types is only counted, and never made.
    ///
    /// A query leaves the other members of an array in it as `?`. They are not counted, since
    /// schemas use the size of a query to mean how many members meet its condition.
    fn count_any(&mut self, term: &'m Term) -> Outcome<Option<usize>> {
        let mut count = 0;
        match term {
            Term::Shown(inner, _) if self.shown.is_none() => return self.count_any(inner),
            Term::Query(variable, parts) => {
                let form = self
                    .each_in_query(*variable, parts, |_, _, is_met| count += usize::from(is_met))?;
                return Ok(form.map(|_| count));
            }
            Term::TypesAmong(inner, names) => {
                let value = self.evaluate(inner)?;
                for &name in names {
                    count += usize::from(self.has_type(&value, name)?);
                }
            }
            _ => match self.evaluate(term)? {
                Datum::Aggregate(aggregate, _) if matches!(term, Term::Shown(it, _) if matches!(**it, Term::Query(..))) =>
                {
                    count = aggregate.members().iter().filter(|it| it.exists()).count();
                }
                Datum::Aggregate(aggregate, _) => count = aggregate.members().len(),
                Datum::Indeterminate => return Ok(None),
                other => return Err(self.wrong_kind("an aggregate", &other)),
            },
        }
        Ok(Some(count))
    }

    #[inline(never)]
    fn types_among(&mut self, inner: &'m Term, names: &[Symbol]) -> Outcome<Datum> {
        let value = self.evaluate(inner)?;
        let mut found = Vec::new();
        for &name in names {
            if self.has_type(&value, name)? {
                found.push(Datum::String(name, Tag::NONE));
            }
        }
        Ok(Aggregate::new(AggregateKind::Set, found).into())
    }
}

pub(super) fn not(logical: Logical) -> Logical {
    match logical {
        Logical::False => Logical::True,
        Logical::Unknown => Logical::Unknown,
        Logical::True => Logical::False,
    }
}
