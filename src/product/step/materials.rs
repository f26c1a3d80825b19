//! What each definition is made of.

use foldhash::HashMap;

use super::attributes as at;
use super::structure::Structure;
use crate::document::Instance;
use crate::product::contents::Material;
use crate::product::source::{Source, is_blank};

/// Returns the number of each definition that is made from another, and the number of that other.
pub(super) fn stocks(structure: &Structure<'_>) -> impl Iterator<Item = (usize, usize)> {
    let source = structure.source();
    let keywords = ["MAKE_FROM_USAGE_OPTION", "DESIGN_MAKE_FROM_RELATIONSHIP"];
    source.instances_of(&keywords).into_iter().filter_map(move |link| {
        let end = |end| structure.number_of(source.get(link, end).ok()?);
        end(at::USAGE_PARENT).zip(end(at::USAGE_CHILD)).filter(|(part, stock)| part != stock)
    })
}

/// Returns each material with the number of its definition. Exporters write them in three ways: as
/// a property, as a designation, or as a product that the part is made from.
pub(super) fn materials<'a>(structure: &Structure<'a>) -> Vec<(usize, Material<'a>)> {
    let source = structure.source();
    let mut found = Vec::new();
    let mut add = |definition, instance, texts: [_; 2]| {
        let mut names = texts.into_iter().map(|text| source.text(instance, text));
        if let Some(definition) = definition
            && let Some(name) = names.find(|name| !is_blank(name))
        {
            found.push((definition, Material::new(instance, name)));
        }
    };
    for (subject, item) in named_by_properties(source) {
        add(structure.described(subject), item, [at::ITEM_NAME, at::ITEM_DESCRIPTION]);
    }
    let designations =
        ["MATERIAL_DESIGNATION", "MATERIAL_DESIGNATION_WITH_CONDUCTIVITY_CLASSIFICATION"];
    for designation in source.instances_of(&designations) {
        for subject in source.targets(designation, at::DESIGNATED) {
            add(structure.described(subject), designation, [at::DESIGNATION_NAME; 2]);
        }
    }
    for (part, stock) in stocks(structure) {
        let (_, product) = structure.definition(stock);
        add(Some(part), product, [at::PRODUCT_NAME, at::PRODUCT_ID]);
    }
    found
}

/// Returns the subject of each property that names a material, and the item that has the name.
fn named_by_properties<'a>(source: Source<'a>) -> Vec<(Instance<'a>, Instance<'a>)> {
    let says =
        |instance, attribute, text| source.text(instance, attribute).eq_ignore_ascii_case(text);
    let properties = source.instances_of(&["PROPERTY_DEFINITION", "MATERIAL_PROPERTY"]).into_iter();
    let properties = properties.filter(|&it| says(it, at::PROPERTY_NAME, "material property"));
    let subjects = properties.filter_map(|it| Some((it, source.get(it, at::PROPERTY_OWNER).ok()?)));
    let subjects: HashMap<_, Instance<'a>> = subjects.collect();
    if subjects.is_empty() {
        return Vec::new();
    }
    let links = ["PROPERTY_DEFINITION_REPRESENTATION", "MATERIAL_PROPERTY_REPRESENTATION"];
    let named = source.instances_of(&links).into_iter().filter_map(|link| {
        let property = source.get(link, at::REPRESENTED_PROPERTY).ok()?;
        let subject = *subjects.get(&property)?;
        let representation = source.get(link, at::USED_REPRESENTATION).ok()?;
        let is_name = says(representation, at::REPRESENTATION_NAME, "material name")
            || says(property, at::PROPERTY_DESCRIPTION, "material name");
        let mut items = source.targets(representation, at::REPRESENTATION_ITEMS).into_iter();
        Some((subject, items.find(|item| is_name && item.is(at::ITEM_DESCRIPTION.entity))?))
    });
    named.collect()
}
