//! gzip and ZIP around an exchange file.

use std::io::{self, Read};

#[cfg(feature = "compression")]
use super::packed;
use super::{Archive, Peeked};
use crate::diagnostic::{Code, Diagnostic, Limits, Result};

pub(super) const GZIP: &[u8] = b"\x1F\x8B";

pub(crate) fn is_packed(start: &[u8]) -> bool {
    [GZIP, b"PK\x03\x04", b"PK\x05\x06"].iter().any(|magic| start.starts_with(magic))
}

#[derive(Debug)]
pub(super) enum Container<R> {
    None {
        input: Peeked<R>,
        size: Option<u64>,
    },
    #[cfg(feature = "compression")]
    Packed(Box<packed::Packed<R>>),
}

impl<R: Read> Container<R> {
    pub(super) fn open(input: R, size: Option<u64>, limits: Limits) -> Result<Self> {
        let input = Peeked::new(input)?;
        if !is_packed(input.start()) {
            return Ok(Self::None { input, size });
        }
        #[cfg(feature = "compression")]
        return Ok(Self::Packed(Box::new(packed::Packed::open(input, size, limits)?)));
        #[cfg(not(feature = "compression"))]
        {
            let _ = limits;
            Err(damaged("it can be unpacked only with the `compression` feature of part21").into())
        }
    }

    pub(super) fn archive(&self) -> Option<&Archive> {
        match self {
            Self::None { .. } => None,
            #[cfg(feature = "compression")]
            Self::Packed(packed) => packed.archive.as_ref(),
        }
    }

    pub(super) fn progress(&self) -> (u64, Option<u64>) {
        match self {
            Self::None { input, size } => (input.position(), *size),
            #[cfg(feature = "compression")]
            Self::Packed(packed) => packed.progress(),
        }
    }

    pub(super) fn take_findings(&mut self) -> Vec<Diagnostic> {
        match self {
            Self::None { .. } => Vec::new(),
            #[cfg(feature = "compression")]
            Self::Packed(packed) => std::mem::take(&mut packed.findings),
        }
    }
}

impl<R: Read> Read for Container<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::None { input, .. } => input.read(buffer),
            #[cfg(feature = "compression")]
            Self::Packed(packed) => packed.read(buffer),
        }
    }
}

pub(super) fn damaged(cause: impl std::fmt::Display) -> Diagnostic {
    Diagnostic::new(Code::BAD_CONTAINER, format!("the archive cannot be read: {cause}"))
}
