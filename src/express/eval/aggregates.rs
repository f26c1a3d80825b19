//! The operators of aggregates, and what an assignment does to one.

use std::rc::Rc;

use foldhash::HashMap;

use super::datum::{Aggregate, Datum, Form, Key};
use super::machine::{Machine, Outcome};
use super::operators::Equality;
use super::program::{Declared, DeclaredAggregate, Tag};
use crate::express::domain::AggregateKind::{Any, Array, Bag, List, Set};
use crate::express::domain::Domain;
use crate::express::model::Named;
use crate::syntax::Logical;

impl<'m> Machine<'m> {
    /// `IN`
    #[inline]
    pub(super) fn is_in(&mut self, element: &Datum, whole: &Datum) -> Outcome<Logical> {
        match whole {
            Datum::Aggregate(aggregate, _) => self.contains(aggregate, element),
            Datum::Indeterminate => Ok(Logical::Unknown),
            _ => Err(self.wrong_kind("an aggregate", whole)),
        }
    }

    #[inline]
    fn contains(&mut self, aggregate: &Aggregate, element: &Datum) -> Outcome<Logical> {
        match element.key().and_then(|key| aggregate.has_key(key)) {
            Some(false) => Ok(Logical::False),
            Some(true) if element.tag().choice().is_none() => Ok(Logical::True),
            _ => self.search(aggregate.members(), element, &mut Equality::Instance),
        }
    }

    /// Returns whether one of the members equals `element`.
    pub(super) fn search(
        &mut self,
        members: &[Datum],
        element: &Datum,
        equality: &mut Equality,
    ) -> Outcome<Logical> {
        let mut verdict = if element.exists() { Logical::False } else { Logical::Unknown };
        for member in members {
            self.spend(1)?;
            verdict = verdict.max(self.equal(member, element, equality)?);
            if verdict == Logical::True {
                break;
            }
        }
        Ok(verdict)
    }

    /// `+`, where at least one operand is an aggregate and neither is indeterminate. The left one
    /// grows in place if nothing else holds it.
    pub(super) fn union(&mut self, mut left: Datum, right: Datum) -> Outcome<Datum> {
        // Adding an instance to a set that is being filled is by far the commonest case.
        if let (Datum::Aggregate(whole, _), &Datum::Instance(_)) = (&mut left, &right)
            && let Some(whole) = Rc::get_mut(whole)
        {
            if whole.form.kind != Set || self.contains(whole, &right)? != Logical::True {
                whole.push(right);
            }
            return self.spend(1).map(|()| left);
        }
        let (left_rank, right_rank) = (left.rank(), right.rank());
        let is_empty_literal = |it: &Datum| matches!(it, Datum::Aggregate(it, _) if it.form.kind == Any && it.members().is_empty());
        let are_alike = left_rank == right_rank
            || is_empty_literal(&right)
            || (is_empty_literal(&left) && right_rank > 0);
        let (mut whole, added, at_front) = match (left, right) {
            (Datum::Aggregate(whole, _), added) if left_rank > right_rank || are_alike => {
                (whole, added, false)
            }
            (added, Datum::Aggregate(whole, _)) => (whole, added, true),
            _ => return Ok(Datum::Indeterminate),
        };
        if Rc::strong_count(&whole) > 1 || at_front {
            self.reserve_copy(whole.members().len())?;
        }
        if let Datum::Aggregate(other, _) = &added
            && are_alike
            && whole.form.kind == Any
            && other.form.kind != Any
        {
            whole = self.with_form(whole, other.form.kind.into())?;
        }
        let aggregate = Rc::make_mut(&mut whole);
        let members = if are_alike && left_rank > 0 && right_rank > 0 {
            added.members()
        } else {
            std::slice::from_ref(&added)
        };
        self.reserve(members.len())?;
        for member in members {
            match aggregate.form.kind {
                Set if self.contains(aggregate, member)? == Logical::True => {}
                List | Any if at_front => aggregate.insert(0, member.clone()),
                _ => aggregate.push(member.clone()),
            }
        }
        Self::checked(Datum::Aggregate(whole, Tag::NONE))
    }

    /// `-`, which takes one member out for each that `taken` has.
    pub(super) fn difference(&mut self, whole: &Rc<Aggregate>, taken: &Datum) -> Outcome<Datum> {
        let is_element = taken.rank() < Datum::Aggregate(Rc::clone(whole), Tag::NONE).rank()
            && !taken.members().is_empty();
        let kept = match taken {
            Datum::Aggregate(taken, _) if !is_element => self.sift(whole, taken, false)?,
            _ => self.sift(whole, &Aggregate::new(Bag, vec![taken.clone()]), false)?,
        };
        Ok(Aggregate::new(Form { bounds: [None; 2], ..whole.form }, kept).into())
    }

