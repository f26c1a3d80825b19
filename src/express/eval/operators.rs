//! The binary operators: arithmetic, logic, comparison and equality.

use std::cmp::Ordering;
use std::rc::Rc;

use super::datum::{Aggregate, Datum, Key};
use super::machine::{Machine, Outcome, Stop};
use super::program::{Operator, Tag};
use super::terms::not;
use crate::express::domain::AggregateKind;
use crate::express::model::Role;
use crate::express::source;
use crate::syntax::Logical;

/// What makes two entities equal.
pub(super) enum Equality {
    /// `:=:` They are the same instance.
    Instance,
    /// `=` They have the same entities and equal attributes. It holds the pairs that are being
    /// compared or were found equal, so that a cycle ends.
    Value(foldhash::HashSet<(Key, Key)>),
}

impl Equality {
    pub(super) fn of_values() -> Self {
        Self::Value(foldhash::HashSet::default())
    }
}

impl Machine<'_> {
    #[inline]
    pub(super) fn operate(
        &mut self,
        operator: Operator,
        left: Datum,
        right: Datum,
    ) -> Outcome<Datum> {
        if let (&Datum::Integer(a, tag), &Datum::Integer(b, _)) = (&left, &right)
            && tag.choice().is_none()
            && let Some(holds) = holds(operator, a.cmp(&b))
        {
            return Ok(Datum::logical(holds));
        }
        self.operate_on_any(operator, left, right)
    }

    #[inline(never)]
    fn operate_on_any(&mut self, operator: Operator, left: Datum, right: Datum) -> Outcome<Datum> {
        use Operator::*;
        let logical = match operator {
            Less | LessOrEqual | Greater | GreaterOrEqual => {
                self.compare(operator, &left, &right)?
            }
            Equal => self.equal(&left, &right, &mut Equality::of_values())?,
            Unequal => not(self.equal(&left, &right, &mut Equality::of_values())?),
            Same => self.equal(&left, &right, &mut Equality::Instance)?,
            NotSame => not(self.equal(&left, &right, &mut Equality::Instance)?),
            In => self.is_in(&left, &right)?,
            Like => self.like(&left, &right)?,
            And => self.as_logical(&left)?.min(self.as_logical(&right)?),
            Or => self.as_logical(&left)?.max(self.as_logical(&right)?),
            Xor => match [self.as_logical(&left)?, self.as_logical(&right)?] {
                [Logical::Unknown, _] | [_, Logical::Unknown] => Logical::Unknown,
                [a, b] => (a != b).into(),
            },
            Combine => return self.combine(&[(left, None), (right, None)]),
            Add | Subtract | Multiply | Divide | Div | Mod | Power => {
                return self.calculate(operator, left, right);
            }
        };
        Ok(Datum::logical(logical))
    }

    fn calculate(&mut self, operator: Operator, left: Datum, right: Datum) -> Outcome<Datum> {
        match (operator, &left, &right) {
            (_, Datum::Indeterminate, _) | (_, _, Datum::Indeterminate) => Ok(Datum::Indeterminate),
            (_, &Datum::Integer(a, _), &Datum::Integer(b, _)) => integer_arithmetic(operator, a, b),
            (Operator::Add, Datum::Aggregate(..), _) | (Operator::Add, _, Datum::Aggregate(..)) => {
                self.union(left, right)
            }
            (Operator::Subtract, Datum::Aggregate(whole, _), _) => self.difference(whole, &right),
            (Operator::Multiply, Datum::Aggregate(a, _), Datum::Aggregate(b, _)) => {
                self.intersection(a, b)
            }
            (Operator::Add, &Datum::String(a, _), &Datum::String(b, _)) => {
                Ok(Datum::String(self.join(a, b)?, Tag::NONE))
            }
            (Operator::Add, &Datum::Binary(a, _), &Datum::Binary(b, _)) => {
                Ok(Datum::Binary(self.join(a, b)?, Tag::NONE))
            }
            _ => match (left.as_real(), right.as_real()) {
                (Some(a), Some(b)) => real_arithmetic(operator, a, b),
                (None, _) => Err(self.wrong_kind("a number", &left)),
                (_, None) => Err(self.wrong_kind("a number", &right)),
            },
        }
    }

    /// `<`, `<=`, `>` and `>=`. Values that have no order compare as unknown.
    pub(super) fn compare(
        &mut self,
        operator: Operator,
        left: &Datum,
        right: &Datum,
    ) -> Outcome<Logical> {
        let order = match (left, right) {
            (Datum::Integer(a, _), Datum::Integer(b, _)) => Some(a.cmp(b)),
            (Datum::Logical(a, _), Datum::Logical(b, _)) => Some(a.cmp(b)),
            (&Datum::String(a, _), &Datum::String(b, _))
            | (&Datum::Binary(a, _), &Datum::Binary(b, _)) => {
                self.spend(self.text(a).len().min(self.text(b).len()) / 64)?;
                Some(self.text(a).cmp(self.text(b)))
            }
            (&Datum::Enumeration(a, Tag::NONE), &Datum::Enumeration(b, Tag::NONE)) if a != b => {
                let [a, b] = [a, b].map(|it| self.text(it));
                return Err(Stop::failure(format!("it orders {a} and {b}, but names no type")));
            }
            (Datum::Enumeration(a, _), Datum::Enumeration(b, _)) if a == b => Some(Ordering::Equal),
            (&Datum::Enumeration(a, one), &Datum::Enumeration(b, other)) => {
                // One type may extend the other, so both are tried.
                [one, other].into_iter().filter_map(Tag::get).find_map(|defined| {
                    let position = |item| {
                        self.model
                            .choices(defined)
                            .values
                            .get_index_of(&source::Key::new(self.text(item)))
                    };
                    Some(position(a)?.cmp(&position(b)?))
                })
            }
            (Datum::Aggregate(a, _), Datum::Aggregate(b, _)) => match operator {
                Operator::LessOrEqual => return self.is_subset(a, b),
                Operator::GreaterOrEqual => return self.is_subset(b, a),
                _ => None,
            },
            _ => left.as_real().zip(right.as_real()).and_then(|(a, b)| a.partial_cmp(&b)),
        };
        Ok(order.and_then(|order| holds(operator, order)).map_or(Logical::Unknown, Logical::from))
    }

    pub(super) fn equal(
        &mut self,
        left: &Datum,
        right: &Datum,
        equality: &mut Equality,
    ) -> Outcome<Logical> {
        match (left, right, left.key(), right.key()) {
            (Datum::Indeterminate, ..) | (_, Datum::Indeterminate, ..) => Ok(Logical::Unknown),
            _ if matches!(equality, Equality::Instance) && self.differ_in_choice(left, right) => {
                Ok(Logical::False)
            }
            (Datum::Aggregate(a, _), Datum::Aggregate(b, _), ..) => {
                self.nested(|machine| machine.equal_aggregates(a, b, equality))
            }
            (
                Datum::Instance(_) | Datum::Built(_),
                Datum::Instance(_) | Datum::Built(_),
                Some(a),
                Some(b),
            ) if a != b => {
                let Equality::Value(assumed) = equality else { return Ok(Logical::False) };
                if !assumed.insert((a, b)) {
                    return Ok(Logical::True);
                }
                let verdict =
                    self.nested(|machine| machine.equal_entities(left, right, equality))?;
                if let (Equality::Value(assumed), true) = (equality, verdict != Logical::True) {
                    assumed.remove(&(a, b));
                }
                Ok(verdict)
            }
            (.., a, b) => Ok((a == b).into()),
        }
    }

    /// Whether two selects were given types of which neither is defined by the other, such as a mass
    /// and a volume.
    #[inline]
    fn differ_in_choice(&self, left: &Datum, right: &Datum) -> bool {
        let (Some(a), Some(b)) = (left.tag().choice(), right.tag().choice()) else { return false };
        let is_based_on = |own, base| self.model.renamings(own).any(|it| it == base);
        a != b && !is_based_on(a, b) && !is_based_on(b, a)
    }

    #[inline(never)]
    fn equal_entities(
        &mut self,
        left: &Datum,
        right: &Datum,
        equality: &mut Equality,
    ) -> Outcome<Logical> {
        let (Some(one), Some(other)) =
            (self.layout_of(left)?.cloned(), self.layout_of(right)?.cloned())
        else {
            return Ok(Logical::Unknown);
        };
        if one.types != other.types {
            return Ok(Logical::False);
        }
        let mut verdict = Logical::True;
        for slot in one
            .slots
            .iter()
            .filter(|it| matches!(self.model[it.attribute].role, Role::Explicit { .. }))
        {
            let [a, b] =
                [self.attribute(left, slot.attribute)?, self.attribute(right, slot.attribute)?];
            // An attribute that both lack is no difference between them.
            if a.exists() || b.exists() {
                verdict = verdict.min(self.equal(&a, &b, equality)?);
            }
            if verdict == Logical::False {
                break;
            }
        }
        Ok(verdict)
    }

    #[inline(never)]
    fn equal_aggregates(
        &mut self,
        left: &Rc<Aggregate>,
        right: &Rc<Aggregate>,
        equality: &mut Equality,
    ) -> Outcome<Logical> {
        let [a, b] = [left, right].map(|it| it.members());
        let kinds = [left.form.kind, right.form.kind];
        let differ_in_indexes =
            kinds == [AggregateKind::Array; 2] && left.first_index() != right.first_index();
        if a.len() != b.len() || differ_in_indexes {
            return Ok(Logical::False);
        }
        self.spend(a.len())?;
        if kinds.iter().any(|kind| matches!(kind, AggregateKind::Set | AggregateKind::Bag)) {
            return self.match_members(a, b, equality);
        }
        let mut verdict = Logical::True;
        for (a, b) in a.iter().zip(b) {
            verdict = verdict.min(self.equal(a, b, equality)?);
            if verdict == Logical::False {
                break;
            }
        }
        Ok(verdict)
    }
}

