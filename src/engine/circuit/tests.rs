//! Clauses against evaluation.

use super::*;
use crate::sat::{Backend, Lit, Request, Solver};
use crate::support::control::Cancel;
use crate::support::rng::Rng;

/// Whether the clauses allow these values of the variables, together with `extra`.
fn allows(clauses: &Clauses, variables: &[Signal], values: &[bool], extra: Option<Lit>) -> bool {
    let fixed =
        variables.iter().zip(values).filter_map(|(variable, value)| clauses.literal(variable.negated_if(!value)));
    let request = Request { assumptions: &fixed.chain(extra).collect::<Vec<_>>(), ..Request::default() };
    Solver::new(&Backend::Varisat, 0, &Cancel::new())
        .unwrap()
        .solve(&clauses.cnf, &request)
        .unwrap()
        .into_model()
        .is_some()
}

#[test]
fn clauses_say_what_the_circuit_computes() {
    for seed in 0..200 {
        let (mut rng, mut circuit) = (Rng::new(seed), Circuit::default());
        let variables = [(); 4].map(|()| circuit.variable());
        let values: Vec<bool> = variables.iter().map(|_| rng.chance(0.5)).collect();
        let mut signals: Vec<(Signal, bool)> =
            variables.into_iter().zip(values.clone()).chain([(Signal::TRUE, true)]).collect();
        for _ in 0..8 {
            let width = if rng.chance(0.2) { 14 } else { 1 + rng.below(4) };
            let inputs: Vec<(Signal, bool)> = (0..width)
                .map(|_| (signals[rng.below(signals.len())], rng.chance(0.4)))
                .map(|((signal, value), flip)| (signal.negated_if(flip), value != flip))
                .collect();
            let need = rng.below(width + 2);
            signals.push((
                circuit.at_least(need, inputs.iter().map(|input| input.0)),
                inputs.iter().filter(|input| input.1).count() >= need,
            ));
        }
        for &(signal, value) in &signals[5..] {
            let mut clauses = Clauses::new(seed % 2 == 0, seed % 3 > 0);
            let lit = clauses.define(&mut circuit, signal);
            assert!(!allows(&clauses, &variables, &values, Some(if value { !lit } else { lit })), "seed {seed}");
            clauses.assert(&mut circuit, signal);
            assert_eq!(allows(&clauses, &variables, &values, None), value, "seed {seed}");
        }
    }
}

#[test]
fn wide_thresholds_are_exact_and_linear() {
    for (width, need) in [(40, 3), (40, 20), (40, 38), (450, 200), (5000, 3), (5000, 2000)] {
        let (mut circuit, mut clauses) = (Circuit::default(), Clauses::new(true, true));
        let variables: Vec<Signal> = (0..width).map(|_| circuit.variable()).collect();
        let gate = circuit.at_least(need, variables.clone());
        let lit = clauses.define(&mut circuit, gate);
        assert!(width < 1000 || clauses.cnf.clause_count() < 40 * width, "{} clauses", clauses.cnf.clause_count());
        for held in [need - 1, need].into_iter().filter(|_| width < 1000) {
            let values: Vec<bool> = (0..width).map(|at| at * 7 % width < held).collect();
            assert_eq!(
                [lit, !lit].map(|lit| allows(&clauses, &variables, &values, Some(lit))),
                [held == need, held < need]
            );
        }
    }
}

#[test]
fn a_chain_whose_every_link_is_asked_for_stays_linear() {
    for backward in [false, true] {
        let (mut circuit, mut clauses) = (Circuit::default(), Clauses::new(true, true));
        let mut links = vec![circuit.variable()];
        for at in 0..500 {
            let variable = circuit.variable();
            links.push(circuit.or([variable, links[at]]));
        }
        if backward {
            links.reverse();
        }
        for link in links {
            clauses.assert(&mut circuit, link);
            clauses.define(&mut circuit, link);
        }
        assert!(clauses.cnf.literal_count() < 20 * 500, "{} literals", clauses.cnf.literal_count());
    }
}

#[test]
fn contradictory_bounds_on_a_hub_need_no_search() {
    let (mut circuit, mut clauses) = (Circuit::default(), Clauses::new(true, true));
    let variables: Vec<Signal> = (0..500).map(|_| circuit.variable()).collect();
    for (need, negated) in [(7, false), (6, true)] {
        let bound = circuit.at_least(need, variables.clone()).negated_if(negated);
        clauses.assert(&mut circuit, bound);
    }
    let request = Request { budget: Some(100), ..Request::default() };
    let answer = Solver::new(&Backend::Auto, 0, &Cancel::new()).unwrap().solve(&clauses.cnf, &request).unwrap();
    assert_eq!(answer, crate::sat::Answer::Core(Vec::new()));
}

#[test]
fn equal_gates_are_one_gate_however_many_share_an_input() {
    let mut circuit = Circuit::default();
    let others: Vec<Signal> = (0..4 * MAX_CHAIN).map(|_| circuit.variable()).collect();
    let hub = circuit.variable();
    let gates: Vec<Signal> = others.iter().map(|&other| circuit.and([other, hub])).collect();
    for (&other, &gate) in others.iter().zip(&gates) {
        assert_eq!(circuit.and([hub, other]), gate);
        assert_eq!((circuit.find(2, &[other, hub]), circuit.find(2, &[!other, hub])), (Some(gate.gate()), None));
    }
    assert_eq!(circuit.gate_count(), 2 + 2 * others.len());
}
