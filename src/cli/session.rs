//! One run of a command: its common flags, its warnings and statistics, and how it ends.

use super::console::{say, say_error, say_warning};
use super::flags::Common;
use super::progress;
use super::status::Status;
use super::watchdog::{Unknown, Watchdog};
use crate::{Cancel, Error, ErrorKind, Monitor, Options, Result, Warning};
use std::sync::Arc;
use std::time::{Duration, Instant};

pub(super) struct Session {
    pub(super) common: Common,
    /// Fires at the time limit and on Ctrl-C.
    pub(super) cancel: Cancel,
    /// Its statistics are printed at the end under `--stats`.
    pub(super) monitor: Monitor,
    start: Instant,
    watchdog: Arc<Watchdog>,
}

impl Session {
    pub(super) fn start(common: Common) -> Self {
        let cancel = Cancel::new();
        if let Some(threads) = common.threads {
            // This fails only if threads cannot be started, which the first parallel work then reports.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.get().min(256)).build_global();
        }
        let watchdog = Watchdog::start(common.timeout, cancel.clone());
        Self { common, cancel, monitor: Monitor::new(), start: Instant::now(), watchdog }
    }

    /// The options that the common flags give.
    pub(super) fn options(&self) -> Options {
        Options {
            threads: self.common.threads.map(usize::from),
            seed: self.common.seed.unwrap_or_default(),
            cancel: self.cancel.clone(),
            monitor: self.monitor.clone(),
            ..Options::default()
        }
    }

    /// The watchdog ends any run in time. Only a question that can be cut short needs this as its limit.
    pub(super) fn time_left(&self) -> Option<Duration> {
        self.common.timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()))
    }

    /// Prints warnings or, under `--strict`, fails with the first.
    pub(super) fn warn(&self, warnings: &[Warning]) -> Result<()> {
        let fatal = warnings.iter().filter(|warning| self.common.strict && !warning.is_note());
        Error::all(fatal.cloned().map(Error::from)).map_or(Ok(()), Err)?;
        warnings.iter().for_each(say_warning);
        Ok(())
    }

    /// Sets what is written in place of the answer if a limit is reached from now on.
    pub(super) fn if_unknown(&self, unknown: Unknown) {
        *self.watchdog.unknown() = Some(unknown);
    }

    /// Says how the command ended, and returns the exit status.
    pub(super) fn end(self, result: Result<Status>) -> u8 {
        progress::finish();
        if self.common.stats {
            self.print_stats();
        }
        let error = match result {
            Ok(status) => return self.exit_with(status),
            Err(error) => error,
        };
        match error.kind() {
            ErrorKind::BrokenPipe => self.exit_with(Status::Success),
            ErrorKind::Limit if self.time_left() == Some(Duration::ZERO) => self.watchdog.give_up(None),
            ErrorKind::Limit => self.watchdog.give_up(Some(error.to_string())),
            ErrorKind::Cancelled => self.watchdog.give_up(None),
            // Ctrl-C reaches a child process too, whose failure is then no news.
            _ if self.watchdog.signal().is_some() => self.watchdog.give_up(None),
            _ => {
                say_error(&error);
                self.exit_with(Status::Error)
            }
        }
    }

    fn exit_with(&self, status: Status) -> u8 {
        // The answer stands, so the watchdog is locked out for good.
        std::mem::forget(self.watchdog.unknown());
        status as u8
    }

    fn print_stats(&self) {
        let statistics = self.monitor.statistics();
        for (phase, time) in statistics.phases.into_iter().chain([("total", self.start.elapsed())]) {
            say(format_args!("time {phase:<24} {:>10.3} s", time.as_secs_f64()));
        }
        for (name, size) in statistics.sizes {
            say(format_args!("size {name:<24} {size:>10}"));
        }
    }
}
