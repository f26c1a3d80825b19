//! A schema as it is written, before any name is resolved.

use std::fmt;
use std::sync::Arc;

use crate::diagnostic::{Span, quoted};
use crate::express::DeclarationKind;
use crate::express::domain::{Combination, Domain};
use crate::express::source::Key;

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Box<str>,
    pub(crate) span: Span,
}

impl Name {
    pub(crate) fn key(&self) -> Key {
        Key::new(&*self.text)
    }
}

/// As a message quotes it.
impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&quoted(&*self.text))
    }
}

#[derive(Debug)]
pub(crate) struct Schema {
    pub(crate) name: Name,
    pub(crate) interfaces: Vec<Interface>,
    pub(crate) items: Vec<Item>,
    pub(crate) constraints: Vec<SubtypeConstraint>,
    /// Every declaration and WHERE rule, nested ones included.
    pub(crate) outline: Vec<Extent>,
}

/// Where a declaration or a WHERE rule stands in the text.
#[derive(Clone, Debug)]
pub(crate) struct Extent {
    pub(crate) kind: DeclarationKind,
    pub(crate) name: Option<Box<str>>,
    pub(crate) span: Span,
}

/// `USE FROM` or `REFERENCE FROM`.
#[derive(Debug)]
pub(crate) struct Interface {
    /// What a schema uses, other schemas can take from it in turn.
    pub(crate) is_use: bool,
    pub(crate) schema: Name,
    /// Empty if the whole schema is meant.
    pub(crate) imports: Vec<Import>,
}

#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) name: Name,
    pub(crate) alias: Option<Name>,
}

/// A declaration that an interface can name.
#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) name: Name,
    pub(crate) body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    Entity(Entity),
    Type(Underlying),
    /// With its value, if that is an integer literal.
    Constant(Option<i64>),
    Algorithm,
}

#[derive(Debug, Default)]
pub(crate) struct Entity {
    pub(crate) is_abstract: bool,
    pub(crate) subtypes: Option<Combination<Name>>,
    pub(crate) supertypes: Vec<Name>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) unique_rules: Vec<UniqueRule>,
    pub(crate) where_rules: Vec<Extent>,
}

impl Entity {
    /// The attributes, in runs that share one domain.
    pub(crate) fn attribute_groups(&self) -> impl Iterator<Item = &[Attribute]> {
        self.attributes.chunk_by(|one, next| Arc::ptr_eq(&one.domain, &next.domain))
    }
}

/// `name`, or `SELF\entity.name`.
#[derive(Clone, Debug)]
pub(crate) struct AttributeName {
    pub(crate) entity: Option<Name>,
    pub(crate) name: Name,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    /// Qualified if it redeclares an inherited attribute.
    pub(crate) declared: AttributeName,
    pub(crate) renamed: Option<Name>,
    pub(crate) role: Role,
    /// Shared by the attributes of `a, b : REAL`.
    pub(crate) domain: Arc<Domain<Name>>,
}

#[derive(Debug)]
pub(crate) enum Role {
    Explicit { optional: bool },
    Derived,
    Inverse { of: AttributeName },
}

#[derive(Debug)]
pub(crate) struct UniqueRule {
    pub(crate) label: Option<Name>,
    pub(crate) attributes: Vec<AttributeName>,
}

#[derive(Debug)]
pub(crate) enum Underlying {
    Domain(Domain<Name>),
    Enumeration(Choices),
    Select(Choices),
}

/// The items of an enumeration or a select.
#[derive(Debug)]
pub(crate) struct Choices {
    pub(crate) extensible: bool,
    /// `GENERIC_ENTITY`
    pub(crate) entities_only: bool,
    pub(crate) based_on: Option<Name>,
    pub(crate) items: Vec<Name>,
}

#[derive(Debug)]
pub(crate) struct SubtypeConstraint {
    pub(crate) supertype: Name,
    pub(crate) is_abstract: bool,
    pub(crate) total_over: Vec<Name>,
    pub(crate) subtypes: Option<Combination<Name>>,
}
