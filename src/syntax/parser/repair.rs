//! Makes a *repaired copy*: the plain spelling of a statement that the parser has accepted.

use crate::syntax::Encoding;
use crate::syntax::bytes::is_ignored;
use crate::syntax::lexer::{Lexeme, Lexemes};
use crate::syntax::number::{non_finite, non_finite_spelling};

/// Appends the tokens of `input[start..]` to `plain`, in their conforming spelling. Strings stay
/// as they are.
pub(crate) fn repair(input: &[u8], start: usize, encoding: Encoding, plain: &mut Vec<u8>) {
    let mut lexemes = Lexemes::new(input, start, encoding);
    let mut token = lexemes.next_significant();
    while token.lexeme != Lexeme::End {
        let text = &input[token.range()];
        let next = lexemes.next_significant();
        let unwrapped = text.iter().copied().filter(|&byte| !is_ignored(byte));
        match token.lexeme {
            Lexeme::String => plain.extend_from_slice(text),
            Lexeme::Resource => plain.extend(unwrapped),
            // A word without parameters can only be something like `inf`.
            Lexeme::Keyword | Lexeme::NumberWord if next.lexeme != Lexeme::Open => {
                let real = non_finite(text).unwrap_or(f64::NAN);
                plain.extend_from_slice(non_finite_spelling(real).as_bytes());
            }
            Lexeme::LooseReal => push_mended_real(unwrapped, plain),
            Lexeme::Binary => {
                plain.push(b'"');
                plain.extend(binary_digits(text));
                plain.push(b'"');
            }
            _ => plain.extend(unwrapped.map(|byte| byte.to_ascii_uppercase())),
        }
        token = next;
    }
}

/// Appends a real such as `.5`, `1E5` or `1.E5.` with the digit or point that it lacks, and
/// without a second point.
pub(super) fn push_mended_real(loose: impl Iterator<Item = u8>, plain: &mut Vec<u8>) {
    let mut has_digit = false;
    let mut has_point = false;
    for byte in loose.map(|byte| byte.to_ascii_uppercase()) {
        match byte {
            b'.' if has_point => continue,
            b'.' if !has_digit => plain.push(b'0'),
            b'E' if !has_point => plain.push(b'.'),
            _ => {}
        }
        has_digit |= byte.is_ascii_digit();
        has_point |= byte == b'.' || byte == b'E';
        plain.push(byte);
    }
}

/// What a binary token holds, without its quotes, line breaks and print directives.
pub(super) fn binary_digits(token: &[u8]) -> Vec<u8> {
    let mut digits = Vec::with_capacity(token.len());
    for &byte in token.iter().filter(|&&byte| byte != b'"' && !is_ignored(byte)) {
        digits.push(byte.to_ascii_uppercase());
        if let [.., b'\\', b'N' | b'F', b'\\'] = *digits {
            digits.truncate(digits.len() - 3);
        }
    }
    digits
}
