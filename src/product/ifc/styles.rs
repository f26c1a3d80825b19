//! Reading the colours of bodies and materials.

use foldhash::HashMap;

use crate::document::Instance;
use crate::product::contents::Contents;
use crate::product::source::{node, parameter, target, targets};
use crate::product::styles::{Faces, Rgb, Styles, rgb};
use crate::syntax::Value;

pub(in crate::product) fn styles(contents: &Contents<'_>) -> Styles {
    let document = contents.document;
    let mut reader = ColourReader::default();
    let mut styles = Styles::default();
    for styled in document.instances_of("IFCSTYLEDITEM") {
        if let Some(item) = target(styled, 0)
            && let Some(colour) = reader.of_styled_item(styled)
        {
            styles.colours.insert(node(item), colour);
        }
    }
    for map in document.instances_of("IFCINDEXEDCOLOURMAP") {
        if let Some(mesh) = target(map, 0) {
            let styled: Vec<_> = colours_in_map(map).map(|it| (node(map), Some(it))).collect();
            styles.faces.insert(node(mesh), Faces { cover_the_body: !styled.is_empty(), styled });
        }
    }
    let bodies = contents.shapes.representations().iter().flat_map(|it| &it.bodies);
    bodies.for_each(|&body| colour_by_operand(&mut styles, body));

    // A body without a style takes the colour of its element's material.
    let mut of_material = HashMap::default();
    for link in document.instances_of("IFCMATERIALDEFINITIONREPRESENTATION") {
        let mut items = targets(link, 2).into_iter().flat_map(|it| targets(it, 3));
        if let Some(material) = target(link, 3)
            && let Some(colour) = items.find_map(|styled| reader.of_styled_item(styled))
        {
            of_material.entry(material).or_insert(colour);
        }
    }
    for item in &contents.items {
        if let Some(&colour) = item.materials.iter().find_map(|it| of_material.get(&it.instance()))
        {
            styles.colours.insert(node(item.instance), colour);
        }
    }
    styles
}

/// Gives a body that is cut from another the colour of that one, unless it has its own.
fn colour_by_operand(styles: &mut Styles, body: Instance<'_>) {
    // No real chain of cuts is this long, but a cycle is.
    const MOST_CUTS: usize = 1000;
    let first_operand = |it: &Instance<'_>| match it.keyword()? {
        "IFCBOOLEANRESULT" | "IFCBOOLEANCLIPPINGRESULT" => Some(1),
        "IFCCSGSOLID" => Some(0),
        _ => None,
    };
    let operands = std::iter::successors(Some(body), |it| target(*it, first_operand(it)?));
    if let Some(colour) = operands.take(MOST_CUTS).find_map(|it| styles.colour_of(it)) {
        styles.colours.insert(node(body), colour);
    }
}

/// Returns the colours that an `IFCINDEXEDCOLOURMAP` gives to any face.
fn colours_in_map(map: Instance<'_>) -> impl Iterator<Item = Rgb> {
    let palette: Vec<Rgb> = target(map, 2).and_then(|it| it.get(0).ok()).unwrap_or_default();
    let mut used: Vec<usize> = map.get(3).unwrap_or_default();
    used.sort_unstable();
    used.dedup();
    used.into_iter().filter_map(move |number| rgb(*palette.get(number.checked_sub(1)?)?))
}

/// Finds the colours of styles, and reads each style only once.
#[derive(Default)]
struct ColourReader<'a>(HashMap<Instance<'a>, Option<Rgb>>);

impl<'a> ColourReader<'a> {
    fn of_styled_item(&mut self, styled: Instance<'a>) -> Option<Rgb> {
        targets(styled, 1).into_iter().find_map(|style| {
            *self.0.entry(style).or_insert_with(|| match style.keyword()? {
                // Before IFC4 the styles are wrapped in an assignment.
                "IFCPRESENTATIONSTYLEASSIGNMENT" => {
                    targets(style, 0).into_iter().find_map(of_surface)
                }
                _ => of_surface(style),
            })
        })
    }
}

fn of_surface(style: Instance<'_>) -> Option<Rgb> {
    if !style.is("IFCSURFACESTYLE") || parameter(style, 1) == Value::Enumeration("NEGATIVE") {
        return None;
    }
    let is_shading =
        |it: &Instance<'_>| it.is("IFCSURFACESTYLESHADING") || it.is("IFCSURFACESTYLERENDERING");
    let colour = target(targets(style, 2).into_iter().find(is_shading)?, 0)?;
    rgb([colour.get(1).ok()?, colour.get(2).ok()?, colour.get(3).ok()?])
}
