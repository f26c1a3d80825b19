//! Reads objects from the instances of a file.
//!
//! Each file here builds on the ones before it: `graph` sees instances as the built-in entities,
//! `access` gets their parameters, `dates` reads a date, and `walk` follows paths. This file turns
//! what the paths find into the fields of objects.

mod access;
mod dates;
mod graph;
mod walk;

use foldhash::{HashMap, HashSet};

pub(super) use self::access::Usage;
use self::access::{Access, Fault, WORK_PER_STEP, fault, name_parameter, wrong_value};
use self::dates::DateReader;
pub(super) use self::graph::{Graph, TypedInstance};
use self::walk::{Arrival, Match, Walker};
use super::mapping::{Condition, End, FieldMapping, Items, Mapping, Path, Slot, StandIn};
use super::objects::fields::{Count, Datum, Field, FieldValues, ValueType};
use super::objects::{AnyObject, Kind, Object};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, quoted};
use crate::{Id, Instance, Value};

/// The kinds of object whose mappings [claim](super::mapping::Direction::Claim) assignments.
const CLAIMANTS: [Kind; 3] = [Kind::Message, Kind::ApprovingPersonOrganization, Kind::Project];

/// Reads objects as they are asked for or linked to, each only once.
pub(super) struct Reader<'g> {
    graph: &'g Graph<'g>,
    walker: Walker<'g>,
    /// Whether each object that was tried could be read, by the index of its main instance.
    outcomes: HashMap<usize, bool>,
    /// The targets of the objects read so far, if those are to be read too.
    pending_targets: Option<Vec<Id>>,
    /// The objects read so far. Each comes after those that it links to.
    objects: Vec<(Instance<'g>, AnyObject)>,
    diagnostics: Diagnostics,
}

/// The result of [`Reader::read_all`].
pub(super) struct Reading<'g> {
    /// The objects with their main instances, in file order.
    pub(super) objects: Vec<(Instance<'g>, AnyObject)>,
    pub(super) diagnostics: Diagnostics,
    /// What the objects account for. It is empty unless the reader was [`Reader::noting_usage`].
    pub(super) usage: Usage,
    outcomes: HashMap<usize, bool>,
}

/// One value of a field, and where it was found.
struct Found {
    datum: Datum,
    /// The instance that holds the value.
    holder: Id,
    /// How the file stands in for the value, if it does not name the target itself.
    stand_in: Option<&'static StandIn>,
}

impl Reading<'_> {
    /// Returns whether an instance was recognised as an object, but could not be read.
    pub(super) fn is_broken(&self, instance: Instance<'_>) -> bool {
        self.outcomes.get(&instance.index()) == Some(&false)
    }
}

impl Found {
    fn new(datum: Datum, holder: Instance<'_>) -> Self {
        Self { datum, holder: holder.id(), stand_in: None }
    }

    /// Returns the id by which a message names this value.
    fn id(&self) -> Id {
        self.datum.id().unwrap_or(self.holder)
    }
}

/// Returns whether an instance is an object of this kind, even if a broken one.
pub(super) fn is_object<'g>(graph: &'g Graph<'g>, instance: Instance<'g>, kind: Kind) -> bool {
    Walker::new(Access::new(graph, None)).demand(instance, kind).is_some()
}

// Whole objects.
impl<'g> Reader<'g> {
    pub(super) fn new(graph: &'g Graph<'g>) -> Self {
        Self::with_access(Access::new(graph, None))
    }

    /// Makes a reader that also notes which instances and parameters the objects account for.
    pub(super) fn noting_usage(graph: &'g Graph<'g>) -> Self {
        Self::with_access(Access::new(graph, Some(Usage::default())))
    }

    fn with_access(access: Access<'g>) -> Self {
        let graph = access.graph();
        Self {
            graph,
            walker: Walker::new(access),
            outcomes: HashMap::default(),
            pending_targets: None,
            objects: Vec::new(),
            diagnostics: Diagnostics::new(graph.document.limits()),
        }
    }

