//! A query as one exact formula, for any SAT solver.

use super::grounding::Grounding;
use super::search::Search;
use super::{Semantics, Settings, Stats};
use crate::engine::circuit::{Clauses, Signal};
use crate::engine::ground::{Formula, Part};
use crate::sat::{Cnf, Var};
use crate::schema::{Instance, Pair};
use crate::support::error::{Error, Result};
use fixedbitset::FixedBitSet;
use foldhash::HashMap;

/// The most steps that go into the exact circuit of one neighbourhood match.
const MAX_MATCH_STEPS: usize = 200_000;

/// What the models of a formula stand for. [`Encoding`](crate::Encoding) has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Query {
    /// Projected on the atoms, the models are the correct assignments.
    Models,
    /// There is a model exactly when the graph conforms under `brave`.
    Brave,
    /// There is a model exactly when some correct assignment fails a target.
    Cautious,
    /// As `Models`, for the stable assignments. The three stable queries are refused if a positive loop stays open.
    StableModels,
    /// There is a model exactly when the graph conforms under `stable-brave`.
    StableBrave,
    /// There is a model exactly when some stable assignment fails a target.
    StableCautious,
}

impl Query {
    /// The semantics whose targets it asks about, if it does.
    pub(crate) fn semantics(self) -> Option<Semantics> {
        match self {
            Self::Models | Self::StableModels => None,
            Self::Brave => Some(Semantics::Brave),
            Self::Cautious => Some(Semantics::Cautious),
            Self::StableBrave => Some(Semantics::StableBrave),
            Self::StableCautious => Some(Semantics::StableCautious),
        }
    }

    pub(crate) fn is_stable(self) -> bool {
        matches!(self, Self::StableModels | Self::StableBrave | Self::StableCautious)
    }
}

/// Clauses, and the variable of each pair that has one.
pub(crate) struct Encoding {
    pub(crate) cnf: Cnf,
    /// In the order of [`Instance::sort`].
    pub(crate) atoms: Vec<(Pair, Var)>,
}

pub(crate) fn encode(
    instance: &Instance<'_>,
    query: Query,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Encoding> {
    let settings = &Settings { match_budget: MAX_MATCH_STEPS, ..settings.clone() };
    match query.semantics() {
        None => encode_models(instance, query.is_stable(), settings, stats),
        Some(semantics) => encode_targets(instance, semantics, settings, stats),
    }
}

fn encode_models(instance: &Instance<'_>, stable: bool, settings: &Settings, stats: &mut Stats) -> Result<Encoding> {
    let (mut grounding, pairs) = Grounding::complete(instance, settings, stats)?;
    if stable {
        grounding.settle(Semantics::StableBrave, &[], settings, stats)?;
    }
    let mut grounder = grounding.grounder(settings);
    let mut search =
        Search::new(&mut grounder, &Part::whole(grounding.bounds(), &grounding.signals), true, settings, stats)?;
    let mut clauses = search.clauses(&[]);
    let signals: Vec<Signal> = grounding.signals.iter().map(|&signal| grounder.signal(signal)).collect();
    for &signal in signals.iter().filter(|signal| signal.constant().is_none()) {
        clauses.define(&mut search.formula.circuit, signal);
    }
    require_exact(&search.formula, &clauses)?;

    // Each pair gets a variable of its own, even where two are known to be equal.
    let mut taken = FixedBitSet::with_capacity(clauses.cnf.variable_count());
    let variables =
        signals.into_iter().map(|signal| match clauses.literal(signal).filter(|_| signal.constant().is_none()) {
            Some(lit) if lit.is_pos() && !taken.put(lit.vidx()) => lit.var(),
            known => {
                let (variable, cnf) = (clauses.cnf.new_variable(), &mut clauses.cnf);
                match known {
                    Some(lit) => [[variable.neg_lit(), lit], [variable.pos_lit(), !lit]]
                        .into_iter()
                        .for_each(|clause| cnf.add(clause)),
                    None => cnf.add([variable.lit(signal == Signal::FALSE)]),
                }
                variable
            }
        });
    Ok(Encoding { atoms: pairs.into_iter().zip(variables).collect(), cnf: clauses.cnf })
}

fn encode_targets(
    instance: &Instance<'_>,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Encoding> {
    let (grounding, goals) = Grounding::for_targets(instance, semantics, settings, stats)?;
    let mut grounder = grounding.grounder(settings);
    let mut search = Search::new(&mut grounder, &Part::whole(grounding.bounds(), &goals), false, settings, stats)?;
    let mut goals: Vec<Signal> = goals.into_iter().map(|goal| grounder.signal(goal)).collect();
    if semantics.is_cautious() {
        goals = vec![search.formula.circuit.or(goals)];
    }
    let clauses = search.clauses(&goals);
    require_exact(&search.formula, &clauses)?;
    let atoms = search.formula.atoms.iter();
    let variables: HashMap<Pair, Var> =
        atoms.filter_map(|atom| Some((atom.pair, clauses.literal(atom.variable)?.var()))).collect();
    let mut pairs: Vec<Pair> = variables.keys().copied().collect();
    instance.sort(&mut pairs);
    Ok(Encoding { atoms: pairs.into_iter().map(|pair| (pair, variables[&pair])).collect(), cnf: clauses.cnf })
}

/// A lazy match is exact as it stands so long as nothing denies it. There can be exponentially many loop formulas.
fn require_exact(formula: &Formula<'_>, clauses: &Clauses) -> Result<()> {
    if formula.has_loops() {
        let cause =
            "under stable-brave and stable-cautious this instance needs loop formulas, so no formula was written";
        return Err(Error::refused(cause)
            .help("validate, models and consequences add them lazily, and export --stable writes a logic program"));
    }
    if formula.lazy.iter().any(|lazy| clauses.is_supported(!lazy.variable)) {
        let cause = format!(
            "denying a neighbourhood match takes a circuit of more than {MAX_MATCH_STEPS} steps, so no formula was written"
        );
        return Err(
            Error::refused(cause).help("validate, models and consequences decide such schemas by lazy refinement")
        );
    }
    Ok(())
}
