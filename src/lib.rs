//! An exact solver for recursive RDF shape schemas.
#![allow(dead_code, unused_imports)]

mod bench;
mod check;
mod circuit;
#[doc(hidden)]
pub mod cli;
mod control;
mod error;
mod export;
mod fixpoint;
mod generate;
mod graph;
mod ground;
mod matcher;
mod probe;
mod process;
mod reduce;
mod report;
mod rng;
mod sat;
mod schema;
mod solve;
mod source;
mod sparql;
mod stack;
mod syntax;
mod table;
#[cfg(test)]
mod testing;

pub use control::Cancel;
pub use error::{Error, ErrorKind, Result, Warning};
pub use solve::{Semantics, Verdict};
pub use syntax::rdf::RdfFormat;
