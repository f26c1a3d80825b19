//! Putting together all that a STEP file says about its parts and assemblies.

use std::borrow::Cow;

use foldhash::{HashMap, HashSet};

use super::attributes as at;
use super::documents::Documents;
use super::materials::{materials, stocks};
use super::placements::PlacementReader;
use super::shapes::read_shapes;
use super::structure::Structure;
use super::usages::UsageReader;
use crate::Result;
use crate::diagnostic::Diagnostics;
use crate::document::Instance;
use crate::product::contents::{Contents, Label, no_structure, or_report};
use crate::product::source::Source;

pub(in crate::product) fn contents(source: Source<'_>) -> Result<Contents<'_>> {
    let structure = Structure::read(source);
    let mut contents = Contents::empty(source.document);
    contents.faults = structure.faults().clone();
    let mut placements = PlacementReader::new(source);
    let (shapes, shape_of) = read_shapes(&structure, &mut placements);
    contents.shapes = shapes;
    contents.report_missing_bodies();
    let has_bodies = shape_of.iter().map(|it| it.is_some_and(|it| contents.shapes.has_bodies(it)));
    let has_bodies: Vec<_> = has_bodies.collect();

    let documents = Documents::read(&structure);
    let is_part = find_parts(&structure, &documents, &has_bodies);
    let mut parents: HashSet<_> = structure.usages().iter().map(|usage| usage.parent).collect();
    parents.extend(structure.external_usages().iter().map(|usage| usage.parent));
    let mut labels = HashMap::default();
    // The position among the items of each definition that is a part.
    let mut item_of = vec![usize::MAX; is_part.len()];
    for (number, (definition, product)) in structure.definitions().enumerate() {
        if !is_part[number] {
            continue;
        }
        let label = *labels.entry(product).or_insert_with(|| {
            contents.labels.push(label_of(source, product, &mut contents.faults));
            contents.labels.len() - 1
        });
        item_of[number] = contents.add_item(definition, label);
        let item = &mut contents.items[item_of[number]];
        item.shape = shape_of[number];
        if !has_bodies[number] && !parents.contains(&number) {
            item.link = documents.file_of(number);
        }
    }
    if contents.items.is_empty() {
        return Err(match contents.faults.first() {
            Some(fault) => fault.clone().into(),
            None if is_part.is_empty() => no_structure("it has no PRODUCT_DEFINITION"),
            None => no_structure("its products are all documents or raw materials"),
        });
    }

    let mut seen = HashSet::default();
    let mut of_part = HashMap::<_, Vec<_>>::default();
    for (number, material) in materials(&structure) {
        if is_part[number] && seen.insert((number, material.name().to_owned())) {
            of_part.entry(number).or_default().push(material);
        }
    }
    for (number, materials) in of_part {
        contents.items[item_of[number]].materials = materials.into();
    }
    UsageReader::new(&structure, &mut placements).add_to(&mut contents, &item_of);
    contents.placement_faults = placements.faults;
    Ok(contents)
}

fn label_of<'a>(source: Source<'a>, product: Instance<'a>, faults: &mut Diagnostics) -> Label<'a> {
    let [id, name] = [at::PRODUCT_ID, at::PRODUCT_NAME].map(|attribute| {
        let text = source.get::<Option<Cow<'a, str>>>(product, attribute);
        or_report(text, faults).flatten().unwrap_or_default()
    });
    Label { instance: product, id, name }
}

/// Tells for each definition whether it is a part or an assembly, and not a document or a raw
/// material. Whatever is built into an assembly is a part, however the file classes it.
fn find_parts(
    structure: &Structure<'_>,
    documents: &Documents<'_, '_>,
    has_bodies: &[bool],
) -> Vec<bool> {
    let source = structure.source();
    let mut classed = HashSet::default();
    for category in source.instances_of(&[at::CATEGORY_PRODUCTS.entity]) {
        let name = source.text(category, at::CATEGORY_NAME);
        if ["document", "raw material"].iter().any(|other| name.eq_ignore_ascii_case(other)) {
            classed.extend(source.targets(category, at::CATEGORY_PRODUCTS));
        }
    }
    let is_document = |definition| {
        let context = source.get::<Option<_>>(definition, at::DEFINITION_CONTEXT).ok().flatten();
        context.is_some_and(|it| source.text(it, at::CONTEXT_NAME).ends_with("document definition"))
    };
    let is_other = |(definition, product)| classed.contains(&product) || is_document(definition);
    let others = structure.definitions().map(is_other);
    let mut is_part: Vec<_> =
        others.zip(has_bodies).map(|(other, &solid)| solid || !other).collect();
    for number in documents.all() {
        is_part[number] = has_bodies[number];
    }
    // A casting with a shape is a part in its own right, unless it is classed as raw material.
    for (_, stock) in stocks(structure) {
        is_part[stock] = has_bodies[stock] && !classed.contains(&structure.definition(stock).1);
    }
    for usage in structure.usages() {
        is_part[usage.parent] = true;
        is_part[usage.child] = true;
    }
    for usage in structure.external_usages() {
        is_part[usage.parent] = true;
    }
    is_part
}
