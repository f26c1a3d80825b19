//! Standard output, and the target of `-o`.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

use part21::Diagnostics;
use part21::read::Archive;
use part21::write::OutputFile;

use super::{Failure, ReadArgs, diagnostics};

/// Returns buffered standard output. Flush it at the end, or a failed write goes unnoticed.
pub(crate) fn stdout() -> BufWriter<Stdout> {
    BufWriter::with_capacity(64 * 1024, Stdout { lock: io::stdout().lock(), is_closed: false })
}

/// Standard output that discards its text once the pipe is closed, as after `| head`. The command
/// then runs to its end, and exits with the same status as if all its output had been read.
pub(crate) struct Stdout {
    lock: StdoutLock<'static>,
    is_closed: bool,
}

impl Stdout {
    /// Runs `act` on standard output. If the pipe is closed, returns `otherwise` as a success.
    fn unless_closed<T>(
        &mut self,
        otherwise: T,
        act: impl FnOnce(&mut StdoutLock<'_>) -> io::Result<T>,
    ) -> io::Result<T> {
        if !self.is_closed {
            match act(&mut self.lock) {
                Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed = true,
                outcome => return outcome,
            }
        }
        Ok(otherwise)
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.unless_closed(bytes.len(), |out| out.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.unless_closed((), |out| out.flush())
    }
}

/// Runs `write` on standard output, or on a file that replaces `target` only if all goes well.
/// Writing and packing get the threads that `read` allows.
///
/// The diagnostics that `write` returns are printed as being about `source`. If `source` is a ZIP
/// `archive` and the target is one too, the other members are carried over.
pub(crate) fn write_output(
    read: &ReadArgs,
    target: &Path,
    source: &Path,
    archive: Option<&Archive>,
    write: impl FnOnce(&mut dyn Write) -> part21::Result<Diagnostics> + Send,
) -> Result<(), Failure> {
    let written = read.on_threads(|| {
        if target == Path::new("-") {
            write(&mut stdout())
        } else {
            OutputFile::save(target, archive, |file| write(file))
        }
    })?;
    diagnostics::print(Some(source), &written.map_err(|error| Failure::in_file(error, source))?);
    Ok(())
}
