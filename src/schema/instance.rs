//! A schema and a graph together, which fix the domain.

use super::{NameId, Schema, Selector};
use crate::graph::{Domain, Graph, NodeId};
use crate::support::control::Cancel;
use crate::support::error::Result;

/// A shape name at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Pair {
    pub(crate) name: NameId,
    pub(crate) node: NodeId,
}

#[derive(Debug)]
pub(crate) struct Instance<'a> {
    pub(crate) schema: &'a Schema,
    pub(crate) domain: Domain<'a>,
    /// What the targets with a [`Selector::Query`] ask for.
    pub(crate) queried: Vec<Pair>,
}

impl<'a> Instance<'a> {
    pub(crate) fn new(schema: &'a Schema, graph: &'a Graph, cancel: &Cancel) -> Result<Self> {
        let mut domain = Domain::new(graph);
        for constant in schema.constants() {
            domain.insert(constant.as_ref());
        }
        let mut queried = Vec::new();
        for target in &schema.targets {
            if let Selector::Query(query) = &target.selector {
                let terms = query.select(&domain, cancel)?;
                queried.extend(terms.iter().map(|term| Pair { name: target.name, node: domain.insert(term.as_ref()) }));
            }
        }
        Ok(Self { schema, domain, queried })
    }

    /// Every name at every node.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Pair> + Clone + '_ {
        self.schema.names().flat_map(|name| self.domain.nodes().map(move |node| Pair { name, node }))
    }

    /// Puts pairs in the order of all output: by the text of the name, then of the node.
    pub(crate) fn sort(&self, pairs: &mut [Pair]) {
        let mut names: Vec<NameId> = self.schema.names().collect();
        names.sort_by_cached_key(|&name| self.schema[name].name.to_string());
        let mut rank = vec![0; names.len()];
        for (place, name) in names.iter().enumerate() {
            rank[name.index()] = place;
        }
        // IRIs share long prefixes, so texts are compared as integers, eight bytes at a time.
        let mut keyed: Vec<(u64, Pair)> = pairs.iter().map(|&pair| (rank[pair.name.index()] as u64, pair)).collect();
        let mut pending = vec![(0..keyed.len(), 0)];
        while let Some((range, offset)) = pending.pop() {
            let mut start = range.start;
            keyed[range.clone()].sort_unstable_by_key(|&(key, _)| key);
            for run in keyed[range].chunk_by_mut(|one, other| one.0 == other.0) {
                if run.len() > 1 {
                    run.iter_mut().for_each(|(key, pair)| *key = word(self.domain.text(pair.node), offset));
                    pending
                        .extend(run.iter().any(|&(key, _)| key != 0).then_some((start..start + run.len(), offset + 8)));
                }
                start += run.len();
            }
        }
        pairs.iter_mut().zip(keyed).for_each(|(place, (_, pair))| *place = pair);
    }
}

/// Eight bytes of a text, filled up with zeros, which canonical text does not contain.
fn word(text: &str, offset: usize) -> u64 {
    let rest = text.as_bytes().get(offset..).unwrap_or_default();
    let short = || rest.iter().zip((0..8).rev()).map(|(&byte, place)| u64::from(byte) << (8 * place)).sum();
    rest.first_chunk().map_or_else(short, |&bytes| u64::from_be_bytes(bytes))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing;

    #[test]
    fn pairs_sort_by_their_texts() {
        let objects = r#""a", "a\u0000", "a"@en, :abcdefg, :abcdefgh, :abcdefghi, :b, :ab, _:b1, _:b10, _:b123456, _:b1234567, 1, 10"#;
        let (schema, graph) =
            (testing::schema("shape T = true shape S = true"), testing::graph(&format!(":a :p {objects} .")));
        let instance = Instance::new(&schema, &graph, &Cancel::new()).unwrap();
        let mut sorted: Vec<Pair> = instance.pairs().chain(instance.pairs().take(3)).collect();
        let mut expected = sorted.clone();
        expected.sort_by_key(|pair| (schema[pair.name].name.to_string(), instance.domain.text(pair.node)));
        instance.sort(&mut sorted);
        assert_eq!(sorted, expected);
    }
}