    /// Makes the reader also read the objects that others are assigned to.
    pub(super) fn with_targets(self) -> Self {
        Self { pending_targets: Some(Vec::new()), ..self }
    }

    /// Starts the diagnostics with the warnings about the file's keywords.
    pub(super) fn with_keyword_warnings(mut self) -> Self {
        self.diagnostics.extend(self.graph.warnings());
        self
    }

    /// Reads all objects of these kinds, and those that they link to.
    pub(super) fn read_all(mut self, kinds: &[Kind]) -> Reading<'g> {
        let graph = self.graph;
        for &kind in kinds {
            let mut entities: Vec<_> =
                graph.tables.mappings_of(kind).iter().map(|mapping| mapping.entity).collect();
            entities.dedup();
            for node in entities.into_iter().flat_map(|it| graph.all(graph.tables.entity(it))) {
                if let Some(found) = self.walker.classify(node.instance, Some(kind))
                    && found.kind == kind
                {
                    self.read(found);
                }
            }
        }
        while let Some(id) = self.pending_targets.as_mut().and_then(Vec::pop) {
            let target = graph.document.get(id);
            if let Some(found) = target.and_then(|it| self.walker.classify(it, None)) {
                self.read(found);
            }
        }
        if self.walker.access.is_exhausted() {
            let message = "the objects share so much that they would be many times the size of \
                the file; reading stopped";
            self.diagnostics.push(Diagnostic::new(Code::LIMIT_EXCEEDED, message));
        }
        self.objects.sort_by_key(|(instance, _)| instance.index());
        Reading {
            objects: self.objects,
            diagnostics: self.diagnostics,
            usage: self.walker.access.take_usage().unwrap_or_default(),
            outcomes: self.outcomes,
        }
    }

    /// Reads one instance as an object of this type. Returns `None` if it is none, or is broken.
    pub(super) fn read_one<T: Object + Clone>(mut self, instance: Instance<'g>) -> Option<T> {
        let found = self.walker.demand(instance, T::KIND)?;
        if !self.read(found) {
            return None;
        }
        let (_, object) = self.objects.last()?;
        T::downcast(object).cloned()
    }

    /// Reads an object, unless that has been tried before. Returns whether it could be read.
    fn read(&mut self, Match { kind, mapping, node }: Match<'g>) -> bool {
        let instance = node.instance;
        if let Some(&outcome) = self.outcomes.get(&instance.index()) {
            return outcome;
        }
        let result = self.read_structs(node, mapping);
        let is_read = result.is_ok();
        self.outcomes.insert(instance.index(), is_read);
        match result {
            Ok(all) => {
                for values in all {
                    if let Some(targets) = &mut self.pending_targets {
                        targets.extend(values.targets());
                    }
                    let object = AnyObject::from_values(kind, values);
                    self.objects.push((instance, object.expect("the values fit their field list")));
                }
            }
            // The end of the budget is reported once, and not for each object that it stops.
            Err(_) if self.walker.access.is_exhausted() => {}
            Err(cause) => self.diagnostics.report(Code::BROKEN_OBJECT, || {
                let broken = fault(format!("this {kind} cannot be read: {}", cause.message()));
                instance.locate(match cause.hint() {
                    Some(hint) => broken.with_hint(hint),
                    None => broken,
                })
            }),
        }
        is_read
    }

    /// Reads the structs that an instance stands for. That is one, except that [`Items::Each`] may
    /// make several and [`Items::Unclaimed`] may leave none.
    fn read_structs(
        &mut self,
        node: TypedInstance<'g>,
        mapping: &Mapping,
    ) -> Result<Vec<FieldValues>, Fault> {
        self.walker.access.note_instance(node);
        let mut values = FieldValues { field_list: mapping.field_list, fields: Vec::new() };
        // The position of the field that has one item in each struct, and all those items.
        let mut split = None;
        for (field, mapped) in mapping.field_list.fields.iter().zip(&mapping.fields) {
            let mut found = self.read_field(node, field, mapped)?;
            match mapped.items {
                Items::Each if !found.is_empty() => {
                    split = Some((values.fields.len(), std::mem::take(&mut found)));
                }
                Items::Unclaimed if !found.is_empty() => {
                    found.retain(|item| !self.has_claimed(&item.datum, node.instance));
                    if found.is_empty() {
                        return Ok(Vec::new());
                    }
                }
                _ => self.enforce_count(node, field, mapped, &mut found)?,
            }
            values.fields.push(found.into_iter().map(|found| found.datum).collect());
        }
        let Some((position, items)) = split else { return Ok(vec![values]) };
        self.walker.access.spend(items.len().saturating_mul(work_to_copy(&values)))?;
        let with_item = |item: Found| {
            let mut values = values.clone();
            values.fields[position] = vec![item.datum];
            if let Some(stand_in) = item.stand_in {
                stand_in.rename_to_arm(&mut values);
            }
            values
        };
        Ok(items.into_iter().map(with_item).collect())
    }

    /// Returns whether an item has claimed an assignment as one of its own fields. Only reading the
    /// item's object can tell.
    fn has_claimed(&mut self, item: &Datum, assignment: Instance<'g>) -> bool {
        let Some(item) = item.id().and_then(|id| self.graph.document.get(id)) else { return false };
        if let Some(found) = self.walker.classify(item, None)
            && CLAIMANTS.contains(&found.kind)
        {
            self.read(found);
        }
        self.walker.has_claimed(item, assignment)
    }
}

