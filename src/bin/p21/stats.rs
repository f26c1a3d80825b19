use std::io::{self, Write};
use std::path::PathBuf;

use part21::diagnostic::printable;
use part21::product::Units;
use part21::{Document, Severity};
use serde_json::json;

use crate::support::{self, Outcome, ReadArgs, Status};

/// Print the header, the units, the counts and the commonest types
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  p21 stats gearbox.stp\n  p21 stats --json house.ifc | jq .types"
)]
pub(crate) struct Args {
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// Print one JSON object, with all types
    #[arg(long)]
    json: bool,
    /// How many types to list
    #[arg(long, value_name = "N", default_value_t = 10)]
    top: usize,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let document = args.read.load(&args.file)?;
    let mut out = support::stdout();
    if args.json {
        support::json::line(&mut out, &as_json(&document))?;
    } else {
        print(&mut out, &document, args.top)?;
    }
    out.flush()?;
    Ok(Status::of(document.diagnostics()))
}

fn as_json(document: &Document<'_>) -> serde_json::Value {
    let header = document.header();
    let counts = document.keyword_counts().into_iter();
    let units = Units::of_document(document);
    json!({
        "schemas": header.schemas(),
        "instances": document.len(),
        "complete": document.is_complete(),
        "errors": document.diagnostics().count(Severity::Error),
        "warnings": document.diagnostics().count(Severity::Warning),
        "bytes": document.as_bytes().len(),
        "length_units": sizes(&units, Units::length),
        "angle_units": sizes(&units, Units::angle),
        "header": {
            "description": header.description(),
            "implementation_level": header.implementation_level(),
            "name": header.name(),
            "time_stamp": header.time_stamp(),
            "author": header.authors(),
            "organization": header.organizations(),
            "preprocessor_version": header.preprocessor_version(),
            "originating_system": header.originating_system(),
            "authorization": header.authorization(),
        },
        "types": counts.map(|(name, count)| (name.to_owned(), count.into())).collect::<serde_json::Map<_, _>>(),
    })
}

fn print(out: &mut impl Write, document: &Document<'_>, top: usize) -> io::Result<()> {
    let header = document.header();
    let outline = document.outline();
    let counts = document.keyword_counts();
    let joined = |texts: &[String]| {
        let filled: Vec<_> =
            texts.iter().map(|text| text.trim()).filter(|text| !text.is_empty()).collect();
        filled.join("; ")
    };
    // Rows with an empty value are left out, and so are counts that nearly every file has.
    let if_more_than =
        |usual: usize, count: usize| if count > usual { count.to_string() } else { String::new() };
    let caveat = if document.is_complete() { "" } else { " (incomplete: the file has errors)" };
    let units = Units::of_document(document);
    let rows = [
        ("name", header.name().to_owned()),
        ("description", joined(header.description())),
        ("schema", joined(header.schemas())),
        ("level", header.implementation_level().to_owned()),
        ("time stamp", header.time_stamp().to_owned()),
        ("author", joined(header.authors())),
        ("organization", joined(header.organizations())),
        ("written by", header.preprocessor_version().to_owned()),
        ("origin", header.originating_system().to_owned()),
        ("length unit", in_words(&units, Units::length, &LENGTHS, "m")),
        ("angle unit", in_words(&units, Units::angle, &ANGLES, "rad")),
        ("sections", if_more_than(1, outline.data_sections().len())),
        ("anchors", if_more_than(0, outline.anchors().len())),
        ("references", if_more_than(0, outline.references().len())),
        ("signatures", if_more_than(0, outline.signatures().len())),
        ("bytes", document.as_bytes().len().to_string()),
        ("instances", format!("{}{caveat}", document.len())),
        ("types", counts.len().to_string()),
    ];
    for (label, value) in rows.iter().filter(|(_, value)| !value.trim().is_empty()) {
        writeln!(out, "{label:<13} {}", printable(value))?;
    }
    counts.iter().take(top).try_for_each(|(name, count)| writeln!(out, "{count:>12}  {name}"))
}

const LENGTHS: [(f64, &str); 6] = [
    (1e-6, "micrometre"),
    (0.001, "millimetre"),
    (0.01, "centimetre"),
    (0.0254, "inch"),
    (0.3048, "foot"),
    (1.0, "metre"),
];
const ANGLES: [(f64, &str); 2] = [(std::f64::consts::PI / 180.0, "degree"), (1.0, "radian")];

/// Returns the distinct units of length or of angle, in ascending order.
fn sizes(units: &[Units], size_of: fn(Units) -> Option<f64>) -> Vec<f64> {
    let mut sizes: Vec<_> = units.iter().copied().filter_map(size_of).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    sizes
}

/// Names the units of length or of angle. One without a name is given as a multiple of `si`.
fn in_words(
    units: &[Units],
    size_of: fn(Units) -> Option<f64>,
    names: &[(f64, &str)],
    si: &str,
) -> String {
    let word = |size: f64| {
        // Exporters round the degree to eight digits or so.
        let named = names.iter().find(|(exact, _)| (size / exact - 1.0).abs() < 1e-6);
        named.map_or_else(|| format!("{size} {si}"), |(_, name)| (*name).to_owned())
    };
    let mut words: Vec<_> = sizes(units, size_of).into_iter().map(word).collect();
    words.dedup();
    if units.iter().any(|&units| size_of(units).is_none()) {
        words.push("unknown".to_owned());
    }
    words.join(", ")
}
