//! Counting the correct assignments, as a product over independent parts.
//!
//! Only atoms on cycles are a matter of choice, so what merely reads them joins no parts unless it is projected on.

use super::Selection;
use super::exact::Exact;
use crate::engine::circuit::{GateId, Signal};
use crate::engine::fixpoint::{Bounds, Node};
use crate::engine::ground::{Grounder, Part};
use crate::engine::solve::grounding::Grounding;
use crate::engine::solve::search::Search;
use crate::engine::solve::{Settings, Stats, Technique};
use crate::graph::components::Condensation;
use crate::sat::{self, Cnf, Counting, Lit, Source};
use crate::schema::{Instance, Pair};
use crate::support::error::Result;
use fixedbitset::FixedBitSet;
use foldhash::HashMap;
use num_bigint::BigUint;
use std::collections::BTreeMap;
use std::time::Instant;

/// The number of selected assignments, or the limit if there are more.
pub(crate) fn count(
    instance: &Instance<'_>,
    selection: &Selection,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<BigUint> {
    let program = Grounding::compile(instance, stats)?;
    // The recursive names fix all others, so a projection that has them all merges no assignments.
    let is_recursive = |name| program.strata.of(name).recursive;
    let is_projected = instance.schema.names().any(|name| is_recursive(name) && !selection.shows(name));
    let is_wanted = |pair: &Pair| if is_projected { selection.shows(pair.name) } else { is_recursive(pair.name) };
    let pairs: Vec<Pair> = instance.pairs().filter(is_wanted).collect();
    let grounding = selection.ground(&program, &pairs, settings, stats)?;
    let bounds = grounding.bounds();
    let mut roots = if selection.conforming { conjuncts(bounds, &grounding.target_signals) } else { Vec::new() };
    if roots.iter().any(|&root| grounding.value(root) == Some(false)) {
        return Ok(BigUint::ZERO);
    }
    let required = roots.len();
    if is_projected {
        roots.extend(&grounding.signals)
    } else {
        roots.extend(on_cycles(bounds).map(Signal::from))
    }
    let whole = Part::whole(bounds, &roots);
    let mut parts = if settings.uses(Technique::Components) { whole.split(bounds, &roots, 1) } else { vec![whole] };
    parts.sort_by_key(|part| std::cmp::Reverse(part.gates.len()));

    let known = HashMap::default();
    let mut counter = Counter { roots, required, is_projected, limit: selection.limit, settings, known };
    // One part without a model settles it, and another may take long. The first is counted before the others are.
    if parts.len() > 1 && !counter.all_have_models(&mut grounding.grounder(settings), &parts[1..], stats)? {
        return Ok(BigUint::ZERO);
    }
    let (mut grounder, mut factors) = (grounding.grounder(settings), BTreeMap::<BigUint, u32>::new());
    for part in &parts {
        match counter.count(&mut grounder, part, stats)? {
            factor if factor == BigUint::ZERO => return Ok(factor),
            factor => *factors.entry(factor).or_default() += 1,
        }
    }
    let total: BigUint = factors.into_iter().map(|(factor, times)| factor.pow(times)).product();
    Ok(selection.limit.map_or_else(|| total.clone(), |limit| total.clone().min(limit.into())))
}

struct Counter<'s> {
    /// The goals of the parts: first the signals that are `required`, and then those that tell assignments apart.
    roots: Vec<Signal>,
    required: usize,
    is_projected: bool,
    limit: Option<u64>,
    settings: &'s Settings,
    /// Parts with the same clauses and shown variables are counted once.
    known: HashMap<(Cnf, Option<FixedBitSet>), BigUint>,
}

impl Counter<'_> {
    /// A part's required signals, or else its other goals.
    fn goals(&self, grounder: &Grounder<'_, '_>, part: &Part, required: bool) -> Vec<Signal> {
        let goals = part.goals.iter().filter(|&&at| (at < self.required) == required);
        goals.map(|&at| grounder.signal(self.roots[at])).collect()
    }

    fn all_have_models(&self, grounder: &mut Grounder<'_, '_>, parts: &[Part], stats: &mut Stats) -> Result<bool> {
        let mut union = Part::default();
        for part in parts {
            union.gates.extend(&part.gates);
            union.goals.extend(&part.goals);
        }
        union.gates.sort_unstable();
        let mut search = Search::new(grounder, &union, false, self.settings, stats)?;
        Ok(search.decide(&self.goals(grounder, &union, true), None)?.is_some())
    }

    /// At least the limit, if there are that many.
    fn count(&mut self, grounder: &mut Grounder<'_, '_>, part: &Part, stats: &mut Stats) -> Result<BigUint> {
        let (settings, mut search_stats) = (self.settings, Stats::default());
        let search = Search::new(grounder, part, true, settings, &mut search_stats)?;
        let start = Instant::now();
        let mut exact = Exact::new(search, self.goals(grounder, part, true), settings);
        let projection: Option<Vec<Lit>> = self
            .is_projected
            .then(|| self.goals(grounder, part, false).into_iter().map(|goal| exact.define(goal)).collect());
        let shown = exact.shown(projection.as_deref());
        stats.phase("clauses", start);
        stats.size("variables", exact.cnf().variable_count());
        stats.size("clauses", exact.cnf().clause_count());

        let start = Instant::now();
        let key = (!exact.is_refined()).then(|| (exact.cnf().clone(), shown.clone()));
        let count = if let Some(count) = key.as_ref().and_then(|key| self.known.get(key)) {
            count.clone()
        } else if exact.is_refuted_by_chosen_solver(settings)? {
            BigUint::ZERO
        } else {
            let how = Counting {
                limit: self.limit,
                threads: if settings.uses(Technique::Portfolio) { settings.threads } else { 1 },
                use_dpll: settings.uses(Technique::LookAhead),
                use_components: settings.uses(Technique::Components),
                cancel: &settings.cancel,
            };
            let count = sat::count(&mut exact, shown, &how)?;
            self.known.extend(key.map(|key| (key, count.clone())));
            count
        };
        stats.absorb(&search_stats);
        stats.phase("count", start);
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
