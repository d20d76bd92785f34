//! Local search for partial MaxSAT, by clause weighting (after Morris, *The breakout method for escaping from
//! local minima*, 1993). A false clause that no flip helps grows heavier, and all weights slowly fade.
//!
//! A soft literal that occurs only negated is a switch. It gets no flips: the clauses that it switches on are soft.

use super::strategy::Strategy;
use crate::sat::problem::code;
use crate::sat::solver::wrong_model;
use crate::sat::{Cnf, Lit, Problem, holds};
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::lists::Lists;
use crate::support::rng::Rng;

/// How often a flip that changes no weight in sum is made, and one that makes things worse.
const SIDEWAYS: f64 = 0.9;
const NOISE: f64 = 0.05;
/// Weights fade once they have grown this often for each false clause.
const FADING_PERIOD: usize = 4;
/// The most occurrences that the search reads without finding anything better: in all, and for each literal of the formula.
const MAX_PATIENCE: usize = 4_000_000;
const PATIENCE_PER_LITERAL: usize = 500;

#[derive(Clone, Copy)]
struct State {
    true_literals: u32,
    weight: u32,
    /// While it is false: where it is in its list.
    place: u32,
    is_soft: bool,
}

struct Weighting {
    cnf: Cnf,
    occurrences: Lists<u32>,
    model: Vec<bool>,
    states: Vec<State>,
    /// The hard ones, then the soft ones.
    false_clauses: [Vec<u32>; 2],
    /// By variable, how much work had been done when it was last flipped.
    flipped_at: Vec<usize>,
    heavy: Vec<u32>,
    growth: usize,
    work: usize,
    rng: Rng,
}

/// A model of the clauses, if there is one, in which as many of the soft literals hold as the search can manage.
/// It tries `persistence` times as long as usual.
pub(crate) fn favour(
    cnf: &Cnf,
    soft: &[Lit],
    persistence: usize,
    strategy: &Strategy<'_>,
) -> Result<Option<Vec<bool>>> {
    let start = super::decide(Problem::from_cnf(cnf), &Vec::new, strategy)?;
    let model =
        start.map(|start| improve(cnf, soft, start, persistence, strategy.seed, strategy.cancel)).transpose()?;
    if model.as_ref().is_none_or(|model| cnf.is_satisfied_by(model)) { Ok(model) } else { Err(wrong_model()) }
}

fn improve(
    cnf: &Cnf,
    soft: &[Lit],
    model: Vec<bool>,
    persistence: usize,
    seed: u64,
    cancel: &Cancel,
) -> Result<Vec<bool>> {
    let mut is_switch = vec![false; 2 * cnf.variable_count()];
    soft.iter().for_each(|&lit| is_switch[code(lit)] = true);
    cnf.clauses().flatten().for_each(|&lit| is_switch[code(lit)] = false);
    let (mut switched_on, mut softness) = (Cnf::with_variables(cnf.variable_count()), Vec::new());
    for clause in cnf.clauses() {
        let rest = clause.iter().copied().filter(|&lit| !is_switch[code(!lit)]);
        // Nothing that the search can do helps a clause of switches alone.
        if rest.clone().next().is_some() {
            softness.push(rest.clone().count() < clause.len());
            switched_on.add(rest);
        }
    }
    soft.iter().filter(|&&lit| !is_switch[code(lit)]).for_each(|&lit| switched_on.add([lit]));
    softness.resize(switched_on.clause_count(), true);

    let mut model = Weighting::new(switched_on, softness, model, seed).run(persistence, cancel)?;
    soft.iter().filter(|&&lit| is_switch[code(lit)]).for_each(|lit| model[lit.vidx()] = lit.is_pos());
    for clause in cnf.clauses() {
        if !clause.iter().any(|&lit| holds(&model, lit)) {
            clause
                .iter()
                .find(|&&lit| is_switch[code(!lit)])
                .into_iter()
                .for_each(|lit| model[lit.vidx()] = lit.is_pos());
        }
    }
    Ok(model)
}

impl Weighting {
    fn new(cnf: Cnf, softness: Vec<bool>, model: Vec<bool>, seed: u64) -> Self {
        let pairs = cnf.clauses().zip(0..).flat_map(|(clause, at)| clause.iter().map(move |&lit| (code(lit), at)));
        let states = cnf.clauses().zip(softness).map(|(clause, is_soft)| {
            let true_literals = clause.iter().filter(|&&lit| holds(&model, lit)).count() as u32;
            State { true_literals, weight: 1, place: 0, is_soft }
        });
        let mut search = Self {
            occurrences: Lists::new(2 * cnf.variable_count(), pairs),
            states: states.collect(),
            false_clauses: Default::default(),
            flipped_at: vec![0; model.len()],
            heavy: Vec::new(),
            growth: 0,
            work: 0,
            rng: Rng::new(seed),
            cnf,
            model,
        };
        for (state, clause) in search.states.iter_mut().zip(0..).filter(|(state, _)| state.true_literals == 0) {
            list_as_false(state, clause, &mut search.false_clauses);
        }
        search
    }

