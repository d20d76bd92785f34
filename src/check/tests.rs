use super::{Assignment, Evaluator};
use crate::Cancel;
use crate::graph::{Direction, Graph, NodeId, PredicateId};
use crate::schema::{Cardinality, Instance, Shape, Split, TripleExpr, TripleExprId};
use crate::testing::{self, Dialect, Size};

/// The local names of the nodes where the one shape holds.
fn extension(shape: &str, graph: &Graph) -> String {
    let schema = testing::schema(&format!("shape S = {shape}"));
    let instance = Instance::new(&schema, graph, &Cancel::new()).unwrap();
    let least = Evaluator::new(&instance, &Cancel::new()).lfp().unwrap();
    let mut nodes: Vec<_> = least.pairs().map(|pair| schema.prefixes.term(instance.domain.text(pair.node))).collect();
    nodes.sort();
    nodes.concat()
}

#[test]
fn each_constructor_follows_its_definition() {
    let graph =
        testing::graph(r#":a :p :b, :c; :q :b. :b :p :d; :m 1; :n 2. :c :p :d; :m 2; :n 2. :d :l "x"@en, "y"@en."#);
    for (shape, nodes) in [
        ("test(:d) or exists :p . S", ":a:b:c:d"),
        ("test(:outside) and forall :p . false and exists :p* . true", ":outside"),
        ("atleast 2 :p . true", ":a"),
        ("atleast 2 :p/:p . true", ""),
        ("atleast 3 :p+ . iri", ":a"),
        ("iri and atmost 1 :p? . true", ":d"),
        ("exists ^(:q/:p) . test(:a)", ":d"),
        ("iri and atleast 0 :absent . false", ":a:b:c:d"),
        ("xone(exists :p . true, exists ^:p . iri, exists :q . true)", ":d"),
        ("iri and closed(:p, :q)", ":a"),
        ("iri and not eq(:m, :n)", ":b"),
        ("not disj(:p, :q)", ":a"),
        ("not less(:m, :n) and lesseq(:m, :n)", ":c"),
        ("not uniquelang(:p/:l)", ":b:c"),
        ("{ (:p . test(:b) | :q . true){2} ; :p . iri }", ":a"),
        ("{ ^:p . true ; other()* }", ":c"),
    ] {
        assert_eq!(extension(shape, &graph), nodes, "{shape}");
    }
}

#[test]
fn hubs_long_chains_and_wide_shapes_are_feasible() {
    let hub = testing::graph(&(0..3001).map(|at| format!(":hub :p :n{at} . ")).collect::<String>());
    for (expr, nodes) in [
        (":p . iri{1000} ; :p . true{1,1000} ; :p . iri{0,1001}", ":hub"),
        (":p . iri{1000} ; :p . true{1,1000} ; :p . iri{0,1000}", ""),
        ("(:p . iri ; :p . true)+", ""),
        ("(:p . iri ; :p . true)+ ; (:p . iri{3} | :q . true)", ":hub"),
    ] {
        assert_eq!(extension(&format!("{{ {expr} }}"), &hub), nodes, "{expr}");
    }
    let wide = testing::graph(&(0..40).map(|at| format!(":a :p{at} :b . ")).collect::<String>());
    let choices: Vec<_> = (0..40).map(|at| format!("(:p{at} . iri? | :p{at} . true+)")).collect();
    assert_eq!(extension(&format!("{{ {} }}", choices.join(";")), &wide), ":a");
    let chain = testing::graph(&(0..20_000).map(|at| format!(":n{at} :p :n{} . ", at + 1)).collect::<String>());
    assert_eq!(extension("not exists (:p*/:p)* . test(:n19999)", &chain), ":n20000");
}

/// Matching by trying every subset of the edges.
struct Subsets<'a> {
    evaluator: &'a Evaluator<'a>,
    assignment: &'a Assignment,
    edges: Vec<(Direction, PredicateId, NodeId)>,
}

fn subsets(set: u32) -> impl Iterator<Item = u32> {
    (0..=set).filter(move |subset| subset & !set == 0)
}

