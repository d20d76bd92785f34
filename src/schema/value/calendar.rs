//! Exact seconds, and the proleptic Gregorian calendar with a year zero, as in XSD 1.1.

use super::number::{Digits, all_digits};
use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

pub(super) const DAY: i128 = 86_400;
/// The most digits of a year, or of one field of a duration. With it, no sum of seconds overflows.
const MAX_DIGITS: usize = 24;
const MAX_SECONDS: i128 = 10_i128.pow(33);
pub(super) const MAX_MONTHS: i128 = 10_i128.pow(26);

/// A whole number plus a fraction in `[0, 1)`, whose digits do not end in zero. So the derived order is by value.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Seconds {
    pub(super) whole: i128,
    pub(super) fraction: String,
}

impl Seconds {
    pub(super) fn new(whole: i128, fraction: &str) -> Self {
        Self { whole, fraction: fraction.trim_end_matches('0').to_owned() }
    }

    pub(super) fn shifted(&self, seconds: i128) -> Self {
        Self { whole: self.whole + seconds, fraction: self.fraction.clone() }
    }

    pub(super) fn big(&self) -> BigDecimal {
        let fraction = Digits::parse(&format!("0.{}", self.fraction)).map(|digits| digits.big());
        BigDecimal::from(self.whole) + fraction.unwrap_or_default()
    }

    /// `None` if there are too many.
    pub(super) fn of(seconds: &BigDecimal) -> Option<Self> {
        let whole = seconds.with_scale_round(0, RoundingMode::Floor);
        let fraction = Digits::from(&(seconds - &whole)).fraction.into_owned();
        Self { whole: whole.to_i128()?, fraction }.bounded()
    }

    fn bounded(self) -> Option<Self> {
        (-MAX_SECONDS..MAX_SECONDS).contains(&self.whole).then_some(self)
    }

    pub(super) fn plus(&self, other: &Self) -> Option<Self> {
        if other.fraction.is_empty() {
            self.shifted(other.whole).bounded()
        } else {
            Self::of(&(self.big() + other.big()))
        }
    }

    pub(super) fn negated(&self) -> Self {
        let Some(last) = self.fraction.len().checked_sub(1) else { return Self::new(-self.whole, "") };
        let complement = |(place, digit): (usize, u8)| char::from(b'9' - digit + b'0' + u8::from(place == last));
        Self { whole: -self.whole - 1, fraction: self.fraction.bytes().enumerate().map(complement).collect() }
    }

    /// The fraction with its point, or nothing.
    pub(super) fn decimals(&self) -> String {
        if self.fraction.is_empty() { String::new() } else { format!(".{}", self.fraction) }
    }
}

/// A field that is all digits.
pub(super) fn field(digits: &str) -> Option<i128> {
    (all_digits(digits) && digits.trim_start_matches('0').len() <= MAX_DIGITS).then(|| digits.parse().ok())?
}

pub(super) fn days_in_month(year: i128, month: i128) -> i128 {
    match month {
        2 => 28 + i128::from(year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}

/// The days from 1 March of the year 0 to the first of a month. Years that start in March end with their leap day.
fn month_start(year: i128, month: i128) -> i128 {
    let (year, month) = if month > 2 { (year, month - 3) } else { (year - 1, month + 9) };
    365 * year + year.div_euclid(4) - year.div_euclid(100) + year.div_euclid(400) + (153 * month + 2) / 5
}

/// The days since 1 January 1970.
pub(super) fn day_number(year: i128, month: i128, day: i128) -> i128 {
    month_start(year, month) - month_start(1970, 1) + day - 1
}

/// The year, month and day of a [`day_number`].
pub(super) fn civil(days: i128) -> (i128, i128, i128) {
    // There are 146,097 days in 4,800 months, which gives the month to within one.
    let guess = 1970 * 12 + (days * 4_800).div_euclid(146_097);
    let start = |months: i128| day_number(months.div_euclid(12), months.rem_euclid(12) + 1, 1);
    let months = [guess + 1, guess].into_iter().find(|&months| start(months) <= days).unwrap_or(guess - 1);
    (months.div_euclid(12), months.rem_euclid(12) + 1, days - start(months) + 1)
}

/// The same day of a later or earlier month, or the last day of that month if it is too short.
pub(super) fn add_months(days: i128, months: i128) -> i128 {
    let (year, month, day) = civil(days);
    let months = year * 12 + month - 1 + months;
    let (year, month) = (months.div_euclid(12), months.rem_euclid(12) + 1);
    day_number(year, month, day.min(days_in_month(year, month)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn days_are_numbered_in_order() {
        let mut days = day_number(-401, 1, 1);
        for (year, month) in (-401..2401).flat_map(|year| (1..=12).map(move |month| (year, month))) {
            let last = days_in_month(year, month);
            assert_eq!(day_number(year, month, 1), days);
            assert_eq!([civil(days), civil(days + last - 1)], [(year, month, 1), (year, month, last)]);
            days += last;
        }
        assert_eq!(day_number(2000, 3, 1), 11_017);
    }
}
