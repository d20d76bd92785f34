//! The entries of a JSON object, each under the context that applies to it
//! (JSON-LD 1.1 Processing Algorithms and API, section 5.1.2, steps 7 to 14).

use super::context::{Against, Context, Document, Key, Keyword, LocalContext, Meaning};
use super::fault::{Loss, check_direction, invalid, string};
use super::processing::{Contexts, Scope};
use super::site::Site;
use crate::support::error::Result;
use crate::syntax::json::Json;
use crate::syntax::rdf::sink::rdf_1_2;
use foldhash::HashMap;
use std::rc::Rc;

pub(super) struct Entry<'j> {
    pub(super) key: Rc<Key>,
    pub(super) written: Json<'j>,
    pub(super) value: Json<'j>,
    pub(super) context: Rc<Context>,
}

impl Entry<'_> {
    pub(super) fn keyword(&self) -> Option<Keyword> {
        if let Meaning::Keyword(keyword) = self.key.meaning { Some(keyword) } else { None }
    }
}

/// With the entries under `@nest` lifted into it.
pub(super) struct Object<'j> {
    pub(super) json: Json<'j>,
    pub(super) entries: Vec<Entry<'j>>,
    /// The context before those of the object's types, in which the types are read.
    pub(super) untyped: Rc<Context>,
    /// A bit for each keyword that counts.
    keywords: u16,
    has_properties: bool,
}

fn bits(keywords: &[Keyword]) -> u16 {
    keywords.iter().fold(0, |bits, &keyword| bits | 1 << keyword as u16)
}

impl<'j> Object<'j> {
    pub(super) fn get(&self, keyword: Keyword) -> Option<&Entry<'j>> {
        let present = self.keywords & bits(&[keyword]) != 0;
        present.then(|| self.entries.iter().find(|entry| entry.keyword() == Some(keyword)))?
    }

    pub(super) fn has_only(&self, keywords: &[Keyword]) -> bool {
        !self.has_properties && self.keywords & !bits(keywords) == 0
    }
}

/// Reads the objects of one document.
pub(super) struct Objects<'j> {
    pub(super) contexts: Contexts<'j>,
    document: &'j Rc<Document>,
    lenient: bool,
    /// The first embedded context with each text. The records of a long list often all have the same.
    embedded: HashMap<&'j str, usize>,
}

impl<'j> Objects<'j> {
    pub(super) fn new(document: &'j Rc<Document>, contexts: Contexts<'j>, lenient: bool) -> Self {
        Self { contexts, document, lenient, embedded: HashMap::default() }
    }

    /// The context within the values of a key.
    pub(super) fn scoped(&mut self, context: &Rc<Context>, key: Option<&Key>) -> Result<Rc<Context>> {
        match key.and_then(|key| key.definition.as_ref()?.context.as_ref()) {
            Some(local) => self.contexts.apply(context, local, Scope::Property),
            None => Ok(Rc::clone(context)),
        }
    }

    pub(super) fn read(&mut self, outer: &Rc<Context>, json: Json<'j>, site: Site<'_>) -> Result<Object<'j>> {
        let mut entries = self.entries(outer, json)?;
        let find =
            |entries: &[Entry<'j>], keyword| entries.iter().find(|it| it.keyword() == Some(keyword)).map(|it| it.value);
        // A context that does not propagate still reaches values, bare references, and the members of a map.
        let reverts = |_: &&Rc<Context>| {
            let is_reference = entries.len() == 1 && find(&entries, Keyword::Id).is_some();
            site.map_key.is_none() && !is_reference && find(&entries, Keyword::Value).is_none()
        };
        let mut untyped = self.scoped(outer.previous.as_ref().filter(reverts).unwrap_or(outer), site.key)?;
        if let Some(embedded) = find(&entries, Keyword::Context) {
            let index = *self.embedded.entry(embedded.text()).or_insert(embedded.index());
            let local = LocalContext { document: Rc::clone(self.document), index };
            untyped = self.contexts.apply(&untyped, &local, Scope::Embedded)?;
        }
        if !Rc::ptr_eq(&untyped, outer) {
            entries = self.entries(&untyped, json)?;
        }
        if let Some(typed) = self.typed(&untyped, &entries)? {
            entries = self.entries(&typed, json)?;
        }
        let mut object = Object { json, entries, untyped, keywords: 0, has_properties: false };
        self.survey(&mut object)?;
        Ok(object)
    }

