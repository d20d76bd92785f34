//! Clauses for as much of a circuit as has been asked for: the Plaisted–Greenbaum form of the Tseitin
//! encoding (Plaisted and Greenbaum, *A Structure-preserving Clause Form Translation*, 1986).
//!
//! A signal is *supported* once the clauses say that its literal is true only where the signal
//! holds. Supporting both signs gives the full definition; one sign is enough where a signal is
//! only ever asked to hold. A gate with one reader gets no variable if it can be written into its
//! reader's clauses, so an asserted circuit comes out as a person would write it.

use super::{Circuit, Gate, GateId, Signal};
use crate::sat::{Cnf, Lit, Sink, subset_count};
use fixedbitset::FixedBitSet;
use std::num::NonZeroU32;

/// A threshold is written as one clause for each subset of inputs while there are at most this many.
const MAX_SUBSETS: usize = 130;
/// The most literals that are copied into each clause of a gate to spare it a variable.
const MAX_GUARD: usize = 3;
/// Writing a shared gate into its readers multiplies its size by at most this.
const MAX_COPIES: usize = 4;

#[derive(Debug)]
pub(crate) struct Clauses<S = Cnf> {
    pub(crate) cnf: S,
    /// By gate: one more than the index of its variable.
    variables: Vec<Option<NonZeroU32>>,
    supported: FixedBitSet,
    asserted: FixedBitSet,
    /// Signals whose clauses exist in some form. Any further use goes through a variable.
    written: FixedBitSet,
    /// Clauses still to write: each says that a guard literal or the signal holds.
    pending: Vec<(Guard, Signal)>,
    /// Signals that count as supported, but whose clauses are still to write.
    promised: Vec<(Lit, Signal)>,
    flatten: bool,
    one_direction: bool,
    clause: Vec<Lit>,
    disjuncts: Vec<Signal>,
    nested: Vec<Signal>,
}

#[derive(Clone, Copy, Debug)]
struct Guard {
    lits: [Lit; MAX_GUARD],
    length: u32,
}

impl Guard {
    /// There are at most [`MAX_GUARD`].
    #[inline]
    fn new(given: &[Lit]) -> Self {
        let lits = std::array::from_fn(|at| given.get(at).copied().unwrap_or(Lit::positive(0)));
        Self { lits, length: given.len() as u32 }
    }

    #[inline]
    fn lits(&self) -> &[Lit] {
        &self.lits[..self.length as usize]
    }
}

/// How many inputs a signal needs, and of how many, once its sign is pushed to the inputs.
#[inline]
fn demand(circuit: &Circuit, signal: Signal) -> Option<(usize, usize)> {
    let Gate::AtLeast { need, length, .. } = circuit.gate(signal.gate()) else { return None };
    Some((if signal.is_negated() { length - need + 1 } else { need } as usize, length as usize))
}

#[inline]
fn operands(circuit: &Circuit, signal: Signal) -> impl DoubleEndedIterator<Item = Signal> + '_ {
    circuit.inputs(signal.gate()).iter().map(move |input| input.negated_if(signal.is_negated()))
}

impl Clauses {
    pub(crate) fn new(flatten: bool, one_direction: bool) -> Self {
        Self::empty(flatten, one_direction)
    }
}

impl<S: Sink> Clauses<S> {
    pub(crate) fn empty(flatten: bool, one_direction: bool) -> Self {
        Self {
            cnf: S::default(),
            variables: Vec::new(),
            supported: FixedBitSet::new(),
            asserted: FixedBitSet::new(),
            written: FixedBitSet::new(),
            pending: Vec::new(),
            promised: Vec::new(),
            flatten,
            one_direction,
            clause: Vec::new(),
            disjuncts: Vec::new(),
            nested: Vec::new(),
        }
    }

    pub(crate) fn assert(&mut self, circuit: &mut Circuit, signal: Signal) {
        self.pending.push((Guard::new(&[]), signal));
        self.write_pending(circuit);
    }

    /// A literal that is true only where the signal holds.
    pub(crate) fn support(&mut self, circuit: &mut Circuit, signal: Signal) -> Lit {
        let lit = self.ask(signal);
        self.write_pending(circuit);
        lit
    }

