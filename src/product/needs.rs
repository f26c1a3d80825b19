//! Which references an instance can do without.
//!
//! A list of references, such as the members of a layer, still makes sense with fewer members, as
//! long as one is left. Every other reference is indispensable.

use foldhash::HashMap;
use smallvec::SmallVec;

use crate::diagnostic::Id;
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::syntax::{List, Value};

/// Instances of which a user needs at least one: the members of a list, or a single reference.
pub(super) type Need = SmallVec<[Node; 2]>;

/// Returns the needs of an instance. References to ids that no instance has are left out.
pub(super) fn needs(instance: Instance<'_>) -> Vec<Need> {
    let node = |id: Id| instance.document().index_of(id).map(|index| index as Node);
    let mut needs = Vec::new();
    for value in instance.parts().flat_map(|part| part.params()) {
        match value.untyped() {
            Value::List(list) if is_collection(list) => {
                needs.push(list.references().filter_map(node).collect());
            }
            Value::List(list) => {
                needs.extend(list.references().filter_map(node).map(|it| Need::from_elem(it, 1)));
            }
            Value::Reference(id) => needs.push(node(id).into_iter().collect()),
            _ => {}
        }
    }
    needs
}

/// Whether members can be taken out of a list. If it holds anything but references, such as the
/// rows of a table, their positions may matter.
fn is_collection(list: List<'_>) -> bool {
    list.iter().all(|member| matches!(member, Value::Reference(_)))
}

/// Finds out when a user has lost all members of one of its needs. It counts them down as they are
/// ruled out, so that a long list is read only once.
#[derive(Default)]
pub(super) struct Countdown {
    /// For each user met so far and each of its targets, the numbers of the needs that have it.
    users: HashMap<Node, HashMap<Node, SmallVec<[usize; 1]>>>,
    /// For each need, by its number, how many members are not ruled out yet.
    members_left: Vec<usize>,
}

impl Countdown {
    /// Rules out `target` for `user`, and returns whether that leaves a need unmet.
    pub(super) fn rule_out(&mut self, document: &Document<'_>, user: Node, target: Node) -> bool {
        let needs_by_member = self.users.entry(user).or_insert_with(|| {
            let mut by_member = HashMap::<_, SmallVec<_>>::default();
            for need in needs(document.at(user as usize)) {
                let number = self.members_left.len();
                self.members_left.push(need.len());
                for member in need {
                    by_member.entry(member).or_default().push(number);
                }
            }
            by_member
        });
        let is_unmet = needs_by_member.remove(&target).into_iter().flatten().any(|need| {
            self.members_left[need] -= 1;
            self.members_left[need] == 0
        });
        if is_unmet {
            self.users.remove(&user);
        }
        is_unmet
    }
}
