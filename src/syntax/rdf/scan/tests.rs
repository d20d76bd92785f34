//! The fast reader against the general one, on random texts of which many are slightly wrong.

use crate::graph::{Graph, NodeId};
use crate::support::rng::Rng;
use crate::syntax::rdf::{Collector, Options, RdfFormat, general, scan};
use crate::syntax::resolver::Place;
use crate::syntax::text::Stream;
use std::io::Cursor;

const BASE: &str = "http://base.example/a/b";
const IRIS: &[&str] = &[
    "<http://example.org/a>",
    "<http://example.org/b#c>",
    "<https://example.org>",
    "<http://example.org/x/../y/./z>",
    "<http://example.org:80/é?q=%20>",
    "<http://example.org/\\u0061>",
    "<urn:x:\\U0001F600>",
    "<http://example.org/a>",
    "<http://example.org/ab>",
];
const NAMES: &[&str] = &[
    ":a",
    ":",
    "p:a.b",
    "p:1",
    "é.x:ü·",
    ":a\\.",
    ":%41\\~:",
    "true:a",
    "a:a",
    "<rel>",
    "<../up#f>",
    "<>",
    "prefix:x",
];
const BLANKS: &[&str] = &["_:a", "_:b.c", "_:1é", "_:a1b2c3d4e5f6a7b8c9d0a1b2c3d4e5f6"];
const LITERALS: &[&str] = &[
    r#""""#,
    r#""plain é 'x' # ;""#,
    r#""\t\b\n\r\f\"\'\\\u0041\u007F\U0001F600""#,
    "\"raw\t\u{1}\u{7f}\u{ffff}\u{fffd}\"",
    r#""a"@EN-gb"#,
    r#""a"@en-gb"#,
    r#""a <http://example.org/a> .""#,
    r#""\"@a"@en-FR-jura"#,
    r#""a"^^<http://www.w3.org/2001/XMLSchema#string>"#,
    r#""01"^^<http://www.w3.org/2001/XMLSchema#integer>"#,
];
const TERSE_LITERALS: &[&str] = &[
    "1",
    "-1.50",
    "+.5",
    "1.e3",
    "2E-1",
    "true",
    "false",
    "'a\"b'",
    "''",
    "\"a\"\n@en",
    "\"a\" ^^ p:t",
    "'''a.\n'b''c.\n'''",
    "\"\"\"\n:x :y :z .\n\"\"\"",
];
const DIRECTIVES: &[&str] =
    &["@prefix p: <http://other.example/#> .", "prefix : <sub/>", "@base <c/> .", "BASE <http://b.example>"];
const PRELUDE: &str = "@prefix : <http://example.org/> .\nPREFIX p: <http://p.example/>\n\
    PREFIX é.x: <urn:e:> PREFIX true: <urn:t:> PREFIX a: <urn:a:> PREFIX prefix: <urn:p:>\n";
const DAMAGE: &[&str] = &[
    " ", "\n", "\r", ".", ";", ",", "<", ">", "\"", "'", "\\", "%", "#", ":", "_", "-", "@", "^", "[", "]", "(", ")",
    "{", "}", "|", "a", "e", "1", "é", "\u{a0}", "\\u0020", "\\uD800", "",
];

struct Author {
    rng: Rng,
    format: RdfFormat,
    text: String,
}

impl Author {
    fn terse(&self) -> bool {
        matches!(self.format, RdfFormat::Turtle | RdfFormat::TriG)
    }

    fn say(&mut self, choices: &[&str]) {
        self.text += choices[self.rng.below(choices.len())];
        let spaces: &[&str] = if self.terse() {
            &[" ", " ", "\t", "\n", " # note.\n"]
        } else {
            &[" ", " ", " ", " ", " ", " ", " ", "\t "]
        };
        self.text += spaces[self.rng.below(spaces.len())];
    }

    fn iri(&mut self) {
        let choices = if self.terse() && self.rng.chance(0.7) { NAMES } else { IRIS };
        self.say(choices);
    }

