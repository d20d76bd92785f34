//! Mistakes in which files were given. Left unsaid, they end in a "conforms" that checked nothing.

use super::detect;
use crate::graph::Graph;
use crate::schema::{Language, Schema};
use crate::support::error::{Error, Result, Warning};
use crate::support::source::Location;
use crate::syntax::shacl;
use crate::syntax::text::{self, Stream};
use std::path::Path;

const SWAPPED: &str = "are schema and data the wrong way round?";

/// Refuses a data file whose name says that it is a schema. For one that only looks like a schema,
/// returns the advice to give if it proves not to be RDF.
pub(super) fn check_data(path: &Path, stream: &mut Stream) -> Result<Option<&'static str>> {
    let extension = text::extension(path);
    if matches!(extension.as_deref(), Some("ssl" | "shex" | "shexc" | "shexj")) {
        let error = Error::input("this is a schema, but it was given as data");
        return Err(error.located(Location::file(&stream.name)).help(SWAPPED));
    }
    Ok((detect::language(extension.as_deref(), stream.peek()?) != Language::Shacl).then_some(SWAPPED))
}

/// What to say of a SHACL schema, read from `files`, that holds no shapes.
pub(super) fn on_shapes(schema: &Schema, files: &str, data: &Graph) -> Option<Warning> {
    if !schema.outlines.all.is_empty() {
        return None;
    }
    Some(if shacl::has_shapes(data) {
        Warning::new(format!("there are no SHACL shapes in {files}, but there are in the data")).help(SWAPPED)
    } else {
        Warning::new(format!("there are no SHACL shapes in {files}"))
    })
}

/// What to say when the targets of a schema ask for nothing in a graph.
pub(crate) fn nothing_targeted(schema: &Schema, graph: &Graph) -> Warning {
    if !schema.targets.is_empty() {
        let advice = match graph.triple_count() {
            0 => "the data graph is empty",
            _ => "check that the schema and the data use the same namespaces",
        };
        return Warning::new("the targets select nothing, so no node is checked").help(advice);
    }
    let name = schema.names().next().map_or("<Shape>".to_owned(), |name| schema.prefixes.name(&schema[name].name));
    let map = format!("give --map a file with a line such as: <http://example.org/node>@{name}");
    Warning::new("the schema has no targets, so no node is checked").help(match schema.language {
        Language::Shex => map,
        Language::Shacl => format!("add sh:targetClass or sh:targetNode to a shape, or {map}"),
        Language::Ssl => format!("add a line such as `target {name} on test(<http://example.org/node>)`, or use --map"),
    })
}
