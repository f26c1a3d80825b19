//! Which product each instance of a STEP file belongs to.

use std::borrow::Cow;

use super::attributes as at;
use super::role::{Role, roles};
use super::structure::{INDIRECT_USAGES, USAGES};
use crate::document::Instance;
use crate::document::lists::Node;
use crate::product::keywords::ByKeyword;
use crate::product::owners::{Claims, Ownership};
use crate::product::source::{Source, is_blank, node};

const VERSIONS: [&str; 2] =
    ["PRODUCT_DEFINITION_FORMATION", "PRODUCT_DEFINITION_FORMATION_WITH_SPECIFIED_SOURCE"];

/// Returns the products, some of them more than once. Without a schema, a subtype is recognized by
/// having a version.
pub(in crate::product) fn products(source: Source<'_>) -> Vec<Instance<'_>> {
    let versions = source.instances_of(&VERSIONS).into_iter();
    let mut products = source.instances_of(&["PRODUCT"]);
    products.extend(versions.flat_map(|version| source.targets(version, at::VERSION_PRODUCT)));
    products
}

/// Returns the name of a product, or its id if the name is blank.
pub(in crate::product) fn owner_name<'a>(
    source: Source<'a>,
    product: Instance<'a>,
) -> Cow<'a, str> {
    let name = source.text(product, at::PRODUCT_NAME);
    if is_blank(&name) { source.text(product, at::PRODUCT_ID) } else { name }
}

pub(in crate::product) fn ownership(source: Source<'_>) -> Ownership {
    let document = source.document;
    let roles = roles(document);
    let mut frames = ByKeyword::new(document, is_part_of_a_frame);
    let mut claims = Claims::new(document, |it| roles[it.index()] == Role::Common || frames.of(it));

    // First comes all that leads to a product: definitions, usages, properties and tolerances.
    for product in products(source) {
        claims.add_owner(node(product));
    }
    // A usage, and with it the component's placement, belongs to the assembly alone.
    let usages = [&USAGES[..], &INDIRECT_USAGES, &["MAKE_FROM_USAGE_OPTION"]].concat();
    for usage in source.instances_of(&usages) {
        for parent in source.targets(usage, at::USAGE_PARENT) {
            claims.attach(node(usage), node(parent));
        }
    }
    claims.attach_users(0, |_| true);

    // Then come the shapes. Placements and annotations of other products refer to them too, and
    // must not become their owners.
    let first_shape = claims.claimed().len();
    attach_shapes(source, &mut claims);
    attach_linked_shapes(&mut claims, &roles, first_shape);
    claims.attach_users(first_shape, |user| {
        source.is(document.at(user as usize), "REPRESENTATION_MAP")
    });
    claims.hold_for_good(first_shape);

    for styled in document.instances().filter(|it| roles[it.index()] == Role::Styling) {
        for item in source.targets(styled, at::STYLED) {
            if claims.is_claimed(node(item)) {
                claims.attach(node(styled), node(item));
            }
        }
    }
    claims.finish(None)
}

/// Some exporters write each point, direction and frame only once for the whole file.
fn is_part_of_a_frame(keyword: &str) -> bool {
    matches!(keyword, "CARTESIAN_POINT" | "DIRECTION") || keyword.starts_with("AXIS2_PLACEMENT")
}

/// Attaches the representation of each product's shape to what says that it is that.
fn attach_shapes(source: Source<'_>, claims: &mut Claims) {
    for link in source.instances_of(&["SHAPE_DEFINITION_REPRESENTATION"]) {
        let properties = source.targets(link, at::REPRESENTED_PROPERTY);
        let is_whole_shape = properties.iter().any(|&it| source.is(it, "PRODUCT_DEFINITION_SHAPE"));
        if is_whole_shape && claims.is_claimed(node(link)) {
            for representation in source.targets(link, at::USED_REPRESENTATION) {
                claims.attach(node(representation), node(link));
            }
        }
    }
}

/// Attaches the representations that are linked to the shapes, which are those from position
/// `first` in [`Claims::claimed`]. Each goes with the shapes that are the fewest links away.
fn attach_linked_shapes(claims: &mut Claims, roles: &[Role], mut first: usize) {
    while first < claims.claimed().len() {
        let first_link = claims.claimed().len();
        claims.attach_users(first, |user| roles[user as usize] == Role::ShapeLink);
        first = claims.claimed().len();
        let mut far_ends = Vec::<(Node, Node)>::new();
        for &link in &claims.claimed()[first_link..] {
            let unclaimed = claims.targets(link).iter().filter(|&&end| !claims.is_claimed(end));
            far_ends.extend(unclaimed.map(|&end| (end, link)));
        }
        for (end, link) in far_ends {
            claims.attach(end, link);
        }
    }
}
