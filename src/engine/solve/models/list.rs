//! Listing the correct assignments. From one to the next, only the pairs whose variables have changed are updated.

use super::Selection;
use super::exact::Exact;
use crate::engine::circuit::Signal;
use crate::engine::ground::Part;
use crate::engine::solve::grounding::Grounding;
use crate::engine::solve::search::Search;
use crate::engine::solve::{Settings, Stats, Technique};
use crate::sat::{Lister, Lit, Source, Step};
use crate::schema::{Instance, Pair};
use crate::support::error::Result;
use fixedbitset::FixedBitSet;
use smallvec::SmallVec;
use std::ops::ControlFlow;
use std::time::Instant;

/// One correct assignment.
#[derive(Debug, Default)]
pub(crate) struct Model {
    /// The pairs that may hold, in the order of [`Instance::sort`]. They are the same throughout a listing.
    pub(crate) candidates: Vec<Pair>,
    /// The places of those that do.
    pub(crate) held: FixedBitSet,
}

impl Model {
    pub(crate) fn pairs(&self) -> impl Iterator<Item = Pair> {
        self.held.ones().map(|at| self.candidates[at])
    }
}

/// Hands each selected assignment to `visit` as it is found.
pub(crate) fn models(
    instance: &Instance<'_>,
    selection: &Selection,
    settings: &Settings,
    stats: &mut Stats,
    visit: &mut dyn FnMut(&Model) -> Result<ControlFlow<()>>,
) -> Result<()> {
    if selection.limit == Some(0) {
        return Ok(());
    }
    let mut pairs: Vec<Pair> = instance.pairs().filter(|pair| selection.shows(pair.name)).collect();
    instance.sort(&mut pairs);
    let grounding = selection.ground(&Grounding::compile(instance, stats)?, &pairs, settings, stats)?;
    let targets = if selection.conforming { &grounding.target_signals[..] } else { &[] };
    let (whole, mut grounder) =
        (Part::whole(grounding.bounds(), &[&grounding.signals, targets].concat()), grounding.grounder(settings));
    let mut search_stats = Stats::default();
    let search = Search::new(&mut grounder, &whole, true, settings, &mut search_stats)?;

    let start = Instant::now();
    let mut exact = Exact::new(search, targets.iter().map(|&target| grounder.signal(target)).collect(), settings);
    let signals = grounding.signals.iter().map(|&signal| grounder.signal(signal));
    let listing = Listing::new(&mut exact, pairs.into_iter().zip(signals));
    stats.phase("clauses", start);
    stats.size("variables", exact.cnf().variable_count());
    stats.size("clauses", exact.cnf().clause_count());
    let start = Instant::now();
    let listed = listing.run(&mut exact, selection, settings, visit);
    stats.absorb(&search_stats);
    stats.phase("list", start);
    listed
}

struct Listing {
    model: Model,
    /// The literal of each candidate that is not sure to hold.
    lits: Vec<Lit>,
    /// By literal: the places of the candidates that hold exactly when it does.
    readers: Vec<SmallVec<[u32; 4]>>,
}

impl Listing {
    fn new(exact: &mut Exact<'_, '_>, pairs: impl Iterator<Item = (Pair, Signal)>) -> Self {
        let (forced, mut model, mut lits, mut readers) = (exact.forced(), Model::default(), Vec::new(), Vec::new());
        for (pair, signal) in pairs.filter(|(_, signal)| !forced.contains((!*signal).index())) {
            let at = model.candidates.len();
            model.candidates.push(pair);
            if !forced.contains(signal.index()) {
                let lit = exact.define(signal);
                readers.resize_with(2 * exact.cnf().variable_count(), SmallVec::new);
                readers[lit.lidx()].push(at as u32);
                lits.push(lit);
            }
        }
        model.held.grow(model.candidates.len());
        model.held.insert_range(..);
        Self { model, lits, readers }
    }

    fn run(
        mut self,
        exact: &mut Exact<'_, '_>,
        selection: &Selection,
        settings: &Settings,
        visit: &mut dyn FnMut(&Model) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        if exact.is_refuted_by_chosen_solver(settings)? {
            return Ok(());
        }
        let shown = exact.shown(selection.shown.is_some().then_some(&self.lits));
        let (mut lister, mut listed) = (Lister::new(exact, shown, settings.uses(Technique::LookAhead)), 0);
        loop {
            settings.cancel.check()?;
            match lister.advance(exact)? {
                Step::Model => {
                    self.update(lister.changed());
                    listed += 1;
                    if visit(&self.model)?.is_break() || Some(listed) == selection.limit {
                        return Ok(());
                    }
                }
                Step::Paused => {}
                Step::Done => return Ok(()),
            }
        }
    }

    fn update(&mut self, changed: &[Lit]) {
        for &lit in changed.iter().filter(|lit| lit.lidx() < self.readers.len()) {
            self.readers[lit.lidx()].iter().for_each(|&at| self.model.held.insert(at as usize));
            self.readers[(!lit).lidx()].iter().for_each(|&at| self.model.held.remove(at as usize));
        }
    }
}
