//! SHACL rules, functions, expression constraints and RDFS inference, as a user meets them.

use crate::common::{Folder, Run};

const PREFIXES: &str = "PREFIX : <http://example.org/> PREFIX sh: <http://www.w3.org/ns/shacl#> \
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>\n";

/// In the shapes, `Q'` opens a query that knows the prefixes.
fn folder(shapes: &str, data: &str) -> Folder {
    let shapes = shapes.replace("Q'", &format!("'{} ", PREFIXES.trim_end()));
    Folder::with(&[("shapes.ttl", &format!("{PREFIXES}{shapes}")), ("data.ttl", &format!("{PREFIXES}{data}"))])
}

fn run(command: &str, shapes: &str, data: &str) -> Run {
    folder(shapes, data).run(&format!("{command} -s shapes.ttl -d data.ttl"))
}

/// The derived triples by local names, as in `a p b; a q 1`.
#[track_caller]
fn derived(flags: &str, shapes: &str, data: &str) -> String {
    let local = |term: &str| match term.strip_prefix('"') {
        Some(literal) => literal.split('"').next().unwrap().to_owned(),
        None => term.trim_end_matches('>').rsplit(['/', '#']).next().unwrap().to_owned(),
    };
    let output = run(&format!("infer {flags}"), shapes, data).exits(0).stdout;
    Vec::from_iter(output.lines().map(|line| Vec::from_iter(line.split(' ').take(3).map(local)).join(" "))).join("; ")
}

const MIRROR: &str = ":Mirror sh:targetObjectsOf :holds ; sh:rule [ a sh:TripleRule ;
        sh:subject sh:this ; sh:predicate :heldBy ; sh:object [ sh:path [ sh:inversePath :holds ] ] ] .
    :S sh:targetClass :Book ; sh:property [ sh:path :heldBy ; sh:minCount 1 ] .";
const SHELF: &str = ":shelf :holds :book . :book a :Book .";

#[test]
fn rules_run_only_when_asked_for() {
    assert_eq!(run("validate --rules --strict", MIRROR, SHELF).exits(0).stderr, "");
    run("validate", MIRROR, SHELF).exits(1).says("--rules");
    assert_eq!(derived("", MIRROR, SHELF), "book heldBy shelf");
    assert_eq!(derived("--inference rdfs", MIRROR, SHELF), "");
    assert_eq!(run("models --count --conforming --rules", MIRROR, SHELF).exits(0).stdout, "1\n");
    run("validate --rules --strict", ":S sh:targetNode :book .", SHELF).exits(0).says("no SHACL rules");

    let demanding = format!("{MIRROR} :shapes sh:entailment sh:Rules .");
    run("validate", &demanding, SHELF).exits(2).says("sh:entailment");
    run("validate --rules", &demanding, SHELF).exits(0);
}

#[test]
fn a_flaw_in_a_rule_matters_only_if_it_is_to_run() {
    let cases = [
        ("sh:subject sh:this", "needs either an sh:construct"),
        ("sh:construct 'SELECT * {}'", "takes a CONSTRUCT query"),
        ("sh:construct 'CONSTRUCT {'", "the rule `CONSTRUCT {`"),
        ("sh:construct 'CONSTRUCT {} {}' ; sh:order 'first'", "sh:order takes a number"),
        ("sh:construct 'CONSTRUCT {} {}' ; sh:condition 1", "sh:condition takes shapes"),
        ("sh:construct 'CONSTRUCT {} {}' ; sh:condition [ sh:minCount 1 ]", "no sh:path"),
        ("sh:subject sh:this ; sh:predicate :p ; sh:object [ :f ( 1 ) ]", ":f is not declared"),
        ("sh:subject sh:this ; sh:predicate :p ; sh:object [ :what 1 ]", "with :what is no node expression"),
        ("sh:subject sh:this ; sh:predicate :p ; sh:object _:e ] . _:e sh:union ( _:e ) . [ a :T", "contains itself"),
        ("sh:jsFunctionName 'f'", "SHACL-JS"),
    ];
    for (rule, message) in cases {
        let shapes = format!(":S sh:targetNode :a ; sh:rule [ {rule} ] .");
        run("validate", &shapes, ":a :p :b .").exits(0);
        run("validate --rules", &shapes, ":a :p :b .").exits(2).says(message).says("shapes.ttl");
    }
}

