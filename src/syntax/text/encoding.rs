use std::borrow::Cow;
use std::fmt;

/// The encoding of strings whose raw bytes are not UTF-8.
///
/// With the `encodings` feature, parse one from a [WHATWG label]; the default is Windows-1252.
/// Without it there is only ISO 8859-1.
///
/// [WHATWG label]: https://encoding.spec.whatwg.org/#names-and-labels
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Encoding(Table);

#[cfg(feature = "encodings")]
type Table = &'static encoding_rs::Encoding;
#[cfg(not(feature = "encodings"))]
type Table = ();

#[cfg(feature = "encodings")]
impl Encoding {
    const DEFAULT: Self = Self(encoding_rs::WINDOWS_1252);

    /// The standard name, such as `Shift_JIS`.
    pub fn name(self) -> &'static str {
        self.0.name()
    }

    /// The likeliest encoding of the strings in `sample`.
    pub(crate) fn guess(sample: &[u8]) -> Self {
        use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        // Keywords and numbers are no evidence, and slow the detector down.
        let pieces = sample.split(|&byte| byte == b'\'');
        for piece in pieces.filter(|piece| std::str::from_utf8(piece).is_err()).take(2000) {
            detector.feed(piece, false);
            detector.feed(b" ", false);
        }
        Self(detector.guess(None, Utf8Detection::Deny))
    }

    /// The characters of `bytes`, and whether some had no meaning.
    pub(crate) fn decode(self, bytes: &[u8]) -> (Cow<'_, str>, bool) {
        self.0.decode_without_bom_handling(bytes)
    }

    /// Whether `byte` starts a pair whose second byte may look like a backslash.
    pub(super) fn leads_pair(self, byte: u8) -> bool {
        use encoding_rs::{BIG5, GB18030, GBK, SHIFT_JIS};
        if self.0 == SHIFT_JIS {
            matches!(byte, 0x81..=0x9F | 0xE0..=0xFC)
        } else {
            matches!(byte, 0x81..=0xFE) && [BIG5, GBK, GB18030].contains(&self.0)
        }
    }
}

#[cfg(feature = "encodings")]
impl std::str::FromStr for Encoding {
    type Err = crate::diagnostic::Error;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        use crate::diagnostic::{Code, Diagnostic, quoted};
        let fault = match encoding_rs::Encoding::for_label(label.as_bytes()) {
            Some(table) if table.is_ascii_compatible() => return Ok(Self(table)),
            Some(_) => "does not keep ASCII as it is (UTF-16 is recognised without being named)",
            None => "is no known encoding; try windows-1252, windows-1251, shift_jis, gbk or big5",
        };
        Err(Diagnostic::new(Code::UNKNOWN_ENCODING, format!("{} {fault}", quoted(label))).into())
    }
}

#[cfg(not(feature = "encodings"))]
impl Encoding {
    const DEFAULT: Self = Self(());

    /// The standard name.
    pub fn name(self) -> &'static str {
        "ISO-8859-1"
    }

    pub(crate) fn guess(_sample: &[u8]) -> Self {
        Self::DEFAULT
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
