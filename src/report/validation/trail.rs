//! The lines under one failing node of the text report: each result, and below it the way to the triples at fault.
//!
//! A few results of each cause are shown, and among them always the one that leads to a fault soonest.
//! The middle of a long way is left out, and no cause is shown twice.

use super::findings::{Detail, Finding, Leads};
use super::inquiry::Inquirer;
use super::leads::{Cause, Subject, UNDERSCORE};
use super::ways::{Way, Ways};
use crate::engine::solve::Witness;
use crate::graph::NodeId;
use crate::schema::outline::Severity;
use crate::schema::{Instance, Language};
use crate::support::error::Result;
use foldhash::HashSet;

/// How many steps of a way are shown before its end.
const MAX_DEPTH: usize = 5;
/// How many results of one cause, and how many causes of one result, are shown.
const MAX_BREADTH: usize = 4;
/// After this many lines under one result, only the ends of the ways are shown.
const MAX_LINES: usize = 24;

pub(super) struct Trail<'t, 'a, 'w> {
    pub(super) instance: &'a Instance<'a>,
    pub(super) inquirer: &'t mut Inquirer<'a>,
    pub(super) witness: &'t mut Witness<'w>,
    pub(super) ways: &'t mut Ways,
    /// The causes whose results are shown under this node.
    pub(super) shown: HashSet<Cause>,
    /// Each with its depth.
    pub(super) lines: Vec<(usize, String)>,
}

/// A result in words.
pub(super) struct Line<'d, 'a> {
    text: String,
    focus: NodeId,
    leads: Option<&'d Leads<'a>>,
}

impl Line<'_, '_> {
    fn causes(&self) -> &[Cause] {
        self.leads.map_or(&[], |leads| &leads.causes)
    }
}

/// Where the results of a cause are put.
#[derive(Clone, Copy)]
struct Place<'p> {
    depth: usize,
    /// The node that the line above speaks of.
    context: NodeId,
    /// Tells the cause from others at its node.
    label: &'p str,
}

