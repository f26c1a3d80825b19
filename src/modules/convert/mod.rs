//! From one form to the other.

mod leftovers;

use foldhash::HashMap;

use super::mapping::Tables;
use super::objects::record::{Count, Datum, Record, Structured};
use super::read::{Graph, Reader, Usage};
use super::write::Draft;
use super::{Builder, Form, Kind, Protocol, ReferencedContentItem};
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::syntax::Origin;
use crate::{Editor, Id, Instance, Result};

/// A file in another form, and an account of what it lacks. It is made by
/// [`Source::convert`](super::Source::convert).
#[derive(Debug)]
#[must_use]
pub struct Conversion {
    editor: Editor<'static>,
    diagnostics: Diagnostics,
}

impl Conversion {
    /// What is lost: broken objects, instances that are [left out](Code::LEFT_OUT), and single
    /// values that are [not carried](Code::VALUE_NOT_CARRIED).
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The new file, for saving.
    ///
    /// # Errors
    ///
    /// [`Code::LOSSY_CONVERSION`] if an object is broken or an instance is left out.
    pub fn finish(self) -> Result<Editor<'static>> {
        if self.diagnostics.has_errors() || self.diagnostics.has(Code::LEFT_OUT) {
            let refusal = Diagnostic::new(Code::LOSSY_CONVERSION, "part of the file would be lost");
            return Err(refusal.with_hint("to convert the rest, drop it (`--drop` in p21)").into());
        }
        Ok(self.editor)
    }

    /// The new file, whatever it lacks.
    pub fn finish_lossy(self) -> Editor<'static> {
        self.editor
    }
}

/// An object on its way.
struct Row<'g> {
    instance: Instance<'g>,
    kind: Kind,
    record: Record,
}

pub(super) fn convert(graph: &Graph<'_>, form: Form) -> Result<Conversion> {
    let mut reader = Reader::new(graph);
    reader.usage = Some(Usage::default());
    reader.read_all(Kind::ALL);
    let mut diagnostics = reader.diagnostics.clone();
    diagnostics.extend(graph.warnings());
    if !graph.document.is_complete() {
        let message = "the file has errors, so some of its instances were not read";
        diagnostics.push(Diagnostic::new(Code::INCOMPLETE_DOCUMENT, message));
    }
    leftovers::report(graph, &reader, &mut diagnostics);
    let rows = reader.objects.into_iter().map(|(instance, object)| Row {
        instance,
        kind: object.kind(),
        record: object.into_record(),
    });
    let rows = prune(rows.collect(), form, &mut diagnostics);

    let mut header = graph.document.header().clone();
    header.other_entities_mut().clear();
    // What the new file lacks has been reported above.
    header.origin = Origin::default();
    let mut builder = Builder::with_header(header, protocol(&rows, form, &mut diagnostics))?;
    let mut new_ids = HashMap::<Id, Vec<Id>>::default();
    let mut numbered = Vec::with_capacity(rows.len());
    for row in rows {
        let id = builder.reserve(row.kind)?;
        new_ids.entry(row.instance.id()).or_default().push(id);
        numbered.push((id, row));
    }
    // In this order an object is written before those that need its helpers.
    numbered.sort_by_key(|(_, row)| row.kind);
    for (id, mut row) in numbered {
        if !renumber(&mut row.record, &new_ids) {
            leave_out(&mut diagnostics, row.instance, || {
                "its target becomes several objects, and it keeps only the first".to_owned()
            });
        }
        builder.write(row.kind, row.record, Some(id))?;
    }
    Ok(Conversion { editor: builder.finish()?, diagnostics })
}

fn leave_out(found: &mut Diagnostics, instance: Instance<'_>, why: impl FnOnce() -> String) {
    found.report(Code::LEFT_OUT, || instance.locate(Diagnostic::new(Code::LEFT_OUT, why())));
}

