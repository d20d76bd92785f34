//! The report as a W3C SHACL validation report in Turtle.
//!
//! Its own nodes have no labels, so they cannot clash with blank nodes of the data or the shapes.

use super::findings::{Detail, Finding, Leads};
use super::leads::{Cause, Subject};
use super::{Report, excerpt};
use crate::engine::solve::Verdict;
use crate::schema::{Instance, Path, PathId, Prefixes, ShapeName};
use crate::support::error::Result;
use crate::support::stack;
use foldhash::HashMap;
use oxrdf::Literal;
use oxrdf::vocab::rdfs;
use std::io::Write;

const OPEN_RESULT: &str = " ;\n  sh:result [\n    a sh:ValidationResult";
const OPEN_DETAIL: &str = " ;\n  sh:detail [\n    a sh:ValidationResult";
const CLOSE_RESULT: &[u8] = b"\n  ]";

pub(super) fn write(report: &mut Report<'_, '_>, out: &mut dyn Write) -> Result<()> {
    let mut writer =
        Results { instance: report.instance, prefixes: prefixes(report.instance), endings: HashMap::default() };
    let Report { options, outcome, .. } = &*report;
    writeln!(out, "# {} under {} semantics, by {}", outcome.verdict, options.semantics, report.method())?;
    for (prefix, namespace) in writer.prefixes.iter() {
        writeln!(out, "@prefix {prefix}: <{namespace}> .")?;
    }
    write!(out, "\n[] a sh:ValidationReport")?;
    if outcome.verdict != Verdict::Unknown {
        write!(out, " ;\n  sh:conforms {}", outcome.verdict == Verdict::Conforms)?;
    }
    let comment = writer.prefixes.iri(rdfs::COMMENT.as_str());
    if let Some(caveat) = report.caveat().map(str::to_owned).or_else(|| report.fewest()) {
        write!(out, " ;\n  {comment} {}", Literal::from(caveat))?;
    }
    let undefined = format!("{OPEN_RESULT} ;\n    {comment} \"the target is undefined\"");
    for violation in 0..report.outcome.violations.len() {
        let (pair, detail) = report.examine(violation)?;
        let opening = if report.outcome.is_undefined(pair) { &undefined } else { OPEN_RESULT };
        writer.write_results(opening, Cause::of_pair(report.instance.schema, pair), &detail, out)?;
    }
    Ok(out.write_all(b" .\n")?)
}

/// Other syntaxes allow prefixes that Turtle does not.
fn prefixes(instance: &Instance<'_>) -> Prefixes {
    const SH: &str = "http://www.w3.org/ns/shacl#";
    let mut prefixes = Prefixes::default();
    for (prefix, namespace) in instance.schema.prefixes.iter() {
        let plain = |(place, c): (usize, char)| {
            c.is_ascii_alphabetic() || place > 0 && (c.is_ascii_digit() || "_-".contains(c))
        };
        if prefix.char_indices().all(plain) && namespace != SH && oxiri::Iri::parse(namespace).is_ok() {
            prefixes.insert(prefix, namespace);
        }
    }
    prefixes.insert("sh", SH);
    prefixes
}

fn field(name: &str, object: impl std::fmt::Display) -> String {
    format!(" ;\n    sh:{name} {object}")
}

struct Results<'a> {
    instance: &'a Instance<'a>,
    prefixes: Prefixes,
    /// By [`Finding::kind`], from after the value.
    endings: HashMap<usize, String>,
}

