//! Following references backwards: `USEDIN`, `ROLESOF` and inverse attributes.

use std::rc::Rc;

use foldhash::HashMap;
use itertools::Itertools;

use super::datum::{Aggregate, Datum, Form};
use super::machine::{Machine, Outcome, Stop};
use super::program::{Role, Tag};
use super::symbols::Symbol;
use crate::express::Population;
use crate::express::check::Faults;
use crate::express::domain::{AggregateKind, Domain};
use crate::express::model::{self, AttributeId, EntityId};

pub(super) struct Users {
    /// Whether some instances refer to others through attributes that cannot be told.
    has_obscure_users: bool,
    /// For an attribute, the targets and the users of the instances that derive it, in order.
    derived_links: HashMap<AttributeId, Rc<[(u32, u32)]>>,
    /// The roles that were given as strings at run time.
    roles: HashMap<Symbol, Role>,
}

impl Users {
    pub(super) fn new(population: &Population<'_>, faults: &Faults) -> Self {
        let has_unknowns = population.shapes().iter().any(|shape| !shape.is_known());
        let has_obscure_users = has_unknowns || faults.has_miscounted();
        Self { has_obscure_users, derived_links: HashMap::default(), roles: HashMap::default() }
    }
}

impl<'m> Machine<'m> {
    pub(super) fn used_in(&mut self, target: &Datum, role: Role) -> Outcome<Datum> {
        let index = match *target {
            Datum::Indeterminate => return Ok(Datum::Indeterminate),
            Datum::Instance(index) => index,
            _ => return Ok(self.empty_bag.clone()),
        };
        let population = self.population;
        let mut users = Vec::new();
        match role {
            Role::Any => {
                let all = population.document().user_indexes(population.at(index).id());
                users.extend(all.iter().copied().map(Datum::Instance));
            }
            Role::Through(entity, attribute) => {
                users.extend(
                    self.users_through(index, entity, attribute)?.dedup().map(Datum::Instance),
                );
            }
            Role::Absent => {}
        }
        if users.is_empty() {
            // Its user may be a record that could not be read.
            if !self.population.document().is_complete() {
                return Err(Stop::faulty_data());
            }
            return Ok(self.empty_bag.clone());
        }
        self.spend(users.len())?;
        Ok(Aggregate::new(AggregateKind::Bag, users).into())
    }

    /// Returns the role that a string names.
    pub(super) fn role_named(&mut self, text: Symbol) -> Outcome<Role> {
        if let Some(&known) = self.users.roles.get(&text) {
            return Ok(known);
        }
        let role = self.program.type_names.role(self.model, &self.program.symbols, self.text(text));
        let role = role.map_err(Stop::failure)?;
        self.users.roles.insert(text, role);
        Ok(role)
    }

    /// Returns the instances of `entity` whose parameter for `attribute` refers to the instance at
    /// `index`. Each is there as often as it refers to it.
    #[inline]
    fn users_through(
        &mut self,
        index: u32,
        entity: EntityId,
        attribute: AttributeId,
    ) -> Outcome<impl Iterator<Item = u32> + use<'m>> {
        let population = self.population;
        if self.users.has_obscure_users {
            for user in population.at(index).instance().users().map(|it| it.index() as u32) {
                self.spend(1)?;
                if self.layout_at(user).is_faulty || self.faults.is_miscounted(user) {
                    return Err(Stop::faulty_data());
                }
            }
        }
        let users = population.links(attribute).to(index as usize).iter().map(|link| link.user);
        Ok(users.filter(move |&user| population.shape_at(user as usize).is_a(entity)))
    }

    /// Returns the users that count for an inverse attribute, including those that derive the
    /// attribute through which they refer.
    pub(crate) fn inverse_users(&mut self, index: u32, inverse: AttributeId) -> Outcome<Vec<u32>> {
        let definition = &self.model[inverse];
        let model::Role::Inverse { user, through } = definition.role else { return Ok(Vec::new()) };
        let mut users: Vec<_> = self.users_through(index, user, through)?.collect();
        let derived = self.derived_links(through)?;
        let to_it = derived[derived.partition_point(|&(target, _)| target < index)..].iter();
        let deriving = to_it.take_while(|&&(target, _)| target == index).map(|&(_, user)| user);
        users.extend(deriving.filter(|&it| self.population.shape_at(it as usize).is_a(user)));
        users.sort_unstable();
        if !matches!(&*definition.domain, Domain::Aggregate(it) if it.kind == AggregateKind::Bag) {
            users.dedup();
        }
        Ok(users)
    }

    pub(super) fn inverse(&mut self, index: u32, inverse: AttributeId) -> Outcome<Datum> {
        let users = self.inverse_users(index, inverse)?;
        let domain = &*self.model[inverse].domain;
        let is_ambiguous = users.len() > 1 && !matches!(domain, Domain::Aggregate(_));
        if is_ambiguous || (users.is_empty() && !self.population.document().is_complete()) {
            return Err(Stop::faulty_data());
        }
        let mut users = users.into_iter().map(Datum::Instance);
        Ok(match domain {
            Domain::Aggregate(declared) => {
                let mut form = Form::from(declared.kind);
                for (value, bound) in form.bounds.iter_mut().zip(declared.bounds.iter().flatten()) {
                    *value = self.bound_if_known(bound, Datum::Instance(index), inverse)?;
                }
                Aggregate::new(form, users.collect()).into()
            }
            _ => users.next().unwrap_or_default(),
        })
    }

    fn derived_links(&mut self, attribute: AttributeId) -> Outcome<Rc<[(u32, u32)]>> {
        if let Some(known) = self.users.derived_links.get(&attribute) {
            return Ok(Rc::clone(known));
        }
        let mut links = Vec::new();
        for user in self.population.indexes_deriving(attribute) {
            let mut pending = vec![self.attribute(&Datum::Instance(user), attribute)?];
            while let Some(value) = pending.pop() {
                self.spend(1)?;
                match value {
                    Datum::Instance(target) => links.push((target, user)),
                    _ => pending.extend_from_slice(value.members()),
                }
            }
        }
        links.sort_unstable();
        Ok(Rc::clone(self.users.derived_links.entry(attribute).or_insert(links.into())))
    }

    pub(super) fn roles_of(&mut self, target: &Datum) -> Outcome<Datum> {
        let &Datum::Instance(index) = target else {
            return Ok(if target.exists() {
                Aggregate::new(AggregateKind::Set, Vec::new()).into()
            } else {
                Datum::Indeterminate
            });
        };
        let (model, population) = (self.model, self.population);
        let mut attributes = Vec::new();
        for user in population.at(index).instance().users().map(|it| it.index() as u32) {
            self.layout_of(&Datum::Instance(user))?;
            for &attribute in population
                .shape_at(user as usize)
                .entities
                .iter()
                .flat_map(|&it| &model[it].own_parameters)
            {
                self.spend(1)?;
                if !attributes.contains(&attribute)
                    && !population.links(attribute).to(index as usize).is_empty()
                {
                    attributes.push(attribute);
                }
            }
        }
        let mut roles = Vec::new();
        for attribute in attributes.into_iter().map(|id| &model[id]) {
            let entity =
                self.text(self.program.type_names.of(model::Named::Entity(attribute.owner)));
            let role = format!("{entity}.{}", attribute.name.to_ascii_uppercase());
            roles.push(Datum::String(self.intern(&role), Tag::NONE));
        }
        Ok(Aggregate::new(AggregateKind::Set, roles).into())
    }
}
