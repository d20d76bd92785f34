//! Conformance, under each semantics.

use super::fewest::fewest;
use super::grounding::{Grounding, greatest};
use super::search::Search;
use super::{Semantics, Settings, Stats};
use crate::engine::circuit::Signal;
use crate::engine::fixpoint::{Choices, Unfolded, Witness};
use crate::engine::ground::Part;
use crate::schema::{Instance, NameId, Pair};
use crate::support::error::{Error, Result};
use foldhash::{HashMap, HashSet};
use std::collections::hash_map::Entry;
use std::fmt;
use std::ops::RangeInclusive;

/// Witnesses are kept for reuse while together they have at most this many gates.
const MAX_KEPT_GATES: usize = 100_000_000;

/// Whether a graph conforms to a schema.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// Every target holds.
    Conforms,
    /// Some target fails or, under `brave` and `stable-brave`, no assignment that counts exists.
    Violates,
    /// Under `cautious` and `stable-cautious`: no assignment that counts exists.
    Vacuous,
    /// Only with [`Options::fewest`](crate::Options::fewest) and a time limit: the best assignment found so far
    /// fails some targets, but one that fails none has not been ruled out.
    Unknown,
}

impl Verdict {
    fn new(semantics: Semantics, consistent: bool, violated: bool) -> Self {
        match (consistent, violated) {
            (false, _) if semantics.is_cautious() => Self::Vacuous,
            (true, false) => Self::Conforms,
            _ => Self::Violates,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Conforms => "conforms",
            Self::Violates => "violates",
            Self::Vacuous => "vacuous",
            Self::Unknown => "unknown",
        })
    }
}

/// Where an answer came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Fixpoint,
    Search,
}

/// The answer to `validate`.
pub(crate) struct Outcome<'a> {
    pub(crate) verdict: Verdict,
    pub(crate) method: Method,
    /// Whether any assignment that counts exists.
    pub(crate) consistent: bool,
    /// The pairs that the targets ask for, each once, in no useful order.
    pub(crate) targets: Vec<Pair>,
    /// In the order of [`Instance::sort`].
    pub(crate) violations: Vec<Pair>,
    /// Under `well-founded`: the violations that are undefined, and not false.
    pub(crate) undefined: Option<HashSet<Pair>>,
    /// If the fewest violations were asked for: the bounds on their number. They meet unless time ran out.
    pub(crate) fewest: Option<RangeInclusive<usize>>,
    unfolded: Unfolded<'a>,
    greatest: Vec<bool>,
    /// For each part, the assignments found for it. Round `r` takes from each part its `r`-th, or its last.
    rounds: Vec<Vec<Choices>>,
    /// The round in which a violation fails, unless that is the first.
    later: HashMap<Pair, usize>,
    witnesses: HashMap<usize, Witness<'a>>,
}

impl<'a> Outcome<'a> {
    pub(crate) fn is_undefined(&self, pair: Pair) -> bool {
        self.undefined.as_ref().is_some_and(|undefined| undefined.contains(&pair))
    }

    /// Whether all violations fail in one assignment.
    pub(crate) fn has_one_witness(&self) -> bool {
        self.consistent && self.later.is_empty()
    }

    /// Drops the targets on the keys of `into`. Each hands its witness to the target on the value at the
    /// same node, which must fail in every assignment in which it does.
    pub(crate) fn absorb(&mut self, into: &HashMap<NameId, NameId>) {
        for pair in &self.violations {
            let Some(&name) = into.get(&pair.name) else { continue };
            match self.later.remove(pair) {
                Some(round) => self.later.insert(Pair { name, ..*pair }, round),
                None => self.later.remove(&Pair { name, ..*pair }),
            };
        }
        self.violations.retain(|pair| !into.contains_key(&pair.name));
        self.targets.retain(|pair| !into.contains_key(&pair.name));
    }

    /// A correct assignment in which this entry of `violations` fails. With `None`, the assignment
    /// that the semantics picks; under `cautious`, one that fails a target if any does.
    /// Fails if no correct assignment exists.
    pub(crate) fn witness(&mut self, violation: Option<usize>) -> Result<&mut Witness<'a>> {
        if !self.consistent {
            return Err(Error::refused("no correct assignment exists"));
        }
        let round = violation.and_then(|at| self.later.get(&self.violations[at])).map_or(0, |&round| round);
        if self.witnesses.len().saturating_sub(1) * self.unfolded.bounds.network().gate_count() > MAX_KEPT_GATES {
            self.witnesses.clear();
        }
        Ok(match self.witnesses.entry(round) {
            Entry::Occupied(known) => known.into_mut(),
            Entry::Vacant(place) if self.undefined.is_some() => place.insert(self.unfolded.three_valued_witness()),
            Entry::Vacant(place) => {
                let mut choices = Choices::default();
                self.rounds.iter().for_each(|found| choices.extend(&found[round.min(found.len() - 1)]));
                place.insert(self.unfolded.witness(&choices, &self.greatest)?)
            }
        })
    }
}

