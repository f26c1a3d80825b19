//! Copies standard input to standard output one record at a time, leaving out one type of instance.
//!
//!     cargo run --example filter -- COLOUR_RGB < tests/data/hinge.stp

use std::io;

use part21::{Reader, Writer};

fn main() -> part21::Result<()> {
    let unwanted = std::env::args().nth(1).unwrap_or_default();
    let mut reader = Reader::new(io::stdin())?;
    let mut writer = Writer::new(io::stdout(), reader.outline())?;
    while let Some(record) = reader.next_record()? {
        if !record.is(&unwanted) {
            writer.copy(record)?;
        }
    }
    for warning in reader.diagnostics().iter().chain(&writer.finish()?) {
        eprintln!("{warning}");
    }
    Ok(())
}
