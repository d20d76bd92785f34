//! What ShEx schemas mean, beyond the public suite.

use crate::common::{Folder, Run};

const PREFIX: &str = "PREFIX : <http://example.org/>\n";

/// Runs a command on a ShExC schema, Turtle data and a shape map, all with the prefix `:`.
pub(crate) fn run(command: &str, schema: &str, data: &str, map: &str) -> Run {
    let [schema, data] = [schema, data].map(|text| format!("{PREFIX}{text}"));
    Folder::with(&[("s.shex", &schema), ("d.ttl", &data), ("m.sm", map)])
        .run(&format!("{command} -s s.shex -d d.ttl -m m.sm"))
}

/// The local names of the subjects that satisfy a shape.
#[track_caller]
pub(crate) fn conforming(schema: &str, shape: &str, data: &str) -> String {
    let map = format!("SPARQL 'SELECT ?s {{ ?s ?p ?o }}'@{shape}");
    let result = run("validate --format shapemap", schema, data, &map);
    assert!(result.status < 2, "{result:?}");
    let passing = result.stdout.lines().filter(|line| !line.contains("@!"));
    passing
        .filter_map(|line| line.strip_prefix("<http://example.org/")?.split('>').next())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn extra_admits_only_what_fits_no_constraint() {
    let data = ":a :p 1, 3 . :b :p 1, 2 . :c :p 3 . :d :p 1 ; :q 1 .";
    assert_eq!(conforming(":S EXTRA :p { :p [1 2] }", ":S", data), "a d");
    assert_eq!(conforming(":S CLOSED EXTRA :p :q { :p [1 2] }", ":S", data), "a");
}

#[test]
fn incoming_triples_may_always_be_left_over() {
    let data = ":a :p :b, :c . :b :p :c . :c :q 1 .";
    assert_eq!(conforming(":S { ^:p . }", ":S", data), "b c");
    assert_eq!(conforming(":S { ^:p . } AND NOT { ^:p . {2} }", ":S", data), "b");
    assert_eq!(conforming(":S CLOSED { ^:p . ; :q . ? }", ":S", data), "c");
}

#[test]
fn a_constraint_looks_in_one_direction() {
    let data = ":a :p :b . :b :p :c . :d :p :b, :d .";
    assert_eq!(conforming(":S { ^:p [:a] }", ":S", data), "b");
    assert_eq!(conforming(":S { :p . {2} ; ^:p [:d] }", ":S", data), "d");
}

#[test]
fn a_wildcard_admits_every_term_that_is_not_excluded() {
    let data = ":a :p 1 . :b :p :x1 . :c :p 'x'@en . :d :p 'xy'@en-gb .";
    assert_eq!(conforming(":S { :p [. - :x~] }", ":S", data), "a c d");
    assert_eq!(conforming(":S { :p [. - 'x'] }", ":S", data), "a b d");
    assert_eq!(conforming(":S { :p [. - @en] }", ":S", data), "a b d");
    assert_eq!(conforming(":S { :p [. - @en~] }", ":S", data), "a b");
}

#[test]
fn only_single_terms_join_the_domain() {
    let assignment = run("consequences --format json", ":S . OR [:a :b~ - :bc]", "", "").exits(0).json();
    assert_eq!(assignment["assignment"]["<http://example.org/S>"], serde_json::json!(["<http://example.org/a>"]));
}

#[test]
fn recursion_through_negation_needs_brave_or_cautious() {
    let (schema, data) = (":S { :p NOT @:S }", ":a :p :b . :b :p :a .");
    for (semantics, status) in [("gfp", 2), ("lfp", 2), ("brave", 0), ("cautious", 1)] {
        run(&format!("validate --semantics {semantics}"), schema, data, ":a@:S").exits(status);
    }
    run("validate", ":S EXTRA :p { :p @:S }", data, ":a@:S").exits(2).says("stratified");
    run("validate", ":S { :p NOT (NOT @:S) }", data, ":a@:S").exits(0);
}

#[test]
fn a_cycle_of_bare_references_is_a_warning() {
    run("validate", ":S @:S AND {}", "", ":a@:S").exits(0).says("bare references");
    run("validate --strict", ":S @:S AND {}", "", ":a@:S").exits(2);
}

#[test]
fn a_reference_accepts_descendants_and_adds_no_models() {
    let schema = "ABSTRACT :A { :p . } :B EXTENDS @:A CLOSED { :q . } :C EXTENDS @:B { :r @:A }";
    let data = ":a :p 1 . :b :p 1 ; :q 1 . :c :p 1 ; :q 1 ; :r :c . :d :p 1 ; :q 1 ; :r :a .";
    assert_eq!(conforming(schema, ":A", data), "b c");
    assert_eq!(conforming(schema, ":C", data), "c");
    assert_eq!(run("models --count", schema, data, "").stdout.trim(), "2");
}

#[test]
fn further_conjuncts_restrict_the_share_of_their_shape() {
    let data = ":a :p 1, 2 . :b :p 2, 3 . :c :p 3, 4 . :d :p 1, 4 ; :q 1 .";
    let with =
        |conjunct: &str| format!(":A {{ :p . }} AND ({conjunct}) :B EXTENDS @:A {{ :p [2 4] }} :One {{ :p [1] }}");
    assert_eq!(conforming(&with("@:One"), ":B", data), "a d");
    assert_eq!(conforming(&with("{ :p [2] } OR { :p [3] }"), ":B", data), "b c");
    assert_eq!(conforming(&with("[:b] OR @:One AND NOT [:a]"), ":B", data), "b d");
    assert_eq!(conforming(&with("{ :q . }"), ":B", data), "d");
    assert_eq!(conforming(&with("NOT @:One"), ":B", data), "b c");
    assert_eq!(conforming(&with("NOT { :p [2] }"), ":B", data), "a b c d");
    assert_eq!(conforming(&with("NOT { :p [1 3] ; :q . {0} }"), ":B", data), "d");
    assert_eq!(conforming(&with("NOT { :q . | :r . }"), ":B", data), "a b c");
    assert_eq!(conforming(&with("NOT ([:c] OR EXTRA :p { :p [1] })"), ":B", data), "b");
    assert_eq!(conforming(&with("{ :q . ? } AND NOT (IRI AND CLOSED { :p [1 2] })"), ":B", data), "b c d");
    assert_eq!(conforming(&with("NOT { :p [1] | :r . }"), ":B", data), "b c");
    assert_eq!(conforming(&with("NOT { ^:r . }"), ":B", data), "a b c d");
    run("validate", &with("NOT { (:p [1] ; :r .)* }"), data, ":a@:B").exits(2).says("negate");
    run("validate", &with("@:A"), data, ":a@:B").exits(2).says("leads back");
}

#[test]
fn the_extra_of_an_ancestor_does_not_apply() {
    let schema = ":A EXTRA :p { :p [1] } AND { :p . + } :B EXTENDS @:A { } :C EXTENDS @:A EXTRA :p { }";
    let data = ":a :p 1 . :b :p 1, 2 .";
    assert_eq!(conforming(schema, ":B", data), "a");
    assert_eq!(conforming(schema, ":C", data), "a b");
}

#[test]
fn an_empty_extension_means_what_its_parent_does() {
    let values = ["", "; :p 1", "; :p 2", "; :p 1, 2"];
    let data: String =
        (0..16).map(|n| format!(":n{n} :k 0 {} {} .\n", values[n % 4], values[n / 4].replace(":p", ":q"))).collect();
    let library = ":T { :p . + } :U EXTENDS @:T { :q [1] } :V { :p . * } AND { :p [1] ? } :W EXTENDS @:V { :q . }";
    for conjunct in [
        "{ :p [1] } OR { :q [2] }",
        "EXTRA :p { :p [1] }",
        "@:T",
        "@:V",
        "NOT @:T",
        "NOT @:W",
        "NOT { :p [1] }",
        "NOT { :p . {2} ; :q [2] ? }",
        "NOT { :p [1] ; :p [2] } AND NOT EXTRA :q { :q [1] }",
    ] {
        for main in [":k .", ":k . ; :p . * ; :q . *"] {
            let parent = format!("{library} :A {{ {main} }} AND ({conjunct})");
            let (alone, extended) = (conforming(&parent, ":A", &data), format!("{parent} :B EXTENDS @:A {{ }}"));
            assert_eq!(conforming(&extended, ":B", &data), alone, "{parent}");
        }
    }
}

#[test]
fn a_shape_that_extends_in_each_alternative_is_a_descendant() {
    let schema = "ABSTRACT :A { :p . } :Q { :q . } :B EXTENDS @:A @:Q { } OR EXTENDS @:A { :r . }";
    assert_eq!(conforming(schema, ":A", ":a :p 1 . :b :p 1 ; :q 1 . :c :p 1 ; :r 1 . :d :r 1 ."), "b c");
}

#[test]
fn a_reference_needs_a_descendant_that_is_not_abstract() {
    let schema = ":S { :p @:A ? } ABSTRACT :A { } ABSTRACT :B EXTENDS @:A { }";
    run("validate --strict", schema, "", ":a@:S").exits(2).says("no node satisfies :A");
    run("validate --strict", &format!("{schema} :C EXTENDS @:B {{ }}"), ":a :p 1 .", ":a@:S").exits(0);
}

#[test]
fn shexj_takes_abstract_expressions_repeated_ids_and_bare_wildcards() {
    let schema = r#"{"type": "Schema", "shapes": [
        {"id": "A", "type": "Shape", "abstract": true},
        {"id": "B", "type": "ShapeDecl", "shapeExpr": {"id": "B", "type": "Shape", "extends": ["A"], "expression":
            {"type": "TripleConstraint", "predicate": "p", "valueExpr":
                {"type": "NodeConstraint", "values": [{"type": "IriStemRange", "stem": {"type": "Wildcard"}}]}}}}]}"#;
    let folder = Folder::with(&[("s.json", schema), ("d.ttl", "<a> <p> <b> ."), ("m.sm", "<a>@<A>, <b>@!<A>")]);
    folder.run("validate -s s.json -d d.ttl -m m.sm --strict").exits(0);
}

