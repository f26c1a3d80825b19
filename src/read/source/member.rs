//! Finding and unpacking the exchange file in a ZIP archive.

use std::fmt;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::sync::{Arc, Mutex, PoisonError};

use deflate64::Deflate64Decoder;
use flate2::Crc;
use flate2::read::DeflateDecoder;
use tempfile::SpooledTempFile;
use zip::result::ZipError;
use zip::write::FullFileOptions;
use zip::{CompressionMethod, ZipArchive};

use super::archive::{Archive, Contents};
use super::container::damaged;
use crate::diagnostic::{Code, Diagnostic, Error, Result, quoted};
use crate::syntax::{Lexer, REQUIRED_HEADER_ENTITIES, TokenKind};

/// The root of an edition 3 archive.
pub(crate) const ROOT_NAME: &str = "ISO-10303.p21";
pub(crate) const EXTENSIONS: [&str; 7] =
    [".stp", ".step", ".ifc", ".p21", ".210", ".stpnc", ".sfc"];
/// The directory is at the end, so the archive is kept: up to this size in memory, else on disk.
const MOST_IN_MEMORY: usize = 8 << 20;
/// How much of each member is unpacked to see what it is.
const PEEKED_BYTES: u64 = 4096;

/// A position in our own copy of an archive, which stays whole when the file is replaced.
#[derive(Clone, Debug)]
pub(crate) struct Spool {
    file: Arc<Mutex<SpooledTempFile>>,
    position: u64,
}

impl Spool {
    fn at_position<T>(
        &mut self,
        act: impl FnOnce(&mut SpooledTempFile) -> io::Result<T>,
    ) -> io::Result<T> {
        let mut file = self.file.lock().unwrap_or_else(PoisonError::into_inner);
        file.seek(SeekFrom::Start(self.position))?;
        let outcome = act(&mut file)?;
        self.position = file.stream_position()?;
        Ok(outcome)
    }
}

impl Read for Spool {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.at_position(|file| file.read(buffer))
    }
}

impl Seek for Spool {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.at_position(|file| file.seek(to))
    }
}

/// What a writer needs to carry an archive over.
pub(crate) struct Original {
    /// The name as it is stored, which may be in a legacy encoding.
    pub(crate) raw_model_name: Vec<u8>,
    pub(crate) model_index: usize,
    /// The model's date, permissions and comment.
    pub(crate) model_options: FullFileOptions<'static, 'static>,
    pub(crate) model_flags: u16,
    /// The name and size of the exchange file that is read instead if the model gets smaller.
    pub(crate) rival: Option<(String, u64)>,
    /// The archive is let go if it holds nothing but the model.
    pub(crate) spool: Option<Spool>,
}

enum Data {
    Stored(io::Take<Spool>),
    Deflated(Box<DeflateDecoder<io::Take<Spool>>>),
    /// Windows packs large files in this way.
    Deflated64(Box<Deflate64Decoder<BufReader<io::Take<Spool>>>>),
}

/// The unpacked bytes of one member.
pub(super) struct Member {
    data: Data,
    checksum: Crc,
    stated_checksum: u32,
    pub(super) size: u64,
}

impl Member {
    fn open(zip: &mut ZipArchive<Spool>, mut spool: Spool, index: usize) -> Result<Self> {
        let entry = zip.by_index_raw(index).map_err(zip_fault)?;
        if entry.encrypted() {
            return Err(damaged("it is encrypted").into());
        }
        spool.position = entry.data_start().ok_or_else(|| damaged("a member has no data"))?;
        let packed = spool.take(entry.compressed_size());
        let data = match entry.compression() {
            CompressionMethod::Stored => Data::Stored(packed),
            CompressionMethod::Deflated => Data::Deflated(DeflateDecoder::new(packed).into()),
            CompressionMethod::DEFLATE64 => Data::Deflated64(Deflate64Decoder::new(packed).into()),
            other => {
                let fault = damaged(format_args!("it uses {}, not Deflate", method_name(other)));
                return Err(fault.with_hint("unpack it first").into());
            }
        };
        Ok(Self { data, checksum: Crc::new(), stated_checksum: entry.crc32(), size: entry.size() })
    }
}

impl fmt::Debug for Member {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Member").field("size", &self.size).finish_non_exhaustive()
    }
}

impl Read for Member {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &mut self.data {
            Data::Stored(data) => data.read(buffer)?,
            Data::Deflated(data) => data.read(buffer)?,
            Data::Deflated64(data) => data.read(buffer)?,
        };
        self.checksum.update(&buffer[..count]);
        if count == 0 && self.checksum.sum() != self.stated_checksum {
            return Err(io::Error::new(io::ErrorKind::InvalidData, "its checksum does not match"));
        }
        Ok(count)
    }
}

fn method_name(method: CompressionMethod) -> String {
    match method {
        CompressionMethod::BZIP2 => "bzip2".to_owned(),
        CompressionMethod::LZMA => "LZMA".to_owned(),
        CompressionMethod::XZ => "xz".to_owned(),
        CompressionMethod::ZSTD => "Zstandard".to_owned(),
        CompressionMethod::PPMD => "PPMd".to_owned(),
        other => format!("the method {other}"),
    }
}

fn zip_fault(error: ZipError) -> Error {
    damaged(error).into()
}

