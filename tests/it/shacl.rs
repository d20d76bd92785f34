//! Reading shapes graphs: names, errors, warnings and SPARQL.

use crate::common::{Folder, Run};

const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#>
PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#> PREFIX owl: <http://www.w3.org/2002/07/owl#>\n";

/// Runs a command on shapes and data in Turtle, which need no prefix declarations.
pub(crate) fn run(command: &str, shapes: &str, data: &str) -> Run {
    let (shapes, data) = (format!("{PREFIXES}{shapes}"), format!("{PREFIXES}{data}"));
    Folder::with(&[("shapes.ttl", &shapes), ("data.ttl", &data)]).run(&format!("{command} -s shapes.ttl -d data.ttl"))
}

/// One field of each entry of a JSON array, with the example namespace left out.
pub(crate) fn column(entries: &serde_json::Value, field: &str) -> Vec<String> {
    let short = |text: &str| text.replace("<http://example.org/", ":").replace('>', "");
    entries.as_array().unwrap().iter().map(|entry| short(entry[field].as_str().unwrap_or("-"))).collect()
}

fn failing(shapes: &str, data: &str) -> Vec<String> {
    column(&run("validate --format json", shapes, data).json()["violations"], "node")
}

/// A shape `:S` on the subjects of `:p` with this SELECT query.
fn selecting(query: &str) -> String {
    let declarations = "PREFIX : <http://example.org/> PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>";
    format!(":S sh:targetSubjectsOf :p ; sh:sparql [ sh:select '''{declarations} {query}''' ] .")
}

#[test]
fn an_ill_formed_shape_is_an_error_that_names_it() {
    let cases = [
        ("sh:property [ sh:path :p ; sh:minCount 1.5 ]", "sh:minCount takes a non-negative integer"),
        ("sh:property [ sh:path :p ; sh:maxCount '1' ]", "the shape with sh:path :p in shape :S"),
        ("sh:property [ sh:path :p ; sh:maxCount -1 ]", "non-negative"),
        ("sh:property [ sh:path :p, :q ]", "only one value"),
        ("sh:property [ sh:pth :p ]", "did you mean sh:path?"),
        ("sh:property []", "needs an sh:path"),
        ("sh:minCount 1", "belongs on a property shape"),
        ("sh:in :a", "takes a list"),
        ("sh:in _:l . _:l rdf:first 1 ; rdf:rest _:l", "cyclic"),
        ("sh:or [ rdf:first :T ]", "broken"),
        ("sh:path _:p . _:p sh:inversePath _:p", "cyclic"),
        ("sh:path 'p'", "sh:path takes"),
        ("sh:path ()", "sh:path takes"),
        ("sh:path [ sh:alternativePath ( :p ) ]", "at least two"),
        ("sh:path [ sh:inversePath :p ; sh:zeroOrOnePath :p ]", "exactly one"),
        ("sh:pattern '(a'", "never closed"),
        ("sh:pattern 'a' ; sh:flags 'z'", "flags"),
        ("sh:nodeKind sh:Iri", "one of sh:IRI"),
        ("sh:closed 'yes'", "true or false"),
        ("sh:node 1", "takes shapes"),
        ("sh:class 'C'", "takes an IRI"),
        ("sh:sparql [ sh:select 'SELECT' ]", "does not parse"),
        ("sh:sparql [ sh:select 'SELECT $this { FILTER REGEX($this, \"(?!a\") }' ]", "never closed"),
        ("sh:sparql [ sh:select 'SELECT $this { FILTER REPLACE($this, \"(\", \"\") }' ]", "never closed"),
        ("sh:sparql [ sh:select 'ASK {}' ]", "takes a SELECT query"),
        ("sh:sparql [ sh:select 'SELECT $this { FILTER <urn:f>(1) }' ]", "urn:f"),
        ("sh:sparql [ sh:select 'SELECT $this { FILTER EXISTS { SERVICE SILENT <urn:s> {} } }' ]", "SERVICE"),
        ("sh:target [ sh:select 'SELECT ?this { SERVICE <urn:s> { ?this ?p ?o } }' ]", "SERVICE"),
    ];
    for (body, cause) in cases {
        run("validate", &format!(":S {body} ; a rdfs:Resource . :S sh:targetNode :a ."), "")
            .exits(2)
            .says("shape :S")
            .says(cause);
    }
}