#[test]
fn an_inline_shape_may_reach_itself() {
    let data = ":a :p :a . :b :p :c . :c :q 1 .";
    assert_eq!(conforming(":S { $:e :p { &:e } }", ":S", data), "a");
    assert_eq!(conforming(":S { :p EXTENDS @:S { } }", ":S", data), "a");
}

#[test]
fn broken_structure_is_refused_with_its_line() {
    for (schema, cause) in [
        (":A EXTENDS @:B {} :B EXTENDS @:A {}", "extends itself"),
        (":S { $:e (:p . ; &:e) }", "includes itself"),
        (":S {} :S CLOSED {}", "defined twice"),
        (":Person {} :S { :p @:Persno }", "did you mean :Person?"),
        (":S { :p /(/ }", "pattern"),
        (":S { :p . {99999999999999999999} }", "whole number"),
        ("IMPORT <http://example.org/far> :S {}", "nothing is fetched"),
    ] {
        run("validate", schema, "", "").exits(2).says(cause).says("s.shex:2:");
    }
}

#[test]
fn shexj_refuses_what_it_would_ignore() {
    let schema = "{\"type\": \"Schema\", \"shapes\": [\n{\"id\": \"S\", \"type\": \"Shape\", \"close\": true}]}";
    Folder::with(&[("s.json", schema), ("d.nt", "")]).run("validate -s s.json -d d.nt").exits(2).says("s.json:2:30");
}

