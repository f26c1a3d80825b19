//! Finding entities and reading their attributes, with or without a schema.

use std::borrow::Cow;

use super::file_set::FileSet;
use crate::Result;
use crate::diagnostic::{Diagnostics, Id};
use crate::document::lists::Node;
use crate::document::{Document, Instance};
use crate::express::{Entity, Schema};
use crate::syntax::{ExternalName, FromValue, Value};

/// Where the value of an attribute stands.
#[derive(Clone, Copy, Debug)]
pub(super) struct Attribute {
    /// The entity that declares the attribute, which is its part in a complex instance.
    pub(super) entity: &'static str,
    /// How many inherited parameters come before that entity's own in a simple instance.
    pub(super) inherited: usize,
    /// The position among the entity's own parameters.
    pub(super) position: usize,
}

/// A document that is being read for its meaning, and what else is known about it.
#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    pub(super) document: &'a Document<'a>,
    pub(super) schema: Option<&'a Schema>,
    /// The files that its external references lead to, if they have been opened.
    pub(super) files: Option<&'a FileSet>,
}

impl<'a> Source<'a> {
    pub(super) fn new(document: &'a Document<'a>, schema: Option<&'a Schema>) -> Self {
        Self { document, schema, files: None }
    }

    /// Returns the instances of any of these entities, each once and in file order. With a schema,
    /// those of their subtypes count too.
    pub(super) fn instances_of(self, keywords: &[&str]) -> Vec<Instance<'a>> {
        let mut names = keywords.to_vec();
        if let Some(schema) = self.schema {
            let wanted: Vec<_> = keywords.iter().filter_map(|it| schema.entity(it).ok()).collect();
            let subtypes = schema.entities().filter(|it| wanted.iter().any(|&top| it.is_a(top)));
            names.extend(subtypes.map(Entity::name));
        }
        let mut found: Vec<_> =
            names.iter().flat_map(|it| self.document.instances_of(it)).collect();
        if names.len() > 1 {
            found.sort_by_key(|instance| instance.index());
            found.dedup();
        }
        found
    }

    /// Whether an instance is of this entity, or with a schema of one of its subtypes.
    pub(super) fn is(self, instance: Instance<'_>, keyword: &str) -> bool {
        let is_subtype = || Some(self.entity_of(instance)?.is_a(self.entity(keyword)?));
        instance.is(keyword) || is_subtype().unwrap_or(false)
    }

    /// Reads an attribute from an instance of its entity or of any subtype.
    pub(super) fn get<T: FromValue<'a, &'a Document<'a>>>(
        self,
        instance: Instance<'a>,
        attribute: Attribute,
    ) -> Result<T> {
        match instance.is_complex().then(|| instance.part(attribute.entity)).flatten() {
            Some(part) => part.get(attribute.position),
            None => instance.get(self.inherited(instance, attribute) + attribute.position),
        }
    }

    /// Reads an attribute and those that follow it in one pass. Missing ones count as unset.
    #[inline]
    pub(super) fn values<const N: usize>(
        self,
        instance: Instance<'a>,
        first: Attribute,
    ) -> [Value<'a>; N] {
        let (params, start) = match instance.is_complex() {
            true => (instance.part(first.entity).map(|part| part.params()), 0),
            false => (instance.params(), self.inherited(instance, first)),
        };
        let mut values = params.into_iter().flatten().skip(start + first.position);
        std::array::from_fn(|_| values.next().unwrap_or(Value::Unset))
    }

    /// Follows a reference, into another file if it leads to one that is open.
    pub(super) fn follow(
        self,
        instance: Instance<'a>,
        attribute: Attribute,
    ) -> Result<Instance<'a>> {
        let id: Id = self.get(instance, attribute)?;
        let document = instance.document();
        match document.get(id).or_else(|| self.files?.external_instance(document, id)) {
            Some(target) => Ok(target),
            // This fails, with an error that says where the reference leads.
            None => self.get(instance, attribute),
        }
    }

    /// Returns the text of an attribute, or nothing if it has none.
    pub(super) fn text(self, instance: Instance<'a>, attribute: Attribute) -> Cow<'a, str> {
        let [value] = self.values(instance, attribute);
        text(value)
    }

    /// Returns the instances that an attribute refers to, alone or in a list.
    pub(super) fn targets(self, instance: Instance<'a>, attribute: Attribute) -> Targets<'a> {
        let [value] = self.values(instance, attribute);
        targets_in(instance.document(), value)
    }

    fn entity(self, keyword: &str) -> Option<Entity<'a>> {
        self.schema?.entity(keyword).ok()
    }

    fn entity_of(self, instance: Instance<'_>) -> Option<Entity<'a>> {
        self.entity(instance.document().short_names().long(instance.keyword()?))
    }

    /// Returns how many parameters of a simple instance come before those of the attribute's
    /// entity. Only a schema knows if a subtype with several supertypes has more than usual.
    #[inline]
    fn inherited(self, instance: Instance<'_>, attribute: Attribute) -> usize {
        let by_schema = || {
            let declaring = self.entity(attribute.entity)?;
            self.entity_of(instance)?
                .parameters()
                .position(|it| it.original().entity() == declaring)
        };
        self.schema.and_then(|_| by_schema()).unwrap_or(attribute.inherited)
    }
}

/// The instances that one parameter refers to.
pub(super) type Targets<'a> = smallvec::SmallVec<[Instance<'a>; 2]>;

/// Returns the instances that a parameter of a simple instance refers to, alone or in a list.
pub(super) fn targets(instance: Instance<'_>, index: usize) -> Targets<'_> {
    targets_in(instance.document(), parameter(instance, index))
}

/// Returns the instance that a parameter of a simple instance refers to, if there is one.
pub(super) fn target(instance: Instance<'_>, index: usize) -> Option<Instance<'_>> {
    match parameter(instance, index) {
        Value::Reference(id) => instance.document().get(id),
        _ => None,
    }
}

/// Returns a parameter of a simple instance. One that is missing counts as unset.
pub(super) fn parameter(instance: Instance<'_>, index: usize) -> Value<'_> {
    instance.params().and_then(|params| params.get(index)).unwrap_or(Value::Unset)
}

/// References that lead to no instance of the document are left out.
pub(super) fn targets_in<'a>(document: &'a Document<'a>, value: Value<'a>) -> Targets<'a> {
    match value.untyped() {
        Value::Reference(id) => document.get(id).into_iter().collect(),
        Value::List(list) => list.references().filter_map(|id| document.get(id)).collect(),
        _ => Targets::new(),
    }
}

/// Returns the characters of a string, and nothing for any other value.
pub(super) fn text(value: Value<'_>) -> Cow<'_, str> {
    match value.untyped() {
        Value::String(text) => text.decode(),
        _ => Cow::Borrowed(""),
    }
}

pub(super) fn is_blank(text: &str) -> bool {
    text.trim_start().is_empty()
}

/// Returns the index of an instance, as graphs and tables store it.
pub(super) fn node(instance: Instance<'_>) -> Node {
    instance.index() as Node
}

/// Reports each reference of an instance that leads nowhere, and returns whether there is one.
/// Readers pass over such references, so they call this on what they depend on.
pub(super) fn report_dangling(user: Instance<'_>, faults: &mut Diagnostics) -> bool {
    let document = user.document();
    let dangles = |&id: &Id| document.index_of(id).is_none() && document.external_uri(id).is_none();
    let mut has_any = false;
    for id in user.references().filter(dangles) {
        user.report_undefined(ExternalName::Entity(id), faults);
        has_any = true;
    }
    has_any
}
