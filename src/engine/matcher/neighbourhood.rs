//! A triple expression as independent patterns: no class of edges concerns two of them.

use super::pattern::{Builder, Class, Pattern, Term};
use crate::graph::components::Partition;
use crate::schema::{Schema, Split, TripleExprId};
use crate::support::error::Result;
use std::collections::BTreeMap;

/// A node matches when each pattern matches the edges of its classes, and no other class has an edge.
#[derive(Debug)]
pub(crate) struct Neighbourhood<'s> {
    /// Every edge is in exactly one of these.
    pub(crate) classes: Vec<Class<'s>>,
    pub(crate) patterns: Vec<Pattern<'s>>,
}

impl<'s> Neighbourhood<'s> {
    pub(crate) fn new(schema: &'s Schema, expr: TripleExprId) -> Result<Self> {
        let mut builder = Builder::new(schema, [expr].into_iter());
        let root = builder.build(expr)?;
        let (draft, factors) = (&builder.draft, builder.draft.factors(root));

        let mut linked = Partition::new(factors.len());
        let mut first_user = BTreeMap::new();
        for (at, &factor) in factors.iter().enumerate() {
            for (class, _) in draft.below(factor).into_iter().filter_map(|term| draft.slot(term)) {
                linked.join(at, *first_user.entry(class).or_insert(at));
            }
        }
        let mut groups: BTreeMap<usize, Vec<_>> = BTreeMap::new();
        for (at, &factor) in factors.iter().enumerate() {
            groups.entry(linked.find(at)).or_default().push(factor);
        }
        let patterns = groups.into_values().map(|group| {
            let mut pattern = Pattern::default();
            let members = group.into_iter().map(|factor| pattern.adopt(draft, factor)).collect();
            pattern.parts = vec![pattern.push(Term::EachOf(members))];
            pattern
        });
        Ok(Self { patterns: patterns.collect(), classes: builder.classes.into_iter().collect() })
    }

    pub(crate) fn split(schema: &'s Schema, split: &Split) -> Result<Self> {
        let mut builder = Builder::new(schema, split.expressions());
        let mut pattern = Pattern::default();
        let mut build = |expr| builder.build(expr).map(|term| pattern.adopt(&builder.draft, term));
        let parts = split.parts.iter().map(|&part| build(part)).collect::<Result<_>>()?;
        let restrictions =
            split.restrictions.iter().map(|it| Ok((it.parts.clone(), build(it.expr)?))).collect::<Result<_>>()?;
        (pattern.parts, pattern.restrictions) = (parts, restrictions);
        Ok(Self { patterns: vec![pattern], classes: builder.classes.into_iter().collect() })
    }
}
