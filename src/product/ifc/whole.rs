//! Finding all that belongs to some objects of a model.
//!
//! The objects that are *taken* are those chosen, and all that is in them. They keep their shapes.
//! Other objects are kept only to make a valid model, such as the storey of a wall, and lose
//! theirs. Then come the *attachments*: relationships, styles and layers that point at something
//! kept. A connection between objects stays only if all its ends do.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::kind::{Kind, Kinds, PLACEMENT, SHAPE};
use super::relations::{Bond, bond_of, ties};
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance};
use crate::product::Belongings;
use crate::product::source::{Source, Targets, node, target, targets, targets_in};
use crate::syntax::Value;

/// Objects in the order in which they were found, so that each run gives the same extract.
type Objects<'a> = IndexSet<Instance<'a>, foldhash::fast::RandomState>;

/// Answers [`crate::product::belongings`] for IFC, where any object can be taken whole. A
/// relationship stands for the objects that it names.
pub(in crate::product) fn belongings<'a>(
    source: Source<'a>,
    chosen: &[Instance<'a>],
) -> Belongings {
    let document = source.document;
    let kinds = Kinds::read(source);
    let relationships = chosen.iter().filter(|&&it| kinds.of(it) == Kind::Relationship);
    let named = relationships.flat_map(|it| it.references()).filter_map(|id| document.get(id));
    let mut objects: Vec<_> = chosen.iter().copied().chain(named).collect();
    objects.retain(|&it| kinds.of(it).is_object());
    let projects = kinds.instances(|kind| kind == Kind::Project);
    if objects.is_empty() {
        return if projects.is_empty() {
            Belongings::NoProducts
        } else {
            Belongings::NothingChosen
        };
    }
    if let [project] = projects[..]
        && objects.contains(&project)
    {
        return Belongings::Marked(vec![true; document.len()]);
    }

    let taken = with_contents(document, &kinds, objects);
    let (attachments, connections) = attachments(document, &kinds, &taken);
    let mut selection =
        Selection { document, kinds, taken, attachments, is_kept: vec![false; document.len()] };
    selection.keep(selection.taken.iter().chain(chosen).copied().collect());
    selection.keep_openings_of_loose_fillings();
    // Units and contexts hang on the project, which an object need not be tied to.
    if !projects.iter().any(|project| selection.is_kept[project.index()]) {
        selection.keep(projects.into_iter().take(1).collect());
    }
    connections.into_iter().for_each(|connection| selection.keep_if_connected(connection));
    Belongings::Marked(selection.is_kept)
}

/// Adds to some objects their parts, contents, openings and fillings, and the members of groups.
fn with_contents<'a>(
    document: &'a Document<'a>,
    kinds: &Kinds<'a>,
    mut pending: Vec<Instance<'a>>,
) -> Objects<'a> {
    let mut below = HashMap::<_, Targets<'a>>::default();
    let mut features = HashMap::<_, Targets<'a>>::default();
    let mut wholes = HashMap::default();
    for bond in [Bond::Part, Bond::Contained, Bond::Feature, Bond::Filling, Bond::Group] {
        for tie in ties(document, bond) {
            let Some(&head) = tie.heads.first() else { continue };
            match bond {
                Bond::Feature => features.entry(head).or_default().extend_from_slice(&tie.members),
                Bond::Part if kinds.of(head) == Kind::Element => {
                    wholes.extend(tie.members.iter().map(|&part| (part, head)));
                }
                _ => {}
            }
            below.entry(head).or_default().extend(tie.members);
        }
    }
    let mut taken = Objects::default();
    let mut parts = pending.clone();
    while let Some(object) = pending.pop() {
        if taken.insert(object) {
            pending.extend(below.remove(&object).into_iter().flatten());
        }
    }
    // The openings of a whole cut its parts too, so they are taken, but without what fills them.
    parts.extend(&taken);
    while let Some(part) = parts.pop() {
        if let Some(whole) = wholes.remove(&part) {
            taken.extend(features.remove(&whole).into_iter().flatten());
            parts.push(whole);
        }
    }
    taken
}

/// Where an attachment names what it is attached to.
#[derive(Clone, Copy)]
enum Subject {
    /// This parameter has one subject, or a list that keeps only those that are kept.
    At(usize),
    /// The first parameter that is a reference, which differs between the editions.
    FirstReference,
    /// Each member of a list. A grid keeps all its axes.
    AnyMember,
}

fn subject_of(keyword: &str) -> Option<Subject> {
    if let Some((bond, members)) = bond_of(keyword) {
        // A door does not bring its wall.
        return (bond != Bond::Filling).then_some(Subject::At(members));
    }
    let name = keyword.strip_prefix("IFC")?;
    Some(Subject::At(match name {
        "STYLEDITEM" | "INDEXEDCOLOURMAP" => 0,
        "MAPCONVERSION" | "MAPCONVERSIONSCALED" | "RIGIDOPERATION" => 0,
        "INDEXEDTRIANGLETEXTUREMAP" | "INDEXEDPOLYGONALTEXTUREMAP" => 1,
        "MATERIALCLASSIFICATIONRELATIONSHIP" | "WELLKNOWNTEXT" => 1,
        "PRESENTATIONLAYERASSIGNMENT" | "PRESENTATIONLAYERWITHSTYLE" => 2,
        "TEXTUREMAP" | "MATERIALRELATIONSHIP" | "RESOURCEAPPROVALRELATIONSHIP" => 2,
        "MATERIALDEFINITIONREPRESENTATION" | "DOCUMENTINFORMATION" => 3,
        "EXTERNALREFERENCERELATIONSHIP" | "RESOURCECONSTRAINTRELATIONSHIP" => 3,
        "SHAPEASPECT" | "RELDEFINESBYTEMPLATE" => 4,
        "RELDECLARES" => 5,
        "GEOMETRICREPRESENTATIONSUBCONTEXT" => 6,
        "GRID" => return Some(Subject::AnyMember),
        "FUELPROPERTIES" | "WATERPROPERTIES" | "PRODUCTSOFCOMBUSTIONPROPERTIES" => 0,
        _ if name.starts_with("RELASSOCIATES") => 4,
        _ if name.ends_with("MATERIALPROPERTIES") || name.ends_with("PROFILEPROPERTIES") => {
            return Some(Subject::FirstReference);
        }
        _ => return None,
    }))
}

