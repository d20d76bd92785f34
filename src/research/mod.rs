//! Experiments: instances made from other problems, and runs of other tools beside this one.

pub(crate) mod bench;
pub(crate) mod export;
pub(crate) mod generate;
pub(crate) mod probe;
pub(crate) mod reading;
pub(crate) mod reduce;
