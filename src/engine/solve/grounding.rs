//! The steps that every query begins with.

use super::{Semantics, Settings, Stats, Technique};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::{Bounds, Program, Unfolded, Unfolder};
use crate::engine::ground::{Grounder, Part};
use crate::schema::{Instance, Pair, Polarity};
use crate::support::error::Result;
use std::sync::Arc;
use std::time::Instant;

/// Small components are searched together, up to about this many gates.
const BATCH: usize = 300;

/// The targets of an instance, and perhaps other pairs, with their three-valued bounds.
pub(crate) struct Grounding<'a> {
    pub(crate) unfolded: Unfolded<'a>,
    pub(crate) targets: Vec<Pair>,
    /// For each target.
    pub(crate) target_signals: Vec<Signal>,
    /// For each of the other pairs.
    pub(crate) signals: Vec<Signal>,
    /// The goals that were settled for, with how each gate reaches them, if settling found that out.
    polarities: Option<(Vec<Signal>, Vec<Polarity>)>,
}

impl<'a> Grounding<'a> {
    pub(crate) fn compile(instance: &'a Instance<'a>, stats: &mut Stats) -> Result<Arc<Program<'a>>> {
        let start = Instant::now();
        let program = Program::new(instance)?;
        stats.phase("compile", start);
        Ok(Arc::new(program))
    }

    /// With `supported`, it also has every pair that could leave no correct assignment. Only then is
    /// the rest of the catalogue sure to have a solution whatever this part does.
    pub(crate) fn new(
        program: &Arc<Program<'a>>,
        pairs: &[Pair],
        supported: bool,
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<Self> {
        let (start, instance) = (Instant::now(), program.instance);
        let mut unfolder = Unfolder::new(Arc::clone(program), &settings.cancel).with_threads(settings.threads);
        let targets = unfolder.targets()?;
        let target_signals = unfolder.pairs(targets.iter().copied())?;
        let signals = unfolder.pairs(pairs.iter().copied())?;
        for name in instance.schema.names() {
            if !settings.uses(Technique::Slicing) || supported && !program.strata.of(name).monotone {
                unfolder.pairs(instance.domain.nodes().map(|node| Pair { name, node }))?;
            }
        }
        stats.phase("evaluate", start);
        let start = Instant::now();
        let unfolded = unfolder.finish()?;
        stats.phase("fixpoint", start);
        stats.size("target pairs", targets.len());
        stats.size("network gates", unfolded.bounds.network().gate_count() - 1);
        stats.size("solver calls", 0);
        Ok(Self { unfolded, targets, target_signals, signals, polarities: None })
    }

    /// Every pair, in the order of output.
    pub(crate) fn complete(
        instance: &'a Instance<'a>,
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<(Self, Vec<Pair>)> {
        let mut pairs: Vec<Pair> = instance.pairs().collect();
        instance.sort(&mut pairs);
        Ok((Self::new(&Self::compile(instance, stats)?, &pairs, false, settings, stats)?, pairs))
    }

    /// Just enough to decide the targets under a semantics. Returns the signals that a search would try to make hold.
    pub(crate) fn for_targets(
        instance: &'a Instance<'a>,
        semantics: Semantics,
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<(Self, Vec<Signal>)> {
        let program = Self::compile(instance, stats)?;
        if semantics.is_fixpoint() {
            program.strata.require_stratified(instance.schema, &semantics.to_string())?;
        }
        let mut grounding = Self::new(&program, &[], semantics.is_brave() || semantics.is_cautious(), settings, stats)?;
        let goals: Vec<Signal> =
            grounding.target_signals.iter().map(|target| target.negated_if(semantics.is_cautious())).collect();
        grounding.settle(semantics, &goals, settings, stats)?;
        Ok((grounding, goals))
    }

    /// Decides what a semantics can without search, where a search would try to make the `goals` hold.
    pub(crate) fn settle(
        &mut self,
        semantics: Semantics,
        goals: &[Signal],
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<()> {
        let (start, bounds) = (Instant::now(), &mut self.unfolded.bounds);
        self.polarities = None;
        if semantics.is_fixpoint() || semantics.extends_lfp() && bounds.program().strata.is_stratified() {
            bounds.complete(&Default::default(), &greatest(bounds.program(), semantics))?;
        } else if semantics.extends_lfp() {
            bounds.well_founded()?;
        } else if settings.uses(Technique::Shortcut) {
            self.polarities = bounds.settle_one_sided(goals)?.map(|polarities| (goals.to_vec(), polarities));
        }
        stats.phase("fixpoint", start);
        Ok(())
    }

    pub(crate) fn bounds(&self) -> &Bounds<'a> {
        &self.unfolded.bounds
    }

    pub(crate) fn value(&self, signal: Signal) -> Option<bool> {
        self.bounds().values().of(signal)
    }

    pub(crate) fn grounder(&self, settings: &Settings) -> Grounder<'_, 'a> {
        Grounder::new(self.bounds(), settings.uses(Technique::Merging), settings.match_budget, &settings.cancel)
    }

    /// What is left for search.
    pub(crate) fn whole(&self, goals: &[Signal]) -> Part {
        match &self.polarities {
            Some((settled, polarities)) if settled == goals => Part::reaching(self.bounds(), goals, polarities),
            _ => Part::whole(self.bounds(), goals),
        }
    }

    /// The same, in parts that can be searched apart.
    pub(crate) fn parts(&self, goals: &[Signal], settings: &Settings) -> Vec<Part> {
        let whole = self.whole(goals);
        match whole.gates.len() {
            0 => Vec::new(),
            _ if settings.uses(Technique::Components) => whole.split(self.bounds(), goals, BATCH),
            _ => vec![whole],
        }
    }
}

/// For each stratum, whether to take its greatest fixpoint where nothing else decides.
/// Under `brave` that is the one that favours the targets, and under `cautious` the other.
pub(crate) fn greatest(program: &Program<'_>, semantics: Semantics) -> Vec<bool> {
    let greatest = |polarity: Polarity| match semantics {
        Semantics::Lfp | Semantics::StableBrave | Semantics::StableCautious | Semantics::WellFounded => false,
        Semantics::Gfp => true,
        Semantics::Brave => polarity != Polarity::NEGATIVE,
        Semantics::Cautious => polarity == Polarity::NEGATIVE,
    };
    program.strata.polarities(program.instance.schema).into_iter().map(greatest).collect()
}
