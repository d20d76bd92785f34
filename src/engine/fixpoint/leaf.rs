//! The operations that depend on the graph alone.

use super::program::{Leaf, Program};
use crate::graph::{Direction, NodeId, TermView};
use crate::schema::{Comparison, Shape, value};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashSet;
use std::cmp::Ordering;

impl Program<'_> {
    #[inline(never)]
    pub(super) fn leaf_holds(&self, leaf: &Leaf<'_>, node: NodeId, cancel: &Cancel) -> Result<bool> {
        let (domain, graph) = (&self.instance.domain, self.graph());
        Ok(match leaf {
            Leaf::True => true,
            Leaf::Among(nodes) => nodes.binary_search(&node).is_ok(),
            Leaf::Value(test) => test.holds(&domain.view(node))?,
            Leaf::Closed(direction, allowed) => graph
                .edges(node, *direction)
                .predicates
                .iter()
                .all(|predicate| allowed.binary_search(predicate).is_ok()),
            Leaf::Compare(relation, path, predicate) => {
                cancel.check()?;
                let objects = predicate.map_or(&[][..], |predicate| graph.ends(node, predicate, Direction::Forward));
                self.related(*relation, &path.sorted_ends(graph, node), objects, cancel)?
            }
            Leaf::UniqueLanguages(path) => {
                cancel.check()?;
                let mut seen = HashSet::default();
                path.sorted_ends(graph, node).into_iter().all(|end| match domain.view(end) {
                    TermView::Literal(literal) => {
                        literal.language.is_none_or(|tag| seen.insert(tag.to_ascii_lowercase()))
                    }
                    _ => true,
                })
            }
            Leaf::Opaque(shape) => match &self.instance.schema[*shape] {
                Shape::Opaque(test) => test.holds(domain, node, cancel)?,
                _ => unreachable!("an opaque leaf is made from an opaque shape"),
            },
        })
    }

    /// Both lists are sorted.
    fn related(&self, relation: Comparison, ends: &[NodeId], objects: &[NodeId], cancel: &Cancel) -> Result<bool> {
        let highest = match relation {
            Comparison::Equal => return Ok(ends == objects),
            Comparison::Disjoint => return Ok(ends.iter().all(|end| objects.binary_search(end).is_err())),
            Comparison::Less => Ordering::Less,
            Comparison::LessOrEqual => Ordering::Equal,
        };
        let domain = &self.instance.domain;
        let least = value::least(objects, |object| domain.view(object));
        let objects = least.as_ref().map_or(objects, std::slice::from_ref);
        for &end in ends {
            cancel.check()?;
            let end = domain.view(end);
            if !objects
                .iter()
                .all(|&object| value::compare(&end, &domain.view(object)).is_some_and(|order| order <= highest))
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}
