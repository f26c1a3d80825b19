//! Finding products, their definitions and their usages among the instances.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use crate::diagnostic::{Code, Diagnostic, Diagnostics, Result};
use crate::document::{Document, Instance};
use crate::product::quantity::Quantity;
use crate::syntax::{FromValue, List, Value};

/// The keywords of definitions. Other subtypes are found by being used in an assembly, or by
/// having a shape.
const DEFINITIONS: [&str; 2] =
    ["PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"];

const QUANTIFIED_USAGE: &str = "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE";

const USAGES: [&str; 4] = [
    "ASSEMBLY_COMPONENT_USAGE",
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
    "PROMISSORY_USAGE_OCCURRENCE",
    QUANTIFIED_USAGE,
];

/// These usages point through several levels at a component that other usages count already.
const INDIRECT_USAGES: [&str; 2] =
    ["MULTI_LEVEL_REFERENCE_DESIGNATOR", "SPECIFIED_HIGHER_USAGE_OCCURRENCE"];

/// One use of a definition in another. Both are given by their numbers in the [`Structure`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage<'a> {
    pub(super) parent: usize,
    pub(super) child: usize,
    /// The usage or mapped item that says so.
    pub(super) instance: Instance<'a>,
    pub(super) quantity: Quantity,
}

/// The product structure as it is written, cycles and all.
pub(super) struct Structure<'a> {
    /// The product of each definition. A definition's position here is its number.
    definitions: IndexMap<Instance<'a>, Instance<'a>, foldhash::fast::RandomState>,
    usages: Vec<Usage<'a>>,
    faults: Diagnostics,
    // What is known already, with `None` for what could not be read. Any number of instances may
    // refer to one long record, which must be read only once.
    product_of_version: HashMap<Instance<'a>, Option<Instance<'a>>>,
    components: HashMap<Instance<'a>, Option<(usize, Quantity)>>,
    measures: HashMap<Instance<'a>, Option<Quantity>>,
}

impl<'a> Structure<'a> {
    /// Reads all definitions and usages. One that cannot be read is reported and left out.
    pub(super) fn read(document: &'a Document<'a>) -> Self {
        let mut structure = Self {
            definitions: IndexMap::default(),
            usages: Vec::new(),
            faults: Diagnostics::new(document.limits()),
            product_of_version: HashMap::default(),
            components: HashMap::default(),
            measures: HashMap::default(),
        };
        for definition in instances_of_any(document, &DEFINITIONS) {
            structure.read_component(definition);
        }
        for instance in instances_of_any(document, &USAGES) {
            if !INDIRECT_USAGES.iter().any(|keyword| instance.is(keyword))
                && let Some(usage) = structure.read_usage(instance)
            {
                structure.usages.push(usage);
            }
        }
        let shapes = structure.read_shapes(document);
        structure.add_mapped_usages(document, &shapes);
        structure
    }

    /// Returns each definition with its product, in the order of their numbers.
    pub(super) fn definitions(&self) -> impl Iterator<Item = (Instance<'a>, Instance<'a>)> {
        self.definitions.iter().map(|(&definition, &product)| (definition, product))
    }

    pub(super) fn usages(&self) -> &[Usage<'a>] {
        &self.usages
    }

    /// Returns the errors in the definitions and usages that were left out.
    pub(super) fn faults(&self) -> &Diagnostics {
        &self.faults
    }