    /// A literal that is true exactly where the signal holds.
    pub(crate) fn define(&mut self, circuit: &mut Circuit, signal: Signal) -> Lit {
        self.ask(!signal);
        self.support(circuit, signal)
    }

    #[inline]
    pub(crate) fn is_supported(&self, signal: Signal) -> bool {
        self.supported.contains(signal.index())
    }

    /// The literal of a signal, if its gate has a variable.
    #[inline]
    pub(crate) fn literal(&self, signal: Signal) -> Option<Lit> {
        Some(Lit::new(self.variables.get(signal.gate().index()).copied()??.get() - 1, signal.is_negated()))
    }

    /// What a model says of a signal. A gate with no variable counts as false.
    pub(crate) fn reads(&self, model: &[bool], signal: Signal) -> bool {
        let assigned = || self.literal(signal).map(|lit| crate::sat::holds(model, lit));
        signal.constant().or_else(assigned).unwrap_or(signal.is_negated())
    }

    /// Counters add gates while clauses are written, so the tables must be able to follow at any time.
    #[inline]
    fn make_room(&mut self, gate: GateId) {
        if self.variables.len() <= gate.index() {
            self.grow(gate.index() + gate.index() / 8 + 1);
        }
    }

    #[cold]
    fn grow(&mut self, gates: usize) {
        self.variables.resize(gates, None);
        [&mut self.supported, &mut self.asserted, &mut self.written].into_iter().for_each(|set| set.grow(2 * gates));
    }

    /// The literal of a signal that is supported already.
    #[inline]
    fn ready(&self, signal: Signal) -> Option<Lit> {
        self.literal(signal).filter(|_| self.is_supported(signal))
    }

    #[inline]
    fn ask(&mut self, signal: Signal) -> Lit {
        self.ready(signal).unwrap_or_else(|| self.promise(signal))
    }

    fn promise(&mut self, signal: Signal) -> Lit {
        self.make_room(signal.gate());
        let lit = self.literal(signal).unwrap_or_else(|| {
            let variable = self.cnf.new_variable();
            self.variables[signal.gate().index()] = NonZeroU32::new(variable.idx32() + 1);
            variable.lit(signal.is_negated())
        });
        let signs = [(signal, lit), (!signal, !lit)];
        for &(signal, lit) in &signs[..if self.one_direction { 1 } else { 2 }] {
            if !self.supported.put(signal.index()) {
                self.promised.push((lit, signal));
            }
        }
        lit
    }

    fn write_pending(&mut self, circuit: &mut Circuit) {
        loop {
            while let Some((guard, signal)) = self.pending.pop() {
                self.write_guarded(circuit, guard, signal);
            }
            let Some((lit, signal)) = self.promised.pop() else { return };
            let guard = Guard::new(&[!lit]);
            match circuit.gate(signal.gate()) {
                // A guess needs no clause.
                Gate::Variable { .. } if circuit.condition(signal) == signal => {}
                Gate::True | Gate::Variable { .. } => self.pending.push((guard, circuit.condition(signal))),
                Gate::AtLeast { .. } => self.write_gate(circuit, guard, signal),
            }
        }
    }

    fn write_guarded(&mut self, circuit: &mut Circuit, guard: Guard, signal: Signal) {
        match circuit.gate(signal.gate()) {
            Gate::True if signal == Signal::TRUE => {}
            Gate::True => self.cnf.add_clause(guard.lits().iter().copied()),
            Gate::AtLeast { .. } if self.flatten && guard.length == 0 || self.can_inline(circuit, signal) => {
                self.write_gate(circuit, guard, signal)
            }
            Gate::Variable { .. } | Gate::AtLeast { .. } => {
                let lit = self.ask(signal);
                if !guard.lits().contains(&!lit) {
                    self.cnf.add_clause(guard.lits().iter().copied().chain([lit]));
                }
            }
        }
    }

