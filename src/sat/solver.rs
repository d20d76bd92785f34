//! The one interface to every SAT solver. No model gets past it unchecked.

use super::{Cnf, Lit, external, varisat};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};

/// The SAT solver that does the search.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Backend {
    /// The best that this build has. [`decide`](super::decide()) runs other searches beside it.
    #[default]
    Auto,
    Cadical,
    /// For a single question. Kissat is not incremental, so a series goes to CaDiCaL.
    Kissat,
    Varisat,
    /// A program and its arguments. The formula's file replaces `{}`, or else comes last.
    Command(Vec<String>),
}

/// How Kissat is configured.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tuning {
    Default,
    /// No simplification, which on an easy formula takes longer than the search.
    Plain,
    /// Only the mode that restarts seldom and stays near its best assignment, which suits formulas with a model.
    Stable,
    /// Only the mode that restarts often, which suits refutations.
    Focused,
}

/// One question about a formula. Nothing in it outlasts the call.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Request<'a> {
    pub(crate) assumptions: &'a [Lit],
    /// A further clause.
    pub(crate) any_of: Option<&'a [Lit]>,
    /// A hint: literals that the model had better make true.
    #[cfg_attr(not(feature = "cadical"), expect(dead_code, reason = "only CaDiCaL takes phases"))]
    pub(crate) preferred: &'a [Lit],
    /// A hint: give up after about this many conflicts.
    pub(crate) budget: Option<u32>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Answer {
    /// A value for every variable.
    Model(Vec<bool>),
    /// There is no model, already under these of the assumptions.
    Core(Vec<Lit>),
    /// The budget ran out.
    Undecided,
}

impl Answer {
    pub(crate) fn into_model(self) -> Option<Vec<bool>> {
        match self {
            Self::Model(model) => Some(model),
            Self::Core(_) | Self::Undecided => None,
        }
    }
}

/// What a back end implements. From one call to the next the formula only grows.
pub(super) trait Engine {
    fn solve(&mut self, cnf: &Cnf, request: &Request<'_>) -> Result<Answer>;
}

/// An incremental solver.
pub(crate) struct Solver {
    engine: Box<dyn Engine>,
    cancel: Cancel,
}

impl Solver {
    /// Whether the solver that [`Backend::Auto`] picks heeds [`Request::budget`].
    pub(super) const KEEPS_BUDGETS: bool = cfg!(feature = "cadical");

    pub(crate) fn new(backend: &Backend, seed: u64, cancel: &Cancel) -> Result<Self> {
        let engine: Box<dyn Engine> = match backend {
            #[cfg(feature = "cadical")]
            Backend::Auto | Backend::Cadical | Backend::Kissat => Box::new(super::cadical::Cadical::new(seed, cancel)),
            #[cfg(not(feature = "cadical"))]
            Backend::Cadical | Backend::Kissat => {
                return Err(Error::refused("this build has no CaDiCaL and no Kissat")
                    .help("use varisat, or build with the default feature `cadical`"));
            }
            #[cfg(not(feature = "cadical"))]
            Backend::Auto => Box::new(varisat::Varisat::new(cancel)),
            Backend::Varisat => Box::new(varisat::Varisat::new(cancel)),
            Backend::Command(words) => Box::new(external::External::new(words, cancel)),
        };
        // Only CaDiCaL makes random choices.
        let _ = seed;
        Ok(Self { engine, cancel: cancel.clone() })
    }

    /// What [`Backend::Auto`] picks, set to restart seldom and to stay near its best assignment where it can be.
    pub(super) fn steady(seed: u64, cancel: &Cancel) -> Self {
        #[cfg(feature = "cadical")]
        let engine = super::cadical::Cadical::steady(seed, cancel);
        #[cfg(not(feature = "cadical"))]
        let (engine, _) = (varisat::Varisat::new(cancel), seed);
        Self { engine: Box::new(engine), cancel: cancel.clone() }
    }

    /// Answers a request about `cnf`, which must extend the formula of the previous call.
    pub(crate) fn solve(&mut self, cnf: &Cnf, request: &Request<'_>) -> Result<Answer> {
        self.cancel.check()?;
        cnf.require_small()?;
        if request.any_of.is_some_and(<[Lit]>::is_empty) {
            return Ok(Answer::Core(Vec::new()));
        }
        let answer = self.engine.solve(cnf, request)?;
        match &answer {
            Answer::Model(model) => check_model(cnf, request, model)?,
            Answer::Undecided if request.budget.is_none() => return Err(Error::limit("the SAT solver gave no answer")),
            Answer::Core(_) | Answer::Undecided => {}
        }
        Ok(answer)
    }
}

pub(super) fn check_model(cnf: &Cnf, request: &Request<'_>, model: &[bool]) -> Result<()> {
    let holds = |lit: &Lit| super::holds(model, *lit);
    let right = cnf.is_satisfied_by(model)
        && request.assumptions.iter().all(holds)
        && request.any_of.is_none_or(|clause| clause.iter().any(holds));
    if right { Ok(()) } else { Err(wrong_model()) }
}

pub(super) fn wrong_model() -> Error {
    Error::new(ErrorKind::Io, "the SAT solver's model does not satisfy the clauses")
}
