//! The bodies of the fuzz targets in `fuzz/`. Each takes any bytes, and panics only if it has found a fault.

use crate::check::certificate::{self, Judgement};
use crate::check::{Evaluator, lrat};
use crate::engine::solve::{self, Semantics, Settings, Stats};
use crate::graph::{Domain, Graph, TermView};
use crate::schema::value::Pattern;
use crate::schema::{Instance, Prefixes, Schema};
use crate::sparql;
use crate::support::control::Cancel;
use crate::support::source::Source;
use crate::syntax::load::{self, Loaded, Request};
use std::sync::{Arc, LazyLock, mpsc};
use std::time::Duration;

use crate::Result;
use crate::report::validation as report;
use crate::syntax::text::Stream;
use crate::syntax::{dimacs, ssl};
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
        let options =
            report::Options { semantics, allowance, shown: 3, details: format != report::Format::Text, cancel };
        report::write(format, &options, &instance, &mut outcome, &mut std::io::sink())?;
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

/// SPARQL queries. A SELECT query is also run, for at most a second.
pub fn sparql(bytes: &[u8]) -> bool {
    static GRAPH: LazyLock<Arc<Graph>> =
        LazyLock::new(|| read(("schema.ssl", b""), None, ("data.ttl", DATA.as_bytes())).unwrap().graph);
    let (text, none, cancel) = (String::from_utf8_lossy(bytes), Prefixes::default(), Cancel::new());
    if let Ok(selector) = sparql::selector(&text, &none, Some(BASE)) {
        let ((running, ended), watchdog) = (mpsc::channel::<()>(), cancel.clone());
        std::thread::spawn(move || ended.recv_timeout(Duration::from_secs(1)).inspect_err(|_| watchdog.cancel()));
        drop((selector.select(&Domain::new(&GRAPH), &cancel), running));
    }
    sparql::Query::new(&text, &sparql::Context { base: Some(BASE), ..sparql::Context::new(&none) }).is_ok()
}

/// What `reduce` reads: DIMACS graphs, CNF, QDIMACS, Boolean networks and argumentation frameworks.
pub fn dimacs(bytes: &[u8]) -> bool {
    let Ok(source) = Stream::new("file".to_owned(), Cursor::new(bytes.to_vec())).and_then(Stream::into_source) else {
        return false;
    };
    let warnings = &mut Vec::new();
    dimacs::read_graph(&source, warnings).is_ok()
        | dimacs::read_cnf(&source, warnings).is_ok()
        | dimacs::read_qdimacs(&source, warnings).is_ok()
        | crate::syntax::bnet::read(&source).is_ok()
        | crate::syntax::argumentation::read(&source, None).is_ok()
}

/// Decoding and every RDF format. For Turtle and its family, our scanner must agree with Oxigraph's parsers.
pub fn rdf(bytes: &[u8]) -> bool {
    let graph =
        |name: &str, content: &[u8]| read(("s.ssl", b""), None, (name, content)).ok().map(|loaded| loaded.graph);
    // After a first line like this, decoding changes nothing.
    let text = [b"##\n", bytes].concat();
    for extension in ["ttl", "trig", "nt", "nq"].into_iter().filter(|_| str::from_utf8(bytes).is_ok()) {
        let quads = read_with_oxigraph(extension, &text);
        // The scanner holds a language tag to Turtle's grammar alone, and Oxigraph to BCP 47.
        if quads.as_ref().is_err_and(|error| ["subtag", "extlang"].iter().any(|word| error.to_string().contains(word)))
        {
            continue;
        }
        let expected = quads.ok().map(|quads| outline(&Graph::from_triples(quads.iter().map(oxrdf::Quad::as_ref))));
        assert_eq!(graph(&format!("data.{extension}"), &text).map(|graph| outline(&graph)), expected, "{extension}");
    }
    graph("data", bytes).is_some()
}

fn read_with_oxigraph(extension: &str, text: &[u8]) -> Result<Vec<oxrdf::Quad>, oxttl::TurtleSyntaxError> {
    let quad = |triple: Result<oxrdf::Triple, _>| triple.map(|it| it.in_graph(oxrdf::GraphName::DefaultGraph));
    match extension {
        "ttl" => oxttl::TurtleParser::new().with_base_iri(BASE).expect("a base").for_slice(text).map(quad).collect(),
        "trig" => oxttl::TriGParser::new().with_base_iri(BASE).expect("a base").for_slice(text).collect(),
        "nt" => oxttl::NTriplesParser::new().for_slice(text).map(quad).collect(),
        _ => oxttl::NQuadsParser::new().for_slice(text).collect(),
    }
}

