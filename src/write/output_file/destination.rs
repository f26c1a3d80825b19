//! How finished bytes take the place of a target, so that it stays the same file to its users.

use std::fs::{self, File};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

pub(super) enum Destination {
    /// A device, a pipe or an open descriptor, which is written as the bytes come.
    Direct,
    Staged {
        scratch: TempPath,
        /// The target, with symbolic links resolved.
        target: PathBuf,
        /// Renaming is atomic, but only a copy keeps hard links and an owner that we cannot set.
        can_rename: bool,
    },
}

impl Destination {
    /// The file to write to, and the way from there to `path`.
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
        // Renaming would need only the right to change the folder.
        let opened = File::options().write(true).open(path)?;
        if !old.is_file() {
            return Ok((opened, Self::Direct));
        }
        let target = fs::canonicalize(path)?;
        let (file, scratch, can_rename) = match scratch_beside(&target) {
            Ok((file, scratch)) => {
                let can_rename = take_identity(&file, &opened)?;
                (file, scratch, can_rename)
            }
            Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                let (file, scratch) = tempfile::NamedTempFile::new()?.into_parts();
                (file, scratch, false)
            }
            Err(error) => return Err(error),
        };
        Ok((file, Self::Staged { scratch, target, can_rename }))
    }

    /// The path that is replaced, unless it is written directly.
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

    /// `file` is the one that [`Self::open`] gave.
    pub(super) fn commit(self, file: File) -> io::Result<()> {
        let Self::Staged { mut scratch, target, can_rename } = self else { return Ok(()) };
        file.sync_all()?;
        // Windows renames no file that is open.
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

fn overwrite(mut old: File, new: &Path) -> io::Result<()> {
    let length = io::copy(&mut File::open(new)?, &mut old)?;
    old.set_len(length)?;
    old.sync_all()
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn scratch_beside(target: &Path) -> io::Result<(File, TempPath)> {
    // Opened as any new file is, so that the umask applies and errors name no scratch file.
    let open = |scratch: &Path| File::create_new(scratch);
    Ok(tempfile::Builder::new().prefix(".p21-").make_in(folder_of(target), open)?.into_parts())
}

/// Gives `new` the owner, permissions and extended attributes of `old`. Returns whether it can
/// then stand in for it.
#[cfg(unix)]
fn take_identity(new: &File, old: &File) -> io::Result<bool> {
    use std::os::unix::fs::{MetadataExt, fchown};

    use xattr::FileExt;

    let metadata = old.metadata()?;
    let owner = |it: &fs::Metadata| (it.uid(), it.gid());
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
fn take_identity(new: &File, old: &File) -> io::Result<bool> {
    new.set_permissions(old.metadata()?.permissions()).map(|()| true)
}

/// The open descriptor that a path such as `/dev/stdout` stands for. The file behind it may be a
/// log that the shell has opened for appending.
#[cfg(unix)]
fn open_descriptor(path: &Path) -> Option<io::Result<File>> {
    use std::os::fd::AsFd;

    const MOST_LINKS: usize = 40;
    let descriptors = fs::canonicalize("/dev/fd").ok()?;
    let follow = |link: &PathBuf| Some(folder_of(link).join(fs::read_link(link).ok()?));
    let mut chain = std::iter::successors(Some(path.to_owned()), follow).take(MOST_LINKS);
    let found =
        chain.find(|it| fs::canonicalize(folder_of(it)).is_ok_and(|it| it == descriptors))?;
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
