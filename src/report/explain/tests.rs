//! Explanations of random instances, checked against brute force over all assignments.

use super::chain::Ending;
use super::minimise::Stop;
use super::*;
use crate::check::{Assignment, Canon, Definition, Formula};
use crate::graph::{Direction, NodeId};
use crate::sat::{Backend, Request, Solver};
use crate::schema::Strata;
use crate::support::rng::Rng;
use crate::testing::{
    self, COLOURING_STYLES, Case, Dialect, Size, colouring, planted_clique, quick_styles, random, random_stratified,
};

fn ask(instance: &Instance<'_>, semantics: Semantics, subject: Option<Pair>, seed: u64, hurry: &Cancel) -> Explanation {
    let backend = if seed.is_multiple_of(3) { Backend::Varisat } else { Backend::Auto };
    let settings = &Settings { threads: 1, backend, match_budget: seed as usize % 2 * 2000, ..Settings::default() };
    let question = Question { semantics, subject, limit: 3, whole: false, settings, hurry };
    explain(instance, &question, &mut Stats::default()).unwrap()
}

/// Every assignment, correct or not, with the pairs that it gets wrong.
fn assignments(instance: &Instance<'_>) -> Vec<(Assignment, Vec<Pair>)> {
    let pairs: Vec<Pair> = instance.pairs().collect();
    let plain = Evaluator::new(instance, &Cancel::new());
    let judged = |bits: usize| {
        let held = (0..pairs.len()).filter(|&at| bits >> at & 1 == 1);
        let assignment = Assignment::new(instance, held.map(|at| pairs[at]));
        let extension = |name: crate::schema::NameId| plain.extension(instance.schema[name].body, &assignment).unwrap();
        let extensions: Vec<crate::check::NodeSet> = instance.schema.names().map(extension).collect();
        let is_wrong =
            |pair: &Pair| extensions[pair.name.index()].contains(pair.node.index()) != assignment.holds(*pair);
        let wrong: Vec<Pair> = pairs.iter().copied().filter(is_wrong).collect();
        (assignment, wrong)
    };
    (0..1 << pairs.len()).map(judged).collect()
}

fn check_conflict(case: &Case, all: &[(Assignment, Vec<Pair>)], conflict: &Conflict) {
    let solvable = |targets: &[Pair], is_defined: &dyn Fn(&Pair) -> bool| {
        all.iter().any(|(it, wrong)| targets.iter().all(|&target| it.holds(target)) && !wrong.iter().any(is_defined))
    };
    let Conflict { targets, definitions, odd_loop, .. } = conflict;
    assert!(!solvable(targets, &|pair| definitions.contains(pair)), "{conflict:?} {case}");
    assert!(conflict.targets_minimal && conflict.stopped.is_none());
    for spared in targets {
        assert!(solvable(&Vec::from_iter(targets.iter().copied().filter(|it| it != spared)), &|_| true), "{case}");
    }
    for spared in definitions.iter().filter(|_| conflict.definitions_minimal) {
        assert!(solvable(targets, &|pair| pair != spared && definitions.contains(pair)), "{case}");
    }
    assert_eq!(odd_loop.iter().filter(|step| step.1).count() % 2 == 1, targets.is_empty(), "{case}");
    let strata = Strata::new(&case.schema);
    for ((pair, negative), (next, _)) in odd_loop.iter().zip(odd_loop.iter().cycle().skip(1)) {
        let sign = if *negative { crate::schema::Polarity::NEGATIVE } else { crate::schema::Polarity::POSITIVE };
        let uses = strata.uses(pair.name).iter().any(|(used, signs)| *used == next.name && signs.contains(sign));
        assert!(uses && definitions.contains(pair), "{case}");
    }
}

/// The triples of a chain are in the graph, and lead from each step to the next.
fn check_links(case: &Case, chain: &Chain) {
    let last = match &chain.ending {
        Ending::Cycle(start) => chain.steps[*start].pair.node,
        Ending::Fault(fault) => fault.node,
    };
    let arrivals = chain.steps.iter().skip(1).map(|step| step.pair.node).chain([last]);
    for (step, arrival) in chain.steps.iter().zip(arrivals) {
        let cross = |node: NodeId, &(subject, predicate, object)| {
            assert!(case.graph.ends(subject, predicate, Direction::Forward).contains(&object), "{case}");
            assert!(node == subject || node == object, "{case}");
            if node == subject { object } else { subject }
        };
        assert_eq!(step.links.iter().flat_map(|link| &link.triples).fold(step.pair.node, cross), arrival, "{case}");
    }
}

