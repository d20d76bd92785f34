//! Preprocessing that keeps the count: subsumption, self-subsuming resolution and bounded variable elimination.
//! Source: Eén and Biere, *Effective Preprocessing in SAT through Variable and Clause Elimination*, SAT 2005.
//!
//! A hidden variable may always be eliminated, and a shown one if other shown ones define it. A hidden variable
//! that stays and is so defined becomes shown, since the counter may then branch on it at any time.

use super::definition::{MAX_SIZE, Neighbourhood};
use super::projected::Projected;
use crate::sat::cdcl::normalise;
use crate::sat::{Cnf, Lit};
use crate::support::control::Cancel;
use crate::support::error::Result;
use fixedbitset::FixedBitSet;

/// The work allowed, and more for each literal of the formula.
const BASE_WORK: u64 = 20_000_000;
const WORK_PER_LITERAL: u64 = 300;
const MAX_RESOLVENT_LENGTH: usize = 12;
/// A shown variable goes only if its clauses shrink to this share, since the counter profits from small gates.
const KEPT_PERCENT: usize = 70;
/// A clause is not tried against others if even its rarest variable occurs more often than this.
const MAX_SUBSUMPTION_CANDIDATES: usize = 2000;

#[derive(Debug)]
struct Clause {
    /// Sorted. Empty once the clause is removed.
    lits: Vec<Lit>,
    /// A bit for each variable, modulo 64.
    signature: u64,
    is_queued: bool,
}

fn signature(lits: &[Lit]) -> u64 {
    lits.iter().fold(0, |bits, lit| bits | 1 << (lit.vidx() % 64))
}

struct Simplifier {
    clauses: Vec<Clause>,
    /// By variable. A list may still have clauses that have lost the variable.
    occurrences: Vec<Vec<u32>>,
    shown: Vec<bool>,
    eliminated: FixedBitSet,
    /// The variables whose clauses have changed since they were last tried.
    touched: FixedBitSet,
    /// The clauses that may subsume or strengthen others.
    queue: Vec<u32>,
    is_contradictory: bool,
    work: u64,
    max_work: u64,
}

/// A problem with the same count, and usually far fewer variables.
pub(super) fn simplify(problem: &Projected, cancel: &Cancel) -> Result<Projected> {
    let variables = problem.cnf.variable_count();
    let mut simplifier = Simplifier {
        clauses: Vec::new(),
        occurrences: vec![Vec::new(); variables],
        shown: problem.shown.clone(),
        eliminated: FixedBitSet::with_capacity(variables),
        touched: FixedBitSet::with_capacity(variables),
        queue: Vec::new(),
        is_contradictory: false,
        work: 0,
        max_work: BASE_WORK + WORK_PER_LITERAL * problem.cnf.literal_count() as u64,
    };
    for clause in problem.cnf.clauses() {
        cancel.check()?;
        simplifier.add(clause.to_vec());
    }
    simplifier.subsume(cancel)?;
    while simplifier.may_go_on() && !simplifier.touched.is_clear() {
        let mut round: Vec<u32> = simplifier.touched.ones().map(|variable| variable as u32).collect();
        simplifier.touched.clear();
        simplifier.work += variables as u64 / 16;
        round.sort_by_cached_key(|&variable| simplifier.tidy(variable));
        for variable in round {
            cancel.check()?;
            if simplifier.may_go_on() && !simplifier.eliminated.contains(variable as usize) {
                simplifier.try_eliminating(variable);
                simplifier.subsume(cancel)?;
            }
        }
    }
    Ok(simplifier.finish())
}

impl Simplifier {
    fn may_go_on(&self) -> bool {
        self.work < self.max_work && !self.is_contradictory
    }

    fn add(&mut self, mut lits: Vec<Lit>) {
        if normalise(&mut lits) {
            let index = self.clauses.len() as u32;
            lits.iter().for_each(|lit| self.occurrences[lit.vidx()].push(index));
            self.clauses.push(Clause { lits, signature: 0, is_queued: false });
            self.note_change(index);
        }
    }

    /// For a clause that is new or has become shorter.
    fn note_change(&mut self, index: u32) {
        let clause = &mut self.clauses[index as usize];
        self.work += clause.lits.len() as u64;
        self.is_contradictory |= clause.lits.is_empty();
        clause.signature = signature(&clause.lits);
        clause.lits.iter().for_each(|lit| self.touched.insert(lit.vidx()));
        if !std::mem::replace(&mut clause.is_queued, true) {
            self.queue.push(index);
        }
    }

    fn remove(&mut self, index: u32) {
        let clause = &mut self.clauses[index as usize];
        clause.signature = 0;
        std::mem::take(&mut clause.lits).iter().for_each(|lit| self.touched.insert(lit.vidx()));
    }

