//! Describes which classes of fitting connect, and asks what may connect to a flange.
//!
//!     cargo run --example connection

use part21::Document;
use part21::modules::{
    Builder, ClassOfConnectionOfProduct, ClassOfProduct, Model, Product, Protocol,
};

fn main() -> part21::Result<()> {
    let mut file = Builder::new(Protocol::Ap221)?;
    let fittings = file.add(Product::new("FITTINGS", "Pipe fittings"))?;
    let flange = file.add(ClassOfProduct::new("FL-50", "Flange", fittings).version_id("1"))?;
    let valve = file.add(ClassOfProduct::new("VA-50", "Valve", fittings).version_id("2"))?;
    let pipe = file.add(ClassOfProduct::new("PI-50", "Pipe", fittings).version_id("3"))?;
    file.add(ClassOfConnectionOfProduct::new("C-1", "bolted joint", flange, valve))?;
    file.add(ClassOfConnectionOfProduct::new("C-2", "butt weld", pipe, flange))?;

    let model = Model::read(&Document::from_vec(file.finish()?.to_vec()?)?);
    let flange = model.get::<ClassOfProduct>(flange).expect("it was written above");
    for (connection, other) in flange.connections() {
        println!("{} connects to {} by a {}", flange.name, other.name, connection.name);
    }
    Ok(())
}
