//! A part of the network as a circuit.
//!
//! An atom gets a variable only if it lies on a cycle and is more than another name for an atom;
//! any other stands for its shape. So the valuations of the variables that agree with their
//! definitions are, one to one, the correct assignments of the part.

use super::Part;
use super::loop_formulas::LoopFormulas;
use crate::engine::circuit::{Circuit, Clauses, Gate, GateId, Signal};
use crate::engine::fixpoint::{Bounds, Choices, Loops, MatcherId, Node, Program};
use crate::engine::matcher::{Derivation, Learner, OpenBag};
use crate::graph::components::Condensation;
use crate::sat::Sink;
use crate::schema::Pair;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// The most gates and wires in a circuit.
const MAX_CIRCUIT_SIZE: usize = 100_000_000;

/// An atom that has a variable.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Atom {
    pub(crate) pair: Pair,
    pub(crate) variable: Signal,
    /// In the network.
    pub(crate) gate: GateId,
    /// Whether its stratum is monotone, so that it has a consistent value whatever the rest does.
    pub(crate) monotone: bool,
}

/// A match whose circuit would be too large. Its variable can be true only if the edges match;
/// that it is false only if they do not is left to lemmas.
#[derive(Debug)]
pub(crate) struct LazyMatch {
    pub(crate) variable: Signal,
    pub(crate) matcher: MatcherId,
    pub(crate) bag: OpenBag,
    /// Made when a model first denies the match.
    pub(super) learner: Option<Box<Learner>>,
}

#[derive(Debug)]
pub(crate) struct Formula<'a> {
    pub(crate) program: Arc<Program<'a>>,
    pub(crate) circuit: Circuit,
    pub(crate) atoms: Vec<Atom>,
    /// The pairs that were merged into a variable, with their signals. Those of `atoms` are among them.
    pub(super) aliases: Vec<(Pair, Signal)>,
    pub(crate) lazy: Vec<LazyMatch>,
    /// Where only stable assignments count and a positive loop is open.
    pub(super) loops: Option<LoopFormulas>,
    /// What refinement has found to hold in every assignment that counts.
    pub(super) lemmas: Vec<Signal>,
}

/// Grounds the parts of one network, and remembers what became of each gate.
pub(crate) struct Grounder<'b, 'a> {
    bounds: &'b Bounds<'a>,
    signals: Vec<Signal>,
    /// Each gate's place in its part.
    places: Vec<u32>,
    merge: bool,
    /// The most steps that go into the exact circuit of one match.
    match_budget: usize,
    cancel: Cancel,
}

impl<'b, 'a> Grounder<'b, 'a> {
    pub(crate) fn new(bounds: &'b Bounds<'a>, merge: bool, match_budget: usize, cancel: &Cancel) -> Self {
        let gates = bounds.network().gates();
        let signals = gates.map(|gate| bounds.values().of(gate.into()).map_or(Signal::ABSENT, Signal::from)).collect();
        Self { bounds, signals, places: Vec::new(), merge, match_budget, cancel: cancel.clone() }
    }

    /// A signal of the network in the circuit of its part.
    #[inline]
    pub(crate) fn signal(&self, signal: Signal) -> Signal {
        self.signals[signal.gate().index()].negated_if(signal.is_negated())
    }

