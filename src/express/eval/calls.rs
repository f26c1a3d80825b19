//! Calling functions and procedures, and remembering the results of functions.

use foldhash::HashMap;
use smallvec::SmallVec;

use super::datum::{Datum, Key};
use super::machine::{Machine, Outcome};
use super::program::{Call, Place, Routine, Term};
use super::statements::Flow;
use crate::syntax::Logical;

/// A result that took fewer steps is quicker to work out again than to keep.
const LEAST_STEPS_KEPT: u64 = 6;

/// A function, and the keys of its arguments other than what it has visited.
type Question = (usize, SmallVec<[Key; 2]>);

/// The results that a machine remembers.
#[derive(Default)]
pub(super) struct Results {
    known: HashMap<Question, Known>,
    bytes: usize,
    /// The values of which the recursions under way have asked whether they are visited.
    asked: Vec<Key>,
    /// How often the answer has been anything but no. A result that rests on that is not kept.
    revisits: u64,
}

struct Known {
    result: Datum,
    /// The result holds as long as none of these has been visited. They are sorted.
    asked: Box<[Key]>,
}

impl Results {
    pub(super) fn bytes(&self) -> usize {
        self.bytes + self.asked.len() * size_of::<Key>()
    }

    pub(super) fn forget(&mut self) {
        self.known = HashMap::default();
        self.bytes = 0;
    }
}

impl<'m> Machine<'m> {
    #[inline(never)]
    pub(super) fn call(&mut self, call: &'m Call) -> Outcome<Datum> {
        let routine = &self.program.routines[call.routine];
        let start = self.push_arguments(&call.arguments)?;
        let first_asked = self.results.asked.len();
        let revisits = self.results.revisits;
        let question = self.question(call, routine, start);
        let outcome = match question
            .as_ref()
            .and_then(|it| self.recall(it, routine, start, call.passes_visited))
        {
            Some(result) => {
                self.stack.truncate(start);
                return self
                    .spend(1 + (self.results.asked.len() - first_asked) / 8)
                    .map(|()| result);
            }
            None => {
                let steps = self.steps;
                let outcome = self.run(call.routine, start, |_| {});
                if let (Some(question), Ok(result)) = (question, &outcome)
                    && self.steps - steps >= LEAST_STEPS_KEPT
                    && self.results.revisits == revisits
                {
                    self.remember(question, result, first_asked);
                }
                outcome
            }
        };
        // What a recursion has asked matters only within it.
        if !call.passes_visited {
            self.results.asked.truncate(first_asked);
            self.results.revisits = revisits;
        }
        outcome
    }

    #[inline(never)]
    pub(super) fn call_procedure(
        &mut self,
        call: &'m Call,
        results: &'m [(usize, Place)],
    ) -> Outcome<()> {
        let start = self.push_arguments(&call.arguments)?;
        let mut changed = Vec::new();
        self.run(call.routine, start, |variables| {
            changed.extend(
                results.iter().map(|&(position, _)| std::mem::take(&mut variables[position])),
            );
        })?;
        results.iter().zip(changed).try_for_each(|((_, place), value)| self.assign(place, value))
    }

    /// Puts the arguments on the stack, and returns where they start.
    fn push_arguments(&mut self, arguments: &'m [Term]) -> Outcome<usize> {
        let start = self.stack.len();
        for argument in arguments {
            match self.evaluate(argument) {
                Ok(value) => self.stack.push(value),
                Err(stop) => {
                    self.stack.truncate(start);
                    return Err(stop);
                }
            }
        }
        Ok(start)
    }

    /// Runs a routine whose arguments are on the stack, and at the end gives `finish` its variables.
    fn run(
        &mut self,
        id: usize,
        start: usize,
        finish: impl FnOnce(&mut [Datum]),
    ) -> Outcome<Datum> {
        let routine = &self.program.routines[id];
        let outer = std::mem::replace(&mut self.frames[id], start);
        let outcome = self.in_frame(start, routine.variables, |machine| {
            machine.conform_arguments(routine)?;
            let result = match machine.execute(&routine.body)? {
                Flow::Return(value) => machine.conform(value, &routine.result),
                _ => Ok(Datum::Indeterminate),
            };
            finish(&mut machine.stack[start..]);
            result
        });
        self.frames[id] = outer;
        outcome
    }

    fn conform_arguments(&mut self, routine: &'m Routine) -> Outcome<()> {
        for (position, declared) in (self.frame..).zip(&routine.parameters) {
            let argument = std::mem::take(&mut self.stack[position]);
            self.stack[position] = self.conform(argument, declared)?;
        }
        Ok(())
    }

    /// Returns what to remember the result of this call by, unless it cannot be remembered.
    #[inline]
    fn question(&self, call: &Call, routine: &Routine, start: usize) -> Option<Question> {
        let mut keys = SmallVec::new();
        for (position, argument) in self.stack[start..].iter().enumerate() {
            if routine.visited != Some(position) {
                keys.push(argument.exact_key()?);
            } else if !matches!(argument, Datum::Aggregate(..)) {
                return None;
            }
        }
        routine.is_pure.then_some((call.routine, keys))
    }

    #[inline]
    fn recall(
        &mut self,
        question: &Question,
        routine: &Routine,
        start: usize,
        notes_asked: bool,
    ) -> Option<Datum> {
        let Known { result, asked } = self.results.known.get(question)?;
        if let Some(position) = routine.visited {
            let visited = self.stack[start + position].members();
            self.steps += visited.len() as u64;
            if !visited
                .iter()
                .all(|it| it.key().is_some_and(|key| asked.binary_search(&key).is_err()))
            {
                return None;
            }
            if notes_asked {
                self.results.asked.extend_from_slice(asked);
            }
        }
        Some(result.clone())
    }

    #[inline(never)]
    fn remember(&mut self, question: Question, result: &Datum, first_asked: usize) {
        let Results { known, bytes, asked: all, .. } = &mut self.results;
        let mut asked = all.split_off(first_asked);
        asked.sort_unstable();
        asked.dedup();
        all.extend_from_slice(&asked);
        *bytes += 2 * size_of::<(Question, Known)>() + size_of_val(&*asked);
        known.insert(question, Known { result: result.clone(), asked: asked.into() });
    }

    /// `a IN b`, where `b` holds what a recursion has visited.
    pub(super) fn is_visited(&mut self, [element, visited]: &'m [Term; 2]) -> Outcome<Logical> {
        let [element, visited] = [self.evaluate(element)?, self.evaluate(visited)?];
        let answer = self.is_in(&element, &visited)?;
        match element.key() {
            Some(key) if answer == Logical::False => self.results.asked.push(key),
            _ => self.results.revisits += 1,
        }
        Ok(answer)
    }
}
