//! An exact solver for recursive RDF shape schemas.
#![allow(dead_code, unused_imports)]

#[doc(hidden)]
pub mod cli;
mod control;
mod error;
mod graph;
mod rng;
mod sat;
mod schema;
mod solve;
mod source;
mod stack;
mod syntax;

pub use control::Cancel;
pub use error::{Error, ErrorKind, Result, Warning};
pub use solve::{Semantics, Verdict};
pub use syntax::rdf::RdfFormat;
