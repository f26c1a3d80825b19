//! Files that replace their targets only once they are whole.

#[cfg(feature = "compression")]
mod deflater;
mod destination;
mod early_sync;
#[cfg(feature = "compression")]
mod zip_sink;

use std::fmt;
use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use destination::{Destination, lower_case_extension};
use early_sync::SyncedEarly;

use crate::diagnostic::{Code, Diagnostics, Error, Result};
use crate::read::Archive;
use crate::syntax::attachments_left_behind;

/// A file that replaces its target only once it is whole.
///
/// It is written beside the target and put in its place by [`commit`](Self::commit), so an error
/// or a kill before then leaves the old file as it was. As with `cp`, the target keeps its owner,
/// permissions and links. A name that ends in `.stpZ` or `.gz` is packed with gzip, and one that
/// ends in `.zip` or `.ifczip` with ZIP. With the `threads` feature, packing uses the threads of
/// the current `rayon` pool, and the bytes do not depend on their number.
///
/// ```
/// use part21::write::OutputFile;
/// use part21::{Document, Header, Writer, params};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("pin.stp");
/// let mut file = OutputFile::create(&path)?;
/// let mut writer = Writer::new(&mut file, Header::new("WORKSHOP"))?;
/// writer.instance(1, "PIN", params!["M4"])?;
/// writer.finish()?;
/// assert!(!path.exists());
///
/// file.commit()?;
/// assert_eq!(Document::open(&path)?.len(), 1);
/// # Ok::<(), part21::Error>(())
/// ```
#[must_use = "the target is untouched until `commit` is called"]
pub struct OutputFile {
    sink: Sink,
    destination: Destination,
    path: PathBuf,
    /// Whether a write has failed. A `BufWriter` that is dropped ignores the error of its last
    /// write, so the caller may not know.
    has_failed: bool,
}

/// The file that is being written, behind whatever packs it.
enum Sink {
    /// Uncompressed text for a pipe or a device.
    Direct(File),
    /// Uncompressed text for a scratch file.
    Staged(SyncedEarly),
    #[cfg(feature = "compression")]
    Gzip(Box<deflater::Deflater<File>>),
    #[cfg(feature = "compression")]
    Zip(Box<zip_sink::ZipSink>),
}

/// Where the other members of a new archive come from.
#[derive(Clone, Copy)]
#[cfg_attr(not(feature = "compression"), expect(dead_code))]
enum Members<'a> {
    /// The archive that the contents were read from, or `None` if they were in none.
    OfSource(Option<&'a Archive>),
    /// The source is not known, and may well be the file that is replaced.
    OfTarget,
}

impl OutputFile {
    /// Starts a file that will become `path`. If that is a ZIP archive with an exchange file and
    /// other members, only the exchange file is replaced.
    ///
    /// # Errors
    ///
    /// If no file can be made there, the target is read-only or a link that leads nowhere, or
    /// packing is asked for without the `compression` feature.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::start(path.as_ref(), Members::OfTarget)
    }

    /// Creates the file at `path`, lets `write` fill it, commits it, and returns the warnings.
    ///
    /// `source` is the archive that the contents were read from, if any. A ZIP output gets its
    /// other members and its name for the model. Any other output warns that they stay behind.
    ///
    /// ```
    /// use part21::Document;
    /// use part21::write::{NormalizeOptions, OutputFile};
    ///
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("hinge.stp.zip");
    /// # Document::open("tests/data/hinge.stp")?.edit().save(&path)?;
    /// let doc = Document::open(&path)?;
    /// OutputFile::save(&path, doc.archive(), |out| doc.normalize(out, NormalizeOptions::new()))?;
    /// assert_eq!(Document::open(&path)?.archive().unwrap().model_name(), "hinge.stp");
    /// # Ok::<(), part21::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`create`](Self::create) and [`commit`](Self::commit), or the error of `write`.
    pub fn save(
        path: impl AsRef<Path>,
        source: Option<&Archive>,
        write: impl FnOnce(&mut Self) -> Result<Diagnostics>,
    ) -> Result<Diagnostics> {
        let mut file = Self::start(path.as_ref(), Members::OfSource(source))?;
        let mut warnings = write(&mut file)?;
        if let Some(source) = source {
            // `write` had to assume that the other members stay behind. Only here is it known.
            warnings = warnings.without(Code::MEMBERS_LEFT_BEHIND);
            warnings.extend(match &file.sink {
                #[cfg(feature = "compression")]
                Sink::Zip(archive) => archive.warning_of_rival(),
                _ => attachments_left_behind(source.other_members()),
            });
        }
        file.commit()?;
        Ok(warnings)
    }

    fn start(path: &Path, members: Members<'_>) -> Result<Self> {
        let start = || {
            let (file, destination) = Destination::open(path)?;
            let sink = Sink::new(file, path, &destination, members)?;
            io::Result::Ok(Self { sink, destination, path: path.to_owned(), has_failed: false })
        };
        start().map_err(|error| Error::from(error).in_file(path))
    }

    /// Syncs the file to disk, and then puts it in the place of its target.
    ///
    /// # Errors
    ///
    /// If either fails, or an earlier write did. The target is then as it was, unless it had to be
    /// overwritten, as a file with hard links has. The error then says where a complete copy is.
    pub fn commit(self) -> Result<()> {
        let commit = || {
            if self.has_failed {
                return Err(io::Error::other("an earlier write failed, so the file is not whole"));
            }
            self.destination.commit(self.sink.finish()?)
        };
        commit().map_err(|error| Error::from(error).in_file(&self.path))
    }

    /// Lets `act` write to the sink. If it fails, remembers that and adds the path to the error.
    fn noting_failure<T>(
        &mut self,
        act: impl FnOnce(&mut dyn Write) -> io::Result<T>,
    ) -> io::Result<T> {
        act(self.sink.as_write()).map_err(|error| {
            self.has_failed |= error.kind() != io::ErrorKind::Interrupted;
            io::Error::new(error.kind(), Error::from(error).in_file(&self.path))
        })
    }
}

