//! The W3C query tests of SPARQL 1.0 and 1.1, from the folder `sparql` of `w3c/rdf-tests`.

use super::results::{Row, are_alike, expected, objects, read_graph, triple_row};
use crate::graph::{Graph, GraphBuilder, IdTriple, Memo, NodeId, PredicateId, TermView};
use crate::schema::Prefixes;
use crate::schema::value::Value;
use crate::sparql::dataset::{Binding, Dataset};
use crate::sparql::function::DefinedFunction;
use crate::sparql::{Context, Form, Query};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use crate::syntax::text::file_url;
use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const MANIFEST: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
const QUERY: &str = "http://www.w3.org/2001/sw/DataAccess/tests/test-query#";
/// What the manual says is refused.
const LEFT_OUT: [&str; 3] = ["it has FROM", "it has SERVICE", "DESCRIBE returns"];

/// Stands for the functions that syntax tests make up.
#[derive(Debug)]
struct Undefined;

impl DefinedFunction for Undefined {
    fn call(&self, _: Dataset<'_>, _: &[Option<Binding>], _: &Cancel) -> Result<Option<Binding>> {
        Ok(None)
    }
}

struct Manifest {
    folder: PathBuf,
    graph: Graph,
}

impl Manifest {
    fn file(&self, node: NodeId) -> PathBuf {
        self.folder.join(self.graph.text(node).trim_end_matches('>').rsplit('/').next().unwrap())
    }

    fn one(&self, node: NodeId, namespace: &str, local: &str) -> Option<NodeId> {
        objects(&self.graph, node, namespace, local).first().copied()
    }

    fn entries(&self) -> Vec<NodeId> {
        let list = (0..self.graph.node_count()).find_map(|node| self.one(NodeId::new(node), MANIFEST, "entries"));
        std::iter::successors(list, |&cell| self.one(cell, RDF, "rest"))
            .filter_map(|cell| self.one(cell, RDF, "first"))
            .collect()
    }

    /// Returns the kind of test, or what was wrong.
    fn run(&self, test: NodeId) -> Result<&'static str> {
        let (kind, action) =
            (self.graph.text(self.one(test, RDF, "type").unwrap()), self.one(test, MANIFEST, "action").unwrap());
        let file = self.file(self.one(action, QUERY, "query").unwrap_or(action));
        let (text, base, none) = (std::fs::read_to_string(&file)?, file_url(&file), Prefixes::default());
        let any = |iri: &str| (!iri.contains("XMLSchema#")).then(|| Arc::new(Undefined) as Arc<dyn DefinedFunction>);
        let read = Query::new(&text, &Context { base: Some(&base), functions: Some(&any), ..Context::new(&none) });
        match read {
            Err(error) if LEFT_OUT.iter().any(|cause| error.message().contains(cause)) => Ok("left out"),
            Err(_) if kind.contains("Negative") => Ok("invalid"),
            Ok((_, remarks)) if kind.contains("Negative") && !remarks.liberties.is_empty() => {
                Ok("invalid, and read with a note")
            }
            Ok(_) if kind.contains("Negative") => Err(Error::input("it is accepted")),
            Ok((_, remarks)) if !remarks.liberties.is_empty() => Err(Error::input(remarks.liberties.concat())),
            _ if kind.contains("Positive") => read.map(|_| "valid"),
            _ => self.evaluate(test, action, &read?.0, &text.to_ascii_uppercase()),
        }
    }

    fn evaluate(&self, test: NodeId, action: NodeId, query: &Query, text: &str) -> Result<&'static str> {
        let mut actual = answer(query, &self.dataset(action))?;
        let mut expected = expected(&self.file(self.one(test, MANIFEST, "result").unwrap()));
        if self.one(test, MANIFEST, "resultCardinality").is_some() || query.form() == Form::Construct {
            for rows in [&mut actual, &mut expected] {
                rows.sort();
                rows.dedup();
            }
        }
        let in_order = self.folder.ends_with("sort") || self.folder.ends_with("solution-seq");
        if are_alike(&actual, &expected, in_order) {
            Ok("evaluated")
        } else if text.split_whitespace().any(|word| word.ends_with("AS"))
            && are_alike(&by_value(&actual), &by_value(&expected), in_order)
        {
            Ok("evaluated, with computed values spelt otherwise")
        } else {
            Err(Error::input(format!("expected {expected:?}\n  but found {actual:?}")))
        }
    }

    /// Unlike in the data of a validation, the default graph does not include the named ones.
    fn dataset(&self, action: NodeId) -> Graph {
        let mut builder = GraphBuilder::default();
        let mut read = |file: NodeId| -> Vec<IdTriple> {
            let part = read_graph(&self.file(file));
            let copy = |(s, p, o): IdTriple| {
                let [s, o] = [s, o].map(|node| {
                    NodeId(builder.nodes.intern(&match part.text(node) {
                        blank if blank.starts_with('_') => format!("{blank}f{}", file.0),
                        other => other.to_owned(),
                    }))
                });
                (s, PredicateId(builder.predicates.intern(part.predicate_iri(p).as_str())), o)
            };
            part.triples().map(copy).collect()
        };
        let files = |role: &str| objects(&self.graph, action, QUERY, role).iter().copied();
        let named = Vec::from_iter(files("graphData").map(|file| (file, read(file))));
        builder.triples = files("data").flat_map(read).collect();
        let mut graph = builder.build();
        for (file, triples) in named {
            let name = graph.named.names.intern(self.graph.text(file));
            graph.named.quads.extend(triples.into_iter().map(|triple| (name, triple)));
        }
        graph
    }
}

