//! ShEx schemas on which a backtracking validator takes exponential time or overflows its stack.
//!
//! Each has the one target `:n0@:S0`, and conforms under `gfp` by construction.

use super::{require, require_size};
use crate::research::reduce::{NAMESPACE, Problem, SchemaText, Triples, unavailable};
use crate::schema::Language;
use crate::support::error::Result;
use crate::support::rng::Rng;
use oxrdf::vocab::xsd;
use std::io;

/// The number of nodes under [`StressKind::Mutual`].
const SMALL_GRAPH: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum StressKind {
    /// A closed shape with SIZE optional properties, all present
    Optional,
    /// SIZE levels of inline shapes
    Nested,
    /// SIZE named shapes, each of which asks twice for the next
    Chained,
    /// SIZE levels of parentheses around a shape, and as many around its triple constraint
    Parentheses,
    /// SIZE values on an EXTRA predicate
    Extra,
    /// A group of SIZE parts, of which every tenth is a choice
    Choice,
    /// SIZE mutually recursive shapes on a graph of 20 nodes
    Mutual,
    /// SIZE edges on one predicate, shared by three overlapping constraints
    Overlap,
}

pub(crate) struct Stress {
    kind: StressKind,
    size: usize,
    rng: Rng,
}

impl Stress {
    pub(crate) fn new(kind: StressKind, size: usize, rng: Rng) -> Result<Self> {
        require(size >= 2, "the size must be at least 2")?;
        require_size(size)?;
        Ok(Self { kind, size, rng })
    }

    fn each(&self, separator: &str, text: impl FnMut(usize) -> String) -> String {
        (0..self.size).map(text).collect::<Vec<_>>().join(separator)
    }

    fn declarations(&self) -> String {
        let (size, mut rng) = (self.size, self.rng.clone());
        let wrap = |open: &str, inner: &str, close: &str| format!("{}{inner}{}", open.repeat(size), close.repeat(size));
        match self.kind {
            StressKind::Optional => format!(":S0 CLOSED {{\n{}\n}}", self.each(" ;\n", |i| format!("  :p{i} IRI ?"))),
            StressKind::Nested => format!(":S0 {}", wrap("{ :p ", "IRI", " }")),
            StressKind::Chained => {
                let links = self.each("\n", |i| format!(":S{i} {{ :p @:S{0} ; :q @:S{0} }}", i + 1));
                format!("{links}\n:S{size} IRI")
            }
            StressKind::Parentheses => {
                format!(":S0 {}", wrap("(", &format!("{{ {} }}", wrap("(", ":p IRI", ")")), ")"))
            }
            StressKind::Extra => {
                let wanted: String = (1..=size).step_by(2).map(|i| format!(" :n{i}")).collect();
                format!(":S0 EXTRA :p {{ :p [ :n2 ] ; :p [{wanted} ] + }}")
            }
            StressKind::Choice => {
                let part = |i| match i % 10 {
                    1 => format!("  ( :q{i} IRI ; :r{i} IRI ? | :p{i} IRI )"),
                    _ => format!("  :p{i} IRI"),
                };
                format!(":S0 {{\n{}\n}}", self.each(" ;\n", part))
            }
            StressKind::Mutual => {
                self.each("\n", |i| format!(":S{i} {{ :p @:S{} + ; :q @:S{} * }}", (i + 1) % size, rng.below(size)))
            }
            StressKind::Overlap => {
                let (third, two_thirds) = (size / 3, size / 3 * 2);
                format!(
                    ":S0 {{\n  :p xsd:integer {{{}}} ;\n  :p xsd:integer MAXINCLUSIVE {two_thirds} {{{third}}} ;\n  \
                     :p xsd:integer MININCLUSIVE {third} {{{third}}}\n}}",
                    size - two_thirds
                )
            }
        }
    }
}

impl Problem for Stress {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        if language != Language::Shex {
            return Err(unavailable("this family is written in ShEx", "shex"));
        }
        let prefixes = format!("PREFIX : <{NAMESPACE}>\nPREFIX xsd: <http://www.w3.org/2001/XMLSchema#>\n");
        Ok(SchemaText::shex(format!("{prefixes}\n{}\n", self.declarations()), "n0", "S0"))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        let mut rng = self.rng.clone();
        let mut edge = |from: usize, predicate: &str, to: usize| {
            out.edge(format_args!("n{from}"), predicate, format_args!("n{to}"))
        };
        let mut places = 0..self.size;
        match self.kind {
            StressKind::Optional | StressKind::Choice => places.try_for_each(|i| edge(0, &format!("p{i}"), i + 1)),
            StressKind::Nested => places.try_for_each(|i| edge(i, "p", i + 1)),
            StressKind::Chained => places.try_for_each(|i| edge(i, "p", i + 1).and_then(|()| edge(i, "q", i + 1))),
            StressKind::Parentheses => edge(0, "p", 1),
            StressKind::Extra => places.try_for_each(|i| edge(0, "p", i + 1)),
            StressKind::Mutual => (0..SMALL_GRAPH).try_for_each(|i| {
                edge(i, "p", (i + 1) % SMALL_GRAPH)?;
                edge(i, "q", rng.below(SMALL_GRAPH))
            }),
            StressKind::Overlap => {
                places.try_for_each(|i| out.value("n0", "p", format_args!("\"{}\"^^{}", i + 1, xsd::INTEGER)))
            }
        }
    }

    fn native_language(&self) -> Language {
        Language::Shex
    }
}
