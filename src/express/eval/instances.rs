//! Entities: the attributes and types of a document's instances, and of those that are built.

use std::rc::Rc;

use foldhash::HashMap;
use smallvec::SmallVec;

use super::datum::{Aggregate, Built, Datum, Form};
use super::layout::{Layout, Slot};
use super::machine::{Machine, Outcome, Stop};
use super::program::{AttributeName, Tag};
use super::symbols::Symbol;
use super::type_names::{Simple, TypeSet};
use crate::diagnostic::MAX_CHECKED_NESTING;
use crate::express::domain::{AggregateKind, Bound, Domain};
use crate::express::model::{AttributeId, EntityId, Named, Role, Underlying};
use crate::express::population::Shape;
use crate::syntax::Logical;
use crate::syntax::spelling::is_user_defined;
use crate::{Id, Value};

/// What a machine has worked out about instances.
#[derive(Default)]
pub(super) struct Instances {
    /// The layout for each shape of the population.
    layouts: Vec<Option<Rc<Layout>>>,
    /// The layouts of built entities, by their sorted parts.
    built_layouts: HashMap<Vec<EntityId>, Rc<Layout>>,
    /// Where each instance's values start in `cells`. It has a cell for each slot of its layout.
    rows: Rows,
    cells: Vec<Cell>,
    populations: HashMap<EntityId, Datum>,
    /// The types of the values that are no entities, by their tag and their built-in type.
    value_types: HashMap<(Tag, Option<Symbol>), Rc<TypeSet>>,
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

    /// Counts a short list of reals in the file, without converting them. Most rules ask nothing else
    /// of a point.
    pub(super) fn count_reals(&mut self, index: u32, name: AttributeName) -> Option<usize> {
        const MOST_COUNTED: usize = 4;
        let model = self.model;
        let layout = self.layout_at(index);
        let Slot { attribute, position } = layout.slots[layout.slot_named(name)?];
        let definition = &model[attribute];
        let Domain::Aggregate(list) = &*definition.domain else { return None };
        let is_plain = !layout.is_faulty
            && list.kind == AggregateKind::List
            && matches!(definition.role, Role::Explicit { .. })
            && matches!(model.direct(&list.element), Domain::Real);
        let position = position.filter(|&it| is_plain && !self.faults.has(index, it))?;
        let Value::List(reals) =
            self.population.at(index).instance().record().value_at(position)?
        else {
            return None;
        };
        let mut cursor = reals.cursor();
        let count = (0..MOST_COUNTED).take_while(|_| cursor.skip_usual_real()).count();
        (cursor.peek() == b')').then_some(count)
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

    /// Turns a parameter into a value of its domain. `owner` is its instance and its attribute.
    fn decode(
        &mut self,
        value: Value<'_>,
        domain: &Domain<Named>,
        owner: (u32, AttributeId),
        depth: usize,
    ) -> Outcome<Datum> {
        if depth > MAX_CHECKED_NESTING {
            return Err(Stop::faulty_data());
        }
        let model = self.model;
        let (tag, is_enumeration) = match *domain {
            Domain::Named(Named::Type(id)) => match model.underlying(id) {
                Underlying::Select(_) => (Tag::NONE, false),
                underlying => (Tag::of(id), matches!(underlying, Underlying::Enumeration(_))),
            },
            _ => (Tag::NONE, false),
        };
        let names = self.population.document().short_names();
        Ok(match (value, model.direct(domain)) {
            (Value::Unset | Value::Derived, _) => Datum::Indeterminate,
            (Value::Reference(id), _) => self.instance_with(id)?,
            (Value::Integer(integer), Domain::Real) => Datum::Real(integer as f64, tag),
            (Value::Integer(integer), _) => Datum::Integer(integer, tag),
            (Value::Real(real), _) => Datum::Real(real, tag),
            (Value::String(text), _) => Datum::String(self.intern(&text.decode()), tag),
            (Value::Binary(bits), _) => {
                let digits: String = bits.bits().map(|bit| if bit { '1' } else { '0' }).collect();
                Datum::Binary(self.intern(&digits), tag)
            }
            (Value::Enumeration("T"), _) if !is_enumeration => Datum::Logical(Logical::True, tag),
            (Value::Enumeration("F"), _) if !is_enumeration => Datum::Logical(Logical::False, tag),
            (Value::Enumeration("U"), _) if !is_enumeration => {
                Datum::Logical(Logical::Unknown, tag)
            }
            (Value::Enumeration(name), _) => {
                let is_item = |id| {
                    model.choices(id).values.contains_key(&crate::express::source::Key::new(name))
                };
                let is_short = names.long(name) != name && !tag.get().is_some_and(is_item);
                Datum::Enumeration(self.intern(if is_short { names.long(name) } else { name }), tag)
            }
            (Value::Typed(typed), _) => {
                let named = model
                    .type_named(typed.keyword())
                    .or_else(|| model.type_named(names.long(typed.keyword())));
                let domain = Domain::Named(Named::Type(named.ok_or_else(Stop::faulty_data)?));
                let mut value = self.decode(typed.value(), &domain, owner, depth + 1)?;
                if let Some(tag) = value.tag_mut() {
                    *tag = tag.chosen();
                }
                value
            }
            (Value::List(list), direct) => {
                let mut form = Form::from(AggregateKind::List);
                let mut element = &Domain::Generic;
                if let Domain::Aggregate(declared) = direct {
                    form.kind = declared.kind;
                    form.rank = model.levels(direct).count() as u8 - 1;
                    element = &declared.element;
                    if let Some([low, high]) = &declared.bounds {
                        let (index, attribute) = owner;
                        let own = || Datum::Instance(index);
                        form.bounds = if declared.kind == AggregateKind::Array {
                            [self.bound(low, own(), attribute)?, high.value()]
                        } else {
                            [
                                self.bound_if_known(low, own(), attribute)?,
                                self.bound_if_known(high, own(), attribute)?,
                            ]
                        };
                    }
                }
                let mut members = Vec::with_capacity(4);
                let real_tag = self.tag_of_reals(element);
                for member in list {
                    members.push(match (member, real_tag) {
                        (Value::Real(real), Some(tag)) => Datum::Real(real, tag),
                        (Value::Reference(id), _) => self.instance_with(id)?,
                        _ => self.decode(member, element, owner, depth + 1)?,
                    });
                }
                Datum::Aggregate(Rc::new(Aggregate::new(form, members)), tag)
            }
            _ => {
                return Err(Stop::failure(format!(
                    "it needs {}, which is not in this file",
                    value.describe()
                )));
            }
        })
    }

    /// Returns the tag for the values of a domain, if they are reals.
    fn tag_of_reals(&self, domain: &Domain<Named>) -> Option<Tag> {
        matches!(self.model.direct(domain), Domain::Real).then_some(match *domain {
            Domain::Named(Named::Type(id)) => Tag::of(id),
            _ => Tag::NONE,
        })
    }

    #[inline]
    fn instance_with(&self, id: Id) -> Outcome<Datum> {
        let document = self.population.document();
        match document.index_of(id) {
            Some(index) => Ok(Datum::Instance(index as u32)),
            None if document.external_uri(id).is_some() => {
                Err(Stop::failure(format!("it needs {id}, which is in another file")))
            }
            None => Err(Stop::faulty_data()),
        }
    }

    /// Returns the set of all instances of an entity.
    pub(super) fn all_of(&mut self, entity: EntityId) -> Datum {
        let all = || self.population.indexes_of(entity).into_iter().map(Datum::Instance).collect();
        let set = || Aggregate::new(AggregateKind::Set, all()).into();
        self.instances.populations.entry(entity).or_insert_with(set).clone()
    }
}

/// `TYPEOF`
impl Machine<'_> {
    #[inline]
    pub(super) fn has_type(&mut self, value: &Datum, name: Symbol) -> Outcome<bool> {
        if let Some(layout) = self.layout_of(value)? {
            return Ok(layout.types.has(name));
        }
        Ok(self.types_of_value(value).has(name))
    }

