//! Which representations make up the shape of each definition, and which place a usage.

use foldhash::{HashMap, HashSet};
use indexmap::{IndexMap, IndexSet};

use super::attributes as at;
use crate::diagnostic::Diagnostics;
use crate::document::Instance;
use crate::product::source::{Attribute, Source, Targets, report_dangling};
use crate::syntax::FromValue;

/// The representations that are in one frame.
pub(super) type Frame<'a> = IndexSet<Instance<'a>, foldhash::fast::RandomState>;

/// How the representations of a file are tied to its definitions, its usages and each other.
#[derive(Default)]
pub(super) struct Representations<'a> {
    /// By the number of a definition: its main representations, and then those linked to them.
    of_definition: Vec<Frame<'a>>,
    /// The representations that a `SHAPE_DEFINITION_REPRESENTATION` gives to some definition.
    main: HashSet<Instance<'a>>,
    /// The links that have no transformation, both ways. None leads into a main representation.
    links: HashMap<Instance<'a>, Targets<'a>>,
    /// For a representation, each relationship that places another in it, and that other one.
    /// Relationships that place a component are not among them.
    inserts: HashMap<Instance<'a>, Vec<(Instance<'a>, Instance<'a>)>>,
    /// The `CONTEXT_DEPENDENT_SHAPE_REPRESENTATION`s that place each usage. Usually there is one.
    placing: HashMap<Instance<'a>, Targets<'a>>,
    /// The representations that a usage has of its own.
    of_usage: HashMap<Instance<'a>, Targets<'a>>,
    /// Each instance by which a style may name a usage, and that usage.
    usage_aliases: Vec<(Instance<'a>, Instance<'a>)>,
    mapped_components: Vec<MappedComponent<'a>>,
}

/// A mapped item that places the shape of one definition in that of another.
#[derive(Clone, Copy)]
pub(super) struct MappedComponent<'a> {
    pub(super) parent: usize,
    pub(super) child: usize,
    pub(super) item: Instance<'a>,
    /// The parent's representation that has the item.
    pub(super) within: Instance<'a>,
}

impl<'a> Representations<'a> {
    /// `shape_owners` gives the definition of each shape that has one, as a number below `count`.
    pub(super) fn read(
        source: Source<'a>,
        count: usize,
        shape_owners: &HashMap<Instance<'a>, usize>,
        faults: &mut Diagnostics,
    ) -> Self {
        let mut all = Self { of_definition: vec![Frame::default(); count], ..Self::default() };
        let mut claims = Vec::new();
        for link in source.instances_of(&["SHAPE_DEFINITION_REPRESENTATION"]) {
            let Some([shape, representation]) =
                ends(source, link, at::REPRESENTED_PROPERTY, faults)
            else {
                continue;
            };
            if let Some(&definition) = shape_owners.get(&shape) {
                all.main.insert(representation);
                all.of_definition[definition].insert(representation);
                claims.push((representation, definition));
            } else if shape.is("PRODUCT_DEFINITION_SHAPE")
                && let Ok(usage) = source.get(shape, at::PROPERTY_OWNER)
            {
                all.of_usage.entry(usage).or_default().push(representation);
                all.usage_aliases.push((representation, usage));
            }
        }
        let placing_relationships = all.read_placing(source, faults);
        all.read_links(source, &placing_relationships, faults);
        for definition in 0..count {
            let main = std::mem::take(&mut all.of_definition[definition]);
            let frame = all.with_linked(main);
            claims.extend(frame.iter().map(|&representation| (representation, definition)));
            all.of_definition[definition] = frame;
        }
        all.find_mapped_components(source, claims);
        all
    }