/// Returns the attachments of each instance, and the relationships that are connections instead.
fn attachments<'a>(
    document: &'a Document<'a>,
    kinds: &Kinds<'a>,
    taken: &Objects<'a>,
) -> (Lists, Vec<Instance<'a>>) {
    let mut pairs = Vec::<(Node, Node)>::new();
    let mut connections = Vec::new();
    for (keyword, instances) in document.instances_by_keyword() {
        let Some(subject) = subject_of(keyword) else {
            connections.extend(instances.take_while(|&it| kinds.of(it) == Kind::Relationship));
            continue;
        };
        for attachment in instances {
            let mut params = attachment.params().into_iter().flatten();
            let subjects = match subject {
                Subject::At(index) => targets(attachment, index),
                Subject::FirstReference => {
                    let first = params.find(|it| matches!(it, Value::Reference(_)));
                    targets_in(document, first.unwrap_or(Value::Unset))
                }
                Subject::AnyMember => {
                    let lists = params.filter(|it| matches!(it, Value::List(_)));
                    lists.flat_map(|list| targets_in(document, list)).collect()
                }
            };
            pairs.extend(subjects.into_iter().map(|subject| (node(subject), node(attachment))));
        }
    }
    // Before IFC4 each placement must place a product. A door is placed relative to its opening,
    // and that relative to its wall, so those two come along.
    let is_ifc2 = |schema: &String| schema.trim().to_ascii_uppercase().starts_with("IFC2");
    if document.header().schemas().iter().any(is_ifc2) {
        let products = kinds.instances(Kind::is_product);
        let in_turn = taken.iter().filter(|&&it| kinds.of(it).is_product()).chain(&products);
        let mut placed = HashSet::default();
        for &product in in_turn {
            if let Some(placement) = target(product, PLACEMENT).filter(|&it| placed.insert(it)) {
                pairs.push((node(placement), node(product)));
            }
        }
    }
    (Lists::grouped(document.len(), pairs.iter().copied()), connections)
}

/// The instances that are kept so far.
struct Selection<'a> {
    document: &'a Document<'a>,
    kinds: Kinds<'a>,
    taken: Objects<'a>,
    attachments: Lists,
    is_kept: Vec<bool>,
}

impl<'a> Selection<'a> {
    /// Keeps some instances, all that they need, and all that is attached to any of that.
    fn keep(&mut self, mut pending: Vec<Instance<'a>>) {
        let document = self.document;
        // An attachment waits until nothing else does, in case something needs it whole.
        let mut attached = Vec::new();
        loop {
            let is_attached = pending.is_empty();
            let waiting = || attached.pop().map(|it: Node| document.at(it as usize));
            let Some(instance) = pending.pop().or_else(waiting) else { return };
            if std::mem::replace(&mut self.is_kept[instance.index()], true) {
                continue;
            }
            attached.extend_from_slice(self.attachments.of(node(instance)));
            let skipped = match instance.keyword().filter(|_| is_attached).and_then(subject_of) {
                Some(Subject::At(subjects)) => Some(subjects),
                _ if self.kinds.of(instance).is_product() && !self.taken.contains(&instance) => {
                    Some(SHAPE)
                }
                _ => None,
            };
            match skipped.zip(instance.params()) {
                Some((skipped, params)) => {
                    let others = params.iter().enumerate().filter(|&(index, _)| index != skipped);
                    pending.extend(others.flat_map(|(_, value)| targets_in(document, value)));
                }
                None => pending.extend(instance.references().filter_map(|id| document.get(id))),
            }
        }
    }

    /// A door that stands in no storey is tied to the building only by the opening that it fills.
    fn keep_openings_of_loose_fillings(&mut self) {
        let gives_a_place = |&attachment: &Node| {
            let bond = self.document.at(attachment as usize).keyword().and_then(bond_of);
            matches!(bond, Some((Bond::Part | Bond::Contained, _)))
        };
        let is_loose = |&filling: &Instance<'a>| {
            self.taken.contains(&filling)
                && !self.attachments.of(node(filling)).iter().any(gives_a_place)
        };
        let loose =
            ties(self.document, Bond::Filling).filter(|tie| tie.members.iter().any(is_loose));
        self.keep(loose.map(|tie| tie.relationship).collect());
    }

    /// Keeps a connection if each of its parameters that names objects names one that is kept. It
    /// brings its geometry, but no object and no other relationship.
    fn keep_if_connected(&mut self, connection: Instance<'a>) {
        let mut resources = Vec::new();
        let mut has_ends = false;
        for value in connection.params().into_iter().flatten() {
            let named = targets_in(self.document, value);
            let mut ends = named.iter().filter(|&&it| self.kinds.of(it).is_object()).peekable();
            if ends.peek().is_some() {
                if !ends.any(|end| self.is_kept[end.index()]) {
                    return;
                }
                has_ends = true;
            }
            resources.extend(named.into_iter().filter(|&it| self.kinds.of(it) == Kind::Resource));
        }
        if has_ends {
            self.is_kept[connection.index()] = true;
            self.keep(resources);
        }
    }
}
