//! XSD durations: a number of months and a number of seconds, which never have opposite signs.

use super::calendar::{DAY, MAX_MONTHS, Seconds, add_months, day_number, field};
use super::number::all_digits;
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use std::cmp::Ordering;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    General,
    YearMonth,
    DayTime,
}

#[derive(Clone, Debug)]
pub(crate) struct Duration {
    pub(super) kind: Kind,
    pub(super) months: i128,
    pub(super) seconds: Seconds,
}

impl Kind {
    pub(super) fn named(name: &str) -> Option<Self> {
        match name {
            "duration" => Some(Self::General),
            "yearMonthDuration" => Some(Self::YearMonth),
            "dayTimeDuration" => Some(Self::DayTime),
            _ => None,
        }
    }
}

impl Duration {
    /// `None` if the signs are opposite, or the months too many.
    pub(super) fn new(kind: Kind, months: i128, seconds: Seconds) -> Option<Self> {
        let signs = months.signum() * seconds.cmp(&Seconds::default()) as i128;
        (signs >= 0 && months.unsigned_abs() < MAX_MONTHS as u128).then_some(Self { kind, months, seconds })
    }

    pub(super) fn day_time(seconds: Seconds) -> Self {
        Self { kind: Kind::DayTime, months: 0, seconds }
    }

    pub(super) fn parse(name: &str, text: &str) -> Option<Self> {
        let kind = Kind::named(name)?;
        let body = text.strip_prefix('-').unwrap_or(text).strip_prefix('P')?;
        let (mut date, mut time) = body.split_once('T').unwrap_or((body, ""));
        let is_of_kind = match kind {
            Kind::General => true,
            Kind::YearMonth => !body.contains(['D', 'T']),
            Kind::DayTime => !date.contains(['Y', 'M']),
        };
        if body.is_empty() || body.ends_with('T') || !is_of_kind {
            return None;
        }
        let months = take(&mut date, 'Y')? * 12 + take(&mut date, 'M')?;
        let whole = take(&mut date, 'D')? * DAY + take(&mut time, 'H')? * 3600 + take(&mut time, 'M')? * 60;
        let seconds = if time.is_empty() { Seconds::default() } else { seconds(time.strip_suffix('S')?)? };
        let size = Self { kind, months, seconds: seconds.shifted(whole) };
        date.is_empty().then(|| if text.starts_with('-') { size.negated() } else { size })
    }

    pub(super) fn negated(&self) -> Self {
        Self { kind: self.kind, months: -self.months, seconds: self.seconds.negated() }
    }

    pub(super) fn datatype(&self) -> NamedNodeRef<'static> {
        match self.kind {
            Kind::General => xsd::DURATION,
            Kind::YearMonth => xsd::YEAR_MONTH_DURATION,
            Kind::DayTime => xsd::DAY_TIME_DURATION,
        }
    }

    /// Two durations have an order if they have it from each of the four months that XSD names.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        if self.months == other.months {
            return Some(self.seconds.cmp(&other.seconds));
        }
        let starts = [(1696, 9), (1697, 2), (1903, 3), (1903, 7)];
        let orders = starts.map(|start| self.end_from(start).cmp(&other.end_from(start)));
        orders.iter().all(|&order| order == orders[0]).then_some(orders[0])
    }

    pub(super) fn rank(&self, other: &Self) -> Ordering {
        self.end_from((1696, 9)).cmp(&other.end_from((1696, 9)))
    }

    fn end_from(&self, (year, month): (i128, i128)) -> Seconds {
        self.seconds.shifted(add_months(day_number(year, month, 1), self.months) * DAY)
    }
}

/// Takes a number with this letter off the front. Without the letter the number is zero.
fn take(text: &mut &str, letter: char) -> Option<i128> {
    let Some((digits, rest)) = text.split_once(letter) else { return Some(0) };
    *text = rest;
    field(digits)
}

fn seconds(numeral: &str) -> Option<Seconds> {
    let (whole, fraction) = numeral.split_once('.').unwrap_or((numeral, ""));
    let whole = if whole.is_empty() && !fraction.is_empty() { 0 } else { field(whole)? };
    all_digits(fraction).then(|| Seconds::new(whole, fraction))
}

impl fmt::Display for Duration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.months < 0 || self.seconds.whole < 0 {
            return write!(f, "-{}", self.negated());
        }
        if self.months == 0 && self.seconds == Seconds::default() {
            return f.write_str(if self.kind == Kind::YearMonth { "P0M" } else { "PT0S" });
        }
        let part = |count: i128, letter: char| if count == 0 { String::new() } else { format!("{count}{letter}") };
        let (whole, decimals) = (self.seconds.whole, self.seconds.decimals());
        let seconds = if decimals.is_empty() { part(whole % 60, 'S') } else { format!("{}{decimals}S", whole % 60) };
        let time = [part(whole % DAY / 3600, 'H'), part(whole % 3600 / 60, 'M'), seconds].concat();
        let date = [part(self.months / 12, 'Y'), part(self.months % 12, 'M'), part(whole / DAY, 'D')].concat();
        write!(f, "P{date}{}{time}", if time.is_empty() { "" } else { "T" })
    }
}
