//! A wide threshold as a circuit of narrow gates. Its size is linear in the number of inputs.
//!
//! Small bounds use a totaliser, or totalizer (Bailleux and Boufkhad, *Efficient CNF Encoding of Boolean
//! Cardinality Constraints*, 2003). Large ones use binary adders.

use super::{Circuit, Number, Signal};

/// Unary counting propagates better, but costs about the bound for each input.
const MAX_UNARY_BOUND: usize = 8;
const MAX_UNARY_COST: usize = 40_000;

impl Circuit {
    /// Signals that all hold exactly if at least `need` inputs do, or with `negated` if they do not.
    /// Both signs, and all small bounds over the same inputs, share one counter.
    pub(super) fn count_to(&mut self, need: usize, inputs: &[Signal], negated: bool) -> Vec<Signal> {
        let failures = inputs.len() - need + 1;
        if failures < need || failures == need && inputs[0].is_negated() {
            let opposites: Vec<Signal> = inputs.iter().map(|&input| !input).collect();
            return self.count_to(failures, &opposites, !negated);
        }
        if need <= MAX_UNARY_BOUND || need * inputs.len() <= MAX_UNARY_COST {
            // The lower counts follow, but a solver would have to find that out by induction.
            let counts = self.totalise(inputs, need);
            return if negated { vec![!counts[need - 1]] } else { counts };
        }
        let total = self.add_bits(inputs.iter().map(|&input| (0, input)));
        vec![self.at_most(&Number::constant(need as u64), &total).negated_if(negated)]
    }

    /// Output `i` says that more than `i` inputs hold, for `i` below `bound`.
    fn totalise(&mut self, inputs: &[Signal], bound: usize) -> Vec<Signal> {
        if inputs.len() == 1 {
            return inputs.to_vec();
        }
        let (left, right) = inputs.split_at(inputs.len() / 2);
        let (left, right) = (self.totalise(left, bound), self.totalise(right, bound));
        let reaches = |counts: &[Signal], count: usize| count.checked_sub(1).map_or(Signal::TRUE, |at| counts[at]);
        (1..=bound.min(inputs.len()))
            .map(|total| {
                let shares = total.saturating_sub(right.len())..=total.min(left.len());
                let ways: Vec<Signal> =
                    shares.map(|share| self.and([reaches(&left, share), reaches(&right, total - share)])).collect();
                self.or(ways)
            })
            .collect()
    }
}
