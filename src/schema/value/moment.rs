//! XSD's dates, times and their parts, as points on one time line. The fields that a kind lacks are those of
//! midnight on 1 January 1972, a leap year.

use super::calendar::{DAY, Seconds, add_months, civil, day_number, days_in_month, field};
use super::duration::Duration;
use super::number::{Digits, Number};
use oxrdf::NamedNodeRef;
use oxrdf::vocab::xsd;
use std::cmp::Ordering;
use std::fmt;
use std::time::SystemTime;

const DEFAULT_YEAR: i128 = 1972;
const FARTHEST_ZONE: i128 = 14 * 3600;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    DateTime,
    Date,
    Time,
    Year,
    YearMonth,
    Month,
    MonthDay,
    Day,
}

/// A field of a date or a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Year,
    Month,
    Day,
    Hours,
    Minutes,
    Seconds,
}

#[derive(Clone, Debug)]
pub(crate) struct Moment {
    pub(super) kind: Kind,
    /// Since 1970, on the clock of its own zone.
    local: Seconds,
    /// Minutes ahead of UTC.
    zone: Option<i16>,
}

impl Kind {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "dateTime" | "dateTimeStamp" => Self::DateTime,
            "date" => Self::Date,
            "time" => Self::Time,
            "gYear" => Self::Year,
            "gYearMonth" => Self::YearMonth,
            "gMonth" => Self::Month,
            "gMonthDay" => Self::MonthDay,
            "gDay" => Self::Day,
            _ => return None,
        })
    }

    /// The lexical form up to the zone, with a small letter for each field.
    fn layout(self) -> &'static str {
        match self {
            Self::DateTime => "y-m-dTh:n:s",
            Self::Date => "y-m-d",
            Self::Time => "h:n:s",
            Self::Year => "y",
            Self::YearMonth => "y-m",
            Self::Month => "--m",
            Self::MonthDay => "--m-d",
            Self::Day => "---d",
        }
    }

    fn has(self, field: Field) -> bool {
        self.layout().contains(['y', 'm', 'd', 'h', 'n', 's'][field as usize])
    }
}

/// The place of a letter of a layout among the fields.
fn place(letter: char) -> Option<usize> {
    "ymdhns".find(letter)
}

impl Moment {
    pub(super) fn parse(name: &str, text: &str) -> Option<Self> {
        let kind = Kind::named(name)?;
        let (mut fields, mut fraction, mut rest) = ([DEFAULT_YEAR, 1, 1, 0, 0, 0], "", text);
        for letter in kind.layout().chars() {
            match place(letter) {
                None => rest = rest.strip_prefix(letter)?,
                Some(0) => fields[0] = take_year(&mut rest)?,
                Some(place) => fields[place] = take_two(&mut rest)?,
            }
        }
        if let Some(decimals) = rest.strip_prefix('.').filter(|_| kind.has(Field::Seconds)) {
            rest = decimals;
            fraction = Some(take_digits(&mut rest)).filter(|digits| !digits.is_empty())?;
        }
        let zone = if rest.is_empty() && name != "dateTimeStamp" { None } else { Some(zone(rest)?) };
        let [year, month, day, hours, minutes, seconds] = fields;
        let time = Seconds::new(hours * 3600 + minutes * 60 + seconds, fraction);
        let is_date = (1..=12).contains(&month) && (1..=days_in_month(year, month)).contains(&day);
        let is_time = minutes < 60 && seconds < 60 && time <= Seconds::new(DAY, "");
        let moment = Self { kind, local: time.shifted(day_number(year, month, day) * DAY), zone };
        (is_date && is_time).then(|| if kind == Kind::Time { moment.narrowed(kind) } else { moment })
    }

    /// In UTC, to the millisecond.
    pub(crate) fn at(time: SystemTime) -> Self {
        let since = time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let local = Seconds::new(since.as_secs().into(), &format!("{:03}", since.subsec_millis()));
        Self { kind: Kind::DateTime, local, zone: Some(0) }
    }

    fn fields(&self) -> [i128; 6] {
        let ((year, month, day), time) = (civil(self.local.whole.div_euclid(DAY)), self.local.whole.rem_euclid(DAY));
        [year, month, day, time / 3600, time / 60 % 60, time % 60]
    }

    /// Keeps only the fields of a kind.
    fn narrowed(&self, kind: Kind) -> Self {
        let (own, mut fields) = (self.fields(), [DEFAULT_YEAR, 1, 1, 0, 0, 0]);
        kind.layout().chars().filter_map(place).for_each(|place| fields[place] = own[place]);
        let [year, month, day, hours, minutes, seconds] = fields;
        let whole = day_number(year, month, day) * DAY + hours * 3600 + minutes * 60 + seconds;
        let fraction = if kind.has(Field::Seconds) { self.local.fraction.as_str() } else { "" };
        Self { kind, local: Seconds::new(whole, fraction), zone: self.zone }
    }

