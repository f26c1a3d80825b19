//! Converts a file from one form to the other, by reading its objects and writing them anew.

mod leftovers;

use foldhash::HashMap;

use self::leftovers::report_left_out;
use super::mapping::Tables;
use super::objects::fields::{Count, Datum, FieldValues, Structured};
use super::objects::{Kind, ReferencedContentItem};
use super::protocol::{Form, Protocol};
use super::read::{Graph, Reader};
use super::write::{Builder, ObjectDraft};
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::syntax::Origin;
use crate::{Editor, Id, Instance, Result};

/// A file that has been converted to another form, with an account of what it lacks. It is made by
/// [`Source::convert`](super::Source::convert).
///
/// ```
/// use part21::Document;
/// use part21::modules::{Form, Source};
///
/// let mim = Document::open("tests/data/dispatch.stp")?;
/// let conversion = Source::new(&mim).convert(Form::Arm)?;
/// assert!(conversion.diagnostics().is_empty());
///
/// let arm = Document::from_vec(conversion.finish()?.to_vec()?)?; // or .save("arm.stp")
/// assert_eq!(arm.instances_of("MESSAGE").count(), 2);
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Debug)]
#[must_use]
pub struct Conversion {
    editor: Editor<'static>,
    diagnostics: Diagnostics,
}

impl Conversion {
    /// Returns what the conversion loses: broken objects, instances that are [left
    /// out](Code::LEFT_OUT), and single values that are [not carried](Code::VALUE_NOT_CARRIED).
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// Returns the editor from which the new file can be saved, unless too much is lost.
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

    /// Returns the editor from which the new file can be saved, whatever is lost.
    pub fn finish_lossy(self) -> Editor<'static> {
        self.editor
    }
}

/// An object that has been read and is to be written. Its values still hold the old file's ids.
struct Pending<'g> {
    instance: Instance<'g>,
    kind: Kind,
    values: FieldValues,
}

/// Whether an object is converted, as far as [`prune`] has found.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    /// It can lose this many more references. An assignment can lose all its items but one.
    Kept { spare_items: usize },
    /// It is not converted.
    Removed,
}

/// Reads every object of a file, drops those that cannot be converted, and writes the rest.
pub(super) fn convert(graph: &Graph<'_>, form: Form) -> Result<Conversion> {
    let reading = Reader::noting_usage(graph).read_all(Kind::ALL);
    let mut diagnostics = reading.diagnostics.clone();
    diagnostics.extend(graph.warnings());
    if !graph.document.is_complete() {
        let message = "the file has errors, so some of its instances were not read";
        diagnostics.push(Diagnostic::new(Code::INCOMPLETE_DOCUMENT, message));
    }
    leftovers::report(graph, &reading, &mut diagnostics);
    let objects = reading.objects.into_iter().map(|(instance, object)| Pending {
        instance,
        kind: object.kind(),
        values: object.into_values(),
    });
    let objects = prune(objects.collect(), form, &mut diagnostics);

    let mut header = graph.document.header().clone();
    header.other_entities_mut().clear();
    // What the new file lacks has been reported above.
    header.origin = Origin::default();
    let mut builder =
        Builder::with_header(header, choose_protocol(&objects, form, &mut diagnostics))?;
    // The ids are given in file order. One instance may become several objects.
    let mut new_ids = HashMap::<Id, Vec<Id>>::default();
    let mut numbered = Vec::with_capacity(objects.len());
    for object in objects {
        let id = builder.reserve(object.kind)?;
        new_ids.entry(object.instance.id()).or_default().push(id);
        numbered.push((id, object));
    }
    // In the order of kinds, an object is written before those that are assigned to its helpers.
    numbered.sort_by_key(|(_, object)| object.kind);
    for (id, mut object) in numbered {
        if !renumber(&mut object.values, &new_ids) {
            report_left_out(&mut diagnostics, object.instance, || {
                "its target becomes several objects, and it keeps only the first".to_owned()
            });
        }
        builder.write(object.kind, object.values, Some(id))?;
    }
    Ok(Conversion { editor: builder.finish()?, diagnostics })
}

