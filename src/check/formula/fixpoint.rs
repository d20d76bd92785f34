//! Whether a correct assignment is the least or the greatest, by chaotic iteration with a worklist
//! (Kildall, "A Unified Approach to Global Program Optimization", 1973).
//!
//! Iteration never passes a correct assignment, so it is enough that iteration reaches this one. Only gates whose
//! inputs changed are looked at again, and in a stratum none changes twice: a long chain takes linear time.

use super::circuit::Gate;
use super::shapes::Grounder;
use crate::check::{Assignment, Canon};
use crate::sat::{self, Lit};
use crate::schema::{Pair, Strata};
use crate::support::error::Result;
use std::collections::BTreeSet;

/// A pair that iteration from `start` never gives its value. The catalogue must be stratified.
pub(crate) fn unfounded_pair(canon: &Canon<'_>, correct: &Assignment, start: bool) -> Result<Option<Pair>> {
    let strata = Strata::new(canon.instance().schema);
    for (level, stratum) in strata.strata.iter().enumerate().filter(|(_, stratum)| stratum.recursive) {
        let must_change = |pair: Pair| strata.level(pair.name) == level && correct.holds(pair) != start;
        let mut grounder = Grounder::new(canon, correct, &must_change, 0);
        for &name in &stratum.names {
            for &node in &canon.nodes {
                grounder.atom(Pair { name, node });
            }
        }
        if let Some(pair) = unchanged(grounder, start)? {
            return Ok(Some(pair));
        }
    }
    Ok(None)
}

fn unchanged(grounder: Grounder<'_, '_>, start: bool) -> Result<Option<Pair>> {
    let (circuit, definitions, mut judge) = grounder.finish()?;
    let gates = &circuit.gates;
    let (mut values, mut counts) = (Vec::new(), Vec::new());
    let mut readers: Vec<Vec<(usize, Lit)>> = vec![Vec::new(); gates.len()];
    let mut bodies = vec![None; gates.len()];
    for definition in &definitions {
        bodies[definition.atom.vidx()] = Some(definition.body);
        readers[definition.body.vidx()].push((definition.atom.vidx(), definition.body));
    }
    let mut evaluate = |gate: usize, values: &[bool], count: usize| match &gates[gate] {
        Gate::True => Ok(true),
        Gate::Atom(_) => Ok(bodies[gate].filter(|_| values.len() > gate).map_or(start, |it| sat::holds(values, it))),
        Gate::AtLeast(need, _) => Ok(count >= *need),
        Gate::Match(edges) => edges.holds(&mut judge, |condition| sat::holds(values, condition)),
    };
    for (index, gate) in gates.iter().enumerate() {
        gate.inputs().iter().for_each(|&input| readers[input.vidx()].push((index, input)));
        counts.push(gate.inputs().iter().filter(|&&input| sat::holds(&values, input)).count());
        values.push(evaluate(index, &values, counts[index])?);
    }
    // The narrowest gate goes first, so that a wide match is not redone for each of its edges.
    let mut stale = BTreeSet::from_iter(definitions.iter().map(|definition| (0, definition.atom.vidx())));
    while let Some((_, gate)) = stale.pop_first() {
        if evaluate(gate, &values, counts[gate])? != values[gate] {
            values[gate] ^= true;
            for &(reader, input) in &readers[gate] {
                counts[reader] = counts[reader].saturating_add_signed(if sat::holds(&values, input) { 1 } else { -1 });
                stale.insert((gates[reader].inputs().len(), reader));
            }
        }
    }
    Ok(definitions.iter().find(|definition| values[definition.atom.vidx()] == start).map(|definition| definition.pair))
}
