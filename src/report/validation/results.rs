//! The report as owned values, for programs.

use super::Report;
use super::findings::{Detail, Finding, Leads, Reason};
use super::leads::{Cause, Subject};
use crate::graph::TermView;
use crate::schema::outline::Severity;
use crate::schema::{Instance, Pair, Path, Prefixes, ShapeName};
use crate::support::error::Result;
use oxrdf::{Literal, NamedNode, Term};
use std::fmt;

/// One thing that is at fault, as in a SHACL report. ShEx and `.ssl` give one for each reason why a target fails.
///
/// ```
/// use shapesat::{Graph, Options, Schema, Semantics, Severity};
///
/// let schema = Schema::from_file("examples/suppliers/shapes.ttl")?;
/// let graph = Graph::from_file("examples/suppliers/data.ttl")?;
/// let mut options = Options::default();
/// options.semantics = Some(Semantics::Lfp);
/// let result = &schema.validate(&graph, &options)?.results[0];
/// assert_eq!(result.focus.to_string(), "<http://example.org/bakery>");
/// assert_eq!(result.path.as_ref().unwrap().to_string(), "<http://example.org/supplier>");
/// assert_eq!((&result.severity, result.message.as_str()), (&Severity::Violation, "must conform to :Trusted"));
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ValidationResult {
    /// The shape of the target that fails.
    pub shape: ShapeName,
    /// The node at which a constraint fails.
    pub focus: Term,
    /// The path from the focus node to the values that were checked.
    pub path: Option<PropertyPath>,
    /// The value at fault, if it is a single one.
    pub value: Option<Term>,
    /// How grave it is.
    pub severity: Severity,
    /// The kind of SHACL constraint.
    pub component: Option<NamedNode>,
    /// The SHACL shape that has the constraint. Among the details of ShEx and `.ssl`, the shape that fails, if it has an IRI.
    pub source_shape: Option<Term>,
    /// The node of a SPARQL constraint.
    pub source_constraint: Option<Term>,
    /// One message: the author's, in English if there is a choice, or else what the constraint asks.
    pub message: String,
    /// All of the author's messages.
    pub messages: Vec<Literal>,
    /// With [`Options::details`](crate::Options::details), the results of the shapes that the constraint refers to.
    pub details: Vec<ValidationResult>,
}

/// The path of a [`ValidationResult`], which has an example. It displays in the syntax of SPARQL.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct PropertyPath {
    text: String,
    predicate: Option<NamedNode>,
}

impl PropertyPath {
    /// The predicate, if the path is no more than that.
    pub fn as_predicate(&self) -> Option<&NamedNode> {
        self.predicate.as_ref()
    }

    fn of(instance: &Instance<'_>, finding: &Finding<'_>) -> Option<Self> {
        let predicate = match (&finding.predicate, finding.outline.path) {
            (Some(predicate), _) => NamedNode::new_unchecked(predicate.as_ref()),
            (None, path) => match &instance.schema[path?] {
                Path::Predicate(predicate) => predicate.clone(),
                _ => {
                    return Some(Self {
                        text: instance.schema.path_text(path?, &Prefixes::default()),
                        predicate: None,
                    });
                }
            },
        };
        Some(Self { text: predicate.to_string(), predicate: Some(predicate) })
    }
}

impl fmt::Display for PropertyPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

pub(super) fn collect(report: &mut Report<'_, '_>) -> Result<(Vec<Pair>, Vec<ValidationResult>)> {
    let (instance, mut counted, mut results) = (report.instance, Vec::new(), Vec::new());
    for violation in 0..report.outcome.violations.len() {
        let (pair, mut detail) = report.examine(violation)?;
        counted.extend((!report.allows(&detail)).then_some(pair));
        if detail.findings.is_empty() && detail.reasons.is_empty() {
            detail.reasons.push(Reason { text: "the shape does not hold".to_owned(), leads: None });
        }
        results.extend(of_detail(instance, pair, None, &detail));
    }
    Ok((counted, results))
}

/// `cause` is `None` for the target itself.
fn of_detail(instance: &Instance<'_>, pair: Pair, cause: Option<Cause>, detail: &Detail<'_>) -> Vec<ValidationResult> {
    let findings = detail.findings.iter().map(|finding| of_finding(instance, pair, finding));
    findings.chain(detail.reasons.iter().map(|reason| of_reason(instance, pair, cause, reason))).collect()
}

fn of_leads(instance: &Instance<'_>, pair: Pair, leads: Option<&Leads<'_>>) -> Vec<ValidationResult> {
    let details = leads.into_iter().flat_map(|leads| &leads.details);
    details.flat_map(|(cause, detail)| of_detail(instance, pair, Some(*cause), detail)).collect()
}

fn of_finding(instance: &Instance<'_>, pair: Pair, finding: &Finding<'_>) -> ValidationResult {
    ValidationResult {
        shape: instance.schema[pair.name].name.clone(),
        focus: instance.domain.view(finding.focus).to_term(),
        path: PropertyPath::of(instance, finding),
        value: finding.value.as_deref().map(|value| TermView::of(value).to_term()),
        severity: finding.outline.severity.clone(),
        component: Some(finding.constraint.component.clone()),
        source_shape: Some(finding.outline.source.clone()),
        source_constraint: finding.source_constraint().cloned(),
        message: finding.message().into_owned(),
        messages: finding.messages.to_vec(),
        details: of_leads(instance, pair, finding.leads.as_deref()),
    }
}

fn of_reason(instance: &Instance<'_>, pair: Pair, cause: Option<Cause>, reason: &Reason<'_>) -> ValidationResult {
    let name = cause.and_then(|cause| if let Subject::Name(name) = cause.subject { Some(name) } else { None });
    let source_shape = match name.map(|name| &instance.schema[name].name) {
        Some(ShapeName::Iri(iri)) => Some(iri.clone().into()),
        _ => None,
    };
    ValidationResult {
        shape: instance.schema[pair.name].name.clone(),
        focus: instance.domain.view(cause.map_or(pair.node, |cause| cause.node)).to_term(),
        path: None,
        value: None,
        severity: Severity::Violation,
        component: None,
        source_shape,
        source_constraint: None,
        message: reason.text.clone(),
        messages: Vec::new(),
        details: of_leads(instance, pair, reason.leads.as_deref()),
    }
}
