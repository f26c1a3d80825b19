//! Builds a small file from nothing, and prints it.
//!
//!     cargo run --example build

use part21::{Editor, Header, OwnedValue, params};

fn main() -> part21::Result<()> {
    let mut header = Header::new("AUTOMOTIVE_DESIGN");
    header.set_name("washer.stp").set_time_stamp("2031-04-09T08:15:00Z");
    let mut file = Editor::new(header)?;

    let application = file.add("APPLICATION_CONTEXT", params!["mechanical design"])?;
    let context = file.add("PRODUCT_CONTEXT", params!["", application, "mechanical"])?;
    file.add("PRODUCT", params!["W-8", "Washer Ø 8", None::<&str>, [context]])?;
    file.add_complex([
        ("SI_UNIT", params![OwnedValue::enumeration("MILLI"), OwnedValue::enumeration("METRE")]),
        ("NAMED_UNIT", params![OwnedValue::Derived]),
        ("LENGTH_UNIT", params![]),
    ])?;

    file.write_to(std::io::stdout())?;
    Ok(())
}
