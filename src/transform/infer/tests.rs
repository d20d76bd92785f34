//! Semi-naive evaluation against the naive one, in which the plain evaluator decides targets and conditions.

use super::Task;
use crate::check::{Assignment, Evaluator as Plain};
use crate::engine::solve::{Semantics, Stats};
use crate::graph::{Graph, Memo};
use crate::schema::{Instance, Schema};
use crate::sparql::rules::{Action, Evaluator, RuleSet};
use crate::sparql::{Binding, Dataset};
use crate::support::control::Cancel;
use crate::support::rng::Rng;
use crate::syntax::load::from_shapes_graph;
use crate::testing;
use std::collections::BTreeSet;
use std::sync::Arc;

const PREFIXES: &str = "prefix sh: <http://www.w3.org/ns/shacl#> prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> ";
const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";

type Triples = BTreeSet<[String; 3]>;

fn schema(turtle: &str) -> Schema {
    from_shapes_graph(&Arc::new(testing::graph(&format!("{PREFIXES}{turtle}")))).unwrap()
}

fn triples(graph: &Graph) -> Triples {
    graph
        .triples()
        .map(|(s, p, o)| [graph.text(s).into(), graph.predicate_iri(p).to_string(), graph.text(o).into()])
        .collect()
}

fn graph(triples: &Triples) -> Graph {
    testing::graph(&String::from_iter(triples.iter().map(|triple| triple.join(" ") + " .\n")))
}

fn infer(schema: &Schema, graph: &Graph, rdfs: bool) -> (Triples, Stats) {
    let (rules, cancel, mut stats) = (RuleSet::of(schema), &Cancel::new(), Stats::default());
    let task = Task { schema, graph, rules, rdfs, semantics: Semantics::Lfp, cancel };
    (triples(task.run(&mut stats).unwrap().graph.as_ref().unwrap_or(graph)), stats)
}

fn add(triples: &mut Triples, triple: [&str; 3]) {
    if !triple[0].starts_with('"') && triple[1].starts_with('<') {
        triples.insert(triple.map(str::to_owned));
    }
}

fn naive_rdfs(all: &mut Triples) {
    let old = all.clone();
    for ([a, kind, b], [s, p, o]) in old.iter().flat_map(|axiom| old.iter().map(move |triple| (axiom, triple))) {
        let kind_is = |name: &str| kind.ends_with(&format!("rdf-schema#{name}>"));
        let conclusions = [
            (kind_is("domain") && p == a, [s, TYPE, b]),
            (kind_is("range") && p == a, [o, TYPE, b]),
            (kind_is("subPropertyOf") && p == a, [s, b, o]),
            (kind_is("subClassOf") && p == TYPE && o == a, [s, p, b]),
            ((kind_is("subClassOf") || kind_is("subPropertyOf")) && p == kind && o == a, [s, p, b]),
        ];
        conclusions.into_iter().filter(|it| it.0).for_each(|(_, triple)| add(all, triple));
    }
    if *all != old {
        naive_rdfs(all);
    }
}

/// Each rule `:R0`, `:R1` and so on belongs to the shape `:H` with its number.
fn naive(schema: &Schema, mut all: Triples, rdfs: bool) -> Triples {
    let (rules, cancel) = (&RuleSet::of(schema).unwrap().rules, &Cancel::new());
    loop {
        let before = all.len();
        for round in rules.chunk_by(|one, other| one.order == other.order) {
            if rdfs {
                naive_rdfs(&mut all);
            }
            let (graph, memo) = (graph(&all), Memo::default());
            let (instance, data) = (Instance::new(schema, &graph, cancel).unwrap(), Dataset::new(&graph, &memo));
            let plain = Plain::new(&instance, cancel);
            let (targets, least): (_, Assignment) = (plain.targets().unwrap(), plain.lfp().unwrap());
            for rule in round {
                let holder = format!("H{}", rule.label.rsplit_once('R').unwrap().1.trim_end_matches('>'));
                let holder = schema.look_up(&holder).unwrap();
                let passing = Vec::from_iter(rule.conditions.iter().map(|&it| plain.extension(it, &least).unwrap()));
                for pair in targets.iter().filter(|pair| pair.name == holder) {
                    if !passing.iter().all(|nodes| nodes[pair.node.index()]) {
                        continue;
                    }
                    let text = instance.domain.text(pair.node);
                    let this = data.find(text).map_or_else(|| Binding::Text(text.into()), Binding::Known);
                    let mut keep = |triple: [Binding; 3]| add(&mut all, triple.each_ref().map(|it| data.text_of(it)));
                    match &rule.action {
                        Action::Construct(query) => query.construct(data, &[this], cancel, keep).unwrap(),
                        Action::Triples(parts) => {
                            let mut evaluator = Evaluator::new(schema, data, cancel);
                            let [subjects, links, objects] =
                                parts.each_ref().map(|it| evaluator.nodes(it, &this).unwrap());
                            for (s, p) in subjects.iter().flat_map(|s| links.iter().map(move |p| (s, p))) {
                                objects.iter().for_each(|o| keep([s, p, o].map(Binding::clone)));
                            }
                        }
                    }
                }
            }
        }
        if all.len() == before {
            return all;
        }
    }
}

