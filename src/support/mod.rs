//! What knows nothing of RDF or clauses.

pub(crate) mod control;
pub(crate) mod draft;
pub(crate) mod error;
pub(crate) mod escape;
pub(crate) mod lists;
pub(crate) mod pipeline;
pub(crate) mod process;
pub(crate) mod rng;
pub(crate) mod source;
pub(crate) mod stack;
pub(crate) mod table;
