//! Files as people save them give the same answer as the clean file, for every reader.

use crate::common::Folder;
use std::io::Write;

const DATA: &str =
    "PREFIX : <http://example.org/>\n# Comment\n:a :note \"\"\"café\n😀\"\"\" ; :p :b .\n:b :note \"other\" .\n";
const SSL: &str = "prefix : <http://example.org/>\n# Comment\nshape :S = exists :note . test(\"café\\n😀\")\n";
const SHACL: &str = "PREFIX : <http://example.org/>\nPREFIX sh: <http://www.w3.org/ns/shacl#>\n# Comment\n\
    :S a sh:NodeShape ;\n sh:property [ sh:path :note ; sh:hasValue \"café\\n😀\" ] .\n";
const SHEXC: &str = "PREFIX : <http://example.org/>\n# Comment\n:S {\n :note [ \"café\\n😀\" ] }\n";
const SHEXJ: &str = r#"{"type": "Schema", "shapes": [{"type": "ShapeDecl", "id": "http://example.org/S", "shapeExpr":
    {"type": "Shape", "expression": {"type": "TripleConstraint", "predicate": "http://example.org/note",
     "valueExpr": {"type": "NodeConstraint", "values": [{"value": "café\n😀"}]}}}}]}
"#;
const MAP: &str = "<http://example.org/a>@<http://example.org/S>,\n<http://example.org/b>@<http://example.org/S>\n";
const JSON_MAP: &str = r#"[{"node": "http://example.org/a", "shape": "http://example.org/S"},
    {"node": "http://example.org/b", "shape": "http://example.org/S"}]
"#;
const NTRIPLES: &str = "# Comment\n<http://example.org/a> <http://example.org/note> \"café\\n😀\" .\n";
const NQUADS: &str = "# Comment\n<http://example.org/a> <http://example.org/note> \"café\\n😀\" <urn:g> .\n";
const RDF_XML: &str = "<?xml version='1.0' encoding='UTF-8'?>\n\
    <r:RDF xmlns:r='http://www.w3.org/1999/02/22-rdf-syntax-ns#' xmlns='http://example.org/'>\n\
    <r:Description r:about='http://example.org/a'><note>café\n😀</note></r:Description>\n</r:RDF>\n";
const JSON_LD: &str = "{\"@id\": \"http://example.org/a\",\n\"http://example.org/note\": \"café\\n😀\"}\n";

fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The same text under other names and in other bytes.
fn variants(extension: &str, text: &str) -> Vec<(String, Vec<u8>)> {
    let marked = format!("\u{feff}{text}");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    [
        ("clean.EXT", text.into()),
        ("bom.EXT", marked.clone().into()),
        ("utf16le.EXT", utf16(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("utf16be.EXT", utf16(&marked, u16::to_be_bytes)),
        ("utf16-unmarked.EXT", utf16(text, u16::to_le_bytes)),
        ("utf32.EXT", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
        ("crlf.EXT", text.replace('\n', "\r\n").into()),
        ("cr.EXT", text.replace('\n', "\r").into()),
        ("unended.EXT", text.trim_end().into()),
        ("two-members.EXT.gz", [gzip(front), gzip(back)].concat()),
        (&format!("UPPER.{}", extension.to_uppercase()), text.into()),
        ("bare", text.into()),
        ("notes.txt", text.into()),
        ("Mes données/100% à jour #2.EXT", text.into()),
    ]
    .map(|(name, bytes)| (name.replace("EXT", extension), bytes))
    .into()
}

/// Tries every variant in the place of `FILE`. Only :b fails, unless a file is misread.
fn assert_variants_agree(extension: &str, text: &str, inputs: &str) {
    let folder = Folder::with(&[("data.ttl", DATA), ("schema.ssl", SSL), ("map.sm", MAP)]);
    for (name, bytes) in variants(extension, text) {
        folder.write(&name, bytes);
        let run =
            folder.run(&format!("validate --strict --format json {}", inputs.replace("FILE", &format!("'{name}'"))));
        assert_eq!(run.status, 1, "{extension}, {name}: {}", run.stderr);
        let violations = run.json()["violations"].as_array().unwrap().clone();
        let nodes: Vec<_> = violations.iter().map(|violation| violation["node"].as_str().unwrap()).collect();
        assert_eq!(nodes, ["<http://example.org/b>"], "{extension}, {name}");
    }
}

#[test]
fn data_files() {
    for (extension, text) in [("ttl", DATA), ("nt", NTRIPLES), ("nq", NQUADS), ("rdf", RDF_XML), ("jsonld", JSON_LD)] {
        assert_variants_agree(extension, text, "-s schema.ssl -m map.sm -d FILE");
    }
}

#[test]
fn schema_files() {
    for (extension, text) in [("ssl", SSL), ("ttl", SHACL), ("shex", SHEXC), ("json", SHEXJ)] {
        assert_variants_agree(extension, text, "-s FILE -m map.sm -d data.ttl");
    }
}

#[test]
fn shape_maps() {
    for (extension, text) in [("sm", MAP), ("json", JSON_MAP)] {
        assert_variants_agree(extension, text, "-s schema.ssl -m FILE -d data.ttl");
    }
}

#[test]
fn dimacs_files() {
    let texts = [
        ("col", "c é\np edge 3 2\ne 1 2\ne 2 3\n", "colouring --colours 2"),
        ("cnf", "c é\np cnf 2 2\n1 -2 0\n2 0\n", "sat"),
    ];
    for (extension, text, reduction) in texts {
        let folder = Folder::new();
        let mut graphs = variants(extension, text).into_iter().map(|(name, bytes)| {
            folder.write(&name, bytes);
            folder.run(&format!("reduce {reduction} '{name}' --output out")).exits(0);
            folder.read("out/data.nt")
        });
        let clean = graphs.next().unwrap();
        graphs.for_each(|graph| assert_eq!(graph, clean));
    }
}

#[test]
fn what_cannot_be_decoded_for_certain_is_refused() {
    let folder = Folder::with(&[("schema.ssl", "shape S = true")]);
    let whole = gzip(DATA.as_bytes());
    let cases: [(&[u8], &str); 5] = [
        (
            b"# first\n<a> <p> \"caf\xE9\" .\n",
            "data:2:13: byte 0xE9 is not UTF-8; the file may be in a legacy code page",
        ),
        (b"\xFF\xFE<\0a\0\0\xD8>\0", "data:1:3: the file starts as UTF-16"),
        (b"<?xml version='1.0' encoding='Shift_JIS'?>", "declares the encoding Shift_JIS"),
        (b"PK\x03\x04", "zip"),
        (&whole[..whole.len() - 6], "cut short"),
    ];
    for (bytes, cause) in cases {
        folder.write("data", bytes);
        folder.run("validate -s schema.ssl -d data").exits(2).says(cause);
    }
}

#[test]
fn a_declared_encoding_and_a_deliberate_carriage_return_are_respected() {
    let folder = Folder::with(&[("schema.ssl", "shape S = literal"), ("return.ttl", "<a> <p> '''x\r\ny\rz''' .\n")]);
    let latin1: Vec<u8> = RDF_XML.replace("UTF-8", "ISO-8859-1").replace('😀', "").chars().map(|c| c as u8).collect();
    folder.write("latin1.rdf", latin1);
    for (file, literal) in [("latin1.rdf", r#""café\n""#), ("return.ttl", r#""x\r\ny\rz""#)] {
        let answer = folder.run(&format!("consequences -s schema.ssl -d {file} --format json")).exits(0).json();
        assert_eq!(answer["assignment"]["S"][0], literal);
    }
}

#[test]
fn an_invalid_iri_is_refused_with_its_place_unless_lenient() {
    let folder =
        Folder::with(&[("s.ssl", "shape S = iri"), ("d.nt", "#\n<urn:a> <urn:p> <http://example.org/a b> .\n")]);
    folder.run("consequences -s s.ssl -d d.nt").exits(2).says("d.nt:2:17").says("--lenient");
    let answer = folder.run("consequences -s s.ssl -d d.nt --lenient --format json").exits(0).json();
    assert_eq!(answer["assignment"]["S"][0], "<http://example.org/a b>");
}

#[test]
fn swapped_files_and_idle_targets_are_pointed_out() {
    let shapes = format!("{SHACL}:S sh:targetClass :Absent .");
    let folder = Folder::with(&[("data.ttl", DATA), ("shapes.ttl", &shapes), ("s.shex", SHEXC), ("s.txt", SSL)]);
    folder.run("validate -s data.ttl -d shapes.ttl").exits(0).says("wrong way round");
    folder.run("validate -s data.ttl -d s.shex").exits(2).says("wrong way round");
    folder.run("validate -s data.ttl -d s.txt").exits(2).says("wrong way round");
    folder.run("validate -s s.shex -d data.ttl").exits(0).says("no targets").says("--map");
    folder.run("validate -s shapes.ttl -d data.ttl").exits(0).says("warning: the targets select nothing");
    for quiet in ["", "--quiet"] {
        let run = folder.run(&format!("validate -s shapes.ttl -d data.ttl --strict {quiet}"));
        assert_eq!(run.exits(2).says("error: the targets select nothing").stdout, "");
    }
}

#[test]
fn blank_nodes_are_shared_only_within_a_file() {
    let shapes = "PREFIX sh: <http://www.w3.org/ns/shacl#>\n\
        <urn:S> sh:targetNode _:x ; sh:property [ sh:path <urn:p> ; sh:minCount 1 ] .\n";
    let fact = "_:x <urn:p> 1 .\n";
    let folder = Folder::with(&[("shapes.ttl", shapes), ("fact.ttl", fact), ("both.ttl", &format!("{shapes}{fact}"))]);
    for shared in ["", "-d both.ttl", "-d fact.ttl -d ./both.ttl"] {
        folder.run(&format!("validate -s both.ttl {shared}")).exits(0);
    }
    for apart in ["-d fact.ttl", "-s fact.ttl", "-d fact.ttl -d shapes.ttl", "-d shapes.ttl -d fact.ttl"] {
        folder.run(&format!("validate -s shapes.ttl {apart}")).exits(1);
    }
}

#[test]
fn standard_input_takes_a_format_and_a_base() {
    let folder = Folder::with(&[("s.ssl", "shape S = exists <p> . true"), ("data", "<a> <p> <b> .")]);
    let run = |flags: &str| {
        let mut command = folder.command(&format!("consequences -s s.ssl -d - --base http://b/ --format json {flags}"));
        crate::common::Run::from(
            command.stdin(std::fs::File::open(folder.path().join("data")).unwrap()).output().unwrap(),
        )
    };
    assert_eq!(run("").exits(0).json()["assignment"]["S"][0], "<http://b/a>");
    run("--data-format ntriples").exits(2).says("<stdin>:1:1");
}