#[test]
fn what_has_no_effect_is_one_warning() {
    const TARGETED: &str = ":Any sh:targetNode :a .";
    let cases = [
        (":S sh:minLenght 1 . :T sh:minLenght 2 .", "did you mean sh:minLength?"),
        (":S a sh:NodeShap .", "did you mean sh:NodeShape?"),
        (":S a sh:NodeShape ; :not [ sh:node :S ] .", "did you mean sh:not?"),
        (":S <https://www.w3.org/ns/shacl#class> :C .", "did you mean <http://www.w3.org/ns/shacl#class>?"),
        (":Person sh:node :Persn .", "did you mean :Person?"),
        (":S sh:path :p ; sh:qualifiedMinCount 1 .", "only together"),
        (":S sh:ignoredProperties ( :p ) . :T sh:ignoredProperties () .", "without sh:closed"),
        (":S sh:flags 'i' .", "without sh:pattern"),
        (":S sh:class :C ; sh:filterShape [] .", "sh:filterShape has no effect"),
        (":S sh:targetNode :a ; sh:select 'SELECT $this {}' .", "write sh:sparql"),
        (":S sh:sparql [ sh:select 'SELECT $this { $this $PATH ?v }' ] .", "$PATH is an ordinary variable"),
        (":S sh:rule [], [] .", "rules"),
        (":S sh:js [ sh:jsFunctionName 'f' ] .", "SHACL-JS"),
        (":o owl:imports :other . :p owl:imports :other, :o .", "owl:imports"),
        (":S sh:class :C ; sh:severity sh:Warn .", "custom severity; did you mean sh:Warning?"),
        (":S sh:datatype xsd:datetime . :T sh:datatype xsd:datetime .", "did you mean xsd:dateTime?"),
        (":S sh:sparql [ sh:select 'SELECT $this {}' ; sh:severity sh:Info ] .", "severity of the shape"),
    ];
    for (shapes, warning) in cases {
        let shapes = &format!("{shapes} {TARGETED}");
        let stderr = run("validate", shapes, "").exits(0).says(warning).stderr;
        assert_eq!(stderr.matches("warning:").count(), 1, "{stderr}");
        run("validate --strict", shapes, "").exits(2);
    }
    run("validate --strict", ":S a sh:NodeShape ; :name 'n' ; rdfs:label 'l' ; sh:order 1 ; sh:targetNode :a .", "")
        .exits(0);
}

#[test]
fn blank_shapes_are_names_only_with_a_target_or_on_a_blank_cycle() {
    let count = |shapes| run("models --count", shapes, ":a :p :a .").exits(0).stdout;
    assert_eq!(count("_:s sh:property [ sh:path :p ; sh:node _:s ] ."), "2\n");
    let names = |shapes| {
        run("consequences --format json", shapes, ":a :p :a .").json()["assignment"].as_object().unwrap().len()
    };
    assert_eq!(names(":S sh:property [ sh:path :p ; sh:node :S ] ."), 1);
    assert_eq!(names("[] sh:targetNode :a ; sh:node [ sh:nodeKind sh:IRI ] ."), 1);
    assert_eq!(names("_:s sh:property [ sh:path :p ; sh:node _:s ] ."), 2);
}

#[test]
fn polarity_is_that_of_the_shapes_as_written() {
    let under_gfp = |shapes| run("validate --semantics gfp", shapes, "");
    under_gfp(":S sh:not [ sh:not :S ] .").exits(0);
    under_gfp(":S sh:xone ( :S ) .").exits(2).says("stratified");
    let qualified = ":S sh:property [ sh:path :p ; sh:qualifiedValueShape :S ; sh:qualifiedMinCount 1 ],
        [ sh:path :p ; sh:qualifiedValueShape [] ; sh:qualifiedMinCount 1 ; sh:qualifiedValueShapesDisjoint true ] .";
    under_gfp(qualified).exits(2).says("stratified");
}

#[test]
fn a_class_is_not_a_constant_of_the_domain() {
    assert_eq!(
        run("models --count", ":S sh:targetClass :C ; sh:or ( :S [ sh:class :D ] ) .", ":a :p :a .").stdout,
        "2\n"
    );
    let data = ":A rdfs:subClassOf :B . :B rdfs:subClassOf :A, :C . :a a :A . :b a :C .";
    assert_eq!(failing(":C a sh:NodeShape, rdfs:Class ; sh:class :B .", data), [":b"]);
}

