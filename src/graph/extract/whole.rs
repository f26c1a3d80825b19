//! Taking a product whole.
//!
//! Shapes, colours and properties point at their product, not the other way, and no schema is at
//! hand to list them. So the file is divided: what belongs to other products is barred, and
//! whatever else points at the product's own instances comes along.

use foldhash::{HashMap, HashSet};

use super::needs::{Countdown, needs};
use super::role::{DESCRIPTIONS, Role, roles};
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance, reference_lists};
use crate::graph::assembly::Structure;

/// A later mark may replace an earlier one, but not the other way round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    Free,
    /// It belongs to another product, or cannot do without something that does.
    Barred,
    /// It is kept, but its users are no concern of ours.
    Borrowed,
    Owned,
}

/// The products and definitions that `chosen` stands for, with all their components.
pub(super) fn with_components<'a>(
    structure: &Structure<'a>,
    chosen: &[Instance<'a>],
) -> Vec<Instance<'a>> {
    let is_chosen: HashSet<_> = chosen.iter().map(|instance| instance.id()).collect();
    let versions = chosen.iter().filter(|&&it| structure.is_version(it));
    let versions: HashSet<_> = versions.map(|it| it.id()).collect();
    let mut children = HashMap::<_, Vec<_>>::default();
    structure.usages.iter().for_each(|it| children.entry(it.parent).or_default().push(it.child));
    let mut pending = Vec::new();
    for (index, (definition, product)) in structure.definitions.iter().enumerate() {
        if is_chosen.contains(&definition.id())
            || is_chosen.contains(&product.id())
            || definition.references().any(|id| versions.contains(&id))
        {
            pending.push(index);
        }
    }
    let mut found: Vec<_> = chosen.iter().copied().filter(|it| it.is("PRODUCT")).collect();
    while let Some(index) = pending.pop() {
        found.extend(structure.definitions.get_index(index).into_iter().flat_map(|(a, b)| [a, b]));
        pending.extend(children.remove(&index).unwrap_or_default());
    }
    found
}

/// For each instance, whether it goes with `ours`, which are products and definitions.
pub(super) fn select<'a>(
    document: &'a Document<'a>,
    structure: &Structure<'a>,
    ours: &[Instance<'a>],
) -> Vec<bool> {
    let node = |instance: Instance<'_>| instance.index() as Node;
    let references = reference_lists(document);
    let users = references.reversed(|user, _| user);
    let mut division = Division::new(document, &references, &users);
    let ours: Vec<_> = ours.iter().copied().map(node).collect();
    ours.iter().for_each(|&it| division.keep(it));

    // The surest claims come first, for each side in turn. What both sides use is ours.
    let definitions = structure.definitions.iter().flat_map(|(&a, &b)| [a, b]);
    definitions.chain(document.instances_of("PRODUCT")).for_each(|it| division.bar(node(it)));
    division.bar_dependents();
    division.keep_dependents(ours);
    division.bar_shapes();
    division.keep_users(|role| role == Role::ShapeLink);
    division.bar_contents();
    division.keep_users(|_| true);
    division.keep_descriptions();
    division.marks.iter().map(|&mark| mark >= Mark::Borrowed).collect()
}

struct Division<'a> {
    document: &'a Document<'a>,
    references: &'a Lists,
    users: &'a Lists,
    roles: Vec<Role>,
    marks: Vec<Mark>,
    owned: Vec<Node>,
    barred: Vec<Node>,
    /// How many of `barred` have had their dependents barred.
    settled: usize,
    countdown: Countdown,
}

impl<'a> Division<'a> {
    fn new(document: &'a Document<'a>, references: &'a Lists, users: &'a Lists) -> Self {
        Self {
            document,
            references,
            users,
            roles: roles(document),
            marks: vec![Mark::Free; document.len()],
            owned: Vec::new(),
            barred: Vec::new(),
            settled: 0,
            countdown: Countdown::default(),
        }
    }

    fn mark(&self, node: Node) -> Mark {
        self.marks[node as usize]
    }

    fn role(&self, node: Node) -> Role {
        self.roles[node as usize]
    }

