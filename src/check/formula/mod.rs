//! The definitions of a catalogue as clauses, written straight from the algebra with no optimisation.
//!
//! Every correct assignment extends to a model of these clauses, so a refutation rules them all out.
//! The converse holds once no lemma about a match is missing.
//!
//! **This encoding is frozen.** Certificates of formats 1 and 2 hold its output, which `verify` rebuilds and
//! compares byte for byte. A change to the order or form of any clause needs a new format beside this one.

mod bags;
mod circuit;
mod clauses;
mod fixpoint;
mod lemma;
mod shapes;
mod symmetry;

pub(crate) use fixpoint::unfounded_pair;
pub(crate) use symmetry::Symmetry;

use super::{Assignment, Canon, Judge};
use crate::sat::{Cnf, Lit};
use crate::schema::{Pair, Strata};
use crate::support::error::Result;
use circuit::{Circuit, Gate};
use foldhash::HashSet;
use shapes::Grounder;

/// The shape of a name at a node.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Definition {
    pub(crate) pair: Pair,
    /// Whether the name is assigned to the node.
    pub(crate) atom: Lit,
    /// Whether its shape holds there.
    body: Lit,
}

impl Definition {
    /// That of a literal's variable, in a list that is sorted by atom.
    pub(crate) fn find(sorted: &[Self], lit: Lit) -> Option<&Self> {
        sorted.binary_search_by_key(&lit.var(), |definition| definition.atom.var()).ok().map(|place| &sorted[place])
    }
}

pub(crate) struct Formula<'a> {
    /// At first it defines the gates, and leaves every atom free.
    pub(crate) cnf: Cnf,
    /// Of the targets, of the pairs on a cycle through negation, and of all that these depend on.
    /// The other pairs are stratified over these, so they have a solution whatever these do. Sorted by atom.
    pub(crate) definitions: Vec<Definition>,
    /// Those of them that the circuit ties to a target or to a cycle through negation. Any other was asked for by a shape
    /// that then turned out to be constant. Sorted by atom.
    pub(crate) needed: Vec<Definition>,
    /// The targets, sorted, with their atoms.
    pub(crate) targets: Vec<(Pair, Lit)>,
    circuit: Circuit,
    judge: Judge<'a>,
}

/// By gate: whether these literals read it, directly or through the definitions, which are sorted by atom.
fn reachable(circuit: &Circuit, definitions: &[Definition], mut pending: Vec<Lit>) -> Vec<bool> {
    let mut seen = vec![false; circuit.gates.len()];
    while let Some(lit) = pending.pop() {
        if !std::mem::replace(&mut seen[lit.vidx()], true) {
            pending.extend(circuit.gates[lit.vidx()].inputs());
            pending.extend(Definition::find(definitions, lit).map(|definition| definition.body));
        }
    }
    seen
}

impl<'a> Formula<'a> {
    /// `match_steps` bounds the exact circuit of one match. With 0, every match is left to lemmas.
    pub(crate) fn new(canon: &'a Canon<'a>, targets: &[Pair], match_steps: usize) -> Result<Self> {
        let instance = canon.instance();
        let (nothing, strata) = (Assignment::new(instance, []), Strata::new(instance.schema));
        let mut grounder = Grounder::new(canon, &nothing, &|_| true, match_steps);
        let mut targets = targets.to_vec();
        instance.sort(&mut targets);
        let targets = targets.into_iter().map(|pair| (pair, grounder.atom(pair))).collect();
        for &name in canon.names.iter().filter(|&&name| !strata.of(name).monotone) {
            for &node in &canon.nodes {
                grounder.atom(Pair { name, node });
            }
        }
        let roots = Vec::from_iter((0..grounder.circuit.gates.len() as u32).map(Lit::positive));
        let (circuit, definitions, judge) = grounder.finish()?;
        let is_read = reachable(&circuit, &definitions, roots);
        let needed = definitions.iter().copied().filter(|definition| is_read[definition.atom.vidx()]).collect();
        Ok(Self {
            cnf: clauses::encode(&circuit, &canon.evaluator.cancel)?,
            definitions,
            needed,
            targets,
            circuit,
            judge,
        })
    }

    pub(crate) fn add(&mut self, clause: impl IntoIterator<Item = Lit>) {
        clauses::add(&mut self.cnf, clause);
    }

    /// Makes an atom equal to its shape, always or only while a switch is on.
    pub(crate) fn require(&mut self, Definition { atom, body, .. }: Definition, switch: Option<Lit>) {
        for clause in [[!atom, body], [atom, !body]] {
            self.add(clause.into_iter().chain(switch.map(|switch| !switch)));
        }
    }

    /// Drops the clauses of the conjunctions and disjunctions that none of these definitions reads. They are sorted by atom.
    pub(crate) fn restrict_to(&mut self, kept: &[Definition]) {
        let is_read = reachable(&self.circuit, kept, kept.iter().map(|definition| definition.atom).collect());
        let is_idle = |gate: usize| match self.circuit.gates.get(gate) {
            Some(Gate::AtLeast(need, inputs)) => !is_read[gate] && (*need == 1 || *need == inputs.len()),
            _ => false,
        };
        // Such a gate is the newest variable in each of its clauses.
        let mut cnf = Cnf::with_variables(self.cnf.variable_count());
        for clause in self.cnf.clauses().filter(|clause| !clause.iter().max().is_some_and(|lit| is_idle(lit.vidx()))) {
            cnf.add(clause.iter().copied());
        }
        self.cnf = cnf;
    }

    /// The pairs that a definition reads, each with whether it does so negatively.
    pub(crate) fn reads(&self, definition: &Definition) -> Vec<(Pair, bool)> {
        let (mut pending, mut seen, mut read) = (vec![definition.body], HashSet::default(), Vec::new());
        while let Some(lit) = pending.pop() {
            match &self.circuit.gates[lit.vidx()] {
                _ if !seen.insert(lit) => {}
                Gate::Atom(pair) => read.push((*pair, lit.is_neg())),
                gate => pending.extend(gate.inputs().iter().map(|&input| if lit.is_neg() { !input } else { input })),
            }
        }
        read
    }
}
