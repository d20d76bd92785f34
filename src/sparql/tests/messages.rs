//! What a faulty query is told.

use super::parsed;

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
