//! Prints the smallest box that holds the coordinates of all 3D points in a file.
//!
//!     cargo run --example points -- tests/data/hinge.stp

use part21::Document;

fn main() -> part21::Result<()> {
    let path = std::env::args().nth(1).unwrap_or_else(|| "tests/data/hinge.stp".to_owned());
    let doc = Document::open(path)?;
    let mut low = [f64::INFINITY; 3];
    let mut high = [f64::NEG_INFINITY; 3];
    for point in doc.column::<f64>("CARTESIAN_POINT", 1)?.rows() {
        // Points on a surface have only two coordinates.
        if let [x, y, z] = *point {
            for (axis, value) in [x, y, z].into_iter().enumerate() {
                low[axis] = low[axis].min(value);
                high[axis] = high[axis].max(value);
            }
        }
    }
    println!("from {low:?} to {high:?}");
    Ok(())
}
