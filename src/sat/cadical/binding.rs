//! A safe wrapper around CaDiCaL's C interface. Literals are DIMACS integers.
#![allow(unsafe_code)]

use crate::support::control::Cancel;
use pindakaas_cadical::*;
use std::ffi::{CStr, c_int, c_void};
use std::marker::PhantomData;

/// Hears of each clause that enters or leaves the solver, by the solver's number for it.
pub(in crate::sat) trait Tracer {
    fn original(&mut self, id: u64);
    fn derived(&mut self, id: u64, clause: &[i32], antecedents: &[i64]);
    fn deleted(&mut self, id: u64);
}

/// Every call below is sound because `raw` is a live solver that only this value uses.
pub(in crate::sat) struct Handle<'tracer> {
    raw: *mut c_void,
    /// The solver holds this address until it is released.
    _cancel: Box<Cancel>,
    tracer: PhantomData<&'tracer mut dyn Tracer>,
}

impl<'tracer> Handle<'tracer> {
    pub(in crate::sat) fn new(cancel: &Cancel) -> Self {
        unsafe extern "C" fn stopped(cancel: *mut c_void) -> c_int {
            c_int::from(unsafe { &*cancel.cast::<Cancel>() }.is_cancelled())
        }
        let (raw, cancel) = (unsafe { ccadical_init() }, Box::new(cancel.clone()));
        unsafe { ccadical_set_terminate(raw, (&raw const *cancel).cast_mut().cast(), Some(stopped)) };
        Self { raw, _cancel: cancel, tracer: PhantomData }
    }

    /// Must come before the first clause.
    pub(in crate::sat) fn set(&mut self, option: &CStr, value: i32) {
        unsafe { ccadical_set_option(self.raw, option.as_ptr(), value) }
    }

    /// Must come before the first clause.
    pub(in crate::sat) fn trace<T: Tracer>(&mut self, tracer: &'tracer mut T) {
        unsafe { ccadical_connect_proof_tracer(self.raw, callbacks(tracer), true, false) }
    }

    pub(in crate::sat) fn declare(&mut self, variables: i32) {
        let missing = variables - unsafe { ccadical_vars(self.raw) };
        if missing > 0 {
            unsafe { ccadical_declare_more_variables(self.raw, missing) };
        }
    }

    pub(in crate::sat) fn add(&mut self, clause: impl Iterator<Item = i32>) {
        clause.chain([0]).for_each(|lit| unsafe { ccadical_add(self.raw, lit) });
    }

    /// A clause for the next call alone.
    pub(in crate::sat) fn constrain(&mut self, clause: impl Iterator<Item = i32>) {
        clause.chain([0]).for_each(|lit| unsafe { ccadical_constrain(self.raw, lit) });
    }

    pub(in crate::sat) fn assume(&mut self, lit: i32) {
        unsafe { ccadical_assume(self.raw, lit) }
    }

    pub(in crate::sat) fn phase(&mut self, lit: i32) {
        unsafe { ccadical_phase(self.raw, lit) }
    }

    pub(in crate::sat) fn unphase(&mut self, lit: i32) {
        unsafe { ccadical_unphase(self.raw, lit) }
    }

    pub(in crate::sat) fn limit_conflicts(&mut self, conflicts: i32) {
        unsafe { ccadical_limit(self.raw, c"conflicts".as_ptr(), conflicts) }
    }

    /// Whether the clauses are satisfiable, unless a limit or cancellation came first.
    pub(in crate::sat) fn solve(&mut self) -> Option<bool> {
        match unsafe { ccadical_solve(self.raw) } {
            10 => Some(true),
            20 => Some(false),
            _ => None,
        }
    }

    /// Only after a model was found.
    pub(in crate::sat) fn holds(&mut self, lit: i32) -> bool {
        unsafe { ccadical_val(self.raw, lit) == lit }
    }

    /// Only after a refutation.
    pub(in crate::sat) fn failed(&mut self, assumption: i32) -> bool {
        unsafe { ccadical_failed(self.raw, assumption) != 0 }
    }
}

impl Drop for Handle<'_> {
    fn drop(&mut self) {
        unsafe { ccadical_release(self.raw) }
    }
}

/// An empty C++ vector may have a null address.
unsafe fn slice<'a, T>(start: *const T, length: usize) -> &'a [T] {
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start, length) } }
}

fn callbacks<T: Tracer>(tracer: &mut T) -> CTracer {
    type Data = *mut c_void;
    type Lits = *const c_int;
    type Ids = *const i64;
    unsafe extern "C" fn original<T: Tracer>(data: Data, id: i64, _: bool, _: Lits, _: usize, _: bool) {
        unsafe { &mut *data.cast::<T>() }.original(id as u64);
    }
    unsafe extern "C" fn derived<T: Tracer>(
        data: Data,
        id: i64,
        _redundant: bool,
        _witness: c_int,
        lits: Lits,
        lit_count: usize,
        ids: Ids,
        id_count: usize,
    ) {
        unsafe { (*data.cast::<T>()).derived(id as u64, slice(lits, lit_count), slice(ids, id_count)) }
    }
    unsafe extern "C" fn deleted<T: Tracer>(data: Data, id: i64, _: bool, _: Lits, _: usize) {
        unsafe { &mut *data.cast::<T>() }.deleted(id as u64);
    }
    extern "C" fn ignore0(_: Data) {}
    extern "C" fn ignore1<A>(_: Data, _: A) {}
    extern "C" fn ignore2<A, B>(_: Data, _: A, _: B) {}
    extern "C" fn ignore3<A, B, C>(_: Data, _: A, _: B, _: C) {}
    extern "C" fn ignore5<A, B, C, D, E>(_: Data, _: A, _: B, _: C, _: D, _: E) {}
    CTracer {
        data: std::ptr::from_mut(tracer).cast(),
        add_original_clause: original::<T>,
        add_derived_clause: derived::<T>,
        delete_clause: deleted::<T>,
        weaken_minus: ignore3,
        strengthen: ignore1,
        report_status: ignore2,
        finalize_clause: ignore3,
        begin_proof: ignore1,
        solve_query: ignore0,
        add_assumption: ignore1,
        add_constraint: ignore2,
        reset_assumptions: ignore0,
        add_assumption_clause: ignore5,
        conclude_unsat: ignore3,
        conclude_sat: ignore2,
        conclude_unknown: ignore2,
        demote_clause: ignore3,
    }
}