    /// Brings a variable's list of clauses up to date, and returns its length.
    fn tidy(&mut self, variable: u32) -> usize {
        let list = &mut self.occurrences[variable as usize];
        self.work += list.len() as u64;
        list.retain(|&at| self.clauses[at as usize].lits.binary_search_by_key(&variable, |lit| lit.vidx32()).is_ok());
        list.len()
    }

    /// Lets each queued clause remove those that it subsumes, and shorten those that it subsumes but for one sign.
    fn subsume(&mut self, cancel: &Cancel) -> Result<()> {
        while let Some(index) = self.queue.pop().filter(|_| self.may_go_on()) {
            cancel.check()?;
            let clause = &mut self.clauses[index as usize];
            clause.is_queued = false;
            let (bits, length) = (clause.signature, clause.lits.len());
            let Some(rarest) = clause.lits.iter().map(|lit| lit.vidx()).min_by_key(|&at| self.occurrences[at].len())
            else {
                continue;
            };
            if length > 1 && self.occurrences[rarest].len() > MAX_SUBSUMPTION_CANDIDATES {
                continue;
            }
            self.work += self.occurrences[rarest].len() as u64;
            for at in 0..self.occurrences[rarest].len() {
                let other = self.occurrences[rarest][at];
                let candidate = &self.clauses[other as usize];
                if other == index || bits & !candidate.signature != 0 || candidate.lits.len() < length {
                    continue;
                }
                self.work += length as u64;
                match compare(&self.clauses[index as usize].lits, &candidate.lits) {
                    Overlap::Partial => {}
                    Overlap::Subsumes => self.remove(other),
                    Overlap::Opposes(place) => {
                        self.clauses[other as usize].lits.remove(place);
                        self.note_change(other);
                    }
                }
            }
        }
        Ok(())
    }

    fn try_eliminating(&mut self, variable: u32) {
        let count = self.tidy(variable);
        let clauses = self.occurrences[variable as usize].iter().map(|&at| &self.clauses[at as usize].lits[..]);
        let Some(mut around) = (count <= MAX_SIZE).then(|| Neighbourhood::new(variable, clauses)).flatten() else {
            return;
        };
        let is_shown = self.shown[variable as usize];
        let gate = around.definition(|other| !is_shown || self.shown[other as usize]);
        let most = if is_shown { count * KEPT_PERCENT / 100 } else { count };
        let longest = if count <= 2 { MAX_SIZE } else { MAX_RESOLVENT_LENGTH };
        if let Some(resolvents) =
            (gate.is_some() || !is_shown).then(|| around.resolvents(gate, most, longest)).flatten()
        {
            self.eliminated.insert(variable as usize);
            std::mem::take(&mut self.occurrences[variable as usize]).into_iter().for_each(|index| self.remove(index));
            resolvents.into_iter().for_each(|resolvent| self.add(resolvent));
        } else if !is_shown && gate.is_some() && around.definition(|other| self.shown[other as usize]).is_some() {
            self.shown[variable as usize] = true;
            around.variables().iter().for_each(|&other| self.touched.insert(other as usize));
        }
        self.work += around.work;
    }

    /// Numbers the remaining variables anew.
    fn finish(self) -> Projected {
        let (mut cnf, mut shown) = (Cnf::default(), Vec::new());
        if self.is_contradictory {
            cnf.add([]);
            return Projected { cnf, shown };
        }
        let mut numbers = vec![0; self.shown.len()];
        for variable in self.eliminated.zeroes() {
            numbers[variable] = cnf.new_variable().idx32();
            shown.push(self.shown[variable]);
        }
        for clause in self.clauses.iter().filter(|clause| !clause.lits.is_empty()) {
            cnf.add(clause.lits.iter().map(|lit| Lit::new(numbers[lit.vidx()], lit.is_neg())));
        }
        Projected { cnf, shown }
    }
}

enum Overlap {
    Partial,
    /// The longer clause has every literal of the shorter.
    Subsumes,
    /// It has all but one, whose negation it has at this place.
    Opposes(usize),
}

fn compare(shorter: &[Lit], longer: &[Lit]) -> Overlap {
    let mut overlap = Overlap::Subsumes;
    for lit in shorter {
        match (longer.binary_search_by_key(&lit.vidx(), |other| other.vidx()), &overlap) {
            (Ok(place), _) if longer[place] == *lit => {}
            (Ok(place), Overlap::Subsumes) => overlap = Overlap::Opposes(place),
            _ => return Overlap::Partial,
        }
    }
    overlap
}
