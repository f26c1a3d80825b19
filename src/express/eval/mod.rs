//! Evaluates the expressions and algorithms of a schema on the instances of a document.
//!
//! `compile` turns a schema into a [`Program`] once. A [`Machine`] runs it on one thread, and keeps
//! what it has worked out: decoded and derived attributes, and the results of functions. The other
//! files each add the methods for one part of the language to the machine.

mod aggregates;
mod builtins;
mod calls;
mod compile;
mod constructors;
mod datum;
mod decode;
mod describe;
mod instances;
mod layout;
mod machine;
mod operators;
mod program;
mod statements;
mod symbols;
mod terms;
mod text;
mod type_names;
mod type_of;
mod users;

pub(super) use datum::Datum;
pub(super) use machine::{Allowance, Machine, Outcome, Reason, Stop};
pub(super) use program::Program;
