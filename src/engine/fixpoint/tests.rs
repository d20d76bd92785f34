//! The well-founded model against the alternating fixpoint of the plain evaluator.

use super::*;
use crate::check::{Assignment, Evaluator};
use crate::schema::{Instance, Pair};
use crate::support::control::Cancel;
use crate::testing::{self, Case, Dialect, Size, random};
use std::sync::Arc;

/// Unfolds one pair in `stride` at once, and leaves the others to the witness.
fn well_founded<'a>(instance: &'a Instance<'a>, stride: usize) -> Witness<'a> {
    let mut unfolder = Unfolder::new(Arc::new(Program::new(instance).unwrap()), &Cancel::new());
    unfolder.pairs(instance.pairs().step_by(stride)).unwrap();
    let mut unfolded = unfolder.finish().unwrap();
    unfolded.bounds.well_founded().unwrap();
    unfolded.three_valued_witness()
}

/// Returns how many pairs are undefined.
fn assert_alternating_fixpoint(case: &Case, stride: usize) -> usize {
    let instance = case.instance();
    let (sure, possible) = Evaluator::new(&instance, &Cancel::new()).well_founded().unwrap();
    let mut witness = well_founded(&instance, stride);
    for pair @ Pair { name, node } in instance.pairs().step_by(2) {
        let expected = (sure.holds(pair) == possible.holds(pair)).then_some(sure.holds(pair));
        assert_eq!(witness.truth(case.schema[name].body, node).unwrap(), expected, "{pair:?} {case}");
    }
    let Valuation { holding, undefined } = witness.valuation().unwrap();
    assert_eq!(Assignment::new(&instance, holding.iter().copied()), sure, "{case}");
    assert_eq!(Assignment::new(&instance, holding.iter().chain(&undefined).copied()), possible, "{case}");
    undefined.len()
}

#[test]
fn the_well_founded_model_is_the_alternating_fixpoint() {
    let mut undefined = 0;
    for dialect in Dialect::ALL {
        for (size, seed) in (0..40).flat_map(|seed| [(Size::TINY, seed), (Size::MEDIUM, seed)]) {
            undefined += assert_alternating_fixpoint(&random(dialect, size, seed), [1, 5, 1000][seed as usize % 3]);
        }
    }
    assert!(undefined > 100, "{undefined}");
}

/// Each unfounded set here takes the source from others, so there are many rounds.
#[test]
fn unfounded_sets_follow_one_another() {
    let shapes = [
        "exists :p . S or exists :q . not S and forall :q . not S",
        "atleast 2 (:p|:q) . S or exists :p . S and forall :q . not S or not exists :p . true",
        "{ (:p . S ; :p . true*) | (:q . not S ; :q . not S* ; :p . true*) ; :q . true* ; ^other()* }",
        "not { (:p . not S ; :p . not S)* ; :p . not S? ; (:q . S ; :q . true*)? ; ^other()* }",
    ];
    for seed in 0..120 {
        let mut rng = crate::support::rng::Rng::new(seed);
        let mut edge = |at: usize| match rng.below(3) {
            0 => format!(":n{at} :q :n{} .\n", at + 1 + rng.below(3)),
            _ => format!(":n{at} :p :n{} .\n", (at + rng.below(4)).saturating_sub(2)),
        };
        let graph = testing::graph(&String::from_iter((0..60).map(|at| edge(at / 2))));
        let schema = testing::schema(&format!("shape S = {}", shapes[seed as usize % shapes.len()]));
        assert_alternating_fixpoint(&Case { schema, graph }, 1);
    }
}

#[test]
fn every_stable_assignment_lies_within_the_well_founded_bounds() {
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..8).map(move |seed| (dialect, seed))) {
        let case = random(dialect, Size::TINY, seed);
        let instance = case.instance();
        let Valuation { holding, undefined } = well_founded(&instance, 1).valuation().unwrap();
        for model in Evaluator::new(&instance, &Cancel::new()).stable_models().unwrap() {
            let mut decided = instance.pairs().filter(|pair| !undefined.contains(pair));
            assert!(decided.all(|pair| model.holds(pair) == holding.contains(&pair)), "{case}");
        }
    }
}

#[test]
fn the_network_and_its_model_are_the_same_on_any_number_of_threads() {
    for (dialect, seed) in Dialect::ALL.into_iter().flat_map(|dialect| (0..40).map(move |seed| (dialect, seed))) {
        let case = random(dialect, Size::MEDIUM, seed);
        let instance = case.instance();
        let program = Arc::new(Program::new(&instance).unwrap());
        let [alone, shared] = [1, 3].map(|threads| {
            let mut unfolder = Unfolder::new(Arc::clone(&program), &Cancel::new()).with_threads(threads);
            let signals = unfolder.pairs(instance.pairs().step_by(1 + seed as usize % 3)).unwrap();
            let network = format!("{signals:?} {:?}", unfolder.network);
            let mut unfolded = unfolder.finish().unwrap();
            unfolded.bounds.well_founded().unwrap();
            (network, unfolded.three_valued_witness().assignment().unwrap())
        });
        assert_eq!(alone, shared, "{case}");
        let (sure, _) = Evaluator::new(&instance, &Cancel::new()).well_founded().unwrap();
        assert_eq!(Assignment::new(&instance, shared.1), sure, "{case}");
    }
}
