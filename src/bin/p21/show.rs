use std::io::{self, Write};
use std::path::PathBuf;

use part21::diagnostic::printable;
use part21::express::{Attribute, Object, Population, Schema};
use part21::graph::{Direction, Neighbour, Neighbourhood, Readable};
use part21::{Diagnostic, Document, Id, OwnedValue};

use crate::support::{self, Failure, Outcome, ReadArgs, Status, diagnostics};

/// Print an instance with what it refers to, or what refers to it
#[derive(clap::Args)]
#[command(
    after_help = "With --schema, parameters are shown with the names of their attributes, and derived
attributes with their values.

Examples:
  p21 show gearbox.stp 7
  p21 show gearbox.stp '#7' --users --depth 3
  p21 show house.ifc 120 --schema schemas/"
)]
pub(crate) struct Args {
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// The instance, as 7 or '#7'
    id: Id,
    /// How many steps to follow
    #[arg(long, value_name = "N", default_value_t = 1)]
    depth: usize,
    /// Follow references backwards
    #[arg(long)]
    users: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let document = args.read.load(&args.file)?;
    let centre = document.instance(args.id).map_err(|error| Failure::in_file(error, &args.file))?;
    let schema = schema(args, &document)?;
    let population = schema.as_ref().map(|schema| Population::new(&document, schema));
    diagnostics::print(Some(&args.file), population.iter().flat_map(Population::warnings));
    let direction = if args.users { Direction::Users } else { Direction::References };
    let around = Neighbourhood::new(centre, direction, args.depth);

    let mut out = support::stdout();
    for row in around.tree() {
        print_row(&mut out, row, population.as_ref())?;
    }
    out.flush()?;
    let dangling = around.check_references();
    diagnostics::print(Some(&args.file), &dangling);
    Ok(Status::of(document.diagnostics()).max(Status::of(&dangling)))
}

/// Finds the document's schema, if `--schema` is given. A schema that cannot be found or resolved
/// counts as wrong usage here, and not as a fault of the file.
fn schema(args: &Args, document: &Document<'_>) -> Result<Option<Schema>, Failure> {
    let Some(mut schemas) = args.read.schemas()? else { return Ok(None) };
    Ok(Some(schemas.of(document).map_err(Failure::BadOption)?))
}

fn print_row(
    out: &mut impl Write,
    row: Neighbour<'_>,
    population: Option<&Population<'_>>,
) -> io::Result<()> {
    support::indent(out, row.depth())?;
    let id = row.id();
    let object = population.and_then(|population| population.get(id));
    match (row.instance(), row.uri(), object) {
        _ if row.is_repeat() => writeln!(out, "{id} (shown elsewhere)"),
        (_, _, Some(object)) => writeln!(out, "{}{}", Readable::from(object), derived(object)),
        (Some(instance), _, None) => writeln!(out, "{}", Readable::from(instance)),
        (None, Some(uri), _) => writeln!(out, "{id} = <{}>", printable(uri)),
        (None, None, _) => writeln!(out, "{id} (not defined)"),
    }
}

/// Lists the derived attributes of an object with their values, if it has any.
fn derived(object: Object<'_>) -> String {
    let with_value = |attribute: Attribute<'_>| {
        let value = match object.evaluate::<OwnedValue>(attribute) {
            Ok(value) => Readable::from(&value).to_string(),
            Err(error) => format!("<{}>", error.diagnostic().map_or("", Diagnostic::message)),
        };
        format!("{}: {value}", printable(attribute.name()))
    };
    let values: Vec<_> = object.attributes().filter(|it| it.is_derived()).map(with_value).collect();
    if values.is_empty() { String::new() } else { format!(" derives ({})", values.join(", ")) }
}