/// Removes the objects that the form cannot express, and then, in turn, those that cannot do
/// without something that is not converted.
fn prune<'g>(
    objects: Vec<Pending<'g>>,
    form: Form,
    diagnostics: &mut Diagnostics,
) -> Vec<Pending<'g>> {
    // For each instance, how many of its objects are still to be converted.
    let mut survivors = HashMap::<Id, usize>::default();
    // For each id, the positions of the objects that refer to it. The document's index of users
    // cannot serve, because an object's references are spread over its helpers.
    let mut users = HashMap::<Id, Vec<usize>>::default();
    for (position, object) in objects.iter().enumerate() {
        *survivors.entry(object.instance.id()).or_default() += 1;
        for id in object.values.references().into_iter().filter_map(Datum::id) {
            users.entry(id).or_default().push(position);
        }
    }
    // The ids that are not converted, and whose users have yet to be dealt with.
    let mut lost: Vec<_> = users.keys().copied().filter(|id| !survivors.contains_key(id)).collect();
    lost.sort_unstable_by_key(|&id| std::cmp::Reverse(id));
    let mut fates: Vec<_> = objects
        .iter()
        .map(|object| Fate::Kept { spare_items: items(&object.values).len().saturating_sub(1) })
        .collect();
    let mut remove = |object: &Pending<'_>, lost: &mut Vec<Id>| {
        let id = object.instance.id();
        let left = survivors.entry(id).or_insert(1);
        *left -= 1;
        if *left == 0 {
            lost.push(id);
        }
    };
    for (object, fate) in objects.iter().zip(&mut fates) {
        if let Err(cause) = ObjectDraft::new(&object.values, Tables::of(form), &|_, _| false) {
            report_left_out(diagnostics, object.instance, || cause.message().to_owned());
            *fate = Fate::Removed;
            remove(object, &mut lost);
        }
    }
    while let Some(id) = lost.pop() {
        for position in users.remove(&id).unwrap_or_default() {
            let Fate::Kept { spare_items } = fates[position] else { continue };
            let object = &objects[position];
            let kind = object.kind;
            let fate = match spare_items.checked_sub(1) {
                _ if needs(&object.values, id) => Fate::Removed,
                // A message may lose all its contents.
                _ if kind == Kind::Message => Fate::Kept { spare_items },
                Some(spare_items) => Fate::Kept { spare_items },
                None => Fate::Removed,
            };
            report_left_out(diagnostics, object.instance, || match fate {
                Fate::Kept { .. } => format!("this {kind} loses {id}, which is not converted"),
                Fate::Removed => format!("this {kind} needs {id}, which is not converted"),
            });
            fates[position] = fate;
            if fate == Fate::Removed {
                remove(object, &mut lost);
            }
        }
    }
    let kept = objects.into_iter().zip(fates).filter(|(_, fate)| *fate != Fate::Removed);
    kept.map(|(object, _)| object).collect()
}

/// Returns the items of an assignment. Other objects have none.
fn items(values: &FieldValues) -> &[Datum] {
    values.field_list.position("items").map_or(&[], |position| &values.fields[position])
}

/// Returns whether `id` is the value of a field that holds only one.
fn needs(values: &FieldValues, id: Id) -> bool {
    let mut fields = values.field_list.fields.iter().zip(&values.fields);
    fields.any(|(field, data)| {
        field.count != Count::Many && data.iter().any(|it| it.id() == Some(id))
    })
}

/// Replaces each reference by the new ids of the objects that its instance has become, of which
/// there may be none or several. Returns false if a field had room for only the first of several.
fn renumber(values: &mut FieldValues, new_ids: &HashMap<Id, Vec<Id>>) -> bool {
    let mut has_room = true;
    for (field, data) in values.field_list.fields.iter().zip(&mut values.fields) {
        for datum in std::mem::take(data) {
            let ids = datum.id().and_then(|id| new_ids.get(&id)).into_iter().flatten();
            match datum {
                Datum::Target(_) => data.extend(ids.map(|&id| Datum::Target(id))),
                Datum::Link(kind, _) => data.extend(ids.map(|&id| Datum::Link(kind, id))),
                Datum::Inner(mut inner) => {
                    let references = inner.references().len();
                    has_room &= renumber(&mut inner, new_ids);
                    // An inner struct is dropped if it has lost what it refers to.
                    if inner.references().len() == references {
                        data.push(Datum::Inner(inner));
                    }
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

/// Chooses the first protocol of the form among those that lack the fewest kinds of these objects,
/// and warns of each kind that it lacks.
fn choose_protocol(objects: &[Pending<'_>], form: Form, diagnostics: &mut Diagnostics) -> Protocol {
    let mut kinds: Vec<_> = objects.iter().map(|object| object.kind).collect();
    kinds.sort_unstable();
    kinds.dedup();
    let lacking = |protocol: Protocol| kinds.iter().filter(move |&&kind| !protocol.declares(kind));
    let candidates = Protocol::ALL.into_iter().filter(|protocol| protocol.form() == form);
    let best = candidates.min_by_key(|&it| lacking(it).count()).expect("each form has a protocol");
    // A referenced content item has no `Kind` to ask about. The published ARM is older than it.
    let has_referenced_item = |object: &Pending<'_>| {
        object.kind == Kind::Message && object.values.targets().next().is_some()
    };
    let mut undeclared: Vec<_> = lacking(best).map(|kind| kind.field_list()).collect();
    if best == Protocol::Ap239Arm && objects.iter().any(has_referenced_item) {
        undeclared.push(ReferencedContentItem::FIELD_LIST);
    }
    for field_list in undeclared {
        let message = format!(
            "{} does not declare {}; it is written as its module has it",
            best.schema_name(),
            field_list.name
        );
        diagnostics.push(Diagnostic::new(Code::UNDECLARED_OBJECT, message));
    }
    best
}
