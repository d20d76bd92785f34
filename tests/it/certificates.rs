//! `validate --certificate` and `verify`, as a user runs them.

use crate::common::{Folder, has_tool, shapesat};
use std::fs;
use std::path::Path;

const SCHEMA: &str =
    "prefix : <http://example.org/>\nshape S = exists :p . S\nshape T = S or not S\ntarget T on test(:a)\n";
const DATA: &str = "@prefix : <http://example.org/> .\n:a :p :a .\n:b :p :c .\n";
const INPUTS: &str = "-s schema.ssl -d data.ttl --certificate made/proof";

fn folder() -> Folder {
    Folder::with(&[("schema.ssl", SCHEMA), ("data.ttl", DATA)])
}

fn listing(folder: &Path) -> Vec<String> {
    let mut names =
        Vec::from_iter(fs::read_dir(folder).unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()));
    names.sort();
    names
}

/// If this fails, certificates that users hold no longer verify. Do not make these again: add a new format.
#[test]
fn stored_certificates_of_formats_1_and_2_still_verify() {
    for inputs in [
        "-s schema.ssl -d data.ttl --certificate ssl-brave",
        "-s shapes.ttl -d data.ttl --certificate shacl-cautious",
        "-s schema.shex -m targets.sm -d data.ttl --certificate shex-brave",
        "-s wide.ssl -d wide.ttl --certificate wide-brave",
        "-s clique.ssl -d clique.ttl --certificate clique-brave",
    ] {
        let located =
            |word: &str| if word.starts_with('-') { word.into() } else { format!("tests/certificates/{word}") };
        shapesat(["verify".to_owned()].into_iter().chain(inputs.split(' ').map(located))).exits(0);
    }
}

/// Each language of `reduce colouring`, with the flags that name its files.
pub(crate) const COLOURINGS: [(&str, &str); 3] = [
    ("ssl", "-s schema.ssl -d data.nt"),
    ("shacl", "-s schema.ttl -d data.nt"),
    ("shex", "-s schema.shex -m targets.sm -d data.nt --semantics brave"),
];

/// To be coloured with 15 colours. Each of its vertices has one more neighbour.
pub(crate) fn clique_of_16(language: &str) -> Folder {
    let others = |one: usize| (one + 1..=16).chain([one + 16]).map(move |other| format!("e {one} {other}\n"));
    let folder =
        Folder::with(&[("graph.col", &format!("p edge 32 136\n{}", String::from_iter((1..=16).flat_map(others))))]);
    folder.run(&format!("reduce colouring graph.col --colours 15 --to {language} -o .")).exits(0);
    folder
}

#[test]
fn a_large_clique_is_certified_in_every_language() {
    for (language, inputs) in COLOURINGS {
        let folder = clique_of_16(language);
        folder.run(&format!("validate {inputs} --certificate proof")).exits(1);
        assert!(folder.read("proof/certificate.json").contains("\"version\": 2"));
        let run = folder.run(&format!("verify {inputs} --certificate proof")).exits(0);
        assert!(run.stdout.contains("every permutation of 15 columns"), "{run:?}");
        folder.write("data.nt", "");
        folder.run(&format!("validate {inputs} --certificate proof")).exits(0);
        assert_eq!(listing(&folder.path().join("proof")), ["SHA256SUMS", "assignment.json", "certificate.json"]);
    }
}

#[test]
fn a_new_certificate_replaces_the_old_one_whole() {
    let folder = folder();
    folder.run(&format!("validate {INPUTS} --semantics cautious --quiet")).exits(0);
    let place = folder.path().join("made/proof");
    assert_eq!(listing(&place), ["SHA256SUMS", "assignment.json", "certificate.json", "formula.cnf", "proof.lrat"]);
    if has_tool("cadical") {
        let answer = std::process::Command::new("cadical").arg("-q").arg(place.join("formula.cnf")).output().unwrap();
        assert_eq!(answer.status.code(), Some(20));
    }
    folder.write("made/proof/notes.txt", "mine");
    folder.run(&format!("validate {INPUTS} --semantics lfp")).exits(0);
    assert_eq!(listing(&place), ["SHA256SUMS", "assignment.json", "certificate.json", "notes.txt"]);
    let answer = folder.run(&format!("verify {INPUTS} --format json")).exits(0).json();
    assert_eq!((&answer["accepted"], &answer["semantics"]), (&true.into(), &"lfp".into()));
}

