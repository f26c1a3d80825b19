//! Reads a [`When`] from the instances of a date, a time and an offset from UTC.

use jiff::civil::{Date, ISOWeekDate, Time, Weekday};
use jiff::tz::Offset;

use super::access::{Access, Fault, fault, wrong_value};
use super::graph::TypedInstance;
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::modules::mapping::Declared;
use crate::modules::objects::When;
use crate::modules::protocol::Form;
use crate::{FromValue, Instance, Value};

const NANOS_PER_SECOND: i64 = 1_000_000_000;

/// Reads dates on behalf of a reader of objects, whose budget and diagnostics it borrows.
pub(super) struct DateReader<'r, 'g> {
    access: &'r mut Access<'g>,
    diagnostics: &'r mut Diagnostics,
}

impl<'r, 'g> DateReader<'r, 'g> {
    pub(super) fn new(access: &'r mut Access<'g>, diagnostics: &'r mut Diagnostics) -> Self {
        Self { access, diagnostics }
    }

    /// Reads a date, or a date and time. Returns `None` if the instance is neither.
    pub(super) fn when(&mut self, instance: Instance<'g>) -> Result<Option<When>, Fault> {
        let entities = self.access.graph().tables.date_entities();
        let Some(date_time) = self.access.graph().view(instance, entities.date_time) else {
            return Ok(self.date(instance)?.map(When::Date));
        };
        let slot = date_time.entity.slot("date_component");
        let day = self.access.use_parameter(date_time, "date_component")?;
        let day = self.access.target(date_time, slot, day)?;
        let date = self
            .date(day)?
            .ok_or_else(|| self.access.wrong_target(date_time, slot, day, "date"))?;
        let time = self.component(date_time, "time_component", entities.time)?;
        let zone = self.component(time, "zone", entities.offset)?;
        Ok(Some(When::DateTime(date.to_datetime(self.time(time)?), self.offset(zone)?)))
    }

    /// Reads a date without a time. Returns `None` if the instance is none.
    fn date(&mut self, instance: Instance<'g>) -> Result<Option<Date>, Fault> {
        let graph = self.access.graph();
        // Only the MIM has dates by the day of the year or of the week.
        let mim_view = |name| match graph.tables.form {
            Form::Mim => graph.view(instance, graph.tables.entity(name)),
            Form::Arm => None,
        };
        let date = if let Some(node) = graph.view(instance, graph.tables.date_entities().date) {
            let year = self.integer(node, "year_component")?;
            Date::new(
                year,
                self.integer(node, "month_component")?,
                self.integer(node, "day_component")?,
            )
        } else if let Some(node) = mim_view("ordinal_date") {
            let day = self.integer(node, "day_component")?;
            Date::new(self.integer(node, "year_component")?, 1, 1)
                .and_then(|first| first.with().day_of_year(day).build())
        } else if let Some(node) = mim_view("week_of_year_and_day_date") {
            let year = self.integer(node, "year_component")?;
            let week = self.integer(node, "week_component")?;
            Weekday::from_monday_one_offset(self.integer(node, "day_component")?)
                .and_then(|day| ISOWeekDate::new(year, week, day))
                .map(Date::from)
        } else {
            return Ok(None);
        };
        date.map(Some).map_err(|cause| impossible(instance, "date", cause))
    }

    fn time(&mut self, node: TypedInstance<'g>) -> Result<Time, Fault> {
        let hour = self.integer(node, "hour_component")?;
        let minute = self.minutes(node, "minute_component")?;
        let value = self.access.use_parameter(node, "second_component")?;
        let seconds = Option::<f64>::from_value(value, ()).ok().map(Option::unwrap_or_default);
        let seconds =
            seconds.filter(|seconds| (0.0..=60.0).contains(seconds)).ok_or_else(|| {
                wrong_value(node, node.entity.slot("second_component"), "from 0 to 60", value)
            })?;
        if seconds == 60.0 {
            let message = "a leap second is read as the last instant before it";
            self.diagnostics
                .push(node.instance.locate(Diagnostic::new(Code::VALUE_NOT_CARRIED, message)));
        }
        let nanos =
            ((seconds * NANOS_PER_SECOND as f64).round() as i64).min(60 * NANOS_PER_SECOND - 1);
        Time::new(hour, minute, (nanos / NANOS_PER_SECOND) as i8, (nanos % NANOS_PER_SECOND) as i32)
            .map_err(|cause| impossible(node.instance, "time", cause))
    }

    fn offset(&mut self, node: TypedInstance<'g>) -> Result<Offset, Fault> {
        let hours: i8 = self.integer(node, "hour_offset")?;
        let minutes = 60 * i32::from(hours) + i32::from(self.minutes(node, "minute_offset")?);
        let sign = match self.access.use_parameter(node, "sense")? {
            Value::Enumeration("AHEAD") => 1,
            Value::Enumeration("BEHIND") => -1,
            Value::Enumeration("EXACT") if minutes == 0 => 0,
            other => {
                let wanted = "`.AHEAD.`, `.BEHIND.` or, with no offset, `.EXACT.`";
                return Err(wrong_value(node, node.entity.slot("sense"), wanted, other));
            }
        };
        Offset::from_seconds(sign * 60 * minutes)
            .map_err(|cause| impossible(node.instance, "offset", cause))
    }

    /// Returns the instance of `entity` that an attribute of the node refers to.
    fn component(
        &mut self,
        node: TypedInstance<'g>,
        name: &str,
        entity: &'static Declared,
    ) -> Result<TypedInstance<'g>, Fault> {
        let value = self.access.use_parameter(node, name)?;
        self.access.target_as(node, node.entity.slot(name), value, entity)
    }

    /// Reads an optional number of minutes, which is zero if it is unset.
    fn minutes(&mut self, node: TypedInstance<'g>, name: &str) -> Result<i8, Fault> {
        if self.access.use_parameter(node, name)? == Value::Unset {
            Ok(0)
        } else {
            self.integer(node, name)
        }
    }

    fn integer<T: TryFrom<i64>>(
        &mut self,
        node: TypedInstance<'g>,
        name: &str,
    ) -> Result<T, Fault> {
        let value = self.access.use_parameter(node, name)?;
        let integer = i64::from_value(value, ()).ok().and_then(|it| T::try_from(it).ok());
        integer.ok_or_else(|| wrong_value(node, node.entity.slot(name), "a small integer", value))
    }
}

fn impossible(instance: Instance<'_>, what: &str, cause: jiff::Error) -> Fault {
    fault(format!("{} is no possible {what}: {cause}", instance.id()))
}
