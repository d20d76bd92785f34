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
use std::path::Path;
use std::sync::Arc;

/// Reads ShExC and ShExJ texts, each with its base IRI, as one schema. `base_of` gives the base of an imported file.
pub(crate) fn read(
    sources: &[(Arc<Source>, String)],
    base_of: &dyn Fn(&Path) -> String,
    schema: &mut Schema,
) -> Result<()> {
    let files::Gathered { document, supplied, mut warnings } = files::gather(sources, base_of)?;
    let structure = structure::Structure::new(&document, &mut warnings)?;
    schema.language = Language::Shex;
    schema.prefixes.merge(&document.prefixes);
    schema.warnings.append(&mut warnings);
    lower::lower(&structure, &supplied, schema)
}
