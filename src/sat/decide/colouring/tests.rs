//! Each step against trying every colouring.

use super::*;
use crate::sat::clique::tests::random_graph;
use crate::sat::decide::choices::Choices;
use crate::sat::decide::tests::{is_satisfiable, strategy};
use crate::sat::{Lit, Problem, largest_clique};
use crate::support::rng::Rng;

type Graph = Vec<Vec<u32>>;

/// By backtracking, vertex after vertex.
fn is_colourable(graph: &[Vec<u32>], colours: usize, given: &mut Vec<usize>) -> bool {
    let Some(row) = graph.get(given.len()) else { return true };
    let unused = given.iter().max().map_or(0, |&highest| highest + 1);
    (0..colours.min(unused + 1)).any(|colour| {
        if row.iter().any(|&other| given.get(other as usize) == Some(&colour)) {
            return false;
        }
        given.push(colour);
        let found = is_colourable(graph, colours, given);
        given.pop();
        found
    })
}

fn chromatic_number(graph: &[Vec<u32>]) -> usize {
    (1..).find(|&colours| is_colourable(graph, colours, &mut Vec::new())).unwrap()
}

fn is_proper(graph: &[Vec<u32>], colours: usize, given: &[u32]) -> bool {
    let fits = |(row, &colour): (&Vec<u32>, &u32)| {
        (colour as usize) < colours && row.iter().all(|&other| given[other as usize] != colour)
    };
    given.len() == graph.len() && graph.iter().zip(given).all(fits)
}

fn edges(graph: &[Vec<u32>]) -> Vec<(usize, usize)> {
    let ends = graph.iter().enumerate().flat_map(|(one, row)| row.iter().map(move |&other| (one, other as usize)));
    ends.filter(|(one, other)| one < other).collect()
}

/// Mycielski's construction, in which each edge is left out with some chance.
fn mycielskian(rng: &mut Rng, graph: &[Vec<u32>], loss: f64) -> Graph {
    let size = graph.len();
    let copies = edges(graph).into_iter().flat_map(|(a, b)| [(a, b), (a + size, b), (a, b + size)]);
    let mut grown = vec![Vec::new(); 2 * size + 1];
    for (one, other) in copies.chain((size..2 * size).map(|shadow| (shadow, 2 * size))).filter(|_| !rng.chance(loss)) {
        grown[one].push(other as u32);
        grown[other].push(one as u32);
    }
    grown.iter_mut().for_each(|row| row.sort_unstable());
    grown
}

fn small_graph(rng: &mut Rng) -> Graph {
    let (density, large, small) = (0.15 + 0.7 * rng.fraction(), 2 + rng.below(13), 2 + rng.below(6));
    if rng.chance(0.5) {
        return random_graph(rng, large, density);
    }
    let base = random_graph(rng, small, density);
    mycielskian(rng, &base, 0.02)
}

/// With the options of each vertex in any order and of any sign, and the conflicts in either form and direction.
fn disguised(rng: &mut Rng, graph: &[Vec<u32>], colours: usize, loss: f64) -> Problem {
    let mut problem = Problem::new(graph.len() * colours);
    let lits: Vec<Lit> = (0..problem.variables as u32).map(|variable| Lit::new(variable, rng.chance(0.3))).collect();
    for options in lits.chunks(colours) {
        problem.add_clause(options.iter().copied().cycle().skip(rng.below(colours)).take(colours));
        if rng.chance(0.3) {
            problem.add_clause([!options[0], !options[1]]);
        }
    }
    for colour in 0..colours {
        let mut excluded = vec![Vec::new(); graph.len()];
        for (one, other) in edges(graph) {
            let (one, other) = if rng.chance(0.5) { (one, other) } else { (other, one) };
            let theirs = if rng.chance(loss) { rng.below(colours) } else { colour };
            excluded[one].extend((!rng.chance(loss)).then_some(!lits[other * colours + theirs]));
        }
        for (vertex, rivals) in excluded.into_iter().enumerate().filter(|(_, rivals)| !rivals.is_empty()) {
            problem.add([!lits[vertex * colours + colour]], rivals.iter().copied(), rivals.len() as u32);
        }
    }
    problem
}

