//! Lists the products that an assembly is built from, and how many of each it needs in all.
//!
//!     cargo run --example bill_of_materials -- tests/data/hinge.stp

use part21::Document;
use part21::diagnostic::printable;
use part21::product::Assembly;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("usage: bill_of_materials FILE")?;
    let doc = Document::open(path)?;
    let assembly = Assembly::new(&doc)?;
    if let Some(fault) = assembly.diagnostics().first() {
        return Err(fault.to_string().into());
    }
    // An assembly with a body of its own has to be made too.
    for product in assembly.products().iter().filter(|it| it.has_shape() || !it.is_assembly()) {
        println!("{:>6}  {}", product.quantity(), printable(product.name()));
    }
    Ok(())
}
