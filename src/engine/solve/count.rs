//! Counting the correct assignments, as a product over independent components.
//!
//! Only atoms on cycles are a matter of choice, so what merely reads them joins no components.

use super::grounding::Grounding;
use super::search::Search;
use super::{Settings, Stats, Technique, Wanted};
use crate::engine::circuit::{Clauses, GateId, Signal};
use crate::engine::fixpoint::{Bounds, Node};
use crate::engine::ground::Part;
use crate::graph::components::Condensation;
use crate::sat::{self, Cnf};
use crate::schema::{Instance, Pair};
use crate::support::control::Cancel;
use crate::support::error::Result;
use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use num_bigint::BigUint;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// A component with fewer models than this is counted by listing them, where clause learning helps.
const FEW: u64 = 16;
/// Up to this limit, listing is sure to end soon enough.
const MANY: u64 = 100_000;

/// The number of correct assignments, or `limit` if there are more.
pub(crate) fn count(
    instance: &Instance<'_>,
    wanted: Wanted,
    limit: Option<u64>,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<BigUint> {
    let program = Grounding::compile(instance, stats)?;
    let pairs: Vec<Pair> = instance.pairs().filter(|pair| program.strata.of(pair.name).recursive).collect();
    let grounding = Grounding::new(&program, &pairs, false, settings, stats)?.restricted(wanted, settings, stats)?;
    let bounds = grounding.bounds();
    let mut roots = if wanted.conforming { conjuncts(bounds, &grounding.target_signals) } else { Vec::new() };
    if roots.iter().any(|&root| grounding.value(root) == Some(false)) {
        return Ok(BigUint::ZERO);
    }
    let required = roots.len();
    roots.extend(on_cycles(bounds).map(Signal::from));
    let mut whole = Part::whole(bounds, &roots);
    whole.goals.retain(|&at| at < required);

    // One component without a model settles it, and the others may have very many.
    let mut grounder = grounding.grounder(settings);
    let mut search = Search::new(&mut grounder, &whole, false, settings, stats)?;
    if search.decide(&whole.goals.iter().map(|&at| grounder.signal(roots[at])).collect::<Vec<_>>(), None)?.is_none() {
        return Ok(BigUint::ZERO);
    }

    let parts = if settings.uses(Technique::Components) { whole.split(bounds, &roots, 1) } else { vec![whole] };
    let mut grounder = grounding.grounder(settings);
    let (mut known, mut factors) = (HashMap::default(), BTreeMap::<BigUint, u32>::new());
    for part in &parts {
        let mut search = Search::new(&mut grounder, part, true, settings, stats)?;
        let required: Vec<Signal> = part.goals.iter().map(|&at| grounder.signal(roots[at])).collect();
        *factors.entry(search.count(&required, limit, &mut known, &settings.cancel)?).or_default() += 1;
    }
    let total: BigUint = factors.into_iter().map(|(factor, times)| factor.pow(times)).product();
    Ok(limit.map_or_else(|| total.clone(), |limit| total.clone().min(limit.into())))
}

impl Search<'_, '_> {
    /// At least `limit` if there are that many. Components with the same clauses are counted once.
    fn count(
        &mut self,
        required: &[Signal],
        limit: Option<u64>,
        known: &mut HashMap<Cnf, BigUint>,
        cancel: &Cancel,
    ) -> Result<BigUint> {
        // With every variable defined both ways, the clauses have one model for each assignment.
        let cnf = (!self.formula.needs_refinement()).then(|| {
            let mut clauses = self.formula.foundation(Clauses::new(true, false), true);
            required.iter().for_each(|&signal| clauses.assert(&mut self.formula.circuit, signal));
            clauses.cnf
        });
        let Some(cnf) = cnf else { return Ok(self.count_by_listing(required, limit)?.into()) };
        if let Some(count) = known.get(&cnf) {
            return Ok(count.clone());
        }
        let listed = self.count_by_listing(required, Some(limit.unwrap_or(FEW).min(FEW)))?;
        let count = match listed {
            ..FEW => listed.into(),
            _ if limit.is_some_and(|limit| limit <= MANY) => self.count_by_listing(required, limit)?.into(),
            _ => match sat::count(&cnf, cancel)? {
                Some(count) => count,
                None => self.count_by_listing(required, limit)?.into(),
            },
        };
        known.insert(cnf, count.clone());
        Ok(count)
    }

    fn count_by_listing(&mut self, required: &[Signal], limit: Option<u64>) -> Result<u64> {
        let mut count = 0;
        self.enumerate(required, &mut |_| {
            count += 1;
            Ok(if limit.is_some_and(|limit| count >= limit) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        Ok(count)
    }
}

/// Signals that all hold exactly when `signals` do, with conjunctions taken apart.
fn conjuncts(bounds: &Bounds<'_>, signals: &[Signal]) -> Vec<Signal> {
    let (network, values) = (bounds.network(), bounds.values());
    let mut seen = FixedBitSet::with_capacity(2 * network.gate_count());
    let (mut pending, mut found) = (signals.to_vec(), Vec::new());
    while let Some(signal) = pending.pop() {
        let inputs = network.inputs(signal.gate());
        let all_needed = match network.node(signal.gate()) {
            Node::AtLeast(need) => need as usize == if signal.is_negated() { 1 } else { inputs.len() },
            _ => false,
        };
        match values.of(signal) {
            _ if seen.put(signal.index()) => {}
            Some(true) => {}
            None if all_needed => pending.extend(inputs.iter().map(|input| input.negated_if(signal.is_negated()))),
            _ => found.push(signal),
        }
    }
    found
}

/// The undecided gates that depend on themselves.
fn on_cycles(bounds: &Bounds<'_>) -> impl Iterator<Item = GateId> {
    let open_inputs = |gate: usize| {
        let inputs = bounds.network().inputs(GateId::new(gate)).iter().map(|input| input.gate());
        inputs.filter(|&input| bounds.values().is_open(input)).map(GateId::index)
    };
    let component = Condensation::new(bounds.network().gate_count(), open_inputs).component;
    bounds
        .network()
        .gates()
        .filter(move |gate| open_inputs(gate.index()).any(|input| component[input] == component[gate.index()]))
}
