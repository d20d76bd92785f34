//! Every query, on every path through the engine, against the plain evaluator and brute force.

use super::*;
use crate::check::{Assignment, Evaluator};
use crate::sat::{Request, Solver};
use crate::schema::{Instance, NameId, Pair};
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
            check_all(&random(dialect, Size::TINY, seed), &settings(seed));
        }
    }
}

/// The assignments that count, by brute force, and the two semantics over them.
struct Family {
    all: Vec<Assignment>,
    brave: Semantics,
    cautious: Semantics,
}

fn check_all(case: &Case, settings: &Settings) {
    let instance = case.instance();
    let plain = Evaluator::new(&instance, &Cancel::new());
    let correct = Family { all: plain.models().unwrap(), brave: Semantics::Brave, cautious: Semantics::Cautious };
    let all = Vec::from_iter(correct.all.iter().filter(|&model| plain.justified(model).unwrap() == *model).cloned());
    let stable = Family { all, brave: Semantics::StableBrave, cautious: Semantics::StableCautious };
    for check in [check_violations, check_models, check_consequences] {
        [&correct, &stable].into_iter().for_each(|family| check(case, &instance, &plain, family, settings));
    }
    check_encodings(case, &instance, &plain, &correct.all, settings);
    check_well_founded(case, &instance, &plain, settings);
}

/// Random catalogues seldom leave a positive loop open. Here a free choice feeds one, through each kind of gate.
#[test]
fn open_positive_loops_agree_with_brute_force() {
    let loops = [
        "exists :p . S or exists :q . In",
        "In and forall :p . S",
        "atleast 2 (:p|:q) . (S or In) and not (In and exists :q . In)",
        "exists :p+ . (S and not In) or In and atmost 1 :q . S",
        "{ (:p . S ; :p . In?)+ | :p . not In* ; :q . true* ; ^other()* }",
        "not { (:p . not S ; :p . In)* ; :p . not S? ; :q . true* ; ^other()* }",
    ];
    for seed in cases(108) {
        let body = loops[(seed / 6) as usize % loops.len()];
        let schema =
            testing::schema(&format!("shape In = not Out  shape Out = not In  shape S = {body}  target S on iri"));
        check_all(
            &Case { schema, graph: testing::random_graph(Size { triples: 8, ..Size::TINY }, seed) },
            &settings(seed),
        );
    }
}

fn check_well_founded(case: &Case, instance: &Instance, plain: &Evaluator, settings: &Settings) {
    let (semantics, (sure, possible)) = (Semantics::WellFounded, plain.well_founded().unwrap());
    let outcome = validate(instance, semantics, settings, &mut Stats::default()).unwrap();
    assert_eq!(Pairs::from_iter(outcome.violations.iter().copied()), failing(plain, &sure), "{case}");
    assert!(outcome.violations.iter().all(|&pair| outcome.is_undefined(pair) == possible.holds(pair)), "{case}");
    assert_eq!(outcome.verdict == Verdict::Conforms, outcome.violations.is_empty(), "{case}");
    assert_eq!(verdict(instance, semantics, settings, &mut Stats::default()).unwrap(), outcome.verdict, "{case}");
    let found = consequences(instance, semantics, settings, &mut Stats::default()).unwrap().unwrap();
    assert_eq!(Assignment::new(instance, found.holding.iter().copied()), sure, "{case}");
    assert_eq!(Assignment::new(instance, [found.holding, found.undefined].concat()), possible, "{case}");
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
fn checked_witness(
    case: &Case,
    instance: &Instance,
    plain: &Evaluator,
    semantics: Semantics,
    witness: &mut Witness,
) -> Pairs {
    let shapes = || instance.schema.shapes().flat_map(|shape| instance.domain.nodes().map(move |node| (shape, node)));
    let claimed: Vec<bool> = shapes().map(|(shape, node)| witness.holds(shape, node).unwrap()).collect();
    let assignment = Assignment::new(instance, witness.assignment().unwrap());
    assert_eq!(plain.incorrect_pair(&assignment).unwrap(), None, "{case}");
    assert!(!semantics.is_stable() || plain.justified(&assignment).unwrap() == assignment, "{case}");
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
    if outcome.consistent && semantics.is_cautious() {
        let first = checked_witness(case, instance, plain, semantics, outcome.witness(None).unwrap());
        assert_eq!(first.is_empty(), violations.is_empty(), "{case}");
        for (at, pair) in outcome.violations.clone().iter().enumerate().filter(|(_, pair)| !first.contains(pair)) {
            assert!(
                checked_witness(case, instance, plain, semantics, outcome.witness(Some(at)).unwrap()).contains(pair),
                "{case}"
            );
        }
    } else if outcome.consistent {
        assert_eq!(
            checked_witness(case, instance, plain, semantics, outcome.witness(None).unwrap()),
            violations,
            "{case}"
        );
    }
    (outcome.verdict, violations)
}

fn check_violations(case: &Case, instance: &Instance, plain: &Evaluator, family: &Family, settings: &Settings) {
    let each: Vec<Pairs> = family.all.iter().map(|model| failing(plain, model)).collect();
    let (verdict, violations) = checked_violations(case, instance, plain, family.brave, settings);
    assert_eq!(verdict == Verdict::Conforms, each.iter().any(Pairs::is_empty), "{case}");
    assert!(each.is_empty() && violations.is_empty() || each.contains(&violations), "{case}");
    assert!(!each.iter().any(|other| other.is_subset(&violations) && *other != violations), "{case}");

    let fewest =
        checked_violations(case, instance, plain, family.brave, &Settings { fewest: true, ..settings.clone() });
    assert_eq!((fewest.0, fewest.1.len()), (verdict, each.iter().map(Pairs::len).min().unwrap_or(0)), "{case}");

    let (verdict, violations) = checked_violations(case, instance, plain, family.cautious, settings);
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
                assert_eq!(Assignment::new(&instance, pairs.holding), expected, "{case}");
                assert_eq!(
                    checked_violations(&case, &instance, &plain, semantics, &settings).1,
                    failing(&plain, &expected),
                    "{case}"
                );
            }
        }
    }
}