fn answer(query: &Query, graph: &Graph) -> Result<Vec<Row>> {
    let (memo, cancel, mut rows) = (Memo::default(), Cancel::new(), Vec::new());
    let data = Dataset::new(graph, &memo);
    match query.form() {
        Form::Ask => rows.extend(query.ask(data, &[], &cancel)?.then(Row::new)),
        Form::Construct => query.construct(data, &[], &cancel, |triple| {
            rows.push(triple_row(triple.each_ref().map(|term| data.text_of(term))))
        })?,
        Form::Select => rows.extend(query.select(data, &[], &cancel)?.iter().map(|cells| {
            let cell = |(name, cell): (&str, &Option<Binding>)| {
                Some((name.to_owned(), data.text_of(cell.as_ref()?).to_owned()))
            };
            query.variables().zip(cells).filter_map(cell).collect()
        })),
    }
    Ok(rows)
}

/// SPARQL fixes the datatype and the value of a computed literal, but not its spelling.
fn by_value(rows: &[Row]) -> Vec<Row> {
    let canonical = |text: &String| {
        let TermView::Literal(literal) = TermView::of(text) else { return text.clone() };
        Value::of(&literal)
            .map_or_else(|| text.clone(), |value| format!("\"{}\"^^{}", value.into_lexical(), literal.datatype))
    };
    rows.iter().map(|row| row.iter().map(|(name, text)| (name.clone(), canonical(text))).collect()).collect()
}

#[test]
fn the_w3c_query_tests_pass() {
    let Some(root) = std::env::var_os("SHAPESAT_SPARQL_SUITE") else {
        return drop(writeln!(std::io::stderr(), "skipped: the SPARQL suite, since SHAPESAT_SPARQL_SUITE is not set"));
    };
    let (mut counts, mut failures) = (BTreeMap::<&str, usize>::new(), String::new());
    let root = Path::new(&root).canonicalize().unwrap();
    for index in ["sparql10/manifest.ttl", "sparql11/manifest-sparql11-query.ttl"].map(|index| root.join(index)) {
        let index = (read_graph(&index), index);
        let manifests = index
            .0
            .triples()
            .filter(|&(_, predicate, _)| index.0.predicate_iri(predicate).as_str().ends_with("#first"));
        for (.., included) in manifests {
            let folder = index.1.with_file_name(index.0.text(included).rsplit('/').nth(1).unwrap());
            let manifest = Manifest { graph: read_graph(&folder.join("manifest.ttl")), folder };
            for test in manifest.entries() {
                match manifest.run(test) {
                    Ok(kind) => *counts.entry(kind).or_default() += 1,
                    Err(error) => failures += &format!("{}: {error}\n", manifest.graph.text(test)),
                }
            }
        }
    }
    assert!(failures.is_empty(), "{failures}{counts:?}");
    let expected = [
        ("evaluated", 486),
        ("evaluated, with computed values spelt otherwise", 9),
        ("invalid", 89),
        ("invalid, and read with a note", 1),
        ("left out", 20),
        ("valid", 205),
    ];
    assert_eq!(Vec::from_iter(counts), expected);
}
