//! What a name in an expression means, from the innermost scope outwards.

use std::rc::Rc;

use foldhash::HashSet;

use super::types::Type;
use super::{Compiler, Context};
use crate::express::declaration::DeclarationKind;
use crate::express::domain::Domain;
use crate::express::eval::program::{AttributeName, Declared, Place, Routine, Tag, Term, Variable};
use crate::express::model::{EntityId, Lookup, Named, Role, Underlying};
use crate::express::parse;
use crate::express::parse::ast::{self, Body, Name};
use crate::express::parse::code::Algorithm;
use crate::express::resolve::ItemId;
use crate::express::source::Key;
use crate::syntax::Logical;

/// The names that one formula or routine declares.
#[derive(Default)]
pub(super) struct Frame {
    /// Its position among the routines. A formula has none.
    pub(super) routine: Option<usize>,
    /// The name of the routine.
    pub(super) name: Option<Name>,
    /// The names in scope, innermost last.
    pub(super) names: Vec<(Key, Local)>,
    /// How many variables it needs.
    pub(super) variables: usize,
    /// The variables that hold what a recursion has visited.
    pub(super) visited: HashSet<Key>,
}

#[derive(Clone)]
pub(super) enum Local {
    Variable {
        position: usize,
        of_type: Type,
        declared: Declared,
    },
    Alias(Place, Type),
    Routine(Signature),
    /// An entity in the head of a global rule, which stands for all its instances.
    Population(EntityId),
    /// A type or an entity that an algorithm declares for itself.
    Declaration,
    /// An item of such a type.
    EnumerationItem,
}

/// What a caller must know of a function or a procedure.
#[derive(Clone)]
pub(super) struct Signature {
    pub(super) routine: usize,
    pub(super) parameters: Rc<[Parameter]>,
    /// A procedure has no result.
    pub(super) result: Option<Type>,
}

pub(super) struct Parameter {
    pub(super) is_var: bool,
    pub(super) is_aggregate: bool,
}

impl Frame {
    pub(super) fn with_self(own: Type) -> Self {
        let mut frame = Self::default();
        frame.add_variable(Key::new("SELF"), own, Declared::default());
        frame
    }

    /// Declares a variable, and returns its position.
    pub(super) fn add_variable(&mut self, name: Key, of_type: Type, declared: Declared) -> usize {
        let position = self.variables;
        self.names.push((name, Local::Variable { position, of_type, declared }));
        self.variables += 1;
        position
    }

    /// Declares the types and entities of an algorithm, with the items of its enumerations.
    pub(super) fn add_declarations(&mut self, items: &[ast::Item]) {
        for item in items {
            if let Body::Type { underlying: ast::Underlying::Enumeration(choices), .. } = &item.body
            {
                self.names
                    .extend(choices.items.iter().map(|it| (it.key(), Local::EnumerationItem)));
            }
            self.names.push((item.name.key(), Local::Declaration));
        }
    }
}

