//! Guessing an encoding with `chardetng`, and checking its answer where there is little text.
//!
//! That detector is made for web pages, whereas a CAD file may have a single name beyond ASCII. A
//! guess from so little is called *weak*. It is compared with the usual encodings by
//! [`plausibility`], and the runner-up is shown to the user.

use std::borrow::Cow;

use crate::syntax::bytes::ascii_length;
use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{
    BIG5, EUC_KR, GBK, SHIFT_JIS, UTF_8, WINDOWS_1250, WINDOWS_1251, WINDOWS_1252, WINDOWS_1253,
    WINDOWS_1254, WINDOWS_1257, WINDOWS_1258,
};
use encoding_rs::{ISO_8859_2, ISO_8859_4, ISO_8859_13};

use super::plausibility::{self, IN_A_PLAUSIBLE_WORD, SYMBOLS, is_unlikely_utf8};
use super::{Encoding, Guess, Weakness};
use crate::diagnostic::quoted;
use crate::syntax::text::decode::without_ignored;
use crate::syntax::text::encoding::Table;

/// The encodings that exporters usually write, commonest first. The earlier one wins a tie.
const USUAL: [Table; 8] =
    [WINDOWS_1252, GBK, WINDOWS_1251, SHIFT_JIS, BIG5, EUC_KR, WINDOWS_1250, WINDOWS_1253];

/// The code pages for the Latin alphabet other than Windows-1252.
const OTHER_LATIN: [Table; 7] =
    [WINDOWS_1250, WINDOWS_1254, WINDOWS_1257, WINDOWS_1258, ISO_8859_2, ISO_8859_4, ISO_8859_13];

/// A guess is weak if it rests on fewer bytes beyond ASCII than this, repetitions aside.
const ENOUGH_BYTES: usize = 24;
/// No more strings of a sample than this are looked at.
const MOST_STRINGS: usize = 2000;

impl Guess {
    /// Guesses the encoding of the strings in `sample` that are not UTF-8.
    ///
    /// With `may_be_for_whole_file`, the result counts as the encoding of the whole file if at
    /// least a third of the strings beyond ASCII need it.
    pub(crate) fn new(sample: &[u8], may_be_for_whole_file: bool) -> Self {
        let (utf8, legacy): (Vec<_>, Vec<_>) =
            strings_beyond_ascii(sample).partition(|string| std::str::from_utf8(string).is_ok());
        let is_for_whole_file = may_be_for_whole_file && 2 * legacy.len() >= utf8.len();
        let evidence = Evidence::of(&legacy);
        let mut table = evidence.detected();
        let mut weakness = None;
        if evidence.is_weak() {
            table = evidence.better_than(table).unwrap_or(table);
            let differs =
                |&rival: &Table| evidence.first_string_in(rival) != evidence.first_string_in(table);
            let rival = evidence.most_plausible(USUAL.into_iter().filter(differs));
            weakness = rival.map(|rival| evidence.weakness(table, rival));
        }
        Self { encoding: Encoding::guessed(table, is_for_whole_file), weakness }
    }

    /// Guesses a double-byte encoding, if `sample` seems to be valid UTF-8 only by chance.
    pub(crate) fn despite_utf8(sample: &[u8]) -> Option<Self> {
        let is_unlikely =
            |string: Cow<'_, [u8]>| std::str::from_utf8(&string).is_ok_and(is_unlikely_utf8);
        if !strings_beyond_ascii(sample).all(is_unlikely) {
            return None;
        }
        let evidence = Evidence::of(&strings_beyond_ascii(sample).collect::<Vec<_>>());
        let table = evidence.most_plausible([GBK, BIG5, EUC_KR].into_iter())?;
        (evidence.score(table) >= plausibility::LIKELY).then(|| Self {
            encoding: Encoding::guessed(table, true),
            weakness: Some(evidence.weakness(table, UTF_8)),
        })
    }
}