    /// The valuation with the fewest false soft clauses, among those seen with no false hard one.
    fn run(mut self, persistence: usize, cancel: &Cancel) -> Result<Vec<bool>> {
        let size = self.cnf.literal_count();
        let patience = persistence * (PATIENCE_PER_LITERAL * size).min(MAX_PATIENCE) + size;
        let (mut fewest, mut deadline, mut since_best) = (self.false_clauses[1].len(), patience, Vec::new());
        // Whether the last false clause can be mended is a plain question of satisfiability, for other searches.
        while fewest > 1 && self.work < deadline {
            cancel.check()?;
            since_best.extend(self.step());
            if self.false_clauses[0].is_empty() && self.false_clauses[1].len() < fewest {
                (fewest, deadline) = (self.false_clauses[1].len(), self.work + patience);
                since_best.clear();
            }
        }
        since_best.into_iter().for_each(|lit| self.model[lit.vidx()] ^= true);
        Ok(self.model)
    }

    /// Makes a literal of a false clause true and returns it, or else makes that clause heavier.
    fn step(&mut self) -> Option<Lit> {
        let list = &self.false_clauses[usize::from(self.false_clauses[0].is_empty())];
        let clause = list[self.rng.below(list.len())];
        let lits = self.cnf.clause(clause as usize);
        self.work +=
            lits.iter().flat_map(|&lit| [lit, !lit]).map(|lit| self.occurrences.of(code(lit)).len()).sum::<usize>();
        let rated =
            lits.iter().map(|&lit| (self.weight(!lit, 1) - self.weight(lit, 0), self.flipped_at[lit.vidx()], lit));
        let (loss, _, lit) = rated.min()?;
        if loss < 0 || self.rng.chance(if loss == 0 { SIDEWAYS } else { NOISE }) {
            self.flip(lit);
            return Some(lit);
        }
        self.make_heavier(clause);
        None
    }

    /// Of the clauses with this literal that have so many true ones.
    #[inline]
    fn weight(&self, lit: Lit, true_literals: u32) -> i64 {
        let states = self.occurrences.of(code(lit)).iter().map(|&clause| &self.states[clause as usize]);
        states.map(|state| i64::from(state.true_literals == true_literals) * i64::from(state.weight)).sum()
    }

    fn make_heavier(&mut self, clause: u32) {
        let weight = &mut self.states[clause as usize].weight;
        self.heavy.extend((*weight == 1).then_some(clause));
        *weight += 1;
        self.growth += 1;
        if self.growth >= FADING_PERIOD * (self.false_clauses[0].len() + self.false_clauses[1].len()) {
            self.growth = 0;

            self.heavy.retain(|&other| {
                let weight = &mut self.states[other as usize].weight;
                *weight -= 1;
                *weight > 1
            });
        }
    }

    fn flip(&mut self, lit: Lit) {
        (self.model[lit.vidx()], self.flipped_at[lit.vidx()]) = (lit.is_pos(), self.work);
        for &clause in self.occurrences.of(code(lit)) {
            let State { true_literals, place, is_soft, .. } = self.states[clause as usize];
            self.states[clause as usize].true_literals += 1;
            if true_literals == 0 {
                let list = &mut self.false_clauses[usize::from(is_soft)];
                list.swap_remove(place as usize);
                list.get(place as usize).into_iter().for_each(|&moved| self.states[moved as usize].place = place);
            }
        }
        for &clause in self.occurrences.of(code(!lit)) {
            let state = &mut self.states[clause as usize];
            state.true_literals -= 1;
            if state.true_literals == 0 {
                list_as_false(state, clause, &mut self.false_clauses);
            }
        }
    }
}

fn list_as_false(state: &mut State, clause: u32, false_clauses: &mut [Vec<u32>; 2]) {
    let list = &mut false_clauses[usize::from(state.is_soft)];
    state.place = list.len() as u32;
    list.push(clause);
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Variables 0 to 19 are free, and each later one switches a clause on. Some free ones are soft too.
    #[test]
    fn the_result_is_a_model_and_nearly_all_soft_literals_hold() {
        for seed in 0..30 {
            let (mut rng, mut cnf) = (Rng::new(seed), Cnf::with_variables(80));
            let mut lit = || Lit::new(rng.below(20) as u32, rng.chance(0.5));
            (0..15).for_each(|at| cnf.add([Lit::negative(at), lit(), lit()]));
            (20..80).for_each(|switch| cnf.add([Lit::negative(switch), lit(), lit(), lit()]));
            let soft = Vec::from_iter((17..80).map(Lit::positive));
            let model = improve(&cnf, &soft, vec![false; 80], 1, seed, &Cancel::new()).unwrap();
            assert!(cnf.is_satisfied_by(&model), "seed {seed}");
            assert!(soft.iter().filter(|&&lit| !holds(&model, lit)).count() <= 4, "seed {seed}");
        }
    }
}