    fn node(&mut self, is_object: bool, depth: usize) {
        match self.rng.below(10) {
            0 => self.say(BLANKS),
            1 | 2 if is_object => self.say(LITERALS),
            3 | 4 if is_object && self.terse() => self.say(TERSE_LITERALS),
            5 if self.terse() && depth < 3 => {
                self.say(&["["]);
                if self.rng.chance(0.7) {
                    self.properties(depth + 1);
                }
                self.say(&["]"]);
            }
            6 if self.terse() && depth < 3 => {
                self.say(&["("]);
                (0..self.rng.below(3)).for_each(|_| self.node(true, depth + 1));
                self.say(&[")"]);
            }
            _ => self.iri(),
        }
    }

    fn properties(&mut self, depth: usize) {
        if self.terse() && self.rng.chance(0.2) {
            self.say(&["a"])
        } else {
            self.iri()
        }
        self.node(true, depth);
        while self.terse() && self.rng.chance(0.2) {
            self.say(&[","]);
            self.node(true, depth);
        }
        if self.terse() && self.rng.chance(0.3) {
            self.say(&[";", ";;"]);
            if self.rng.chance(0.7) {
                self.properties(depth);
            }
        }
    }

    fn triples(&mut self) {
        self.node(false, 0);
        self.properties(0);
        if self.format == RdfFormat::NQuads && self.rng.chance(0.5) {
            self.node(false, 0);
        }
    }

    fn statement(&mut self) {
        if self.terse() && self.rng.chance(0.1) {
            self.say(DIRECTIVES);
        } else if self.format == RdfFormat::TriG && self.rng.chance(0.4) {
            self.say(&["{", ":g {", "GRAPH <g> {", "_:g{"]);
            self.triples();
            self.text += ".\n";
            self.triples();
            self.say(&["}", ". }"]);
        } else {
            self.triples();
            self.text += [".\n", ".\n", ".\n", ".\r\n", ". # c\n\n", ". # c .\n"][self.rng.below(6)];
        }
    }

    fn damage(&mut self) {
        let start = if self.terse() && self.rng.chance(0.9) { PRELUDE.len() } else { 0 };
        let places: Vec<_> = self.text.char_indices().filter(|&(at, _)| at >= start).collect();
        let (at, c) = places[self.rng.below(places.len())];
        let end = if self.rng.chance(0.5) { at } else { at + c.len_utf8() };
        self.text.replace_range(at..end, DAMAGE[self.rng.below(DAMAGE.len())]);
    }
}

/// The triples as text. An anonymous node is described by what surrounds it, since the two readers number them apart.
fn describe(graph: &Graph) -> Vec<String> {
    let is_anonymous = |text: &str| text.strip_prefix("_:b").is_some_and(|number| number.parse::<u32>().is_ok());
    let nodes = || (0..graph.node_count()).map(|node| graph.text(NodeId::new(node)));
    let mut names: Vec<String> = nodes().map(|text| if is_anonymous(text) { "[]" } else { text }.to_owned()).collect();
    let line = |names: &[String], (s, p, o): crate::graph::IdTriple| {
        format!("{} {} {}", names[s.index()], graph.predicate_iri(p), names[o.index()])
    };
    let mut outgoing = vec![Vec::new(); names.len()];
    graph.triples().for_each(|triple| outgoing[triple.0.index()].push(line(&names, triple)));
    for (name, mut lines) in names.iter_mut().zip(outgoing).filter(|(name, _)| *name == "[]") {
        lines.sort();
        *name = format!("{lines:?}");
    }
    let mut lines: Vec<String> = graph.triples().map(|triple| line(&names, triple)).chain(names.clone()).collect();
    let quad = |&(name, triple): &(u32, _)| format!("{} {}", line(&names, triple), graph.named.names.get(name));
    lines.extend(graph.named.quads.iter().map(quad));
    lines.sort();
    lines
}

fn stream(text: &str, block_size: usize) -> Stream {
    Stream::with_block_size("t".to_owned(), Cursor::new(text.to_owned()), block_size).unwrap()
}

