//! The answer to `validate`, for people and for programs. Reports are written as they are worked out.

mod allowance;
mod examiner;
mod findings;
mod inquiry;
mod json;
mod leads;
mod reasons;
mod results;
mod shape_map;
mod text;
mod trail;
mod turtle;
mod ways;

pub use allowance::Allowance;
pub(crate) use allowance::{validate, verdict};
pub(crate) use reasons::excerpt;
pub use results::{PropertyPath, ValidationResult};
pub(crate) use text::{counted, one_line};

use crate::engine::solve::{Method, Outcome, Semantics, Verdict};
use crate::schema::{Instance, Pair};
use crate::support::control::Cancel;
use crate::support::error::Result;
use findings::Detail;
use inquiry::{Inquirer, Reach};
use std::io::Write;

/// The form of a validation report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// For people.
    Text,
    /// The verdict and the violations, with their details.
    Json,
    /// A SHACL validation report.
    Turtle,
    /// A ShEx result shape map.
    ShapeMap,
}

#[derive(Clone, Debug)]
pub(crate) struct Options {
    pub(crate) semantics: Semantics,
    pub(crate) allowance: Allowance,
    /// How many failing nodes of one shape, and how many results of one node, the text form shows.
    pub(crate) shown: usize,
    /// Whether each result holds the results of the shapes that it refers to.
    pub(crate) details: bool,
    pub(crate) cancel: Cancel,
}

impl Options {
    fn inquirer<'a>(&'a self, instance: &'a Instance<'a>, least: Reach) -> Inquirer<'a> {
        Inquirer::new(instance, &self.cancel, if self.details { Reach::Details } else { least })
    }

    fn allows(&self, verdict: Verdict, detail: &Detail<'_>) -> bool {
        verdict == Verdict::Conforms || self.allowance.covers(detail)
    }
}

/// The failing targets that count against conformance, and the results of all failing targets.
pub(crate) fn results(
    options: &Options,
    instance: &Instance<'_>,
    outcome: &mut Outcome<'_>,
) -> Result<(Vec<Pair>, Vec<ValidationResult>)> {
    results::collect(&mut Report { options, instance, outcome, inquirer: options.inquirer(instance, Reach::Results) })
}

pub(crate) fn write(
    format: Format,
    options: &Options,
    instance: &Instance<'_>,
    outcome: &mut Outcome<'_>,
    out: &mut dyn Write,
) -> Result<()> {
    let inquirer = options.inquirer(instance, if format == Format::Text { Reach::Causes } else { Reach::Results });
    let mut report = Report { options, instance, outcome, inquirer };
    match format {
        Format::Text => text::write(&mut report, out),
        Format::Json => json::write(&mut report, out),
        Format::Turtle => turtle::write(&mut report, out),
        Format::ShapeMap => shape_map::write(&report, out),
    }
}

/// What every form of report is written from.
struct Report<'r, 'o> {
    options: &'r Options,
    instance: &'r Instance<'r>,
    outcome: &'r mut Outcome<'o>,
    inquirer: Inquirer<'r>,
}

impl<'r> Report<'r, '_> {
    /// An entry of the outcome's violations, with what is at fault there.
    fn examine(&mut self, violation: usize) -> Result<(Pair, Detail<'r>)> {
        let pair = self.outcome.violations[violation];
        Ok((pair, self.inquirer.target(self.outcome.witness(Some(violation))?, pair)?))
    }

    /// Whether a failing pair leaves the verdict alone.
    fn allows(&self, detail: &Detail<'_>) -> bool {
        self.options.allows(self.outcome.verdict, detail)
    }

    fn method(&self) -> &'static str {
        match self.outcome.method {
            Method::Fixpoint => "fixpoint",
            Method::Search => "search",
        }
    }

    /// What is known of the fewest violations, if they were asked for and there are any.
    fn fewest(&self) -> Option<String> {
        let (least, most) = self.outcome.fewest.clone().filter(|bounds| *bounds.end() > 0)?.into_inner();
        Some(match least == most {
            true => format!("No {} fails fewer targets.", self.options.semantics.assignment()),
            false => format!(
                "The time limit was reached, and this is the best report so far. The fewest failing targets are between {least} and {most}."
            ),
        })
    }

    /// What a reader must know besides the verdict and the violations.
    fn caveat(&self) -> Option<&'static str> {
        if !self.outcome.consistent && self.options.semantics.is_stable() {
            Some(
                "no stable assignment exists: on this graph the shapes contradict themselves or can agree only by circular support, whatever the targets",
            )
        } else if !self.outcome.consistent {
            Some("no correct assignment exists: on this graph the shapes contradict themselves, whatever the targets")
        } else if self.instance.schema.targets.is_empty() {
            Some("the schema has no targets, so no node was checked")
        } else if self.outcome.targets.is_empty() {
            Some("the targets select no node of this graph, so no node was checked")
        } else {
            None
        }
    }
}