#[test]
fn a_rule_sees_what_lower_orders_derived() {
    let shapes = |shape_order: i32, order: i32| {
        format!(
            ":S sh:targetNode :a ; sh:rule [ sh:subject sh:this ; sh:predicate :colour ; sh:object :red ] .
            :T sh:targetNode :a ; sh:order {shape_order} ; sh:rule [ sh:order {order} ;
                sh:construct Q'CONSTRUCT {{ $this :colour :grey }} {{ FILTER NOT EXISTS {{ $this :colour ?any }} }}' ] ."
        )
    };
    assert_eq!(derived("", &shapes(0, 1), ""), "a colour red");
    assert_eq!(derived("", &shapes(1, -1), ""), "a colour red");
    assert_eq!(derived("", &shapes(0, 0), ""), "a colour grey; a colour red");
    assert_eq!(derived("", &shapes(0, 1).replace(":red", ":red ; sh:deactivated true"), ""), "a colour grey");
}

#[test]
fn node_expressions_give_their_nodes() {
    let functions = ":add a sh:SPARQLFunction ; sh:select 'SELECT ($x + COALESCE($by, 100) AS ?sum) {}' ;
            sh:parameter [ sh:path :x ; sh:order 1 ], [ sh:path :by ; sh:order 2 ; sh:optional true ] .
        :factorial a sh:SPARQLFunction ; sh:parameter [ sh:path :value ] ;
            sh:select Q'SELECT (IF($value < 2, 1, $value * :factorial($value - 1)) AS ?product) {}' .";
    let cases = [
        ("[ sh:path :p ; sh:nodes [ sh:path :next ] ]", "5"),
        ("[ sh:union ( [ sh:path :p ] [ sh:path :q ] ) ]", "1 2 3"),
        ("[ sh:intersection ( [ sh:path :p ] [ sh:path :q ] ) ]", "2"),
        ("[ sh:nodes [ sh:path :p ] ; sh:minus [ sh:path :q ] ]", "1"),
        ("[ sh:nodes [ sh:path :q ] ; sh:filterShape [ sh:minInclusive 3 ] ]", "3"),
        ("[ sh:count [ sh:path :q ] ]", "2"),
        ("[ sh:if [ sh:exists [ sh:path :none ] ] ; sh:then 1 ; sh:else 0 ]", "0"),
        ("[ :add ( [ sh:path :p ] [ sh:path :q ] ) ]", "3 4 5"),
        ("[ :add ( 1 [ sh:path :none ] ) ]", "101"),
        ("[ :add ( [ sh:path :none ] 1 ) ]", ""),
        ("[ :factorial ( 5 ) ]", "120"),
    ];
    for (expression, nodes) in cases {
        let rule = format!(
            ":S sh:targetNode :a ; sh:rule [ sh:subject sh:this ; sh:predicate :is ; sh:object {expression} ] ."
        );
        let found = derived("", &format!("{rule} {functions}"), ":a :p 1, 2 ; :q 2, 3 ; :next :b . :b :p 5 .");
        assert_eq!(found.replace("a is ", "").replace(';', ""), nodes, "{expression}");
    }
}

#[test]
fn constraints_call_functions() {
    let is_even =
        ":isEven a sh:SPARQLFunction ; sh:parameter [ sh:path :n ] ; sh:ask 'ASK { FILTER (FLOOR($n / 2) * 2 = $n) }' .
        :unused a sh:SPARQLFunction ; sh:select 'nonsense' .";
    let constraints = [
        "sh:property [ sh:path :size ; sh:expression [ :isEven ( sh:this ) ] ]",
        "sh:expression [ sh:exists [ sh:nodes [ sh:path :size ] ; sh:filterShape [ sh:expression [ :isEven ( sh:this ) ] ; a sh:NodeShape ] ] ]",
        "sh:sparql [ sh:select Q'SELECT $this { $this :size ?n FILTER (!:isEven(?n)) }' ]",
    ];
    for constraint in constraints {
        let shapes = format!(":S sh:targetSubjectsOf :size ; {constraint} . {is_even}");
        let report = run("validate --strict --format json", &shapes, ":a :size 2 . :b :size 3 .").exits(1).json();
        let nodes =
            Vec::from_iter(report["violations"].as_array().unwrap().iter().map(|it| it["node"].as_str().unwrap()));
        assert_eq!(nodes, ["<http://example.org/b>"], "{constraint}");
    }
    let calling = |call: &str| {
        format!(":S sh:targetNode :a ; sh:sparql [ sh:select Q'SELECT $this {{ FILTER ({call}) }}' ] . {is_even}")
    };
    run("validate", &calling(":unused()"), "").exits(2).says("the function :unused");
    run("validate", &calling(":isEven(1, 2)"), "").exits(2).says("is given 2 arguments, but takes 1");
    let endless = calling(":f()") + ":f a sh:SPARQLFunction ; sh:select Q'SELECT (:f() AS ?x) {}' .";
    run("validate", &endless, "").exits(3).says("calls of the function :f nest");
    let circular = ":S sh:targetNode :a ; sh:expression [ sh:filterShape :S ; sh:nodes true ] .";
    run("validate", circular, "").exits(2).says("may not be recursive");
    run("validate", ":S sh:targetNode :a ; sh:expression [ :what 1 ] .", ":a :p :b .").exits(0).says("is not checked");
}