/// The pieces between apostrophes that are not all ASCII. Keywords and numbers are no
/// evidence, and would slow the detector down.
fn strings_beyond_ascii(mut text: &[u8]) -> impl Iterator<Item = Cow<'_, [u8]>> {
    let strings = std::iter::from_fn(move || {
        let (before, after) = text.split_at(ascii_length(text));
        let start = memchr::memrchr(b'\'', before).map_or(0, |at| at + 1);
        let end = before.len() + memchr::memchr(b'\'', after).unwrap_or(after.len());
        let string = &text[start..end];
        text = &text[end..];
        (!after.is_empty()).then_some(string)
    });
    strings.take(MOST_STRINGS).map(without_ignored)
}

/// The strings that a guess rests on.
struct Evidence {
    /// Each different string, followed by a blank, because the detector judges a word only once it
    /// has ended.
    text: Vec<u8>,
    /// The length of the first string, which warnings show.
    first_length: usize,
}

impl Evidence {
    fn of(strings: &[Cow<'_, [u8]>]) -> Self {
        let mut seen = foldhash::HashSet::default();
        let different = strings.iter().filter(|&string| seen.insert(string));
        let text = different.flat_map(|string| string.iter().chain(b" ")).copied().collect();
        Self { text, first_length: strings.first().map_or(0, |first| first.len()) }
    }

    /// The runs of bytes beyond ASCII.
    fn runs(&self) -> impl Iterator<Item = &[u8]> {
        self.text.split(u8::is_ascii).filter(|run| !run.is_empty())
    }

    /// Whether there is too little text to trust the detector. A run counts only once, so names
    /// that differ only in a number are one piece of evidence.
    fn is_weak(&self) -> bool {
        let different: foldhash::HashSet<_> = self.runs().collect();
        different.into_iter().map(<[u8]>::len).sum::<usize>() < ENOUGH_BYTES
    }

    /// The answer of the detector, corrected where it is known to err.
    fn detected(&self) -> Table {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&self.text, true);
        let detected = detector.guess(None, Utf8Detection::Deny);
        // A few letters cannot tell the Latin code pages apart, so the commonest wins. It also
        // wins if there are only lone signs, such as `°` and `Ø`.
        let is_western = (OTHER_LATIN.contains(&detected) && self.runs().count() < 4)
            || self.runs().all(|run| matches!(run, &[byte] if SYMBOLS.contains(char::from(byte))));
        if is_western { WINDOWS_1252 } else { detected }
    }

    fn score(&self, table: Table) -> u32 {
        plausibility::score(&self.text, table)
    }

    /// The encoding with the highest score, of those in which the text is valid.
    fn most_plausible(&self, tables: impl DoubleEndedIterator<Item = Table>) -> Option<Table> {
        // `max_by_key` returns the last of equals, and the first should win.
        let scored = tables.rev().map(|table| (self.score(table), table));
        let (score, table) = scored.max_by_key(|&(score, _)| score)?;
        (score > 0).then_some(table)
    }

    /// A usual encoding that reads better than the one that was `detected`, or that reads a lone
    /// word as well as a rare one does.
    fn better_than(&self, detected: Table) -> Option<Table> {
        let best = self.most_plausible(USUAL.into_iter())?;
        let best_score = self.score(best);
        let detected_score = self.score(detected);
        let is_rare = !USUAL.contains(&detected) && !OTHER_LATIN.contains(&detected);
        let wins_tie = is_rare && best_score >= IN_A_PLAUSIBLE_WORD && self.runs().count() == 1;
        (best_score > detected_score || (best_score == detected_score && wins_tie)).then_some(best)
    }

    fn first_string_in(&self, table: Table) -> Cow<'_, str> {
        table.decode_without_bom_handling(&self.text[..self.first_length]).0
    }

    fn weakness(&self, table: Table, rival: Table) -> Weakness {
        let reading = |table| quoted(excerpt(&self.first_string_in(table)));
        Weakness { as_guessed: reading(table), as_rival: reading(rival), rival: rival.name() }
    }
}

/// A few characters of a string that may be long, around the first that is not ASCII.
fn excerpt(text: &str) -> String {
    let ascii = text.bytes().take_while(u8::is_ascii).count();
    text[ascii.saturating_sub(12)..].chars().take(24).collect()
}
