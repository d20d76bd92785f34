//! The edges at a node as a bag of types. The type of an edge is the set of atoms that it fits.
//!
//! Whether a neighbourhood matches depends on that bag alone, so each bag is matched once.

use super::bag::{self, Bag, EdgeType};
use super::{Evaluator, NodeSet};
use crate::graph::{Direction, NodeId, PredicateId};
use crate::schema::{ShapeId, Split, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;

/// The neighbourhoods of all nodes, as one shape sees them.
pub(super) struct Neighbourhoods<'a> {
    evaluator: &'a Evaluator<'a>,
    /// In order of id, each with the nodes that it allows as far ends, if it asks anything of them.
    atoms: Vec<(TripleExprId, Option<NodeSet>)>,
    /// The places in `atoms` of those that allow a predicate.
    allowing: HashMap<(Direction, PredicateId), Vec<usize>>,
    answers: HashMap<Bag, bool>,
}

impl<'a> Neighbourhoods<'a> {
    pub(super) fn new(
        evaluator: &'a Evaluator<'a>,
        exprs: impl IntoIterator<Item = TripleExprId>,
        mut extension: impl FnMut(ShapeId) -> Result<NodeSet>,
    ) -> Result<Self> {
        let schema = evaluator.instance.schema;
        let with_far_ends = |atom: TripleExprId| match schema[atom] {
            TripleExpr::Edge(_, _, shape) => Ok((atom, Some(extension(shape)?))),
            _ => Ok((atom, None)),
        };
        let atoms = bag::atoms(schema, exprs).into_iter().map(with_far_ends).collect::<Result<_>>()?;
        Ok(Self { evaluator, atoms, allowing: HashMap::default(), answers: HashMap::default() })
    }

    fn edge_type(&mut self, direction: Direction, predicate: PredicateId, far: NodeId) -> EdgeType {
        let (instance, atoms) = (self.evaluator.instance, &self.atoms);
        let allowing = self.allowing.entry((direction, predicate)).or_insert_with(|| {
            let iri = instance.domain.graph.predicate_iri(predicate);
            (0..atoms.len()).filter(|&at| allows(&instance.schema[atoms[at].0], direction, iri)).collect()
        });
        let fitting = allowing
            .iter()
            .map(|&at| &atoms[at])
            .filter(|(_, ends)| ends.as_ref().is_none_or(|ends| ends[far.index()]));
        fitting.map(|(atom, _)| *atom).collect()
    }

    fn decide(&mut self, node: NodeId, judge: impl FnOnce(&Evaluator<'_>, &Bag) -> Result<bool>) -> Result<bool> {
        let mut bag = Bag::new();
        for direction in [Direction::Forward, Direction::Backward] {
            for (predicate, far) in self.evaluator.instance.domain.graph.edges(node, direction).iter() {
                let fits = self.edge_type(direction, predicate, far);
                if fits.is_empty() {
                    return Ok(false);
                }
                *bag.entry(fits).or_default() += 1;
            }
        }
        if let Some(&known) = self.answers.get(&bag) {
            return Ok(known);
        }
        let answer = judge(self.evaluator, &bag)?;
        self.answers.insert(bag, answer);
        Ok(answer)
    }

    pub(super) fn matches(&mut self, node: NodeId, expr: TripleExprId) -> Result<bool> {
        self.decide(node, |evaluator, bag| bag::matches(evaluator, expr, bag))
    }

    pub(super) fn splits(&mut self, node: NodeId, split: &Split) -> Result<bool> {
        self.decide(node, |evaluator, bag| splits(evaluator, split, bag))
    }
}

/// Whether an atom takes edges of this kind, whatever it asks of their far ends.
pub(super) fn allows(atom: &TripleExpr, direction: Direction, iri: oxrdf::NamedNodeRef<'_>) -> bool {
    match atom {
        TripleExpr::Edge(own, named, _) => *own == direction && *named == iri,
        TripleExpr::Other(own, listed) => *own == direction && listed.iter().all(|named| *named != iri),
        _ => false,
    }
}

pub(super) fn splits(evaluator: &Evaluator<'_>, split: &Split, bag: &Bag) -> Result<bool> {
    let atoms = |&part| bag::atoms(evaluator.instance.schema, [part]);
    let (atoms, shares) = (split.parts.iter().map(atoms).collect(), vec![Bag::new(); split.parts.len()]);
    Dealer { evaluator, split, atoms, shares }.deal(&bag.iter().collect::<Vec<_>>(), 0, 0)
}

/// Tries every way to deal the edges out to the parts of a split.
struct Dealer<'a> {
    evaluator: &'a Evaluator<'a>,
    split: &'a Split,
    /// Of each part.
    atoms: Vec<Vec<TripleExprId>>,
    shares: Vec<Bag>,
}

impl Dealer<'_> {
    /// The parts before `first_part` have had their turn at the first type, and took `dealt` of its edges.
    fn deal(&mut self, types: &[(&EdgeType, &u64)], first_part: usize, dealt: u64) -> Result<bool> {
        let Some(&(fits, &count)) = types.first() else { return self.shares_match() };
        if dealt == count {
            return deep(|| self.deal(&types[1..], 0, 0));
        }
        let mut takers = (first_part..self.shares.len()).filter(|&part| bag::overlap(fits, &self.atoms[part]));
        let Some(part) = takers.next() else { return Ok(false) };
        let least = if takers.next().is_some() { 0 } else { count - dealt };
        for share in least..=count - dealt {
            self.shares[part].extend((share > 0).then(|| (fits.clone(), share)));
            if deep(|| self.deal(types, part + 1, dealt + share))? {
                return Ok(true);
            }
        }
        self.shares[part].remove(fits);
        Ok(false)
    }

    fn shares_match(&self) -> Result<bool> {
        let own = self.split.parts.iter().zip(&self.shares).map(|(&part, share)| (part, share.clone()));
        let joint = self.split.restrictions.iter().map(|restriction| {
            let mut joined = Bag::new();
            for (fits, count) in restriction.parts.iter().flat_map(|&part| &self.shares[part]) {
                *joined.entry(fits.clone()).or_default() += count;
            }
            (restriction.expr, joined)
        });
        for (expr, share) in own.chain(joint) {
            if !bag::matches(self.evaluator, expr, &share)? {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
