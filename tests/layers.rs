//! Each folder of `src/` uses only those before it.

use std::fs;
use std::path::{Path, PathBuf};

const LAYERS: [&str; 10] = [
    "diagnostic",
    "syntax",
    "scan",
    "names",
    "read",
    "document",
    "write",
    "graph",
    "express",
    "modules",
];

fn sources(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { sources(&path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "rs")).collect()
}

/// The first name of each path from the root of the crate.
fn roots_in(line: &str) -> impl Iterator<Item = &str> {
    let code = line.split("//").next().unwrap_or_default();
    let paths = code.match_indices("crate::").filter(|&(at, _)| !code[..at].ends_with('$'));
    paths.filter_map(|(at, root)| {
        code[at + root.len()..].split(|it: char| !it.is_alphanumeric() && it != '_').next()
    })
}

#[test]
fn no_layer_reaches_upward() {
    let mut faults = Vec::new();
    for (level, layer) in LAYERS.iter().enumerate() {
        let (lower, higher) = LAYERS.split_at(level + 1);
        // The root re-exports from the layers up to `write`, so those must not go through it.
        let may_use_root = !higher.contains(&"write");
        let is_allowed = |root: &str| {
            lower.contains(&root)
                || ["params", "testing"].contains(&root)
                || (may_use_root && !higher.contains(&root))
        };
        for path in sources(&Path::new("src").join(layer)) {
            for (line, number) in fs::read_to_string(&path).unwrap().lines().zip(1..) {
                if !roots_in(line).all(is_allowed) {
                    faults.push(format!("{}:{number}: {}", path.display(), line.trim()));
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