    /// `*`
    pub(super) fn intersection(&mut self, left: &Aggregate, right: &Aggregate) -> Outcome<Datum> {
        let is_set = [left, right].iter().any(|it| it.form.kind == Set);
        let (small, large) = if left.members().len() <= right.members().len() {
            (left, right)
        } else {
            (right, left)
        };
        let common = if is_set && small.form.kind != Set {
            let distinct = self.without_repeats(small.members())?;
            self.sift(&distinct, large, true)?
        } else {
            self.sift(small, large, true)?
        };
        Ok(Aggregate::new(if is_set { Set } else { Bag }, common).into())
    }

    /// `<=`
    pub(super) fn is_subset(&mut self, part: &Aggregate, whole: &Aggregate) -> Outcome<Logical> {
        if part.members().len() > whole.members().len() {
            return Ok(Logical::False);
        }
        Ok(self.sift(part, whole, false)?.is_empty().into())
    }

    /// Pairs members of `own` with equal ones of `other`, and returns those that have a partner, or
    /// those that have none.
    fn sift(
        &mut self,
        own: &Aggregate,
        other: &Aggregate,
        wants_paired: bool,
    ) -> Outcome<Vec<Datum>> {
        self.spend(own.members().len())?;
        let mut kept = Vec::new();
        // A set needs each partner only once, so it can use the other's index.
        if own.form.kind == Set || own.members().len() <= 1 {
            for member in own.members() {
                if (self.contains(other, member)? == Logical::True) == wants_paired {
                    kept.push(member.clone());
                }
            }
            return Ok(kept);
        }
        let mut partners = Partners::new(other.members());
        self.spend(other.members().len())?;
        for member in own.members() {
            if (self.take_partner(&mut partners, member, &mut Equality::Instance)? == Logical::True)
                == wants_paired
            {
                kept.push(member.clone());
            }
        }
        Ok(kept)
    }

    /// Returns whether two bags of one size have equal members.
    pub(super) fn match_members(
        &mut self,
        own: &[Datum],
        other: &[Datum],
        equality: &mut Equality,
    ) -> Outcome<Logical> {
        let mut partners = Partners::new(other);
        let mut verdict = Logical::True;
        for member in own {
            verdict = verdict.min(self.take_partner(&mut partners, member, equality)?);
            if verdict == Logical::False {
                break;
            }
        }
        Ok(verdict)
    }

    fn take_partner(
        &mut self,
        partners: &mut Partners<'_>,
        member: &Datum,
        equality: &mut Equality,
    ) -> Outcome<Logical> {
        if let Some(position) =
            member.key().and_then(|key| partners.by_key.get_mut(&key)).and_then(|positions| {
                std::iter::from_fn(|| positions.pop()).find(|&it| partners.free[it].is_some())
            })
        {
            partners.free[position] = None;
            return Ok(Logical::True);
        }
        let is_entity = matches!(member, Datum::Instance(_) | Datum::Built(_));
        if member.key().is_some()
            && partners.all_have_keys
            && !(is_entity && matches!(equality, Equality::Value(_)))
        {
            return Ok(Logical::False);
        }
        let mut verdict = Logical::False;
        self.spend(partners.free.len())?;
        for free in &mut partners.free {
            let Some(partner) = free else { continue };
            verdict = verdict.max(self.equal(member, partner, equality)?);
            if verdict == Logical::True {
                *free = None;
                break;
            }
        }
        Ok(verdict)
    }

    /// Returns keys that are equal exactly if the values are the same, one by one. There are none
    /// if a value is indeterminate or built, since that equals no other.
    pub(crate) fn keys_of(&mut self, values: &[Datum]) -> Outcome<Option<Vec<Key>>> {
        self.reserve(values.len())?;
        let mut keys = Vec::new();
        for value in values {
            let Datum::Aggregate(aggregate, _) = value else {
                let Some(key) = value.key().filter(|_| !matches!(value, Datum::Built(_))) else {
                    return Ok(None);
                };
                keys.push(key);
                continue;
            };
            let members = aggregate.members().chunks(1).map(|member| self.keys_of(member));
            let Some(mut members) = members.collect::<Outcome<Option<Vec<_>>>>()? else {
                return Ok(None);
            };
            if matches!(aggregate.form.kind, Set | Bag) {
                members.sort_unstable();
            }
            keys.push(Key::of_length(members.len()));
            keys.extend(members.concat());
        }
        Ok(Some(keys))
    }

