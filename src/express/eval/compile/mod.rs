//! Compiles the expressions and algorithms of a resolved schema into a [`Program`].
//!
//! Nothing fails here. A fault becomes a warning and a [`Term::Fault`], which stops only the
//! evaluations that reach it.

mod names;
mod statements;
mod terms;
mod types;
mod visited;

use std::ops::Range;
use std::rc::Rc;

use foldhash::{HashMap, HashSet};

use self::names::{Frame, Signature};
use self::types::Type;
use super::program::{Action, Declared, Formula, GlobalRule, Program, Routine, Rule, Tag, Term};
use super::symbols::{Symbol, Symbols};
use super::type_names::TypeNames;
use crate::diagnostic::{Depth, Span};
use crate::express::declaration::{DeclarationKind, Extent};
use crate::express::domain::{Bound, Domain};
use crate::express::model::{AttributeId, EntityId, Model, Named, TypeId, Underlying};
use crate::express::parse;
use crate::express::parse::ast::{self, Body};
use crate::express::parse::code::{Algorithm, Expression};
use crate::express::resolve::{ItemId, Scopes, UnitId};
use crate::express::schema_set::Resolved;
use crate::express::source::{Key, Source};
use crate::{Code, Error};

struct Compiler<'a> {
    model: &'a Model,
    resolved: &'a Resolved,
    scopes: Scopes<'a>,
    program: Program,
    /// The functions and procedures that have been met, or else why one cannot be parsed.
    routines: HashMap<ItemId, Result<Signature, Box<str>>>,
    /// Those of them that are still to be compiled.
    pending: Vec<(UnitId, usize, Rc<Algorithm>)>,
    /// The position in the program of each constant that has been met, and its type.
    constants: HashMap<ItemId, (usize, Type)>,
    /// The enumeration that has each item, or no tag if several have it.
    enumeration_items: HashMap<Key, Tag>,
    /// The name of every attribute of every schema that takes part.
    attribute_names: HashSet<Key>,
    context: Context,
    /// How many terms so far may take long to evaluate.
    slow_terms: usize,
    depth: Depth,
}

/// Where the code stands that is being compiled.
#[derive(Default)]
struct Context {
    unit: UnitId,
    /// The entity whose attributes are in scope.
    entity: Option<EntityId>,
    /// The formula or the routine, last, and the routines around it.
    frames: Vec<Frame>,
    /// Whether this is a WHERE rule, outside the conditions of its queries.
    shows_values: bool,
    is_in_loop: bool,
    /// While a bound is compiled from a text of its own, the place to report its faults at.
    bound_span: Option<Span>,
}

impl Program {
    pub(in crate::express) fn compile(resolved: &Resolved) -> Self {
        let mut compiler = Compiler::new(resolved);
        for (unit, parsed) in resolved.units.iter().enumerate() {
            for position in 0..parsed.schema.items.len() {
                compiler.item(ItemId { unit, position });
            }
        }
        while let Some((unit, id, algorithm)) = compiler.pending.pop() {
            compiler.context = Context { unit, ..Context::default() };
            compiler.routine(id, &algorithm, |_| {});
        }
        let mut program = compiler.program;
        let names = resolved.model.attributes.iter().map(|it| it.name.to_ascii_uppercase());
        program.attribute_names = names.map(|name| program.symbols.find(&name)).collect();
        program.faults.sort_by(|a, b| {
            (a.file(), a.line(), a.column()).cmp(&(b.file(), b.line(), b.column()))
        });
        program.faults.dedup();
        program
    }
}

impl<'a> Compiler<'a> {
    fn new(resolved: &'a Resolved) -> Self {
        let model = &resolved.model;
        let mut symbols = Symbols::default();
        let type_names = TypeNames::new(resolved, &mut symbols);
        let mut enumeration_items = HashMap::default();
        for (row, defined) in model.types.iter().enumerate() {
            if let Underlying::Enumeration(items) = &defined.underlying {
                for item in items {
                    let entry = enumeration_items.entry(Key::new(&**item));
                    entry.and_modify(|tag| *tag = Tag::NONE).or_insert(Tag::of(TypeId(row)));
                }
            }
        }
        let mut attribute_names = HashSet::default();
        for item in resolved.units.iter().flat_map(|unit| &unit.schema.items) {
            if let Body::Entity(entity) = &item.body {
                let names = entity
                    .attributes
                    .iter()
                    .map(|it| it.renamed.as_ref().unwrap_or(&it.declared.name));
                attribute_names.extend(names.map(ast::Name::key));
            }
        }
        let program = Program {
            symbols,
            type_names,
            attribute_names: Vec::new(),
            routines: Vec::new(),
            constants: Vec::new(),
            derivations: HashMap::default(),
            rules: Vec::new(),
            entity_rules: vec![0..0; model.entities.len()],
            type_rules: vec![0..0; model.types.len()],
            global_rules: Vec::new(),
            bounds: HashMap::default(),
            types_have_computed_bounds: false,
            faults: Vec::new(),
        };
        Self {
            model,
            resolved,
            scopes: Scopes::new(&resolved.units).expect("these units have been resolved before"),
            program,
            routines: HashMap::default(),
            pending: Vec::new(),
            constants: HashMap::default(),
            enumeration_items,
            attribute_names,
            context: Context::default(),
            slow_terms: 0,
            depth: Depth::TOP,
        }
    }