/// An archive with its exchange file ready to be read.
pub(crate) struct Opened {
    pub(crate) archive: Archive,
    pub(super) model: Member,
    pub(super) archive_size: u64,
    pub(super) findings: Vec<Diagnostic>,
}

impl Opened {
    pub(crate) fn new(mut input: impl Read) -> Result<Self> {
        let mut file = SpooledTempFile::new(MOST_IN_MEMORY);
        let archive_size = io::copy(&mut input, &mut file)?;
        let spool = Spool { file: Arc::new(Mutex::new(file)), position: 0 };
        let mut zip = ZipArchive::new(spool.clone()).map_err(zip_fault)?;
        let mut files = files(&zip)?;
        let mut findings = Vec::new();
        let (best, second) = choose(&mut zip, &spool, &files, &mut findings)?;
        let rival = second.map(|place| (files[place].name.clone(), files[place].size));
        let chosen = files.remove(best);
        if zip.has_duplicate_names() {
            let message = "some members of the archive have the same name; only the last is kept";
            findings.push(Diagnostic::new(Code::OTHER_MEMBERS, message));
        }

        let model = Member::open(&mut zip, spool.clone(), chosen.index)?;
        let entry = zip.by_index_raw(chosen.index).map_err(zip_fault)?;
        let model_options = entry.options().into_full_options().with_file_comment(entry.comment());
        let model_flags = entry.flags().as_u16();
        drop(entry);
        let original = Original {
            model_options,
            model_flags,
            rival,
            raw_model_name: chosen.raw_name,
            model_index: chosen.index,
            spool: (zip.len() > 1 || !zip.comment().is_empty()).then_some(spool),
        };
        let other_members = files.into_iter().map(|file| file.name).collect();
        let contents = Contents { model_name: chosen.name, other_members, original };
        Ok(Self { archive: Archive(contents.into()), model, archive_size, findings })
    }

    /// Whether the member that was chosen is indeed an exchange file.
    pub(crate) fn has_model(&mut self) -> bool {
        starts_as_part21(&mut self.model)
    }
}

/// A member that is no folder.
struct File {
    index: usize,
    name: String,
    raw_name: Vec<u8>,
    size: u64,
}

fn files(zip: &ZipArchive<Spool>) -> Result<Vec<File>> {
    let mut files = Vec::new();
    for index in 0..zip.len() {
        let entry = zip.by_index_data(index).map_err(zip_fault)?;
        if !entry.is_dir() {
            let raw_name = entry.name_raw().to_vec();
            let name = String::from_utf8_lossy(&raw_name).into_owned();
            files.push(File { index, name, raw_name, size: entry.size() });
        }
    }
    Ok(files)
}

/// How sure it is that a member is the exchange file.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Claim {
    None,
    /// It is chosen so that the error can say that it is an archive.
    InnerArchive,
    ByName,
    ByContent,
}

/// The place among `files` of the root if there is one, or else of the largest with the best claim.
/// Second comes the place of the largest other exchange file, if size decides.
fn choose(
    zip: &mut ZipArchive<Spool>,
    spool: &Spool,
    files: &[File],
    findings: &mut Vec<Diagnostic>,
) -> Result<(usize, Option<usize>)> {
    if let Some(root) = files.iter().position(|file| file.name == ROOT_NAME) {
        return Ok((root, None));
    }
    let mut claim = |file: &File| {
        let name = file.name.to_ascii_lowercase();
        let ends_in = |extensions: &[&str]| extensions.iter().any(|it| name.ends_with(it));
        if Member::open(zip, spool.clone(), file.index).is_ok_and(starts_as_part21) {
            Claim::ByContent
        } else if ends_in(&EXTENSIONS) {
            Claim::ByName
        } else if ends_in(&["zip", ".gz", ".stpz"]) {
            Claim::InnerArchive
        } else {
            Claim::None
        }
    };
    let candidates = files.iter().enumerate().filter(|(_, it)| !it.name.starts_with("__MACOSX/"));
    let ranked: Vec<_> = candidates.map(|(place, file)| (claim(file), file.size, place)).collect();
    let &(_, _, best) = ranked.iter().max().ok_or_else(|| damaged("it holds no file"))?;
    let count = ranked.iter().filter(|&&(claim, ..)| claim >= Claim::ByName).count();
    if count > 1 {
        let name = quoted(&files[best].name);
        let message = format!("the archive holds {count} exchange files; only {name} is read");
        let warning = Diagnostic::new(Code::OTHER_MEMBERS, message);
        findings.push(warning.with_hint("unpack it to read the others"));
    }
    let rivals = ranked.iter().filter(|&&(claim, _, at)| claim == Claim::ByContent && at != best);
    Ok((best, rivals.max().map(|&(.., place)| place)))
}

fn starts_as_part21(member: impl Read) -> bool {
    let mut start = Vec::new();
    // What was unpacked before any damage is enough to tell.
    member.take(PEEKED_BYTES).read_to_end(&mut start).ok();
    // This drops a byte-order mark, and the zeros of UTF-16.
    start.retain(|&byte| byte != 0 && byte.is_ascii());
    let first = Lexer::new(&start).find(|token| token.kind() != TokenKind::Comment);
    first.is_some_and(|token| {
        let is_word = |word: &str| token.as_bytes() == word.as_bytes();
        token.kind() == TokenKind::FileStart || REQUIRED_HEADER_ENTITIES.into_iter().any(is_word)
    })
}
