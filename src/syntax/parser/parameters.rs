//! Lists of parameters, nested to any depth without recursion.

use smallvec::SmallVec;

use super::Parser;
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::lexer::Lexeme;
use crate::syntax::number::non_finite;

/// Anchors may hold resources, but neither `*` nor typed parameters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Items {
    Parameters,
    AnchorItems,
}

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
                _ => self.simple_value(items).map(|()| None)?,
            };
            if opened.is_none() && self.close_groups(&mut open)? {
                return Ok(());
            }
        }
    }

    /// After a value: takes closing parentheses up to a comma. Returns whether all are closed.
    fn close_groups(&mut self, open: &mut SmallVec<[Group; 16]>) -> Result<bool, Diagnostic> {
        while let Some(&group) = open.last() {
            match (self.next().lexeme, group) {
                (Lexeme::Close, _) => drop(open.pop()),
                (Lexeme::Comma, Group::List) => return Ok(false),
                (_, Group::List) => return Err(self.unexpected("`,` or `)`")),
                (_, Group::Typed) => {
                    return Err(self.unexpected("`)`, as a typed parameter holds one value"));
                }
            }
            self.notes.sound_until = self.current.end;
        }
        Ok(true)
    }

    /// A keyword opens a typed parameter, unless it is a bare `NaN` or `inf`.
    fn typed_or_word(&mut self) -> Result<Option<Group>, Diagnostic> {
        let keyword = self.current;
        if self.lexemes.clone().next_significant().lexeme != Lexeme::Open
            && non_finite(self.text(keyword)).is_some()
        {
            self.next_if(Lexeme::Open);
            return self.non_finite_word().map(|()| None);
        }
        self.check_name();
        self.expect(Lexeme::Open, "`(` after the keyword of a typed parameter")?;
        Ok(Some(Group::Typed))
    }

    /// Checks that the current token is a value in itself.
    pub(super) fn simple_value(&mut self, items: Items) -> Result<(), Diagnostic> {
        self.notes.has_named_values |=
            matches!(self.current.lexeme, Lexeme::ValueName | Lexeme::Constant);
        match self.current.lexeme {
            Lexeme::Unset => {}
            Lexeme::Derived if items == Items::Parameters => {}
            Lexeme::Resource if items == Items::AnchorItems => {}
            Lexeme::EntityName | Lexeme::ValueName => drop(self.name_number()?),
            Lexeme::Integer => self.check_integer()?,
            Lexeme::Real | Lexeme::LooseReal => self.check_real(),
            Lexeme::NumberWord => self.non_finite_word()?,
            Lexeme::String => self.check_string(),
            Lexeme::Enumeration => self.check_enumeration(),
            Lexeme::Constant => self.check_name(),
            Lexeme::Binary => self.check_binary()?,
            _ => return Err(self.unexpected("a value")),
        }
        Ok(())
    }
}