    /// Keeps an instance and what it needs.
    fn keep(&mut self, node: Node) {
        let mut pending = vec![(node, Mark::Owned)];
        while let Some((node, mut mark)) = pending.pop() {
            if self.mark(node) < mark && self.role(node) == Role::Common {
                mark = Mark::Borrowed;
            }
            if self.mark(node) >= mark {
                continue;
            }
            self.marks[node as usize] = mark;
            self.owned.extend((mark == Mark::Owned).then_some(node));
            let targets = self.references.of(node);
            if targets.iter().all(|&target| self.mark(target) != Mark::Barred) {
                pending.extend(targets.iter().map(|&target| (target, mark)));
                continue;
            }
            for need in needs(self.document.at(node as usize)) {
                pending.extend(self.wanted(&need).map(|target| (target, mark)));
            }
        }
    }

    /// Of a list that is shared with other products, only enough is taken not to leave it empty.
    fn wanted(&self, need: &[Node]) -> impl Iterator<Item = Node> {
        let has = |mark| need.iter().any(|&member| self.mark(member) == mark);
        let wanted: &[_] = if !has(Mark::Barred) {
            &[Mark::Free, Mark::Borrowed]
        } else if has(Mark::Owned) || has(Mark::Borrowed) {
            &[]
        } else if has(Mark::Free) {
            &[Mark::Free]
        } else {
            &[Mark::Barred]
        };
        need.iter().copied().filter(|&member| wanted.contains(&self.mark(member)))
    }

    /// Keeps all that leads to `found` by references, unless it is barred.
    fn keep_dependents(&mut self, mut found: Vec<Node>) {
        let mut seen: HashSet<_> = found.iter().copied().collect();
        let mut next = 0;
        while let Some(&node) = found.get(next) {
            self.keep(node);
            let users = self.users.of(node).iter().copied();
            found.extend(users.filter(|&it| self.mark(it) != Mark::Barred && seen.insert(it)));
            next += 1;
        }
    }

    /// Keeps the free users of what is owned, and then theirs.
    fn keep_users(&mut self, has_role: impl Fn(Role) -> bool) {
        let mut seen = HashSet::default();
        let mut next = 0;
        while let Some(&node) = self.owned.get(next) {
            for &user in self.users.of(node) {
                if self.mark(user) == Mark::Free && seen.insert(user) && has_role(self.role(user)) {
                    self.keep(user);
                }
            }
            next += 1;
        }
    }

    /// These describe things that several products share, so ownership does not find them.
    fn keep_descriptions(&mut self) {
        for (keyword, index) in DESCRIPTIONS {
            for description in self.document.instances_of(keyword) {
                let subject = description.get::<Instance<'_>>(index);
                if subject.is_ok_and(|it| self.marks[it.index()] >= Mark::Borrowed) {
                    self.keep(description.index() as Node);
                }
            }
        }
    }

    fn bar(&mut self, node: Node) {
        if self.mark(node) == Mark::Free {
            self.marks[node as usize] = Mark::Barred;
            self.barred.push(node);
        }
    }

    /// Bars all that cannot do without something barred.
    fn bar_dependents(&mut self) {
        while let Some(&node) = self.barred.get(self.settled) {
            for &user in self.users.of(node) {
                if self.mark(user) == Mark::Free
                    && self.countdown.rule_out(self.document, user, node)
                {
                    self.bar(user);
                }
            }
            self.settled += 1;
        }
    }

    /// Bars the main representations of the other products, so that no link leads into them.
    fn bar_shapes(&mut self) {
        for place in 0..self.barred.len() {
            let node = self.barred[place];
            if self.role(node) == Role::ShapeDefinition {
                self.references.of(node).iter().for_each(|&target| self.bar(target));
            }
        }
        self.bar_dependents();
    }

    /// Bars what the other products are made of, and the representations that are linked to it.
    fn bar_contents(&mut self) {
        let mut pending = self.barred.clone();
        while !pending.is_empty() {
            while let Some(node) = pending.pop() {
                for &target in self.references.of(node) {
                    if self.mark(target) == Mark::Free && self.role(target) < Role::Styling {
                        self.bar(target);
                        pending.extend((self.references.len_of(target) > 0).then_some(target));
                    }
                }
            }
            let before = self.barred.len();
            self.bar_dependents();
            pending.extend_from_slice(&self.barred[before..]);
            pending.retain(|&node| matches!(self.role(node), Role::ShapeLink | Role::Placement));
        }
    }
}
