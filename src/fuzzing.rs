//! The bodies of the fuzz targets in `fuzz/`. Each takes any bytes, and panics only if it has found a fault.

use crate::check::Evaluator;
use crate::control::Cancel;
use crate::graph::{Graph, TermView};
use crate::schema::value::Pattern;
use crate::schema::{Instance, Schema};
use crate::solve::{self, Semantics, Settings, Stats};
use crate::syntax::load::{self, Loaded, Request};

use crate::syntax::text::Stream;
use crate::syntax::{dimacs, ssl};
use crate::{Result, report};
use std::io::Cursor;
use std::path::PathBuf;

const BASE: &str = "http://example.org/";
const DATA: &str = "PREFIX : <http://example.org/> :a a :C ; :p :a, :b, 1, 'x'@en ; :q [ :p :a ; :q 2.5 ] . :b :p :a .";
const SCHEMA: &str = "PREFIX : <http://example.org/> start = @:S :S { :p @:T * } :T IRI";

/// Each file is a name with its content.
fn read(schema: (&str, &[u8]), map: Option<&[u8]>, data: (&str, &[u8])) -> Result<Loaded> {
    let texts = [schema, data].into_iter().chain(map.map(|map| ("map", map)));
    let mut request = Request {
        schemas: vec![schema.0.into()],
        data: vec![data.0.into()],
        maps: Vec::from_iter(map.map(|_| "map".into())),
        texts: texts.map(|(name, content)| (PathBuf::from(name), content.into())).collect(),
        ..Request::default()
    };
    request.options.base = Some(BASE.to_owned());
    // A message is built only when it is shown.
    load::load(&request).inspect_err(|error| drop(error.to_string()))
}

/// Reads a schema with a small graph. If that succeeds, the engine must agree with the plain evaluator.
fn exercise(name: &str, schema: &[u8], map: Option<&[u8]>) -> Result<Schema> {
    let Loaded { schema, graph } = read((name, schema), map, ("data.ttl", DATA.as_bytes()))?;
    let (settings, semantics) = (Settings { threads: 1, ..Settings::default() }, Semantics::Gfp);
    let instance = Instance::new(&schema, &graph, &settings.cancel)?;
    let mut outcome = solve::validate(&instance, semantics, &settings, &mut Stats::default())?;
    for format in [report::Format::Text, report::Format::Json, report::Format::Turtle, report::Format::ShapeMap] {
        let (allowance, cancel) = (report::Allowance::Nothing, Cancel::new());
        let options = report::Options { format, semantics, allowance, shown: 3, cancel };
        report::write(&options, &instance, &mut outcome, &mut std::io::sink())?;
    }
    let mut expected = Evaluator::new(&instance, &settings.cancel).gfp()?.pairs().collect::<Vec<_>>();
    instance.sort(&mut expected);
    assert_eq!(outcome.witness(None)?.assignment()?, expected);
    Ok(schema.clone())
}

/// `.ssl`, which must also survive being written and read again.
pub fn ssl(bytes: &[u8]) -> bool {
    let Ok(written) = exercise("schema.ssl", bytes, None).and_then(|schema| ssl::write(&schema)) else { return false };
    read(("again.ssl", written.as_bytes()), None, ("data.ttl", b""))
        .unwrap_or_else(|error| panic!("{error}\n{written}"));
    true
}

/// ShExC and ShExJ.
pub fn shex(bytes: &[u8]) -> bool {
    exercise("schema.shex", bytes, None).is_ok()
}

/// Shapes graphs, and the telling of a schema's language from its content.
pub fn shacl(bytes: &[u8]) -> bool {
    exercise("schema", bytes, None).is_ok()
}

/// Shape maps, compact and JSON.
pub fn shape_map(bytes: &[u8]) -> bool {
    exercise("schema.shex", SCHEMA.as_bytes(), Some(bytes)).is_ok()
}

/// XPath patterns: the flags, a line end, and the pattern.
pub fn pattern(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let (flags, source) = text.split_once('\n').unwrap_or(("", &text));
    Pattern::new(source, flags).and_then(|pattern| pattern.is_match(source)).is_ok()
}

/// DIMACS graphs, CNF and QDIMACS.
pub fn dimacs(bytes: &[u8]) -> bool {
    let Ok(source) = Stream::new("file".to_owned(), Cursor::new(bytes.to_vec())).and_then(Stream::into_source) else {
        return false;
    };
    let warnings = &mut Vec::new();
    dimacs::read_graph(&source, warnings).is_ok()
        | dimacs::read_cnf(&source, warnings).is_ok()
        | dimacs::read_qdimacs(&source, warnings).is_ok()
}

/// Decoding and every RDF format. For Turtle and its family, our scanner must agree with Oxigraph's parsers.
pub fn rdf(bytes: &[u8]) -> bool {
    let graph =
        |name: &str, content: &[u8]| read(("s.ssl", b""), None, (name, content)).ok().map(|loaded| loaded.graph);
    // After a first line like this, decoding changes nothing.
    let text = [b"##\n", bytes].concat();
    for extension in ["ttl", "trig", "nt", "nq"].into_iter().filter(|_| str::from_utf8(bytes).is_ok()) {
        let format = oxrdfio::RdfFormat::from_extension(extension).expect("a known extension");
        let parser = oxrdfio::RdfParser::from_format(format).with_base_iri(BASE).expect("a valid base");
        let quads: Option<Vec<_>> = parser.for_slice(&text).map(Result::ok).collect();
        let expected = quads.map(|quads| outline(&Graph::from_triples(quads.iter().map(oxrdf::Quad::as_ref))));
        assert_eq!(graph(&format!("data.{extension}"), &text).map(|graph| outline(&graph)), expected, "{extension}");
    }
    graph("data", bytes).is_some()
}

/// The number of nodes, and the triples without the labels of their blank nodes.
fn outline(graph: &Graph) -> (usize, Vec<String>) {
    let text = |node| if matches!(graph.view(node), TermView::Blank(_)) { "[]" } else { graph.text(node) };
    let mut lines: Vec<_> =
        graph.triples().map(|(s, p, o)| format!("{} {} {}", text(s), graph.predicate_iri(p), text(o))).collect();
    lines.sort();
    (graph.node_count(), lines)
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::io::Write;

    /// The seeds show the fuzzer what is valid, so each target must accept its own.
    #[test]
    fn every_target_accepts_its_seeds() {
        type Target = fn(&[u8]) -> bool;
        let targets: &[(&str, Target)] = &[
            ("ssl", ssl),
            ("shex", shex),
            ("shacl", shacl),
            ("shape_map", shape_map),
            ("pattern", pattern),
            ("dimacs", dimacs),
            ("rdf", rdf),
        ];
        let seeds = std::path::Path::new("fuzz/seeds");
        if !seeds.exists() {
            return drop(writeln!(std::io::stderr(), "skipped: the fuzz seeds, which are not in the package"));
        }
        for (name, target) in targets {
            for path in seeds.join(name).read_dir().unwrap().map(|entry| entry.unwrap().path()) {
                assert!(target(&std::fs::read(&path).unwrap()), "{path:?}");
            }
        }
    }
}
