//! Characters past U+FFFF as UTF-16 spells them: a high surrogate and then a low one, each alone or in a class.

use super::class::range;
use super::{Parsed, Parser};
use std::ops::RangeInclusive;

pub(super) const HIGH: RangeInclusive<u32> = 0xd800..=0xdbff;
pub(super) const LOW: RangeInclusive<u32> = 0xdc00..=0xdfff;

pub(super) fn combine(high: u32, low: u32) -> u32 {
    0x10000 + ((high - HIGH.start()) << 10) + (low - LOW.start())
}

/// The `\uXXXX` with which the text starts, if it is one of these, and the text after it.
pub(super) fn unit_at<'t>(text: &'t str, half: &RangeInclusive<u32>) -> Option<(u32, &'t str)> {
    let (digits, rest) = text.strip_prefix(r"\u")?.split_at_checked(4)?;
    u32::from_str_radix(digits, 16).ok().filter(|unit| half.contains(unit)).map(|unit| (unit, rest))
}

/// The ranges of the escape or class with which the text starts, if it has only these units, and the text after it.
fn units_at<'t>(text: &'t str, half: &RangeInclusive<u32>) -> Option<(Vec<(u32, u32)>, &'t str)> {
    let Some(mut rest) = text.strip_prefix('[') else {
        return unit_at(text, half).map(|(unit, rest)| (vec![(unit, unit)], rest));
    };
    let mut ranges = Vec::new();
    loop {
        let (first, after) = unit_at(rest, half)?;
        let (last, after) = after.strip_prefix('-').map_or(Some((first, after)), |after| unit_at(after, half))?;
        ranges.push((first <= last).then_some((first, last))?);
        match after.strip_prefix(']') {
            Some(after) => return Some((ranges, after)),
            None => rest = after,
        }
    }
}

impl Parser<'_> {
    /// The class of the characters that the next two atoms spell, if they are high and low surrogates.
    pub(super) fn surrogate_pairs(&mut self) -> Parsed<Option<String>> {
        let Some((highs, rest)) = units_at(self.rest, &HIGH) else { return Ok(None) };
        let Some((lows, rest)) = units_at(rest, &LOW) else {
            if rest.starts_with('(') && !rest.starts_with("(?!") {
                return Err("a high surrogate must be followed directly by a low one, or by a class of them".into());
            }
            return Ok(None);
        };
        self.extension("surrogate pairs");
        self.rest = rest;
        let spelt = |high| lows.iter().map(move |&(first, last)| range(combine(high, first), combine(high, last)));
        let highs = HIGH.filter(|high| highs.iter().any(|(first, last)| (first..=last).contains(&high)));
        Ok(Some(format!("[{}]", highs.flat_map(spelt).collect::<String>())))
    }
}
