//! From a file's bytes to its text: containers are unpacked, and UTF-16 becomes UTF-8.
//!
//! Everything is recognised by its first bytes, never by a file's name.

mod archive;
mod container;
#[cfg(feature = "compression")]
pub(crate) mod member;
#[cfg(feature = "compression")]
mod packed;
mod peeked;
mod wide;

use std::io::{self, Read};

pub use archive::Archive;
use container::Container;
pub(crate) use container::is_packed;
use peeked::Peeked;
use wide::Narrowing;
pub(crate) use wide::Wide;

use super::{Progress, Stage};
use crate::diagnostic::{Diagnostic, Limits, Result};

#[derive(Debug)]
pub(crate) struct Source<R> {
    unpacked: Peeked<Container<R>>,
    narrowing: Option<Narrowing>,
}

impl<R: Read> Source<R> {
    pub(crate) fn open(input: R, size: Option<u64>, limits: Limits) -> Result<Self> {
        let unpacked = Peeked::new(Container::open(input, size, limits)?)?;
        Ok(Self { narrowing: Wide::detect(unpacked.start()).map(Narrowing::new), unpacked })
    }

    pub(crate) fn wide(&self) -> Option<Wide> {
        self.narrowing.as_ref().map(|narrowing| narrowing.wide)
    }

    pub(crate) fn archive(&self) -> Option<&Archive> {
        self.unpacked.inner().archive()
    }

    pub(crate) fn progress(&self) -> Progress {
        let (done, total) = self.unpacked.inner().progress();
        Progress { stage: Stage::Reading, done, total }
    }

    /// What went wrong with the source, once it has ended.
    pub(crate) fn take_findings(&mut self) -> Vec<Diagnostic> {
        let mut findings = self.unpacked.inner_mut().take_findings();
        let lossy = self.narrowing.as_ref().filter(|narrowing| narrowing.has_replaced);
        findings.extend(lossy.map(|narrowing| narrowing.wide.replacement_warning()));
        findings
    }

    /// The bytes as they were before packing, not converted.
    pub(crate) fn unpacked(&mut self) -> impl Read {
        &mut self.unpacked
    }
}

impl<R: Read> Read for Source<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match &mut self.narrowing {
            Some(narrowing) => narrowing.read(&mut self.unpacked, buffer),
            None => self.unpacked.read(buffer),
        }
    }
}
