//! Strings and binaries: joining, indexing, `LIKE`, `VALUE` and `FORMAT`.

use super::datum::Datum;
use super::machine::{Machine, Outcome, Stop};
use super::program::Tag;
use super::symbols::Symbol;
use crate::syntax::Logical;

/// So many characters take as long to handle as one step.
const CHARACTERS_PER_STEP: usize = 16;

impl Machine<'_> {
    pub(super) fn join(&mut self, left: Symbol, right: Symbol) -> Outcome<Symbol> {
        self.reserve(1 + (self.text(left).len() + self.text(right).len()) / CHARACTERS_PER_STEP)?;
        Ok(self.intern(&[self.text(left), self.text(right)].concat()))
    }

    /// Returns the characters or bits from `first` to `last`, counted from 1.
    #[inline(never)]
    pub(super) fn substring(&mut self, whole: &Datum, first: i64, last: i64) -> Outcome<Datum> {
        let (text, make): (_, fn(Symbol, Tag) -> Datum) = match *whole {
            Datum::String(text, _) => (text, Datum::String),
            Datum::Binary(digits, _) => (digits, Datum::Binary),
            Datum::Indeterminate => return Ok(Datum::Indeterminate),
            _ => return Err(self.wrong_kind("something to index", whole)),
        };
        self.reserve(1 + self.text(text).len() / CHARACTERS_PER_STEP)?;
        let text = self.text(text);
        match (usize::try_from(first), usize::try_from(last)) {
            (Ok(first @ 1..), Ok(last)) if first <= last && last <= text.chars().count() => {
                let part: String = text.chars().take(last).skip(first - 1).collect();
                Ok(make(self.intern(&part), Tag::NONE))
            }
            _ => Ok(Datum::Indeterminate),
        }
    }

    /// Replaces the character or bit at `index`, counted from 1.
    pub(super) fn with_character(
        &mut self,
        mut whole: Datum,
        index: i64,
        new: &Datum,
    ) -> Outcome<Datum> {
        let ((Datum::String(text, _), &Datum::String(new, _))
        | (Datum::Binary(text, _), &Datum::Binary(new, _))) = (&mut whole, new)
        else {
            return Err(self.wrong_kind("a character or a bit", new));
        };
        self.reserve(1 + (self.text(*text).len() + self.text(new).len()) / CHARACTERS_PER_STEP)?;
        let mut changed = self.text(*text).to_owned();
        let before = usize::try_from(index).ok().and_then(|it| it.checked_sub(1));
        let Some((start, old)) = before.and_then(|it| changed.char_indices().nth(it)) else {
            return Err(Stop::failure(format!(
                "it assigns to the index {index}, outside the text"
            )));
        };
        changed.replace_range(start..start + old.len_utf8(), self.text(new));
        *text = self.intern(&changed);
        Ok(whole)
    }

    pub(super) fn like(&mut self, text: &Datum, pattern: &Datum) -> Outcome<Logical> {
        match (text, pattern) {
            (Datum::Indeterminate, _) | (_, Datum::Indeterminate) => Ok(Logical::Unknown),
            (&Datum::String(text, _), &Datum::String(pattern, _)) => {
                let work = (self.text(text).len() + 1).saturating_mul(self.text(pattern).len() + 1);
                self.spend(work / CHARACTERS_PER_STEP)?;
                Ok(is_like(self.text(text), self.text(pattern)).into())
            }
            (Datum::String(..), other) | (other, _) => Err(self.wrong_kind("a string", other)),
        }
    }
}

/// Matches a pattern of `LIKE`, without backtracking.
fn is_like(text: &str, pattern: &str) -> bool {
    let text: Vec<char> = text.chars().collect();
    // For each length, whether the pattern so far matches that much of the text.
    let mut matched = vec![false; text.len() + 1];
    matched[0] = true;
    let mut pattern = pattern.chars();
    while let Some(mut symbol) = pattern.next() {
        let Some(shortest) = matched.iter().position(|&it| it) else { return false };
        match symbol {
            '*' => matched[shortest..].fill(true),
            '&' => {
                matched.fill(false);
                matched[text.len()] = true;
            }
            // A word runs up to the next blank, or to the end.
            '$' => {
                let mut is_in_word = false;
                for (length, is_matched) in matched.iter_mut().enumerate() {
                    let ends_here = text.get(length).is_none_or(|&it| it == ' ');
                    is_in_word |= *is_matched;
                    *is_matched = is_in_word && ends_here;
                    is_in_word &= !ends_here;
                }
            }
            _ => {
                let is_negated = symbol == '!';
                if is_negated {
                    symbol = pattern.next().unwrap_or('?');
                }
                let literal = if symbol == '\\' { pattern.next() } else { None };
                let fits = |character: char| match (literal, symbol) {
                    (Some(literal), _) => character == literal,
                    (_, '@') => character.is_alphabetic(),
                    (_, '^') => character.is_uppercase(),
                    (_, '#') => character.is_ascii_digit(),
                    (_, '?') => true,
                    _ => character == symbol,
                };
                for length in (0..text.len()).rev() {
                    matched[length + 1] = matched[length] && fits(text[length]) != is_negated;
                }
                matched[0] = false;
            }
        }
    }
    matched[text.len()]
}

