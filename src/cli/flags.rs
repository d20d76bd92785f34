//! The groups of flags that commands share.

use super::output::Output;
use crate::api::Technique;
use crate::support::process::words;
use crate::{Error, Format, Options, Query, Result, Semantics, Solver};
use clap::builder::PossibleValue;
use clap::{Args, ValueEnum, ValueHint};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

/// The flags that every command takes. A command finds them in its session.
#[derive(Args, Clone, Debug)]
#[command(next_help_heading = "Common options")]
pub(super) struct Common {
    /// Give up after this long, with exit status 3
    #[arg(long, global = true, value_name = "SECONDS", value_parser = seconds)]
    pub(super) timeout: Option<Duration>,
    /// Use at most this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N")]
    pub(super) threads: Option<NonZeroUsize>,
    /// Seed for random choices [default: 0]
    #[arg(long, global = true, value_name = "N")]
    pub(super) seed: Option<u64>,
    /// Print time by phase and sizes to standard error
    #[arg(long, global = true)]
    pub(super) stats: bool,
    /// Turn warnings into errors
    #[arg(long, global = true)]
    pub(super) strict: bool,
}

pub(super) fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 30 or 0.5")
}

#[derive(Args, Clone, Copy, Debug)]
pub(super) struct SemanticsChoice {
    /// Which correct assignments count [default: gfp for ShEx, else brave]
    #[arg(long, ignore_case = true)]
    pub(super) semantics: Option<Semantics>,
}

/// Which assignments a formula or a logic program stands for.
#[derive(Args, Clone, Copy, Debug)]
pub(super) struct QueryChoice {
    /// Which assignments are its models
    #[arg(long, default_value = "models", ignore_case = true)]
    query: QueryName,
    /// Keep only the stable ones, as for stable-brave and stable-cautious
    #[arg(long)]
    stable: bool,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum QueryName {
    /// All correct assignments
    Models,
    /// Those in which every target holds: there is one exactly when the graph conforms under brave
    Brave,
    /// Those in which some target fails: there is one exactly when the graph violates under cautious
    Cautious,
    /// The same as brave with --stable
    StableBrave,
    /// The same as cautious with --stable
    StableCautious,
    #[value(hide = true)]
    WellFounded,
}

impl QueryChoice {
    pub(super) fn query(self) -> Result<Query> {
        Ok(match (self.query, self.stable) {
            (QueryName::Models, false) => Query::Models,
            (QueryName::Brave, false) => Query::Brave,
            (QueryName::Cautious, false) => Query::Cautious,
            (QueryName::Models, true) => Query::StableModels,
            (QueryName::Brave | QueryName::StableBrave, _) => Query::StableBrave,
            (QueryName::Cautious | QueryName::StableCautious, _) => Query::StableCautious,
            (QueryName::WellFounded, _) => {
                return Err(Error::refused("there is no query for the well-founded semantics, which needs no solver")
                    .help("use validate or consequences with --semantics well-founded"));
            }
        })
    }
}

/// How to search. None of it changes a verdict.
#[derive(Args, Clone, Debug)]
pub(super) struct Search {
    /// The SAT solver
    #[arg(long, default_value = "auto", ignore_case = true, help_heading = "Search")]
    solver: SolverName,
    /// Run this DIMACS solver, with no shell; the formula's file replaces {} or else comes last
    #[arg(long, value_name = "CMD", conflicts_with = "solver", help_heading = "Search")]
    solver_command: Option<String>,
    /// Switch techniques off, to measure what they buy
    #[arg(long, value_name = "TECHNIQUE,...", value_delimiter = ',', help_heading = "Search")]
    disable: Vec<Technique>,
}

#[derive(ValueEnum, Clone, Copy, Debug)]
enum SolverName {
    Auto,
    Cadical,
    Kissat,
    Varisat,
}

impl Search {
    /// Sets the solver and the techniques. Fails at once if this build lacks the solver.
    pub(super) fn apply(&self, options: Options) -> Result<Options> {
        let solver = match (&self.solver_command, self.solver) {
            (Some(command), _) => Solver::Command(words(command)?),
            (None, SolverName::Auto) => Solver::Auto,
            (None, SolverName::Cadical) => Solver::Cadical,
            (None, SolverName::Kissat) => Solver::Kissat,
            (None, SolverName::Varisat) => Solver::Varisat,
        };
        solver.backend()?;
        Ok(Options { solver, disabled: self.disable.clone(), ..options })
    }
}

/// Refuses two columns of a table with one name.
pub(super) fn require_distinct<'a>(mut names: impl Iterator<Item = &'a str>) -> Result<()> {
    let mut seen = foldhash::HashSet::default();
    match names.find(|&name| !seen.insert(name)) {
        Some(name) => Err(Error::input(format!("the name {name:?} is used twice")).help("name each one: NAME=...")),
        None => Ok(()),
    }
}

#[derive(Args, Clone, Debug)]
pub(super) struct Destination {
    /// Write to this file, which is replaced whole or not at all [default: standard output]
    #[arg(short, long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub(super) output: Option<PathBuf>,
}

impl Destination {
    pub(super) fn open(&self) -> Result<Output> {
        Output::open(self.output.as_deref())
    }
}

impl ValueEnum for Format {
    fn value_variants<'a>() -> &'a [Self] {
        &[Self::Text, Self::Json]
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(PossibleValue::new(if *self == Self::Json { "json" } else { "text" }))
    }
}

impl ValueEnum for Semantics {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Some(match self {
            Self::Lfp => PossibleValue::new("lfp").help("the least one; needs a stratified catalogue"),
            Self::Gfp => PossibleValue::new("gfp").help("the greatest one; needs a stratified catalogue"),
            Self::Brave => PossibleValue::new("brave").help("some one, the same for all targets"),
            Self::Cautious => PossibleValue::new("cautious").help("every one"),
            Self::StableBrave => {
                PossibleValue::new("stable-brave").help("some stable one, in which nothing supports itself")
            }
            Self::StableCautious => PossibleValue::new("stable-cautious").help("every stable one"),
            Self::WellFounded => {
                PossibleValue::new("well-founded").help("true, false or undefined; always answers, with no search")
            }
        })
    }
}

impl ValueEnum for Technique {
    fn value_variants<'a>() -> &'a [Self] {
        static VARIANTS: std::sync::LazyLock<Vec<Technique>> =
            std::sync::LazyLock::new(|| Technique::ALL.iter().map(|entry| entry.0).collect());
        &VARIANTS
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        Self::ALL.iter().find(|entry| entry.0 == *self).map(|&(_, name, help)| PossibleValue::new(name).help(help))
    }
}
