//! From the instances of a date to a [`When`].

use jiff::civil::{Date, ISOWeekDate, Time, Weekday};
use jiff::tz::Offset;

use super::walk::mismatch;
use super::{Fault, Node, Reader, fault};
use crate::diagnostic::{Code, Diagnostic};
use crate::modules::mapping::Declared;
use crate::modules::{Form, When};
use crate::{FromValue, Instance, Value};

impl<'g> Reader<'g> {
    /// `None` if the instance is no date at all.
    pub(super) fn when(&mut self, instance: Instance<'g>) -> Result<Option<When>, Fault> {
        let entities = self.graph.tables.date_entities();
        let Some(both) = self.graph.view(instance, entities.date_time) else {
            return Ok(self.date(instance)?.map(When::Date));
        };
        let slot = both.entity.slot("date_component");
        let day = self.take(both, "date_component")?;
        let day = self.referent(both, slot, day)?;
        let date = self.date(day)?.ok_or_else(|| self.wrong_link(both, slot, day, "date"))?;
        let time = self.part(both, "time_component", entities.time)?;
        let zone = self.part(time, "zone", entities.offset)?;
        Ok(Some(When::DateTime(date.to_datetime(self.time(time)?), self.offset(zone)?)))
    }

    fn date(&mut self, instance: Instance<'g>) -> Result<Option<Date>, Fault> {
        let graph = self.graph;
        let of_mim = |name| {
            (graph.tables.form == Form::Mim)
                .then(|| graph.view(instance, graph.tables.entity(name)))?
        };
        let date = if let Some(node) = graph.view(instance, graph.tables.date_entities().date) {
            let year = self.integer(node, "year_component")?;
            Date::new(
                year,
                self.integer(node, "month_component")?,
                self.integer(node, "day_component")?,
            )
        } else if let Some(node) = of_mim("ordinal_date") {
            let day = self.integer(node, "day_component")?;
            Date::new(self.integer(node, "year_component")?, 1, 1)
                .and_then(|first| first.with().day_of_year(day).build())
        } else if let Some(node) = of_mim("week_of_year_and_day_date") {
            let (year, week) =
                (self.integer(node, "year_component")?, self.integer(node, "week_component")?);
            Weekday::from_monday_one_offset(self.integer(node, "day_component")?)
                .and_then(|day| ISOWeekDate::new(year, week, day))
                .map(Date::from)
        } else {
            return Ok(None);
        };
        date.map(Some).map_err(|cause| impossible(instance, "date", cause))
    }

    fn time(&mut self, node: Node<'g>) -> Result<Time, Fault> {
        let (hour, minute) =
            (self.integer(node, "hour_component")?, self.minutes(node, "minute_component")?);
        let value = self.take(node, "second_component")?;
        let seconds = Option::<f64>::from_value(value, ()).ok().map(Option::unwrap_or_default);
        let seconds =
            seconds.filter(|seconds| (0.0..=60.0).contains(seconds)).ok_or_else(|| {
                mismatch(node, node.entity.slot("second_component"), "from 0 to 60", value)
            })?;
        if seconds == 60.0 {
            let message = "a leap second is read as the last instant before it";
            self.diagnostics
                .push(node.instance.locate(Diagnostic::new(Code::VALUE_NOT_CARRIED, message)));
        }
        const NANOS: i64 = 1_000_000_000;
        let nanos = ((seconds * NANOS as f64).round() as i64).min(60 * NANOS - 1);
        Time::new(hour, minute, (nanos / NANOS) as i8, (nanos % NANOS) as i32)
            .map_err(|cause| impossible(node.instance, "time", cause))
    }

    fn offset(&mut self, node: Node<'g>) -> Result<Offset, Fault> {
        let hours: i8 = self.integer(node, "hour_offset")?;
        let minutes = 60 * i32::from(hours) + i32::from(self.minutes(node, "minute_offset")?);
        let sign = match self.take(node, "sense")? {
            Value::Enumeration("AHEAD") => 1,
            Value::Enumeration("BEHIND") => -1,
            Value::Enumeration("EXACT") if minutes == 0 => 0,
            other => {
                let wanted = "`.AHEAD.`, `.BEHIND.` or, with no offset, `.EXACT.`";
                return Err(mismatch(node, node.entity.slot("sense"), wanted, other));
            }
        };
        Offset::from_seconds(sign * 60 * minutes)
            .map_err(|cause| impossible(node.instance, "offset", cause))
    }

    fn part(
        &mut self,
        node: Node<'g>,
        name: &str,
        entity: &'static Declared,
    ) -> Result<Node<'g>, Fault> {
        let value = self.take(node, name)?;
        self.linked(node, node.entity.slot(name), value, entity)
    }

    fn minutes(&mut self, node: Node<'g>, name: &str) -> Result<i8, Fault> {
        if self.take(node, name)? == Value::Unset { Ok(0) } else { self.integer(node, name) }
    }

    fn integer<T: TryFrom<i64>>(&mut self, node: Node<'g>, name: &str) -> Result<T, Fault> {
        let value = self.take(node, name)?;
        let integer = i64::from_value(value, ()).ok().and_then(|it| T::try_from(it).ok());
        integer.ok_or_else(|| mismatch(node, node.entity.slot(name), "a small integer", value))
    }
}

fn impossible(instance: Instance<'_>, what: &str, cause: jiff::Error) -> Fault {
    fault(format!("{} is no possible {what}: {cause}", instance.id()))
}
