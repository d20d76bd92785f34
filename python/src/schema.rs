//! The questions that a schema answers.

use crate::inputs::Graph;
use crate::listing::Listing;
use crate::options::{self, choice};
use crate::report::{Report, written};
use crate::terms::{Advice, Parts, advice, pair_parts};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use shapesat::{Inference, Language, Options, Query, ReportFormat};
use std::path::PathBuf;

type Keywords<'a, 'py> = &'a Bound<'py, PyDict>;
type Pairs = Vec<(Parts, Parts)>;
/// As text, JSON, DOT and SVG.
type Forms = [String; 4];

const LANGUAGES: [(&str, Language); 3] = [("shacl", Language::Shacl), ("shex", Language::Shex), ("ssl", Language::Ssl)];

fn inference(rules: bool, rdfs: bool) -> Inference {
    let mut inference = Inference::default();
    (inference.rules, inference.rdfs) = (rules, rdfs);
    inference
}

#[pyclass(frozen, module = "shapesat._native")]
pub(crate) struct Schema(pub(crate) shapesat::Schema);

impl Schema {
    fn run<T: Send + 'static>(
        &self,
        keywords: Keywords<'_, '_>,
        work: impl FnOnce(&shapesat::Schema, &Options) -> shapesat::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let (schema, (options, control)) = (self.0.clone(), options::read(keywords)?);
        control.run(keywords.py(), move || work(&schema, &options))
    }

    fn ask<T: Send + 'static>(
        &self,
        graph: &Graph,
        keywords: Keywords<'_, '_>,
        work: impl FnOnce(&shapesat::Schema, &shapesat::Graph, &Options) -> shapesat::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let graph = graph.0.clone();
        self.run(keywords, move |schema, options| work(schema, &graph, options))
    }
}

#[pymethods]
impl Schema {
    /// With `rules`, for a caller who will run them.
    fn warnings(&self, rules: bool) -> Advice {
        advice(&self.0.warnings_with(&inference(rules, false)))
    }

    /// With only its targets at these nodes and of these shapes. An empty list keeps all.
    fn narrowed(
        &self,
        graph: &Graph,
        nodes: Vec<String>,
        shapes: Vec<String>,
        keywords: Keywords<'_, '_>,
    ) -> PyResult<Self> {
        self.ask(graph, keywords, move |schema, graph, _| {
            let schema = if shapes.is_empty() { schema.clone() } else { schema.only_shapes(shapes)? };
            if nodes.is_empty() { Ok(Self(schema)) } else { schema.only_nodes(graph, nodes).map(Self) }
        })
    }

