//! Shrinks a conflict to a minimal unsatisfiable subset (MUS), by deletion with clause-set refinement
//! (Marques-Silva and Lynce, "On Improving MUS Extraction Algorithms", SAT 2011).
//!
//! Each definition has a switch, and `best` is at all times a set with no solution, so the work can stop anywhere.
//!
//! Leaving members out one by one gives a minimal set, but not a small one. So the neighbourhoods of its nodes
//! are tried as well: a local conflict hides behind many large ones. A clique is looked for before all that, since
//! a SAT solver may never finish refuting one.

use super::Question;
use crate::check::Formula;
use crate::check::pigeonhole::{self, Argument, Matrix, Reasoner, Row};
use crate::graph::NodeId;
use crate::sat::{Answer, Backend, Lit, Request, Solver};
use crate::schema::Strata;
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};
use foldhash::{HashMap, HashSet};
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// The solver calls that go to neighbourhoods, and to definitions, may together read this many literals.
const LOCAL_EFFORT: usize = 100_000_000;
const DEFINITION_EFFORT: usize = 300_000_000;
const MIN_CALLS: usize = 40;
/// The conflicts that one such call may take.
const LOCAL_BUDGET: u32 = 2_000;
const DEFINITION_BUDGET: u32 = 20_000;
const MAX_NEIGHBOURS: usize = 200;
/// The nodes of so few targets join every neighbourhood.
const MAX_ANCHORS: usize = 8;

/// Why minimising ended before it was done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    Time,
    Effort,
}

/// Rising places in the formula's lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Selection {
    pub(super) targets: Vec<usize>,
    pub(super) definitions: Vec<usize>,
}

enum Trial {
    Conflict(Selection),
    Solvable,
    Undecided,
}

pub(super) struct Minimiser<'a> {
    pub(super) formula: Formula<'a>,
    pub(super) best: Selection,
    pub(super) targets_minimal: bool,
    /// The rows of a clique that refutes `best`, if one does.
    pub(super) pigeons: Vec<Row>,
    /// For a premise of that clique: literals that lead to a solution without it. A solver would be slow to find one.
    escapes: HashMap<Lit, Vec<Lit>>,
    solver: Solver,
    /// Has not seen the formula yet, so the formula may lose clauses before it does.
    spare_solver: Solver,
    switches: Vec<Lit>,
    calls_left: usize,
}

fn without(members: &[usize], member: usize) -> Vec<usize> {
    members.iter().copied().filter(|&other| other != member).collect()
}

impl<'a> Minimiser<'a> {
    pub(super) fn new(mut formula: Formula<'a>, question: &Question<'_>) -> Result<Self> {
        let mut switches = Vec::new();
        for definition in formula.definitions.clone() {
            switches.push(formula.cnf.new_variable().pos_lit());
            formula.require(definition, switches.last().copied());
        }
        // An outside solver does not say which assumptions it needed.
        let backend = if question.settings.backend == Backend::Varisat { Backend::Varisat } else { Backend::Auto };
        let solver = || Solver::new(&backend, question.settings.seed, question.hurry);
        let best =
            Selection { targets: (0..formula.targets.len()).collect(), definitions: (0..switches.len()).collect() };
        Ok(Self {
            targets_minimal: best.targets.len() <= 1,
            formula,
            best,
            pigeons: Vec::new(),
            escapes: HashMap::default(),
            solver: solver()?,
            spare_solver: solver()?,
            switches,
            calls_left: 0,
        })
    }

    pub(super) fn run(&mut self, strata: &Strata, hurry: &Cancel) -> Result<Option<Stop>> {
        match self.minimise(strata, hurry) {
            Ok(done) => Ok((!done).then_some(Stop::Effort)),
            Err(error) if error.kind() == ErrorKind::Cancelled => Ok(Some(Stop::Time)),
            Err(error) => Err(error),
        }
    }

