//! Whether a schema needs the named graphs of the data. The answer errs towards yes.

use crate::graph::Graph;
use regex::Regex;
use std::sync::LazyLock;

/// Whether a text may hold the keyword GRAPH, which an escape could also spell.
pub(super) fn may_be_read_by(text: &str) -> bool {
    static KEYWORD: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"(?i-u)graph|\\u").expect("the expression is valid"));
    KEYWORD.is_match(text)
}

pub(super) fn may_be_read_in(shapes: &Graph) -> bool {
    let queries =
        ["select", "ask", "construct"].map(|name| shapes.predicate(&format!("http://www.w3.org/ns/shacl#{name}")));
    shapes
        .triples()
        .any(|(_, predicate, query)| queries.contains(&Some(predicate)) && may_be_read_by(shapes.text(query)))
}
