//! Converting numbers. Digits are taken eight at a time, as one 64-bit word.

use super::bytes::{byte_at, first_marked, is_ignored, mark_below, mark_equal, splat, word_at};

const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// An `f64` holds each of these exactly.
const EXACT_POWERS: [f64; 17] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16];

/// How many digits `word` starts with.
#[inline(always)]
fn leading_digit_count(word: u64) -> usize {
    // A digit becomes its value, and adding 0x76 sets the top bit of any byte above 9.
    let values = word ^ splat(b'0');
    first_marked((values.wrapping_add(splat(0x76)) | values) & splat(0x80))
}

/// The end of the digits at `at`.
#[inline(always)]
pub(crate) fn digits_end(bytes: &[u8], mut at: usize) -> usize {
    loop {
        let count = leading_digit_count(word_at(bytes, at));
        at += count;
        if count < 8 {
            return at;
        }
    }
}

/// The value and count of the digits that `word` starts with.
#[inline(always)]
pub(crate) fn leading_digits(word: u64) -> (u64, usize) {
    let values = word ^ splat(b'0');
    let count = leading_digit_count(word);
    // The digits move to the end of the word, which puts zeros before them and drops what follows
    // them. That takes two shifts, because a single one cannot be by all 64 bits.
    let half_shift = 32 - 4 * count;
    let aligned = values << half_shift << half_shift;
    // Each multiplication joins neighbours: digits into pairs, pairs into fours, and those into
    // one.
    let pairs = (aligned.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let quads = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    (quads.wrapping_mul(10_000 << 32 | 1) >> 32, count)
}

/// Appends the digits at `at` to `value`, wrapping on overflow. Returns it and their end.
#[inline(always)]
fn append_digits(bytes: &[u8], mut at: usize, mut value: u64) -> (u64, usize) {
    loop {
        let (digits, count) = leading_digits(word_at(bytes, at));
        value = value.wrapping_mul(POWERS_OF_TEN[count]).wrapping_add(digits);
        at += count;
        if count < 8 {
            return (value, at);
        }
    }
}

/// The value of the digits at `at`, which wraps on overflow, and their end.
#[inline(always)]
pub(crate) fn digits(bytes: &[u8], at: usize) -> (u64, usize) {
    match leading_digits(word_at(bytes, at)) {
        (value, 8) => append_digits(bytes, at + 8, value),
        (value, count) => (value, at + count),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Number {
    Integer(i64),
    Real(f64),
}

/// Enough text for a sign, three words of digits, a point and the byte after the number.
pub(crate) type NumberWindow = [u8; 32];

/// The number that plain text starts with, and its length, if it has few digits and no exponent.
#[inline(always)]
pub(crate) fn usual_number(window: &NumberWindow) -> Option<(Number, usize)> {
    let negative = window[0] == b'-';
    let start = usize::from(window[0] < b'0');
    let (whole, whole_digits) = leading_digits(word_at(window, start));
    let point = start + whole_digits;
    if window[point] != b'.' {
        let integer = if negative { -(whole as i64) } else { whole as i64 };
        return (whole_digits < 8).then_some((Number::Integer(integer), point));
    }
    let mut mantissa = whole;
    let mut decimals = 0;
    for _ in 0..2 {
        let (digits, count) = leading_digits(word_at(window, point + 1 + decimals));
        mantissa = mantissa.wrapping_mul(POWERS_OF_TEN[count]).wrapping_add(digits);
        decimals += count;
        if count < 8 {
            break;
        }
    }
    // If an `f64` holds both the digits and the power of ten exactly, their quotient is correctly
    // rounded. Up to nineteen digits cannot have overflowed on the way.
    let end = point + 1 + decimals;
    let is_exact = whole_digits + decimals <= 19 && mantissa <= 1 << 53;
    // More digits, an exponent or the `#` of `1.#INF` may follow.
    let is_whole_token = window[end] < b'0' && window[end] != b'#';
    (is_exact && is_whole_token).then(|| {
        let magnitude = mantissa as i64 as f64 / EXACT_POWERS[decimals];
        (Number::Real(f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63)), end)
    })
}

/// The length of the number that plain text starts with, if a point among its first eight bytes
/// shows it to be a real.
#[inline(always)]
pub(super) fn usual_real_length(text: &[u8]) -> Option<usize> {
    let end_in = |word| {
        first_marked(mark_below(word, b'+') | mark_equal(word, b',') | mark_equal(word, b'/'))
    };
    let first = word_at(text, 0);
    let mut step = end_in(first);
    if first_marked(mark_equal(first, b'.')) >= step {
        return None;
    }
    let mut length = step;
    while step == 8 {
        step = end_in(word_at(text, length));
        length += step;
    }
    // The search also stops at the `#` of `1.#INF`, which is not the end of that number.
    matches!(byte_at(text, length), b',' | b')').then_some(length)
}

/// The number that plain text starts with, and its length. Reals are correctly rounded.
#[inline(never)]
pub(crate) fn any_number(text: &[u8]) -> (Number, usize) {
    let first = byte_at(text, 0);
    let (whole, point) = digits(text, usize::from(first < b'0'));
    if byte_at(text, point) != b'.' {
        let value = whole as i64;
        return (Number::Integer(if first == b'-' { value.wrapping_neg() } else { value }), point);
    }
    if byte_at(text, point + 1) == b'#' {
        let end = super::bytes::name_end(text, point + 2);
        return (Number::Real(non_finite(&text[..end]).unwrap_or(f64::NAN)), end);
    }
    let (real, length) = fast_float2::parse_partial(text).unwrap_or((f64::NAN, point + 1));
    (Number::Real(real), length)
}

/// The value of a word that C libraries print for a non-finite real.
pub(crate) fn non_finite(token: &[u8]) -> Option<f64> {
    let significant = token.iter().filter(|&&byte| !is_ignored(byte)).take(32);
    let word: String = significant.map(|byte| char::from(byte.to_ascii_uppercase())).collect();
    let unsigned = word.strip_suffix('.').unwrap_or(&word).trim_start_matches(['+', '-']);
    // Microsoft's library pads the name with zeros, and may add an exponent of zero.
    let name = unsigned.strip_prefix("1.#").map_or(unsigned, |padded| {
        let name = padded.trim_end_matches('0');
        name.strip_suffix("E+").unwrap_or(name).trim_end_matches('0')
    });
    match name {
        "INF" | "INFINITY" if word.starts_with('-') => Some(f64::NEG_INFINITY),
        "INF" | "INFINITY" => Some(f64::INFINITY),
        "NAN" | "QNAN" | "SNAN" | "NAN(IND)" => Some(f64::NAN),
        "IND" if name != unsigned => Some(f64::NAN),
        _ => None,
    }
}

/// The one spelling of each non-finite real that repaired and written text uses.
pub(crate) fn non_finite_spelling(real: f64) -> &'static str {
    match real {
        f64::INFINITY => "1.#INF",
        f64::NEG_INFINITY => "-1.#INF",
        _ => "-1.#IND",
    }
}

/// Whether the digits of a real are all zeros, its exponent aside.
pub(crate) fn spells_zero(token: &[u8]) -> bool {
    let mut mantissa = token.iter().take_while(|byte| !byte.eq_ignore_ascii_case(&b'E'));
    !mantissa.any(|byte| matches!(byte, b'1'..=b'9'))
}

/// The value of all digits in a token, whatever stands between them, unless it overflows.
pub(crate) fn checked_digits(token: &[u8]) -> Option<u64> {
    let mut digits = token.iter().filter(|byte| byte.is_ascii_digit());
    digits.try_fold(0_u64, |value, byte| value.checked_mul(10)?.checked_add(u64::from(byte - b'0')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn number(text: &str) -> (Number, usize) {
        let padded = format!("{text:32}");
        let usual = usual_number(padded.as_bytes().first_chunk().unwrap());
        usual.unwrap_or_else(|| any_number(text.as_bytes()))
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(4000))]

        #[test]
        fn reals_round_as_the_standard_library_does(
            text in r"[+-]?[0-9]{1,12}\.[0-9]{0,24}(E[+-]?[0-9]{1,3})?",
            tail in r"(,1\.5,2\.5\))?",
        ) {
            let (Number::Real(real), end) = number(&format!("{text}{tail}")) else {
                panic!("{text} is a real");
            };
            prop_assert_eq!((real.to_bits(), end), (text.parse::<f64>()?.to_bits(), text.len()));
        }

        #[test]
        fn integers_keep_their_value(value: i64, shift in 0..64, width in 0..30_usize) {
            let text = format!("{:0width$}", value >> shift);
            prop_assert_eq!(number(&text), (Number::Integer(value >> shift), text.len()));
        }
    }
}