#[test]
fn shapes_and_paths_nest_ten_thousand_deep() {
    let shapes =
        format!(":S sh:targetNode :a, 1 ; {} sh:nodeKind sh:IRI {} .", "sh:not [ ".repeat(10_000), "]".repeat(10_000));
    assert_eq!(failing(&shapes, "").len(), 1);
    let path = format!("{} :p {}", "[ sh:inversePath ".repeat(10_000), "]".repeat(10_000));
    let shapes = format!(":S sh:targetNode :a, :b ; sh:minCount 1 ; sh:path {path} .");
    assert_eq!(failing(&shapes, ":a :p :b ."), [":b"]);
    run("validate --format turtle", &shapes, ":a :p :b .").exits(1);
}

#[test]
fn pre_binding_reaches_every_part_of_a_query() {
    let data = ":a :p 1, 2 ; :q :x . :b :p 1 . :x :r :a .";
    for pattern in [
        "$this :q ?x . ?x :r $this",
        "FILTER EXISTS { $this :q ?x }",
        "FILTER NOT EXISTS { FILTER ($this = :b) }",
        "OPTIONAL { ?x :r ?y FILTER (?y = $this) } FILTER BOUND(?x)",
        "{ SELECT $this (COUNT(?v) AS ?n) { $this :p ?v } GROUP BY $this } FILTER (?n > 1)",
        "{ SELECT $this ?v { $this :p ?v } ORDER BY DESC(?v) LIMIT 1 } FILTER (?v = 2)",
        "$this (:q/:r)+ ?y",
        "FILTER EXISTS { ?x :r ?y . $this :q ?x ; :p ?v . ?y :q/:r* [] FILTER (?v = 2 && ?y = $this) }",
        "$this :p ?v FILTER EXISTS { $this :p ?w OPTIONAL { $this :q ?x . ?x :r ?y FILTER (?w > ?v) } FILTER BOUND(?y) }",
        "FILTER NOT EXISTS { $this :p ?v FILTER NOT EXISTS { $this :q ?x . ?x :r ?y } }",
        "BIND ($this AS ?that) ?that :q ?x",
        "{ FILTER (false) } UNION { ?x ?any $this }",
    ] {
        assert_eq!(failing(&selecting(&format!("SELECT $this {{ {pattern} }}")), data), [":a"], "{pattern}");
    }
    let blank = selecting("SELECT $this { $this :p ?v FILTER (isBlank($this) && ?v > 1) }");
    assert_eq!(failing(&blank, "[] :p 1 . [] :p 2 . :a :p 2 .").len(), 1);
}

#[test]
fn importing_the_vocabulary_of_shacl_declares_its_prefix() {
    let shapes = ":o owl:imports sh: . :S sh:targetNode :a ;
        sh:sparql [ sh:prefixes :o ; sh:select 'SELECT $this { $this ?p sh:IRI }' ; sh:severity sh:Violation ] .";
    run("validate --strict", shapes, ":a :p sh:IRI .").exits(1);
}

#[test]
fn filters_see_literals_as_they_are_written() {
    let data = ":a :p '05'^^xsd:int . :b :p 5 . :c :p 1.50 . :d :p 100000000000000000000001 . :e :p :a . :f :p [] .
        :g :p 1.5000000000000000000001 .";
    let cases: [(&str, &[&str]); 13] = [
        ("DATATYPE(?v) = xsd:int", &[":a"]),
        ("DATATYPE(?v) = xsd:integer", &[":b", ":d"]),
        ("DATATYPE(?v) = DATATYPE(\"1\"^^xsd:int)", &[":a"]),
        ("STR(?v) = \"05\"", &[":a"]),
        ("STR(?v) = STR(1.50)", &[":c"]),
        ("STR(?v) = STR(:a) && STR($this) != STR(?v)", &[":e"]),
        ("COALESCE(STR(?v), STR(?unbound), 0) = 0", &[":f"]),
        ("EXISTS { ?other :p ?w FILTER (?w = ?v && STR(?w) != STR(?v)) }", &[":a", ":b"]),
        ("?v > 100000000000000000000000", &[":d"]),
        ("?v > 1.5 && ?v <= 2", &[":g"]),
        ("!isNumeric(?v)", &[":e", ":f"]),
        ("?v = :a && false < true", &[":e"]),
        ("?v != 5 && ?v >= 2", &[":d"]),
    ];
    for (filter, nodes) in cases {
        let query = format!("SELECT $this {{ $this :p ?v FILTER ({filter}) }}");
        assert_eq!(failing(&selecting(&query), data), nodes, "{filter}");
    }
}