#[test]
fn a_run_without_a_verdict_leaves_nothing_and_loses_nothing() {
    let folder = folder();
    folder.run("generate mycielski --order 7 --colours 7 -o hard").exits(0);
    folder.run("validate -s hard/schema.ssl -d hard/data.nt --certificate made/proof --timeout 0.5").exits(3);
    folder.run("validate -s schema.ssl -d absent.ttl --certificate made/proof").exits(2);
    assert_eq!(listing(folder.path()), ["data.ttl", "hard", "schema.ssl"]);
    folder.write("made/proof/formula.cnf", "mine");
    folder.run(&format!("validate {INPUTS}")).exits(2).says("not part of a certificate");
    assert_eq!(folder.read("made/proof/formula.cnf"), "mine");
    folder.run("validate -s schema.ssl -d data.ttl --certificate data.ttl").exits(2).says("cannot write");
    folder.run("verify -s schema.ssl -d data.ttl --certificate nowhere").exits(2).says("no folder");
}

#[test]
fn other_inputs_and_missing_files_are_rejected_with_the_reason() {
    let folder = folder();
    folder.run(&format!("validate {INPUTS} --semantics cautious")).exits(0);
    let rejected = |flags: &str, reason: &str| {
        let run = folder.run(&format!("verify {INPUTS} {flags}")).exits(1);
        assert!(run.stdout.contains(reason), "{run:?}");
    };
    rejected("--semantics brave", "made for cautious semantics");
    folder.write("data.ttl", format!("{DATA}:x :q :y ."));
    rejected("", "another graph");
    folder.write("data.ttl", "@prefix e: <http://example.org/> . # reordered\ne:b e:p e:c . e:a e:p e:a .");
    folder.run(&format!("verify {INPUTS}")).exits(0);
    folder.write("schema.ssl", SCHEMA.replace("test(:a)", "test(:b)"));
    rejected("", "another schema");
    folder.write("schema.ssl", SCHEMA);
    for name in ["proof.lrat", "assignment.json", "SHA256SUMS", "certificate.json"] {
        fs::remove_file(folder.path().join("made/proof").join(name)).unwrap();
        rejected("", &format!("{name} is missing"));
    }
}

#[test]
fn a_long_chain_is_certified_under_every_semantics() {
    let chain = String::from_iter((1..3000).map(|at| format!(":v{at} :next :v{} .\n", at + 1)));
    let data = format!("@prefix : <http://example.org/> .\n{chain}");
    let folder = Folder::with(&[("schema.ssl", include_str!("../../encodings/reach.ssl")), ("data.ttl", &data)]);
    for semantics in ["lfp", "gfp", "brave", "cautious"] {
        folder.run(&format!("validate {INPUTS} --semantics {semantics}")).exits(1);
        assert!(folder.run(&format!("verify {INPUTS}")).exits(0).stdout.contains("violates"));
    }
}

/// Matching is NP-hard here, so the plain matcher must search sensibly.
#[test]
fn the_hardness_reductions_are_certified() {
    let folder = Folder::new();
    for (family, semantics) in [
        ("lexmax --variables 12", "gfp"),
        ("qbf --universal 8 --existential 8 --clauses 40", "brave"),
        ("qbf --universal 12 --existential 8 --clauses 16", "brave"),
    ] {
        folder.run(&format!("generate {family} -o .")).exits(0);
        let inputs = "-s schema.ssl -d data.nt --certificate proof";
        assert!(folder.run(&format!("validate {inputs} --semantics {semantics} --quiet")).status <= 1, "{family}");
        folder.run(&format!("verify {inputs}")).exits(0);
    }
}