    /// Returns whether a value is of an entity or a defined type.
    pub(super) fn is_a(&mut self, value: &Datum, named: Named) -> Outcome<bool> {
        self.has_type(value, self.program.type_names.of(named))
    }

    /// Returns those of the entities and defined types that a value is of.
    pub(crate) fn which_of(
        &mut self,
        value: &Datum,
        all: &[Named],
    ) -> Outcome<SmallVec<[Named; 2]>> {
        let names = &self.program.type_names;
        let among =
            |types: &TypeSet| all.iter().copied().filter(|&it| types.has(names.of(it))).collect();
        if let Some(layout) = self.layout_of(value)? {
            return Ok(among(&layout.types));
        }
        Ok(among(&self.types_of_value(value)))
    }

    pub(super) fn type_names(&mut self, value: &Datum) -> Outcome<Datum> {
        let names = |types: &TypeSet| {
            Aggregate::new(
                AggregateKind::Set,
                types.iter().map(|it| Datum::String(it, Tag::NONE)).collect(),
            )
            .into()
        };
        if let Some(layout) = self.layout_of(value)? {
            return Ok(layout.type_names.get_or_init(|| names(&layout.types)).clone());
        }
        Ok(names(&self.types_of_value(value)))
    }

    fn types_of_value(&mut self, value: &Datum) -> Rc<TypeSet> {
        let declared = value.tag().get().map(|id| Domain::Named(Named::Type(id)));
        let simple = match value {
            Datum::Logical(Logical::Unknown, _) => Some(Simple::Logical),
            Datum::Logical(..)
                if matches!(
                    declared.as_ref().map(|it| self.model.direct(it)),
                    Some(Domain::Logical)
                ) =>
            {
                Some(Simple::Logical)
            }
            Datum::Logical(..) => Some(Simple::Boolean),
            Datum::Integer(..) => Some(Simple::Integer),
            Datum::Real(..) => Some(Simple::Real),
            Datum::String(..) => Some(Simple::String),
            Datum::Binary(..) => Some(Simple::Binary),
            Datum::Aggregate(aggregate, _) => Some(match aggregate.form.kind {
                AggregateKind::Array => Simple::Array,
                AggregateKind::Set => Simple::Set,
                AggregateKind::Bag => Simple::Bag,
                AggregateKind::List | AggregateKind::Any => Simple::List,
            }),
            _ => None,
        };
        let names = &self.program.type_names;
        let (tag, simple) = (value.tag(), simple.map(Simple::symbol));
        let defined = tag.get().map(|id| names.of(Named::Type(id)));
        let closure = || Rc::new(names.closure(defined.into_iter().chain(simple).collect()));
        Rc::clone(self.instances.value_types.entry((tag, simple)).or_insert_with(closure))
    }
}

