//! Prints every instance of an entity and its subtypes, with the names of its attributes.
//!
//!     cargo run --example named_attributes -- ifc4.exp house.ifc IfcWall

use part21::Document;
use part21::express::{Catalog, Population};

fn main() -> part21::Result<()> {
    let argument = |index, default: &str| std::env::args().nth(index).unwrap_or(default.to_owned());
    let catalog = Catalog::open(argument(1, "tests/data/schemas"))?;
    let document = Document::open(argument(2, "tests/data/schemas/workshop.stp"))?;
    let schema = catalog.schema_for(&document)?;
    let population = Population::new(&document, &schema);

    let entity = schema.entity(&argument(3, "tool"))?;
    for object in population.instances_of(entity) {
        println!("{}", object.id());
        for attribute in entity.parameters() {
            println!("  {attribute} = {:?}", object.get::<part21::Value>(attribute)?);
        }
    }
    Ok(())
}
