//! Lemmas for a match that is mostly choices, by Skolem functions: a rule that makes each choice from the conditions.
//!
//! "Some choices match the edges" is an existential formula in CNF. Any rule for the choices turns it into a condition
//! that is sufficient for a match, as in CEGAR for 2QBF (Janota and Marques-Silva, "Abstraction-Based Algorithm for 2QBF").
//! Most choices have a best rule, which [`order`] finds. Only the others are guessed, from one known match.

mod matrix;
mod order;
#[cfg(test)]
mod tests;

use super::{Derivation, OpenBag, Pattern};
use crate::engine::circuit::{Circuit, Clauses, Signal};
use crate::sat::{self, Backend, Cnf, Lit, Request, Solver};
use crate::support::control::Cancel;
use crate::support::error::Result;
use matrix::Matrix;
use order::{Step, order};
use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt;

/// A guess follows a condition only if the two agreed in this many of the latest matches.
const MIN_AGREEMENT: u32 = 12;
/// Rounds of elimination end once the matrices that they leave have this many literals in all.
const MAX_ELIMINATION_WORK: usize = 1_000_000;

/// How a lemma makes the choices that are not functions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Guessing {
    /// As the known match does. The lemma is small.
    Known,
    /// Likewise, unless an edge needs the other option. The lemma is large, and can stand for exponentially many small ones.
    Needed,
    /// As a condition does with which the choice has lately agreed (after Janota, "Towards Generalization in QBF Solving
    /// via Machine Learning").
    Observed,
}

pub(super) struct Skolem {
    matrix: Matrix,
    steps: Vec<Step>,
    /// The variables of the matrix that stand for conditions, with their signals.
    conditions: Vec<(Lit, Signal)>,
    /// By variable: its signal in the latest lemma.
    signals: Vec<Signal>,
    /// How many steps come before the first guess, and so are the same in every lemma, and what they require.
    settled: (usize, Signal),
    /// By variable: its values in the latest matches, the newest in the lowest bit.
    history: Vec<u64>,
    matches_seen: u32,
    cnf: Cnf,
    solver: Solver,
}

impl fmt::Debug for Skolem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Skolem functions for {} choices, of which {} are guessed", self.steps.len(), guesses(&self.steps))
    }
}

fn guesses(steps: &[Step]) -> usize {
    steps.iter().filter(|step| !step.is_function).count()
}

impl Skolem {
    /// The bag's conditions are signals of `circuit`.
    pub(super) fn new(circuit: &mut Circuit, pattern: &Pattern<'_>, bag: &OpenBag, cancel: &Cancel) -> Result<Self> {
        let (mut inner, mut clauses, mut stand_ins) = (Circuit::default(), Clauses::new(true, true), BTreeMap::new());
        for condition in bag.conditions().filter(|condition| condition.constant().is_none()) {
            stand_ins.entry(condition.gate()).or_insert_with(|| inner.variable());
        }
        let stand_in =
            |it: Signal| stand_ins.get(&it.gate()).map_or(it, |variable| variable.negated_if(it.is_negated()));
        let derivation = Derivation::new(&mut inner, pattern, &bag.map(stand_in));
        let conditions =
            Vec::from_iter(stand_ins.iter().map(|(&gate, &it)| (clauses.define(&mut inner, it), Signal::from(gate))));
        let written = Vec::from_iter(derivation.choices.iter().map(|&choice| clauses.define(&mut inner, choice)));
        clauses.assert(&mut inner, derivation.valid);

        let variables = clauses.cnf.variable_count();
        let (mut is_condition, mut signals) = (vec![false; variables], vec![Signal::FALSE; variables]);
        conditions.iter().for_each(|&(lit, signal)| (is_condition[lit.vidx()], signals[lit.vidx()]) = (true, signal));
        let matrix = Matrix::new(&clauses.cnf, is_condition);
        let (matrix, steps) = simplify_and_order(matrix, written.len() + conditions.len(), cancel)?;
        let (cnf, solver) = (matrix.to_cnf(), Solver::new(&Backend::Auto, 0, cancel)?);
        let (history, settled) = (vec![0; variables], (0, Signal::TRUE));
        let mut skolem = Self { matrix, steps, conditions, signals, settled, history, matches_seen: 0, cnf, solver };
        skolem.settle(circuit);
        Ok(skolem)
    }

    fn settle(&mut self, circuit: &mut Circuit) {
        let unowned = self.matrix.clauses.iter().filter(|clause| !clause.iter().any(|&it| self.matrix.is_choice(it)));
        let mut required = Vec::from_iter(unowned.map(|clause| circuit.or(clause.iter().map(|&it| self.signal(it)))));
        let count = self.steps.iter().take_while(|step| step.is_function).count();
        (0..count).for_each(|step| self.prefer(circuit, step, self.steps[step].choice, &mut required));
        self.settled = (count, circuit.and(required));
    }

