//! Executing statements.

use std::rc::Rc;

use smallvec::SmallVec;

use super::datum::{Aggregate, Datum};
use super::machine::{Machine, Outcome, Stop};
use super::operators::Equality;
use super::program::{
    Action, AttributeName, Declared, Loop, Operator, Place, Selector, Term, Variable,
};
use crate::express::domain::Domain;
use crate::syntax::Logical;

/// How a statement ends.
pub(super) enum Flow {
    Next,
    Skip,
    Escape,
    Return(Datum),
}

/// A [`Selector`] whose index has been evaluated.
#[derive(Clone, Copy)]
enum Selected {
    Attribute(AttributeName),
    Index(i64),
}

impl<'m> Machine<'m> {
    pub(super) fn execute(&mut self, actions: &'m [Action]) -> Outcome<Flow> {
        for action in actions {
            let flow = match action {
                Action::Assign(place, term) => {
                    self.evaluate(term).and_then(|it| self.assign(place, it)).map(|()| Flow::Next)
                }
                Action::Append(place, terms) => self.append(place, terms).map(|()| Flow::Next),
                Action::Call(call, results) => {
                    self.call_procedure(call, results).map(|()| Flow::Next)
                }
                Action::ChangeList(place, element, position) => {
                    self.change_list(place, element.as_ref(), position).map(|()| Flow::Next)
                }
                Action::If(condition, then, otherwise) => self.truth(condition).and_then(|it| {
                    self.execute(if it == Logical::True { then } else { otherwise })
                }),
                Action::Case(selector, cases, otherwise) => self
                    .choose(selector, cases)
                    .and_then(|chosen| self.execute(chosen.unwrap_or(otherwise))),
                Action::Repeat(repeat) => self.repeat(repeat),
                Action::Return(term) => self.evaluate(term).map(Flow::Return),
                Action::Escape => Ok(Flow::Escape),
                Action::Skip => Ok(Flow::Skip),
            };
            if !matches!(flow, Ok(Flow::Next)) {
                return flow;
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn choose(
        &mut self,
        selector: &'m Term,
        cases: &'m [(Vec<Term>, Vec<Action>)],
    ) -> Outcome<Option<&'m [Action]>> {
        let selector = self.evaluate(selector)?;
        for (labels, actions) in cases {
            for label in labels {
                let label = self.evaluate(label)?;
                if self.equal(&selector, &label, &mut Equality::of_values())? == Logical::True {
                    return Ok(Some(actions));
                }
            }
        }
        Ok(None)
    }

    #[inline(never)]
    fn repeat(&mut self, repeat: &'m Loop) -> Outcome<Flow> {
        let mut counter = None;
        if let Some((position, [first, last, increment])) = &repeat.counter {
            let range = [self.evaluate(first)?, self.evaluate(last)?, self.evaluate(increment)?];
            if range[2].as_real() == Some(0.0) {
                return Err(Stop::failure("it has a loop whose increment is zero"));
            }
            let Some(range) = Range::new(&range) else { return Ok(Flow::Next) };
            counter = Some((Variable { outer: None, position: *position }, range));
        }
        loop {
            self.spend(1)?;
            if let Some((variable, range)) = &mut counter {
                let Some(value) = range.next() else { break };
                *self.variable(*variable) = value;
            }
            if let Some(condition) = &repeat.while_condition
                && self.truth(condition)? != Logical::True
            {
                break;
            }
            match self.execute(&repeat.body)? {
                Flow::Next | Flow::Skip => {}
                Flow::Escape => break,
                result @ Flow::Return(_) => return Ok(result),
            }
            if let Some(condition) = &repeat.until_condition
                && self.truth(condition)? == Logical::True
            {
                break;
            }
        }
        Ok(Flow::Next)
    }

    #[inline(never)]
    fn append(&mut self, place: &'m Place, terms: &'m [Term]) -> Outcome<()> {
        let mut added = SmallVec::<[Datum; 2]>::new();
        for term in terms {
            added.push(self.evaluate(term)?);
        }
        let mut sum = std::mem::take(self.variable(place.variable));
        for value in added {
            sum = self.operate(Operator::Add, sum, value)?;
        }
        self.assign(place, sum)
    }

    /// `INSERT` and `REMOVE`
    #[inline(never)]
    fn change_list(
        &mut self,
        place: &'m Place,
        element: Option<&'m Term>,
        position: &'m Term,
    ) -> Outcome<()> {
        let mut element = element.map(|term| self.evaluate(term)).transpose()?;
        if let (Some(declared), []) = (&place.declared.aggregate, &place.path[..]) {
            element = element.map(|it| self.conform(it, &declared.element)).transpose()?;
        }
        let position = self.whole_number(position)?;
        self.change(place, |machine, list| {
            let (mut list, tag, position) = match (list, position) {
                (Datum::Aggregate(list, tag), Some(position)) => (list, tag, position),
                (Datum::Indeterminate, _) | (_, None) => return Ok(Datum::Indeterminate),
                (other, _) => return Err(machine.wrong_kind("a list", &other)),
            };
            let length = list.members().len();
            let is_at_end = Rc::strong_count(&list) == 1 && usize::try_from(position) == Ok(length);
            machine.reserve_copy(if is_at_end { 1 } else { length })?;
            match (element, usize::try_from(position)) {
                (Some(element), Ok(after)) if after <= length => {
                    Rc::make_mut(&mut list).insert(after, element)
                }
                (None, Ok(at @ 1..)) if at <= length => Rc::make_mut(&mut list).remove(at - 1),
                _ => {
                    return Err(Stop::failure(format!(
                        "it changes position {position} of a list of {length}"
                    )));
                }
            }
            Ok(Datum::Aggregate(list, tag))
        })
    }

    #[inline]
    pub(super) fn assign(&mut self, place: &'m Place, value: Datum) -> Outcome<()> {
        if place.path.is_empty() {
            *self.variable(place.variable) = self.conform(value, &place.declared)?;
            return Ok(());
        }
        self.change(place, |_, _| Ok(value))
    }

    /// Replaces the value in a place by what `change` makes of it.
    #[inline(never)]
    fn change(
        &mut self,
        place: &'m Place,
        change: impl FnOnce(&mut Self, Datum) -> Outcome<Datum>,
    ) -> Outcome<()> {
        let mut path = SmallVec::<[Selected; 4]>::new();
        for selector in &place.path {
            path.push(match selector {
                Selector::Attribute(name) => Selected::Attribute(*name),
                Selector::Index(term) => {
                    let index = self.whole_number(term)?;
                    Selected::Index(
                        index.ok_or_else(|| Stop::failure("it assigns to the index `?`"))?,
                    )
                }
            });
        }
        // Each value on the way is taken out of the one around it, so that it is not copied.
        let mut value = std::mem::take(self.variable(place.variable));
        let mut declared = Some(&place.declared);
        let mut outer = SmallVec::<[(Datum, usize); 4]>::new();
        // The type of the attribute that the path has entered, if it has entered one.
        let mut domain = None;
        let mut character = None;
        for (&selected, number) in path.iter().zip(1..) {
            if let (Datum::String(..) | Datum::Binary(..), Selected::Index(index)) =
                (&value, selected)
                && number == path.len()
            {
                character = Some(index);
                break;
            }
            let (mut whole, position) = self.open(value, selected, declared)?;
            declared = declared.and_then(|it| it.aggregate.as_ref()).map(|it| &it.element);
            domain = match (&whole, domain.map(|it| self.model.direct(it))) {
                (Datum::Built(built), _) => {
                    Some(&*self.model[built.layout.slots[position].attribute].domain)
                }
                (_, Some(Domain::Aggregate(aggregate))) => Some(&aggregate.element),
                _ => None,
            };
            value = replace_in(&mut whole, position, Datum::Indeterminate);
            outer.push((whole, position));
        }
        value = match character {
            Some(index) => change(self, Datum::Indeterminate)
                .and_then(|new| self.with_character(value, index, &new))?,
            None => change(self, value)?,
        };
        value = match (declared, domain) {
            (Some(declared), _) => self.conform(value, declared)?,
            (_, Some(domain)) => self.conform_to_domain(value, domain)?,
            _ => value,
        };
        while let Some((mut whole, position)) = outer.pop() {
            replace_in(&mut whole, position, value);
            value = Self::checked(whole)?;
        }
        *self.variable(place.variable) = value;
        Ok(())
    }

    /// Makes a value ready for one of its parts to change, and returns the position of that part.
    ///
    /// An instance of the file is copied, since evaluating changes no data. Published functions
    /// fill aggregates that they have not initialized, so those grow as needed.
    fn open(
        &mut self,
        whole: Datum,
        selected: Selected,
        declared: Option<&'m Declared>,
    ) -> Outcome<(Datum, usize)> {
        match (whole, selected, declared.and_then(|it| it.aggregate.as_deref())) {
            (whole @ Datum::Instance(_), Selected::Attribute(_), _) => {
                let copy = self.combine(&[(whole, None)])?;
                self.open(copy, selected, None)
            }
            (Datum::Built(built), Selected::Attribute(name), _) => {
                match built.layout.slot_named(name) {
                    Some(slot) => Ok((Datum::Built(built), slot)),
                    None => Err(Stop::failure(format!(
                        "it assigns to {}, which the entity lacks",
                        self.text(name.name)
                    ))),
                }
            }
            (Datum::Indeterminate, Selected::Index(_), Some(declared)) => {
                let empty = Aggregate::new(self.form_of(declared)?, Vec::new());
                self.open(empty.into(), selected, None)
            }
            (Datum::Aggregate(mut aggregate, tag), Selected::Index(index), _) => {
                let position = aggregate.position(index);
                let position = position.ok_or_else(|| {
                    Stop::failure(format!("it assigns to the index {index}, which is too low"))
                })?;
                let length = aggregate.members().len();
                let copied = if Rc::strong_count(&aggregate) > 1 { length } else { 0 };
                self.reserve(position.saturating_sub(length).saturating_add(copied))?;
                for _ in length..=position {
                    Rc::make_mut(&mut aggregate).push(Datum::Indeterminate);
                }
                Ok((Datum::Aggregate(aggregate, tag), position))
            }
            (whole, Selected::Attribute(_), _) => {
                Err(self.wrong_kind("an entity to assign to", &whole))
            }
            (whole, Selected::Index(_), _) => {
                Err(self.wrong_kind("an aggregate to assign to", &whole))
            }
        }
    }
}

/// Puts a part into an aggregate or a built entity, and returns the one that was there.
fn replace_in(whole: &mut Datum, position: usize, part: Datum) -> Datum {
    match whole {
        Datum::Aggregate(aggregate, _) => Rc::make_mut(aggregate).replace(position, part),
        Datum::Built(built) => Rc::make_mut(built).values.replace(position, part),
        _ => Datum::Indeterminate,
    }
}

/// The values of a loop's variable.
enum Range {
    /// The next value, the last, and the increment. Wide integers cannot overflow here.
    Integers([i128; 3]),
    Reals([f64; 3]),
}

impl Range {
    /// Returns `None` if a value is no number, in which case the loop does not run.
    fn new(values: &[Datum; 3]) -> Option<Self> {
        match values {
            &[Datum::Integer(a, _), Datum::Integer(b, _), Datum::Integer(c, _)] => {
                Some(Self::Integers([a, b, c].map(i128::from)))
            }
            [a, b, c] => Some(Self::Reals([a.as_real()?, b.as_real()?, c.as_real()?])),
        }
    }

    #[inline]
    fn next(&mut self) -> Option<Datum> {
        match self {
            Self::Integers([next, last, step]) => {
                let is_within = if *step >= 0 { next <= last } else { next >= last };
                is_within.then(|| Datum::integer(std::mem::replace(next, *next + *step)))
            }
            Self::Reals([next, last, step]) => {
                let is_within = if *step >= 0.0 { next <= last } else { next >= last };
                is_within.then(|| Datum::real(std::mem::replace(next, *next + *step)))
            }
        }
    }
}
