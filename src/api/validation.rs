//! Whether a graph conforms, and where it does not.

use super::assignments::{Assignment, Pair, owned};
use super::certificate::require_certifiable;
use super::job::Job;
use super::loaded::{Graph, Schema};
use super::options::Options;
use crate::check::certificate::Draft;
use crate::engine::solve::{self, Outcome, Semantics, Settings, Verdict};
use crate::report::validation::{self as report, Format as ReportFormat, ValidationResult};
use crate::schema::Instance;
use crate::support::error::{Error, Result, Warning};
use crate::syntax::load;
use std::io::Write;
use std::ops::RangeInclusive;
use std::path::Path;
use std::time::Instant;

/// What [`Schema::validate`] found.
///
/// ```
/// use shapesat::{Graph, Options, Schema, Semantics, Verdict};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let mut options = Options::default();
/// options.semantics = Some(Semantics::Lfp);
/// let report = schema.validate(&Graph::from_file("examples/suppliers/data.ttl")?, &options)?;
/// assert_eq!((report.verdict, report.violations.len(), report.target_count), (Verdict::Violates, 3, 4));
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Whether the graph conforms.
    pub verdict: Verdict,
    /// The semantics that was used.
    pub semantics: Semantics,
    /// The targets that fail, sorted. Under `brave` they fail together in one correct assignment, and
    /// no correct assignment fails only some of them. Under `cautious` each fails in some correct assignment.
    /// A target whose results are all allowed is not among them.
    pub violations: Vec<Pair>,
    /// Under `well-founded`, those of the violations that are undefined. The others are false.
    pub undefined: Vec<Pair>,
    /// With [`Options::fewest`], the bounds on the fewest violations of any assignment. They meet unless time ran out.
    pub fewest: Option<RangeInclusive<usize>>,
    /// What is at fault, target by target. Allowed results are here too.
    pub results: Vec<ValidationResult>,
    /// Whether any correct assignment exists, or under a stable semantics any stable one. If none does, there are no violations, and yet no conformance.
    pub consistent: bool,
    /// How many pairs the targets asked for. With 0, nothing was checked.
    pub target_count: usize,
}

/// A finished validation, from which any number of reports and a certificate can be made without solving again.
///
/// ```
/// use shapesat::{Graph, Options, ReportFormat, Schema, Verdict};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
/// let (mut json, mut turtle) = (Vec::new(), Vec::new());
/// let verdict = schema.validate_with(&graph, &Options::default(), |validation| {
///     validation.write(ReportFormat::Json, &mut json)?;
///     validation.write(ReportFormat::Turtle, &mut turtle)?;
///     Ok(validation.verdict())
/// })?;
/// assert_eq!(verdict, Verdict::Conforms);
/// assert!(json.starts_with(b"{") && !turtle.is_empty());
/// # Ok::<(), shapesat::Error>(())
/// ```
pub struct Validation<'a, 'b> {
    instance: &'a Instance<'a>,
    outcome: &'a mut Outcome<'b>,
    semantics: Semantics,
    settings: &'a Settings,
    options: &'a Options,
}

impl Validation<'_, '_> {
    /// Whether the graph conforms.
    pub fn verdict(&self) -> Verdict {
        self.outcome.verdict
    }

    /// What looks like a mistake on this graph, such as targets that select nothing.
    pub fn warnings(&self) -> Vec<Warning> {
        advice(self.instance, !self.outcome.targets.is_empty())
    }

    /// The violations and their results.
    pub fn report(&mut self) -> Result<Report> {
        let (counted, results) = report::results(&self.style(), self.instance, self.outcome)?;
        let Outcome { verdict, consistent, ref targets, .. } = *self.outcome;
        let violations = owned(self.instance, &counted);
        let undefined = Vec::from_iter(counted.into_iter().filter(|&pair| self.outcome.is_undefined(pair)));
        let (undefined, fewest) = (owned(self.instance, &undefined), self.outcome.fewest.clone());
        Ok(Report {
            verdict,
            semantics: self.semantics,
            violations,
            undefined,
            fewest,
            results,
            consistent,
            target_count: targets.len(),
        })
    }

