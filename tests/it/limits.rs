//! Within a limit there is an answer, and past it a quick refusal, under a cap on memory and time.
#![cfg(target_os = "linux")]

use crate::common::{BINARY, Folder, Run};
use std::io::Write;
use std::process::Command;

const NESTING: usize = 10_000;
const LOOP: &str = "<urn:a> <urn:p> <urn:a> .\n";
const SH: &str = "PREFIX sh: <http://www.w3.org/ns/shacl#>\n";

/// Validates with at most this much data memory, and a minute of processor time.
fn capped_at(megabytes: usize, folder: &Folder, arguments: &str) -> Run {
    let script = format!("ulimit -d {}; ulimit -t 60; exec \"$0\" validate --threads 2 {arguments}", megabytes << 10);
    Command::new("sh").args(["-c", &script, BINARY]).current_dir(folder.path()).output().unwrap().into()
}

/// Validates `<urn:a>` against `<urn:S>`.
fn validate(name: &str, schema: &str, data: &str) -> Run {
    let folder = Folder::with(&[(name, schema), ("data.ttl", data), ("map.sm", "<urn:a>@<urn:S>")]);
    capped_at(1024, &folder, &format!("-s {name} -m map.sm -d data.ttl"))
}

fn nest(depth: usize, open: &str, core: &str, close: &str) -> String {
    format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
}

fn nested_ssl(depth: usize, core: &str) -> String {
    format!("shape <urn:S> = {}", nest(depth, "exists <urn:p> . (", core, ")"))
}

fn nested_shex(depth: usize, core: &str) -> String {
    format!("<urn:S> {}", nest(depth, "{ <urn:p> ", core, " }"))
}

#[test]
fn ten_thousand_levels_are_answered_in_every_language() {
    for (kind, status) in [("IRI", 0), ("Literal", 1)] {
        let shacl = nest(NESTING, "sh:property [ sh:path <urn:p> ; ", &format!("sh:nodeKind sh:{kind}"), " ]");
        validate("s.ttl", &format!("{SH}<urn:S> a sh:NodeShape ; {shacl} ."), LOOP).exits(status);
        validate("s.ssl", &nested_ssl(NESTING, &kind.to_lowercase()), LOOP).exits(status);
        validate("s.shex", &nested_shex(NESTING, &kind.to_uppercase()), LOOP).exits(status);
    }
}

#[test]
fn far_deeper_nesting_is_refused() {
    validate("s.ssl", &format!("shape <urn:S> = {}", "(".repeat(1_000_000)), LOOP).exits(2).says("nest");
    validate("s.shex", &format!("<urn:S> {}", "(".repeat(1_000_000)), LOOP).exits(2).says("nest");
    let negations = nest(200_000, r#"{"type": "ShapeNot", "shapeExpr": "#, r#"{"type": "Shape"}"#, "}");
    let shapes = format!(r#"[{{"type": "ShapeDecl", "id": "urn:S", "shapeExpr": {negations}}}]"#);
    validate("s.shexj", &format!(r#"{{"type": "Schema", "shapes": {shapes}}}"#), LOOP).exits(2).says("nest");
}

#[test]
fn large_counts_are_not_unrolled() {
    for (count, status) in [("{1000000}", 1), ("{1,4000000000000}", 0)] {
        validate("s.shex", &format!("<urn:S> {{ (<urn:p> @<urn:S> ; <urn:q> . ?){count} }}"), LOOP).exits(status);
        validate("s.ssl", &format!("shape <urn:S> = {{ (<urn:p> . <urn:S>){count} ; ^other()* }}"), LOOP).exits(status);
    }
    validate("s.ssl", "shape <urn:S> = atleast 1000000000000 <urn:p> . <urn:S>", LOOP).exits(1);
    validate("s.ssl", "shape <urn:S> = atleast 99999999999999999999999 <urn:p> . true", LOOP).exits(2);
}

#[test]
fn patterns_neither_explode_nor_backtrack_for_ever() {
    let shapes = |pattern: &str| format!("{SH}<urn:S> sh:property [ sh:path <urn:p> ; sh:pattern '{pattern}' ] .");
    let data = format!("<urn:a> <urn:p> '{}!' .", "a".repeat(100));
    validate("s.ttl", &shapes("^(a+)+$"), &data).exits(1);
    validate("s.ttl", &shapes("((a{1000}){1000}){1000}"), &data).exits(2).says("pattern");
}

#[test]
fn a_gzip_bomb_is_refused() {
    let mut member = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::best());
    member.write_all(&[b' '; 1 << 20]).unwrap();
    let folder = Folder::with(&[("s.ssl", "shape S = true")]);
    folder.write("bomb.nt.gz", member.finish().unwrap().repeat(10_000));
    capped_at(512, &folder, "-s s.ssl -d bomb.nt.gz").exits(2).says("limit of 250 times");
}

#[test]
fn imports_may_form_a_cycle() {
    let folder = Folder::with(&[
        ("one.shex", "IMPORT <two.shex> <urn:S> { <urn:p> @<urn:T> }"),
        ("two.shex", "IMPORT <one.shex> <urn:T> { <urn:p> @<urn:S> }"),
        ("data.ttl", LOOP),
        ("map.sm", "<urn:a>@<urn:S>"),
    ]);
    capped_at(512, &folder, "-s one.shex -m map.sm -d data.ttl").exits(0);
}

#[test]
fn running_out_of_memory_is_unknown() {
    let names: String = (0..3000).map(|name| format!("shape S{name} = exists <urn:p> . not S{name}\n")).collect();
    let loops: String = (0..3000).map(|node| format!("<urn:{node}> <urn:p> <urn:{}> .\n", node ^ 1)).collect();
    let folder = Folder::with(&[("s.ssl", &names), ("d.nt", &loops)]);
    let run = capped_at(48, &folder, "-s s.ssl -d d.nt --format json").exits(3).says("memory");
    assert_eq!(run.json()["verdict"], "unknown");
}
