//! `w3c/rdf-tests`: every test of the five syntaxes of RDF 1.1 must pass.

use super::{compare, read, say, suite};
use crate::ErrorKind;
use crate::syntax::rdf::RdfFormat;
use oxrdf::vocab::rdf;
use oxrdf::{Graph, NamedNode, NamedNodeRef, NamedOrBlankNodeRef, TermRef};
use std::path::Path;

const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const PUBLISHED_AT: &str = "https://w3c.github.io/rdf-tests/rdf/rdf11/";

#[test]
fn every_test_of_rdf_passes() {
    let Some(root) = suite("SHAPESAT_RDF_SUITE") else { return };
    let mut failures = Vec::new();
    for (name, format) in [
        ("rdf-turtle", RdfFormat::Turtle),
        ("rdf-trig", RdfFormat::TriG),
        ("rdf-n-triples", RdfFormat::NTriples),
        ("rdf-n-quads", RdfFormat::NQuads),
        ("rdf-xml", RdfFormat::RdfXml),
    ] {
        let (folder, base) = (root.join(name), format!("{PUBLISHED_AT}{name}/"));
        let text = std::fs::read(folder.join("manifest.ttl")).unwrap();
        let parser = oxttl::TurtleParser::new().with_base_iri(&base).unwrap();
        let manifest: Graph = parser.for_slice(&text).map(Result::unwrap).collect();
        let action = NamedNode::new_unchecked(format!("{MANIFEST}action"));
        let tests: Vec<_> = manifest.triples_for_predicate(&action).map(|triple| triple.subject).collect();
        let before = failures.len();
        for &test in &tests {
            failures.extend(run(&manifest, test, &folder, &base, format).err().map(|why| format!("{test}: {why}")));
        }
        say(&format!("{format} suite: {} of {} pass", tests.len() + before - failures.len(), tests.len()));
        assert!(!tests.is_empty(), "{name} has no tests");
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

fn run(
    manifest: &Graph,
    test: NamedOrBlankNodeRef<'_>,
    folder: &Path,
    base: &str,
    format: RdfFormat,
) -> Result<(), String> {
    let value =
        |property: &str| match manifest.object_for_subject_predicate(test, NamedNodeRef::new_unchecked(property)) {
            Some(TermRef::NamedNode(iri)) => iri.as_str(),
            _ => panic!("{test} has no {property}"),
        };
    let file = |iri: &str| folder.join(iri.strip_prefix(base).unwrap());
    let (kind, action) = (value(rdf::TYPE.as_str()), value(&format!("{MANIFEST}action")));
    match read(&file(action), format, action, Default::default()) {
        Err(error) if kind.contains("Negative") && error.kind() != ErrorKind::Io => Ok(()),
        Err(error) => Err(error.to_string()),
        Ok(_) if kind.contains("Negative") => Err("it is accepted".to_owned()),
        Ok(_) if kind.ends_with("PositiveSyntax") => Ok(()),
        Ok(document) => compare(&document.graph, &file(value(&format!("{MANIFEST}result")))),
    }
}
