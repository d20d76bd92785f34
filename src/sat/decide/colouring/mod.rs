//! Problems that are graph colouring, decided on the graph, which is smaller than the clauses by the number of colours.
//!
//! The cheap things come first: vertices that can be coloured last, a greedy colouring, and lower
//! bounds. Only what is left after them becomes clauses again, for the portfolio.

mod dsatur;
mod encode;
mod maximal;
mod mycielski;
mod partial;
mod recognise;
mod reduce;
mod switches;
#[cfg(test)]
mod tests;

pub(super) use recognise::{Colouring, recognise};
pub(crate) use switches::most_switches;

use super::local_search::LocalSearch;
use super::portfolio;
use super::strategy::Strategy;
use super::task::Decision;
use crate::sat::Backend;
use crate::sat::clique::{Cliques, Effort};
use crate::support::control::Cancel;
use crate::support::error::Result;
use std::cmp::Reverse;

/// The work of local search that comes before the full search for a clique, for each rival of an option and at most.
const FIRST_WORK_PER_RIVAL: u64 = 100;
const MAX_FIRST_WORK: u64 = 16_000_000;
/// The vertices of all listed cliques together.
const MAX_LISTED: usize = 100_000;

/// A model of the problem in which the colouring was recognised, if there is one.
pub(super) fn solve(colouring: &Colouring, strategy: &Strategy<'_>) -> Result<Decision> {
    Ok(colour_graph(&colouring.neighbours, colouring.colours, strategy)?.map(|given| colouring.model(&given)))
}

/// Every vertex has a colour in the result.
fn colour_graph(graph: &[Vec<u32>], colours: usize, strategy: &Strategy<'_>) -> Result<Option<Vec<Option<u32>>>> {
    let removed = if strategy.stripping { reduce::removable(graph, colours) } else { Vec::new() };
    let mut given = vec![None; graph.len()];
    for (vertices, core) in reduce::components(graph, &removed) {
        strategy.cancel.check()?;
        let Some(found) = colour(&core, colours, strategy)? else { return Ok(None) };
        vertices.into_iter().zip(found).for_each(|(vertex, colour)| given[vertex as usize] = Some(colour));
    }
    reduce::complete(graph, &removed, &mut given);
    Ok(Some(given))
}

/// Attempts to colour and to refute alternate, the cheapest first.
fn colour(graph: &[Vec<u32>], colours: usize, strategy: &Strategy<'_>) -> Result<Option<Vec<u32>>> {
    let (cancel, guesses) = (strategy.cancel, strategy.local_search && *strategy.backend == Backend::Auto);
    if let Some(found) = guesses.then(|| dsatur::colour(graph, colours)).flatten() {
        return Ok(Some(found));
    }
    let cliques = Cliques::new(graph);
    if cliques.at_least(colours + 1, Effort::Glance, cancel).is_some() {
        return Ok(None);
    }
    let decode = |model: Vec<bool>| encode::decode(&model, graph.len(), colours);
    let conflicts = encode::conflicts(graph, colours);
    let work = MAX_FIRST_WORK.min(FIRST_WORK_PER_RIVAL * conflicts.rivals.size() as u64);
    let mend = || LocalSearch::new(&conflicts, !strategy.seed).advance(work);
    if let Some(model) = guesses.then(mend).flatten() {
        return Ok(Some(decode(model)));
    }
    if cliques.at_least(colours + 1, Effort::Full, cancel).is_some()
        || mycielski::needs_more_than(graph, colours, cancel)
    {
        return Ok(None);
    }
    let largest = cliques.up_to(colours, cancel);
    cancel.check()?;
    if largest.len() > colours {
        return Ok(None);
    }
    let task = encode::task(graph, colours, &like(graph, largest, cancel), conflicts);
    Ok(portfolio::solve(task, strategy)?.map(decode))
}

/// A clique and others of its size, the best connected first.
fn like(graph: &[Vec<u32>], clique: Vec<u32>, cancel: &Cancel) -> Vec<Vec<u32>> {
    let (size, mut cliques) = (clique.len(), vec![clique]);
    Cliques::new(graph).search(size, Effort::Moderate, cancel, |found| {
        cliques.push(found[..size].to_vec());
        (cliques.len() * size < MAX_LISTED).then_some(size)
    });
    cliques.sort_unstable();
    cliques.dedup();
    cliques.sort_by_cached_key(|clique| Reverse(clique.iter().map(|&it| graph[it as usize].len()).sum::<usize>()));
    cliques
}
