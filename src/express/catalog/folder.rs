//! Finds the EXPRESS files under a folder.

use std::path::{Path, PathBuf};
use std::{fs, io};

use foldhash::HashSet;

use crate::{Error, Result};

/// The `.exp` files, depth first and by name, with an error in place of each subfolder that
/// cannot be read. Links are followed, but nothing is visited twice.
pub(super) fn express_files(folder: &Path) -> Result<Vec<Result<PathBuf>>> {
    let mut visited = HashSet::default();
    let mut is_new = |path: &Path| fs::canonicalize(path).map_or(true, |real| visited.insert(real));
    is_new(folder);
    let (mut pending, mut files) = (children_last_first(folder)?, Vec::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            if is_new(&path) {
                match children_last_first(&path) {
                    Ok(children) => pending.extend(children),
                    Err(error) => files.push(Err(error)),
                }
            }
        } else if is_express_file(&path) && is_new(&path) {
            files.push(Ok(path));
        }
    }
    Ok(files)
}

fn is_express_file(path: &Path) -> bool {
    // Reading a pipe could wait for ever. A broken link is kept, so that it is reported.
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("exp"))
        && fs::metadata(path).map_or(true, |metadata| metadata.is_file())
}

fn children_last_first(folder: &Path) -> Result<Vec<PathBuf>> {
    let list =
        || fs::read_dir(folder)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>();
    let mut children = list().map_err(|error| Error::from(error).in_file(folder))?;
    children.sort_unstable_by(|one, other| other.cmp(one));
    Ok(children)
}