    pub(super) fn of_definition(&self, definition: usize) -> &Frame<'a> {
        &self.of_definition[definition]
    }

    pub(super) fn is_main(&self, representation: Instance<'a>) -> bool {
        self.main.contains(&representation)
    }

    /// Adds to some representations all that are linked to them without a transformation.
    pub(super) fn with_linked(&self, mut frame: Frame<'a>) -> Frame<'a> {
        let mut next = 0;
        while let Some(representation) = frame.get_index(next) {
            frame.extend(self.links.get(representation).into_iter().flatten());
            next += 1;
        }
        frame
    }

    /// Returns each relationship that places another representation in this one, and that other.
    pub(super) fn inserts(&self, within: Instance<'a>) -> &[(Instance<'a>, Instance<'a>)] {
        self.inserts.get(&within).map_or(&[], Vec::as_slice)
    }

    pub(super) fn placing(&self, usage: Instance<'a>) -> &[Instance<'a>] {
        self.placing.get(&usage).map_or(&[], |links| links)
    }

    pub(super) fn of_usage(&self, usage: Instance<'a>) -> &[Instance<'a>] {
        self.of_usage.get(&usage).map_or(&[], |representations| representations)
    }

    pub(super) fn usage_aliases(&self) -> &[(Instance<'a>, Instance<'a>)] {
        &self.usage_aliases
    }

    pub(super) fn mapped_components(&self) -> &[MappedComponent<'a>] {
        &self.mapped_components
    }

    /// Finds the relationships that place usages, and returns them all.
    fn read_placing(
        &mut self,
        source: Source<'a>,
        faults: &mut Diagnostics,
    ) -> HashSet<Instance<'a>> {
        let mut relationships = HashSet::default();
        for link in source.instances_of(&["CONTEXT_DEPENDENT_SHAPE_REPRESENTATION"]) {
            let relationship = source.get::<Instance<'a>>(link, at::PLACING_RELATIONSHIP).ok();
            relationships.extend(relationship);
            let shape = source.get(link, at::PLACED_SHAPE);
            match shape.and_then(|shape| source.get(shape, at::PROPERTY_OWNER)) {
                Ok(usage) => {
                    self.placing.entry(usage).or_default().push(link);
                    let aliases = relationship.into_iter().chain([link]);
                    self.usage_aliases.extend(aliases.map(|alias| (alias, usage)));
                }
                Err(_) => _ = report_dangling(link, faults),
            }
        }
        relationships
    }

    fn read_links(
        &mut self,
        source: Source<'a>,
        placing: &HashSet<Instance<'a>>,
        faults: &mut Diagnostics,
    ) {
        for link in source.instances_of(&["SHAPE_REPRESENTATION_RELATIONSHIP"]) {
            if placing.contains(&link) {
                continue;
            }
            let Some([first, second]) = ends(source, link, at::FIRST_REPRESENTATION, faults) else {
                continue;
            };
            let ways = [(second, first), (first, second)].into_iter();
            let mut ways = ways.filter(|(_, to)| !self.main.contains(to));
            if !source.is(link, at::TRANSFORMATION.entity) {
                ways.for_each(|(from, to)| self.links.entry(from).or_default().push(to));
            } else if let Some((outer, inner)) = ways.next() {
                self.inserts.entry(outer).or_default().push((link, inner));
            }
        }
    }

    /// `claims` pairs representations with definitions. The first claim to each one counts.
    fn find_mapped_components(&mut self, source: Source<'a>, claims: Vec<(Instance<'a>, usize)>) {
        let mut owners = IndexMap::<_, _, foldhash::fast::RandomState>::default();
        for (representation, definition) in claims {
            owners.entry(representation).or_insert(definition);
        }
        // A mapped item refers to a map, and the map to the representation that is placed.
        let maps = source.instances_of(&["REPRESENTATION_MAP"]).into_iter().filter_map(|map| {
            let representation: Instance<'a> = source.get(map, at::MAPPED_REPRESENTATION).ok()?;
            Some((map, *owners.get(&representation)?))
        });
        let maps: HashMap<_, _> = maps.collect();
        let placed = source.instances_of(&["MAPPED_ITEM"]).into_iter().filter_map(|item| {
            Some((item, *maps.get(&source.get(item, at::MAPPING_SOURCE).ok()?)?))
        });
        let placed: HashMap<_, _> = placed.collect();
        if placed.is_empty() {
            return;
        }
        let mut counted = HashSet::default();
        for (within, parent) in owners {
            for item in source.targets(within, at::REPRESENTATION_ITEMS) {
                if let Some(&child) = placed.get(&item)
                    && child != parent
                    && counted.insert((parent, item))
                {
                    self.mapped_components.push(MappedComponent { parent, child, item, within });
                }
            }
        }
    }
}

/// Returns the two instances that a link names, from the attribute `first` on.
fn ends<'a>(
    source: Source<'a>,
    link: Instance<'a>,
    first: Attribute,
    faults: &mut Diagnostics,
) -> Option<[Instance<'a>; 2]> {
    match source.values(link, first).map(|end| Instance::from_value(end, source.document)) {
        [Ok(first), Ok(second)] => Some([first, second]),
        _ => {
            report_dangling(link, faults);
            None
        }
    }
}
