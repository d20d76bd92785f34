//! The W3C SHACL test suite, run from its manifests, with whole reports compared up to blank node labels.

use crate::common::{shapesat, suite};
use crate::translate::Survey;
use oxrdf::dataset::CanonicalizationAlgorithm;
use oxrdf::vocab::rdf;
use oxrdf::{BlankNode, Graph, Literal, NamedNode, NamedOrBlankNode, Term, Triple};
use std::path::{Path, PathBuf};

const MF: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const SHT: &str = "http://www.w3.org/ns/shacl-test#";
pub(crate) const SH: &str = "http://www.w3.org/ns/shacl#";
/// Stands for the folder of the manifest that is being read.
const FOLDER: &str = "http://suite.invalid/";

pub(crate) fn iri(namespace: &str, name: &str) -> NamedNode {
    NamedNode::new_unchecked(format!("{namespace}{name}"))
}

pub(crate) struct Document(Graph);

impl Document {
    pub(crate) fn parse(text: &str, base: &str) -> Result<Self, String> {
        let parser = oxttl::TurtleParser::new().with_base_iri(base).unwrap();
        parser.for_slice(text).collect::<Result<Graph, _>>().map(Self).map_err(|error| error.to_string())
    }

    fn edges(&self, subject: &Term) -> Vec<(NamedNode, Term)> {
        let Ok(subject) = NamedOrBlankNode::try_from(subject.clone()) else { return Vec::new() };
        self.0.triples_for_subject(&subject).map(|triple| (triple.predicate.into(), triple.object.into())).collect()
    }

    pub(crate) fn objects(&self, subject: &Term, predicate: &NamedNode) -> Vec<Term> {
        self.edges(subject).into_iter().filter(|edge| edge.0 == *predicate).map(|edge| edge.1).collect()
    }

    pub(crate) fn object(&self, subject: &Term, predicate: &NamedNode) -> Term {
        let [object] = self.objects(subject, predicate).try_into().expect("exactly one value");
        object
    }

    pub(crate) fn instances(&self, class: &NamedNode) -> Vec<Term> {
        self.0.subjects_for_predicate_object(rdf::TYPE, class).map(Term::from).collect()
    }

    /// A path written out, so that it does not matter which results share its blank nodes.
    pub(crate) fn unfolded(&self, path: &Term) -> String {
        if !path.is_blank_node() {
            return path.to_string();
        }
        let mut parts: Vec<_> =
            self.edges(path).iter().map(|(link, end)| format!("{link} {}", self.unfolded(end))).collect();
        parts.sort();
        format!("[{}]", parts.join("; "))
    }

    /// A report with every field. Messages are free, so only those that `expected` has are kept.
    pub(crate) fn canonical(&self, report: &Term, expected: &Self) -> Vec<String> {
        let (mut graph, root) = (Graph::new(), iri(FOLDER, "report"));
        for (predicate, object) in self.edges(report) {
            if predicate != iri(SH, "result") {
                graph.extend(
                    (predicate != oxrdf::vocab::rdfs::COMMENT).then(|| Triple::new(root.clone(), predicate, object)),
                );
                continue;
            }
            let result = BlankNode::default();
            for (field, mut value) in self.edges(&object) {
                if field == iri(SH, "resultPath") {
                    value = Literal::from(self.unfolded(&value)).into();
                }
                if field != iri(SH, "resultMessage")
                    || expected.0.subject_for_predicate_object(&field, &value).is_some()
                {
                    graph.insert(&Triple::new(result.clone(), field, value));
                }
            }
        }
        graph.canonicalize(CanonicalizationAlgorithm::Unstable);
        let mut lines: Vec<String> = graph.iter().map(|triple| triple.to_string()).collect();
        lines.sort();
        lines
    }
}

struct Manifest {
    folder: PathBuf,
    base: String,
    document: Document,
}

