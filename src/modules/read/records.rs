//! From the ends of paths to the values of fields.

use super::walk::{End, mismatch, place};
use super::{Fault, Node, Reader, STEP, fault};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::modules::Kind;
use crate::modules::mapping::{Mapping, Path, Slot, StandIn, Step};
use crate::modules::objects::record::{Count, Datum, Field, Record, Sort};
use crate::{Id, Instance, Value};

/// The kinds of object that take assignments made to them for their own attributes.
const CLAIMANTS: [Kind; 3] = [Kind::Message, Kind::ApprovingPersonOrganization, Kind::Project];

/// One value of a field.
struct Found {
    datum: Datum,
    /// The instance that gives it.
    carrier: Id,
    stand_in: Option<&'static StandIn>,
}

impl<'g> Reader<'g> {
    /// The objects that an instance stands for: one, but for [`Step::Each`] and
    /// [`Step::Unclaimed`].
    pub(super) fn records(
        &mut self,
        node: Node<'g>,
        mapping: &Mapping,
    ) -> Result<Vec<Record>, Fault> {
        if let Some(usage) = &mut self.usage {
            usage.note_instance(node);
        }
        let mut record = Record { layout: mapping.layout, fields: Vec::new() };
        let mut spread = None;
        for (field, paths) in mapping.layout.fields.iter().zip(&mapping.fields) {
            let mut found = self.field(node, field, paths)?;
            match paths[0][0] {
                Step::Each if !found.is_empty() => {
                    spread = Some((record.fields.len(), std::mem::take(&mut found)));
                }
                Step::Unclaimed if !found.is_empty() => {
                    found.retain(|item| !self.is_claimed(node.instance, &item.datum));
                    if found.is_empty() {
                        return Ok(Vec::new());
                    }
                }
                _ => self.settle_count(node, field, paths, &mut found)?,
            }
            record.fields.push(found.into_iter().map(|found| found.datum).collect());
        }
        let Some((position, members)) = spread else { return Ok(vec![record]) };
        self.spend(members.len().saturating_mul(weight(&record)))?;
        let with_member = |member: Found| {
            let mut record = record.clone();
            record.fields[position] = vec![member.datum];
            if let Some(&StandIn { carries: [arm, mim], .. }) = member.stand_in {
                StandIn::rename(&mut record, mim, arm);
            }
            record
        };
        Ok(members.into_iter().map(with_member).collect())
    }

    fn field(
        &mut self,
        node: Node<'g>,
        field: &Field,
        paths: &[Path],
    ) -> Result<Vec<Found>, Fault> {
        let (mut found, mut preferred) = (Vec::new(), 0);
        for path in paths {
            let is_fallback = matches!(path[0], Step::Otherwise);
            if preferred > 0 && (is_fallback || field.count != Count::Many) {
                break;
            }
            for end in self.follow(node, path)? {
                self.convert(end, field, path, &mut found)?;
            }
            preferred = if is_fallback { 0 } else { found.len() };
        }
        // The members of a set may come by several paths; the file's numbering orders them.
        if paths.len() > 1 {
            found.sort_by_key(|found| found.carrier);
        }
        let mut seen = foldhash::HashSet::default();
        if found.len() > 1 {
            found.retain(|found| found.datum.id().is_none_or(|id| seen.insert(id)));
        }
        Ok(found)
    }

    /// Makes sure that a field has as many values as it should.
    fn settle_count(
        &mut self,
        node: Node<'g>,
        field: &Field,
        paths: &[Path],
        found: &mut Vec<Found>,
    ) -> Result<(), Fault> {
        let name = field.name;
        let missing = || format!("it has no {name} ({})", absence(node, &paths[0]));
        match (field.count, &found[..]) {
            (Count::One | Count::Optional, [one, other, ..]) => {
                let (one, other) = (
                    one.datum.id().unwrap_or(one.carrier),
                    other.datum.id().unwrap_or(other.carrier),
                );
                Err(fault(format!("it has more than one {name}: {one} and {other}")))
            }
            (Count::One, []) if matches!(field.sorts, [Sort::Text]) => {
                if !matches!(paths[0][0], Step::Omissible) {
                    self.warn_of_blank(node, missing);
                }
                let (datum, carrier) = (Datum::Text(String::new()), node.instance.id());
                found.push(Found { datum, carrier, stand_in: None });
                Ok(())
            }
            (Count::One, []) => Err(fault(missing())),
            _ => Ok(()),
        }
    }

