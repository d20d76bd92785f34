//! What SHACL rules and RDFS derive from a graph.

use super::loaded::{Graph, Reading, Schema};
use super::options::Options;
use crate::graph::{GraphBuilder, IdTriple, NodeId, PredicateId};
use crate::sparql::rules::RuleSet;
use crate::support::error::{Error, Result, Warning};
use crate::transform::infer::{Derivation, Task};
use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

/// What to derive. By default nothing; with both, the two run to one fixpoint. [`Schema::infer`] has an example.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Inference {
    /// Runs the schema's SHACL rules until they derive nothing new.
    pub rules: bool,
    /// Adds what RDFS entails by the subclass, subproperty, domain and range triples of the data.
    pub rdfs: bool,
}

/// A graph with what was derived from it.
#[derive(Clone, Debug)]
pub struct Inferred {
    graph: Graph,
    derived: Vec<IdTriple>,
    warnings: Vec<Warning>,
}

impl Inferred {
    /// The data with what was derived. It keeps its named graphs, and the new triples are in none of them.
    pub fn graph(&self) -> Graph {
        self.graph.clone()
    }

    /// The triples that the data lacked.
    pub fn derived(&self) -> Graph {
        let (graph, mut builder) = (&self.graph.0, GraphBuilder::default());
        for &(subject, predicate, object) in &self.derived {
            let [subject, object] = [subject, object].map(|node| NodeId(builder.nodes.intern(graph.text(node))));
            let predicate = PredicateId(builder.predicates.intern(graph.predicate_iri(predicate).as_str()));
            builder.triples.push((subject, predicate, object));
        }
        let reading = Reading { prefixes: self.graph.1.prefixes.clone(), ..Reading::default() };
        Graph(Arc::new(builder.build()), Arc::new(reading))
    }

    /// Writes the triples that the data lacked, as sorted lines of N-Triples.
    pub fn write_derived(&self, mut output: impl Write) -> Result<()> {
        let graph = &self.graph.0;
        let mut lines = Vec::from_iter(self.derived.iter().map(|&(subject, predicate, object)| {
            [graph.text(subject), " <", graph.predicate_iri(predicate).as_str(), "> ", graph.text(object), " .\n"]
                .concat()
        }));
        lines.sort_unstable();
        Ok(lines.iter().try_for_each(|line| output.write_all(line.as_bytes()))?)
    }

    /// What is likely a mistake in the rules.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Schema {
    /// Derives triples from a graph. Of the options, the semantics decides the conditions that are recursive.
    /// Rules that never end fail with [`ErrorKind::Limit`](crate::ErrorKind::Limit).
    ///
    /// ```
    /// use shapesat::{Graph, Inference, Options, Schema, Verdict};
    ///
    /// let schema = Schema::from_file("examples/rules/shapes.ttl")?;
    /// let (graph, options) = (Graph::from_file("examples/rules/data.ttl")?, Options::default());
    /// assert_eq!(schema.verdict(&graph, &options)?, Verdict::Violates);
    ///
    /// let mut inference = Inference::default();
    /// inference.rules = true;
    /// let inferred = schema.infer(&graph, &inference, &options)?;
    /// assert_eq!(inferred.derived().triple_count(), 2);
    /// assert_eq!(schema.verdict(&inferred.graph(), &options)?, Verdict::Conforms);
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn infer(&self, graph: &Graph, inference: &Inference, options: &Options) -> Result<Inferred> {
        let rules = RuleSet::of(&self.0).filter(|_| inference.rules);
        let Derivation { graph: extended, derived } = self.run_job(options, |job| {
            let (start, cancel) = (Instant::now(), &job.settings.cancel);
            let task = Task {
                schema: &self.0,
                graph: &graph.0,
                rules,
                rdfs: inference.rdfs,
                semantics: job.semantics,
                cancel,
            };
            task.run(&mut job.stats).inspect(|_| job.stats.phase("infer", start))
        })?;
        let warnings = match rules {
            Some(set) => set.warnings.clone(),
            None => Vec::from_iter(inference.rules.then(|| Warning::note("the schema has no SHACL rules to run"))),
        };
        let reading = Reading { has_rules_run: graph.1.has_rules_run || inference.rules, ..Reading::clone(&graph.1) };
        let graph = Graph(extended.map_or_else(|| Arc::clone(&graph.0), Arc::new), Arc::new(reading));
        Ok(Inferred { graph, derived, warnings })
    }

    /// [`Self::warnings`] for somebody who will run this inference: with rules, the one that they are not run is left out.
    pub fn warnings_with(&self, inference: &Inference) -> Vec<Warning> {
        let applies = |warning: &&Warning| !(inference.rules && warning.is_caused_by(RuleSet::NOT_RUN));
        self.warnings().iter().filter(applies).cloned().collect()
    }

    /// SHACL demands a failure if an `sh:entailment` is not provided.
    pub(super) fn require_entailment(&self, graph: &Graph) -> Result<()> {
        match RuleSet::of(&self.0).and_then(|set| set.demand.as_ref()).filter(|_| !graph.1.has_rules_run) {
            Some(origin) => Err(Error::refused("sh:entailment asks for sh:Rules, but they were not run")
                .at(origin)
                .help("add --rules")),
            None => Ok(()),
        }
    }
}
