//! Reports that lead to the cause, and choosing among the targets.

use crate::shacl::{self, column};
use crate::shex;
use shapesat::{Inputs, Options};

const FIRMS: &str = ":Box sh:targetNode :a ; sh:property [ sh:path :maker ; sh:node :Firm ] ;
    sh:or ( [ sh:path :mass ; sh:minCount 1 ] :Sized ) . :Sized sh:path :size ; sh:minCount 1 .
    :Firm sh:property [ sh:path :name ; sh:minCount 1 ] .";
const LINKED: &str =
    ":S sh:targetNode :n0 ; sh:property [ sh:path :next ; sh:node :S ], [ sh:path :bad ; sh:maxCount 0 ] .";

/// The lines under the first failing node.
fn lines(report: &str) -> Vec<&str> {
    report.lines().filter_map(|line| line.strip_prefix("    ")).collect()
}

fn chain(length: usize) -> String {
    (0..length).map(|n| format!(":n{n} :next :n{} .\n", n + 1)).collect()
}

#[test]
fn the_text_goes_on_to_the_triple_at_fault() {
    let expected = [
        "must conform to at least one of the 2 shapes under sh:or",
        "  (1) path :mass: must have at least 1 value",
        "  :Sized: path :size: must have at least 1 value",
        "path :maker, value :m: must conform to :Firm",
        "  at :m, path :name: must have at least 1 value",
    ];
    for flags in ["", "--details"] {
        assert_eq!(lines(&shacl::run(&format!("validate {flags}"), FIRMS, ":a :maker :m .").exits(1).stdout), expected);
    }
}

#[test]
fn what_holds_where_it_must_not_is_named() {
    for (constraint, line) in [
        ("sh:not [ sh:path :p ; sh:minCount 1 ]", "  path :p meets \"must have at least 1 value\": found 1, 2"),
        ("sh:xone ( :T [ sh:nodeKind sh:IRI ] [ sh:in () ] )", "  it conforms to :T"),
        ("sh:path :p ; sh:qualifiedValueShape :T ; sh:qualifiedMaxCount 1", "  these values count: 1, 2"),
        ("sh:path :p ; sh:qualifiedValueShape [ sh:in (1) ] ; sh:qualifiedMinCount 2", "  at 2: must be one of (1)"),
    ] {
        let shapes = format!(":T a sh:NodeShape . :S sh:targetNode :a ; {constraint} .");
        assert_eq!(lines(&shacl::run("validate", &shapes, ":a :p 1, 2 .").exits(1).stdout)[1], line);
    }
}

#[test]
fn a_long_way_is_shortened_and_a_cycle_ends() {
    let text =
        shacl::run("validate", LINKED, &(chain(1000) + ":n1000 :bad 1 ; :next :n0 . :n1 :next :n0 .")).exits(1).stdout;
    let way = lines(&text);
    assert!(way.len() < 12 && text.contains("... 994 more steps"), "{text}");
    assert!(text.contains("at :n1000, path :bad: must have at most 0 values"), "{text}");
    for length in [2, 50] {
        let ring = format!("{}:n{length} :next :n0 .", chain(length));
        let text = shacl::run("validate --semantics lfp", LINKED, &ring).exits(1).stdout;
        assert!(lines(&text).len() < 12 && text.contains("a cycle on which no triple is at fault"), "{text}");
    }
    let text = shacl::run("validate", LINKED, &(chain(11_000) + ":n11000 :bad 1 .")).exits(1).stdout;
    assert!(text.contains("`shapesat explain` follows it"), "{text}");
}

#[test]
fn details_nest_in_json_and_turtle() {
    let run = |flags: &str| shacl::run(&format!("validate {flags}"), FIRMS, ":a :maker :m .").exits(1);
    let results = run("--format json --details").json()["violations"][0]["results"].take();
    assert_eq!(column(&results[0]["details"], "path"), [":mass", ":size"]);
    assert_eq!(column(&results[1]["details"], "focus"), [":m"]);
    let turtle = run("--format turtle --details").stdout;
    let graph: oxrdf::Graph = oxttl::TurtleParser::new().for_slice(&turtle).map(Result::unwrap).collect();
    let count = |name: &str| graph.iter().filter(|triple| triple.predicate.as_str().ends_with(name)).count();
    assert_eq!((count("#result"), count("#detail"), count("#focusNode")), (2, 3, 5));
    assert!(["json", "turtle"].iter().all(|format| !run(&format!("--format {format}")).stdout.contains("detail")));
}

#[test]
fn details_are_finite_where_every_node_leads_to_every_other() {
    let clique: String = (0..144).map(|pair| format!(":n{} :next :n{} .", pair / 12, pair % 12)).collect();
    for data in [clique + ":n11 :bad 1 .", chain(100) + ":n100 :bad 1 ."] {
        let report = shacl::run("validate --format json --details", LINKED, &data).exits(1);
        assert!(report.json().is_object() && report.stdout.contains("\"details_omitted\":true"));
    }
}

#[test]
fn a_constraint_that_cannot_be_evaluated_does_not_end_the_report() {
    let shapes =
        ":S sh:targetNode :a ; sh:node [ sh:in () ; sh:sparql [ sh:select 'SELECT $this (true AS ?failure) {}' ] ] .";
    let text = shacl::run("validate", shapes, ":a :p 1 .").exits(1).stdout;
    assert!(text.contains("the cause cannot be told"), "{text}");
}

