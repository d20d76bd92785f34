//! From the algebra to a plan for one dataset.

mod agenda;
mod automaton;
mod estimate;
mod known;
mod ops;
mod planner;
mod recall;
mod table;

pub(super) use automaton::{Automaton, Move};
pub(super) use ops::{BlockId, DETACHED_ROWS, Exists, Op, PathSearch, Plan, Probe, Slot, Subplan};
pub(super) use planner::plan;
pub(super) use table::Table;
