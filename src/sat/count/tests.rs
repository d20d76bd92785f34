//! The counter and its preprocessing against brute force, listing and closed forms.

use super::*;
use crate::sat::list::tests::{Revealed, brute_force, random_cnf, random_shown};
use crate::sat::{Cnf, Lit};
use crate::support::rng::Rng;

fn by_caching(problem: &Projected, cache_bytes: usize) -> BigUint {
    let depths = decomposition::depths(&problem.cnf, &Cancel::new()).unwrap();
    let mut cnf = Cnf::with_variables(problem.cnf.variable_count());
    for mut clause in problem.cnf.clauses().map(<[Lit]>::to_vec) {
        if crate::sat::cdcl::normalise(&mut clause) {
            cnf.add(clause);
        }
    }
    let problem = Projected { cnf, shown: problem.shown.clone() };
    let mut counter = Counter::new(&problem, depths, cache_bytes, &Cancel::new()).unwrap();
    std::iter::repeat_with(|| counter.advance(TURN)).flatten().next().unwrap()
}

fn counted(mut source: Revealed, shown: Option<&FixedBitSet>, threads: usize, use_components: bool) -> BigUint {
    let how = Counting { limit: None, threads, use_dpll: true, use_components, cancel: &Cancel::new() };
    count(&mut source, shown.cloned(), &how).unwrap()
}

/// With and without preprocessing, with a cache that keeps overflowing, and in the race.
fn check(cnf: &Cnf, shown: Option<&FixedBitSet>, expected: &BigUint, seed: u64) {
    let flags = (0..cnf.variable_count()).map(|at| shown.is_none_or(|shown| shown.contains(at))).collect();
    let problem = Projected { cnf: cnf.clone(), shown: flags };
    assert_eq!(&by_caching(&problem, CACHE_BYTES), expected, "seed {seed}");
    assert_eq!(&by_caching(&problem, 1000), expected, "seed {seed}");
    assert_eq!(
        &by_caching(&eliminate::simplify(&problem, &Cancel::new()).unwrap(), CACHE_BYTES),
        expected,
        "seed {seed}"
    );
    assert_eq!(&counted(Revealed::new(cnf, 0), shown, 1 + seed as usize % 2, true), expected, "seed {seed}");
}

#[test]
fn small_formulas_are_counted_as_by_brute_force() {
    for seed in 0..500 {
        let rng = &mut Rng::new(seed);
        let variables = 1 + rng.below(11);
        let (clauses, reach) = (rng.below(3 * variables), 1 + rng.below(variables));
        let (cnf, shown) = (random_cnf(rng, variables, clauses, reach), random_shown(rng, variables));
        let expected = brute_force(&cnf, shown.as_ref()).len().into();
        check(&cnf, shown.as_ref(), &expected, seed);
        let shown = shown.unwrap_or_else(|| (0..variables).collect());
        assert_eq!(counted(Revealed::new(&cnf, clauses / 2), Some(&shown), 2, true), expected, "seed {seed}");
    }
}

#[test]
fn mid_sized_formulas_are_counted_as_by_listing() {
    let mut satisfiable = 0;
    for seed in 0..60 {
        let rng = &mut Rng::new(seed);
        let (variables, reach) = (20 + rng.below(14), 8 + rng.below(30));
        let (cnf, shown) = (random_cnf(rng, variables, 3 * variables - 10, reach), random_shown(rng, variables));
        let expected = counted(Revealed::new(&cnf, 0), shown.as_ref(), 1, false);
        check(&cnf, shown.as_ref(), &expected, seed);
        satisfiable += usize::from(expected != BigUint::ZERO);
    }
    assert!(satisfiable > 15, "{satisfiable}");
}

/// Blocks that hang on a few shared variables, and often have no model: learned clauses then cross components.
#[test]
fn components_without_models_spoil_no_cached_count() {
    const HUBS: usize = 5;
    const BLOCK: usize = 6;
    for seed in 0..150 {
        let rng = &mut Rng::new(seed);
        let (mut cnf, mut ways) = (Cnf::with_variables(HUBS + 4 * BLOCK), [1_u64; 1 << HUBS]);
        for offset in (0..4).map(|block| block * BLOCK) {
            let mut block = Cnf::with_variables(HUBS + BLOCK);
            for _ in 0..34 {
                let own = [(); 3].map(|()| HUBS + rng.below(BLOCK));
                let places = own.into_iter().chain([rng.below(HUBS)]).collect::<Vec<_>>();
                block.add(places.into_iter().map(|at| Lit::new(at as u32, rng.chance(0.5))));
            }
            let moved =
                |lit: &Lit| if lit.vidx() < HUBS { *lit } else { Lit::new((lit.vidx() + offset) as u32, lit.is_neg()) };
            block.clauses().for_each(|clause| cnf.add(clause.iter().map(moved)));
            let mut extensions = [0; 1 << HUBS];
            for model in brute_force(&block, None) {
                extensions[(0..HUBS).map(|at| usize::from(model[at]) << at).sum::<usize>()] += 1;
            }
            ways.iter_mut().zip(extensions).for_each(|(ways, extensions)| *ways *= extensions);
        }
        check(&cnf, None, &ways.iter().sum::<u64>().into(), seed);
    }
}

/// Gates that read one another, also in cycles, and a few clauses over them.
#[test]
fn circuits_are_counted_as_by_brute_force() {
    for seed in 0..300 {
        let (rng, mut cnf) = (&mut Rng::new(seed), Cnf::with_variables(10));
        for output in (0..10).map(Lit::positive) {
            let (is_gate, is_constrained) = (rng.chance(0.6), rng.chance(0.15));
            let mut lits = || [(); 3].map(|()| Lit::new(rng.below(10) as u32, rng.chance(0.5)));
            if is_gate {
                let inputs = &lits()[output.vidx() % 2..];
                inputs.iter().for_each(|&input| cnf.add([!output, !input]));
                cnf.add(inputs.iter().copied().chain([output]));
            }
            if is_constrained {
                cnf.add(lits());
            }
        }
        let shown = random_shown(rng, 10);
        check(&cnf, shown.as_ref(), &brute_force(&cnf, shown.as_ref()).len().into(), seed);
    }
}

#[test]
fn a_long_path_has_a_fibonacci_number_of_independent_sets() {
    let (length, mut cnf) = (12_000, Cnf::with_variables(12_000));
    (1..length).for_each(|at| cnf.add([Lit::negative(at - 1), Lit::negative(at)]));
    let (_, expected) = (0..length).fold((BigUint::from(1_u8), BigUint::from(1_u8)), |(a, b), _| (b.clone(), a + b));
    assert_eq!(by_caching(&Projected { cnf, shown: vec![true; length as usize] }, CACHE_BYTES), expected);
}
