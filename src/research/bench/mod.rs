//! Runs the instances of a manifest under several contenders, each run a process of its own.
//!
//! A run is identified by instance, semantics and contender. Its record is stored as soon as it
//! ends, and a run that has a record is not repeated.

mod contender;
mod manifest;
mod plot;
mod record;
mod summary;
mod workspace;

pub(crate) use contender::{Contender, PLACEHOLDERS};
pub(crate) use manifest::{Entry, Manifest};
pub(crate) use plot::cactus;
pub(crate) use record::{Encoding, Log, Record, merge};
pub(crate) use summary::Summary;
pub(crate) use workspace::PROGRAM;

use crate::check::hex;
use crate::engine::solve::Semantics;
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::support::process::Limits;
use sha2::{Digest, Sha256};
use std::path::Path;
use workspace::Workspace;

pub(crate) struct Plan<'a> {
    pub(crate) entries: Vec<&'a Entry>,
    /// Each entry runs under those of these that it lists.
    pub(crate) semantics: &'a [Semantics],
    pub(crate) contenders: &'a [Contender],
    pub(crate) limits: Limits,
    /// The folder that the manifest's paths start from.
    pub(crate) root: &'a Path,
    /// Where made instances stay. Otherwise each is removed after its last run.
    pub(crate) keep: Option<&'a Path>,
}

#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    entry: &'a Entry,
    semantics: Semantics,
    contender: &'a Contender,
    limits: Limits,
}

/// Told of each step, with a description.
pub(crate) trait Progress {
    fn working_on(&mut self, what: String);
    fn finished(&mut self, record: &Record, resumed: bool);
}

impl Job<'_> {
    /// Changes with anything that the manifest or the flags say of the run.
    fn fingerprint(&self) -> String {
        let limits = (self.limits.time.as_secs_f64(), self.limits.megabytes);
        let definition =
            serde_json::json!([self.entry.definition(self.semantics), self.contender.definition(), limits]);
        hex(&Sha256::digest(definition.to_string())[..6])
    }

    fn earlier(&self, log: &Log) -> Result<Option<Record>> {
        match log.find(&self.entry.name, self.semantics, self.contender.name()) {
            Some(record) if record.fingerprint != self.fingerprint() => Err(Error::refused(format!(
                "the results have {} on {} with other limits, flags or inputs",
                record.contender, record.instance
            ))
            .help("resume with the same flags, or write to another file")),
            found => Ok(found.cloned()),
        }
    }
}

impl Plan<'_> {
    pub(crate) fn jobs(&self) -> Vec<Job<'_>> {
        let mut jobs = Vec::new();
        for &entry in &self.entries {
            for &semantics in self.semantics.iter().filter(|&&semantics| entry.lists(semantics)) {
                jobs.extend(self.contenders.iter().map(|contender| Job {
                    entry,
                    semantics,
                    contender,
                    limits: self.limits,
                }));
            }
        }
        jobs
    }

    /// The record of every job, whether from the log or from a run made now.
    pub(crate) fn run(&self, log: &mut Log, progress: &mut dyn Progress, cancel: &Cancel) -> Result<Vec<Record>> {
        let jobs = self.jobs();
        let earlier = jobs.iter().map(|job| job.earlier(log)).collect::<Result<Vec<_>>>()?;
        let (mut records, mut current) = (Vec::new(), None::<(&str, Workspace)>);
        for (job, earlier) in jobs.iter().zip(earlier) {
            if let Some(record) = earlier {
                progress.finished(&record, true);
                records.push(record);
                continue;
            }
            let name = job.entry.name.as_str();
            let workspace = match current.take().filter(|(made, _)| *made == name) {
                Some((_, workspace)) => workspace,
                None => {
                    progress.working_on(format!("preparing {name}"));
                    Workspace::prepare(job.entry, self.root, self.keep, cancel)?
                }
            };
            progress.working_on(format!("{name} {} {}", job.semantics, job.contender.name()));
            let record = job.run(&mut current.insert((name, workspace)).1, cancel)?;
            log.append(&record)?;
            progress.finished(&record, false);
            records.push(record);
        }
        Ok(records)
    }
}