/// The verdict with its violations.
pub(crate) fn validate<'a>(
    instance: &'a Instance<'a>,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Outcome<'a>> {
    if settings.fewest && semantics.is_cautious() {
        return Err(Error::refused(format!(
            "under {semantics} the violations are not a matter of choice, so there are no fewest"
        ))
        .help("the fewest violations are defined under brave and stable-brave"));
    }
    let (grounding, goals) = Grounding::for_targets(instance, semantics, settings, stats)?;
    let with = |truth: Option<bool>| {
        let targets = grounding.targets.iter().zip(&grounding.target_signals);
        Vec::from_iter(targets.filter(|(_, signal)| grounding.value(**signal) == truth).map(|(pair, _)| *pair))
    };
    let three_valued = semantics == Semantics::WellFounded;
    let (undefined, parts) =
        if three_valued { (with(None), Vec::new()) } else { (Vec::new(), grounding.parts(&goals, settings)) };
    let mut findings = Findings { violations: with(Some(false)), ..Findings::default() };
    findings.violations.extend(&undefined);
    let consistent = findings.search(&grounding, &parts, &goals, semantics, settings, stats)?;
    let Findings { mut violations, rounds, later, unproved } = if consistent { findings } else { Findings::default() };
    instance.sort(&mut violations);
    let least = violations.len() - unproved;
    Ok(Outcome {
        verdict: if least == 0 && unproved > 0 {
            Verdict::Unknown
        } else {
            Verdict::new(semantics, consistent, least > 0)
        },
        method: if parts.is_empty() { Method::Fixpoint } else { Method::Search },
        consistent,
        fewest: (settings.fewest && consistent).then_some(least..=violations.len()),
        violations,
        undefined: three_valued.then(|| HashSet::from_iter(undefined)),
        greatest: greatest(grounding.bounds().program(), semantics),
        targets: grounding.targets,
        unfolded: grounding.unfolded,
        rounds,
        later,
        witnesses: HashMap::default(),
    })
}

/// What has been found so far. The fields are those of [`Outcome`].
#[derive(Default)]
struct Findings {
    violations: Vec<Pair>,
    rounds: Vec<Vec<Choices>>,
    later: HashMap<Pair, usize>,
    /// By how many violations a search for the fewest was still above its lower bound when it had to stop.
    unproved: usize,
}

impl Findings {
    /// Adds the violations of each part. Says whether every part has an assignment.
    fn search(
        &mut self,
        grounding: &Grounding<'_>,
        parts: &[Part],
        goals: &[Signal],
        semantics: Semantics,
        settings: &Settings,
        stats: &mut Stats,
    ) -> Result<bool> {
        if parts.is_empty() {
            return Ok(true);
        }
        if settings.fewest {
            let Some(bests) = fewest(grounding, parts, goals, settings, stats)? else { return Ok(false) };
            for (part, best) in parts.iter().zip(bests) {
                self.unproved += best.failing.len() - best.lower_bound;
                self.violations.extend(best.failing.iter().map(|&at| grounding.targets[part.goals[at]]));
                self.rounds.push(vec![best.choices]);
            }
            return Ok(true);
        }
        let mut grounder = grounding.grounder(settings);
        for part in parts {
            let mut search = Search::new(&mut grounder, part, false, settings, stats)?;
            let goals: Vec<Signal> = part.goals.iter().map(|&at| grounder.signal(goals[at])).collect();
            let mut found = Vec::new();
            let mut record = |choices: Choices, failing: Vec<usize>| {
                let failing = failing.into_iter().map(|at| grounding.targets[part.goals[at]]);
                self.later.extend(failing.clone().filter(|_| !found.is_empty()).map(|pair| (pair, found.len())));
                self.violations.extend(failing);
                found.push(choices);
            };
            let consistent = match semantics.is_cautious() {
                true => search.possibilities(&goals, record)?,
                false => search.maximise(&goals)?.map(|(choices, failing)| record(choices, failing)).is_some(),
            };
            if !consistent {
                return Ok(false);
            }
            self.rounds.push(found);
        }
        Ok(true)
    }
}

/// Whether the targets ask for any pair.
pub(crate) fn has_targets(instance: &Instance<'_>, settings: &Settings) -> Result<bool> {
    let program = Grounding::compile(instance, &mut Stats::default())?;
    Ok(!crate::engine::fixpoint::Unfolder::new(program, &settings.cancel).targets()?.is_empty())
}

/// The verdict alone, which can be much cheaper.
pub(crate) fn verdict(
    instance: &Instance<'_>,
    semantics: Semantics,
    settings: &Settings,
    stats: &mut Stats,
) -> Result<Verdict> {
    let (grounding, goals) = Grounding::for_targets(instance, semantics, settings, stats)?;
    let violated = grounding.target_signals.iter().any(|&target| grounding.value(target) == Some(false));
    if violated && !semantics.is_cautious() {
        return Ok(Verdict::Violates);
    }
    if semantics == Semantics::WellFounded {
        return Ok(Verdict::new(semantics, true, goals.iter().any(|&goal| grounding.value(goal).is_none())));
    }
    let goals = if violated { &[] } else { &goals[..] };
    let part = grounding.whole(goals);
    if part.gates.is_empty() {
        return Ok(Verdict::new(semantics, true, violated));
    }
    let mut grounder = grounding.grounder(settings);
    let mut search = Search::new(&mut grounder, &part, false, settings, stats)?;
    let goals: Vec<Signal> = part.goals.iter().map(|&at| grounder.signal(goals[at])).collect();
    // The solvers can use the memory.
    drop((grounder, part));
    drop(grounding);
    if semantics.is_brave() {
        return Ok(Verdict::new(semantics, true, !search.can_hold(&goals)?));
    }
    let some_target_fails = search.formula.circuit.or(goals);
    if some_target_fails != Signal::FALSE && search.can_hold(&[some_target_fails])? {
        return Ok(Verdict::Violates);
    }
    Ok(Verdict::new(semantics, search.can_hold(&[])?, violated))
}
