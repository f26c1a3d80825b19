//! The relationships by which objects belong to something.

use crate::document::{Document, Instance};
use crate::product::source::{Targets, targets_in};
use crate::syntax::Value;

/// What a relationship makes of its members.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Bond {
    /// They are parts or ports of a whole.
    Part,
    /// They stand in a storey, a space or the like.
    Contained,
    /// They are openings in an element, or other changes to its shape.
    Feature,
    /// They fill an opening.
    Filling,
    Group,
    Type,
    Material,
    Properties,
}

/// Each relationship with its bond, the position of what the members belong to, and their own.
const RELATIONSHIPS: [(&str, Bond, usize, usize); 14] = [
    ("IFCRELAGGREGATES", Bond::Part, 4, 5),
    ("IFCRELNESTS", Bond::Part, 4, 5),
    ("IFCRELCONNECTSPORTTOELEMENT", Bond::Part, 5, 4),
    ("IFCRELCONTAINEDINSPATIALSTRUCTURE", Bond::Contained, 5, 4),
    ("IFCRELVOIDSELEMENT", Bond::Feature, 4, 5),
    ("IFCRELPROJECTSELEMENT", Bond::Feature, 4, 5),
    ("IFCRELADHERESTOELEMENT", Bond::Feature, 4, 5),
    ("IFCRELFILLSELEMENT", Bond::Filling, 4, 5),
    ("IFCRELASSIGNSTOGROUP", Bond::Group, 6, 4),
    ("IFCRELASSIGNSTOGROUPBYFACTOR", Bond::Group, 6, 4),
    ("IFCRELDEFINESBYTYPE", Bond::Type, 5, 4),
    ("IFCRELASSOCIATESMATERIAL", Bond::Material, 5, 4),
    ("IFCRELDEFINESBYPROPERTIES", Bond::Properties, 5, 4),
    ("IFCRELOVERRIDESPROPERTIES", Bond::Properties, 5, 4),
];

/// One relationship, read.
pub(super) struct Tie<'a> {
    pub(super) relationship: Instance<'a>,
    /// The whole, container, type, material or property set. Only property sets come in lists.
    pub(super) heads: Targets<'a>,
    pub(super) members: Targets<'a>,
}

/// Returns the relationships that make one bond.
pub(super) fn ties<'a>(document: &'a Document<'a>, bond: Bond) -> impl Iterator<Item = Tie<'a>> {
    let rows = RELATIONSHIPS.iter().filter(move |row| row.1 == bond);
    rows.flat_map(move |&(keyword, _, head, members)| {
        document.instances_of(keyword).map(move |relationship| {
            // One pass over the record finds both parameters.
            let mut values = [Value::Unset; 2];
            for (index, value) in relationship.params().into_iter().flatten().enumerate() {
                if index == head || index == members {
                    values[usize::from(index == members)] = value;
                }
            }
            let [heads, members] = values.map(|value| targets_in(document, value));
            Tie { relationship, heads, members }
        })
    })
}

/// Returns the bond that a keyword makes, and the position of its members.
pub(super) fn bond_of(keyword: &str) -> Option<(Bond, usize)> {
    RELATIONSHIPS.iter().find(|row| row.0 == keyword).map(|&(_, bond, _, members)| (bond, members))
}
