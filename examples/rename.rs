//! Sets one string parameter, and leaves every other byte of the file as it was.
//!
//!     cargo run --example rename -- tests/data/hinge.stp renamed.stp 7 1 Türangel

use part21::{Document, Id};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let args: Vec<String> = std::env::args().skip(1).collect();
    let [input, output, id, index, text] = &args[..] else {
        return Err("usage: rename INPUT OUTPUT ID PARAMETER TEXT".into());
    };
    let doc = Document::open(input)?;
    let mut editor = doc.edit();
    editor.set(id.parse::<Id>()?, index.parse()?, text)?;
    for warning in editor.save(output)? {
        eprintln!("{warning}");
    }
    Ok(())
}
