//! Converting numbers. Digits are taken eight at a time in a word, or sixteen in a vector.

use super::bytes::{byte_at, first_marked, is_ignored, seldom, splat, window_at, word_at};
use super::vector::{marked, sixteen_digits};

const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1_000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];

/// What turns sixteen digits into a real, for each sign and each position of the point in the
/// token. An `f64` holds each of these powers of ten exactly.
const DIVISORS: [[f64; 18]; 2] = {
    let mut divisors = [[f64::NAN; 18]; 2];
    let mut whole_digits = 1;
    while whole_digits <= 16 {
        let power = 10_u64.pow(16 - whole_digits as u32) as f64;
        divisors[0][whole_digits] = power;
        divisors[1][whole_digits + 1] = -power;
        whole_digits += 1;
    }
    divisors
};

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
fn leading_digits(word: u64) -> (u64, usize) {
    let values = word ^ splat(b'0');
    let count = leading_digit_count(word);
    // The digits move to the end of the word, which puts zeros before them and drops what follows
    // them. That takes two shifts, because a single one cannot be by all 64 bits.
    let half_shift = 32 - 4 * count;
    (eight_digits(values << half_shift << half_shift), count)
}

/// The number whose decimal digits are the bytes of `values`, which must be from 0 to 9.
#[inline(always)]
pub(super) fn eight_digits(values: u64) -> u64 {
    // Each multiplication joins neighbours: digits into pairs, pairs into fours, and those into
    // one.
    let pairs = (values.wrapping_mul(10 << 8 | 1) >> 8) & 0x00FF_00FF_00FF_00FF;
    let quads = (pairs.wrapping_mul(100 << 16 | 1) >> 16) & 0x0000_FFFF_0000_FFFF;
    quads.wrapping_mul(10_000 << 32 | 1) >> 32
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

/// Enough text for the 32 bytes in which a number is measured, and for the byte after them.
pub(crate) type NumberWindow = [u8; 34];

/// The id of the `#` that plain text starts with, and the length of that token, if it has at most
/// eight digits. A constant has none.
#[inline(always)]
pub(crate) fn usual_id(window: &NumberWindow) -> Option<(u64, usize)> {
    let word = word_at(window, 1);
    // Whatever follows a name is below `0`, and two steps find it.
    let count = first_marked(word.wrapping_sub(splat(b'0')) & splat(0x80));
    let is_usual = window[1] <= b'9' && window[1 + count] < b'0';
    is_usual.then(|| (first_digits(word, count), 1 + count))
}

/// The value of the first `count` bytes of `word`, which must be from one to eight digits.
#[inline(always)]
pub(crate) fn first_digits(word: u64, count: usize) -> u64 {
    eight_digits((word & splat(0x0F)).wrapping_shl(64 - 8 * count as u32))
}

/// The positions after a number's first run of digits and after its second, or 32 if they lie
/// further on. In a real, those are the point and the end of the fraction.
#[inline(always)]
fn ends_of_digits(window: &NumberWindow) -> (usize, usize) {
    let [start @ .., _, _] = window;
    // The first byte is a sign or a digit.
    let others = marked(start, |chunk| chunk.outside(b'0', b'9')) & !1;
    (others.trailing_zeros() as usize, (others & others.wrapping_sub(1)).trailing_zeros() as usize)
}

/// Whether a real ends before this byte. An exponent or the `#` of `1.#INF` may follow instead.
#[inline(always)]
fn ends_real(byte: u8) -> bool {
    byte == b',' || {
        seldom();
        byte < b'0' && byte != b'#'
    }
}

#[inline(always)]
fn with_sign(magnitude: f64, first_byte: u8) -> f64 {
    f64::from_bits(magnitude.to_bits() | u64::from(first_byte == b'-') << 63)
}

/// The number that plain text starts with, and its length, if it has few digits and no exponent.
/// It must not start with a `+`.
#[inline(always)]
pub(crate) fn usual_number(window: &NumberWindow) -> Option<(Number, usize)> {
    let start = usize::from(window[0] == b'-');
    let (point, end) = ends_of_digits(window);
    let whole_digits = point - start;
    if window[point] != b'.' {
        if whole_digits > 8 {
            return None;
        }
        let magnitude = first_digits(word_at(window, start), whole_digits) as i64;
        return Some((Number::Integer(if start == 1 { -magnitude } else { magnitude }), point));
    }
    let count = end - start - 1;
    if count > 16 || !ends_real(window[end]) {
        return None;
    }
    let mantissa = sixteen_digits(window[start..].first_chunk()?, whole_digits, count);
    // If an `f64` holds both the digits and the power of ten exactly, their quotient is correctly
    // rounded. Sixteen digits take at most 54 bits, so only an odd number can be too long.
    if mantissa >> 53 & mantissa != 0 {
        return None;
    }
    Some((Number::Real(mantissa as i64 as f64 / DIVISORS[start].get(point)?), end))
}

/// The length of the number that plain text starts with, if it is a real with no exponent.
#[inline(always)]
pub(super) fn usual_real_length(text: &[u8]) -> Option<usize> {
    let window = text.first_chunk()?;
    let (point, end) = ends_of_digits(window);
    (window[point] == b'.' && end < 32 && ends_real(window[end])).then_some(end)
}

/// The lowest power of ten in [`SCALES`].
const LOWEST_POWER: isize = -150;

/// Each power of ten from [`LOWEST_POWER`] on, as its first 64 bits and the power of two that they
/// are multiplied by, times 2⁶⁴. The bits fall short of the truth by less than 1.001.
static SCALES: [(u64, f64); 256] = {
    const fn scale(bits: u128, exponent: i64) -> (u64, f64) {
        let spare = bits.leading_zeros();
        let biased = 1023 + 128 + exponent - spare as i64;
        ((bits << spare >> 64) as u64, f64::from_bits((biased as u64) << 52))
    }
    let mut scales = [(0, 0.0); _];
    let mut step = 0;
    // Each is `bits * 2^exponent`, with 124 bits so that the errors of all steps stay tiny.
    let (mut up, mut up_exponent) = (1_u128 << 123, -123);
    let (mut down, mut down_exponent) = (up, up_exponent);
    let one = -LOWEST_POWER as usize;
    while step <= one {
        scales[one - step] = scale(down, down_exponent);
        let spare = down.leading_zeros();
        down = (down << spare) / 10;
        down_exponent -= spare as i64;
        if one + step < scales.len() {
            scales[one + step] = scale(up, up_exponent);
            let excess = 4_u32.saturating_sub(up.leading_zeros());
            up = (up >> excess) * 10;
            up_exponent += excess as i64;
        }
        step += 1;
    }
    scales
};

/// The real that plain text starts with, and its length, if its digits end within 32 bytes and its
/// exponent has at most three.
///
/// Its first nineteen digits are multiplied by the first 64 bits of a power of ten, as in the method
/// of Eisel and Lemire. That gives two close bounds, which nearly always round alike.
#[inline(always)]
fn long_real(text: &[u8]) -> Option<(f64, usize)> {
    let window: &[u8; 72] = window_at(text, 0)?;
    let (point, digits_end) = ends_of_digits(window.first_chunk()?);
    if window[point] != b'.' || digits_end == 32 {
        return None;
    }
    let mut exponent = 0;
    let mut end = digits_end;
    if window[end] == b'E' {
        let sign = window[end + 1];
        end += 1 + usize::from(sign < b'0');
        let (magnitude, count) = leading_digits(word_at(window, end));
        exponent = if sign == b'-' { -(magnitude as isize) } else { magnitude as isize };
        end += count.min(3);
    }
    if !ends_real(window[end]) {
        return None;
    }
    let first =
        marked(window.first_chunk()?, |chunk| chunk.outside(b'1', b'9')).trailing_ones() as usize;
    if first >= digits_end {
        return Some((with_sign(0.0, window[0]), end));
    }
    // The zeros before the first other digit do not count, and the point may be among them.
    let is_fraction = first > point;
    let before_point = if is_fraction { 32 } else { point - first };
    let count = digits_end - first - usize::from(!is_fraction);
    let front = sixteen_digits(window[first..].first_chunk()?, before_point, count);
    let rest = window[first + 16..].first_chunk()?;
    let back = sixteen_digits(rest, before_point.saturating_sub(16), count.saturating_sub(16));
    let mantissa = front * 1000 + back / 10_u64.pow(13);

    let power = exponent + point as isize - first as isize + isize::from(is_fraction) - 19;
    let &(bits, scale) = SCALES.get((power - LOWEST_POWER) as usize)?;
    let lower = ((u128::from(mantissa) * u128::from(bits)) >> 64) as u64;
    // The digits, the power and the product were each cut off, and lost less than one each.
    let rounded = lower as f64;
    (rounded == (lower + 3) as f64).then_some((with_sign(rounded * scale, window[0]), end))
}

/// The number that plain text starts with, and its length. Reals are correctly rounded.
#[inline(never)]
pub(crate) fn any_number(text: &[u8]) -> (Number, usize) {
    match long_real(text) {
        Some((real, length)) => (Number::Real(real), length),
        None => unusual_number(text),
    }
}

#[inline(never)]
fn unusual_number(text: &[u8]) -> (Number, usize) {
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
        let padded = format!("{text:100}");
        let window = padded.as_bytes().first_chunk().filter(|it| it[0] != b'+');
        let usual = window.and_then(usual_number);
        let any = any_number(padded.as_bytes());
        // Without room for a window, the general code reads it.
        assert_eq!(format!("{any:?}"), format!("{:?}", any_number(text.as_bytes())));
        assert_eq!(format!("{any:?}"), format!("{:?}", usual.unwrap_or(any)));
        any
    }

    fn assert_rounds_correctly(text: &str) {
        let (Number::Real(real), end) = number(text) else { panic!("{text} is a real") };
        let expected: f64 = text.parse().unwrap();
        assert_eq!((real.to_bits(), end), (expected.to_bits(), text.len()), "{text}");
    }

    #[test]
    fn reals_at_the_limits_of_each_method_round_correctly() {
        for text in [
            "-0.",
            "-0.0000000000000000000",
            "0.E-99",
            "9007199254740992.",
            "9007199254740993.",
            "9007199254740993.000000000001",
            "9007199254740995.",
            "9.999999999999999",
            "9999999999999999999.",
            "0.00000000000000000000000000001E-99",
            "999999999999999999999999999999.E99",
            "1.E0005",
            "1.E23",
        ] {
            assert_rounds_correctly(text);
        }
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
        fn printed_reals_take_a_short_way(fraction in 1.0..10.0_f64, power in -90..90, digits in 16..24_usize) {
            let text = format!("{:.digits$E}", fraction * 10_f64.powi(power));
            assert_rounds_correctly(&text);
            let padded = format!("{text:100}");
            prop_assert!(long_real(padded.as_bytes()).is_some());
        }

        #[test]
        fn reals_near_a_tie_round_correctly(
            bits in 1_u128 << 52..1 << 53,
            halvings in 0..16_u32,
            nudge in -2..=2_i128,
            zeros in 0..5_u32,
        ) {
            // An odd number of 54 bits lies halfway between two reals, and halving keeps that so.
            let tie = (2 * bits + 1) * 5_u128.pow(halvings) * 10_u128.pow(zeros);
            let mut text = tie.wrapping_add_signed(nudge).to_string();
            text.insert(text.len() - (halvings + zeros) as usize, '.');
            assert_rounds_correctly(&text);
        }

        #[test]
        fn integers_keep_their_value(value: i64, shift in 0..64, width in 0..30_usize) {
            let text = format!("{:0width$}", value >> shift);
            prop_assert_eq!(number(&text), (Number::Integer(value >> shift), text.len()));
        }
    }
}
