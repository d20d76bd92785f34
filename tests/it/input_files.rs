//! Imports and contexts: where they are found, and what an input may make us read.

use crate::common::Folder;
use shapesat::{Inputs, Options, Verdict};

const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#> PREFIX owl: <http://www.w3.org/2002/07/owl#>";
/// The node `a` of every test's data fails this shape, once.
const CODED: &str = ":Coded sh:targetClass :Item ; sh:property [ sh:path :code ; sh:minCount 1 ] .";
const CONTEXT: &str = r#"{"@context": {"@vocab": "http://example.org/"}}"#;

fn turtle(body: &str) -> String {
    format!("{PREFIXES}\n{body}")
}

fn item(context: &str) -> String {
    format!("{{\n\"@context\": \"{context}\", \"@id\": \"http://example.org/a\", \"@type\": \"Item\"}}")
}

/// A folder of Turtle files, with `data.ttl`.
fn with_turtle(files: &[(&str, &str)]) -> Folder {
    let folder = Folder::new();
    for (name, body) in files.iter().chain(&[("data.ttl", ":a a :Item .")]) {
        folder.write(name, turtle(body));
    }
    folder
}

#[track_caller]
fn fails_once(folder: &Folder, inputs: &str) {
    let run = folder.run(&format!("validate {inputs} --strict --format turtle")).exits(1);
    assert_eq!(run.stdout.matches("MinCountConstraintComponent").count(), 1, "{inputs}: {}", run.stdout);
}

#[test]
fn a_local_import_is_read_once_and_is_no_data() {
    let part = format!("<> owl:imports <../main.ttl>, <../sub/part.ttl> . :b a :Item . {CODED}");
    let folder = with_turtle(&[("main.ttl", "<> owl:imports <sub/part> . :a a :Item ."), ("sub/part.ttl", &part)]);
    for inputs in ["-d data.ttl", "-s sub/part.ttl -d data.ttl", "-d data.ttl --base https://example.org/main.ttl", ""]
    {
        fails_once(&folder, &format!("-s main.ttl {inputs}"));
    }
    folder.write("based.ttl", turtle("BASE <https://example.org/v1/> <main> owl:imports <sub/part.ttl> ."));
    folder.write("sub/part.ttl", turtle(CODED));
    fails_once(&folder, "-s based.ttl -d data.ttl");
    folder.write("other.ttl", turtle(":T sh:targetNode :a ."));
    folder.run("validate -s other.ttl -d main.ttl").exits(0);
}

#[test]
fn an_import_by_iri_is_found_by_url_prefix_or_declaration() {
    let parts =
        format!("<https://example.org/parts> a owl:Ontology ; owl:versionIRI <https://example.org/parts/2> . {CODED}");
    let folder = with_turtle(&[
        ("main.ttl", "[] owl:imports <https://example.org/parts#> ."),
        ("versioned.ttl", "[] owl:imports <https://example.org/parts/2>, <https://example.org/parts> ."),
        ("v=1/deep/parts.ttl", &parts),
        ("v=1/broken.ttl", "not Turtle"),
        ("copy.ttl", &parts),
    ]);
    for inputs in [
        "-s main.ttl --resolve https://example.org/parts=v=1/deep/parts.ttl",
        "-s main.ttl --resolve https://example.org/=v=1/deep",
        "-s main.ttl --imports v=1",
        "-s versioned.ttl --imports v=1",
        "-s versioned.ttl -s copy.ttl --imports v=1",
    ] {
        fails_once(&folder, &format!("{inputs} -d data.ttl"));
    }
    folder.run("validate -s main.ttl -d data.ttl --imports .").exits(1).says("both ./copy.ttl and");
    folder.run("validate -s main.ttl -d data.ttl --imports absent").exits(2).says("not a folder");
    folder.run("validate -s main.ttl -d data.ttl --resolve urn:x=absent").exits(2).says("does not exist");
}

#[test]
fn one_warning_lists_the_imports_that_are_not_found() {
    let main = format!("[] owl:imports <urn:one>, <urn:two>, sh: . {CODED}");
    let folder = with_turtle(&[("main.ttl", &main), ("vendor/broken.ttl", "not Turtle")]);
    let run = folder.run("validate -s main.ttl -d data.ttl").exits(1).says("--resolve");
    assert_eq!(run.says("<urn:one> is not followed, nor is <urn:two>\n").stderr.matches("warning").count(), 1);
    folder.run("validate -s main.ttl -d data.ttl --imports vendor").exits(1).says("broken.ttl:2");
}

#[test]
fn an_error_names_the_imported_file() {
    let folder = with_turtle(&[("main.ttl", "<> owl:imports <part.ttl> ."), ("part.ttl", &CODED.replace('1', "'x'"))]);
    folder.run("validate -s main.ttl -d data.ttl").exits(2).says("error: part.ttl");
}

#[test]
fn a_certificate_covers_imports_and_contexts() {
    let folder = with_turtle(&[("main.ttl", "<> owl:imports <part.ttl> ."), ("part.ttl", CODED)]);
    folder.write("data.jsonld", item("terms.jsonld"));
    folder.write("terms.jsonld", CONTEXT);
    let run = |command: &str| folder.run(&format!("{command} -s main.ttl -d data.jsonld --certificate proof"));
    run("validate").exits(1);
    run("verify").exits(0);
    folder.write("part.ttl", turtle(&CODED.replace('1', "2")));
    run("verify").exits(1);
    folder.write("part.ttl", turtle(CODED));
    folder.write("terms.jsonld", CONTEXT.replace(".org", ".com"));
    run("verify").exits(1);
}