/// The number of nodes, and the triples without the labels of their blank nodes.
fn outline(graph: &Graph) -> (usize, Vec<String>) {
    let text = |node| if matches!(graph.view(node), TermView::Blank(_)) { "[]" } else { graph.text(node) };
    let mut lines: Vec<_> =
        graph.triples().map(|(s, p, o)| format!("{} {} {}", text(s), graph.predicate_iri(p), text(o))).collect();
    lines.sort();
    (graph.node_count(), lines)
}

/// The LRAT checker: a small formula in DIMACS, a line `proof`, and the proof.
pub fn proof(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let Some((formula, proof)) = text.split_once("proof\n") else { return false };
    let Ok(cnf) = dimacs::read_cnf(&Source::new("formula", formula), &mut Vec::new()) else { return false };
    let variables = cnf.variable_count();
    let accepted = variables <= 8 && lrat::check(&cnf, proof.as_bytes(), &Cancel::new()).is_ok();
    let is_model = |bits: u32| cnf.is_satisfied_by(&Vec::from_iter((0..variables).map(|at| bits >> at & 1 == 1)));
    assert!(!accepted || !(0..1 << variables).any(is_model), "a proof was accepted for a satisfiable formula");
    accepted
}

/// A true certificate, with the instance that it is for.
struct Certified {
    loaded: Loaded,
    files: Vec<(&'static str, Vec<u8>)>,
}

fn certified(schema: &str, semantics: Semantics) -> Result<Certified> {
    let schema = format!("prefix : <{BASE}> {schema}");
    let loaded = read(("s.ssl", schema.as_bytes()), None, ("data.ttl", b"<a> <p> <b> . <b> <p> <a> ."))?;
    let (folder, settings) = (tempfile::tempdir()?, Settings { threads: 1, ..Settings::default() });
    let instance = Instance::new(&loaded.schema, &loaded.graph, &settings.cancel)?;
    let mut outcome = solve::validate(&instance, semantics, &settings, &mut Stats::default())?;
    certificate::make(&instance, semantics, &mut outcome, &settings, folder.path())?;
    let file = |name: &'static str| Some((name, std::fs::read(folder.path().join(name)).ok()?));
    let files = certificate::FILES.into_iter().filter(|&name| name != certificate::SUMS).filter_map(file).collect();
    drop(outcome);
    Ok(Certified { loaded, files })
}

/// The certificate checker. The first byte picks a true certificate. Each later line is an edit: the
/// file, two bytes of offset, how many bytes to remove, and what to put there. The checksums are made anew.
pub fn certificate(bytes: &[u8]) -> bool {
    static CASES: LazyLock<Vec<Certified>> = LazyLock::new(|| {
        let schemas = [
            "shape S = exists :p . S  target S on test(:a)",
            "shape S = { :p . S ; ^other()* }  shape T = not S  target S on test(:a)  target T on test(:b)",
            "shape S = forall :p . not S  shape T = S or exists :p . S  target T on true",
            "shape S = not S",
        ];
        schemas
            .iter()
            .flat_map(|schema| Semantics::SUPPORTED.map(|semantics| certified(schema, semantics)))
            .flatten()
            .collect()
    });
    let Some((&case, edits)) = bytes.split_first() else { return false };
    let Certified { loaded, files } = &CASES[usize::from(case) % CASES.len()];
    let mut files = files.clone();
    for edit in edits.split(|&byte| byte == b'\n') {
        let &[file, high, low, removed, ref added @ ..] = edit else { continue };
        let file = usize::from(file) % files.len();
        let content = &mut files[file].1;
        let start = usize::from(u16::from_be_bytes([high, low])) % (content.len() + 1);
        content.splice(start..content.len().min(start + usize::from(removed)), added.iter().copied());
    }
    let folder = tempfile::tempdir().expect("a scratch folder");
    files.iter().for_each(|(name, content)| std::fs::write(folder.path().join(name), content).expect("a scratch file"));
    certificate::seal(folder.path(), &Vec::from_iter(files.iter().map(|file| file.0))).expect("a scratch file");
    let settings = Settings { threads: 1, ..Settings::default() };
    let instance = Instance::new(&loaded.schema, &loaded.graph, &settings.cancel).expect("no query can fail");
    let Ok(Judgement::Accepted(claim, _)) = certificate::verify(&instance, None, folder.path(), &settings.cancel)
    else {
        return false;
    };
    assert_eq!(solve::verdict(&instance, claim.semantics, &settings, &mut Stats::default()).ok(), Some(claim.verdict));
    true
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
            ("sparql", sparql),
            ("dimacs", dimacs),
            ("rdf", rdf),
            ("proof", proof),
            ("certificate", certificate),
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
