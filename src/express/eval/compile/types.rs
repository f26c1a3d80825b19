//! What the compiler takes from declared types.

use std::rc::Rc;

use super::Compiler;
use crate::diagnostic::Span;
use crate::express::domain::{Aggregate, Bound, Domain};
use crate::express::eval::program::{Declared, DeclaredAggregate, Tag, Term};
use crate::express::model::{EntityId, Model, Named, Underlying};
use crate::express::parse::{self, ast::Name};
use crate::express::source::Source;

/// As much of an expression's type as it takes to tell which attribute a name means, and
/// whether a value of the wrong kind is to be expected.
#[derive(Clone)]
pub(super) enum Type {
    Unknown,
    Entity(EntityId),
    /// A select, whose value may be of any kind.
    Select,
    Aggregate(Rc<Type>),
}

impl Type {
    pub(super) fn of(model: &Model, domain: &Domain<Named>) -> Self {
        let (depth, innermost) = model.levels(domain).enumerate().last().unwrap_or((0, domain));
        let innermost = match *innermost {
            Domain::Named(Named::Entity(entity)) => Self::Entity(entity),
            Domain::Named(Named::Type(id))
                if matches!(model.underlying(id), Underlying::Select(_)) =>
            {
                Self::Select
            }
            _ => return Self::Unknown,
        };
        (0..depth).fold(innermost, |element, _| element.many())
    }

    pub(super) fn many(self) -> Self {
        Self::Aggregate(Rc::new(self))
    }

    /// Makes a term of this type ready for an operation on aggregates. If a select holds something
    /// else, the result is indeterminate, and the schema is not at fault.
    pub(super) fn as_aggregate(&self, term: Term) -> Term {
        if matches!(self, Self::Select) { Term::IfAggregate(Box::new(term)) } else { term }
    }

    pub(super) fn element(&self) -> Self {
        match self {
            Self::Aggregate(element) => (**element).clone(),
            _ => Self::Unknown,
        }
    }
}

impl Compiler<'_> {
    /// Resolves the type of a variable. One that is not part of the model says nothing of values.
    pub(super) fn domain(&mut self, domain: &Domain<Name>) -> Domain<Named> {
        match domain {
            Domain::Named(name) => {
                if !self.is_declared(name) {
                    self.fault(name.span, &format!("{name} is not declared"));
                }
                self.named(name).map_or(Domain::Generic, Domain::Named)
            }
            Domain::Aggregate(aggregate) => Domain::Aggregate(Box::new(Aggregate {
                kind: aggregate.kind,
                bounds: aggregate.bounds.clone(),
                optional_elements: aggregate.optional_elements,
                unique_elements: aggregate.unique_elements,
                element: self.domain(&aggregate.element),
            })),
            _ => Domain::Generic,
        }
    }

    /// Compiles what an assignment to this domain does. `span` is the place for faults in bounds.
    pub(super) fn declared(&mut self, domain: &Domain<Named>, span: Span) -> Declared {
        let model = self.model;
        let mut levels = Vec::new();
        let mut tag = Tag::of_domain(model, domain);
        for level in model.levels(domain) {
            let Domain::Aggregate(aggregate) = level else { break };
            let bounds = aggregate
                .bounds
                .as_ref()
                .map(|it| it.each_ref().map(|bound| self.bound(bound, span)));
            levels.push((tag, aggregate.kind, bounds.unwrap_or_default()));
            tag = Tag::of_domain(model, &aggregate.element);
        }
        let mut declared = Declared { tag, aggregate: None };
        for (tag, kind, bounds) in levels.into_iter().rev() {
            let aggregate = DeclaredAggregate { kind, bounds, element: declared };
            declared = Declared { tag, aggregate: Some(Box::new(aggregate)) };
        }
        declared
    }

    /// Compiles a bound, unless it is `?`.
    pub(super) fn bound(&mut self, bound: &Bound, span: Span) -> Option<Term> {
        let text = match bound {
            Bound::Literal(value) => return Some(Term::Integer(*value)),
            Bound::Unevaluated(text) if &**text == "?" => return None,
            Bound::Unevaluated(text) => Source::new(text.as_bytes().to_vec(), None),
        };
        let outer = self.context.bound_span.replace(span);
        let term = self.parsed_term(parse::expression_at(&text, 0));
        self.context.bound_span = outer;
        Some(term)
    }
}
