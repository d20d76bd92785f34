//! The report as one JSON object, with a line for each failing pair.

use super::findings::{Detail, Finding};
use super::{Allowance, Report};
use crate::error::Result;
use crate::schema::outline::Constraint;
use crate::schema::{Instance, NameId, Pair, Prefixes};
use foldhash::HashMap;
use serde_json::json;
use std::io::Write;

pub(super) fn write(report: &mut Report<'_, '_>, out: &mut dyn Write) -> Result<()> {
    let (semantics, outcome) = (report.options.semantics, &report.outcome);
    write!(out, r#"{{"semantics":"{semantics}","verdict":"{}","method":"{}","#, outcome.verdict, report.method())?;
    write!(out, r#""consistent":{},"targets":{},"#, outcome.consistent, outcome.targets.len())?;
    if let Some(caveat) = report.caveat() {
        write!(out, r#""note":{},"#, json!(caveat))?;
    }
    out.write_all(br#""violations":["#)?;
    let mut writer = Entries::new(report.instance);
    let (mut entry, mut allowed, mut separator) = (Vec::new(), Vec::new(), "\n");
    for violation in 0..report.outcome.violations.len() {
        let (pair, detail) = report.examine(violation)?;
        if report.allows(&detail) {
            allowed.extend(if allowed.is_empty() { "\n" } else { ",\n" }.bytes());
            writer.push(pair, &detail, &mut allowed);
        } else {
            entry.clear();
            entry.extend(std::mem::replace(&mut separator, ",\n").bytes());
            writer.push(pair, &detail, &mut entry);
            out.write_all(&entry)?;
        }
    }
    if report.options.allowance != Allowance::Nothing {
        out.write_all(br#"],"allowed":["#)?;
        out.write_all(&allowed)?;
    }
    Ok(out.write_all(b"]}\n")?)
}

/// Renders once whatever many entries share.
struct Entries<'a> {
    instance: &'a Instance<'a>,
    /// By name, up to the node.
    openings: Vec<String>,
    /// By [`Finding::kind`], from after the value.
    endings: HashMap<*const Constraint, String>,
}

impl<'a> Entries<'a> {
    fn new(instance: &'a Instance<'a>) -> Self {
        let opening = |name: NameId| format!(r#"{{"shape":{},"node":"#, json!(instance.schema[name].name.to_string()));
        Self { instance, openings: instance.schema.names().map(opening).collect(), endings: HashMap::default() }
    }

    fn push(&mut self, pair: Pair, detail: &Detail<'_>, out: &mut Vec<u8>) {
        let instance = self.instance;
        out.extend(self.openings[pair.name.index()].as_bytes());
        push_string(instance.domain.text(pair.node), out);
        for (place, reason) in detail.reasons.iter().enumerate() {
            out.extend(if place == 0 { r#","reasons":["# } else { "," }.as_bytes());
            push_string(reason, out);
        }
        out.extend(if detail.reasons.is_empty() { "" } else { "]" }.as_bytes());
        for (place, finding) in detail.findings.iter().enumerate() {
            out.extend(if place == 0 { r#","results":[{"focus":"# } else { r#",{"focus":"# }.as_bytes());
            push_string(instance.domain.text(finding.focus), out);
            if let Some(value) = &finding.value {
                out.extend(br#","value":"#);
                push_string(value, out);
            }
            match finding.kind() {
                Some(kind) => {
                    out.extend(self.endings.entry(kind).or_insert_with(|| ending(instance, finding)).as_bytes())
                }
                None => out.extend(ending(instance, finding).as_bytes()),
            }
        }
        out.extend(if detail.findings.is_empty() { "}" } else { "]}" }.as_bytes());
    }
}

fn push_string(text: &str, out: &mut Vec<u8>) {
    if text.bytes().fold(true, |plain, byte| plain & (byte >= b' ') & (byte != b'"') & (byte != b'\\')) {
        out.push(b'"');
        out.extend(text.as_bytes());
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
        ("message", Some(finding.message().into())),
        ("messages", (tagged || finding.messages.len() > 1).then(|| messages.collect::<serde_json::Value>())),
    ];
    let present = fields.into_iter().filter_map(|(key, value)| Some(format!(r#","{key}":{}"#, value?)));
    present.chain(["}".to_owned()]).collect()
}
