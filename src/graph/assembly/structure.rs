//! Finding products, their definitions and their usages among the instances.

use foldhash::HashMap;
use indexmap::IndexMap;

use super::Quantity;
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Result};
use crate::document::{Document, Instance};
use crate::syntax::{FromValue, List, Value};

/// Other subtypes are found by being used in an assembly, or by having a shape.
const DEFINITIONS: [&str; 2] =
    ["PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"];

const QUANTIFIED_USAGE: &str = "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE";

const USAGES: [&str; 4] = [
    "ASSEMBLY_COMPONENT_USAGE",
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
    "PROMISSORY_USAGE_OCCURRENCE",
    QUANTIFIED_USAGE,
];

/// These point through several levels at a component that other usages count already.
const PATHS: [&str; 2] = ["MULTI_LEVEL_REFERENCE_DESIGNATOR", "SPECIFIED_HIGHER_USAGE_OCCURRENCE"];

/// One use of a definition in another. Both are places in [`Structure::definitions`].
#[derive(Clone, Copy, Debug)]
pub(in crate::graph) struct Usage<'a> {
    pub(in crate::graph) parent: usize,
    pub(in crate::graph) child: usize,
    pub(super) instance: Instance<'a>,
    pub(super) quantity: Quantity,
}

/// The product structure as it is written, cycles and all.
pub(in crate::graph) struct Structure<'a> {
    /// The product of each definition.
    pub(in crate::graph) definitions:
        IndexMap<Instance<'a>, Instance<'a>, foldhash::fast::RandomState>,
    pub(in crate::graph) usages: Vec<Usage<'a>>,
    pub(super) faults: Diagnostics,
    // Any number of instances may share a long record, which must be read only once.
    products: HashMap<Instance<'a>, Option<Instance<'a>>>,
    components: HashMap<Instance<'a>, Option<(usize, Quantity)>>,
    measures: HashMap<Instance<'a>, Option<Quantity>>,
}

impl<'a> Structure<'a> {
    pub(in crate::graph) fn read(document: &'a Document<'a>) -> Self {
        let mut structure = Self {
            definitions: IndexMap::default(),
            usages: Vec::new(),
            faults: Diagnostics::new(document.limits()),
            products: HashMap::default(),
            components: HashMap::default(),
            measures: HashMap::default(),
        };
        for definition in instances_of_any(document, &DEFINITIONS) {
            structure.component(definition);
        }
        for usage in instances_of_any(document, &USAGES) {
            if !PATHS.iter().any(|path| usage.is(path)) {
                let usage = structure.usage(usage);
                structure.usages.extend(usage);
            }
        }
        let shapes = structure.shapes(document);
        structure.add_mapped_usages(document, &shapes);
        structure
    }

    /// Whether it is the `PRODUCT_DEFINITION_FORMATION` of a definition.
    pub(in crate::graph) fn is_version(&self, instance: Instance<'a>) -> bool {
        self.products.get(&instance).is_some_and(Option::is_some)
    }

