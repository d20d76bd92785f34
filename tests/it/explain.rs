//! `explain`, as a user runs it.

use crate::common::{Folder, has_tool};
use serde_json::{Value, json};

const PREFIX: &str = "prefix : <http://example.org/>\n";
const REACH: &str = "shape Reach = test(:end) or exists :next . Reach  target Reach on test(:a)";

fn folder(schema: &str, data: &str) -> Folder {
    Folder::with(&[("schema.ssl", &format!("{PREFIX}{schema}")), ("data.ttl", &format!("{PREFIX}{data}"))])
}

fn explained(folder: &Folder, flags: &str) -> String {
    folder.run(&format!("explain -s schema.ssl -d data.ttl {flags}")).exits(0).stdout
}

/// With the namespace left out.
fn as_json(folder: &Folder, flags: &str) -> Value {
    serde_json::from_str(&explained(folder, &format!("{flags} --format json")).replace("http://example.org/", ""))
        .unwrap()
}

fn nodes(pairs: &Value) -> Vec<&str> {
    pairs.as_array().unwrap().iter().map(|pair| pair["node"].as_str().unwrap()).collect()
}

#[test]
fn a_chain_takes_the_nearest_fault_and_names_its_triple() {
    let schema = "shape S = forall :age . literal and forall :p . S  target S on test(:a)";
    let folder = folder(schema, ":a :p :b, :z . :b :p :a, :c . :c :age :old . :z :age :young .");
    let chain = &as_json(&folder, "--semantics gfp")["chains"][0];
    assert_eq!(nodes(&chain["steps"]), ["<a>", "<z>"]);
    assert_eq!(chain["fault"]["triples"], json!([["<z>", "<age>", "<young>"]]));
}

#[test]
fn a_chain_ends_at_the_missing_triple_or_the_cycle() {
    let text = explained(&folder(REACH, ":a :next :b . :b :next :c ."), "--semantics lfp");
    assert!(text.contains("missing triple: :c :next ?"), "{text}");
    let chain = &as_json(&folder(REACH, ":a :next :b . :b :next :c . :c :next :b ."), "--semantics lfp")["chains"][0];
    assert_eq!((nodes(&chain["steps"]), &chain["cycle"]["start"]), (vec!["<a>", "<b>", "<c>"], &json!(1)));
}

#[test]
fn the_triples_that_a_chain_names_or_denies_bear_on_it() {
    for (shape, last_line) in [
        ("forall :p . literal", "no such triple: :a :p ?, where ? satisfies not (literal)"),
        ("not forall :p . not iri", "missing triple: :a :p ?, where ? satisfies iri"),
        ("atmost 2 :p . true", "no further triple: :a :p ?"),
        ("not { (:p . true){3} ; other(:p)* }", "no further triple: :a :p ?"),
        ("forall :q . forall :r . forall :z* . literal", "triple at fault: :b :r :c"),
        ("not { :q . true ; (:p . true)* }", "triple at fault: :a :q :b"),
        ("not { (:q . true)* ; (:p . true)* }", "holds at :a, and must not"),
    ] {
        let folder = folder(&format!("shape S = {shape}"), ":a :p 1, 2 ; :q :b . :b :r :c .");
        let text = explained(&folder, "--shape S --node :a --semantics lfp");
        let chain = text.split("\n\n").nth(1).unwrap();
        assert!(chain.lines().last().unwrap().split("  (").next().unwrap().ends_with(last_line), "{text}");
    }
}

