//! Loop formulas, added lazily (Lin and Zhao, *ASSAT: computing answer sets of a logic program by SAT solvers*, 2004).
//!
//! In a stable assignment, a set of atoms of which one holds has a member whose shape holds without
//! the set's help. A model that is not stable has an unfounded set, and that set's formula rules it out.

use crate::engine::circuit::{Circuit, Signal};
use crate::engine::fixpoint::{Loops, Program, Rule, Sources, VertexId};
use crate::graph::components::Condensation;
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;

#[derive(Debug)]
pub(super) struct LoopFormulas {
    loops: Loops,
    /// By vertex, its signal in the circuit.
    signals: Vec<Signal>,
    /// The most steps that go into the exact circuit of one match.
    match_budget: usize,
}

/// What the formulas for one model are made with.
struct Builder<'f, 'a> {
    of: &'f LoopFormulas,
    program: &'f Program<'a>,
    circuit: &'f mut Circuit,
    sources: Sources<'f, 'a>,
    cancel: &'f Cancel,
    /// The signals of the vertices that change when the atoms of the present set are taken to be false.
    without: HashMap<VertexId, Signal>,
}

impl LoopFormulas {
    /// `grounded` gives the signal in the circuit of one in the network.
    pub(super) fn new(loops: Loops, grounded: impl Fn(Signal) -> Signal, match_budget: usize) -> Self {
        Self { signals: loops.vertices.iter().map(|vertex| grounded(vertex.signal)).collect(), loops, match_budget }
    }

    /// Formulas that a correct assignment, given as a value for each gate, breaks. There are none exactly if it is stable.
    ///
    /// Small sets give strong formulas, so each strongly connected component of the unfounded vertices gets its own,
    /// lowest first. It then counts as sourced, and what was unfounded only through it gets none.
    pub(super) fn broken(
        &self,
        program: &Program<'_>,
        circuit: &mut Circuit,
        values: &[bool],
        cancel: &Cancel,
    ) -> Result<Vec<Signal>> {
        let fails = |signal: Signal| values[signal.gate().index()] == signal.is_negated();
        let mut sources = Sources::new(&self.loops, program, |vertex| fails(self.signals[vertex.index()]));
        sources.derive(cancel)?;
        if !self.loops.ids().any(|vertex| sources.is_unfounded(vertex)) {
            return Ok(Vec::new());
        }
        let components = Condensation::new(self.signals.len(), |at| {
            let vertex = VertexId::new(at);
            let inputs = if sources.is_unfounded(vertex) { self.loops.inputs(vertex) } else { &[] };
            inputs.iter().map(|input| input.index())
        });
        let mut builder = Builder { of: self, program, circuit, sources, cancel, without: HashMap::default() };
        let mut formulas = Vec::new();
        for members in components.iter() {
            let is_wanted = |&it: &VertexId| self.loops[it].rule == Rule::Atom && builder.sources.is_unfounded(it);
            let set = Vec::from_iter(members.iter().map(|&member| VertexId(member)).filter(is_wanted));
            if !set.is_empty() {
                formulas.push(builder.formula(&set)?);
                set.into_iter().for_each(|atom| builder.sources.grant(atom));
                builder.sources.derive(cancel)?;
            }
        }
        Ok(formulas)
    }
}

impl Builder<'_, '_> {
    /// If an atom of the set holds, one of them has external support.
    fn formula(&mut self, set: &[VertexId]) -> Result<Signal> {
        let LoopFormulas { loops, signals, .. } = self.of;
        self.without = set.iter().map(|&atom| (atom, Signal::FALSE)).collect();
        let shapes = || set.iter().flat_map(|&atom| loops.inputs(atom)).copied();
        let (mut pending, mut between) = (Vec::from_iter(shapes()), Vec::new());
        while let Some(vertex) = pending.pop() {
            let is_between = loops[vertex].component == loops[set[0]].component && loops[vertex].rule != Rule::Atom;
            if is_between && self.without.insert(vertex, Signal::ABSENT).is_none() {
                between.push(vertex);
                pending.extend(loops.inputs(vertex));
            }
        }
        // A gate that is no atom is newer than its inputs.
        between.sort_unstable_by_key(|&vertex| loops[vertex].signal);
        for vertex in between {
            let signal = self.rebuilt(vertex)?;
            self.without.insert(vertex, signal);
        }
        let supports = Vec::from_iter(shapes().map(|shape| self.signal(shape)));
        let none_holds = self.circuit.and(set.iter().map(|atom| !signals[atom.index()]));
        Ok(self.circuit.or(supports.into_iter().chain([none_holds])))
    }

    fn signal(&self, vertex: VertexId) -> Signal {
        self.without.get(&vertex).copied().unwrap_or(self.of.signals[vertex.index()])
    }

    fn rebuilt(&mut self, vertex: VertexId) -> Result<Signal> {
        let (loops, own) = (&self.of.loops, self.of.signals[vertex.index()]);
        let at = match loops[vertex].rule {
            Rule::Given | Rule::Atom => return Ok(own),
            Rule::AtLeast(need) => {
                let inputs = Vec::from_iter(loops.inputs(vertex).iter().map(|&input| self.signal(input)));
                return Ok(self.circuit.at_least(need as usize, inputs));
            }
            Rule::Match(at) => at,
        };
        let ((matcher, bag), denied) = (&loops.matchings[at as usize], loops[vertex].signal.is_negated());
        let bag = bag.map(|condition| {
            loops.find(condition.negated_if(denied)).map_or(condition, |input| self.signal(input).negated_if(denied))
        });
        if let Some(exact) =
            self.program.matcher(*matcher).expand(self.circuit, &bag, self.of.match_budget, self.cancel)?
        {
            return Ok(exact.negated_if(denied));
        }
        if self.sources.is_sourced(vertex) {
            return Ok(own);
        }
        // Matching is monotone, and the inputs that are sourced now are not enough. So it needs one of the others.
        let others = loops.inputs(vertex).iter().filter(|&&input| !self.sources.is_sourced(input));
        let others = Vec::from_iter(others.map(|&input| self.signal(input)));
        let one_more = self.circuit.or(others);
        Ok(self.circuit.and([own, one_more]))
    }
}
