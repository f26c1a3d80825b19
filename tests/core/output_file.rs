//! Replacing a file safely, so that it keeps its owner, permissions and links.

use std::fs;
use std::io::Write;

use part21::write::OutputFile;

#[cfg(unix)]
use crate::laws::file;
use crate::recovered;

#[test]
fn an_unfinished_output_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.stp");
    fs::write(&path, "old").unwrap();
    let mut output = OutputFile::create(&path).unwrap();
    output.write_all(b"new").unwrap();
    assert_eq!(fs::read(&path).unwrap(), b"old");
    drop(output);
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"old".to_vec(), 1)
    );
}

#[cfg(unix)]
#[test]
fn saving_keeps_links_and_permissions() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("real.stp");
    let link = folder.path().join("link.stp");
    fs::write(&path, "old").unwrap();
    fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
    symlink(&path, &link).unwrap();
    recovered("#1=A();").edit().save(&link).unwrap();
    assert!(link.is_symlink() && fs::read(&path).unwrap() == file("#1=A();"));
    assert_eq!(fs::metadata(&path).unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_read_only_file_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("old.stp");
    fs::write(&path, "old").unwrap();
    let mut permissions = fs::metadata(&path).unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(&path, permissions).unwrap();
    let error = recovered("#1=A();").edit().save(&path).unwrap_err();
    assert_eq!(error.io_error().unwrap().kind(), std::io::ErrorKind::PermissionDenied);
    assert_eq!(fs::read(&path).unwrap(), b"old");
}

#[cfg(unix)]
#[test]
fn a_hard_link_stays_one_and_a_dangling_link_is_refused() {
    let folder = tempfile::tempdir().unwrap();
    let [path, hard, dangling] = ["a.stp", "b.stp", "c.stp"].map(|name| folder.path().join(name));
    fs::write(&path, "old".repeat(1000)).unwrap();
    fs::hard_link(&path, &hard).unwrap();
    std::os::unix::fs::symlink("nowhere.stp", &dangling).unwrap();
    let doc = recovered("#1=A();");
    doc.edit().save(&hard).unwrap();
    assert_eq!(fs::read(&path).unwrap(), doc.as_bytes());
    assert!(doc.edit().save(&dangling).unwrap_err().to_string().contains("leads nowhere"));
    assert!(dangling.is_symlink() && fs::read_dir(&folder).unwrap().count() == 3);
}

#[cfg(unix)]
#[test]
fn the_owner_and_extended_attributes_stay() {
    use std::os::unix::fs::{MetadataExt, chown};
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("theirs.stp");
    fs::write(&path, "old").unwrap();
    // Only root can give a file away, and not every file system has attributes.
    chown(&path, Some(4321), Some(4321)).ok();
    xattr::set(&path, "user.revision", b"B").ok();
    let identity = || {
        let metadata = fs::metadata(&path).unwrap();
        (metadata.uid(), metadata.gid(), xattr::get(&path, "user.revision").ok())
    };
    let before = identity();
    recovered("#1=A();").edit().save(&path).unwrap();
    assert_eq!((identity(), fs::read(&path).unwrap()), (before, file("#1=A();")));
}

#[cfg(target_os = "linux")]
#[test]
fn a_write_that_failed_unnoticed_fails_the_commit() {
    let mut output = OutputFile::create("/dev/full").unwrap();
    std::io::BufWriter::new(&mut output).write_all(b"lost when the buffer is dropped").unwrap();
    assert!(output.commit().unwrap_err().to_string().contains("an earlier write failed"));
}
