//! varisat: an incremental CDCL solver in pure Rust (Marques-Silva and Sakallah, *GRASP*, 1999, for the method).
//!
//! It has no way to be interrupted, but it does stop when its proof cannot be written. So it writes
//! a proof into a sink that fails once the work is cancelled.

use super::solver::{Answer, Engine, Request};
use super::{Cnf, Lit};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use std::io;
use varisat::{ExtendFormula, ProofFormat};

/// Each temporary clause leaves a dead variable behind. After this many the solver is built anew.
const MAX_RETIRED: usize = 2000;

pub(super) struct Varisat {
    solver: varisat::Solver<'static>,
    /// The solver's variable for each of ours.
    variables: Vec<varisat::Var>,
    loaded: usize,
    retired: usize,
    cancel: Cancel,
}

struct Tripwire(Cancel);

impl io::Write for Tripwire {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.is_cancelled() { Err(io::Error::other("cancelled")) } else { Ok(bytes.len()) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Varisat {
    pub(super) fn new(cancel: &Cancel) -> Self {
        let mut solver = varisat::Solver::new();
        // The DRAT formats panic on assumptions.
        solver.write_proof(Tripwire(cancel.clone()), ProofFormat::Varisat);
        Self { solver, variables: Vec::new(), loaded: 0, retired: 0, cancel: cancel.clone() }
    }

    fn translate(&self, lits: &[Lit]) -> Vec<varisat::Lit> {
        lits.iter().map(|lit| self.variables[lit.vidx()].lit(lit.is_pos())).collect()
    }

    fn load(&mut self, cnf: &Cnf) {
        while self.variables.len() < cnf.variable_count() {
            self.variables.push(self.solver.new_var());
        }
        for index in self.loaded..cnf.clause_count() {
            self.solver.add_clause(&self.translate(cnf.clause(index)));
        }
        self.loaded = cnf.clause_count();
    }

    fn model(&self) -> Vec<bool> {
        let mut values = vec![false; self.variables.len() + self.retired + 1];
        for lit in self.solver.model().unwrap_or_default() {
            values[lit.index()] = lit.is_positive();
        }
        self.variables.iter().map(|var| values[var.index()]).collect()
    }

    fn core(&self, assumptions: &[Lit]) -> Vec<Lit> {
        let failed: foldhash::HashSet<_> = self.solver.failed_core().unwrap_or_default().iter().collect();
        let paired = assumptions.iter().zip(self.translate(assumptions));
        paired.filter(|(_, theirs)| failed.contains(theirs)).map(|(ours, _)| *ours).collect()
    }

    fn ask(&mut self, cnf: &Cnf, request: &Request<'_>) -> Result<Answer> {
        self.load(cnf);
        let mut assumptions = self.translate(request.assumptions);
        let switch = request.any_of.map(|clause| {
            let (switch, mut clause) = (self.solver.new_lit(), self.translate(clause));
            clause.push(!switch);
            self.solver.add_clause(&clause);
            switch
        });
        assumptions.extend(switch);
        self.solver.assume(&assumptions);
        let answer = match self.solver.solve() {
            Ok(true) => Answer::Model(self.model()),
            Ok(false) => Answer::Core(self.core(request.assumptions)),
            Err(_) if self.cancel.is_cancelled() => return Err(Error::cancelled()),
            Err(failure) => return Err(Error::limit(format!("varisat gave no answer: {failure}"))),
        };
        if let Some(switch) = switch {
            self.solver.assume(&[]);
            self.solver.add_clause(&[!switch]);
            self.retired += 1;
        }
        Ok(answer)
    }
}

impl Engine for Varisat {
    fn solve(&mut self, cnf: &Cnf, request: &Request<'_>) -> Result<Answer> {
        if self.retired > MAX_RETIRED {
            *self = Self::new(&self.cancel);
        }
        let answer = self.ask(cnf, request)?;
        // Analysing failed assumptions leaves stale marks on fixed variables, which can cut a later
        // core short. So a core is tried out, and if it is none a solver without marks is asked.
        if let Answer::Core(core) = &answer
            && core.len() < request.assumptions.len()
            && self.ask(cnf, &Request { assumptions: core, ..*request })?.into_model().is_some()
        {
            *self = Self::new(&self.cancel);
            return self.ask(cnf, request);
        }
        Ok(answer)
    }
}
