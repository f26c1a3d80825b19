//! The shortest real that reads back to the same bits.

use super::Encoder;
use crate::diagnostic::Code;
use crate::syntax::bytes::byte_at;
use crate::syntax::number::{any_number, digits_end, non_finite_spelling, spells_zero};

impl Encoder {
    pub(super) fn real(&mut self, real: f64) {
        if !real.is_finite() {
            self.kept_irregular("a real that is not finite");
            return self.push(non_finite_spelling(real));
        }
        let mut buffer = zmij::Buffer::new();
        let shortest = buffer.format_finite(real).as_bytes();
        let (digits, exponent) = shortest
            .split_at(shortest.iter().rposition(|&byte| byte == b'e').unwrap_or(shortest.len()));
        match digits {
            [whole @ .., b'.', b'0'] => self.push(&digits[..=whole.len()]),
            _ => self.push(digits),
        }
        if let [_, exponent @ ..] = exponent {
            self.push(if digits.contains(&b'.') { "E" } else { ".E" });
            self.push(exponent.strip_prefix(b"+").unwrap_or(exponent));
        }
    }

    /// Writes a real that was read from the start of `written`, and is zero, tiny or not finite.
    /// Its digits may say more than the `f64` does, and then they stay.
    pub(super) fn extreme_real(&mut self, real: f64, written: &[u8]) {
        let token = &written[..any_number(written).1];
        if token.contains(&b'#') || spells_zero(token) {
            return self.real(real);
        }
        if !real.is_subnormal() {
            self.warn(Code::KEPT_IRREGULAR, "a real that 64 bits cannot hold keeps its digits");
        }
        self.push(token);
    }
}

/// If the number that `text` starts with is in its shortest spelling but for zeros at its end:
/// its length without and with them.
///
/// Up to 15 digits survive the way through an `f64`, so most numbers need no converting.
#[inline(always)]
pub(super) fn shortest_prefix(text: &[u8]) -> Option<(usize, usize)> {
    const SAFE_DIGITS: usize = 15;
    let start = usize::from(byte_at(text, 0) == b'-');
    let point = digits_end(text, start);
    let is_below_one = byte_at(text, start) == b'0';
    if point == start || (is_below_one && point > start + 1) {
        return None;
    }
    if byte_at(text, point) != b'.' {
        return (!is_below_one || start == 0).then_some((point, point));
    }
    let end = digits_end(text, point + 1);
    let mut kept = end;
    while byte_at(text, kept - 1) == b'0' {
        kept -= 1;
    }
    let mut digits = kept - start - 1;
    if is_below_one {
        let zeros = text[point + 1..kept].iter().take_while(|&&digit| digit == b'0').count();
        // Smaller numbers are shorter with an exponent.
        digits = if zeros < 4 { digits - 1 - zeros } else { usize::MAX };
    }
    (digits <= SAFE_DIGITS && !matches!(byte_at(text, end), b'E' | b'#')).then_some((kept, end))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn spelled(real: f64) -> String {
        let mut encoder = Encoder::new(Default::default(), Default::default());
        encoder.real(real);
        String::from_utf8(encoder.out).unwrap()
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
        fn the_shortcut_spells_as_converting_does(text in r"-?(0|[0-9]{1,17})\.0{0,6}[0-9]{0,17}0{0,3}") {
            if let Some((kept, end)) = shortest_prefix(text.as_bytes()) {
                prop_assert_eq!((&text[..kept], end), (&*spelled(text.parse()?), text.len()));
            }
        }
    }
}
