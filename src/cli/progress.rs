//! One line on a terminal that says what is taking so long. It appears after a second, and is gone
//! before any result is printed.

use indicatif::{HumanBytes, ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::io::IsTerminal;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::thread;
use std::time::Duration;

const DELAY: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(100);

static LINE: OnceLock<ProgressBar> = OnceLock::new();

/// Follows the reading of files of `total` bytes (0 if not known), and then the work on them.
/// Returns the counter of bytes read; the reading is over when all its handles are dropped.
pub(super) fn start(total: u64) -> Arc<AtomicU64> {
    let counter = Arc::new(AtomicU64::new(0));
    let style = ProgressStyle::with_template("{spinner} {msg} ({elapsed})");
    if let (true, Ok(style)) = (std::io::stderr().is_terminal(), style)
        && LINE.set(ProgressBar::hidden().with_style(style)).is_ok()
        && let Some(line) = LINE.get()
    {
        let counter = Arc::downgrade(&counter);
        thread::spawn(move || {
            thread::sleep(DELAY);
            line.set_draw_target(ProgressDrawTarget::stderr());
            while !line.is_finished() {
                line.set_message(match counter.upgrade().map(|bytes| bytes.load(Ordering::Relaxed)) {
                    Some(read) if read <= total => format!("reading: {} of {}", HumanBytes(read), HumanBytes(total)),
                    Some(read) => format!("reading: {}", HumanBytes(read)),
                    None => "solving".to_owned(),
                });
                line.tick();
                thread::sleep(TICK);
            }
        });
    }
    counter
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
