//! An assignment that fails the fewest goals, by core-guided MaxSAT: the OLL algorithm (Morgado, Dodaro and
//! Marques-Silva, *Core-guided MaxSAT with soft cardinality constraints*, 2014).
//!
//! A core is a set of soft signals that cannot all hold. It raises the lower bound, and gives way to the soft
//! signal "only one of them fails". Every model on the way may lower the upper bound, so the work can stop anywhere.

use super::grounding::Grounding;
use super::maximise::Progress;
use super::search::{Attempt, Found, Search};
use super::{Settings, Stats};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::Choices;
use crate::engine::ground::Part;
use crate::support::error::{ErrorKind, Result};
use crate::support::rng::Rng;
use std::collections::BTreeMap;
use std::rc::Rc;

/// The conflicts that the search for one core may take before the portfolio gets the question.
const CORE_PATIENCE: u32 = 20_000;
/// The conflicts for a question that only shrinks a core or tries a swap.
const SIDE_PATIENCE: u32 = 300;
/// The questions that shrink one core may together read about this many gates and wires.
const SHRINKING_EFFORT: usize = 5_000_000;
/// How many swaps in a row may bring nothing.
const FRUITLESS_SWAPS: usize = 200;

/// The best that is known for one part.
pub(super) struct Best {
    pub(super) choices: Choices,
    /// Places in the part's list of goals.
    pub(super) failing: Vec<usize>,
    /// No assignment fails fewer goals than this.
    pub(super) lower_bound: usize,
}

impl Best {
    fn new(found: Found, goals: &[Signal]) -> Self {
        let failing = (0..goals.len()).filter(|&at| !found.holds(goals[at])).collect();
        Self { choices: found.choices, failing, lower_bound: 0 }
    }

    /// Keeps an assignment unless it is worse.
    fn offer(&mut self, found: Found, goals: &[Signal]) {
        let other = Self::new(found, goals);
        if other.failing.len() <= self.failing.len() {
            *self = Self { lower_bound: self.lower_bound, ..other };
        }
    }

    fn is_optimal(&self) -> bool {
        self.failing.len() <= self.lower_bound
    }
}