    fn without_repeats(&mut self, members: &[Datum]) -> Outcome<Aggregate> {
        self.reserve(members.len())?;
        let mut set = Aggregate::new(Set, Vec::with_capacity(members.len()));
        for member in members {
            if self.contains(&set, member)? != Logical::True {
                set.push(member.clone());
            }
        }
        Ok(set)
    }

    /// Makes an aggregate one of another kind.
    fn with_form(&mut self, mut aggregate: Rc<Aggregate>, form: Form) -> Outcome<Rc<Aggregate>> {
        if form.kind == Set && aggregate.form.kind != Set && aggregate.members().len() > 1 {
            aggregate = Rc::new(self.without_repeats(aggregate.members())?);
        } else if Rc::strong_count(&aggregate) > 1 {
            self.reserve_copy(aggregate.members().len())?;
        }
        Rc::make_mut(&mut aggregate).form = form;
        Ok(aggregate)
    }

    /// Makes a value one of the type of the variable, parameter or result that it is assigned to.
    #[inline]
    pub(super) fn conform(&mut self, mut value: Datum, declared: &'m Declared) -> Outcome<Datum> {
        if let (Some(declared), Datum::Aggregate(aggregate, _)) = (&declared.aggregate, &value)
            && declared.kind != Any
            && (aggregate.form.kind != declared.kind || declared.kind == Array)
        {
            value = self.conform_aggregate(value, declared)?;
        }
        if declared.tag != Tag::NONE {
            value.give_tag(declared.tag);
        }
        Ok(value)
    }

    #[inline(never)]
    fn conform_aggregate(
        &mut self,
        value: Datum,
        declared: &'m DeclaredAggregate,
    ) -> Outcome<Datum> {
        let Datum::Aggregate(mut aggregate, tag) = value else { return Ok(value) };
        let mut form = self.form_of(declared)?;
        if aggregate.form.kind == Any
            && (declared.element.aggregate.is_some() || declared.element.tag != Tag::NONE)
        {
            self.reserve(aggregate.members().len())?;
            let members =
                aggregate.members().iter().map(|it| self.conform(it.clone(), &declared.element));
            aggregate = Rc::new(Aggregate::new(Any, members.collect::<Outcome<_>>()?));
        } else if aggregate.form.kind == Array && form.bounds[0].is_none() {
            form.bounds = aggregate.form.bounds;
        }
        Ok(Datum::Aggregate(
            if aggregate.form == form { aggregate } else { self.with_form(aggregate, form)? },
            tag,
        ))
    }

    /// Evaluates the bounds of a declared type.
    pub(super) fn form_of(&mut self, declared: &'m DeclaredAggregate) -> Outcome<Form> {
        let mut form = Form::from(declared.kind);
        for (bound, term) in form.bounds.iter_mut().zip(&declared.bounds) {
            *bound = term.as_ref().map_or(Ok(None), |term| self.whole_number(term))?;
        }
        let levels = std::iter::successors(Some(declared), |it| it.element.aggregate.as_deref());
        form.rank = levels.count() as u8;
        Ok(form)
    }

    /// Makes a value one of the type of the attribute that a constructor is given it for.
    pub(super) fn conform_to_domain(
        &mut self,
        mut value: Datum,
        domain: &Domain<Named>,
    ) -> Outcome<Datum> {
        if let (Domain::Aggregate(declared), Datum::Aggregate(aggregate, _)) =
            (self.model.direct(domain), &value)
            && aggregate.form.kind == Any
        {
            self.reserve(aggregate.members().len())?;
            let members = aggregate
                .members()
                .iter()
                .map(|it| self.conform_to_domain(it.clone(), &declared.element));
            let aggregate = Rc::new(Aggregate::new(Any, members.collect::<Outcome<_>>()?));
            let bounds =
                declared.bounds.as_ref().map(|it| it.each_ref().map(|bound| bound.value()));
            let form = Form { bounds: bounds.unwrap_or_default(), ..declared.kind.into() };
            value = Datum::Aggregate(self.with_form(aggregate, form)?, Tag::NONE);
        }
        value.give_tag(Tag::of_domain(self.model, domain));
        Ok(value)
    }
}

/// The members of a bag, each of which can be paired once.
struct Partners<'d> {
    free: Vec<Option<&'d Datum>>,
    by_key: HashMap<Key, Vec<usize>>,
    all_have_keys: bool,
}

impl<'d> Partners<'d> {
    fn new(members: &'d [Datum]) -> Self {
        let mut partners = Self {
            free: members.iter().map(Some).collect(),
            by_key: HashMap::default(),
            all_have_keys: true,
        };
        for (position, member) in members.iter().enumerate() {
            match member.key() {
                Some(key) => partners.by_key.entry(key).or_default().push(position),
                None => partners.all_have_keys = false,
            }
        }
        partners
    }
}
