//! Reads JSON-LD 1.1 in one walk over an index of the text.
//!
//! Where JSON-LD would drop a node or a literal because its IRI or language tag is invalid, this is an
//! error, as in every other format. Whatever else it drops gets a warning or a note.

mod canonical;
mod context;
mod expansion;
mod fault;
mod object;
mod processing;
mod site;
mod terms;
#[cfg(test)]
mod tests;
mod values;

use super::sink::Sink;
use super::{Collector, Options};
use crate::support::error::Result;
use crate::syntax::resolver::Place;
use crate::syntax::text::Stream;
use context::Context;
use expansion::Expansion;
use object::Objects;
use processing::Contexts;
use site::{Site, Slot};
use std::rc::Rc;

pub(super) fn read(collector: &mut Collector, stream: Stream, place: &Place, options: &Options) -> Result<()> {
    let document = processing::read_document(stream, place.clone(), options)?;
    let (root, base) = (document.tree.root(), Rc::from(place.base.as_str()));
    if !root.is_object() && !root.is_array() {
        return Err(root.expected("an object or a list, as JSON-LD is"));
    }
    let context = Rc::new(Context::empty(&base));
    let objects = Objects::new(&document, Contexts::new(base, options), options.lenient);
    let mut expansion = Expansion { objects, sink: Sink::new(collector, options.lenient), cancel: &options.cancel };
    expansion.element(&context, root, Site::new(Slot::Free, None, None))?;
    let Expansion { objects, mut sink, .. } = expansion;
    objects.contexts.prefixes.iter().for_each(|(prefix, namespace)| sink.declare(prefix, namespace));
    objects.contexts.losses.into_warnings().for_each(|warning| sink.warn(warning));
    Ok(())
}