#[test]
fn the_base_of_a_shex_import_is_its_iri() {
    let folder = Folder::with(&[
        ("far.shex", "IMPORT <https://example.org/s/E2> start = { <urn:p> @<https://example.org/s/E2#T> }"),
        ("near.shex", "IMPORT <E2> start = { <urn:p> @<E2#T> }"),
        ("E2.shex", "<#T> LITERAL"),
        ("data.nt", "<urn:a> <urn:p> \"x\" ."),
        ("map.sm", "<urn:a>@START"),
    ]);
    for schemas in [
        "-s near.shex",
        "-s E2.shex -s near.shex",
        "-s far.shex -s E2.shex",
        "-s E2.shex -s far.shex",
        "-s far.shex --resolve https://example.org/s/E2=E2.shex",
        "-s far.shex --resolve https://example.org/s=.",
    ] {
        folder.run(&format!("validate {schemas} -d data.nt -m map.sm --strict")).exits(0);
    }
    folder.run("validate -s far.shex -d data.nt -m map.sm").exits(2).says("--resolve https://example.org/s/E2=");
}

#[test]
fn data_reads_only_under_its_own_folder_or_what_is_named() {
    let folder = with_turtle(&[("shapes.ttl", CODED)]);
    let outside = folder.write("outside.jsonld", CONTEXT);
    folder.write("in/sub/terms.jsonld", CONTEXT);
    folder.write("in/onward.jsonld", r#"{"@context": "../outside.jsonld"}"#);
    folder.write("named/terms.jsonld", CONTEXT);
    std::os::unix::fs::symlink(&outside, folder.path().join("in/link.jsonld")).unwrap();
    let run = |context: &str, flags: &str| {
        folder.write("in/data.jsonld", item(context));
        folder.run(&format!("validate -s shapes.ttl -d in/data.jsonld --resolve https://example.org/=named {flags}"))
    };
    for context in ["sub/terms.jsonld", "../in/sub/terms", "https://example.org/terms"] {
        run(context, "").exits(1);
    }
    let url = format!("file://{}", outside.display());
    for context in ["../outside.jsonld", "../absent.jsonld", "%2E%2E/outside.jsonld", "onward.jsonld", &url] {
        run(context, "").exits(2).says("its own folder");
    }
    for context in ["link.jsonld", "https://example.org/../outside.jsonld", "https://example.org/%2E%2E/outside.jsonld"]
    {
        run(context, "").exits(2).says("data.jsonld:2").says("--resolve");
    }
    run(&url, &format!("--resolve {url}=outside.jsonld")).exits(1);

    let piped = std::fs::File::open(folder.write("piped.jsonld", item("outside.jsonld"))).unwrap();
    let output = folder.command("validate -s shapes.ttl -d -").stdin(piped).output().unwrap();
    crate::common::Run::from(output).exits(2).says("its own folder");
}

#[test]
fn only_the_document_itself_can_move_its_base() {
    let folder = with_turtle(&[("shapes.ttl", CODED)]);
    folder.write("terms.jsonld", r#"{"@context": {"@vocab": "http://example.org/", "@base": "urn:remote:/"}}"#);
    for context in [r#"["terms.jsonld", {"@base": "urn:own:/"}]"#, r#"[{"@base": "urn:own:/"}, "terms.jsonld"]"#] {
        folder.write("data.jsonld", format!(r#"{{"@context": {context}, "@id": "a", "@type": "Item"}}"#));
        let run = folder.run("validate -s shapes.ttl -d data.jsonld --format json").exits(1);
        assert_eq!(run.json()["violations"][0]["node"], "<urn:own:/a>");
    }
}

#[test]
fn a_text_reads_no_file_unless_asked_or_in_shex() {
    let folder = with_turtle(&[("part.ttl", CODED)]);
    let name = |file: &str| folder.path().join(file).display().to_string();
    folder.write("terms.jsonld", CONTEXT);
    folder.write("part.shex", "<urn:T> IRI");
    let here = |inputs: Inputs| inputs.resolve(format!("file://{}", name("")), folder.path());
    let verdict = |inputs: Inputs| {
        let (schema, graph) = inputs.load().unwrap();
        schema.verdict(&graph, &Options::default()).unwrap()
    };

    let importing = turtle("<> owl:imports <part.ttl> . :T sh:targetNode :a .");
    let shacl = Inputs::new().schema_text(&name("main.ttl"), importing).data_file(name("data.ttl"));
    assert_eq!([verdict(shacl.clone()), verdict(here(shacl))], [Verdict::Conforms, Verdict::Violates]);

    let data = Inputs::new().schema_file(name("part.ttl")).data_text(&name("data.jsonld"), item("terms.jsonld"));
    assert!(data.load().unwrap_err().to_string().contains("terms.jsonld"));
    assert_eq!(verdict(here(data)), Verdict::Violates);

    let shex = Inputs::new().schema_text(&name("main.shex"), "IMPORT <part> <urn:S> @<urn:T>");
    shex.load_schema().unwrap();
    assert!(shex.clone().confined().load_schema().unwrap_err().to_string().contains("cannot import"));
    here(shex.confined()).load_schema().unwrap();
}

#[test]
fn a_graph_that_is_read_alone_keeps_its_warnings() {
    let text = r#"{"@context": {"@vocab": "urn:x:"}, "p": 1, "shelf mark": 2}"#;
    let graph = Inputs::new().data_text("data.jsonld", text).load_graph().unwrap();
    assert!(matches!(graph.warnings(), [warning] if warning.to_string().contains("shelf mark")));
}