    /// Writes the report that the command would.
    pub fn write(&mut self, format: ReportFormat, mut out: impl Write) -> Result<()> {
        report::write(format, &self.style(), self.instance, self.outcome, &mut out)
    }

    /// The correct assignment that the semantics picks. Under `cautious`, it fails a target if any does.
    /// Under `well-founded`, the true pairs. Refused if no correct assignment exists.
    pub fn witness(&mut self) -> Result<Assignment> {
        let mut pairs = self.outcome.witness(None)?.assignment()?;
        self.instance.sort(&mut pairs);
        Ok(owned(self.instance, &pairs))
    }

    /// Writes evidence for the verdict into a folder, for [`Schema::verify`] to check. An older certificate
    /// there is replaced whole or not at all. Refused if severities are allowed, and under the stable and well-founded semantics.
    pub fn certify(&mut self, folder: impl AsRef<Path>) -> Result<()> {
        require_certifiable(self.options)?;
        if self.outcome.verdict == Verdict::Unknown {
            return Err(Error::limit("the time limit came before the verdict, so there is nothing to certify"));
        }
        Draft::open(folder.as_ref())?.finish(self.instance, self.semantics, self.outcome, self.settings)
    }

    fn style(&self) -> report::Options {
        let (allowance, shown, cancel) = (self.options.allow, self.options.listed(), self.settings.cancel.clone());
        report::Options { semantics: self.semantics, allowance, shown, details: self.options.details, cancel }
    }
}

fn advice(instance: &Instance<'_>, has_targets: bool) -> Vec<Warning> {
    Vec::from_iter(if has_targets { instance.unmentioned_targets() } else { Some(nothing_targeted(instance)) })
}

pub(super) fn nothing_targeted(instance: &Instance<'_>) -> Warning {
    load::nothing_targeted(instance.schema, instance.domain.graph)
}

impl Schema {
    /// Whether the graph conforms, which targets fail, and why.
    pub fn validate(&self, graph: &Graph, options: &Options) -> Result<Report> {
        self.validate_with(graph, options, |validation| validation.report())
    }

    /// The verdict alone, which can be much cheaper than [`Self::validate`].
    pub fn verdict(&self, graph: &Graph, options: &Options) -> Result<Verdict> {
        self.run(graph, options, |instance, job| {
            report::verdict(&instance, options.allow, job.semantics, &job.settings, &mut job.stats)
        })
    }

    /// The [`Validation::warnings`] alone, with no search.
    pub fn warnings_on(&self, graph: &Graph, options: &Options) -> Result<Vec<Warning>> {
        self.run(graph, options, |instance, job| Ok(advice(&instance, solve::has_targets(&instance, &job.settings)?)))
    }

    /// Validates, and writes the report that the command line would, with paths, values and messages.
    ///
    /// ```
    /// use shapesat::{Graph, ReportFormat, Schema};
    ///
    /// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
    /// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
    /// let mut turtle = Vec::new();
    /// schema.write_report(&graph, &Default::default(), ReportFormat::Turtle, &mut turtle)?;
    /// assert!(String::from_utf8_lossy(&turtle).contains("sh:conforms true"));
    /// # Ok::<(), shapesat::Error>(())
    /// ```
    pub fn write_report(
        &self,
        graph: &Graph,
        options: &Options,
        format: ReportFormat,
        mut out: impl Write,
    ) -> Result<Verdict> {
        self.validate_with(graph, options, |validation| {
            validation.write(format, &mut out)?;
            out.flush()?;
            Ok(validation.verdict())
        })
    }

    /// Validates, and hands the [`Validation`] to `then`. The time limit covers both.
    pub fn validate_with<T>(
        &self,
        graph: &Graph,
        options: &Options,
        then: impl FnOnce(&mut Validation<'_, '_>) -> Result<T>,
    ) -> Result<T> {
        self.run(graph, options, |instance, job| {
            job.settings.fewest = options.fewest;
            let Job { semantics, ref settings, ref mut stats, .. } = *job;
            let (start, answer) =
                report::validate(&instance, options.allow, semantics, settings, stats, |instance, outcome| {
                    Ok((Instant::now(), then(&mut Validation { instance, outcome, semantics, settings, options })?))
                })?;
            stats.phase("report", start);
            Ok(answer)
        })
    }
}