impl Subsets<'_> {
    fn matches(&self, expr: TripleExprId, set: u32) -> bool {
        let instance = self.evaluator.instance;
        let only = set.is_power_of_two().then(|| self.edges[set.ilog2() as usize]);
        let only =
            only.map(|(direction, predicate, far)| (direction, instance.domain.graph.predicate_iri(predicate), far));
        match &instance.schema[expr] {
            TripleExpr::Edge(own, named, shape) => only.is_some_and(|(direction, iri, far)| {
                direction == *own
                    && *named == iri
                    && self.evaluator.extension(*shape, self.assignment).unwrap()[far.index()]
            }),
            TripleExpr::Other(own, listed) => {
                only.is_some_and(|(direction, iri, _)| direction == *own && !listed.contains(&iri.into_owned()))
            }
            TripleExpr::OneOf(parts) => parts.iter().any(|&part| self.matches(part, set)),
            TripleExpr::EachOf(parts) => {
                self.splits(&Split { parts: parts.clone(), restrictions: Vec::new() }, &[], set)
            }
            TripleExpr::Repeat(inner, bounds) => self.repeats(*inner, *bounds, set),
        }
    }

    fn repeats(&self, expr: TripleExprId, Cardinality { min, max }: Cardinality, set: u32) -> bool {
        if set == 0 || max.is_some_and(|max| max == 0 || max < min) {
            return set == 0 && max.is_none_or(|max| min <= max) && (min == 0 || self.matches(expr, 0));
        }
        let rest = Cardinality { min: min.saturating_sub(1), max: max.map(|max| max - 1) };
        subsets(set).skip(1).any(|first| self.matches(expr, first) && self.repeats(expr, rest, set ^ first))
    }

    fn splits(&self, split: &Split, shares: &[u32], rest: u32) -> bool {
        let Some(&part) = split.parts.get(shares.len()) else {
            let joined = |parts: &[usize]| parts.iter().map(|&part| shares[part]).sum();
            return rest == 0 && split.restrictions.iter().all(|each| self.matches(each.expr, joined(&each.parts)));
        };
        subsets(rest)
            .any(|share| self.matches(part, share) && self.splits(split, &[shares, &[share]].concat(), rest ^ share))
    }
}

#[test]
fn counting_agrees_with_trying_every_subset() {
    let mut verdicts = [0; 2];
    for (dialect, seed) in [Dialect::Bags, Dialect::Split].into_iter().flat_map(|d| (0..200).map(move |seed| (d, seed)))
    {
        let case = testing::random(dialect, Size { triples: 7, ..Size::TINY }, seed);
        let instance = case.instance();
        let evaluator = Evaluator::new(&instance, &Cancel::new());
        let assignment = Assignment::new(&instance, evaluator.targets().unwrap());
        for shape in
            case.schema.shapes().filter(|&s| matches!(case.schema[s], Shape::Neighbourhood(_) | Shape::Split(_)))
        {
            let extension = evaluator.extension(shape, &assignment).unwrap();
            for node in instance.domain.nodes() {
                let at = |direction| case.graph.edges(node, direction).iter().map(move |(p, far)| (direction, p, far));
                let edges: Vec<_> = at(Direction::Forward).chain(at(Direction::Backward)).collect();
                let all = (1 << edges.len()) - 1;
                let naive = Subsets { evaluator: &evaluator, assignment: &assignment, edges };
                let expected = match &case.schema[shape] {
                    Shape::Split(split) => naive.splits(split, &[], all),
                    Shape::Neighbourhood(expr) => naive.matches(*expr, all),
                    _ => continue,
                };
                assert_eq!(extension[node.index()], expected, "{shape:?} at {node:?} in {case}");
                verdicts[usize::from(expected)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 250), "{verdicts:?}");
}

#[test]
fn models_are_correct_and_include_the_fixpoints() {
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..12).map(move |seed| (dialect, seed))) {
        let case = testing::random(dialect, Size::TINY, seed);
        let instance = case.instance();
        let evaluator = Evaluator::new(&instance, &Cancel::new());
        let models = evaluator.models().unwrap();
        assert!(models.iter().all(|model| evaluator.incorrect_pair(model).unwrap().is_none()), "{case}");
        assert!(
            [evaluator.lfp(), evaluator.gfp()].iter().flatten().all(|fixpoint| models.contains(fixpoint)),
            "{case}"
        );
        let guess = Assignment::new(&instance, evaluator.targets().unwrap());
        assert_eq!(evaluator.incorrect_pair(&guess).unwrap().is_none(), models.contains(&guess), "{case}");
    }
}
