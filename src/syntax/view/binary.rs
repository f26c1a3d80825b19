//! Binary values.

use std::fmt;

/// A binary value: a string of bits. It displays as zeros and ones.
///
/// ```
/// use part21::{Document, Value};
///
/// // The first digit says how many of the leading bits are unused.
/// let doc = Document::parse(r#"DATA; #1=MASK("15"); ENDSEC; END-ISO-10303-21;"#)?;
/// let Value::Binary(bits) = doc.instance(1)?.get(0)? else { panic!("it is a binary") };
/// assert_eq!(bits.to_string(), "101");
/// # Ok::<(), part21::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Binary<'a> {
    unused_bits: u8,
    digits: &'a [u8],
}

impl<'a> Binary<'a> {
    pub(super) fn new(written: &'a [u8]) -> Self {
        let (first, digits) = written.split_first().unwrap_or((&b'0', &[]));
        Self { unused_bits: first & 3, digits }
    }

    /// The number of bits.
    pub fn len(self) -> usize {
        (4 * self.digits.len()).saturating_sub(self.unused_bits.into())
    }

    /// Whether there are no bits.
    pub fn is_empty(self) -> bool {
        self.len() == 0
    }

    /// The bits, from the left.
    pub fn bits(self) -> impl Iterator<Item = bool> + 'a {
        let nibbles = self.digits.iter().filter_map(|&digit| char::from(digit).to_digit(16));
        let bits = nibbles.flat_map(|nibble| [8, 4, 2, 1].map(|bit| nibble & bit != 0));
        bits.skip(self.unused_bits.into())
    }
}

impl fmt::Display for Binary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.bits().try_for_each(|bit| f.write_str(if bit { "1" } else { "0" }))
    }
}

impl fmt::Debug for Binary<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "0b{self}")
    }
}

impl PartialEq for Binary<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.bits().eq(other.bits())
    }
}

impl Eq for Binary<'_> {}
