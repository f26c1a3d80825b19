//! Strings, escaped so that no text can break out of them, and binaries.

use crate::diagnostic::printable;

/// The most bytes that the standard allows a string, with its apostrophes and escapes.
pub(crate) const LONGEST_STRING: usize = 32769;

/// How a character is written. Neighbours in the same hexadecimal form share one escape.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    /// As itself, or as an escape of its own such as `\X\0A`.
    Single,
    /// As four digits between `\X2\` and `\X0\`.
    FourDigits,
    /// As eight digits between `\X4\` and `\X0\`.
    EightDigits,
}

/// Appends `text` as a string, with its apostrophes.
///
/// Characters beyond ASCII are escaped, unless `allows_utf8` is set and they are printable.
/// Returns whether any was left as UTF-8, which only edition 3 permits.
pub(crate) fn push_string(out: &mut Vec<u8>, text: &str, allows_utf8: bool) -> bool {
    let mut has_utf8 = false;
    let mut previous = Form::Single;
    out.push(b'\'');
    for character in text.chars() {
        let mut buffer = [0; 4];
        let utf8 = &*character.encode_utf8(&mut buffer);
        let form = match character {
            '\0'..='\x7F' => Form::Single,
            _ if allows_utf8 && printable(utf8) == utf8 => Form::Single,
            '\u{80}'..='\u{FFFF}' => Form::FourDigits,
            _ => Form::EightDigits,
        };
        switch_form(out, previous, form);
        previous = form;
        match (form, character) {
            (Form::FourDigits, _) => push_hex(out, character, 4),
            (Form::EightDigits, _) => push_hex(out, character, 8),
            (Form::Single, '\'') => out.extend_from_slice(b"''"),
            (Form::Single, '\\') => out.extend_from_slice(br"\\"),
            (Form::Single, '\0'..' ' | '\x7F') => {
                out.extend_from_slice(br"\X\");
                push_hex(out, character, 2);
            }
            (Form::Single, ' '..='~') => out.push(character as u8),
            (Form::Single, _) => {
                has_utf8 = true;
                out.extend_from_slice(utf8.as_bytes());
            }
        }
    }
    switch_form(out, previous, Form::Single);
    out.push(b'\'');
    has_utf8
}

/// Closes the escape of the previous character and opens that of the next, if they differ.
#[inline]
fn switch_form(out: &mut Vec<u8>, previous: Form, next: Form) {
    if previous == next {
        return;
    }
    if previous != Form::Single {
        out.extend_from_slice(br"\X0\");
    }
    match next {
        Form::Single => {}
        Form::FourDigits => out.extend_from_slice(br"\X2\"),
        Form::EightDigits => out.extend_from_slice(br"\X4\"),
    }
}

fn push_hex(out: &mut Vec<u8>, character: char, digits: usize) {
    let nibbles = (0..digits).rev().map(|place| u32::from(character) >> (4 * place) & 0xF);
    out.extend(nibbles.map(hex_digit));
}

/// Appends a binary, with its quotes. Zeros on the left pad the bits to whole hexadecimal digits,
/// and a first digit says how many were added: the bits `101` are `"15"`.
pub(crate) fn push_binary(out: &mut Vec<u8>, bits: &[bool]) {
    let padding = bits.len().next_multiple_of(4) - bits.len();
    let nibble = |bits: &[bool]| bits.iter().fold(0, |value, &bit| value << 1 | u32::from(bit));
    out.push(b'"');
    out.push(hex_digit(padding as u32));
    out.extend(bits.rchunks(4).rev().map(nibble).map(hex_digit));
    out.push(b'"');
}

fn hex_digit(nibble: u32) -> u8 {
    b"0123456789ABCDEF"[nibble as usize]
}
