//! The hardness reductions of the paper, and two from other fields, each with the way back from a witness.
//!
//! A reduced instance conforms under `brave` exactly when its source problem has the answer yes.
//! The page `encodings/README.md` gives the arguments.

mod argumentation;
mod colouring;
mod network;
mod problem;
mod sat;
mod star;

pub(crate) use argumentation::Argumentation;
pub(crate) use colouring::Colouring;
pub(crate) use network::FixedPoints;
pub(crate) use problem::{
    Content, DATA_FILE, Fixed, MAP_FILE, NAMESPACE, Problem, SchemaText, Triples, fixed, schema_file, unavailable,
};
pub(crate) use sat::Satisfiability;
pub(crate) use star::{ExistsForall, Lexmax};

use crate::sat::Lit;
use foldhash::HashSet;

/// A problem that stands for one outside the world of shapes.
pub(crate) trait Reduction: Problem {
    /// The source problem's answer in words, given whether the instance conforms.
    fn answer(&self, conforms: bool) -> String;

    /// Reads a correct assignment as a solution, which is checked as far as that takes no search.
    /// `None` if it gives none.
    fn solution(&self, assignment: &Assignment) -> Option<Solution>;

    /// For an instance with no targets, whose correct assignments are the solutions one to one: what those are called.
    fn listed(&self) -> Option<&'static str> {
        None
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Solution {
    /// The colour of each vertex in turn, from 1.
    Colouring(Vec<usize>),
    Valuation(Vec<Lit>),
    /// Each variable of a Boolean network with its value.
    State(Vec<(String, bool)>),
    /// The names of the accepted arguments.
    Extension(Vec<String>),
}

/// Pairs of shape name and node, by local name, so that it reads the same from every schema language.
#[derive(Debug, Default)]
pub(crate) struct Assignment(HashSet<(String, String)>);

impl Assignment {
    /// Takes a name and a node as JSON output has them.
    pub(crate) fn insert(&mut self, name: &str, node: &str) {
        let local = |text: &str| {
            let inner = text.strip_prefix('<').and_then(|rest| rest.strip_prefix(NAMESPACE)?.strip_suffix('>'));
            inner.unwrap_or(text).to_owned()
        };
        self.0.insert((local(name), local(node)));
    }

    fn holds(&self, name: impl Into<String>, node: impl Into<String>) -> bool {
        self.0.contains(&(name.into(), node.into()))
    }
}
