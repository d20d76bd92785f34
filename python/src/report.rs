//! A finished validation, as dictionaries.

use crate::terms::{Advice, Parts, advice, name_parts, pair_parts, parts};
use pyo3::prelude::*;
use shapesat::oxrdf::NamedNode;
use shapesat::{Monitor, ReportFormat, Validation, ValidationResult};

#[derive(IntoPyObject)]
pub(crate) struct Report {
    verdict: String,
    semantics: String,
    violations: Vec<(Parts, Parts)>,
    undefined: Vec<(Parts, Parts)>,
    results: Vec<Finding>,
    consistent: bool,
    target_count: usize,
    fewest: Option<(usize, usize)>,
    text: String,
    warnings: Advice,
    phases: Vec<(&'static str, f64)>,
    sizes: Vec<(&'static str, u64)>,
}

#[derive(IntoPyObject)]
struct Finding {
    shape: Parts,
    focus: Parts,
    predicate: Option<Parts>,
    path: Option<String>,
    value: Option<Parts>,
    severity: Parts,
    component: Option<Parts>,
    source_shape: Option<Parts>,
    source_constraint: Option<Parts>,
    message: String,
    messages: Vec<Parts>,
    details: Vec<Finding>,
}

pub(crate) fn written(write: impl FnOnce(&mut Vec<u8>) -> shapesat::Result<()>) -> shapesat::Result<String> {
    let mut bytes = Vec::new();
    write(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

impl Report {
    pub(crate) fn new(validation: &mut Validation<'_, '_>) -> shapesat::Result<Self> {
        let report = validation.report()?;
        Ok(Self {
            verdict: report.verdict.to_string(),
            semantics: report.semantics.to_string(),
            violations: pair_parts(report.violations),
            undefined: pair_parts(report.undefined),
            results: report.results.into_iter().map(Finding::new).collect(),
            consistent: report.consistent,
            target_count: report.target_count,
            fewest: report.fewest.map(std::ops::RangeInclusive::into_inner),
            text: written(|out| validation.write(ReportFormat::Text, out))?,
            warnings: advice(&validation.warnings()),
            phases: Vec::new(),
            sizes: Vec::new(),
        })
    }

    /// The statistics are complete only once the question has ended.
    pub(crate) fn with_statistics(self, monitor: &Monitor) -> Self {
        let statistics = monitor.statistics();
        let phases = statistics.phases.into_iter().map(|(name, time)| (name, time.as_secs_f64())).collect();
        Self { phases, sizes: statistics.sizes, ..self }
    }
}

impl Finding {
    fn new(result: ValidationResult) -> Self {
        Self {
            shape: name_parts(result.shape),
            focus: parts(result.focus),
            predicate: result.path.as_ref().and_then(|path| path.as_predicate().cloned()).map(parts),
            path: result.path.map(|path| path.to_string()),
            value: result.value.map(parts),
            severity: parts(NamedNode::new_unchecked(result.severity.iri())),
            component: result.component.map(parts),
            source_shape: result.source_shape.map(parts),
            source_constraint: result.source_constraint.map(parts),
            message: result.message,
            messages: result.messages.into_iter().map(parts).collect(),
            details: result.details.into_iter().map(Self::new).collect(),
        }
    }
}
