//! Prints the public items in a file of rustdoc's JSON, one on each line.

/// Unstable traits, and auto traits other than `Send` and `Sync`.
const UNPROMISED_TRAITS: [&str; 4] =
    ["Freeze for", "Unpin for", "UnwindSafe for", "StructuralPartialEq"];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let json = std::env::args().nth(1).ok_or("usage: list-api RUSTDOC_JSON")?;
    let api = public_api::Builder::from_rustdoc_json(json).omit_blanket_impls(true).build()?;
    let lines = api.items().map(ToString::to_string);
    for line in lines.filter(|line| !UNPROMISED_TRAITS.iter().any(|name| line.contains(name))) {
        println!("{line}");
    }
    Ok(())
}
