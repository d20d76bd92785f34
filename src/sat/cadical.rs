//! CaDiCaL, linked in.

use super::Cnf;
use super::solver::{Answer, Engine, Request};
use crate::support::control::Cancel;
use crate::support::error::Result;
use cadical_sys::{CaDiCal, Status, Terminator};

pub(super) struct Cadical {
    solver: CaDiCal,
    loaded: usize,
    cancel: Cancel,
}

impl Terminator for Cancel {
    fn terminated(&mut self) -> bool {
        self.is_cancelled()
    }
}

pub(super) fn configured(seed: u64, cancel: &Cancel) -> CaDiCal {
    let mut solver = CaDiCal::new();
    // The environment could turn `factor` on. It makes variables of its own, which would collide
    // with later ones of ours and put RAT steps into proofs.
    solver.set("factor", 0);
    solver.set("seed", (seed % 2_000_000_000) as i32);
    solver.connect_terminator(cancel.clone());
    solver
}

/// Declares the variables, and adds the clauses from `first` on.
pub(super) fn load(solver: &mut CaDiCal, cnf: &Cnf, first: usize) {
    if solver.vars() < cnf.variable_count() as i32 {
        solver.resize(cnf.variable_count() as i32);
    }
    for index in first..cnf.clause_count() {
        cnf.clause(index).iter().for_each(|lit| solver.add(lit.to_ipasir()));
        solver.add(0);
    }
}

impl Cadical {
    pub(super) fn new(seed: u64, cancel: &Cancel) -> Self {
        let mut solver = configured(seed, cancel);
        // The trivial assignments that `lucky` tries first would override the preferred phases.
        solver.set("lucky", 0);
        Self { solver, loaded: 0, cancel: cancel.clone() }
    }

    pub(super) fn steady(seed: u64, cancel: &Cancel) -> Self {
        let mut engine = Self::new(seed, cancel);
        engine.solver.configure("sat");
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
            clause.iter().for_each(|lit| solver.constrain(lit.to_ipasir()));
            solver.constrain(0);
        }
        if let Some(budget) = request.budget {
            solver.limit("conflicts", budget.try_into().unwrap_or(i32::MAX));
        }
        let answer = match solver.solve() {
            Status::SATISFIABLE => Answer::Model((1..=variables).map(|var| solver.val(var) > 0).collect()),
            Status::UNSATISFIABLE => {
                Answer::Core(request.assumptions.iter().copied().filter(|lit| solver.failed(lit.to_ipasir())).collect())
            }
            Status::UNKNOWN => {
                self.cancel.check()?;
                solver.reset_assumptions();
                solver.reset_constraint();
                Answer::Undecided
            }
        };
        request.preferred.iter().for_each(|lit| solver.unphase(lit.to_ipasir()));
        Ok(answer)
    }
}
