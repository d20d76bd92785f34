//! Progress while work runs, and statistics afterwards.

use crate::engine::solve::Stats;
use crate::graph::Graph;
use crate::support::error::Result;
use crate::syntax::load::Request;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A handle with which any thread follows the work. Clones share their state.
///
/// ```
/// use shapesat::{Inputs, Monitor, Options, Progress};
///
/// let monitor = Monitor::new();
/// let inputs = Inputs::new().schema_file("examples/suppliers/shapes.ttl").data_file("examples/suppliers/data.ttl");
/// let (schema, graph) = inputs.monitor(monitor.clone()).load()?;
/// let mut options = Options::default();
/// options.monitor = monitor.clone();
/// schema.verdict(&graph, &options)?;
///
/// assert_eq!(monitor.progress(), Progress::Idle);
/// let statistics = monitor.statistics();
/// assert_eq!(statistics.phases[0].0, "read");
/// assert!(statistics.sizes.contains(&("triples", graph.triple_count() as u64)));
/// # Ok::<(), shapesat::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Mutex<State>>);

#[derive(Debug, Default)]
struct State {
    /// The bytes read so far, and the size of the files.
    reading: Option<(Arc<AtomicU64>, u64)>,
    running_jobs: usize,
    stats: Stats,
}

/// What the work that a [`Monitor`] follows is doing now.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Progress {
    /// Nothing.
    Idle,
    /// Reading files.
    Reading {
        /// The bytes read so far.
        done: u64,
        /// The bytes in the files, if that is known.
        total: Option<u64>,
    },
    /// Answering a question.
    Solving,
}

/// The sums over all work that a [`Monitor`] has followed to its end. The names may differ between releases.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The time in each phase, in the order in which they first ran.
    pub phases: Vec<(&'static str, Duration)>,
    /// Counts, such as those of triples and clauses.
    pub sizes: Vec<(&'static str, u64)>,
}

impl Monitor {
    /// A handle that has followed nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// What is being done now.
    pub fn progress(&self) -> Progress {
        let state = self.state();
        match &state.reading {
            Some((counter, size)) => {
                let done = counter.load(Ordering::Relaxed);
                Progress::Reading { done, total: Some(*size).filter(|&size| done <= size) }
            }
            None if state.running_jobs > 0 => Progress::Solving,
            None => Progress::Idle,
        }
    }

    /// Time by phase, and sizes.
    pub fn statistics(&self) -> Statistics {
        let Stats { phases, sizes } = self.state().stats.clone();
        Statistics { phases, sizes }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn read<T>(&self, mut request: Request, read: impl FnOnce(&Request) -> Result<T>) -> Result<T> {
        let start = Instant::now();
        let sizes = request.schemas.iter().chain(&request.data).filter_map(|path| Some(path.metadata().ok()?.len()));
        request.options.progress = Arc::default();
        self.state().reading = Some((Arc::clone(&request.options.progress), sizes.sum()));
        let result = read(&request);
        let mut state = self.state();
        state.reading = None;
        state.stats.phase("read", start);
        result
    }

    pub(super) fn measure(&self, graph: &Graph) {
        let stats = &mut self.state().stats;
        stats.size("triples", graph.triple_count());
        stats.size("nodes", graph.node_count());
    }

    pub(super) fn begin_job(&self) {
        self.state().running_jobs += 1;
    }

    pub(super) fn end_job(&self, stats: &Stats) {
        let mut state = self.state();
        state.running_jobs -= 1;
        state.stats.absorb(stats);
    }
}