#[test]
fn imports_are_found_beside_the_importer_or_among_the_given_files() {
    let folder = Folder::with(&[
        ("in/a.shex", "BASE <http://example.org/> IMPORT <sub%20dir/b> IMPORT <http://far.example/c> start = @<B>"),
        ("in/sub dir/b.shex", "BASE <http://example.org/> IMPORT <../a.shex> start = @<C> <B> { <p> @<C> }"),
        (
            "c.json",
            r#"{"type": "Schema", "shapes": [{"id": "http://example.org/C", "type": "NodeConstraint", "length": 1}]}"#,
        ),
        ("d.ttl", "<a> <http://example.org/p> 1 ."),
        ("m.sm", "<a>@START"),
    ]);
    folder.run("validate -s in/a.shex -s c.json -d d.ttl -m m.sm --strict").exits(0);
    folder.run("validate -s in/a.shex -d d.ttl -m m.sm").exits(2).says("far.example/c");
}

#[test]
fn only_the_test_extension_acts() {
    let data = ":a :p 1 . :b :q 1 .";
    run("validate", ":S { :p . %:js{ fail(o) %} }", data, ":a@:S").exits(0).says("not run");
    let failing = "%<http://shex.io/extensions/Test/>{ fail(o) %}";
    assert_eq!(conforming(&format!(":S {{ :p . ? {failing} }}"), ":S", data), "b");
    assert_eq!(conforming(&format!(":S {{ (:p . ; :r . ?) {failing} | :q . }}"), ":S", data), "b");
    assert_eq!(conforming(&format!("{failing} :S {{ }}"), ":S", data), "");
    let folder = Folder::with(&[
        ("s.shex", "<S> { } %<http://shex.io/extensions/Test/>%"),
        ("code.semact", failing),
        ("d.nt", ""),
        ("m.sm", "<a>@<S>"),
    ]);
    folder.run("validate -s s.shex -d d.nt -m m.sm").exits(0);
    folder.run("validate -s s.shex -s code.semact -d d.nt -m m.sm").exits(1);
}

