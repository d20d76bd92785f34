//! Node expressions, and the constraint `sh:expression`.

use super::vocabulary::{SH, component};
use super::{Draft, Reader};
use crate::graph::{Direction, NodeId, TermView};
use crate::schema::Shape;
use crate::schema::outline::{Blame, Constraint};
use crate::sparql::rules::{ExpressionConstraint, NodeExpression};
use crate::support::error::{Error, Result};
use oxrdf::vocab::rdf;
use std::sync::{Arc, OnceLock};

const MAX_DEPTH: usize = 100;
/// The most parts of one expression. Sharing could otherwise make it exponentially long.
const MAX_SIZE: usize = 100_000;

/// The parameters that say which kind of expression a blank node is.
const KINDS: [&str; 9] = ["path", "filterShape", "union", "intersection", "minus", "if", "exists", "count", "distinct"];

/// Where the reading of one expression stands.
#[derive(Default)]
struct Extent {
    depth: usize,
    size: usize,
}

impl Reader<'_> {
    /// An expression that cannot be read is left out with a warning.
    pub(super) fn expression_constraints(&mut self, draft: &mut Draft) -> Result<()> {
        let graph = self.graph;
        for &node in graph.values(draft.node, "expression") {
            let expression = match self.node_expression(node) {
                Ok(expression) => expression,
                Err(error) => {
                    self.warn(format!("an sh:expression is not checked: {}", error.message()));
                    continue;
                }
            };
            let constraint = Arc::new(ExpressionConstraint {
                expression,
                path: draft.path,
                messages: self.first_messages(&[if graph.is_blank(node) { node } else { draft.node }, draft.node])?,
                source: graph.term(node),
                schema: OnceLock::new(),
            });
            draft.constraints.push(Constraint {
                component: component("expression"),
                shape: self.schema.add(Shape::Opaque(constraint.clone())),
                blame: Blame::Opaque(constraint),
                demand: "must make an expression true".to_owned(),
            });
        }
        Ok(())
    }

    pub(super) fn node_expression(&mut self, node: NodeId) -> Result<NodeExpression> {
        self.operand(node, &mut Extent::default())
    }

    fn operand(&mut self, node: NodeId, extent: &mut Extent) -> Result<NodeExpression> {
        extent.size += 1;
        match self.graph.store.view(node) {
            TermView::Iri(iri) if iri.strip_prefix(SH) == Some("this") => Ok(NodeExpression::This),
            TermView::Blank(_) if extent.depth == MAX_DEPTH => {
                Err(Error::refused(format!("a node expression contains itself, or nests more than {MAX_DEPTH} deep")))
            }
            TermView::Blank(_) if extent.size > MAX_SIZE => {
                Err(Error::refused(format!("written out, a node expression has more than {MAX_SIZE} parts")))
            }
            TermView::Blank(_) => {
                extent.depth += 1;
                self.compound_expression(node, extent).inspect(|_| extent.depth -= 1)
            }
            _ => Ok(NodeExpression::Constant(self.graph.store.text(node).into())),
        }
    }

    /// The expression that is the value of a parameter, or `default` if there is none.
    fn part(
        &mut self,
        node: NodeId,
        parameter: &str,
        default: NodeExpression,
        extent: &mut Extent,
    ) -> Result<NodeExpression> {
        self.graph.one(node, parameter)?.map_or(Ok(default), |value| self.operand(value, extent))
    }

    fn operands(&mut self, parameter: &str, list: NodeId, extent: &mut Extent) -> Result<Vec<NodeExpression>> {
        self.graph.list(parameter, list)?.into_iter().map(|member| self.operand(member, extent)).collect()
    }

    fn compound_expression(&mut self, node: NodeId, extent: &mut Extent) -> Result<NodeExpression> {
        let graph = self.graph;
        let (kind, value) = match Vec::from_iter(KINDS.into_iter().filter(|kind| graph.has(node, kind)))[..] {
            [] => return self.function_call(node, extent),
            [kind] => (kind, graph.one(node, kind)?.unwrap_or(node)),
            [one, other, ..] => {
                return Err(Error::input(format!("a node expression has both sh:{one} and sh:{other}")));
            }
        };
        let nodes = self.part(node, "nodes", NodeExpression::This, extent)?;
        Ok(match kind {
            "path" => NodeExpression::Path(self.path(value, 0)?.0, nodes.into()),
            "filterShape" => match self.survey.find(value) {
                Some(outline) => NodeExpression::Filter(outline, nodes.into()),
                None => self.check_idle_shape(kind, value).map(|()| nodes)?,
            },
            "union" => NodeExpression::Union(self.operands(kind, value, extent)?),
            "intersection" => NodeExpression::Intersection(self.operands(kind, value, extent)?),
            "minus" => NodeExpression::Minus([nodes, self.operand(value, extent)?].into()),
            "if" => {
                let mut branch = |name| self.part(node, name, NodeExpression::Union(Vec::new()), extent);
                let (then, otherwise) = (branch("then")?, branch("else")?);
                NodeExpression::If([self.operand(value, extent)?, then, otherwise].into())
            }
            "exists" => NodeExpression::Exists(self.operand(value, extent)?.into()),
            "count" => NodeExpression::Count(self.operand(value, extent)?.into()),
            _ => self.operand(value, extent)?,
        })
    }

    /// For a node that is used as a shape here alone, and has no constraints.
    pub(super) fn check_idle_shape(&mut self, parameter: &str, node: NodeId) -> Result<()> {
        if let TermView::Literal(_) = self.graph.store.view(node) {
            return Err(self.graph.unexpected(parameter, "shapes", node));
        }
        let shown = self.graph.show(node);
        let message = format!("{shown} is used as an sh:{parameter} but has no constraints, so it holds everywhere");
        self.warn_of("a condition without constraints", message);
        Ok(())
    }

    fn function_call(&mut self, node: NodeId, extent: &mut Extent) -> Result<NodeExpression> {
        let (graph, store) = (self.graph, self.graph.store);
        let is_list = |value: NodeId| {
            store.view(value) == TermView::Iri(rdf::NIL.as_str())
                || !graph.objects(value, rdf::FIRST.as_str()).is_empty()
        };
        let edges = store
            .edges(node, Direction::Forward)
            .iter()
            .map(|(predicate, value)| (store.predicate_iri(predicate).as_str(), value));
        let calls = edges.clone().filter(|&(iri, value)| is_list(value) && iri != rdf::REST.as_str());
        let [(iri, list)] = Vec::from_iter(calls)[..] else {
            let mut used = Vec::from_iter(edges.map(|(iri, _)| graph.prefixes.iri(iri)));
            used.sort_unstable();
            used.dedup();
            let used = if used.is_empty() { "no properties".to_owned() } else { used.join(", ") };
            return Err(Error::refused(format!("a blank node with {used} is no node expression that is supported")));
        };
        let shown = graph.prefixes.iri(iri);
        let callee = self.functions.callee(iri)?;
        let callee =
            callee.ok_or_else(|| Error::refused(format!("{shown} is not declared as an sh:SPARQLFunction")))?;
        let (arguments, parameters) = (self.operands("parameter", list, extent)?, &callee.definition.parameters);
        match parameters.get(arguments.len()..) {
            Some(rest) if rest.iter().all(|&(_, is_optional)| is_optional) => {
                Ok(NodeExpression::Call(callee, arguments))
            }
            _ => Err(Error::input(format!(
                "{shown} is given {} arguments, but takes {}",
                arguments.len(),
                parameters.len()
            ))),
        }
    }
}
