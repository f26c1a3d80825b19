mod json;
mod names;
mod summary;
mod text;

use std::io::Write;
use std::path::{Path, PathBuf};

use part21::Document;
use part21::express::{Population, Schema};
use part21::graph::DiffOptions;

use self::names::OwnerNames;
use self::summary::Summary;
use self::text::Printer;
use crate::support::{self, Failure, Outcome, ReadArgs, Status, diagnostics};

/// A report with more differences than this starts with a summary.
const SHORT_REPORT: usize = 10;

/// Compare two files by content, whatever the numbering, order and spelling
#[derive(clap::Args)]
#[command(after_help = "Exit status: 0 if the content is the same, 1 if it differs.

Each difference is listed under the products or elements that it belongs to.
With --schema, attributes are named, and the order of sets and bags is no difference.

Examples:
  p21 diff gearbox-a.stp gearbox-b.stp
  p21 diff --summary gearbox-a.stp gearbox-b.stp
  p21 diff --tolerance 1e-9 --header before.ifc after.ifc
  p21 diff a.ifc b.ifc --schema schemas/ --ignore IfcRoot.OwnerHistory
  p21 diff --json a.stp b.stp | jq '.changed | length'")]
pub(crate) struct Args {
    /// The file to compare from
    old: PathBuf,
    /// The file to compare to
    new: PathBuf,
    /// Count reals as equal if they are at most this far apart
    #[arg(long, value_name = "X", default_value_t = 0.0, allow_negative_numbers = true)]
    tolerance: f64,
    /// Compare the header too
    #[arg(long)]
    header: bool,
    /// Do not compare this attribute, nor what is used only through it; may be repeated
    #[arg(long, value_name = "ENTITY.ATTRIBUTE", requires = "schema")]
    ignore: Vec<String>,
    /// Only count the differences, by owner and type
    #[arg(long)]
    summary: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if args.old == Path::new("-") && args.new == Path::new("-") {
        return Err(Failure::Usage("only one of the files can be standard input".to_owned()));
    }
    let old = args.read.load(&args.old)?;
    let new = args.read.load(&args.new)?;
    let schemas = schemas(args, [&old, &new])?;
    let populations = schemas.as_ref().map(|[of_old, of_new]| {
        [(&old, of_old, &args.old), (&new, of_new, &args.new)].map(|(document, schema, path)| {
            let population = Population::new(document, schema);
            diagnostics::print(Some(path), population.warnings());
            population
        })
    });

    let options = DiffOptions::new().tolerance(args.tolerance).header(args.header);
    let ignored: Vec<_> = args.ignore.iter().map(String::as_str).collect();
    let compare = || {
        let diff = match &populations {
            Some([old, new]) => options.diff_with_schemas(old, new, &ignored),
            None => options.diff(&old, &new),
        }?;
        // The first question finds all owners, which is work for these threads too.
        if let Some(first) = diff.differences().first() {
            diff.owners(first);
        }
        Ok(diff)
    };
    let diff = args.read.on_threads(compare)?.map_err(Failure::BadOption)?;

    let mut out = support::stdout();
    let names = OwnerNames { diff: &diff, new: &new };
    let count = diff.differences().len();
    match (args.summary, args.json) {
        (true, true) => Summary::new(&diff, names).print_json(&mut out)?,
        (true, false) => Summary::new(&diff, names).print(&mut out, true)?,
        (false, true) => json::print(&mut out, &diff, names)?,
        (false, false) => {
            if count > SHORT_REPORT {
                Summary::new(&diff, names).print(&mut out, false)?;
                writeln!(out)?;
            }
            Printer::new(&diff, [&old, &new], populations.as_ref()).print(&mut out, names)?;
        }
    }
    if !args.json && count > 0 {
        writeln!(out, "{}", support::counted(count, "difference"))?;
    }
    out.flush()?;
    let is_same = diff.is_empty() && old.is_complete() && new.is_complete();
    Ok(if is_same { Status::Done } else { Status::Faulty })
}

/// Finds the schema of each file, if `--schema` is given. One that cannot be found counts as wrong
/// usage, because the exit status for a faulty file would say that the files differ.
fn schemas(args: &Args, [old, new]: [&Document<'_>; 2]) -> Result<Option<[Schema; 2]>, Failure> {
    let schemas = args.read.schemas().map_err(|failure| match failure {
        Failure::Library(error, None) => Failure::BadOption(error),
        other => other,
    });
    let Some(mut schemas) = schemas? else { return Ok(None) };
    let mut schema_of = |document| schemas.of(document).map_err(Failure::BadOption);
    Ok(Some([schema_of(old)?, schema_of(new)?]))
}
