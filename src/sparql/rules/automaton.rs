//! Nondeterministic automata whose moves follow triples. Paths are laid into them by Thompson's construction.

use crate::graph::id_type;
use crate::schema::{Path, PathId, Schema};
use crate::sparql::dataset::{Binding, Dataset, TermId, Triple};
use crate::support::stack::deep;
use std::ops::ControlFlow::Continue;

id_type!(State);

/// A triple with open places. Its terms are in N-Triples syntax.
pub(super) type Pattern = [Option<Box<str>>; 3];

#[derive(Debug)]
pub(crate) enum Step {
    /// To the same node.
    Stay,
    /// To any node.
    Jump,
    /// From the term at one place of a matching triple to the term at another.
    Triple {
        pattern: Pattern,
        near: usize,
        far: usize,
        /// The number under which a rule's query can be run for the solutions that use one triple here.
        atom: Option<usize>,
    },
}

#[derive(Debug, Default)]
pub(crate) struct Automaton {
    pub(crate) states: usize,
    pub(crate) moves: Vec<(State, Step, State)>,
}

/// The outermost operator of a path, whether of a shape or of a query.
pub(super) enum Operator<'p, P> {
    /// One edge with this predicate, or with any.
    Link(Option<Box<str>>),
    Inverse(P),
    Sequence(&'p [P]),
    Alternative(&'p [P]),
    ZeroOrMore(P),
    OneOrMore(P),
    ZeroOrOne(P),
}

impl Automaton {
    pub(crate) fn add_state(&mut self) -> State {
        self.states += 1;
        State::new(self.states - 1)
    }

    /// A new state, which this step leads to.
    pub(super) fn after(&mut self, from: State, step: Step) -> State {
        let to = self.add_state();
        self.moves.push((from, step, to));
        to
    }

    pub(super) fn after_edge(&mut self, from: State, predicate: Option<Box<str>>, is_inverse: bool) -> State {
        let (near, far) = if is_inverse { (2, 0) } else { (0, 2) };
        self.after(from, Step::Triple { pattern: [None, predicate, None], near, far, atom: None })
    }

    /// A new state, which each of these leads to.
    pub(super) fn merge(&mut self, states: Vec<State>) -> State {
        let to = self.add_state();
        self.moves.extend(states.into_iter().map(|from| (from, Step::Stay, to)));
        to
    }

    /// The state at the ends of a path. No move is added into `from`, and none out of the result.
    pub(super) fn lay<'p, P: Copy + 'p>(
        &mut self,
        from: State,
        path: P,
        is_inverse: bool,
        operator: &impl Fn(P) -> Operator<'p, P>,
    ) -> State {
        deep(|| match operator(path) {
            Operator::Link(predicate) => self.after_edge(from, predicate, is_inverse),
            Operator::Inverse(inner) => self.lay(from, inner, !is_inverse, operator),
            Operator::Sequence(steps) if is_inverse => {
                steps.iter().rfold(from, |at, &step| self.lay(at, step, true, operator))
            }
            Operator::Sequence(steps) => steps.iter().fold(from, |at, &step| self.lay(at, step, false, operator)),
            Operator::Alternative(options) => {
                let ends = options.iter().map(|&option| self.lay(from, option, is_inverse, operator)).collect();
                self.merge(ends)
            }
            Operator::ZeroOrOne(inner) => {
                let end = self.lay(from, inner, is_inverse, operator);
                self.merge(vec![from, end])
            }
            repeat @ (Operator::ZeroOrMore(inner) | Operator::OneOrMore(inner)) => {
                let start = self.after(from, Step::Stay);
                let end = self.lay(start, inner, is_inverse, operator);
                self.moves.push((end, Step::Stay, start));
                self.after(if let Operator::ZeroOrMore(_) = repeat { start } else { end }, Step::Stay)
            }
        })
    }

    pub(super) fn lay_path(&mut self, from: State, schema: &Schema, path: PathId) -> State {
        self.lay(from, path, false, &|path| match &schema[path] {
            Path::Identity => Operator::Sequence(&[]),
            Path::Predicate(iri) => Operator::Link(Some(iri.to_string().into())),
            Path::Inverse(inner) => Operator::Inverse(*inner),
            Path::Sequence(steps) => Operator::Sequence(steps),
            Path::Alternative(options) => Operator::Alternative(options),
            Path::ZeroOrMore(inner) => Operator::ZeroOrMore(*inner),
            Path::OneOrMore(inner) => Operator::OneOrMore(*inner),
            Path::ZeroOrOne(inner) => Operator::ZeroOrOne(*inner),
        })
    }
}

impl Dataset<'_> {
    /// Visits the triples that have these terms.
    pub(crate) fn each_match(self, pattern: [Option<TermId>; 3], mut visit: impl FnMut(Triple)) {
        let link = pattern[1].and_then(|predicate| self.predicate(predicate));
        _ = self.scan(pattern.map(|term| term.unwrap_or(TermId::NONE)), link, |triple| {
            visit(triple);
            Continue(())
        });
    }

    /// The one binding for a term in N-Triples syntax, so that equal terms have equal bindings.
    pub(super) fn binding_for(self, text: &str) -> Binding {
        self.find(text).map_or_else(|| Binding::Text(text.into()), Binding::Known)
    }
}
