//! Hall's condition for a group of buckets: a monotone formula of counts that is exact.
//!
//! It is the marriage theorem (Hall, "On Representatives of Subsets", 1935), once for the lower bounds and once for the
//! upper ones. The two can be met together by the theorem of Mendelsohn and Dulmage.

use crate::schema::Cardinality;

/// If `lower`, at least `bound` edges fit one of the buckets. If not, at most `bound` edges fit no other bucket.
pub(crate) struct Demand {
    pub(crate) buckets: Vec<usize>,
    pub(crate) lower: bool,
    pub(crate) bound: u64,
}

/// The edges divide among buckets with these bounds exactly when every demand is met.
pub(crate) fn demands(bounds: &[Cardinality]) -> Vec<Demand> {
    let mut demands = Vec::new();
    for lower in [false, true] {
        let bound = |at: usize| if lower { Some(bounds[at].min).filter(|&min| min > 0) } else { bounds[at].max };
        let bounded: Vec<(usize, u64)> = (0..bounds.len()).filter_map(|at| Some((at, bound(at)?))).collect();
        for subset in usize::from(lower)..1 << bounded.len() {
            let chosen = bounded.iter().enumerate().filter(|(bit, _)| subset >> bit & 1 == 1).map(|(_, &it)| it);
            let bound = chosen.clone().fold(0_u64, |sum, (_, bound)| sum.saturating_add(bound));
            demands.push(Demand { buckets: chosen.map(|(at, _)| at).collect(), lower, bound });
        }
    }
    demands
}