/// The best for each part, unless there is no assignment. It is optimal unless [`Settings::hurry`] fired.
///
/// Every part gets some assignment, then every part a good one, and only then is any proved optimal.
/// So one hard part does not spoil the answer for the others.
pub(super) fn fewest(
    grounding: &Grounding<'_>,
    parts: &[Part],
    goals: &[Signal],
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Option<Vec<Best>>> {
    let (mut grounder, mut bests) = (grounding.grounder(settings), Vec::new());
    for part in parts {
        let mut search = Search::new(&mut grounder, part, true, settings, stats)?;
        let Some(found) = search.decide(&[], None)? else { return Ok(None) };
        bests.push(Best::new(found, &Vec::from_iter(part.goals.iter().map(|&at| grounder.signal(goals[at])))));
    }
    let hurried = Settings { cancel: settings.hurry.clone(), ..settings.clone() };
    let improved = [false, true].into_iter().try_for_each(|exactly| -> Result<()> {
        let mut grounder = grounding.grounder(&hurried);
        for (part, best) in parts.iter().zip(&mut bests).filter(|(_, best)| !best.is_optimal()) {
            let mut search = Search::new(&mut grounder, part, true, &hurried, stats)?;
            let goals = Vec::from_iter(part.goals.iter().map(|&at| grounder.signal(goals[at])));
            if exactly { search.optimise(&goals, best, settings.seed)? } else { search.approach(&goals, best)? }
        }
        Ok(())
    });
    match improved {
        Err(error) if error.kind() != ErrorKind::Cancelled || settings.cancel.is_cancelled() => Err(error),
        _ => Ok(Some(bests)),
    }
}

/// A soft signal that says that at least `need` members of a core hold.
struct Sum {
    core: Rc<[Signal]>,
    need: usize,
    weight: usize,
}

#[derive(Default)]
struct Soft {
    /// What it costs if the signal fails.
    weight: usize,
    /// Weaker sums, which follow from the signal and so matter only once it is in a core.
    waiting: Vec<Sum>,
}

impl Search<'_, '_> {
    /// Takes on the goals that come cheaply.
    fn approach(&mut self, goals: &[Signal], best: &mut Best) -> Result<()> {
        let mut progress = Progress::default();
        let ended = self.take_on(goals, &mut progress).map(drop);
        best.lower_bound = usize::from(!progress.refuted.is_empty());
        progress.best.into_iter().for_each(|found| best.offer(found, goals));
        ended
    }

    fn optimise(&mut self, goals: &[Signal], best: &mut Best, seed: u64) -> Result<()> {
        // The verdict comes first, from the portfolio, which may find it far sooner than the first core would come.
        if best.lower_bound == 0 {
            match self.decide(goals, None)? {
                Some(found) => best.offer(found, goals),
                None => best.lower_bound = 1,
            }
        }
        let mut softs: BTreeMap<Signal, Soft> = BTreeMap::new();
        goals.iter().for_each(|&goal| softs.entry(goal).or_default().weight += 1);
        // Sums wait until the other soft signals hold together. That keeps cores small, and gives models early.
        let (mut paid, mut sums, mut rng) = (0, Vec::new(), Rng::new(seed));
        while !best.is_optimal() {
            let assumed = Vec::from_iter(softs.keys().copied());
            let attempt = match self.attempt(&assumed, None, false, CORE_PATIENCE)? {
                Attempt::GaveUp => {
                    self.swap_goals(goals, best, &mut rng)?;
                    if best.is_optimal() {
                        break;
                    }
                    self.decide(&assumed, None)?.map_or(Attempt::Core(assumed), Attempt::Found)
                }
                attempt => attempt,
            };
            match attempt {
                Attempt::Found(found) => {
                    best.offer(found, goals);
                    sums.drain(..).for_each(|sum| self.add_sum(sum, &mut softs));
                }
                Attempt::Core(core) => {
                    best.lower_bound = best.lower_bound.max(paid + 1);
                    let core = if best.is_optimal() { core } else { self.shrink(core)? };
                    paid += relax(core, &mut softs, &mut sums);
                    best.lower_bound = best.lower_bound.max(paid);
                }
                Attempt::GaveUp => {}
            }
        }
        Ok(())
    }

    fn add_sum(&mut self, sum: Sum, softs: &mut BTreeMap<Signal, Soft>) {
        let signal = self.formula.circuit.at_least(sum.need, sum.core.iter().copied());
        if signal != Signal::TRUE {
            let soft = softs.entry(signal).or_default();
            soft.weight += sum.weight;
            soft.waiting.push(Sum { need: sum.need - 1, ..sum });
        }
    }

    /// Leaves out the members that a core is quickly found not to need.
    fn shrink(&mut self, mut core: Vec<Signal>) -> Result<Vec<Signal>> {
        let members = core.clone().into_iter().rev().take(SHRINKING_EFFORT / self.formula.circuit.size());
        for member in members {
            let others = Vec::from_iter(core.iter().copied().filter(|&other| other != member));
            if (1..core.len()).contains(&others.len())
                && let Attempt::Core(smaller) = self.attempt(&others, None, false, SIDE_PATIENCE)?
            {
                core = smaller;
            }
        }
        Ok(core)
    }

    /// Local search for a better upper bound: makes a failing goal hold, at the cost of at most one other.
    fn swap_goals(&mut self, goals: &[Signal], best: &mut Best, rng: &mut Rng) -> Result<()> {
        let mut fruitless = 0;
        while fruitless < FRUITLESS_SWAPS && !best.is_optimal() {
            let (before, gain) = (best.failing.len(), goals[best.failing[rng.below(best.failing.len())]]);
            let held = (0..goals.len()).filter(|at| best.failing.binary_search(at).is_err()).map(|at| goals[at]);
            let mut wanted = Vec::from_iter([gain].into_iter().chain(held));
            let mut attempt = self.attempt(&wanted, None, false, SIDE_PATIENCE)?;
            if let Attempt::Core(core) = &attempt
                && core.len() > 1
            {
                let loss = core[1 + rng.below(core.len() - 1)];
                wanted.retain(|&goal| goal != loss);
                attempt = self.attempt(&wanted, None, false, SIDE_PATIENCE)?;
            }
            if let Attempt::Found(found) = attempt {
                best.offer(found, goals);
            }
            fruitless = if best.failing.len() < before { 0 } else { fruitless + 1 };
        }
        Ok(())
    }
}

/// Takes the least weight in a core from each member, and returns it.
fn relax(core: Vec<Signal>, softs: &mut BTreeMap<Signal, Soft>, sums: &mut Vec<Sum>) -> usize {
    let weight = core.iter().map(|member| softs[member].weight).min().unwrap_or(0);
    for member in &core {
        let Some(soft) = softs.get_mut(member) else { continue };
        sums.append(&mut soft.waiting);
        soft.weight -= weight;
        if soft.weight == 0 {
            softs.remove(member);
        }
    }
    sums.push(Sum { need: core.len().saturating_sub(1), core: core.into(), weight });
    weight
}
