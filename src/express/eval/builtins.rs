//! The built-in functions.

use super::datum::{Aggregate, Datum};
use super::machine::{Machine, Outcome, Stop};
use super::operators::Equality;
use super::program::{Tag, Term};
use super::terms::not;
use super::text;
use crate::express::domain::AggregateKind;
use crate::syntax::Logical;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BuiltIn {
    Abs,
    Acos,
    Asin,
    Atan,
    BLength,
    Cos,
    Exists,
    Exp,
    Format,
    HiBound,
    HiIndex,
    Length,
    LoBound,
    Log,
    Log2,
    Log10,
    LoIndex,
    Nvl,
    Odd,
    RolesOf,
    Sin,
    SizeOf,
    Sqrt,
    Tan,
    TypeOf,
    UsedIn,
    Value,
    ValueIn,
    ValueUnique,
}

impl BuiltIn {
    /// Returns the function with this name, and its number of parameters.
    pub(super) fn named(name: &str) -> Option<(Self, usize)> {
        use BuiltIn::*;
        #[rustfmt::skip]
        const ALL: [(&str, BuiltIn, usize); 29] = [
            ("SIZEOF", SizeOf, 1), ("TYPEOF", TypeOf, 1), ("USEDIN", UsedIn, 2), ("EXISTS", Exists, 1),
            ("ABS", Abs, 1), ("ACOS", Acos, 1), ("ASIN", Asin, 1), ("ATAN", Atan, 2), ("BLENGTH", BLength, 1),
            ("COS", Cos, 1), ("EXP", Exp, 1), ("FORMAT", Format, 2), ("HIBOUND", HiBound, 1),
            ("HIINDEX", HiIndex, 1), ("LENGTH", Length, 1), ("LOBOUND", LoBound, 1), ("LOG", Log, 1),
            ("LOG2", Log2, 1), ("LOG10", Log10, 1), ("LOINDEX", LoIndex, 1), ("NVL", Nvl, 2), ("ODD", Odd, 1),
            ("ROLESOF", RolesOf, 1), ("SIN", Sin, 1), ("SQRT", Sqrt, 1), ("TAN", Tan, 1), ("VALUE", Value, 1),
            ("VALUE_IN", ValueIn, 2), ("VALUE_UNIQUE", ValueUnique, 1),
        ];
        ALL.iter()
            .find(|it| it.0.eq_ignore_ascii_case(name))
            .map(|&(_, built_in, count)| (built_in, count))
    }
}

impl<'m> Machine<'m> {
    #[inline(never)]
    pub(super) fn built_in(&mut self, built_in: BuiltIn, arguments: &'m [Term]) -> Outcome<Datum> {
        let first = self.evaluate(&arguments[0])?;
        match (built_in, arguments.get(1)) {
            (BuiltIn::Exists, _) => Ok(Datum::logical(first.exists())),
            (BuiltIn::Nvl, _) if first.exists() => Ok(first),
            (_, Some(second)) => {
                self.evaluate(second).and_then(|second| self.of_two(built_in, &first, second))
            }
            (_, None) => self.of_one(built_in, &first),
        }
    }

    #[inline(never)]
    fn of_one(&mut self, built_in: BuiltIn, value: &Datum) -> Outcome<Datum> {
        use BuiltIn::*;
        let of_reals: fn(f64) -> f64 = match (built_in, value) {
            (TypeOf, _) => return self.type_names(value),
            (RolesOf, _) => return self.roles_of(value),
            (Odd | ValueUnique, Datum::Indeterminate) => {
                return Ok(Datum::logical(Logical::Unknown));
            }
            (_, Datum::Indeterminate) => return Ok(Datum::Indeterminate),
            (ValueUnique, Datum::Aggregate(aggregate, _)) => {
                return self.are_unique(aggregate).map(Datum::logical);
            }
            (HiIndex | LoIndex | HiBound | LoBound, Datum::Aggregate(aggregate, _)) => {
                return Ok(extent(built_in, aggregate));
            }
            (Length, &Datum::String(text, _)) | (BLength, &Datum::Binary(text, _)) => {
                self.spend(self.text(text).len() / 64)?;
                return Ok(Datum::integer(self.text(text).chars().count()));
            }
            (Value, &Datum::String(text, _)) => {
                self.spend(self.text(text).len() / 64)?;
                return Ok(text::number_in(self.text(text)));
            }
            (Odd, _) if value.as_integer().is_some() => {
                return Ok(Datum::logical(value.as_integer().is_some_and(|it| it % 2 != 0)));
            }
            (Abs, &Datum::Integer(integer, _)) if integer != i64::MIN => {
                return Ok(Datum::integer(integer.abs()));
            }
            (Abs, _) => f64::abs,
            (Acos, _) => f64::acos,
            (Asin, _) => f64::asin,
            (Cos, _) => f64::cos,
            (Exp, _) => f64::exp,
            (Log, _) => f64::ln,
            (Log2, _) => f64::log2,
            (Log10, _) => f64::log10,
            (Sin, _) => f64::sin,
            (Sqrt, _) => f64::sqrt,
            (Tan, _) => f64::tan,
            (Length | Value, _) => return Err(self.wrong_kind("a string", value)),
            (BLength, _) => return Err(self.wrong_kind("a binary", value)),
            (Odd, _) => return Err(self.wrong_kind("an integer", value)),
            _ => return Err(self.wrong_kind("an aggregate", value)),
        };
        Ok(Datum::real(of_reals(self.number(value)?)))
    }