#[test]
fn reports_name_the_constraint_or_the_triples_at_fault() {
    for (shape, data, reason) in [
        ("{ :p . {2} }", ":p 'x'", "too few triples for :p .: needs 2, found 1"),
        ("{ :p . }", ":p :x, :y", "too many triples for :p .: allows 1, found :p :x, :p :y"),
        ("{ :p @:T + }", ":p :x, :y", ":p :y: the value must satisfy @:T"),
        ("CLOSED { :p . }", ":p :x ; :q -7", ":q -7: the shape is closed to this predicate"),
        (
            "{ :p . | :q . }",
            ":p :x ; :q :y",
            "the choice (:p . | :q .) allows only one alternative: found :p :x, :q :y",
        ),
        ("{ ^:p . }", ":p :x", "too few triples for ^:p .: needs 1, found 0"),
        ("@:T AND { }", ":p :x", "@:T: does not satisfy [:x]"),
        ("NOT IRI", ":p :x", "must not satisfy iri"),
    ] {
        let (schema, data) = (format!(":S {shape} :T [:x]"), format!(":a {data} ."));
        let report = run("validate --format json", &schema, &data, ":a@:S").exits(1).json();
        assert_eq!(report["violations"][0]["reasons"], serde_json::json!([reason]));
        assert!(run("validate", &schema, &data, ":a@:S").stdout.contains(reason));
    }
}

#[test]
fn reports_give_reasons_for_ssl_too() {
    let schema = "prefix : <http://example.org/> shape S = forall :p . literal and atleast 2 :q . true and closed(:p)
        target S on test(:a)";
    let folder = Folder::with(&[("s.ssl", schema), ("d.ttl", &format!("{PREFIX}:a :p :x, 1 ; :q :y ."))]);
    let expected = [
        "does not satisfy forall :p . literal: broken by :p :x",
        "does not satisfy atleast 2 :q . true: found :q :y",
        "does not satisfy closed(:p): found :q :y",
    ];
    let report = folder.run("validate -s s.ssl -d d.ttl --format json").exits(1).json();
    assert_eq!(report["violations"][0]["reasons"], serde_json::json!(expected));
}
