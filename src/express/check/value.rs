//! Checks one value against a domain, in a single pass over its text.

use super::equality;
use super::fault::{Fault, Problem};
use super::plan::Spelling;
use crate::diagnostic::MAX_CHECKED_NESTING;
use crate::express::Population;
use crate::express::domain::{Aggregate, AggregateKind, Domain, Width};
use crate::express::model::{Choices, EntityId, Model, Named, TypeId, Underlying};
use crate::express::source::Key;
use crate::syntax::view::{Cursor, Upcoming};
use crate::syntax::{List, Text};
use crate::{Event, Id, Value};

type Verdict<'a> = Result<(), Fault<'a>>;

pub(super) struct Walker<'a> {
    population: &'a Population<'a>,
    model: &'a Model,
    spelling: Spelling,
    depth: usize,
    /// The first fault that is only a warning. It must not hide an error after it.
    warning: Option<Fault<'a>>,
    /// The references among the members of the aggregates now open that forbid duplicates.
    references: Vec<Id>,
}

/// What a domain comes to once defined types are looked through.
#[derive(Clone, Copy)]
enum Kind<'a, 'd> {
    Plain(&'d Domain<Named>),
    Enumeration(&'a Choices),
    Select(&'a Choices),
}

impl<'a> Walker<'a> {
    pub(super) fn new(population: &'a Population<'a>) -> Self {
        let (model, spelling) = (population.model, Spelling::AsDeclared);
        Self { population, model, spelling, depth: 0, warning: None, references: Vec::new() }
    }

    /// Finds the first error, or else the first warning. Only a sound value moves the cursor to
    /// its end.
    #[inline]
    pub(super) fn parameter(
        &mut self,
        cursor: &mut Cursor<'a>,
        domain: &Domain<Named>,
        spelling: Spelling,
    ) -> Verdict<'a> {
        (self.spelling, self.depth) = (spelling, 0);
        self.references.clear();
        let verdict = self.value(cursor, domain);
        verdict.and(self.warning.take().map_or(Ok(()), Err))
    }

    #[inline(always)]
    fn value(&mut self, cursor: &mut Cursor<'a>, domain: &Domain<Named>) -> Verdict<'a> {
        let kind = self.kind(domain);
        if self.takes_usual_value(cursor, kind) {
            Ok(())
        } else {
            self.any_value(cursor, domain, kind)
        }
    }

    /// Steps over a sound real or reference, which most values are, and leaves anything else.
    #[inline(always)]
    fn takes_usual_value(&self, cursor: &mut Cursor<'a>, kind: Kind<'_, '_>) -> bool {
        match kind {
            Kind::Plain(Domain::Real) => cursor.skip_usual_real(),
            _ => cursor.reference_if(|id| self.reference(id, kind).is_ok()).is_some(),
        }
    }

    fn any_value(
        &mut self,
        cursor: &mut Cursor<'a>,
        domain: &Domain<Named>,
        kind: Kind<'_, '_>,
    ) -> Verdict<'a> {
        let start = *cursor;
        let outcome = match (cursor.event(), kind) {
            (Event::Value(Value::Reference(id)), _) => self.reference(id, kind),
            (Event::Value(value), _) => self.simple(value, kind),
            (Event::StartList, Kind::Plain(Domain::Aggregate(aggregate))) => {
                return self.members(cursor, aggregate, (domain, start));
            }
            (_, Kind::Plain(Domain::Generic)) => {
                cursor.leave();
                Ok(())
            }
            (Event::StartTyped(keyword), _) => return self.typed(cursor, keyword, (domain, start)),
            (_, Kind::Select(_)) => Err(Problem::NoKeyword),
            _ => Err(Problem::WrongKind),
        };
        match outcome {
            Ok(()) => Ok(()),
            Err(Problem::IntegerForReal) => {
                self.warning
                    .get_or_insert_with(|| Fault::new(Problem::IntegerForReal, domain, start));
                Ok(())
            }
            Err(problem) => Err(Fault::new(problem, domain, start)),
        }
    }

    #[inline(always)]
    fn kind<'d>(&self, domain: &'d Domain<Named>) -> Kind<'a, 'd>
    where
        'a: 'd,
    {
        let &Domain::Named(Named::Type(id)) = domain else { return Kind::Plain(domain) };
        match self.model.underlying(id) {
            Underlying::Domain(domain) => Kind::Plain(domain),
            Underlying::Enumeration(_) => Kind::Enumeration(self.model.choices(id)),
            Underlying::Select(_) => Kind::Select(self.model.choices(id)),
        }
    }

    #[inline(always)]
    fn simple(&self, value: Value<'_>, kind: Kind<'_, '_>) -> Result<(), Problem> {
        use Domain::{Binary, Boolean, Generic, Integer, Logical, Number, Real, String};
        match (value, kind) {
            (Value::Real(_), Kind::Plain(Real | Number))
            | (Value::Integer(_), Kind::Plain(Integer))
            | (Value::String(_), Kind::Plain(String(None)))
            | (Value::Binary(_), Kind::Plain(Binary(None)))
            | (Value::Enumeration("T" | "F"), Kind::Plain(Boolean | Logical))
            | (Value::Enumeration("U"), Kind::Plain(Logical)) => Ok(()),
            (Value::String(text), Kind::Plain(String(Some(width)))) => {
                fits(characters(text), width)
            }
            (Value::Binary(bits), Kind::Plain(Binary(Some(width)))) => fits(bits.len(), width),
            (Value::Enumeration(name), Kind::Enumeration(choices)) if self.lists(choices, name) => {
                Ok(())
            }
            (Value::Enumeration(_), Kind::Enumeration(_) | Kind::Plain(Boolean | Logical)) => {
                Err(Problem::NotInEnumeration)
            }
            (Value::Integer(_), Kind::Plain(Real | Number)) => Err(Problem::IntegerForReal),
            (Value::Real(real), Kind::Plain(Integer))
                if self.spelling != Spelling::AsDeclared && real.fract() == 0.0 =>
            {
                Ok(())
            }
            (Value::Unset, _) => Err(Problem::Unset),
            (Value::Derived, _) => Err(Problem::Star),
            // These stand for values that are not in this file.
            (Value::ValueReference(_) | Value::Constant(_), _) | (_, Kind::Plain(Generic)) => {
                Ok(())
            }
            (_, Kind::Select(_)) => Err(Problem::NoKeyword),
            _ => Err(Problem::WrongKind),
        }
    }

    fn lists(&self, choices: &Choices, value: &str) -> bool {
        let has = |name| choices.values.contains_key(&Key::new(name));
        has(value) || has(self.population.document().short_names().long(value))
    }

    #[inline(always)]
    fn reference(&self, id: Id, kind: Kind<'_, '_>) -> Result<(), Problem> {
        let allowed: &[EntityId] = match kind {
            Kind::Plain(Domain::Named(Named::Entity(entity))) => std::slice::from_ref(entity),
            Kind::Select(choices) => &choices.entities,
            Kind::Plain(Domain::Generic | Domain::GenericEntity) => return Ok(()),
            _ => return Err(Problem::WrongKind),
        };
        // A target that is undefined or of an unknown entity has a finding of its own.
        let Some(index) = self.population.document().index_of(id) else { return Ok(()) };
        let target = self.population.shape_at(index);
        let is_allowed = match allowed {
            [only] => target.types.contains(only),
            _ => target.types.iter().any(|entity| allowed.binary_search(entity).is_ok()),
        };
        match kind {
            _ if is_allowed || !target.is_known() => Ok(()),
            Kind::Select(_) => Err(Problem::NotInSelect),
            _ => Err(Problem::WrongTarget),
        }
    }

    /// The cursor stands inside the list.
    fn members(
        &mut self,
        cursor: &mut Cursor<'a>,
        aggregate: &Aggregate<Named>,
        (domain, start): (&Domain<Named>, Cursor<'a>),
    ) -> Verdict<'a> {
        let fault = |problem| Fault::new(problem, domain, start);
        self.descend().map_err(fault)?;
        let (list, first_reference) = (List::new(*cursor), self.references.len());
        let is_distinct = aggregate.unique_elements || aggregate.kind == AggregateKind::Set;
        let mut count = 0;
        loop {
            match cursor.upcoming() {
                Upcoming::End => break,
                Upcoming::Unset if aggregate.optional_elements => cursor.skip_symbol(),
                _ => {
                    let mut member = *cursor;
                    if is_distinct && let Some(id) = member.reference_if(|_| true) {
                        self.references.push(id);
                    }
                    self.value(cursor, &aggregate.element)
                        .map_err(|fault| fault.in_member(count))?;
                }
            }
            count += 1;
        }
        self.ascend(cursor);
        let may_repeat = is_distinct && count > 1 && !self.are_distinct(first_reference, count);
        self.references.truncate(first_reference);
        let (least, most) = aggregate.sizes();
        if !(least..=most).contains(&(count as u64)) {
            return Err(fault(Problem::Size));
        }
        let repeat = may_repeat.then(|| equality::repeat(self.model, list, &aggregate.element));
        repeat.flatten().map_or(Ok(()), |(first, again)| Err(fault(Problem::Repeat(first, again))))
    }

    /// The quick answer for the usual aggregate, whose members are all references.
    fn are_distinct(&mut self, first_reference: usize, members: usize) -> bool {
        let references = &mut self.references[first_reference..];
        references.sort_unstable();
        references.len() == members && references.windows(2).all(|pair| pair[0] != pair[1])
    }

    /// The cursor stands after the keyword and its parenthesis.
    fn typed(
        &mut self,
        cursor: &mut Cursor<'a>,
        keyword: &str,
        (domain, start): (&Domain<Named>, Cursor<'a>),
    ) -> Verdict<'a> {
        let fault = |problem| Fault::new(problem, domain, start);
        let named = self.population.type_named(keyword);
        let chosen;
        let inner = match self.kind(domain) {
            Kind::Select(choices) => {
                let member = named.and_then(|named| self.member(choices, named));
                chosen =
                    Domain::Named(Named::Type(member.ok_or_else(|| fault(Problem::NotInSelect))?));
                &chosen
            }
            _ if self.spelling != Spelling::NarrowedSelect => {
                return Err(fault(Problem::NeedlessKeyword));
            }
            _ if named.is_some_and(|named| self.may_name(named, domain)) => domain,
            _ => return Err(fault(Problem::WrongKind)),
        };
        self.descend().map_err(fault)?;
        self.value(cursor, inner)?;
        self.ascend(cursor);
        Ok(())
    }

    /// The type to check a typed parameter against, if a select allows it. A type that renames a
    /// member is a special case of that member.
    fn member(&self, choices: &Choices, named: TypeId) -> Option<TypeId> {
        let is_listed = |id: TypeId| choices.types.binary_search(&id).is_ok();
        if self.model.renamings(named).any(is_listed) {
            return Some(named);
        }
        let narrowed = (self.spelling == Spelling::NarrowedSelect).then_some(&choices.types)?;
        narrowed.iter().copied().find(|&member| self.model.renamings(member).any(|id| id == named))
    }

    /// Whether the keyword of the original select goes with the domain that it was narrowed to.
    fn may_name(&self, keyword: TypeId, narrowed: &Domain<Named>) -> bool {
        let renames = |one, other| self.model.renamings(one).any(|id| id == other);
        match *narrowed {
            Domain::Named(Named::Type(id)) => renames(keyword, id) || renames(id, keyword),
            Domain::Named(Named::Entity(_)) => false,
            _ => true,
        }
    }

    fn descend(&mut self) -> Result<(), Problem> {
        self.depth += 1;
        if self.depth > MAX_CHECKED_NESTING { Err(Problem::TooDeep) } else { Ok(()) }
    }

    fn ascend(&mut self, cursor: &mut Cursor<'_>) {
        self.depth -= 1;
        cursor.skip_symbol();
    }
}

fn characters(text: Text<'_>) -> usize {
    text.as_simple().map_or_else(|| text.decode().chars().count(), <[u8]>::len)
}

fn fits(length: usize, width: &Width) -> Result<(), Problem> {
    match width.most.value().map(|most| (length as i64).cmp(&most)) {
        Some(order) if order.is_gt() || (width.fixed && order.is_lt()) => {
            Err(Problem::Width(length))
        }
        _ => Ok(()),
    }
}
