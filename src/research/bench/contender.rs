//! What is run on an instance, and how its answer is read and checked.

use super::Job;
use super::record::{Answer, Record, Status, VERSION};
use super::workspace::{Workspace, shapesat};
use crate::engine::solve::Semantics;
use crate::research::reading::Reading;
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::process::{self, End, Finished, Template};
use crate::syntax::text::extension;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

/// What the command of an outside contender may ask for.
pub(crate) const PLACEHOLDERS: [&str; 9] =
    ["data", "schema", "shacl", "shex", "map", "semantics", "asp", "cnf", "qdimacs"];

pub(crate) enum Contender {
    /// This program's `validate`, with more flags.
    Own {
        name: String,
        flags: Vec<String>,
    },
    Outside {
        template: Template,
        reading: Reading,
    },
}

impl Contender {
    pub(crate) fn name(&self) -> &str {
        match self {
            Self::Own { name, .. } | Self::Outside { template: Template { name, .. }, .. } => name,
        }
    }

    pub(super) fn definition(&self) -> serde_json::Value {
        match self {
            Self::Own { flags, .. } => serde_json::json!({ "flags": flags }),
            Self::Outside { template, reading } => serde_json::json!([template.words, reading.definition()]),
        }
    }

    fn answer(&self, semantics: Semantics, finished: &Finished) -> Option<Answer> {
        match self {
            Self::Own { .. } => match finished.end {
                End::Exited(0) => Some(Answer::Conforms),
                End::Exited(1) => Some(Answer::Violates),
                End::Exited(4) => Some(Answer::Vacuous),
                _ => None,
            },
            Self::Outside { template, .. } if template.uses("qdimacs") => {
                satisfiable(finished).map(|is_true| if is_true { Answer::Violates } else { Answer::Conforms })
            }
            Self::Outside { template, .. } if template.uses("asp") || template.uses("cnf") => {
                Some(match (semantics.is_brave(), satisfiable(finished)?) {
                    (true, true) => Answer::Conforms,
                    (true, false) | (_, true) => Answer::Violates,
                    (_, false) => Answer::ConformsOrVacuous,
                })
            }
            Self::Outside { reading, .. } => reading.verdict(finished).and_then(Answer::of),
        }
    }
}

/// The answer of a SAT, QBF or ASP solver, by the status line or else the exit status that they share.
fn satisfiable(finished: &Finished) -> Option<bool> {
    let End::Exited(status) = finished.end else { return None };
    let by_line = finished.stdout.lines().find_map(|line| match line.trim().trim_start_matches("s ") {
        "SATISFIABLE" => Some(true),
        "UNSATISFIABLE" => Some(false),
        _ => None,
    });
    by_line.or(matches!(status, 10 | 20 | 30).then_some(status != 20))
}

impl Job<'_> {
    pub(super) fn run(&self, workspace: &mut Workspace, cancel: &Cancel) -> Result<Record> {
        let mut record = Record {
            version: VERSION,
            instance: self.entry.name.clone(),
            semantics: self.semantics.to_string(),
            contender: self.contender.name().to_owned(),
            status: Status::Skipped,
            answer: None,
            expected: self.entry.expected(self.semantics),
            seconds: 0.0,
            cpu_seconds: 0.0,
            megabytes: 0,
            time_limit: self.limits.time.as_secs_f64(),
            memory_limit: self.limits.megabytes,
            fingerprint: self.fingerprint(),
            message: String::new(),
        };
        let finished = match self.command(workspace, cancel)? {
            Ok(command) => process::run(command, self.limits, cancel)?,
            Err(message) => return Ok(Record { message, ..record }),
        };
        record.answer = self.contender.answer(self.semantics, &finished);
        record.status = match (finished.end, record.answer) {
            (End::Timeout, _) => Status::Timeout,
            (End::Memout, _) => Status::Memout,
            (_, None) => Status::Error,
            (_, Some(answer)) if record.expected.is_none_or(|expected| answer.agrees(expected)) => Status::Solved,
            (_, Some(_)) => Status::Wrong,
        };
        let message = if record.status == Status::Error { finished.complaint() } else { String::new() };
        let [seconds, cpu_seconds] = [finished.wall, finished.cpu].map(|time| time.as_micros() as f64 / 1e6);
        Ok(Record { seconds, cpu_seconds, megabytes: finished.megabytes, message, ..record })
    }

    /// The command, or why the contender cannot take this instance.
    fn command(&self, workspace: &mut Workspace, cancel: &Cancel) -> Result<Result<Command, String>> {
        match self.contender {
            Contender::Own { flags, .. } => {
                let mut command = shapesat()?;
                command
                    .arg("validate")
                    .args(workspace.flags())
                    .args(["--semantics", &self.semantics.to_string()])
                    .args(flags);
                Ok(Ok(command))
            }
            Contender::Outside { template, .. } => {
                let mut values: Vec<(&str, OsString)> = Vec::new();
                for placeholder in PLACEHOLDERS.into_iter().filter(|placeholder| template.uses(placeholder)) {
                    match self.value(placeholder, workspace, cancel)? {
                        Ok(value) => values.push((placeholder, value.into())),
                        Err(reason) => return Ok(Err(reason)),
                    }
                }
                Ok(Ok(template.command(&values)))
            }
        }
    }

    fn value(&self, placeholder: &str, workspace: &mut Workspace, cancel: &Cancel) -> Result<Result<PathBuf, String>> {
        let schema = workspace.schema.clone();
        let language = match extension(&schema).as_deref() {
            Some("ssl") => "ssl",
            Some("shex" | "shexc" | "shexj" | "json") => "shex",
            _ => "shacl",
        };
        let value = match placeholder {
            "asp" => return workspace.convert("export", self.semantics, cancel),
            "cnf" => return workspace.convert("encode", self.semantics, cancel),
            "qdimacs" => Some(schema.with_file_name("formula.qdimacs"))
                .filter(|path| self.semantics == Semantics::Brave && path.is_file()),
            "semantics" => Some(self.semantics.to_string().into()),
            "data" => workspace.data.clone().or(Some(schema).filter(|_| language == "shacl")),
            "map" => workspace.map.clone(),
            _ => Some(schema).filter(|_| placeholder == "schema" || placeholder == language),
        };
        Ok(value.ok_or_else(|| format!("the instance has no {{{placeholder}}}")))
    }
}
