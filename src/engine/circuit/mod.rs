//! Boolean circuits of threshold gates, and their clauses. Nothing here knows of shapes.
//!
//! Equal gates are one gate (structural hashing), and a gate's inputs are older than it. Cycles pass only through the
//! conditions of variables.

mod arithmetic;
mod clauses;
mod counting;
mod signal;
#[cfg(test)]
mod tests;

pub(crate) use arithmetic::Number;
pub(crate) use clauses::Clauses;
pub(crate) use signal::{GateId, Signal};

use foldhash::fast::RandomState;
use hashbrown::HashTable;
use std::hash::BuildHasher;

/// The gates that have the same newest input form a chain of at most so many. They were mostly
/// built close together, so walking it costs fewer cache misses than a look-up in a table.
const MAX_CHAIN: usize = 12;
/// The constant, which is in no chain.
const END: GateId = GateId(0);

#[derive(Clone, Copy, Debug)]
struct Links {
    /// Of the chain of gates whose newest input is this gate.
    first: GateId,
    /// In the chain that this gate is in.
    next: GateId,
    /// This gate's oldest input, which tells most gates of a chain apart without a look at them.
    oldest: Signal,
}

impl Links {
    const NONE: Self = Self { first: END, next: END, oldest: Signal::TRUE };
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Gate {
    True,
    /// It may be true only where `if_true` holds, and false only where `if_false` does.
    Variable {
        if_true: Signal,
        if_false: Signal,
    },
    /// At least `need` of the inputs hold, which is always more than half of them.
    AtLeast {
        need: u32,
        start: u32,
        length: u32,
    },
}

#[derive(Debug)]
pub(crate) struct Circuit {
    gates: Vec<Gate>,
    inputs: Vec<Signal>,
    /// How many gates and variables read each gate, saturating.
    readers: Vec<u8>,
    links: Vec<Links>,
    /// Each gate whose chain was full, with its hash, so that neither growing nor a miss need look at the gates.
    table: HashTable<(u32, GateId)>,
    hasher: RandomState,
    scratch: Vec<Signal>,
}

impl Default for Circuit {
    fn default() -> Self {
        Self {
            gates: vec![Gate::True],
            inputs: Vec::new(),
            readers: vec![0],
            links: vec![Links::NONE],
            table: HashTable::new(),
            hasher: RandomState::default(),
            scratch: Vec::new(),
        }
    }
}

/// A threshold in normal form: either a signal that exists, or the gate to look up with its sign.
enum Normal {
    Signal(Signal),
    Gate { need: u32, negated: bool },
}

impl Circuit {
    pub(crate) fn gate_count(&self) -> usize {
        self.gates.len()
    }

    /// Gates and wires.
    #[inline]
    pub(crate) fn size(&self) -> usize {
        self.gates.len() + self.inputs.len()
    }

    #[inline]
    pub(crate) fn gate(&self, gate: GateId) -> Gate {
        self.gates[gate.index()]
    }

    #[inline]
    pub(crate) fn inputs(&self, gate: GateId) -> &[Signal] {
        key(&self.gates, &self.inputs, gate).1
    }

    /// What must hold for a variable, with this sign, to hold. For any other signal, that signal.
    #[inline]
    pub(crate) fn condition(&self, signal: Signal) -> Signal {
        match self.gate(signal.gate()) {
            Gate::Variable { if_false, .. } if signal.is_negated() => if_false,
            Gate::Variable { if_true, .. } => if_true,
            Gate::True | Gate::AtLeast { .. } => signal,
        }
    }

    /// The value of every gate, given those of the variables.
    pub(crate) fn evaluate(&self, variable: impl Fn(Signal) -> bool) -> Vec<bool> {
        let mut values: Vec<bool> = Vec::with_capacity(self.gates.len());
        for gate in (0..self.gates.len()).map(GateId::new) {
            let holding = self.inputs(gate).iter().filter(|input| values[input.gate().index()] != input.is_negated());
            values.push(match self.gate(gate) {
                Gate::True => true,
                Gate::Variable { .. } => variable(gate.into()),
                Gate::AtLeast { need, .. } => holding.count() >= need as usize,
            });
        }
        values
    }

    #[inline]
    fn push(&mut self, gate: Gate) -> GateId {
        self.gates.push(gate);
        self.readers.push(0);
        self.links.push(Links::NONE);
        GateId::new(self.gates.len() - 1)
    }

    #[inline]
    fn note_reader(&mut self, signal: Signal) {
        let readers = &mut self.readers[signal.gate().index()];
        *readers = readers.saturating_add(1);
    }

    /// A variable with no conditions.
    #[inline]
    pub(crate) fn variable(&mut self) -> Signal {
        self.push(Gate::Variable { if_true: Signal::TRUE, if_false: Signal::TRUE }).into()
    }

    /// Makes a variable equal to `definition`, which may depend on it.
    #[inline]
    pub(crate) fn define(&mut self, variable: Signal, definition: Signal) {
        self.note_reader(definition);
        self.gates[variable.gate().index()] = Gate::Variable { if_true: definition, if_false: !definition };
    }

    /// A variable that may be true only where `condition` holds.
    pub(crate) fn guarded_variable(&mut self, condition: Signal) -> Signal {
        self.note_reader(condition);
        self.push(Gate::Variable { if_true: condition, if_false: Signal::TRUE }).into()
    }

