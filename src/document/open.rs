//! The ways to get a document.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use super::load::{Loaded, load};
use super::storage::{Bytes, SourceText};
use super::{Document, Threads};
use crate::diagnostic::{Diagnostic, Result};
use crate::read::driver::Driver;
use crate::read::source::{Source, WideEncoding, is_packed};
use crate::read::structure::{Input, Structure};
use crate::read::{Archive, Progress, ReadOptions, Stage};
use crate::scan::Checks;

impl Document<'static> {
    /// Reads a file, which may be packed with gzip or ZIP, and checks all its syntax.
    ///
    /// [`ReadOptions`] has this and the other constructors with more choices.
    ///
    /// # Errors
    ///
    /// If reading fails, or at the first error in the file. Warnings are kept in
    /// [`diagnostics`](Self::diagnostics).
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        ReadOptions::new().open(path)
    }

    /// Reads `input` to its end, and checks it as [`open`](Self::open) does a file.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn read(input: impl Read) -> Result<Self> {
        ReadOptions::new().read(input)
    }

    /// Parses bytes and takes them over, so that the document borrows nothing.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn from_vec(bytes: Vec<u8>) -> Result<Self> {
        ReadOptions::new().parse_vec(bytes)
    }
}

impl<'a> Document<'a> {
    /// Parses bytes without copying them, unless they are packed or in UTF-16.
    ///
    /// # Errors
    ///
    /// As [`open`](Document::open).
    pub fn parse(bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Self> {
        ReadOptions::new().parse(bytes)
    }
}

impl ReadOptions {
    /// As [`Document::open`], with these options.
    ///
    /// # Errors
    ///
    /// If reading fails, or at the first fault that the [`Mode`](crate::Mode) refuses.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Document<'static>> {
        let read = AtomicU64::new(0);
        let progress = |fresh: usize, total| {
            let done = read.fetch_add(fresh as u64, Ordering::Relaxed) + fresh as u64;
            self.observer.tell(Progress { stage: Stage::Reading, done, total: Some(total) })
        };
        let open = |path| {
            self.load(Bytes::read_file(File::open(path)?, Threads::for_loading(self), &progress)?)
        };
        open(path.as_ref()).map_err(|error| error.in_file(path.as_ref()))
    }

    /// As [`Document::read`], with these options.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn read(&self, input: impl Read) -> Result<Document<'static>> {
        self.load_unpacked(self.unpack(input, None)?)
    }

    /// As [`Document::parse`], with these options.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn parse<'a>(&self, bytes: &'a (impl AsRef<[u8]> + ?Sized)) -> Result<Document<'a>> {
        self.load(Bytes::Borrowed(bytes.as_ref()))
    }

    /// As [`Document::from_vec`], with these options.
    ///
    /// # Errors
    ///
    /// As [`open`](Self::open).
    pub fn parse_vec(&self, bytes: Vec<u8>) -> Result<Document<'static>> {
        self.load(Bytes::Vector(bytes))
    }

    fn load<'a>(&self, bytes: Bytes<'a>) -> Result<Document<'a>> {
        self.load_unpacked(self.unpack_if_packed(bytes)?)
    }

    fn load_unpacked<'a>(&self, input: Unpacked<'a>) -> Result<Document<'a>> {
        let (text, loaded) = self.load_text(input, Checks::Grammar)?;
        Ok(Document::new(text, loaded, self))
    }

    pub(super) fn unpack_if_packed<'a>(&self, bytes: Bytes<'a>) -> Result<Unpacked<'a>> {
        if is_packed(&bytes) {
            return self.unpack(&*bytes, Some(bytes.len() as u64));
        }
        Ok(Unpacked { bytes, archive: None, faults: Vec::new() })
    }

    fn unpack(&self, input: impl Read, size: Option<u64>) -> Result<Unpacked<'static>> {
        let mut source = Source::open(input, size, self.limits)?;
        let mut bytes = Vec::new();
        while source.unpacked().take(1 << 20).read_to_end(&mut bytes)? > 0 {
            self.observer.tell(source.progress())?;
        }
        let archive = source.archive().cloned();
        Ok(Unpacked { bytes: Bytes::Vector(bytes), archive, faults: source.take_diagnostics() })
    }

    /// Converts the input from UTF-16 or UTF-32 if need be, and loads it.
    pub(super) fn load_text<'a>(
        &self,
        input: Unpacked<'a>,
        checks: Checks,
    ) -> Result<(SourceText<'a>, Loaded)> {
        let Unpacked { bytes, archive, mut faults } = input;
        let wide = WideEncoding::detect(&bytes);
        let input = Input { wide, archive: archive.as_ref(), is_streamed: false };
        let mut structure = Structure::new(self, input);
        let text = match wide {
            None => SourceText { bytes, lossy_original: None, archive },
            Some(wide) => {
                let mut narrow = String::with_capacity(bytes.len() / 2);
                let (_, has_replaced) = wide.narrow(&bytes, true, &mut narrow);
                if has_replaced {
                    faults.push(wide.replacement_warning());
                }
                SourceText {
                    bytes: Bytes::Vector(narrow.into()),
                    lossy_original: has_replaced.then_some(bytes),
                    archive,
                }
            }
        };
        structure.report_source_faults(faults)?;
        let loaded = load(&text.bytes, Driver::new(structure, self, checks), self)?;
        Ok((text, loaded))
    }
}

/// The bytes of a file once it is out of any gzip or ZIP container.
pub(super) struct Unpacked<'a> {
    bytes: Bytes<'a>,
    archive: Option<Archive>,
    /// What was wrong with the container.
    faults: Vec<Diagnostic>,
}