#[test]
fn a_colouring_is_recognised_in_any_disguise_and_decided_rightly() {
    for seed in 0..500 {
        let mut rng = Rng::new(seed);
        let graph = small_graph(&mut rng);
        let needed = chromatic_number(&graph);
        let colours = (needed - rng.below(2)).max(2);
        let problem = disguised(&mut rng, &graph, colours, 0.0);
        let colouring = recognise(&Choices::new(&problem)).unwrap();
        assert_eq!((&colouring.neighbours, colouring.colours), (&graph, colours));
        let model = solve(&colouring, &strategy(rng.next(), &Cancel::new())).unwrap();
        assert_eq!(model.is_some(), needed <= colours, "{graph:?} {colours}");
        assert!(model.is_none_or(|model| problem.is_satisfied_by(&model)), "{graph:?} {colours}");
    }
}

#[test]
fn what_is_nearly_a_colouring_is_not_taken_for_one() {
    let mut recognised = [0, 0];
    for seed in 0..600 {
        let mut rng = Rng::new(seed);
        let graph = small_graph(&mut rng);
        let problem = disguised(&mut rng, &graph, (chromatic_number(&graph) - 1).max(2), 0.02);
        let colouring = recognise(&Choices::new(&problem));
        recognised[usize::from(colouring.is_some())] += 1;
        if let Some(Colouring { neighbours, colours, .. }) = colouring {
            assert_eq!(chromatic_number(&neighbours) <= colours, is_satisfiable(&problem.to_cnf()), "{problem:?}");
        }
    }
    assert!(recognised.iter().all(|&count| count > 100), "{recognised:?}");
}

#[test]
fn removed_vertices_can_be_coloured_last() {
    let mut dominated = 0;
    for seed in 0..600 {
        let graph = small_graph(&mut Rng::new(seed));
        let colours = chromatic_number(&graph);
        let removed = reduce::removable(&graph, colours);
        let mut given = vec![None; graph.len()];
        for (vertices, core) in reduce::components(&graph, &removed) {
            let found = colour(&core, colours, &strategy(0, &Cancel::new())).unwrap().unwrap();
            vertices.into_iter().zip(found).for_each(|(vertex, colour)| given[vertex as usize] = Some(colour));
        }
        reduce::complete(&graph, &removed, &mut given);
        assert!(is_proper(&graph, colours, &Vec::from_iter(given.into_iter().flatten())), "{graph:?}");
        let fewer = reduce::removable(&graph, colours - 1);
        assert!(
            reduce::components(&graph, &fewer).iter().any(|(_, core)| chromatic_number(core) == colours)
                || colours == 1
        );
        let is_crowded = |(at, &vertex): (usize, &u32)| {
            graph[vertex as usize].iter().filter(|other| !fewer[..at].contains(other)).count() >= colours - 1
        };
        dominated += usize::from(fewer.iter().enumerate().any(is_crowded));
    }
    assert!(dominated > 50, "{dominated}");
}

#[test]
fn the_mycielski_bound_is_never_too_high() {
    let mut beyond_cliques = 0;
    for seed in 0..400 {
        let graph = small_graph(&mut Rng::new(seed));
        let needed = chromatic_number(&graph);
        let (cancel, clique) = (Cancel::new(), largest_clique(&graph, needed, &Cancel::new()));
        assert!(!mycielski::needs_more_than(&graph, needed, &cancel), "{graph:?}");
        beyond_cliques += usize::from(clique.len() < needed && mycielski::needs_more_than(&graph, needed - 1, &cancel));
    }
    assert!(beyond_cliques > 50, "{beyond_cliques}");
}

#[test]
fn the_mycielski_bound_reaches_several_steps_beyond_a_clique() {
    let graph = (0..5).fold(vec![vec![1], vec![0]], |graph, _| mycielskian(&mut Rng::new(0), &graph, 0.0));
    let cancel = Cancel::new();
    assert_eq!([6, 7].map(|colours| mycielski::needs_more_than(&graph, colours, &cancel)), [true, false]);
}

