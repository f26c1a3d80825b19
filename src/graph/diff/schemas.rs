//! What the schemas add to a comparison: which lists have no order, and which parameters are
//! ignored. Here and in the rest of this folder, a *set* is a `SET` or a `BAG`.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::pairs::{NEW, OLD};
use crate::diagnostic::{Code, Diagnostic, MAX_CHECKED_NESTING, Result, quoted};
use crate::document::{Instance, Part};
use crate::express::{Attribute, Entity, Population, Schema};

/// Returns the parts of an instance, each with its long keyword, and ordered by that.
#[inline]
pub(super) fn sorted_parts(instance: Instance<'_>) -> SmallVec<[(&str, Part<'_>); 1]> {
    let names = instance.document().short_names();
    let parts = instance.parts().map(|part| (names.long(part.keyword()), part));
    let mut parts: SmallVec<_> = parts.collect();
    parts.sort_by_key(|&(keyword, _)| keyword);
    parts
}

/// Which of the lists that are nested in a value are sets.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Nesting {
    /// Bit 0 is on if the value itself is a set, bit 1 if its members are, and so on.
    sets: u64,
    /// How many lists and typed values the value stands in.
    depth: usize,
}

impl Nesting {
    pub(super) fn is_set(self) -> bool {
        self.sets & 1 == 1
    }

    /// Whether recursion must stop here. From this depth on, the order of every list counts.
    pub(super) fn is_too_deep(self) -> bool {
        self.depth >= MAX_CHECKED_NESTING
    }

    /// Goes from a list to its members.
    pub(super) fn of_members(self) -> Self {
        Self { sets: self.sets >> 1, depth: self.depth + 1 }
    }
}

/// How one parameter is compared. By default it counts, and so does the order of its lists.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Treatment {
    pub(super) is_ignored: bool,
    pub(super) nesting: Nesting,
}

/// The treatment of each parameter, for all instances with the same keywords.
pub(super) struct Plan {
    /// The parts are in the order of [`sorted_parts`].
    parts: Vec<Vec<Treatment>>,
}

impl Plan {
    fn new(population: &Population<'_>, sample: Instance<'_>, ignored: &[Ignored<'_>]) -> Self {
        let object = population.object(sample);
        let treatment = |attribute: Attribute<'_>| Treatment {
            is_ignored: ignored
                .iter()
                .any(|it| it.attribute == attribute.original() && object.is_a(it.entity)),
            nesting: Nesting { sets: attribute.unordered_levels(), depth: 0 },
        };
        let parts = sorted_parts(sample).into_iter();
        let parts = parts.map(|(_, part)| object.parameters(part).map(treatment).collect());
        Self { parts: parts.collect() }
    }

    /// Returns the treatment of a parameter. `part` is a position in [`sorted_parts`].
    pub(super) fn treatment(&self, part: usize, parameter: usize) -> Treatment {
        self.parts[part].get(parameter).copied().unwrap_or_default()
    }

    /// Keeps only what `other` says too, so that neither schema hides what counts in the other.
    fn intersect(&mut self, other: &Self) {
        for (part, treatments) in self.parts.iter_mut().enumerate() {
            for (parameter, ours) in treatments.iter_mut().enumerate() {
                let theirs = other.treatment(part, parameter);
                ours.is_ignored &= theirs.is_ignored;
                ours.nesting.sets &= theirs.nesting.sets;
            }
        }
    }
}

/// An attribute, as first declared, that is ignored in the instances of an entity.
struct Ignored<'s> {
    entity: Entity<'s>,
    attribute: Attribute<'s>,
}

