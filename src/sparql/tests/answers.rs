//! Answers that the W3C suite and the random queries do not cover.

use super::parsed;
use crate::graph::{Graph, Memo};
use crate::schema::Prefixes;
use crate::sparql::dataset::{Binding, Dataset};
use crate::sparql::query::Glimpse;
use crate::support::control::Cancel;
use crate::support::error::{ErrorKind, Result};
use crate::testing;

fn try_solutions(query: &str, turtle: &str) -> Result<Vec<String>> {
    solutions_in(query, &testing::graph(&format!("PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> {turtle}")))
}

/// The sorted solutions, with `-` for an unbound variable.
fn solutions_in(query: &str, graph: &Graph) -> Result<Vec<String>> {
    let (memo, mut prefixes) = (Memo::default(), Prefixes::default());
    prefixes.insert("", "http://example.org/");
    prefixes.insert("xsd", "http://www.w3.org/2001/XMLSchema#");
    let data = Dataset::new(graph, &memo);
    let shown = |cell: &Option<Binding>| {
        cell.as_ref().map_or("-".to_owned(), |cell| prefixes.brief(data.text_of(cell)).replace('"', "'"))
    };
    let solutions = parsed(query, &[])?.select(data, &[], &Cancel::new())?;
    let mut rows = Vec::from_iter(solutions.iter().map(|cells| Vec::from_iter(cells.iter().map(shown)).join(" ")));
    rows.sort();
    Ok(rows)
}

fn solutions(query: &str, turtle: &str) -> Vec<String> {
    try_solutions(query, turtle).unwrap_or_else(|error| panic!("{error}"))
}

/// Each line is an expression, ` -> `, and its value.
fn check_values(table: &str) {
    for (expression, value) in table.lines().map(|line| line.trim().split_once(" -> ").unwrap()) {
        assert_eq!(solutions(&format!("SELECT ({expression} AS ?v) {{}}"), ""), [value], "{expression}");
    }
}

#[test]
fn integers_and_decimals_are_exact() {
    check_values(
        "0 / 19.99 -> '0'^^xsd:decimal
        10 / 3 * 1.19 -> 3.96666666666666666666666666666666627
        2 / 3 -> 0.6666666666666666666666666666666667
        -2 / 3000 -> -0.0006666666666666666666666666666666667
        1 / 3 = 10 / 30.0 -> true
        1 / 1152921504606846976 * 1152921504606846976 = 1 -> true
        10000000000000000000000000000000000000000 / 3 -> '3333333333333333333333333333333333333333'^^xsd:decimal
        1 / 0.0000000000000000000000000000000000000003 -> '3333333333333333333333333333333333333333'^^xsd:decimal
        1 / 0 -> -
        0.1 + 0.2 = 0.3 -> true
        9223372036854775807 + 1 -> 9223372036854775808
        48.1234567891 * 11.9876543219 -> 576.88736476262251181129
        7 - 2 -1 -> 4
        8 / 2 / 2 -> '2'^^xsd:decimal
        ABS(-123.4567890123456789012) -> 123.4567890123456789012
        ROUND(-2.5) + ROUND(2.5) + CEIL(-0.01) + FLOOR(-0.01) -> '0'^^xsd:decimal
        xsd:integer(-1e25) -> -10000000000000000000000000
        xsd:integer(' 12 ') -> 12
        xsd:byte(300) -> -
        xsd:byte(3.9) -> '3'^^xsd:byte
        xsd:decimal(0.1e0) -> 0.1",
    );
    let squares = String::from_iter((0..20).map(|step| format!("BIND (?x{step} * ?x{step} AS ?x{})", step + 1)));
    assert_eq!(
        try_solutions(&format!("SELECT * {{ BIND (1000 AS ?x0) {squares} }}"), "").unwrap_err().kind(),
        ErrorKind::Limit
    );
}

#[test]
fn floating_point_numbers_follow_xpath() {
    check_values(
        "0e0 / 0 -> 'NaN'^^xsd:double
        -1e0 / 0 -> '-INF'^^xsd:double
        0e0 / 0 = 0e0 / 0 -> false
        0e0 / 0 != 0e0 / 0 -> true
        !(0e0 / 0 < 1) -> true
        1e3 * 1000 -> '1.0E6'^^xsd:double
        xsd:float(0.1) + 1 -> '1.1'^^xsd:float
        ROUND(-2.5e0) -> '-2'^^xsd:double
        ROUND(0.49999999999999994e0) -> '0'^^xsd:double
        xsd:integer(1e0 / 0) -> -",
    );
}