    /// Returns the products and definitions that `chosen` stands for, with those of all their
    /// components at any depth. A product or a version stands for all its definitions.
    pub(super) fn with_components(&self, chosen: &[Instance<'a>]) -> Vec<Instance<'a>> {
        let chosen_ids: HashSet<_> = chosen.iter().map(|instance| instance.id()).collect();
        let versions = chosen.iter().filter(|&&instance| self.is_version(instance));
        let version_ids: HashSet<_> = versions.map(|version| version.id()).collect();
        let mut pending = Vec::new();
        for (number, (definition, product)) in self.definitions().enumerate() {
            if chosen_ids.contains(&definition.id())
                || chosen_ids.contains(&product.id())
                || definition.references().any(|id| version_ids.contains(&id))
            {
                pending.push(number);
            }
        }

        let mut children = HashMap::<_, Vec<_>>::default();
        for usage in &self.usages {
            children.entry(usage.parent).or_default().push(usage.child);
        }
        let mut found: Vec<_> = chosen.iter().copied().filter(|it| it.is("PRODUCT")).collect();
        while let Some(number) = pending.pop() {
            found.extend([self.definitions.keys()[number], self.definitions[number]]);
            // Each list of children is taken only once, so a cycle ends.
            pending.extend(children.remove(&number).unwrap_or_default());
        }
        found
    }

    /// Whether the instance is the `PRODUCT_DEFINITION_FORMATION` of a definition.
    fn is_version(&self, instance: Instance<'a>) -> bool {
        self.product_of_version.get(&instance).is_some_and(Option::is_some)
    }

    /// Returns the number of the definition that each `PRODUCT_DEFINITION_SHAPE` belongs to.
    fn read_shapes(&mut self, document: &'a Document<'a>) -> HashMap<Instance<'a>, usize> {
        // Usages and other things have shapes too, so failing to be a definition is no fault.
        let earlier_faults = self.faults.clone();
        let shapes = document.instances_of("PRODUCT_DEFINITION_SHAPE").filter_map(|shape| {
            let owner = attribute(shape, "PROPERTY_DEFINITION", 2).ok()?;
            let (definition, _) = self.read_component(owner)?;
            Some((shape, definition))
        });
        let shapes = shapes.collect();
        self.faults = earlier_faults;
        shapes
    }

    fn read_usage(&mut self, instance: Instance<'a>) -> Option<Usage<'a>> {
        // Both ends are read before either is given up on, so that both faults are reported.
        let [parent, child] = [3, 4].map(|position| {
            let end = attribute(instance, "PRODUCT_DEFINITION_RELATIONSHIP", position);
            let end = self.or_report(end)?;
            self.read_component(end)
        });
        let (parent, _) = parent?;
        let (child, mut quantity) = child?;
        if let Some(part) = instance.part(QUANTIFIED_USAGE) {
            // In a simple instance, six inherited attributes come first.
            let measure = self.or_report(part.get(if instance.is_complex() { 0 } else { 6 }))?;
            quantity = self.read_measure(measure)?;
        }
        Some(Usage { parent, child, instance, quantity })
    }

    /// Reads one end of a usage, which is a definition or an occurrence of one. Returns the
    /// definition's number, and how much of it is meant.
    fn read_component(&mut self, instance: Instance<'a>) -> Option<(usize, Quantity)> {
        if let Some(&known) = self.components.get(&instance) {
            return known;
        }
        // If the reading below fails, this entry stays, and the fault is not reported again.
        self.components.insert(instance, None);
        let found = match instance.part("PRODUCT_DEFINITION_OCCURRENCE") {
            Some(occurrence) => {
                let definition: Instance<'a> = self.or_report(occurrence.get(3))?;
                let quantity = match self.or_report(occurrence.get(4))? {
                    Some(measure) => self.read_measure(measure)?,
                    None => Quantity::ONE,
                };
                (self.read_definition(definition)?, quantity)
            }
            None => (self.read_definition(instance)?, Quantity::ONE),
        };
        self.components.insert(instance, Some(found));
        Some(found)
    }

    /// Returns the number of a definition, and gives it one if it is new.
    fn read_definition(&mut self, instance: Instance<'a>) -> Option<usize> {
        if let Some(known) = self.definitions.get_index_of(&instance) {
            return Some(known);
        }
        let version = self.or_report(attribute(instance, "PRODUCT_DEFINITION", 2))?;
        let product = match self.product_of_version.get(&version) {
            Some(&known) => known,
            None => self.or_report(product_of(version)),
        };
        self.product_of_version.insert(version, product);
        let (number, _) = self.definitions.insert_full(instance, product?);
        Some(number)
    }

    fn read_measure(&mut self, measure: Instance<'a>) -> Option<Quantity> {
        let quantity = match self.measures.get(&measure) {
            Some(&known) => known,
            None => self.or_report(quantity_of(measure)),
        };
        self.measures.insert(measure, quantity);
        quantity
    }

    /// Finds the components of assemblies that are written with mapped items alone. Where a
    /// definition has no usages, but its representation places those of other definitions, those
    /// are its components. `shapes` is the result of [`Self::read_shapes`].
    fn add_mapped_usages(
        &mut self,
        document: &'a Document<'a>,
        shapes: &HashMap<Instance<'a>, usize>,
    ) {
        // A representation belongs to the first definition that claims it.
        let mut owners = IndexMap::<_, _, foldhash::fast::RandomState>::default();
        for link in document.instances_of("SHAPE_DEFINITION_REPRESENTATION") {
            let end = |position| attribute(link, "PROPERTY_DEFINITION_REPRESENTATION", position);
            if let Ok(shape) = end(0)
                && let Some(&definition) = shapes.get(&shape)
                && let Ok(representation) = end(1)
            {
                owners.entry(representation).or_insert(definition);
            }
        }
        // A mapped item refers to a map, and the map to the representation that is placed.
        let maps = document.instances_of("REPRESENTATION_MAP").filter_map(|map| {
            let representation: Instance<'a> = attribute(map, "REPRESENTATION_MAP", 1).ok()?;
            Some((map, *owners.get(&representation)?))
        });
        let maps: HashMap<_, _> = maps.collect();
        let placed = document.instances_of("MAPPED_ITEM").filter_map(|item| {
            // In a simple instance, an inherited name comes first.
            let map = attribute(item, "MAPPED_ITEM", if item.is_complex() { 0 } else { 1 }).ok()?;
            Some((item.id(), (item, *maps.get(&map)?)))
        });
        let placed: HashMap<_, _> = placed.collect();
        if placed.is_empty() {
            return;
        }

        let has_usages: HashSet<_> = self.usages.iter().map(|usage| usage.parent).collect();
        let mut counted = HashSet::default();
        for (representation, parent) in owners {
            if has_usages.contains(&parent) {
                continue;
            }
            let Ok(items) = attribute::<List<'_>>(representation, "REPRESENTATION", 1) else {
                continue;
            };
            for id in items.references() {
                if let Some(&(instance, child)) = placed.get(&id)
                    && child != parent
                    && counted.insert((parent, id))
                {
                    self.usages.push(Usage { parent, child, instance, quantity: Quantity::ONE });
                }
            }
        }
    }

    /// Turns an error into `None`, and adds it to the faults.
    fn or_report<T>(&mut self, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.faults.extend(error.diagnostic().cloned())).ok()
    }
}

