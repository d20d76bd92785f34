//! Kissat, linked in: a CDCL solver for one question (Biere et al., *CaDiCaL, Gimsatul, IsaSAT and Kissat
//! Entering the SAT Competition 2024*).
//!
//! It cannot be resumed, and it never calls the function that should ask it to stop. So each run has
//! a solver of its own, and a second thread raises its flag for termination.
#![allow(unsafe_code)]

use super::solver::Tuning;
use super::{Answer, Problem};
use pindakaas_kissat::*;
use std::ffi::c_void;
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

const BETWEEN_LOOKS: Duration = Duration::from_millis(2);
/// Loading looks whether it should stop after this many clauses.
const CLAUSES_BETWEEN_LOOKS: usize = 1 << 14;

/// Every call below is sound because the pointer is a live solver that only this value uses.
struct Handle(*mut c_void);

// SAFETY: the one call that a second thread makes is `kissat_terminate`, which sets a volatile flag for this purpose.
unsafe impl Sync for Handle {}

impl Handle {
    fn terminate(&self) {
        unsafe { kissat_terminate(self.0) }
    }
}

impl Drop for Handle {
    fn drop(&mut self) {
        unsafe { kissat_release(self.0) }
    }
}

/// The answer is undecided if the conflicts run out, or once `stop` says so. The caller checks the model.
pub(super) fn solve(
    problem: &Problem,
    tuning: Tuning,
    seed: u64,
    conflicts: Option<u32>,
    stop: &(dyn Fn() -> bool + Sync),
) -> Answer {
    let solver = Handle(unsafe { kissat_init() });
    let (configuration, options): (_, &[_]) = match tuning {
        Tuning::Default => (c"default", &[]),
        // The classical start: no trial assignments, and every variable false. It stays in the mode that
        // the default, which runs beside it, comes to only later.
        Tuning::Plain => (c"plain", &[(c"lucky", 0), (c"phase", 0), (c"stable", 2)]),
        Tuning::Stable => (c"sat", &[(c"stable", 2)]),
        Tuning::Focused => (c"unsat", &[]),
    };
    unsafe { kissat_set_configuration(solver.0, configuration.as_ptr()) };
    for &(option, value) in options.iter().chain(&[(c"seed", (seed % 2_000_000_000) as i32)]) {
        unsafe { kissat_set_option(solver.0, option.as_ptr(), value) };
    }
    unsafe { kissat_reserve(solver.0, problem.variables as i32) };
    if let Some(conflicts) = conflicts {
        unsafe { kissat_set_conflict_limit(solver.0, conflicts) }
    }
    let mut loaded = 0_usize;
    let loading = problem.try_for_each_clause(|clause| {
        clause.iter().map(|lit| lit.to_ipasir()).chain([0]).for_each(|lit| unsafe { kissat_add(solver.0, lit) });
        loaded += 1;
        if loaded.is_multiple_of(CLAUSES_BETWEEN_LOOKS) && stop() {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    if loading.is_break() {
        return Answer::Undecided;
    }
    let status = std::thread::scope(|scope| {
        let ((_running, ended), solver) = (mpsc::channel::<()>(), &solver);
        scope.spawn(move || {
            while ended.recv_timeout(BETWEEN_LOOKS) == Err(RecvTimeoutError::Timeout) {
                if stop() {
                    solver.terminate();
                }
            }
        });
        unsafe { kissat_solve(solver.0) }
    });
    match status {
        10 => Answer::Model(
            (1..=problem.variables as i32).map(|var| unsafe { kissat_value(solver.0, var) } > 0).collect(),
        ),
        20 => Answer::Core(Vec::new()),
        _ => Answer::Undecided,
    }
}