impl Sink {
    /// Chooses the packing by the extension of `path`.
    #[cfg(feature = "compression")]
    fn new(
        file: File,
        path: &Path,
        destination: &Destination,
        members: Members<'_>,
    ) -> io::Result<Self> {
        let replaced_archive = || zip_sink::archive_with_attachments(destination.replaced()?);
        let source = match members {
            Members::OfSource(source) => source.cloned(),
            Members::OfTarget => replaced_archive(),
        };
        // An archive stays one under any name, or saving it in place would delete its members.
        let has_attachments =
            source.as_ref().is_some_and(|archive| !archive.other_members().is_empty());
        let stays_archive = || has_attachments && replaced_archive().is_some();
        let extension = lower_case_extension(path);
        Ok(if matches!(&*extension, "zip" | "ifczip") || stays_archive() {
            Self::Zip(zip_sink::ZipSink::new(file, path, destination, source)?.into())
        } else if matches!(&*extension, "stpz" | "gz") {
            Self::Gzip(deflater::Deflater::for_gzip(file)?.into())
        } else {
            Self::uncompressed(file, destination)
        })
    }

    #[cfg(not(feature = "compression"))]
    fn new(file: File, path: &Path, destination: &Destination, _: Members<'_>) -> io::Result<Self> {
        if matches!(&*lower_case_extension(path), "stpz" | "gz" | "zip" | "ifczip") {
            let message = "packing needs the `compression` feature of part21";
            return Err(io::Error::new(io::ErrorKind::Unsupported, message));
        }
        Ok(Self::uncompressed(file, destination))
    }

    fn uncompressed(file: File, destination: &Destination) -> Self {
        match destination {
            Destination::Direct => Self::Direct(file),
            Destination::Staged { .. } => Self::Staged(SyncedEarly::new(file)),
        }
    }

    /// Writes the end of the gzip or ZIP data, and gives the file back.
    fn finish(self) -> io::Result<File> {
        match self {
            Self::Direct(file) => Ok(file),
            Self::Staged(file) => file.finish(),
            #[cfg(feature = "compression")]
            Self::Gzip(gzip) => gzip.finish_gzip(),
            #[cfg(feature = "compression")]
            Self::Zip(archive) => archive.finish(),
        }
    }

    fn as_write(&mut self) -> &mut dyn Write {
        match self {
            Self::Direct(file) => file,
            Self::Staged(file) => file,
            #[cfg(feature = "compression")]
            Self::Gzip(gzip) => gzip,
            #[cfg(feature = "compression")]
            Self::Zip(archive) => archive,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.noting_failure(|sink| sink.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.noting_failure(|sink| sink.flush())
    }
}

impl fmt::Debug for OutputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OutputFile").field("target", &self.path).finish_non_exhaustive()
    }
}
