//! What a schema asks, and checking only some of its targets.

use super::loaded::{Graph, Schema};
use crate::schema::Instance;
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::sync::Arc;

impl Schema {
    /// Whether some shape depends on itself. If none does, every semantics gives the same answers.
    pub fn is_recursive(&self) -> bool {
        self.0.is_recursive()
    }

    /// The same schema with only its targets of these shapes. Each may be spelt in N-Triples syntax,
    /// as a prefixed name, or by its local name alone. [`Self::only_nodes`] has an example.
    pub fn only_shapes(&self, shapes: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        let names = shapes.into_iter().map(|shape| self.0.look_up(shape.as_ref())).collect::<Result<Vec<_>>>()?;
        let mut schema = (*self.0).clone();
        schema.keep_targets_of(&names);
        Ok(Self(Arc::new(schema)))
    }

    /// The same schema with only its targets at these nodes, which are spelt as for [`Self::only_shapes`].
    /// A node that neither the graph nor the schema has is an error.
    ///
    /// ```
    /// use shapesat::{Graph, Options, Schema};
    ///
    /// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
    /// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
    /// let narrow = schema.only_shapes([":Trusted"])?.only_nodes(&graph, [":bakery"])?;
    /// assert_eq!(narrow.validate(&graph, &Options::default())?.target_count, 1);
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn only_nodes(&self, graph: &Graph, nodes: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self> {
        // Looking a node up need not run the queries of the targets.
        let mut schema = (*self.0).clone();
        let targets = std::mem::take(&mut schema.targets);
        let instance = Instance::new(&schema, &graph.0, &Cancel::new())?;
        let term = |word: &str| Ok(instance.domain.view(instance.look_up(word)?).to_term());
        let terms = nodes.into_iter().map(|node| term(node.as_ref())).collect::<Result<Vec<_>>>()?;
        schema.targets = targets;
        schema.keep_targets_at(&terms);
        Ok(Self(Arc::new(schema)))
    }
}
