//! Why a shape that has no outline fails at a node.

use crate::error::Result;
use crate::schema::{Instance, Pair};
use crate::solve::Witness;

/// One line for each reason.
pub(super) fn reasons(_instance: &Instance<'_>, _witness: &mut Witness<'_>, _pair: Pair) -> Result<Vec<String>> {
    Ok(Vec::new())
}
