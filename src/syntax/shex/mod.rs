//! ShEx 2.1 with `EXTENDS` and `ABSTRACT`.
//!
//! ShExC and ShExJ are read into one syntax tree. Its structure is checked, and it is then lowered.

mod actions;
pub(crate) mod ast;
pub(super) mod base;
mod compact;
mod external;
mod files;
mod lower;
mod oddities;
mod repeats;
pub(super) mod scanner;
pub(super) mod shexj;
mod structure;
#[cfg(test)]
mod tests;
mod writer;

pub(super) use lower::shape_name;
pub(crate) use writer::write;

use crate::schema::{Language, Schema};
use crate::support::error::{Error, Result, Warning};
use crate::support::source::Source;
use crate::syntax::rdf::Options;
use crate::syntax::resolver::Place;
use std::sync::Arc;

/// Reads ShExC and ShExJ texts, with all that they import, as one schema.
pub(crate) fn read(sources: &[(Arc<Source>, Place)], options: &Options, schema: &mut Schema) -> Result<()> {
    let files::Gathered { mut document, supplied, warnings } = files::gather(sources, options)?;
    external::fill_in(&mut document);
    schema.language = Language::Shex;
    schema.prefixes.merge(&document.prefixes);
    sources.iter().for_each(|(_, place)| schema.prefixes.set_base(&place.base));
    schema.warnings.extend(warnings);
    match (structure::Structure::new(&document), lower::Patterns::of(&document, &mut schema.warnings)) {
        (Ok(structure), Ok(patterns)) => {
            schema.warnings.extend(structure.oddities());
            lower::lower(&structure, patterns, &supplied, schema)?;
        }
        (structure, patterns) => {
            return Error::all(structure.err().into_iter().chain(patterns.err())).map_or(Ok(()), Err);
        }
    }
    Warning::merge_alike(&mut schema.warnings);
    Ok(())
}