#[test]
fn one_k4_is_found_among_a_thousand_vertices() {
    let clique = [117, 402, 655, 903];
    let planted = (1..=1000).flat_map(|one| [1, 5, 44].map(|step| (one, one + step))).filter(|edge| edge.1 <= 1000);
    let inner = clique.iter().flat_map(|&one| clique.map(|other| (one, other))).filter(|(one, other)| one < other);
    let edges = Vec::from_iter(planted.chain(inner).map(|(one, other)| format!("e {one} {other}\n")));
    let folder = Folder::with(&[("graph.col", &format!("p edge 1000 {}\n{}", edges.len(), edges.concat()))]);
    folder.run("reduce colouring graph.col --colours 3 -o .").exits(0);
    folder.write("data.ttl", folder.read("data.nt"));
    let conflict = &as_json(&folder, "")["conflict"];
    assert_eq!(nodes(&conflict["definitions"]), ["<v117>", "<v402>", "<v655>", "<v903>", "<apex>"]);
    assert_eq!((conflict["triples"].as_array().unwrap().len(), &conflict["stopped_early"]), (4 + 6, &json!(false)));
}

#[test]
fn a_large_clique_is_shown_in_every_language() {
    for (language, inputs) in crate::certificates::COLOURINGS {
        let folder = crate::certificates::clique_of_16(language);
        let answer = folder.run(&format!("explain {inputs} --format json")).exits(0).json();
        let (clique, definitions) = (&answer["conflict"]["clique"], &answer["conflict"]["definitions"]);
        assert_eq!((nodes(clique).len(), nodes(definitions).len()), (16, 17), "{answer}");
        assert_eq!(clique[0]["shapes"].as_array().unwrap().len(), 15);
    }
}

#[test]
fn the_odd_loop_is_shown_and_the_even_one_is_not() {
    let folder =
        folder("shape K = forall :p . not K", ":x :p :y . :y :p :x . :z :p :a . :a :p :b . :b :p :c . :c :p :a .");
    let answer = as_json(&folder, "--semantics cautious");
    assert_eq!(
        (&answer["verdict"], nodes(&answer["conflict"]["loop"])),
        (&json!("vacuous"), vec!["<a>", "<b>", "<c>"])
    );
    folder.run("explain -s schema.ssl -d data.ttl --semantics lfp").exits(2).says("stratified");
}

#[test]
fn a_counter_example_is_shown_where_it_matters() {
    let folder = folder(REACH, ":a :next :b . :b :next :a . :far :next :end .");
    let answer = as_json(&folder, "--semantics cautious");
    assert_eq!((&answer["assignment"], &answer["unassigned"]), (&json!({}), &json!({"Reach": ["<a>", "<b>"]})));
    assert_eq!(as_json(&folder, "--semantics cautious --show-all")["assignment"], json!({"Reach": ["<end>", "<far>"]}));
}

#[test]
fn any_node_can_be_asked_about_in_any_spelling() {
    let folder = folder(REACH, ":far :next :end ; :size 5 .");
    for node in ["<http://example.org/far>", "http://example.org/far", ":far", "far"] {
        assert!(explained(&folder, &format!("--shape Reach --node {node}")).starts_with("Reach holds at :far"));
    }
    assert!(explained(&folder, "--shape Reach --node 5").starts_with("Reach fails at 5"));
    folder.run("explain -s schema.ssl -d data.ttl --shape Raech --node :far").exits(2).says("did you mean Reach?");
    folder.run("explain -s schema.ssl -d data.ttl --shape Reach --node :nobody").exits(2).says(":nobody");
}

#[test]
fn markup_in_a_literal_stays_text_in_both_pictures() {
    let folder = folder("shape S = exists :p . literal  target S on test(:a)", r#":a :p "</text>&lt;\"\\\u0007\n" ."#);
    let svg = explained(&folder, "--format svg");
    assert!(svg.contains("&lt;/text&gt;&amp;lt;") && !svg.contains('\u{7}'), "{svg}");
    assert!(svg.contains(r##"fill="#8ecae6""##), "the witness is coloured: {svg}");
    if has_tool("dot") {
        let file = folder.write("picture.dot", explained(&folder, "--format dot"));
        let drawn = std::process::Command::new("dot").arg("-Tsvg").arg(file).output().unwrap();
        assert!(String::from_utf8(drawn.stdout).unwrap().contains("&lt;/text&gt;&amp;lt;"));
    }
}
