//! The parts of an instance as people read them: shortened by the prefixes, and safe on one line.

use crate::graph::{IdTriple, NodeId, PredicateId};
use crate::report::validation::{excerpt, one_line};
use crate::schema::{Instance, NameId, Pair, PathId, ShapeId};

pub(super) use crate::report::validation::counted;

#[derive(Clone, Copy)]
pub(super) struct Words<'a>(pub(super) &'a Instance<'a>);

pub(super) fn verb(holds: bool) -> &'static str {
    if holds { "holds" } else { "fails" }
}

impl Words<'_> {
    pub(super) fn name(self, name: NameId) -> String {
        one_line(&self.0.schema.prefixes.label(&self.0.schema[name].name))
    }

    pub(super) fn node(self, node: NodeId) -> String {
        one_line(&excerpt::clipped(self.0.schema.prefixes.brief(self.0.domain.text(node))))
    }

    pub(super) fn pair(self, pair: Pair) -> String {
        format!("{} at {}", self.name(pair.name), self.node(pair.node))
    }

    pub(super) fn fact(self, pair: Pair, holds: bool) -> String {
        format!("{} {} at {}", self.name(pair.name), verb(holds), self.node(pair.node))
    }

    pub(super) fn predicate(self, predicate: PredicateId) -> String {
        one_line(&self.0.schema.prefixes.iri(self.0.domain.graph.predicate_iri(predicate).as_str()))
    }

    pub(super) fn triple(self, (subject, predicate, object): IdTriple) -> String {
        format!("{} {} {}", self.node(subject), self.predicate(predicate), self.node(object))
    }

    pub(super) fn path(self, path: PathId) -> String {
        one_line(&excerpt::clipped(self.0.schema.path_text(path, &self.0.schema.prefixes)))
    }

    pub(super) fn shape(self, shape: ShapeId) -> String {
        one_line(&excerpt::of_shape(self.0.schema, shape))
    }
}
