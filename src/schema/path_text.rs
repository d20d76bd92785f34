//! Paths in the syntax of SPARQL, for reports and for queries.

use super::{Path, PathId, Prefixes, Schema};
use crate::support::stack;

impl Schema {
    /// SPARQL has no syntax for the identity, which is written `()`.
    pub(crate) fn path_text(&self, path: PathId, prefixes: &Prefixes) -> String {
        let mut text = String::new();
        self.push_path(path, prefixes, &mut text);
        text
    }

    fn push_path(&self, path: PathId, prefixes: &Prefixes, text: &mut String) {
        let (before, operands, between, after) = match &self[path] {
            Path::Identity => return text.push_str("()"),
            Path::Predicate(predicate) => return text.push_str(&prefixes.iri(predicate.as_str())),
            Path::Inverse(inner) => ("^", std::slice::from_ref(inner), "", ""),
            Path::Sequence(steps) => ("", steps.as_slice(), "/", ""),
            Path::Alternative(options) => ("", options.as_slice(), "|", ""),
            Path::ZeroOrMore(inner) => ("", std::slice::from_ref(inner), "", "*"),
            Path::OneOrMore(inner) => ("", std::slice::from_ref(inner), "", "+"),
            Path::ZeroOrOne(inner) => ("", std::slice::from_ref(inner), "", "?"),
        };
        text.push_str(before);
        for (place, &operand) in operands.iter().enumerate() {
            let bracketed = tightness(&self[operand]) <= tightness(&self[path]);
            text.extend([if place > 0 { between } else { "" }, if bracketed { "(" } else { "" }]);
            stack::deep(|| self.push_path(operand, prefixes, text));
            text.push_str(if bracketed { ")" } else { "" });
        }
        text.push_str(after);
    }
}

fn tightness(path: &Path) -> u8 {
    match path {
        Path::Alternative(_) => 0,
        Path::Sequence(_) => 1,
        Path::Inverse(_) => 2,
        Path::ZeroOrMore(_) | Path::OneOrMore(_) | Path::ZeroOrOne(_) => 3,
        Path::Identity | Path::Predicate(_) => 4,
    }
}