/// Each symbol with what may stand for it. Recursive choices come last, and are left out deep down.
const GRAMMAR: &[(&str, usize, &[&str])] = &[
    ("node", 5, &[":a", ":b", ":c", ":d", ":e"]),
    ("class", 3, &[":A", ":B", ":C"]),
    ("link", 3, &[":p", ":q", ":r"]),
    (
        "fact",
        9,
        &[
            "%node% %link% %node%",
            "%node% %link% %node%",
            "%node% %link% %node%",
            "%node% %link% %node%",
            "%node% a %class%",
            "%node% a %class%",
            "%node% %link% 1",
            "%class% rdfs:subClassOf %class%",
            "%link% %axiom%",
        ],
    ),
    (
        "axiom",
        5,
        &[
            "rdfs:domain %class%",
            "rdfs:range %class%",
            "rdfs:subPropertyOf %link%",
            ":p %link%",
            "rdfs:subPropertyOf rdfs:subClassOf",
        ],
    ),
    (
        "target",
        7,
        &[
            "sh:targetClass %class%",
            "sh:targetSubjectsOf %link%",
            "sh:targetObjectsOf %link%",
            "sh:targetNode %node%",
            "sh:targetNode :a, :b, :c, :p, :z",
            "sh:targetSubjectsOf :p, :q, :r",
            "sh:target [ sh:select '%prefix% SELECT ?this { ?this %link% ?x . %pattern% }' ]",
        ],
    ),
    ("prefix", 1, &["PREFIX : <http://example.org/> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>"]),
    (
        "path",
        2,
        &[
            "%link%",
            "[ sh:inversePath %link% ]",
            "( %path% %path% )",
            "[ sh:zeroOrMorePath %path% ]",
            "[ sh:oneOrMorePath %path% ]",
            "[ sh:alternativePath ( %path% %path% ) ]",
            "[ sh:zeroOrOnePath %path% ]",
        ],
    ),
    (
        "shape",
        8,
        &[
            "[ sh:class %class% ]",
            "[ sh:in ( %node% %node% %node% ) ]",
            "[ sh:path %path% ; sh:minCount 2 ]",
            "[ sh:path %path% ; sh:maxCount 1 ]",
            "[ sh:path %path% ; sh:equals %link% ]",
            "[ sh:path %path% ; sh:disjoint %link% ]",
            "[ sh:closed true ; sh:ignoredProperties ( %link% %link% ) ]",
            "[ sh:sparql [ sh:select '%prefix% SELECT $this { $this %link% ?x . %exists% }' ] ]",
            "[ sh:not %shape% ]",
            "[ sh:xone ( %shape% %shape% ) ]",
            "[ sh:path %path% ; sh:node %shape% ]",
            "[ sh:path %path% ; sh:qualifiedValueShape %shape% ; sh:qualifiedMinCount 1 ]",
            "[ sh:expression [ sh:exists %nodes% ] ]",
        ],
    ),
    (
        "nodes",
        3,
        &[
            "sh:this",
            "%node%",
            "[ sh:path %path% ]",
            "[ sh:path %path% ; sh:nodes %nodes% ]",
            "[ sh:union ( %nodes% %nodes% ) ]",
            "[ sh:intersection ( %nodes% %nodes% ) ]",
            "[ sh:filterShape %shape% ; sh:nodes %nodes% ]",
            "[ :ifLinked ( %nodes% ) ]",
            "[ sh:minus %nodes% ; sh:nodes %nodes% ]",
            "[ sh:if [ sh:exists %nodes% ] ; sh:then %nodes% ; sh:else %nodes% ]",
        ],
    ),
    ("var", 4, &["$this", "?x", "?y", "?z"]),
    ("walk", 8, &["%link%", "%link%", "%link%", "^%link%", "%link%/%link%", "%link%*", "(%link%|^%link%)+", "!%link%"]),
    (
        "atom",
        7,
        &[
            "%var% %walk% %var% .",
            "$this %walk% ?x .",
            "?x %walk% ?y .",
            "?x %link% ?y .",
            "%var% a/rdfs:subClassOf* %class% .",
            "%var% %var% %var% .",
            "%node% %link% %var% .",
        ],
    ),
    ("exists", 3, &["", "FILTER EXISTS { %atom% }", "FILTER NOT EXISTS { %atom% %atom% }"]),
    (
        "pattern",
        3,
        &[
            "%atom%",
            "%atom% %atom%",
            "%atom% %exists%",
            "%pattern% %pattern%",
            "{ %pattern% } UNION { %pattern% }",
            "%atom% OPTIONAL { %pattern% } %atom%",
            "%atom% MINUS { %pattern% }",
            "%atom% FILTER NOT EXISTS { %pattern% }",
            "%atom% { SELECT ?x { %pattern% } GROUP BY ?x HAVING (COUNT(*) > 1) }",
            "%atom% FILTER (:ifLinked(?x) = ?x)",
        ],
    ),
    (
        "action",
        7,
        &[
            "sh:subject sh:this ; sh:predicate %link% ; sh:object %nodes%",
            "sh:subject %nodes% ; sh:predicate %link% ; sh:object sh:this",
            "sh:subject %nodes% ; sh:predicate %type% ; sh:object %class%",
            "sh:subject %class% ; sh:predicate rdfs:subClassOf ; sh:object %class%",
            "sh:construct '%prefix% CONSTRUCT { %var% %link% %var% } { %pattern% }'",
            "sh:construct '%prefix% CONSTRUCT { $this %link% ?y . ?x a %class% } { $this %link% ?x . %pattern% }'",
            "sh:construct '%prefix% CONSTRUCT { ?y %link% ?x } { ?x %link% ?y . %pattern% }'",
        ],
    ),
    ("type", 1, &[TYPE]),
    (
        "more",
        7,
        &["", "", "", "sh:order 1", "sh:condition %shape%", "sh:order -1 ; sh:condition %shape%", "sh:condition :Loop"],
    ),
];