    /// The definition of each `PRODUCT_DEFINITION_SHAPE` that belongs to one.
    fn shapes(&mut self, document: &'a Document<'a>) -> HashMap<Instance<'a>, usize> {
        // Usages and other things have shapes too, so failing to be a definition is no fault.
        let faults = self.faults.clone();
        let shapes = document.instances_of("PRODUCT_DEFINITION_SHAPE").filter_map(|shape| {
            let owner = attribute(shape, "PROPERTY_DEFINITION", 2).ok()?;
            Some((shape, self.component(owner)?.0))
        });
        let shapes = shapes.collect();
        self.faults = faults;
        shapes
    }

    fn usage(&mut self, instance: Instance<'a>) -> Option<Usage<'a>> {
        let [parent, child] = [3, 4].map(|index| {
            let end = self.or_report(attribute(instance, "PRODUCT_DEFINITION_RELATIONSHIP", index));
            self.component(end?)
        });
        let ((parent, _), (child, mut quantity)) = (parent?, child?);
        if let Some(part) = instance.part(QUANTIFIED_USAGE) {
            let measure = self.or_report(part.get(if instance.is_complex() { 0 } else { 6 }))?;
            quantity = self.measure(measure)?;
        }
        Some(Usage { parent, child, instance, quantity })
    }

    /// The definition that a usage means by `instance`, and how much of it.
    fn component(&mut self, instance: Instance<'a>) -> Option<(usize, Quantity)> {
        if let Some(&known) = self.components.get(&instance) {
            return known;
        }
        // Until it is known, an occurrence that is defined by itself finds nothing.
        self.components.insert(instance, None);
        let found = match instance.part("PRODUCT_DEFINITION_OCCURRENCE") {
            Some(occurrence) => {
                let definition: Instance<'a> = self.or_report(occurrence.get(3))?;
                let measure: Option<_> = self.or_report(occurrence.get(4))?;
                let quantity = measure.map_or(Some(Quantity::ONE), |it| self.measure(it))?;
                (self.definition(definition)?, quantity)
            }
            None => (self.definition(instance)?, Quantity::ONE),
        };
        self.components.insert(instance, Some(found));
        Some(found)
    }

    fn definition(&mut self, instance: Instance<'a>) -> Option<usize> {
        if let Some(known) = self.definitions.get_index_of(&instance) {
            return Some(known);
        }
        let formation = self.or_report(attribute(instance, "PRODUCT_DEFINITION", 2))?;
        let product = match self.products.get(&formation) {
            Some(&known) => known,
            None => self.or_report(product_of(formation)),
        };
        self.products.insert(formation, product);
        Some(self.definitions.insert_full(instance, product?).0)
    }

    fn measure(&mut self, measure: Instance<'a>) -> Option<Quantity> {
        let quantity = match self.measures.get(&measure) {
            Some(&known) => known,
            None => self.or_report(quantity_of(measure)),
        };
        self.measures.insert(measure, quantity);
        quantity
    }

    fn or_report<T>(&mut self, result: Result<T>) -> Option<T> {
        result.inspect_err(|error| self.faults.extend(error.diagnostic().cloned())).ok()
    }
}

fn product_of(formation: Instance<'_>) -> Result<Instance<'_>> {
    let product: Instance<'_> = attribute(formation, "PRODUCT_DEFINITION_FORMATION", 2)?;
    if !product.is("PRODUCT") {
        // A subtype is known by its list of contexts.
        attribute::<List<'_>>(product, "PRODUCT", 3)?;
    }
    Ok(product)
}

fn quantity_of(measure: Instance<'_>) -> Result<Quantity> {
    let has_name = !measure.is_complex() && measure.is("MEASURE_REPRESENTATION_ITEM");
    let value: Value<'_> = attribute(measure, "MEASURE_WITH_UNIT", has_name.into())?;
    Quantity::from_value(value).ok_or_else(|| {
        let message = format!("expected a quantity, found {}", value.untyped().describe());
        measure.locate(Diagnostic::new(Code::WRONG_VALUE, message)).into()
    })
}

/// An attribute of a root entity. It comes first in a simple instance of any subtype.
pub(super) fn attribute<'a, T: FromValue<'a, &'a Document<'a>>>(
    instance: Instance<'a>,
    entity: &str,
    index: usize,
) -> Result<T> {
    match instance.is_complex().then(|| instance.part(entity)).flatten() {
        Some(part) => part.get(index),
        None => instance.get(index),
    }
}

fn instances_of_any<'a>(document: &'a Document<'a>, keywords: &[&str]) -> Vec<Instance<'a>> {
    let mut found: Vec<_> = keywords.iter().flat_map(|it| document.instances_of(it)).collect();
    found.sort_by_key(|instance| instance.index());
    found.dedup();
    found
}
