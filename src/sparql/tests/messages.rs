//! What a faulty query is told.

use super::parsed;
use crate::graph::Memo;
use crate::sparql::dataset::{Binding, Dataset};
use crate::support::control::Cancel;
use crate::support::rng::Rng;
use crate::testing;

#[test]
fn an_error_names_its_cause_and_points_at_it() {
    // The caret must be under the character after the `§`.
    for (query, cause) in [
        ("SELECT * { ?s §unit:mass ?m }", "the prefix `unit:` is not declared"),
        ("SELECT * { ?s ?p §xds:int }", "did you mean `xsd:`?"),
        ("SELECT §?s (COUNT(?o) AS ?n) { ?s ?p ?o }", "?s is selected, but is neither grouped nor aggregated"),
        ("SELECT (§?o + SUM(?o) AS ?n) { ?s ?p ?o } GROUP BY ?s", "?o is selected"),
        ("SELECT (1 AS §?s) { ?s ?p ?o }", "?s, which is already in use"),
        ("SELECT * { ?s ?p ?o BIND (1 AS §?o) }", "which the group has used before"),
        ("SELECT * { BIND (1 AS §$this) }", "assigns to ?this"),
        ("SELECT * { ?s ?p ?o §?t ?q ?r }", "`.` or `}` must come here, not `?t`"),
        ("SELECT * { ?s ?p §'open }", "never closed"),
        (r"SELECT * { FILTER REGEX(?s, 'a§\d') }", "written twice"),
        ("SELECT * { FILTER §STRLENN(?s) }", "did you mean STRLEN?"),
        ("SELECT * { FILTER §SUBSTR(?s) }", "SUBSTR takes 2 or 3 arguments, not 1"),
        ("SELECT * { FILTER (§COUNT(?s) > 1) }", "an aggregate may stand only in"),
        ("SELECT * { FILTER §:f(1) }", "<http://example.org/f> is not known"),
        ("SELECT * { ?s §<relative> ?o }", "not a valid absolute IRI"),
        ("SELECT * §FROM :g {}", "it has FROM"),
        ("SELECT * { ?s ?p ?o§", "it ends where"),
    ] {
        let message = parsed(&format!("# first\n{}", query.replace('§', "")), &["this"]).unwrap_err().to_string();
        let caret = format!("\n  | {}^", " ".repeat(query.find('§').unwrap()));
        assert!(message.contains(cause) && message.contains("at its line 2") && message.contains(&caret), "{message}");
    }
}

#[test]
fn nesting_is_limited() {
    let message = parsed(&format!("ASK {}", "{".repeat(100_000)), &[]).unwrap_err().to_string();
    assert!(message.contains("5000 levels"), "{message}");
}

#[test]
fn a_damaged_query_is_answered_or_refused_without_a_panic() {
    const QUERY: &str = r#"SELECT DISTINCT $this ?k ( SUM ( ?v ) / COUNT ( * ) AS ?m ) { $this ( :p | ^ :q ) + / ! a ? ?v .
        OPTIONAL { [ :q ( 1 -2.5e0 ) ] :p\.é 'é\u0041'@en-GB ; ?p _:b } MINUS { GRAPH ?g { VALUES ?v { 1 UNDEF } } }
        BIND ( SUBSTR ( STR ( ?v ) , -1 , 3 ) AS ?c ) FILTER NOT EXISTS { SELECT * { ?s :q ?w FILTER ( ?w IN ( ?v ) ) } }
        FILTER ( xsd:date ( "2020-02-29" ) - "P1Y"^^xsd:duration < NOW ( ) || BOUND ( ?c ) ) }
        GROUP BY ( LCASE ( ?c ) AS ?k ) HAVING ( MAX ( ?v ) >= 0 ) ORDER BY DESC ( ?m ) LIMIT 2"#;
    let (graph, this) =
        (testing::graph(":a :p :b, 1, 'é' . :b :q :a, 2.5 ."), [Binding::Text("<http://example.org/a>".into())]);
    let (original, mut rng, mut answered) = (Vec::from_iter(QUERY.split_whitespace()), Rng::new(1), 0);
    for _ in 0..4000 {
        let mut words = original.clone();
        for _ in 0..=rng.below(2) {
            let (place, word) = (rng.below(words.len()), original[rng.below(original.len())]);
            let cut = word.char_indices().nth(rng.below(word.len())).map_or(0, |(offset, _)| offset);
            words[place] = [word, word, &word[..cut], &word[cut..]][rng.below(4)];
        }
        if let Ok(query) = parsed(&words.join(" "), &["this"]) {
            answered +=
                usize::from(query.select(Dataset::new(&graph, &Memo::default()), &this, &Cancel::new()).is_ok());
        }
    }
    assert!(answered > 100, "only {answered} queries were answered");
}
