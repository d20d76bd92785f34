//! Everything that needs no search: direct evaluation, three-valued bounds, and fixpoints.
//!
//! A [`Program`] is a schema compiled for a graph. An [`Unfolder`] runs it from the pairs that are
//! asked for and leaves a [`Network`] of what depends on recursion. [`Bounds`] decide that network.

mod automaton;
mod compile;
mod crew;
mod leaf;
mod loops;
mod memo;
mod network;
mod program;
mod propagate;
mod select;
mod settle;
#[cfg(test)]
mod tests;
mod unfold;
mod unfounded;
mod values;
mod witness;

pub(crate) use loops::{Loops, Rule, VertexId};
pub(crate) use network::Node;
pub(crate) use program::{MatcherId, Program};
pub(crate) use propagate::Bounds;
pub(crate) use settle::Choices;
pub(crate) use unfold::Unfolder;
pub(crate) use unfounded::Sources;
pub(crate) use witness::{Unfolded, Valuation, Witness};