#[test]
fn the_clauses_and_the_tree_keep_colourability() {
    for seed in 0..500 {
        let mut rng = Rng::new(seed);
        let graph = small_graph(&mut rng);
        let needed = chromatic_number(&graph);
        let colours = (needed - rng.below(2)).max(2);
        // Any clique will do, and a small one leaves colours to be ordered.
        let mut clique = largest_clique(&graph, colours, &Cancel::new());
        clique.truncate(if rng.chance(0.5) { colours } else { 1 });
        let task =
            encode::task(&graph, colours, &like(&graph, clique, &Cancel::new()), encode::conflicts(&graph, colours));
        assert_eq!(is_satisfiable(&task.problem.to_cnf()), needed <= colours, "{graph:?} {colours}");
        let model = task.tree().unwrap().advance(u64::MAX, &Cancel::new()).unwrap();
        assert_eq!(model.is_some(), needed <= colours, "{graph:?} {colours}");
        let found = model.map(|model| encode::decode(&model, graph.len(), colours));
        assert!(found.into_iter().chain(dsatur::colour(&graph, colours)).all(|it| is_proper(&graph, colours, &it)));
    }
}

/// A switch for each vertex, after the options. With `stray`, one edge is guarded by the switch of a third vertex.
fn switched(rng: &mut Rng, graph: &[Vec<u32>], colours: usize, stray: bool) -> (Problem, Vec<Lit>) {
    let mut problem = Problem::new(graph.len() * (colours + 1));
    let option = |vertex: usize, colour: usize| Lit::positive((vertex * colours + colour) as u32);
    let switches =
        Vec::from_iter((0..graph.len()).map(|at| Lit::new((graph.len() * colours + at) as u32, rng.chance(0.3))));
    for (vertex, &switch) in switches.iter().enumerate() {
        problem.add_clause((0..colours).map(|colour| option(vertex, colour)).chain([!switch]));
    }
    for (at, (one, other)) in edges(graph).into_iter().enumerate() {
        let third = (0..graph.len()).find(|&third| stray && at == 0 && third != one && third != other);
        for colour in 0..colours {
            let guard = third.or([Some(one), Some(other), None][rng.below(3)]).map(|vertex| !switches[vertex]);
            problem.add_clause(guard.into_iter().chain([!option(one, colour), !option(other, colour)]));
        }
    }
    (problem, switches)
}

#[test]
fn no_vertex_can_join_those_that_are_switched_on() {
    let (cancel, mut several) = (Cancel::new(), 0);
    for seed in 0..500 {
        let rng = &mut Rng::new(seed);
        let (mut graph, second) = (small_graph(rng), small_graph(rng));
        let shift = graph.len() as u32;
        let shifted = second.iter().map(|row| row.iter().map(|other| other + shift).collect());
        graph.extend(shifted.filter(|_| seed % 3 == 0));
        let parts = [&graph[..shift as usize], if seed % 3 == 0 { &second } else { &[] }];
        let needed = parts.map(chromatic_number).into_iter().max().unwrap();
        if needed < 4 {
            continue;
        }
        let colours = 3 + rng.below(needed - 3);
        let strategy = Strategy { symmetry: true, ..strategy(seed, &cancel) };
        let (problem, switches) = switched(rng, &graph, colours, true);
        assert_eq!(most_switches(&problem, &switches, &strategy).unwrap(), None, "{graph:?}");
        let (problem, switches) = switched(rng, &graph, colours, false);
        let model = most_switches(&problem, &switches, &strategy).unwrap().unwrap();
        let (on, off): (Vec<u32>, Vec<u32>) =
            (0..graph.len() as u32).partition(|&it| crate::sat::holds(&model, switches[it as usize]));
        assert!(problem.is_satisfied_by(&model) && !off.is_empty(), "{graph:?}");
        several += usize::from(off.len() > 1);
        for vertex in off {
            let mut more =
                Vec::from_iter(on.iter().copied().filter(|&it| (it < shift) == (vertex < shift)).chain([vertex]));
            more.sort_unstable();
            let part = reduce::induced(&graph, &more, &mut vec![None; graph.len()]);
            assert!(!is_colourable(&part, colours, &mut Vec::new()), "{vertex} can join {on:?} in {graph:?}");
        }
    }
    assert!(several > 50, "{several}");
}

#[test]
fn a_lone_edge_is_recognised_though_its_conflicts_come_first() {
    let mut problem = Problem::new(6);
    (0..3).for_each(|colour| problem.add_clause([Lit::negative(colour), Lit::negative(3 + colour)]));
    [0..3, 3..6].into_iter().for_each(|options| problem.add_clause(options.map(Lit::positive)));
    assert_eq!(recognise(&Choices::new(&problem)).unwrap().neighbours, [[1], [0]]);
}