// Single fields.
impl<'g> Reader<'g> {
    /// Collects the values of a field along its paths, with each link or target only once.
    fn read_field(
        &mut self,
        node: TypedInstance<'g>,
        field: &Field,
        mapped: &FieldMapping,
    ) -> Result<Vec<Found>, Fault> {
        let mut found = Vec::new();
        let mut has_ordinary_value = false;
        for path in &mapped.paths {
            if has_ordinary_value && (path.is_fallback || field.count != Count::Many) {
                break;
            }
            for arrival in self.walker.follow(node, path)? {
                match (arrival, path.end) {
                    (Arrival::Value(node, slot, value), _) => {
                        self.add_value(node, slot, value, field, mapped, &mut found)?;
                    }
                    (Arrival::Instance(node), End::Flag(flag)) => {
                        found.push(Found::new(Datum::Flag(flag), node.instance));
                    }
                    (Arrival::Instance(node), _) => {
                        self.add_inner(node.instance, field, &mut found)?;
                    }
                }
            }
            has_ordinary_value = !path.is_fallback && !found.is_empty();
        }
        // The members of a set may come by several paths. The ids of their holders order them.
        if mapped.paths.len() > 1 {
            found.sort_by_key(|found| found.holder);
        }
        if found.len() > 1 {
            let mut seen = HashSet::default();
            found.retain(|found| found.datum.id().is_none_or(|id| seen.insert(id)));
        }
        Ok(found)
    }

    /// Fails if a field has too many or too few values, except that a missing text becomes blank.
    fn enforce_count(
        &mut self,
        node: TypedInstance<'g>,
        field: &Field,
        mapped: &FieldMapping,
        found: &mut Vec<Found>,
    ) -> Result<(), Fault> {
        let name = field.name;
        let missing = || format!("it has no {name} ({})", explain_absence(node, &mapped.paths[0]));
        match (field.count, &found[..]) {
            (Count::One | Count::Optional, [one, other, ..]) => {
                Err(fault(format!("it has more than one {name}: {} and {}", one.id(), other.id())))
            }
            (Count::One, []) if matches!(field.types, [ValueType::Text]) => {
                if !mapped.paths.iter().any(|path| path.omits_blank) {
                    self.warn_of_blank(node, missing);
                }
                found.push(Found::new(Datum::Text(String::new()), node.instance));
                Ok(())
            }
            (Count::One, []) => Err(fault(missing())),
            _ => Ok(()),
        }
    }

    fn warn_of_blank(&mut self, node: TypedInstance<'g>, cause: impl FnOnce() -> String) {
        self.diagnostics.report(Code::MISSING_TEXT, || {
            let message = format!("{}, so it is read as blank", cause());
            node.instance.locate(Diagnostic::new(Code::MISSING_TEXT, message))
        });
    }

