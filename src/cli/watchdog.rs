//! Ends a run at its time limit, on a signal, or out of memory. The work is first asked to stop, so that
//! it can end its child processes; if it does not within a moment, the process exits from under it.

use super::console::{say, say_error};
use super::status::Status;
use super::{memory, output, progress};
use crate::Cancel;
use crate::api::time_limit_reached;
use crate::support::draft;
use signal_hook::consts::{SIGINT, SIGTERM};
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

const TICK: Duration = Duration::from_millis(20);
const GRACE: Duration = Duration::from_millis(400);

/// What a command writes in place of its answer when a limit is reached.
pub(super) struct Unknown {
    pub(super) path: Option<PathBuf>,
    /// From the reason to the text.
    pub(super) render: Box<dyn Fn(&str) -> String + Send>,
}

pub(super) struct Watchdog {
    timeout: Option<Duration>,
    signal: Arc<AtomicUsize>,
    /// Whoever ends the run holds this lock, so that it ends once.
    unknown: Mutex<Option<Unknown>>,
}

impl Watchdog {
    pub(super) fn start(timeout: Option<Duration>, cancel: Cancel) -> Arc<Self> {
        let watchdog = Arc::new(Self { timeout, signal: Arc::default(), unknown: Mutex::default() });
        memory::prepare();
        for signal in [SIGINT, SIGTERM].into_iter().chain(hang_up()) {
            // Without a handler the signal still ends the process.
            let _ = signal_hook::flag::register_usize(signal, Arc::clone(&watchdog.signal), signal as usize);
        }
        // A file that outgrows the process's limit is then a failed write, like one on a full disk.
        #[cfg(unix)]
        let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
        let (watcher, start) = (Arc::clone(&watchdog), Instant::now());
        thread::spawn(move || {
            let in_time = || timeout.is_none_or(|timeout| start.elapsed() < timeout);
            while in_time() && watcher.signal().is_none() && !memory::is_exhausted() {
                thread::sleep(TICK);
            }
            cancel.cancel();
            thread::sleep(GRACE);
            watcher.give_up(None)
        });
        watchdog
    }

    pub(super) fn signal(&self) -> Option<u8> {
        Some(self.signal.load(Ordering::SeqCst) as u8).filter(|&signal| signal != 0)
    }

    /// While the guard lives, the watchdog cannot end the run.
    pub(super) fn unknown(&self) -> MutexGuard<'_, Option<Unknown>> {
        self.unknown.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Ends the run without an answer. The reason is a resource limit, or else a signal or the time limit.
    pub(super) fn give_up(&self, limit: Option<String>) -> ! {
        let unknown = self.unknown();
        progress::finish();
        if let Some(signal) = self.signal() {
            say("interrupted");
            draft::discard_and_exit(128 + signal);
        }
        let limit = limit.or_else(|| memory::is_exhausted().then(|| "the memory ran out".to_owned()));
        let reason = limit.unwrap_or_else(|| time_limit_reached(self.timeout.unwrap_or_default()).to_string());
        say(format_args!("unknown: {reason}"));
        if let Some(Unknown { path, render }) = unknown.as_ref().filter(|_| !output::stream_started()) {
            let text = render(&reason);
            let written = output::write(path.as_deref(), |out| Ok(std::io::Write::write_all(out, text.as_bytes())?));
            output::tolerate_closed_pipe(written).unwrap_or_else(|error| say_error(&error));
        }
        draft::discard_and_exit(Status::Unknown as u8)
    }
}

/// The signal that a closing terminal sends, unless the process was started to ignore it, as by `nohup`.
#[cfg(unix)]
#[allow(unsafe_code)]
fn hang_up() -> Option<i32> {
    // SAFETY: no handler is installed, and none has been yet.
    (unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) } != libc::SIG_IGN).then_some(libc::SIGHUP)
}

#[cfg(not(unix))]
fn hang_up() -> Option<i32> {
    None
}
