//! Problems that are graph colouring, decided on the graph, which is smaller than the clauses by the number of colours.
//!
//! The cheap things come first: vertices that can be coloured last, a greedy colouring, and lower
//! bounds. Only what is left after them becomes clauses again, for the portfolio.

mod dsatur;
mod encode;
mod mycielski;
mod recognise;
mod reduce;
#[cfg(test)]
mod tests;

pub(super) use recognise::{Colouring, recognise};

use super::portfolio;
use super::strategy::Strategy;
use super::task::Decision;
use crate::sat::clique::Cliques;
use crate::sat::{Backend, largest_clique};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::cmp::Reverse;

/// The work that goes into listing cliques of the largest size.
const LISTING_WORK: usize = 3_000_000;

/// A model of the problem in which the colouring was recognised, if there is one.
pub(super) fn solve(colouring: &Colouring, strategy: &Strategy<'_>) -> Result<Decision> {
    let (graph, colours) = (&colouring.neighbours, colouring.colours);
    let removed = if strategy.stripping { reduce::removable(graph, colours) } else { Vec::new() };
    let mut given = vec![None; graph.len()];
    for (vertices, core) in reduce::components(graph, &removed) {
        strategy.cancel.check()?;
        let Some(found) = colour(&core, colours, strategy)? else { return Ok(None) };
        vertices.into_iter().zip(found).for_each(|(vertex, colour)| given[vertex as usize] = Some(colour));
    }
    reduce::complete(graph, &removed, &mut given);
    Ok(Some(colouring.model(&given)))
}

fn colour(graph: &[Vec<u32>], colours: usize, strategy: &Strategy<'_>) -> Result<Option<Vec<u32>>> {
    if strategy.local_search
        && *strategy.backend == Backend::Auto
        && let Some(found) = dsatur::colour(graph, colours)
    {
        return Ok(Some(found));
    }
    let largest = largest_clique(graph, colours + 1, strategy.cancel);
    if largest.len() > colours || mycielski::needs_more_than(graph, colours, strategy.cancel) {
        return Ok(None);
    }
    strategy.cancel.check()?;
    let cliques = like(graph, largest, strategy.cancel);
    let model = portfolio::solve(encode::task(graph, colours, &cliques), strategy)?;
    Ok(model.map(|model| encode::decode(&model, graph.len(), colours)))
}

/// A clique and others of its size, the best connected first.
fn like(graph: &[Vec<u32>], clique: Vec<u32>, cancel: &Cancel) -> Vec<Vec<u32>> {
    let (size, mut cliques) = (clique.len(), vec![clique]);
    Cliques::new(graph).search(size, LISTING_WORK, cancel, |found| {
        let mut found = found[..size].to_vec();
        found.sort_unstable();
        cliques.push(found);
        (cliques.len() * size < LISTING_WORK / 10).then_some(size)
    });
    cliques.sort_unstable();
    cliques.dedup();
    cliques.sort_by_cached_key(|clique| Reverse(clique.iter().map(|&it| graph[it as usize].len()).sum::<usize>()));
    cliques
}
