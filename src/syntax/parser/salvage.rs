//! Saving what is plain of a header entity that the parser cannot read.
//!
//! Exporters and people put names into the header without doubling their apostrophes. Here a
//! string therefore ends only at an apostrophe that a comma or a parenthesis follows, and each
//! parameter is then read by itself.

use super::{Notes, Parser, Statement};
use crate::syntax::bytes::{byte_at, plain_comment_end, skip_separators, word_end};
use crate::syntax::lexer::{Lexeme, Lexemes};
use crate::syntax::text::string_end;
use crate::syntax::{Encoding, HeaderEntity, REQUIRED_HEADER_ENTITIES};

/// Header entities hold lists of strings at most.
const MOST_NESTING: usize = 8;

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
    let (pieces, end) = split_parameters(text, first.end, encoding);

    let is_readable = |piece: &Piece| {
        !piece.is_doubtful && read(&mended("X", [&*piece.text]), encoding).is_some()
    };
    // With too few or too many pieces, only those before the first fault are surely in place.
    let is_in_place = Some(pieces.len()) == HeaderEntity::parameter_count(keyword);
    let kept = pieces.iter().take_while(|it| is_in_place || (!it.is_mended && is_readable(it)));
    let kept: Vec<_> = kept.map(|piece| is_readable(piece).then_some(&*piece.text)).collect();
    let is_whole = kept.iter().flatten().count() == pieces.len()
        && end.is_some_and(|end| only_ends_statement(text, end, encoding));

    let text = mended(keyword, kept.into_iter().map(Option::unwrap_or_default));
    let (entity, notes) = read(&text, encoding)?;
    Some(Salvage { entity, is_whole, text, notes })
}

/// The text of one parameter.
#[derive(Default)]
struct Piece {
    text: Vec<u8>,
    /// Whether apostrophes were doubled in it.
    is_mended: bool,
    /// Whether what was taken for one string may be two that lack their comma.
    is_doubtful: bool,
}

/// The complete parameters after the keyword, and the end of their list if it is closed.
fn split_parameters(text: &[u8], at: usize, encoding: Encoding) -> (Vec<Piece>, Option<usize>) {
    let (mut pieces, mut piece) = (Vec::new(), Piece::default());
    let mut at = skip_blanks_and_comments(text, at);
    if byte_at(text, at) != b'(' {
        return (pieces, None);
    }
    let mut depth = 1_usize;
    at += 1;
    while let Some(&byte) = text.get(at) {
        at += 1;
        match byte {
            b'/' if byte_at(text, at) == b'*' => at = plain_comment_end(text, at - 1),
            b'\'' => at = piece.push_string(text, at, encoding),
            b',' | b')' if depth == 1 => {
                pieces.push(std::mem::take(&mut piece));
                if byte == b')' {
                    return (pieces, Some(at));
                }
            }
            _ => {
                depth = depth + usize::from(byte == b'(') - usize::from(byte == b')');
                piece.text.push(byte);
            }
        }
    }
    (pieces, None)
}

impl Piece {
    /// Appends the string whose text starts at `at`, and returns its end.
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

/// Looks only a little way ahead, because any apostrophe of a long string may ask.
fn skip_blanks_and_comments(text: &[u8], at: usize) -> usize {
    const REACH: usize = 256;
    let near = &text[..text.len().min(at + REACH)];
    let blanks = near[at..].iter().take_while(|&&byte| byte <= b' ').count();
    if near[at + blanks..].starts_with(b"/*") { skip_separators(near, at) } else { at + blanks }
}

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
