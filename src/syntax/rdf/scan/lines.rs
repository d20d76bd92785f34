//! Lines of N-Triples and N-Quads in canonical form, which is how nearly all are written.
//!
//! Such a line is cut at its spaces, and each piece is looked up as it stands. A table holds only
//! whole terms in canonical text, so a piece is parsed only when it is new.

use super::Local;
use super::terms::bare;
use crate::graph::{Interner, needs_escape, starts_with};
use crate::syntax::rdf::iri::is_plain_web_iri;
use crate::syntax::ssl::is_language_tag;
use oxrdf::vocab::{rdf, xsd};

#[derive(Default)]
pub(super) struct Lines {
    /// For each predicate, the one that came after it the last time. Data in lines mostly repeats a pattern.
    successors: Vec<Local>,
}

impl Lines {
    /// Reads the canonical lines at the start of the text that end in `ending` before their line end, and returns their length.
    pub(super) fn read(
        &mut self,
        text: &str,
        ending: &str,
        [nodes, predicates, _]: &mut [Interner; 3],
        triples: &mut Vec<[Local; 3]>,
    ) -> usize {
        let (mut start, mut last) = (0, None::<(Local, Local)>);
        // Stopping at a carriage return keeps the search within one line, however lines end.
        let ends = memchr::memchr2_iter(b'\n', b'\r', text.as_bytes());
        for end in ends.take_while(|&end| text.as_bytes()[end] == b'\n') {
            let Some(length) = (end - start).checked_sub(ending.len()) else { break };
            if !starts_with(&text.as_bytes()[start + length..], ending.as_bytes()) {
                break;
            }
            let line = &text[start..start + length];
            let Some((subject, line)) = first_term(line, nodes, last.map(|last| last.0), is_resource) else { break };
            let expected = last.and_then(|last| self.successors.get(last.1 as usize).copied());
            let Some((predicate, object)) = first_term(line, predicates, expected, is_iri) else { break };
            let Some(object) = nodes.intern_if(object, || is_resource(object) || is_literal(object)) else { break };
            if let Some((_, before)) = last.filter(|_| expected != Some(predicate)) {
                self.successors.resize(predicates.len(), predicate);
                self.successors[before as usize] = predicate;
            }
            triples.push([subject, predicate, object]);
            (start, last) = (end + 1, Some((subject, predicate)));
        }
        start
    }
}

/// The term before the first space, unless it is a literal, and what follows that space.
#[inline(always)]
fn first_term<'l>(
    line: &'l str,
    table: &mut Interner,
    expected: Option<Local>,
    is_valid: impl Fn(&str) -> bool,
) -> Option<(Local, &'l str)> {
    if let Some(id) = expected {
        let known = table.bytes(id);
        if line.as_bytes().get(known.len()) == Some(&b' ') && starts_with(line.as_bytes(), known) {
            return Some((id, &line[known.len() + 1..]));
        }
    }
    let length = memchr::memchr(b' ', line.as_bytes()).filter(|_| !line.starts_with('"'))?;
    let term = &line[..length];
    Some((table.intern_if(term, || is_valid(term))?, &line[length + 1..]))
}

/// From this and the checks below, `false` says nothing.
fn is_iri(term: &str) -> bool {
    term.starts_with('<') && term.ends_with('>') && is_plain_web_iri(bare(term))
}

fn is_resource(term: &str) -> bool {
    match term.strip_prefix("_:") {
        Some(label) => !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric()),
        None => is_iri(term),
    }
}

fn is_literal(term: &str) -> bool {
    let Some(rest) = term.strip_prefix('"') else { return false };
    let Some(close) = memchr::memchr(b'"', rest.as_bytes()) else { return false };
    let is_implicit = |datatype: &str| datatype == xsd::STRING.as_str() || datatype == rdf::LANG_STRING.as_str();
    let suffix = &rest[close + 1..];
    !rest[..close].bytes().fold(false, |any, byte| any | needs_escape(byte))
        && match (suffix.strip_prefix('@'), suffix.strip_prefix("^^")) {
            (Some(tag), _) => is_language_tag(tag) && !tag.bytes().any(|byte| byte.is_ascii_uppercase()),
            (_, Some(datatype)) => is_iri(datatype) && !is_implicit(bare(datatype)),
            _ => suffix.is_empty(),
        }
}
