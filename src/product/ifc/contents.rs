//! The spatial structure of a model as a tree of products.

use foldhash::HashMap;

use super::kind::{GLOBAL_ID, Kind, NAME};
use super::model::{IfcModel, materials_in};
use super::shapes::ShapeReader;
use crate::Result;
use crate::diagnostic::{Code, Diagnostic};
use crate::product::contents::{Contents, Label, Position, Usage, no_structure};
use crate::product::source::{Source, parameter, text};
use crate::product::{Placement, Quantity};

pub(in crate::product) fn contents(source: Source<'_>) -> Result<Contents<'_>> {
    let model = IfcModel::read(source)?;
    let mut objects = model.kinds.instances(Kind::is_in_tree);
    // The project comes before any element that is in nothing, wherever it stands in the file.
    objects.sort_by_key(|&object| model.kinds.of(object) != Kind::Project);
    let Some(&first) = objects.first() else {
        return Err(no_structure("it has no project and no elements"));
    };
    let mut contents = Contents::empty(source.document);
    contents.faults = model.diagnostics().clone();
    if model.units().length().is_none() {
        let message = "no length unit can be read for the project, so it is taken as metres";
        contents.placement_faults.push(first.locate(Diagnostic::new(Code::UNIT_ASSUMED, message)));
    }
    let mut placements = model.placement_reader();
    let mut shapes = ShapeReader::new(model.units());
    let mut materials = HashMap::default();
    for &instance in &objects {
        let [id, name] = [GLOBAL_ID, NAME].map(|index| text(parameter(instance, index)));
        contents.labels.push(Label { instance, id, name });
        let position = contents.add_item(instance, contents.labels.len() - 1);
        let item = &mut contents.items[position];
        if let Some(it) = model.material_definition(instance) {
            item.materials
                .clone_from(materials.entry(it).or_insert_with(|| materials_in(it).into()));
        }
        let mut placement = Ok(Placement::IDENTITY);
        if model.kinds.of(instance).is_product() {
            item.shape = shapes.of_product(instance, &mut contents.faults);
            placement = placements.of_product(instance);
        }
        item.position = Position::Fixed(placement.as_ref().ok().copied());
        // All that is relative to a faulty placement has the same fault.
        if let Some(fault) = placement.as_ref().err().and_then(|error| error.diagnostic())
            && !contents.placement_faults.contains(fault)
        {
            contents.placement_faults.push(fault.clone());
        }
    }
    contents.shapes = shapes.finish(&placements, &mut contents.placement_faults);
    contents.report_missing_bodies();

    let positions: HashMap<_, _> = objects.iter().copied().zip(0..).collect();
    for (child, &object) in objects.iter().enumerate() {
        // A door that stands in no storey hangs on its wall, because openings are not in the tree.
        let mut ancestors = model.ancestors(object).take(2);
        if let Some(&parent) = ancestors.find_map(|it| positions.get(&it))
            && let Some((_, instance)) = model.parent(object)
        {
            let quantity = Quantity::ONE;
            contents.usages.push(Usage {
                parent,
                child,
                instance,
                name: "".into(),
                quantity,
                placement: None,
            });
        }
    }
    Ok(contents)
}