impl<'s> Ignored<'s> {
    /// Looks up a name such as `product.description`.
    fn named(schema: &'s Schema, name: &str) -> Result<Self> {
        let Some((entity, attribute)) = name.split_once('.') else {
            let message = format!("expected `entity.attribute` to ignore, found {}", quoted(name));
            return Err(Diagnostic::new(Code::NO_SUCH_ATTRIBUTE, message).into());
        };
        let entity = schema.entity(entity)?;
        let attribute = entity.attribute(attribute)?;
        if !attribute.has_parameter() {
            let message = format!("{attribute} cannot be ignored, because no file stores it");
            return Err(Diagnostic::new(Code::NOT_STORED, message).into());
        }
        Ok(Self { entity, attribute: attribute.original() })
    }
}

/// The schemas of the two files. Instances with the same keywords share one [`Plan`] whichever file
/// they are in, so their hashes agree even if the schemas do not.
pub(super) struct Schemas<'a> {
    populations: [&'a Population<'a>; 2],
    plans: Vec<Plan>,
    /// For each file, the position in `plans` for each of its population's shapes.
    plan_of_shape: [Vec<usize>; 2],
    /// The sets in each defined type that has any, by the type's name in upper case.
    sets_of_type: HashMap<String, u64>,
}

impl<'a> Schemas<'a> {
    /// Fails unless each of `ignored` names a stored attribute in both schemas.
    pub(super) fn new(populations: [&'a Population<'a>; 2], ignored: &[&str]) -> Result<Self> {
        let mut plans = Vec::<Plan>::new();
        let mut plan_of_keywords = HashMap::<Vec<&str>, usize>::default();
        let mut plan_of_shape = [Vec::new(), Vec::new()];
        for (population, plan_of_shape) in populations.into_iter().zip(&mut plan_of_shape) {
            let ignored = ignored.iter().map(|name| Ignored::named(population.schema(), name));
            let ignored = ignored.collect::<Result<Vec<_>>>()?;
            for instance in population.document() {
                // Shapes are numbered in the order in which they first occur.
                let shape = population.shape_number_at(instance.index());
                debug_assert!(shape <= plan_of_shape.len());
                if shape < plan_of_shape.len() {
                    continue;
                }
                let plan = Plan::new(population, instance, &ignored);
                let keywords = sorted_parts(instance).iter().map(|&(keyword, _)| keyword).collect();
                let number = *plan_of_keywords.entry(keywords).or_insert(plans.len());
                match plans.get_mut(number) {
                    Some(earlier) => earlier.intersect(&plan),
                    None => plans.push(plan),
                }
                plan_of_shape.push(number);
            }
        }
        let sets_of_type = sets_of_types(populations.map(Population::schema));
        Ok(Self { populations, plans, plan_of_shape, sets_of_type })
    }

    pub(super) fn schema(&self, side: usize) -> &'a Schema {
        self.populations[side].schema()
    }

    pub(super) fn plan(&self, side: usize, instance: Instance<'_>) -> &Plan {
        let shape = self.populations[side].shape_number_at(instance.index());
        &self.plans[self.plan_of_shape[side][shape]]
    }

    /// Goes from a typed value with this long keyword to the value inside it.
    pub(super) fn nesting_in(&self, keyword: &str, outer: Nesting) -> Nesting {
        let sets = self.sets_of_type.get(keyword).copied().unwrap_or(0);
        Nesting { sets, depth: outer.depth + 1 }
    }

    /// Returns the attribute that a parameter of a part stands for.
    pub(super) fn attribute(
        &self,
        side: usize,
        part: Part<'a>,
        parameter: usize,
    ) -> Option<Attribute<'a>> {
        self.populations[side].object(part.instance()).parameters(part).nth(parameter)
    }
}

/// Finds the defined types that hold sets. Where both schemas have a type, they must agree.
fn sets_of_types(schemas: [&Schema; 2]) -> HashMap<String, u64> {
    let mut sets_of_type = HashMap::default();
    for defined in schemas[OLD].defined_types().chain(schemas[NEW].defined_types()) {
        let sets = sets_of_type.entry(defined.name().to_ascii_uppercase()).or_insert(u64::MAX);
        *sets &= defined.unordered_levels();
    }
    sets_of_type.retain(|_, sets| *sets != 0);
    sets_of_type
}
