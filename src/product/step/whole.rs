//! Finding all that belongs to a product.
//!
//! Shapes, colours and properties refer to their product, not the other way round, and no schema is
//! at hand to list them. Following users blindly would take the whole file, because products share
//! points, layers and contexts. So the file is divided: what belongs to other products is barred,
//! and whatever else refers to the product's own instances comes along.

use foldhash::{HashMap, HashSet};

use super::attributes as at;
use super::materials::stocks;
use super::role::{DESCRIPTIONS, Role, roles};
use super::single_body::SingleBodies;
use super::structure::Structure;
use crate::document::lists::{Lists, Node};
use crate::document::{Document, Instance};
use crate::product::Belongings;
use crate::product::needs::{Countdown, needs};
use crate::product::source::{Source, node};

/// Answers [`crate::product::belongings`] for STEP, where a product, a version or a definition
/// stands for a product.
pub(in crate::product) fn belongings<'a>(
    source: Source<'a>,
    chosen: &[Instance<'a>],
) -> Belongings {
    let document = source.document;
    let structure = Structure::read(source);
    let mut definitions = structure.with_components(chosen);
    let single = SingleBodies::find(&structure, chosen, &definitions);
    definitions.extend(&single.definitions);
    let parts: HashSet<_> = definitions.iter().copied().collect();
    definitions
        .extend(stocks(&structure).filter(|it| parts.contains(&it.0)).map(|(_, stock)| stock));
    let mut ours = products_and_definitions(&structure, definitions, chosen);
    if ours.is_empty() {
        let has_parts = structure.definitions().len() > 0;
        return if has_parts { Belongings::NothingChosen } else { Belongings::NoProducts };
    }
    let all = structure.definitions().flat_map(|(definition, product)| [definition, product]);
    let all: Vec<_> = all.chain(source.instances_of(&["PRODUCT"])).map(node).collect();
    let references = document.reference_lists();
    let users = references.reversed(|user, _| user);
    let divide = |ours| Division::new(document, &references, &users).divide(ours, &all, &single);
    let mut is_kept = divide(ours.clone());

    // A document may be a product too. Only now is it known which documents govern ours.
    let mut documents = Vec::new();
    for link in source.instances_of(&["DOCUMENT_PRODUCT_EQUIVALENCE"]) {
        if is_kept[link.index()]
            && let Ok(subject) = source.get(link, at::EQUIVALENT_PRODUCT)
        {
            let product = source.get::<Instance<'a>>(subject, at::VERSION_PRODUCT).ok();
            documents.extend([subject].into_iter().chain(product));
        }
    }
    if !documents.is_empty() {
        let definitions = structure.with_components(&documents);
        ours.extend(products_and_definitions(&structure, definitions, &documents));
        is_kept = divide(ours);
    }
    Belongings::Marked(is_kept)
}

/// Returns some definitions with their products, and those of `others` that are products.
fn products_and_definitions<'a>(
    structure: &Structure<'a>,
    definitions: Vec<usize>,
    others: &[Instance<'a>],
) -> Vec<Node> {
    let pairs = definitions.into_iter().map(|number| structure.definition(number));
    let products = others.iter().copied().filter(|&it| structure.source().is(it, "PRODUCT"));
    pairs
        .flat_map(|(definition, product)| [definition, product])
        .chain(products)
        .map(node)
        .collect()
}

/// What has been decided about an instance. A mark can only be replaced by a later one of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Mark {
    /// Nobody has claimed it yet.
    Free,
    /// It belongs to another product, or cannot do without something that does.
    Barred,
    /// It is kept, but any product may use it, so its users do not come along.
    Borrowed,
    /// It is kept, and its users may come along.
    Owned,
}

impl Mark {
    fn is_kept(self) -> bool {
        matches!(self, Self::Borrowed | Self::Owned)
    }
}