    /// Compiles a declaration if it belongs to the schema. The functions and constants of an
    /// interfaced schema are compiled when something uses them.
    fn item(&mut self, id: ItemId) {
        self.context = Context { unit: id.unit, ..Context::default() };
        let item = self.scopes.item(id);
        let is_own = id.unit < self.resolved.roots;
        match (&item.body, self.resolved.rows.get(&id)) {
            (Body::Entity(body), Some(&Named::Entity(entity))) => self.entity(entity, body),
            (Body::Type { where_rules, .. }, Some(&Named::Type(defined))) => {
                let domain = Domain::Named(Named::Type(defined));
                self.context.frames.push(Frame::with_self(Type::of(self.model, &domain)));
                self.bounds(&domain, None, item.name.span);
                self.program.type_rules[defined.0] =
                    self.rules(&self.model[defined].name, where_rules);
            }
            (&Body::Algorithm { kind: DeclarationKind::Rule, start, ref where_rules }, _) => {
                self.global_rule(&item.name, start, where_rules, is_own);
            }
            (&Body::Algorithm { start, .. }, _) if is_own => {
                // A fault has been reported, and matters only to a caller.
                let _ = self.signature(id, start);
            }
            (&Body::Constant { start, .. }, _) if is_own => {
                self.constant(id, start);
            }
            _ => {}
        }
    }

    fn entity(&mut self, entity: EntityId, body: &ast::Entity) {
        let model = self.model;
        self.context.entity = Some(entity);
        self.context.frames.push(Frame::with_self(Type::Entity(entity)));
        for (attribute, &id) in body.attributes.iter().zip(&model[entity].attributes) {
            let span = attribute.declared.name.span;
            match attribute.role {
                ast::Role::Derived { start } => {
                    let term = self.parsed_term(parse::expression_at(self.source(), start));
                    let declared = self.declared(&model[id].domain, span);
                    let formula = self.formula(term, declared);
                    self.program.derivations.insert(id, formula);
                }
                _ => self.bounds(&model[id].domain, Some(id), span),
            }
        }
        self.program.entity_rules[entity.0] = self.rules(&model[entity].name, &body.where_rules);
    }

    /// Compiles those bounds and widths of an attribute or a type that are expressions.
    fn bounds(&mut self, domain: &Domain<Named>, attribute: Option<AttributeId>, span: Span) {
        for bound in self.model.bounds_in(domain) {
            if let Bound::Unevaluated(text) = bound
                && let Some(term) = self.bound(bound, span)
            {
                let formula = self.formula(term, Declared::default());
                self.program.bounds.insert((attribute, (**text).into()), formula);
                self.program.types_have_computed_bounds |= attribute.is_none();
            }
        }
    }

    fn rules(&mut self, owner: &str, extents: &[Extent]) -> Range<usize> {
        let first = self.program.rules.len();
        for (extent, number) in extents.iter().zip(1..) {
            self.context.shows_values = true;
            let term =
                self.parsed_term(parse::expression_at(self.source(), extent.span.range().start));
            self.context.shows_values = false;
            let formula = self.formula(term, Declared::default());
            self.add_rule(owner, extent, number, formula);
        }
        first..self.program.rules.len()
    }

    fn add_rule(&mut self, owner: &str, extent: &Extent, number: usize, formula: Formula) {
        let label = extent.name.as_deref().map_or_else(|| number.to_string(), str::to_owned);
        let text = self.text_of(extent.span, 400);
        self.program.rules.push(Rule { name: format!("{owner}.{label}").into(), text, formula });
    }