impl Results<'_> {
    fn write_results(&mut self, opening: &str, cause: Cause, detail: &Detail<'_>, out: &mut dyn Write) -> Result<()> {
        if detail.findings.is_empty() {
            return self.write_pair(opening, cause, detail, out);
        }
        detail.findings.iter().try_for_each(|finding| self.write_finding(opening, finding, out))
    }

    /// A shape without an outline fails as a whole, as under `sh:node`.
    fn write_pair(&mut self, opening: &str, cause: Cause, detail: &Detail<'_>, out: &mut dyn Write) -> Result<()> {
        let (schema, node) = (self.instance.schema, self.prefixes.term(self.instance.domain.text(cause.node)));
        let unnamed = |name: String| format!("[ sh:name {} ]", Literal::from(name));
        let shape = match cause.subject {
            Subject::Name(name) => match &schema[name].name {
                ShapeName::Iri(iri) => self.prefixes.iri(iri.as_str()),
                other => unnamed(other.to_string()),
            },
            Subject::Outline(outline) => self.prefixes.term(&schema.outlines[outline].source.to_string()),
            Subject::Inline(shape) => unnamed(excerpt::of_shape(schema, shape)),
        };
        let fields = [
            field("focusNode", &node),
            field("value", &node),
            field("resultSeverity", "sh:Violation"),
            field("sourceConstraintComponent", "sh:NodeConstraintComponent"),
            field("sourceShape", shape),
        ];
        let messages = detail.reasons.iter().map(|reason| field("resultMessage", Literal::from(reason.text.as_str())));
        write!(out, "{opening}{}", fields.into_iter().chain(messages).collect::<String>())?;
        detail.leads().flatten().try_for_each(|leads| self.write_details(leads, out))?;
        Ok(out.write_all(CLOSE_RESULT)?)
    }

    fn write_finding(&mut self, opening: &str, finding: &Finding<'_>, out: &mut dyn Write) -> Result<()> {
        write!(out, "{opening} ;\n    sh:focusNode {}", self.prefixes.term(self.instance.domain.text(finding.focus)))?;
        if let Some(value) = &finding.value {
            write!(out, " ;\n    sh:value {}", self.prefixes.term(value))?;
        }
        match finding.kind() {
            Some(kind) if self.endings.contains_key(&kind) => out.write_all(self.endings[&kind].as_bytes())?,
            kind => {
                let ending = self.ending(finding);
                out.write_all(ending.as_bytes())?;
                self.endings.extend(kind.map(|kind| (kind, ending)));
            }
        }
        finding.leads.iter().try_for_each(|leads| self.write_details(leads, out))?;
        Ok(out.write_all(CLOSE_RESULT)?)
    }

    /// No term has a line break in it, so every line can be indented.
    fn write_details(&mut self, leads: &Leads<'_>, out: &mut dyn Write) -> Result<()> {
        let mut nested = Vec::new();
        for (cause, detail) in &leads.details {
            self.write_results(OPEN_DETAIL, *cause, detail, &mut nested)?;
        }
        out.write_all(String::from_utf8_lossy(&nested).replace('\n', "\n  ").as_bytes())?;
        if leads.is_cut() {
            write!(out, " ;\n    {} \"further details are left out\"", self.prefixes.iri(rdfs::COMMENT.as_str()))?;
        }
        Ok(())
    }

    fn ending(&self, finding: &Finding<'_>) -> String {
        let term = |term: &dyn ToString| self.prefixes.term(&term.to_string());
        let mut text = String::new();
        if let Some(predicate) = &finding.predicate {
            text += &field("resultPath", self.prefixes.iri(predicate));
        } else if let Some(path) = finding.outline.path {
            text += &field("resultPath", "");
            self.push_path(path, &mut text);
        }
        text += &field("resultSeverity", self.prefixes.iri(finding.outline.severity.iri()));
        text += &field("sourceConstraintComponent", term(&finding.constraint.component));
        text.extend(finding.source_constraint().map(|source| field("sourceConstraint", term(source))));
        text += &field("sourceShape", term(&finding.outline.source));
        text.extend(finding.messages.iter().map(|message| field("resultMessage", term(message))));
        if finding.messages.is_empty() {
            text += &field("resultMessage", Literal::from(finding.message().as_ref()));
        }
        text
    }

    fn push_path(&self, path: PathId, text: &mut String) {
        let (open, operands, close) = match &self.instance.schema[path] {
            Path::Predicate(predicate) => return text.push_str(&self.prefixes.iri(predicate.as_str())),
            Path::Identity => ("(", &[][..], " )"),
            Path::Sequence(steps) => ("(", steps.as_slice(), " )"),
            Path::Alternative(options) => ("[ sh:alternativePath (", options.as_slice(), " ) ]"),
            Path::Inverse(inner) => ("[ sh:inversePath", std::slice::from_ref(inner), " ]"),
            Path::ZeroOrMore(inner) => ("[ sh:zeroOrMorePath", std::slice::from_ref(inner), " ]"),
            Path::OneOrMore(inner) => ("[ sh:oneOrMorePath", std::slice::from_ref(inner), " ]"),
            Path::ZeroOrOne(inner) => ("[ sh:zeroOrOnePath", std::slice::from_ref(inner), " ]"),
        };
        text.push_str(open);
        for &operand in operands {
            text.push(' ');
            stack::deep(|| self.push_path(operand, text));
        }
        text.push_str(close);
    }
}
