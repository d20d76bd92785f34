//! Long work runs on threads of its own, while the caller's thread waits without the GIL and looks out for Ctrl-C.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use shapesat::{Cancel, Error, ErrorKind, Monitor, Progress};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

const TICK: Duration = Duration::from_millis(50);
/// How long stopped work gets to end its child processes and remove its unfinished files.
const GRACE: Duration = Duration::from_secs(1);
const STACK: usize = 8 << 20;

/// What is needed to start, follow and stop some work.
pub(crate) struct Control {
    pub(crate) threads: Option<usize>,
    pub(crate) cancel: Cancel,
    pub(crate) monitor: Monitor,
    pub(crate) progress: Option<Py<PyAny>>,
}

/// Work under way, which sends its answers. It is stopped when this is dropped.
pub(crate) struct Running<T> {
    answers: Mutex<Receiver<shapesat::Result<T>>>,
    control: Control,
}

impl Control {
    /// Runs work that has one answer.
    pub(crate) fn run<T: Send + 'static>(
        self,
        py: Python<'_>,
        work: impl FnOnce() -> shapesat::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let running = self.start(1, |answers| drop(answers.send(work())))?;
        running.next(py)?.ok_or_else(|| PyRuntimeError::new_err("the work ended without an answer, which is a bug"))
    }

    /// The work may get `ahead` answers ahead of its reader. It has a pool of its own, since the
    /// threads of a lasting one would be missing in a process that `multiprocessing` forks.
    pub(crate) fn start<T: Send + 'static>(
        self,
        ahead: usize,
        work: impl FnOnce(SyncSender<shapesat::Result<T>>) + Send + 'static,
    ) -> PyResult<Running<T>> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.threads.unwrap_or(0).min(256)).stack_size(STACK);
        let pool = pool.panic_handler(drop).build().map_err(|error| PyRuntimeError::new_err(error.to_string()))?;
        let (sender, answers) = mpsc::sync_channel(ahead);
        pool.spawn(move || work(sender));
        Ok(Running { answers: Mutex::new(answers), control: self })
    }

    fn tell_progress(&self, py: Python<'_>) -> PyResult<()> {
        let arguments = match self.monitor.progress() {
            Progress::Reading { done, total } => ("reading", Some(done), total),
            _ => ("solving", None, None),
        };
        self.progress.iter().try_for_each(|callback| callback.call1(py, arguments).map(drop))
    }
}

impl<T: Send> Running<T> {
    /// `None` once the work has ended.
    pub(crate) fn next(&self, py: Python<'_>) -> PyResult<Option<T>> {
        let wait = |time| py.detach(|| self.answers.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
        loop {
            match wait(TICK) {
                Ok(answer) => return answer.map(Some).map_err(|error| exception(py, &error)),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
            if let Err(interruption) = py.check_signals().and_then(|()| self.control.tell_progress(py)) {
                self.control.cancel.cancel();
                drop(wait(GRACE));
                return Err(interruption);
            }
        }
    }
}

impl<T> Drop for Running<T> {
    fn drop(&mut self) {
        self.control.cancel.cancel();
    }
}

fn exception(py: Python<'_>, error: &Error) -> PyErr {
    let class = match error.kind() {
        ErrorKind::Input => "InputError",
        ErrorKind::Refused => "RefusedError",
        ErrorKind::Io | ErrorKind::BrokenPipe => "FileError",
        _ => "LimitError",
    };
    let fields = (error.to_string(), error.message(), error.file(), error.line(), error.column());
    let made = py.import("shapesat._errors").and_then(|errors| errors.getattr(class)?.call1(fields));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
