//! The exchange file in a ZIP archive.

use std::io::{self, Read, Seek, SeekFrom, Take};

use flate2::Crc;
use flate2::read::DeflateDecoder;
use tempfile::SpooledTempFile;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::container::damaged;
use crate::diagnostic::{Code, Diagnostic, Error, Result, quoted};

/// The root of an edition 3 archive.
const ROOT_NAME: &str = "ISO-10303.p21";
const EXTENSIONS: [&str; 6] = [".stp", ".step", ".ifc", ".p21", ".210", ".stpnc"];
/// The directory is at the end, so the archive is kept: up to this size in memory, else on disk.
const MOST_IN_MEMORY: usize = 8 << 20;

#[derive(Debug)]
enum Data {
    Stored(Take<SpooledTempFile>),
    Deflated(Box<DeflateDecoder<Take<SpooledTempFile>>>),
}

#[derive(Debug)]
pub(super) struct Member {
    data: Data,
    checksum: Crc,
    stated_checksum: u32,
    pub(super) size: u64,
    pub(super) archive_size: u64,
}

impl Member {
    pub(super) fn open(mut input: impl Read, findings: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut file = SpooledTempFile::new(MOST_IN_MEMORY);
        let archive_size = io::copy(&mut input, &mut file)?;
        let mut archive = ZipArchive::new(file).map_err(zip_fault)?;
        let index = choose(&archive, findings)?;
        let entry = archive.by_index_raw(index).map_err(zip_fault)?;
        if entry.encrypted() {
            return Err(damaged("it is encrypted").into());
        }
        let start = entry.data_start().ok_or_else(|| damaged("a member has no data"))?;
        let (method, packed_size) = (entry.compression(), entry.compressed_size());
        let (size, stated_checksum) = (entry.size(), entry.crc32());
        drop(entry);

        let mut file = archive.into_inner();
        file.seek(SeekFrom::Start(start))?;
        let data = match method {
            CompressionMethod::Stored => Data::Stored(file.take(packed_size)),
            CompressionMethod::Deflated => {
                Data::Deflated(Box::new(DeflateDecoder::new(file.take(packed_size))))
            }
            other => return Err(damaged(format_args!("it uses {other}, not Deflate")).into()),
        };
        Ok(Self { data, checksum: Crc::new(), stated_checksum, size, archive_size })
    }

    pub(super) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.data {
            Data::Stored(data) => data.read(buffer)?,
            Data::Deflated(data) => data.read(buffer)?,
        };
        self.checksum.update(&buffer[..count]);
        if count == 0 && self.checksum.sum() != self.stated_checksum {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "its checksum does not match"));
        }
        Ok(count)
    }
}

fn zip_fault(error: ZipError) -> Error {
    damaged(error).into()
}

/// The root if there is one, else the largest exchange file, else the largest member.
fn choose(archive: &ZipArchive<SpooledTempFile>, findings: &mut Vec<Diagnostic>) -> Result<usize> {
    if let Some(root) = archive.index_for_name(ROOT_NAME) {
        return Ok(root);
    }
    let mut members = Vec::new();
    for index in 0..archive.len() {
        let entry = archive.by_index_data(index).map_err(zip_fault)?;
        let name = String::from_utf8_lossy(entry.name_raw()).into_owned();
        if !entry.is_dir() && !name.starts_with("__MACOSX/") {
            let lower = name.to_ascii_lowercase();
            let is_exchange_file = EXTENSIONS.iter().any(|extension| lower.ends_with(extension));
            members.push((is_exchange_file, entry.size(), index, name));
        }
    }
    members.sort_unstable();
    let (_, _, index, name) = members.pop().ok_or_else(|| damaged("it holds no file"))?;
    let others = members.iter().filter(|(is_exchange_file, ..)| *is_exchange_file).count();
    if others > 0 {
        let message = format!(
            "the archive holds {} exchange files; only the largest, {}, is read",
            others + 1,
            quoted(name)
        );
        findings.push(
            Diagnostic::new(Code::OTHER_MEMBERS, message).with_hint("unpack it to read the others"),
        );
    }
    Ok(index)
}