    fn entries(&self, context: &Rc<Context>, json: Json<'j>) -> Result<Vec<Entry<'j>>> {
        let mut entries = Vec::with_capacity(8);
        for (written, value) in json.members() {
            let key = context.key(&written.string()?, self.lenient);
            entries.push(Entry { key, written, value, context: Rc::clone(context) });
        }
        Ok(entries)
    }

    /// Applies the scoped context of each type that has one, in the order of their names.
    fn typed(&mut self, untyped: &Rc<Context>, entries: &[Entry<'j>]) -> Result<Option<Rc<Context>>> {
        let mut scoped = Vec::new();
        for entry in entries.iter().filter(|entry| entry.keyword() == Some(Keyword::Type)) {
            for class in entry.value.one_or_many().filter(|class| class.is_string()) {
                let class = class.string()?;
                let local = untyped.term(&class).and_then(|definition| definition.context.as_ref());
                scoped.extend(local.map(|local| ((&entry.key.name, class), local)));
            }
        }
        scoped.sort_by(|(one, _), (other, _)| one.cmp(other));
        let mut typed = None;
        for (_, local) in scoped {
            typed = Some(self.contexts.apply(typed.as_ref().unwrap_or(untyped), local, Scope::Type)?);
        }
        Ok(typed)
    }

    /// Lifts nested entries, checks the keywords, and notes what is dropped.
    fn survey(&mut self, object: &mut Object<'j>) -> Result<()> {
        let (mut next, own) = (0, object.entries.len());
        while let Some(entry) = object.entries.get(next) {
            next += 1;
            let Entry { ref key, written, value, .. } = *entry;
            let is_repeat =
                next <= own && key.last_object.replace(Some(object.json.index())) == Some(object.json.index());
            let loss = match key.meaning {
                Meaning::Property(_) | Meaning::NoIri if value.is_null() => None,
                Meaning::Property(_) => {
                    object.has_properties = true;
                    is_repeat.then_some(Loss::RepeatedKey)
                }
                Meaning::NoIri => {
                    object.has_properties = true;
                    let iri = entry.context.expand(&key.name, Against::Vocabulary);
                    Some(if iri.is_some_and(|iri| iri.starts_with("_:")) { Loss::BlankKey } else { Loss::InvalidKey })
                }
                Meaning::Undefined if matches!(&*key.name, "@annotation" | "@triple" | "@reifies") => {
                    return Err(rdf_1_2(&key.name).at(&written.origin()));
                }
                Meaning::Undefined => Some(Loss::UndefinedKey),
                Meaning::Ignored => None,
                Meaning::Keyword(Keyword::Context) if next <= own && !is_repeat => None,
                Meaning::Keyword(Keyword::Context | Keyword::Other) => Some(Loss::MisplacedKeyword),
                Meaning::Keyword(Keyword::Nest) => {
                    let nested = self.nested(entry)?;
                    object.entries.extend(nested);
                    None
                }
                Meaning::Keyword(keyword) => {
                    if object.keywords & bits(&[keyword]) & !bits(&[Keyword::Type, Keyword::Included]) != 0 {
                        return Err(invalid(written, "colliding keywords", "the object has this keyword already"));
                    }
                    object.keywords |= bits(&[keyword]);
                    check_value(keyword, value)?;
                    (keyword == Keyword::Direction).then_some(Loss::Direction)
                }
            };
            loss.into_iter().for_each(|loss| self.contexts.losses.add(loss, written));
        }
        Ok(())
    }

    fn nested(&mut self, nest: &Entry<'j>) -> Result<Vec<Entry<'j>>> {
        let (context, mut all) = (self.scoped(&nest.context, Some(&nest.key))?, Vec::new());
        for json in nest.value.one_or_many() {
            let entries = self.entries(&context, json)?;
            if !json.is_object() || entries.iter().any(|entry| entry.keyword() == Some(Keyword::Value)) {
                return Err(invalid(json, "invalid @nest value", "expected an object with properties"));
            }
            all.extend(entries);
        }
        Ok(all)
    }
}

fn check_value(keyword: Keyword, value: Json<'_>) -> Result<()> {
    match keyword {
        Keyword::Id if value.is_object() && value.members().nth(1).is_some() => {
            Err(rdf_1_2("a triple as an @id").at(&value.origin()))
        }
        Keyword::Id => string(value, "invalid @id value").map(drop),
        Keyword::Type => value.one_or_many().try_for_each(|class| string(class, "invalid type value").map(drop)),
        Keyword::Language => string(value, "invalid language-tagged string").map(drop),
        Keyword::Index => string(value, "invalid @index value").map(drop),
        Keyword::Direction => check_direction(value),
        Keyword::Reverse if !value.is_object() => Err(invalid(value, "invalid @reverse value", "expected an object")),
        _ => Ok(()),
    }
}