#[test]
fn the_calendar_has_a_leap_day_and_no_time_after_midnight() {
    let data = ":a :p '--02-29'^^xsd:gMonthDay . :b :p '--02-30'^^xsd:gMonthDay . :c :p '--03-01Z'^^xsd:gMonthDay .
        :d :p '24:00:00.0000000000000000001'^^xsd:time . :e :p '24:00:00.0000000000000000000'^^xsd:time .";
    let each = |body| failing(&format!(":S sh:targetSubjectsOf :p ; sh:path :p ; {body} ."), data);
    assert_eq!(each("sh:or ( [ sh:datatype xsd:gMonthDay ] [ sh:datatype xsd:time ] )"), [":b", ":d"]);
    assert_eq!(each("sh:maxExclusive '--03-01'^^xsd:gMonthDay"), [":b", ":c", ":d", ":e"]);
}

#[test]
fn less_than_holds_against_every_object() {
    let shapes = ":S sh:targetSubjectsOf :p ; sh:path :p ; sh:lessThan :q .";
    let data = ":a :p 1, 2 ; :q 5, 3, 4 . :b :p 1, 3 ; :q 5, 3, 4 . :c :p 1 ; :q 2, 'x' . :d :p 1 ; :q 2e0, 'NaN'^^xsd:double .
        :e :p 'P30D'^^xsd:duration ; :q 'P31D'^^xsd:duration, 'P1M'^^xsd:duration .";
    assert_eq!(failing(shapes, data), [":b", ":c", ":d", ":e"]);
    let numbers = |from: u32| (from..from + 20_000).map(|number| number.to_string()).collect::<Vec<_>>().join(",");
    let hub = run("validate --format json", shapes, &format!(":a :p {} ; :q {} .", numbers(0), numbers(19_998)));
    assert_eq!(column(&hub.json()["violations"][0]["results"], "value").len(), 3);
}

