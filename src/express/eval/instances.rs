//! The attributes of a document's instances, and of entities that are built.

use std::rc::Rc;

use foldhash::HashMap;

use super::datum::{Aggregate, Built, Datum};
use super::layout::{Layout, Slot};
use super::machine::{Machine, Outcome, Stop};
use super::program::{AttributeName, Tag};
use super::symbols::Symbol;
use super::type_names::TypeSet;
use crate::express::domain::{AggregateKind, Bound, Domain};
use crate::express::model::{AttributeId, EntityId, Role};
use crate::syntax::spelling::is_user_defined;

/// What a machine has worked out about instances.
#[derive(Default)]
pub(super) struct Instances {
    /// The layout for each shape of the population.
    layouts: Vec<Option<Rc<Layout>>>,
    /// The layouts of built entities, by their sorted parts.
    pub(super) built_layouts: HashMap<Vec<EntityId>, Rc<Layout>>,
    /// Where each instance's values start in `cells`. It has a cell for each slot of its layout.
    rows: Rows,
    cells: Vec<Cell>,
    populations: HashMap<EntityId, Datum>,
    /// The types of the values that are no entities, by their tag and their built-in type.
    pub(super) value_types: HashMap<(Tag, Option<Symbol>), Rc<TypeSet>>,
}

/// A number for each instance, in pages that are made when they are first needed.
#[derive(Default)]
struct Rows {
    pages: Vec<Option<Box<[u32; ROWS_PER_PAGE]>>>,
    pages_made: usize,
}

const ROWS_PER_PAGE: usize = 256;
const NO_ROW: u32 = u32::MAX;

impl Rows {
    #[inline]
    fn get(&self, index: u32) -> Option<usize> {
        let page = self.pages.get(index as usize / ROWS_PER_PAGE)?.as_ref()?;
        let row = page[index as usize % ROWS_PER_PAGE];
        (row != NO_ROW).then_some(row as usize)
    }

    fn insert(&mut self, index: u32, row: u32) {
        let number = index as usize / ROWS_PER_PAGE;
        if number >= self.pages.len() {
            self.pages.resize(number + 1, None);
        }
        let page = self.pages[number].get_or_insert_with(|| {
            self.pages_made += 1;
            Box::new([NO_ROW; ROWS_PER_PAGE])
        });
        page[index as usize % ROWS_PER_PAGE] = row;
    }
}

#[derive(Clone)]
enum Cell {
    Unread,
    /// Its derivation is under way.
    Open,
    Known(Datum),
}

impl Instances {
    pub(super) fn bytes(&self) -> usize {
        self.cells.len() * size_of::<Cell>() + self.rows.pages_made * 4 * ROWS_PER_PAGE
    }
}

impl<'m> Machine<'m> {
    #[inline]
    pub(super) fn layout_at(&mut self, index: u32) -> &Rc<Layout> {
        let number = self.population.shape_number_at(index as usize);
        if self.instances.layouts.get(number).is_none_or(Option::is_none) {
            self.add_layout(index, number);
        }
        self.instances.layouts[number].as_ref().expect("it has just been added")
    }

    #[cold]
    fn add_layout(&mut self, index: u32, number: usize) {
        let object = self.population.at(index);
        let is_faulty = !object.unknown_keywords().all(is_user_defined);
        self.instances.layouts.resize(self.population.shapes().len(), None);
        let layout = Layout::new(self.model, self.program, object.shape(), is_faulty);
        self.instances.layouts[number] = Some(Rc::new(layout));
    }

    /// Returns the layout of an instance or a built entity. Other values have none.
    #[inline]
    pub(super) fn layout_of<'d>(&'d mut self, value: &'d Datum) -> Outcome<Option<&'d Rc<Layout>>> {
        match value {
            &Datum::Instance(index) => {
                let layout = self.layout_at(index);
                if layout.is_faulty { Err(Stop::faulty_data()) } else { Ok(Some(layout)) }
            }
            Datum::Built(built) => Ok(Some(&built.layout)),
            _ => Ok(None),
        }
    }

    /// Returns an attribute by its name. It is indeterminate if the value has no such attribute.
    #[inline]
    pub(super) fn attribute_named(&mut self, owner: &Datum, name: AttributeName) -> Outcome<Datum> {
        match self.layout_of(owner)?.and_then(|layout| layout.slot_named(name)) {
            Some(slot) => self.slot_value(owner, slot),
            None => Ok(Datum::Indeterminate),
        }
    }

