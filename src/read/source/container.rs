//! Reading an input that may be packed with gzip or ZIP.

use std::io::{self, Read};

use super::archive::Archive;
use super::formats::is_packed;
#[cfg(feature = "compression")]
use super::packed;
use super::peeked::Peeked;
use crate::diagnostic::{Diagnostic, Limits, Result};

/// A reader of the input's bytes, which unpacks them if they are packed.
#[derive(Debug)]
pub(super) enum Container<R> {
    /// The input is not packed.
    None { input: Peeked<R>, size: Option<u64> },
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
            let cause = "it can be unpacked only with the `compression` feature of part21";
            Err(super::formats::cannot_unpack(cause).into())
        }
    }

    pub(super) fn archive(&self) -> Option<&Archive> {
        match self {
            Self::None { .. } => None,
            #[cfg(feature = "compression")]
            Self::Packed(packed) => packed.archive(),
        }
    }

    /// How many bytes have been read, and how many there are if that is known.
    pub(super) fn progress(&self) -> (u64, Option<u64>) {
        match self {
            Self::None { input, size } => (input.position(), *size),
            #[cfg(feature = "compression")]
            Self::Packed(packed) => packed.progress(),
        }
    }

    pub(super) fn take_diagnostics(&mut self) -> Vec<Diagnostic> {
        match self {
            Self::None { .. } => Vec::new(),
            #[cfg(feature = "compression")]
            Self::Packed(packed) => packed.take_diagnostics(),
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