    pub(crate) fn ground(&mut self, part: &Part) -> Result<Formula<'a>> {
        let program = Arc::clone(self.bounds.program());
        let mut formula = Formula {
            program,
            circuit: Circuit::default(),
            atoms: Vec::new(),
            aliases: Vec::new(),
            lazy: Vec::new(),
            loops: None,
            lemmas: Vec::new(),
        };
        let network = self.bounds.network();
        formula.circuit.reserve(part.gates.len());
        // An atom that reads only itself is a guess, and a cycle of its own. If there are no others, the order of the gates will do.
        let mut atoms = part.gates.iter().copied().filter(|&gate| network.pair(gate).is_some());
        if atoms.all(|atom| network.inputs(atom)[0].gate() == atom) {
            self.ground_component(&mut formula, &part.gates)?;
        } else {
            self.ground_by_components(&mut formula, part)?;
        }
        if self.bounds.is_stable() {
            let loops = Loops::new(self.bounds, part.gates.iter().copied());
            formula.loops = loops.map(|loops| LoopFormulas::new(loops, |it| self.signal(it), self.match_budget));
        }
        Ok(formula)
    }

    /// Takes the strongly connected components, each after those that it reads.
    fn ground_by_components(&mut self, formula: &mut Formula<'a>, part: &Part) -> Result<()> {
        self.places.resize(self.signals.len(), 0);
        part.gates.iter().zip(0..).for_each(|(gate, place)| self.places[gate.index()] = place);
        let components = Condensation::new(part.gates.len(), |place| {
            self.open_inputs(part.gates[place]).map(|input| self.places[input.gate().index()] as usize)
        });
        let mut gates = Vec::new();
        for members in components.iter() {
            gates.clear();
            gates.extend(members.iter().map(|&place| part.gates[place as usize]));
            gates.sort_unstable();
            self.ground_component(formula, &gates)?;
        }
        Ok(())
    }

    #[inline]
    fn check_limits(&self, circuit: &Circuit) -> Result<()> {
        if circuit.size() > MAX_CIRCUIT_SIZE {
            return Err(Error::limit(format!("the circuit has more than {MAX_CIRCUIT_SIZE} gates and wires")));
        }
        self.cancel.check()
    }

    fn open_inputs(&self, gate: GateId) -> impl Iterator<Item = Signal> + use<'b, 'a> {
        let bounds = self.bounds;
        bounds.network().inputs(gate).iter().copied().filter(|input| bounds.values().is_open(input.gate()))
    }

    #[inline]
    fn is_grounded(&self, gate: GateId) -> bool {
        self.signals[gate.index()] != Signal::ABSENT
    }

    /// The gates are sorted, so with the atoms done first each finds its inputs ready.
    fn ground_component(&mut self, formula: &mut Formula<'a>, gates: &[GateId]) -> Result<()> {
        let network = self.bounds.network();
        let first_new = formula.atoms.len();
        for &gate in gates {
            match network.node(gate) {
                Node::Atom(_) if self.is_grounded(gate) => {}
                Node::Atom(_) if network.inputs(gate)[0].gate() == gate => {
                    self.signals[gate.index()] = self.new_variable(formula, gate)
                }
                Node::Atom(_) => self.ground_atom(formula, gate),
                _ => {}
            }
        }
        for &gate in gates {
            if self.is_grounded(gate) {
                continue;
            }
            self.check_limits(&formula.circuit)?;
            self.signals[gate.index()] = match network.node(gate) {
                Node::True | Node::Undefined | Node::Atom(_) => continue,
                Node::AtLeast(need) => formula
                    .circuit
                    .at_least(need as usize, network.inputs(gate).iter().map(|&input| self.signal(input))),
                Node::Match(at) => {
                    let matching = &network.matchings[at as usize];
                    self.ground_match(formula, matching.matcher, matching.bag.map(|condition| self.signal(condition)))?
                }
            };
        }
        if formula.atoms.len() > first_new {
            let pairs = gates.iter().filter_map(|&gate| Some((network.pair(gate)?, self.signal(gate.into()))));
            formula.aliases.extend(
                pairs.filter(|(_, signal)| matches!(formula.circuit.gate(signal.gate()), Gate::Variable { .. })),
            );
        }
        for atom in &formula.atoms[first_new..] {
            formula.circuit.define(atom.variable, self.signal(network.inputs(atom.gate)[0]));
        }
        Ok(())
    }

    /// Follows gates that merely repeat one input, up to one that is grounded or to the last atom.
    fn ground_atom(&mut self, formula: &mut Formula<'a>, atom: GateId) {
        let mut chain: SmallVec<[Signal; 4]> = smallvec![atom.into()];
        let mut last_atom = 0;
        // A provisional mark: it ends the walk if the chain runs into itself.
        self.signals[atom.index()] = !Signal::ABSENT;
        let mut end = None;
        while let Some(next) = self.repeated_input(chain[chain.len() - 1]).filter(|_| self.merge) {
            if self.is_grounded(next.gate()) {
                end = Some(next).filter(|next| self.signals[next.gate().index()] != !Signal::ABSENT);
                break;
            }
            if let Node::Atom(_) = self.bounds.network().node(next.gate()) {
                last_atom = chain.len();
            }
            self.signals[next.gate().index()] = !Signal::ABSENT;
            chain.push(next);
        }
        let meaning = match end {
            Some(end) => self.signal(end),
            None => {
                chain.drain(last_atom + 1..).for_each(|link| self.signals[link.gate().index()] = Signal::ABSENT);
                self.new_variable(formula, chain[last_atom].gate()).negated_if(chain[last_atom].is_negated())
            }
        };
        chain.iter().for_each(|link| self.signals[link.gate().index()] = meaning.negated_if(link.is_negated()));
    }

    /// The one undecided input that a signal is equal to.
    fn repeated_input(&self, signal: Signal) -> Option<Signal> {
        let mut open = self.open_inputs(signal.gate());
        let only = open.next().filter(|_| open.next().is_none())?;
        (!matches!(self.bounds.network().node(signal.gate()), Node::Match(_)))
            .then(|| only.negated_if(signal.is_negated()))
    }

    #[inline]
    fn new_variable(&self, formula: &mut Formula<'a>, gate: GateId) -> Signal {
        let variable = formula.circuit.variable();
        if let Node::Atom(pair) = self.bounds.network().node(gate) {
            formula.atoms.push(Atom { pair, variable, gate, monotone: formula.program.strata.of(pair.name).monotone });
        }
        variable
    }

    fn ground_match(&self, formula: &mut Formula<'a>, id: MatcherId, bag: OpenBag) -> Result<Signal> {
        let matcher = formula.program.matcher(id);
        if let Some(exact) = matcher.expand(&mut formula.circuit, &bag, self.match_budget, &self.cancel)? {
            return Ok(exact);
        }
        let derivation = Derivation::new(&mut formula.circuit, &matcher.pattern, &bag);
        let variable = formula.circuit.guarded_variable(derivation.valid);
        formula.lazy.push(LazyMatch { variable, matcher: id, bag, learner: None });
        Ok(variable)
    }
}