fn check(case: &Case, all: &[(Assignment, Vec<Pair>)], explanation: &Explanation) {
    let instance = case.instance();
    let plain = Evaluator::new(&instance, &Cancel::new());
    let correct = Vec::from_iter(all.iter().filter(|(_, wrong)| wrong.is_empty()).map(|(it, _)| it.clone()));
    let candidates = match explanation.semantics {
        Semantics::Lfp => vec![plain.lfp().unwrap()],
        Semantics::Gfp => vec![plain.gfp().unwrap()],
        _ => correct.clone(),
    };
    let steps = explanation.chains.iter().flat_map(|chain| &chain.steps).map(|step| (step.pair, step.holds));
    let shown =
        explanation.holding.iter().map(|&it| (it, true)).chain(explanation.failing.iter().map(|&it| (it, false)));
    let facts = Vec::from_iter(steps.chain(shown));
    let bears_out = |assignment: &Assignment| facts.iter().all(|&(pair, holds)| assignment.holds(pair) == holds);
    assert_eq!(candidates.iter().any(bears_out), explanation.kind != Kind::OddLoop, "{case}");
    match explanation.kind {
        Kind::Witness => assert!(explanation.targets.iter().all(|it| explanation.holding.contains(it)), "{case}"),
        Kind::Failure | Kind::CounterExample => assert!(!explanation.chains[0].steps[0].holds, "{case}"),
        Kind::Conflict | Kind::OddLoop => check_conflict(case, all, explanation.conflict.as_ref().unwrap()),
    }
    for chain in &explanation.chains {
        check_links(case, chain);
        let root = &chain.steps[0];
        assert!(!chain.founded || correct.iter().all(|it| it.holds(root.pair) == root.holds), "{case}");
        if let (Ending::Cycle(start), true) = (&chain.ending, explanation.semantics.is_fixpoint()) {
            let assumed = explanation.semantics == Semantics::Gfp;
            assert!(!chain.founded && chain.steps[*start..].iter().all(|step| step.holds == assumed), "{case}");
        }
    }
    assert!(text(&instance, explanation, 2).contains(&explanation.semantics.to_string()));
    assert_eq!(json(&instance, explanation)["verdict"], explanation.verdict.to_string());
    assert!(picture(&instance, explanation, 2, false).dot().starts_with("digraph"));
}

