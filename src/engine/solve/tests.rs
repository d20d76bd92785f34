//! Every query, on every path through the engine, against the plain evaluator and brute force.

use super::*;
use crate::check::{Assignment, Evaluator};
use crate::sat::{Request, Solver};
use crate::schema::{Instance, Pair};
use crate::support::control::Cancel;
use crate::testing::{self, Case, Dialect, Size, random, random_stratified};
use std::collections::BTreeSet;
use std::ops::ControlFlow;

type Pairs = BTreeSet<Pair>;

/// How many instances each test draws; the environment can ask for a longer run.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("SHAPESAT_TEST_EFFORT").map_or(1, |effort| effort.parse().unwrap())
}

/// Cycles through the defaults, each technique off, all off, lazy matching only, and the other back end.
fn settings(seed: u64) -> Settings {
    let mut settings = Settings { threads: 1, ..Settings::default() };
    match seed % 6 {
        0 => {}
        1 => settings.disabled = vec![Technique::ALL[(seed / 6) as usize % Technique::ALL.len()].0],
        2 => settings.disabled = Technique::ALL.iter().map(|technique| technique.0).collect(),
        3 => settings.match_budget = 0,
        4 => (settings.match_budget, settings.disabled) = (0, vec![Technique::Shortcut]),
        _ => settings.backend = Backend::Varisat,
    }
    settings
}

fn agrees_with_brute_force(dialects: &[Dialect], usual: u64) {
    for &dialect in dialects {
        for seed in cases(usual) {
            let case = random(dialect, Size::TINY, seed);
            let instance = case.instance();
            let plain = Evaluator::new(&instance, &Cancel::new());
            let all = plain.models().unwrap();
            for check in [check_violations, check_models, check_consequences, check_encodings] {
                check(&case, &instance, &plain, &all, &settings(seed));
            }
        }
    }
}

#[test]
fn shapes_over_paths_agree_with_brute_force() {
    agrees_with_brute_force(&[Dialect::Simple, Dialect::Paths, Dialect::Symmetric], 90);
}

#[test]
fn triple_expressions_agree_with_brute_force() {
    agrees_with_brute_force(&[Dialect::Bags, Dialect::Shex, Dialect::Split, Dialect::Mixed], 30);
}

fn failing(plain: &Evaluator, assignment: &Assignment) -> Pairs {
    plain.violations(assignment).unwrap().into_iter().collect()
}

/// The witness is correct, evaluates every shape as the plain evaluator does, and is returned with what it fails.
fn checked_witness(case: &Case, instance: &Instance, plain: &Evaluator, witness: &mut Witness) -> Pairs {
    let shapes = || instance.schema.shapes().flat_map(|shape| instance.domain.nodes().map(move |node| (shape, node)));
    let claimed: Vec<bool> = shapes().map(|(shape, node)| witness.holds(shape, node).unwrap()).collect();
    let assignment = Assignment::new(instance, witness.assignment().unwrap());
    assert_eq!(plain.incorrect_pair(&assignment).unwrap(), None, "{case}");
    let extensions: Vec<_> =
        instance.schema.shapes().map(|shape| plain.extension(shape, &assignment).unwrap()).collect();
    assert_eq!(
        claimed,
        shapes().map(|(shape, node)| extensions[shape.index()].contains(node.index())).collect::<Vec<_>>(),
        "{case}"
    );
    failing(plain, &assignment)
}

