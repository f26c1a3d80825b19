//! Putting a finished file in the place of its target, in such a way that the target keeps its
//! owner, permissions and links.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

/// How the bytes that are written reach the target.
pub(super) enum Destination {
    /// A device, a pipe or an open descriptor, which is written as the bytes come.
    Direct,
    /// A regular file, which is replaced by a scratch file once that is complete.
    Staged {
        scratch: TempPath,
        /// The target, with symbolic links resolved.
        target: PathBuf,
        /// Whether the scratch file may be renamed to the target, which is atomic. If not, it is
        /// copied into the target, which keeps hard links and an owner that cannot be set.
        can_rename: bool,
    },
}

impl Destination {
    /// Opens the file to write to, and works out how its bytes will reach `path`.
    pub(super) fn open(path: &Path) -> io::Result<(File, Self)> {
        if let Some(descriptor) = open_descriptor(path) {
            return Ok((descriptor?, Self::Direct));
        }
        let old = match fs::metadata(path) {
            Ok(old) => old,
            Err(error) if error.kind() != ErrorKind::NotFound => return Err(error),
            Err(_) if path.is_symlink() => {
                return Err(io::Error::new(ErrorKind::NotFound, "this link leads nowhere"));
            }
            Err(_) => {
                let (file, scratch) = scratch_beside(path)?;
                return Ok((
                    file,
                    Self::Staged { scratch, target: path.to_owned(), can_rename: true },
                ));
            }
        };
        if old.is_file() && old.permissions().readonly() {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "the file is read-only"));
        }
        // This checks the right to write the file. Renaming needs only that to change the folder.
        let opened = File::options().write(true).open(path)?;
        if !old.is_file() {
            return Ok((opened, Self::Direct));
        }
        let target = fs::canonicalize(path)?;
        let (file, scratch, can_rename) = match scratch_beside(&target) {
            Ok((file, scratch)) => {
                let can_rename = copy_metadata(&file, &opened)?;
                (file, scratch, can_rename)
            }
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                // The file is writable but its folder is not, so the scratch file goes elsewhere.
                let (file, scratch) = tempfile::NamedTempFile::new()?.into_parts();
                (file, scratch, false)
            }
            Err(error) => return Err(error),
        };
        Ok((file, Self::Staged { scratch, target, can_rename }))
    }

    /// The path of the file that will be replaced, or `None` if the target is written directly.
    #[cfg(feature = "compression")]
    pub(super) fn replaced(&self) -> Option<&Path> {
        match self {
            Self::Direct => None,
            Self::Staged { target, .. } => Some(target),
        }
    }

    /// A nameless file for work in progress, if possible on the disk that must hold the result.
    #[cfg(feature = "compression")]
    pub(super) fn spare_file(&self) -> io::Result<File> {
        match self {
            Self::Direct => tempfile::tempfile(),
            Self::Staged { scratch, .. } => tempfile::tempfile_in(folder_of(scratch)),
        }
    }

    /// Makes the target hold what was written to `file`, which [`Self::open`] returned.
    pub(super) fn commit(self, file: File) -> io::Result<()> {
        let Self::Staged { mut scratch, target, can_rename } = self else { return Ok(()) };
        file.sync_all()?;
        // Windows cannot rename a file that is open.
        drop(file);
        if can_rename {
            match scratch.persist(&target) {
                Ok(()) => return Ok(()),
                // A file that is mounted by itself, as into a container, cannot be renamed over.
                Err(failure) if failure.error.kind() == ErrorKind::ResourceBusy => {
                    scratch = failure.path
                }
                Err(failure) => return Err(failure.error),
            }
        }
        let old = File::options().write(true).open(&target)?;
        overwrite(old, &scratch).map_err(|error| match scratch.keep() {
            Ok(copy) => io::Error::new(
                error.kind(),
                format!("{error}; the whole file is in {}", copy.display()),
            ),
            Err(_) => error,
        })
    }
}

/// Copies the file at `new` into `old`, which stays the same file.
fn overwrite(mut old: File, new: &Path) -> io::Result<()> {
    let length = io::copy(&mut File::open(new)?, &mut old)?;
    old.set_len(length)?;
    old.sync_all()
}

/// The extension of `path` without its point, or an empty string.
pub(super) fn lower_case_extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_ascii_lowercase()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Creates a scratch file in the folder of `target`, which is deleted unless it is persisted.
fn scratch_beside(target: &Path) -> io::Result<(File, TempPath)> {
    // Opened as any new file is, so that the umask applies and errors name no scratch file.
    let open = |scratch: &Path| File::create_new(scratch);
    Ok(tempfile::Builder::new().prefix(".p21-").make_in(folder_of(target), open)?.into_parts())
}

/// Gives `new` the owner, permissions and extended attributes of `old`. Returns whether it can
/// then stand in for it.
#[cfg(unix)]
fn copy_metadata(new: &File, old: &File) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let metadata = old.metadata()?;
    let owner = |metadata: &fs::Metadata| (metadata.uid(), metadata.gid());
    let has_owner = owner(&new.metadata()?) == owner(&metadata)
        || fchown(new, Some(metadata.uid()), Some(metadata.gid())).is_ok();
    new.set_permissions(metadata.permissions())?;
    // A file system that cannot list attributes has none.
    let has_attributes = old.list_xattr().into_iter().flatten().all(|name| {
        let value = old.get_xattr(&name).ok().flatten();
        new.get_xattr(&name).ok().flatten() == value
            || value.is_some_and(|value| new.set_xattr(&name, &value).is_ok())
    });
    Ok(has_owner && has_attributes && metadata.nlink() == 1)
}

#[cfg(not(unix))]
fn copy_metadata(new: &File, old: &File) -> io::Result<bool> {
    new.set_permissions(old.metadata()?.permissions()).map(|()| true)
}

/// The open descriptor that a path such as `/dev/stdout` stands for, if it stands for one. The file
/// behind it must not be replaced, because it may be a log that the shell has opened for appending.
#[cfg(unix)]
fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    const MOST_LINKS: usize = 40;
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let mut chain = std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS);
    let found = chain
        .find(|link| fs::canonicalize(folder_of(link)).is_ok_and(|folder| folder == descriptors))?;
    Some(match found.file_name()?.to_str() {
        Some("1") => io::stdout().as_fd().try_clone_to_owned().map(File::from),
        Some("2") => io::stderr().as_fd().try_clone_to_owned().map(File::from),
        _ => File::options().append(true).open(path),
    })
}

#[cfg(not(unix))]
fn open_descriptor(_: &Path) -> Option<io::Result<File>> {
    None
}