    /// If the edges match where just the conditions that pass hold: a signal that holds there, and only where they match.
    pub(super) fn learn(
        &mut self,
        circuit: &mut Circuit,
        passes: impl Fn(Signal) -> bool,
        guessing: Guessing,
    ) -> Result<Option<Signal>> {
        let given =
            Vec::from_iter(self.conditions.iter().map(|&(lit, signal)| if passes(signal) { lit } else { !lit }));
        let request = Request { assumptions: &given, ..Request::default() };
        let Some(known) = self.solver.solve(&self.cnf, &request)?.into_model() else { return Ok(None) };
        self.history.iter_mut().zip(&known).for_each(|(values, &value)| *values = *values << 1 | u64::from(value));
        self.matches_seen = self.matches_seen.saturating_add(1);

        let mut required = vec![self.settled.1];
        for step in self.settled.0..self.steps.len() {
            let Step { choice, is_function, .. } = self.steps[step];
            let as_known = if sat::holds(&known, choice) { choice } else { !choice };
            match guessing {
                _ if is_function => self.prefer(circuit, step, choice, &mut required),
                Guessing::Needed => self.prefer(circuit, step, as_known, &mut required),
                Guessing::Known | Guessing::Observed => {
                    let leader = (guessing == Guessing::Observed).then(|| self.leader(choice)).flatten();
                    self.signals[choice.vidx()] = leader.unwrap_or(Signal::from(as_known.is_pos()));
                    required.extend(self.steps[step].own.iter().flatten().map(|&at| self.clause(circuit, at, None)));
                }
            }
        }
        Ok(Some(circuit.and(required)))
    }

    /// Makes a literal hold unless a clause of its step needs its negation. The clauses that need it are then required.
    fn prefer(&mut self, circuit: &mut Circuit, step: usize, preferred: Lit, required: &mut Vec<Signal>) {
        let (own, flipped) = (&self.steps[step].own, usize::from(preferred != self.steps[step].choice));
        let allowed = Vec::from_iter(own[1 - flipped].iter().map(|&at| self.clause(circuit, at, Some(!preferred))));
        self.signals[preferred.vidx()] = circuit.and(allowed).negated_if(preferred.is_neg());
        required.extend(self.steps[step].own[flipped].iter().map(|&at| self.clause(circuit, at, None)));
    }

    fn signal(&self, lit: Lit) -> Signal {
        self.signals[lit.vidx()].negated_if(lit.is_neg())
    }

    fn clause(&self, circuit: &mut Circuit, at: usize, without: Option<Lit>) -> Signal {
        circuit.or(self.matrix.clauses[at].iter().filter(|&&lit| Some(lit) != without).map(|&lit| self.signal(lit)))
    }

    /// The condition, or negated condition, that has been equal to a variable for longest, if that is longer than a constant has.
    fn leader(&self, variable: Lit) -> Option<Signal> {
        let values = self.history[variable.vidx()];
        let agreement = |other: u64| {
            let differences = values ^ other;
            (differences.trailing_zeros().max(differences.trailing_ones()).min(self.matches_seen), differences & 1 == 1)
        };
        let candidates = self.conditions.iter().map(|&(lit, signal)| (agreement(self.history[lit.vidx()]), signal));
        let ((length, is_opposite), signal) = candidates.max_by_key(|&((length, _), _)| length)?;
        (length >= MIN_AGREEMENT && length > agreement(0).0).then(|| signal.negated_if(is_opposite))
    }
}

/// Variable elimination solves some matrices outright and hides the functions of others, so it is kept only if it pays.
fn simplify_and_order(mut matrix: Matrix, named: usize, cancel: &Cancel) -> Result<(Matrix, Vec<Step>)> {
    matrix.propagate_units();
    // Elimination often leaves half of a definition, which is no longer recognised.
    let is_output = matrix.gate_outputs();
    matrix.eliminate_blocked_clauses();
    let mut steps = better_order(&matrix, named, &is_output, cancel)?;
    if guesses(&steps) > 0 {
        let (mut smaller, mut work) = (matrix.clone(), 0);
        while work < MAX_ELIMINATION_WORK && smaller.eliminate_variables() {
            cancel.check()?;
            smaller.propagate_units();
            smaller.eliminate_blocked_clauses();
            work += smaller.size();
        }
        if smaller.clauses != matrix.clauses {
            let other = better_order(&smaller, named, &is_output, cancel)?;
            if guesses(&other) < guesses(&steps) {
                (matrix, steps) = (smaller, other);
            }
        }
    }
    steps.iter_mut().for_each(|step| step.drop_sure_clauses(&matrix));
    Ok((matrix, steps))
}

/// Guesses go in the order of the expression, from which the first `named` variables come, or else the busiest inputs go first.
fn better_order(matrix: &Matrix, named: usize, is_output: &[bool], cancel: &Cancel) -> Result<Vec<Step>> {
    cancel.check()?;
    let mut choices = Vec::from_iter(matrix.choices().filter(|lit| lit.is_pos()));
    let as_written = order(matrix, &choices);
    if guesses(&as_written) == 0 {
        return Ok(as_written);
    }
    let uses = |lit: Lit| matrix.with(lit).len() + matrix.with(!lit).len();
    choices.sort_by_key(|&lit| (lit.vidx() >= named, is_output[lit.vidx()], Reverse(uses(lit))));
    Ok(std::cmp::min_by_key(order(matrix, &choices), as_written, |steps| guesses(steps)))
}
