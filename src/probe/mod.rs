//! The paper's comparative study of validators.

mod cases;

pub(crate) use cases::{CASES, Case, Purpose};
