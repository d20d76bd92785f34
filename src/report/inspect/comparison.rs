//! What each semantics says of one graph, side by side.

use crate::engine::solve::{self, Method, Semantics, Settings, Stats, Verdict};
use crate::schema::{Instance, Pair, Strata};
use crate::support::error::Result;
use foldhash::HashSet;
use std::rc::Rc;

pub(super) struct Answer {
    pub(super) verdict: Verdict,
    method: Method,
    /// `None` if no assignment counts.
    pub(super) violations: Option<HashSet<Pair>>,
    pub(super) undefined: HashSet<Pair>,
}

impl Answer {
    pub(super) fn method(&self) -> &'static str {
        if self.method == Method::Search { "search" } else { "fixpoint" }
    }

    /// Whether a target holds, if there is an assignment.
    pub(super) fn holds(&self, pair: Pair) -> Option<bool> {
        Some(!self.violations.as_ref()?.contains(&pair))
    }
}

pub(crate) struct Comparison<'a> {
    pub(super) instance: &'a Instance<'a>,
    /// Of each semantics that is defined.
    answers: Vec<(Semantics, Rc<Answer>)>,
    pub(crate) target_count: usize,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, settings: &Settings, stats: &mut Stats) -> Result<Self> {
        let stratified = Strata::new(instance.schema).is_stratified();
        let mut comparison = Self { instance, answers: Vec::new(), target_count: 0 };
        for semantics in Semantics::ALL.into_iter().filter(|semantics| stratified || !semantics.is_fixpoint()) {
            let answer = match comparison.answers.first() {
                Some((Semantics::Lfp, same)) if semantics.extends_lfp() => Rc::clone(same),
                _ => {
                    let outcome = solve::validate(instance, semantics, settings, stats)?;
                    comparison.target_count = outcome.targets.len();
                    let violations = outcome.consistent.then(|| HashSet::from_iter(outcome.violations));
                    let undefined = outcome.undefined.unwrap_or_default();
                    Rc::new(Answer { verdict: outcome.verdict, method: outcome.method, violations, undefined })
                }
            };
            comparison.answers.push((semantics, answer));
        }
        Ok(comparison)
    }

    pub(super) fn answer(&self, semantics: Semantics) -> Option<&Answer> {
        self.answers.iter().find(|(known, _)| *known == semantics).map(|(_, answer)| &**answer)
    }

    fn answers<'c>(&'c self, among: &'c [Semantics]) -> impl Iterator<Item = &'c Answer> {
        among.iter().filter_map(|&semantics| self.answer(semantics))
    }

    /// The targets that fail under one of these semantics and hold under another, sorted.
    pub(super) fn disputed(&self, among: &[Semantics]) -> Vec<Pair> {
        let failing =
            HashSet::from_iter(self.answers(among).flat_map(|answer| answer.violations.iter().flatten().copied()));
        let can_hold = |&pair: &Pair| self.answers(among).any(|answer| answer.holds(pair) == Some(true));
        let mut disputed = Vec::from_iter(failing.into_iter().filter(can_hold));
        self.instance.sort(&mut disputed);
        disputed
    }

    pub(super) fn verdicts_agree(&self, among: &[Semantics]) -> bool {
        HashSet::from_iter(self.answers(among).map(|answer| answer.verdict)).len() == 1
    }
}
