//! The state of an evaluation, and the limits on its steps, depth and memory.

use std::ops::ControlFlow;

use super::calls::Results;
use super::datum::{self, Aggregate, Datum};
use super::instances::Instances;
use super::program::{Formula, GlobalRule, Program, Rule};
use super::symbols::{Symbol, Symbols};
use super::users::Users;
use crate::diagnostic::{Depth, MAX_CHECKED_NESTING};
use crate::express::Population;
use crate::express::check::Faults;
use crate::express::domain::AggregateKind;
use crate::express::model::Model;
use crate::syntax::Logical;

/// After this many steps, the machine looks at its memory and asks whether to go on.
const STEPS_PER_CHECKPOINT: u64 = 1 << 14;

/// What one evaluation may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Allowance {
    /// A step is a call, a round of a loop or a query, or a member of an aggregate that is handled.
    pub(crate) steps: u64,
    /// How many calls and derivations may be under way.
    pub(crate) depth: usize,
    pub(crate) bytes: usize,
}

/// Why an evaluation has no result. It is boxed to keep results small.
#[derive(Clone, Debug)]
pub(crate) struct Stop(pub(crate) Box<Reason>);

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    /// It needs a value that another check finds fault with.
    FaultyData,
    /// The schema is wrong, or the data cannot be evaluated.
    Failure(String),
    Limit(String),
    Cancelled,
}

pub(crate) type Outcome<T> = Result<T, Stop>;

impl Stop {
    #[cold]
    pub(super) fn faulty_data() -> Self {
        Self(Box::new(Reason::FaultyData))
    }

    #[cold]
    pub(super) fn failure(reason: impl Into<String>) -> Self {
        Self(Box::new(Reason::Failure(reason.into())))
    }

    #[cold]
    pub(super) fn limit(reason: String) -> Self {
        Self(Box::new(Reason::Limit(reason)))
    }

    /// Whether the rest of the evaluation may go on, in case its result does not depend on this.
    pub(super) fn is_local(&self) -> bool {
        matches!(*self.0, Reason::FaultyData | Reason::Failure(_))
    }
}

/// Runs a program on one population, on one thread.
pub(crate) struct Machine<'m> {
    pub(super) population: &'m Population<'m>,
    pub(super) model: &'m Model,
    pub(super) program: &'m Program,
    pub(super) faults: &'m Faults,
    /// The strings that the program lacks.
    symbols: Symbols,
    /// The variables of all calls under way, and where those of the innermost start.
    pub(super) stack: Vec<Datum>,
    pub(super) frame: usize,
    /// For each routine, where the variables of its latest call start.
    pub(super) frames: Vec<usize>,
    pub(super) constants: Vec<Option<Datum>>,
    pub(super) instances: Instances,
    pub(super) users: Users,
    pub(super) results: Results,
    /// The empty bag, which most calls of `USEDIN` give.
    pub(super) empty_bag: Datum,
    /// While a finding is explained, the parts of the rule and their values.
    pub(super) shown: Option<Vec<(&'m str, Datum)>>,
    pub(crate) allowance: Allowance,
    /// The steps of the current evaluation, and at how many the next checkpoint is.
    pub(super) steps: u64,
    next_checkpoint: u64,
    calls: usize,
    depth: Depth,
    may_go_on: &'m dyn Fn() -> ControlFlow<()>,
}

impl<'m> Machine<'m> {
    pub(crate) fn new(
        population: &'m Population<'m>,
        faults: &'m Faults,
        allowance: Allowance,
        may_go_on: &'m dyn Fn() -> ControlFlow<()>,
    ) -> Self {
        let program = population.schema().program();
        Self {
            population,
            model: population.model,
            program,
            faults,
            symbols: Symbols::after(&program.symbols),
            stack: Vec::new(),
            frame: 0,
            frames: vec![0; program.routines.len()],
            constants: vec![None; program.constants.len()],
            instances: Instances::default(),
            users: Users::new(population, faults),
            results: Results::default(),
            empty_bag: Aggregate::new(AggregateKind::Bag, Vec::new()).into(),
            shown: None,
            allowance,
            steps: 0,
            next_checkpoint: 0,
            calls: 0,
            depth: Depth::TOP,
            may_go_on,
        }
    }

    /// Runs an evaluation with a fresh allowance.
    #[inline]
    pub(crate) fn afresh<T>(
        &mut self,
        evaluate: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.steps = 0;
        self.next_checkpoint = STEPS_PER_CHECKPOINT.min(self.allowance.steps);
        self.depth = Depth::measured_from_here();
        evaluate(self)
    }

    /// Forgets all that it has worked out, if that takes up much of the memory. No value may be
    /// kept over this call.
    pub(crate) fn tidy(&mut self) {
        if self.bytes() > self.allowance.bytes / 2 {
            *self = Self::new(self.population, self.faults, self.allowance, self.may_go_on);
        }
    }

    /// Evaluates a WHERE rule of an entity or a type.
    #[inline]
    pub(crate) fn verdict(&mut self, rule: &'m Rule, own: &Datum) -> Outcome<Logical> {
        self.afresh(|machine| machine.with_self(&rule.formula, own.clone(), Self::truth))
    }

