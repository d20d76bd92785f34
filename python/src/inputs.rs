//! Reading files, texts and rdflib's statements.

use crate::options::choice;
use crate::schema::Schema;
use crate::terms::{Advice, Parts, Reader, advice, parts};
use crate::work::Control;
use pyo3::prelude::*;
use shapesat::{Cancel, Monitor, RdfFormat};
use std::path::PathBuf;

/// Statements between two looks for Ctrl-C.
const PATIENCE: usize = 4096;

#[pyclass(module = "shapesat._native")]
pub(crate) struct Inputs(shapesat::Inputs);

impl Inputs {
    fn change(&mut self, change: impl FnOnce(shapesat::Inputs) -> shapesat::Inputs) {
        self.0 = change(std::mem::take(&mut self.0));
    }

    fn load<T: Send + 'static>(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
        load: fn(&shapesat::Inputs) -> shapesat::Result<T>,
    ) -> PyResult<T> {
        let (cancel, monitor) = (Cancel::new(), Monitor::new());
        let inputs = self.0.clone().cancel(cancel.clone()).monitor(monitor.clone());
        Control { threads, cancel, monitor, progress }.run(py, move || load(&inputs))
    }
}

/// A role is `schema`, `map` or `data`.
#[pymethods]
impl Inputs {
    #[new]
    fn new(
        base: Option<String>,
        lenient: bool,
        data_format: Option<&str>,
        resolve: Vec<(String, PathBuf)>,
        imports: Vec<PathBuf>,
    ) -> PyResult<Self> {
        use RdfFormat::*;
        let formats = [
            ("turtle", Turtle),
            ("ntriples", NTriples),
            ("trig", TriG),
            ("nquads", NQuads),
            ("rdfxml", RdfXml),
            ("jsonld", JsonLd),
        ];
        let format = data_format.map(|name| choice("format", name, formats)).transpose()?;
        let mut inputs = base.into_iter().fold(shapesat::Inputs::new(), shapesat::Inputs::base);
        inputs = format.into_iter().fold(inputs, shapesat::Inputs::data_format);
        inputs = resolve.into_iter().fold(inputs, |inputs, (url, path)| inputs.resolve(url, path));
        inputs = imports.into_iter().fold(inputs, shapesat::Inputs::imports);
        Ok(Self(if lenient { inputs.lenient() } else { inputs }))
    }

    fn add_file(&mut self, role: &str, path: PathBuf) {
        self.change(|inputs| match role {
            "schema" => inputs.schema_file(path),
            "map" => inputs.map_file(path),
            _ => inputs.data_file(path),
        });
    }

    fn add_text(&mut self, role: &str, name: &str, text: String) {
        self.change(|inputs| match role {
            // A ShEx text may import files unless all is confined, which would also keep a data file from its context.
            "schema" if text.to_lowercase().contains("import") || text.contains("\\u") => {
                inputs.schema_text(name, text).confined()
            }
            "schema" => inputs.schema_text(name, text),
            "map" => inputs.map_text(name, text),
            _ => inputs.data_text(name, text),
        });
    }

    fn add_statements<'py>(
        &mut self,
        role: &str,
        name: &str,
        statements: &Bound<'py, PyAny>,
        prefixes: Vec<(String, String)>,
        terms: Bound<'py, PyAny>,
    ) -> PyResult<()> {
        let (reader, mut quads) = (Reader::new(terms)?, Vec::new());
        for statement in statements.try_iter()? {
            quads.push(reader.quad(&statement?)?);
            if quads.len().is_multiple_of(PATIENCE) {
                statements.py().check_signals()?;
            }
        }
        self.change(|inputs| match role {
            "schema" => inputs.schema_quads(name, quads, prefixes),
            _ => inputs.data_quads(name, quads, prefixes),
        });
        Ok(())
    }

    fn load_both(
        &self,
        py: Python<'_>,
        threads: Option<usize>,
        progress: Option<Py<PyAny>>,
    ) -> PyResult<(Schema, Graph)> {
        self.load(py, threads, progress, shapesat::Inputs::load).map(|(schema, graph)| (Schema(schema), Graph(graph)))
    }

    fn load_schema(&self, py: Python<'_>, threads: Option<usize>, progress: Option<Py<PyAny>>) -> PyResult<Schema> {
        self.load(py, threads, progress, shapesat::Inputs::load_schema).map(Schema)
    }

    fn load_graph(&self, py: Python<'_>, threads: Option<usize>, progress: Option<Py<PyAny>>) -> PyResult<Graph> {
        self.load(py, threads, progress, shapesat::Inputs::load_graph).map(Graph)
    }
}

#[pyclass(frozen, module = "shapesat._native")]
pub(crate) struct Graph(pub(crate) shapesat::Graph);

#[pymethods]
impl Graph {
    fn warnings(&self) -> Advice {
        advice(self.0.warnings())
    }

    fn triple_count(&self) -> usize {
        self.0.triple_count()
    }

    fn triples(&self) -> Vec<(Parts, Parts, Parts)> {
        self.0.triples().map(|it| (parts(it.subject), parts(it.predicate), parts(it.object))).collect()
    }

    fn prefixes(&self) -> Vec<(&str, &str)> {
        self.0.prefixes().collect()
    }
}