    /// Compiles a global rule. That of an interfaced schema counts only if all its entities do.
    fn global_rule(&mut self, name: &ast::Name, start: usize, extents: &[Extent], is_own: bool) {
        let first = self.program.rules.len();
        let routine = self.program.routines.len();
        match parse::algorithm_at(self.source(), start) {
            Ok(algorithm) => {
                if !is_own && !algorithm.populations.iter().all(|name| self.named(name).is_some()) {
                    return;
                }
                self.program.routines.push(Routine::default());
                self.routine(routine, &algorithm, |compiler| {
                    compiler.rules(&name.text, extents);
                });
            }
            Err(error) => {
                let body = vec![Action::Return(self.syntax_fault(&error))];
                self.program.routines.push(Routine { body, ..Routine::default() });
                for (extent, number) in extents.iter().zip(1..) {
                    self.add_rule(&name.text, extent, number, Formula::indeterminate());
                }
            }
        }
        self.program
            .global_rules
            .push(GlobalRule { routine, rules: first..self.program.rules.len() });
    }

    /// Returns the position in the program of a constant, and its type.
    fn constant(&mut self, id: ItemId, start: usize) -> (usize, Type) {
        if let Some(known) = self.constants.get(&id) {
            return known.clone();
        }
        let position = self.program.constants.len();
        self.program.constants.push(Formula::indeterminate());
        // A constant that is defined by itself finds this entry, and fails when it is evaluated.
        self.constants.insert(id, (position, Type::Unknown));
        self.program.constants[position].term = Term::Constant(position);

        let own = Context {
            unit: id.unit,
            frames: vec![Frame::with_self(Type::Unknown)],
            ..Context::default()
        };
        let outer = std::mem::replace(&mut self.context, own);
        let (term, declared, of_type) = match parse::constant_at(self.source(), start) {
            Ok(constant) => {
                let domain = self.domain(&constant.domain);
                let term = constant.value.map_or(Term::Indeterminate, |value| self.term(&value));
                (
                    term,
                    self.declared(&domain, constant.names[0].span),
                    Type::of(self.model, &domain),
                )
            }
            Err(error) => (self.syntax_fault(&error), Declared::default(), Type::Unknown),
        };
        self.program.constants[position] = self.formula(term, declared);
        self.context = outer;
        self.constants.insert(id, (position, of_type.clone()));
        (position, of_type)
    }

    fn parsed_term(&mut self, parsed: crate::Result<Expression>) -> Term {
        match parsed {
            Ok(expression) => self.shown(&expression).0,
            Err(error) => self.syntax_fault(&error),
        }
    }

    fn formula(&mut self, term: Term, declared: Declared) -> Formula {
        Formula { term, declared, variables: self.frame().variables }
    }

    fn source(&self) -> &'a Source {
        &self.resolved.units[self.context.unit].home.source
    }

    fn intern_name(&mut self, name: &str) -> Symbol {
        self.program.symbols.intern(&name.to_ascii_uppercase())
    }

    /// Returns some text of the schema on one line, cut to about `most` bytes. The name of the
    /// schema is left out of qualified names, since it may be longer than all the rest.
    fn text_of(&self, span: Span, most: usize) -> Box<str> {
        let text = &self.source().text[span.range()];
        let schema = self.resolved.units[self.context.unit].home.name.as_bytes();
        let mut line = Vec::new();
        let mut rest = text;
        while let [byte, after @ ..] = rest {
            rest = after;
            if line.len() >= most {
                line.extend_from_slice(b"...");
                break;
            } else if !byte.is_ascii_whitespace() {
                line.push(*byte);
            } else if line.last() != Some(&b' ') {
                line.push(b' ');
            }
            let is_qualified = || {
                rest.get(schema.len()) == Some(&b'.')
                    && rest[..schema.len()].eq_ignore_ascii_case(schema)
            };
            if *byte == b'\'' && schema.len() > 20 && is_qualified() {
                line.extend_from_slice(b"..");
                rest = &rest[schema.len()..];
            }
        }
        String::from_utf8_lossy(&line).into()
    }

    /// Reports a fault of the schema, and returns the term that stands for it.
    fn fault(&mut self, span: Span, message: &str) -> Term {
        let span = self.context.bound_span.unwrap_or(span);
        let warning = self.source().diagnostic(Code::BAD_EXPRESSION, span, message);
        let line = warning.line().unwrap_or_default();
        self.program.faults.push(warning);
        let schema = &self.resolved.units[self.context.unit].home.name;
        Term::Fault(format!("line {line} of the schema {schema} is wrong: {message}").into())
    }

    fn syntax_fault(&mut self, error: &Error) -> Term {
        let fault = error.diagnostic().expect("the parser does no I/O");
        self.fault(fault.span().unwrap_or_else(|| (0..0).into()), fault.message())
    }
}

impl Formula {
    fn indeterminate() -> Self {
        Self { term: Term::Indeterminate, variables: 1, declared: Declared::default() }
    }
}
