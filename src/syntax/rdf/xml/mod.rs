//! Reads RDF/XML. Whatever the grammar has no place for is an error, so no value vanishes.

mod attributes;
mod dtd;
mod element;
mod grammar;
mod literal;
mod parser;
#[cfg(test)]
mod tests;
mod text;

use super::sink::Sink;
use super::{Collector, Options};
use crate::support::error::{Result, Warning};
use crate::support::source::Origin;
use crate::syntax::text::Stream;
use grammar::Grammar;

/// Returns the base within the root element.
pub(super) fn read(collector: &mut Collector, mut stream: Stream, base: &str, options: &Options) -> Result<String> {
    let mut grammar = Grammar::new(Sink::new(collector, options.lenient), base);
    let has_external_dtd = parser::parse(&mut stream, &mut grammar, options)?;
    let mut note =
        |message: &str| grammar.sink.warn(Warning::note(message).at(&Origin::Described(stream.name.as_str().into())));
    if has_external_dtd {
        note("the external DTD is not read, so any defaults that it gives to attributes do not apply");
    }
    if !grammar.ignored.is_empty() {
        note(&format!("an attribute of rdf:RDF gives no triple: {}", grammar.ignored.join(", ")));
    }
    Ok(grammar.root_base.to_string())
}
