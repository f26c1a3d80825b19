//! Counting the comments that a copy of a document leaves out.

use std::iter::Peekable;
use std::ops::Range;

use crate::diagnostic::{Code, Diagnostic};
use crate::document::{Document, Instance, Instances};
use crate::syntax::bytes::word_end;
use crate::syntax::lexer::{Lexeme, Lexemes};

/// The search runs this far ahead of the copy, so that the text is fetched from memory only once.
const STRIDE: usize = 32 * 1024;

/// The comments before the first instance, and those in or after each instance that is copied.
pub(super) struct Comments<'a> {
    document: &'a Document<'a>,
    is_kept: Option<&'a [bool]>,
    searched_until: usize,
    /// A boundary between tokens, before which all comments have been counted.
    lexed_until: usize,
    /// The last instance that starts before the place in question, and those after it.
    owner: Option<Instance<'a>>,
    later: Peekable<Instances<'a>>,
    first: Option<Range<usize>>,
    count: u64,
}

impl<'a> Comments<'a> {
    pub(super) fn new(document: &'a Document<'a>, is_kept: Option<&'a [bool]>) -> Self {
        let later = document.instances().peekable();
        Self {
            document,
            is_kept,
            searched_until: 0,
            lexed_until: 0,
            owner: None,
            later,
            first: None,
            count: 0,
        }
    }

    #[inline]
    pub(super) fn keep_ahead_of(&mut self, offset: usize) {
        if offset >= self.searched_until {
            self.search_until(offset + STRIDE);
        }
    }

    pub(super) fn into_warning(mut self) -> Option<Diagnostic> {
        self.search_until(usize::MAX);
        let message = format!("comments are not written ({} in all)", self.count);
        Some(self.document.locate(Diagnostic::new(Code::COMMENTS_DROPPED, message).at(self.first?)))
    }

    fn search_until(&mut self, end: usize) {
        let text = self.document.as_bytes();
        let (start, end) = (self.searched_until, end.min(text.len()));
        self.searched_until = end;
        for slash in memchr::memchr_iter(b'/', &text[start..end]).map(|at| start + at) {
            if slash >= self.lexed_until && word_end(text, slash, "/*").is_some() {
                self.lex_through(slash);
            }
        }
    }

    /// `/*` may also stand in a string, so the lexer reads up to it from the start of its record.
    fn lex_through(&mut self, slash: usize) {
        while let Some(instance) = self.later.next_if(|it| it.start() <= slash) {
            self.lexed_until = self.lexed_until.max(instance.start());
            self.owner = Some(instance);
        }
        let is_copied =
            self.owner.zip(self.is_kept).is_none_or(|(it, is_kept)| is_kept[it.index()]);
        let mut lexemes =
            Lexemes::new(self.document.as_bytes(), self.lexed_until, self.document.raw_encoding());
        while self.lexed_until <= slash {
            let token = lexemes.next_lexeme();
            self.lexed_until = token.end;
            if token.lexeme == Lexeme::Comment && is_copied {
                self.first.get_or_insert(token.range());
                self.count += 1;
            }
        }
    }
}
