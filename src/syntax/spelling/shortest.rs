//! Proving that a real of 16 or 17 digits has its shortest spelling already.
//!
//! Many exporters write reals that way. The proof takes a few multiplications, which is much
//! cheaper than converting the real to an `f64` and back.

use std::ops::Range;

use crate::syntax::bytes::{first_marked, mark_below, window_at, word_at};
use crate::syntax::vector::sixteen_digits;

/// 5 to the power of each number of decimals for which the sums below fit in 64 bits, and for which
/// an `f64` holds the power of ten exactly.
const POWERS_OF_FIVE: [i64; 21] = {
    let mut powers = [1; _];
    let mut exponent = 1;
    while exponent < powers.len() {
        powers[exponent] = 5 * powers[exponent - 1];
        exponent += 1;
    }
    powers
};

/// Whether the number at these positions of plain `text` is a real of 16 or 17 digits that
/// `push_real` would write just so. `false` proves nothing. The positions leave out any exponent.
#[inline(always)]
pub(super) fn is_long_but_shortest(text: &[u8], number: Range<usize>) -> bool {
    let start = number.start + usize::from(text[number.start] == b'-');
    let length = number.end - start;
    // The window reaches the byte after any number that has a chance.
    let Some(window) = window_at::<24>(text, start) else { return false };
    if !(17..=22).contains(&length) || window[length] == b'E' {
        return false;
    }
    let point = first_marked(mark_below(word_at(window, 0), b'0'));
    if point == 8 {
        return false;
    }
    let Some(leading) = window.first_chunk() else { return false };
    let sixteen = sixteen_digits(leading, point, 16);
    let decimals = length - 1 - point;
    let digits = if window[0] != b'0' {
        match length {
            17 => sixteen,
            18 => 10 * sixteen + u64::from(window[17] - b'0'),
            _ => return false,
        }
    } else if point == 1 && sixteen >= 10_u64.pow(11) {
        // With more zeros after the point, an exponent may be shorter.
        let append = |value: u64, digit: &u8| {
            value.saturating_mul(10).saturating_add(u64::from(digit - b'0'))
        };
        window[17..length].iter().fold(sixteen, append)
    } else {
        return false;
    };
    are_shortest(digits, decimals)
}

/// Whether `digits`, with the point `decimals` places from their end, are what `push_real` would
/// write for the nearest `f64`. `false` proves nothing.
///
/// They are if no number with fewer digits rounds to that `f64`, and no other number with as many
/// digits is as close to it.
#[inline(always)]
fn are_shortest(digits: u64, decimals: usize) -> bool {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const LEAST_MANTISSA: u64 = 1 << FRACTION_BITS;
    /// The estimate is rounded twice, so it may be off by two places of its mantissa.
    const MARGIN: u64 = 4;

    if !(10_u64.pow(15)..10_u64.pow(17)).contains(&digits) {
        return false;
    }
    let Some(&float_step) = POWERS_OF_FIVE.get(decimals) else { return false };
    let power_of_ten = float_step as f64 * f64::from(1 << decimals);
    let estimate = (digits as i64 as f64 / power_of_ten).to_bits();
    let mantissa = estimate % LEAST_MANTISSA + LEAST_MANTISSA;
    let exponent = (estimate >> FRACTION_BITS) as i32 - 1023 - FRACTION_BITS as i32;
    // At a power of two, the distance between neighbouring values of `f64` changes.
    let is_evenly_spaced =
        (LEAST_MANTISSA + MARGIN..2 * LEAST_MANTISSA - MARGIN).contains(&mantissa);
    let shift = -exponent - decimals as i32;
    if !is_evenly_spaced || shift < 1 {
        return false;
    }

    // Distances are counted in a unit that makes them whole: neighbouring values of `f64` lie
    // `float_step` apart, and a change of 1 in the last digit is `digit_step`. The two products
    // overflow, but their difference is small.
    let digit_step = 1_i64 << shift;
    let mut above_float =
        (digits << shift).wrapping_sub(mantissa.wrapping_mul(float_step as u64)) as i64;
    // This moves from the estimate to a neighbour if that is nearer. The odd step allows no tie.
    let half_step = float_step / 2;
    let correction = i64::from(above_float > half_step) - i64::from(above_float < -half_step);
    above_float -= correction * float_step;

    // These are the nearest numbers with one digit fewer.
    let shorter_below = above_float - (digits % 10) as i64 * digit_step;
    let shorter_above = shorter_below + 10 * digit_step;
    (above_float.abs() <= half_step)
        & (above_float.abs() < digit_step / 2)
        & (shorter_below < -half_step)
        & (shorter_above > half_step)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::syntax::spelling::push_real;

    fn is_proved(number: &str) -> bool {
        is_long_but_shortest(format!("{number},{:24}", "").as_bytes(), 0..number.len())
    }

    fn respelled(number: &str) -> String {
        let mut text = Vec::new();
        push_real(&mut text, number.parse().unwrap());
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn usual_reals_are_proved() {
        for number in ["0.30000000000000004", "-3.141592653589793", "1234.5678901234567"] {
            assert!(is_proved(number), "{number}");
        }
        for number in ["0.10000000000000001", "3.1415926535897931", "0.30000000000000005"] {
            assert!(!is_proved(number), "{number}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(5000))]

        /// Each real is tried with every last digit, so both answers occur.
        #[test]
        fn what_is_proved_survives_converting(
            start in r"-?([0-9]{1,9}|0)\.0{0,5}([0-9]{20}|0{20}|9{20})",
            length in 15..23_usize,
        ) {
            for last_digit in 0..10 {
                let number = format!("{}{last_digit}", &start[..length.min(start.len())]);
                if is_proved(&number) {
                    prop_assert_eq!(respelled(&number), number);
                }
            }
        }
    }
}