#[test]
fn dates_and_durations_have_arithmetic() {
    check_values(
        "xsd:date('2024-01-31') + xsd:duration('P1M') -> '2024-02-29'^^xsd:date
        xsd:dayTimeDuration('PT1H') + xsd:dateTime('1999-12-31T23:30:00.5+02:00') -> '2000-01-01T00:30:00.5+02:00'^^xsd:dateTime
        xsd:date('2024-03-01') - xsd:dayTimeDuration('PT0.25S') -> '2024-02-29'^^xsd:date
        xsd:time('23:00:00') + xsd:dayTimeDuration('PT2H') -> '01:00:00'^^xsd:time
        xsd:date('0001-01-01') - xsd:yearMonthDuration('P2Y') -> '-0001-01-01'^^xsd:date
        xsd:date('2020-01-01') - xsd:date('2021-01-01Z') -> '-P366D'^^xsd:dayTimeDuration
        xsd:time('00:00:00.1') - xsd:time('00:01:00.35') -> '-PT1M0.25S'^^xsd:dayTimeDuration
        xsd:dayTimeDuration('P1D') / 16 -> 'PT1H30M'^^xsd:dayTimeDuration
        2.3 * xsd:yearMonthDuration('P2Y11M') -> 'P6Y9M'^^xsd:yearMonthDuration
        xsd:dayTimeDuration('P1D') / xsd:dayTimeDuration('PT16H') -> 1.5
        xsd:duration('P1M') - xsd:duration('P1D') -> -
        xsd:duration('P1M') = xsd:duration('P30D') -> false
        xsd:duration('P1M') < xsd:duration('P30D') -> -
        xsd:date(xsd:dateTime('2020-02-29T24:00:00Z')) -> '2020-03-01Z'^^xsd:date
        YEAR(xsd:date('2020-02-29')) + SECONDS(xsd:time('00:00:01.25')) -> 2021.25
        HOURS(xsd:date('2020-02-29')) -> -
        NOW() = NOW() && YEAR(NOW()) > 2000 -> true",
    );
}

#[test]
fn terms_stay_as_they_are_written() {
    let data = ":a :p 19.90, '07'^^xsd:int . :a :v1.2.3 :lib.core.old .";
    assert_eq!(solutions("SELECT (MIN(?v) AS ?least) (MAX(?v) AS ?most) { ?s :p ?v }", data), ["'07'^^xsd:int 19.90"]);
    assert_eq!(
        solutions("SELECT (COALESCE(?none, IF(TRUE, ?v, 0)) AS ?w) { ?s :p ?v }", data),
        ["'07'^^xsd:int", "19.90"]
    );
    assert_eq!(solutions("SELECT ?s { ?s :v1.2.3 :lib.core.old.}", data), [":a"]);
}

#[test]
fn an_equation_joins_by_value() {
    let data = ":a :p 1 . :b :q 1.0, 1e0, '1'^^xsd:float, '01'^^xsd:int, 2, '1' . :c :p 0.1 . :d :q '0.1'^^xsd:float, 0.1e0 .
        :e :p '0.1'^^xsd:float . :f :p '2020-01-01T01:00:00+01:00'^^xsd:dateTime . :g :q '2020-01-01T00:00:00Z'^^xsd:dateTime .
        :h :p -0e0, 'X'@en . :i :q 0, 'x'@en, 'X' .";
    for equation in ["?v = ?w", "sameTerm(?v, ?w)", "LCASE(STR(?v)) = STR(?w)", "?v + 1 = ?w"] {
        let with = |filter: &str| solutions(&format!("SELECT * {{ ?s :p ?v . ?t :q ?w FILTER ({filter}) }}"), data);
        // The second spelling is not recognised as an equation.
        assert_eq!(with(equation), with(&format!("{equation} || false")), "{equation}");
        assert!(!with(equation).is_empty());
    }
}

#[test]
fn published_liberties_have_their_one_meaning() {
    let data = ":a :p 1, 2, 9 .";
    assert_eq!(solutions("SELECT ?s (COUNT(?v) AS ?n) { ?s :p ?v } GROUP BY ?s ?n ?s", data), [":a 3"]);
    assert_eq!(
        solutions("SELECT (?v > 1 AS ?k) (COUNT(*) AS ?n) { ?s :p ?v } GROUP BY (?v > 1 AS ?k)", data),
        ["false 1", "true 2"]
    );
    assert_eq!(solutions("SELECT ?v { ?s :p ?v FILTER(?v<5&&?v>1) }", data), ["2"]);
}

#[test]
fn long_and_deep_queries_need_little_stack() {
    let repeated = |piece: &str, count: usize| piece.repeat(count);
    for (query, rows) in [
        (format!("SELECT * {{ FILTER ({}1 > 0) }}", repeated("1 + ", 30_000)), 1),
        (format!("SELECT * {{ {} {{}} }}", repeated("{ ?s :p 1 } UNION ", 3_000)), 3_001),
        (format!("SELECT * {{ {} }}", repeated("?s :p 1 . ", 1_000)), 1),
        (format!("SELECT * {{ {} {} }}", repeated("?s :p 1 OPTIONAL {", 2_000), repeated("}", 2_000)), 1),
        (format!("SELECT * {{ {} {} }}", repeated("FILTER EXISTS {", 2_000), repeated("}", 2_000)), 1),
        (format!("SELECT * {{ :a {}:p{} 1 }}", repeated("(", 2_000), repeated(")+", 2_000)), 1),
    ] {
        let thread =
            std::thread::Builder::new().stack_size(512 << 10).spawn(move || solutions(&query, ":a :p 1 .").len());
        assert_eq!(thread.unwrap().join().unwrap(), rows);
    }
}