    /// Runs the statements of a global rule, and then `judge` while its variables are there.
    pub(crate) fn run_global<T>(
        &mut self,
        rule: &GlobalRule,
        judge: impl FnOnce(&mut Self) -> T,
    ) -> Outcome<T> {
        let routine = &self.program.routines[rule.routine];
        self.frames[rule.routine] = self.stack.len();
        self.afresh(|machine| {
            machine.in_frame(machine.stack.len(), routine.variables, |machine| {
                machine.execute(&routine.body)?;
                Ok(judge(machine))
            })
        })
    }

    /// Evaluates a WHERE rule of the global rule that is being run.
    pub(crate) fn global_verdict(&mut self, rule: &'m Rule) -> Outcome<Logical> {
        self.afresh(|machine| machine.truth(&rule.formula.term))
    }

    /// Gives `evaluate` the term of a formula, in a frame whose `SELF` is `own`.
    #[inline]
    pub(super) fn with_self<T>(
        &mut self,
        formula: &'m Formula,
        own: Datum,
        evaluate: impl FnOnce(&mut Self, &'m super::program::Term) -> Outcome<T>,
    ) -> Outcome<T> {
        self.stack.push(own);
        self.in_frame(self.stack.len() - 1, formula.variables, |machine| {
            evaluate(machine, &formula.term)
        })
    }

    /// Evaluates a constant, a derived attribute or a bound.
    pub(super) fn formula(&mut self, formula: &'m Formula, own: Datum) -> Outcome<Datum> {
        self.with_self(formula, own, |machine, term| {
            let value = machine.evaluate(term)?;
            machine.conform(value, &formula.declared)
        })
    }

    /// Runs `work` in a frame of so many variables, which starts at `start` of the stack.
    #[inline]
    pub(super) fn in_frame<T>(
        &mut self,
        start: usize,
        variables: usize,
        work: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.stack.resize(start + variables, Datum::Indeterminate);
        let outer = std::mem::replace(&mut self.frame, start);
        let outcome = self.nested(work);
        self.frame = outer;
        self.stack.truncate(start);
        outcome
    }

    /// Runs `work` one level deeper.
    #[inline]
    pub(super) fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        let outer = self.depth;
        match outer.deeper() {
            Ok(deeper) if self.calls < self.allowance.depth => self.depth = deeper,
            deeper => return Err(self.too_deep(deeper.is_err())),
        }
        self.calls += 1;
        let outcome = self.spend(1).and_then(|()| work(self));
        self.calls -= 1;
        self.depth = outer;
        outcome
    }

    #[cold]
    fn too_deep(&self, is_stack_full: bool) -> Stop {
        let cause = if is_stack_full { ", which is all that the stack allows" } else { "" };
        Stop::limit(format!("it recurses more than {} levels deep{cause}", self.calls))
    }

    #[inline]
    pub(super) fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(steps as u64);
        if self.steps > self.next_checkpoint { self.checkpoint(0) } else { Ok(()) }
    }

    /// Spends the steps for making so many members or characters, and checks that they will fit.
    pub(super) fn reserve(&mut self, count: usize) -> Outcome<()> {
        self.steps = self.steps.saturating_add(count as u64);
        if self.steps > self.next_checkpoint {
            return self.checkpoint(count.saturating_mul(datum::BYTES_PER_MEMBER));
        }
        Ok(())
    }

    /// Spends the steps for copying so many members as they are, which is quick.
    pub(super) fn reserve_copy(&mut self, count: usize) -> Outcome<()> {
        const MEMBERS_PER_STEP: usize = 16;
        self.reserve(count / MEMBERS_PER_STEP)
    }

    #[cold]
    fn checkpoint(&mut self, further_bytes: usize) -> Outcome<()> {
        let Allowance { steps, bytes, .. } = self.allowance;
        if self.steps > steps {
            return Err(Stop::limit(format!("it takes more than {steps} steps")));
        }
        self.next_checkpoint = steps.min(self.steps.saturating_add(STEPS_PER_CHECKPOINT));
        if self.bytes().saturating_add(further_bytes) > bytes {
            self.results.forget();
            if self.bytes().saturating_add(further_bytes) > bytes {
                return Err(Stop::limit(format!("it takes more than {bytes} bytes of memory")));
            }
        }
        match (self.may_go_on)() {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Stop(Box::new(Reason::Cancelled))),
        }
    }

    fn bytes(&self) -> usize {
        datum::live_bytes() + self.symbols.bytes() + self.instances.bytes() + self.results.bytes()
    }

    /// Passes on a value that was just put together, unless it is nested too deeply to be dropped
    /// or compared without a risk to the stack.
    #[inline]
    pub(super) fn checked(value: Datum) -> Outcome<Datum> {
        if usize::from(value.height()) > MAX_CHECKED_NESTING {
            return Err(Stop::limit(format!(
                "it nests values more than {MAX_CHECKED_NESTING} levels deep"
            )));
        }
        Ok(value)
    }

    pub(super) fn intern(&mut self, text: &str) -> Symbol {
        self.program.symbols.find(text).unwrap_or_else(|| self.symbols.intern(text))
    }

    pub(super) fn text(&self, symbol: Symbol) -> &str {
        self.symbols.get(symbol).or_else(|| self.program.symbols.get(symbol)).unwrap_or_default()
    }
}
