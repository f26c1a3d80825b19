use std::path::PathBuf;

use part21::Id;
use part21::graph::Extract;

use crate::support::{Failure, Outcome, ReadArgs, Status, write_output};

/// Copy a part, a solid, a building element or any instances, with all that they need
#[derive(clap::Args)]
#[command(after_help = "A product is taken whole: with its components, shapes, colours and \
properties. So is an IFC element, storey or building. `p21 tree` shows the id of each.

Examples:
  p21 extract gearbox.stp --id 744 -o nut.stp
  p21 extract house.ifc --id 120 121 -o walls.ifc")]
pub(crate) struct Args {
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// The instances to take, as 7 or '#7'
    #[arg(long, required = true, num_args = 1.., value_delimiter = ',')]
    id: Vec<Id>,
    /// Where to write; packed if it ends in .stpZ, .gz, .zip or .ifczip
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Take only what the instances refer to, even for a product or an element
    #[arg(long)]
    references_only: bool,
    /// Write even from a damaged file, or with dangling references
    #[arg(long)]
    recover: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let document = args.read.load(&args.file)?;
    let schema = if args.references_only { None } else { args.read.schema_of(&document)? };
    let ids = args.id.iter().copied();
    let extract = args.read.on_threads(|| match &schema {
        _ if args.references_only => Extract::references_only(&document, ids),
        Some(schema) => Extract::with_schema(&document, schema, ids),
        None => Extract::new(&document, ids),
    })?;
    let extract = extract.map_err(|error| Failure::in_file(error, &args.file))?;
    let mut status = Status::of(document.diagnostics());
    write_output(&args.read, &args.output, &args.file, document.archive(), |out| {
        let diagnostics = extract.keep_recovered(args.recover).write_to(out)?;
        status = status.max(Status::of(&diagnostics));
        Ok(diagnostics)
    })?;
    Ok(status)
}
