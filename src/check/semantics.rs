//! Correctness and targets, each as its definition reads.

use super::{Assignment, Evaluator};
use crate::graph::NodeId;
use crate::schema::{Pair, Selector, Shape};
use crate::support::error::Result;

impl Evaluator<'_> {
    /// A pair that the assignment gets wrong. It is correct exactly when there is none.
    pub(crate) fn incorrect_pair(&self, assignment: &Assignment) -> Result<Option<Pair>> {
        let mut pass = self.pass(assignment);
        for name in self.instance.schema.names() {
            let extension = pass.extension(self.instance.schema[name].body)?;
            if let Some(node) = extension.symmetric_difference(assignment.nodes(name)).min() {
                return Ok(Some(Pair { name, node: NodeId::new(node) }));
            }
        }
        Ok(None)
    }

    /// The pairs that the targets ask for, each once, in order of id.
    pub(crate) fn targets(&self) -> Result<Vec<Pair>> {
        let (schema, domain) = (self.instance.schema, &self.instance.domain);
        let nothing = Assignment::new(self.instance, []);
        let mut asked = Assignment::new(self.instance, self.instance.queried.iter().copied());
        for target in &schema.targets {
            let Selector::Shape(selector) = target.selector else { continue };
            let selected = asked.nodes_mut(target.name);
            match &schema[selector] {
                // A shape map can have as many of these as the graph has nodes.
                Shape::Among(terms) => {
                    selected.extend(terms.iter().filter_map(|t| domain.node(t.as_ref())).map(NodeId::index))
                }
                _ => selected.union_with(&self.extension(selector, &nothing)?),
            }
        }
        Ok(asked.pairs().collect())
    }

    /// The targets that fail in an assignment, in order of id.
    pub(crate) fn violations(&self, assignment: &Assignment) -> Result<Vec<Pair>> {
        Ok(self.targets()?.into_iter().filter(|&pair| !assignment.holds(pair)).collect())
    }
}
