//! The tree and the bill of materials.

use std::io::{self, Write};

use part21::product::{Assembly, Product, Quantity};
use part21::{Id, Instance};
use serde::Serialize;

use super::label::{label, remarks};
use crate::support;

pub(super) fn print_tree(
    out: &mut impl Write,
    assembly: &Assembly<'_>,
    is_ifc: bool,
) -> io::Result<()> {
    for row in assembly.tree() {
        support::indent(out, row.depth())?;
        if row.quantity().count() != Some(1) {
            write!(out, "{} x ", row.quantity())?;
        }
        let product = row.definition().product();
        let hides_components = row.is_repeat() && row.definition().components().len() > 0;
        let note = if hides_components { " (as above)" } else { "" };
        writeln!(
            out,
            "{}{}{note}",
            label(&row.name(), product.instance(), is_ifc),
            remarks(product)
        )?;
    }
    Ok(())
}

pub(super) fn print_bill(
    out: &mut impl Write,
    assembly: &Assembly<'_>,
    as_json: bool,
) -> io::Result<()> {
    if as_json {
        return support::json::line(out, &products_json(assembly));
    }
    for product in assembly.products() {
        let note = match (product.is_assembly(), product.has_shape()) {
            (true, true) => " (assembly, with a shape of its own)",
            (true, false) => " (assembly)",
            (false, _) => "",
        };
        let name = label(product.name(), product.instance(), false);
        writeln!(out, "{:>8}  {name}{}{note}", product.quantity(), remarks(product))?;
    }
    Ok(())
}

pub(super) fn print_json(out: &mut impl Write, assembly: &Assembly<'_>) -> io::Result<()> {
    let definitions = assembly.definitions().map(|definition| {
        let components = definition.components().map(|component| {
            let product = component.definition().product();
            ComponentJson {
                definition: component.definition().instance().id(),
                quantity: component.quantity(),
                usages: component.usages().iter().copied().map(Instance::id).collect(),
                files: Files::of(product),
            }
        });
        DefinitionJson {
            instance: definition.instance().id(),
            product: definition.product().instance().id(),
            components: components.collect(),
            length_unit: definition.units().and_then(|units| units.length()),
            angle_unit: definition.units().and_then(|units| units.angle()),
            colours: definition.colours(),
            files: Files::of(definition.product()),
        }
    });
    let tree = TreeJson {
        roots: assembly.roots().map(|root| root.instance().id()).collect(),
        definitions: definitions.collect(),
        products: products_json(assembly),
    };
    support::json::line(out, &tree)
}

fn products_json<'a>(assembly: &'a Assembly<'_>) -> Vec<ProductJson<'a>> {
    assembly.products().iter().map(ProductJson::new).collect()
}

#[derive(Serialize)]
struct ProductJson<'a> {
    id: &'a str,
    name: &'a str,
    quantity: Quantity,
    assembly: bool,
    instance: Id,
    has_shape: bool,
    #[serde(rename = "type")]
    keyword: Option<&'a str>,
    materials: Vec<&'a str>,
    #[serde(flatten)]
    files: Files<'a>,
}

impl<'a> ProductJson<'a> {
    fn new(product: &'a Product<'_>) -> Self {
        let instance = product.instance();
        Self {
            id: product.id(),
            name: product.name(),
            quantity: product.quantity(),
            assembly: product.is_assembly(),
            instance: instance.id(),
            has_shape: product.has_shape(),
            keyword: instance.keyword().map(|it| instance.document().short_names().long(it)),
            materials: product.materials().iter().map(|material| material.name()).collect(),
            files: Files::of(product),
        }
    }
}

/// The file that holds a product's content, and the one in which its ids count.
#[derive(Serialize)]
pub(super) struct Files<'a> {
    file: Option<&'a str>,
    in_file: Option<&'a str>,
}

impl<'a> Files<'a> {
    pub(super) fn of(product: &'a Product<'_>) -> Self {
        Self { file: product.file(), in_file: product.in_file() }
    }
}

/// The tree as flat lists that refer to each other by id. Nesting would repeat each shared
/// sub-assembly.
#[derive(Serialize)]
struct TreeJson<'a> {
    roots: Vec<Id>,
    definitions: Vec<DefinitionJson<'a>>,
    products: Vec<ProductJson<'a>>,
}

#[derive(Serialize)]
struct DefinitionJson<'a> {
    instance: Id,
    product: Id,
    components: Vec<ComponentJson<'a>>,
    length_unit: Option<f64>,
    angle_unit: Option<f64>,
    colours: &'a [[f64; 3]],
    #[serde(flatten)]
    files: Files<'a>,
}

#[derive(Serialize)]
struct ComponentJson<'a> {
    definition: Id,
    quantity: Quantity,
    usages: Vec<Id>,
    #[serde(flatten)]
    files: Files<'a>,
}