#[test]
fn a_glimpse_does_not_list_a_huge_answer() {
    let (graph, memo) = (testing::graph(":a :p 0, 1, 2, 3, 4, 5, 6, 7, 8, 9 ."), Memo::default());
    let peek = |objects: &str| {
        let query = parsed(&format!("SELECT * {{ $this :p {objects} }}"), &["this"]).unwrap();
        query
            .peek(
                Dataset::new(&graph, &memo),
                &[testing::iri("a").as_ref().into()].map(|term: oxrdf::TermRef<'_>| term.into()),
                &Cancel::new(),
            )
            .unwrap()
    };
    assert!(matches!(peek("?a, ?b"), Glimpse::All(solutions) if solutions.iter().count() == 100));
    assert!(matches!(peek("?a, ?b, ?c, ?d, ?e, ?f, ?g, ?h, ?i, ?j, ?k, ?l"), Glimpse::Some));
}

#[test]
fn the_flag_x_is_that_of_xpath() {
    check_values(
        "REGEX('ns#abc', '^ns# [0-9]+ $', 'x') -> false
        REGEX('ns#12', '^ns# [0-9]+ $', 'x') -> true
        REGEX('a b', '^[a-z ]+$', 'x') -> true",
    );
}

#[test]
fn a_filter_that_can_end_the_run_waits_for_its_guards() {
    let guarded = "SELECT ?r { ?r :pattern ?p FILTER(NOT EXISTS { ?r :disabled true } && !REGEX('abc', ?p)) }";
    assert_eq!(solutions(guarded, ":r :pattern '(' ; :disabled true . :s :pattern 'x' ."), [":s"]);
    let joined = "SELECT ?w { :n :with ?w . :list :allows ?w FILTER(REPLACE('a', 'a', ?w) = 'b') }";
    assert_eq!(solutions(joined, ":n :with '$', 'b' . :list :allows 'b', 'x', 'y' ."), ["'b'"]);
}

#[test]
fn a_string_that_keeps_growing_meets_a_limit() {
    let double = |at: usize| format!("BIND(CONCAT({}) AS ?a{}) ", vec![format!("?a{at}"); 700].join(", "), at + 1);
    let query = format!("SELECT ?a4 {{ BIND('a' AS ?a0) {} }}", String::from_iter((0..4).map(double)));
    assert_eq!(try_solutions(&query, "").unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_group_draws_its_values_once_whatever_it_is_joined_with() {
    let data = ":a :p :x . :b :p :y . :c :p :x . :x :q 1 . :y :q 2 . :z :q 3 . :w :q 4 . :v :q 5 .";
    for (pattern, rows_and_values) in [
        ("?s :p ?o BIND(UUID() AS ?u)", "3 3"),
        ("?s :p ?o { BIND(UUID() AS ?u) }", "3 1"),
        ("?s :p ?o { ?o :q ?n BIND(BNODE() AS ?u) }", "3 2"),
        ("?s :p ?o { SELECT ?o (STRUUID() AS ?u) { ?o :q ?n } }", "3 2"),
        ("?s :p ?o OPTIONAL { ?o :q ?n BIND(RAND() AS ?u) FILTER(?s != :b) }", "3 1"),
        ("?s :p ?o { ?o :q 1 BIND(UUID() AS ?u) } UNION { VALUES ?k { 1 1 } BIND(UUID() AS ?u) }", "8 3"),
        ("?s :p ?o BIND(?s AS ?u) FILTER EXISTS { { BIND(RAND() AS ?r) FILTER(?o = :x) } }", "2 2"),
    ] {
        let query = format!("SELECT (COUNT(*) AS ?rows) (COUNT(DISTINCT ?u) AS ?values) {{ {pattern} }}");
        assert_eq!(solutions(&query, data), [rows_and_values], "{pattern}");
    }
}

#[test]
fn a_group_draws_its_values_once_in_each_graph() {
    let mut graph = testing::graph(":a :p :x . :b :p :x .");
    let triple = graph.triples().next().unwrap();
    for name in ["<urn:first>", "<urn:second>"] {
        let name = graph.named.names.intern(name);
        graph.named.quads.push((name, triple));
    }
    let pattern = "?s :p ?o GRAPH ?g { ?t :p ?o BIND(UUID() AS ?u) }";
    let query = format!("SELECT (COUNT(*) AS ?rows) (COUNT(DISTINCT ?u) AS ?values) {{ {pattern} }}");
    assert_eq!(solutions_in(&query, &graph).unwrap(), ["4 2"]);
}
