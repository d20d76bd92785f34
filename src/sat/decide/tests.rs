//! Each technique against trying every valuation.

use super::eviction::Eviction;
use super::probsat::ProbSat;
use super::tabu::Tabu;
use super::tree::Tree;
use super::*;
use crate::sat::{Backend, Cnf, Lit, Request, Solver};
use crate::support::control::Cancel;
use crate::support::rng::Rng;

fn model_count(cnf: &Cnf) -> usize {
    let variables = cnf.variable_count();
    (0..1_u32 << variables)
        .filter(|bits| cnf.is_satisfied_by(&(0..variables).map(|at| bits >> at & 1 == 1).collect::<Vec<_>>()))
        .count()
}

/// Clauses and thresholds, in which a variable may occur twice.
fn random_formula(rng: &mut Rng) -> Cnf {
    let variables = 3 + rng.below(7);
    let mut cnf = Cnf::with_variables(variables);
    for _ in 0..rng.below(3 * variables) {
        let (guards, length) = (rng.below(3), 1 + rng.below(5));
        let need = 1 + rng.below(length);
        let mut lits =
            |count| (0..count).map(|_| Lit::new(rng.below(variables) as u32, rng.chance(0.5))).collect::<Vec<_>>();
        if need == 1 { cnf.add(lits(length)) } else { cnf.add_threshold(&lits(guards), &lits(length), need) }
    }
    cnf
}

/// A colouring problem with its matrix. With `signs`, some rows mean a colour by being false.
fn random_colouring(rng: &mut Rng, nodes: usize, signs: bool) -> (Cnf, Matrix) {
    let colours = 2 + rng.below(3);
    let mut cnf = Cnf::default();
    let mut row = |negated| (0..colours).map(|_| cnf.new_variable().lit(negated)).collect::<Vec<_>>();
    let rows: Matrix = (0..nodes).map(|_| row(signs && rng.chance(0.5))).collect();
    rows.iter().filter(|_| !signs || rng.chance(0.9)).for_each(|row| cnf.add(row.iter().copied()));
    for _ in 0..rng.below(nodes * colours * 3 / 2) {
        let (one, other) = (rng.below(nodes), rng.below(nodes));
        (0..colours)
            .filter(|_| one != other || nodes.is_multiple_of(5))
            .for_each(|colour| cnf.add([!rows[one][colour], !rows[other][colour]]));
    }
    (cnf, rows.iter().map(|row| row.iter().map(|lit| lit.var().pos_lit()).collect()).collect())
}

pub(super) fn is_satisfiable(cnf: &Cnf) -> bool {
    Solver::new(&Backend::Varisat, 0, &Cancel::new())
        .unwrap()
        .solve(cnf, &Request::default())
        .unwrap()
        .into_model()
        .is_some()
}

fn finds_model(tree: Tree, problem: &Problem) -> bool {
    let found = tree.advance(u64::MAX, &Cancel::new()).unwrap();
    found.inspect(|model| assert!(problem.to_cnf().is_satisfied_by(model), "{problem:?}")).is_some()
}

/// Each bit of the seed switches something off.
pub(super) fn strategy(seed: u64, cancel: &Cancel) -> Strategy<'_> {
    let on = |bit: u64| seed >> bit & 1 == 0;
    let named = if on(7) || !cfg!(feature = "cadical") { &Backend::Varisat } else { &Backend::Kissat };
    Strategy {
        backend: if on(0) { &Backend::Auto } else { named },
        seed,
        cancel,
        threads: if on(1) { 1 } else { 2 },
        symmetry: on(2),
        stripping: on(3),
        components: on(4),
        local_search: on(5),
        look_ahead: on(6),
    }
}

fn decided(cnf: &Cnf, matrices: &[Matrix], seed: u64) -> bool {
    let model = decide(Problem::from_cnf(cnf), &|| matrices.to_vec(), &strategy(seed, &Cancel::new())).unwrap();
    model.inspect(|model| assert!(cnf.is_satisfied_by(model), "{cnf:?}")).is_some()
}

#[test]
fn every_search_agrees_with_brute_force() {
    for seed in 0..600 {
        let cnf = random_formula(&mut Rng::new(seed));
        let models = model_count(&cnf);
        let expected = models > 0;
        assert_eq!(decided(&cnf, &[], seed), expected, "{cnf:?}");
        let problem = Problem::from_cnf(&cnf);
        assert_eq!(finds_model(Tree::on_clauses(&problem), &problem), expected, "{cnf:?}");
        assert_eq!(finds_model(Tree::by_dpll(&problem).unwrap(), &problem), expected, "{cnf:?}");
        if let Some(model) = ProbSat::new(cnf.clone(), seed).advance(3000) {
            assert!(cnf.is_satisfied_by(&model), "{cnf:?}");
        }
    }
}

