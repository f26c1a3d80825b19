//! Standard output, and the target of `-o`.

use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

use part21::Diagnostics;
use part21::read::Archive;
use part21::write::OutputFile;

use super::{Failure, findings};

/// Buffered standard output. Flush it, so that a failed write is noticed.
pub(crate) fn stdout() -> BufWriter<Stdout> {
    BufWriter::with_capacity(64 * 1024, Stdout { lock: io::stdout().lock(), is_closed: false })
}

/// Standard output that discards what nobody reads any more, as after `| head`. The command then
/// runs on to its verdict, and exits as it would have with a patient reader.
pub(crate) struct Stdout {
    lock: StdoutLock<'static>,
    is_closed: bool,
}

impl Stdout {
    pub(crate) fn is_closed(&self) -> bool {
        self.is_closed
    }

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
/// Prints the warnings that it returns, as being about `source`, which may be in an `archive`.
pub(crate) fn write_output(
    target: &Path,
    source: &Path,
    archive: Option<&Archive>,
    write: impl FnOnce(&mut dyn Write) -> part21::Result<Diagnostics>,
) -> Result<(), Failure> {
    let written = if target == Path::new("-") {
        write(&mut stdout())
    } else {
        OutputFile::save(target, archive, |file| write(file))
    };
    findings::print(Some(source), &written.map_err(|error| Failure::in_file(error, source))?);
    Ok(())
}