/// Removes the objects that the form cannot say, and those that depend on what is not converted.
fn prune<'g>(rows: Vec<Row<'g>>, form: Form, found: &mut Diagnostics) -> Vec<Row<'g>> {
    // For each instance, how many of its objects are still there.
    let mut alive = HashMap::<Id, usize>::default();
    let mut users = HashMap::<Id, Vec<usize>>::default();
    for (place, row) in rows.iter().enumerate() {
        *alive.entry(row.instance.id()).or_default() += 1;
        for id in row.record.references().into_iter().filter_map(Datum::id) {
            users.entry(id).or_default().push(place);
        }
    }
    let mut gone: Vec<_> = users.keys().copied().filter(|id| !alive.contains_key(id)).collect();
    gone.sort_unstable_by_key(|&id| std::cmp::Reverse(id));
    // How many references each object can still lose: all its items but one, if it has several.
    let mut spare: Vec<_> =
        rows.iter().map(|row| Some(items(&row.record).len().saturating_sub(1))).collect();
    let mut remove = |row: &Row<'_>, gone: &mut Vec<Id>| {
        let left = alive.entry(row.instance.id()).or_insert(1);
        *left -= 1;
        gone.extend((*left == 0).then_some(row.instance.id()));
    };
    for (row, spare) in rows.iter().zip(&mut spare) {
        if let Err(cause) = Draft::of(&row.record, Tables::of(form), &|_, _| false) {
            leave_out(found, row.instance, || cause.message().to_owned());
            *spare = None;
            remove(row, &mut gone);
        }
    }
    while let Some(id) = gone.pop() {
        for place in users.remove(&id).unwrap_or_default() {
            let (row, Some(left)) = (&rows[place], spare[place]) else { continue };
            let is_content = row.kind == Kind::Message && !needs(&row.record, id);
            spare[place] = match is_content {
                true => Some(left),
                false => left.checked_sub(1).filter(|_| !needs(&row.record, id)),
            };
            let kind = row.kind;
            leave_out(found, row.instance, || match spare[place] {
                Some(_) => format!("this {kind} loses {id}, which is not converted"),
                None => format!("this {kind} needs {id}, which is not converted"),
            });
            if spare[place].is_none() {
                remove(row, &mut gone);
            }
        }
    }
    rows.into_iter().zip(spare).filter_map(|(row, spare)| spare.map(|_| row)).collect()
}

/// The items of an assignment.
fn items(record: &Record) -> &[Datum] {
    let mut fields = record.layout.fields.iter().zip(&record.fields);
    fields.find(|(field, _)| field.name == "items").map_or(&[], |(_, items)| items)
}

/// Whether `id` is the one value of a field.
fn needs(record: &Record, id: Id) -> bool {
    let mut fields = record.layout.fields.iter().zip(&record.fields);
    fields.any(|(field, data)| {
        field.count != Count::Many && data.iter().any(|it| it.id() == Some(id))
    })
}

/// Gives each reference its new id, and removes the members of sets that have none. Tells
/// whether there was room for all the objects that each instance has become.
fn renumber(record: &mut Record, new_ids: &HashMap<Id, Vec<Id>>) -> bool {
    let mut has_room = true;
    for (field, data) in record.layout.fields.iter().zip(&mut record.fields) {
        for datum in std::mem::take(data) {
            let ids = datum.id().and_then(|id| new_ids.get(&id)).into_iter().flatten();
            match datum {
                Datum::Target(_) => data.extend(ids.map(|&id| Datum::Target(id))),
                Datum::Link(kind, _) => data.extend(ids.map(|&id| Datum::Link(kind, id))),
                Datum::Inner(mut inner) => {
                    let references = inner.references().len();
                    has_room &= renumber(&mut inner, new_ids);
                    data.extend(
                        (inner.references().len() == references).then_some(Datum::Inner(inner)),
                    );
                }
                other => data.push(other),
            }
        }
        if field.count != Count::Many && data.len() > 1 {
            data.truncate(1);
            has_room = false;
        }
    }
    has_room
}

/// The first protocol of the form among those that lack the fewest kinds of these objects.
fn protocol(rows: &[Row<'_>], form: Form, found: &mut Diagnostics) -> Protocol {
    let mut kinds: Vec<_> = rows.iter().map(|row| row.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let lacking = |protocol: Protocol| kinds.iter().filter(move |&&kind| !protocol.declares(kind));
    let candidates = Protocol::ALL.into_iter().filter(|protocol| protocol.form() == form);
    let best = candidates.min_by_key(|&it| lacking(it).count()).expect("each form has a protocol");
    // A referenced item is no kind of its own, and the published ARM is older than it.
    let refers = |row: &Row<'_>| {
        let is_target = |datum: &&Datum| matches!(datum, Datum::Target(_));
        row.kind == Kind::Message && row.record.references().iter().any(is_target)
    };
    let referenced = best == Protocol::Ap239Arm && rows.iter().any(refers);
    let layouts = lacking(best).map(|kind| kind.layout());
    for layout in layouts.chain(referenced.then_some(ReferencedContentItem::LAYOUT)) {
        let message = format!(
            "{} does not declare {}; it is written as its module has it",
            best.schema_name(),
            layout.name
        );
        found.push(Diagnostic::new(Code::UNDECLARED_OBJECT, message));
    }
    best
}
