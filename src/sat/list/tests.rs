//! Each way of listing against brute force.

use super::*;
use crate::sat::{Cnf, Lit};
use crate::support::error::Result;
use crate::support::rng::Rng;
use fixedbitset::FixedBitSet;

/// Clauses of mixed lengths, each over variables within `reach` of one another, and some gates among them.
pub(in crate::sat) fn random_cnf(rng: &mut Rng, variables: usize, clauses: usize, reach: usize) -> Cnf {
    let mut cnf = Cnf::with_variables(variables);
    while cnf.clause_count() < clauses {
        let (first, length) =
            (rng.below(variables), if rng.chance(0.01) { 1 } else { [2, 3, 3, 3, 3, 4, 5][rng.below(7)] });
        let lits: Vec<Lit> =
            (0..length).map(|_| Lit::new(((first + rng.below(reach)) % variables) as u32, rng.chance(0.5))).collect();
        if rng.chance(0.05) {
            lits[1..].iter().for_each(|&input| cnf.add([!lits[0], !input]));
        }
        cnf.add(lits);
    }
    cnf
}

/// All variables in every second case, and else a random part of them.
pub(in crate::sat) fn random_shown(rng: &mut Rng, variables: usize) -> Option<FixedBitSet> {
    let density = rng.fraction();
    rng.chance(0.5).then(|| (0..variables).filter(|_| rng.chance(density)).collect())
}

fn project(model: &[bool], shown: Option<&FixedBitSet>) -> Vec<bool> {
    (0..model.len()).filter(|&at| shown.is_none_or(|shown| shown.contains(at))).map(|at| model[at]).collect()
}

fn all_models(cnf: &Cnf) -> impl Iterator<Item = Vec<bool>> {
    let model = |bits: u32| (0..cnf.variable_count()).map(|at| bits >> at & 1 == 1).collect::<Vec<_>>();
    (0..1 << cnf.variable_count()).map(model).filter(|model| cnf.is_satisfied_by(model))
}

pub(in crate::sat) fn brute_force(cnf: &Cnf, shown: Option<&FixedBitSet>) -> Vec<Vec<bool>> {
    let mut models: Vec<Vec<bool>> = all_models(cnf).map(|model| project(&model, shown)).collect();
    models.sort();
    models.dedup();
    models
}

/// A formula that may keep some clauses back until a model breaks them.
pub(in crate::sat) struct Revealed {
    known: Cnf,
    withheld: Vec<Vec<Lit>>,
    whole: Cnf,
}

impl Revealed {
    pub(in crate::sat) fn new(whole: &Cnf, withheld: usize) -> Self {
        let mut known = Cnf::with_variables(whole.variable_count());
        whole.clauses().skip(withheld).for_each(|clause| known.add(clause.iter().copied()));
        Self { known, withheld: whole.clauses().take(withheld).map(<[Lit]>::to_vec).collect(), whole: whole.clone() }
    }
}

impl Source for Revealed {
    fn cnf(&self) -> &Cnf {
        &self.known
    }

    fn is_refined(&self) -> bool {
        !self.withheld.is_empty()
    }

    /// Reveals a clause in two halves, joined by a new variable.
    fn refine(&mut self, model: &[bool]) -> Result<bool> {
        let broken = self.withheld.iter().find(|clause| !clause.iter().any(|&lit| crate::sat::holds(model, lit)));
        if let Some(clause) = broken {
            let ((left, right), joint) = (clause.split_at(clause.len() / 2), self.known.new_variable());
            self.known.add(left.iter().copied().chain([joint.pos_lit()]));
            self.known.add(right.iter().copied().chain([joint.neg_lit()]));
        }
        Ok(broken.is_some())
    }

    fn find_model(&mut self) -> Result<Option<Vec<Lit>>> {
        let mut dpll = Dpll::new(&self.whole).unwrap();
        let is_found = dpll.advance(u64::MAX) == Step::Model;
        Ok(is_found.then(|| (0..).zip(dpll.model()).map(|(at, value)| Lit::new(at, !value)).collect()))
    }
}

/// Rebuilds each model from the literals that are said to have changed.
fn listed(source: &mut Revealed, shown: Option<&FixedBitSet>, use_dpll: bool) -> Vec<Vec<bool>> {
    let (mut model, mut found) = (vec![false; source.whole.variable_count()], Vec::new());
    let mut lister = Lister::new(source, shown.cloned(), use_dpll);
    loop {
        match lister.advance(source).unwrap() {
            Step::Model => {
                for lit in lister.changed().iter().filter(|lit| lit.vidx() < source.whole.variable_count()) {
                    model[lit.vidx()] = lit.is_pos();
                }
                assert!(source.whole.is_satisfied_by(&model));
                found.push(project(&model, shown));
            }
            Step::Paused => {}
            Step::Done => break,
        }
    }
    found.sort();
    found
}

fn by_dpll(cnf: &Cnf) -> Vec<Vec<bool>> {
    let (mut dpll, mut found) = (Dpll::new(cnf).unwrap(), Vec::new());
    while dpll.advance(u64::MAX) == Step::Model {
        found.push(dpll.model().collect());
    }
    found.sort();
    found
}

#[test]
fn small_formulas_are_listed_as_by_brute_force() {
    for seed in 0..600 {
        let rng = &mut Rng::new(seed);
        let variables = 1 + rng.below(10);
        let clauses = rng.below(4 * variables);
        let (cnf, shown) = (random_cnf(rng, variables, clauses, variables), random_shown(rng, variables));
        assert_eq!(by_dpll(&cnf), brute_force(&cnf, None), "seed {seed}");
        let expected = brute_force(&cnf, shown.as_ref());
        assert_eq!(listed(&mut Revealed::new(&cnf, 0), shown.as_ref(), true), expected, "seed {seed}");
        let shown = shown.unwrap_or_else(|| (0..variables).collect());
        assert_eq!(listed(&mut Revealed::new(&cnf, clauses / 2), Some(&shown), true), expected, "seed {seed}");
    }
}

/// These have enough conflicts for restarts, forgetting, and DPLL taking over halfway.
#[test]
fn mid_sized_formulas_are_listed_alike_by_each_search() {
    let mut total = 0;
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let mut cnf = Cnf::with_variables(45);
        (0..180).for_each(|_| cnf.add([(); 3].map(|()| Lit::new(rng.below(45) as u32, rng.chance(0.5)))));
        let (all, shown) = (by_dpll(&cnf), (0..45).filter(|_| rng.chance(0.6)).collect());
        for use_dpll in [false, true] {
            assert_eq!(listed(&mut Revealed::new(&cnf, 0), None, use_dpll), all, "seed {seed}");
        }
        let mut projected: Vec<Vec<bool>> = all.iter().map(|model| project(model, Some(&shown))).collect();
        projected.sort();
        projected.dedup();
        for withheld in [0, 60] {
            assert_eq!(listed(&mut Revealed::new(&cnf, withheld), Some(&shown), false), projected, "seed {seed}");
        }
        total += all.len();
    }
    assert!(total > 1000, "{total}");
}
