//! The report as a result shape map: `node@shape` where a target holds, and `node@!shape` where it fails.

use super::Report;
use crate::support::error::Result;
use std::io::Write;

pub(super) fn write(report: &Report<'_, '_>, out: &mut dyn Write) -> Result<()> {
    let Report { instance, outcome, .. } = report;
    // With no correct assignment a target neither holds nor fails, so none is listed.
    if let Some(caveat) = report.caveat() {
        return Ok(writeln!(out, "# {}: {caveat}", outcome.verdict)?);
    }
    report.fewest().into_iter().try_for_each(|line| writeln!(out, "# {}: {line}", outcome.verdict))?;
    let names: Vec<String> = instance.schema.names().map(|name| instance.schema[name].name.to_string()).collect();
    let mut targets = outcome.targets.clone();
    instance.sort(&mut targets);
    let mut violations = outcome.violations.iter().peekable();
    for (place, pair) in targets.iter().enumerate() {
        // Where a map asked for `@!S`, the result still says whether the node has `S`.
        let denied = instance.schema.denials.get(&pair.name);
        let status = if violations.next_if_eq(&pair).is_some() == denied.is_none() { "!" } else { "" };
        let name = &names[denied.unwrap_or(&pair.name).index()];
        let separator = if place + 1 < targets.len() { "," } else { "" };
        let truth = if outcome.is_undefined(*pair) { " # undefined" } else { "" };
        writeln!(out, "{}@{status}{name}{separator}{truth}", instance.domain.text(pair.node))?;
    }
    Ok(())
}
