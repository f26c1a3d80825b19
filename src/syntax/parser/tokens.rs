//! Checks on the spelling and range of the current token.

use super::Parser;
use super::errors::Expected;
use super::repair::{binary_digits, push_mended_real};
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::syntax::bytes::{is_ignored, without_wrapping};
use crate::syntax::lexer::Lexeme;
use crate::syntax::number::{checked_digits, non_finite, spells_zero};
use crate::syntax::text::decode;

impl Parser<'_> {
    /// Between its tokens, plain text has only blanks, and comments whose delimiters are unbroken.
    pub(super) fn check_separator(&mut self) {
        let text = self.text(self.current);
        self.notes.needs_repair |= match self.current.lexeme {
            Lexeme::Comment => !(text.starts_with(b"/*") && text.ends_with(b"*/")),
            Lexeme::PrintDirective | Lexeme::Filler => true,
            _ => false,
        };
    }

    /// Notices a line break or another control byte inside the token.
    fn check_wrapping(&mut self) {
        if self.text(self.current).iter().copied().any(is_ignored) {
            self.notes.needs_repair = true;
            self.check_controls();
        }
    }

    /// Warns of the control bytes that do more than wrap a line.
    #[cold]
    fn check_controls(&mut self) {
        let token = self.current;
        for (index, byte) in without_wrapping(self.text(token)).filter(|&(_, it)| is_ignored(it)) {
            let is_text = byte == b'\t' && token.lexeme == Lexeme::String;
            let at = token.start + index;
            self.warn(if is_text { Code::RAW_TAB } else { Code::IGNORED_CONTROL }, at..at + 1);
        }
    }

    /// Checks a token that should be unbroken and in upper case.
    pub(super) fn check_name(&mut self) {
        self.check_wrapping();
        if self.text(self.current).iter().any(u8::is_ascii_lowercase) {
            self.notes.needs_repair = true;
            self.warn(Code::LOWER_CASE, self.current.range());
        }
    }

    pub(super) fn check_enumeration(&mut self) {
        self.check_name();
        let mut name = self.text(self.current)[1..].iter().filter(|&&byte| !is_ignored(byte));
        if name.next().is_some_and(u8::is_ascii_digit) {
            self.warn(Code::IRREGULAR_NAME, self.current.range());
        }
    }

    /// The number of a `#1` or `@1`.
    pub(super) fn name_number(&mut self) -> Result<u64, Diagnostic> {
        self.check_wrapping();
        let number = checked_digits(self.text(self.current)).ok_or_else(|| self.too_large())?;
        if number == 0 {
            self.warn(Code::ID_ZERO, self.current.range());
        }
        Ok(number)
    }

    pub(super) fn check_integer(&mut self) -> Result<(), Diagnostic> {
        self.check_wrapping();
        let text = self.text(self.current);
        let most = i64::MAX.unsigned_abs() + u64::from(text[0] == b'-');
        match checked_digits(text) {
            Some(magnitude) if magnitude <= most => Ok(()),
            _ => Err(self.too_large()),
        }
    }

    fn too_large(&self) -> Diagnostic {
        let message = format!("{} does not fit in 64 bits", quoted(self.text(self.current)));
        Diagnostic::new(Code::NUMBER_TOO_LARGE, message).at(self.current.range())
    }

    pub(super) fn check_real(&mut self) {
        self.check_name();
        let text = self.text(self.current);
        if self.current.lexeme == Lexeme::LooseReal {
            self.notes.needs_repair = true;
            self.warn(Code::IRREGULAR_REAL, self.current.range());
        }
        let exponent = text.iter().position(|byte| byte.eq_ignore_ascii_case(&b'E'));
        let is_extreme =
            exponent.is_some_and(|at| checked_digits(&text[at..]).is_none_or(|it| it >= 100));
        // With a smaller exponent, only a great many digits can leave the range of `f64`.
        if is_extreme || text.len() > 200 {
            self.check_range(is_extreme);
        }
    }

    /// Warns of a real that becomes infinity or zero. Zero counts only with an extreme exponent,
    /// because the fast path does not notice hundreds of zeros after the point, and the two parsers
    /// must agree.
    #[cold]
    fn check_range(&mut self, has_extreme_exponent: bool) {
        let text = self.text(self.current);
        let mut plain = Vec::new();
        push_mended_real(text.iter().copied().filter(|&byte| !is_ignored(byte)), &mut plain);
        let code = match fast_float2::parse::<f64, _>(&plain) {
            Ok(real) if real.is_infinite() => Code::NON_FINITE_REAL,
            Ok(0.0) if has_extreme_exponent && !spells_zero(&plain) => Code::REAL_UNDERFLOW,
            _ => return,
        };
        self.notes.has_real_out_of_range = true;
        self.warn(code, self.current.range());
    }

    /// Accepts a word such as `-1.#IND` or `inf`, with a warning.
    pub(super) fn non_finite_word(&mut self) -> Result<(), Diagnostic> {
        non_finite(self.text(self.current)).ok_or_else(|| self.unexpected(Expected::Value))?;
        self.notes.needs_repair = true;
        self.warn(Code::NON_FINITE_REAL, self.current.range());
        Ok(())
    }

    pub(super) fn check_string(&mut self) {
        let start = self.current.start + 1;
        let written = &self.input[start..self.current.end - 1];
        if written.iter().copied().any(is_ignored) {
            self.check_controls();
        }
        if !written.is_ascii() || written.contains(&b'\\') {
            decode(written, self.encoding, &mut |found| {
                self.warn(found.code, start + found.range.start..start + found.range.end);
            });
        }
    }

    pub(super) fn check_binary(&mut self) -> Result<(), Diagnostic> {
        self.check_name();
        let text = self.text(self.current);
        self.notes.needs_repair |= text.contains(&b'\\');
        let digits = binary_digits(text);
        let fault = match &*digits {
            all if !all.iter().all(u8::is_ascii_hexdigit) => "may hold only hexadecimal digits",
            [b'0', ..] => return Ok(()),
            &[unused @ b'1'..=b'3', first, ..] => {
                let used_bits = 4 - (unused - b'0');
                if char::from(first).to_digit(16).is_some_and(|bits| bits >> used_bits != 0) {
                    self.warn(Code::BINARY_PADDING, self.current.range());
                }
                return Ok(());
            }
            [b'1'..=b'3'] => "has fewer bits than its first digit removes",
            _ => "must start with the number of unused bits, from 0 to 3",
        };
        let message = format!("the binary {} {fault}", quoted(text));
        Err(Diagnostic::new(Code::BAD_BINARY, message).at(self.current.range()))
    }
}