    pub(super) fn cast(&self, kind: Kind) -> Option<Self> {
        let is_defined =
            self.kind == kind || self.kind == Kind::DateTime || self.kind == Kind::Date && kind != Kind::Time;
        is_defined.then(|| self.narrowed(kind))
    }

    pub(crate) fn field(&self, field: Field) -> Option<Number<'static>> {
        let whole = self.kind.has(field).then(|| self.fields()[field as usize])?;
        let seconds = || Number::Decimal(Digits::from(&Seconds::new(whole, &self.local.fraction).big()));
        Some(if field == Field::Seconds { seconds() } else { whole.into() })
    }

    pub(crate) fn zone(&self) -> Option<Duration> {
        self.zone.map(|minutes| Duration::day_time(Seconds::new(i128::from(minutes) * 60, "")))
    }

    /// The zone as a lexical form ends with it.
    pub(crate) fn zone_text(&self) -> String {
        match self.zone {
            None => String::new(),
            Some(0) => "Z".to_owned(),
            Some(zone) => format!("{}{:02}:{:02}", if zone < 0 { '-' } else { '+' }, zone.abs() / 60, zone.abs() % 60),
        }
    }

    pub(super) fn datatype(&self) -> NamedNodeRef<'static> {
        match self.kind {
            Kind::DateTime => xsd::DATE_TIME,
            Kind::Date => xsd::DATE,
            Kind::Time => xsd::TIME,
            Kind::Year => xsd::G_YEAR,
            Kind::YearMonth => xsd::G_YEAR_MONTH,
            Kind::Month => xsd::G_MONTH,
            Kind::MonthDay => xsd::G_MONTH_DAY,
            Kind::Day => xsd::G_DAY,
        }
    }

    /// In UTC, which also stands in for a missing zone.
    pub(crate) fn instant(&self) -> Seconds {
        self.local.shifted(-60 * i128::from(self.zone.unwrap_or(0)))
    }

    /// With a zone on one side only, there is an order if every zone on the other side gives the same one.
    pub(super) fn compare(&self, other: &Self) -> Option<Ordering> {
        let (one, two) = (self.instant(), other.instant());
        let order = (self.kind == other.kind).then(|| one.cmp(&two))?;
        let holds_at = |shift: i128| one.shifted(shift).cmp(&two) == order;
        (self.zone.is_some() == other.zone.is_some() || holds_at(FARTHEST_ZONE) && holds_at(-FARTHEST_ZONE))
            .then_some(order)
    }

    fn has_arithmetic(&self) -> bool {
        matches!(self.kind, Kind::DateTime | Kind::Date | Kind::Time)
    }

    /// Adds the months first, and then the seconds.
    pub(super) fn plus(&self, duration: &Duration) -> Option<Self> {
        if !self.has_arithmetic() || self.kind == Kind::Time && duration.months != 0 {
            return None;
        }
        let days = self.local.whole.div_euclid(DAY);
        let local = self.local.shifted((add_months(days, duration.months) - days) * DAY).plus(&duration.seconds)?;
        Some(Self { local, ..*self }.narrowed(self.kind))
    }

    pub(super) fn since(&self, other: &Self) -> Option<Duration> {
        let is_defined = self.kind == other.kind && self.has_arithmetic();
        self.instant().plus(&other.instant().negated()).filter(|_| is_defined).map(Duration::day_time)
    }
}

fn take_digits<'t>(text: &mut &'t str) -> &'t str {
    let digits;
    (digits, *text) = text.split_at(text.bytes().take_while(u8::is_ascii_digit).count());
    digits
}

fn take_two(text: &mut &str) -> Option<i128> {
    match *take_digits(text).as_bytes() {
        [tens, units] => Some(((tens - b'0') * 10 + units - b'0').into()),
        _ => None,
    }
}

fn take_year(text: &mut &str) -> Option<i128> {
    let sign = if text.starts_with('-') { -1 } else { 1 };
    *text = text.strip_prefix('-').unwrap_or(text);
    let digits = take_digits(text);
    (digits.len() == 4 || digits.len() > 4 && !digits.starts_with('0')).then(|| Some(sign * field(digits)?))?
}

fn zone(text: &str) -> Option<i16> {
    if text == "Z" {
        return Some(0);
    }
    let mut rest = text.strip_prefix(['+', '-'])?;
    let hours = take_two(&mut rest)?;
    rest = rest.strip_prefix(':')?;
    let minutes = take_two(&mut rest)?;
    let size = hours * 60 + minutes;
    let zone = if text.starts_with('-') { -size } else { size };
    (rest.is_empty() && minutes < 60 && size * 60 <= FARTHEST_ZONE).then_some(zone as i16)
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fields = self.fields();
        for letter in self.kind.layout().chars() {
            match place(letter) {
                None => write!(f, "{letter}")?,
                Some(0) => write!(f, "{}{:04}", if fields[0] < 0 { "-" } else { "" }, fields[0].abs())?,
                Some(place) => write!(f, "{:02}", fields[place])?,
            }
        }
        write!(f, "{}{}", self.local.decimals(), self.zone_text())
    }
}
