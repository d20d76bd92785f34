//! The W3C's suites for RDF 1.1 and JSON-LD, run from their manifests if a copy is at hand.

mod json_ld;
mod syntaxes;

use crate::graph::{Graph, IdTriple, TermView};
use crate::support::error::Result;
use crate::syntax::load::{self, Request};
use crate::syntax::rdf::{Document, Options, RdfFormat};
use crate::syntax::resolver::Resolver;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::{Dataset, GraphName, NamedOrBlankNode, Quad};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Past the harness's capture of output.
fn say(message: &str) {
    writeln!(std::io::stderr(), "{message}").unwrap();
}

fn suite(variable: &str) -> Option<PathBuf> {
    let folder = std::env::var_os(variable).map(PathBuf::from);
    if folder.is_none() {
        say(&format!("skipped: a public suite, because {variable} is not set"));
    }
    folder
}

/// Reads a file as the data of a request.
fn read(path: &Path, format: RdfFormat, base: &str, resolver: Resolver) -> Result<Document> {
    let options = Options { format: Some(format), base: Some(base.to_owned()), ..Options::default() };
    load::data_alone(&Request {
        data: vec![path.to_owned()],
        options,
        resolver: Arc::new(resolver),
        ..Request::default()
    })
}

/// Compares with a file of N-Quads, which Oxigraph reads, up to the labels of blank nodes.
fn compare(found: &Graph, expected: &Path) -> Result<(), String> {
    let text = std::fs::read(expected).unwrap();
    let expected = oxttl::NQuadsParser::new().for_slice(&text).collect::<Result<Vec<_>, _>>();
    let expected = expected.map_err(|error| format!("the expected result is not RDF: {error}"))?;
    let resource = |term: TermView<'_>| NamedOrBlankNode::try_from(term.to_term()).unwrap();
    let quad = |(subject, predicate, object): IdTriple, graph: GraphName| {
        Quad::new(resource(found.view(subject)), found.predicate_iri(predicate), found.view(object).to_term(), graph)
    };
    let named = found.named.quads.iter();
    let named = named.map(|&(name, triple)| quad(triple, resource(TermView::of(found.named.names.get(name))).into()));
    let found = found.triples().map(|triple| quad(triple, GraphName::DefaultGraph)).chain(named);
    // Our default graph is the merge of all.
    let merged = expected.iter().map(|quad| Quad { graph_name: GraphName::DefaultGraph, ..quad.clone() });
    let (found, expected) = (canonical(found.collect()), canonical(merged.chain(expected.iter().cloned()).collect()));
    if found == expected { Ok(()) } else { Err(format!("expected\n{expected}\nbut found\n{found}")) }
}

fn canonical(mut dataset: Dataset) -> String {
    dataset.canonicalize(CanonicalizationAlgorithm::Unstable);
    let mut lines: Vec<String> = dataset.iter().map(|quad| quad.to_string()).collect();
    lines.sort();
    lines.join("\n")
}
