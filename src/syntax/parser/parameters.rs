//! Lists of parameters, nested to any depth without recursion.

use smallvec::SmallVec;

use super::Parser;
use super::errors::Expected;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::lexer::Lexeme;
use crate::syntax::number::non_finite;

/// What a list holds. The items of an anchor may be URIs, but neither `*` nor typed parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Items {
    Parameters,
    AnchorItems,
}

/// What an open parenthesis belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    List,
    Typed,
}

impl Parser<'_> {
    /// Reads the list that the current token opens, inside `outer_depth` other parentheses.
    pub(super) fn list(&mut self, items: Items, outer_depth: usize) -> Result<(), Diagnostic> {
        let mut open = SmallVec::<[Group; 16]>::new();
        let mut opened = Some(Group::List);
        // Each round reads one value, or the opening of a group.
        loop {
            if let Some(group) = opened {
                open.push(group);
                if outer_depth + open.len() > self.most_nesting {
                    return Err(self.too_deep());
                }
            }
            self.notes.sound_until = self.current.end;
            opened = match self.next().lexeme {
                Lexeme::Open => Some(Group::List),
                Lexeme::Keyword if items == Items::Parameters => self.typed_or_word()?,
                Lexeme::Close if open.last() == Some(&Group::List) => {
                    if self.previous.lexeme == Lexeme::Comma {
                        self.warn(Code::TRAILING_COMMA, self.previous.range());
                    }
                    open.pop();
                    None
                }
                _ => {
                    self.simple_value(items)?;
                    None
                }
            };
            if opened.is_none() && self.close_groups(&mut open)? {
                return Ok(());
            }
        }
    }

    /// Takes the closing parentheses after a value, up to the next comma. Returns whether that
    /// has closed all groups.
    fn close_groups(&mut self, open: &mut SmallVec<[Group; 16]>) -> Result<bool, Diagnostic> {
        while let Some(&group) = open.last() {
            match (self.next().lexeme, group) {
                (Lexeme::Close, _) => {
                    open.pop();
                }
                (Lexeme::Comma, Group::List) => return Ok(false),
                (_, Group::List) => return Err(self.unexpected(Expected::CommaOrClose)),
                (_, Group::Typed) => {
                    return Err(self.unexpected(Expected::TypedClose));
                }
            }
            self.notes.sound_until = self.current.end;
        }
        Ok(true)
    }

    /// A keyword opens a typed parameter, unless it is a bare `NaN` or `inf`.
    fn typed_or_word(&mut self) -> Result<Option<Group>, Diagnostic> {
        let keyword = self.current;
        if non_finite(self.text(keyword)).is_some() && self.peek().lexeme != Lexeme::Open {
            self.non_finite_word()?;
            return Ok(None);
        }
        self.check_name();
        self.expect(Lexeme::Open, Expected::TypedOpen)?;
        Ok(Some(Group::Typed))
    }

    /// Checks that the current token is a whole value, and that it is spelled as it should be.
    pub(super) fn simple_value(&mut self, items: Items) -> Result<(), Diagnostic> {
        self.notes.has_named_values |=
            matches!(self.current.lexeme, Lexeme::ValueName | Lexeme::Constant);
        match self.current.lexeme {
            Lexeme::Unset => {}
            Lexeme::Derived if items == Items::Parameters => {}
            Lexeme::Resource if items == Items::AnchorItems => {}
            Lexeme::EntityName | Lexeme::ValueName => {
                self.name_number()?;
            }
            Lexeme::Integer => self.check_integer()?,
            Lexeme::Real | Lexeme::LooseReal => self.check_real(),
            Lexeme::NumberWord => self.non_finite_word()?,
            Lexeme::String => self.check_string(),
            Lexeme::Enumeration => self.check_enumeration(),
            Lexeme::Constant => self.check_name(),
            Lexeme::Binary => self.check_binary()?,
            _ => return Err(self.unexpected(Expected::Value)),
        }
        Ok(())
    }
}
