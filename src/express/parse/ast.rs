//! A schema as it is written, before any name is resolved.

use std::fmt;
use std::sync::Arc;

use crate::diagnostic::{Span, quoted};
use crate::express::declaration::{DeclarationKind, Extent};
use crate::express::domain::{Combination, Domain};
use crate::express::source::Key;

/// A name as the text spells it, and where it stands.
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

/// A name displays in quotes, ready for a message.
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
    /// Where each declaration and WHERE rule stands, nested ones included.
    pub(crate) extents: Vec<Extent>,
}

/// A `USE FROM` or `REFERENCE FROM` clause, which imports names from another schema.
#[derive(Debug)]
pub(crate) struct Interface {
    /// Whether it is `USE FROM`. Only then can other schemas import the names from this one in
    /// turn.
    pub(crate) is_use: bool,
    pub(crate) schema: Name,
    /// The names that it lists. If there are none, it imports the whole schema.
    pub(crate) imports: Vec<Import>,
}

/// One name in the list of an interface, with the new name that `AS` gives it.
#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) name: Name,
    pub(crate) alias: Option<Name>,
}

/// A declaration that an interface can import.
#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) name: Name,
    pub(crate) body: Body,
}

#[derive(Debug)]
pub(crate) enum Body {
    Entity(Entity),
    Type {
        underlying: Underlying,
        where_rules: Vec<Extent>,
    },
    /// A constant, with its value if that is an integer literal, and the offset of its name.
    Constant {
        value: Option<i64>,
        start: usize,
    },
    /// A function, a procedure or a global rule, with the offset of its keyword.
    Algorithm {
        kind: DeclarationKind,
        start: usize,
        where_rules: Vec<Extent>,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Entity {
    pub(crate) is_abstract: bool,
    /// The expression after `SUPERTYPE OF`.
    pub(crate) subtypes: Option<Combination<Name>>,
    /// The names after `SUBTYPE OF`.
    pub(crate) supertypes: Vec<Name>,
    pub(crate) attributes: Vec<Attribute>,
    pub(crate) unique_rules: Vec<UniqueRule>,
    pub(crate) where_rules: Vec<Extent>,
}

impl Entity {
    /// Returns the attributes in groups that were declared together, as in `a, b : REAL`.
    pub(crate) fn attribute_groups(&self) -> impl Iterator<Item = &[Attribute]> {
        self.attributes.chunk_by(|one, next| Arc::ptr_eq(&one.domain, &next.domain))
    }
}

/// The name of an attribute, perhaps with its entity, as in `SELF\entity.name`.
#[derive(Clone, Debug)]
pub(crate) struct AttributeName {
    pub(crate) entity: Option<Name>,
    pub(crate) name: Name,
}

#[derive(Debug)]
pub(crate) struct Attribute {
    /// The name in the declaration. It has an entity if it redeclares an inherited attribute.
    pub(crate) declared: AttributeName,
    /// The name after `RENAMED`.
    pub(crate) renamed: Option<Name>,
    pub(crate) role: Role,
    /// The type, of which the attributes in `a, b : REAL` share one copy.
    pub(crate) domain: Arc<Domain<Name>>,
}

/// The clause of its entity in which an attribute is declared.
#[derive(Debug)]
pub(crate) enum Role {
    Explicit {
        optional: bool,
    },
    /// `start` is the offset of the expression.
    Derived {
        start: usize,
    },
    Inverse {
        of: AttributeName,
    },
}

#[derive(Debug)]
pub(crate) struct UniqueRule {
    pub(crate) label: Option<Name>,
    pub(crate) attributes: Vec<AttributeName>,
}

/// The right-hand side of a `TYPE` declaration.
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
    /// Whether a select is marked `GENERIC_ENTITY`, so that extensions may add only entities.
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
