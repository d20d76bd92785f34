//! One run of a command: its common flags, its statistics, what it says on standard error, and how it ends.

use super::flags::Common;
use super::watchdog::{Unknown, Watchdog};
use super::{Status, progress};
use crate::engine::solve::{Settings, Stats};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result, Warning};
use clap::builder::styling::AnsiColor;
use std::fmt::Display;
use std::io::Write;
use std::sync::Arc;
use std::time::Instant;

pub(super) struct Session {
    pub(super) common: Common,
    /// Fires at the time limit and on Ctrl-C.
    pub(super) cancel: Cancel,
    /// Printed at the end under `--stats`.
    pub(super) stats: Stats,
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
        Self { common, cancel, stats: Stats::default(), start: Instant::now(), watchdog }
    }

    /// The settings that the common flags give.
    pub(super) fn settings(&self) -> Settings {
        let default = Settings::default();
        let threads = self.common.threads.map_or(default.threads, usize::from);
        Settings { threads, seed: self.common.seed.unwrap_or(default.seed), cancel: self.cancel.clone(), ..default }
    }

    pub(super) fn time_left(&self) -> Option<std::time::Duration> {
        self.common.timeout.map(|timeout| timeout.saturating_sub(self.start.elapsed()))
    }

    /// Prints warnings or, under `--strict`, fails with the first.
    pub(super) fn warn(&self, warnings: &[Warning]) -> Result<()> {
        if let Some(first) = warnings.iter().find(|warning| self.common.strict && !warning.is_note()) {
            return Err(first.clone().into());
        }
        for warning in warnings {
            let (label, colour) =
                if warning.is_note() { ("note", AnsiColor::Cyan) } else { ("warning", AnsiColor::Yellow) };
            let style = colour.on_default().bold();
            say(format_args!("{style}{label}:{style:#} {warning}"));
        }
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
        for (phase, time) in self.stats.phases.iter().copied().chain([("total", self.start.elapsed())]) {
            say(format_args!("time {phase:<24} {:>10.3} s", time.as_secs_f64()));
        }
        for (name, size) in &self.stats.sizes {
            say(format_args!("size {name:<24} {size:>10}"));
        }
    }
}

/// Writes a line to standard error, in colour only where that is wanted. A failure has nowhere to be told.
pub(super) fn say(line: impl Display) {
    progress::aside(|| drop(anstream::stderr().write_all(format!("{line}\n").as_bytes())));
}

pub(super) fn say_error(error: &Error) {
    let style = AnsiColor::Red.on_default().bold();
    say(format_args!("{style}error:{style:#} {error}"));
}