    fn minimise(&mut self, strata: &Strata, hurry: &Cancel) -> Result<bool> {
        let all = self.best.clone();
        self.seek_clique(strata, hurry)?;
        if !self.pigeons.is_empty() {
            self.drop_targets(&all, Some(LOCAL_BUDGET))?;
            self.formula
                .restrict_to(&Vec::from_iter(self.best.definitions.iter().map(|&at| self.formula.definitions[at])));
            std::mem::swap(&mut self.solver, &mut self.spare_solver);
            self.allow(DEFINITION_EFFORT);
            self.calls_left = self.calls_left.max(2 * self.pigeons.len());
            let minimal = self.shrink(self.best.clone(), LOCAL_BUDGET)?;
            return Ok(minimal && self.targets_minimal);
        }
        let Trial::Conflict(first) = self.trial(&all, &[], None)? else {
            return Err(Error::new(ErrorKind::Io, "the verdict has no explanation: the plain formula is satisfiable"));
        };
        self.best = first;
        self.localise(&all.targets)?;
        let before = self.best.targets.len();
        self.drop_targets(&all, None)?;
        if self.best.targets.len() < before {
            self.localise(&self.best.targets.clone())?;
        }
        self.allow(DEFINITION_EFFORT);
        self.shrink(self.best.clone(), DEFINITION_BUDGET)
    }

    /// If a clique refutes `best`, cuts that down to what the clique needs, by propagation alone.
    fn seek_clique(&mut self, strata: &Strata, hurry: &Cancel) -> Result<()> {
        let mut premises = self.premises(&self.best);
        let matrices = pigeonhole::matrices(&self.formula, strata, &premises, hurry)?;
        let Some(pigeons) = matrices.iter().filter_map(Matrix::pigeons).min_by_key(|it| it.len()) else {
            return Ok(());
        };
        let mut reasoner = Reasoner::new(&self.formula, strata, hurry);
        let Argument::Core(mut core) = reasoner.argue(pigeons, &premises)? else { return Ok(()) };
        premises.retain(|premise| core.contains(premise));
        for &spared in &premises {
            if core.contains(&spared) && !reasoner.is_tired() {
                let rest = Vec::from_iter(premises.iter().copied().filter(|it| *it != spared && core.contains(it)));
                match reasoner.argue(pigeons, &rest)? {
                    Argument::Core(smaller) => core = smaller,
                    Argument::Gap(escape) => _ = self.escapes.insert(spared, escape),
                }
            }
        }
        (self.best, self.pigeons) = (self.within(&self.best, &core), pigeons.to_vec());
        self.targets_minimal = self.best.targets.len() <= 1;
        Ok(())
    }

    /// Leaves out each target that the others conflict without, given all definitions.
    fn drop_targets(&mut self, all: &Selection, budget: Option<u32>) -> Result<()> {
        let mut minimal = true;
        for target in self.best.targets.clone() {
            if self.best.targets.len() > 1 && self.best.targets.contains(&target) {
                let fewer = Selection { targets: without(&self.best.targets, target), ..all.clone() };
                match self.trial_without(self.formula.targets[target].1, &fewer, budget)? {
                    Trial::Conflict(smaller) => self.improve(smaller),
                    Trial::Solvable => {}
                    Trial::Undecided => minimal = false,
                }
            }
        }
        self.targets_minimal = minimal;
        Ok(())
    }

    /// The clique was not enough for a smaller conflict, so it is not the cause of that one.
    fn improve(&mut self, smaller: Selection) {
        (self.best, self.pigeons) = (smaller, Vec::new());
    }

    /// The literals that turn a selection on.
    fn premises(&self, Selection { targets, definitions }: &Selection) -> Vec<Lit> {
        let targets = targets.iter().map(|&at| self.formula.targets[at].1);
        targets.chain(definitions.iter().map(|&at| self.switches[at])).collect()
    }

    fn within(&self, selection: &Selection, core: &HashSet<Lit>) -> Selection {
        let Selection { mut targets, mut definitions } = selection.clone();
        targets.retain(|&at| core.contains(&self.formula.targets[at].1));
        definitions.retain(|&at| core.contains(&self.switches[at]));
        Selection { targets, definitions }
    }

    fn allow(&mut self, effort: usize) {
        self.calls_left = (effort / self.formula.cnf.literal_count()).max(MIN_CALLS);
    }

    /// Tries `best` with one premise left out. Beside a clique, one question that is too hard ends the hard questions.
    fn trial_without(&mut self, premise: Lit, fewer: &Selection, budget: Option<u32>) -> Result<Trial> {
        if self.pigeons.is_empty() {
            return self.trial(fewer, &[], budget);
        }
        let Some(escape) = self.escapes.get(&premise).cloned() else { return Ok(Trial::Undecided) };
        if let Trial::Solvable = self.trial(fewer, &escape, budget)? {
            return Ok(Trial::Solvable);
        }
        let trial = self.trial(fewer, &[], budget)?;
        if let Trial::Undecided = trial {
            self.escapes.clear();
        }
        Ok(trial)
    }