/// `VALUE`
pub(super) fn number_in(text: &str) -> Datum {
    let text = text.trim();
    let starts_with_digit =
        text.trim_start_matches(['+', '-']).starts_with(|it: char| it.is_ascii_digit());
    match (text.parse::<i64>(), text.parse()) {
        (Ok(integer), _) => Datum::integer(integer),
        (_, Ok(real)) if starts_with_digit => Datum::real(real),
        _ => Datum::Indeterminate,
    }
}

/// `FORMAT`. Returns `None` for a format that is neither symbolic, as `+7.2F` is, nor a picture, as
/// `###.##` is.
pub(super) fn format(number: &Datum, format: &str) -> Option<String> {
    let real = number.as_real()?;
    match (format, number) {
        ("", Datum::Integer(..)) => symbolic(number, "7I"),
        ("", _) => symbolic(number, "10E"),
        _ if format.contains('#') => picture(real, format),
        _ => symbolic(number, format),
    }
}

fn symbolic(number: &Datum, format: &str) -> Option<String> {
    const MOST_WIDTH: u8 = 200;
    let real = number.as_real()?;
    let shows_plus = format.starts_with('+');
    let format = format.trim_start_matches(['+', '-']);
    let (sizes, kind) = format.split_at_checked(format.len().checked_sub(1)?)?;
    let (width, decimals) =
        sizes.split_once('.').map_or((sizes, None), |(width, it)| (width, Some(it)));
    let size = |text: &str| text.parse::<u8>().ok().filter(|&it| it <= MOST_WIDTH).map(usize::from);
    let (has_zeros, width) = (width.starts_with('0'), size(width)?);
    let decimals = match decimals {
        Some(text) => Some(size(text)?),
        None => None,
    };
    let digits = match (kind, number) {
        ("I", Datum::Integer(integer, _)) => integer.unsigned_abs().to_string(),
        ("I", _) => format!("{:.0}", real.abs().round()),
        ("F", _) => format!("{:.*}", decimals.unwrap_or(2), real.abs()),
        ("E", _) => {
            scientific(real.abs(), decimals.unwrap_or(width.saturating_sub(7).max(1)), has_zeros)?
        }
        _ => return None,
    };
    let is_zero = !digits.contains(|it| matches!(it, '1'..='9'));
    let sign = if real < 0.0 && !is_zero {
        "-"
    } else if shows_plus {
        "+"
    } else if digits.len() < width {
        " "
    } else {
        ""
    };
    Some(match has_zeros && kind != "E" {
        true => format!("{sign}{digits:0>0$}", width.saturating_sub(1)),
        false => format!("{:>width$}", format!("{sign}{digits}")),
    })
}

/// Spells 123 as `1.23E+02`, or as `0.12E+03` if the mantissa is to start with a zero.
fn scientific(real: f64, decimals: usize, starts_with_zero: bool) -> Option<String> {
    let shift = usize::from(starts_with_zero && real != 0.0);
    let text = format!("{real:.*e}", decimals.saturating_sub(shift));
    let (mantissa, exponent) = text.split_once('e')?;
    let exponent = exponent.parse::<i32>().ok()? + shift as i32;
    Some(match shift {
        0 => format!("{mantissa}E{exponent:+03}"),
        _ => format!("0.{}E{exponent:+03}", mantissa.replace('.', "")),
    })
}

fn picture(real: f64, picture: &str) -> Option<String> {
    // Where a picture has both marks, the later one is the decimal mark.
    let mark = match (picture.rfind('.'), picture.rfind(',')) {
        (Some(point), Some(comma)) => Some(point.max(comma)),
        (point, _) => point,
    };
    let (whole, fraction) = picture.split_at(mark.unwrap_or(picture.len()));
    let decimals = u8::try_from(fraction.matches('#').count()).ok()?;
    let text = format!("{:.*}", decimals.into(), real.abs());
    let (whole_digits, fraction_digits) = text.split_once('.').unwrap_or((&text, ""));
    let other = |symbol| match symbol {
        '+' | '-' if real < 0.0 => '-',
        '-' => ' ',
        '(' | ')' if real >= 0.0 => ' ',
        _ => symbol,
    };

    let has_sign = picture.contains(['+', '-', '(']);
    let mut digits: Vec<char> = whole_digits.chars().collect();
    if real < 0.0 && !has_sign {
        digits.insert(0, '-');
    }
    let mut places_left = whole.matches('#').count();
    let mut reversed = Vec::new();
    for symbol in whole.chars().rev() {
        match symbol {
            '#' => {
                reversed.push(digits.pop().unwrap_or(' '));
                places_left -= 1;
                // Digits for which the picture has no room go in front, rather than being lost.
                if places_left == 0 {
                    reversed.extend(digits.drain(..).rev());
                }
            }
            ',' | '.' if !digits.last().is_some_and(char::is_ascii_digit) => {
                reversed.push(digits.pop().unwrap_or(' '))
            }
            _ => reversed.push(other(symbol)),
        }
    }
    let mut fraction_digits = fraction_digits.chars();
    let fraction = fraction
        .chars()
        .map(|it| if it == '#' { fraction_digits.next().unwrap_or('0') } else { other(it) });
    Some(reversed.into_iter().rev().chain(fraction).collect())
}
