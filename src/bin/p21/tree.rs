use std::io::{self, Write};
use std::path::PathBuf;

use part21::diagnostic::printable;
use part21::graph::{Assembly, Product, Quantity};
use part21::{Id, Instance};
use serde::Serialize;

use crate::support::{self, Failure, Outcome, ReadArgs, Status, diagnostics};

/// Print the assembly tree or the bill of materials
#[derive(clap::Args)]
#[command(after_help = "Each line ends with the product's instance, which `p21 extract` takes.

Examples:
  p21 tree gearbox.stp
  p21 tree gearbox.stp --bom
  p21 tree gearbox.stp --bom --json | jq '.[] | select(.assembly | not)'")]
pub(crate) struct Args {
    /// The exchange file to read, or `-` for standard input
    file: PathBuf,
    /// List each product once, with its total quantity
    #[arg(long)]
    bom: bool,
    /// Print JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    read: ReadArgs,
}

pub(crate) fn run(args: &Args) -> Outcome {
    let document = args.read.load(&args.file)?;
    let assembly = Assembly::new(&document).map_err(|error| Failure::in_file(error, &args.file))?;
    diagnostics::print(Some(&args.file), assembly.diagnostics());
    let mut out = support::stdout();
    match (args.bom, args.json) {
        (false, false) => print_tree(&mut out, &assembly)?,
        (true, false) => print_bill(&mut out, &assembly)?,
        (false, true) => support::json::line(&mut out, &tree_json(&assembly))?,
        (true, true) => support::json::line(&mut out, &bill_json(&assembly))?,
    }
    out.flush()?;
    Ok(Status::of(document.diagnostics()).max(Status::of(assembly.diagnostics())))
}

fn print_tree(out: &mut impl Write, assembly: &Assembly<'_>) -> io::Result<()> {
    for row in assembly.tree() {
        support::indent(out, row.depth())?;
        if row.quantity().count() != Some(1) {
            write!(out, "{} x ", row.quantity())?;
        }
        let hides_components = row.is_repeat() && row.definition().components().len() > 0;
        let note = if hides_components { " (as above)" } else { "" };
        writeln!(out, "{}{note}", label(row.definition().product()))?;
    }
    Ok(())
}

fn print_bill(out: &mut impl Write, assembly: &Assembly<'_>) -> io::Result<()> {
    for product in assembly.products() {
        let note = if product.is_assembly() { " (assembly)" } else { "" };
        writeln!(out, "{:>8}  {}{note}", product.quantity(), label(product))?;
    }
    Ok(())
}

/// Returns the product's name and the id of its instance. A very long name is clipped, because the
/// tree may repeat it on any number of lines.
fn label(product: &Product<'_>) -> String {
    const MOST_CHARACTERS: usize = 200;
    let mut characters = product.name().chars();
    let name: String = characters.by_ref().take(MOST_CHARACTERS).collect();
    let ellipsis = if characters.next().is_some() { "..." } else { "" };
    let name = if name.trim().is_empty() { "(no name)" } else { &name };
    format!("{}{ellipsis}  {}", printable(name), product.instance().id())
}

#[derive(Serialize)]
struct ProductJson<'a> {
    id: &'a str,
    name: &'a str,
    quantity: Quantity,
    assembly: bool,
    instance: Id,
}

/// The tree as flat lists that refer to each other by id. Nesting would repeat each shared
/// sub-assembly.
#[derive(Serialize)]
struct TreeJson<'a> {
    roots: Vec<Id>,
    definitions: Vec<DefinitionJson>,
    products: Vec<ProductJson<'a>>,
}

#[derive(Serialize)]
struct DefinitionJson {
    instance: Id,
    product: Id,
    components: Vec<ComponentJson>,
}

#[derive(Serialize)]
struct ComponentJson {
    definition: Id,
    quantity: Quantity,
    usages: Vec<Id>,
}

fn bill_json<'a>(assembly: &'a Assembly<'_>) -> Vec<ProductJson<'a>> {
    let products = assembly.products().iter().map(|product| ProductJson {
        id: product.id(),
        name: product.name(),
        quantity: product.quantity(),
        assembly: product.is_assembly(),
        instance: product.instance().id(),
    });
    products.collect()
}

fn tree_json<'a>(assembly: &'a Assembly<'_>) -> TreeJson<'a> {
    let definitions = assembly.definitions().map(|definition| {
        let components = definition.components().map(|component| ComponentJson {
            definition: component.definition().instance().id(),
            quantity: component.quantity(),
            usages: component.usages().iter().copied().map(Instance::id).collect(),
        });
        DefinitionJson {
            instance: definition.instance().id(),
            product: definition.product().instance().id(),
            components: components.collect(),
        }
    });
    TreeJson {
        roots: assembly.roots().map(|root| root.instance().id()).collect(),
        definitions: definitions.collect(),
        products: bill_json(assembly),
    }
}
