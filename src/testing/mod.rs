//! What the unit tests share: instances from text, and seeded random ones.

mod colourings;
mod paper;
mod random;

pub(crate) use colourings::{COLOURING_STYLES, colouring, planted_clique, quick_styles};
pub(crate) use random::{Dialect, Size, random, random_acyclic, random_graph, random_stratified};

use crate::Cancel;
use crate::check::Evaluator;
use crate::graph::Graph;
use crate::schema::{Instance, Pair, Schema};
use crate::support::source::Source;
use crate::syntax::ssl;
use oxrdf::NamedNode;
use std::collections::BTreeSet;
use std::fmt;

const NAMESPACE: &str = "http://example.org/";
pub(crate) const PREFIX: &str = "prefix : <http://example.org/>\n";

pub(crate) fn iri(local: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{NAMESPACE}{local}"))
}

/// Reads `.ssl` text in which the prefix `:` is declared.
pub(crate) fn schema(text: &str) -> Schema {
    let mut schema = Schema::default();
    let source = Source::new("test.ssl", format!("{PREFIX}{text}"));
    ssl::read(&[(source, NAMESPACE)], &mut schema).unwrap_or_else(|error| panic!("{error}"));
    schema
}

/// Reads Turtle in which the prefix `:` is declared.
pub(crate) fn graph(turtle: &str) -> Graph {
    let text = format!("{PREFIX}{turtle}");
    let triples: Vec<_> = oxttl::TurtleParser::new().for_slice(&text).map(Result::unwrap).collect();
    Graph::from_triples(&triples)
}

/// A schema with a graph. It displays as text that reproduces it.
pub(crate) struct Case {
    pub(crate) schema: Schema,
    pub(crate) graph: Graph,
}

impl Case {
    pub(crate) fn instance(&self) -> Instance<'_> {
        Instance::new(&self.schema, &self.graph, &Cancel::new()).unwrap()
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "\n{}", ssl::write(&self.schema).unwrap_or_else(|_| format!("{:?}", self.schema)))?;
        let (prefixes, graph) = (&self.schema.prefixes, &self.graph);
        graph.triples().try_for_each(|(subject, predicate, object)| {
            let [subject, object] = [subject, object].map(|node| prefixes.term(graph.text(node)));
            writeln!(f, "{subject} {} {object} .", prefixes.iri(graph.predicate_iri(predicate).as_str()))
        })
    }
}

/// Pairs as the texts of name and node, which can be compared between schemas.
pub(crate) type Pairs = BTreeSet<(String, String)>;

pub(crate) fn texts(instance: &Instance<'_>, pairs: impl IntoIterator<Item = Pair>) -> Pairs {
    let text = |pair: Pair| (instance.schema[pair.name].name.to_string(), instance.domain.text(pair.node).to_owned());
    pairs.into_iter().map(text).collect()
}

/// All that a schema says about a tiny graph.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Meaning {
    /// Sorted.
    pub(crate) models: Vec<Pairs>,
    pub(crate) targets: Pairs,
    /// The least and the greatest, if the catalogue is stratified.
    pub(crate) fixpoints: Vec<Pairs>,
}

pub(crate) fn meaning(schema: &Schema, graph: &Graph) -> Meaning {
    let instance = Instance::new(schema, graph, &Cancel::new()).unwrap();
    let evaluator = Evaluator::new(&instance, &Cancel::new());
    let mut models: Vec<_> = evaluator.models().unwrap().iter().map(|model| texts(&instance, model.pairs())).collect();
    models.sort();
    let fixpoints = [evaluator.lfp(), evaluator.gfp()].into_iter().flatten();
    let fixpoints = fixpoints.map(|fixpoint| texts(&instance, fixpoint.pairs())).collect();
    Meaning { models, targets: texts(&instance, evaluator.targets().unwrap()), fixpoints }
}
