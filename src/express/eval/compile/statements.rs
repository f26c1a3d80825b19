//! Compiles algorithms and their statements.

use super::Compiler;
use super::names::{Frame, Local};
use super::types::Type;
use super::visited::find_visited;
use crate::express::eval::program::{
    Action, Call, Declared, Loop, Operator, Place, Routine, Selector, Term, Variable,
};
use crate::express::model::Named;
use crate::express::parse::ast::Name;
use crate::express::parse::code::{Algorithm, Expression, Form, Repeat, Statement};

impl Compiler<'_> {
    /// Compiles an algorithm into the routine `id`. `then` runs while its names are still in scope.
    pub(super) fn routine(
        &mut self,
        id: usize,
        algorithm: &Algorithm,
        then: impl FnOnce(&mut Self),
    ) {
        let is_pure = self.context.frames.is_empty();
        let (visited, holders) = find_visited(algorithm).filter(|_| is_pure).unzip();
        let mut frame = Frame {
            routine: Some(id),
            name: Some(algorithm.name.clone()),
            visited: holders.unwrap_or_default(),
            ..Frame::default()
        };
        frame.add_declarations(&algorithm.declarations);
        self.context.frames.push(frame);
        for name in &algorithm.populations {
            match self.named(name) {
                Some(Named::Entity(entity)) => {
                    self.frame().names.push((name.key(), Local::Population(entity)))
                }
                _ => {
                    self.fault(name.span, &format!("{name} is no entity"));
                }
            }
        }
        let parameters = self.variables(algorithm);
        let mut nested = Vec::new();
        for inner in &algorithm.nested {
            let signature = self.declare_routine(inner);
            nested.push(signature.routine);
            self.frame().names.push((inner.name.key(), Local::Routine(signature)));
        }
        for (inner, id) in algorithm.nested.iter().zip(nested) {
            self.nested_routine(id, inner);
        }

        let mut body = Vec::new();
        for group in &algorithm.locals {
            let Some(value) = &group.value else { continue };
            for name in &group.names {
                let action = self
                    .variable_named(name)
                    .map(|(place, _)| Action::Assign(place, self.initial_value(value)));
                body.push(action.unwrap_or_else(Action::Return));
            }
        }
        body.extend(self.actions(&algorithm.body));
        let result = algorithm.result.as_ref().map_or_else(Declared::default, |domain| {
            let domain = self.domain(domain);
            self.declared(&domain, algorithm.name.span)
        });
        then(self);
        let variables = self.frame().variables;
        self.context.frames.pop();
        self.program.routines[id] =
            Routine { parameters, variables, body, result, is_pure, visited };
    }

    fn nested_routine(&mut self, id: usize, algorithm: &Algorithm) {
        self.routine(id, algorithm, |_| {});
    }

    /// Declares the parameters and the locals, and returns the types of the parameters.
    fn variables(&mut self, algorithm: &Algorithm) -> Vec<Declared> {
        let first = self.frame().names.len();
        let mut domains = Vec::new();
        for group in algorithm.parameters.iter().chain(&algorithm.locals) {
            let domain = self.domain(&group.domain);
            for name in &group.names {
                let of_type = Type::of(self.model, &domain);
                self.frame().add_variable(name.key(), of_type, Declared::default());
                domains.push((domain.clone(), name.span));
            }
        }
        // A bound may name a parameter that is declared after it.
        let mut all = Vec::new();
        for (offset, (domain, span)) in domains.iter().enumerate() {
            let compiled = self.declared(domain, *span);
            if let (_, Local::Variable { declared, .. }) = &mut self.frame().names[first + offset] {
                declared.clone_from(&compiled);
            }
            all.push(compiled);
        }
        all.truncate(algorithm.each_parameter().count());
        all
    }

    fn actions(&mut self, statements: &[Statement]) -> Vec<Action> {
        let outer = self.depth;
        match outer.deeper() {
            Ok(deeper) => self.depth = deeper,
            Err(depth) => {
                return vec![Action::Return(Term::Fault(
                    format!("statements are nested {depth}").into(),
                ))];
            }
        }
        let mut actions = Vec::new();
        for statement in statements {
            match statement {
                Statement::Block(inner) => actions.extend(self.actions(inner)),
                Statement::Alias(name, target, body) => {
                    actions.extend(self.alias(name, target, body))
                }
                // To return a fault is to stop with it.
                _ => actions.push(self.action(statement).unwrap_or_else(Action::Return)),
            }
        }
        self.depth = outer;
        actions
    }

    fn action(&mut self, statement: &Statement) -> Result<Action, Term> {
        Ok(match statement {
            Statement::Assign(target, value) => self.assignment(target, value)?,
            Statement::Call(name, arguments) => self.procedure_call(name, arguments)?,
            Statement::If(condition, then, otherwise) => {
                Action::If(self.term(condition), self.actions(then), self.actions(otherwise))
            }
            Statement::Case(selector, cases, otherwise) => {
                let mut case = |(labels, action): &(Vec<Expression>, Statement)| {
                    (self.terms(labels), self.actions(std::slice::from_ref(action)))
                };
                let cases = cases.iter().map(&mut case).collect();
                let otherwise = otherwise.as_deref().map_or(&[][..], std::slice::from_ref);
                Action::Case(self.term(selector), cases, self.actions(otherwise))
            }
            Statement::Repeat(repeat) => self.repeat(repeat),
            Statement::Return(value) => {
                Action::Return(value.as_ref().map_or(Term::Indeterminate, |it| self.term(it)))
            }
            Statement::Escape | Statement::Skip if !self.context.is_in_loop => {
                let name = self.frame().name.clone().expect("statements are in a routine");
                let message = format!("{name} has ESCAPE or SKIP outside a loop");
                return Err(self.fault(name.span, &message));
            }
            Statement::Escape => Action::Escape,
            Statement::Skip => Action::Skip,
            Statement::Block(_) | Statement::Alias(..) => {
                unreachable!("those become several actions")
            }
        })
    }

    fn assignment(&mut self, target: &Expression, value: &Expression) -> Result<Action, Term> {
        let (place, _) = self.place(target)?;
        Ok(match self.term(value) {
            Term::Chain(first, rest)
                if place.path.is_empty()
                    && matches!(*first, Term::Variable(it) if it == place.variable)
                    && rest.iter().all(|&(operator, _)| operator == Operator::Add) =>
            {
                Action::Append(place, rest.into_iter().map(|(_, term)| term).collect())
            }
            value => Action::Assign(place, value),
        })
    }

    fn procedure_call(&mut self, name: &Name, arguments: &[Expression]) -> Result<Action, Term> {
        match (&*name.text.to_ascii_uppercase(), arguments) {
            ("INSERT", [list, element, position]) => {
                return Ok(Action::ChangeList(
                    self.place(list)?.0,
                    Some(self.term(element)),
                    self.term(position),
                ));
            }
            ("REMOVE", [list, position]) => {
                return Ok(Action::ChangeList(self.place(list)?.0, None, self.term(position)));
            }
            ("INSERT", _) => return Err(self.wrong_count(name, 3, arguments.len())),
            ("REMOVE", _) => return Err(self.wrong_count(name, 2, arguments.len())),
            _ => {}
        }
        let signature = match self.routine_named(name).transpose()? {
            Some(signature) if signature.result.is_none() => signature,
            _ => return Err(self.fault(name.span, &format!("{name} is no procedure"))),
        };
        if signature.parameters.len() != arguments.len() {
            return Err(self.wrong_count(name, signature.parameters.len(), arguments.len()));
        }
        let mut results = Vec::new();
        for (position, argument) in
            arguments.iter().enumerate().filter(|&(at, _)| signature.parameters[at].is_var)
        {
            results.push((position, self.place(argument)?.0));
        }
        let call = Call {
            routine: signature.routine,
            arguments: self.terms(arguments),
            passes_visited: false,
        };
        Ok(Action::Call(call, results))
    }

    fn repeat(&mut self, repeat: &Repeat) -> Action {
        let names = self.frame().names.len();
        let counter = repeat.counter.as_ref().map(|(name, range)| {
            let range =
                [0, 1, 2].map(|at| range.get(at).map_or(Term::Integer(1), |it| self.term(it)));
            (self.frame().add_variable(name.key(), Type::Unknown, Declared::default()), range)
        });
        let was_in_loop = std::mem::replace(&mut self.context.is_in_loop, true);
        let compiled = Loop {
            counter,
            while_condition: repeat.while_condition.as_ref().map(|it| self.term(it)),
            until_condition: repeat.until_condition.as_ref().map(|it| self.term(it)),
            body: self.actions(&repeat.body),
        };
        self.context.is_in_loop = was_in_loop;
        self.frame().names.truncate(names);
        Action::Repeat(Box::new(compiled))
    }

    /// Compiles an alias as another name for a place. Its indexes are evaluated once, at the start.
    fn alias(&mut self, name: &Name, target: &Expression, body: &[Statement]) -> Vec<Action> {
        let mut actions = Vec::new();
        let names = self.frame().names.len();
        match self.place(target) {
            Ok((mut place, of_type)) => {
                for selector in &mut place.path {
                    let Selector::Index(index) = selector else { continue };
                    let variable = Variable { outer: None, position: self.frame().variables };
                    self.frame().variables += 1;
                    let own = Place { variable, declared: Declared::default(), path: Vec::new() };
                    actions.push(Action::Assign(
                        own,
                        std::mem::replace(index, Term::Variable(variable)),
                    ));
                }
                self.frame().names.push((name.key(), Local::Alias(place, of_type)));
            }
            Err(fault) => return vec![Action::Return(fault)],
        }
        actions.extend(self.actions(body));
        self.frame().names.truncate(names);
        actions
    }

    /// Compiles what a statement changes. The error is the term for a fault.
    fn place(&mut self, target: &Expression) -> Result<(Place, Type), Term> {
        let mut qualified = Vec::new();
        let mut inner = target;
        let (mut place, mut of_type) = loop {
            qualified.push(inner);
            inner = match &inner.form {
                Form::Name(name) => break self.variable_named(name)?,
                Form::Attribute(owner, _) | Form::Group(owner, _) => owner,
                Form::Index(parts) if parts.len() == 2 => &parts[0],
                _ => {
                    return Err(
                        self.fault(target.span, "only a variable or a part of one can be changed")
                    );
                }
            };
        };
        for expression in qualified.into_iter().rev() {
            match &expression.form {
                Form::Attribute(_, name) => {
                    let (attribute, attribute_type) = self.attribute(&of_type, name);
                    place.path.push(Selector::Attribute(attribute));
                    of_type = attribute_type;
                }
                Form::Index(parts) => {
                    place.path.push(Selector::Index(self.term(&parts[1])));
                    of_type = of_type.element();
                }
                Form::Group(_, name) => {
                    if let Some(Named::Entity(entity)) = self.named(name) {
                        of_type = Type::Entity(entity);
                    }
                }
                _ => {}
            }
        }
        Ok((place, of_type))
    }

    fn variable_named(&mut self, name: &Name) -> Result<(Place, Type), Term> {
        match self.local(name) {
            Some((&Local::Variable { position, ref of_type, ref declared }, outer)) => {
                let variable = Variable { outer, position };
                Ok((
                    Place { variable, declared: declared.clone(), path: Vec::new() },
                    of_type.clone(),
                ))
            }
            Some((Local::Alias(place, of_type), _)) => Ok((place.clone(), of_type.clone())),
            _ => Err(self.fault(name.span, &format!("{name} is no variable"))),
        }
    }
}
