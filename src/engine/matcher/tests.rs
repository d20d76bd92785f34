//! The methods against each other. The queries' tests compare the whole with the plain evaluator.

use super::pattern::Term;
use super::skolem::Guessing::{Known, Needed};
use super::skolem::Skolem;
use super::*;
use crate::graph::Direction;
use crate::schema::{Cardinality, Schema, Shape, TripleExpr, TripleExprId};
use crate::support::rng::Rng;
use oxrdf::NamedNode;

fn random_expr(schema: &mut Schema, rng: &mut Rng, depth: usize) -> TripleExprId {
    let expr = if depth == 0 {
        TripleExpr::Edge(Direction::Forward, NamedNode::new_unchecked("urn:p"), schema.add(Shape::True))
    } else {
        let operands = (0..2 + rng.below(2)).map(|_| (rng.below(depth), ())).collect::<Vec<_>>();
        let operands = operands.into_iter().map(|(depth, ())| random_expr(schema, rng, depth)).collect();
        if rng.chance(0.5) { TripleExpr::EachOf(operands) } else { TripleExpr::OneOf(operands) }
    };
    let (expr, min) = (schema.add_triple_expr(expr), rng.below(3) as u64);
    let bounds = Cardinality { min, max: rng.chance(0.6).then(|| min + rng.below(3) as u64) };
    if rng.chance(0.6) { schema.add_triple_expr(TripleExpr::Repeat(expr, bounds)) } else { expr }
}

fn each_matcher(cases: u64, mut test: impl FnMut(&Matcher, &[TermId], &mut Rng)) {
    for seed in 0..cases {
        let (mut rng, mut schema) = (Rng::new(seed), Schema::default());
        let expr = random_expr(&mut schema, &mut rng, 1 + seed as usize % 3);
        for pattern in Neighbourhood::new(&schema, expr).unwrap().patterns {
            let slots: Vec<TermId> = pattern.slots().map(|(slot, ..)| slot).collect();
            test(&Matcher::new(pattern), &slots, &mut rng);
        }
    }
}

#[test]
fn intervals_flow_and_sat_agree() {
    let (mut matched, mut by_flow) = (0, 0);
    each_matcher(700, |matcher, slots, rng| {
        let mut bag = Bag::default();
        for _ in 0..rng.below(4) {
            let kind: Vec<TermId> = slots.iter().copied().filter(|_| rng.chance(0.6)).collect();
            (0..1 + rng.below(3)).filter(|_| !kind.is_empty()).for_each(|_| bag.insert(&kind));
        }
        let expected = matcher.divide(&bag, 1_000_000).unwrap();
        assert_eq!(matcher.derive(&bag, &Cancel::new()).unwrap().is_some(), expected, "{matcher:?} {bag:?}");
        if let Some(buckets) = &matcher.buckets {
            assert_eq!(flow::fits(buckets, &bag), expected, "{matcher:?} {bag:?}");
            by_flow += 1;
        }
        matched += usize::from(expected);
    });
    assert!(matched > 100 && by_flow > 100, "{matched} matched, {by_flow} by flow");
}

#[test]
fn circuits_are_exact_and_lemmas_are_sound() {
    let cancel = Cancel::new();
    each_matcher(200, |matcher, slots, rng| {
        let (mut circuit, mut bag) = (Circuit::default(), OpenBag::default());
        let variables = [(); 3].map(|()| circuit.variable());
        let conditions = [Signal::TRUE, variables[0], variables[1], variables[2]];
        for _ in 0..1 + rng.below(4) {
            bag.insert(
                slots.iter().map(|&slot| (slot, conditions[rng.below(4)].negated_if(rng.chance(0.4)))).collect(),
            );
        }
        let truth = |circuit: &Circuit, bits: usize| {
            let values = circuit.evaluate(|variable| bits >> (variable.gate().index() - 1) & 1 == 1);
            move |signal: Signal| values[signal.gate().index()] != signal.is_negated()
        };
        let expected: Vec<bool> =
            (0..8).map(|bits| matcher.matches(&bag.resolve(truth(&circuit, bits)), &cancel).unwrap()).collect();
        let exact = matcher.expand(&mut circuit, &bag, usize::MAX, &cancel).unwrap().unwrap();
        let mut skolem = Skolem::new(&mut circuit, &matcher.pattern, &bag, &cancel).unwrap();
        for (bits, guessing) in (0..8).flat_map(|bits| [None, Some(Known), Some(Needed)].map(|it| (bits, it))) {
            let holds = truth(&circuit, bits);
            assert_eq!(holds(exact), expected[bits], "{matcher:?} {bag:?}");
            let learnt = match guessing {
                Some(guessing) => skolem.learn(&mut circuit, holds, guessing).unwrap(),
                None => matcher.learn_by_counting(&mut circuit, &bag, holds, &cancel).unwrap(),
            };
            assert_eq!(learnt.map(|sure| truth(&circuit, bits)(sure)), expected[bits].then_some(true));
            let is_sound = |sure| (0..8).all(|other| expected[other] || !truth(&circuit, other)(sure));
            assert!(learnt.is_none_or(is_sound), "{matcher:?} {bag:?}");
        }
    });
}

#[test]
fn large_counts_stay_numbers() {
    let mut pattern = Pattern::default();
    let class = Class { direction: Direction::Forward, predicate: Some("urn:p") };
    let [a, b] = [(); 2].map(|()| pattern.push(Term::Slot(class, None)));
    let twice = pattern.push(Term::Repeat(b, Cardinality { min: 2, max: Some(2) }));
    let group = pattern.push(Term::EachOf(vec![a, twice]));
    pattern.parts = vec![pattern.push(Term::Repeat(group, Cardinality { min: 1, max: Some(1_000_000) }))];
    let (matcher, mut bag) = (Matcher::new(pattern), Bag::default());
    (0..99_998).for_each(|_| bag.insert(&[a, b]));
    for multiple_of_three in [true, false, false, true] {
        bag.insert(&[a, b]);
        assert_eq!(matcher.matches(&bag, &Cancel::new()).unwrap(), multiple_of_three);
    }
}
