//! Finding products, their definitions and their usages among the instances.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::attributes as at;
use super::representations::{MappedComponent, Representations};
use crate::diagnostic::{Code, Diagnostic, Diagnostics, Id, Result};
use crate::document::Instance;
use crate::product::contents::or_report;
use crate::product::quantity::Quantity;
use crate::product::source::{Attribute, Source};
use crate::syntax::{ExternalName, List, Value};

/// The keywords of definitions. Without a schema, other subtypes are found by being used in an
/// assembly, or by having a shape.
const DEFINITIONS: [&str; 2] =
    ["PRODUCT_DEFINITION", "PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS"];

const QUANTIFIED_USAGE: &str = "QUANTIFIED_ASSEMBLY_COMPONENT_USAGE";

pub(super) const USAGES: [&str; 4] = [
    "ASSEMBLY_COMPONENT_USAGE",
    "NEXT_ASSEMBLY_USAGE_OCCURRENCE",
    "PROMISSORY_USAGE_OCCURRENCE",
    QUANTIFIED_USAGE,
];

/// These usages point through several levels at a component that other usages count already.
pub(super) const INDIRECT_USAGES: [&str; 2] =
    ["MULTI_LEVEL_REFERENCE_DESIGNATOR", "SPECIFIED_HIGHER_USAGE_OCCURRENCE"];

/// One use of a definition in another. Both are given by their numbers in the [`Structure`], except
/// that a child in another file is given by its URI.
#[derive(Clone, Copy, Debug)]
pub(super) struct Usage<'a, Child = usize> {
    pub(super) parent: usize,
    pub(super) child: Child,
    /// The usage or mapped item that says so.
    pub(super) instance: Instance<'a>,
    pub(super) quantity: Quantity,
}

/// The product structure as it is written, cycles and all.
pub(super) struct Structure<'a> {
    source: Source<'a>,
    /// The product of each definition. A definition's position here is its number.
    definitions: IndexMap<Instance<'a>, Instance<'a>, foldhash::fast::RandomState>,
    usages: Vec<Usage<'a>>,
    external_usages: Vec<Usage<'a, &'a str>>,
    representations: Representations<'a>,
    faults: Diagnostics,
    // What is known already, with `None` for what could not be read. Any number of instances may
    // refer to one long record, which must be read only once.
    product_of_version: HashMap<Instance<'a>, Option<Instance<'a>>>,
    components: HashMap<Instance<'a>, Option<(usize, Quantity)>>,
    measures: HashMap<Instance<'a>, Option<Quantity>>,
}

impl<'a> Structure<'a> {
    /// Reads all definitions and usages. One that cannot be read is reported and left out.
    pub(super) fn read(source: Source<'a>) -> Self {
        let mut structure = Self {
            source,
            definitions: IndexMap::default(),
            usages: Vec::new(),
            external_usages: Vec::new(),
            representations: Representations::default(),
            faults: Diagnostics::new(source.document.limits()),
            product_of_version: HashMap::default(),
            components: HashMap::default(),
            measures: HashMap::default(),
        };
        for definition in source.instances_of(&DEFINITIONS) {
            structure.read_component(definition);
        }
        let references = source.document.outline().references().iter();
        let elsewhere = references.filter(|reference| !reference.uri().starts_with('#'));
        let uris = elsewhere.map(|reference| (reference.name(), reference.uri())).collect();
        for instance in source.instances_of(&USAGES) {
            if !INDIRECT_USAGES.iter().any(|keyword| source.is(instance, keyword)) {
                structure.add_usage(instance, &uris);
            }
        }
        let shape_owners = structure.read_shape_owners();
        let count = structure.definitions.len();
        structure.representations =
            Representations::read(source, count, &shape_owners, &mut structure.faults);
        structure.add_mapped_usages();
        structure
    }

