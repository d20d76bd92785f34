//! Statements that a program hands over, in place of a file.

use super::Collector;
use crate::support::control::Cancel;
use crate::support::error::Result;
use oxrdf::Quad;

#[derive(Debug)]
pub(crate) struct Given {
    pub(crate) quads: Vec<Quad>,
    pub(crate) prefixes: Vec<(String, String)>,
}

impl Collector {
    /// The program named the blank nodes, so they keep their labels and are the same nodes wherever it uses them.
    pub(super) fn take_over(&mut self, given: &Given, cancel: &Cancel) -> Result<()> {
        self.make_room(given.quads.len())?;
        for run in given.quads.chunk_by(|one, other| one.graph_name == other.graph_name) {
            cancel.check()?;
            let name = Some(&run[0].graph_name).filter(|name| !name.is_default_graph());
            self.builder.enter_graph(name.map(ToString::to_string).as_deref());
            run.iter().for_each(|quad| self.builder.insert(quad.as_ref().into()));
        }
        self.declare(given.prefixes.iter().map(|(prefix, namespace)| (prefix.as_str(), namespace.as_str())));
        self.end_file();
        Ok(())
    }
}
