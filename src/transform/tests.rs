//! Every translation is read back by the real readers, and judged by the plain evaluator.

use super::{Translation, dual, translate};
use crate::check::Evaluator;
use crate::engine::solve::Semantics::{self, Brave, Gfp, Lfp};
use crate::graph::Graph;
use crate::graph::components::Condensation;
use crate::schema::{Instance, Language, Schema, Shape, ShapeId};
use crate::syntax::load::{Request, load};
use crate::testing::{self, Dialect, Pairs, Size, meaning};
use crate::{Cancel, ErrorKind};
use Language::{Shacl, Shex, Ssl};

const STANDARDS: [Language; 2] = [Shacl, Shex];

fn read(language: Language, text: &str, map: &str) -> Schema {
    let folder = tempfile::tempdir().unwrap();
    let file = |name: &str, text: &str| {
        std::fs::write(folder.path().join(name), text).unwrap();
        vec![folder.path().join(name)]
    };
    let name =
        [(Ssl, "s.ssl"), (Shacl, "s.ttl"), (Shex, "s.shex")].into_iter().find(|each| each.0 == language).unwrap().1;
    let request = Request { schemas: file(name, text), maps: file("s.sm", map), ..Request::default() };
    let request = if language == Shex { request } else { Request { maps: Vec::new(), ..request } };
    load(&request).unwrap_or_else(|error| panic!("{error}\n{text}\n{map}")).schema
}

fn read_back(language: Language, translation: &Translation) -> Schema {
    read(language, &translation.schema, &translation.map)
}

/// Whether the graph conforms, and the pairs that hold at its nodes for the names of `source`.
fn answer(schema: &Schema, semantics: Semantics, graph: &Graph, source: &Schema) -> (bool, Pairs) {
    let instance = Instance::new(schema, graph, &Cancel::new()).unwrap();
    let evaluator = Evaluator::new(&instance, &Cancel::new());
    let assignment = if semantics == Lfp { evaluator.lfp() } else { evaluator.gfp() }.unwrap();
    let shown = assignment
        .pairs()
        .filter(|pair| pair.node.index() < graph.node_count() && source.find(&schema[pair.name].name).is_some());
    (evaluator.violations(&assignment).unwrap().is_empty(), testing::texts(&instance, shown))
}

fn has_bare_cycle(schema: &Schema) -> bool {
    let successors = |at: usize| match &schema[ShapeId::new(at)] {
        Shape::Ref(name) => vec![schema[*name].body.index()],
        Shape::And(operands) | Shape::Or(operands) => operands.iter().map(|operand| operand.index()).collect(),
        Shape::Not(inner) => vec![inner.index()],
        _ => Vec::new(),
    };
    let components = Condensation::new(schema.shapes().len(), |at| successors(at).into_iter());
    components.iter().any(|members| members.len() > 1 || successors(members[0] as usize) == [members[0] as usize])
}

/// Translates there and back, and compares the answers on several graphs. Fails with the refusal, if there is one.
fn assert_kept(source: &Schema, semantics: Semantics, to: Language, graphs: &[Graph]) -> Result<(), String> {
    let translation = translate(source, to, semantics).map_err(|error| error.to_string())?;
    let there = read_back(to, &translation);
    let context = format!(
        "{semantics}\n{}\n{translation:?}\n{}",
        crate::syntax::ssl::write(source).unwrap_or_default(),
        translation.schema
    );
    assert!(!has_bare_cycle(&there), "{context}");
    let home = if to == Shex { Shacl } else { Shex };
    let back = translate(&there, home, translation.semantics).ok().map(|back| (read_back(home, &back), back.semantics));
    for graph in graphs {
        let expected = answer(source, semantics, graph, source);
        assert_eq!(answer(&there, translation.semantics, graph, source), expected, "{context}");
        if let Some((back, semantics)) = &back {
            assert_eq!(answer(back, *semantics, graph, source), expected, "after the way back: {context}");
        }
    }
    Ok(())
}

fn graphs(seed: u64) -> Vec<Graph> {
    let dense = Size { nodes: 4, triples: 12, ..Size::TINY };
    [Size::TINY, Size::TINY, dense]
        .into_iter()
        .zip(3 * seed..)
        .map(|(size, seed)| testing::random_graph(size, seed))
        .collect()
}

/// How many seeds a property test takes. A longer run sets the variable.
pub(super) fn seeds(usual: u64) -> std::ops::Range<u64> {
    0..std::env::var("SHAPESAT_SEEDS").map_or(usual, |count| count.parse().unwrap())
}