#[test]
fn stripping_and_symmetry_breaking_keep_colourability() {
    let (mut colourable, mut found) = (0, [0, 0]);
    for seed in 0..400 {
        let mut rng = Rng::new(seed);
        let nodes = 3 + rng.below(30);
        let (cnf, matrix) = random_colouring(&mut rng, nodes, seed % 3 == 0);
        let (expected, problem, matrices) = (is_satisfiable(&cnf), Problem::from_cnf(&cnf), [matrix]);
        assert_eq!(decided(&cnf, &matrices, seed), expected, "{cnf:?}");
        let broken = symmetry::break_symmetries(&problem, &matrices, &Cancel::new());
        assert_eq!(is_satisfiable(&broken.to_cnf()), expected, "{cnf:?}");
        assert_eq!(finds_model(Tree::on_clauses(&broken), &broken), expected, "{cnf:?}");
        if let Some(conflicts) = Choices::new(&problem).conflicts() {
            colourable += usize::from(expected);
            let models = [Tabu::new(&conflicts, seed).advance(20_000), Eviction::new(&conflicts, seed).advance(20_000)];
            for (model, found) in models.into_iter().zip(&mut found) {
                *found += usize::from(model.is_some());
                assert!(model.is_none_or(|model| cnf.is_satisfied_by(&model)), "{cnf:?}");
            }
        }
    }
    assert!(colourable > 50 && found.iter().all(|found| found * 10 > colourable * 9), "{found:?} of {colourable}");
}

#[test]
fn look_ahead_on_choices_agrees_with_clause_learning() {
    let mut searched = [0, 0];
    for seed in 0..600 {
        let (mut rng, mut cnf) = (Rng::new(seed), Cnf::default());
        let (mut options, widest) = (Vec::new(), 2 + rng.below(5));
        for _ in 0..2 + rng.below(30) {
            let width = if rng.chance(0.05) { 1 } else { 2 + rng.below(widest - 1) };
            let choice: Vec<Lit> = (0..width).map(|_| cnf.new_variable().lit(rng.chance(0.3))).collect();
            cnf.add(choice.iter().copied());
            options.extend(choice);
        }
        for _ in 0..rng.below(options.len() * widest) {
            let [one, other, third] = [(); 3].map(|()| !options[rng.below(options.len())]);
            if one != other && one != third {
                if rng.chance(0.8) { cnf.add([one, other]) } else { cnf.add_threshold(&[one], &[other, third], 2) }
            }
        }
        let (problem, expected) = (Problem::from_cnf(&cnf), is_satisfiable(&cnf));
        assert_eq!(decided(&cnf, &[], seed), expected, "{cnf:?}");
        if let Some(conflicts) = Choices::new(&problem).conflicts() {
            let model = Eviction::new(&conflicts, seed).advance(5000);
            assert!(model.is_none_or(|model| cnf.is_satisfied_by(&model)), "{cnf:?}");
            assert_eq!(
                finds_model(Tree::on_choices(&Arc::new(conflicts), None).unwrap(), &problem),
                expected,
                "{cnf:?}"
            );
            searched[usize::from(expected)] += 1;
        }
    }
    assert!(searched.iter().all(|&count| count > 100), "{searched:?}");
}

#[test]
fn the_portfolio_decides_what_a_first_attempt_does_not() {
    for seed in (0..32).map(|bits| (bits & 3) << 1 | (bits >> 2) << 4) {
        let mut rng = Rng::new(seed);
        let mut cnf = Cnf::with_variables(80);
        for _ in 0..345 {
            cnf.add([(); 3].map(|()| Lit::new(rng.below(80) as u32, rng.chance(0.5))));
        }
        assert_eq!(decided(&cnf, &[], seed), is_satisfiable(&cnf), "seed {seed}");
    }
}

#[cfg(feature = "cadical")]
#[test]
fn cancelling_stops_kissat_and_the_portfolio() {
    // Kissat alone, then the portfolio on one thread and on two. None may see the clique.
    for seed in [0b1000_0101, 0b100, 0b110] {
        let (cancel, problem) = (Cancel::new(), Problem::from_cnf(&crate::sat::tests::pigeonhole(20)));
        let timer = cancel.clone();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(200));
            timer.cancel();
        });
        let error = decide(problem, &Vec::new, &strategy(seed, &cancel)).unwrap_err();
        assert_eq!(error.kind(), crate::support::error::ErrorKind::Cancelled);
    }
}

#[test]
fn dpll_takes_its_turns_to_the_right_answer() {
    for seed in 0..300 {
        let cnf = random_formula(&mut Rng::new(seed));
        let task = Task { problem: Arc::new(Problem::from_cnf(&cnf)), unbroken: None, conflicts: None, clique: None };
        let cancel = Cancel::new();
        let model = task.dpll().unwrap().advance(u64::MAX, &cancel).unwrap();
        assert_eq!(model.is_some(), model_count(&cnf) > 0, "{cnf:?}");
        assert!(model.is_none_or(|model| cnf.is_satisfied_by(&model)), "{cnf:?}");
    }
}

#[test]
fn a_large_problem_is_decided_without_being_simplified() {
    let length = LARGE as u32 / 2 + 1;
    for (seed, last) in [(0, true), (2, true), (0, false), (2, false)] {
        let mut cnf = Cnf::with_variables(length as usize + 1);
        (0..length).for_each(|at| cnf.add([Lit::negative(at), Lit::positive(at + 1)]));
        [Lit::positive(0), Lit::new(length, !last)].into_iter().for_each(|unit| cnf.add([unit]));
        assert_eq!(decided(&cnf, &[], seed), last);
    }
}
