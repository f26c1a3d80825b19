//! Reading the colours of bodies and materials.

use foldhash::HashMap;

use crate::diagnostic::Diagnostics;
use crate::document::Instance;
use crate::product::contents::Contents;
use crate::product::source::{node, parameter, report_dangling, target, targets};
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
            let styled: Vec<_> =
                reader.of_map(map).into_iter().map(|it| (node(map), Some(it))).collect();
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
    // Elements share their lists of materials, so each list is searched once.
    let mut of_list = HashMap::default();
    for item in &contents.items {
        let search = || item.materials.iter().find_map(|it| of_material.get(&it.instance()));
        if let Some(&colour) = *of_list.entry(item.materials.as_ptr()).or_insert_with(search) {
            styles.colours.insert(node(item.instance), colour);
        }
    }
    styles.faults = reader.faults;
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

/// Finds the colours of styles, and reads each style only once.
#[derive(Default)]
struct ColourReader<'a> {
    known: HashMap<Instance<'a>, Option<Rgb>>,
    faults: Diagnostics,
}

impl<'a> ColourReader<'a> {
    fn of_styled_item(&mut self, styled: Instance<'a>) -> Option<Rgb> {
        self.first_among(styled, 1, |reader, style| {
            if let Some(&known) = reader.known.get(&style) {
                return known;
            }
            // Before IFC4 the styles are wrapped in an assignment.
            let colour = match style.is("IFCPRESENTATIONSTYLEASSIGNMENT") {
                true => reader.first_among(style, 0, Self::of_surface),
                false => reader.of_surface(style),
            };
            reader.known.insert(style, colour);
            colour
        })
    }

    fn of_surface(&mut self, style: Instance<'a>) -> Option<Rgb> {
        if !style.is("IFCSURFACESTYLE") || parameter(style, 1) == Value::Enumeration("NEGATIVE") {
            return None;
        }
        self.first_among(style, 2, |reader, element| {
            if !element.is("IFCSURFACESTYLESHADING") && !element.is("IFCSURFACESTYLERENDERING") {
                return None;
            }
            reader.first_among(element, 0, |reader, colour| {
                rgb(colour, [1, 2, 3].map(|index| colour.get(index).ok()), &mut reader.faults)
            })
        })
    }

    /// Returns the first colour that `read` finds among the targets of a parameter.
    fn first_among(
        &mut self,
        instance: Instance<'a>,
        index: usize,
        read: impl Fn(&mut Self, Instance<'a>) -> Option<Rgb>,
    ) -> Option<Rgb> {
        let colour = targets(instance, index).into_iter().find_map(|it| read(self, it));
        if colour.is_none() {
            report_dangling(instance, &mut self.faults);
        }
        colour
    }

    /// Returns the colours that an `IFCINDEXEDCOLOURMAP` gives to any face.
    fn of_map(&mut self, map: Instance<'a>) -> Vec<Rgb> {
        let palette: Vec<Rgb> = target(map, 2).and_then(|it| it.get(0).ok()).unwrap_or_default();
        let mut used: Vec<usize> = map.get(3).unwrap_or_default();
        used.sort_unstable();
        used.dedup();
        let colours = used.into_iter().filter_map(|number| palette.get(number.checked_sub(1)?));
        colours.filter_map(|numbers| rgb(map, numbers.map(Some), &mut self.faults)).collect()
    }
}
