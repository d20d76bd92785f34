//! What every question shares: its settings, its time limit and its statistics.

use super::loaded::{Graph, Schema};
use super::options::Options;
use crate::engine::solve::{Semantics, Settings, Stats};
use crate::schema::Instance;
use crate::support::error::{Error, ErrorKind, Result};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

/// Of the time limit, this share, but at least the margin, is kept for writing an answer that can be cut short.
const RESERVE: f64 = 0.1;
const MARGIN: Duration = Duration::from_millis(150);

pub(super) struct Job {
    pub(super) semantics: Semantics,
    pub(super) settings: Settings,
    pub(super) stats: Stats,
}

impl Schema {
    /// Runs one question on a graph.
    pub(super) fn run<'a, T>(
        &'a self,
        graph: &'a Graph,
        options: &Options,
        work: impl FnOnce(Instance<'a>, &mut Job) -> Result<T>,
    ) -> Result<T> {
        self.require_entailment(graph)?;
        self.run_job(options, |job| work(Instance::new(&self.0, &graph.0, &job.settings.cancel)?, job))
    }

    pub(super) fn run_job<T>(&self, options: &Options, work: impl FnOnce(&mut Job) -> Result<T>) -> Result<T> {
        options.cancel.check()?;
        let (semantics, settings) = (self.semantics(options), options.settings()?);
        let mut job = Job { semantics, settings, stats: Stats::default() };
        let _alarm = options.time_limit.map(|limit| job.set_alarm(limit)).transpose()?;
        options.monitor.begin_job();
        let result = work(&mut job);
        options.monitor.end_job(&job.stats);
        let is_late = job.settings.cancel.is_cancelled() && !options.cancel.is_cancelled();
        result.map_err(|error| match options.time_limit {
            Some(limit) if is_late && error.kind() == ErrorKind::Cancelled => time_limit_reached(limit),
            _ => error,
        })
    }

    /// The semantics that these options mean for this schema.
    pub fn semantics(&self, options: &Options) -> Semantics {
        options.semantics.unwrap_or_else(|| Semantics::default_for(&self.0))
    }
}

pub(crate) fn time_limit_reached(limit: Duration) -> Error {
    Error::limit(format!("the time limit of {} s was reached", limit.as_secs_f64()))
}

impl Job {
    /// The alarm is called off when the result is dropped.
    fn set_alarm(&self, limit: Duration) -> Result<Sender<()>> {
        let (running, ended) = mpsc::channel();
        let reserve = limit.mul_f64(RESERVE).max(MARGIN).min(limit);
        let alarms = [(limit - reserve, self.settings.hurry.clone()), (reserve, self.settings.cancel.clone())];
        std::thread::Builder::new().spawn(move || {
            let due = alarms.iter().take_while(|(wait, _)| ended.recv_timeout(*wait) == Err(RecvTimeoutError::Timeout));
            due.for_each(|(_, alarm)| alarm.cancel());
        })?;
        Ok(running)
    }
}
