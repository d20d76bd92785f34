//! Shape maps as input, for every schema language, and as output.

use crate::common::{Folder, Run};

const DATA: &str = "PREFIX : <http://e/> :a :p 1 ; a :C . _:b :p 'x'@en . :c :q :a .";
const SCHEMAS: [(&str, &str); 3] = [
    ("s.shex", "BASE <http://s/> PREFIX : <http://s/> start = @:S :S NONLITERAL"),
    ("s.ssl", "prefix : <http://s/> shape :S = not literal shape Bare = literal"),
    (
        "s.ttl",
        "PREFIX : <http://s/> PREFIX sh: <http://www.w3.org/ns/shacl#> :S a sh:NodeShape ; sh:nodeKind sh:BlankNodeOrIRI .",
    ),
];

fn run((name, schema): (&str, &str), map: &str) -> Run {
    let folder = Folder::with(&[(name, schema), ("d.ttl", DATA), ("map", map)]);
    folder.run(&format!("validate -s {name} -d d.ttl -m map --format shapemap"))
}

#[test]
fn both_syntaxes_select_the_same_nodes_in_every_language() {
    let compact = r#"PREFIX x: <http://x/> x:new@:S, {FOCUS a :C} @ <S>, {_:b :p FOCUS}@<http://s/S> # a comment
        _:b@:S "y"@:S, "y"@EN@:S, {FOCUS :q _}@:S,"#;
    let json = r#"[{"node": "http://x/new", "shape": "http://s/S"},
        {"node": {"subject": "FOCUS", "predicate": "http://www.w3.org/1999/02/22-rdf-syntax-ns#type", "object": "http://e/C"}, "shape": "S"},
        {"node": {"type": "TriplePattern", "subject": "_:b", "predicate": "http://e/p", "object": {"term": "FOCUS"}}, "shape": "S"},
        {"node": "_:b", "shape": "<http://s/S>"}, {"node": "\"y\"", "shape": "S"},
        {"node": {"@value": "y", "@language": "EN"}, "shape": "S"},
        {"node": {"subject": "FOCUS", "predicate": "http://e/q", "object": null}, "shape": "S"}]"#;
    let expected =
        "\"x\"@en@!S,\n\"y\"@!S,\n\"y\"@en@!S,\n<http://e/a>@S,\n<http://e/c>@S,\n<http://x/new>@S,\n_:b@S\n";
    for schema in SCHEMAS {
        for map in [compact, json] {
            assert_eq!(run(schema, map).exits(1).stdout, expected.replace('S', "<http://s/S>"), "{}", schema.0);
        }
    }
}

#[test]
fn start_and_bare_names_are_not_language_tags() {
    assert_eq!(run(SCHEMAS[0], "'x'@START").exits(1).stdout, "\"x\"@!<http://s/S>\n");
    assert_eq!(run(SCHEMAS[1], "'x'@Bare 'x'@en @Bare").exits(0).stdout, "\"x\"@Bare,\n\"x\"@en@Bare\n");
    assert_eq!(run(("s.shex", "start = IRI"), ":a@START").exits(0).stdout, "<http://e/a>@START\n");
    run(SCHEMAS[1], ":a@START").exits(2).says("no start shape");
}

#[test]
fn a_result_map_holds_when_it_is_read_back() {
    for schema in SCHEMAS {
        let result = run(schema, "{_ :p FOCUS}@:S, {FOCUS :p _}@:S").exits(1).stdout;
        run(schema, &result).exits(0);
        run(schema, ":a@!:S").exits(1);
    }
}

#[test]
fn a_result_map_names_the_shape_that_a_target_denies() {
    assert_eq!(run(SCHEMAS[0], ":a@!:S, 'x'@!:S").exits(1).stdout, "\"x\"@!<http://s/S>,\n<http://e/a>@<http://s/S>\n");
}

#[test]
fn reasons_and_application_data_ask_for_nothing() {
    let result = run(SCHEMAS[0], r#":a@:S / "why" $"appinfo": {"k": [1, "}"]}, :c@:S $"appinfo":7, _:b@:S"#);
    assert_eq!(result.exits(0).stdout.lines().count(), 3);
    run(SCHEMAS[0], r#":a@:S $"appinfo": {"#).exits(2).says("a JSON value");
}

#[test]
fn a_json_pattern_may_abbreviate_the_type_predicate() {
    let map = r#"[{"node": {"subject": "FOCUS", "predicate": "a", "object": "http://e/C"}, "shape": "S"}]"#;
    assert_eq!(run(SCHEMAS[0], map).exits(0).stdout, "<http://e/a>@<http://s/S>\n");
}

#[test]
fn without_a_correct_assignment_no_node_is_said_to_conform() {
    let result = run(("s.ssl", "shape S = not S"), ":a@S").exits(1).stdout;
    assert!(result.starts_with("# violates: no correct assignment") && result.lines().count() == 1, "{result}");
}

#[test]
fn a_bad_map_is_refused_with_its_place() {
    for (map, cause) in [
        ("\n:a@:T", "no shape :T"),
        ("\n:a", "expected `@`"),
        ("\n{:a :p _}@:S", "FOCUS"),
        ("\nnope:a@:S", "`nope:` is not declared"),
        ("[\n{\"node\": \"a\"}]", "\"shape\""),
        ("[\n{\"node\" \"a\"}]", "not JSON"),
    ] {
        run(SCHEMAS[0], map).exits(2).says(cause).says("map:2:");
    }
}