#[test]
fn the_dual_complements_every_model_and_swaps_the_fixpoints() {
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| seeds(8).map(move |seed| (dialect, seed))) {
        let case = testing::random(dialect, Size::TINY, seed);
        let instance = case.instance();
        let pairs_of = |name| instance.domain.nodes().map(move |node| crate::schema::Pair { name, node });
        let all = testing::texts(&instance, case.schema.names().flat_map(pairs_of));
        let mut expected = meaning(&case.schema, &case.graph);
        expected.models.iter_mut().chain(&mut expected.fixpoints).for_each(|pairs| *pairs = &all - pairs);
        expected.models.sort();
        expected.fixpoints.reverse();
        assert_eq!(meaning(&dual(&case.schema, false), &case.graph), expected, "{case}");
        if !expected.fixpoints.is_empty() {
            let conforms = |schema: &Schema, semantics| answer(schema, semantics, &case.graph, schema).0;
            assert_eq!(conforms(&dual(&case.schema, true), Gfp), conforms(&case.schema, Lfp), "{case}");
        }
    }
}

#[test]
fn the_dual_reads_as_in_the_paper() {
    for (shape, expected) in [
        ("not test(:b) and forall :p . S", "test(:b) or exists :p . S"),
        ("not (S or true)", "not S or true"),
        ("atleast 3 :p* . S or atmost 1 :q . not S", "atmost 2 :p* . not S and atleast 2 :q . S"),
        ("{ :p . S ; any }", "not { :p . not S ; any }"),
    ] {
        let text = crate::syntax::ssl::write(&dual(&testing::schema(&format!("shape S = {shape}")), false)).unwrap();
        assert_eq!(text.trim_end().lines().last().unwrap(), format!("shape S = {expected}"));
    }
}

#[test]
fn random_translations_and_round_trips_keep_every_answer() {
    for dialect in [Dialect::Simple, Dialect::Paths, Dialect::Shex, Dialect::Bags, Dialect::Symmetric] {
        let mut translated = 0;
        for seed in seeds(30) {
            let mut case = testing::random_stratified(dialect, Size::TINY, seed);
            let schema = case.schema.clone();
            case.schema.targets.retain(|target| !matches!(target.selector, crate::schema::Selector::Shape(s) if matches!(schema[s], Shape::True)));
            for (semantics, to) in [(Lfp, Shex), (Gfp, Shacl), if seed % 2 == 0 { (Gfp, Shex) } else { (Lfp, Shacl) }] {
                match assert_kept(&case.schema, semantics, to, &graphs(seed)) {
                    Ok(()) => translated += 1,
                    Err(cause) => {
                        assert!(dialect == Dialect::Bags || dialect == Dialect::Paths && to == Shex, "{cause}{case}")
                    }
                }
            }
        }
        assert!(translated > seeds(30).end, "{dialect:?}: {translated}");
    }
}

#[test]
fn under_brave_the_models_are_kept() {
    let mut translated = 0;
    for (dialect, seed) in [Dialect::Simple, Dialect::Paths, Dialect::Shex, Dialect::Bags]
        .into_iter()
        .flat_map(|d| seeds(12).map(move |seed| (d, seed)))
    {
        let mut case = testing::random(dialect, Size::TINY, seed);
        case.schema.targets.clear();
        let expected = meaning(&case.schema, &case.graph).models;
        for (to, translation) in
            STANDARDS.into_iter().filter_map(|to| Some((to, translate(&case.schema, to, Brave).ok()?)))
        {
            // Brute force is out of reach once a shared part has joined a recursion.
            if translation.schema.contains("_part") {
                continue;
            }
            let mut models = meaning(&read_back(to, &translation), &case.graph).models;
            models.iter_mut().for_each(|pairs| pairs.retain(|(name, _)| !name.contains('_')));
            models.sort();
            assert_eq!(models, expected, "{case}\n{}", translation.schema);
            translated += 1;
        }
    }
    assert!(translated > 4 * seeds(12).end, "{translated}");
}

#[test]
fn closures_translate_unless_their_fixpoints_alternate() {
    let paths = [":p*", ":p+", "(:p|^:q)*/:q", "(:p?/:q*)+", "^(:p/:q+)|id", "(:p*)*"];
    for (at, path) in paths.into_iter().enumerate() {
        let graphs: Vec<Graph> = (0..3).flat_map(|seed| graphs(10 * at as u64 + seed)).collect();
        for (quantifier, own) in [("exists", Lfp), ("forall", Gfp)] {
            for semantics in [Lfp, Gfp] {
                let outer = format!(
                    "shape :T = exists :q . :T or test(:n1) shape :S = {quantifier} {path} . not :T target :S on test(:n0)"
                );
                assert_eq!(assert_kept(&testing::schema(&outer), semantics, Shex, &graphs), Ok(()));
                let inner = format!(
                    "shape :S = test(:n1) or not test(:n2) and {quantifier} {path} . :S target :S on test(:n0)"
                );
                assert_eq!(assert_kept(&testing::schema(&inner), semantics, Shacl, &graphs), Ok(()));
                let outcome = assert_kept(&testing::schema(&inner), semantics, Shex, &graphs);
                assert_eq!(
                    outcome.clone().is_err_and(|cause| cause.contains("alternates")),
                    semantics != own,
                    "{inner}: {outcome:?}"
                );
            }
        }
    }
}