    #[inline(never)]
    fn of_two(&mut self, built_in: BuiltIn, first: &Datum, second: Datum) -> Outcome<Datum> {
        match (built_in, first, &second) {
            (BuiltIn::Nvl, ..) => Ok(second),
            (BuiltIn::ValueIn, Datum::Indeterminate, _) => Ok(Datum::logical(Logical::Unknown)),
            (BuiltIn::ValueIn, Datum::Aggregate(aggregate, _), _) => self
                .search(aggregate.members(), &second, &mut Equality::of_values())
                .map(Datum::logical),
            (BuiltIn::ValueIn, ..) => Err(self.wrong_kind("an aggregate", first)),
            (_, Datum::Indeterminate, _) | (_, _, Datum::Indeterminate) => Ok(Datum::Indeterminate),
            // The quotient is infinite if the second is zero, which gives a right angle.
            (BuiltIn::Atan, ..) => {
                Ok(Datum::real((self.number(first)? / (self.number(&second)? + 0.0)).atan()))
            }
            (BuiltIn::UsedIn, _, &Datum::String(role, _)) => {
                self.role_named(role).and_then(|role| self.used_in(first, role))
            }
            (BuiltIn::Format, _, &Datum::String(format, _)) => {
                self.number(first)?;
                self.reserve(self.text(format).len())?;
                let formatted = text::format(first, self.text(format));
                let formatted = formatted.ok_or_else(|| {
                    Stop::failure("it gives FORMAT a format that it does not have")
                })?;
                Ok(Datum::String(self.intern(&formatted), Tag::NONE))
            }
            _ => Err(self.wrong_kind("a string", &second)),
        }
    }

    fn number(&self, value: &Datum) -> Outcome<f64> {
        value.as_real().ok_or_else(|| self.wrong_kind("a number", value))
    }

    /// `VALUE_UNIQUE`
    fn are_unique(&mut self, aggregate: &Aggregate) -> Outcome<Logical> {
        let members = aggregate.members();
        let is_simple =
            |it: &Datum| it.key().is_some() && !matches!(it, Datum::Instance(_) | Datum::Built(_));
        if members.iter().all(is_simple) {
            self.spend(members.len())?;
            let distinct: foldhash::HashSet<_> = members.iter().map(Datum::key).collect();
            return Ok((distinct.len() == members.len()).into());
        }
        let mut verdict = Logical::True;
        for (position, member) in members.iter().enumerate() {
            verdict = verdict.min(not(self.search(
                &members[..position],
                member,
                &mut Equality::of_values(),
            )?));
            if verdict == Logical::False {
                break;
            }
        }
        Ok(verdict)
    }
}

/// `HIINDEX`, `LOINDEX`, `HIBOUND` and `LOBOUND`
fn extent(built_in: BuiltIn, aggregate: &Aggregate) -> Datum {
    let first = i128::from(aggregate.first_index());
    let last = first + aggregate.members().len() as i128 - 1;
    match (built_in, aggregate.form.kind, aggregate.form.bounds) {
        (BuiltIn::LoIndex, ..) | (BuiltIn::LoBound, AggregateKind::Array, _) => {
            Datum::integer(first)
        }
        (BuiltIn::HiIndex, ..) | (BuiltIn::HiBound, AggregateKind::Array, _) => {
            Datum::integer(last)
        }
        (BuiltIn::LoBound, _, [low, _]) => Datum::integer(low.unwrap_or(0)),
        (.., [_, high]) => high.map_or(Datum::Indeterminate, Datum::integer),
    }
}
