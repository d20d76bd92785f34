//! The Expansion algorithm (JSON-LD 1.1 Processing Algorithms and API, section 5.1), fused with the
//! conversion to RDF: each value becomes triples as it is met, and no expanded document is built.

use super::context::{Against, Container, Context, Keyword, MapKeys, Meaning};
use super::fault::{Loss, invalid};
use super::object::{Entry, Object, Objects};
use super::processing::Scope;
use super::site::{Kind, List, MapKey, Site, Slot};
use super::values;
use crate::support::control::Cancel;
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::json::Json;
use crate::syntax::rdf::sink::{Sink, Term};
use oxrdf::vocab::rdf;
use std::rc::Rc;

pub(super) struct Expansion<'j, 'c> {
    pub(super) objects: Objects<'j>,
    pub(super) sink: Sink<'c>,
    pub(super) cancel: &'j Cancel,
}

impl<'j> Expansion<'j, '_> {
    pub(super) fn element(&mut self, context: &Rc<Context>, json: Json<'j>, site: Site<'_>) -> Result<()> {
        match json.token() {
            "null" => Ok(()),
            "[" if matches!(site.slot, Slot::Member(_) | Slot::Listed(_)) => deep(|| self.list(context, json, site)),
            "[" => deep(|| json.items()?.try_for_each(|item| self.element(context, item, site))),
            "{" => deep(|| self.object(context, json, site)),
            _ => self.scalar(context, json, site),
        }
    }

    fn scalar(&mut self, outer: &Rc<Context>, json: Json<'j>, site: Site<'_>) -> Result<()> {
        let context = self.objects.scoped(outer, site.key)?;
        let definition = match site.key {
            Some(key) if Rc::ptr_eq(&context, outer) => key.definition.as_ref(),
            Some(key) => context.term(&key.name),
            None => None,
        };
        match values::scalar(&context, definition.map(Rc::as_ref), json, &self.sink)? {
            Some((term, kind)) => self.leaf(&term, kind, json, site),
            None => self.lose(Loss::NullIri, json),
        }
    }

    /// A term with nothing under it.
    fn leaf(&mut self, term: &Term, kind: Kind, json: Json<'j>, site: Site<'_>) -> Result<()> {
        self.in_own_graph(json, site, |this, site| match site.slot {
            Slot::Free if kind == Kind::Value => this.lose(Loss::FreeValue, json),
            _ => site.attach(term, kind, json, &mut this.sink),
        })
    }

    fn lose(&mut self, loss: Loss, json: Json<'j>) -> Result<()> {
        self.objects.contexts.losses.add(loss, json);
        Ok(())
    }

    /// Reads a value, within a new graph if its container asks for that.
    fn in_own_graph(
        &mut self,
        json: Json<'j>,
        site: Site<'_>,
        read: impl FnOnce(&mut Self, Site<'_>) -> Result<()>,
    ) -> Result<()> {
        if !site.wraps {
            return read(self, site);
        }
        let anonymous = Term::anonymous();
        let name = if let Some(MapKey::Id(name)) = site.map_key { name } else { &anonymous };
        site.attach(name, Kind::Node, json, &mut self.sink)?;
        read(self, Site::new(Slot::Free, Some(name), None))
    }

    /// `json` is an array of members, or the only one.
    fn list(&mut self, context: &Rc<Context>, json: Json<'j>, site: Site<'_>) -> Result<()> {
        self.in_own_graph(json, site, |this, site| {
            let list = List::new(if let Slot::Listed(&owner) = site.slot { owner } else { site });
            let slot = match site.slot {
                Slot::Free => return this.lose(Loss::FreeValue, json),
                Slot::Unlinked => Slot::Unlinked,
                _ => Slot::Member(&list),
            };
            let within = Site::new(slot, site.graph, site.key);
            json.one_or_many().try_for_each(|member| this.element(context, member, within))?;
            list.close(json, &mut this.sink)
        })
    }

    fn object(&mut self, outer: &Rc<Context>, json: Json<'j>, site: Site<'_>) -> Result<()> {
        use Keyword::{Graph, Id, Index, Language, List, Set, Value};
        self.cancel.check()?;
        let object = self.objects.read(outer, json, site)?;
        if let Some(entry) = object.get(Value) {
            let literal = values::value_object(&object, entry.value, &self.sink)?;
            return literal.map_or(Ok(()), |literal| self.leaf(&literal, Kind::Value, json, site));
        }
        if let Some(entry) = object.get(List).or(object.get(Set)) {
            if !object.has_only(&[List, Index]) && !object.has_only(&[Set, Index]) {
                return Err(invalid(json, "invalid set or list object", "@list and @set go only with @index"));
            }
            let key = site.key.map(|key| entry.context.key(&key.name, self.sink.lenient));
            let site = Site { key: key.as_deref(), ..site };
            let read = if entry.keyword() == Some(List) { Self::list } else { Self::element };
            return read(self, &entry.context, entry.value, site);
        }
        if let Some(entry) = object.get(Language).filter(|_| object.has_only(&[Language])) {
            return self.lose(Loss::MisplacedKeyword, entry.written);
        }
        if let Some(entry) = object.get(Graph).filter(|_| json.index() == 0 && object.has_only(&[Graph])) {
            return self.element(&entry.context, entry.value, site);
        }
        // In a map, a graph needs no graph around it.
        let is_graph = object.get(Graph).is_some() && object.has_only(&[Graph, Id, Index]);
        let site = Site { wraps: site.wraps && !(is_graph && site.map_key.is_some()), ..site };
        self.in_own_graph(json, site, |this, site| this.node(&object, site))
    }

    fn node(&mut self, object: &Object<'j>, site: Site<'_>) -> Result<()> {
        let own = match object.get(Keyword::Id) {
            Some(id) => match values::resource(&id.context, id.value, Against::Base, &self.sink)? {
                None => return self.lose(Loss::NullIri, id.value),
                named => named,
            },
            None => None,
        };
        let anonymous = Term::anonymous();
        let unnamed = if let Some(MapKey::Id(name)) = site.map_key { name } else { &anonymous };
        let node = own.as_ref().unwrap_or(unnamed);
        site.attach(node, Kind::Node, object.json, &mut self.sink)?;
        for entry in &object.entries {
            let Entry { context, value, .. } = entry;
            match entry.keyword() {
                Some(Keyword::Type) => self.types(node, &object.untyped, *value, site.graph)?,
                Some(Keyword::Graph) => self.element(context, *value, Site::new(Slot::Free, Some(node), None))?,
                Some(Keyword::Included) => {
                    self.element(context, *value, Site::new(Slot::Included, site.graph, None))?
                }
                Some(Keyword::Reverse) => self.reverse(node, entry, site.graph)?,
                Some(Keyword::Language) => self.lose(Loss::MisplacedKeyword, entry.written)?,
                Some(_) => {}
                None => self.property(node, entry, false, site.graph)?,
            }
        }
        Ok(())
    }

    fn types(&mut self, node: &Term, context: &Context, classes: Json<'j>, graph: Option<&Term>) -> Result<()> {
        self.sink.enter_graph(graph);
        classes.one_or_many().try_for_each(|json| match values::resource(context, json, Against::Both, &self.sink)? {
            Some(class) => self.sink.add_known(node, rdf::TYPE, &class),
            None => self.lose(Loss::NullIri, json),
        })
    }

    fn reverse(&mut self, node: &Term, entry: &Entry<'j>, graph: Option<&Term>) -> Result<()> {
        let object = self.objects.read(&entry.context, entry.value, Site::new(Slot::Free, graph, None))?;
        object.entries.iter().try_for_each(|entry| match entry.keyword() {
            None => self.property(node, entry, true, graph),
            Some(Keyword::Context) => Ok(()),
            Some(_) => Err(invalid(entry.written, "invalid reverse property map", "expected a property")),
        })
    }

    /// `reversed` is set under `@reverse`.
    fn property(&mut self, node: &Term, entry: &Entry<'j>, reversed: bool, graph: Option<&Term>) -> Result<()> {
        let &Entry { ref key, ref context, value, .. } = entry;
        let definition = key.definition.as_deref();
        let slot = match &key.meaning {
            Meaning::Property(property) if reversed == definition.is_some_and(|it| it.is_reverse) => {
                Slot::Object(node, property)
            }
            Meaning::Property(property) => Slot::Subject(property, node),
            Meaning::NoIri => Slot::Unlinked,
            _ => return Ok(()),
        };
        let container = definition.map_or_else(Container::default, |definition| definition.container);
        let plain = Site { wraps: container.graph, ..Site::new(slot, graph, Some(key)) };
        let is_listed = container.list && !matches!(slot, Slot::Unlinked);
        let site = if is_listed { Site { slot: Slot::Listed(&plain), ..plain } } else { plain };
        if definition.is_some_and(|definition| definition.coercion.as_deref() == Some("@json")) {
            return self.leaf(&values::json_literal(value, &self.sink)?, Kind::Value, value, site);
        }
        match container.map.filter(|_| value.is_object()) {
            Some(keys) => {
                value.members().try_for_each(|(index, items)| self.map_entry(entry, keys, index, items, site))
            }
            None => self.element(context, value, site),
        }
    }

    /// One key of the map that is the value of `entry`.
    fn map_entry(
        &mut self,
        entry: &Entry<'j>,
        keys: MapKeys,
        index: Json<'j>,
        items: Json<'j>,
        site: Site<'_>,
    ) -> Result<()> {
        let (outer, name) = (&entry.context, index.string()?);
        let is_none = outer.expand(&name, Against::Vocabulary).as_deref() == Some("@none");
        if keys == MapKeys::Language {
            return self.language_entry(Some(name.as_ref()).filter(|_| !is_none), items, site);
        }
        let mut context = Rc::clone(outer.previous.as_ref().filter(|_| keys != MapKeys::Index).unwrap_or(outer));
        let class = context.term(&name).filter(|_| keys == MapKeys::Type);
        if let Some(local) = class.and_then(|definition| definition.context.clone()) {
            context = self.objects.contexts.apply(&context, &local, Scope::Type)?;
        }
        let index_key = entry.key.definition.as_ref().and_then(|definition| definition.index.as_ref());
        let index_key = index_key.map(|name| outer.key(name, self.sink.lenient));
        let term = match (keys, &index_key) {
            _ if is_none => None,
            (MapKeys::Id, _) => values::resource(outer, index, Against::Base, &self.sink)?,
            (MapKeys::Type, _) => values::resource(outer, index, Against::Both, &self.sink)?,
            (_, Some(key)) => {
                values::scalar(outer, key.definition.as_deref(), index, &self.sink)?.map(|(term, _)| term)
            }
            (_, None) => None,
        };
        let map_key = match (keys, &term, index_key.as_ref().map(|key| &key.meaning)) {
            (MapKeys::Id, Some(name), _) => MapKey::Id(name),
            (MapKeys::Type, Some(class), _) => MapKey::Type(class),
            (_, Some(value), Some(Meaning::Property(property))) => MapKey::Property(property, value),
            _ => MapKey::Nothing,
        };
        // The term keeps its meaning in its own map, even if its context has ended there.
        self.element(&context, items, Site { map_key: Some(&map_key), ..site })
    }

    fn language_entry(&mut self, language: Option<&str>, items: Json<'j>, site: Site<'_>) -> Result<()> {
        items.one_or_many().filter(|item| !item.is_null()).try_for_each(|item| {
            if !item.is_string() {
                return Err(invalid(item, "invalid language map value", "expected a string"));
            }
            self.leaf(&values::literal(item, None, language, &self.sink)?, Kind::Value, item, site)
        })
    }
}
