use std::io::{self, Write};
use std::path::PathBuf;

use part21::diagnostic::printable;
use part21::{Document, Severity};
use serde_json::json;

use crate::support::{self, Outcome, ReadArgs, Status};

/// Print the header, the counts and the commonest types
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
    json!({
        "schemas": header.schemas(),
        "instances": document.len(),
        "complete": document.is_complete(),
        "errors": document.diagnostics().count(Severity::Error),
        "warnings": document.diagnostics().count(Severity::Warning),
        "bytes": document.as_bytes().len(),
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
