//! Natural numbers in binary, so that a large count costs its logarithm.
//!
//! Sums are adder networks (Eén and Sörensson, *Translating Pseudo-Boolean Constraints into SAT*, 2006).

use super::{Circuit, Signal};
use std::collections::VecDeque;

/// Least significant bit first.
#[derive(Clone, Debug, Default)]
pub(crate) struct Number(pub(crate) Vec<Signal>);

fn width(value: u64) -> u32 {
    u64::BITS - value.leading_zeros()
}

impl Number {
    pub(crate) fn constant(value: u64) -> Self {
        Self((0..width(value)).map(|bit| Signal::from(value >> bit & 1 == 1)).collect())
    }

    fn bit(&self, place: usize) -> Signal {
        self.0.get(place).copied().unwrap_or(Signal::FALSE)
    }

    pub(crate) fn value(&self, holds: impl Fn(Signal) -> bool) -> u64 {
        self.0.iter().rev().fold(0, |value, &bit| value << 1 | u64::from(holds(bit)))
    }
}

impl Circuit {
    /// A free number that is wide enough for `most`.
    pub(crate) fn number(&mut self, most: u64) -> Number {
        Number((0..width(most)).map(|_| self.variable()).collect())
    }

    pub(crate) fn is_positive(&mut self, number: &Number) -> Signal {
        self.or(number.0.iter().copied())
    }

    pub(crate) fn sum<'n>(&mut self, numbers: impl IntoIterator<Item = &'n Number>) -> Number {
        self.add_bits(numbers.into_iter().flat_map(|number| number.0.iter().copied().enumerate()))
    }

    pub(crate) fn scale(&mut self, number: &Number, factor: u64) -> Number {
        let shifts = (0..width(factor) as usize).filter(|shift| factor >> shift & 1 == 1);
        self.add_bits(
            shifts.flat_map(|shift| number.0.iter().enumerate().map(move |(place, &bit)| (place + shift, bit))),
        )
    }

    /// Adds bits, each given with its place, by a tree of full adders.
    pub(super) fn add_bits(&mut self, bits: impl Iterator<Item = (usize, Signal)>) -> Number {
        let mut columns: Vec<VecDeque<Signal>> = Vec::new();
        for (place, bit) in bits.filter(|&(_, bit)| bit != Signal::FALSE) {
            columns.resize_with(columns.len().max(place + 1), VecDeque::new);
            columns[place].push_back(bit);
        }
        let mut total = Number::default();
        let mut carries = VecDeque::new();
        let mut columns = columns.into_iter();
        while columns.len() > 0 || !carries.is_empty() {
            let mut column = columns.next().unwrap_or_default();
            column.append(&mut carries);
            while column.len() > 1 {
                let [a, b, c] = [(); 3].map(|()| column.pop_front().unwrap_or(Signal::FALSE));
                let partial = self.xor(a, b);
                column.push_back(self.xor(partial, c));
                carries.push_back(self.at_least(2, [a, b, c]));
            }
            total.0.push(column.pop_front().unwrap_or(Signal::FALSE));
        }
        total
    }

    pub(crate) fn at_most(&mut self, one: &Number, other: &Number) -> Signal {
        let places = 0..one.0.len().max(other.0.len());
        places.fold(Signal::TRUE, |below, place| self.at_least(2, [!one.bit(place), other.bit(place), below]))
    }

    pub(crate) fn equal(&mut self, one: &Number, other: &Number) -> Signal {
        let places = 0..one.0.len().max(other.0.len());
        let differences: Vec<Signal> = places.map(|place| self.xor(one.bit(place), other.bit(place))).collect();
        !self.or(differences)
    }
}
