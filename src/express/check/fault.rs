//! What is wrong with a value. The words are found only for the faults that get listed.

use smallvec::SmallVec;

use crate::diagnostic::{MAX_CHECKED_NESTING, abridged};
use crate::express::domain::Domain;
use crate::express::model::{Model, Named, Underlying};
use crate::express::{Attribute, Population};
use crate::syntax::List;
use crate::syntax::view::Cursor;
use crate::{Code, Diagnostic, Value};

#[derive(Clone, Copy)]
pub(super) enum Problem {
    Unset,
    Star,
    NotAStar,
    WrongKind,
    IntegerForReal,
    /// With the length found.
    Width(usize),
    NotInEnumeration,
    WrongTarget,
    NotInSelect,
    NoKeyword,
    NeedlessKeyword,
    Size,
    /// With the indexes of two equal members.
    Repeat(usize, usize),
    TooDeep,
}

pub(super) struct Fault<'a>(Box<Details<'a>>);

struct Details<'a> {
    problem: Problem,
    wanted: Domain<Named>,
    found: Cursor<'a>,
    /// The way to the value through nested aggregates, innermost first.
    members: SmallVec<[usize; 2]>,
}

impl<'a> Fault<'a> {
    #[cold]
    pub(super) fn new(problem: Problem, wanted: &Domain<Named>, found: Cursor<'a>) -> Self {
        Self(Box::new(Details { problem, wanted: wanted.clone(), found, members: SmallVec::new() }))
    }

    #[cold]
    pub(super) fn in_member(mut self, index: usize) -> Self {
        self.0.members.push(index);
        self
    }

    pub(super) fn code(&self) -> Code {
        match self.0.problem {
            Problem::Unset => Code::MISSING_VALUE,
            Problem::Star => Code::MISPLACED_STAR,
            Problem::NotAStar => Code::MISSING_STAR,
            Problem::WrongKind => Code::WRONG_TYPE,
            Problem::IntegerForReal => Code::INTEGER_FOR_REAL,
            Problem::Width(_) => Code::WRONG_WIDTH,
            Problem::NotInEnumeration => Code::NOT_IN_ENUMERATION,
            Problem::WrongTarget => Code::WRONG_TARGET,
            Problem::NotInSelect => Code::NOT_IN_SELECT,
            Problem::NoKeyword | Problem::NeedlessKeyword => Code::TYPED_PARAMETER,
            Problem::Size => Code::AGGREGATE_SIZE,
            Problem::Repeat(..) => Code::DUPLICATE_MEMBER,
            Problem::TooDeep => Code::LIMIT_EXCEEDED,
        }
    }

    pub(super) fn into_diagnostic(
        self,
        attribute: Attribute<'_>,
        population: &Population<'_>,
    ) -> Diagnostic {
        let Details { problem, wanted, found, members } = &*self.0;
        let value = List::new(*found).get(0).unwrap_or(Value::Unset);
        let (domain, found) = (in_words(population.model, wanted), describe(population, value));
        let complaint = match *problem {
            Problem::NotAStar => format!("expected `*`, as the value is derived, found {found}"),
            Problem::Width(length) => {
                format!("expected {domain}, found {found} of length {length}")
            }
            Problem::NoKeyword => format!("expected {domain}, found {found} with no type keyword"),
            Problem::NeedlessKeyword => format!("expected {domain} with no keyword, found {found}"),
            Problem::Repeat(first, again) => {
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
        let way = members.iter().rev().take(8).map(|index| format!("member {index}: "));
        let message = format!("{attribute}: {}{complaint}", way.collect::<String>());
        let diagnostic = Diagnostic::new(self.code(), message);
        let hint = match problem {
            Problem::Star | Problem::NotAStar => {
                Some("editions of a schema differ in what they derive; is this the file's?".into())
            }
            _ => allowed(population.model, wanted),
        };
        hint.into_iter().fold(diagnostic, Diagnostic::with_hint)
    }
}

/// A domain, and for a defined type what it comes to.
fn in_words(model: &Model, domain: &Domain<Named>) -> String {
    let name = model.spell(domain);
    let &Domain::Named(Named::Type(id)) = domain else { return name };
    match model.underlying(id) {
        Underlying::Domain(underlying) => format!("{name} ({})", model.spell(underlying)),
        Underlying::Enumeration(_) => format!("the enumeration {name}"),
        Underlying::Select(_) => format!("the select {name}"),
    }
}

fn allowed(model: &Model, domain: &Domain<Named>) -> Option<String> {
    let &Domain::Named(Named::Type(id)) = domain else { return None };
    if let Underlying::Domain(_) = model.underlying(id) {
        return None;
    }
    let (name, choices) = (&model[id].name, abridged(model.choice_names(id)));
    Some(format!("{name} allows {}", if choices.is_empty() { "nothing" } else { &choices }))
}

fn describe(population: &Population<'_>, value: Value<'_>) -> String {
    if let Value::Reference(id) = value
        && let Some(target) = population.get(id).filter(|target| target.shape().is_known())
    {
        return format!("{id} ({})", population.model.describe(&target.shape().types));
    }
    value.describe()
}
