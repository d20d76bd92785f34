//! Format 2: a true symmetry is found and accepted, and a false one proves nothing.

use super::*;
use crate::check::certificate::make::make_with_patience;
use crate::check::pigeonhole;
use crate::sat;
use crate::testing::{COLOURING_STYLES, colouring, planted_clique, quick_styles};

fn with_formula<T>(case: &Case, look: impl FnOnce(Formula<'_>) -> T) -> T {
    let instance = case.instance();
    let evaluator = Evaluator::new(&instance, &Cancel::new());
    let canon = Canon::new(&evaluator).unwrap();
    look(formula(&canon, Refuted::MeetsAllTargets, 2000).unwrap())
}

fn is_satisfiable(formula: &mut Formula<'_>) -> bool {
    let mut solver = Solver::new(&Backend::Varisat, 0, &Cancel::new()).unwrap();
    matches!(formula.solve(&mut solver, &Request::default()).unwrap(), Answer::Model(_))
}

/// A column for each name that starts with `C`.
fn colour_columns(case: &Case, formula: &Formula<'_>) -> Vec<Vec<Lit>> {
    let names = case.schema.names().filter(|&name| case.schema[name].name.to_string().len() == 2);
    let column = |name| {
        let mut definitions = Vec::from_iter(formula.needed.iter().filter(|it| it.pair.name == name));
        definitions.sort_by_key(|definition| definition.pair.node);
        definitions.into_iter().map(|definition| definition.atom).collect()
    };
    names.filter(|&name| case.schema[name].name.to_string().starts_with('C')).map(column).collect()
}

#[test]
fn a_large_clique_gets_a_short_proof_in_every_style_and_a_small_one_needs_no_symmetry() {
    for (style, (colours, expected)) in quick_styles().flat_map(|it| [(it, (3, 1)), (it, (14, 2))]) {
        let case = colouring(style, colours, &planted_clique(20, colours + 1, 0.2, &mut Rng::new(1)), "");
        let (folder, _) = certify(&case.instance(), Semantics::Brave, &settings(1));
        assert_eq!((version(folder.path()), rejection(&case.instance(), folder.path())), (expected, None), "{case}");
        assert_eq!(folder.path().join(SYMMETRIES).exists(), expected == 2);
        assert!(expected == 1 || fs::metadata(folder.path().join(PROOF)).unwrap().len() < 50_000, "{case}");
    }
}

#[test]
fn a_solver_finishes_the_proof_where_no_clique_does() {
    let wheel = Vec::from_iter((0..5).flat_map(|at| [(at, (at + 1) % 5), (at, 5)]));
    let parity = "shape A = A  shape Even = { (:spy . A ; :spy . not A)* }  target Even on test(:top)";
    for (style, seed) in (0..COLOURING_STYLES).flat_map(|style| [(style, 1), (style, 3)]) {
        let case = colouring(style, 3, &wheel, parity);
        let (instance, folder) = (case.instance(), tempfile::tempdir().unwrap());
        let settings = Settings { match_budget: 1, ..settings(seed) };
        let mut outcome = solve::validate(&instance, Semantics::Brave, &settings, &mut Stats::default()).unwrap();
        make_with_patience(&instance, Semantics::Brave, &mut outcome, &settings, folder.path(), 0).unwrap();
        assert_eq!((version(folder.path()), rejection(&instance, folder.path())), (2, None), "{case}");
    }
}

/// Some of these spoil the symmetry of the colours, and some only seem to.
const SPOILERS: [&str; 6] = [
    "",
    "target C2 on test(:v1)",
    "shape T = not C1  target T on test(:v0)",
    "shape T = C2 or C3  target T on exists :e . true",
    "shape T = atleast 2 :spy . C3 or atleast 2 :spy . C2 or atleast 2 :spy . C1  target T on test(:top)",
    "shape T = not T and C1 and not C2",
];

#[test]
fn symmetries_that_are_accepted_keep_a_model_and_pigeons_have_none() {
    let (mut accepted, mut rejected, mut refuted, cancel) = (0, 0, 0, Cancel::new());
    for seed in 0..300 {
        let mut rng = Rng::new(seed);
        let edges = planted_clique(5, 2, 0.6, &mut rng);
        let case = colouring(rng.below(COLOURING_STYLES), 3, &edges, SPOILERS[rng.below(SPOILERS.len())]);
        let satisfiable = with_formula(&case, |mut formula| is_satisfiable(&mut formula));
        with_formula(&case, |mut formula| {
            let matrices = pigeonhole::matrices(&formula, &Strata::new(&case.schema), &[], &cancel).unwrap();
            let has_pigeons = matrices.iter().any(|matrix| matrix.pigeons().is_some());
            formula.break_symmetries(&Vec::from_iter(matrices.iter().map(|it| it.symmetry())), &cancel).unwrap();
            assert!(is_satisfiable(&mut formula) == satisfiable && !(has_pigeons && satisfiable), "{case}");
            refuted += usize::from(has_pigeons);
        });
        with_formula(&case, |mut formula| {
            let mut columns = colour_columns(&case, &formula);
            let rows = columns[1].len();
            if rng.chance(0.3) {
                columns[1].swap(rng.below(rows), rng.below(rows));
            }
            let leader = |column: &Vec<Lit>| column[rng.below(column.len())].var().lit(rng.chance(0.3));
            let leaders = columns.iter().map(leader).collect();
            match formula.break_symmetries(&[Symmetry { columns, leaders }], &cancel) {
                Ok(()) => accepted += usize::from(satisfiable),
                Err(_) => return rejected += 1,
            }
            assert_eq!(is_satisfiable(&mut formula), satisfiable, "{case}");
        });
    }
    assert!(accepted > 20 && rejected > 50 && refuted > 10, "{accepted} {rejected} {refuted}");
}

/// The graph conforms, and all in the certificate is in order but for the symmetry.
#[test]
fn a_false_symmetry_is_rejected_although_the_proof_from_it_is_valid() {
    for spoiler in ["target C1 on test(:v1)", "shape T = not C1  target T on test(:v0)"] {
        let case = colouring(0, 3, &[(0, 1), (0, 2), (1, 2)], spoiler);
        let (instance, folder) = (case.instance(), certify(&case.instance(), Semantics::Brave, &settings(1)).0);
        let (folder, mut manifest) = (folder.path(), read_json::<Manifest>(folder.path(), MANIFEST).unwrap());
        assert_eq!(manifest.verdict, "conforms");
        with_formula(&case, |mut formula| {
            let columns = colour_columns(&case, &formula);
            columns[1..].iter().for_each(|later| formula.add([columns[0][0], !later[0]]));
            let symmetry = Symmetry { leaders: vec![columns[0][0]], columns };
            write_json(&folder.join(SYMMETRIES), &SymmetryFile::new(&[symmetry])).unwrap();
            formula.cnf.write_dimacs(&[], &mut fs::File::create(folder.join(FORMULA)).unwrap()).unwrap();
            let mut proof = Vec::new();
            assert!(sat::refute(&formula.cnf, &Backend::Auto, 0, &Cancel::new(), &mut proof).unwrap());
            check::lrat::check(&formula.cnf, &proof[..], &Cancel::new()).unwrap();
            fs::write(folder.join(PROOF), proof).unwrap();
        });
        (manifest.verdict, manifest.formula) = ("violates".into(), Some(Recipe { match_steps: 2000, lemmas: 0 }));
        for (version, reason) in [(2, "symmetry 1 is false"), (1, "not the formula of these inputs")] {
            manifest.version = version;
            write_json(&folder.join(MANIFEST), &manifest).unwrap();
            seal(folder, &Claim { semantics: Semantics::Brave, verdict: Verdict::Violates }.files(version)).unwrap();
            assert!(rejection(&instance, folder).unwrap().contains(reason));
        }
    }
}

#[test]
fn every_mutation_of_a_symmetry_is_rejected_for_what_is_wrong() {
    let case = colouring(0, 9, &planted_clique(11, 10, 0.4, &mut Rng::new(0)), "");
    let made = certify(&case.instance(), Semantics::Brave, &settings(1));
    let reason = |edit: &dyn Fn(&mut Vec<ListedSymmetry>)| {
        mutated(&case, &made, SYMMETRIES, |text| {
            let mut file: SymmetryFile = serde_json::from_str(&text).unwrap();
            edit(&mut file.symmetries);
            serde_json::to_string(&file).unwrap()
        })
    };
    let expect = |expected: &str, edit: &dyn Fn(&mut Vec<ListedSymmetry>)| {
        let found = reason(edit);
        assert!(found.contains(expected), "{found} lacks {expected}");
    };
    expect("accepted", &|_| {});
    for column in 0..9 {
        expect("is false", &|all| all[0].columns[column].swap(column, column + 1));
        expect("one length", &|all| all[0].columns[column].truncate(10));
        expect("is false", &|all| all[0].columns.iter_mut().for_each(|it| _ = it.remove(column)));
    }
    expect("again", &|all| all[0].columns[1] = all[0].columns[0].clone());
    expect("again", &|all| all.push(ListedSymmetry { columns: all[0].columns.clone(), leaders: Vec::new() }));
    expect("not the variable of a pair", &|all| all[0].columns[0][0] = 1);
    expect("not the variable of a pair", &|all| all[0].columns[0][0] *= -1);
    expect("not the variable of a pair", &|all| all[0].columns[0][0] = 1_000_000);
    expect("not a literal", &|all| all[0].columns[0][0] = 0);
    expect("not a literal", &|all| all[0].leaders[0] = i32::MIN);
    expect("outside its column", &|all| all[0].leaders.swap(0, 1));
    expect("one leader for each", &|all| all[0].leaders.push(2));
    expect(FORMULA, &|all| all[0].leaders[0] *= -1);
    expect(FORMULA, &|all| all.clear());
}
