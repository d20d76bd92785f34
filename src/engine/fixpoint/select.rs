//! The pairs that the targets ask for. Selectors are run backward from their constants where they have some.

use super::program::{Leaf, Op, Program, Test};
use super::unfold::Unfolder;
use crate::engine::circuit::Signal;
use crate::graph::NodeId;
use crate::schema::{Pair, Selector};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;
use std::sync::Arc;

/// For so few, a pass over the nodes for each costs less than indexing the incoming edges.
const FEW_SELECTIONS: usize = 3;

type Selections = HashMap<Test, Arc<[NodeId]>>;

impl<'a> Unfolder<'a> {
    /// Each pair once.
    pub(crate) fn targets(&mut self) -> Result<Vec<Pair>> {
        let program = Arc::clone(&self.program);
        let (mut pairs, mut selections) = (program.instance.queried.clone(), Selections::default());
        for target in &program.instance.schema.targets {
            if let Selector::Shape(selector) = target.selector {
                let nodes = self.select(&program, program.shapes[selector.index()], &mut selections)?;
                pairs.extend(nodes.iter().map(|&node| Pair { name: target.name, node }));
            }
        }
        pairs.sort_unstable();
        pairs.dedup();
        Ok(pairs)
    }

    /// The nodes that pass a test without names, sorted.
    fn select(&mut self, program: &Program<'a>, test: Test, selections: &mut Selections) -> Result<Arc<[NodeId]>> {
        if let Some(known) = selections.get(&test) {
            return Ok(Arc::clone(known));
        }
        let graph = program.graph();
        let is_listed =
            |test: &Test| !test.negated && matches!(program.ops[test.op.index()].0, Op::Leaf(Leaf::Among(_)));
        let mut select = |test| deep(|| self.select(program, test, selections));
        let mut nodes = match (&program.ops[test.op.index()].0, test.negated) {
            (Op::Leaf(Leaf::True), true) => Vec::new(),
            (Op::Leaf(Leaf::Among(nodes)), false) => nodes.clone(),
            (Op::AtLeast(need, operands), true) if *need == operands.len() => {
                operands.iter().map(|&operand| select(!operand)).collect::<Result<Vec<_>>>()?.concat()
            }
            (Op::AtLeast(need, operands), false) if *need == operands.len() && operands.iter().any(is_listed) => {
                let listed = operands.iter().copied().find(is_listed).map_or(Ok([].into()), select)?;
                self.scan(program, test, listed.iter().copied())?
            }
            (&Op::Count(1, step, inner), false) if inner != Test::TRUE => {
                let ends = select(inner)?;
                if program.instance.schema.targets.len().max(selections.len()) <= FEW_SELECTIONS {
                    let leads_there =
                        |&node: &NodeId| step.ends(graph, node).iter().any(|end| ends.binary_search(end).is_ok());
                    program.instance.domain.nodes().filter(leads_there).collect()
                } else {
                    ends.iter().flat_map(|&end| step.reversed().ends(graph, end)).copied().collect()
                }
            }
            (Op::Reach(path, inner), false) => path.reversed().ends(graph, &select(*inner)?).collect(),
            _ => self.scan(program, test, program.instance.domain.nodes())?,
        };
        nodes.sort_unstable();
        nodes.dedup();
        Ok(Arc::clone(selections.entry(test).or_insert(nodes.into())))
    }

    fn scan(&mut self, program: &Program<'a>, test: Test, nodes: impl Iterator<Item = NodeId>) -> Result<Vec<NodeId>> {
        let mut passing = Vec::new();
        for node in nodes {
            if self.test(program, test, node)? == Signal::TRUE {
                passing.push(node);
            }
        }
        Ok(passing)
    }
}