#[test]
fn a_reference_of_shex_is_followed() {
    let (schema, data) =
        ("<O> { :line @<L> OR @:M } <L> { :count { :v IRI } } :M { :m . }", ":o :line :l . :l :count :c . :c :v 1 .");
    let text = shex::run("validate", schema, data, ":o@<O>").exits(1).stdout;
    let expected = [
        ":line :l: the value must satisfy @<L> or @:M",
        "  @<L>: at :l, :count :c: the value must satisfy { :v iri }",
        "    at :c, :v 1: the value must satisfy iri",
        "  @:M: at :l, too few triples for :m .: needs 1, found 0",
    ];
    assert_eq!(lines(&text), expected);
    assert!(text.starts_with("violates: 1 of 1 target fails\n\n<O> fails"), "{text}");
    let report = shex::run("validate --format json --details", schema, data, ":o@<O>").json();
    let details = &report["violations"][0]["details"];
    assert_eq!(
        (column(details, "node"), column(&details[0]["details"], "node")),
        (vec![":l".into(); 2], vec![":c".into()])
    );
    assert_eq!(
        shex::run("validate --format turtle --details", schema, data, ":o@<O>").stdout.matches("sh:detail").count(),
        3
    );
}

#[test]
fn an_unmet_choice_is_named() {
    for (data, reasons) in [
        (":n 1", &["no alternative of the choice (:p . | (:q . ; :r . {2})) is met"][..]),
        (
            ":q 1 ; :r 1",
            &[
                "too few triples for :n .: needs 1, found 0",
                "no alternative of the choice (:p . | (:q . ; :r . {2})) is met",
            ],
        ),
        (
            ":n 1 ; :p 1 ; :q 2",
            &["the choice (:p . | (:q . ; :r . {2})) allows only one alternative: found :p 1, :q 2"],
        ),
        (
            ":n 1 ; :p 1 ; :x 1",
            &["the triples do not match { (:p . | (:q . ; :r . {2})) ; (:x . ; :y .) ? }: found :p 1, :x 1"],
        ),
    ] {
        let schema = ":S { :n . ; (:p . | :q . ; :r . {2}) ; (:x . ; :y .)? }";
        let report = shex::run("validate --format json", schema, &format!(":a {data} ."), ":a@:S").exits(1).json();
        assert_eq!(report["violations"][0]["reasons"], serde_json::json!(reasons));
    }
}

#[test]
fn a_value_that_fails_only_on_an_underscore_is_told_so() {
    for (value, is_told) in [("'a_1'", true), ("'a_ 1'", false)] {
        let data = format!(":a :p {value} .");
        for (flags, message) in [("", ""), ("", "; sh:message 'bad'"), ("--format json", ""), ("--format turtle", "")] {
            let shapes = format!(r":S sh:targetObjectsOf :p ; sh:pattern '^\\w+$' {message} .");
            assert_eq!(
                shacl::run(&format!("validate {flags}"), &shapes, &data).exits(1).stdout.contains("underscore"),
                is_told
            );
        }
        assert_eq!(
            shex::run("validate", r":S { :p LITERAL /^\w+$/ }", &data, ":a@:S").exits(1).stdout.contains("underscore"),
            is_told
        );
    }
}

#[test]
fn focus_and_shape_keep_some_of_the_targets() {
    let shapes =
        ":S sh:targetSubjectsOf :p ; sh:in () . :T sh:target [ sh:select 'SELECT ?this { ?this ?p 1 }' ] ; sh:in () .";
    let run =
        |flags: &str| shacl::run(&format!("validate --format json {flags}"), shapes, ":a :p 1 . :b :p 2 . :c :q 1 .");
    for (flags, failing) in [
        ("--focus :a", ":S :a :T :a"),
        ("--focus b --focus http://example.org/c", ":S :b :T :c"),
        ("--shape :T", ":T :a :T :c"),
        ("--shape S --focus :b", ":S :b"),
    ] {
        let violations = run(flags).exits(1).json()["violations"].take();
        let pairs = column(&violations, "shape").into_iter().zip(column(&violations, "node"));
        assert_eq!(pairs.map(|(shape, node)| format!("{shape} {node}")).collect::<Vec<_>>().join(" "), failing);
    }
    run("--shape :T --focus :b").exits(0).says("select nothing");
    run("--focus :nobody").exits(2).says(":nobody");
    run("--shape :U").exits(2).says("has no shape :U");
    shex::run("validate --shape :S", ":S { } :T { }", "", ":a@!:S, :a@:T").exits(1);
}

#[test]
fn a_target_that_the_data_never_mentions_gets_a_note() {
    let run = |map| shex::run("validate --strict", ":S { } :L LITERAL", ":item1 :p :other .", map).exits(0);
    run(":itme1@:S").says("note: the data never mentions the target node :itme1").says("did you mean :item1?");
    assert_eq!(run(":item1@:S, :other@:S, :p@:S, 7@:L").stderr, "");
}

#[test]
fn the_library_nests_results() {
    let text = format!("PREFIX : <urn:x:> PREFIX sh: <http://www.w3.org/ns/shacl#> {FIRMS} :a :maker :m ; :mass 1 .");
    let (schema, graph) = Inputs::new().schema_text("s.ttl", text.as_str()).load().unwrap();
    let mut options = Options::default();
    assert!(schema.validate(&graph, &options).unwrap().results[0].details.is_empty());
    options.details = true;
    assert_eq!(schema.validate(&graph, &options).unwrap().results[0].details[0].focus.to_string(), "<urn:x:m>");
}