    pub(crate) fn and(&mut self, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        !self.or(inputs.into_iter().map(|input| !input))
    }

    pub(crate) fn or(&mut self, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        self.at_least(1, inputs)
    }

    pub(crate) fn implies(&mut self, premise: Signal, conclusion: Signal) -> Signal {
        self.or([!premise, conclusion])
    }

    pub(crate) fn xor(&mut self, one: Signal, other: Signal) -> Signal {
        let (either, both) = (self.or([one, other]), self.and([one, other]));
        self.and([either, !both])
    }

    /// An input that is given twice counts twice.
    pub(crate) fn at_least(&mut self, need: usize, inputs: impl IntoIterator<Item = Signal>) -> Signal {
        let mut list = std::mem::take(&mut self.scratch);
        list.clear();
        list.extend(inputs);
        let signal = match normalise(need, &mut list) {
            Normal::Signal(signal) => signal,
            Normal::Gate { need, negated } => Signal::from(self.intern(need, &list)).negated_if(negated),
        };
        self.scratch = list;
        signal
    }

    /// Makes room for so many more gates.
    pub(crate) fn reserve(&mut self, gates: usize) {
        self.gates.reserve(gates);
        self.links.reserve(gates);
        self.readers.reserve(gates);
        self.inputs.reserve(2 * gates);
    }

    /// The gate with exactly this threshold and these sorted inputs.
    pub(crate) fn find(&self, need: u32, inputs: &[Signal]) -> Option<GateId> {
        self.locate(need, inputs).ok()
    }

    /// The gate, or else where it belongs: in the table under a hash, or with `None` in its chain.
    #[inline]
    fn locate(&self, need: u32, inputs: &[Signal]) -> Result<GateId, Option<u32>> {
        let is_same = |gate: GateId| key(&self.gates, &self.inputs, gate) == (need, inputs);
        let mut gate = self.links[inputs.last().ok_or(None)?.gate().index()].first;
        for _ in 0..MAX_CHAIN {
            if gate == END {
                return Err(None);
            }
            let links = self.links[gate.index()];
            if links.oldest == inputs[0] && is_same(gate) {
                return Ok(gate);
            }
            gate = links.next;
        }
        let hash = self.hasher.hash_one((need, inputs)) as u32;
        let found = self.table.find(widen(hash), |&(known, gate)| known == hash && is_same(gate));
        found.map(|&(_, gate)| gate).ok_or(Some(hash))
    }

    fn intern(&mut self, need: u32, list: &[Signal]) -> GateId {
        let hash = match self.locate(need, list) {
            Ok(known) => return known,
            Err(hash) => hash,
        };
        let start = self.inputs.len() as u32;
        self.inputs.extend_from_slice(list);
        list.iter().for_each(|&input| self.note_reader(input));
        let gate = self.push(Gate::AtLeast { need, start, length: list.len() as u32 });
        if let Some(hash) = hash {
            self.table.insert_unique(widen(hash), (hash, gate), |&(hash, _)| widen(hash));
        } else {
            let newest = list[list.len() - 1].gate();
            self.links[gate.index()].oldest = list[0];
            self.links[gate.index()].next = std::mem::replace(&mut self.links[newest.index()].first, gate);
        }
        gate
    }
}

/// A stored hash as `hashbrown` wants it: a table takes its tag from the top bits and its slot from the bottom ones.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}

#[inline]
fn key<'c>(gates: &[Gate], inputs: &'c [Signal], gate: GateId) -> (u32, &'c [Signal]) {
    match gates[gate.index()] {
        Gate::AtLeast { need, start, length } => (need, &inputs[start as usize..][..length as usize]),
        Gate::True | Gate::Variable { .. } => (0, &[]),
    }
}

/// Folds constants and opposite pairs, sorts, and turns a low threshold into the negation of a high one.
#[inline]
fn normalise(mut need: usize, list: &mut Vec<Signal>) -> Normal {
    // Most gates have two inputs that are neither constants nor alike.
    if let ([one, other], 1 | 2) = (&mut list[..], need)
        && one.gate() != other.gate()
        && (*one).min(*other).constant().is_none()
    {
        (*one, *other) = ((*one).min(*other).negated_if(need == 1), (*one).max(*other).negated_if(need == 1));
        return Normal::Gate { need: 2, negated: need == 1 };
    }
    list.sort_unstable();
    let mut kept = 0;
    for at in 0..list.len() {
        let input = list[at];
        if let Some(value) = input.constant() {
            need = need.saturating_sub(usize::from(value));
        } else if kept > 0 && list[kept - 1] == !input {
            // Exactly one of the two holds.
            kept -= 1;
            need = need.saturating_sub(1);
        } else {
            list[kept] = input;
            kept += 1;
        }
    }
    list.truncate(kept);
    if need == 0 || need > list.len() {
        return Normal::Signal(Signal::from(need == 0));
    }
    let negated = 2 * need <= list.len();
    if negated {
        list.iter_mut().for_each(|input| *input = !*input);
        need = list.len() - need + 1;
    }
    if need == list.len() {
        list.dedup();
        need = list.len();
    }
    match list[..] {
        [only] => Normal::Signal(only.negated_if(negated)),
        _ => Normal::Gate { need: need as u32, negated },
    }
}
