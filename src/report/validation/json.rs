//! The report as one JSON object, with a line for each failing pair.

use super::findings::{Detail, Finding, Leads};
use super::inquiry::Reach;
use super::leads::Subject;
use super::{Allowance, Report};
use crate::schema::{Instance, NameId, Pair, Prefixes};
use crate::support::error::Result;
use crate::support::pipeline;
use foldhash::{HashMap, HashSet};
use serde_json::json;
use std::io::Write;
use std::ops::ControlFlow;

/// How many violations one thread renders at a time.
const BATCH: usize = 256;
const OMITTED: &[u8] = br#","details_omitted":true"#;

pub(super) fn write(report: &mut Report<'_, '_>, out: &mut dyn Write) -> Result<()> {
    let (semantics, outcome) = (report.options.semantics, &report.outcome);
    write!(out, r#"{{"semantics":"{semantics}","verdict":"{}","method":"{}","#, outcome.verdict, report.method())?;
    write!(out, r#""consistent":{},"targets":{},"#, outcome.consistent, outcome.targets.len())?;
    let is_unfinished = outcome.fewest.as_ref().is_some_and(|bounds| bounds.start() < bounds.end());
    if let Some(note) = if is_unfinished { report.fewest() } else { report.caveat().map(str::to_owned) } {
        write!(out, r#""note":{},"#, json!(note))?;
    }
    if let Some((least, most)) = outcome.fewest.clone().map(|bounds| bounds.into_inner()) {
        write!(out, r#""fewest":{{"optimal":{},"lower_bound":{least},"upper_bound":{most}}},"#, least == most)?;
    }
    out.write_all(br#""violations":["#)?;
    let mut allowed = Vec::new();
    let mut is_first = true;
    each_batch(report, &mut |batch| {
        allowed.extend(&batch.allowed);
        let comma = usize::from(is_first).min(batch.counted.len());
        is_first &= batch.counted.is_empty();
        Ok(out.write_all(&batch.counted[comma..])?)
    })?;
    if report.options.allowance != Allowance::Nothing {
        out.write_all(br#"],"allowed":["#)?;
        out.write_all(allowed.get(1..).unwrap_or_default())?;
    }
    Ok(out.write_all(b"]}\n")?)
}

/// The entries of consecutive violations, each after a comma.
#[derive(Default)]
struct Batch {
    counted: Vec<u8>,
    allowed: Vec<u8>,
}

impl Batch {
    fn clear(&mut self) {
        self.counted.clear();
        self.allowed.clear();
    }

    fn next_entry(&mut self, is_allowed: bool) -> &mut Vec<u8> {
        let list = if is_allowed { &mut self.allowed } else { &mut self.counted };
        list.extend(b",\n");
        list
    }
}

/// Renders the violations in order: on several threads if there are many and each can be examined alone.
fn each_batch(report: &mut Report<'_, '_>, emit: &mut dyn FnMut(&Batch) -> Result<()>) -> Result<()> {
    let (instance, options, violations) = (report.instance, report.options, report.outcome.violations.len());
    let independent =
        report.outcome.has_one_witness() && !instance.schema.outlines.all.iter().any(|outline| outline.nests_itself);
    if violations <= 4 * BATCH || !independent {
        let (mut entries, mut batch) = (Entries::new(instance), Batch::default());
        return (0..violations).try_for_each(|violation| {
            let (pair, detail) = report.examine(violation)?;
            batch.clear();
            entries.push(
                pair,
                truth(report.outcome.undefined.as_ref(), pair),
                &detail,
                batch.next_entry(report.allows(&detail)),
            );
            emit(&batch)
        });
    }
    let witness = report.outcome.witness(None)?;
    let forks = Vec::from_iter((0..rayon::current_num_threads()).map(|_| witness.fork()));
    let (verdict, undefined) = (report.outcome.verdict, report.outcome.undefined.as_ref());
    let workers = forks.into_iter().map(|mut witness| {
        let (mut inquirer, mut entries, mut size) =
            (options.inquirer(instance, Reach::Results), Entries::new(instance), 0);
        move |pairs: &[Pair]| {
            let mut batch = Batch { counted: Vec::with_capacity(size + size / 8), allowed: Vec::new() };
            for &pair in pairs {
                let detail = inquirer.target(&mut witness, pair)?;
                entries.push(pair, truth(undefined, pair), &detail, batch.next_entry(options.allows(verdict, &detail)));
            }
            size = batch.counted.len();
            Result::<Batch>::Ok(batch)
        }
    });
    let mut result = Ok(());
    pipeline::in_order(report.outcome.violations.chunks(BATCH), workers, |batch| {
        if result.is_ok() {
            result = batch.and_then(|batch| emit(&batch));
        }
        if result.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    result
}

/// The field that tells false from undefined, under the semantics that has both.
fn truth(undefined: Option<&HashSet<Pair>>, pair: Pair) -> &'static str {
    undefined.map_or("", |pairs| if pairs.contains(&pair) { r#","truth":"undefined""# } else { r#","truth":"false""# })
}

/// Renders once whatever many entries share.
struct Entries<'a> {
    instance: &'a Instance<'a>,
    /// By name, up to the node.
    openings: Vec<String>,
    /// By [`Finding::kind`], from after the value.
    endings: HashMap<usize, String>,
}

impl<'a> Entries<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let opening = |name: NameId| format!(r#"{{"shape":{},"node":"#, json!(instance.schema[name].name.to_string()));
        Self { instance, openings: instance.schema.names().map(opening).collect(), endings: HashMap::default() }
    }

    fn push(&mut self, pair: Pair, truth: &str, detail: &Detail<'_>, out: &mut Vec<u8>) {
        let instance = self.instance;
        out.extend(self.openings[pair.name.index()].as_bytes());
        push_string(instance.domain.text(pair.node), out);
        out.extend(truth.as_bytes());
        self.push_reasons(detail, out);
        self.push_findings(r#","results":["#, detail.findings.iter(), out);
        out.push(b'}');
    }

    /// The details of reasons are entries like that of a failing pair.
    fn push_reasons(&mut self, detail: &Detail<'_>, out: &mut Vec<u8>) {
        push_list(r#","reasons":["#, detail.reasons.iter(), out, |reason, out| push_string(&reason.text, out));
        let leads = || detail.reasons.iter().filter_map(|reason| reason.leads.as_deref());
        push_list(r#","details":["#, leads().flat_map(|leads| &leads.details), out, |(cause, detail), out| {
            out.extend(match cause.subject {
                Subject::Name(name) => self.openings[name.index()].as_bytes(),
                Subject::Outline(_) | Subject::Inline(_) => br#"{"node":"#,
            });
            push_string(self.instance.domain.text(cause.node), out);
            self.push_reasons(detail, out);
            self.push_findings(r#","results":["#, detail.findings.iter(), out);
            out.push(b'}');
        });
        out.extend(if leads().any(Leads::is_cut) { OMITTED } else { &[] });
    }

    fn push_findings<'f>(&mut self, opening: &str, findings: impl Iterator<Item = &'f Finding<'f>>, out: &mut Vec<u8>) {
        push_list(opening, findings, out, |finding, out| self.push_finding(finding, out));
    }

    fn push_finding(&mut self, finding: &Finding<'_>, out: &mut Vec<u8>) {
        let instance = self.instance;
        out.extend(br#"{"focus":"#);
        push_string(instance.domain.text(finding.focus), out);
        if let Some(value) = &finding.value {
            out.extend(br#","value":"#);
            push_string(value, out);
        }
        match finding.kind() {
            Some(kind) => out.extend(self.endings.entry(kind).or_insert_with(|| ending(instance, finding)).as_bytes()),
            None => out.extend(ending(instance, finding).as_bytes()),
        }
        if let Some(leads) = &finding.leads {
            self.push_findings(r#","details":["#, leads.findings(), out);
            out.extend(if leads.is_incomplete() { OMITTED } else { &[] });
        }
        out.push(b'}');
    }
}

/// A field with a list, unless that is empty.
fn push_list<T>(
    opening: &str,
    items: impl Iterator<Item = T>,
    out: &mut Vec<u8>,
    mut push: impl FnMut(T, &mut Vec<u8>),
) {
    let start = out.len();
    for item in items {
        out.extend(if out.len() == start { opening } else { "," }.as_bytes());
        push(item, out);
    }
    out.extend((out.len() > start).then_some(b']'));
}

#[inline]
fn push_string(text: &str, out: &mut Vec<u8>) {
    let is_plain = |bytes: &[u8]| {
        bytes.iter().fold(true, |plain, &byte| plain & (byte >= b' ') & (byte != b'"') & (byte != b'\\'))
    };
    // Whole chunks, the last of them overlapping, become vector instructions with no loop over a remainder.
    let bytes = text.as_bytes();
    let chunks_are_plain = |last: &[u8; 16]| bytes.as_chunks::<16>().0.iter().all(|it| is_plain(it)) && is_plain(last);
    if bytes.last_chunk().map_or_else(|| is_plain(bytes), chunks_are_plain) {
        out.push(b'"');
        out.extend(bytes);
        out.push(b'"');
    } else {
        out.extend(json!(text).to_string().as_bytes());
    }
}

fn ending(instance: &Instance<'_>, finding: &Finding<'_>) -> String {
    let path = match &finding.predicate {
        Some(predicate) => Some(format!("<{predicate}>")),
        None => finding.outline.path.map(|path| instance.schema.path_text(path, &Prefixes::default())),
    };
    let tagged = finding.messages.iter().any(|message| message.language().is_some());
    let messages =
        finding.messages.iter().map(|message| json!({"text": message.value(), "language": message.language()}));
    let fields = [
        ("path", path.map(Into::into)),
        ("severity", Some(format!("<{}>", finding.outline.severity.iri()).into())),
        ("component", Some(finding.constraint.component.to_string().into())),
        ("source_shape", Some(finding.outline.source.to_string().into())),
        ("source_constraint", finding.source_constraint().map(|source| source.to_string().into())),
        ("message", Some(finding.message().as_ref().into())),
        ("messages", (tagged || finding.messages.len() > 1).then(|| messages.collect::<serde_json::Value>())),
    ];
    let present = fields.into_iter().filter_map(|(key, value)| Some(format!(r#","{key}":{}"#, value?)));
    present.collect()
}
