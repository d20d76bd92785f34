//! CaDiCaL, linked in: an incremental CDCL solver (Biere et al., *CaDiCaL 2.0*, 2024).

mod binding;

pub(super) use binding::Tracer;

use super::Cnf;
use super::solver::{Answer, Engine, Request};
use crate::support::control::Cancel;
use crate::support::error::Result;
use binding::Handle;

pub(super) struct Cadical {
    solver: Handle<'static>,
    loaded: usize,
    cancel: Cancel,
}

fn configured<'tracer>(seed: u64, cancel: &Cancel) -> Handle<'tracer> {
    let mut solver = Handle::new(cancel);
    // The environment could turn `factor` on. It makes variables of its own, which would collide
    // with later ones of ours and put RAT steps into proofs.
    solver.set(c"factor", 0);
    solver.set(c"seed", (seed % 2_000_000_000) as i32);
    solver
}

/// Declares the variables, and adds the clauses from `first` on.
fn load(solver: &mut Handle<'_>, cnf: &Cnf, first: usize) {
    solver.declare(cnf.variable_count() as i32);
    for index in first..cnf.clause_count() {
        solver.add(cnf.clause(index).iter().map(|lit| lit.to_ipasir()));
    }
}

/// Solves once, and tells the tracer each step.
pub(super) fn trace(cnf: &Cnf, seed: u64, cancel: &Cancel, tracer: &mut impl Tracer) {
    let mut solver = configured(seed, cancel);
    solver.trace(tracer);
    load(&mut solver, cnf, 0);
    solver.solve();
}

impl Cadical {
    pub(super) fn new(seed: u64, cancel: &Cancel) -> Self {
        let mut solver = configured(seed, cancel);
        // The trivial assignments that `lucky` tries first would override the preferred phases.
        solver.set(c"lucky", 0);
        Self { solver, loaded: 0, cancel: cancel.clone() }
    }

    /// CaDiCaL's configuration for satisfiable formulas.
    pub(super) fn steady(seed: u64, cancel: &Cancel) -> Self {
        let mut engine = Self::new(seed, cancel);
        for (option, value) in [(c"elimeffort", 10), (c"stabilizeonly", 1), (c"subsumeeffort", 60)] {
            engine.solver.set(option, value);
        }
        engine
    }
}

impl Engine for Cadical {
    fn solve(&mut self, cnf: &Cnf, request: &Request<'_>) -> Result<Answer> {
        let solver = &mut self.solver;
        let variables = cnf.variable_count() as i32;
        load(solver, cnf, self.loaded);
        self.loaded = cnf.clause_count();
        request.preferred.iter().for_each(|lit| solver.phase(lit.to_ipasir()));
        request.assumptions.iter().for_each(|lit| solver.assume(lit.to_ipasir()));
        if let Some(clause) = request.any_of {
            solver.constrain(clause.iter().map(|lit| lit.to_ipasir()));
        }
        if let Some(budget) = request.budget {
            solver.limit_conflicts(budget.try_into().unwrap_or(i32::MAX));
        }
        let answer = match solver.solve() {
            Some(true) => Answer::Model((1..=variables).map(|var| solver.holds(var)).collect()),
            Some(false) => {
                Answer::Core(request.assumptions.iter().copied().filter(|lit| solver.failed(lit.to_ipasir())).collect())
            }
            None => {
                self.cancel.check()?;
                Answer::Undecided
            }
        };
        request.preferred.iter().for_each(|lit| solver.unphase(lit.to_ipasir()));
        Ok(answer)
    }
}
