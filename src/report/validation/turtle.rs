//! The report as a W3C SHACL validation report in Turtle.
//!
//! Its own nodes have no labels, so they cannot clash with blank nodes of the data or the shapes.

use super::Report;
use super::findings::Finding;
use crate::engine::solve::Verdict;
use crate::schema::{Instance, Pair, Path, PathId, Prefixes, ShapeName};
use crate::support::error::Result;
use crate::support::stack;
use foldhash::HashMap;
use oxrdf::Literal;
use oxrdf::vocab::rdfs;
use std::io::Write;

const OPEN_RESULT: &str = " ;\n  sh:result [\n    a sh:ValidationResult";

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
        if detail.findings.is_empty() {
            writer.write_pair(opening, pair, &detail.reasons, out)?;
        }
        detail.findings.iter().try_for_each(|finding| writer.write_finding(opening, finding, out))?;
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
    /// A shape without an outline fails as a whole, as under `sh:node`.
    fn write_pair(&self, opening: &str, pair: Pair, reasons: &[String], out: &mut dyn Write) -> Result<()> {
        let node = self.prefixes.term(self.instance.domain.text(pair.node));
        let shape = match &self.instance.schema[pair.name].name {
            ShapeName::Iri(iri) => self.prefixes.iri(iri.as_str()),
            other => format!("[ sh:name {} ]", Literal::from(other.to_string())),
        };
        let fields = [
            field("focusNode", &node),
            field("value", &node),
            field("resultSeverity", "sh:Violation"),
            field("sourceConstraintComponent", "sh:NodeConstraintComponent"),
            field("sourceShape", shape),
        ];
        let messages = reasons.iter().map(|reason| field("resultMessage", Literal::from(reason.as_str())));
        Ok(write!(out, "{opening}{}\n  ]", fields.into_iter().chain(messages).collect::<String>())?)
    }

    fn write_finding(&mut self, opening: &str, finding: &Finding<'_>, out: &mut dyn Write) -> Result<()> {
        write!(out, "{opening} ;\n    sh:focusNode {}", self.prefixes.term(self.instance.domain.text(finding.focus)))?;
        if let Some(value) = &finding.value {
            write!(out, " ;\n    sh:value {}", self.prefixes.term(value))?;
        }
        let Some(kind) = finding.kind() else { return Ok(out.write_all(self.ending(finding).as_bytes())?) };
        if !self.endings.contains_key(&kind) {
            self.endings.insert(kind, self.ending(finding));
        }
        Ok(out.write_all(self.endings[&kind].as_bytes())?)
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
            text += &field("resultMessage", Literal::from(finding.message()));
        }
        text + "\n  ]"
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