    pub(super) fn source(&self) -> Source<'a> {
        self.source
    }

    /// Returns each definition with its product, in the order of their numbers.
    pub(super) fn definitions(
        &self,
    ) -> impl ExactSizeIterator<Item = (Instance<'a>, Instance<'a>)> {
        self.definitions.iter().map(|(&definition, &product)| (definition, product))
    }

    /// Returns the definition with this number, and its product.
    pub(super) fn definition(&self, number: usize) -> (Instance<'a>, Instance<'a>) {
        (self.definitions.keys()[number], self.definitions[number])
    }

    pub(super) fn number_of(&self, definition: Instance<'a>) -> Option<usize> {
        self.definitions.get_index_of(&definition)
    }

    /// Returns the number of the definition that the subject of a property is, or is the shape of.
    pub(super) fn described(&self, subject: Instance<'a>) -> Option<usize> {
        let of_shape = || self.number_of(self.source.get(subject, at::PROPERTY_OWNER).ok()?);
        self.number_of(subject).or_else(of_shape)
    }

    /// Returns a definition, its version and its product.
    pub(super) fn lineage(&self, number: usize) -> impl Iterator<Item = Instance<'a>> + use<'a> {
        let (definition, product) = self.definition(number);
        let version = self.source.get(definition, at::DEFINITION_VERSION).ok();
        [Some(definition), version, Some(product)].into_iter().flatten()
    }

    pub(super) fn usages(&self) -> &[Usage<'a>] {
        &self.usages
    }

    pub(super) fn external_usages(&self) -> &[Usage<'a, &'a str>] {
        &self.external_usages
    }

    pub(super) fn representations(&self) -> &Representations<'a> {
        &self.representations
    }

    /// Returns the errors in the definitions and usages that were left out.
    pub(super) fn faults(&self) -> &Diagnostics {
        &self.faults
    }

    /// Returns the numbers of the definitions that `chosen` stands for, and of all their components
    /// at any depth. A product or a version stands for all its definitions, and a main
    /// representation for its own.
    pub(super) fn with_components(&self, chosen: &[Instance<'a>]) -> Vec<usize> {
        let chosen: HashSet<_> = chosen.iter().collect();
        let links = &self.representations;
        let is_chosen = |&number: &usize| {
            let main = links.of_definition(number).iter().copied().filter(|&it| links.is_main(it));
            self.lineage(number).chain(main).any(|it| chosen.contains(&it))
        };
        let mut pending: Vec<_> = (0..self.definitions.len()).filter(is_chosen).collect();

        let mut children = HashMap::<_, Vec<_>>::default();
        for usage in &self.usages {
            children.entry(usage.parent).or_default().push(usage.child);
        }
        let mut is_found = vec![false; self.definitions.len()];
        let mut found = Vec::new();
        while let Some(number) = pending.pop() {
            if !std::mem::replace(&mut is_found[number], true) {
                found.push(number);
                pending.extend(children.remove(&number).unwrap_or_default());
            }
        }
        found
    }

    /// Returns the number of the definition that each `PRODUCT_DEFINITION_SHAPE` belongs to.
    fn read_shape_owners(&mut self) -> HashMap<Instance<'a>, usize> {
        let source = self.source;
        // Usages and other things have shapes too, so failing to be a definition is no fault.
        let earlier_faults = self.faults.clone();
        let usages: HashSet<_> = self.usages.iter().map(|usage| usage.instance).collect();
        let shapes = source.instances_of(&["PRODUCT_DEFINITION_SHAPE"]).into_iter();
        let owners = shapes.filter_map(|shape| {
            let owner = source.get::<Option<_>>(shape, at::PROPERTY_OWNER).ok()??;
            let (definition, _) =
                (!usages.contains(&owner)).then(|| self.read_component(owner))??;
            Some((shape, definition))
        });
        let mut owners: HashMap<_, _> = owners.collect();
        self.faults = earlier_faults;
        // Some subtypes of a definition are their own shape.
        owners.extend(self.definitions.keys().copied().zip(0..));
        owners
    }

    /// `uris` has the entries of the REFERENCE section that lead to other files.
    fn add_usage(
        &mut self,
        instance: Instance<'a>,
        uris: &HashMap<ExternalName, &'a str>,
    ) -> Option<()> {
        // Both ends are read before either is given up on, so that both faults are reported.
        let parent = self.read_end(instance, at::USAGE_PARENT);
        let child_id = self.source.get::<Id>(instance, at::USAGE_CHILD).ok();
        if let Some(&child) = child_id.and_then(|id| uris.get(&ExternalName::Entity(id))) {
            let quantity = self.read_quantity(instance, Quantity::ONE)?;
            self.external_usages.push(Usage { parent: parent?.0, child, instance, quantity });
        } else {
            let (child, quantity) = self.read_end(instance, at::USAGE_CHILD)?;
            let quantity = self.read_quantity(instance, quantity)?;
            self.usages.push(Usage { parent: parent?.0, child, instance, quantity });
        }
        Some(())
    }

    fn read_end(&mut self, usage: Instance<'a>, end: Attribute) -> Option<(usize, Quantity)> {
        let end = self.or_report(self.source.get(usage, end))?;
        self.read_component(end)
    }

    /// Returns the quantity of a usage that has one, and `otherwise` for any other.
    fn read_quantity(&mut self, usage: Instance<'a>, otherwise: Quantity) -> Option<Quantity> {
        if !self.source.is(usage, QUANTIFIED_USAGE) {
            return Some(otherwise);
        }
        let measure = self.or_report(self.source.get(usage, at::USAGE_QUANTITY))?;
        self.read_measure(measure)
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
        let version = self.or_report(self.source.get(instance, at::DEFINITION_VERSION))?;
        let product = match self.product_of_version.get(&version) {
            Some(&known) => known,
            None => self.or_report(product_of(self.source, version)),
        };
        self.product_of_version.insert(version, product);
        let (number, _) = self.definitions.insert_full(instance, product?);
        Some(number)
    }

    fn read_measure(&mut self, measure: Instance<'a>) -> Option<Quantity> {
        let quantity = match self.measures.get(&measure) {
            Some(&known) => known,
            None => self.or_report(quantity_of(self.source, measure)),
        };
        self.measures.insert(measure, quantity);
        quantity
    }

    /// Adds the components of assemblies that are written with mapped items alone. Where a
    /// definition has no usages, but its representation places those of other definitions, those
    /// are its components.
    fn add_mapped_usages(&mut self) {
        let has_usages: HashSet<_> = self.usages.iter().map(|usage| usage.parent).collect();
        for mapped in self.representations.mapped_components() {
            if !has_usages.contains(&mapped.parent) {
                let &MappedComponent { parent, child, item, .. } = mapped;
                self.usages.push(Usage { parent, child, instance: item, quantity: Quantity::ONE });
            }
        }
    }

    fn or_report<T>(&mut self, result: Result<T>) -> Option<T> {
        or_report(result, &mut self.faults)
    }
}

fn product_of<'a>(source: Source<'a>, version: Instance<'a>) -> Result<Instance<'a>> {
    let product: Instance<'_> = source.get(version, at::VERSION_PRODUCT)?;
    if !product.is("PRODUCT") {
        // Without a schema, a subtype is recognized by having a list of contexts.
        source.get::<List<'_>>(product, at::PRODUCT_CONTEXTS)?;
    }
    Ok(product)
}

fn quantity_of<'a>(source: Source<'a>, measure: Instance<'a>) -> Result<Quantity> {
    let inherited = usize::from(measure.is("MEASURE_REPRESENTATION_ITEM"));
    let value: Value<'_> = source.get(measure, Attribute { inherited, ..at::MEASURE_VALUE })?;
    Quantity::from_value(value).ok_or_else(|| {
        let message = format!("expected a quantity, found {}", value.untyped().describe());
        measure.locate(Diagnostic::new(Code::WRONG_VALUE, message)).into()
    })
}