    fn trial(&mut self, selection: &Selection, assumed: &[Lit], budget: Option<u32>) -> Result<Trial> {
        self.calls_left = self.calls_left.saturating_sub(1);
        let off = (0..self.switches.len()).filter(|at| selection.definitions.binary_search(at).is_err());
        let assumptions =
            [self.premises(selection), off.map(|at| !self.switches[at]).collect(), assumed.to_vec()].concat();
        let request = Request { assumptions: &assumptions, budget, ..Request::default() };
        Ok(match self.formula.solve(&mut self.solver, &request)? {
            Answer::Core(core) => Trial::Conflict(self.within(selection, &HashSet::from_iter(core))),
            Answer::Model(_) => Trial::Solvable,
            Answer::Undecided => Trial::Undecided,
        })
    }

    /// Leaves out definitions, keeps the result if it is the best, and says whether it is minimal.
    fn shrink(&mut self, mut conflict: Selection, budget: u32) -> Result<bool> {
        let mut minimal = true;
        for definition in conflict.definitions.clone().into_iter().rev() {
            if conflict.definitions.binary_search(&definition).is_ok() {
                if self.calls_left == 0 {
                    return Ok(false);
                }
                let fewer = Selection { definitions: without(&conflict.definitions, definition), ..conflict.clone() };
                match self.trial_without(self.switches[definition], &fewer, Some(budget))? {
                    Trial::Conflict(smaller) => conflict = smaller,
                    Trial::Solvable => {}
                    Trial::Undecided => minimal = false,
                }
            }
            if conflict.definitions.len() < self.best.definitions.len() {
                self.improve(conflict.clone());
            }
        }
        Ok(minimal)
    }

    /// Looks for a smaller conflict, over some of these targets, around each node of the best one.
    fn localise(&mut self, targets: &[usize]) -> Result<()> {
        self.allow(LOCAL_EFFORT);
        let (neighbours, mut tried) = (self.neighbours(), HashSet::default());
        let mut centres = self.centres(&neighbours);
        while let Some(centre) = centres.pop().filter(|_| self.calls_left > 0) {
            if !tried.insert(centre) || neighbours[&centre].len() > MAX_NEIGHBOURS {
                continue;
            }
            let Formula { targets: asked, definitions, .. } = &self.formula;
            let anchors = self.best.targets.iter().filter(|_| self.best.targets.len() <= MAX_ANCHORS);
            let near =
                HashSet::from_iter(anchors.map(|&at| asked[at].0.node).chain(neighbours[&centre].iter().copied()));
            let local = Selection {
                targets: targets.iter().copied().filter(|&at| near.contains(&asked[at].0.node)).collect(),
                definitions: (0..definitions.len()).filter(|&at| near.contains(&definitions[at].pair.node)).collect(),
            };
            if let Trial::Conflict(conflict) = self.trial(&local, &[], Some(LOCAL_BUDGET))? {
                self.shrink(conflict, DEFINITION_BUDGET)?;
                centres = self.centres(&neighbours);
            }
        }
        Ok(())
    }

    /// For each node: itself, the nodes that its definitions read, and those whose definitions read it.
    fn neighbours(&self) -> HashMap<NodeId, BTreeSet<NodeId>> {
        let mut neighbours: HashMap<NodeId, BTreeSet<NodeId>> = HashMap::default();
        for definition in &self.formula.definitions {
            let node = definition.pair.node;
            for other in self.formula.reads(definition).into_iter().map(|(pair, _)| pair.node).chain([node]) {
                neighbours.entry(node).or_default().insert(other);
                neighbours.entry(other).or_default().insert(node);
            }
        }
        neighbours
    }

    /// The nodes of the best conflict. Those with most neighbours in it come last.
    fn centres(&self, neighbours: &HashMap<NodeId, BTreeSet<NodeId>>) -> Vec<NodeId> {
        let nodes = BTreeSet::from_iter(self.best.definitions.iter().map(|&at| self.formula.definitions[at].pair.node));
        let mut centres = Vec::from_iter(nodes.iter().copied());
        centres.sort_by_cached_key(|&node| (neighbours[&node].intersection(&nodes).count(), Reverse(node)));
        centres
    }
}
