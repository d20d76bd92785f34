//! Create Term Definition (JSON-LD 1.1 Processing Algorithms and API, section 4.2).

use super::context::{Against, Container, Context, Definition, Document, Keyword, LocalContext, MapKeys, is_reserved};
use super::fault::{boolean, check_direction, invalid, string, string_or_null};
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::json::Json;
use crate::syntax::rdf::iri::has_scheme;
use foldhash::HashMap;
use std::borrow::Cow;
use std::rc::Rc;

const DEFINITION: &str = "invalid term definition";
const MAPPING: &str = "invalid IRI mapping";
const ENTRIES: [&str; 11] = [
    "@id",
    "@reverse",
    "@container",
    "@context",
    "@direction",
    "@index",
    "@language",
    "@nest",
    "@prefix",
    "@protected",
    "@type",
];

/// An entry of a context, with the document that it is in.
#[derive(Clone, Copy)]
pub(super) struct Written<'a> {
    pub(super) json: Json<'a>,
    pub(super) document: &'a Rc<Document>,
}

/// Adds the terms of one local context to an active one, each after those that it uses.
pub(super) struct Terms<'a> {
    pub(super) context: &'a mut Context,
    pub(super) written: &'a HashMap<Cow<'a, str>, Written<'a>>,
    /// Whether each term that has been begun is finished.
    pub(super) finished: HashMap<&'a str, bool>,
    /// If not, the context may be written for JSON-LD 1.0, in which an object can define a prefix too.
    pub(super) states_version: bool,
    pub(super) protects: bool,
    pub(super) overrides_protected: bool,
}

/// Whether the key is one of those that set up a context, and so no term.
pub(super) fn is_setting(key: &str) -> bool {
    matches!(
        key,
        "@base" | "@direction" | "@import" | "@language" | "@propagate" | "@protected" | "@version" | "@vocab"
    )
}

pub(super) fn is_iri_or_blank(text: &str) -> bool {
    has_scheme(text) || text.starts_with("_:")
}

impl<'a> Terms<'a> {
    /// Does nothing if the local context has no such term.
    pub(super) fn define(&mut self, term: &str) -> Result<()> {
        let Some((term, &written)) = self.written.get_key_value(term).filter(|_| !is_setting(term)) else {
            return Ok(());
        };
        let term: &'a str = term;
        match self.finished.get(term) {
            Some(true) => return Ok(()),
            Some(false) => return Err(invalid(written.json, "cyclic IRI mapping", format!("{term:?} needs itself"))),
            None => self.finished.insert(term, false),
        };
        check_term(term, written.json)?;
        let earlier = self.context.term(term).cloned();
        if earlier.is_some() {
            self.context.terms.insert(term.into(), None);
        }
        let mut definition = if is_reserved(term) { None } else { deep(|| self.definition(term, written))? };
        if let Some(earlier) = earlier.filter(|earlier| earlier.is_protected && !self.overrides_protected) {
            definition.iter_mut().for_each(|definition| definition.is_protected = true);
            if definition.as_ref() != Some(&earlier) {
                return Err(invalid(written.json, "protected term redefinition", format!("{term:?} is protected")));
            }
        }
        self.context.terms.insert(term.into(), definition.map(Rc::new));
        self.finished.insert(term, true);
        Ok(())
    }

    fn expand(&mut self, text: &str) -> Result<Option<String>> {
        if Keyword::of(text).is_none() {
            self.define(text)?;
            if let Some((prefix, suffix)) = text.split_once(':')
                && prefix != "_"
                && !suffix.starts_with("//")
            {
                self.define(prefix)?;
            }
        }
        Ok(self.context.expand(text, Against::Vocabulary).map(Cow::into_owned))
    }

