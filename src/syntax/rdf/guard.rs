//! What Oxigraph's parsers let pass: text that would exhaust the memory or the stack, and invalid terms.

use super::{RdfFormat, is_tolerable_iri};
use crate::support::error::{Error, Result};
use crate::syntax::ssl::is_language_tag;
use foldhash::HashMap;
use oxrdf::{GraphName, Quad, Term, TermRef};
use regex::Regex;
use std::sync::LazyLock;

/// The JSON-LD parser recurses on nested objects, and copies the content of each.
pub(super) const MAX_JSON_NESTING: usize = 2_000;

/// XML entities may add this many bytes, and [`ENTITY_RATIO`] for each byte of the file.
const ENTITY_ALLOWANCE: u64 = 16 << 20;
const ENTITY_RATIO: u64 = 20;

pub(super) const LENIENT_ADVICE: &str = "--lenient accepts IRIs and language tags that are not quite valid";

/// Looks at each block of a text before the parser does.
#[derive(Default)]
pub(super) struct Guard {
    json_depth: usize,
    /// The length of each entity's expansion.
    entities: HashMap<String, u64>,
    bytes: u64,
    expanded_bytes: u64,
}

impl Guard {
    pub(super) fn check(&mut self, format: RdfFormat, block: &str) -> Result<()> {
        match format {
            RdfFormat::JsonLd => self.check_nesting(block),
            RdfFormat::RdfXml => self.check_entities(block),
            _ => Ok(()),
        }
    }

    /// No JSON string spans a line end, so none spans two blocks.
    fn check_nesting(&mut self, block: &str) -> Result<()> {
        let (mut bytes, mut in_string) = (block.bytes(), false);
        while let Some(byte) = bytes.next() {
            match byte {
                b'"' => in_string = !in_string,
                b'\\' => drop(bytes.next()),
                b'{' | b'[' if !in_string => self.json_depth += 1,
                b'}' | b']' if !in_string => self.json_depth = self.json_depth.saturating_sub(1),
                _ => {}
            }
            if self.json_depth > MAX_JSON_NESTING {
                return Err(Error::refused(format!("the JSON-LD nests past the limit of {MAX_JSON_NESTING} levels"))
                    .help("flatten it, or convert it to Turtle, which may nest to any depth"));
            }
        }
        Ok(())
    }

    fn check_entities(&mut self, block: &str) -> Result<()> {
        static DECLARATION: LazyLock<Regex> =
            LazyLock::new(|| Regex::new(r#"<!ENTITY\s*%?\s*(\S+)\s+"([^"]*)""#).expect("a valid pattern"));
        for (_, [name, value]) in DECLARATION.captures_iter(block).map(|found| found.extract()) {
            let length = self.expansion(value).saturating_add(value.len() as u64);
            let known = self.entities.entry(name.to_owned()).or_default();
            *known = length.max(*known);
        }
        self.bytes += block.len() as u64;
        self.expanded_bytes = self.expanded_bytes.saturating_add(self.expansion(block));
        if self.expanded_bytes > ENTITY_ALLOWANCE + ENTITY_RATIO * self.bytes {
            return Err(Error::refused(format!(
                "XML entities expand past the limit of {ENTITY_RATIO} times the file's size"
            )));
        }
        Ok(())
    }

    /// The bytes that the references in a text stand for.
    fn expansion(&self, text: &str) -> u64 {
        let names = text.split('&').skip(1).filter_map(|rest| Some(rest.split_once(';')?.0));
        names.filter_map(|name| self.entities.get(name)).fold(0, |sum, &length| sum.saturating_add(length))
    }
}

/// Checks the terms of a statement that was parsed leniently. An error comes with the text at fault.
pub(super) fn check_terms(quad: &Quad, lenient: bool) -> Result<(), (Error, &str)> {
    let (object, language) = match &quad.object {
        Term::Literal(literal) => (literal.datatype().into(), literal.language()),
        other => (other.as_ref(), None),
    };
    let graph = if let GraphName::NamedNode(name) = &quad.graph_name { Some(name.into()) } else { None };
    for term in [quad.subject.as_ref().into(), quad.predicate.as_ref().into(), object].into_iter().chain(graph) {
        let TermRef::NamedNode(iri) = term else { continue };
        let shown = || iri.as_str().chars().take_while(|&c| c != '\n').take(200).collect::<String>();
        if !is_tolerable_iri(iri.as_str()) {
            let message = format!("an IRI holds a bracket or a line end, so a > seems to be missing: <{}", shown());
            return Err((Error::input(message), iri.as_str()));
        }
        if !lenient && let Err(cause) = oxiri::Iri::parse(iri.as_str()) {
            return Err((Error::input(format!("<{}>: {cause}", shown())).help(LENIENT_ADVICE), iri.as_str()));
        }
    }
    let is_valid = |tag: &str| match lenient {
        true => !tag.is_empty() && tag.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-' || byte == b'_'),
        false => is_language_tag(tag),
    };
    match language.filter(|tag| !is_valid(tag)) {
        Some(tag) if lenient => Err((Error::input(format!("{tag:?} is no language tag")), tag)),
        Some(tag) => Err((Error::input(format!("{tag:?} is not a valid language tag")).help(LENIENT_ADVICE), tag)),
        None => Ok(()),
    }
}
