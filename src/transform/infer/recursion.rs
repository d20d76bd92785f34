//! Conditions that are recursive shapes. The engine decides them on a copy of the triples so far, but never searches.

use crate::engine::fixpoint::{Choices, Program, Unfolder};
use crate::engine::solve::Semantics;
use crate::graph::Graph;
use crate::schema::{Instance, NameId, Pair, Schema, ShapeId, ShapeName};
use crate::sparql::rules::{RuleSet, recursive_shapes};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use oxrdf::Term;
use std::sync::Arc;

pub(super) struct Recursion {
    /// By shape: whether it is recursive, or uses a shape that is.
    pub(super) shapes: Vec<bool>,
    /// The schema without targets, and with a name for each such condition.
    schema: Schema,
    names: HashMap<ShapeId, NameId>,
}

impl Recursion {
    pub(super) fn new(schema: &Schema, set: &RuleSet) -> Self {
        let shapes = recursive_shapes(schema);
        let conditions = set.rules.iter().flat_map(|rule| &rule.conditions);
        let conditions = Vec::from_iter(conditions.copied().filter(|condition| shapes[condition.index()]));
        let mut schema = if conditions.is_empty() { Schema::default() } else { schema.clone() };
        schema.targets.clear();
        let names = conditions.into_iter().map(|condition| {
            let name = schema.declare(ShapeName::Bare(format!("condition{}", condition.0)));
            schema.define(name, condition, schema.origin(condition).clone());
            (condition, name)
        });
        Self { shapes, names: names.collect(), schema }
    }

    /// For each node, whether it conforms to the condition.
    pub(super) fn decide(
        &self,
        condition: ShapeId,
        nodes: &[Term],
        graph: &Graph,
        semantics: Semantics,
        cancel: &Cancel,
    ) -> Result<Vec<bool>> {
        let (mut instance, name) = (Instance::new(&self.schema, graph, cancel)?, self.names[&condition]);
        let pairs = Vec::from_iter(nodes.iter().map(|node| Pair { name, node: instance.domain.insert(node.as_ref()) }));
        let program = Arc::new(Program::new(&instance)?);
        let mut unfolder = Unfolder::new(Arc::clone(&program), cancel);
        let signals = unfolder.pairs(pairs)?;
        let mut bounds = unfolder.finish()?.bounds;
        if semantics.is_fixpoint() {
            program.strata.require_stratified(&self.schema, &semantics.to_string())?;
            bounds.complete(&Choices::default(), &vec![semantics == Semantics::Gfp; program.strata.strata.len()])?;
        } else if semantics.extends_lfp() {
            bounds.well_founded()?;
        } else {
            bounds
                .settle_one_sided(&Vec::from_iter(signals.iter().map(|it| it.negated_if(semantics.is_cautious()))))?;
        }
        let truth = |(signal, node): (_, &Term)| {
            bounds.values().of(signal).or((semantics == Semantics::WellFounded).then_some(false)).ok_or_else(|| {
                let node = self.schema.prefixes.brief(&node.to_string());
                Error::refused(format!("under {semantics} only search could decide its sh:condition at {node}"))
                    .help("the condition is recursive through a negation; --semantics well-founded needs no search")
            })
        };
        signals.into_iter().zip(nodes).map(truth).collect()
    }
}