impl Formula<'_> {
    /// The clauses that every query needs: the definitions that could leave no correct assignment,
    /// or with `exact` all of them, and what lazy matches read.
    pub(crate) fn foundation<S: Sink>(&mut self, mut clauses: Clauses<S>, exact: bool) -> Clauses<S> {
        // Whether an assignment is stable can be told only from all its values.
        let exact = exact || self.loops.is_some();
        let atoms = self.atoms.iter().filter(|atom| exact || !atom.monotone).map(|atom| atom.variable);
        let matches = self.lazy.iter().filter(|_| exact).map(|lazy| lazy.variable);
        for signal in atoms.chain(matches).chain(self.lazy.iter().flat_map(|lazy| lazy.bag.conditions())) {
            clauses.define(&mut self.circuit, signal);
        }
        self.lemmas.iter().for_each(|&lemma| clauses.assert(&mut self.circuit, lemma));
        clauses
    }

    /// What a model of the clauses says about the atoms. Where a definition has one direction only,
    /// the model is short of a fixpoint, and the extreme fixpoint on that side does at least as well.
    pub(crate) fn choices(&self, clauses: &Clauses<impl Sink>, model: &[bool]) -> Choices {
        let mut choices = Choices::default();
        for atom in &self.atoms {
            let signed = |value: bool| Signal::from(atom.gate).negated_if(!value);
            match (clauses.is_supported(atom.variable), clauses.is_supported(!atom.variable)) {
                (true, true) => choices.fixed.push(signed(clauses.reads(model, atom.variable))),
                (false, false) => {}
                (positive, _) => choices.preferred.push(signed(positive)),
            }
        }
        choices
    }
}
