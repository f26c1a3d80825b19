//! Saving what can be understood of a header entity that the parser cannot read.
//!
//! Exporters and people put names into the header without doubling their apostrophes. Here a
//! string therefore ends only at an apostrophe that a comma or a parenthesis follows, and each
//! parameter is then read by itself.

use super::{Notes, Parser, Statement};
use crate::syntax::bytes::{byte_at, comment_end, skip_separators, word_end};
use crate::syntax::lexer::{Lexeme, Lexemes};
use crate::syntax::text::string_end;
use crate::syntax::{Encoding, HeaderEntity, REQUIRED_HEADER_ENTITIES};

/// Header entities hold lists of strings at most.
const MOST_NESTING: usize = 8;

/// What could be saved of a header entity.
pub(crate) struct Salvage {
    /// Parameters that could not be read are `$`, or missing at the end.
    pub(crate) entity: HeaderEntity,
    /// Whether the entity holds all that the text did.
    pub(crate) is_whole: bool,
    /// The mended text that the entity was read from, and the parser's notes on it.
    pub(crate) text: Vec<u8>,
    pub(crate) notes: Notes,
}

/// The required header entity that `text` starts with, if it starts with one.
pub(crate) fn salvage(text: &[u8], encoding: Encoding) -> Option<Salvage> {
    let first = Lexemes::new(text, 0, encoding).next_significant();
    let is_first = |keyword: &&str| word_end(text, first.start, keyword) == Some(first.end);
    let keyword = REQUIRED_HEADER_ENTITIES.into_iter().find(is_first)?;
    let (params, end) = split_parameters(text, first.end, encoding);

    let is_readable = |param: &Parameter| {
        !param.is_doubtful && read(&mended("X", [&*param.text]), encoding).is_some()
    };
    // With too few or too many parameters, only those before the first fault are surely in place.
    let is_in_place = Some(params.len()) == HeaderEntity::parameter_count(keyword);
    let kept = params.iter().take_while(|it| is_in_place || (!it.is_mended && is_readable(it)));
    let kept: Vec<_> = kept.map(|param| is_readable(param).then_some(&*param.text)).collect();
    let is_whole = kept.iter().flatten().count() == params.len()
        && end.is_some_and(|end| only_ends_statement(text, end, encoding));

    let text = mended(keyword, kept.into_iter().map(Option::unwrap_or_default));
    let (entity, notes) = read(&text, encoding)?;
    Some(Salvage { entity, is_whole, text, notes })
}

/// The text of one parameter.
#[derive(Default)]
struct Parameter {
    text: Vec<u8>,
    /// Whether apostrophes were doubled in it.
    is_mended: bool,
    /// Whether what was taken for one string may be two that lack their comma.
    is_doubtful: bool,
}

/// The complete parameters after the keyword, and the end of their list if it is closed.
fn split_parameters(text: &[u8], at: usize, encoding: Encoding) -> (Vec<Parameter>, Option<usize>) {
    let mut params = Vec::new();
    let mut param = Parameter::default();
    let mut at = skip_blanks_and_comments(text, at);
    if byte_at(text, at) != b'(' {
        return (params, None);
    }
    let mut depth = 1_usize;
    at += 1;
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'/' if byte_at(text, at) == b'*' => at = comment_end(text, at - 1),
            b'\'' => at = param.push_string(text, at, encoding),
            b',' | b')' if depth == 1 => {
                params.push(std::mem::take(&mut param));
                if byte == b')' {
                    return (params, Some(at));
                }
            }
            _ => {
                depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                param.text.push(byte);
            }
        }
    }
    (params, None)
}

impl Parameter {
    /// Appends the string whose text starts at `at`, with its stray apostrophes doubled, and
    /// returns its end.
    fn push_string(&mut self, text: &[u8], mut at: usize, encoding: Encoding) -> usize {
        self.text.push(b'\'');
        while let Some(length) = string_end(&text[at..], encoding) {
            self.text.extend_from_slice(&text[at..=at + length]);
            at += length + 1;
            match byte_at(text, skip_blanks_and_comments(text, at)) {
                b',' | b')' => return at,
                next => self.is_doubtful |= next == b'\'',
            }
            self.text.push(b'\'');
            self.is_mended = true;
        }
        text.len()
    }
}

/// It looks only a little way ahead, because it is called for every apostrophe of a long string.
fn skip_blanks_and_comments(text: &[u8], at: usize) -> usize {
    const REACH: usize = 256;
    let near = &text[..text.len().min(at + REACH)];
    let blanks = near[at..].iter().take_while(|&&byte| byte <= b' ').count();
    if near[at + blanks..].starts_with(b"/*") { skip_separators(near, at) } else { at + blanks }
}

/// Whether nothing but semicolons follows position `at`.
fn only_ends_statement(text: &[u8], at: usize, encoding: Encoding) -> bool {
    let mut lexemes = Lexemes::new(text, at, encoding);
    let mut rest = std::iter::repeat_with(|| lexemes.next_significant().lexeme);
    rest.find(|&lexeme| lexeme != Lexeme::Semicolon) == Some(Lexeme::End)
}

/// A header entity with these parameters, and `$` for each that is blank.
fn mended<'a>(keyword: &str, parameters: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let filled =
        parameters.into_iter().map(|it| if it.trim_ascii().is_empty() { b"$" } else { it });
    [keyword.as_bytes(), b"(", &filled.collect::<Vec<_>>().join(&b','), b");"].concat()
}

fn read(text: &[u8], encoding: Encoding) -> Option<(HeaderEntity, Notes)> {
    let mut parser = Parser::new(text, 0, encoding, MOST_NESTING);
    let parsed = parser.statement();
    let (range, notes) = parser.finish();
    match parsed {
        Ok(Statement::HeaderEntity(entity)) if range.end == text.len() => Some((entity, notes)),
        _ => None,
    }
}
