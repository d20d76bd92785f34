//! ShEx 2.1 with `EXTENDS` and `ABSTRACT`.
//!
//! ShExC and ShExJ are read into one syntax tree. Its structure is checked, and it is then lowered.

mod actions;
pub(crate) mod ast;
mod compact;
mod files;
mod lower;
pub(super) mod scanner;
pub(super) mod shexj;
mod structure;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use lower::shape_name;
pub(crate) use writer::write;

use crate::schema::{Language, Schema};
use crate::support::error::Result;
use crate::support::source::Source;
use crate::syntax::rdf::Options;
use crate::syntax::resolver::Place;
use std::sync::Arc;

/// Reads ShExC and ShExJ texts, with all that they import, as one schema.
pub(crate) fn read(sources: &[(Arc<Source>, Place)], options: &Options, schema: &mut Schema) -> Result<()> {
    let files::Gathered { document, supplied, mut warnings } = files::gather(sources, options)?;
    let structure = structure::Structure::new(&document, &mut warnings)?;
    schema.language = Language::Shex;
    schema.prefixes.merge(&document.prefixes);
    schema.warnings.append(&mut warnings);
    lower::lower(&structure, &supplied, schema)
}
