//! The list of placed copies.

use std::io::{self, Write};

use part21::product::{Assembly, Occurrence, Placement, Quantity};
use part21::{Id, Instance};
use serde::Serialize;

use super::Args;
use super::label::{clipped, label, remarks};
use super::structure::Files;
use crate::support::{Failure, Outcome, Status, diagnostics, json};

pub(super) fn print(
    out: &mut impl Write,
    assembly: &Assembly<'_>,
    args: &Args,
    is_ifc: bool,
) -> Outcome {
    let mut occurrences = assembly.occurrences();
    let total = occurrences.total();
    if total > args.max_occurrences.into() {
        let file = diagnostics::file_name(&args.file);
        return Err(Failure::Refused(format!(
            "{file} has {total} occurrences, and `--max-occurrences` allows {}",
            args.max_occurrences
        )));
    }
    let faults = occurrences.diagnostics();
    diagnostics::print(Some(&args.file), &faults);
    if args.json {
        out.write_all(b"[")?;
        for (position, occurrence) in occurrences.enumerate() {
            if position > 0 {
                out.write_all(b",\n")?;
            }
            json::write(out, &OccurrenceJson::new(&occurrence))?;
        }
        out.write_all(b"]\n")?;
    } else {
        occurrences.try_for_each(|occurrence| print_line(out, &occurrence, is_ifc))?;
    }
    Ok(Status::of(&faults))
}

fn print_line(out: &mut impl Write, occurrence: &Occurrence<'_>, is_ifc: bool) -> io::Result<()> {
    let product = occurrence.definition().product();
    if occurrence.quantity().count() != Some(1) {
        write!(out, "{} x ", occurrence.quantity())?;
    }
    write!(out, "{}{}", label(occurrence.name(), product.instance(), is_ifc), remarks(product))?;
    if !["", occurrence.name()].contains(&occurrence.usage_name()) {
        write!(out, "  as {}", clipped(occurrence.usage_name()))?;
    }
    match occurrence.placement() {
        Some(placement) => write!(out, "  {}", in_words(placement))?,
        None => write!(out, "  at an unknown place")?,
    }
    for (position, colour) in occurrence.colours().into_iter().enumerate() {
        let [red, green, blue] = colour.map(|share| (share * 255.0).round());
        write!(out, "{}rgb({red}, {green}, {blue})", if position == 0 { "  " } else { " " })?;
    }
    writeln!(out)
}

/// Gives the origin to a micrometre, and each axis that is turned.
fn in_words(placement: Placement) -> String {
    let column = |placement: Placement, column: usize| {
        let [x, y, z] = placement.matrix().map(|row| (row[column] * 1000.0).round() / 1000.0 + 0.0);
        format!("({x}, {y}, {z})")
    };
    let mut words = format!("at {} mm", column(placement, 3));
    for (axis, name) in ["x", "y", "z"].into_iter().enumerate() {
        if column(placement, axis) != column(Placement::IDENTITY, axis) {
            words += &format!(", {name} along {}", column(placement, axis));
        }
    }
    words
}

#[derive(Serialize)]
struct OccurrenceJson<'a> {
    name: &'a str,
    instance: Id,
    path: Vec<Id>,
    usage_name: &'a str,
    colours: Vec<[f64; 3]>,
    placement: Option<Vec<f64>>,
    quantity: Quantity,
    has_shape: bool,
    #[serde(flatten)]
    files: Files<'a>,
}

impl<'a> OccurrenceJson<'a> {
    fn new(occurrence: &Occurrence<'a>) -> Self {
        let product = occurrence.definition().product();
        Self {
            name: occurrence.name(),
            instance: product.instance().id(),
            path: occurrence.path().map(Instance::id).collect(),
            usage_name: occurrence.usage_name(),
            colours: occurrence.colours(),
            placement: occurrence.placement().map(|it| it.matrix().concat()),
            quantity: occurrence.quantity(),
            has_shape: product.has_shape(),
            files: Files::of(product),
        }
    }
}
