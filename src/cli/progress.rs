//! One line on a terminal that says what is taking so long. It appears after a second, and is gone
//! before any result is printed.

use crate::{Monitor, Progress};
use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::sync::OnceLock;
use std::thread;
use std::time::Duration;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

static LINE: OnceLock<ProgressBar> = OnceLock::new();

/// Follows the reading of files, and then the work on them.
pub(super) fn start(monitor: Monitor) {
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
    if let (true, Ok(style)) = (std::io::stderr().is_terminal(), style)
        && LINE.set(ProgressBar::hidden().with_style(style)).is_ok()
        && let Some(line) = LINE.get()
    {
        thread::spawn(move || {
            thread::sleep(DELAY);
            line.set_draw_target(ProgressDrawTarget::stderr());
            while !line.is_finished() {
                line.set_message(match monitor.progress() {
                    Progress::Reading { done, total: Some(total) } => {
                        format!("reading: {} of {}", HumanBytes(done), HumanBytes(total))
                    }
                    Progress::Reading { done, total: None } => format!("reading: {}", HumanBytes(done)),
                    Progress::Solving | Progress::Idle => "solving".to_owned(),
                });
                line.tick();
                thread::sleep(TICK);
            }
        });
    }
}

/// Takes the line away while something else is written to the terminal.
pub(super) fn aside(write: impl FnOnce()) {
    match LINE.get() {
        Some(line) => line.suspend(write),
        None => write(),
    }
}

pub(super) fn finish() {
    if let Some(line) = LINE.get().filter(|line| !line.is_finished()) {
        line.finish_and_clear();
    }
}