    /// Adds to `found` what one value of a node's parameter means for a field.
    fn add_value(
        &mut self,
        node: TypedInstance<'g>,
        slot: &Slot,
        value: Value<'g>,
        field: &Field,
        mapped: &FieldMapping,
        found: &mut Vec<Found>,
    ) -> Result<(), Fault> {
        if let [ValueType::Text | ValueType::Word(_)] = field.types {
            if let Some(text) = self.read_text(node, slot, value, field)? {
                found.push(Found::new(Datum::Text(text), node.instance));
            }
            return Ok(());
        }
        let is_target = matches!(field.types, [ValueType::Target]);
        match value {
            Value::Unset | Value::Derived => return Ok(()),
            Value::Reference(id) if is_target && self.graph.is_external(id) => {
                found.push(Found::new(Datum::Target(id), node.instance));
                return Ok(());
            }
            _ => {}
        }
        let instance = self.walker.access.target(node, slot, value)?;
        if is_target {
            self.add_targets(instance, mapped.stand_ins, node.instance, found)?;
        } else if let Some(datum) = self.read_date_or_link(instance, field)? {
            found.push(Found::new(datum, node.instance));
        } else if !self.add_inner(instance, field, found)? {
            return Err(self.walker.access.wrong_target(node, slot, instance, &name_types(field)));
        }
        Ok(())
    }

    /// Reads a text for a field. Returns `None` if the value says that the field has none.
    fn read_text(
        &mut self,
        node: TypedInstance<'g>,
        slot: &Slot,
        value: Value<'g>,
        field: &Field,
    ) -> Result<Option<String>, Fault> {
        let text = match value.untyped() {
            Value::String(text) => text.decode().into_owned(),
            Value::Unset | Value::Derived if field.count != Count::One => return Ok(None),
            Value::Unset if !slot.is_optional => {
                self.warn_of_blank(node, || format!("{} has no value", slot.attribute));
                String::new()
            }
            Value::Unset | Value::Derived => String::new(),
            other => return Err(wrong_value(node, slot, "a string", other)),
        };
        self.walker.access.spend(text.len())?;
        match field.types {
            [ValueType::Word(_)] if text.trim().is_empty() => Ok(None),
            [ValueType::Word(words)] if !words.contains(&&*text) => {
                let unknown = fault(format!("{} is {}", name_parameter(node, slot), quoted(&text)));
                Err(unknown.with_hint(format!("it may be blank or `{}`", words.join("`, `"))))
            }
            // Where a file must give a text, a blank one is its only way to say that there is none.
            _ if text.is_empty() && field.count == Count::Optional && !slot.is_optional => Ok(None),
            _ => Ok(Some(text)),
        }
    }

    /// Adds the objects for which `target` stands in, or else the target itself.
    fn add_targets(
        &mut self,
        target: Instance<'g>,
        stand_ins: &'static [StandIn],
        holder: Instance<'g>,
        found: &mut Vec<Found>,
    ) -> Result<(), Fault> {
        let tables = self.graph.tables;
        let count_before = found.len();
        for stand_in in stand_ins {
            if self.graph.view(target, tables.entity(stand_in.helper)).is_none() {
                continue;
            }
            let entity = tables.entity(stand_in.owner);
            for owner in self.walker.access.users(target, entity, stand_in.attribute)? {
                let datum = Datum::Target(owner.instance.id());
                found.push(Found { datum, holder: holder.id(), stand_in: Some(stand_in) });
            }
        }
        if found.len() == count_before {
            found.push(Found::new(Datum::Target(target.id()), holder));
        }
        Ok(())
    }

