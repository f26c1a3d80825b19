mod elements;
mod label;
mod occurrences;
mod structure;

use std::io::Write;
use std::path::{Path, PathBuf};

use part21::Document;
use part21::express::Schema;
use part21::product::{Assembly, FileSet, IfcModel};

use crate::support::{self, Failure, Outcome, ReadArgs, Status, diagnostics, progress};

/// Print the assembly tree or the spatial structure, the bill of materials, or each placed copy
#[derive(clap::Args)]
#[command(after_help = "Each name is followed by the instance that `p21 extract` takes.

Examples:
  p21 tree gearbox.stp
  p21 tree house.ifc --bom
  p21 tree gearbox.stp --follow --occurrences --json
  p21 tree gearbox.stp --bom --json | jq '.[] | select(.has_shape)'")]
pub(crate) struct Args {
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// List each product once with its total quantity, or count IFC elements by type
    #[arg(long)]
    bom: bool,
    /// List each placed copy, with its placement and colours
    #[arg(long, conflicts_with = "bom")]
    occurrences: bool,
    /// Refuse to list more occurrences than this
    #[arg(long, value_name = "N", default_value_t = 1_000_000, requires = "occurrences")]
    max_occurrences: u64,
    /// Read components from the files that the assembly names, in or below its folder
    #[arg(long)]
    follow: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    if args.follow {
        return run_on_files(args);
    }
    let document = args.read.load(&args.file)?;
    let schema = args.read.schema_of(&document)?;
    let assembly = match &schema {
        Some(schema) => Assembly::with_schema(&document, schema),
        None => Assembly::new(&document),
    };
    let status = print(args, assembly, &document, schema.as_ref())?;
    Ok(status.max(Status::of(document.diagnostics())))
}

fn run_on_files(args: &Args) -> Outcome {
    if args.file == Path::new("-") {
        return Err(Failure::Usage("`--follow` needs a file, not standard input".to_owned()));
    }
    let files = FileSet::open(&args.file, &progress::attach(args.read.options()?));
    progress::clear();
    let files = files.map_err(|error| Failure::in_file(error, &args.file))?;
    let mut status = Status::Done;
    for (path, document) in files.documents() {
        diagnostics::print(Some(path), document.diagnostics());
        status = status.max(Status::of(document.diagnostics()));
    }
    let (_, first) = files.documents().next().expect("a set has its first file");
    let schema = args.read.schema_of(first)?;
    let assembly = Assembly::of_files(&files, schema.as_ref());
    Ok(status.max(print(args, assembly, first, schema.as_ref())?))
}

fn print(
    args: &Args,
    assembly: part21::Result<Assembly<'_>>,
    document: &Document<'_>,
    schema: Option<&Schema>,
) -> Outcome {
    let assembly = assembly.map_err(|error| Failure::in_file(error, &args.file))?;
    diagnostics::print(Some(&args.file), assembly.diagnostics());
    let mut status = Status::of(assembly.diagnostics());
    let mut keywords = assembly.products().iter().filter_map(|it| it.instance().keyword());
    let is_ifc = keywords.any(|keyword| keyword.starts_with("IFC"));
    let mut out = support::stdout();
    if args.occurrences {
        status = status.max(occurrences::print(&mut out, &assembly, args, is_ifc)?);
    } else if args.bom && is_ifc {
        let model = match schema {
            Some(schema) => IfcModel::with_schema(document, schema),
            None => IfcModel::new(document),
        };
        elements::print_bill(&mut out, &model?, &assembly, args.json)?;
    } else if args.bom {
        structure::print_bill(&mut out, &assembly, args.json)?;
    } else if args.json {
        structure::print_json(&mut out, &assembly)?;
    } else {
        structure::print_tree(&mut out, &assembly, is_ifc)?;
    }
    out.flush()?;
    if !args.follow && assembly.products().iter().any(|product| product.file().is_some()) {
        diagnostics::print_note("some components are in other files, which `--follow` reads");
    }
    Ok(status)
}
