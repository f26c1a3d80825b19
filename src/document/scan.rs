//! Listing the instances of a file without checking their parameters.

use std::fmt;

use super::arena::Arena;
use super::storage::Bytes;
use crate::diagnostic::{Diagnostics, Id, Result};
use crate::names::{Keyword, Keywords};
use crate::read::ReadOptions;
use crate::read::structure::Summary;
use crate::scan::Checks;
use crate::syntax::Header;

/// The id, keyword and position of every instance, found without checking parameters.
///
/// This is faster than loading a [`Document`](super::Document), but it passes over most faults
/// inside a record, and may miss duplicate ids. Which faults it does notice can depend on the engine
/// and the number of threads.
///
/// ```
/// let bytes = std::fs::read("tests/data/hinge.stp")?;
/// let scan = part21::document::Scan::new(&bytes)?;
/// let is_product = |keyword| part21::ShortNames::built_in().long(keyword) == "PRODUCT";
/// let product = scan.iter().find(|frame| frame.keyword().is_some_and(is_product)).unwrap();
/// assert!(bytes[product.offset() as usize..].starts_with(product.id().to_string().as_bytes()));
/// # Ok::<(), part21::Error>(())
/// ```
pub struct Scan {
    header: Header,
    diagnostics: Diagnostics,
    arena: Arena,
    keywords: Keywords,
}

impl ReadOptions {
    /// As [`Scan::new`], with these options.
    ///
    /// # Errors
    ///
    /// At the first fault that is noticed and that the [`Mode`](crate::Mode) refuses.
    pub fn scan(&self, bytes: &(impl AsRef<[u8]> + ?Sized)) -> Result<Scan> {
        let input = self.unpack_if_packed(Bytes::Borrowed(bytes.as_ref()))?;
        let (_, loaded) = self.load_text(input, Checks::Framing)?;
        let Summary { outline, diagnostics, .. } = loaded.summary;
        Ok(Scan {
            header: outline.header,
            diagnostics,
            arena: loaded.arena,
            keywords: loaded.keywords,
        })
    }
}

impl Scan {
    /// Scans a whole file.
    ///
    /// # Errors
    ///
    /// If the bytes are no Part 21 file, or records cannot be told apart.
    pub fn new(bytes: &(impl AsRef<[u8]> + ?Sized)) -> Result<Self> {
        ReadOptions::new().scan(bytes)
    }

    /// The file's header, which is read in full.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The faults that were noticed on the way.
    pub fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.arena.len()
    }

    /// Whether there are no instances.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The instances, in file order.
    pub fn iter(&self) -> impl Iterator<Item = Frame<'_>> {
        self.arena.iter().map(|entry| Frame {
            id: entry.id(),
            keyword: (entry.keyword() != Keyword::COMPLEX)
                .then(|| self.keywords.name(entry.keyword())),
            offset: entry.start() as u64,
        })
    }
}

impl fmt::Debug for Scan {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Scan").field("instances", &self.len()).finish_non_exhaustive()
    }
}

/// One instance of a [`Scan`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame<'a> {
    id: Id,
    keyword: Option<&'a str>,
    offset: u64,
}

impl<'a> Frame<'a> {
    /// The id of the instance: the 7 of `#7=`.
    pub fn id(self) -> Id {
        self.id
    }

    /// The keyword in upper case, long or short as written. A complex instance has none.
    pub fn keyword(self) -> Option<&'a str> {
        self.keyword
    }

    /// Where the instance starts in the input, after unpacking and conversion from UTF-16.
    pub fn offset(self) -> u64 {
        self.offset
    }
}
