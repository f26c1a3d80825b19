//! Spans, and how their byte offsets become lines, columns and excerpts.

use std::ops::Range;
use std::sync::OnceLock;

use super::printable;

/// A range of bytes in the input. Offsets count in the text after it has been unpacked and, if it
/// was UTF-16 or UTF-32, converted to UTF-8.
///
/// ```
/// use part21::Document;
///
/// let text = "ISO-10303-21;HEADER;ENDSEC;DATA;#1=PIN('M4');ENDSEC;END-ISO-10303-21;";
/// let doc = Document::parse(text.as_bytes())?;
///
/// let span = doc.instance(1)?.span();
/// assert_eq!((span.start(), span.end()), (32, 45));
/// assert_eq!(&text[span.range()], "#1=PIN('M4');");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    start: u64,
    end: u64,
}

impl Span {
    #[inline]
    pub(crate) fn new(start: u64, end: u64) -> Self {
        Self { start, end }
    }

    /// Returns the offset of the first byte.
    #[inline]
    pub fn start(self) -> u64 {
        self.start
    }

    /// Returns the offset just past the last byte.
    #[inline]
    pub fn end(self) -> u64 {
        self.end
    }

    /// Returns the span as a range for slicing input that is held in memory.
    #[inline]
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Returns the span as a range for slicing a window of `length` bytes that starts at offset
    /// `base` of the input. What lies outside the window is cut off.
    pub(crate) fn within(self, base: u64, length: usize) -> Range<usize> {
        let in_window = |offset: u64| offset.saturating_sub(base).min(length as u64) as usize;
        in_window(self.start)..in_window(self.end)
    }
}

impl From<Range<usize>> for Span {
    #[inline]
    fn from(range: Range<usize>) -> Self {
        Self::new(range.start as u64, range.end as u64)
    }
}

/// A line and a column of the input, both counted from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Place {
    pub(crate) line: u64,
    pub(crate) column: u64,
    /// Whether the last byte was a CR, in which case an LF that follows ends no further line.
    after_return: bool,
}

impl Place {
    pub(crate) const START: Self = Self { line: 1, column: 1, after_return: false };

    /// Returns the place that is reached by reading `bytes` from here.
    #[inline(always)]
    pub(crate) fn after(mut self, bytes: &[u8]) -> Self {
        let Some(&first) = bytes.first() else { return self };
        self.line += u64::from(first == b'\r' || (first == b'\n' && !self.after_return));
        self.line += line_breaks_after_first(bytes);
        self.after_return = bytes.last() == Some(&b'\r');
        let line_start = memchr::memrchr2(b'\n', b'\r', bytes).map_or(0, |at| at + 1);
        if line_start > 0 {
            self.column = 1;
        }
        let characters = bytes[line_start..].iter().filter(|&&byte| !continues_character(byte));
        self.column += characters.count() as u64;
        self
    }
}

/// Counts the line breaks in `bytes`, leaving out the first byte, whose predecessor is not known.
///
/// Each byte is compared with the one before it, so that CRLF counts once. Many counts of one byte
/// each run side by side, and are added up before they can overflow, so the compiler vectorizes the
/// loop. It is inlined so that a stream can run it with the fast path's instructions.
#[inline(always)]
fn line_breaks_after_first(bytes: &[u8]) -> u64 {
    const LANES: usize = 32;
    let is_break =
        |before: u8, byte: u8| u8::from((byte == b'\r') | ((byte == b'\n') & (before != b'\r')));
    let mut total = 0;
    let (previous, previous_rest) = bytes[..bytes.len() - 1].as_chunks::<LANES>();
    let (current, current_rest) = bytes[1..].as_chunks::<LANES>();
    for (previous, current) in previous.chunks(255).zip(current.chunks(255)) {
        let mut counts = [0_u8; LANES];
        for (before, bytes) in previous.iter().zip(current) {
            for lane in 0..LANES {
                counts[lane] += is_break(before[lane], bytes[lane]);
            }
        }
        total += counts.iter().map(|&count| u64::from(count)).sum::<u64>();
    }
    let rest = previous_rest.iter().zip(current_rest);
    total + rest.map(|(&before, &byte)| u64::from(is_break(before, byte))).sum::<u64>()
}

