//! Runs a plan.

mod aggregates;
mod conditions;
mod functions;
mod joins;
mod modifiers;
mod operand;
mod paths;
mod probe;
mod run;
mod strings;

pub(super) use run::Run;