fn listed(instance: &Instance, selection: &Selection, settings: &Settings) -> Vec<Pairs> {
    let mut found = Vec::new();
    let mut visit = |model: &Model| {
        found.push(model.pairs().collect());
        Ok(ControlFlow::Continue(()))
    };
    models(instance, selection, settings, &mut Stats::default(), &mut visit).unwrap();
    found.sort();
    found
}

/// All names, and then the two halves of them.
fn projections(instance: &Instance) -> [Option<Vec<NameId>>; 3] {
    let half = |skipped| Some(instance.schema.names().skip(skipped).step_by(2).collect());
    [None, half(0), half(1)]
}

fn check_models(case: &Case, instance: &Instance, plain: &Evaluator, family: &Family, settings: &Settings) {
    for (conforming, shown) in projections(instance).into_iter().flat_map(|it| [(false, it.clone()), (true, it)]) {
        let selection = Selection { conforming, stable: family.brave.is_stable(), shown, limit: None };
        let kept = family.all.iter().filter(|model| !conforming || failing(plain, model).is_empty());
        let expected: BTreeSet<Pairs> =
            kept.map(|model| model.pairs().filter(|pair| selection.shows(pair.name)).collect()).collect();
        assert_eq!(listed(instance, &selection, settings), Vec::from_iter(expected.clone()), "{selection:?} {case}");
        let counted =
            |limit| count(instance, &Selection { limit, ..selection.clone() }, settings, &mut Stats::default());
        assert_eq!(counted(None).unwrap(), expected.len().into(), "{selection:?} {case}");
        assert_eq!(counted(Some(3)).unwrap(), expected.len().min(3).into(), "{selection:?} {case}");
    }
}

#[test]
fn mid_sized_instances_are_counted_as_they_are_listed() {
    const LIMIT: u64 = 500;
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| cases(12).map(move |seed| (dialect, seed))) {
        let case = random(dialect, Size::MEDIUM, seed);
        let instance = case.instance();
        for shown in projections(&instance) {
            let mut selection =
                Selection { conforming: seed % 4 == 1, stable: seed % 4 == 2, shown, limit: Some(LIMIT) };
            let mut found = listed(&instance, &selection, &settings(0));
            found.dedup();
            selection.limit = selection.limit.filter(|&limit| limit == found.len() as u64);
            let settings = Settings { threads: 1 + seed as usize % 2, ..settings(seed) };
            let counted = count(&instance, &selection, &settings, &mut Stats::default()).unwrap();
            assert_eq!(counted, found.len().into(), "{selection:?} {case}");
        }
    }
}