fn context() -> scan::Context {
    scan::Context::new(oxiri::Iri::parse(BASE.to_owned()).unwrap())
}

/// The graph, or the place and cause of the error.
fn outcome(read: impl FnOnce(&mut Collector) -> crate::Result<()>) -> Result<Vec<String>, String> {
    let mut collector = Collector::for_data();
    read(&mut collector).map_err(|error| {
        let line = error.to_string().lines().next().unwrap().to_owned();
        // That place is found by a search of the current block, which the two readers cut differently.
        line.find("an IRI holds").map_or(line.clone(), |cause| line[cause..].to_owned())
    })?;
    Ok(describe(&collector.finish(None).graph))
}

#[test]
fn reads_what_the_general_reader_reads() {
    let (mut errors, mut graphs) = (0, 0);
    for seed in 0..3000 {
        let format = [RdfFormat::Turtle, RdfFormat::TriG, RdfFormat::NTriples, RdfFormat::NQuads][seed as usize % 4];
        let mut author = Author { rng: Rng::new(seed), format, text: String::new() };
        author.text += if author.terse() { PRELUDE } else { "#\n" };
        (0..=author.rng.below(6)).for_each(|_| author.statement());
        let damages = author.rng.below(3);
        (0..damages).for_each(|_| author.damage());
        let options = Options { lenient: author.rng.chance(0.25), ..Options::default() };
        let (text, block_size) = (&author.text, [40, 200, 1 << 16][author.rng.below(3)]);

        let expected = outcome(|into| general::read(into, &mut stream(text, block_size), format, &context(), &options));
        let found = outcome(|into| {
            into.read(stream(text, block_size), Some(format), &Place::of_text(BASE), &options).map(drop)
        });
        assert_eq!(found, expected, "seed {seed}, lenient: {}\n{text}", options.lenient);
        *if found.is_ok() { &mut graphs } else { &mut errors } += 1;

        if damages == 0 {
            let mut whole = stream(text, 1 << 16);
            let (_, gave_up) = scan::read(&mut Collector::for_data(), &mut whole, format, context(), &options).unwrap();
            assert!(found.is_ok() && !gave_up, "seed {seed}: {found:?}\n{text}");
        }
    }
    assert!(errors > 500 && graphs > 1000, "{errors} errors and {graphs} graphs");
}

#[test]
fn numbering_does_not_depend_on_threads_or_blocks() {
    let mut author = Author { rng: Rng::new(1), format: RdfFormat::Turtle, text: PRELUDE.to_owned() };
    (0..500).for_each(|_| author.statement());
    let read = |threads, block_size| {
        let mut collector = Collector::for_data();
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            collector.read(stream(&author.text, block_size), None, &Place::of_text(BASE), &Options::default())
        })
        .unwrap();
        let graph = collector.finish(None).graph;
        graph.triples().map(|(s, p, o)| (s, p, o, format!("{} {}", graph.text(s), graph.text(o)))).collect::<Vec<_>>()
    };
    assert_eq!(read(1, 1 << 20), read(3, 2000));
}

#[test]
fn the_earlier_of_two_faults_is_reported() {
    let line = "<http://example.org/a> <http://example.org/p> <http://example.org/b> .\n";
    for gap in 0..30 {
        let mut bytes = [&line.repeat(20), "<http://example.org/a> .\n", &line.repeat(gap + 5)].concat().into_bytes();
        bytes.extend(b"\xFF\n");
        let error = |bytes: &[u8]| {
            let stream = Stream::with_block_size("t".to_owned(), Cursor::new(bytes.to_vec()), 100).unwrap();
            let format = Some(RdfFormat::NTriples);
            Collector::for_data().read(stream, format, &Place::of_text(BASE), &Options::default()).unwrap_err()
        };
        assert_eq!(error(&bytes).line(), Some(21));
        let late = error(&bytes[20 * line.len() + 25..]);
        assert!(late.line() == Some(gap as u64 + 6) && late.message().contains("UTF-8"), "{late}");
    }
}
