//! Adding and replacing instances, and setting parameters.

use super::{Body, Change, Editor, fresh_ids};
use crate::diagnostic::{Code, Diagnostic, Id, Result, quoted};
use crate::document::Instance;
use crate::syntax::OwnedValue;
use crate::write::encode::Position;

impl Editor<'_> {
    /// Adds a simple instance at the end of the last DATA section, with an id that the file has
    /// never used.
    ///
    /// # Errors
    ///
    /// If Part 21 cannot express the keyword or a value, or no ids are left.
    pub fn add(&mut self, keyword: &str, params: impl Into<Vec<OwnedValue>>) -> Result<Id> {
        let body = self.checked_body(None, [(keyword, params)], false)?;
        self.insert(Some(body))
    }

    /// Adds a complex instance. Its parts are put in the standard's order.
    ///
    /// # Errors
    ///
    /// As [`add`](Self::add), and if there are no parts or one occurs twice.
    pub fn add_complex(
        &mut self,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
    ) -> Result<Id> {
        let body = self.checked_body(None, parts, true)?;
        self.insert(Some(body))
    }

    /// Sets an id aside, for forward references. [`replace`](Self::replace) fills it in.
    ///
    /// # Errors
    ///
    /// If no ids are left.
    pub fn reserve(&mut self) -> Result<Id> {
        self.insert(None)
    }

    /// Gives an old, added or reserved id a new keyword and parameters.
    ///
    /// # Errors
    ///
    /// If there is no such id, or Part 21 cannot express the keyword or a value.
    pub fn replace(
        &mut self,
        id: impl Into<Id>,
        keyword: &str,
        params: impl Into<Vec<OwnedValue>>,
    ) -> Result<()> {
        self.replace_body(self.document.own(id)?, [(keyword, params)], false)
    }

    /// As [`replace`](Self::replace), with a complex instance.
    ///
    /// # Errors
    ///
    /// As [`replace`](Self::replace), and if there are no parts or one occurs twice.
    pub fn replace_complex(
        &mut self,
        id: impl Into<Id>,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
    ) -> Result<()> {
        self.replace_body(self.document.own(id)?, parts, true)
    }

    /// Sets the parameter of a simple instance at `index`, from 0.
    ///
    /// # Errors
    ///
    /// If there is no such instance or parameter, Part 21 cannot express the value, or an
    /// [`Instance`] among the arguments is of another document.
    pub fn set(
        &mut self,
        id: impl Into<Id>,
        index: usize,
        value: impl Into<OwnedValue>,
    ) -> Result<()> {
        self.set_param(self.document.own(id)?, None, index, self.document.own(value)?)
    }

    /// Sets a parameter of the part with this keyword.
    ///
    /// # Errors
    ///
    /// As [`set`](Self::set), and if there is no such part.
    pub fn set_in_part(
        &mut self,
        id: impl Into<Id>,
        part: &str,
        index: usize,
        value: impl Into<OwnedValue>,
    ) -> Result<()> {
        self.set_param(self.document.own(id)?, Some(part), index, self.document.own(value)?)
    }

    fn checked_body(
        &mut self,
        id: Option<Id>,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
        is_complex: bool,
    ) -> Result<Body> {
        self.encoder.out.clear();
        self.encoder.subject = id;
        let parts = self
            .encoder
            .ordered_parts(parts.into_iter().map(|(keyword, params)| (keyword, params.into())))?;
        self.encoder.new_body(&parts, is_complex)?;
        Ok(Body { parts, is_complex })
    }

    fn insert(&mut self, body: Option<Body>) -> Result<Id> {
        let highest =
            *self.highest_id.get_or_insert_with(|| fresh_ids::highest_mentioned(&self.document));
        let exhausted = || {
            Diagnostic::new(
                Code::UNWRITABLE,
                "no ids are left above the highest; renumber the file first",
            )
        };
        let id = Id::new(highest.checked_add(1).ok_or_else(exhausted)?);
        self.highest_id = Some(id.get());
        self.note_user(id, OwnedValue::references_in(body.iter().flat_map(Body::params)));
        self.added.insert(id, body);
        Ok(id)
    }

    fn replace_body(
        &mut self,
        id: Id,
        parts: impl IntoIterator<Item = (impl AsRef<str>, impl Into<Vec<OwnedValue>>)>,
        is_complex: bool,
    ) -> Result<()> {
        let body = self.checked_body(Some(id), parts, is_complex)?;
        self.note_user(id, OwnedValue::references_in(body.params()));
        match self.added.get_mut(&id) {
            Some(slot) => *slot = Some(body),
            None => _ = self.changes.insert(self.surviving(id)?.index(), Change::Replaced(body)),
        }
        Ok(())
    }

    /// An instance of the document that has not been removed.
    pub(super) fn surviving(&self, id: Id) -> Result<Instance<'_>> {
        let instance = self.document.instance(id)?;
        match self.changes.get(&instance.index()) {
            Some(Change::Removed) => {
                Err(Diagnostic::new(Code::NO_SUCH_INSTANCE, "it has been removed").about(id).into())
            }
            _ => Ok(instance),
        }
    }

    fn set_param(
        &mut self,
        id: Id,
        part: Option<&str>,
        index: usize,
        value: OwnedValue,
    ) -> Result<()> {
        self.encoder.out.clear();
        self.encoder.subject = Some(id);
        self.encoder.value(&value, Position::Parameter, 1 + usize::from(part.is_some()))?;
        self.note_user(id, OwnedValue::references_in([&value]));
        let place =
            if self.added.contains_key(&id) { None } else { Some(self.surviving(id)?.index()) };
        let new_body = match place {
            None => self.added.get_mut(&id).and_then(Option::as_mut),
            Some(place) => match self.changes.get_mut(&place) {
                Some(Change::Replaced(body)) => Some(body),
                _ => None,
            },
        };
        let target = Target { id, part, index, names: &self.encoder.names };
        match (new_body, place) {
            (Some(body), _) => {
                let shapes = body.parts.iter().map(|(keyword, params)| (&**keyword, params.len()));
                let position = target.position_among(shapes, body.is_complex)?;
                body.parts[position].1[index] = value;
            }
            (None, Some(place)) => {
                let instance = self.document.at(place);
                let shapes = instance.parts().map(|part| (part.keyword(), part.params().len()));
                let position = target
                    .position_among(shapes, instance.is_complex())
                    .map_err(|fault| instance.locate(fault))?;
                if let Change::Params(params) =
                    self.changes.entry(place).or_insert(Change::Params([].into()))
                {
                    params.insert((position, index), value);
                }
            }
            (None, None) => {
                return Err(Diagnostic::new(Code::NO_SUCH_INSTANCE, "this id is only reserved")
                    .about(id)
                    .into());
            }
        }
        Ok(())
    }
}

/// The parameter that a caller wants to set.
struct Target<'a> {
    id: Id,
    part: Option<&'a str>,
    index: usize,
    names: &'a crate::names::ShortNames,
}

impl Target<'_> {
    /// Finds its part among keywords with their numbers of parameters.
    fn position_among<'k>(
        &self,
        parts: impl Iterator<Item = (&'k str, usize)>,
        is_complex: bool,
    ) -> Result<usize, Diagnostic> {
        let is_wanted =
            |keyword| self.part.map_or(!is_complex, |part| self.names.is_same(keyword, part));
        let message =
            match (parts.enumerate().find(|(_, (keyword, _))| is_wanted(keyword)), self.part) {
                (Some((position, (_, count))), _) if self.index < count => return Ok(position),
                (Some((_, (keyword, count))), _) => {
                    format!(
                        "{keyword} has no parameter {}: it has {count}, counted from 0",
                        self.index
                    )
                }
                (None, Some(part)) => format!("it has no part {}", quoted(part)),
                (None, None) => {
                    "the instance is complex, so name the part with `set_in_part`".to_owned()
                }
            };
        Err(Diagnostic::new(Code::NO_SUCH_PARAMETER, message).about(self.id))
    }
}
