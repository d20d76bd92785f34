//! Counting the correct assignments, as a product over independent components.
//!
//! Only atoms on cycles are a matter of choice, so what merely reads them joins no components.

use super::grounding::Grounding;
use super::search::Search;
use super::{Settings, Stats, Technique};
use crate::circuit::{GateId, Signal};
use crate::error::Result;
use crate::fixpoint::{Bounds, Node};
use crate::graph::components::Condensation;
use crate::ground::Part;
use crate::sat::Cnf;
use crate::schema::{Instance, Pair};
use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use num_bigint::BigUint;
use std::collections::BTreeMap;
use std::ops::ControlFlow;

/// The number of correct assignments, or `limit` if there are more.
pub(crate) fn count(
    instance: &Instance<'_>,
    conforming: bool,
    limit: Option<u64>,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<BigUint> {
    let program = Grounding::compile(instance, stats)?;
    let pairs: Vec<Pair> = instance.pairs().filter(|pair| program.strata.of(pair.name).recursive).collect();
    let grounding = Grounding::new(&program, &pairs, false, settings, stats)?;
    let bounds = grounding.bounds();
    let mut roots = if conforming { conjuncts(bounds, &grounding.target_signals) } else { Vec::new() };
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
        *factors.entry(search.count(&required, limit, &mut known)?).or_default() += 1;
    }
    let total: BigUint = factors.into_iter().map(|(factor, times)| factor.pow(times)).product();
    Ok(limit.map_or_else(|| total.clone(), |limit| total.clone().min(limit.into())))
}

impl Search<'_, '_> {
    /// At least `limit` if there are that many. Components with the same clauses are counted once.
    fn count(&mut self, required: &[Signal], limit: Option<u64>, known: &mut HashMap<Cnf, BigUint>) -> Result<BigUint> {
        let key = self.formula.lazy.is_empty().then(|| self.clauses(required).cnf);
        if let Some(count) = key.as_ref().and_then(|cnf| known.get(cnf)) {
            return Ok(count.clone());
        }
        let mut count = 0_u64;
        self.enumerate(required, &mut |_| {
            count += 1;
            Ok(if limit.is_some_and(|limit| count >= limit) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            })
        })?;
        known.extend(key.map(|cnf| (cnf, count.into())));
        Ok(count.into())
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
