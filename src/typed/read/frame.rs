//! The instances that are being read: where they come from, how references lead from one to the
//! next, and which of them an error is about.

use std::any::type_name;
use std::borrow::Cow;
use std::cell::Cell;

use serde::Deserialize;

use super::instance::InstanceReader;
use crate::diagnostic::Depth;
use crate::express::{Entities, Population, Schema, Shape};
use crate::syntax::view::Position;
use crate::typed::failure::{Failure, Outcome};
use crate::{Code, Diagnostic, Document, Editor, FromValue, Id, Instance, Record, Result, Value};

/// Where the instances are. `'de` is the lifetime of their text.
#[derive(Clone, Copy)]
pub(super) enum Source<'s, 'de> {
    Stream(Option<&'s Schema>),
    Document(&'de Document<'de>),
    Population(&'de Population<'de>),
    Editor(&'de Editor<'de>),
}

impl<'s, 'de: 's> Source<'s, 'de> {
    /// Reads a record, which has this `shape` if there is a schema.
    #[inline]
    pub(super) fn read<T: Deserialize<'de>>(
        self,
        record: Record<'de>,
        shape: Option<&Shape>,
    ) -> Result<T> {
        let frame = Frame {
            source: self,
            record,
            entities: self.schema().zip(shape).map(|(schema, shape)| Entities::new(schema, shape)),
            wanted: type_name::<T>(),
            user: None,
            followed_bytes: &Cell::new(0),
            failed_at: Cell::new(None),
        };
        T::deserialize(InstanceReader::new(&frame, Depth::TOP)).map_err(|it| frame.blame(it).into())
    }

    #[inline]
    pub(super) fn schema(self) -> Option<&'s Schema> {
        match self {
            Self::Stream(schema) => schema,
            Self::Document(_) => None,
            Self::Population(population) => Some(population.schema()),
            Self::Editor(editor) => editor.schema(),
        }
    }

    fn document(self) -> Option<&'de Document<'de>> {
        match self {
            Self::Stream(_) => None,
            Self::Document(document) => Some(document),
            Self::Population(population) => Some(population.document()),
            Self::Editor(editor) => Some(editor.document()),
        }
    }

    /// Returns the record with this id, and its shape if there is a schema.
    fn look_up(self, id: Id) -> Outcome<(Record<'de>, Option<Cow<'s, Shape>>)> {
        let instance_in = |document| Instance::from_value(Value::Reference(id), document);
        match self {
            Self::Stream(_) => {
                let message = format!("a stream cannot follow {id}; read it as an `Id`");
                Err(Failure::new(Code::WRONG_VALUE, message))
            }
            Self::Document(document) => Ok((instance_in(document)?.record(), None)),
            Self::Population(population) => {
                let instance = instance_in(population.document())?;
                Ok((instance.record(), Some(Cow::Borrowed(population.shape_at(instance.index())))))
            }
            Self::Editor(editor) => {
                let Some(record) = editor.get(id) else {
                    // The document says best why it lacks an id. If it has it, it was removed.
                    instance_in(editor.document())?;
                    return Err(Failure::new(
                        Code::DANGLING_REFERENCE,
                        format!("{id} has been removed"),
                    ));
                };
                Ok((record, editor.schema().map(|schema| schema.shape_of(record))))
            }
        }
    }

    fn locate(self, id: Id, at: Option<Position>, fault: Diagnostic) -> Diagnostic {
        if let Self::Editor(editor) = self {
            return editor.locate(id, at, fault);
        }
        match self.document().and_then(|document| document.get(id)) {
            Some(instance) => instance.locate_at(at, fault),
            None => fault,
        }
    }
}

/// One instance while it is being read.
pub(super) struct Frame<'f, 'de> {
    pub(super) source: Source<'f, 'de>,
    pub(super) record: Record<'de>,
    pub(super) entities: Option<Entities<'f>>,
    /// The name of the Rust type that it is read as.
    wanted: &'static str,
    /// The instance whose reference was followed to this one.
    user: Option<&'f Frame<'f, 'de>>,
    /// The length of all records that the caller's one call has reached by references.
    followed_bytes: &'f Cell<u64>,
    /// The parameter whose reading failed, if one did.
    pub(super) failed_at: Cell<Option<Position>>,
}

impl<'de> Frame<'_, 'de> {
    /// Follows a reference that stands `depth` levels deep, and lets `read` read its target.
    #[inline]
    pub(super) fn follow<T>(
        &self,
        id: Id,
        depth: Depth,
        read: impl FnOnce(InstanceReader<'_, 'de>) -> Outcome<T>,
    ) -> Outcome<T> {
        let wanted = type_name::<T>();
        let (record, shape) = self.admit(id, wanted)?;
        let entities = self.source.schema().zip(shape.as_deref());
        let frame = Frame {
            source: self.source,
            record,
            entities: entities.map(|(schema, shape)| Entities::new(schema, shape)),
            wanted,
            user: Some(self),
            followed_bytes: self.followed_bytes,
            failed_at: Cell::new(None),
        };
        read(InstanceReader::new(&frame, depth.deeper()?)).map_err(|it| frame.blame(it).into())
    }

    /// Looks up the target of a reference, unless reading it would never end or take too much.
    fn admit(&self, id: Id, wanted: &str) -> Outcome<(Record<'de>, Option<Cow<'_, Shape>>)> {
        // To meet an instance again as another type is no cycle: that type may go no further.
        let mut frames = std::iter::successors(Some(self), |frame| frame.user);
        if frames.any(|frame| frame.record.id() == id && frame.wanted == wanted) {
            let fault =
                Diagnostic::new(Code::REFERENCE_CYCLE, format!("the references lead back to {id}"));
            return Err(fault.with_hint("read one of them as an `Id`").into());
        }
        let (record, shape) = self.source.look_up(id)?;
        let followed = self.followed_bytes.get() + record.body_length() as u64;
        self.followed_bytes.set(followed);
        let allowed = self.source.document().map_or(0, |document| {
            document.limits().followed_bytes.saturating_add(4 * document.as_bytes().len() as u64)
        });
        if followed > allowed {
            let message =
                format!("shared instances are read again and again, beyond {allowed} bytes");
            let hint = "read references to them as `Id`s, or raise the `followed_bytes` limit";
            return Err(Diagnostic::new(Code::LIMIT_EXCEEDED, message).with_hint(hint).into());
        }
        Ok((record, shape))
    }

    /// Makes an error one about this instance, or adds this instance to the path of an inner one.
    #[cold]
    fn blame(&self, failure: Failure) -> Diagnostic {
        let id = self.record.id();
        let at = self.failed_at.get();
        self.source.locate(id, at, failure.0.into_diagnostic(id, self.place(at)))
    }

    /// Words for a parameter, or for the whole instance.
    fn place(&self, at: Option<Position>) -> String {
        let keywords = || self.record.parts().map(|part| part.keyword());
        let Some(at) = at else { return keywords().collect::<Vec<_>>().join("+") };
        match self.entities.and_then(|entities| entities.attribute_at(at)) {
            Some(attribute) => attribute.to_string(),
            None => format!(
                "parameter {} of {}",
                at.parameter,
                keywords().nth(at.part).unwrap_or_default()
            ),
        }
    }
}