impl Compiler<'_> {
    pub(super) fn frame(&mut self) -> &mut Frame {
        self.context.frames.last_mut().expect("code is compiled inside a frame")
    }

    /// Returns what a frame declares under this name, and its routine if it is not the innermost.
    pub(super) fn local(&self, name: &Name) -> Option<(&Local, Option<usize>)> {
        let key = name.key();
        self.context.frames.iter().rev().enumerate().find_map(|(distance, frame)| {
            let (_, local) = frame.names.iter().rev().find(|(it, _)| *it == key)?;
            Some((local, frame.routine.filter(|_| distance > 0)))
        })
    }

    /// Returns the entity or type with this name, if it is part of the model.
    pub(super) fn named(&mut self, name: &Name) -> Option<Named> {
        match self.scopes.find(self.context.unit, &name.text) {
            Some(item) => self.resolved.rows.get(&item).copied(),
            // Published short forms name entities that they interface only implicitly.
            None => self.model.names.get(&name.key()).copied(),
        }
    }

    pub(super) fn is_declared(&mut self, name: &Name) -> bool {
        matches!(self.local(name), Some((Local::Declaration, _)))
            || self.scopes.find(self.context.unit, &name.text).is_some()
            || self.model.names.contains_key(&name.key())
    }

    /// Compiles a name that stands alone.
    pub(super) fn name(&mut self, name: &Name) -> (Term, Type) {
        match self.local(name) {
            Some((&Local::Variable { position, ref of_type, .. }, outer)) => {
                return (Term::Variable(Variable { outer, position }), of_type.clone());
            }
            Some((Local::Alias(place, of_type), _)) => return (place.term(), of_type.clone()),
            Some((&Local::Population(entity), _)) => return self.population(entity),
            Some((Local::Routine(_), _)) => return self.call(name, &[]),
            Some((Local::EnumerationItem, _)) => {
                return (Term::Enumeration(self.intern_name(&name.text), Tag::NONE), Type::Unknown);
            }
            Some((Local::Declaration, _)) | None => {}
        }
        if let Some(entity) = self.context.entity
            && !matches!(
                self.model.find_attribute(&self.model[entity].lineage, &name.text),
                Lookup::Missing
            )
        {
            let (attribute, of_type) = self.attribute(&Type::Entity(entity), name);
            let own = Term::Variable(Variable { outer: None, position: 0 });
            return (Term::Attribute(Box::new(own), attribute), of_type);
        }
        if let Some(literal) = built_in_constant(&name.text) {
            return (literal, Type::Unknown);
        }
        let item = self.scopes.find(self.context.unit, &name.text);
        let enumeration = self.enumeration_items.get(&name.key()).copied();
        match (item.map(|id| (id, &self.scopes.item(id).body)), enumeration) {
            (Some((id, &Body::Constant { start, .. })), _) => {
                let (position, of_type) = self.constant(id, start);
                match &self.program.constants[position] {
                    // A string is put in place, so that the names of types fold.
                    formula
                        if matches!(formula.term, Term::String(_))
                            && formula.declared.tag == Tag::NONE =>
                    {
                        (formula.term.clone(), of_type)
                    }
                    _ => (Term::Constant(position), of_type),
                }
            }
            (_, Some(tag)) => (Term::Enumeration(self.intern_name(&name.text), tag), Type::Unknown),
            (Some((_, Body::Algorithm { .. })), _) => self.call(name, &[]),
            (Some((id, Body::Entity(_))), _) => match self.resolved.rows.get(&id) {
                Some(&Named::Entity(entity)) => self.population(entity),
                _ => (Term::Aggregate(Vec::new()), Type::Unknown),
            },
            (Some(_), _) => (
                self.fault(name.span, &format!("{name} is a type, and has no value")),
                Type::Unknown,
            ),
            (None, _) if self.is_item_of_absent_type(name) => {
                (Term::Enumeration(self.intern_name(&name.text), Tag::NONE), Type::Unknown)
            }
            (None, _) => (self.fault(name.span, &format!("{name} is not declared")), Type::Unknown),
        }
    }

    /// Whether an enumeration of an interfaced schema has this item, though not one of the model.
    fn is_item_of_absent_type(&self, name: &Name) -> bool {
        self.resolved.units.iter().flat_map(|unit| &unit.schema.items).any(|item| {
            matches!(&item.body, Body::Type { underlying: ast::Underlying::Enumeration(choices), .. }
                if choices.items.iter().any(|it| it.text.eq_ignore_ascii_case(&name.text)))
        })
    }

    fn population(&mut self, entity: EntityId) -> (Term, Type) {
        self.slow_terms += 1;
        (Term::Population(entity), Type::Entity(entity).many())
    }

    /// Compiles `owner.item` if `owner` names an enumeration, and not a variable or an attribute.
    pub(super) fn enumeration_item(&mut self, owner: &Name, item: &Name) -> Option<Term> {
        let is_attribute = |entity: EntityId| {
            !matches!(
                self.model.find_attribute(&self.model[entity].lineage, &owner.text),
                Lookup::Missing
            )
        };
        let is_local_type = match self.local(owner) {
            Some((Local::Declaration, _)) => true,
            Some(_) => return None,
            None if self.context.entity.is_some_and(is_attribute) => return None,
            None => false,
        };
        let declared =
            self.scopes.find(self.context.unit, &owner.text).map(|id| &self.scopes.item(id).body);
        let tag =
            match self.named(owner) {
                _ if is_local_type => Tag::NONE,
                Some(Named::Type(id))
                    if matches!(self.model.underlying(id), Underlying::Enumeration(_)) =>
                {
                    if !self.model.choices(id).values.contains_key(&item.key()) {
                        return Some(self.fault(
                            item.span,
                            &format!("the enumeration {owner} has no item {item}"),
                        ));
                    }
                    Tag::of(id)
                }
                None if matches!(declared, Some(Body::Type { .. })) => Tag::NONE,
                _ => return None,
            };
        Some(Term::Enumeration(self.intern_name(&item.text), tag))
    }

    /// Resolves the name of an attribute of a value of this type, as far as the type tells.
    pub(super) fn attribute(&mut self, owner: &Type, name: &Name) -> (AttributeName, Type) {
        let model = self.model;
        let symbol = self.intern_name(&name.text);
        if let &Type::Entity(entity) = owner
            && let Lookup::Found(id) | Lookup::Ambiguous(id, _) =
                model.find_attribute(&model[entity].lineage, &name.text)
        {
            let narrowest = &model[model.declarations_in_force(&model[entity].lineage, id)[0]];
            self.slow_terms += usize::from(narrowest.role == Role::Derived);
            let found = AttributeName { expected: Some(narrowest.original), name: symbol };
            return (found, Type::of(model, &narrowest.domain));
        }
        (AttributeName { expected: None, name: symbol }, Type::Unknown)
    }

    /// Finds the function or procedure with this name. The error is the term for one that cannot
    /// be parsed.
    pub(super) fn routine_named(&mut self, name: &Name) -> Option<Result<Signature, Term>> {
        if let Some((Local::Routine(signature), _)) = self.local(name) {
            return Some(Ok(signature.clone()));
        }
        let id = self.scopes.find(self.context.unit, &name.text)?;
        match self.scopes.item(id).body {
            Body::Algorithm { kind, start, .. } if kind != DeclarationKind::Rule => {
                Some(self.signature(id, start).map_err(Term::Fault))
            }
            _ => None,
        }
    }

    /// Parses a function or a procedure of a schema when it is first met, and queues its body.
    pub(super) fn signature(&mut self, id: ItemId, start: usize) -> Result<Signature, Box<str>> {
        if let Some(known) = self.routines.get(&id) {
            return known.clone();
        }
        let outer =
            std::mem::replace(&mut self.context, Context { unit: id.unit, ..Context::default() });
        let signature = match parse::algorithm_at(self.source(), start) {
            Ok(algorithm) => {
                let signature = self.declare_routine(&algorithm);
                self.pending.push((id.unit, signature.routine, Rc::new(algorithm)));
                Ok(signature)
            }
            Err(error) => match self.syntax_fault(&error) {
                Term::Fault(reason) => Err(reason),
                _ => unreachable!("a fault compiles to a fault"),
            },
        };
        self.context = outer;
        self.routines.insert(id, signature.clone());
        signature
    }

    /// Gives an algorithm its position in the program, before its body is compiled.
    pub(super) fn declare_routine(&mut self, algorithm: &Algorithm) -> Signature {
        self.program.routines.push(Routine::default());
        Signature {
            routine: self.program.routines.len() - 1,
            parameters: algorithm
                .each_parameter()
                .map(|(_, group)| Parameter {
                    is_var: group.is_var,
                    is_aggregate: matches!(group.domain, Domain::Aggregate(_)),
                })
                .collect(),
            result: algorithm
                .result
                .as_ref()
                .map(|domain| Type::of(self.model, &self.domain(domain))),
        }
    }
}

fn built_in_constant(name: &str) -> Option<Term> {
    Some(match &*name.to_ascii_uppercase() {
        "TRUE" => Term::Logical(Logical::True),
        "FALSE" => Term::Logical(Logical::False),
        "UNKNOWN" => Term::Logical(Logical::Unknown),
        "PI" => Term::Real(std::f64::consts::PI),
        "CONST_E" => Term::Real(std::f64::consts::E),
        _ => return None,
    })
}