#[test]
fn regex_takes_large_patterns_and_those_of_xpath() {
    let data = ":a :p 'xx' . :b :p 'X_é'@fr . :c :p 1 . :d :p 'xy' ; :q '^X' .";
    let cases: [(&str, &[&str]); 7] = [
        (r#"REGEX(?v, "^[a-z-[y]]+$")"#, &[":a"]),
        (r#"REGEX(?v, "^\\\\w+(-[0-9])?$")"#, &[":a", ":b", ":d"]),
        (r#"!REGEX(?v, "^\\\\w{3,64}$")"#, &[":a", ":d"]),
        (r#"REGEX(?v, "(.)\\\\1")"#, &[":a"]),
        (r#"REGEX(?v, "^x.$", "i")"#, &[":a", ":d"]),
        (r#"!REGEX(?v, ".", "q")"#, &[":a", ":b", ":d"]),
        (r#"EXISTS { :d :q ?pattern FILTER REGEX(?v, ?pattern) }"#, &[":b"]),
    ];
    for (filter, nodes) in cases {
        let query = format!("SELECT $this {{ $this :p ?v FILTER ({filter}) }}");
        assert_eq!(failing(&selecting(&query), data), nodes, "{filter}");
    }
}

#[test]
fn a_pattern_from_a_variable_is_never_passed_over() {
    let with = |filter: &str, pattern: &str| {
        let shapes = selecting(&format!("SELECT $this {{ $this :p ?v ; :q ?pattern FILTER ({filter}) }}"));
        run("validate", &shapes, &format!(":a :p '{}' ; :q {pattern} .", "a".repeat(60)))
    };
    for filter in
        ["!REGEX(?v, ?pattern)", "EXISTS { FILTER (!REGEX(?v, ?pattern)) }", r#"REPLACE(?v, ?pattern, "") = ?v"#]
    {
        with(filter, "'a'").exits(0);
        with(filter, "'b'").exits(1);
        with(filter, "'(b'").exits(2).says("never closed").says("shape :S");
        with(filter, "1").exits(0);
    }
    with(r#"REGEX(?v, "a", ?pattern)"#, "'z'").exits(2).says("flags");
    with(r#"REPLACE(?v, "a", ?pattern) = ?v"#, "'$x'").exits(2).says("cannot use the replacement");
    with("!REGEX(?v, ?pattern)", r"'^(a*)*\\1b'").exits(3);
}

#[test]
fn replace_reads_its_replacement_as_xpath_does() {
    for (arguments, expected) in [
        (r#""(a)(b)", "$2_$1x""#, "b_axc"),
        (r#""(a)b", "$10$0$7""#, "a0abc"),
        (r#""b", "\\\\$1\\\\\\\\""#, r"a$1\c"),
        (r#""B", "$1", "iq""#, "a$1c"),
        (r#""^\\\\w{3,64}$", "long""#, "long"),
    ] {
        let query = format!("SELECT $this ?value {{ $this :p ?v BIND (REPLACE(?v, {arguments}) AS ?value) }}");
        let report = run("validate --format json", &selecting(&query), ":a :p 'abc'@en .").exits(1).json();
        assert_eq!(column(&report["violations"][0]["results"], "value"), [format!("{expected:?}@en")], "{arguments}");
    }
}

#[test]
fn a_pre_bound_variable_is_bound_in_every_group_and_distinct_solution() {
    let (either, data) = ("{ $this :p ?v FILTER (?v != $this) } UNION { $this :q ?v }", ":a :p 1 ; :q 1 . :b :p 1 .");
    let grouped = format!("SELECT $this {{ {either} }} GROUP BY $this HAVING (COUNT(?v) = 2)");
    assert_eq!(failing(&selecting(&grouped), data), [":a"]);
    for query in [
        format!("SELECT DISTINCT $this ?v {{ {either} }}"),
        format!("SELECT $this {{ SELECT DISTINCT $this ?v {{ {either} }} ORDER BY ?v }}"),
    ] {
        let report = run("validate --format json", &selecting(&query), data).json();
        assert_eq!(column(&report["violations"][0]["results"], "focus"), [":a"], "{query}");
    }
}

#[test]
fn filters_compare_dates() {
    let shapes = selecting("SELECT $this { $this :p ?start ; :q ?end FILTER (?end < ?start) }");
    let data = ":a :p '2020-01-02'^^xsd:date ; :q '2020-01-01'^^xsd:date . :b :p '2019-01-01'^^xsd:date ; :q '2020-01-01'^^xsd:date .";
    assert_eq!(failing(&shapes, data), [":a"]);
}

#[test]
fn a_query_may_nest_deeply_and_may_signal_failure() {
    let nested = format!(
        "SELECT $this {} $this :p 1 FILTER {}true{} {}",
        "{".repeat(500),
        "(".repeat(500),
        ")".repeat(500),
        "}".repeat(500)
    );
    assert_eq!(failing(&selecting(&nested), ":a :p 1 . :b :p 2 ."), [":a"]);
    run("validate", &selecting("SELECT $this (true AS ?failure) {}"), ":a :p 1 .").exits(2).says("signals a failure");
}

#[test]
fn sparql_targets_and_target_types_select_nodes() {
    let data = ":a :p 1 . :b :p 2 .";
    let own = ":S sh:in () ; sh:target [ a sh:SPARQLTarget ; sh:select 'SELECT ?this { ?this ?p ?o MINUS { ?this ?p 1 } }' ] .";
    assert_eq!(failing(own, data), [":b"]);
    let typed = ":Has a sh:SPARQLTargetType ; sh:parameter [ sh:path :object ] ; sh:select 'SELECT ?this { ?this ?p $object }' .
        :S sh:in () ; sh:target [ a :Has ; :object 1 ] .";
    assert_eq!(failing(typed, data), [":a"]);
}

#[test]
fn a_custom_component_checks_each_value_and_fills_its_message() {
    let shapes = ":Max a sh:ConstraintComponent ; sh:parameter [ sh:path :max ] ;
          sh:validator [ sh:ask 'ASK { FILTER (STRLEN(STR($value)) <= $max) }' ; sh:message '{$value} is over {?max}, {?x}' ] .
        :S sh:targetNode :a, 'outside' ; sh:path [ sh:zeroOrOnePath :p ] ; :max 20 , 3 .";
    let report = run("validate --format json", shapes, ":a :p 'abc', 'abcd' .").exits(1).json();
    assert_eq!(column(&report["violations"][0]["results"], "message"), ["outside is over 3, {?x}"]);
    assert_eq!(column(&report["violations"][1]["results"], "value"), ["\"abcd\"", ":a"]);
}
