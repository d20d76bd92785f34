//! How a validator's verdict is read from its run. A run that failed has no verdict.

use crate::engine::solve::Verdict;
use crate::support::process::{End, Finished};
use regex::Regex;

/// Python and Java exit with status 1 on an uncaught exception, as a validator does on a violation.
const CRASH_SIGNS: [&str; 2] = ["Traceback (most recent call last)", "Exception in thread \""];

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Reading an outside validator's verdict")]
pub(crate) struct Reading {
    /// Output that matches this regular expression means "conforms"
    #[arg(long, value_name = "REGEX", value_parser = pattern)]
    conforms_pattern: Option<Regex>,
    /// Output that matches this regular expression means "violates"; it is tried first
    #[arg(long, value_name = "REGEX", value_parser = pattern)]
    violates_pattern: Option<Regex>,
    /// Without patterns, this exit status means "conforms"
    #[arg(long, default_value = "0", value_name = "STATUS")]
    conforms_status: i32,
    /// Without patterns, these exit statuses mean "violates"
    #[arg(long, default_value = "1", value_name = "STATUS,...", value_delimiter = ',')]
    violates_status: Vec<i32>,
}

/// `^` and `$` match at the ends of each line.
fn pattern(text: &str) -> Result<Regex, regex::Error> {
    regex::RegexBuilder::new(text).multi_line(true).crlf(true).build()
}

impl Reading {
    pub(crate) fn verdict(&self, finished: &Finished) -> Option<Verdict> {
        let End::Exited(status) = finished.end else { return None };
        let found = |pattern: &Option<Regex>| {
            pattern.as_ref().map(|pattern| pattern.is_match(&finished.stdout) || pattern.is_match(&finished.stderr))
        };
        let by_status = match status {
            _ if CRASH_SIGNS.iter().any(|sign| finished.stderr.contains(sign)) => None,
            _ if status == self.conforms_status => Some(Verdict::Conforms),
            _ => self.violates_status.contains(&status).then_some(Verdict::Violates),
        };
        match (found(&self.conforms_pattern), found(&self.violates_pattern)) {
            (_, Some(true)) => Some(Verdict::Violates),
            (Some(true), _) => Some(Verdict::Conforms),
            (Some(false), Some(false)) => None,
            // The one pattern given is missing, which means the other verdict if the run went well.
            (Some(false), None) => by_status.map(|_| Verdict::Violates),
            (None, Some(false)) => by_status.filter(|&verdict| verdict == Verdict::Conforms),
            (None, None) => by_status,
        }
    }

    /// Equal exactly for readings that were given the same flags.
    pub(crate) fn definition(&self) -> serde_json::Value {
        let patterns =
            [&self.conforms_pattern, &self.violates_pattern].map(|pattern| pattern.as_ref().map(Regex::as_str));
        serde_json::json!([patterns, self.conforms_status, self.violates_status])
    }
}
