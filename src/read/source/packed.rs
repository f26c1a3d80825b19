//! Unpacking within the limits.

use std::io::{self, BufRead, BufReader, ErrorKind, Read};

use flate2::bufread::GzDecoder;

use super::container::{GZIP, damaged};
use super::member::{Member, Opened};
use super::{Archive, Peeked};
use crate::diagnostic::{Code, Diagnostic, Error, Limits, Result};

#[derive(Debug)]
enum Decoder<R> {
    /// Empty only while one gzip member gives way to the next.
    Gzip(Option<Box<GzDecoder<BufReader<Peeked<R>>>>>),
    Zip(Member),
}

#[derive(Debug)]
pub(super) struct Packed<R> {
    decoder: Decoder<R>,
    packed_size: Option<u64>,
    unpacked: u64,
    limits: Limits,
    has_ended: bool,
    pub(super) archive: Option<Archive>,
    pub(super) findings: Vec<Diagnostic>,
}

impl<R: Read> Packed<R> {
    pub(super) fn open(
        input: Peeked<R>,
        mut packed_size: Option<u64>,
        limits: Limits,
    ) -> Result<Self> {
        let (mut archive, mut findings) = (None, Vec::new());
        let decoder = if input.start().starts_with(GZIP) {
            Decoder::Gzip(Some(GzDecoder::new(BufReader::with_capacity(64 * 1024, input)).into()))
        } else {
            let opened = Opened::new(input)?;
            check_growth(opened.model.size, opened.archive_size, limits)?;
            packed_size = Some(opened.archive_size);
            archive = Some(opened.archive);
            findings = opened.findings;
            Decoder::Zip(opened.model)
        };
        Ok(Self { decoder, packed_size, unpacked: 0, limits, has_ended: false, archive, findings })
    }

    pub(super) fn progress(&self) -> (u64, Option<u64>) {
        match &self.decoder {
            Decoder::Gzip(gzip) => {
                let done = gzip.as_ref().map_or(0, |gzip| gzip.get_ref().get_ref().position());
                (done, self.packed_size)
            }
            Decoder::Zip(member) => (self.unpacked, Some(member.size)),
        }
    }

    fn decode(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let slot = match &mut self.decoder {
            Decoder::Zip(member) => return member.read(buffer),
            Decoder::Gzip(slot) => slot,
        };
        // Members follow one another. Zeros after the last are padding.
        while let Some(gzip) = slot {
            let count = gzip.read(buffer)?;
            if count > 0 {
                return Ok(count);
            }
            if gzip.get_mut().fill_buf()?.first() != GZIP.first() {
                if gzip.get_mut().bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some()
                {
                    let message = "bytes after the end of the gzip data are ignored";
                    self.findings.push(Diagnostic::new(Code::STRAY_TEXT, message));
                }
                return Ok(0);
            }
            *slot = slot.take().map(|ended| GzDecoder::new(ended.into_inner()).into());
        }
        Ok(0)
    }

    /// Damage ends the text and becomes a finding, so that what came before can be recovered.
    pub(super) fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        use ErrorKind::{InvalidData, InvalidInput, UnexpectedEof};
        if self.has_ended || buffer.is_empty() {
            return Ok(0);
        }
        let count = match self.decode(buffer) {
            Err(error) if matches!(error.kind(), InvalidData | InvalidInput | UnexpectedEof) => {
                if self.unpacked == 0 {
                    return Err(io::Error::other(Error::from(damaged(error))));
                }
                self.findings.push(damaged(error));
                0
            }
            outcome => outcome?,
        };
        self.has_ended = count == 0;
        self.unpacked += count as u64;
        let packed_size = self.packed_size.unwrap_or_else(|| self.progress().0);
        check_growth(self.unpacked, packed_size, self.limits).map_err(io::Error::other)?;
        Ok(count)
    }
}

fn check_growth(unpacked: u64, packed: u64, limits: Limits) -> Result<()> {
    let Limits { unpack_bytes, unpack_ratio, .. } = limits;
    if unpacked <= unpack_bytes || unpacked <= packed.saturating_mul(unpack_ratio) {
        return Ok(());
    }
    let message = format!(
        "the archive unpacks beyond the `unpack_ratio` limit of {unpack_ratio} times its size \
         and the `unpack_bytes` limit of {unpack_bytes} bytes"
    );
    Err(Diagnostic::new(Code::LIMIT_EXCEEDED, message).into())
}
