//! One line through ranked claims: from each to the reason that completed it, until the graph itself or a cycle.

use super::claims::{Claim, ClaimId, Claims, Need, Quantifier, Subject};
use super::fault::Fault;
use crate::check::Walker;
use crate::engine::solve::Witness;
use crate::graph::{Direction, IdTriple};
use crate::schema::{Pair, ShapeId};
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};

#[derive(Debug)]
pub(super) struct Chain {
    /// Never empty.
    pub(super) steps: Vec<Step>,
    pub(super) ending: Ending,
    /// Whether it is true of every correct assignment or, under a stable semantics, of every stable one.
    pub(super) founded: bool,
    /// Whether its pairs are undefined in the well-founded model. Then none of them holds.
    pub(super) undefined: bool,
}

/// A pair with its value, and the way from its node to that of the next step or of the fault.
#[derive(Debug)]
pub(super) struct Step {
    pub(super) pair: Pair,
    pub(super) holds: bool,
    pub(super) links: Vec<Link>,
}

#[derive(Debug)]
pub(super) struct Link {
    pub(super) constraint: ShapeId,
    pub(super) triples: Vec<IdTriple>,
}

#[derive(Debug)]
pub(super) enum Ending {
    Fault(Fault),
    /// The last step leads back to this one.
    Cycle(usize),
}

impl Claims<'_> {
    pub(super) fn chain(&self, root: ClaimId, witness: &mut Witness<'_>) -> Result<Chain> {
        let (mut steps, mut places, mut current) = (Vec::<Step>::new(), HashMap::default(), root);
        let ending = loop {
            let (claim, next) = (&self[current], self.next(current));
            match (claim.subject, next) {
                (Subject::Name(name), _) => {
                    if let Some(start) = places.insert(current, steps.len()) {
                        break Ending::Cycle(start);
                    }
                    steps.push(Step { pair: Pair { name, node: claim.node }, holds: claim.holds, links: Vec::new() });
                }
                (Subject::Shape(shape), None) => {
                    let way_in = steps.iter().flat_map(|step| &step.links).flat_map(|link| &link.triples).next_back();
                    break Ending::Fault(Fault::new(self.instance, claim, shape, way_in.copied(), witness)?);
                }
                (Subject::Shape(shape), Some(next)) => {
                    let last = steps.len() - 1;
                    steps[last].links.extend(self.link(current, shape, next));
                }
            }
            current = next.unwrap_or(current);
        };
        Ok(Chain { steps, ending, founded: self[root].is_founded(), undefined: false })
    }

    /// Where a shape fails with all its descendants, its own definition is what its author will look at.
    fn next(&self, claim: ClaimId) -> Option<ClaimId> {
        let Claim { subject, holds, reasons, grounds, founded, .. } = &self[claim];
        let has_own =
            matches!(subject, Subject::Shape(shape) if self.instance.schema.own_definitions.contains_key(shape));
        let own =
            reasons.first().filter(|&own| has_own && !holds && grounds.contains(own) && self[*own].founded == *founded);
        own.or(grounds.last()).copied()
    }

    fn link(&self, claim: ClaimId, constraint: ShapeId, next: ClaimId) -> Option<Link> {
        let (from, to) = (self[claim].node, self[next].node);
        let triples = match &self[claim].need {
            Need::Match(_, edges) => {
                vec![edges.iter().find(|edge| edge.fits.iter().any(|&(_, reason)| reason == Some(next)))?.triple]
            }
            Need::Count(_) => {
                let path = Quantifier::of(&self.instance.schema[constraint])?.path;
                Walker::new(self.instance, path, Direction::Forward).walks(from, &[to])
            }
        };
        Some(Link { constraint, triples })
    }

    /// The pairs that some claims rest on, with their values. These values force the claims.
    pub(super) fn support(&self, roots: &[ClaimId]) -> Vec<(Pair, bool)> {
        let (mut pending, mut seen, mut pairs) = (roots.to_vec(), HashSet::from_iter(roots.to_vec()), Vec::new());
        while let Some(claim) = pending.pop().map(|claim| &self[claim]) {
            if let Subject::Name(name) = claim.subject {
                pairs.push((Pair { name, node: claim.node }, claim.holds));
            }
            pending.extend(claim.grounds.iter().filter(|&&ground| seen.insert(ground)));
        }
        pairs
    }
}
