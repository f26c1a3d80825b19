//! The name and the placement of each usage.

use std::borrow::Cow;
use std::collections::VecDeque;

use foldhash::HashMap;

use super::attributes as at;
use super::placements::PlacementReader;
use super::structure::{self, Structure};
use crate::diagnostic::{Code, Diagnostic};
use crate::document::Instance;
use crate::product::contents::{Contents, FileLink, Label, Usage, or_report};
use crate::product::placement::Placement;
use crate::product::source::is_blank;

/// Turns the usages of a [`Structure`] into those of [`Contents`].
pub(super) struct UsageReader<'a, 'r> {
    structure: &'r Structure<'a>,
    placements: &'r mut PlacementReader<'a>,
    /// The representation that has each mapped item which places a component.
    within: HashMap<Instance<'a>, Instance<'a>>,
    /// Those mapped items by parent and child, in file order. Each leaves when a usage takes it.
    unclaimed: HashMap<(usize, usize), VecDeque<Instance<'a>>>,
    /// Each mapped item that a usage has taken, and that usage.
    claimed: HashMap<Instance<'a>, Instance<'a>>,
}

impl<'a, 'r> UsageReader<'a, 'r> {
    pub(super) fn new(
        structure: &'r Structure<'a>,
        placements: &'r mut PlacementReader<'a>,
    ) -> Self {
        let mut within = HashMap::default();
        let mut unclaimed = HashMap::<_, VecDeque<_>>::default();
        for mapped in structure.representations().mapped_components() {
            within.insert(mapped.item, mapped.within);
            unclaimed.entry((mapped.parent, mapped.child)).or_default().push_back(mapped.item);
        }
        Self { structure, placements, within, unclaimed, claimed: HashMap::default() }
    }

    /// `item_of` gives the position among the items for the number of each definition.
    pub(super) fn add_to(mut self, contents: &mut Contents<'a>, item_of: &[usize]) {
        for usage in self.structure.usages() {
            let placement = self.placement(usage.instance, usage.parent, Some(usage.child));
            let ends = [item_of[usage.parent], item_of[usage.child]];
            let is_tangible = contents.items[ends[1]].shape.is_some();
            contents.usages.push(self.finish(usage, ends, placement, is_tangible));
        }
        let mut stand_ins = HashMap::default();
        for usage in self.structure.external_usages() {
            let structure::Usage { instance, child: uri, .. } = *usage;
            let child = *stand_ins.entry(uri).or_insert_with(|| {
                contents.labels.push(Label { instance, id: "".into(), name: uri.into() });
                let item = contents.add_item(instance, contents.labels.len() - 1);
                contents.items[item].link = Some(FileLink::Uri(uri.to_owned()));
                item
            });
            let placement = self.placement(instance, usage.parent, None);
            let ends = [item_of[usage.parent], child];
            contents.usages.push(self.finish(usage, ends, placement, true));
        }
        contents.usage_aliases = self.structure.representations().usage_aliases().to_vec();
        contents.usage_aliases.extend(self.claimed);
    }

    /// `placement` is as [`Self::placement`] gives it. `is_tangible` says whether it matters.
    fn finish<Child>(
        &mut self,
        usage: &structure::Usage<'a, Child>,
        [parent, child]: [usize; 2],
        placement: Option<Option<Placement>>,
        is_tangible: bool,
    ) -> Usage<'a> {
        let structure::Usage { instance, quantity, .. } = *usage;
        if placement.is_none() && is_tangible {
            self.warn(
                instance,
                "nothing places this component, so it is put at its parent's origin",
            );
        }
        let placement = placement.unwrap_or(Some(Placement::IDENTITY));
        Usage { parent, child, instance, name: self.name(instance), quantity, placement }
    }

    fn warn(&mut self, usage: Instance<'a>, message: &str) {
        let warning = || usage.locate(Diagnostic::new(Code::PLACEMENT_ASSUMED, message));
        self.placements.faults.report(Code::PLACEMENT_ASSUMED, warning);
    }

    /// Returns the placement that a `CONTEXT_DEPENDENT_SHAPE_REPRESENTATION` gives.
    fn by_link(
        &mut self,
        link: Instance<'a>,
        parent: usize,
        child: Option<usize>,
    ) -> Option<Placement> {
        let links = self.structure.representations();
        let has = |definition: Option<usize>, representation: Option<Instance<'a>>| {
            let both = definition.zip(representation);
            both.is_some_and(|(definition, it)| links.of_definition(definition).contains(&it))
        };
        let is_swapped = |[first, second]: [_; 2]| {
            let fits = |inner, outer| has(child, inner) || has(Some(parent), outer);
            fits(second, first) && !fits(first, second)
        };
        let relationship = self.structure.source().get(link, at::PLACING_RELATIONSHIP);
        let relationship = or_report(relationship, &mut self.placements.faults)?;
        self.placements.of_relationship(relationship, is_swapped)
    }

    fn name(&self, usage: Instance<'a>) -> Cow<'a, str> {
        let source = self.structure.source();
        if self.within.contains_key(&usage) {
            return source.text(usage, at::ITEM_NAME);
        }
        // Pro/ENGINEER and Creo give every usage this name, and the real one as its description.
        let says_something =
            |text: &Cow<'_, str>| !is_blank(text) && text != "Next assembly relationship";
        let attributes = [at::USAGE_NAME, at::USAGE_DESCRIPTION, at::USAGE_ID].into_iter();
        attributes.map(|it| source.text(usage, it)).find(says_something).unwrap_or_default()
    }

    /// Returns `None` if nothing places the usage, and `Some(None)` if what does has a fault.
    fn placement(
        &mut self,
        usage: Instance<'a>,
        parent: usize,
        child: Option<usize>,
    ) -> Option<Option<Placement>> {
        let source = self.structure.source();
        let links = self.structure.representations();
        if let Some(&within) = self.within.get(&usage) {
            return Some(self.placements.of_mapped_item(usage, within));
        }
        if let [link, others @ ..] = links.placing(usage) {
            let placement = self.by_link(*link, parent, child);
            if others.iter().any(|&other| self.by_link(other, parent, child) != placement) {
                self.warn(usage, "this component is given several places, and the first is taken");
            }
            return Some(placement);
        }
        // The usage may have a mapped item of its own. Otherwise it takes the next one that places
        // its child in its parent.
        let own = links.of_usage(usage).iter().find_map(|&representation| {
            let mut items = source.targets(representation, at::REPRESENTATION_ITEMS).into_iter();
            Some((items.find(|item| item.is("MAPPED_ITEM"))?, representation))
        });
        let (item, within) = own.or_else(|| {
            let waiting = self.unclaimed.get_mut(&(parent, child?))?;
            let item = std::iter::from_fn(|| waiting.pop_front())
                .find(|it| !self.claimed.contains_key(it))?;
            Some((item, self.within[&item]))
        })?;
        self.claimed.insert(item, usage);
        let within = self.within.get(&item).copied().unwrap_or(within);
        Some(self.placements.of_mapped_item(item, within))
    }
}
