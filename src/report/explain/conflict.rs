//! Targets and definitions that no assignment satisfies together, with the triples that tie them and any odd loop or clique.

use super::Question;
use super::chain::Chain;
use super::claims::{Quantifier, edges_at, with_names};
use super::minimise::{Minimiser, Stop};
use crate::check::pigeonhole::Row;
use crate::check::{Canon, Definition, Evaluator, Formula, Judge, Walker};
use crate::graph::components::Condensation;
use crate::graph::{Direction, IdTriple, NodeId};
use crate::schema::{Instance, NameId, Pair, Shape, ShapeId, Strata, TripleExpr};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use std::collections::VecDeque;

/// Triples are sought for a conflict of at most this many definitions.
const MAX_TRACED: usize = 5000;
/// How many pairs are tried as the start of the shortest odd loop.
const MAX_STARTS: usize = 20;

#[derive(Debug, Default)]
pub(super) struct Conflict {
    pub(super) targets: Vec<Pair>,
    /// The pairs whose definitions are needed. Every other pair may take any value.
    pub(super) definitions: Vec<Pair>,
    /// Whether it is known that no one of them can be left out.
    pub(super) targets_minimal: bool,
    pub(super) definitions_minimal: bool,
    pub(super) stopped: Option<Stop>,
    /// Those by which the definitions read each other's nodes.
    pub(super) triples: Vec<IdTriple>,
    /// With no targets: pairs of which each reads the next, and the last the first; an odd number do so negatively.
    pub(super) odd_loop: Vec<(Pair, bool)>,
    /// Sorted. There is one more member than each has names, and no two can use the same place in their lists.
    pub(super) clique: Vec<Member>,
    /// In place of definitions, if correct assignments meet the targets but none is stable: a circle of support in one.
    pub(super) circular: Option<Chain>,
}

/// A node at which one of some names must hold or, without `holds`, must fail.
#[derive(Debug)]
pub(super) struct Member {
    pub(super) node: NodeId,
    pub(super) names: Vec<NameId>,
    pub(super) holds: bool,
}

impl Member {
    fn new(formula: &Formula<'_>, row: &Row) -> Self {
        let pairs = Vec::from_iter(row.iter().filter_map(|&lit| Some(Definition::find(&formula.needed, lit)?.pair)));
        Self { node: pairs[0].node, names: pairs.iter().map(|pair| pair.name).collect(), holds: row[0].is_pos() }
    }
}

impl Conflict {
    /// A target that these definitions refute by propagation alone.
    pub(super) fn of_one(instance: &Instance<'_>, target: Pair, mut definitions: Vec<Pair>) -> Self {
        instance.sort(&mut definitions);
        Self { targets: vec![target], definitions, targets_minimal: true, ..Self::default() }
    }
}

/// No correct assignment may meet all these targets; and if there are any, some correct assignment must exist.
pub(super) fn find(instance: &Instance<'_>, targets: &[Pair], question: &Question<'_>) -> Result<Conflict> {
    let evaluator = Evaluator::new(instance, &question.settings.cancel);
    let canon = Canon::new(&evaluator)?;
    let mut minimiser = Minimiser::new(Formula::new(&canon, targets, question.settings.match_steps())?, question)?;
    let stopped = minimiser.run(&Strata::new(instance.schema), question.hurry)?;
    question.settings.cancel.check()?;
    let Minimiser { formula, best, targets_minimal, pigeons, .. } = minimiser;
    let definitions = Vec::from_iter(best.definitions.iter().map(|&at| formula.definitions[at]));
    let mut conflict = Conflict {
        targets: best.targets.iter().map(|&at| formula.targets[at].0).collect(),
        definitions: definitions.iter().map(|definition| definition.pair).collect(),
        targets_minimal,
        definitions_minimal: stopped.is_none(),
        stopped,
        triples: Vec::new(),
        odd_loop: Vec::new(),
        circular: None,
        clique: pigeons.iter().map(|row| Member::new(&formula, row)).collect(),
    };
    conflict.clique.sort_by_key(|member| (member.names[0], member.holds, instance.domain.text(member.node)));
    if targets.is_empty() {
        conflict.odd_loop = odd_loop(&conflict.definitions, definitions.iter().map(|it| formula.reads(it)));
    }
    instance.sort(&mut conflict.definitions);
    if stopped != Some(Stop::Time) && conflict.definitions.len() <= MAX_TRACED {
        conflict.triples = Tracer::triples(&evaluator, &conflict.definitions);
    }
    Ok(conflict)
}