    /// Reads an instance as a date or as a linked object, if it is one that the field allows.
    fn read_date_or_link(
        &mut self,
        instance: Instance<'g>,
        field: &Field,
    ) -> Result<Option<Datum>, Fault> {
        for value_type in field.types {
            match *value_type {
                ValueType::When => {
                    let mut dates = DateReader::new(&mut self.walker.access, &mut self.diagnostics);
                    if let Some(when) = dates.when(instance)? {
                        return Ok(Some(Datum::When(when)));
                    }
                }
                ValueType::Link(kind) => {
                    let Some(found) = self.walker.demand(instance, kind) else { continue };
                    let id = instance.id();
                    if !self.read(found) {
                        return Err(fault(format!("its {} is {id}, which is broken", field.name)));
                    }
                    return Ok(Some(Datum::Link(kind, id)));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// Adds an instance as one of the structs that the field holds in place. Returns whether it is
    /// one of them.
    fn add_inner(
        &mut self,
        instance: Instance<'g>,
        field: &Field,
        found: &mut Vec<Found>,
    ) -> Result<bool, Fault> {
        let graph = self.graph;
        // A subtype is inferred only if the instance is known to be none of the structs.
        for view in [Graph::view, Graph::view_or_infer] {
            for value_type in field.types {
                let ValueType::Inner(field_list) = value_type else { continue };
                let mapping = &graph.tables.mappings(field_list)[0];
                let node = view(graph, instance, graph.tables.entity(mapping.entity));
                let Some(node) = node.filter(|&node| self.walker.fits(node, mapping)) else {
                    continue;
                };
                self.walker.access.spend(WORK_PER_STEP * field_list.fields.len())?;
                let structs = self.read_structs(node, mapping).map_err(|cause| {
                    fault(format!(
                        "in the {} {}, {}",
                        field_list.name,
                        instance.id(),
                        cause.message()
                    ))
                })?;
                found.extend(structs.into_iter().map(|it| Found::new(Datum::Inner(it), instance)));
                return Ok(true);
            }
        }
        Ok(false)
    }
}

/// Returns how much of the budget one copy of a struct takes.
fn work_to_copy(values: &FieldValues) -> usize {
    let work = |datum: &Datum| match datum {
        Datum::Text(text) => WORK_PER_STEP + text.len(),
        Datum::Inner(inner) => work_to_copy(inner),
        _ => WORK_PER_STEP,
    };
    values.fields.iter().flatten().map(work).sum()
}

/// Names what a field may refer to, as in "Organization or Person_in_organization".
fn name_types(field: &Field) -> String {
    let names = field.types.iter().map(|value_type| match value_type {
        ValueType::Link(kind) => kind.field_list().name,
        ValueType::Inner(field_list) => field_list.name,
        _ => "date",
    });
    names.collect::<Vec<_>>().join(" or ")
}

/// Explains why a path gave no value, by naming the first thing that it needs.
fn explain_absence(node: TypedInstance<'_>, path: &Path) -> String {
    let mut conditions = path.hops.iter().flat_map(|hop| &hop.conditions);
    let marked = conditions.find_map(|condition| match condition {
        Condition::Has(mark) => Some(format!(" marked `{}`", mark.text)),
        _ => None,
    });
    let marked = marked.unwrap_or_default();
    match (path.hops.first(), path.end) {
        (Some(hop), _) if hop.direction.is_forward() => {
            format!("`{}` has no {}{marked}", hop.attribute, hop.entity)
        }
        (Some(hop), _) => {
            format!("no {}{marked} with a value has it as `{}`", hop.entity, hop.attribute)
        }
        (None, End::Attribute(name, _)) => {
            format!("{} gives none", node.entity.slot(name).attribute)
        }
        (None, End::Itself | End::Flag(_)) => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::modules::mapping::{Direction, Tables};
    use crate::modules::protocol::Form;

    #[test]
    fn the_claimants_are_the_kinds_whose_paths_claim() {
        let claims = |kind: &Kind| {
            let fields = Tables::of(Form::Mim).mappings_of(*kind).iter().flat_map(|it| &it.fields);
            let mut hops = fields.flat_map(|field| &field.paths).flat_map(|path| &path.hops);
            hops.any(|hop| hop.direction == Direction::Claim)
        };
        assert_eq!(Kind::ALL.iter().copied().filter(claims).collect::<Vec<_>>(), CLAIMANTS);
    }
}
