//! The paper's comparative study: which semantics explains a validator's answers?
//!
//! Agreement on these tests does not prove that a validator follows a semantics. One disagreement
//! proves that it does not.

mod cases;
mod study;

pub(crate) use cases::{CASES, Case, Purpose};
pub(crate) use study::{Column, Reply, Study};
