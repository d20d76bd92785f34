//! One set of tests for every back end.

use super::*;
use crate::support::control::Cancel;
use crate::support::error::ErrorKind;
use crate::support::rng::Rng;
use std::io::Write;

fn command(words: &[&str]) -> Backend {
    Backend::Command(words.iter().map(|word| word.to_string()).collect())
}

fn backends() -> Vec<Backend> {
    let mut backends = vec![Backend::Auto, Backend::Varisat];
    if cfg!(feature = "cadical") {
        backends.push(Backend::Cadical);
    }
    if std::process::Command::new("cadical").arg("--version").output().is_ok() {
        backends.push(command(&["cadical", "-q"]));
    } else {
        writeln!(std::io::stderr(), "skipped: the external back end, since `cadical` is not installed").unwrap();
    }
    backends
}

fn random_lits(rng: &mut Rng, variables: usize, count: usize) -> Vec<Lit> {
    (0..count).map(|_| Lit::new(rng.below(variables) as u32, rng.chance(0.5))).collect()
}

fn has_model(cnf: &Cnf, assumptions: &[Lit], any_of: Option<&[Lit]>) -> bool {
    let request = Request { assumptions, any_of, ..Request::default() };
    let model = |bits: u32| (0..cnf.variable_count()).map(|at| bits >> at & 1 == 1).collect::<Vec<_>>();
    (0..1 << cnf.variable_count()).any(|bits| solver::check_model(cnf, &request, &model(bits)).is_ok())
}

pub(super) fn pigeonhole(holes: u32) -> Cnf {
    let mut cnf = Cnf::with_variables(((holes + 1) * holes) as usize);
    for pigeon in 0..=holes {
        cnf.add((0..holes).map(|hole| Lit::positive(pigeon * holes + hole)));
        for (other, hole) in (0..pigeon).flat_map(|other| (0..holes).map(move |hole| (other, hole))) {
            cnf.add([pigeon, other].map(|bird| Lit::negative(bird * holes + hole)));
        }
    }
    cnf
}

#[test]
fn a_growing_formula_is_answered_as_by_brute_force() {
    for backend in backends() {
        for seed in 0..if matches!(backend, Backend::Command(_)) { 4 } else { 60 } {
            let (mut rng, mut cnf) = (Rng::new(seed), Cnf::default());
            let mut solver = Solver::new(&backend, seed, &Cancel::new()).unwrap();
            assert_eq!(solver.solve(&cnf, &Request::default()).unwrap(), Answer::Model(Vec::new()));
            for round in 0..14 {
                if round < 7 {
                    cnf.new_variable();
                }
                let variables = cnf.variable_count();
                let [clause, assumptions, extra] =
                    [2 + round % 2, round % 4, round % 3].map(|count| random_lits(&mut rng, variables, count));
                cnf.add(clause);
                let any_of = Some(&extra[..]).filter(|_| round % 2 == 1);
                let request = Request { assumptions: &assumptions, any_of, preferred: &extra, budget: None };
                match solver.solve(&cnf, &request).unwrap() {
                    Answer::Core(core) => {
                        assert!(core.iter().all(|lit| assumptions.contains(lit)), "{backend:?}");
                        assert!(!has_model(&cnf, &core, any_of), "{backend:?} {cnf:?} {request:?} {core:?}");
                    }
                    answer => assert_eq!(answer.into_model().map(|model| model.len()), Some(variables)),
                }
            }
        }
    }
}

#[test]
fn a_temporary_clause_is_gone_after_any_number_of_calls() {
    for backend in backends().into_iter().filter(|backend| !matches!(backend, Backend::Command(_))) {
        let (cnf, mut solver) = (Cnf::with_variables(1), Solver::new(&backend, 0, &Cancel::new()).unwrap());
        for round in 0..4500 {
            let request = Request { any_of: Some(&[Lit::new(0, round % 2 == 0)]), ..Request::default() };
            assert_eq!(solver.solve(&cnf, &request).unwrap(), Answer::Model(vec![round % 2 == 1]));
        }
    }
}

#[test]
fn cancelling_stops_a_hopeless_search() {
    for backend in backends() {
        let cancel = Cancel::new();
        let mut solver = Solver::new(&backend, 0, &cancel).unwrap();
        std::thread::spawn(move || {
            std::thread::sleep(std::time::Duration::from_millis(100));
            cancel.cancel();
        });
        assert_eq!(solver.solve(&pigeonhole(20), &Request::default()).unwrap_err().kind(), ErrorKind::Cancelled);
    }
}

#[cfg(unix)]
#[test]
fn an_outside_solver_is_not_taken_at_its_word() {
    let cnf = pigeonhole(2);
    for (script, cause) in [
        ("echo s SATISFIABLE; echo v 1 2 3 4 5 6 0", "does not satisfy"),
        ("echo s SATISFIABLE; echo v one", "printed `one`"),
        ("echo s SATISFIABLE; echo s UNSATISFIABLE", "no single"),
        ("echo out of memory >&2; exit 1", "out of memory"),
        ("echo s UNKNOWN", "UNKNOWN"),
    ] {
        let mut solver = Solver::new(&command(&["sh", "-c", script]), 0, &Cancel::new()).unwrap();
        let error = solver.solve(&cnf, &Request::default()).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
