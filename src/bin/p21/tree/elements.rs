//! The bill of materials of an IFC model: its elements, counted by entity and by type.

use std::borrow::Cow;
use std::collections::{BTreeMap, HashMap};
use std::io::{self, Write};

use part21::Id;
use part21::product::{Assembly, Element, IfcModel};
use serde::Serialize;

use super::label::label;
use crate::support;

/// The elements of one entity, with the keys that a product has in a STEP file's bill.
#[derive(Serialize)]
struct Row<'a> {
    id: &'a str,
    name: &'a str,
    quantity: usize,
    assembly: bool,
    /// The first of `instances`.
    instance: Id,
    has_shape: bool,
    #[serde(rename = "type")]
    keyword: &'a str,
    instances: Vec<Id>,
    types: Vec<TypeRow<'a>>,
}

/// The elements of one entity that have one type.
#[derive(Serialize)]
struct TypeRow<'a> {
    name: Cow<'a, str>,
    quantity: usize,
    instance: Id,
    #[serde(skip)]
    object: Element<'a>,
}

pub(super) fn print_bill(
    out: &mut impl Write,
    model: &IfcModel<'_>,
    assembly: &Assembly<'_>,
    as_json: bool,
) -> io::Result<()> {
    let rows = rows(model, assembly);
    if as_json {
        return support::json::line(out, &rows);
    }
    for row in rows {
        writeln!(out, "{:>8}  {}", row.quantity, row.keyword)?;
        for TypeRow { name, quantity, object, .. } in &row.types {
            writeln!(out, "{quantity:>12}  {}", label(name, object.instance(), false))?;
        }
        let untyped = row.quantity - row.types.iter().map(|it| it.quantity).sum::<usize>();
        if untyped > 0 && !row.types.is_empty() {
            writeln!(out, "{untyped:>12}  (no type)")?;
        }
    }
    Ok(())
}

fn rows<'a>(model: &'a IfcModel<'_>, assembly: &Assembly<'_>) -> Vec<Row<'a>> {
    let products: HashMap<_, _> =
        assembly.products().iter().map(|it| (it.instance().id(), it)).collect();
    let mut by_keyword = BTreeMap::<_, Vec<_>>::new();
    for element in model.elements() {
        by_keyword
            .entry(element.instance().keyword().unwrap_or_default())
            .or_default()
            .push(element);
    }
    let rows = by_keyword.into_iter().map(|(keyword, elements)| {
        let instances: Vec<_> = elements.iter().map(|element| element.instance().id()).collect();
        let products = instances.iter().filter_map(|id| products.get(id));
        Row {
            id: keyword,
            name: keyword,
            quantity: elements.len(),
            assembly: products.clone().all(|product| product.is_assembly()),
            instance: instances[0],
            has_shape: products.clone().any(|product| product.has_shape()),
            keyword,
            types: type_rows(&elements),
            instances,
        }
    });
    rows.collect()
}

fn type_rows<'a>(elements: &[Element<'a>]) -> Vec<TypeRow<'a>> {
    let mut by_id = BTreeMap::new();
    for object in elements.iter().filter_map(|element| element.type_object()) {
        let instance = object.instance().id();
        let empty = || TypeRow { name: object.name(), quantity: 0, instance, object };
        by_id.entry(instance).or_insert_with(empty).quantity += 1;
    }
    let mut rows: Vec<_> = by_id.into_values().collect();
    rows.sort_by(|a, b| a.name.cmp(&b.name));
    rows
}
