//! Jobs done side by side, whose results are used in order.
//!
//! The calling thread uses the results, and does jobs while none is due. No thread sleeps unless the others are
//! far behind, so this costs little even where the threads have to share one core.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// How many results may wait for each worker. It bounds the memory.
const BACKLOG_EACH: usize = 4;
/// So many jobs are done before another thread is woken.
const FIRST_JOBS: usize = 2;

struct Queue<R> {
    /// By the number of the job.
    ready: BTreeMap<usize, R>,
    /// The jobs that have been or are about to be taken, and whose results have not been used.
    open: usize,
    /// Whether no further job is to be taken.
    is_closed: bool,
    has_panicked: bool,
}

struct Pipeline<I, R> {
    jobs: Mutex<I>,
    queue: Mutex<Queue<R>>,
    /// The calling thread waits for a result, and the others for room.
    result: Condvar,
    room: Condvar,
    backlog: usize,
}

/// Each worker does jobs on a thread of its own. Once `consume` breaks no job is begun, but it still gets the
/// results of those that were. Neither a job nor `consume` may wait for other work in the thread pool, whose threads
/// can all be in here.
pub(crate) fn in_order<J, R: Send>(
    jobs: impl Iterator<Item = J> + Send,
    workers: impl ExactSizeIterator<Item = impl FnMut(J) -> R + Send>,
    mut consume: impl FnMut(R) -> ControlFlow<()>,
) {
    let (mut jobs, mut workers) = (jobs.fuse(), workers);
    let backlog = BACKLOG_EACH * workers.len();
    let Some(mut own) = workers.next() else { return };
    for _ in 0..FIRST_JOBS {
        if jobs.next().is_none_or(|job| consume(own(job)).is_break()) {
            return;
        }
    }
    let queue = Mutex::new(Queue { ready: BTreeMap::new(), open: 0, is_closed: false, has_panicked: false });
    let pipeline =
        &Pipeline { jobs: Mutex::new(jobs.enumerate()), queue, result: Condvar::new(), room: Condvar::new(), backlog };
    rayon::in_place_scope(|scope| {
        let _alarm = Alarm(pipeline);
        workers.for_each(|worker| scope.spawn(move |_| pipeline.help(worker)));
        pipeline.lead(own, consume);
    });
}

impl<I, R> Pipeline<I, R> {
    fn queue(&self) -> MutexGuard<'_, Queue<R>> {
        self.queue.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<J, I: Iterator<Item = (usize, J)>, R> Pipeline<I, R> {
    fn lead(&self, mut worker: impl FnMut(J) -> R, mut consume: impl FnMut(R) -> ControlFlow<()>) {
        let (mut due, mut queue) = (0, self.queue());
        while !(queue.has_panicked || queue.is_closed && queue.open == 0) {
            queue = if let Some(result) = queue.ready.remove(&due) {
                drop(queue);
                let stops = consume(result).is_break();
                due += 1;
                let mut queue = self.queue();
                queue.open -= 1;
                queue.is_closed |= stops;
                // Waking a thread is dear, so it waits until there is room for several jobs.
                if stops || 2 * queue.open <= self.backlog {
                    self.room.notify_all();
                }
                queue
            } else if !queue.is_closed && queue.open < self.backlog {
                self.work(queue, &mut worker)
            } else {
                wait(&self.result, queue)
            };
        }
    }

    fn help(&self, mut worker: impl FnMut(J) -> R) {
        let _alarm = Alarm(self);
        let mut queue = self.queue();
        while !queue.is_closed {
            queue = if queue.open < self.backlog { self.work(queue, &mut worker) } else { wait(&self.room, queue) };
        }
    }

    /// Does the next job, if there is one, without holding the queue.
    fn work<'q>(
        &'q self,
        mut queue: MutexGuard<'q, Queue<R>>,
        worker: &mut impl FnMut(J) -> R,
    ) -> MutexGuard<'q, Queue<R>> {
        queue.open += 1;
        drop(queue);
        let job = self.jobs.lock().ok().and_then(|mut jobs| jobs.next());
        let result = job.map(|(number, job)| (number, worker(job)));
        let mut queue = self.queue();
        if result.is_none() {
            (queue.open, queue.is_closed) = (queue.open - 1, true);
            self.room.notify_all();
        }
        queue.ready.extend(result);
        self.result.notify_one();
        queue
    }
}

fn wait<'q, R>(change: &Condvar, queue: MutexGuard<'q, Queue<R>>) -> MutexGuard<'q, Queue<R>> {
    change.wait(queue).unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the other threads from waiting for one that has panicked.
struct Alarm<'p, I, R>(&'p Pipeline<I, R>);

impl<I, R> Drop for Alarm<'_, I, R> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let mut queue = self.0.queue();
            (queue.is_closed, queue.has_panicked) = (true, true);
            self.0.result.notify_one();
            self.0.room.notify_all();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::sync::atomic::{AtomicUsize, Ordering};

    #[test]
    fn every_job_that_is_begun_is_used_in_order() {
        for (jobs, workers, stop) in (0..400).map(|case| (case % 50, 1 + case % 4, case % 71)) {
            let (begun, mut used) = (AtomicUsize::new(0), Vec::new());
            let worker = |job: usize| {
                begun.fetch_add(1, Ordering::Relaxed);
                (0..job % 3).for_each(|_| std::thread::yield_now());
                job
            };
            in_order(0..jobs, (0..workers).map(|_| worker), |job| {
                used.push(job);
                if job == stop { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
            assert_eq!(used, Vec::from_iter(0..begun.into_inner()));
            assert!((jobs.min(stop + 1)..=stop + 1 + BACKLOG_EACH * workers).contains(&used.len()));
        }
    }

    #[test]
    #[should_panic(expected = "a bad job")]
    fn a_panic_reaches_the_caller() {
        in_order(0..1000, (0..3).map(|_| |job: usize| assert!(job != 20, "a bad job")), ControlFlow::Continue);
    }
}
