//! The numbered examples and the 13 tests of *Common Foundations for Recursive Shape Languages*
//! (arXiv:2604.20946), put to both the engine and the plain evaluator.
//!
//! An assignment is written as its pairs, each a name and a node: `Sa Sb`. The paper's `s'` is `T`.

use super::{Case, Pairs, graph, meaning, schema, texts};
use crate::engine::solve::Semantics::{self, Brave, Cautious, Gfp, Lfp};
use crate::engine::solve::Verdict::{self, Conforms, Vacuous, Violates};
use crate::engine::solve::{self, Settings, Stats};
use crate::research::probe::CASES;
use crate::research::reduce::{Problem, Triples};
use crate::transform::dual;
use std::ops::ControlFlow;

/// The graph of the paper's Figure 1.
const FIGURE: &str = r#":a :p :b . :b :p :a ; :q "d" ."#;

fn short(pairs: &Pairs) -> String {
    let local = |text: &str| text.trim_end_matches('>').rsplit('/').next().unwrap().replace('"', "");
    let mut pairs: Vec<String> = pairs.iter().map(|(name, node)| local(name) + &local(node)).collect();
    pairs.sort();
    pairs.join(" ")
}

fn example(catalogue: &str) -> Case {
    Case { schema: schema(catalogue), graph: graph(FIGURE) }
}

fn test(name: &str) -> Case {
    let (case, mut data) = (CASES.iter().find(|case| case.name == name).unwrap(), Vec::new());
    case.data(&mut Triples(&mut data)).unwrap();
    Case { schema: schema(&case.ssl()), graph: graph(std::str::from_utf8(&data).unwrap()) }
}

/// The correct assignments, or those in which the graph conforms, sorted.
fn models(case: &Case, conforming: bool) -> Vec<String> {
    let (instance, mut found) = (case.instance(), Vec::new());
    solve::models(
        &instance,
        &solve::Selection { conforming, ..Default::default() },
        &Settings::default(),
        &mut Stats::default(),
        &mut |model| {
            found.push(texts(&instance, model.pairs()));
            Ok(ControlFlow::Continue(()))
        },
    )
    .unwrap();
    found.sort();
    let mut plain = meaning(&case.schema, &case.graph);
    plain.models.retain(|model| !conforming || model.is_superset(&plain.targets));
    assert_eq!(found, plain.models, "{case}");
    let mut found: Vec<String> = found.iter().map(short).collect();
    found.sort();
    found
}

/// The least and the greatest assignment, or neither if the catalogue is not stratified.
fn fixpoints(case: &Case) -> Vec<String> {
    let instance = case.instance();
    let fixpoint =
        |semantics| solve::consequences(&instance, semantics, &Settings::default(), &mut Stats::default()).ok()?;
    let found: Vec<Pairs> =
        [Lfp, Gfp].into_iter().filter_map(fixpoint).map(|pairs| texts(&instance, pairs.holding)).collect();
    assert_eq!(found, meaning(&case.schema, &case.graph).fixpoints, "{case}");
    found.iter().map(short).collect()
}

fn verdict(case: &Case, semantics: Semantics) -> Verdict {
    solve::validate(&case.instance(), semantics, &Settings::default(), &mut Stats::default()).unwrap().verdict
}

#[test]
fn example_1_has_one_correct_assignment() {
    let case = example(r#"shape S1 = test("d") shape S2 = exists :q . S1 shape S3 = exists :p . S2"#);
    assert_eq!(models(&case, false), ["S1d S2b S3a"]);
}

#[test]
fn examples_2_and_3_have_two() {
    let case = example("shape S = exists :p . S");
    assert_eq!(models(&case, false), ["", "Sa Sb"]);
    assert_eq!(fixpoints(&case), ["", "Sa Sb"]);
}

#[test]
fn example_4_has_no_least_or_greatest() {
    let case = example("shape S = exists :p . not S");
    assert_eq!(models(&case, false), ["Sa", "Sb"]);
    assert!(fixpoints(&case).is_empty());
}

#[test]
fn example_5_freezes_the_lower_stratum() {
    let reach = "shape R = test(:a) or exists :p . R";
    assert_eq!(fixpoints(&example(reach))[0], "Ra Rb");
    assert_eq!(fixpoints(&example(&format!("{reach} shape S = not R or exists :q . S")))[0], "Ra Rb Sb Sd");
}

#[test]
fn examples_6_and_7_are_dual() {
    let safe = example("shape S = not test(:b) and forall :p . S");
    assert_eq!(fixpoints(&safe)[1], "Sd");
    assert_eq!(fixpoints(&Case { schema: dual(&safe.schema, false), ..safe })[0], "Sa Sb");
}

#[test]
fn example_8_conforms_under_gfp_alone() {
    let case = Case { schema: schema("shape S = exists :p . S target S on test(:a)"), graph: graph(":a :p :a .") };
    assert_eq!(fixpoints(&case), ["", "Sa"]);
    assert_eq!([Lfp, Gfp].map(|semantics| verdict(&case, semantics)), [Violates, Conforms]);
}

#[test]
fn the_separation_tests_have_the_listed_assignments_and_the_four_columns() {
    // The least assignment, the greatest, the others, and the one fixpoint under which the graph conforms.
    let listed: [(&str, &str, &str, &[&str], Semantics); 8] = [
        ("bsep1", "", "Sa", &[], Gfp),
        ("bsep2", "", "Sa Sb", &["Sa", "Sb"], Gfp),
        ("bsep3", "", "Sa Sb Ta Tb", &["Sa Ta", "Sb Tb"], Gfp),
        ("bsep4", "Ta Tb", "Sa Sb", &["Sa Tb", "Sb Ta"], Gfp),
        ("reach1", "Ra Rb", "Ra Rb Rc Rd", &[], Gfp),
        ("reach2", "Ra Rb Rc Rd", "Ra Rb Sc Sd", &[], Lfp),
        ("safe1", "", "Sc Sd", &[], Gfp),
        ("safe2", "Ra Rb Sc Sd", "Ra Rb Rc Rd", &[], Gfp),
    ];
    for (name, least, greatest, others, passing) in listed {
        let (case, mut all) = (test(name), [&[least, greatest], others].concat());
        all.sort_unstable();
        assert_eq!(fixpoints(&case), [least, greatest], "{name}");
        assert_eq!(models(&case, false), all, "{name}");
        assert_eq!(models(&case, true), [if passing == Lfp { least } else { greatest }], "{name}");
        let columns = [Gfp, Lfp, Brave, Cautious].map(|semantics| verdict(&case, semantics) == Conforms);
        assert_eq!(columns, [passing == Gfp, passing == Lfp, true, false], "{name}");
    }
}

#[test]
fn the_feature_tests_pass() {
    let expected: [(&str, &[&str], Verdict, Verdict); 5] = [
        ("nstrat1", &["Sb Sd"], Violates, Violates),
        ("nstrat2", &["Sa", "Sb"], Violates, Violates),
        ("fresh", &["Sa Sb Sc Sd"], Conforms, Conforms),
        ("cons1", &[], Violates, Vacuous),
        ("cons2", &["Sa Tb", "Sb Ta"], Violates, Violates),
    ];
    for (name, all, brave, cautious) in expected {
        let case = test(name);
        assert_eq!(models(&case, false), all, "{name}");
        assert_eq!([verdict(&case, Brave), verdict(&case, Cautious)], [brave, cautious], "{name}");
        assert_eq!(fixpoints(&case).is_empty(), name != "fresh", "{name}");
    }
}
