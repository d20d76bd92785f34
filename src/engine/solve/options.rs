//! What to ask, and how to search.

use crate::sat::{Backend, Strategy};
use crate::schema::{Language, Schema};
use crate::support::control::Cancel;
use std::fmt;

/// Which assignments decide conformance.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Semantics {
    /// The least one, stratum by stratum. Needs a stratified catalogue.
    Lfp,
    /// The greatest one, stratum by stratum. Needs a stratified catalogue.
    Gfp,
    /// Some one of them, the same for all targets.
    Brave,
    /// Every one of them.
    Cautious,
    /// Some stable one, the same for all targets. In a stable assignment nothing holds only because of itself.
    StableBrave,
    /// Every stable one.
    StableCautious,
    /// The well-founded model, in which a pair is true, false or undefined. Every catalogue has exactly one.
    WellFounded,
}

impl Semantics {
    /// `gfp` for ShEx, as its standard says, and `brave` where no standard decides.
    pub(crate) fn default_for(schema: &Schema) -> Self {
        if schema.language == Language::Shex { Self::Gfp } else { Self::Brave }
    }

    /// The four over supported models, which the paper defines.
    pub(crate) const SUPPORTED: [Self; 4] = [Self::Lfp, Self::Gfp, Self::Brave, Self::Cautious];

    pub(crate) const ALL: [Self; 7] =
        [Self::Lfp, Self::Gfp, Self::Brave, Self::Cautious, Self::StableBrave, Self::StableCautious, Self::WellFounded];

    /// Whether it is one of the two that need a stratified catalogue.
    pub(crate) fn is_fixpoint(self) -> bool {
        matches!(self, Self::Lfp | Self::Gfp)
    }

    pub(crate) fn is_brave(self) -> bool {
        matches!(self, Self::Brave | Self::StableBrave)
    }

    pub(crate) fn is_cautious(self) -> bool {
        matches!(self, Self::Cautious | Self::StableCautious)
    }

    pub(crate) fn is_stable(self) -> bool {
        matches!(self, Self::StableBrave | Self::StableCautious)
    }

    /// Whether it is one of the three that extend `lfp` to every catalogue.
    pub(crate) fn extends_lfp(self) -> bool {
        self.is_stable() || self == Self::WellFounded
    }

    /// What to call one of the assignments that count.
    pub(crate) fn assignment(self) -> &'static str {
        if self.is_stable() { "stable assignment" } else { "correct assignment" }
    }
}

impl fmt::Display for Semantics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Lfp => "lfp",
            Self::Gfp => "gfp",
            Self::Brave => "brave",
            Self::Cautious => "cautious",
            Self::StableBrave => "stable-brave",
            Self::StableCautious => "stable-cautious",
            Self::WellFounded => "well-founded",
        })
    }
}

/// A way to save work that never changes an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Technique {
    Slicing,
    Shortcut,
    Merging,
    OneDirection,
    Symmetry,
    Stripping,
    Components,
    LocalSearch,
    LookAhead,
    Portfolio,
}

impl Technique {
    /// Each technique with its name on the command line and what it does.
    pub(crate) const ALL: [(Self, &str, &str); 10] = [
        (Self::Slicing, "slicing", "ground only the pairs that the targets need"),
        (Self::Shortcut, "shortcut", "settle recursion of one polarity by a fixpoint"),
        (Self::Merging, "merging", "merge equivalent pairs and push targets through the circuit"),
        (Self::OneDirection, "one-direction", "keep only the needed direction of a definition"),
        (Self::Symmetry, "symmetry", "break the symmetry of interchangeable names, and bound colourings"),
        (Self::Stripping, "stripping", "strip the parts that can always be completed"),
        (Self::Components, "components", "solve independent components apart"),
        (Self::LocalSearch, "local-search", "look for a model by local search"),
        (Self::LookAhead, "look-ahead", "refute small instances by look-ahead or DPLL, without learning"),
        (Self::Portfolio, "portfolio", "run differently configured searches side by side"),
    ];
}

/// How to search. No setting changes a verdict.
#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub(crate) backend: Backend,
    pub(crate) threads: usize,
    pub(crate) seed: u64,
    pub(crate) disabled: Vec<Technique>,
    /// A match gets an exact circuit if that takes at most this many steps, and else lemmas.
    pub(crate) match_budget: usize,
    /// Whether a brave report has the fewest violations, and not only a minimal set of them.
    pub(crate) fewest: bool,
    pub(crate) cancel: Cancel,
    /// Fires with `cancel` or shortly before the time limit, for work that has an answer at any moment.
    pub(crate) hurry: Cancel,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            backend: Backend::Auto,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            seed: 0,
            disabled: Vec::new(),
            match_budget: 2000,
            fewest: false,
            cancel: Cancel::new(),
            hurry: Cancel::new(),
        }
    }
}

impl Settings {
    /// The same budget for the plain formula, whose lemmas are weaker and whose circuits may therefore be larger.
    pub(crate) fn match_steps(&self) -> usize {
        self.match_budget.saturating_mul(10)
    }

    pub(crate) fn uses(&self, technique: Technique) -> bool {
        !self.disabled.contains(&technique)
    }

    pub(super) fn strategy(&self) -> Strategy<'_> {
        Strategy {
            backend: &self.backend,
            seed: self.seed,
            cancel: &self.cancel,
            threads: if self.uses(Technique::Portfolio) { self.threads } else { 1 },
            symmetry: self.uses(Technique::Symmetry),
            stripping: self.uses(Technique::Stripping),
            components: self.uses(Technique::Components),
            local_search: self.uses(Technique::LocalSearch),
            look_ahead: self.uses(Technique::LookAhead),
        }
    }
}
