//! Integers, and the shortest real that reads back to the same bits.

use crate::syntax::bytes::byte_at;
use crate::syntax::number::{any_number, digits_end, non_finite_spelling, spells_zero};

#[inline(always)]
pub(crate) fn push_integer(out: &mut Vec<u8>, integer: i64) {
    out.extend_from_slice(itoa::Buffer::new().format(integer).as_bytes());
}

/// Appends the shortest spelling of `real`, which always has a point: `100.` or `1.E-7`.
///
/// Part 21 has no spelling for NaN or infinity. They get one that the careful parser tolerates.
pub(crate) fn push_real(out: &mut Vec<u8>, real: f64) {
    if !real.is_finite() {
        out.extend_from_slice(non_finite_spelling(real).as_bytes());
        return;
    }
    // This gives forms such as `100.0`, `1e-7` and `2.5e+21`.
    let mut buffer = zmij::Buffer::new();
    let shortest = buffer.format_finite(real).as_bytes();
    let exponent_start = shortest.iter().rposition(|&byte| byte == b'e').unwrap_or(shortest.len());
    let (digits, exponent) = shortest.split_at(exponent_start);
    match digits {
        [whole @ .., b'.', b'0'] => out.extend_from_slice(&digits[..=whole.len()]),
        _ => out.extend_from_slice(digits),
    }
    if let [b'e', power @ ..] = exponent {
        if !digits.contains(&b'.') {
            out.push(b'.');
        }
        out.push(b'E');
        out.extend_from_slice(power.strip_prefix(b"+").unwrap_or(power));
    }
}

/// `text` starts with a real that reads as zero, a subnormal number, infinity or NaN. Returns its
/// token if the digits may say more than that `f64` does, as those of `1.E-999` do.
pub(crate) fn digits_to_keep(text: &[u8]) -> Option<&[u8]> {
    let (_, length) = any_number(text);
    let token = &text[..length];
    let is_word = token.contains(&b'#');
    (!is_word && !spells_zero(token)).then_some(token)
}

/// A number that has its shortest spelling once the zeros at the end of its fraction are cut off.
#[derive(Clone, Copy)]
pub(super) struct Trimmed {
    /// The length without those zeros.
    pub(super) kept: usize,
    /// The length of the whole token.
    pub(super) length: usize,
}

/// Measures the number that plain `text` starts with, if cutting off zeros is all that it needs.
/// Returns `None` if it must be converted and spelled anew.
///
/// Up to 15 digits survive the way through an `f64`, so most numbers need no converting.
#[inline(always)]
pub(super) fn trimmed_number(text: &[u8]) -> Option<Trimmed> {
    const SAFE_DIGITS: usize = 15;
    let start = usize::from(byte_at(text, 0) == b'-');
    let point = digits_end(text, start);
    let starts_with_zero = byte_at(text, start) == b'0';
    if point == start || (starts_with_zero && point > start + 1) {
        return None;
    }
    if byte_at(text, point) != b'.' {
        // It is an integer. Only `-0` has a shorter spelling.
        return (!starts_with_zero || start == 0).then_some(Trimmed { kept: point, length: point });
    }
    let length = digits_end(text, point + 1);
    let mut kept = length;
    while byte_at(text, kept - 1) == b'0' {
        kept -= 1;
    }
    let mut significant_digits = kept - start - 1;
    if starts_with_zero {
        let zeros = text[point + 1..kept].iter().take_while(|&&digit| digit == b'0').count();
        if zeros >= 4 {
            // So small a number may be shorter with an exponent.
            return None;
        }
        significant_digits -= 1 + zeros;
    }
    // An exponent may follow, or the rest of a word such as `1.#INF`.
    let is_shortest =
        significant_digits <= SAFE_DIGITS && !matches!(byte_at(text, length), b'E' | b'#');
    is_shortest.then_some(Trimmed { kept, length })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn spelled(real: f64) -> String {
        let mut text = Vec::new();
        push_real(&mut text, real);
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn reals_always_have_a_point() {
        let reals = [0.0, -0.0, 100.0, 0.1, 1e-7, 2.5e-7, 1e21, f64::MAX, 5e-324];
        let spellings = "0. -0. 100. 0.1 1.E-7 2.5E-7 1.E21 1.7976931348623157E308 5.E-324";
        assert_eq!(reals.map(spelled).join(" "), spellings);
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(5000))]

        #[test]
        fn trimming_spells_as_converting_does(text in r"-?(0|[0-9]{1,17})\.0{0,6}[0-9]{0,17}0{0,3}") {
            if let Some(Trimmed { kept, length }) = trimmed_number(text.as_bytes()) {
                prop_assert_eq!((&text[..kept], length), (&*spelled(text.parse()?), text.len()));
            }
        }
    }
}
