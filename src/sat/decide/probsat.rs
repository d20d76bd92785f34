//! probSAT (Balint and Schöning, *Choosing Probability Distributions for Stochastic Local Search*, 2012).
//!
//! Local search on clauses: flip a variable of a false clause, the likelier the fewer clauses that breaks.

use crate::sat::problem::code;
use crate::sat::{Cnf, Lit};
use crate::support::lists::Lists;
use crate::support::rng::Rng;

const MAX_BREAKS: usize = 63;

/// How many literals of a clause are true, and their variables combined by exclusive or.
#[derive(Clone, Copy, Default)]
struct Support {
    count: u32,
    variables: u32,
}

pub(super) struct ProbSat {
    cnf: Cnf,
    occurrences: Lists<u32>,
    model: Vec<bool>,
    supports: Vec<Support>,
    /// For each variable, the clauses that it alone makes true.
    breaks: Vec<u32>,
    false_clauses: Vec<u32>,
    /// Of each false clause, in that list.
    places: Vec<u32>,
    odds: Vec<f64>,
    rng: Rng,
}

impl ProbSat {
    /// No clause is empty.
    pub(super) fn new(cnf: Cnf, seed: u64) -> Self {
        let pairs = cnf.clauses().zip(0..).flat_map(|(clause, at)| clause.iter().map(move |&lit| (code(lit), at)));
        let mut rng = Rng::new(seed);
        // The curves of the paper: polynomial for short clauses, else exponential.
        let length = cnf.literal_count() as f64 / cnf.clause_count() as f64;
        let odds = |breaks: f64| {
            if (2.5..3.2).contains(&length) { (0.9 + breaks).powf(-2.06) } else { 2.85_f64.powf(-breaks) }
        };
        let mut walk = Self {
            occurrences: Lists::new(2 * cnf.variable_count(), pairs),
            model: (0..cnf.variable_count()).map(|_| rng.chance(0.5)).collect(),
            supports: vec![Support::default(); cnf.clause_count()],
            breaks: vec![0; cnf.variable_count()],
            false_clauses: (0..cnf.clause_count() as u32).collect(),
            places: (0..cnf.clause_count() as u32).collect(),
            odds: (0..=MAX_BREAKS).map(|breaks| odds(breaks as f64)).collect(),
            cnf,
            rng,
        };
        for variable in 0..walk.model.len() {
            walk.gain(Lit::new(variable as u32, !walk.model[variable]));
        }
        walk
    }

    /// Does about so much work, and gives a model if it comes upon one.
    pub(super) fn advance(&mut self, work: u64) -> Option<Vec<bool>> {
        let mut done = 0;
        while !self.false_clauses.is_empty() && done < work {
            let clause = self.cnf.clause(self.false_clauses[self.rng.below(self.false_clauses.len())] as usize);
            let odds = |lit: &Lit| self.odds[MAX_BREAKS.min(self.breaks[lit.vidx()] as usize)];
            let mut mark = self.rng.fraction() * clause.iter().map(odds).sum::<f64>();
            let reaches_mark = |lit: &&Lit| {
                mark -= odds(lit);
                mark <= 0.0
            };
            let lit = *clause.iter().find(reaches_mark).unwrap_or(&clause[0]);
            done +=
                (10 + 2 * clause.len() + self.occurrences.of(code(lit)).len() + self.occurrences.of(code(!lit)).len())
                    as u64;
            self.model[lit.vidx()] = lit.is_pos();
            self.gain(lit);
            self.lose(!lit);
        }
        self.false_clauses.is_empty().then(|| self.model.clone())
    }

    fn gain(&mut self, lit: Lit) {
        for &clause in self.occurrences.of(code(lit)) {
            let support = &mut self.supports[clause as usize];
            match support.count {
                0 => {
                    let place = self.places[clause as usize];
                    self.false_clauses.swap_remove(place as usize);
                    self.false_clauses
                        .get(place as usize)
                        .into_iter()
                        .for_each(|&moved| self.places[moved as usize] = place);
                    self.breaks[lit.vidx()] += 1;
                }
                1 => self.breaks[support.variables as usize] -= 1,
                _ => {}
            }
            *support = Support { count: support.count + 1, variables: support.variables ^ lit.vidx32() };
        }
    }

    fn lose(&mut self, lit: Lit) {
        for &clause in self.occurrences.of(code(lit)) {
            let support = &mut self.supports[clause as usize];
            *support = Support { count: support.count - 1, variables: support.variables ^ lit.vidx32() };
            match support.count {
                0 => {
                    self.places[clause as usize] = self.false_clauses.len() as u32;
                    self.false_clauses.push(clause);
                    self.breaks[lit.vidx()] -= 1;
                }
                1 => self.breaks[support.variables as usize] += 1,
                _ => {}
            }
        }
    }
}
