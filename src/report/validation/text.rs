//! The report for people: the verdict, then the failing nodes of each shape.

use super::inquiry::{Inquirer, Reach};
use super::leads::Cause;
use super::trail::Trail;
use super::ways::Ways;
use super::{Allowance, Report};
use crate::engine::solve::Method;
use crate::schema::outline::Severity;
use crate::schema::{Language, Schema};
use crate::support::error::{Result, printable};
use foldhash::HashSet;
use std::io::Write;

pub(super) fn write(report: &mut Report<'_, '_>, out: &mut dyn Write) -> Result<()> {
    let allowed = allowed(report)?;
    let counting = report.outcome.violations.iter().zip(&allowed).filter(|(_, allowed)| !**allowed);
    let undefined = counting.filter(|(pair, _)| report.outcome.is_undefined(**pair)).count();
    write_summary(report, allowed.iter().filter(|&&allowed| allowed).count(), undefined, out)?;
    let violations: Vec<usize> = (0..allowed.len()).collect();
    let names: Vec<_> = report.outcome.violations.iter().map(|pair| pair.name).collect();
    let mut ways = Ways::default();
    for group in violations.chunk_by(|&one, &other| names[one] == names[other]) {
        let schema = report.instance.schema;
        let name = schema.prefixes.label(&schema[names[group[0]]].name);
        writeln!(out, "\n{} fails at {}:", one_line(&name), counted(group.len(), "node"))?;
        // What counts comes first, so that the cap cannot hide it behind what is allowed.
        let mut group = group.to_vec();
        group.sort_by_key(|&violation| allowed[violation]);
        for &violation in group.iter().take(report.options.shown) {
            write_node(report, violation, allowed[violation], &mut ways, out)?;
        }
        if group.len() > report.options.shown {
            writeln!(out, "  ... and {} more (--show-all lists them)", group.len() - report.options.shown)?;
        }
    }
    Ok(())
}

/// For each violation, whether it is allowed.
fn allowed(report: &mut Report<'_, '_>) -> Result<Vec<bool>> {
    let mut allowed = vec![false; report.outcome.violations.len()];
    if report.options.allowance != Allowance::Nothing {
        let mut inquirer = Inquirer::new(report.instance, &report.options.cancel, Reach::Results);
        for (violation, allowed) in allowed.iter_mut().enumerate() {
            let pair = report.outcome.violations[violation];
            let detail = inquirer.target(report.outcome.witness(Some(violation))?, pair)?;
            *allowed = report.allows(&detail);
        }
    }
    Ok(allowed)
}

fn write_summary(report: &Report<'_, '_>, allowed: usize, undefined: usize, out: &mut dyn Write) -> Result<()> {
    let (outcome, semantics) = (&report.outcome, report.options.semantics);
    let (failing, targets) = (outcome.violations.len() - allowed, counted(outcome.targets.len(), "target"));
    let assignment = semantics.assignment();
    // Without recursion there is one correct assignment, and every semantics gives the same answer.
    let is_recursive = report.instance.schema.is_recursive();
    let verb = if failing == 1 { "fails" } else { "fail" };
    let tally = match (report.caveat(), failing, semantics.is_cautious() && is_recursive) {
        (Some(caveat), ..) => caveat.to_owned(),
        (None, 0, _) => format!("{targets} checked"),
        (None, 1, true) => format!("1 of {targets} fails in some {assignment}"),
        (None, _, true) => {
            format!("{failing} of {targets} fail, each in some {assignment} (not necessarily the same one)")
        }
        (None, ..) if undefined > 0 => {
            format!("{failing} of {targets} {verb} ({} false, {undefined} undefined)", failing - undefined)
        }
        (None, ..) => format!("{failing} of {targets} {verb}"),
    };
    let aside = if allowed > 0 { format!(", {allowed} with allowed results only") } else { String::new() };
    if is_recursive {
        let method = if outcome.method == Method::Search { "search" } else { "a fixpoint" };
        writeln!(
            out,
            "{} under {semantics} semantics: {tally}{aside}\nThe answer came from {method}.",
            outcome.verdict
        )?;
        report.fewest().into_iter().try_for_each(|line| writeln!(out, "{line}"))?;
    } else {
        writeln!(out, "{}: {tally}{aside}", outcome.verdict)?;
    }
    if report.instance.schema.targets.is_empty() {
        writeln!(out, "{}", printable(&how_to_target(report.instance.schema)))?;
    }
    Ok(())
}

fn how_to_target(schema: &Schema) -> String {
    let Some(first) = schema.names().next().map(|name| &schema[name].name) else {
        return "It has no shapes either. Is --schema the right file?".to_owned();
    };
    let (short, node) = (schema.prefixes.label(first), "<http://example.org/node>");
    let in_schema = match schema.language {
        Language::Shacl => format!("\nor add a target to a shape:\n  {short} sh:targetNode {node} ."),
        Language::Ssl => format!("\nor add a line to the schema:\n  target {short} on test({node})"),
        Language::Shex => String::new(),
    };
    let class = "{FOCUS a <http://example.org/Class>}";
    format!("To give some, pass --map FILE with a shape map such as\n  {node}@{first}, {class}@{first}{in_schema}")
}

fn write_node(
    report: &mut Report<'_, '_>,
    violation: usize,
    allowed: bool,
    ways: &mut Ways,
    out: &mut dyn Write,
) -> Result<()> {
    let (pair, mut detail) = report.examine(violation)?;
    let (instance, shown) = (report.instance, report.options.shown);
    let node = instance.schema.prefixes.brief(instance.domain.text(pair.node));
    let truth = if report.outcome.is_undefined(pair) { " (undefined)" } else { "" };
    writeln!(out, "  {}{truth}{}", one_line(&node), if allowed { " (allowed)" } else { "" })?;
    detail.findings.sort_by_key(|finding| match finding.outline.severity {
        Severity::Violation | Severity::Other(_) => 0,
        Severity::Warning => 1,
        Severity::Info => 2,
    });
    if !report.outcome.has_one_witness() {
        *ways = Ways::default();
    }
    let (inquirer, witness) = (&mut report.inquirer, report.outcome.witness(Some(violation))?);
    let root = HashSet::from_iter([Cause::of_pair(instance.schema, pair)]);
    let mut trail = Trail { instance, inquirer, witness, ways, shown: root, lines: Vec::new() };
    for line in trail.lines_of(&detail, pair.node, pair.node).take(shown) {
        if report.options.details {
            trail.add_in_full(line, 0, "");
        } else {
            trail.add(&line)?;
        }
        for (depth, text) in trail.lines.drain(..) {
            writeln!(out, "    {}{}", "  ".repeat(depth), one_line(&text))?;
        }
    }
    let total = detail.findings.len() + detail.reasons.len();
    if total > shown {
        writeln!(out, "    ... and {} more", total - shown)?;
    }
    Ok(())
}

pub(crate) fn counted<N: std::fmt::Display + PartialEq + From<u8>>(count: N, noun: &str) -> String {
    format!("{count} {noun}{}", if count == N::from(1) { "" } else { "s" })
}

/// Users' text can neither drive the terminal nor pass for a line of the report.
pub(crate) fn one_line(text: &str) -> String {
    printable(text).replace('\n', "\\n")
}