fn checked_violations(
    case: &Case,
    instance: &Instance,
    plain: &Evaluator,
    semantics: Semantics,
    settings: &Settings,
) -> (Verdict, Pairs) {
    let mut outcome = validate(instance, semantics, settings, &mut Stats::default()).unwrap();
    assert_eq!(verdict(instance, semantics, settings, &mut Stats::default()).unwrap(), outcome.verdict, "{case}");
    let violations: Pairs = outcome.violations.iter().copied().collect();
    if outcome.consistent && semantics == Semantics::Cautious {
        let first = checked_witness(case, instance, plain, outcome.witness(None).unwrap());
        assert_eq!(first.is_empty(), violations.is_empty(), "{case}");
        for (at, pair) in outcome.violations.clone().iter().enumerate().filter(|(_, pair)| !first.contains(pair)) {
            assert!(
                checked_witness(case, instance, plain, outcome.witness(Some(at)).unwrap()).contains(pair),
                "{case}"
            );
        }
    } else if outcome.consistent {
        assert_eq!(checked_witness(case, instance, plain, outcome.witness(None).unwrap()), violations, "{case}");
    }
    (outcome.verdict, violations)
}

fn check_violations(case: &Case, instance: &Instance, plain: &Evaluator, all: &[Assignment], settings: &Settings) {
    let each: Vec<Pairs> = all.iter().map(|model| failing(plain, model)).collect();
    let (verdict, violations) = checked_violations(case, instance, plain, Semantics::Brave, settings);
    assert_eq!(verdict == Verdict::Conforms, each.iter().any(Pairs::is_empty), "{case}");
    assert!(each.is_empty() && violations.is_empty() || each.contains(&violations), "{case}");
    assert!(!each.iter().any(|other| other.is_subset(&violations) && *other != violations), "{case}");

    let (verdict, violations) = checked_violations(case, instance, plain, Semantics::Cautious, settings);
    assert_eq!(violations, each.iter().flatten().copied().collect(), "{case}");
    assert_eq!(verdict == Verdict::Vacuous, each.is_empty(), "{case}");
    assert_eq!(verdict == Verdict::Violates, !violations.is_empty(), "{case}");
}

#[test]
fn fixpoints_are_those_of_plain_iteration() {
    for (dialect, size) in Dialect::ALL.into_iter().flat_map(|dialect| [(dialect, Size::TINY), (dialect, Size::MEDIUM)])
    {
        for seed in cases(20) {
            let case = random_stratified(dialect, size, seed);
            let (instance, settings) = (case.instance(), settings(seed));
            let plain = Evaluator::new(&instance, &Cancel::new());
            for (semantics, expected) in
                [(Semantics::Lfp, plain.lfp().unwrap()), (Semantics::Gfp, plain.gfp().unwrap())]
            {
                let pairs = consequences(&instance, semantics, &settings, &mut Stats::default()).unwrap().unwrap();
                assert_eq!(Assignment::new(&instance, pairs), expected, "{case}");
                assert_eq!(
                    checked_violations(&case, &instance, &plain, semantics, &settings).1,
                    failing(&plain, &expected),
                    "{case}"
                );
            }
        }
    }
}

fn check_models(case: &Case, instance: &Instance, plain: &Evaluator, all: &[Assignment], settings: &Settings) {
    for conforming in [false, true] {
        let mut expected = all.to_vec();
        expected.retain(|model| !conforming || failing(plain, model).is_empty());
        let mut found = Vec::new();
        let mut visit = |pairs: &[Pair]| {
            found.push(Assignment::new(instance, pairs.iter().copied()));
            Ok(ControlFlow::Continue(()))
        };
        models(instance, conforming, settings, &mut Stats::default(), &mut visit).unwrap();
        found.sort();
        assert_eq!(found, expected, "{case}");
        let counted = |limit| count(instance, conforming, limit, settings, &mut Stats::default()).unwrap();
        assert_eq!(counted(None), expected.len().into(), "{case}");
        assert_eq!(counted(Some(3)), expected.len().min(3).into(), "{case}");
    }
}

fn check_consequences(case: &Case, instance: &Instance, _: &Evaluator, all: &[Assignment], settings: &Settings) {
    let each: Vec<Pairs> = all.iter().map(|model| model.pairs().collect()).collect();
    let found =
        |semantics| consequences(instance, semantics, settings, &mut Stats::default()).unwrap().map(Pairs::from_iter);
    assert_eq!(found(Semantics::Brave), each.iter().cloned().reduce(|all, one| &all | &one), "{case}");
    assert_eq!(found(Semantics::Cautious), each.iter().cloned().reduce(|all, one| &all & &one), "{case}");
}

