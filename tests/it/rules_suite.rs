//! The tests that DASH publishes for the SHACL Advanced Features: rules, functions and expression constraints.

use crate::common::{Folder, shapesat, suite};
use crate::shacl_suite::{Document, SH, iri};
use oxrdf::vocab::rdf;
use oxrdf::{NamedNode, Term};
use std::path::{Path, PathBuf};

const DASH: &str = "http://datashapes.org/dash#";
const BASE: &str = "http://suite.invalid/";

fn test_files(folder: &Path) -> Vec<PathBuf> {
    let entries = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = entries.flat_map(|path| if path.is_dir() { test_files(&path) } else { vec![path] });
    files.filter(|path| path.to_str().unwrap().ends_with(".test.ttl")).collect()
}

fn sorted(lines: impl IntoIterator<Item = String>) -> Vec<String> {
    let mut lines = Vec::from_iter(lines);
    lines.sort();
    lines
}

/// What the product answers, and what the test expects.
type Answers = [Vec<String>; 2];

fn inference(path: &str, document: &Document, expected: &[Term]) -> Answers {
    let line = |triple: &Term| {
        let parts =
            [rdf::SUBJECT, rdf::PREDICATE, rdf::OBJECT].map(|part| document.object(triple, &NamedNode::from(part)));
        format!("{} {} {} .", parts[0], parts[1], parts[2])
    };
    let derived = shapesat(["infer", "--rules", "-s", path]).exits(0).stdout;
    [derived.lines().map(str::to_owned).collect(), sorted(expected.iter().map(line))]
}

/// A rule of our own stores the value of the test's expression.
fn function(path: &str, expression: &Term, expected: &[Term]) -> Answers {
    let Term::Literal(expression) = expression else { panic!("{expression} is no expression") };
    let query = format!("CONSTRUCT {{ $this <urn:is> ?value }} {{ BIND ({} AS ?value) }}", expression.value());
    let rule = format!("<urn:S> <{SH}targetNode> <urn:it> ; <{SH}rule> [ <{SH}construct> {query:?} ] .");
    let derived = Folder::with(&[("rule.ttl", &rule)]).run(&format!("infer -s '{path}' -s rule.ttl")).exits(0).stdout;
    let line = |value| format!("<urn:it> <urn:is> {value} .");
    [derived.lines().map(str::to_owned).collect(), sorted(expected.iter().map(line))]
}

fn validation(path: &str, document: &Document, expected: &Term) -> Answers {
    let report = Document::parse(&shapesat(["validate", "--format", "turtle", "-s", path]).stdout, BASE).unwrap();
    let [root] = report.instances(&iri(SH, "ValidationReport")).try_into().unwrap();
    [report.canonical(&root, document), document.canonical(expected, document)]
}

#[test]
fn the_dash_tests_of_the_advanced_features_pass() {
    let Some(folder) = suite("SHAPESAT_SHACL_AF_SUITE") else { return };
    let mut counts = [0; 3];
    for file in test_files(&folder) {
        let (path, document) =
            (file.to_str().unwrap(), Document::parse(&std::fs::read_to_string(&file).unwrap(), BASE).unwrap());
        for (kind, class) in ["InferencingTestCase", "FunctionTestCase", "GraphValidationTestCase"].iter().enumerate() {
            for test in document.instances(&iri(DASH, class)) {
                let expected = document.objects(&test, &iri(DASH, "expectedResult"));
                let [answer, expected] = match kind {
                    0 => inference(path, &document, &expected),
                    1 => function(path, &document.object(&test, &iri(DASH, "expression")), &expected),
                    _ => validation(path, &document, &expected[0]),
                };
                assert_eq!(answer, expected, "{path}: {test}");
                counts[kind] += 1;
            }
        }
    }
    assert_eq!(counts, [7, 2, 1], "the manual gives these counts");
}
