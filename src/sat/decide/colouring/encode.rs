//! A colouring as a task for the portfolio, with a variable for each vertex and colour.

use crate::sat::decide::conflicts::Conflicts;
use crate::sat::decide::symmetry::{most_tied, order_columns};
use crate::sat::decide::task::Task;
use crate::sat::{Lit, Problem};
use crate::support::lists::Lists;
use std::sync::Arc;

fn option(vertex: u32, colour: usize, colours: usize) -> Lit {
    Lit::positive(vertex * colours as u32 + colour as u32)
}

pub(super) fn conflicts(graph: &[Vec<u32>], colours: usize) -> Conflicts {
    let mut rivals = Lists::default();
    for row in graph {
        (0..colours).for_each(|colour| rivals.push(row.iter().map(|&other| option(other, colour, colours).vidx32())));
    }
    let options = |vertex| (0..colours).map(move |colour| option(vertex, colour, colours));
    Conflicts::new((0..graph.len() as u32).map(options), rivals)
}

/// `cliques` have one size, which is at most `colours`. The first takes the first colours.
pub(super) fn task(graph: &[Vec<u32>], colours: usize, cliques: &[Vec<u32>], conflicts: Conflicts) -> Task {
    let lit = |vertex: u32, colour: usize| option(vertex, colour, colours);
    let vertices = || 0..graph.len() as u32;
    let fixed = &cliques[0];
    let mut is_open = vec![true; graph.len() * colours];
    for (colour, &vertex) in fixed.iter().enumerate() {
        (0..colours).for_each(|other| is_open[lit(vertex, other).vidx()] &= other == colour);
        graph[vertex as usize].iter().for_each(|&other| is_open[lit(other, colour).vidx()] = false);
    }
    let open = |lit: &Lit| is_open[lit.vidx()];

    let (mut problem, mut later) = (Problem::new(is_open.len()), Vec::new());
    vertices().for_each(|vertex| problem.add_clause((0..colours).map(|colour| lit(vertex, colour)).filter(open)));
    for (vertex, row) in vertices().zip(graph) {
        let higher = &row[row.partition_point(|&other| other < vertex)..];
        for (colour, option) in (0..colours).map(|colour| (colour, lit(vertex, colour))) {
            if !open(&option) {
                problem.add_clause([!option]);
                continue;
            }
            later.clear();
            later.extend(higher.iter().map(|&other| lit(other, colour)).filter(open).map(|rival| !rival));
            if !later.is_empty() {
                problem.add([!option], later.iter().copied(), later.len() as u32);
            }
        }
    }
    // A clique with a vertex for each colour uses every colour. Clause learning is slow to see that.
    let edges = graph.iter().map(Vec::len).sum::<usize>() / 2;
    for clique in cliques.iter().filter(|clique| clique.len() == colours).take(edges / colours) {
        (0..colours).for_each(|colour| problem.add_clause(clique.iter().map(|&it| lit(it, colour)).filter(open)));
    }
    let tied = most_tied(graph, fixed.clone(), colours, |vertex| graph[vertex].len());
    let row = |&vertex: &u32| (fixed.len()..colours).map(|colour| lit(vertex, colour)).collect();
    order_columns(&mut problem, tied[fixed.len()..].iter().map(row));
    Task {
        problem: Arc::new(problem),
        unbroken: None,
        conflicts: Some(Arc::new(conflicts)),
        clique: Some(fixed.clone()),
    }
}

/// The first colour that a model gives each vertex.
pub(super) fn decode(model: &[bool], vertices: usize, colours: usize) -> Vec<u32> {
    model.chunks(colours).take(vertices).map(|row| row.iter().position(|&holds| holds).unwrap_or(0) as u32).collect()
}
