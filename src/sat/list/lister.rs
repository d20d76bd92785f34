//! The searches that list models take turns, which are measured in work so that every run is the same.
//!
//! The CDCL enumerator hands out its models as it finds them. While it has more conflicts than models,
//! DPLL searches too and keeps what it finds. If DPLL ends first, those of its models that the enumerator
//! has not reached complete the list.

use super::enumerate::Enumerator;
use super::{Dpll, Step};
use crate::sat::{Cnf, Lit};
use crate::support::error::Result;
use fixedbitset::FixedBitSet;

/// The work of one turn, which takes about a millisecond.
const TURN: u64 = if cfg!(test) { 20 } else { 150_000 };
/// Of two searches, the one with better prospects gets this many times the work of the other.
const FAVOUR: u64 = 6;
/// After this many turns without a model, and more for a large formula, the source is asked for one.
const PATIENCE: u64 = 25;
const PATIENCE_PER_LITERAL: u64 = if cfg!(test) { 0 } else { 20 };
/// DPLL gives up once the models that it keeps take this many bytes.
const MAX_KEPT_BYTES: usize = 16 << 20;

/// A formula whose models are wanted. It may be known only in part, and grow as models are put to it.
pub(crate) trait Source {
    fn cnf(&self) -> &Cnf;

    /// Whether [`Self::refine`] may ever reject a model.
    fn is_refined(&self) -> bool;

    /// Rejects a model of the clauses, and says so, by adding clauses that rule it out. They may have new variables.
    fn refine(&mut self, model: &[bool]) -> Result<bool>;

    /// Literals that hold together in some model, found by the best means at hand. `None` if there is no model.
    fn find_model(&mut self) -> Result<Option<Vec<Lit>>>;
}

#[derive(Debug)]
enum Helper {
    Unused,
    NotStarted,
    Searching(Box<Dpll>, Vec<FixedBitSet>),
    /// With the models that are left to hand out, and the literals of the last one.
    Finished(Vec<FixedBitSet>, Vec<Lit>),
}

#[derive(Debug)]
pub(crate) struct Lister {
    enumerator: Enumerator,
    helper: Helper,
    /// The enumerator's work at which its turn ends.
    turn_end: u64,
    /// The enumerator's conflicts before this turn, and one more for each model since.
    tolerated: u64,
    /// The enumerator's work at which to ask the source for a model, unless one is known to exist.
    ask_at: Option<u64>,
    favours_dpll: bool,
}

impl Lister {
    /// Models that agree on the `shown` variables count as one. A refined source must name them.
    pub(crate) fn new(source: &dyn Source, shown: Option<FixedBitSet>, use_dpll: bool) -> Self {
        let helper = if use_dpll && shown.is_none() { Helper::NotStarted } else { Helper::Unused };
        let size = source.cnf().literal_count() as u64;
        let ask_at = Some(PATIENCE * TURN + PATIENCE_PER_LITERAL * size);
        Self {
            enumerator: Enumerator::new(source.cnf(), shown),
            helper,
            turn_end: TURN.min(50 * size + 50),
            tolerated: 0,
            ask_at,
            favours_dpll: false,
        }
    }

    /// At a model: its literals, apart from some that were true in the previous one too.
    pub(crate) fn changed(&self) -> &[Lit] {
        match &self.helper {
            Helper::Finished(_, lits) => lits,
            _ => self.enumerator.changed(),
        }
    }

    /// Whether DPLL is getting most of the time.
    pub(in crate::sat) fn favours_dpll(&self) -> bool {
        self.favours_dpll
    }

    /// Goes to the next model, or pauses at the end of a turn.
    pub(crate) fn advance(&mut self, source: &mut dyn Source) -> Result<Step> {
        if let Helper::Finished(models, lits) = &mut self.helper {
            let Some(model) = models.pop() else { return Ok(Step::Done) };
            lits.clear();
            lits.extend((0..source.cnf().variable_count()).map(|at| Lit::new(at as u32, !model.contains(at))));
            return Ok(Step::Model);
        }
        let step = self.enumerator.advance(self.turn_end);
        match step {
            Step::Model if source.is_refined() && source.refine(&self.enumerator.model())? => {
                self.enumerator.reject(source.cnf());
                return Ok(Step::Paused);
            }
            Step::Model => {
                debug_assert!(source.cnf().is_satisfied_by(&self.enumerator.model()));
                (self.tolerated, self.ask_at) = (self.tolerated + 1, None);
            }
            Step::Paused => self.end_turn(source)?,
            Step::Done => {}
        }
        Ok(step)
    }

    fn end_turn(&mut self, source: &mut dyn Source) -> Result<()> {
        self.favours_dpll = self.enumerator.conflicts() > self.tolerated && self.run_dpll(source.cnf());
        self.tolerated = self.enumerator.conflicts();
        self.turn_end = self.enumerator.work() + TURN;
        if !self.favours_dpll && self.ask_at.take_if(|at| self.enumerator.work() >= *at).is_some() {
            match source.find_model()? {
                Some(lits) => self.enumerator.steer(lits),
                None => self.helper = Helper::Finished(Vec::new(), Vec::new()),
            }
        }
        Ok(())
    }

    /// Gives DPLL its turn, and says whether it has ended or is likely to.
    fn run_dpll(&mut self, cnf: &Cnf) -> bool {
        if let Helper::NotStarted = self.helper {
            self.helper = Dpll::new(cnf).map_or(Helper::Unused, |dpll| Helper::Searching(Box::new(dpll), Vec::new()));
        }
        let Helper::Searching(dpll, kept) = &mut self.helper else { return false };
        let until = dpll.work() + if dpll.is_hopeful() { TURN * FAVOUR } else { TURN / FAVOUR };
        while kept.len() * (size_of::<FixedBitSet>() + cnf.variable_count() / 8) < MAX_KEPT_BYTES {
            match dpll.advance(until) {
                Step::Model => {
                    kept.push((0..).zip(dpll.model()).filter(|&(_, value)| value).map(|(at, _)| at).collect())
                }
                Step::Paused => return dpll.is_hopeful(),
                Step::Done => {
                    kept.retain(|model| !self.enumerator.has_visited(|lit| model.contains(lit.vidx()) == lit.is_pos()));
                    self.helper = Helper::Finished(std::mem::take(kept), Vec::new());
                    return true;
                }
            }
        }
        self.helper = Helper::Unused;
        false
    }
}