    /// Whether to write a gate into each of its readers. For a shared one that is so if it stays
    /// small and cannot cascade: a conjunction or disjunction of variables, with few inputs or few readers.
    #[inline]
    fn can_inline(&self, circuit: &Circuit, signal: Signal) -> bool {
        let (readers, inputs) = (usize::from(circuit.readers[signal.gate().index()]), circuit.inputs(signal.gate()));
        let is_variable = |input: &Signal| matches!(circuit.gate(input.gate()), Gate::Variable { .. });
        let is_plain = || {
            demand(circuit, signal).is_some_and(|(need, of)| need == 1 || need == of) && inputs.iter().all(is_variable)
        };
        self.flatten
            && (readers <= 1 && !self.written.contains(signal.index())
                || readers.min(inputs.len()) <= MAX_COPIES && is_plain())
    }

    fn write_gate(&mut self, circuit: &mut Circuit, guard: Guard, signal: Signal) {
        self.make_room(signal.gate());
        if guard.length == 0 && self.asserted.put(signal.index()) {
            return;
        }
        self.written.insert(signal.index());
        match demand(circuit, signal) {
            Some((1, _)) => self.write_disjunction(circuit, guard, signal),
            Some((need, of)) if need == of && S::COMPACT && guard.length == 1 => {
                self.write_implied(circuit, guard, signal)
            }
            Some((need, of)) if need == of => self.pending.extend(operands(circuit, signal).rev().map(|s| (guard, s))),
            Some((need, of)) if subset_count(of, need - 1) <= MAX_SUBSETS => {
                let lits: Vec<Lit> = operands(circuit, signal).map(|operand| self.ask(operand)).collect();
                self.cnf.add_threshold(guard.lits(), &lits, need);
            }
            Some((need, _)) => {
                let inputs: Vec<Signal> = operands(circuit, signal).collect();
                // The outputs of a counter get variables, so that other bounds on it meet them.
                for output in circuit.count_to(need, &inputs, false) {
                    let lit = self.ask(output);
                    self.cnf.add_clause(guard.lits().iter().copied().chain([lit]));
                }
            }
            None => {}
        }
    }

    /// The variables of a conjunction become one constraint in place of a binary clause each.
    fn write_implied(&mut self, circuit: &Circuit, guard: Guard, signal: Signal) {
        let mut lits = std::mem::take(&mut self.clause);
        lits.clear();
        let premise = !guard.lits[0];
        for operand in operands(circuit, signal) {
            let lit = match self.ready(operand) {
                Some(lit) => lit,
                None if matches!(circuit.gate(operand.gate()), Gate::Variable { .. }) => self.promise(operand),
                None => {
                    self.pending.push((guard, operand));
                    continue;
                }
            };
            if lit != premise {
                lits.push(lit);
            }
        }
        if !lits.is_empty() {
            self.cnf.add_threshold(guard.lits(), &lits, lits.len());
        }
        self.clause = lits;
    }

    fn write_disjunction(&mut self, circuit: &Circuit, guard: Guard, signal: Signal) {
        let (mut clause, mut disjuncts) = (std::mem::take(&mut self.clause), std::mem::take(&mut self.disjuncts));
        let mut conjunction = None;
        disjuncts.clear();
        self.nested.extend(operands(circuit, signal).rev());
        while let Some(next) = self.nested.pop() {
            match demand(circuit, next) {
                Some((1, _)) if self.can_inline(circuit, next) => {
                    self.written.insert(next.index());
                    self.nested.extend(operands(circuit, next).rev());
                }
                Some(_) if self.can_inline(circuit, next) && conjunction.is_none() => conjunction = Some(next),
                _ => disjuncts.push(next),
            }
        }
        if guard.lits().len() + disjuncts.len() > MAX_GUARD {
            disjuncts.extend(conjunction.take());
        }
        clause.clear();
        clause.extend(guard.lits());
        clause.extend(disjuncts.iter().map(|&disjunct| self.ask(disjunct)));
        match conjunction {
            Some(conjunction) => self.pending.push((Guard::new(&clause), conjunction)),
            None => self.cnf.add_clause(clause.iter().copied()),
        }
        (self.clause, self.disjuncts) = (clause, disjuncts);
    }
}