#[test]
fn explanations_are_true_and_conflicts_minimal() {
    let effort: u64 = std::env::var("SHAPESAT_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap());
    let mut kinds = Vec::new();
    for (dialect, seed) in
        Dialect::ALL.into_iter().flat_map(|dialect| (0..12 * effort).map(move |seed| (dialect, seed)))
    {
        let size = Size { nodes: 2 + seed as usize % 2, names: 3 - seed as usize % 2, ..Size::TINY };
        let case = if seed % 4 < 2 { random(dialect, size, seed) } else { random_stratified(dialect, size, seed) };
        let (instance, stratified) = (case.instance(), Strata::new(&case.schema).is_stratified());
        let (all, pairs) = (assignments(&instance), Vec::from_iter(instance.pairs()));
        for semantics in Semantics::SUPPORTED.into_iter().filter(|semantics| stratified || !semantics.is_fixpoint()) {
            for subject in [None, pairs.get(seed as usize % pairs.len().max(1)).copied()] {
                let explanation = ask(&instance, semantics, subject, seed, &Cancel::new());
                check(&case, &all, &explanation);
                kinds.extend((!kinds.contains(&explanation.kind)).then_some(explanation.kind));
            }
        }
    }
    assert_eq!(kinds.len(), 5, "{kinds:?}");
}

/// Returns what it has seen: an undefined chain, and circular support.
fn check_founded(case: &Case, explanation: &Explanation) -> [bool; 2] {
    let (instance, strata) = (case.instance(), Strata::new(&case.schema));
    let plain = Evaluator::new(&instance, &Cancel::new());
    let ((sure, possible), stable) = (plain.well_founded().unwrap(), plain.stable_models().unwrap());
    let bears_out = |chain: &Chain, it: &Assignment| chain.steps.iter().all(|step| it.holds(step.pair) == step.holds);
    for chain in &explanation.chains {
        check_links(case, chain);
        assert!(
            !chain.founded || stable.iter().all(|it| it.holds(chain.steps[0].pair) == chain.steps[0].holds),
            "{case}"
        );
        if explanation.semantics.is_stable() {
            assert!(stable.iter().any(|it| bears_out(chain, it)), "{case}");
            continue;
        }
        assert!(bears_out(chain, &sure), "{case}");
        assert!(chain.steps.iter().all(|step| possible.holds(step.pair) == (step.holds || chain.undefined)), "{case}");
        let Ending::Cycle(start) = chain.ending else { continue };
        let cycle = &chain.steps[start..];
        assert!(cycle.iter().all(|step| !step.holds), "{case}");
        assert!(!chain.undefined || !strata.of(cycle[0].pair.name).monotone, "{case}");
    }
    let meets = |targets: &[Pair], it: &Assignment| targets.iter().all(|&target| it.holds(target));
    if let Some(Conflict { targets, circular, .. }) = &explanation.conflict {
        assert!(!stable.iter().any(|it| meets(targets, it)), "{case}");
        for spared in 0..targets.len() {
            assert!(
                stable.iter().any(|it| meets(&targets[..spared], it) && meets(&targets[spared + 1..], it)),
                "{case}"
            );
        }
        if let Some(chain) = circular {
            check_links(case, chain);
            assert!(matches!(chain.ending, Ending::Cycle(_)) && chain.steps.iter().all(|step| step.holds), "{case}");
            assert!(plain.models().unwrap().iter().any(|it| meets(targets, it) && bears_out(chain, it)), "{case}");
        }
    }
    assert_eq!(explanation.conflict.is_some(), matches!(explanation.kind, Kind::Conflict | Kind::OddLoop), "{case}");
    assert!(text(&instance, explanation, 2).contains(&explanation.semantics.to_string()));
    assert!(picture(&instance, explanation, 2, false).dot().starts_with("digraph"));
    let json = json(&instance, explanation);
    [json["chains"][0]["truth"] == "undefined", json["conflict"]["circular"].is_object()]
}

#[test]
fn stable_and_well_founded_explanations_are_true() {
    let choice = "shape In = not Out  shape Out = not In  shape S = exists :p . S or In and test(:n0)";
    let written =
        ["shape T = S and not In  target T on test(:n0)", "shape T = not T and test(:n0) and not (S and Out)"];
    let written = written.map(|rest| Case {
        schema: testing::schema(&format!("{choice}  {rest}")),
        graph: testing::graph(":n0 :p :n0 ."),
    });
    let drawn = Dialect::ALL.into_iter().flat_map(|dialect| (0..12).map(move |seed| random(dialect, Size::TINY, seed)));
    let mut seen = [0, 0];
    for (case, seed) in drawn.chain(written).zip(0..) {
        let instance = case.instance();
        for semantics in [Semantics::StableBrave, Semantics::StableCautious, Semantics::WellFounded] {
            for subject in [None, instance.pairs().nth(seed as usize % 5)] {
                let found = check_founded(&case, &ask(&instance, semantics, subject, seed, &Cancel::new()));
                seen = [0, 1].map(|kind| seen[kind] + usize::from(found[kind]));
            }
        }
    }
    assert!(seen[0] > 10 && seen[1] >= 3, "{seen:?}");
}

#[test]
fn a_clique_is_shown_in_every_style_of_colouring() {
    for (style, seed) in quick_styles().map(|style| (style, 1)).chain([(0, 3)]) {
        let case = colouring(style, 14, &planted_clique(22, 15, 0.2, &mut Rng::new(seed)), "");
        let instance = case.instance();
        let explanation = ask(&instance, Semantics::Brave, None, seed, &Cancel::new());
        assert!(text(&instance, &explanation, 20).contains("clique of 15, each needs one of 14"), "{case}");
        let conflict = explanation.conflict.unwrap();
        let is_planted = |node| (0..15).any(|at| instance.domain.text(node).ends_with(&format!("/v{at}>")));
        assert!(conflict.clique.iter().all(|member| is_planted(member.node)), "{conflict:?}");
        assert!(conflict.targets_minimal && conflict.stopped.is_none(), "{style}");
        let nodes = foldhash::HashSet::from_iter(conflict.definitions.iter().map(|pair| pair.node));
        assert!(nodes.len() <= 16, "{style} {conflict:?}");
    }
}

#[test]
fn the_conflict_of_a_clique_is_true_and_minimal() {
    for (style, seed) in (0..COLOURING_STYLES).flat_map(|style| (0..3).map(move |seed| (style, seed))) {
        let case = colouring(style, 3, &planted_clique(7, 4, 0.3, &mut Rng::new(seed)), "");
        let (instance, cancel) = (case.instance(), Cancel::new());
        let conflict = ask(&instance, Semantics::Brave, None, 1, &cancel).conflict.unwrap();
        let evaluator = Evaluator::new(&instance, &cancel);
        let canon = Canon::new(&evaluator).unwrap();
        let is_solvable = |spared: Option<&Pair>| {
            let mut formula = Formula::new(&canon, &conflict.targets, 2000).unwrap();
            formula.targets.clone().into_iter().for_each(|(_, atom)| formula.add([atom]));
            let kept = |it: &Definition| conflict.definitions.contains(&it.pair) && Some(&it.pair) != spared;
            formula.definitions.clone().into_iter().filter(kept).for_each(|it| formula.require(it, None));
            let mut solver = Solver::new(&Backend::Varisat, 0, &cancel).unwrap();
            formula.solve(&mut solver, &Request::default()).unwrap().into_model().is_some()
        };
        assert!(conflict.clique.len() == 4 && conflict.definitions_minimal && !is_solvable(None), "{case}");
        assert!(conflict.definitions.iter().all(|spared| is_solvable(Some(spared))), "{case}");
    }
}

fn rivals() -> Case {
    let schema = "shape In = forall :rival . not In  target In on exists :rival . true";
    Case { schema: testing::schema(schema), graph: testing::graph(":a :rival :b . :b :rival :a . :c :rival :d .") }
}

#[test]
fn a_target_that_could_hold_alone_is_explained_by_its_rival() {
    let case = rivals();
    let instance = case.instance();
    let answers = instance.pairs().map(|pair| ask(&instance, Semantics::Brave, Some(pair), 1, &Cancel::new()));
    let displaced = Vec::from_iter(answers.filter_map(|it| it.conflict).filter(|it| it.targets.len() == 2));
    assert_eq!(displaced.len(), 1);
    check_conflict(&case, &assignments(&instance), &displaced[0]);
}

#[test]
fn minimising_that_is_stopped_says_so_and_keeps_a_conflict() {
    let case =
        Case { graph: testing::graph(":a :rival :b . :b :rival :a . :c :rival :d . :d :rival :c ."), ..rivals() };
    let (instance, hurry) = (case.instance(), Cancel::new());
    assert_eq!(ask(&instance, Semantics::Brave, None, 1, &hurry).conflict.unwrap().targets.len(), 2);
    hurry.cancel();
    let explanation = ask(&instance, Semantics::Brave, None, 1, &hurry);
    assert!(text(&instance, &explanation, 20).contains("stopped early, at the time limit"));
    let conflict = explanation.conflict.unwrap();
    assert_eq!((conflict.stopped, conflict.targets_minimal, conflict.targets.len()), (Some(Stop::Time), false, 4));
}

#[test]
fn a_wide_match_is_blamed_on_the_edge_that_spoils_it() {
    let spokes = String::from_iter((0..100).map(|at| format!(":hub :p :v{at} . :v{at} :q :hub .")));
    let schema = "shape Bad = exists :q . true  shape S = { (:p . Bad){0,60} ; :p . not Bad* ; ^other()* }
                  target S on test(:hub)";
    let case = Case { schema: testing::schema(schema), graph: testing::graph(&spokes) };
    let instance = case.instance();
    let explanation = ask(&instance, Semantics::Brave, None, 1, &Cancel::new());
    assert_eq!(explanation.conflict.unwrap().definitions.len(), 1 + 61);
}
