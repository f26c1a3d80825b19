//! The target of `-o`.

use std::io::Write;
use std::path::Path;

use part21::Diagnostics;
use part21::write::OutputFile;

use super::{Failure, findings};

/// Runs `write` on standard output, or on a file that replaces `target` only if all goes well.
/// Prints the warnings that it returns, as being about `source`.
pub(crate) fn write_output(
    target: &Path,
    source: &Path,
    write: impl FnOnce(&mut dyn Write) -> part21::Result<Diagnostics>,
) -> Result<(), Failure> {
    let written = if target == Path::new("-") {
        write(&mut std::io::stdout().lock())
    } else {
        let mut file = OutputFile::create(target)?;
        write(&mut file).and_then(|warnings| file.commit().map(|()| warnings))
    };
    findings::print(Some(source), &written.map_err(|error| Failure::in_file(error, source))?);
    Ok(())
}