#[test]
fn selectors_and_repetitions_keep_the_verdict() {
    let graphs: Vec<Graph> = (0..8).flat_map(graphs).collect();
    for (shape, selector) in [
        ("exists :q . true", "exists :p . test(:n1)"),
        ("exists :q . true", "exists ^:p . test(:n1) or test(:outside) and iri"),
        ("not test(:outside)", "exists :p* . test(:outside)"),
        ("atmost 1 :p . true", "exists :q?/^:p . literal and not test(:n0)"),
        ("forall :q . :S and forall :p . iri", "true"),
        ("{ (:p . true{2,3})* ; (:q . :S | :p . literal){1,2} ; ^other()* }", "test(:n0)"),
        ("{ (:p . :S? ; :q . iri*)+ ; other(:q)? ; ^other(:p)* ; ^:p . :S* }", "test(:n0)"),
    ] {
        let schema = testing::schema(&format!("shape :S = {shape} target :S on {selector}"));
        for (to, semantics) in [(Shacl, Gfp), (Shex, Lfp)] {
            let outcome = assert_kept(&schema, semantics, to, &graphs);
            assert_eq!(outcome.is_ok(), !shape.contains("other(:q)?"), "{shape} on {selector}: {outcome:?}");
        }
    }
}

#[test]
fn value_tests_keep_their_meaning() {
    let xsd = "prefix xsd: <http://www.w3.org/2001/XMLSchema#>";
    let graph = testing::graph(&format!(
        r#"{xsd} :a :p _:abc, :abc, "abc", "a/c\n", "A"@en, "b"@en-GB, 1, 2.5, 3e0, "x"^^xsd:integer, "a.c" ."#
    ));
    for shape in [
        "minlength(3)",
        "not maxlength(3) or not literal",
        "literal and minlength(2, labels) and minlength(3) and not pattern(\"b\", labels)",
        r#"pattern("^A/C\\s", "i") or pattern("a.c", "q") or pattern("\\d\\.")"#,
        "datatype(xsd:integer) or mininclusive(2.5) and maxexclusive(\"3\"^^xsd:double) and maxinclusive(\"9\"^^xsd:byte)",
        "langrange(\"EN\") and not langrange(\"en-gb\") or not langrange(\"*\") and not iri",
        "iristem(\"http://example.org/ab\") or literalstem(\"a.\") or is(1) or blank",
        r#"lang("en") or not forall :p . (not literal or lang("EN-gb") or not langrange("en-gb"))"#,
        "xone(literal, minlength(3), test(:abc))",
    ] {
        let schema = testing::schema(&format!("{xsd} shape :S = {shape}"));
        STANDARDS
            .into_iter()
            .for_each(|to| assert_eq!(assert_kept(&schema, Gfp, to, std::slice::from_ref(&graph)), Ok(())));
    }
}

#[test]
fn a_refusal_names_the_construct_and_its_place() {
    let slots: Vec<String> = (0..40).map(|at| format!(":p . minlength({at})")).collect();
    for (shape, to, cause) in [
        ("true and eq(:p, :q)", Shex, "2:20: eq (sh:equals)"),
        ("atleast 2 :p/:q . true", Shex, "2:11: counting over a complex path"),
        ("forall :p* . S", Shex, "2:11: a path closure whose fixpoint alternates"),
        ("not { (:p . S ; :q . S)* ; any } or false", Shacl, "passes through a negation"),
        ("iri or { (:p . S ; :q . S)* ; any }", Shacl, "2:18: a star over a group"),
        ("{ :p . S }", Shacl, "2:11: a limit on incoming edges"),
        ("blank and minlength(1, labels)", Shacl, "2:21: a length or a pattern"),
        ("totaldigits(3)", Shacl, "2:11: TOTALDIGITS"),
        ("mininclusive(\"a\")", Shex, "2:11: a bound that is no integer"),
        ("iri target S on true", Shacl, "2:22: a target that selects"),
        (&format!("{{ {} ; any }}", slots.join(";")), Shacl, "2:11: the translation would grow"),
        ("{ (:p . S | :q . S){999999999} ; ^other()* }", Shacl, "2:11: the translation would grow"),
    ] {
        let error = translate(&testing::schema(&format!("shape S = {shape}")), to, Lfp).unwrap_err();
        assert!(error.kind() == ErrorKind::Refused && error.to_string().contains(cause), "{shape}: {error}");
    }
}

