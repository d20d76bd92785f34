//! Graph colouring (Appendix B of the paper, for any number of colours).
//!
//! The catalogue is stratified and depends only on the number of colours.

use super::{Assignment, Content, NAMESPACE, Problem, Reduction, SchemaText, Solution, Triples};
use crate::schema::Language;
use crate::support::error::{Error, Result};
use crate::syntax::dimacs::SimpleGraph;
use std::io;

const MAX_COLOURS: usize = 100_000;

const GUESS: &str = "# On a self-loop each colour may hold or not: this guesses the colouring.";
const ERROR: &str = "# A vertex is in error when it has no colour, or shares one with a neighbour.";
const OK: &str = "# The apex sees every vertex.";

pub(crate) struct Colouring {
    graph: SimpleGraph,
    colours: usize,
}

impl Colouring {
    pub(crate) fn new(graph: SimpleGraph, colours: usize) -> Result<Self> {
        if colours > MAX_COLOURS {
            return Err(Error::refused(format!("{colours} colours are more than the limit of {MAX_COLOURS}")));
        }
        Ok(Self { graph, colours })
    }

    fn heading(&self) -> String {
        format!("# Conforms under the brave semantics exactly when the graph is {}-colourable.", self.colours)
    }

    /// The text for each colour's name, joined by `separator`.
    fn each(&self, separator: &str, text: impl Fn(&str) -> String) -> String {
        (1..=self.colours).map(|colour| text(&format!("Colour{colour}"))).collect::<Vec<_>>().join(separator)
    }

    fn ssl(&self) -> String {
        let guesses = self.each("", |c| format!("shape {c} = exists :self . {c}\n"));
        let blank = if self.colours == 0 { "true".into() } else { self.each(" and ", |c| format!("not {c}")) };
        let clashes = self.each("", |c| format!("  or {c} and exists :edge . {c}\n"));
        format!(
            "{}\nprefix : <{NAMESPACE}>\n\n{GUESS}\n{guesses}\n{ERROR}\nshape Error = {blank}\n{clashes}\n\
             {OK}\nshape Ok = not exists :spy . Error\n\ntarget Ok on test(:apex)\n",
            self.heading()
        )
    }

    fn shacl(&self) -> String {
        let exists = |path: &str, name: &str| {
            format!("[ sh:path :{path} ; sh:qualifiedValueShape :{name} ; sh:qualifiedMinCount 1 ]")
        };
        let guesses = self.each("", |c| format!(":{c} a sh:NodeShape ; sh:property {} .\n", exists("self", c)));
        let blank = self.each("", |c| format!(" [ sh:not :{c} ]"));
        let clashes = self.each("", |c| format!("  [ sh:node :{c} ; sh:property {} ]\n", exists("edge", c)));
        format!(
            "{}\n@prefix : <{NAMESPACE}> .\n@prefix sh: <http://www.w3.org/ns/shacl#> .\n\n{GUESS}\n{guesses}\n\
             {ERROR}\n:Error a sh:NodeShape ; sh:or (\n  [ sh:and ({blank} ) ]\n{clashes}) .\n\n\
             {OK}\n:Ok a sh:NodeShape ; sh:targetNode :apex ;\n  sh:not {} .\n",
            self.heading(),
            exists("spy", "Error")
        )
    }

    fn shex(&self) -> String {
        let guesses = self.each("", |c| format!(":{c} {{ :self @:{c} }}\n"));
        let blank = if self.colours == 0 { "{ }".into() } else { self.each(" AND ", |c| format!("NOT @:{c}")) };
        let clashes = self.each("", |c| format!("  OR @:{c} AND NOT {{ :edge NOT @:{c} * }}\n"));
        format!(
            "{}\nPREFIX : <{NAMESPACE}>\n\n{GUESS}\n{guesses}\n{ERROR}\n:Error {blank}\n{clashes}\n\
             {OK}\n:Ok {{ :spy NOT @:Error * }}\n",
            self.heading()
        )
    }
}

impl Problem for Colouring {
    fn schema(&self, language: Language) -> Result<SchemaText> {
        Ok(match language {
            Language::Ssl => SchemaText::plain(self.ssl()),
            Language::Shacl => SchemaText::plain(self.shacl()),
            Language::Shex => SchemaText::shex(self.shex(), "apex", "Ok"),
        })
    }

    fn source(&self) -> Option<(&'static str, Content<'_>)> {
        Some(("graph.col", Box::new(|out| self.graph.write_dimacs(out))))
    }

    fn data(&self, out: &mut Triples<'_>) -> io::Result<()> {
        for v in 1..=self.graph.vertices {
            out.edge(format_args!("v{v}"), "self", format_args!("v{v}"))?;
            out.edge("apex", "spy", format_args!("v{v}"))?;
        }
        self.graph.edges.iter().try_for_each(|(u, v)| out.edge(format_args!("v{u}"), "edge", format_args!("v{v}")))
    }
}

impl Reduction for Colouring {
    fn answer(&self, conforms: bool) -> String {
        format!("the graph is {}{}-colourable", if conforms { "" } else { "not " }, self.colours)
    }

    /// A vertex may have several colours, none shared with a neighbour: it takes the first.
    fn solution(&self, assignment: &Assignment) -> Option<Solution> {
        let first = |v| (1..=self.colours).find(|colour| assignment.holds(format!("Colour{colour}"), format!("v{v}")));
        let colours: Vec<usize> = (1..=self.graph.vertices).map(first).collect::<Option<_>>()?;
        let proper = self.graph.edges.iter().all(|&(u, v)| colours[u - 1] != colours[v - 1]);
        proper.then_some(Solution::Colouring(colours))
    }
}
