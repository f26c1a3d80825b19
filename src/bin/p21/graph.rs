use std::io::Write;
use std::path::PathBuf;

use part21::Id;
use part21::graph::{Direction, Neighbourhood};

use crate::support::{self, Failure, Outcome, ReadArgs, Status, diagnostics};

/// Draw the neighbourhood of an instance, for Graphviz or Mermaid
#[derive(clap::Args)]
#[command(after_help = "Examples:
  p21 graph gearbox.stp 7 | dot -Tsvg > product.svg
  p21 graph gearbox.stp 7 --both --depth 1 --format mermaid")]
pub(crate) struct Args {
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// The instance, as 7 or '#7'
    id: Id,
    /// How many steps to follow
    #[arg(long, value_name = "N", default_value_t = 2)]
    depth: usize,
    /// Follow references backwards
    #[arg(long)]
    users: bool,
    /// Follow references either way
    #[arg(long, conflicts_with = "users")]
    both: bool,
    /// The language of the picture
    #[arg(long, default_value = "dot")]
    format: Format,
    #[command(flatten)]
    read: ReadArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    Dot,
    Mermaid,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let document = args.read.load(&args.file)?;
    let centre = document.instance(args.id).map_err(|error| Failure::in_file(error, &args.file))?;
    let direction = match (args.both, args.users) {
        (true, _) => Direction::Both,
        (false, true) => Direction::Users,
        (false, false) => Direction::References,
    };
    let around = Neighbourhood::new(centre, direction, args.depth);
    let picture = match args.format {
        Format::Dot => around.to_dot(),
        Format::Mermaid => around.to_mermaid(),
    };
    let mut out = support::stdout();
    out.write_all(picture.as_bytes())?;
    out.flush()?;
    let dangling = around.check_references();
    diagnostics::print(Some(&args.file), &dangling);
    Ok(Status::of(document.diagnostics()).max(Status::of(&dangling)))
}
