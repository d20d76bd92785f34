//! Lemmas for matches that stand for formulas, against brute force over the formulas.

use super::*;
use crate::engine::matcher::pattern::{Class, Term};
use crate::graph::Direction;
use crate::schema::Cardinality;
use crate::support::rng::Rng;

/// The first variables are conditions, and the rest are choices.
struct Formula {
    conditions: usize,
    variables: usize,
    clauses: Vec<Vec<Lit>>,
}

impl Formula {
    fn random(rng: &mut Rng) -> Self {
        let mut formula = Formula { conditions: 4, variables: 4 + rng.below(5), clauses: Vec::new() };
        for _ in 0..4 + rng.below(24) {
            let length = 1 + usize::from(rng.chance(0.95)) + rng.below(3);
            let lits =
                Vec::from_iter((0..length).map(|_| Lit::new(rng.below(formula.variables) as u32, rng.chance(0.5))));
            if formula.variables < 11 && rng.chance(0.3) {
                formula.and(&lits, rng.chance(0.7));
            } else {
                formula.clauses.push(lits);
            }
        }
        formula
    }

    /// A new choice that is the conjunction of some literals or, if not `whole`, only implies it.
    fn and(&mut self, inputs: &[Lit], whole: bool) -> Lit {
        let output = Lit::positive(self.variables as u32);
        self.variables += 1;
        self.clauses.extend(inputs.iter().map(|&input| vec![!output, input]));
        self.clauses.extend(whole.then(|| inputs.iter().map(|&input| !input).chain([output]).collect()));
        output
    }

    fn xor(&mut self, one: Lit, other: Lit) -> Lit {
        let (both, neither) = (self.and(&[one, other], true), self.and(&[!one, !other], true));
        self.and(&[!both, !neither], true)
    }

    /// An edge for each clause, which the options for its literals may take.
    fn as_match(&self, inputs: &[Signal]) -> (Pattern<'static>, OpenBag) {
        let (mut pattern, mut edges) = (Pattern::default(), vec![Vec::new(); self.clauses.len()]);
        let slot = |pattern: &mut Pattern<'_>| {
            let slot = pattern.push(Term::Slot(Class { direction: Direction::Forward, predicate: None }, None));
            (slot, pattern.push(Term::Repeat(slot, Cardinality::STAR)))
        };
        let mut members = Vec::new();
        for variable in 0..self.variables {
            let options = [false, true].map(|negated| {
                let mut takers = Vec::new();
                for (clause, edge) in self.clauses.iter().zip(&mut edges) {
                    if clause.contains(&Lit::new(variable as u32, negated)) {
                        let (slot, star) = slot(&mut pattern);
                        edge.push((slot, inputs.get(variable).map_or(Signal::TRUE, |it| it.negated_if(negated))));
                        takers.push(star);
                    }
                }
                pattern.push(Term::EachOf(takers))
            });
            let join = if variable < self.conditions { Term::EachOf } else { Term::OneOf };
            members.push(pattern.push(join(options.to_vec())));
        }
        pattern.parts = vec![pattern.push(Term::EachOf(members))];
        let mut bag = OpenBag::default();
        edges.into_iter().for_each(|fits| bag.insert(fits));
        (pattern, bag)
    }

    fn is_satisfiable(&self, given: usize) -> bool {
        let holds = |bits: usize, lit: &Lit| (bits >> lit.vidx() & 1 == 1) == lit.is_pos();
        let mut valuations = (0..1 << (self.variables - self.conditions)).map(|bits| bits << self.conditions | given);
        valuations.any(|bits| self.clauses.iter().all(|clause| clause.iter().any(|lit| holds(bits, lit))))
    }

    fn prepare(&self) -> (Circuit, Skolem) {
        let mut circuit = Circuit::default();
        let (pattern, bag) = self.as_match(&Vec::from_iter((0..self.conditions).map(|_| circuit.variable())));
        let skolem = Skolem::new(&mut circuit, &pattern, &bag, &Cancel::new()).unwrap();
        (circuit, skolem)
    }
}

fn truth(circuit: &Circuit, bits: usize) -> impl Fn(Signal) -> bool + use<> {
    let values = circuit.evaluate(|variable| bits >> (variable.gate().index() - 1) & 1 == 1);
    move |signal| values[signal.gate().index()] != signal.is_negated()
}