    /// `None` if the term is to stay undefined.
    fn definition(&mut self, term: &'a str, Written { json, document }: Written<'a>) -> Result<Option<Definition>> {
        let is_simple = json.is_string() || json.is_null();
        if !is_simple && !json.is_object() {
            return Err(invalid(json, DEFINITION, "expected a string, an object or null"));
        }
        let mut definition = Definition { is_protected: self.protects, ..Definition::default() };
        if let Some(value) = json.member("@protected") {
            definition.is_protected = boolean(value, "invalid @protected value")?;
        }
        definition.coercion = json.member("@type").map(|value| self.coercion(value)).transpose()?;
        let (id, reverse) = (if is_simple { Some(json) } else { json.member("@id") }, json.member("@reverse"));
        if reverse.is_some() && (id.is_some() || json.member("@nest").is_some()) {
            return Err(invalid(json, "invalid reverse property", "@reverse goes with neither @id nor @nest"));
        }
        let target =
            reverse.or(id).map(|value| Ok::<_, crate::support::error::Error>((value, string_or_null(value, MAPPING)?)));
        definition.iri = match target.transpose()? {
            Some((_, Some(text))) if is_reserved(&text) => return Ok(None),
            Some((value, text)) if reverse.is_some() => {
                definition.is_reverse = true;
                let iri = text.map(|text| self.expand(&text)).transpose()?.flatten().filter(|iri| is_iri_or_blank(iri));
                Some(iri.ok_or_else(|| invalid(value, MAPPING, "expected an IRI"))?)
            }
            Some((_, None)) => None,
            Some((value, Some(text))) if text != term => {
                let iri = self.stated_iri(term, &text, value)?;
                let ends_namespace = iri.ends_with([':', '/', '?', '#', '[', ']', '@']) || iri.starts_with("_:");
                definition.is_prefix =
                    (is_simple || !self.states_version) && ends_namespace && !term.contains([':', '/']);
                Some(iri)
            }
            _ => Some(self.implied_iri(term, json)?),
        };
        if !is_simple {
            definition.context =
                json.member("@context").map(|it| LocalContext { document: Rc::clone(document), index: it.index() });
            self.container(json, &mut definition)?;
            details(term, json, &mut definition)?;
        }
        Ok(Some(definition))
    }

    fn coercion(&mut self, value: Json<'_>) -> Result<String> {
        const CODE: &str = "invalid type mapping";
        let allowed = |text: &String| has_scheme(text) || matches!(text.as_str(), "@id" | "@json" | "@none" | "@vocab");
        let coercion = self.expand(&string(value, CODE)?)?.filter(allowed);
        coercion.ok_or_else(|| invalid(value, CODE, "expected an IRI, @id, @vocab, @json or @none"))
    }

    fn stated_iri(&mut self, term: &'a str, text: &str, value: Json<'_>) -> Result<String> {
        let iri = self.expand(text)?.filter(|iri| is_iri_or_blank(iri) || Keyword::of(iri).is_some());
        let iri = iri.ok_or_else(|| invalid(value, MAPPING, format!("{text:?} stands for no IRI")))?;
        if iri == "@context" {
            return Err(invalid(value, "invalid keyword alias", "@context can have no alias"));
        }
        if term.contains('/') || term.match_indices(':').any(|(at, _)| at > 0 && at + 1 < term.len()) {
            self.finished.insert(term, true);
            if self.expand(term)?.as_ref() != Some(&iri) {
                return Err(invalid(
                    value,
                    MAPPING,
                    format!("{term:?} looks like an IRI, so it can stand for no other"),
                ));
            }
        }
        Ok(iri)
    }

    /// The IRI of a term whose definition gives none.
    fn implied_iri(&mut self, term: &str, json: Json<'_>) -> Result<String> {
        if let Some((prefix, suffix)) = term.split_once(':').filter(|(prefix, _)| !prefix.is_empty()) {
            if prefix == "_" || suffix.starts_with("//") {
                return Ok(term.to_owned());
            }
            self.define(prefix)?;
            let namespace = self.context.term(prefix).and_then(|definition| definition.iri.as_deref());
            return Ok(namespace.map_or_else(|| term.to_owned(), |namespace| [namespace, suffix].concat()));
        }
        match &self.context.vocabulary {
            _ if term == "@type" => Ok(term.to_owned()),
            Some(vocabulary) => Ok([vocabulary, term].concat()),
            None => Err(invalid(json, MAPPING, format!("{term:?} has no @id, and there is no @vocab"))),
        }
    }

