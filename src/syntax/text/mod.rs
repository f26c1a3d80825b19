//! Strings: where they end, their escapes, and the encodings of raw bytes.

mod code_pages;
mod decode;
mod encoding;
mod end;
mod escape;
mod guess;

use std::borrow::Cow;
use std::fmt;

pub(crate) use decode::decode;
pub use encoding::Encoding;
pub(crate) use end::string_end;
pub(crate) use escape::regular_escape_length;
pub(crate) use guess::{Guess, Weakness};

/// A string value, still as it was written. [`decode`](Self::decode) gives its characters.
///
/// It compares and displays by those characters, however they were escaped.
///
/// ```
/// use part21::{Document, Value};
///
/// let doc = Document::parse(r"ISO-10303-21; HEADER; ENDSEC; DATA;
///     #1=DOOR('T\X\FCr'); ENDSEC; END-ISO-10303-21;")?;
/// let Value::String(name) = doc.instance(1)?.get(0)? else { panic!("it is a string") };
/// assert_eq!(name.as_written(), br"T\X\FCr");
/// assert_eq!(name.decode(), "Tür");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Text<'a> {
    written: Written<'a>,
}

#[derive(Clone, Copy)]
enum Written<'a> {
    /// Printable ASCII with no apostrophe or backslash, which needs no decoding.
    Simple(&'a str),
    /// Any text, and the encoding of its bytes if they are not UTF-8.
    Encoded(&'a [u8], Encoding),
}

impl<'a> Text<'a> {
    /// A string that is printable ASCII with no apostrophe or backslash.
    #[inline(always)]
    pub(crate) fn simple(written: &'a str) -> Self {
        Self { written: Written::Simple(written) }
    }

    #[inline(always)]
    pub(crate) fn encoded(written: &'a [u8], encoding: Encoding) -> Self {
        Self { written: Written::Encoded(written, encoding) }
    }

    /// Returns the string's characters. They are borrowed from the input unless they need
    /// unescaping or converting.
    #[inline(always)]
    pub fn decode(self) -> Cow<'a, str> {
        match self.written {
            Written::Simple(text) => Cow::Borrowed(text),
            Written::Encoded(bytes, encoding) => decode(bytes, encoding, &mut |_| {}),
        }
    }

    /// Returns the bytes between the apostrophes, with their escapes.
    #[inline(always)]
    pub fn as_written(self) -> &'a [u8] {
        match self.written {
            Written::Simple(text) => text.as_bytes(),
            Written::Encoded(bytes, _) => bytes,
        }
    }

    /// The bytes, if they are printable ASCII with no apostrophe or backslash.
    #[inline(always)]
    pub(crate) fn as_simple(self) -> Option<&'a [u8]> {
        matches!(self.written, Written::Simple(_)).then_some(self.as_written())
    }
}

impl PartialEq for Text<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.decode() == other.decode()
    }
}

impl Eq for Text<'_> {}

impl PartialEq<&str> for Text<'_> {
    fn eq(&self, other: &&str) -> bool {
        self.decode() == *other
    }
}

impl fmt::Display for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.decode().fmt(f)
    }
}

impl fmt::Debug for Text<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(&self.decode(), f)
    }
}
