//! From a [`When`] to the instances of a date.

use jiff::civil::Date;

use super::draft::{Draft, Item};
use crate::OwnedValue;
use crate::modules::When;
use crate::modules::mapping::Tables;

pub(super) fn draft(when: When, tables: &'static Tables) -> Result<Draft, String> {
    let entities = tables.date_entities();
    let day = |date: Date| {
        Draft::new(entities.date)
            .with("year_component", i32::from(date.year()))
            .with("month_component", i32::from(date.month()))
            .with("day_component", i32::from(date.day()))
    };
    let When::DateTime(local, offset) = when else { return Ok(day(when.date())) };
    let ahead = offset.seconds();
    if ahead % 60 != 0 || ahead.abs() >= 24 * 3600 {
        return Err(format!("the offset {offset} is not whole minutes of less than a day"));
    }
    let (minutes, sense) =
        (ahead.abs() / 60, ["BEHIND", "EXACT", "AHEAD"][(1 + ahead.signum()) as usize]);
    let zone = Draft::new(entities.offset)
        .with("hour_offset", minutes / 60)
        .with("minute_offset", minutes % 60)
        .with("sense", OwnedValue::enumeration(sense));
    let nanos = f64::from(local.second()) * 1e9 + f64::from(local.subsec_nanosecond());
    let time = Draft::new(entities.time)
        .with("hour_component", i32::from(local.hour()))
        .with("minute_component", i32::from(local.minute()))
        .with("second_component", nanos / 1e9)
        .with("zone", Item::Helper(zone));
    Ok(Draft::new(entities.date_time)
        .with("date_component", Item::Helper(day(local.date())))
        .with("time_component", Item::Helper(time)))
}