fn check_encodings(case: &Case, instance: &Instance, plain: &Evaluator, all: &[Assignment], settings: &Settings) {
    let encoded = |query| encode(instance, query, settings, &mut Stats::default()).unwrap();
    let solver = || Solver::new(&Backend::Auto, 0, &Cancel::new()).unwrap();
    let (Encoding { mut cnf, atoms }, mut incremental, mut found) = (encoded(Query::Models), solver(), Vec::new());
    assert_eq!(atoms.len(), instance.pairs().count());
    while let Some(model) = incremental.solve(&cnf, &Request::default()).unwrap().into_model() {
        found.push(Assignment::new(instance, atoms.iter().filter(|(_, var)| model[var.idx()]).map(|&(pair, _)| pair)));
        cnf.add(atoms.iter().map(|(_, var)| var.lit(model[var.idx()])));
    }
    found.sort();
    assert_eq!(found, all, "{case}");
    for (query, conforming) in [(Query::Brave, true), (Query::Cautious, false)] {
        let satisfiable = solver().solve(&encoded(query).cnf, &Request::default()).unwrap().into_model().is_some();
        assert_eq!(satisfiable, found.iter().any(|model| failing(plain, model).is_empty() == conforming), "{case}");
    }
}

/// Too many targets for brute force, so each violation is tried on top of the targets that hold.
#[test]
fn many_competing_targets_fail_minimally() {
    let catalogue =
        "shape A = A shape B = B shape Ok = (A or B) and not (A and exists :p . A) and not (B and exists :p . B)\n";
    for seed in cases(6) {
        let mut rng = crate::support::rng::Rng::new(seed);
        let graph = testing::graph(
            &(0..45).map(|_| format!(":n{} :p :n{} .\n", rng.below(30), rng.below(30))).collect::<String>(),
        );
        let failing = |targets: &[String]| {
            let schema = testing::schema(
                &targets.iter().fold(catalogue.to_owned(), |text, node| format!("{text}target Ok on test({node})\n")),
            );
            let instance = Instance::new(&schema, &graph, &Cancel::new()).unwrap();
            let outcome = validate(&instance, Semantics::Brave, &settings(seed), &mut Stats::default()).unwrap();
            outcome.violations.iter().map(|pair| instance.domain.text(pair.node).to_owned()).collect::<Vec<_>>()
        };
        let mut held: Vec<String> =
            (0..graph.node_count()).map(|node| graph.text(crate::graph::NodeId::new(node)).to_owned()).collect();
        let violations = failing(&held);
        held.retain(|node| !violations.contains(node));
        assert!(!violations.is_empty() && failing(&held).is_empty(), "seed {seed}");
        assert!(violations.into_iter().all(|node| !failing(&[&held[..], &[node]].concat()).is_empty()), "seed {seed}");
    }
}

#[test]
fn no_technique_changes_an_answer_on_mid_sized_instances() {
    let bare = settings(2);
    for dialect in Dialect::ALL {
        for seed in cases(12) {
            let case = random(dialect, Size::MEDIUM, seed);
            let instance = case.instance();
            let plain = Evaluator::new(&instance, &Cancel::new());
            for semantics in [Semantics::Brave, Semantics::Cautious] {
                let expected = checked_violations(&case, &instance, &plain, semantics, &bare);
                for settings in
                    [Settings { threads: 2, ..Settings::default() }, settings(6 * seed + 1), settings(3 + seed % 3)]
                {
                    let found = checked_violations(&case, &instance, &plain, semantics, &settings);
                    assert_eq!(found.0, expected.0, "{case}");
                    assert!(semantics == Semantics::Brave || found.1 == expected.1, "{case}");
                }
            }
        }
    }
}