#[test]
fn a_recursive_condition_follows_the_semantics_but_never_searches() {
    let shapes = |far: &str| {
        format!(
            ":S sh:targetSubjectsOf :p ; sh:rule :Mark . :C sh:property [ sh:path :p ; {far} :C ] .
            :Mark sh:condition :C ; sh:subject sh:this ; sh:predicate :is ; sh:object :ok ."
        )
    };
    let data = ":a :p :b . :b :p :a . :c :p :d . :d :p :e .";
    for semantics in ["gfp", "brave"] {
        assert_eq!(
            derived(&format!("--semantics {semantics}"), &shapes("sh:node"), data),
            "a is ok; b is ok; c is ok; d is ok"
        );
    }
    for semantics in ["lfp", "cautious", "well-founded", "stable-brave"] {
        assert_eq!(derived(&format!("--semantics {semantics}"), &shapes("sh:node"), data), "c is ok; d is ok");
    }
    assert_eq!(derived("", &shapes("sh:not"), ":c :p :d . :d :p :e ."), "c is ok");
    assert_eq!(derived("--semantics well-founded", &shapes("sh:not"), data), "c is ok");
    run("infer", &shapes("sh:not"), data).exits(2).says("the rule :Mark").says("only search could decide");
}

#[test]
fn rules_that_never_end_are_named() {
    for query in
        ["CONSTRUCT { $this :p ?more } { $this :p ?n BIND (?n + 1 AS ?more) }", "CONSTRUCT { $this :p [ :p 0 ] } {}"]
    {
        let shapes = format!("{MIRROR} :T sh:targetSubjectsOf :p ; sh:rule :Grow . :Grow sh:construct Q'{query}' .");
        assert_eq!(run("infer", &shapes, ":a :p 0 .").exits(3).says("the rule :Grow").says("10001 rounds").stdout, "");
    }
    let once = ":T sh:targetClass :C ; sh:rule [ sh:construct Q'CONSTRUCT { $this :p [] } { $this ?link ?class . ?class a rdfs:Class }' ] .";
    assert_eq!(run("infer", once, ":a a :C . :C a rdfs:Class .").exits(0).stdout.lines().count(), 1);
}

#[test]
fn rdfs_and_rules_feed_each_other() {
    let data = ":delivers rdfs:subPropertyOf :supplies . :supplies rdfs:domain :Firm ; rdfs:range :Firm .
        :Firm rdfs:subClassOf :Party . :mill :delivers 'flour' . :owes rdfs:range :Office .";
    let shapes = ":S sh:targetClass :Party ; sh:rule [ sh:subject sh:this ; sh:predicate :owes ; sh:object :tax ] .";
    let entailed = "mill supplies flour; mill type Firm; mill type Party";
    assert_eq!(derived("--inference rdfs", shapes, data), entailed);
    assert_eq!(
        derived("--inference rdfs --rules", shapes, data),
        format!("mill owes tax; {entailed}; tax type Office")
    );
    assert_eq!(derived("--rules", shapes, data), "");
}

#[test]
fn a_chain_of_properties_passes_through_a_blank_node() {
    let data = ":p rdfs:subPropertyOf [ rdfs:subPropertyOf :q ] . :x :p :y .";
    assert_eq!(derived("--inference rdfs", ":S sh:targetNode :x .", data), "p subPropertyOf q; x q y");
}

#[test]
fn named_graphs_outlive_inference() {
    let query = ":G sh:targetNode :book ; sh:sparql [ sh:select Q'SELECT $this { FILTER NOT EXISTS { GRAPH :g { $this a :Book } } }' ] .";
    let folder = folder(&format!("{MIRROR} {query}"), "");
    folder.write("data.trig", format!("{PREFIXES} :g {{ {SHELF} }}"));
    folder.run("validate --rules -s shapes.ttl -d data.trig").exits(0);
}

#[test]
fn a_certificate_covers_what_was_inferred() {
    let folder = folder(MIRROR, SHELF);
    let run = |command: &str| folder.run(&format!("{command} -s shapes.ttl -d data.ttl --certificate evidence"));
    run("validate --rules").exits(0);
    run("verify --rules").exits(0);
    run("verify").exits(1);
    folder.write("shapes.ttl", folder.read("shapes.ttl").replace("sh:predicate :heldBy", "sh:predicate :near"));
    run("verify --rules").exits(1);
}
