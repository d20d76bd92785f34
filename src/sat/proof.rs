//! Refutations in the LRAT text format.
//!
//! The formula's clauses are numbered from 1 in order and the derived ones after them, however the solver
//! interleaves the two. The proof ends with the empty clause.

use super::{Backend, Cnf};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use std::io::{self, BufWriter, Write};
use varisat::ExtendFormula;
use varisat::checker::{CheckedProofStep, CheckerData, ProofProcessor};

/// Writes a refutation, or says that there is none. An outside solver gives no proof, so a built-in one stands in.
pub(crate) fn refute(cnf: &Cnf, backend: &Backend, seed: u64, cancel: &Cancel, out: &mut dyn Write) -> Result<bool> {
    let proof = Proof {
        out: BufWriter::with_capacity(1 << 16, out),
        numbers: HashMap::default(),
        originals: 0,
        last: cnf.clause_count() as u64,
        deleted: Vec::new(),
        refuted: false,
        failure: None,
        cancel: cancel.child(),
    };
    let mut proof = match (backend, seed) {
        #[cfg(feature = "cadical")]
        (Backend::Auto | Backend::Cadical | Backend::Kissat | Backend::Command(_), seed) => {
            let mut proof = proof;
            super::cadical::trace(cnf, seed, &proof.cancel.clone(), &mut proof);
            proof
        }
        _ => run_varisat(cnf, proof)?,
    };
    proof.failure.take().map_or_else(|| proof.out.flush(), Err)?;
    cancel.check()?;
    Ok(proof.refuted)
}

struct Proof<'w> {
    out: BufWriter<&'w mut dyn Write>,
    /// From the solver's number for a clause to ours.
    numbers: HashMap<u64, u64>,
    originals: u64,
    last: u64,
    /// Written on one line, before the next clause.
    deleted: Vec<u64>,
    refuted: bool,
    failure: Option<io::Error>,
    /// Stops the solver when the proof cannot be written.
    cancel: Cancel,
}

impl Proof<'_> {
    fn original(&mut self, id: u64) {
        self.originals += 1;
        self.numbers.insert(id, self.originals);
    }

    fn delete(&mut self, id: u64) {
        self.deleted.extend(self.numbers.remove(&id));
    }

    fn derive(&mut self, id: u64, clause: &[i32], hints: impl Iterator<Item = u64>) {
        if self.refuted || self.failure.is_some() {
            return;
        }
        self.failure = self.write(clause, hints).inspect_err(|_| self.cancel.cancel()).err();
        self.numbers.insert(id, self.last);
        self.refuted = clause.is_empty();
    }

    fn write(&mut self, clause: &[i32], hints: impl Iterator<Item = u64>) -> io::Result<()> {
        if !self.deleted.is_empty() {
            write!(self.out, "{} d ", self.last)?;
            self.deleted.drain(..).try_for_each(|number| write!(self.out, "{number} "))?;
            self.out.write_all(b"0\n")?;
        }
        self.last += 1;
        write!(self.out, "{} ", self.last)?;
        clause.iter().try_for_each(|lit| write!(self.out, "{lit} "))?;
        self.out.write_all(b"0 ")?;
        for hint in hints {
            let number = self.numbers.get(&hint).ok_or_else(|| io::Error::other("the solver used a deleted clause"))?;
            write!(self.out, "{number} ")?;
        }
        self.out.write_all(b"0\n")
    }
}

fn run_varisat<'w>(cnf: &Cnf, mut proof: Proof<'w>) -> Result<Proof<'w>> {
    let mut solver = varisat::Solver::new();
    solver.add_proof_processor(&mut proof);
    for clause in cnf.clauses() {
        solver.add_clause(&Vec::from_iter(clause.iter().map(|lit| varisat::Lit::from_index(lit.vidx(), lit.is_pos()))));
    }
    let answer = solver.solve().and_then(|_| solver.close_proof());
    drop(solver);
    match answer {
        Err(failure) if !proof.cancel.is_cancelled() => Err(Error::limit(format!("varisat gave no proof: {failure}"))),
        _ => Ok(proof),
    }
}

impl ProofProcessor for Proof<'_> {
    fn process_step(&mut self, step: &CheckedProofStep<'_>, data: CheckerData<'_, '_>) -> anyhow::Result<()> {
        self.cancel.check()?;
        match *step {
            CheckedProofStep::AddClause { id, .. }
            | CheckedProofStep::DuplicatedClause { id, .. }
            | CheckedProofStep::TautologicalClause { id, .. } => self.original(id),
            CheckedProofStep::AtClause { id, clause, propagations, .. } => {
                let ours = |lit: &varisat::Lit| Some(data.user_from_proof_var(lit.var())?.lit(lit.is_positive()));
                let clause = clause.iter().map(|lit| Some(ours(lit)?.to_dimacs() as i32)).collect::<Option<Vec<_>>>();
                let clause = clause.ok_or_else(|| anyhow::anyhow!("a clause has a variable of the solver's own"))?;
                self.derive(id, &clause, propagations.iter().copied());
            }
            CheckedProofStep::DeleteClause { id, .. }
            | CheckedProofStep::DeleteAtClause { id, keep_as_redundant: false, .. }
            | CheckedProofStep::DeleteRatClause { id, keep_as_redundant: false, .. } => self.delete(id),
            _ => {}
        }
        Ok(())
    }
}

#[cfg(feature = "cadical")]
impl super::cadical::Tracer for Proof<'_> {
    fn original(&mut self, id: u64) {
        self.original(id);
    }

    fn derived(&mut self, id: u64, clause: &[i32], antecedents: &[i64]) {
        self.derive(id, clause, antecedents.iter().map(|&hint| hint as u64));
    }

    fn deleted(&mut self, id: u64) {
        self.delete(id);
    }
}
