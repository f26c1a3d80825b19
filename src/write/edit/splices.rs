//! Splices, which each replace a range of the source with new text, and writing the source with
//! them applied.
//!
//! No two splices may overlap. Each one replaces tokens of a single statement, deletes a statement,
//! or inserts between two statements. Two things reach further, and are settled where they are
//! made:
//!
//! - A deletion may take its whole line, indentation included. Lines that are inserted before the
//!   same statement go to the start of that line, and so stay outside the deletion.
//! - A missing semicolon would fall inside the deletion of its statement, so it is not supplied.

use std::io::Write;
use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic, Result, Span};
use crate::read::source::WideEncoding;
use crate::syntax::bytes::is_line_break;

/// The order of splices that start at the same offset, as they do in a file that lacks a header,
/// a DATA section or a semicolon. Those of equal rank stay in the order in which they were made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Rank {
    /// A missing `ISO-10303-21;`.
    Start,
    /// A missing semicolon, which ends the statement before the offset.
    Semicolon,
    /// New header entities, or a whole HEADER section.
    Header,
    /// New instances, or a whole DATA section.
    Data,
    /// A replacement or deletion of the text at the offset, which follows all that is inserted.
    Replacement,
}

#[derive(Debug)]
struct Splice {
    /// The range of the source that is replaced. It is empty for an insertion.
    old: Range<usize>,
    /// The range of [`Splices::new_text`] that takes its place. It is empty for a deletion.
    new: Range<usize>,
    rank: Rank,
}

/// The splices for one source, which may be made in any order.
pub(super) struct Splices<'a> {
    source: &'a [u8],
    splices: Vec<Splice>,
    /// The new text of all splices, one after another.
    new_text: Vec<u8>,
    line_break: &'static str,
}

impl<'a> Splices<'a> {
    pub(super) fn new(source: &'a [u8]) -> Self {
        let line_break = match memchr::memchr2(b'\r', b'\n', source).map(|at| &source[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        };
        Self { source, splices: Vec::new(), new_text: Vec::new(), line_break }
    }

    /// Whether the output will equal the source.
    pub(super) fn is_empty(&self) -> bool {
        self.splices.is_empty()
    }

    /// The line break that ends the first line of the source, for new lines to use.
    pub(super) fn line_break(&self) -> &'static str {
        self.line_break
    }

    /// Whether a splice starts inside one of these stretches of the source, or at its end.
    pub(super) fn touches_any(&self, stretches: &[Span]) -> bool {
        if stretches.is_empty() {
            return false;
        }
        let mut starts: Vec<_> =
            self.splices.iter().map(|splice| splice.old.start as u64).collect();
        starts.sort_unstable();
        stretches.iter().any(|stretch| {
            let next = starts.get(starts.partition_point(|&start| start <= stretch.start()));
            next.is_some_and(|&start| start <= stretch.end())
        })
    }

    /// Puts `text` in the place of `old`, unless the source has that very text there.
    pub(super) fn replace(&mut self, old: Range<usize>, text: &[u8]) {
        debug_assert!(!old.is_empty(), "an insertion needs a rank");
        if self.source[old.clone()] != *text {
            self.push(old, text, Rank::Replacement);
        }
    }

    /// Inserts whole lines before the statement that starts at `offset`.
    pub(super) fn insert_lines(&mut self, offset: usize, lines: &[u8], rank: Rank) {
        let offset = self.line_start(offset).unwrap_or(offset);
        self.push(offset..offset, lines, rank);
    }

    /// Deletes a statement, and its line too if nothing else stands on it.
    pub(super) fn delete(&mut self, statement: Range<usize>) {
        let old = match (self.line_start(statement.start), self.line_end(statement.end)) {
            (Some(start), Some(end)) => start..end,
            _ => statement,
        };
        self.replace(old, b"");
    }

    /// Inserts a semicolon at each of `statement_ends`, except for the statements that are
    /// deleted. All deletions must have been made.
    pub(super) fn supply_semicolons(&mut self, statement_ends: &[u64]) {
        let deletions = self.splices.iter().filter(|splice| splice.new.is_empty());
        let mut deleted: Vec<_> = deletions.map(|splice| splice.old.clone()).collect();
        deleted.sort_unstable_by_key(|old| old.start);
        for &end in statement_ends {
            let end = end as usize;
            let earlier = &deleted[..deleted.partition_point(|old| old.start < end)];
            let is_deleted = earlier.last().is_some_and(|old| old.end >= end);
            if !is_deleted {
                self.push(end..end, b";", Rank::Semicolon);
            }
        }
    }