    fn language(&self) -> Option<&'static str> {
        LANGUAGES.iter().find(|(_, language)| *language == self.0.language()).map(|(name, _)| *name)
    }

    fn validate(&self, graph: &Graph, certificate: Option<PathBuf>, keywords: Keywords<'_, '_>) -> PyResult<Report> {
        self.ask(graph, keywords, move |schema, graph, options| {
            let report = schema.validate_with(graph, options, |validation| {
                certificate.iter().try_for_each(|folder| validation.certify(folder))?;
                Report::new(validation)
            });
            Ok(report?.with_statistics(&options.monitor))
        })
    }

    fn verdict(&self, graph: &Graph, keywords: Keywords<'_, '_>) -> PyResult<String> {
        self.ask(graph, keywords, |schema, graph, options| Ok(schema.verdict(graph, options)?.to_string()))
    }

    fn write_report(&self, graph: &Graph, format: &str, keywords: Keywords<'_, '_>) -> PyResult<(String, Advice)> {
        use ReportFormat::*;
        let format =
            choice("format", format, [("text", Text), ("json", Json), ("turtle", Turtle), ("shapemap", ShapeMap)])?;
        self.ask(graph, keywords, move |schema, graph, options| {
            schema
                .validate_with(graph, options, |it| Ok((written(|out| it.write(format, out))?, advice(&it.warnings()))))
        })
    }

    fn consequences(&self, graph: &Graph, keywords: Keywords<'_, '_>) -> PyResult<Option<Pairs>> {
        self.ask(graph, keywords, |schema, graph, options| Ok(schema.consequences(graph, options)?.map(pair_parts)))
    }

    fn well_founded(&self, graph: &Graph, keywords: Keywords<'_, '_>) -> PyResult<(Pairs, Pairs)> {
        let (holding, undefined) = self.ask(graph, keywords, shapesat::Schema::well_founded)?;
        Ok((pair_parts(holding), pair_parts(undefined)))
    }

    fn models(&self, graph: &Graph, keywords: Keywords<'_, '_>) -> PyResult<Listing> {
        let (options, control) = options::read(keywords)?;
        Listing::start(self.0.clone(), graph.0.clone(), options, control)
    }

    /// In base 256, lowest digit first.
    fn count(&self, graph: &Graph, keywords: Keywords<'_, '_>) -> PyResult<Vec<u8>> {
        Ok(self.ask(graph, keywords, shapesat::Schema::count)?.to_le_bytes())
    }

    fn encode(&self, graph: &Graph, query: &str, keywords: Keywords<'_, '_>) -> PyResult<String> {
        let query = choice(
            "query",
            query,
            [("models", Query::Models), ("brave", Query::Brave), ("cautious", Query::Cautious)],
        )?;
        self.ask(graph, keywords, move |schema, graph, options| {
            written(|out| schema.encode(graph, query, options)?.write_dimacs(out))
        })
    }

    fn explain(&self, graph: &Graph, subject: Option<(String, String)>, keywords: Keywords<'_, '_>) -> PyResult<Forms> {
        self.ask(graph, keywords, move |schema, graph, options| {
            let it = match subject {
                Some((shape, node)) => schema.explain_node(graph, &shape, &node, options)?,
                None => schema.explain(graph, options)?,
            };
            Ok([it.text(), it.json(), it.dot(), it.svg()])
        })
    }

    fn inspect(&self, graph: Option<&Graph>, keywords: Keywords<'_, '_>) -> PyResult<(Forms, Advice)> {
        let graph = graph.map(|graph| graph.0.clone());
        self.run(keywords, move |schema, options| {
            let it = schema.inspect(graph.as_ref(), options)?;
            Ok(([it.text(), it.json(), it.dot(), it.svg()], advice(it.warnings())))
        })
    }

    /// The semantics and the verdict that are proved, and the account of it.
    fn verify(
        &self,
        graph: &Graph,
        folder: PathBuf,
        keywords: Keywords<'_, '_>,
    ) -> PyResult<(Option<[String; 2]>, String)> {
        let verification = self.ask(graph, keywords, |schema, graph, options| schema.verify(graph, folder, options))?;
        let proved = verification.proved().map(|(semantics, verdict)| [semantics.to_string(), verdict.to_string()]);
        Ok((proved, verification.text()))
    }

    /// The graph with what is derived, and that alone.
    fn infer(
        &self,
        graph: &Graph,
        rules: bool,
        rdfs: bool,
        keywords: Keywords<'_, '_>,
    ) -> PyResult<(Graph, Graph, Advice)> {
        self.ask(graph, keywords, move |schema, graph, options| {
            let inferred = schema.infer(graph, &inference(rules, rdfs), options)?;
            Ok((Graph(inferred.graph()), Graph(inferred.derived()), advice(inferred.warnings())))
        })
    }

    fn dual(&self, py: Python<'_>, keep_verdict: bool) -> PyResult<String> {
        self.run(&PyDict::new(py), move |schema, _| schema.dual(keep_verdict))
    }

    /// The schema, its shape map and its semantics.
    fn translate(&self, to: &str, keywords: Keywords<'_, '_>) -> PyResult<([String; 3], Advice)> {
        let to = choice("to", to, LANGUAGES)?;
        let it = self.run(keywords, move |schema, options| schema.translate(to, options.semantics))?;
        Ok(([it.schema, it.map, it.semantics.to_string()], advice(&it.warnings)))
    }
}
