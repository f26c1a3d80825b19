//! A ZIP archive around the model, with the other members of the one that it came from.
//!
//! The model is first packed into an archive of its own, and then copied without unpacking. By
//! then its size is known, so the result uses ZIP64, which old readers lack, only if it must.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use zip::write::SimpleFileOptions;
use zip::{ZipArchive, ZipWriter};

use super::destination::Destination;
use super::extension;
use crate::read::source::member::{Opened, ROOT_NAME};
use crate::read::{Archive, Reader};

/// Enough of the model to hold its header.
const HEADER_BYTES: usize = 64 * 1024;

pub(super) struct ZipSink {
    model: ZipWriter<File>,
    model_start: Vec<u8>,
    out: File,
    /// The writer of archives moves about in its file, which a pipe does not allow.
    spare: Option<File>,
    path: PathBuf,
    source: Option<Archive>,
}

/// The archive at `path`, if it holds an exchange file and something else.
pub(super) fn archive_with_attachments(path: &Path) -> Option<Archive> {
    let (mut file, mut magic) = (File::open(path).ok()?, [0; 2]);
    file.read_exact(&mut magic).ok().filter(|()| magic == *b"PK")?;
    ZipArchive::new(&file).ok().filter(|zip| zip.len() > 1)?;
    file.rewind().ok()?;
    let mut opened = Opened::new(file).ok()?;
    (opened.has_model() && !opened.archive.other_members().is_empty()).then_some(opened.archive)
}

impl ZipSink {
    pub(super) fn new(
        out: File,
        path: &Path,
        destination: &Destination,
        source: Option<Archive>,
    ) -> io::Result<Self> {
        let name_length = source.as_ref().map_or(1, |it| it.original().raw_model_name.len().max(1));
        let mut model = ZipWriter::new(destination.spare_file()?);
        model.start_file("_".repeat(name_length), SimpleFileOptions::default().large_file(true))?;
        let is_direct = destination.replaced().is_none();
        let spare = is_direct.then(|| destination.spare_file()).transpose()?;
        Ok(Self { model, model_start: Vec::new(), out, spare, path: path.to_owned(), source })
    }

    pub(super) fn finish(mut self) -> io::Result<File> {
        let name = self.model_name();
        let mut model = self.model.finish()?;
        let mut archive = ZipWriter::new(self.spare.as_mut().unwrap_or(&mut self.out));
        let mut add_model = |archive: &mut ZipWriter<_>| match std::str::from_utf8(&name) {
            Ok(name) => {
                archive.raw_copy_file_rename(ZipArchive::new(&model)?.by_index_raw(0)?, name)
            }
            Err(_) => {
                put_legacy_name(&mut model, &name)?;
                archive.raw_copy_file(ZipArchive::new(&model)?.by_index_raw(0)?)
            }
        };
        let original = self.source.as_ref().map(Archive::original);
        match original.and_then(|it| Some((it.spool.clone()?, it.model_index))) {
            None => add_model(&mut archive)?,
            Some((spool, model_index)) => {
                let mut source = ZipArchive::new(spool)?;
                archive.set_raw_comment(source.comment().into())?;
                for index in 0..source.len() {
                    match index == model_index {
                        true => add_model(&mut archive)?,
                        false => archive.raw_copy_file(source.by_index_raw(index)?)?,
                    }
                }
            }
        }
        archive.finish()?;
        if let Some(mut spare) = self.spare {
            spare.rewind()?;
            io::copy(&mut spare, &mut self.out)?;
        }
        Ok(self.out)
    }

    /// The name that the source has for the model, or else one after the file's own.
    fn model_name(&self) -> Vec<u8> {
        let names_ifc = |schema: &str| schema.to_ascii_uppercase().starts_with("IFC");
        let is_ifc = extension(&self.path) == "ifczip"
            || Reader::new(&*self.model_start)
                .is_ok_and(|it| it.header().schema_names().any(names_ifc));
        // BIM programs look for a name that ends in `.ifc`, and do not know the root of edition 3.
        let is_usable = |source: &&Archive| {
            !(is_ifc && source.model_name() == ROOT_NAME && source.other_members().is_empty())
        };
        if let Some(source) = self.source.as_ref().filter(is_usable) {
            return source.original().raw_model_name.clone();
        }
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        match &*extension(Path::new(&*stem)) {
            "ifc" => stem.into_owned().into(),
            _ if is_ifc => format!("{stem}.ifc").into(),
            "stp" | "step" | "p21" | "stpnc" | "sfc" | "210" => stem.into_owned().into(),
            _ => ROOT_NAME.into(),
        }
    }
}

/// Overwrites the name of the only member with one of the same length. The `zip` crate copies
/// names that are not UTF-8, but takes no new ones.
fn put_legacy_name(archive: &mut File, name: &[u8]) -> io::Result<()> {
    const NAME_IN_CENTRAL_HEADER: u64 = 46;
    const NAME_IN_LOCAL_HEADER: u64 = 30;
    let directory = ZipArchive::new(&*archive)?.central_directory_start();
    for offset in [NAME_IN_LOCAL_HEADER, directory + NAME_IN_CENTRAL_HEADER] {
        archive.seek(SeekFrom::Start(offset))?;
        archive.write_all(name)?;
    }
    Ok(())
}

impl Write for ZipSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.model.write(bytes)?;
        let room = HEADER_BYTES - self.model_start.len();
        self.model_start.extend_from_slice(&bytes[..count.min(room)]);
        Ok(count)
    }

    /// Nothing reaches the output before the archive is finished.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
