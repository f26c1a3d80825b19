//! New values and records, which are checked as they are spelled.

use super::Encoder;
use crate::diagnostic::{Code, Diagnostic, quoted};
use crate::syntax::bytes::is_standard_keyword;
use crate::syntax::lexer::is_uri_byte;
use crate::syntax::{Level, OwnedValue};

/// A keyword in upper case, and its parameters.
pub(in crate::write) type NewPart = (String, Vec<OwnedValue>);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::write) enum Position {
    Parameter,
    AnchorItem,
}

impl Encoder {
    /// Checks a name that may start with one of `prefixes`, and makes it upper case.
    pub(in crate::write) fn checked_name(
        &self,
        name: &str,
        prefixes: &[char],
        kind: &str,
    ) -> Result<String, Diagnostic> {
        let upper = name.to_ascii_uppercase();
        if is_standard_keyword(upper.strip_prefix(prefixes).unwrap_or(&upper).as_bytes()) {
            return Ok(upper);
        }
        let fault = self.unwritable(format!("{} is no valid {kind}", quoted(name)));
        Err(fault.with_hint("a name is a letter or `_`, followed by letters, digits and `_`"))
    }

    pub(in crate::write) fn keyword(&self, keyword: &str) -> Result<String, Diagnostic> {
        self.checked_name(keyword, &['!'], "keyword")
    }

    /// Checks the keywords of a complex instance, and orders them by long name.
    pub(in crate::write) fn ordered_parts<K: AsRef<str>, P>(
        &self,
        parts: impl IntoIterator<Item = (K, P)>,
    ) -> Result<Vec<(String, P)>, Diagnostic> {
        let checked = parts
            .into_iter()
            .map(|(keyword, params)| Ok((self.keyword(keyword.as_ref())?, params)));
        let mut parts: Vec<_> = checked.collect::<Result<_, Diagnostic>>()?;
        parts.sort_by(|a, b| self.names.long(&a.0).cmp(self.names.long(&b.0)));
        match parts
            .windows(2)
            .find(|pair| self.names.long(&pair[0].0) == self.names.long(&pair[1].0))
        {
            _ if parts.is_empty() => {
                Err(self.unwritable("a complex instance needs at least one part"))
            }
            Some(pair) => Err(self.unwritable(format!("the part {} occurs twice", pair[0].0))),
            None => Ok(parts),
        }
    }

    /// Writes one record, or several in parentheses. Their keywords have been checked.
    pub(in crate::write) fn new_body(
        &mut self,
        parts: &[(String, impl AsRef<[OwnedValue]>)],
        is_complex: bool,
    ) -> Result<(), Diagnostic> {
        self.push(if is_complex { "(" } else { "" });
        let form = self.form_for(parts.iter().map(|(keyword, _)| &**keyword));
        for (keyword, params) in parts {
            self.entity_keyword(keyword, form);
            self.list(params.as_ref(), Position::Parameter, usize::from(is_complex))?;
        }
        self.push(if is_complex { ")" } else { "" });
        Ok(())
    }

    /// `depth` counts the parentheses around the list.
    pub(in crate::write) fn list(
        &mut self,
        members: &[OwnedValue],
        position: Position,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        if depth >= self.most_nesting {
            let message =
                format!("values are nested beyond the `nesting` limit of {}", self.most_nesting);
            return Err(Diagnostic::new(Code::LIMIT_EXCEEDED, message).about(self.subject));
        }
        self.push("(");
        for (index, member) in members.iter().enumerate() {
            self.push(if index > 0 { "," } else { "" });
            self.value(member, position, depth + 1)?;
        }
        self.push(")");
        Ok(())
    }

    pub(in crate::write) fn value(
        &mut self,
        value: &OwnedValue,
        position: Position,
        depth: usize,
    ) -> Result<(), Diagnostic> {
        self.check(value, position)?;
        match value {
            OwnedValue::Unset => self.push("$"),
            OwnedValue::Derived => self.push("*"),
            OwnedValue::Integer(integer) => self.push(itoa::Buffer::new().format(*integer)),
            OwnedValue::Real(real) => self.real(*real),
            OwnedValue::String(text) => self.string(text),
            OwnedValue::Enumeration(name) if self.keeps_irregular => self.enumeration(name),
            OwnedValue::Enumeration(name) => {
                self.enumeration(&self.checked_name(name, &[], "enumeration value")?)
            }
            OwnedValue::Binary(bits) => self.binary(bits),
            OwnedValue::Reference(id) => self.name(b'#', id.get()),
            OwnedValue::ValueReference(number) => self.value_name(*number),
            OwnedValue::Constant(name) => {
                self.constant(&self.checked_name(name, &['#', '@'], "constant")?)
            }
            OwnedValue::Resource(uri) => self.uri(uri)?,
            OwnedValue::List(members) => self.list(members, position, depth)?,
            OwnedValue::Typed(keyword, inner) => {
                self.push(self.keyword(keyword)?);
                self.list(std::slice::from_ref(inner), position, depth)?;
            }
        }
        Ok(())
    }

    fn check(&self, value: &OwnedValue, position: Position) -> Result<(), Diagnostic> {
        let is_new = !self.keeps_irregular;
        let fault = match (value, position) {
            (OwnedValue::Real(real), _) if is_new && !real.is_finite() => "a real must be finite",
            (OwnedValue::Reference(id), _) if is_new && id.get() == 0 => {
                "instance numbers start at 1"
            }
            (OwnedValue::ValueReference(0), _) if is_new => "instance numbers start at 1",
            (OwnedValue::Constant(name), _) if !name.starts_with(['#', '@']) => {
                "a constant starts with `#` or `@`"
            }
            (OwnedValue::Resource(_), Position::Parameter) => "only an anchor can hold a URI",
            (OwnedValue::Derived | OwnedValue::Typed(..), Position::AnchorItem) => {
                "an anchor can hold neither `*` nor a typed value"
            }
            _ => return Ok(()),
        };
        Err(self.unwritable(fault))
    }

    #[inline(always)]
    pub(super) fn enumeration(&mut self, name: &str) {
        if name.starts_with(|first: char| first.is_ascii_digit()) {
            self.kept_irregular("an enumeration value that starts with a digit");
        }
        self.out.push(b'.');
        self.push(name);
        self.out.push(b'.');
    }

    pub(in crate::write) fn value_name(&mut self, number: u64) {
        self.level = Level::NamedValues;
        self.name(b'@', number);
    }

    pub(super) fn constant(&mut self, name: &str) {
        self.level = Level::NamedValues;
        self.push(name);
    }

    pub(in crate::write) fn uri(&mut self, uri: &str) -> Result<(), Diagnostic> {
        if !uri.bytes().all(is_uri_byte) {
            let fault = self.unwritable(format!("{} is no valid URI", quoted(uri)));
            return Err(fault
                .with_hint("percent-encode blanks, quotes, angle brackets and all beyond ASCII"));
        }
        self.push(format!("<{uri}>"));
        Ok(())
    }
}
