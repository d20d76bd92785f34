//! A choice of which no alternative can be met, or whose triples need several alternatives at once.

use super::plan::{Choice, Plan};
use super::{Reasoner, examples};
use crate::engine::solve::Witness;
use crate::graph::NodeId;
use crate::schema::{TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;

impl Reasoner<'_> {
    pub(super) fn check_choice(
        &mut self,
        witness: &mut Witness<'_>,
        plan: &Plan<'_>,
        choice: &Choice,
        node: NodeId,
    ) -> Result<()> {
        if self.most_uses(witness, choice.expr, node, &mut HashMap::default())? == 0 {
            self.say(format!("no alternative of the choice ({}) is met", choice.text));
            return Ok(());
        }
        let used =
            Vec::from_iter(choice.own_slots.iter().filter(|(slot, _)| !self.ends(&plan.slots[*slot], node).is_empty()));
        let takes_all = |alternative| used.iter().all(|(_, takers)| takers.contains(alternative));
        if used.first().is_some_and(|(_, takers)| !takers.iter().any(takes_all)) {
            let slots = used.iter().map(|(slot, _)| &plan.slots[*slot]);
            let triples = slots.map(|slot| format!("{} {}", slot.step, self.term(self.ends(slot, node)[0])));
            let found = examples(used.len(), triples);
            self.say(format!("the choice ({}) allows only one alternative: found {found}", choice.text));
        }
        Ok(())
    }

    /// An upper bound on how often the edges at the node can match an expression.
    fn most_uses(
        &self,
        witness: &mut Witness<'_>,
        expr: TripleExprId,
        node: NodeId,
        known: &mut HashMap<TripleExprId, u64>,
    ) -> Result<u64> {
        if let Some(&uses) = known.get(&expr) {
            return Ok(uses);
        }
        let graph = self.instance.domain.graph;
        let mut of = |part: &TripleExprId| deep(|| self.most_uses(witness, *part, node, known));
        let uses = match &self.instance.schema[expr] {
            TripleExpr::EachOf(parts) => {
                parts.iter().try_fold(u64::MAX, |least, part| of(part).map(|it| it.min(least)))?
            }
            TripleExpr::OneOf(parts) => {
                parts.iter().try_fold(0, |sum, part| of(part).map(|it| it.saturating_add(sum)))?
            }
            TripleExpr::Repeat(inner, bounds) if bounds.min > 0 => of(inner)? / bounds.min,
            TripleExpr::Repeat(..) | TripleExpr::Other(..) => u64::MAX,
            TripleExpr::Edge(direction, iri, value) => {
                let ends = graph.predicate(iri.as_str()).map_or(&[][..], |it| graph.ends(node, it, *direction));
                ends.iter().map(|&end| witness.holds(*value, end).map(u64::from)).sum::<Result<_>>()?
            }
        };
        known.insert(expr, uses);
        Ok(uses)
    }
}