fn check_consequences(case: &Case, instance: &Instance, _: &Evaluator, family: &Family, settings: &Settings) {
    let each: Vec<Pairs> = family.all.iter().map(|model| model.pairs().collect()).collect();
    let found = |semantics| {
        consequences(instance, semantics, settings, &mut Stats::default())
            .unwrap()
            .map(|found| Pairs::from_iter(found.holding))
    };
    assert_eq!(found(family.brave), each.iter().cloned().reduce(|all, one| &all | &one), "{case}");
    assert_eq!(found(family.cautious), each.iter().cloned().reduce(|all, one| &all & &one), "{case}");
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
    // The larger ones begin with local search. Without loops they are colourings.
    for (seed, nodes) in cases(12).map(|seed| (seed, 30)).chain([(0, 120), (6, 150), (12, 200), (18, 150)]) {
        let mut rng = crate::support::rng::Rng::new(seed);
        let graph = testing::graph(
            &(0..nodes * 3 / 2)
                .map(|_| (rng.below(nodes), rng.below(nodes)))
                .chain((seed % 12 < 6).then_some((0, 0)))
                .filter(|(one, other)| seed % 12 < 6 || one != other)
                .map(|(one, other)| format!(":n{one} :p :n{other} .\n"))
                .collect::<String>(),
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

/// With one colour, the nodes that fail are a smallest vertex cover. Twin targets give the cores weights.
#[test]
fn the_fewest_violations_are_a_lightest_vertex_cover() {
    const NODES: usize = 13;
    let schema = testing::schema(
        "shape In = In  shape Ok = In and not exists :p . In  shape Twin = Ok
         target Ok on exists (:p|^:p) . true  target Twin on exists :twin . true",
    );
    for seed in cases(18) {
        let mut rng = crate::support::rng::Rng::new(seed);
        let chords = Vec::from_iter((0..25).map(|_| (rng.below(NODES), rng.below(NODES))));
        let edges = Vec::from_iter((0..NODES).map(|at| (at, (at + 1) % NODES)).chain(chords));
        let twins = rng.below(1 << NODES);
        let arcs = edges.iter().map(|(one, other)| format!(":n{one} :p :n{other} . :n{other} :p :n{one} .\n"));
        let marks = (0..NODES).filter(|at| twins >> at & 1 == 1).map(|at| format!(":n{at} :twin :yes .\n"));
        let case = Case { schema: schema.clone(), graph: testing::graph(&String::from_iter(arcs.chain(marks))) };
        let covers =
            (0..1_usize << NODES).filter(|set| edges.iter().all(|(one, other)| (set >> one | set >> other) & 1 == 1));
        let lightest = covers.map(|set| (set.count_ones() + (set & twins).count_ones()) as usize).min().unwrap();

        let (instance, settings) = (case.instance(), Settings { fewest: true, ..settings(seed) });
        let plain = Evaluator::new(&instance, &Cancel::new());
        assert_eq!(
            checked_violations(&case, &instance, &plain, Semantics::Brave, &settings).1.len(),
            lightest,
            "{case}"
        );

        // With no time at all there is still a true report, and the optimum lies within its bounds.
        settings.hurry.cancel();
        let mut outcome = validate(&instance, Semantics::Brave, &settings, &mut Stats::default()).unwrap();
        let failing = checked_witness(&case, &instance, &plain, Semantics::Brave, outcome.witness(None).unwrap());
        assert_eq!(failing, outcome.violations.iter().copied().collect(), "{case}");
        assert!(outcome.fewest.is_some_and(|bounds| bounds.contains(&lightest) && *bounds.end() == failing.len()));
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
            for semantics in [Semantics::Brave, Semantics::Cautious, Semantics::StableBrave, Semantics::StableCautious]
            {
                let expected = checked_violations(&case, &instance, &plain, semantics, &bare);
                for settings in
                    [Settings { threads: 2, ..Settings::default() }, settings(6 * seed + 1), settings(3 + seed % 3)]
                {
                    let found = checked_violations(&case, &instance, &plain, semantics, &settings);
                    assert_eq!(found.0, expected.0, "{case}");
                    assert!(semantics.is_brave() || found.1 == expected.1, "{case}");
                }
            }
        }
    }
}