#[test]
fn a_lemma_holds_at_its_match_and_only_at_matches_and_is_exact_without_guesses() {
    let (mut exact, mut guessed) = (0, 0);
    for seed in 0..250 {
        let mut rng = Rng::new(seed);
        let formula = Formula::random(&mut rng);
        let (mut circuit, mut skolem) = formula.prepare();
        let expected = Vec::from_iter((0..16).map(|bits| formula.is_satisfiable(bits)));
        let is_exact = guesses(&skolem.steps) == 0;
        *if is_exact { &mut exact } else { &mut guessed } += 1;
        for _ in 0..if is_exact { 3 } else { 30 } {
            let bits = rng.below(16);
            let guessing = [Guessing::Known, Guessing::Needed, Guessing::Observed][rng.below(3)];
            let passes = truth(&circuit, bits);
            let learnt = skolem.learn(&mut circuit, passes, guessing).unwrap();
            assert_eq!(learnt.is_some(), expected[bits], "seed {seed}");
            for (sure, other) in learnt.into_iter().flat_map(|sure| (0..16).map(move |other| (sure, other))) {
                let covered = truth(&circuit, other)(sure);
                assert!(covered == expected[other] || !covered && !is_exact && other != bits, "seed {seed}");
            }
        }
    }
    assert!(exact > 50 && guessed > 5, "{exact} {guessed}");
}

#[test]
fn a_circuit_over_the_conditions_needs_no_guess() {
    let mut formula = Formula { conditions: 30, variables: 30, clauses: Vec::new() };
    let parity = (1..30).map(Lit::positive).fold(Lit::positive(0), |sum, bit| formula.xor(sum, bit));
    formula.clauses.push(vec![parity]);
    assert_eq!(guesses(&formula.prepare().1.steps), 0);
}

#[test]
fn an_adder_that_must_be_run_backwards_needs_no_guess() {
    // The choices must add up with the first conditions to the last ones.
    let (mut formula, mut carry) = (Formula { conditions: 16, variables: 24, clauses: Vec::new() }, None);
    for [given, sum, chosen] in (0..8).map(|bit| [bit, 8 + bit, 16 + bit].map(Lit::positive)) {
        let (half, both) = (formula.xor(given, chosen), formula.and(&[given, chosen], true));
        let digit = carry.map_or(half, |carry| formula.xor(half, carry));
        let passed = carry.map(|carry| formula.and(&[half, carry], true));
        carry = Some(passed.map_or(both, |passed| !formula.and(&[!both, !passed], true)));
        formula.clauses.extend([vec![digit, !sum], vec![!digit, sum]]);
    }
    assert_eq!(guesses(&formula.prepare().1.steps), 0);
}

#[test]
fn simplifying_keeps_the_conditions_that_allow_a_match() {
    for seed in 0..300 {
        let mut formula = Formula::random(&mut Rng::new(seed));
        let expected = Vec::from_iter((0..16).map(|bits| formula.is_satisfiable(bits)));
        let mut cnf = Cnf::with_variables(formula.variables);
        formula.clauses.iter().for_each(|clause| cnf.add(clause.iter().copied()));
        let mut matrix = Matrix::new(&cnf, (0..formula.variables).map(|at| at < formula.conditions).collect());
        let techniques: [fn(&mut Matrix); 3] =
            [Matrix::propagate_units, Matrix::eliminate_blocked_clauses, |it| _ = it.eliminate_variables()];
        for turn in 0..2 {
            techniques[(seed as usize + turn) % 3](&mut matrix);
            formula.clauses.clone_from(&matrix.clauses);
            assert_eq!(Vec::from_iter((0..16).map(|bits| formula.is_satisfiable(bits))), expected, "seed {seed}");
        }
    }
}

#[test]
fn a_guess_learns_to_follow_a_condition() {
    // Unless the last condition holds, each choice must equal a condition. No choice is forced, and all are entangled.
    let mut formula = Formula { conditions: 21, variables: 41, clauses: Vec::new() };
    let (copy, way_out) = (|at: u32| [Lit::positive(at % 20), Lit::positive(21 + at % 20)], Lit::positive(20));
    for ([condition, choice], [_, other]) in (0..20).flat_map(|at| (1..7).map(move |by| (copy(at), copy(at + by)))) {
        for second in [other, !other] {
            formula
                .clauses
                .extend([vec![condition, !choice, second, way_out], vec![!condition, choice, second, way_out]]);
        }
    }
    let ((mut circuit, mut skolem), mut rng) = (formula.prepare(), Rng::new(0));
    assert!(guesses(&skolem.steps) > 5);
    let mut latest = Signal::FALSE;
    for _ in 0..30 {
        let passes = truth(&circuit, rng.below(1 << 20));
        latest = skolem.learn(&mut circuit, passes, Guessing::Observed).unwrap().unwrap();
    }
    assert!((0..50).all(|_| truth(&circuit, rng.below(1 << 20))(latest)));
}
