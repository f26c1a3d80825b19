//! Replacements of byte ranges, and writing the source with them applied.

use std::io::{self, Write};
use std::ops::Range;

use crate::diagnostic::Span;
use crate::read::source::Wide;
use crate::syntax::bytes::is_line_break;
use crate::write::encode::Encoder;

pub(super) struct Splices<'a> {
    pub(super) source: &'a [u8],
    /// Holds the new text of all splices, one after another.
    pub(super) encoder: Encoder,
    /// A range of the source, and the range of the new text that replaces it.
    ranges: Vec<(Range<usize>, Range<usize>)>,
    /// How much of the new text belongs to a splice.
    spliced: usize,
    line_break: &'static str,
}

fn is_indent(byte: &&u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

impl<'a> Splices<'a> {
    pub(super) fn new(source: &'a [u8], encoder: Encoder) -> Self {
        let line_break = match memchr::memchr2(b'\r', b'\n', source).map(|at| &source[at..]) {
            Some([b'\r', b'\n', ..]) => "\r\n",
            Some([b'\r', ..]) => "\r",
            _ => "\n",
        };
        Self { source, encoder, ranges: Vec::new(), spliced: 0, line_break }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// Whether a splice starts within one of these stretches, or at its end.
    pub(super) fn touches_any(&self, stretches: &[Span]) -> bool {
        if stretches.is_empty() {
            return false;
        }
        let mut starts: Vec<_> = self.ranges.iter().map(|(old, _)| old.start as u64).collect();
        starts.sort_unstable();
        stretches.iter().any(|stretch| {
            let next = starts.get(starts.partition_point(|&start| start <= stretch.start()));
            next.is_some_and(|&start| start <= stretch.end())
        })
    }

    /// Puts what has been encoded since the last splice in the place of `old`.
    pub(super) fn replace(&mut self, old: Range<usize>) {
        let new = self.spliced..self.encoder.out.len();
        if self.source[old.clone()] == self.encoder.out[new.clone()] {
            return self.encoder.out.truncate(new.start);
        }
        self.spliced = new.end;
        self.ranges.push((old, new));
    }

    /// Makes the splices of `build` come first among those that insert at one place.
    pub(super) fn ahead_of_others<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> T {
        let count = self.ranges.len();
        let outcome = build(self);
        self.ranges.rotate_left(count);
        outcome
    }

    /// Ends the statements that got by without a semicolon, since what follows them may change.
    pub(super) fn supply_semicolons(&mut self, statement_ends: &[u64]) {
        let deleted = self.ranges.iter().filter(|(_, new)| new.is_empty());
        let mut deleted: Vec<_> = deleted.map(|(old, _)| old.clone()).collect();
        deleted.sort_unstable_by_key(|old| old.start);
        self.ahead_of_others(|splices| {
            for end in statement_ends.iter().map(|&end| end as usize) {
                let before = &deleted[..deleted.partition_point(|old| old.start < end)];
                if before.last().is_none_or(|old| old.end < end) {
                    splices.encoder.push(";");
                    splices.replace(end..end);
                }
            }
        });
    }

    /// Where the line starts, if only indentation stands before `at`.
    fn line_start(&self, at: usize) -> Option<usize> {
        let start = at - self.source[..at].iter().rev().take_while(is_indent).count();
        self.source[..start].last().copied().is_none_or(is_line_break).then_some(start)
    }

    /// Puts the lines that have been encoded before the statement at `at`.
    pub(super) fn insert_lines(&mut self, at: usize) {
        let at = self.line_start(at).unwrap_or(at);
        self.replace(at..at);
    }

    pub(super) fn end_line(&mut self) {
        self.encoder.push(self.line_break);
    }

    /// Deletes a statement, with its line if it has that to itself.
    pub(super) fn delete(&mut self, statement: Range<usize>) {
        let end = statement.end + self.source[statement.end..].iter().take_while(is_indent).count();
        let line_end = match self.source[end..] {
            [b'\r', b'\n', ..] => Some(end + 2),
            [b'\r' | b'\n', ..] => Some(end + 1),
            _ => None,
        };
        let whole_lines = self.line_start(statement.start).zip(line_end);
        self.replace(whole_lines.map_or(statement, |(start, end)| start..end));
    }

    pub(super) fn write(&mut self, mut out: impl Write, wide: Option<Wide>) -> io::Result<()> {
        let mut widened = Vec::new();
        let mut write = |text: &[u8]| match wide {
            None => out.write_all(text),
            Some(wide) => {
                widened.clear();
                wide.widen(&String::from_utf8_lossy(text), &mut widened);
                out.write_all(&widened)
            }
        };
        self.ranges.sort_by_key(|(old, _)| (old.start, old.end));
        let mut at = 0;
        for (old, new) in &self.ranges {
            write(&self.source[at..old.start.max(at)])?;
            write(&self.encoder.out[new.clone()])?;
            at = old.end.max(at);
        }
        write(&self.source[at..])?;
        out.flush()
    }
}