    fn push(&mut self, old: Range<usize>, text: &[u8], rank: Rank) {
        let start = self.new_text.len();
        self.new_text.extend_from_slice(text);
        self.splices.push(Splice { old, new: start..self.new_text.len(), rank });
    }

    /// The start of the line, if only spaces and tabs stand between it and `offset`.
    fn line_start(&self, offset: usize) -> Option<usize> {
        let before = self.source[..offset].iter().rev();
        let start = offset - before.take_while(|&&byte| is_space_or_tab(byte)).count();
        (start == 0 || is_line_break(self.source[start - 1])).then_some(start)
    }

    /// The offset after the line break, if only spaces and tabs stand between `offset` and it.
    fn line_end(&self, offset: usize) -> Option<usize> {
        let after = self.source[offset..].iter();
        let end = offset + after.take_while(|&&byte| is_space_or_tab(byte)).count();
        match self.source[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            [b'\r' | b'\n', ..] => Some(end + 1),
            _ => None,
        }
    }

    /// The first `length` bytes of the output, or all of it if it is shorter.
    pub(super) fn preview(&mut self, length: usize) -> Result<Vec<u8>, Diagnostic> {
        Ok(self.output()?.flatten().copied().take(length).collect())
    }

    /// The output, as stretches of the source and of new text in turn.
    fn output(&mut self) -> Result<impl Iterator<Item = &[u8]>, Diagnostic> {
        self.splices.sort_by_key(|splice| (splice.old.start, splice.rank));
        self.check_disjoint()?;
        let Self { source, splices, new_text, .. } = &*self;
        let mut copied_until = 0;
        let spliced = splices.iter().flat_map(move |splice| {
            let kept = &source[copied_until..splice.old.start];
            copied_until = splice.old.end;
            [kept, &new_text[splice.new.clone()]]
        });
        Ok(spliced.chain([&source[splices.last().map_or(0, |last| last.old.end)..]]))
    }

    /// Writes the source with all splices applied, as UTF-16 or UTF-32 if `wide` says so.
    pub(super) fn write(mut self, mut out: impl Write, wide: Option<WideEncoding>) -> Result<()> {
        let mut widened = Vec::new();
        for text in self.output()? {
            if let Some(wide) = wide {
                widened.clear();
                wide.widen(&String::from_utf8_lossy(text), &mut widened);
                out.write_all(&widened)?;
            } else {
                out.write_all(text)?;
            }
        }
        Ok(out.flush()?)
    }

    /// An overlap among the sorted splices is a bug. A release build reports it before anything is
    /// written, because it must neither panic nor lose an edit.
    fn check_disjoint(&self) -> Result<(), Diagnostic> {
        let overlap = self.splices.windows(2).find(|pair| pair[0].old.end > pair[1].old.start);
        debug_assert!(overlap.is_none(), "splices overlap: {overlap:?}");
        match overlap {
            None => Ok(()),
            Some(pair) => {
                let fault = Diagnostic::new(Code::UNWRITABLE, "two edits change the same text");
                Err(fault.with_hint("normalize the file first").at(pair[1].old.clone()))
            }
        }
    }
}

fn is_space_or_tab(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(splices: Splices<'_>) -> Result<String> {
        let mut text = Vec::new();
        splices.write(&mut text, None)?;
        Ok(String::from_utf8(text).unwrap())
    }

    #[test]
    fn the_rank_orders_splices_at_one_offset() {
        let mut splices = Splices::new(b"A()B();");
        splices.replace(3..4, b"C");
        splices.insert_lines(3, b"data ", Rank::Data);
        splices.insert_lines(3, b"first ", Rank::Header);
        splices.insert_lines(3, b"second ", Rank::Header);
        splices.supply_semicolons(&[3]);
        assert_eq!(written(splices).unwrap(), "A();first second data C();");
    }

    #[test]
    fn nothing_is_inserted_into_a_deleted_line() {
        let mut splices = Splices::new(b"A()\n  B() \r\nC()");
        splices.delete(6..9);
        splices.insert_lines(6, b"NEW();\n", Rank::Header);
        splices.supply_semicolons(&[3, 9, 15]);
        assert_eq!(written(splices).unwrap(), "A();\nNEW();\nC();");
    }

    #[test]
    #[cfg_attr(debug_assertions, should_panic = "splices overlap")]
    fn an_overlap_is_never_written() {
        let mut splices = Splices::new(b"A(1);");
        splices.delete(0..5);
        splices.replace(2..3, b"2");
        assert!(written(splices).is_err());
    }
}
