//! Correct assignments, found only a little ahead of their reader.

use crate::terms::{Parts, pair_parts};
use crate::work::{Control, Running};
use pyo3::prelude::*;
use shapesat::{Assignment, Graph, Options, Schema};
use std::ops::ControlFlow;

const AHEAD: usize = 16;

#[pyclass(frozen, module = "shapesat._native")]
pub(crate) struct Listing(Running<Assignment>);

impl Listing {
    pub(crate) fn start(schema: Schema, graph: Graph, options: Options, control: Control) -> PyResult<Self> {
        let running = control.start(AHEAD, move |answers| {
            let listed = schema.models(&graph, &options, |assignment| match answers.send(Ok(assignment)) {
                Ok(()) => ControlFlow::Continue(()),
                Err(_) => ControlFlow::Break(()),
            });
            listed.unwrap_or_else(|error| drop(answers.send(Err(error))));
        });
        running.map(Self)
    }
}

#[pymethods]
impl Listing {
    fn next(&self, py: Python<'_>) -> PyResult<Option<Vec<(Parts, Parts)>>> {
        Ok(self.0.next(py)?.map(pair_parts))
    }
}
