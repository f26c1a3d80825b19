//! Which element each instance of an IFC model belongs to.

use std::borrow::Cow;

use super::kind::{GLOBAL_ID, Kind, Kinds, NAME};
use super::relations::{Bond, ties};
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::product::keywords::ByKeyword;
use crate::product::owners::{Claims, Ownership};
use crate::product::source::{Source, is_blank, node, parameter, text};

/// Returns the elements, types, groups and all other objects.
pub(in crate::product) fn objects(source: Source<'_>) -> Vec<Instance<'_>> {
    Kinds::read(source).instances(Kind::is_object)
}

/// Returns the name of an object, or its `GlobalId` if the name is blank.
pub(in crate::product) fn owner_name(object: Instance<'_>) -> Cow<'_, str> {
    let name = text(parameter(object, NAME));
    if is_blank(&name) { text(parameter(object, GLOBAL_ID)) } else { name }
}

pub(in crate::product) fn ownership(source: Source<'_>) -> Ownership {
    let document = source.document;
    let kinds = Kinds::read(source);
    let mut common = ByKeyword::new(document, is_common);
    let mut claims = Claims::new(document, |it| kinds.of(it) == Kind::Resource && common.of(it));

    for object in kinds.instances(Kind::is_in_tree) {
        claims.add_owner(node(object));
    }
    attach_dependent_objects(document, &kinds, &mut claims);
    attach_relationships(document, &kinds, &mut claims);
    attach_placements(document, &kinds, &mut claims);
    let project = kinds.instances(|kind| kind == Kind::Project).first().copied().map(node);
    if let Some(project) = project {
        attach_settings(document, &kinds, &mut claims, project);
    }
    claims.finish(project)
}

/// Whether unrelated elements tend to share the instances of a resource.
fn is_common(keyword: &str) -> bool {
    let ends = ["CONTEXT", "UNIT", "STYLE", "STYLEASSIGNMENT"];
    matches!(keyword, "IFCOWNERHISTORY" | "IFCCARTESIANPOINT" | "IFCDIRECTION")
        || keyword.starts_with("IFCAXIS2PLACEMENT")
        || ends.iter().any(|end| keyword.ends_with(end))
}

/// Attaches openings and ports to their elements, and types to the objects that have them. Any that
/// are left over own themselves.
fn attach_dependent_objects<'a>(
    document: &'a Document<'a>,
    kinds: &Kinds<'a>,
    claims: &mut Claims,
) {
    for tie in ties(document, Bond::Feature).chain(ties(document, Bond::Part)) {
        let Some(&element) = tie.heads.first() else { continue };
        for &member in &tie.members {
            if matches!(kinds.of(member), Kind::Feature | Kind::Port) {
                claims.attach(node(member), node(element));
            }
        }
    }
    for tie in ties(document, Bond::Type).filter(|tie| !tie.members.is_empty()) {
        for &head in &tie.heads {
            claims.attach(node(head), node(tie.relationship));
        }
    }
    for object in kinds.instances(|kind| matches!(kind, Kind::Feature | Kind::Port | Kind::Type)) {
        claims.add_owner(node(object));
    }
}

/// Attaches each relationship to the objects that it says something about.
fn attach_relationships<'a>(document: &'a Document<'a>, kinds: &Kinds<'a>, claims: &mut Claims) {
    for bond in [Bond::Part, Bond::Contained, Bond::Type, Bond::Group] {
        for tie in ties(document, bond) {
            let is_about_head = matches!(bond, Bond::Part | Bond::Contained);
            for object in if is_about_head { tie.heads } else { tie.members } {
                claims.attach(node(tie.relationship), node(object));
            }
        }
    }
    for relationship in kinds.instances(|kind| kind == Kind::Relationship) {
        if !claims.is_claimed(node(relationship)) {
            let targets = relationship.references().filter_map(|id| document.get(id));
            for object in targets.filter(|&it| kinds.of(it).is_object()) {
                claims.attach(node(relationship), node(object));
            }
        }
    }
}

/// Attaches each placement to its product, and each axis to its grid. Otherwise they would belong
/// to all that is placed relative to them.
fn attach_placements<'a>(document: &'a Document<'a>, kinds: &Kinds<'a>, claims: &mut Claims) {
    let mut places_others =
        ByKeyword::new(document, |it| it.ends_with("PLACEMENT") || it == "IFCGRIDAXIS");
    for product in kinds.instances(Kind::is_product) {
        let targets = product.references().filter_map(|id| document.get(id));
        for placement in targets.filter(|&it| places_others.of(it)) {
            claims.attach(node(placement), node(product));
        }
    }
}

/// Attaches to the project what holds for the whole model, although each element refers to it.
fn attach_settings<'a>(
    document: &'a Document<'a>,
    kinds: &Kinds<'a>,
    claims: &mut Claims,
    project: Node,
) {
    const SETTINGS: [&str; 4] = [
        "IFCGEOMETRICREPRESENTATIONCONTEXT",
        "IFCGEOMETRICREPRESENTATIONSUBCONTEXT",
        "IFCAPPLICATION",
        "IFCPERSONANDORGANIZATION",
    ];
    let settings = SETTINGS.iter().flat_map(|keyword| document.instances_of(keyword));
    let mut settings: Vec<_> = settings.map(node).collect();
    for assignment in document.instances_of("IFCUNITASSIGNMENT") {
        settings.extend(claims.targets(node(assignment)));
    }
    // A history that is written for one object stays with it.
    for history in document.instances_of("IFCOWNERHISTORY").map(node) {
        let users = claims.users(history).iter().map(|&user| document.at(user as usize));
        if users.filter(|&user| kinds.of(user).is_object()).count() > 1 {
            settings.push(history);
        }
    }
    for setting in settings {
        claims.attach(setting, project);
    }
}
