//! What lies behind a result: the shapes that fail in turn, at this node or at its neighbours.

use crate::graph::{NodeId, TermView};
use crate::schema::outline::OutlineId;
use crate::schema::value::ValueTest;
use crate::schema::{Instance, NameId, Pair, Schema, Shape, ShapeId};

/// A shape that fails at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cause {
    pub(super) subject: Subject,
    pub(super) node: NodeId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Outline(OutlineId),
    /// A name that has no outline.
    Name(NameId),
    Inline(ShapeId),
}

impl Cause {
    pub(super) fn of_pair(schema: &Schema, Pair { name, node }: Pair) -> Self {
        let outline = schema.outlines.by_name.get(&name);
        Self { subject: outline.map_or(Subject::Name(name), |&outline| Subject::Outline(outline)), node }
    }

    pub(super) fn of_shape(schema: &Schema, shape: ShapeId, node: NodeId) -> Self {
        match schema[shape] {
            Shape::Ref(name) => Self::of_pair(schema, Pair { name, node }),
            _ => Self { subject: Subject::Inline(shape), node },
        }
    }
}

/// Said of a value that fails a pattern for this reason alone.
pub(super) const UNDERSCORE: &str =
    r"it fails only on the underscore, which XPath's \w leaves out; write [\w_] to allow it";

/// Whether a shape is a pattern, or has one as a conjunct, that the node fails only because `\w` has no underscore.
pub(super) fn fails_on_underscore(instance: &Instance<'_>, shape: ShapeId, node: NodeId) -> bool {
    let fails = |shape: &ShapeId| match &instance.schema[*shape] {
        Shape::Value(ValueTest::Pattern(pattern, _)) => match instance.domain.view(node) {
            TermView::Iri(text) | TermView::Blank(text) => pattern.fails_only_on_underscore(text),
            TermView::Literal(literal) => pattern.fails_only_on_underscore(&literal.lexical),
        },
        _ => false,
    };
    match &instance.schema[shape] {
        Shape::And(operands) => operands.iter().any(fails),
        _ => fails(&shape),
    }
}
