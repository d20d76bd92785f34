mod answers;
mod messages;
mod naive;
mod random;
mod results;
mod suite;

use super::{Context, Query};
use crate::schema::Prefixes;
use crate::support::error::Result;

/// Reads a query with the prefixes `:` and `xsd:`.
fn parsed(text: &str, arguments: &[&str]) -> Result<Query> {
    let mut prefixes = Prefixes::default();
    prefixes.insert("", "http://example.org/");
    prefixes.insert("xsd", "http://www.w3.org/2001/XMLSchema#");
    Query::new(text, &Context { arguments, ..Context::new(&prefixes) }).map(|(query, _)| query)
}