    /// Returns an explicit, derived or inverse attribute.
    pub(crate) fn attribute(&mut self, owner: &Datum, attribute: AttributeId) -> Outcome<Datum> {
        let original = self.model[attribute].original;
        match self.layout_of(owner)?.and_then(|layout| layout.slot_of(original)) {
            Some(slot) => self.slot_value(owner, slot),
            None => Ok(Datum::Indeterminate),
        }
    }

    #[inline]
    pub(super) fn slot_value(&mut self, owner: &Datum, slot: usize) -> Outcome<Datum> {
        let index = match owner {
            &Datum::Instance(index) => index,
            Datum::Built(built) => return self.built_value(built, slot),
            _ => return Ok(Datum::Indeterminate),
        };
        match self.instances.rows.get(index).map(|row| &self.instances.cells[row + slot]) {
            Some(Cell::Known(value)) => Ok(value.clone()),
            _ => self.read_slot(index, slot),
        }
    }

    #[inline(never)]
    fn read_slot(&mut self, index: u32, slot: usize) -> Outcome<Datum> {
        let layout = self.layout_at(index);
        let (slots, Slot { attribute, position }) = (layout.slots.len(), layout.slots[slot]);
        let Instances { rows, cells, .. } = &mut self.instances;
        let row = match (rows.get(index), u32::try_from(cells.len())) {
            (Some(row), _) => row,
            (None, Ok(row)) if row != NO_ROW => {
                rows.insert(index, row);
                cells.extend((0..slots).map(|_| Cell::Unread));
                row as usize
            }
            _ => return Err(Stop::limit("it needs too many values at once".to_owned())),
        };
        let definition = &self.model[attribute];
        if let Cell::Open = std::mem::replace(&mut cells[row + slot], Cell::Open) {
            let id = self.population.at(index).id();
            return Err(Stop::failure(format!(
                "the attribute {} of {id} is derived from itself",
                definition.name
            )));
        }
        let value = match (definition.role, position) {
            (Role::Derived, _) => self.derive(attribute, Datum::Instance(index)),
            (Role::Inverse { .. }, _) => self.inverse(index, attribute),
            (_, Some(position)) if !self.faults.has(index, position) => {
                let written = self.population.at(index).instance().record().value_at(position);
                written
                    .ok_or_else(Stop::faulty_data)
                    .and_then(|it| self.decode(it, &definition.domain, (index, attribute), 0))
            }
            _ => Err(Stop::faulty_data()),
        };
        self.instances.cells[row + slot] =
            value.as_ref().map_or(Cell::Unread, |it| Cell::Known(it.clone()));
        value
    }

    fn built_value(&mut self, built: &Rc<Built>, slot: usize) -> Outcome<Datum> {
        let attribute = built.layout.slots[slot].attribute;
        match self.model[attribute].role {
            Role::Explicit { .. } => Ok(built.values.members()[slot].clone()),
            Role::Derived => self.derive(attribute, Datum::Built(Rc::clone(built))),
            Role::Inverse { .. } => Ok(match *self.model[attribute].domain {
                Domain::Aggregate(_) => self.empty_bag.clone(),
                _ => Datum::Indeterminate,
            }),
        }
    }

    fn derive(&mut self, attribute: AttributeId, owner: Datum) -> Outcome<Datum> {
        self.formula(&self.program.derivations[&attribute], owner)
    }

    /// Returns the value of a bound or a width of an attribute of `owner`.
    pub(crate) fn bound(
        &mut self,
        bound: &Bound,
        owner: Datum,
        attribute: AttributeId,
    ) -> Outcome<Option<i64>> {
        let formula = match bound {
            Bound::Unevaluated(text) if bound.is_computed() => [Some(attribute), None]
                .into_iter()
                .find_map(|it| self.program.bounds.get(&(it, (**text).into()))),
            _ => return Ok(bound.value()),
        };
        formula.map_or(Ok(None), |formula| Ok(self.formula(formula, owner)?.as_integer()))
    }

    /// Returns a bound on which no index depends. It is `None` if it cannot be worked out, as when
    /// it comes from the very attribute that it bounds.
    pub(super) fn bound_if_known(
        &mut self,
        bound: &Bound,
        owner: Datum,
        attribute: AttributeId,
    ) -> Outcome<Option<i64>> {
        self.bound(bound, owner, attribute)
            .or_else(|stop| if stop.is_local() { Ok(None) } else { Err(stop) })
    }

    /// Returns the set of all instances of an entity.
    pub(super) fn all_of(&mut self, entity: EntityId) -> Datum {
        let all = || self.population.indexes_of(entity).into_iter().map(Datum::Instance).collect();
        let set = || Aggregate::new(AggregateKind::Set, all()).into();
        self.instances.populations.entry(entity).or_insert_with(set).clone()
    }
}