    fn warn_of_blank(&mut self, node: Node<'g>, cause: impl FnOnce() -> String) {
        self.diagnostics.report(Code::MISSING_TEXT, || {
            let message = format!("{}, so it is read as blank", cause());
            node.instance.locate(Diagnostic::new(Code::MISSING_TEXT, message))
        });
    }

    /// Adds the values that the end of a path stands for.
    fn convert(
        &mut self,
        end: End<'g>,
        field: &Field,
        path: &[Step],
        found: &mut Vec<Found>,
    ) -> Result<(), Fault> {
        let mut add = |datum, carrier: Instance<'_>, stand_in| {
            found.push(Found { datum, carrier: carrier.id(), stand_in });
        };
        let (node, slot, value) = match end {
            End::Value(node, slot, value) => (node, slot, value),
            End::Flag(node, flag) => {
                add(Datum::Flag(flag), node.instance, None);
                return Ok(());
            }
            End::Itself(node) => {
                let records = self.inner(node.instance, field)?.unwrap_or_default();
                records.into_iter().for_each(|it| add(Datum::Inner(it), node.instance, None));
                return Ok(());
            }
        };
        if let [sort @ (Sort::Text | Sort::Word(_))] = field.sorts {
            if let Some(text) = self.text(node, slot, value, field.count, *sort)? {
                add(Datum::Text(text), node.instance, None);
            }
            return Ok(());
        }
        let is_target = matches!(field.sorts, [Sort::Target]);
        match value {
            Value::Unset | Value::Derived => return Ok(()),
            Value::Reference(id) if is_target && self.is_external(id) => {
                add(Datum::Target(id), node.instance, None);
                return Ok(());
            }
            _ => {}
        }
        let instance = self.referent(node, slot, value)?;
        if is_target {
            for (target, stand_in) in self.represented(instance, path)? {
                add(Datum::Target(target), node.instance, stand_in);
            }
        } else if let Some(datum) = self.date_or_link(instance, field)? {
            add(datum, node.instance, None);
        } else if let Some(records) = self.inner(instance, field)? {
            records.into_iter().for_each(|it| add(Datum::Inner(it), instance, None));
        } else {
            return Err(self.wrong_link(node, slot, instance, &wanted(field)));
        }
        Ok(())
    }

    fn text(
        &mut self,
        node: Node<'g>,
        slot: &Slot,
        value: Value<'g>,
        count: Count,
        sort: Sort,
    ) -> Result<Option<String>, Fault> {
        let text = match value.untyped() {
            Value::String(text) => text.decode().into_owned(),
            Value::Unset | Value::Derived if count != Count::One => return Ok(None),
            Value::Unset if !slot.is_optional => {
                self.warn_of_blank(node, || format!("{} has no value", slot.attribute));
                String::new()
            }
            Value::Unset | Value::Derived => String::new(),
            other => return Err(mismatch(node, slot, "a string", other)),
        };
        self.spend(text.len())?;
        match sort {
            Sort::Word(_) if text.trim().is_empty() => Ok(None),
            Sort::Word(words) if !words.contains(&&*text) => {
                let unknown = fault(format!("{} is {}", place(node, slot), quoted(&text)));
                Err(unknown.with_hint(format!("it may be blank or `{}`", words.join("`, `"))))
            }
            // Where a text is mandatory, a blank one is the only way to say that there is none.
            _ if text.is_empty() && count == Count::Optional && !slot.is_optional => Ok(None),
            _ => Ok(Some(text)),
        }
    }

    fn is_external(&self, id: Id) -> bool {
        self.graph.document.get(id).is_none() && self.graph.external.contains(&id)
    }

    /// The objects that a target stands in for, or else the target.
    fn represented(
        &mut self,
        target: Instance<'g>,
        path: &[Step],
    ) -> Result<Vec<(Id, Option<&'static StandIn>)>, Fault> {
        let (graph, mut owners) = (self.graph, Vec::new());
        for stand_in in Step::stand_ins(path) {
            if graph.view(target, graph.tables.entity(stand_in.helper)).is_some() {
                let users =
                    self.users(target, graph.tables.entity(stand_in.owner), stand_in.attribute)?;
                owners.extend(users.iter().map(|owner| (owner.instance.id(), Some(stand_in))));
            }
        }
        Ok(if owners.is_empty() { vec![(target.id(), None)] } else { owners })
    }

    fn date_or_link(
        &mut self,
        instance: Instance<'g>,
        field: &Field,
    ) -> Result<Option<Datum>, Fault> {
        for sort in field.sorts {
            match *sort {
                Sort::When => {
                    if let Some(when) = self.when(instance)? {
                        return Ok(Some(Datum::When(when)));
                    }
                }
                Sort::Link(kind) => {
                    let Some(found) = self.demand(instance, kind) else { continue };
                    let (id, name) = (instance.id(), field.name);
                    return match self.read(found) {
                        true => Ok(Some(Datum::Link(kind, id))),
                        false => Err(fault(format!("its {name} is {id}, which is broken"))),
                    };
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// The instance as one of the structs that the field holds in place, if it is one.
    fn inner(
        &mut self,
        instance: Instance<'g>,
        field: &Field,
    ) -> Result<Option<Vec<Record>>, Fault> {
        let graph = self.graph;
        for view in [super::Graph::view, super::Graph::infer] {
            for sort in field.sorts {
                let Sort::Inner(layout) = sort else { continue };
                let mapping = &graph.tables.mappings(layout)[0];
                let node = view(graph, instance, graph.tables.entity(mapping.entity));
                if let Some(node) = node.filter(|&node| self.holds(node, &mapping.conditions)) {
                    let within = |cause: Fault| {
                        fault(format!(
                            "in the {} {}, {}",
                            layout.name,
                            instance.id(),
                            cause.message()
                        ))
                    };
                    self.spend(STEP * layout.fields.len())?;
                    return self.records(node, mapping).map(Some).map_err(within);
                }
            }
        }
        Ok(None)
    }

    fn is_claimed(&mut self, assignment: Instance<'g>, item: &Datum) -> bool {
        let Some(item) = item.id().and_then(|id| self.graph.document.get(id)) else { return false };
        if let Some(found) = self.classify(item, None).filter(|it| CLAIMANTS.contains(&it.kind)) {
            self.read(found);
        }
        self.claims.contains(&(assignment.index(), item.index()))
    }
}

/// The work of copying a record.
fn weight(record: &Record) -> usize {
    let of = |datum: &Datum| match datum {
        Datum::Text(text) => STEP + text.len(),
        Datum::Inner(inner) => weight(inner),
        _ => STEP,
    };
    record.fields.iter().flatten().map(of).sum()
}

/// What a field refers to, as in "Organization or Person_in_organization".
fn wanted(field: &Field) -> String {
    let names = field.sorts.iter().map(|sort| match sort {
        Sort::Link(kind) => kind.layout().name,
        Sort::Inner(layout) => layout.name,
        _ => "date",
    });
    names.collect::<Vec<_>>().join(" or ")
}

/// Names the link that a path which led nowhere depends on.
fn absence(node: Node<'_>, path: &[Step]) -> String {
    let named = path.iter().find_map(|step| match step {
        Step::Has(_, text) => Some(format!(" marked `{text}`")),
        _ => None,
    });
    let named = named.unwrap_or_default();
    let link = path.iter().find_map(|step| match step {
        Step::Back(entity, name) | Step::Claim(entity, name) => {
            Some(format!("no {entity}{named} with a value has it as `{name}`"))
        }
        Step::To(name, entity) | Step::Maybe(name, entity) => {
            Some(format!("`{name}` has no {entity}{named}"))
        }
        Step::Get(name) => Some(format!("{} gives none", node.entity.slot(name).attribute)),
        _ => None,
    });
    link.unwrap_or_default()
}
