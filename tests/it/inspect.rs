//! `inspect`, as a user runs it.

use crate::common::Folder;
use serde_json::{Value, json};

fn folder(schema: &str) -> Folder {
    let data = "prefix : <http://example.org/>\n:a :p :a . :b :p :c .";
    Folder::with(&[("schema.ssl", &format!("prefix : <http://example.org/>\n{schema}")), ("data.ttl", data)])
}

fn inspected(schema: &str, flags: &str) -> Value {
    folder(schema).run(&format!("inspect -s schema.ssl --format json {flags}")).exits(0).json()
}

#[test]
fn recursion_decides_the_methods() {
    for (schema, [recursive, positive, stratified], [lfp, brave]) in [
        ("shape S = not T  shape T = iri", [false, false, true], ["direct", "direct"]),
        ("shape S = not not exists :p . S", [true, true, true], ["fixpoint", "fixpoint"]),
        ("shape S = not T  shape T = exists :p . T", [true, false, true], ["fixpoint", "fixpoint"]),
        ("shape S = T and forall :p . not T  shape T = exists :p . T", [true, false, true], ["fixpoint", "search"]),
        ("shape S = atmost 1 :p . T  shape T = S", [true, false, false], ["refused", "search"]),
    ] {
        let report = inspected(&format!("{schema}  target S on iri"), "");
        let found = ["recursive", "positive", "stratified"].map(|field| report[field].as_bool().unwrap());
        assert_eq!(found, [recursive, positive, stratified], "{schema}");
        assert_eq!([&report["methods"]["lfp"], &report["methods"]["brave"]], [lfp, brave], "{schema}");
        assert_eq!(report["negative_cycle"], if stratified { json!(null) } else { json!(["S", "T"]) });
    }
}

#[test]
fn constructors_decide_the_fragments_and_the_row() {
    for (shape, shacl, shex, row) in [
        ("forall :p . S", true, true, "SSL"),
        ("exists :p*/:q . S and atleast 2 ^:p . S", true, false, "SHACL"),
        ("atleast 2 :p/:q . S", false, false, "SHACL"),
        ("eq(:p, :q)", false, false, "SHACL"),
        ("{ (:p . S | :q . S)* ; (:p . S ; :q . S){1,3} }", false, true, "ShEx"),
        ("{ (:p . S ; :q . S)* }", false, false, "ShEx"),
        ("{ ((:p . S){2})+ }", false, false, "ShEx"),
    ] {
        let report = inspected(&format!("shape S = {shape}"), "");
        let found = json!([report["restricted_shacl"], report["restricted_shex"], report["complexity"]["row"]]);
        assert_eq!(found, json!([shacl, shex, row]), "{shape}");
    }
}

#[test]
fn only_the_targets_in_dispute_are_listed() {
    let report = inspected("shape S = exists :p . S  target S on exists :p . true", "-d data.ttl");
    let holds = json!({"lfp": false, "gfp": true, "brave": true, "cautious": false});
    assert_eq!(report["disagreements"], json!([{"shape": "S", "node": "<http://example.org/a>", "holds": holds}]));
    assert_eq!((&report["verdicts"]["gfp"], &report["semantics_matters"]), (&json!("violates"), &json!(true)));
    assert_eq!(inspected("shape S = iri  target S on iri", "-d data.ttl")["semantics_matters"], false);
    let paradox = inspected("shape S = not S  target S on iri", "-d data.ttl");
    assert_eq!(paradox["verdicts"], json!({"lfp": null, "gfp": null, "brave": "violates", "cautious": "vacuous"}));
}

#[test]
fn all_seven_are_compared_beside_the_fields_for_four() {
    let report =
        inspected("shape S = exists :p . S and not T  shape T = not S and false  target S on test(:a)", "-d data.ttl");
    let all = &report["all_semantics"];
    let holds = json!({"lfp": null, "gfp": null, "brave": true, "cautious": false,
                       "stable-brave": false, "stable-cautious": false, "well-founded": false});
    assert_eq!(all["disagreements"][0]["holds"], holds);
    assert_eq!([&all["methods"]["stable-brave"], &all["methods"]["well-founded"]], ["search", "fixpoint"]);
    // The four agree that a contradiction leaves no target in dispute, and the well-founded model ignores it.
    let report = inspected("shape S = iri  shape Liar = not Liar  target S on iri", "-d data.ttl");
    assert_eq!(
        [&report["verdicts"]["brave"], &report["all_semantics"]["verdicts"]["well-founded"]],
        ["violates", "conforms"]
    );
    assert_eq!(report["verdicts"].as_object().unwrap().len(), 4);
}

#[test]
fn text_and_picture_show_the_cycle_through_negation() {
    let folder = folder("shape S = not T  shape T = S");
    assert!(folder.run("inspect -s schema.ssl").exits(0).stdout.contains("S -> not T -> S"));
    assert!(folder.run("inspect -s schema.ssl --format dot").exits(0).stdout.contains(r#"n0 -> n1 [label="not""#));
}