    fn container(&mut self, json: Json<'_>, definition: &mut Definition) -> Result<()> {
        if let Some(value) = json.get("@container") {
            let container = container(value);
            let reversible = |it: Container| !it.list && !it.graph && matches!(it.map, None | Some(MapKeys::Index));
            if definition.is_reverse && !container.is_some_and(reversible) {
                return Err(invalid(value, "invalid reverse property", "the container must be @set or @index"));
            }
            definition.container =
                container.ok_or_else(|| invalid(value, "invalid container mapping", "there is no such container"))?;
        }
        if definition.container.map == Some(MapKeys::Type)
            && !matches!(definition.coercion.get_or_insert_with(|| "@id".to_owned()).as_str(), "@id" | "@vocab")
        {
            return Err(invalid(json, "invalid type mapping", "the @type of a type map must be @id or @vocab"));
        }
        if let Some(value) = json.member("@index") {
            let index = string(value, DEFINITION)?;
            let is_iri = self.expand(&index)?.is_some_and(|iri| has_scheme(&iri));
            if !is_iri || definition.container.map != Some(MapKeys::Index) {
                return Err(invalid(value, DEFINITION, "@index names a property, and needs the container @index"));
            }
            definition.index = Some(index.into_owned());
        }
        Ok(())
    }
}

/// Of the keywords, only `@type` may be defined, and only as a set.
fn check_term(term: &str, json: Json<'_>) -> Result<()> {
    let is_allowed = |(key, value): (Json<'_>, Json<'_>)| {
        key.token() == "\"@protected\"" || (key.token(), value.token()) == ("\"@container\"", "\"@set\"")
    };
    let is_set_of_types = || term == "@type" && json.members().next().is_some() && json.members().all(is_allowed);
    if term.is_empty() {
        Err(invalid(json, DEFINITION, "a term cannot be empty"))
    } else if Keyword::of(term).is_some() && !is_set_of_types() {
        Err(invalid(json, "keyword redefinition", format!("{term} cannot be defined")))
    } else {
        Ok(())
    }
}

fn container(value: Json<'_>) -> Option<Container> {
    let (mut container, mut count) = (Container::default(), 0);
    for word in value.one_or_many() {
        count += 1;
        let keys = match word.string().ok()?.as_ref() {
            "@language" => MapKeys::Language,
            "@index" => MapKeys::Index,
            "@id" => MapKeys::Id,
            "@type" => MapKeys::Type,
            flag @ ("@list" | "@graph" | "@set") => {
                container.list |= flag == "@list";
                container.graph |= flag == "@graph";
                container.set |= flag == "@set";
                continue;
            }
            _ => return None,
        };
        container.map.replace(keys).is_none().then_some(())?;
    }
    let graphs_fit = !container.graph || matches!(container.map, None | Some(MapKeys::Id | MapKeys::Index));
    (graphs_fit && (!container.list || count == 1)).then_some(container)
}

/// The entries of a definition that need no other term.
fn details(term: &str, json: Json<'_>, definition: &mut Definition) -> Result<()> {
    for (key, value) in json.members() {
        match key.string()?.as_ref() {
            "@language" if json.member("@type").is_none() => {
                definition.language = Some(string_or_null(value, "invalid language mapping")?.map(Cow::into_owned));
            }
            "@direction" if json.member("@type").is_none() => {
                check_direction(value)?;
                definition.direction = Some(value.token().to_owned());
            }
            "@nest" => {
                let nest = string(value, "invalid @nest value")?;
                if Keyword::of(&nest).is_some_and(|keyword| keyword != Keyword::Nest) {
                    return Err(invalid(value, "invalid @nest value", "expected a term or @nest"));
                }
                definition.nest = Some(nest.into_owned());
            }
            "@prefix" => {
                definition.is_prefix = boolean(value, "invalid @prefix value")?;
                let is_alias = definition.iri.as_deref().and_then(Keyword::of).is_some();
                if term.contains([':', '/']) || definition.is_prefix && is_alias {
                    return Err(invalid(value, DEFINITION, format!("{term:?} cannot be a prefix")));
                }
            }
            other if !ENTRIES.contains(&other) => {
                return Err(invalid(key, DEFINITION, format!("a definition has no entry {other:?}")));
            }
            _ => {}
        }
    }
    Ok(())
}