const SHARED: &str = ":Loop sh:property [ sh:path :p ; sh:node :Loop ] .
    :ifLinked a sh:SPARQLFunction ; sh:parameter [ sh:path :n ] ; sh:select 'SELECT ?m { $n <http://example.org/r> [] BIND ($n AS ?m) }' .";

fn expand(text: &str, depth: usize, rng: &mut Rng) -> String {
    let piece = |(place, piece): (usize, &str)| match GRAMMAR.iter().find(|rule| place % 2 == 1 && rule.0 == piece) {
        Some(&(_, flat, all)) => expand(all[rng.below(if depth < 3 { all.len() } else { flat })], depth + 1, rng),
        None => piece.to_owned(),
    };
    text.split('%').enumerate().map(piece).collect()
}

#[test]
fn semi_naive_evaluation_derives_what_naive_evaluation_does() {
    let mut long_runs = 0;
    for seed in 0..400 {
        let (rng, rdfs) = (&mut Rng::new(seed), seed % 4 == 0);
        let rules =
            String::from_iter((0..4).map(|n| format!(":H{n} %target% ; sh:rule :R{n} . :R{n} %action% ; %more% .\n")));
        let (rules, facts) = (expand(&rules, 0, rng), expand(&"%fact% . ".repeat(10), 0, rng));
        let (schema, graph) = (schema(&format!("{rules}{SHARED}")), testing::graph(&format!("{PREFIXES}{facts}")));
        let (derived, stats) = infer(&schema, &graph, rdfs);
        let expected = naive(&schema, triples(&graph), rdfs);
        let differences = Vec::from_iter(derived.symmetric_difference(&expected));
        assert!(differences.is_empty(), "seed {seed}: {differences:?}\n{rules}\n{facts}");
        long_runs += usize::from(size(&stats, "rule rounds") > 3);
    }
    assert!(long_runs > 40, "{long_runs}");
}

fn size(stats: &Stats, name: &str) -> u64 {
    stats.sizes.iter().find(|size| size.0 == name).map_or(0, |size| size.1)
}

#[test]
fn a_later_round_does_not_repeat_the_matches_of_earlier_ones() {
    let chain = String::from_iter((0..60).map(|n| format!(":n{n} :next :n{} . ", n + 1)));
    let graph = testing::graph(&format!("{chain} :n0 a :Marked . :n59 :after :n60 ."));
    let construct = |query: &str| format!("sh:construct 'PREFIX : <http://example.org/> CONSTRUCT {query}'");
    let cases = [
        ("sh:targetSubjectsOf :next", construct("{ $this :after ?y } { $this :next ?x . ?x :after ?y }")),
        ("sh:targetNode :once", construct("{ ?x :after ?z } { ?x :next ?y . ?y :after ?z }")),
        ("sh:targetSubjectsOf :next", construct("{ ?x :after ?z } { ?x :next ?y . ?y :after ?z }")),
        (
            "sh:targetSubjectsOf :next",
            "sh:subject sh:this ; sh:predicate :after ; sh:object [ sh:path ( :next :after ) ]".into(),
        ),
        ("sh:targetClass :Marked", construct("{ ?x a :Marked } { $this :next ?x }")),
        (
            "sh:targetSubjectsOf :next",
            construct("{ ?x a :Marked } { $this :next ?x }") + "; sh:condition [ sh:class :Marked ]",
        ),
    ];
    for (target, rule) in cases {
        let (_, stats) = infer(&schema(&format!(":S {target} ; sh:rule [ {rule} ] .")), &graph, false);
        assert!(size(&stats, "derived triples") >= 59, "{rule}");
        assert_eq!(size(&stats, "rule matches"), size(&stats, "derived triples"), "{rule}");
    }
}