impl Manifest {
    fn read(path: &Path) -> Self {
        let base = format!("{FOLDER}{}", path.file_name().unwrap().display());
        let document = Document::parse(&std::fs::read_to_string(path).unwrap(), &base).unwrap();
        Self { folder: path.parent().unwrap().to_owned(), base, document }
    }

    fn file(&self, reference: &Term) -> PathBuf {
        let Term::NamedNode(reference) = reference else { panic!("{reference} names no file") };
        self.folder.join(reference.as_str().strip_prefix(FOLDER).expect("a relative reference"))
    }

    fn run(&self, test: &Term) -> Result<(), String> {
        let document = &self.document;
        let (action, expected) = (document.object(test, &iri(MF, "action")), document.object(test, &iri(MF, "result")));
        let [shapes, data] =
            ["shapesGraph", "dataGraph"].map(|role| self.file(&document.object(&action, &iri(SHT, role))));
        let (shapes, data) = (shapes.to_str().unwrap(), data.to_str().unwrap());
        let run = shapesat(["validate", "--format", "turtle", "--base", &self.base, "-s", shapes, "-d", data]);
        let status = match document.objects(&expected, &iri(SH, "conforms")).first() {
            Some(conforms) => i32::from(*conforms != Literal::from(true).into()),
            None if expected == iri(SHT, "Failure").into() => 2,
            None => panic!("{test} expects neither a report nor a failure"),
        };
        if run.status != status {
            return Err(format!("exit status {} in place of {status}: {}", run.status, run.stderr));
        }
        if status == 2 {
            return Ok(());
        }
        let actual = Document::parse(&run.stdout, &self.base)?;
        let [report] =
            actual.instances(&iri(SH, "ValidationReport")).try_into().map_err(|_| "not exactly one report")?;
        match actual.canonical(&report, document) == document.canonical(&expected, document) {
            true => Ok(()),
            false => Err(format!("the report differs:\n{}", run.stdout)),
        }
    }
}

/// Visits every test under the suite's folder, with the path of its manifest.
fn each_test(folder: &Path, mut visit: impl FnMut(&Path, &Manifest, &Term)) {
    let mut pending = vec![folder.join("manifest.ttl")];
    while let Some(path) = pending.pop() {
        let manifest = Manifest::read(&path);
        let include = iri(MF, "include");
        pending.extend(
            manifest.document.0.triples_for_predicate(&include).map(|triple| manifest.file(&triple.object.into())),
        );
        manifest.document.instances(&iri(SHT, "Validate")).iter().for_each(|test| visit(&path, &manifest, test));
    }
}

#[test]
fn every_report_equals_the_expected_one() {
    let Some(folder) = suite("SHAPESAT_SHACL_SUITE") else { return };
    let (mut count, mut failures) = (0, Vec::new());
    each_test(&folder, |path, manifest, test| {
        count += 1;
        failures.extend(manifest.run(test).err().map(|cause| format!("{}: {cause}", path.display())));
    });
    println!("{} of {count} tests pass", count - failures.len());
    assert!(count > 0 && failures.is_empty(), "{} of {count} fail:\n{}", failures.len(), failures.join("\n"));
}

#[test]
fn translations_keep_their_verdicts() {
    let Some(folder) = suite("SHAPESAT_SHACL_SUITE") else { return };
    let mut survey = Survey::default();
    each_test(&folder, |_, manifest, test| {
        let document = &manifest.document;
        let (action, expected) = (document.object(test, &iri(MF, "action")), document.object(test, &iri(MF, "result")));
        let [schema, data] = [("schema", "shapesGraph"), ("data", "dataGraph")].map(|(flag, role)| {
            let file = manifest.file(&document.object(&action, &iri(SHT, role)));
            [format!("--{flag}={}", file.display()), format!("--base={}", manifest.base)]
        });
        if let Some(conforms) = document.objects(&expected, &iri(SH, "conforms")).first() {
            survey.add("shex", &schema, &data, i32::from(*conforms != Literal::from(true).into()));
        }
    });
    survey.finish("SHACL tests");
}
