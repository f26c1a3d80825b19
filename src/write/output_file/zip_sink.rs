//! Writing a ZIP archive around the exchange file, or *model*, with the other members of the
//! archive that it came from.
//!
//! The model is first packed into an archive of its own, and then copied without unpacking. By
//! then its size is known, so the result uses ZIP64, which old readers lack, only if it must.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::deflater::Deflater;
use super::destination::{Destination, lower_case_extension};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::read::source::member::{EXTENSIONS, OpenedZip, ROOT_NAME};
use crate::read::{Archive, Reader};

/// This much of the model is kept in order to read its header.
const HEADER_BYTES: usize = 64 * 1024;
/// The flags that give details of a member's packing, such as whether LZMA data has an end marker.
const METHOD_FLAGS: u16 = 0b110;
/// Without this flag many programs read a name in a code page, so all members must agree on it.
const UTF8_FLAG: u16 = 1 << 11;
const NAME_IN_CENTRAL_HEADER: u64 = 46;

/// Takes the bytes of the model, and writes the archive when it is finished.
pub(super) struct ZipSink {
    /// A temporary archive that holds only the model. It stores what the deflater gives it.
    model: Deflater<ZipWriter<File>>,
    /// The first bytes of the model, whose schema may decide its name.
    model_start: Vec<u8>,
    model_size: u64,
    out: File,
    /// A file in which to build the archive if `out` may be a pipe, in which one cannot seek.
    spare: Option<File>,
    path: PathBuf,
    /// The archive whose other members are carried over.
    source: Option<Archive>,
}

/// The archive at `path`, if it holds an exchange file and something else.
pub(super) fn archive_with_attachments(path: &Path) -> Option<Archive> {
    let mut file = File::open(path).ok()?;
    // Opening it in full copies the whole file, so cheap checks come first.
    let mut magic = [0; 2];
    file.read_exact(&mut magic).ok()?;
    if magic != *b"PK" || ZipArchive::new(&file).ok()?.len() <= 1 {
        return None;
    }
    file.rewind().ok()?;
    let mut opened = OpenedZip::new(file).ok()?;
    (opened.has_model() && !opened.archive.other_members().is_empty()).then_some(opened.archive)
}

impl ZipSink {
    pub(super) fn new(
        out: File,
        path: &Path,
        destination: &Destination,
        source: Option<Archive>,
    ) -> io::Result<Self> {
        let original = source.as_ref().map(Archive::original);
        // The name is a placeholder, as long as the one that `put_legacy_name` may put there.
        let name_length = original.map_or(1, |original| original.raw_model_name.len().max(1));
        let mut model = ZipWriter::new(destination.spare_file()?);
        let options = original.map(|original| original.model_options.clone());
        let options = options.unwrap_or_default().compression_method(CompressionMethod::Stored);
        model.start_file("_".repeat(name_length), options.large_file(true))?;
        let model = Deflater::new(model);
        let is_direct = destination.replaced().is_none();
        let spare = if is_direct { Some(destination.spare_file()?) } else { None };
        let path = path.to_owned();
        Ok(Self { model, model_start: Vec::new(), model_size: 0, out, spare, path, source })
    }