#[test]
fn deep_wide_and_shared_schemas_stay_linear() {
    let types: Vec<String> = (0..60).map(|at| format!("a . test(:c{at})")).collect();
    let choices: Vec<String> = (0..60).map(|at| format!("(:p{at} . :S ; :q{at} . :S)?")).collect();
    for shape in [
        format!("exists {}:p . :S", "(:p|:q)/".repeat(60)),
        format!("{{ {} ; {} ; ^other()* }}", types.join(";"), choices.join(";")),
        format!("{}:S", "exists :p . forall ^:q . ".repeat(5_000)),
        format!("{}:S{}", "exists :p . (iri or ".repeat(10_000), ")".repeat(10_000)),
    ] {
        for (to, semantics) in [(Shacl, Gfp), (Shex, Lfp)] {
            let translation = translate(&testing::schema(&format!("shape :S = {shape}")), to, semantics).unwrap();
            assert!(translation.schema.len() < 60 * shape.len(), "{} from {}", translation.schema.len(), shape.len());
        }
    }
}

#[test]
fn an_ordinary_schema_comes_out_ordinary() {
    let shex = "PREFIX : <http://example.org/>\n\n:Book CLOSED {\n  :title LITERAL MINLENGTH 1 ;\n  :by @:Name + ;\n  :note . *\n}\n\n:Name IRI\n";
    let shacl = translate(&read(Shex, shex, ":b@:Book"), Shacl, Gfp).unwrap();
    for line in [
        "sh:targetNode :b ;",
        "sh:closed true ;",
        "sh:property [ sh:path :title ; sh:nodeKind sh:Literal ; sh:minLength 1 ; sh:minCount 1 ; sh:maxCount 1 ] ;",
        "sh:property [ sh:path :by ; sh:node :Name ; sh:minCount 1 ] .",
    ] {
        assert!(shacl.schema.contains(line), "{}", shacl.schema);
    }
    let again = translate(&read_back(Shacl, &shacl), Shex, Lfp).unwrap();
    assert!(again.schema.ends_with(shex.split_once("\n\n").unwrap().1), "{}", again.schema);
}

#[test]
fn the_limits_of_the_promise_are_warned_of() {
    for (shape, to, expected) in [
        ("forall :p . minlength(1, labels)", Shacl, Some("blank node")),
        ("forall :p . (iri and minlength(1, labels))", Shacl, None),
        ("forall ^:p . :S", Shex, Some("two negations")),
        ("not { :p . not :S ; any }", Shex, Some("two negations")),
        ("exists ^:p . :S and atmost 2 :q . not :S and forall ^:q . iri", Shex, None),
    ] {
        let Translation { schema, warnings, .. } =
            translate(&testing::schema(&format!("shape :S = {shape}")), to, Gfp).unwrap();
        assert_eq!(warnings.len(), usize::from(expected.is_some()), "{shape}");
        assert!(
            expected.is_none_or(|cause| warnings[0].to_string().contains(cause) && schema.contains(cause)),
            "{schema}"
        );
    }
}

#[test]
fn cycles_of_bare_references_are_solved() {
    for seed in seeds(30) {
        let mut rng = crate::support::rng::Rng::new(seed);
        let mut declare = |at| {
            let ([one, other, third], node) = ([(); 3].map(|()| rng.below(6)), rng.below(3));
            let (outer, inner) = if rng.chance(0.5) { ("and", "or") } else { ("or", "and") };
            format!(
                "shape :S{at} = :S{one} {outer} (:S{other} {inner} (test(:n{node}) {outer} exists :p . :S{third}))\n"
            )
        };
        let schema = testing::schema(&(0..6).map(&mut declare).collect::<String>());
        for (to, semantics) in [(Shacl, Gfp), (Shex, Lfp)] {
            assert_eq!(assert_kept(&schema, semantics, to, &graphs(seed)[1..]), Ok(()));
        }
    }
    let ring: String =
        (0..300).map(|at| format!("shape :S{at} = :S{} and exists :p . :S{at}\n", (at + 1) % 300)).collect();
    assert!(!has_bare_cycle(&read_back(Shex, &translate(&testing::schema(&ring), Shex, Gfp).unwrap())));
}
