//! Where a value stands in the document, and the triples that this gives it.

use super::context::{Key, Property};
use super::fault::invalid;
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::json::Json;
use crate::syntax::rdf::sink::{Sink, Term};
use oxrdf::vocab::rdf;
use std::cell::Cell;

#[derive(Clone, Copy)]
pub(super) struct Site<'s> {
    pub(super) slot: Slot<'s>,
    /// The name of the graph that takes the triples.
    pub(super) graph: Option<&'s Term>,
    /// The active property, as the current context has it.
    pub(super) key: Option<&'s Key>,
    /// What the key of the map says, if the value is in one.
    pub(super) map_key: Option<&'s MapKey<'s>>,
    /// Whether the property's container puts each value in a graph of its own.
    pub(super) wraps: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Slot<'s> {
    /// At the top or under `@graph`, where only nodes count.
    Free,
    /// Under `@included`, where anything but a node is an error.
    Included,
    /// Under a key that gives no triples.
    Unlinked,
    Object(&'s Term, &'s Property),
    /// Under a reverse property.
    Subject(&'s Property, &'s Term),
    Member(&'s List<'s>),
    /// Under a property whose container is a list, so that anything else becomes one.
    Listed(&'s Site<'s>),
}

pub(super) enum MapKey<'s> {
    /// `@none`, or an index that RDF does not keep.
    Nothing,
    /// The name of a node that has none of its own.
    Id(&'s Term),
    Type(&'s Term),
    Property(&'s Property, &'s Term),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Node,
    /// A literal or a list.
    Value,
}

/// A list that is being read.
pub(super) struct List<'s> {
    site: Site<'s>,
    last_cell: Cell<Option<Term>>,
}

impl<'s> Site<'s> {
    pub(super) fn new(slot: Slot<'s>, graph: Option<&'s Term>, key: Option<&'s Key>) -> Self {
        Self { slot, graph, key, map_key: None, wraps: false }
    }

    /// Links a term to what holds it. `json` is where it was written.
    pub(super) fn attach(self, term: &Term, kind: Kind, json: Json<'_>, sink: &mut Sink<'_>) -> Result<()> {
        sink.enter_graph(self.graph);
        match self.slot {
            Slot::Included if kind == Kind::Value => {
                return Err(invalid(json, "invalid @included value", "expected a node"));
            }
            Slot::Subject(..) if kind == Kind::Value => {
                return Err(invalid(json, "invalid reverse property value", "expected a node"));
            }
            Slot::Free | Slot::Included | Slot::Unlinked => {}
            Slot::Object(subject, property) => link(subject, property, term, sink)?,
            Slot::Subject(property, object) => link(term, property, object, sink)?,
            Slot::Member(list) => list.push(term, json, sink)?,
            Slot::Listed(&site) => {
                let list = List::new(site);
                list.push(term, json, sink)?;
                list.close(json, sink)?;
            }
        }
        match self.map_key {
            None | Some(MapKey::Nothing) => Ok(()),
            Some(_) if kind == Kind::Value => {
                Err(invalid(json, "invalid value object", "this map can hold only nodes"))
            }
            Some(MapKey::Id(_)) => Ok(()),
            Some(MapKey::Type(class)) => sink.add_known(term, rdf::TYPE, class),
            Some(MapKey::Property(property, value)) => link(term, property, value, sink),
        }
    }
}

fn link(subject: &Term, property: &Property, object: &Term, sink: &mut Sink<'_>) -> Result<()> {
    let predicate = property.id(sink)?;
    sink.add(subject, predicate, object)
}

impl<'s> List<'s> {
    pub(super) fn new(site: Site<'s>) -> Self {
        Self { site, last_cell: Cell::new(None) }
    }

    fn push(&self, member: &Term, json: Json<'_>, sink: &mut Sink<'_>) -> Result<()> {
        let cell = Term::anonymous();
        self.continue_with(&cell, json, sink)?;
        sink.add_known(&cell, rdf::FIRST, member)?;
        self.last_cell.set(Some(cell));
        Ok(())
    }

    pub(super) fn close(&self, json: Json<'_>, sink: &mut Sink<'_>) -> Result<()> {
        sink.enter_graph(self.site.graph);
        self.continue_with(&Term::known(rdf::NIL), json, sink)
    }

    fn continue_with(&self, rest: &Term, json: Json<'_>, sink: &mut Sink<'_>) -> Result<()> {
        match self.last_cell.take() {
            Some(cell) => sink.add_known(&cell, rdf::REST, rest),
            None => deep(|| self.site.attach(rest, Kind::Value, json, sink)),
        }
    }
}