    /// A warning if another exchange file in the archive will be read instead of the model.
    pub(super) fn warning_of_rival(&self) -> Option<Diagnostic> {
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

    /// Writes the archive, with the members in their old order, and gives the output file back.
    pub(super) fn finish(mut self) -> io::Result<File> {
        let name = self.model_name();
        let (model, checksum) = self.model.finish()?;
        let mut model = model.finish()?;
        declare_deflated(&mut model, checksum.sum(), self.model_size)?;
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
        match original.and_then(|original| Some((original.spool.clone()?, original.model_index))) {
            None => add_model(&mut archive)?,
            Some((spool, model_index)) => {
                let mut source = ZipArchive::new(spool)?;
                archive.set_raw_comment(source.comment().into())?;
                for index in 0..source.len() {
                    if index == model_index {
                        add_model(&mut archive)?;
                    } else {
                        let member = source.by_index_raw(index)?;
                        flags.push(OldFlags {
                            index,
                            mask: METHOD_FLAGS,
                            old: member.flags().as_u16(),
                        });
                        archive.raw_copy_file(member)?;
                    }
                }
            }
        }
        if let Some(original) = original
            && original.raw_model_name == name
        {
            flags.push(OldFlags {
                index: original.model_index,
                mask: UTF8_FLAG,
                old: original.model_flags,
            });
        }
        restore_flags(archive.finish()?, &flags)?;
        if let Some(mut spare) = self.spare {
            spare.rewind()?;
            io::copy(&mut spare, &mut self.out)?;
        }
        Ok(self.out)
    }

    /// The name that the source has for the model, or else one that follows the archive's own name.
    fn model_name(&self) -> Vec<u8> {
        let names_ifc = |schema: &str| schema.to_ascii_uppercase().starts_with("IFC");
        let is_ifc = lower_case_extension(&self.path) == "ifczip"
            || Reader::new(&*self.model_start)
                .is_ok_and(|reader| reader.header().schema_names().any(names_ifc));
        // BIM programs look for a name that ends in `.ifc`, and do not know the root of edition 3.
        let is_usable = |source: &&Archive| {
            !(is_ifc && source.model_name() == ROOT_NAME && source.other_members().is_empty())
        };
        if let Some(source) = self.source.as_ref().filter(is_usable) {
            return source.original().raw_model_name.clone();
        }
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        match &*lower_case_extension(Path::new(&*stem)) {
            "ifc" => stem.into_owned().into(),
            _ if is_ifc => format!("{stem}.ifc").into(),
            inner if EXTENSIONS.contains(&&*format!(".{inner}")) => stem.into_owned().into(),
            _ => ROOT_NAME.into(),
        }
    }
}

/// Says in the central directory that the only member, which was stored with ZIP64 sizes, is the
/// deflated form of `size` bytes with this checksum. The `zip` crate takes data that is deflated
/// already only from another archive, and then goes by that directory alone.
fn declare_deflated(archive: &mut File, checksum: u32, size: u64) -> io::Result<()> {
    const METHOD_IN_CENTRAL_HEADER: usize = 10;
    const CHECKSUM_IN_CENTRAL_HEADER: usize = 16;
    const NAME_LENGTH_IN_CENTRAL_HEADER: usize = 28;
    const DEFLATED: u16 = 8;
    const ZIP64_FIELD: usize = 1;

    let start = ZipArchive::new(&*archive)?.central_directory_start();
    let mut header = Vec::new();
    archive.seek(SeekFrom::Start(start))?;
    archive.read_to_end(&mut header)?;
    let number_at = |at: usize| match header.get(at..) {
        Some(&[low, high, ..]) => Ok(usize::from(u16::from_le_bytes([low, high]))),
        _ => Err(io::Error::other("the packed model has no ZIP64 sizes")),
    };
    // Extra fields follow the name. Each has two bytes for its kind and two for its length.
    let mut field = NAME_IN_CENTRAL_HEADER as usize + number_at(NAME_LENGTH_IN_CENTRAL_HEADER)?;
    while number_at(field)? != ZIP64_FIELD {
        field += 4 + number_at(field + 2)?;
    }
    for (at, bytes) in [
        (METHOD_IN_CENTRAL_HEADER, &DEFLATED.to_le_bytes()[..]),
        (CHECKSUM_IN_CENTRAL_HEADER, &checksum.to_le_bytes()),
        (field + 4, &size.to_le_bytes()),
    ] {
        archive.seek(SeekFrom::Start(start + at as u64))?;
        archive.write_all(bytes)?;
    }
    Ok(())
}

/// Overwrites the name of the only member with one of the same length. The `zip` crate copies
/// names that are not UTF-8, but takes no new ones.
fn put_legacy_name(archive: &mut File, name: &[u8]) -> io::Result<()> {
    const NAME_IN_LOCAL_HEADER: u64 = 30;
    let directory = ZipArchive::new(&*archive)?.central_directory_start();
    for offset in [NAME_IN_LOCAL_HEADER, directory + NAME_IN_CENTRAL_HEADER] {
        archive.seek(SeekFrom::Start(offset))?;
        archive.write_all(name)?;
    }
    Ok(())
}

/// The flags that the member at `index` had in the source.
struct OldFlags {
    index: usize,
    /// The flags that must be kept.
    mask: u16,
    old: u16,
}

/// Gives members the flags that they had, which the `zip` crate does not copy.
fn restore_flags(archive: &mut File, flags: &[OldFlags]) -> io::Result<()> {
    const FLAGS_IN_CENTRAL_HEADER: u64 = 8;
    const FLAGS_IN_LOCAL_HEADER: u64 = 6;
    let mut archive = &*archive;
    let mut members = ZipArchive::new(archive)?;
    for &OldFlags { index, mask, old } in flags {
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