/// Returns whether a comparison holds of two values in this order. Other operators give `None`.
#[inline]
pub(super) fn holds(operator: Operator, order: Ordering) -> Option<bool> {
    Some(match operator {
        Operator::Less => order.is_lt(),
        Operator::LessOrEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        Operator::GreaterOrEqual => order.is_ge(),
        Operator::Equal | Operator::Same => order.is_eq(),
        Operator::Unequal | Operator::NotSame => order.is_ne(),
        _ => return None,
    })
}

fn integer_arithmetic(operator: Operator, a: i64, b: i64) -> Outcome<Datum> {
    // The remainder has the sign of the divisor, so the quotient is rounded down.
    let remainder =
        || a.checked_rem(b).map(|it| if it != 0 && (it < 0) != (b < 0) { it + b } else { it });
    let result = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Div | Operator::Mod if b == 0 => return Ok(Datum::Indeterminate),
        Operator::Div => remainder().and_then(|it| a.checked_sub(it)?.checked_div(b)),
        Operator::Mod => remainder(),
        Operator::Power if b >= 0 => b.try_into().ok().and_then(|b| a.checked_pow(b)),
        _ => return real_arithmetic(operator, a as f64, b as f64),
    };
    result.map(Datum::integer).ok_or_else(|| Stop::failure("an integer does not fit in 64 bits"))
}

fn real_arithmetic(operator: Operator, a: f64, b: f64) -> Outcome<Datum> {
    Ok(Datum::real(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power => a.powf(b),
        // `DIV` and `MOD` cut off the fractions of their operands.
        _ => return integer_arithmetic(operator, a as i64, b as i64),
    }))
}
