//! SHACL as people write it: OWL classes, foreign patterns, leftovers, and many faults at once.

use crate::common::Folder;
use crate::shacl::{column, run};

const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#>\n";

#[test]
fn an_owl_class_has_its_implicit_target() {
    let shapes = ":Kind rdfs:subClassOf owl:Class . :A a owl:Class, sh:NodeShape ; sh:in () .
        :B a :Kind, sh:NodeShape ; sh:in () . [] a owl:Class, sh:NodeShape ; sh:in () .";
    let report = run("validate --strict --format json", shapes, ":a a :A . :b a :B . :c a :C .").exits(1).json();
    assert_eq!(column(&report["violations"], "node"), [":a", ":b"]);
    let undeclared = ":S sh:targetNode :a . :A a owl:Class ; sh:property [ sh:path :p ; sh:minCount 1 ] .";
    run("validate --strict", undeclared, ":a a :A .").exits(0).says("note:").says("not an sh:NodeShape");
}

#[test]
fn patterns_that_are_not_portable_share_one_warning() {
    let shapes = r":S sh:targetNode 'AB' ; sh:pattern '^[\\x41-\\x5a]+$' ; sh:node [ sh:pattern '^(?!tmp)' ] .";
    let stderr = run("validate", shapes, "").exits(0).says("not portable").says("look-ahead").says(r"\x").stderr;
    assert_eq!(stderr.matches("warning:").count(), 1, "{stderr}");
    run("validate --strict", shapes, "").exits(2);
}

#[test]
fn what_no_target_reaches_may_be_ill_formed() {
    let leftovers = ":Old a sh:PropertyShape . :Older sh:or :nothing . :Via sh:node :Old .
        :Half a sh:ConstraintComponent ; sh:parameter [ sh:path :half ; sh:optional true ] .";
    let shapes = |more: &str| format!(":S sh:targetNode :a ; sh:nodeKind sh:Literal . {leftovers} {more}");
    let stderr = run("validate", &shapes(""), "").exits(1).says(":Old:").says(":Older:").says(":Half:").stderr;
    assert_eq!(stderr.matches("warning:").count(), 1, "{stderr}");
    run("validate --strict", &shapes(""), "").exits(2);
    run("validate", &shapes(":S sh:not [ sh:node :Via ] ."), "").exits(2).says("shape :Old: a property shape needs");
    run("validate", &shapes(":S :half 1 ."), "").exits(2).says("not optional");
    let folder =
        Folder::with(&[("s.ttl", &format!("{PREFIXES}:Via sh:node :Old . :Old sh:minCount 1 .")), ("m.sm", ":a@:Via")]);
    folder.run("validate -s s.ttl -m m.sm").exits(2).says("shape :Old: sh:minCount belongs");
}

#[test]
fn all_errors_come_in_one_run_and_each_names_its_file() {
    let folder = Folder::new();
    for (name, body) in [
        ("a.ttl", ":S sh:targetNode :a ; sh:node :T, :U, :V ; sh:minLength 'x' ."),
        ("b.ttl", ":S sh:maxLength 'y' . :T sh:path _:p . :U sh:path _:p . _:p sh:inversePath 1 ."),
        ("c.ttl", ":V sh:and :list ; sh:datatype 1 ."),
    ] {
        folder.write(name, format!("{PREFIXES}{body}"));
    }
    let stderr = folder.run("validate -s a.ttl -s b.ttl -s c.ttl").exits(2).stderr;
    for line in [
        " a.ttl, shape :S: sh:minLength takes",
        " b.ttl, shape :S: sh:maxLength takes",
        " b.ttl, shape :T: ",
        " b.ttl, shape :U: ",
        " c.ttl, shape :V: sh:datatype takes",
        " c.ttl, shape :V: sh:and takes",
    ] {
        assert!(stderr.contains(line), "{line} is not in {stderr}");
    }
    assert!(!stderr.contains("cyclic"), "{stderr}");
}

#[test]
fn one_cause_gives_one_warning() {
    let uses: String =
        (0..40).map(|n| format!(":S sh:node :T{n} ; sh:property [ sh:path :p{n} ; :hint 1 ] .")).collect();
    let shapes =
        format!(":Hint a sh:ConstraintComponent ; sh:parameter [ sh:path :hint ] . :S sh:targetNode :a . {uses}");
    let stderr = run("validate", &shapes, ":a :p 1 .").exits(0).says(":Hint is not checked").says("and 36 more").stderr;
    assert_eq!(stderr.matches("warning:").count(), 2, "{stderr}");
    run("validate", ":S sh:targetNode :a ; sh:nodeKnd sh:IRI .", "").says("did you mean sh:nodeKind?");
}

#[test]
fn other_vocabularies_are_named() {
    let dash = ":S sh:targetNode :a ; <http://datashapes.org/dash#singleLine> true .";
    run("validate --strict", dash, ":a :p 1 .").exits(0).says("note:").says("singleLine> is not checked");
    run("validate", "[] <http://www.w3.org/ns/shex#shapes> ( :S ) .", "").exits(2).says("ShExR");
    let report = ":report sh:conforms true .";
    assert!(!run("validate", report, report).exits(0).stderr.contains("wrong way round"));
}
