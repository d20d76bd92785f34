//! Matching when the number of edges in each slot is known, in one pass over the pattern: the interval
//! algorithm for single-occurrence regular bag expressions (Staworko et al., "Complexity and Expressiveness of ShEx for RDF").
//!
//! Since no slot occurs twice, the numbers `m` for which a term's edges divide into `m` matches of
//! the term form an interval, and it follows from the intervals of the operands.

use super::pattern::{Pattern, Term, TermId};

const UNBOUNDED: u64 = u64::MAX;

/// Both ends belong to it.
pub(super) type Interval = (u64, u64);

/// Whether `root` matches for some choice of one count from the interval of each slot.
pub(super) fn admits(pattern: &Pattern<'_>, root: TermId, mut counts: Vec<Interval>) -> bool {
    for (at, term) in pattern.terms.iter().enumerate() {
        let of = |term: &TermId| counts[term.index()];
        let (low, high) = match term {
            Term::Slot(..) => counts[at],
            Term::EachOf(members) => {
                members.iter().map(of).fold((0, UNBOUNDED), |all, one| (all.0.max(one.0), all.1.min(one.1)))
            }
            Term::OneOf(options) => options
                .iter()
                .map(of)
                .fold((0, 0), |all: Interval, one| (all.0.saturating_add(one.0), all.1.saturating_add(one.1))),
            Term::Repeat(operand, bounds) => {
                let (low, high) = of(operand);
                let fewest = low.div_ceil(bounds.max.unwrap_or(UNBOUNDED));
                (fewest, if bounds.min == 0 || high == UNBOUNDED { UNBOUNDED } else { high / bounds.min })
            }
        };
        if low > high {
            return false;
        }
        counts[at] = (low, high);
    }
    let (low, high) = counts[root.index()];
    (low..=high).contains(&1)
}
