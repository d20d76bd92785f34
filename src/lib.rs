//! An exact solver for recursive RDF shape schemas: SHACL, ShEx, and the text language `.ssl`.
//!
//! Load a [`Schema`] once, and validate any number of [`Graph`]s under one of seven [`Semantics`].
//! The answers are those of the `shapesat` command.
//!
//! ```
//! use shapesat::oxrdf::{NamedNodeRef, TripleRef};
//! use shapesat::{Graph, Options, Schema, Semantics, Verdict};
//!
//! let schema = Schema::from_text(
//!     "friends.ssl",
//!     "prefix : <http://example.org/>
//!      shape Sociable = exists :knows . Sociable
//!      target Sociable on test(:alice)",
//! )?;
//! let alice = NamedNodeRef::new("http://example.org/alice")?;
//! let knows = NamedNodeRef::new("http://example.org/knows")?;
//! let graph = Graph::from_triples([TripleRef::new(alice, knows, alice)]);
//!
//! // A loop can support itself in the greatest fixpoint, but not in the least.
//! let mut options = Options::default();
//! options.semantics = Some(Semantics::Gfp);
//! assert_eq!(schema.verdict(&graph, &options)?, Verdict::Conforms);
//!
//! options.semantics = Some(Semantics::Lfp);
//! let report = schema.validate(&graph, &options)?;
//! assert_eq!(report.verdict, Verdict::Violates);
//! assert_eq!(report.violations[0].node, alice.into());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod api;
mod check;
#[doc(hidden)]
pub mod cli;
mod engine;
#[cfg(any(test, fuzzing))]
pub mod fuzzing;
mod graph;
mod report;
mod research;
mod sat;
mod schema;
mod sparql;
mod support;
mod syntax;
#[cfg(test)]
mod testing;
mod transform;

/// Runs the example in the manual.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;

pub use api::{
    Assignment, Count, Encoding, Explanation, Format, Graph, Inference, Inferred, Inputs, Inspection, Monitor, Options,
    Pair, Progress, Report, Schema, Solver, Statistics, Translation, Validation, Verification,
};
pub use engine::solve::{Query, Semantics, Verdict};
pub use oxrdf;
pub use report::validation::{Allowance, Format as ReportFormat, PropertyPath, ValidationResult};
pub use schema::outline::Severity;
pub use schema::{Language, ShapeName};
pub use support::control::Cancel;
pub use support::error::{Error, ErrorKind, Result, Warning};
pub use syntax::rdf::RdfFormat;
