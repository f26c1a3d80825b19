//! The part of the input that is in memory.

use std::ops::Range;

use crate::diagnostic::Span;

/// A document's whole text, or the stretch of a stream that its buffer holds.
///
/// A *position* indexes `bytes`, while an *offset* counts from the start of the input.
#[derive(Clone, Copy)]
pub(crate) struct Window<'a> {
    pub(super) bytes: &'a [u8],
    /// The offset of the first byte.
    pub(super) base: u64,
    /// Whether the input ends with these bytes.
    pub(super) is_last: bool,
    /// A token that ends at or before this position is complete. A later one may go on in input
    /// that has not been read yet.
    pub(super) horizon: usize,
}

impl<'a> Window<'a> {
    /// A window on an input that is in memory from its first byte to its last.
    pub(crate) fn whole(bytes: &'a [u8]) -> Self {
        Self { bytes, base: 0, is_last: true, horizon: usize::MAX }
    }

    #[inline(always)]
    pub(super) fn offset(&self, position: usize) -> u64 {
        self.base + position as u64
    }

    pub(super) fn span(&self, positions: Range<usize>) -> Span {
        Span::new(self.offset(positions.start), self.offset(positions.end))
    }
}
