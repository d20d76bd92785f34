//! From an instance to an answer. Nothing here knows which language a schema came from.

pub(crate) mod circuit;
pub(crate) mod fixpoint;
pub(crate) mod ground;
pub(crate) mod matcher;
pub(crate) mod solve;