impl<'a> Trail<'_, 'a, '_> {
    /// The results at a node, findings first. The `context` node goes without saying.
    pub(super) fn lines_of<'d>(
        &self,
        detail: &'d Detail<'a>,
        node: NodeId,
        context: NodeId,
    ) -> impl Iterator<Item = Line<'d, 'a>> + use<'d, 'a> {
        let (instance, at) = (self.instance, self.at(node, context));
        let findings = detail.findings.iter().map(move |it| (describe(instance, context, it), it.focus, &it.leads));
        let reasons = detail.reasons.iter().map(move |it| (format!("{at}{}", it.text), node, &it.leads));
        findings.chain(reasons).map(|(text, focus, leads)| Line { text, focus, leads: leads.as_deref() })
    }

    fn at(&self, node: NodeId, context: NodeId) -> String {
        let shown = || format!("at {}, ", self.instance.schema.prefixes.brief(self.instance.domain.text(node)));
        if node == context { String::new() } else { shown() }
    }

    /// Adds a result with all the details that it holds.
    pub(super) fn add_in_full(&mut self, line: Line<'_, 'a>, depth: usize, label: &str) {
        self.add_line(&line, depth, label);
        let Some(leads) = line.leads else { return };
        for (cause, detail) in &leads.details {
            let label = self.label(&leads.causes, *cause);
            self.lines_of(detail, cause.node, line.focus).for_each(|inner| self.add_in_full(inner, depth + 1, &label));
        }
        self.lines.extend(leads.is_cut().then(|| (depth + 1, "...".to_owned())));
    }

    /// Adds a result with the ways from it.
    pub(super) fn add(&mut self, line: &Line<'_, 'a>) -> Result<()> {
        self.add_line(line, 0, "");
        self.follow(line, 1, None)
    }

    fn add_line(&mut self, line: &Line<'_, '_>, depth: usize, label: &str) {
        self.lines.push((depth, format!("{label}{}", line.text)));
        let asides = line.leads.map_or(&[][..], |leads| &leads.asides);
        self.lines.extend(asides.iter().take(MAX_BREADTH).map(|aside| (depth + 1, aside.clone())));
    }

    fn add_count(&mut self, depth: usize, left_out: usize) {
        self.lines.extend((left_out > 0).then(|| (depth, format!("... and {left_out} more"))));
    }

    fn is_long(&self) -> bool {
        self.lines.len() > MAX_LINES
    }

    /// Shows the first causes of a result, and `next` if it is one of them.
    fn follow(&mut self, line: &Line<'_, 'a>, depth: usize, next: Option<Cause>) -> Result<()> {
        let mut left_out = 0;
        for (count, &cause) in line.causes().iter().enumerate() {
            if next == Some(cause) || count == 0 || count < MAX_BREADTH && !self.is_long() {
                self.enter(cause, Place { depth, context: line.focus, label: &self.label(line.causes(), cause) })?;
            } else {
                left_out += 1;
            }
        }
        self.add_count(depth, left_out);
        Ok(())
    }

    fn enter(&mut self, cause: Cause, place: Place<'_>) -> Result<()> {
        let way = self.ways.find(self.inquirer, self.witness, cause)?;
        let (is_shown, is_deep) = (self.shown.contains(&cause), place.depth > MAX_DEPTH || self.is_long());
        let remark = match way {
            Way::Cycle if is_shown || is_deep => "the failure goes round a cycle on which no triple is at fault",
            _ if is_shown => "the causes are listed already",
            Way::Far if is_deep => "the way goes on too far for this report; `shapesat explain` follows it",
            Way::Fault { steps: steps @ 1.., end, .. } if is_deep => {
                let plural = if steps == 1 { "" } else { "s" };
                self.lines.push((place.depth, format!("{}... {steps} more step{plural}, and then:", place.label)));
                return self.enter(end, Place { label: "", ..place });
            }
            Way::Fault { next, .. } => return self.show(cause, place, Some(next), is_deep),
            Way::Cycle | Way::Far => return self.show(cause, place, None, false),
        };
        self.lines.push((place.depth, format!("{}{}{remark}", place.label, self.at(cause.node, place.context))));
        Ok(())
    }

    fn show(&mut self, cause: Cause, place: Place<'_>, next: Option<Cause>, only_faults: bool) -> Result<()> {
        self.shown.insert(cause);
        let detail = self.inquirer.cause(self.witness, cause)?;
        let mut lines = Vec::from_iter(self.lines_of(&detail, cause.node, place.context));
        let leads_on = |line: &Line<'_, '_>| next.is_some_and(|next| line.causes().contains(&next));
        lines.sort_by_key(|line| (!line.causes().is_empty(), !leads_on(line)));
        let mut left_out = 0;
        for (count, line) in lines.iter().enumerate() {
            let is_new = |cause| !only_faults && !self.shown.contains(cause);
            let has_news = line.causes().is_empty() || line.causes().iter().any(is_new);
            if count == 0 || count < MAX_BREADTH && has_news && !self.is_long() {
                self.add_line(line, place.depth, place.label);
                self.follow(line, place.depth + 1, next)?;
            } else {
                left_out += 1;
            }
        }
        self.add_count(place.depth, left_out);
        Ok(())
    }

    /// The causes of one result at one node stand together. Where there are several, each is named or numbered.
    fn label(&self, causes: &[Cause], cause: Cause) -> String {
        let schema = self.instance.schema;
        let rivals = Vec::from_iter(causes.iter().filter(|other| other.node == cause.node));
        let mark = if schema.language == Language::Shex { "@" } else { "" };
        match cause.subject {
            _ if rivals.len() == 1 => String::new(),
            Subject::Name(name) => format!("{mark}{}: ", schema.prefixes.label(&schema[name].name)),
            Subject::Outline(outline) if schema.outlines[outline].source.is_named_node() => {
                format!("{}: ", schema.prefixes.brief(&schema.outlines[outline].source.to_string()))
            }
            _ => format!("({}) ", 1 + rivals.iter().take_while(|&&&other| other != cause).count()),
        }
    }
}

/// As in `warning: at :b, path :age, value -1: must be at least 0`. The `context` node goes without saying.
fn describe(instance: &Instance<'_>, context: NodeId, finding: &Finding<'_>) -> String {
    let (schema, prefixes) = (instance.schema, &instance.schema.prefixes);
    let focus = instance.domain.text(finding.focus);
    let path = match &finding.predicate {
        Some(predicate) => Some(prefixes.short(predicate)),
        None => finding.outline.path.map(|path| schema.path_text(path, prefixes)),
    };
    let value = finding.value.as_deref().filter(|&value| path.is_some() || value != focus);
    let place = [
        (finding.focus != context).then(|| format!("at {}", prefixes.brief(focus))),
        path.map(|path| format!("path {path}")),
        value.map(|value| format!("value {}", prefixes.brief(value))),
    ];
    let severity = match &finding.outline.severity {
        Severity::Violation => String::new(),
        Severity::Warning => "warning".to_owned(),
        Severity::Info => "info".to_owned(),
        Severity::Other(iri) => prefixes.iri(iri.as_str()),
    };
    let place = place.into_iter().flatten().collect::<Vec<_>>().join(", ");
    let hint = if finding.has_underscore && !finding.messages.is_empty() { UNDERSCORE } else { "" };
    let parts = [severity.as_str(), &place, &finding.message(), hint];
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(": ")
}
