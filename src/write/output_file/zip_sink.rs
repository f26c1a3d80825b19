//! A ZIP archive around the model, with the other members of the one that it came from.
//!
//! The model is first packed into an archive of its own, and then copied without unpacking. By
//! then its size is known, so the result uses ZIP64, which old readers lack, only if it must.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::destination::Destination;
use super::extension;
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::read::source::member::{EXTENSIONS, Opened, ROOT_NAME};
use crate::read::{Archive, Reader};

/// Enough of the model to hold its header.
const HEADER_BYTES: usize = 64 * 1024;
/// How a member is packed in detail, such as whether LZMA data has an end marker.
const METHOD_FLAGS: u16 = 0b110;
/// Without this flag many programs read a name in a code page, so all members must agree on it.
const UTF8_FLAG: u16 = 1 << 11;

pub(super) struct ZipSink {
    model: ZipWriter<File>,
    model_start: Vec<u8>,
    model_size: u64,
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
        let options = source.as_ref().map(|it| it.original().model_options.clone());
        let options = options.unwrap_or_default().compression_method(CompressionMethod::Deflated);
        model.start_file("_".repeat(name_length), options.large_file(true))?;
        let is_direct = destination.replaced().is_none();
        let spare = is_direct.then(|| destination.spare_file()).transpose()?;
        let path = path.to_owned();
        Ok(Self { model, model_start: Vec::new(), model_size: 0, out, spare, path, source })
    }

    /// A warning if the model is no longer the member that is read.
    pub(super) fn displacement(&self) -> Option<Diagnostic> {
        let (rival, size) = self.source.as_ref()?.original().rival.as_ref()?;
        (*size >= self.model_size).then(|| {
            let message = format!(
                "the model is no longer the largest exchange file in the archive, so {} may be \
                 read in its place",
                quoted(rival)
            );
            Diagnostic::new(Code::OTHER_MEMBERS, message)
        })
    }

    pub(super) fn finish(mut self) -> io::Result<File> {
        let name = self.model_name();
        let mut model = self.model.finish()?;
        let mut archive = ZipWriter::new(self.spare.as_mut().unwrap_or(&mut self.out));
        let mut flags = Vec::new();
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
                    if index == model_index {
                        add_model(&mut archive)?;
                    } else {
                        let member = source.by_index_raw(index)?;
                        flags.push((index, METHOD_FLAGS, member.flags().as_u16()));
                        archive.raw_copy_file(member)?;
                    }
                }
            }
        }
        if let Some(original) = original.filter(|it| it.raw_model_name == name) {
            flags.push((original.model_index, UTF8_FLAG, original.model_flags));
        }
        restore_flags(archive.finish()?, &flags)?;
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
            inner if EXTENSIONS.contains(&&*format!(".{inner}")) => stem.into_owned().into(),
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

/// Gives members the flags that they had, which the `zip` crate does not copy. Each item is an
/// index, the flags that matter, and the old values.
fn restore_flags(archive: &mut File, flags: &[(usize, u16, u16)]) -> io::Result<()> {
    const FLAGS_IN_CENTRAL_HEADER: u64 = 8;
    const FLAGS_IN_LOCAL_HEADER: u64 = 6;
    let mut archive = &*archive;
    let mut members = ZipArchive::new(archive)?;
    for &(index, mask, old) in flags {
        let member = members.by_index_raw(index)?;
        let new = member.flags().as_u16();
        if (new ^ old) & mask != 0 {
            let local = member.header_start() + FLAGS_IN_LOCAL_HEADER;
            for offset in [local, member.central_header_start() + FLAGS_IN_CENTRAL_HEADER] {
                archive.seek(SeekFrom::Start(offset))?;
                archive.write_all(&(new & !mask | old & mask).to_le_bytes())?;
            }
        }
    }
    Ok(())
}

impl Write for ZipSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.model.write(bytes)?;
        self.model_size += count as u64;
        let room = HEADER_BYTES - self.model_start.len();
        self.model_start.extend_from_slice(&bytes[..count.min(room)]);
        Ok(count)
    }

    /// Nothing reaches the output before the archive is finished.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
