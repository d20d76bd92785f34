//! `sh:expression` as a test for the engine, and the faults behind it for reports.

use super::evaluator::Evaluator;
use super::expression::{ExpressionConstraint, NodeExpression, recursive_shapes, used_by};
use crate::graph::{Domain, NodeId};
use crate::schema::outline::{Fault, FaultFinder};
use crate::schema::{NodeTest, Schema, Shape, ShapeId};
use crate::sparql::dataset::Dataset;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use foldhash::HashSet;
use oxrdf::Term;
use std::sync::Arc;

impl Schema {
    /// Fails if one of these shapes needs one that was skipped as ill-formed.
    pub(crate) fn refuse_skipped_shapes(&self, mut pending: Vec<ShapeId>) -> Result<()> {
        let mut reached = HashSet::default();
        while let Some(shape) = pending.pop().filter(|_| !self.skipped.is_empty()) {
            if reached.insert(shape) {
                pending.extend(used_by(self, shape));
            }
        }
        let needed = self.skipped.iter().filter(|(shape, _)| reached.contains(shape));
        Error::all(needed.map(|(_, error)| error.clone())).map_or(Ok(()), Err)
    }
}

impl NodeExpression {
    /// Fails if it filters by a shape that the graph alone does not decide. `recursive` is by shape.
    pub(crate) fn check_filters(&self, schema: &Schema, recursive: &[bool]) -> Result<()> {
        let filters = self.filters(schema);
        if filters.iter().any(|shape| recursive[shape.index()]) {
            return Err(Error::refused("an sh:filterShape may not be recursive, or use a shape that is"));
        }
        schema.refuse_skipped_shapes(filters)
    }
}

impl ExpressionConstraint {
    /// Gives each constraint of a finished schema a copy of that schema. The copy has twins of the
    /// constraints, so that nothing owns itself.
    pub(crate) fn complete(schema: &Schema) {
        let constraints = Vec::from_iter(schema.shapes().filter_map(|shape| match &schema[shape] {
            Shape::Opaque(test) => Some((shape, Self::of(&**test)?)),
            _ => None,
        }));
        if constraints.is_empty() {
            return;
        }
        let mut copy = schema.clone();
        copy.outlines.all.iter_mut().for_each(|outline| outline.constraints.clear());
        for &(shape, constraint) in &constraints {
            copy.replace(shape, Shape::Opaque(Arc::new(constraint.clone())));
        }
        let (copy, recursive) = (Arc::new(copy), recursive_shapes(schema));
        for (shape, constraint) in constraints {
            let checked = constraint.expression.check_filters(schema, &recursive);
            let checked = checked.map_err(|error| error.at(schema.origin(shape)));
            constraint.schema.get_or_init(|| checked.map(|()| Arc::clone(&copy)));
        }
    }
}

impl NodeTest for ExpressionConstraint {
    fn holds(&self, domain: &Domain<'_>, node: NodeId, cancel: &Cancel) -> Result<bool> {
        Ok(self.faults(domain, node, cancel)?.is_empty())
    }

    fn description(&self) -> String {
        "an expression constraint".to_owned()
    }
}

impl FaultFinder for ExpressionConstraint {
    fn faults(&self, domain: &Domain<'_>, focus: NodeId, cancel: &Cancel) -> Result<Vec<Fault>> {
        let schema = self.schema.get().expect("the reader has completed it").as_ref().map_err(Error::clone)?;
        let data = Dataset::new(domain.graph, &domain.memo);
        let mut values = Evaluator::new(schema, data, cancel).refuted(self, &data.binding_for(domain.text(focus)))?;
        values.sort_by(|one, other| data.text_of(one).cmp(data.text_of(other)));
        let fault = |value| Fault { value: Some(data.term(value)), predicate: None, messages: self.messages.clone() };
        Ok(values.iter().map(fault).collect())
    }

    fn source(&self) -> Option<&Term> {
        Some(&self.source)
    }
}
