//! The stable and well-founded semantics and `--fewest`, as a user runs them.

use crate::common::Folder;
use serde_json::{Value, json};

const PREFIX: &str = "prefix : <http://example.org/>\n";

fn folder(schema: &str, data: &str) -> Folder {
    Folder::with(&[("s.ssl", &format!("{PREFIX}{schema}")), ("d.ttl", &format!("{PREFIX}{data}"))])
}

/// `:a` wins, `:b` loses, and from `:c` and `:d` play goes on for ever.
fn game() -> Folder {
    folder("shape Win = exists :move . not Win  target Win on iri", ":a :move :b . :c :move :d . :d :move :d, :a .")
}

#[test]
fn every_report_tells_false_from_undefined() {
    let (folder, command) = (game(), "validate -s s.ssl -d d.ttl --semantics well-founded");
    let report = folder.run(&format!("{command} --format json")).exits(1).json();
    let truths = Value::from_iter(report["violations"].as_array().unwrap().iter().map(|it| it["truth"].clone()));
    assert_eq!(truths, json!(["false", "undefined", "undefined"]));
    let text = folder.run(command).exits(1).stdout;
    assert!(text.contains("3 of 4 targets fail (1 false, 2 undefined)") && text.contains(":c (undefined)"), "{text}");
    for (format, mark) in [("turtle", "the target is undefined"), ("shapemap", "# undefined")] {
        assert_eq!(folder.run(&format!("{command} --format {format}")).exits(1).stdout.matches(mark).count(), 2);
    }
}

#[test]
fn consequences_and_explain_show_what_is_undefined() {
    let (folder, flags) = (game(), "-s s.ssl -d d.ttl --semantics well-founded");
    let [a, c, d] = ["a", "c", "d"].map(|node| format!("<http://example.org/{node}>"));
    let model = folder.run(&format!("consequences {flags} --format json")).exits(0).json();
    assert_eq!(model, json!({"assignment": {"Win": [a]}, "undefined": {"Win": [c, d]}}));
    let text = folder.run(&format!("explain {flags} --shape Win --node :c")).exits(0).stdout;
    assert!(
        text.starts_with("Win is undefined at :c") && text.contains("back to Win at :d, a cycle of 1 step"),
        "{text}"
    );
}

#[test]
fn only_the_stable_semantics_ask_for_a_single_cycle() {
    let folder = Folder::new();
    folder.run("generate hamilton --vertices 8 --degree 1 --seed 1 --output .").exits(0);
    let inputs = "-s schema.ssl -d data.nt";
    folder.run(&format!("validate {inputs} --semantics brave")).exits(0);
    folder.run(&format!("validate {inputs} --semantics stable-brave")).exits(1);
    assert_eq!(folder.run(&format!("models {inputs} --stable --count")).exits(0).stdout, "256\n");

    let counts = ["ssl", "shacl", "shex"].map(|language| {
        let folder = Folder::new();
        folder.run(&format!("generate hamilton --vertices 9 --seed 1 --to {language} --output .")).exits(0);
        let schema = [("shacl", "ttl"), ("shex", "shex -m targets.sm")]
            .iter()
            .find(|it| it.0 == language)
            .map_or("ssl", |it| it.1);
        folder.run(&format!("models -s schema.{schema} -d data.nt --stable --conforming --count")).exits(0).stdout
    });
    assert!(counts[0] != "0\n" && counts.iter().all(|count| *count == counts[0]), "{counts:?}");
}

#[test]
fn what_does_not_cover_a_semantics_names_it() {
    let schema = "shape In = not Out  shape Out = not In  shape S = In or exists :p . S  target S on iri";
    let (folder, inputs) = (folder(schema, ":a :p :a ."), "-s s.ssl -d d.ttl");
    for semantics in ["stable-brave", "stable-cautious", "well-founded"] {
        folder.run(&format!("validate {inputs} --semantics {semantics} --certificate c")).exits(2).says(semantics);
        folder.run(&format!("encode {inputs} --query {semantics}")).exits(2).says(semantics);
        folder.run(&format!("translate -s s.ssl --to shacl --semantics {semantics}")).exits(2).says(semantics);
    }
    assert!(!folder.path().join("c").exists());
    folder.run(&format!("validate {inputs} --semantics lfp")).exits(2).says("well-founded");
    folder.run(&format!("validate {inputs} --semantics cautious --fewest")).exits(2).says("brave");
}

/// The hub can hold, or all three spokes can.
const STAR: (&str, &str) =
    ("shape In = In  shape Ok = In and not exists (:p|^:p) . In  target Ok on iri", ":hub :p :a, :b, :c .");

#[test]
fn the_fewest_violations_come_with_their_bounds() {
    let report = folder(STAR.0, STAR.1).run("validate -s s.ssl -d d.ttl --fewest --format json").exits(1).json();
    assert_eq!(report["violations"][0]["node"], "<http://example.org/hub>");
    assert_eq!(report["fewest"], json!({"optimal": true, "lower_bound": 1, "upper_bound": 1}));
}

/// No solver proves a largest independent set of this graph in time.
#[test]
fn at_the_time_limit_the_best_report_so_far_says_so() {
    let edges = (0..3000_u64).map(|at| format!(":n{} :p :n{} .\n", at % 600, (at * at * 31 + at / 7) % 599));
    let folder = folder(STAR.0, &String::from_iter(edges));
    let run = folder.run("validate -s s.ssl -d d.ttl --fewest --timeout 8 --format json");
    let (report, status) = (run.json(), run.status);
    let [least, most] = ["lower_bound", "upper_bound"].map(|bound| report["fewest"][bound].as_u64().unwrap());
    assert!(least < most && report["violations"].as_array().unwrap().len() as u64 == most, "{}", report["fewest"]);
    assert!(report["note"].as_str().unwrap().contains("best report so far"));
    assert_eq!(status, if least > 0 { 1 } else { 3 });
}

#[test]
fn allowed_results_are_not_among_the_fewest() {
    let shapes = "@prefix sh: <http://www.w3.org/ns/shacl#> . @prefix : <http://example.org/> .
        :In a sh:NodeShape ; sh:node :In .
        :Grave sh:targetNode :a ; sh:node :In .
        :Mild sh:targetNode :a ; sh:not :In ; sh:severity sh:Warning .
        :Milder sh:targetNode :a ; sh:not :In ; sh:severity sh:Warning .";
    let folder = Folder::with(&[("s.ttl", shapes)]);
    let strict = folder.run("validate -s s.ttl --fewest --format json").exits(1).json();
    assert_eq!(strict["violations"][0]["shape"], "<http://example.org/Grave>");
    let lenient = folder.run("validate -s s.ttl --fewest --allow-warnings --format json").exits(0).json();
    assert_eq!((&lenient["violations"], lenient["allowed"].as_array().unwrap().len()), (&json!([]), 2));
}
