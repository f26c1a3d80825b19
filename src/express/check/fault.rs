//! What is wrong with a value, and the words for it. A file may have millions of faults, so only
//! those that get listed are turned into diagnostics.

use smallvec::SmallVec;

use super::targets::Targets;
use crate::diagnostic::{MAX_CHECKED_NESTING, abridged};
use crate::express::Attribute;
use crate::express::domain::Domain;
use crate::express::model::{Model, Named, Underlying};
use crate::syntax::List;
use crate::syntax::view::Cursor;
use crate::{Code, Diagnostic, Value};

/// The ways in which a value can fail to suit its domain.
#[derive(Clone, Copy)]
pub(super) enum Problem {
    /// A mandatory value is `$`.
    Unset,
    /// The value is `*`, but the attribute is not derived.
    MisplacedStar,
    /// The attribute is derived, but the value is not `*`.
    MissingStar,
    WrongKind,
    IntegerForReal,
    /// A string or binary has this length, which its type does not allow.
    Width(usize),
    NotInEnumeration,
    /// A reference leads to an instance of the wrong entity.
    WrongTarget,
    NotInSelect,
    /// The value of a select is not written as a typed parameter.
    NoKeyword,
    /// The value is a typed parameter, but the attribute is no select.
    NeedlessKeyword,
    /// An aggregate has too few or too many members.
    Size,
    /// The members at these two positions are equal, but must differ.
    Duplicate {
        first: usize,
        again: usize,
    },
    TooDeep,
}

/// A problem with the value at which it was found. It is boxed so that the result of checking a
/// valid value fits in a register.
pub(super) struct Fault<'a>(Box<Details<'a>>);

struct Details<'a> {
    problem: Problem,
    wanted: Domain<Named>,
    /// A cursor at the start of the value.
    found: Cursor<'a>,
    /// The value's position in each aggregate that encloses it, innermost first.
    members: SmallVec<[usize; 2]>,
}

impl<'a> Fault<'a> {
    #[cold]
    pub(super) fn new(problem: Problem, wanted: &Domain<Named>, found: Cursor<'a>) -> Self {
        Self(Box::new(Details { problem, wanted: wanted.clone(), found, members: SmallVec::new() }))
    }

    /// Notes that the fault lies in the member at this position of an enclosing aggregate.
    #[cold]
    pub(super) fn in_member(mut self, position: usize) -> Self {
        self.0.members.push(position);
        self
    }

    /// Returns the value that is at fault.
    pub(super) fn value(&self) -> Value<'a> {
        List::new(self.0.found).get(0).unwrap_or(Value::Unset)
    }

    /// Returns whether the value has no meaning as one of its attribute. A missing one means `?`, and
    /// one of the wrong size is still what it is.
    pub(super) fn spoils_value(&self) -> bool {
        use Problem::{Duplicate, IntegerForReal, Size, Unset, Width};
        !matches!(self.0.problem, Unset | IntegerForReal | Width(_) | Size | Duplicate { .. })
    }

    /// Returns whether the value needs the keyword of a type around it.
    pub(super) fn lacks_keyword(&self) -> bool {
        matches!(self.0.problem, Problem::NoKeyword)
    }

    pub(super) fn code(&self) -> Code {
        match self.0.problem {
            Problem::Unset => Code::MISSING_VALUE,
            Problem::MisplacedStar => Code::MISPLACED_STAR,
            Problem::MissingStar => Code::MISSING_STAR,
            Problem::WrongKind => Code::WRONG_TYPE,
            Problem::IntegerForReal => Code::INTEGER_FOR_REAL,
            Problem::Width(_) => Code::WRONG_WIDTH,
            Problem::NotInEnumeration => Code::NOT_IN_ENUMERATION,
            Problem::WrongTarget => Code::WRONG_TARGET,
            Problem::NotInSelect => Code::NOT_IN_SELECT,
            Problem::NoKeyword | Problem::NeedlessKeyword => Code::TYPED_PARAMETER,
            Problem::Size => Code::AGGREGATE_SIZE,
            Problem::Duplicate { .. } => Code::DUPLICATE_MEMBER,
            Problem::TooDeep => Code::LIMIT_EXCEEDED,
        }
    }

    pub(super) fn into_diagnostic(
        self,
        attribute: Attribute<'_>,
        targets: &impl Targets,
    ) -> Diagnostic {
        let Details { problem, wanted, members, .. } = &*self.0;
        let value = self.value();
        let domain = in_words(targets.model(), wanted);
        let found = describe(targets, value);
        let complaint = match *problem {
            Problem::MissingStar => format!("expected `*`, as the value is derived, found {found}"),
            Problem::Width(length) => {
                format!("expected {domain}, found {found} of length {length}")
            }
            Problem::NoKeyword => format!("expected {domain}, found {found} with no type keyword"),
            Problem::NeedlessKeyword => format!("expected {domain} with no keyword, found {found}"),
            Problem::Duplicate { first, again } => {
                let member = match value {
                    Value::List(list) => list.get(again).unwrap_or(value),
                    _ => value,
                };
                let member = member.describe();
                format!(
                    "expected {domain}, found {member} as both member {first} and member {again}"
                )
            }
            Problem::TooDeep => {
                format!("values are checked only {MAX_CHECKED_NESTING} levels deep")
            }
            _ => format!("expected {domain}, found {found}"),
        };
        let prefix = members.iter().rev().take(8).map(|position| format!("member {position}: "));
        let message = format!("{attribute}: {}{complaint}", prefix.collect::<String>());
        let diagnostic = Diagnostic::new(self.code(), message);
        let hint = match problem {
            Problem::MisplacedStar | Problem::MissingStar => {
                Some("editions of a schema differ in what they derive; is this the file's?".into())
            }
            _ => list_choices(targets.model(), wanted),
        };
        match hint {
            Some(hint) => diagnostic.with_hint(hint),
            None => diagnostic,
        }
    }
}

/// Describes a domain for a message. For a defined type, it adds what the type is defined as.
fn in_words(model: &Model, domain: &Domain<Named>) -> String {
    let name = model.spell(domain);
    let &Domain::Named(Named::Type(id)) = domain else { return name };
    match model.underlying(id) {
        Underlying::Domain(underlying) => format!("{name} ({})", model.spell(underlying)),
        Underlying::Enumeration(_) => format!("the enumeration {name}"),
        Underlying::Select(_) => format!("the select {name}"),
    }
}

/// Returns a hint that lists what a select or an enumeration allows.
fn list_choices(model: &Model, domain: &Domain<Named>) -> Option<String> {
    let &Domain::Named(Named::Type(id)) = domain else { return None };
    if let Underlying::Domain(_) = model.underlying(id) {
        return None;
    }
    let name = &model[id].name;
    let choices = abridged(model.choice_names(id));
    Some(format!("{name} allows {}", if choices.is_empty() { "nothing" } else { &choices }))
}

/// Describes a value for a message. For a reference, it adds the entities of the target.
fn describe(targets: &impl Targets, value: Value<'_>) -> String {
    if let Value::Reference(id) = value
        && let Some(target) = targets.shape_of(id).filter(|target| target.is_known())
    {
        return format!("{id} ({})", targets.model().name_leaves(&target.entities));
    }
    value.describe()
}