/// A file that is being divided between our products and all others.
struct Division<'a> {
    document: &'a Document<'a>,
    references: &'a Lists,
    users: &'a Lists,
    roles: Vec<Role>,
    marks: Vec<Mark>,
    /// The instances that were marked as owned, in that order.
    owned: Vec<Node>,
    /// The instances that were marked as barred, in that order.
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

    /// Tells for each instance whether it goes with `ours`, which are some of `all` products and
    /// definitions.
    ///
    /// Our products and the others take turns to claim instances, the surest claims first. What
    /// both use is ours, since nothing that is kept can be barred.
    fn divide(mut self, ours: Vec<Node>, all: &[Node], single: &SingleBodies<'_>) -> Vec<bool> {
        // First come the products and definitions themselves, and what describes them.
        ours.iter().for_each(|&product_or_definition| self.keep(product_or_definition));
        single.left_out.iter().for_each(|&instance| self.bar(node(instance)));
        single.taken.iter().for_each(|&instance| self.keep(node(instance)));
        self.bar_with_contents(single.other_bodies.iter().copied().map(node).collect());
        all.iter().for_each(|&product_or_definition| self.bar(product_or_definition));
        self.bar_dependents();
        self.keep_dependents(ours);
        // The standard that governs a part's tolerances, for one, is assigned to its context.
        self.keep_in_contexts(Role::Assignment, |_, _| true);

        // Then come the representations.
        self.bar_shapes();
        self.keep_users(|role| role == Role::ShapeLink);

        // Last comes what refers to the geometry, such as colours and layers. A saved view may be
        // tied to its product by nothing but a context, which must then be ours alone.
        self.bar_contents();
        let mut is_ours_alone = HashMap::default();
        self.keep_in_contexts(Role::View, |division, context| {
            let is_barred = |&user: &Node| division.mark(user) == Mark::Barred;
            *is_ours_alone
                .entry(context)
                .or_insert_with(|| !division.users.of(context).iter().any(is_barred))
        });
        self.keep_users(|_| true);
        self.keep_descriptions();
        self.marks.iter().map(|mark| mark.is_kept()).collect()
    }

    fn mark(&self, node: Node) -> Mark {
        self.marks[node as usize]
    }

    fn role(&self, node: Node) -> Role {
        self.roles[node as usize]
    }

    /// Keeps an instance and all that it needs. A context, unit or style is only borrowed, and so
    /// is whatever is reached through one.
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
            if mark == Mark::Owned {
                self.owned.push(node);
            }
            let targets = self.references.of(node);
            if targets.iter().all(|&target| self.mark(target) != Mark::Barred) {
                pending.extend(targets.iter().map(|&target| (target, mark)));
                continue;
            }
            for need in needs(self.document.at(node as usize)) {
                pending.extend(self.members_to_keep(&need).map(|target| (target, mark)));
            }
        }
    }

    /// Returns the members of a need that must be kept for its sake. If some are barred, the list
    /// is shared with other products, and members are added only if it would otherwise be empty.
    fn members_to_keep(&self, need: &[Node]) -> impl Iterator<Item = Node> {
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

    /// Keeps the users of `found`, and their users in turn, unless they are barred.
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

    /// Keeps the free users of all that is owned, if they have a wanted role. What becomes owned
    /// by that has its users kept too.
    fn keep_users(&mut self, is_wanted: impl Fn(Role) -> bool) {
        let mut seen = HashSet::default();
        let mut next = 0;
        while let Some(&node) = self.owned.get(next) {
            for &user in self.users.of(node) {
                if self.mark(user) == Mark::Free && seen.insert(user) && is_wanted(self.role(user))
                {
                    self.keep(user);
                }
            }
            next += 1;
        }
    }

    /// Keeps the free instances with this role that refer to a borrowed context, if `is_wanted`
    /// says so of that context.
    fn keep_in_contexts(&mut self, role: Role, mut is_wanted: impl FnMut(&Self, Node) -> bool) {
        for user in 0..self.roles.len() as Node {
            let mut is_our_context = |&it: &Node| {
                self.role(it) == Role::Common && self.mark(it).is_kept() && is_wanted(self, it)
            };
            if self.role(user) == role
                && self.mark(user) == Mark::Free
                && self.references.of(user).iter().any(&mut is_our_context)
            {
                self.keep(user);
            }
        }
    }

    /// Keeps the [`DESCRIPTIONS`] of all that is kept. They describe things that several products
    /// share, so following the users of what is owned does not find them all.
    fn keep_descriptions(&mut self) {
        for (keyword, position) in DESCRIPTIONS {
            for description in self.document.instances_of(keyword) {
                let subject = description.get::<Instance<'_>>(position);
                if subject.is_ok_and(|it| self.marks[it.index()].is_kept()) {
                    self.keep(description.index() as Node);
                }
            }
        }
    }

    /// Bars an instance, unless it is kept.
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
        for position in 0..self.barred.len() {
            let node = self.barred[position];
            if self.role(node) == Role::ShapeDefinition {
                for &target in self.references.of(node) {
                    self.bar(target);
                }
            }
        }
        self.bar_dependents();
    }

    /// Bars some instances, and all that they are made of.
    fn bar_with_contents(&mut self, mut pending: Vec<Node>) {
        pending.iter().for_each(|&node| self.bar(node));
        while let Some(node) = pending.pop() {
            for &target in self.references.of(node) {
                if self.mark(target) == Mark::Free && self.role(target).goes_with_its_user() {
                    self.bar(target);
                    if self.references.len_of(target) > 0 {
                        pending.push(target);
                    }
                }
            }
        }
    }

    /// Bars what the other products are made of, and the representations that are linked to it.
    fn bar_contents(&mut self) {
        let mut pending = self.barred.clone();
        while !pending.is_empty() {
            self.bar_with_contents(pending);
            let before = self.barred.len();
            self.bar_dependents();
            pending = self.barred[before..].to_vec();
            pending.retain(|&node| self.role(node).joins_representations());
        }
    }
}