fn product_of(version: Instance<'_>) -> Result<Instance<'_>> {
    let product: Instance<'_> = attribute(version, "PRODUCT_DEFINITION_FORMATION", 2)?;
    if !product.is("PRODUCT") {
        // Without a schema, a subtype is recognized by having a list of contexts.
        attribute::<List<'_>>(product, "PRODUCT", 3)?;
    }
    Ok(product)
}

fn quantity_of(measure: Instance<'_>) -> Result<Quantity> {
    let has_name = !measure.is_complex() && measure.is("MEASURE_REPRESENTATION_ITEM");
    let value: Value<'_> = attribute(measure, "MEASURE_WITH_UNIT", if has_name { 1 } else { 0 })?;
    Quantity::from_value(value).ok_or_else(|| {
        let message = format!("expected a quantity, found {}", value.untyped().describe());
        measure.locate(Diagnostic::new(Code::WRONG_VALUE, message)).into()
    })
}

/// Reads an attribute of `entity` from an instance of that entity or of any subtype.
///
/// A complex instance has a part for the entity. In a simple instance the attributes of a root
/// entity come first, so `position` is the same; for other entities the caller must adjust it.
pub(super) fn attribute<'a, T: FromValue<'a, &'a Document<'a>>>(
    instance: Instance<'a>,
    entity: &str,
    position: usize,
) -> Result<T> {
    match instance.is_complex().then(|| instance.part(entity)).flatten() {
        Some(part) => part.get(position),
        None => instance.get(position),
    }
}

/// Returns the instances that have any of the keywords, each once and in file order.
fn instances_of_any<'a>(document: &'a Document<'a>, keywords: &[&str]) -> Vec<Instance<'a>> {
    let mut found: Vec<_> = keywords.iter().flat_map(|it| document.instances_of(it)).collect();
    found.sort_by_key(|instance| instance.index());
    found.dedup();
    found
}
