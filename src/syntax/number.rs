//! Numbers, converted eight digits at a time.

use super::bytes::{byte_at, first_marked, is_ignored, splat, word_at};

const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// The powers of ten that an `f64` holds exactly.
const EXACT_POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];

/// How many digits `word` starts with.
#[inline(always)]
fn leading_digit_count(word: u64) -> usize {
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
fn leading_digits(word: u64) -> (u64, usize) {
    let (values, count) = (word ^ splat(b'0'), leading_digit_count(word));
    // Two shifts, because one of 64 bits would not clear the word.
    let half_shift = 32 - 4 * count;
    let aligned = values << half_shift << half_shift;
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

/// The number at `start` of checked text, and its end. Reals are correctly rounded.
#[inline(always)]
pub(crate) fn number(bytes: &[u8], start: usize) -> (Number, usize) {
    let first = byte_at(bytes, start);
    let negative = first == b'-';
    let digits_start = start + usize::from(first < b'0');
    let (whole, point) = digits(bytes, digits_start);
    if byte_at(bytes, point) != b'.' {
        let value = whole as i64;
        return (Number::Integer(if negative { value.wrapping_neg() } else { value }), point);
    }
    let (mantissa, end) = append_digits(bytes, point + 1, whole);
    // With both operands exact, one division rounds correctly. Nineteen digits cannot wrap.
    let is_exact = end - digits_start <= 20 && mantissa <= 1 << 53;
    if is_exact && !matches!(byte_at(bytes, end), b'E' | b'#') {
        let magnitude = mantissa as i64 as f64 / EXACT_POWERS[end - point - 1];
        let real = f64::from_bits(magnitude.to_bits() | u64::from(negative) << 63);
        return (Number::Real(real), end);
    }
    let (real, end) = any_real(bytes, start, end);
    (Number::Real(real), end)
}

#[inline(never)]
fn any_real(bytes: &[u8], start: usize, fraction_end: usize) -> (f64, usize) {
    if byte_at(bytes, fraction_end) == b'#' {
        let end = super::bytes::name_end(bytes, fraction_end + 1);
        return (non_finite(&bytes[start..end]).unwrap_or(f64::NAN), end);
    }
    match fast_float2::parse_partial(&bytes[start..]) {
        Ok((real, length)) => (real, start + length),
        Err(_) => (f64::NAN, fraction_end),
    }
}

/// The value of a word that C libraries print for a non-finite real.
pub(crate) fn non_finite(token: &[u8]) -> Option<f64> {
    let significant = token.iter().filter(|&&byte| !is_ignored(byte)).take(16);
    let word: String = significant.map(|byte| char::from(byte.to_ascii_uppercase())).collect();
    let unsigned = word.trim_start_matches(['+', '-']);
    let name = unsigned.strip_prefix("1.#").map_or(unsigned, |name| name.trim_end_matches('0'));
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

/// The value of all digits in a token, whatever stands between them, unless it overflows.
pub(crate) fn checked_digits(token: &[u8]) -> Option<u64> {
    let mut digits = token.iter().filter(|byte| byte.is_ascii_digit());
    digits.try_fold(0_u64, |value, byte| value.checked_mul(10)?.checked_add(u64::from(byte - b'0')))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(4000))]

        #[test]
        fn reals_round_as_the_standard_library_does(
            text in r"[+-]?[0-9]{1,12}\.[0-9]{0,24}(E[+-]?[0-9]{1,3})?",
            tail in r"(,1\.5,2\.5\))?",
        ) {
            let (Number::Real(real), end) = number(format!("{text}{tail}").as_bytes(), 0) else {
                panic!("{text} is a real");
            };
            prop_assert_eq!((real.to_bits(), end), (text.parse::<f64>()?.to_bits(), text.len()));
        }

        #[test]
        fn integers_keep_their_value(value: i64, shift in 0..64, width in 0..30_usize) {
            let text = format!("{:0width$}", value >> shift);
            prop_assert_eq!(number(text.as_bytes(), 0), (Number::Integer(value >> shift), text.len()));
        }
    }
}
