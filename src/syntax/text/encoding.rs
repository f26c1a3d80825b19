//! The legacy encodings that exporters use for raw bytes in strings.

use std::borrow::Cow;
use std::fmt;

/// The encoding of strings whose raw bytes are not UTF-8.
///
/// With the `encodings` feature, parse one from a [WHATWG label]; the default is Windows-1252.
/// Without it there is only ISO 8859-1.
///
/// ```
/// # #[cfg(feature = "encodings")] {
/// use part21::{Encoding, ReadOptions};
///
/// let encoding: Encoding = "cp1251".parse()?;
/// assert_eq!(encoding.name(), "windows-1251");
///
/// let bytes = b"ISO-10303-21; HEADER; ENDSEC; DATA;
///     #1=PART('\xC2\xE0\xEB'); ENDSEC; END-ISO-10303-21;";
/// let doc = ReadOptions::new().encoding(encoding).parse(bytes)?;
/// assert_eq!(doc.instance(1)?.get::<String>(0)?, "Вал");
/// # }
/// # Ok::<(), part21::Error>(())
/// ```
///
/// [WHATWG label]: https://encoding.spec.whatwg.org/#names-and-labels
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Encoding {
    table: Table,
    /// Whether it is the encoding of the whole file, rather than of a few strings in a file that is
    /// otherwise UTF-8.
    is_for_whole_file: bool,
}

#[cfg(feature = "encodings")]
pub(super) type Table = &'static encoding_rs::Encoding;
#[cfg(not(feature = "encodings"))]
type Table = ();

#[cfg(feature = "encodings")]
impl Encoding {
    const DEFAULT: Self = Self { table: encoding_rs::WINDOWS_1252, is_for_whole_file: false };

    /// Returns the encoding's standard name, such as `Shift_JIS`.
    pub fn name(self) -> &'static str {
        self.table.name()
    }

    pub(super) fn guessed(table: Table, is_for_whole_file: bool) -> Self {
        Self { table, is_for_whole_file }
    }

    /// The characters of `bytes`, if they are to be read as UTF-8.
    ///
    /// Text in a double-byte encoding can be valid UTF-8 by chance, as GBK's word for "unknown" is.
    /// If the whole file is in such an encoding, it wins wherever the bytes are valid in both and
    /// would give no UTF-8 character of more than two bytes.
    pub(crate) fn as_utf8(self, bytes: &[u8]) -> Option<&str> {
        let is_by_chance = || {
            self.is_for_whole_file
                && !self.table.is_single_byte()
                && self.table != encoding_rs::UTF_8
                && !bytes.is_ascii()
                && bytes.iter().all(|&byte| byte < 0xE0)
                && !self.decode(bytes).1
        };
        std::str::from_utf8(bytes).ok().filter(|_| !is_by_chance())
    }

    /// The characters of `bytes` in this encoding, and whether any bytes were invalid in it.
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

#[cfg(feature = "encodings")]
impl std::str::FromStr for Encoding {
    type Err = crate::diagnostic::Error;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        use crate::diagnostic::{Code, Diagnostic, quoted};
        let fault = match encoding_rs::Encoding::for_label(label.as_bytes()) {
            Some(table) if table.is_ascii_compatible() => {
                return Ok(Self { table, is_for_whole_file: true });
            }
            Some(_) => "does not keep ASCII as it is (UTF-16 is recognised without being named)",
            None => "is no known encoding; try windows-1252, windows-1251, shift_jis, gbk or big5",
        };
        Err(Diagnostic::new(Code::UNKNOWN_ENCODING, format!("{} {fault}", quoted(label))).into())
    }
}

#[cfg(not(feature = "encodings"))]
impl Encoding {
    const DEFAULT: Self = Self { table: (), is_for_whole_file: false };

    /// Returns the encoding's standard name.
    pub fn name(self) -> &'static str {
        "ISO-8859-1"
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
