use std::fmt;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::diagnostic::{Error, Result};

/// A file that replaces its target only once it is whole.
///
/// It is written beside the target and renamed by [`commit`](Self::commit), so an error, a full
/// disk or a kill leaves the old file as it was. It keeps the old file's permissions and follows
/// symbolic links. A name that ends in `.stpZ` or `.gz` is packed with gzip, and one that ends in
/// `.zip` or `.ifczip` with ZIP.
#[must_use = "the target is untouched until `commit` is called"]
pub struct OutputFile {
    sink: Sink,
    /// Devices and pipes are written in place, and have none.
    temporary: Option<TempPath>,
    target: PathBuf,
}

enum Sink {
    Plain(File),
    #[cfg(feature = "compression")]
    Gzip(Box<flate2::write::GzEncoder<File>>),
    #[cfg(feature = "compression")]
    Zip(Box<zip::ZipWriter<File>>),
}

impl OutputFile {
    /// Starts a file that will become `path`.
    ///
    /// # Errors
    ///
    /// If no file can be made there, or packing is asked for without the `compression` feature.
    pub fn create(path: impl AsRef<Path>) -> Result<Self> {
        Self::try_create(path.as_ref()).map_err(|error| Error::from(error).in_file(path.as_ref()))
    }

    fn try_create(path: &Path) -> io::Result<Self> {
        let old = fs::metadata(path).ok();
        if old.as_ref().is_some_and(|old| !old.is_file()) {
            let sink = Sink::new(File::options().write(true).open(path)?, path)?;
            return Ok(Self { sink, temporary: None, target: path.to_owned() });
        }
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
        // Opened as any new file is, so that the umask applies and errors name no scratch file.
        let open = |scratch: &Path| File::create_new(scratch);
        let made = tempfile::Builder::new()
            .prefix(".p21-")
            .make_in(folder.unwrap_or(Path::new(".")), open);
        let (file, temporary) = made?.into_parts();
        if let Some(old) = old {
            file.set_permissions(old.permissions())?;
        }
        Ok(Self { sink: Sink::new(file, path)?, temporary: Some(temporary), target })
    }

    /// Puts the file on disk, and then in the place of its target.
    ///
    /// # Errors
    ///
    /// If either fails. The target is then as it was.
    pub fn commit(self) -> Result<()> {
        let commit = || {
            let file = self.sink.finish()?;
            let Some(temporary) = self.temporary else { return Ok(()) };
            file.sync_all()?;
            drop(file);
            temporary.persist(&self.target).map_err(io::Error::from)
        };
        commit().map_err(|error| Error::from(error).in_file(&self.target))
    }
}

impl Sink {
    fn new(file: File, path: &Path) -> io::Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase();
        match &*extension {
            #[cfg(feature = "compression")]
            "stpz" | "gz" => Ok(Self::Gzip(
                flate2::write::GzEncoder::new(file, flate2::Compression::default()).into(),
            )),
            #[cfg(feature = "compression")]
            "zip" | "ifczip" => {
                let stem = path.file_stem().unwrap_or_default().to_string_lossy();
                let member = if extension == "ifczip" {
                    format!("{stem}.ifc")
                } else {
                    "ISO-10303.p21".to_owned()
                };
                let mut archive = zip::ZipWriter::new(file).set_auto_large_file();
                archive.start_file(member, zip::write::SimpleFileOptions::default())?;
                Ok(Self::Zip(archive.into()))
            }
            #[cfg(not(feature = "compression"))]
            "stpz" | "gz" | "zip" | "ifczip" => Err(io::Error::new(
                io::ErrorKind::Unsupported,
                "packing needs the `compression` feature of part21",
            )),
            _ => Ok(Self::Plain(file)),
        }
    }

    fn finish(self) -> io::Result<File> {
        match self {
            Self::Plain(file) => Ok(file),
            #[cfg(feature = "compression")]
            Self::Gzip(gzip) => gzip.finish(),
            #[cfg(feature = "compression")]
            Self::Zip(archive) => Ok(archive.finish()?),
        }
    }

    fn as_write(&mut self) -> &mut dyn Write {
        match self {
            Self::Plain(file) => file,
            #[cfg(feature = "compression")]
            Self::Gzip(gzip) => gzip,
            #[cfg(feature = "compression")]
            Self::Zip(archive) => archive,
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.sink.as_write().write(bytes);
        written
            .map_err(|error| io::Error::new(error.kind(), Error::from(error).in_file(&self.target)))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.sink.as_write().flush()
    }
}

impl fmt::Debug for OutputFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OutputFile").field("target", &self.target).finish_non_exhaustive()
    }
}
