//! ShEx as people write it: external shapes, repeats, older syntax, and inheritance with NOT and references.

use crate::common::Folder;
use crate::shex::{conforming, run};

#[test]
fn an_external_shape_matters_only_where_a_node_reaches_it() {
    let schema = ":S { :name . ; :kind @:E ? ; :other @:F ? } :E EXTERNAL :F EXTERNAL :T EXTENDS @:E { :x . }";
    let stderr = run("validate", schema, ":a :name 1 .", ":a@:S").exits(0).stderr;
    assert_eq!(stderr.matches("warning:").count(), 1, "{stderr}");
    run("validate", schema, ":a :name 1, 2 .", ":a@:S").exits(1);
    run("validate", schema, ":a :name 1 ; :kind :k .", ":a@:S").exits(2).says("checked against :E").says("s.shex:2:");
    run("validate", schema, ":a :x 1 .", ":a@:T").exits(2).says("checked against :E");
}

#[test]
fn a_definition_may_be_repeated_word_for_word() {
    let definition = ":S EXTRA :p { $:e (:p [1] ; :q @:T OR /a/ ?) } AND NOT { &:e ; :r . }";
    run("validate", &format!("{definition} :T {{ }} {definition}"), ":a :p 1 .", ":a@:S").exits(0).says("same words");
    for (old, new) in [("[1]", "[2]"), ("?", "*"), ("/a/", "/b/"), (":r .", "^:r ."), (":S EXTRA", "ABSTRACT :S EXTRA")]
    {
        run("validate", &format!("{definition} :T {{ }} {}", definition.replace(old, new)), "", "")
            .exits(2)
            .says("defined twice");
    }
}

#[test]
fn lenient_reading_takes_commas_and_invalid_iris() {
    for (schema, data, map) in [
        (":S EXTRA :p, :q { :p [1, 2], :q . , }", ":a :p 1 ; :q 2 .", ":a@:S"),
        (r"<urn:v#a#b> { <p q> [:x\#y\#z] }", r":a <p q> <http://example.org/x#y#z> .", ":a@<urn:v#a#b>"),
    ] {
        run("validate", schema, data, map).exits(2).says("--lenient");
        run("validate --lenient", schema, data, map).exits(0);
    }
    let json = r#"{"type": "Schema", "shapes": [{"id": "urn:v#a#b", "type": "Shape"}]}"#;
    let folder = Folder::with(&[("s.json", json), ("d.nt", "")]);
    folder.run("validate -s s.json -d d.nt").exits(2).says("--lenient");
    folder.run("validate -s s.json -d d.nt --lenient").exits(0);
    run("validate", ":B { } :A RESTRICTS @:B { }", "", "").exits(2).says("RESTRICTS comes from a draft");
}

#[test]
fn patterns_may_be_those_of_java() {
    let schema = r":S { :p /^(?!x)\x61\b.\ud83d\ude00(.)\1$/ }";
    assert_eq!(conforming(schema, ":S", ":a :p 'a 😀zz' . :b :p 'ab😀zz' ."), "a");
    run("validate --strict", schema, "", ":a@:S").exits(2).says("not portable");
}

#[test]
fn all_errors_come_in_one_run() {
    let schema = ":S { :p @:X ; :q @:Y ; &:e ; :r /(/ } :S { } :A EXTENDS @:A @:Z { }";
    let mut run = run("validate", schema, "", "").exits(2);
    for cause in
        [":X is not", ":Y is not", ":Z is not", "include :e", "never closed", "defined twice", "extends itself"]
    {
        run = run.says(cause);
    }
    Folder::with(&[("a.shex", "<S> {"), ("b.shex", "<T> ]")])
        .run("validate -s a.shex -s b.shex -d b.nt")
        .says("a.shex:1")
        .says("b.shex:1");
}

#[test]
fn an_inverse_constraint_that_cannot_fail_gets_a_note() {
    let checked = |schema| run("validate --strict", schema, ":b :p :a .", ":a@:S").exits(0);
    let stderr = checked(":S { ^:p LITERAL * ; ^:q . {0} }").says("^:p can never fail").stderr;
    assert_eq!(stderr.matches("note:").count(), 1, "{stderr}");
    assert_eq!(checked(":S { ^:p . }").stderr, "");
}

/// The extending shape takes the one triple `:p 0`. So the share is all the rest, on which the
/// negated shape must say what it says of a node that has only the rest.
#[test]
fn a_negation_on_a_share_is_the_complement() {
    let bags = (0..128_u32).map(|bits| {
        let triples = [":p 1", ":p 2", ":p 3", ":q 1", ":q 2", ":r 1", ":r 2"].into_iter().enumerate();
        (
            bits,
            triples.filter(|(place, _)| bits >> place & 1 == 1).map(|(_, it)| format!("; {it} ")).collect::<String>(),
        )
    });
    let data = |more: &str| bags.clone().map(|(n, bag)| format!(":n{n} :k 0 {bag} {more} .\n")).collect::<String>();
    let main = ":k . ; :p . * ; :q . * ; :r . *";
    let library =
        ":T CLOSED { :k . ; :p . + } :U EXTENDS @:T { :q [1] } :V IRI AND /1/ AND { :p [1] ? } :W EXTENDS @:V { :q . }";
    for negated in [
        "{ :p [1] ; :p [2] }",
        "{ :p [1 2] + ; :p [2 3] ; :p . ? }",
        "EXTRA :p { :p [1 2] ; :p [2] ? }",
        "CLOSED { :k . ; (:p . {2} | :q . ; :r . ?) }",
        "{ (:p [1 2] | :q [1])+ ; (:r . ; :p [3])? }",
        "{ (:p . | :q .){2,3} }",
        "{ (:p . ? ; :r [1] ?)* | ^:p . }",
        "@:T",
        "@:W",
    ] {
        let alone = conforming(&format!("{library} :A NOT {negated}"), ":A", &data(""));
        let schema = format!("{library} :A {{ {main} }} AND NOT {negated} :B EXTENDS @:A {{ :p [0] }}");
        assert_eq!(conforming(&schema, ":B", &data("; :p 0")), alone, "{negated}");
        assert!((1..128).contains(&alone.split_whitespace().count()), "{negated}");
    }
}

#[test]
fn a_reference_to_an_ancestor_holds_directly_on_the_share() {
    let data = ":a :p 1, 2 ; :box 1 . :b :p 1 ; :x 1 ; :box 1 . :c :box 1 .";
    for part in [":Part CLOSED { :p . + }", "ABSTRACT :Part CLOSED { :p . + }"] {
        let schema = format!(
            "{part} :Kit EXTENDS @:Part {{ :x . ? }} AND @:Part :Boxed EXTENDS @:Kit {{ :box . }}
            :Set EXTENDS @:Part {{ }} AND @:Part :Crated EXTENDS @:Set {{ :p . }}"
        );
        assert_eq!(conforming(&schema, ":Boxed", data), "a");
        assert_eq!(conforming(&schema, ":Crated", data), "a");
    }
}

#[test]
fn an_explanation_ends_at_the_shapes_own_constraint() {
    let schema = ":Doc { :title . }\n:Memo EXTENDS @:Doc { :to . }";
    let text = run("explain", schema, ":n :title 1, 2 .", ":n@:Doc").stdout;
    assert!(text.contains("s.shex:2:") && !text.contains("Memo"), "{text}");
}
