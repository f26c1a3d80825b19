//! Prints the box around all points of a file.
//!
//!     cargo run --example points -- tests/data/hinge.stp

use part21::Document;

fn main() -> part21::Result<()> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "tests/data/hinge.stp".to_owned());
    let doc = Document::open(path)?;
    let (mut low, mut high) = ([f64::INFINITY; 3], [f64::NEG_INFINITY; 3]);
    for point in doc.instances_of("CARTESIAN_POINT") {
        // Points on a surface have only two coordinates.
        if let [x, y, z] = *point.get::<Vec<f64>>(1)? {
            for (axis, value) in [x, y, z].into_iter().enumerate() {
                (low[axis], high[axis]) = (low[axis].min(value), high[axis].max(value));
            }
        }
    }
    println!("from {low:?} to {high:?}");
    Ok(())
}