/// Definitions with no solution have a cycle with an odd number of negations: without one, flipping some pairs makes
/// each component monotone. It is a way from a pair to its opposite in the graph of pairs with signs.
fn odd_loop(pairs: &[Pair], reads: impl Iterator<Item = Vec<(Pair, bool)>>) -> Vec<(Pair, bool)> {
    let numbers = HashMap::from_iter(pairs.iter().copied().zip(0_usize..));
    let signed = |(pair, negative): (Pair, bool)| Some(2 * numbers.get(&pair)? + usize::from(negative));
    let reads = Vec::from_iter(reads.map(|read| Vec::from_iter(read.into_iter().filter_map(signed))));
    let successors = |state: usize| reads[state / 2].iter().map(move |next| next ^ (state % 2));
    let component = Condensation::new(2 * pairs.len(), successors).component;
    let shortest = |start: usize| {
        let (mut pending, mut earlier) = (VecDeque::from([start]), HashMap::default());
        while let Some(state) = pending.pop_front().filter(|_| !earlier.contains_key(&(start + 1))) {
            for next in successors(state).filter(|&next| next != start) {
                earlier.entry(next).or_insert_with(|| {
                    pending.push_back(next);
                    state
                });
            }
        }
        // The first pair that comes twice closes a simple cycle, with both signs since the way is shortest.
        let (mut back, mut places) = (Vec::new(), HashMap::default());
        for state in std::iter::successors(Some(start + 1), |state| earlier.get(state).copied()) {
            back.push(state);
            if let Some(place) = places.insert(state / 2, back.len() - 1) {
                return back.split_off(place);
            }
        }
        back
    };
    let starts = (0..pairs.len()).map(|pair| 2 * pair).filter(|&start| component[start] == component[start + 1]);
    let back = starts.take(MAX_STARTS).map(shortest).min_by_key(Vec::len).unwrap_or_default();
    back.windows(2).rev().map(|step| (pairs[step[1] / 2], step[0] % 2 != step[1] % 2)).collect()
}

/// Finds the triples along which definitions reach names at the nodes of the conflict.
struct Tracer<'a> {
    instance: &'a Instance<'a>,
    judge: Judge<'a>,
    nodes: HashSet<NodeId>,
    has_names: Vec<bool>,
    known: HashMap<(ShapeId, NodeId), bool>,
    triples: Vec<IdTriple>,
}

impl<'a> Tracer<'a> {
    fn triples(evaluator: &'a Evaluator<'a>, definitions: &[Pair]) -> Vec<IdTriple> {
        let (instance, judge, (known, triples)) = (evaluator.instance, Judge::new(evaluator), Default::default());
        let nodes = definitions.iter().map(|pair| pair.node).collect();
        let mut tracer = Self { instance, judge, nodes, has_names: with_names(instance), known, triples };
        for pair in definitions.iter().take_while(|_| !evaluator.cancel.is_cancelled()) {
            tracer.reaches(instance.schema[pair.name].body, pair.node);
        }
        let (domain, mut triples) = (&instance.domain, tracer.triples);
        triples.sort_unstable_by_key(|&(s, p, o)| (domain.text(s), domain.graph.predicate_iri(p), domain.text(o)));
        triples.dedup();
        triples
    }

    fn reaches(&mut self, shape: ShapeId, node: NodeId) -> bool {
        if !self.has_names[shape.index()] {
            return false;
        }
        self.known.get(&(shape, node)).copied().unwrap_or_else(|| {
            let reaches = deep(|| self.follow(shape, node));
            *self.known.entry((shape, node)).or_insert(reaches)
        })
    }

    fn follow(&mut self, shape: ShapeId, node: NodeId) -> bool {
        let (schema, mut reaches) = (self.instance.schema, false);
        match (&schema[shape], Quantifier::of(&schema[shape])) {
            (Shape::Ref(_), _) => reaches = self.nodes.contains(&node),
            (_, Some(Quantifier { path, inner, .. })) => {
                let mut walker = Walker::new(self.instance, path, Direction::Forward);
                let ends = Vec::from_iter(walker.ends([node]).filter(|&end| self.reaches(inner, end)));
                self.triples.extend(walker.walks(node, &ends));
                reaches = !ends.is_empty();
            }
            (Shape::Neighbourhood(_) | Shape::Split(_), _) => {
                for (direction, triple, far) in edges_at(self.instance, node) {
                    for atom in self.judge.takers(shape, direction, triple.1).to_vec() {
                        if matches!(schema[atom], TripleExpr::Edge(_, _, asked) if self.reaches(asked, far)) {
                            self.triples.push(triple);
                            reaches = true;
                        }
                    }
                }
            }
            _ => schema.operands(shape).into_iter().for_each(|(operand, _)| reaches |= self.reaches(operand, node)),
        }
        reaches
    }
}