/// Entity constructors and `||`.
impl Machine<'_> {
    /// Builds an entity from the values of its own attributes, or of all that it has.
    pub(super) fn construct(&mut self, entity: EntityId, values: Vec<Datum>) -> Outcome<Datum> {
        let model = self.model;
        let has_all = values.len() != model[entity].own_parameters.len();
        let parts = if has_all { model[entity].lineage.clone() } else { vec![entity] };
        let attributes: Vec<_> =
            parts.iter().flat_map(|&part| &model[part].own_parameters).copied().collect();
        let mut typed = Vec::with_capacity(values.len());
        for (attribute, value) in attributes.into_iter().zip(values) {
            typed.push((attribute, self.conform_to_domain(value, &model[attribute].domain)?));
        }
        let mut entity = self.build(parts, typed)?;
        self.place_arrays(&mut entity)?;
        Ok(entity)
    }

    /// Gives each array of a new entity its lower bound, if that comes from other attributes.
    fn place_arrays(&mut self, entity: &mut Datum) -> Outcome<()> {
        let model = self.model;
        let Some(layout) = self.layout_of(entity)?.cloned() else { return Ok(()) };
        for (slot, &Slot { attribute, .. }) in layout.slots.iter().enumerate() {
            if let Domain::Aggregate(declared) = model.direct(&model[attribute].domain)
                && let (AggregateKind::Array, Some([low, _])) = (declared.kind, &declared.bounds)
                && low.is_computed()
                && let Some(low) = self.bound_if_known(low, entity.clone(), attribute)?
                && let Datum::Built(built) = entity
                && let Datum::Aggregate(mut array, tag) = built.values.members()[slot].clone()
            {
                self.reserve_copy(array.members().len())?;
                Rc::make_mut(&mut array).form.bounds[0] = Some(low);
                Rc::make_mut(built).values.replace(slot, Datum::Aggregate(array, tag));
            }
        }
        Ok(())
    }

    /// Joins the parts of entities into one. Each comes with the one part to take of it, if a group
    /// reference names one.
    pub(super) fn combine(&mut self, entities: &[(Datum, Option<EntityId>)]) -> Outcome<Datum> {
        let model = self.model;
        let mut parts = Vec::new();
        let mut values = Vec::new();
        for (entity, only) in entities {
            let Some(layout) = self.layout_of(entity)?.cloned() else {
                return Ok(Datum::Indeterminate);
            };
            let own = match (only, entity) {
                (Some(only), _) => vec![*only],
                (None, &Datum::Instance(index)) => {
                    self.population.shape_at(index as usize).entities.clone()
                }
                (None, _) => layout.parts.clone(),
            };
            for &attribute in own.iter().flat_map(|&part| &model[part].own_parameters) {
                let value = match (entity, layout.slot_of(attribute)) {
                    // In the whole, the attribute may be derived from parts that this one lacks.
                    (Datum::Built(built), Some(slot)) if only.is_none() => {
                        built.values.members()[slot].clone()
                    }
                    _ => self.attribute(entity, attribute)?,
                };
                values.push((attribute, value));
            }
            parts.extend(own);
        }
        self.build(parts, values)
    }

    fn build(
        &mut self,
        mut parts: Vec<EntityId>,
        values: Vec<(AttributeId, Datum)>,
    ) -> Outcome<Datum> {
        parts.sort_unstable();
        parts.dedup();
        let layout =
            Rc::clone(self.instances.built_layouts.entry(parts).or_insert_with_key(|parts| {
                let shape = Shape::new(self.model, parts.iter().copied().map(Some).collect(), true);
                Rc::new(Layout::new(self.model, self.program, &shape, false))
            }));
        self.spend(layout.slots.len())?;
        let mut slots = vec![Datum::Indeterminate; layout.slots.len()];
        for (attribute, value) in values {
            if let Some(slot) = layout.slot_of(attribute) {
                slots[slot] = value;
            }
        }
        let values = Aggregate::new(AggregateKind::List, slots);
        Self::checked(Datum::Built(Rc::new(Built { layout, values })))
    }
}
