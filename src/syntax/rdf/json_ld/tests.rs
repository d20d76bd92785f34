use super::processing::MAX_NESTING;
use crate::syntax::rdf::tests::{BASE, error, lines, triples, try_read};

/// The node `a`, under a context that has the base as its vocabulary.
fn node(terms: &str, entries: &str) -> String {
    format!(r#"{{"@context": [{{"@vocab": "{BASE}"}}, {{{terms}}}], "@id": "a", {entries}}}"#)
}

fn short(text: &str) -> Vec<String> {
    let namespaces = ["http://www.w3.org/1999/02/22-rdf-syntax-ns#", "http://www.w3.org/2001/XMLSchema#"];
    let mut lines = triples(&[text]);
    lines.iter_mut().for_each(|line| *line = line.replace(namespaces[0], "").replace(namespaces[1], ""));
    lines.sort();
    lines
}

#[test]
fn containers_give_their_triples() {
    for (terms, value, expected) in [
        (
            r#""@container": "@type""#,
            r#"{"C": {"@id": "b", "q": "x"}}"#,
            &["<a> <p> <b>", "<b> <q> \"x\"", "<b> <type> <C>"][..],
        ),
        (r#""@container": "@id""#, r#"{"b": {"q": "x"}}"#, &["<a> <p> <b>", "<b> <q> \"x\""]),
        (r#""@container": "@index", "@index": "q""#, r#"{"x": {"@id": "b"}}"#, &["<a> <p> <b>", "<b> <q> \"x\""]),
        (r#""@container": "@language""#, r#"{"EN": "x", "@none": ["y"]}"#, &["<a> <p> \"x\"@en", "<a> <p> \"y\""]),
        (r#""@container": "@list""#, "[[]]", &["<a> <p> _:b1", "_:b1 <first> <nil>", "_:b1 <rest> <nil>"]),
        (r#""@container": "@graph""#, r#"{"@id": "b", "q": "x"}"#, &["<a> <p> _:b1", "<b> <q> \"x\""]),
        (r#""@type": "@json""#, r#"{"b": 1e30, "a": [1.0]}"#, &[r#"<a> <p> "{\"a\":[1],\"b\":1e+30}"^^<JSON>"#]),
    ] {
        let found = short(&node(&format!(r#""p": {{{terms}}}"#), &format!(r#""p": {value}"#)));
        assert_eq!(found, expected, "{terms}");
    }
}

#[test]
fn numbers_take_their_canonical_form() {
    for (number, literal) in [
        ("12345678901234567891", r#""12345678901234567891"^^<integer>"#),
        ("-0", r#""0"^^<integer>"#),
        ("2.0e1", r#""20"^^<integer>"#),
        ("0.50", r#""5.0E-1"^^<double>"#),
        ("1e21", r#""1.0E21"^^<double>"#),
        ("-1e999", r#""-INF"^^<double>"#),
    ] {
        assert!(short(&node("", &format!(r#""p": {number}"#)))[0].ends_with(literal), "{number}");
    }
}

#[test]
fn an_object_defines_a_prefix_unless_the_context_is_for_1_1() {
    for (version, predicate) in [("", "<urn:x:p>"), (r#""@version": 1.1,"#, "<x:p>")] {
        let text = node(&format!(r#"{version} "x": {{"@id": "urn:x:"}}"#), r#""x:p": "v""#);
        assert_eq!(triples(&[&text]), [format!("<a> {predicate} \"v\"")]);
    }
}

#[test]
fn a_base_loses_its_dot_segments() {
    assert_eq!(triples(&[&node(r#""@base": "http://h/i/../j/""#, r#""p": "x""#)]), ["<http://h/j/a> <p> \"x\""]);
}

#[test]
fn the_context_of_every_type_applies_to_its_node_alone() {
    let text = r#"{"@context": {"e": "http://example.org/", "is": "@type",
        "A": {"@id": "e:A", "@context": {"p": "e:p", "r": "e:early"}},
        "B": {"@id": "e:B", "@context": {"q": "e:q", "r": "e:late"}}},
        "@graph": [{"@id": "a", "is": ["B", "A"], "p": "1", "q": {"@id": "b", "p": "not inherited"}, "r": "2"}]}"#;
    let mut found = triples(&[text]);
    found.retain(|line| !line.contains("#type"));
    assert_eq!(found, ["<a> <late> \"2\"", "<a> <p> \"1\"", "<a> <q> <b>"]);
}

#[test]
fn whatever_is_dropped_is_told_once() {
    let told = |terms: &str, entries: &str| {
        let document = try_read(&[&node(terms, &format!(r#""p": "x", {entries}"#))], false).unwrap();
        assert_eq!(lines(&document), ["<a> <p> \"x\""], "{entries}");
        document.warnings.iter().map(|warning| (warning.is_note(), warning.to_string())).collect::<Vec<_>>()
    };
    for (terms, entries, is_note, words) in [
        ("", r#""shelf mark": 1, "b c": 2"#, false, r#"no valid IRI: "shelf mark", "b c""#),
        (r#""@vocab": null, "p": "http://example.org/p""#, r#""u": {"p": 1}"#, true, "does not define"),
        ("", r#""_:b": 1"#, true, "blank node"),
        ("", r#""@vocab": "urn:x""#, true, "no effect"),
        ("", r#""@graph": ["free"]"#, true, "no property"),
        ("", r#""p": "x""#, true, "repeated"),
        (r#""@direction": "rtl""#, r#""q": null"#, true, "@direction"),
    ] {
        let [(found_note, message)] = &told(terms, entries)[..] else { panic!("not one warning: {entries}") };
        assert!(*found_note == is_note && message.contains(words), "{message}");
    }
    assert_eq!(told(r#""u": null"#, r#""u": {"p": 1}"#), []);
}

#[test]
fn a_mention_makes_no_node() {
    let text = r#"[{"@id": "alone"}, {"@id": "g", "@graph": {"@id": "a", "urn:p": [], "urn:q": {"@id": "a"}}}]"#;
    let graph = try_read(&[text], false).unwrap().graph;
    assert_eq!((graph.node_count(), graph.predicates().count()), (1, 1));
}

#[test]
fn an_error_has_its_code_and_place() {
    let message = error(&node("\n\"t\": {\"@container\": \"@bag\"}", "\"p\": 1"));
    assert!(message.starts_with("file:2:21: JSON-LD error \"invalid container mapping\""), "{message}");
}

#[test]
fn nesting_has_a_limit_and_copies_no_context() {
    let terms: String = (0..5000).map(|term| format!(r#""t{term}": "urn:t{term}", "#)).collect();
    let nest = |depth: usize| {
        let levels: String =
            (1..depth).map(|level| format!(r#"{{"@context": {{"p": "urn:p{level}"}}, "p": "#)).collect();
        format!(r#"{{"@context": {{{terms} "p": "urn:p"}}, "p": {levels}1{}"#, "}".repeat(depth))
    };
    assert_eq!(triples(&[&nest(MAX_NESTING - 1)]).len(), MAX_NESTING - 1);
    assert!(error(&nest(MAX_NESTING)).contains("limit of 2000 levels"));
}
