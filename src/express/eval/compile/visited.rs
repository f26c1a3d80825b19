//! Finds the parameter in which a recursive function keeps what it has visited.
//!
//! STEP's schemas walk the graph of instances like this:
//!
//! ```text
//! FUNCTION walk(item; seen : SET OF ...);
//!   ... IF NOT (next IN seen) THEN ... walk(next, seen + item) ...
//! ```
//!
//! `seen` differs in every call, so no result could be used again, and the walk would take every
//! path through the graph. But if `seen` is only added to, asked about and passed on, a result holds
//! for any other `seen` that answers the same questions in the same way. `eval/calls.rs` uses that.

use foldhash::HashSet;

use crate::express::domain::Domain;
use crate::express::parse::code::{Algorithm, Expression, Form, Operator, Statement};
use crate::express::source::Key;

/// Returns the position of such a parameter, and the names of it and of the locals that extend it.
pub(super) fn find_visited(algorithm: &Algorithm) -> Option<(usize, HashSet<Key>)> {
    let is_aggregate = |domain: &Domain<_>| matches!(domain, Domain::Aggregate(_));
    let candidates =
        algorithm.each_parameter().enumerate().filter(|(_, (_, it))| is_aggregate(&it.domain));
    let mut candidates =
        candidates.filter(|_| algorithm.nested.is_empty() && algorithm.result.is_some());
    candidates.find_map(|(position, (name, _))| {
        let mut search =
            Search { algorithm, position, holders: HashSet::from_iter([name.key()]), calls: 0 };
        // Each pass may find locals that the passes before took for ordinary ones.
        const MOST_PASSES: usize = 4;
        for _ in 0..MOST_PASSES {
            let known = search.holders.len();
            search.check_algorithm()?;
            if search.holders.len() == known {
                return (search.calls > 0).then_some((position, search.holders));
            }
        }
        None
    })
}

/// Each check returns `None` at a use of a holder that is not allowed.
struct Search<'a> {
    algorithm: &'a Algorithm,
    position: usize,
    holders: HashSet<Key>,
    /// How many recursive calls have been met.
    calls: usize,
}

impl Search<'_> {
    fn check_algorithm(&mut self) -> Option<()> {
        for group in self.algorithm.parameters.iter().chain(&self.algorithm.locals) {
            // The size of a holder could reach the result through the bounds of an array.
            if matches!(&group.domain, Domain::Aggregate(it) if it.has_computed_bound()) {
                return None;
            }
            for name in &group.names {
                group
                    .value
                    .iter()
                    .try_for_each(|value| self.check_assignment(name.key(), value))?;
            }
        }
        let mut pending: Vec<_> = self.algorithm.body.iter().rev().collect();
        while let Some(statement) = pending.pop() {
            self.check_statement(statement, &mut pending)?;
        }
        Some(())
    }

    fn check_statement<'s>(
        &mut self,
        statement: &'s Statement,
        inner: &mut Vec<&'s Statement>,
    ) -> Option<()> {
        let mut expressions = Vec::new();
        match statement {
            Statement::Assign(Expression { form: Form::Name(name), .. }, value) => {
                return self.check_assignment(name.key(), value);
            }
            Statement::Assign(target, value) => expressions.extend([target, value]),
            Statement::Call(_, arguments) => expressions.extend(arguments),
            Statement::If(condition, then, otherwise) => {
                expressions.push(condition);
                inner.extend(then.iter().chain(otherwise));
            }
            Statement::Case(selector, cases, otherwise) => {
                expressions.extend(cases.iter().flat_map(|(labels, _)| labels).chain([selector]));
                inner.extend(cases.iter().map(|(_, action)| action).chain(otherwise.as_deref()));
            }
            Statement::Repeat(repeat) => {
                expressions.extend(repeat.counter.iter().flat_map(|(_, range)| range));
                expressions.extend(repeat.while_condition.iter().chain(&repeat.until_condition));
                inner.extend(&repeat.body);
            }
            Statement::Block(body) => inner.extend(body),
            Statement::Return(value) => expressions.extend(value),
            Statement::Alias(..) => return None,
            Statement::Escape | Statement::Skip => {}
        }
        self.check_expressions(expressions)
    }

    fn check_assignment(&mut self, target: Key, value: &Expression) -> Option<()> {
        match self.additions(value) {
            Some(added) => {
                self.holders.insert(target);
                self.check_expressions(added)
            }
            None => self.check_expressions(vec![value]),
        }
    }

    fn check_expressions(&mut self, mut pending: Vec<&Expression>) -> Option<()> {
        while let Some(expression) = pending.pop() {
            match &expression.form {
                _ if self.is_holder(expression) => return None,
                Form::Chain(asked, rest) if matches!(&rest[..], [(Operator::In, it)] if self.is_holder(it)) =>
                {
                    pending.push(asked);
                }
                Form::Call(name, arguments) if name.key() == self.algorithm.name.key() => {
                    self.calls += 1;
                    pending.extend(self.additions(arguments.get(self.position)?)?);
                    let others =
                        arguments.iter().enumerate().filter(|&(at, _)| at != self.position);
                    pending.extend(others.map(|(_, argument)| argument));
                }
                _ => pending.extend(expression.children()),
            }
        }
        Some(())
    }

    /// If the expression is a holder, or a sum that starts with one, returns the other operands.
    fn additions<'e>(&self, expression: &'e Expression) -> Option<Vec<&'e Expression>> {
        match &expression.form {
            Form::Chain(first, rest)
                if self.is_holder(first) && rest.iter().all(|it| it.0 == Operator::Add) =>
            {
                Some(rest.iter().map(|(_, operand)| operand).collect())
            }
            _ => self.is_holder(expression).then(Vec::new),
        }
    }

    fn is_holder(&self, expression: &Expression) -> bool {
        matches!(&expression.form, Form::Name(name) if self.holders.contains(&name.key()))
    }
}
