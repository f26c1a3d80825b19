use std::borrow::Cow;
use std::fmt;

/// The encoding of strings whose raw bytes are not UTF-8.
///
/// With the `encodings` feature, parse one from a [WHATWG label]; the default is Windows-1252.
/// Without it there is only ISO 8859-1.
///
/// [WHATWG label]: https://encoding.spec.whatwg.org/#names-and-labels
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Encoding {
    table: Table,
    /// Whether it is the encoding of the whole file, rather than of stray strings among UTF-8.
    prevails: bool,
}

#[cfg(feature = "encodings")]
type Table = &'static encoding_rs::Encoding;
#[cfg(not(feature = "encodings"))]
type Table = ();

#[cfg(feature = "encodings")]
impl Encoding {
    const DEFAULT: Self = Self { table: encoding_rs::WINDOWS_1252, prevails: false };

    /// The standard name, such as `Shift_JIS`.
    pub fn name(self) -> &'static str {
        self.table.name()
    }

    /// The likeliest encoding of the strings in `sample`.
    pub(crate) fn guess(sample: &[u8], may_prevail: bool) -> Self {
        use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
        use encoding_rs::{ISO_8859_2, ISO_8859_4, ISO_8859_13, WINDOWS_1250, WINDOWS_1254};
        use encoding_rs::{WINDOWS_1252, WINDOWS_1257, WINDOWS_1258};
        /// What engineers type between numbers in Windows-1252: Ø, °, ± and the like.
        const SYMBOLS: &[u8] = b"\xA0\xA9\xAE\xB0\xB1\xB2\xB3\xB5\xBD\xD7\xD8";

        // Keywords and numbers are no evidence, and slow the detector down.
        let (utf8, legacy): (Vec<_>, Vec<_>) = strings_beyond_ascii(sample)
            .take(2000)
            .map(super::decode::without_ignored)
            .partition(|string| std::str::from_utf8(string).is_ok());
        let evidence = legacy.join(&b' ');
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        detector.feed(&evidence, false);
        let detected = detector.guess(None, Utf8Detection::Deny);

        // A few letters cannot tell the Latin code pages apart, so the commonest wins.
        let runs = || evidence.split(u8::is_ascii).filter(|run| !run.is_empty());
        let latin = [
            WINDOWS_1250,
            WINDOWS_1254,
            WINDOWS_1257,
            WINDOWS_1258,
            ISO_8859_2,
            ISO_8859_4,
            ISO_8859_13,
        ];
        let is_western = (latin.contains(&detected) && runs().count() < 4)
            || runs().all(|run| matches!(run, [byte] if SYMBOLS.contains(byte)));
        let table = if is_western { WINDOWS_1252 } else { detected };
        Self { table, prevails: may_prevail && 2 * legacy.len() >= utf8.len() }
    }

    /// The characters of `bytes`, if they are to be read as UTF-8.
    ///
    /// Pairs of a double-byte encoding can be UTF-8 by chance, as GBK's word for "unknown" is.
    pub(crate) fn as_utf8(self, bytes: &[u8]) -> Option<&str> {
        let is_by_chance = || {
            self.prevails
                && !self.table.is_single_byte()
                && self.table != encoding_rs::UTF_8
                && !bytes.is_ascii()
                && bytes.iter().all(|&byte| byte < 0xE0)
                && !self.decode(bytes).1
        };
        std::str::from_utf8(bytes).ok().filter(|_| !is_by_chance())
    }

    /// The characters of `bytes`, and whether some had no meaning.
    pub(crate) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        self.table.decode_without_bom_handling(bytes)
    }

    /// Whether `byte` starts a pair whose second byte may look like a backslash.
    pub(super) fn leads_pair(self, byte: u8) -> bool {
        use encoding_rs::{BIG5, GB18030, GBK, SHIFT_JIS};
        if self.table == SHIFT_JIS {
            matches!(byte, 0x81..=0x9F | 0xE0..=0xFC)
        } else {
            matches!(byte, 0x81..=0xFE) && [BIG5, GBK, GB18030].contains(&self.table)
        }
    }
}

/// The pieces between apostrophes that are not all ASCII.
#[cfg(feature = "encodings")]
fn strings_beyond_ascii(mut text: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let (before, after) = text.split_at(encoding_rs::Encoding::ascii_valid_up_to(text));
        let start = memchr::memrchr(b'\'', before).map_or(0, |at| at + 1);
        let end = before.len() + memchr::memchr(b'\'', after).unwrap_or(after.len());
        let string = &text[start..end];
        text = &text[end..];
        (!after.is_empty()).then_some(string)
    })
}

#[cfg(feature = "encodings")]
impl std::str::FromStr for Encoding {
    type Err = crate::diagnostic::Error;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        use crate::diagnostic::{Code, Diagnostic, quoted};
        let fault = match encoding_rs::Encoding::for_label(label.as_bytes()) {
            Some(table) if table.is_ascii_compatible() => {
                return Ok(Self { table, prevails: true });
            }
            Some(_) => "does not keep ASCII as it is (UTF-16 is recognised without being named)",
            None => "is no known encoding; try windows-1252, windows-1251, shift_jis, gbk or big5",
        };
        Err(Diagnostic::new(Code::UNKNOWN_ENCODING, format!("{} {fault}", quoted(label))).into())
    }
}

#[cfg(not(feature = "encodings"))]
impl Encoding {
    const DEFAULT: Self = Self { table: (), prevails: false };

    /// The standard name.
    pub fn name(self) -> &'static str {
        "ISO-8859-1"
    }

    pub(crate) fn guess(_sample: &[u8], _may_prevail: bool) -> Self {
        Self::DEFAULT
    }

    pub(crate) fn as_utf8(self, bytes: &[u8]) -> Option<&str> {
        std::str::from_utf8(bytes).ok()
    }

    pub(crate) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        (bytes.iter().copied().map(char::from).collect(), false)
    }

    pub(super) fn leads_pair(self, _byte: u8) -> bool {
        false
    }
}

impl Default for Encoding {
    fn default() -> Self {
        Self::DEFAULT
    }
}

impl fmt::Display for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl fmt::Debug for Encoding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