/// Returns whether `byte` is the second or a later byte of a UTF-8 character.
fn continues_character(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The line and column after every [`Self::STEP`] bytes of one text, so that finding those of any
/// offset reads less than one step. It is built when it is first needed.
#[derive(Clone, Debug, Default)]
pub(crate) struct LineIndex(OnceLock<Vec<Place>>);

impl LineIndex {
    const STEP: usize = 4096;

    /// Returns the line and column at `offset`. Every call must pass the same `text`.
    pub(crate) fn place(&self, text: &[u8], offset: u64) -> Place {
        let offset = offset.min(text.len() as u64) as usize;
        let step = offset / Self::STEP;
        let known = match step.checked_sub(1) {
            None => Place::START,
            Some(index) => self.0.get_or_init(|| Self::build(text))[index],
        };
        known.after(&text[step * Self::STEP..offset])
    }

    fn build(text: &[u8]) -> Vec<Place> {
        let mut place = Place::START;
        let ends = text.chunks(Self::STEP).map(|chunk| {
            place = place.after(chunk);
            place
        });
        ends.collect()
    }
}

/// How many bytes an excerpt shows on each side of the start of its span.
pub(crate) const EXCERPT_REACH: usize = 60;

/// The line of input that a diagnostic points at, clipped if it is long and safe to print.
///
/// ```
/// use part21::Document;
///
/// let text = "ISO-10303-21;HEADER;ENDSEC;DATA;\n#1=PIN('M4' 20.);\nENDSEC;END-ISO-10303-21;";
/// let error = Document::parse(text.as_bytes()).unwrap_err();
///
/// let excerpt = error.diagnostic().unwrap().excerpt().unwrap();
/// assert_eq!(excerpt.text(), "#1=PIN('M4' 20.);");
/// assert_eq!(&excerpt.text()[excerpt.highlight()], "20.");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    text: String,
    highlight: Range<usize>,
}

impl Excerpt {
    pub(super) fn new(window: &[u8], span: Range<usize>) -> Self {
        let is_break = |byte: &u8| matches!(byte, b'\n' | b'\r');
        let mut from = span.start.saturating_sub(EXCERPT_REACH);
        let mut to = window.len().min(span.start + EXCERPT_REACH);
        let line_start =
            window[from..span.start].iter().rposition(is_break).map(|at| from + at + 1);
        let line_end = window[span.start..to].iter().position(is_break).map(|at| span.start + at);
        let clipped_before = line_start.is_none() && from > 0;
        let clipped_after =
            line_end.is_none() && window.get(to).is_some_and(|byte| !is_break(byte));
        from = line_start.unwrap_or(from);
        to = line_end.unwrap_or(to);
        // Clipping must not split a character.
        while clipped_before && from < span.start && continues_character(window[from]) {
            from += 1;
        }
        while clipped_after && to > span.start && continues_character(window[to]) {
            to -= 1;
        }

        let mut text = String::from(if clipped_before { "..." } else { "" });
        let marked_end = span.end.clamp(span.start, to);
        push_printable(&mut text, &window[from..span.start]);
        let highlight_start = text.len();
        push_printable(&mut text, &window[span.start..marked_end]);
        let highlight = highlight_start..text.len();
        push_printable(&mut text, &window[marked_end..to]);
        if clipped_after {
            text.push_str("...");
        }
        Self { text, highlight }
    }

    /// Returns the text of the line, with `...` where it was clipped.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Returns the range of bytes in [`text`](Self::text) that carets should mark.
    pub fn highlight(&self) -> Range<usize> {
        self.highlight.clone()
    }
}

/// Appends input to an excerpt. A tab becomes a blank, so that carets line up beneath the text.
fn push_printable(text: &mut String, bytes: &[u8]) {
    text.push_str(&printable(&String::from_utf8_lossy(bytes).replace('\t', " ")));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_end_counts_once_however_the_text_is_split() {
        let text = "a\r\nb\rc\n\nGröße".repeat(100);
        for split in 0..text.len() {
            let (head, tail) = text.as_bytes().split_at(split);
            let place = Place::START.after(head).after(tail);
            assert_eq!((place.line, place.column), (401, 6), "split at {split}");
        }
    }

    #[test]
    fn a_long_line_is_clipped_around_the_span() {
        let line = format!("{}\u{1b}here{}", "ö".repeat(500), "x".repeat(500));
        let excerpt = Excerpt::new(line.as_bytes(), 1001..1005);
        assert_eq!(&excerpt.text()[excerpt.highlight()], "here");
        assert!(excerpt.text().starts_with("...öö") && excerpt.text().ends_with("xx..."));
        assert!(excerpt.text().contains("\\u{1b}here") && excerpt.text().len() < 140);
    }
}
