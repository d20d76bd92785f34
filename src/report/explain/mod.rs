//! Why a verdict is what it is: a chain of reasons in one correct assignment, or a conflict that rules them all out.

mod chain;
mod claims;
mod conflict;
mod fault;
mod json;
mod minimise;
mod picture;
mod ranking;
mod stable;
#[cfg(test)]
mod tests;
mod text;
mod undefined;
mod wording;

pub(crate) use json::json;
pub(crate) use picture::picture;
pub(crate) use text::text;

use crate::check::Evaluator;
use crate::engine::solve::{self, Outcome, Semantics, Settings, Stats, Verdict, Witness};
use crate::schema::{Instance, Pair, Selector, Shape, Target};
use crate::support::control::Cancel;
use crate::support::error::Result;
use chain::Chain;
use claims::Claims;
use conflict::Conflict;
use undefined::Undefined;

pub(crate) struct Question<'a> {
    pub(crate) semantics: Semantics,
    /// The pair to explain, in place of the targets.
    pub(crate) subject: Option<Pair>,
    /// The most violations that get a chain.
    pub(crate) limit: usize,
    /// Whether a counter-example is given whole, and not only where it matters.
    pub(crate) whole: bool,
    pub(crate) settings: &'a Settings,
    /// Stops the minimising, but not the explanation.
    pub(crate) hurry: &'a Cancel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// The targets hold in the assignment.
    Witness,
    /// Targets fail in the fixpoint.
    Failure,
    /// No assignment that counts meets all targets.
    Conflict,
    /// Targets fail in the assignment.
    CounterExample,
    /// No assignment that counts exists.
    OddLoop,
}

#[derive(Debug)]
pub(crate) struct Explanation {
    semantics: Semantics,
    verdict: Verdict,
    kind: Kind,
    subject: Option<Pair>,
    /// Sorted, as are all lists of pairs here.
    targets: Vec<Pair>,
    violation_count: usize,
    chains: Vec<Chain>,
    conflict: Option<Conflict>,
    /// Of a witness or a counter-example: pairs that hold, and pairs of which it matters that they do not.
    holding: Vec<Pair>,
    failing: Vec<Pair>,
}

pub(crate) fn explain(instance: &Instance<'_>, question: &Question<'_>, stats: &mut Stats) -> Result<Explanation> {
    let Question { semantics, settings, .. } = *question;
    let Some(subject) = question.subject else {
        return account(instance, question, &mut solve::validate(instance, semantics, settings, stats)?);
    };
    let (mut schema, domain) = (instance.schema.clone(), stable::same_domain(instance));
    schema.targets.clear();
    let selector = schema.add(Shape::Among(vec![instance.domain.view(subject.node).to_term()]));
    let (selector, origin) = (Selector::Shape(selector), Default::default());
    schema.targets.push(Target { name: subject.name, selector, origin });
    let alone = Instance { schema: &schema, domain, queried: Vec::new() };
    let mut outcome = solve::validate(&alone, semantics, settings, stats)?;
    if semantics.is_brave() && outcome.verdict == Verdict::Conforms && is_target(instance, subject, settings)? {
        let together = solve::validate(instance, semantics, settings, stats)?;
        if together.violations.contains(&subject) {
            return displaced(instance, question, &together, subject);
        }
    }
    account(&alone, question, &mut outcome)
}

fn conflict(instance: &Instance<'_>, targets: &[Pair], question: &Question<'_>) -> Result<Conflict> {
    let find = if question.semantics.is_stable() { stable::find } else { conflict::find };
    find(instance, targets, question)
}

fn is_target(instance: &Instance<'_>, pair: Pair, settings: &Settings) -> Result<bool> {
    Ok(Evaluator::new(instance, &settings.cancel).targets()?.contains(&pair))
}

/// A target that can hold, but not beside those that do in the reported assignment.
fn displaced(
    instance: &Instance<'_>,
    question: &Question<'_>,
    outcome: &Outcome<'_>,
    subject: Pair,
) -> Result<Explanation> {
    let failing = foldhash::HashSet::from_iter(&outcome.violations);
    let rivals = Vec::from_iter(outcome.targets.iter().copied().filter(|it| *it == subject || !failing.contains(it)));
    let conflict = Some(conflict(instance, &rivals, question)?);
    Ok(Explanation { conflict, ..Explanation::new(instance, question, outcome) })
}

fn account(instance: &Instance<'_>, question: &Question<'_>, outcome: &mut Outcome<'_>) -> Result<Explanation> {
    let mut explanation = Explanation::new(instance, question, outcome);
    if explanation.kind == Kind::OddLoop {
        explanation.conflict = Some(conflict(instance, &[], question)?);
        return Ok(explanation);
    }
    let mut roots = Vec::from_iter(outcome.violations.iter().copied().take(question.limit));
    let witness = outcome.witness((!roots.is_empty()).then_some(0))?;
    roots.extend(question.subject.filter(|_| roots.is_empty()));
    let evaluator = Evaluator::new(instance, &question.settings.cancel);
    explanation.trace(&evaluator, question, witness, &roots)?;
    if explanation.kind == Kind::Conflict && explanation.conflict.is_none() {
        explanation.conflict = Some(conflict(instance, &explanation.targets, question)?);
    }
    Ok(explanation)
}

impl Explanation {
    fn new(instance: &Instance<'_>, question: &Question<'_>, outcome: &Outcome<'_>) -> Self {
        let mut targets = outcome.targets.clone();
        instance.sort(&mut targets);
        let kind = match (outcome.verdict, question.semantics) {
            _ if !outcome.consistent => Kind::OddLoop,
            (Verdict::Conforms, _) => Kind::Witness,
            (_, Semantics::Lfp | Semantics::Gfp | Semantics::WellFounded) => Kind::Failure,
            (_, Semantics::Brave | Semantics::StableBrave) => Kind::Conflict,
            (_, Semantics::Cautious | Semantics::StableCautious) => Kind::CounterExample,
        };
        Self {
            semantics: question.semantics,
            verdict: outcome.verdict,
            kind,
            subject: question.subject,
            targets,
            violation_count: outcome.violations.len(),
            chains: Vec::new(),
            conflict: None,
            holding: Vec::new(),
            failing: Vec::new(),
        }
    }

    /// Adds what one assignment has to say about some pairs.
    fn trace(
        &mut self,
        evaluator: &Evaluator<'_>,
        question: &Question<'_>,
        witness: &mut Witness<'_>,
        roots: &[Pair],
    ) -> Result<()> {
        let (mut decided, mut undefined) = (Vec::new(), Undefined::new(evaluator));
        let mut loops = Vec::new();
        for (at, &root) in roots.iter().enumerate() {
            match witness.truth(evaluator.instance.schema[root.name].body, root.node)? {
                Some(_) => decided.push(root),
                None => loops.push((at, undefined.chain(root, witness)?)),
            }
        }
        let mut claims = Claims::new(evaluator, witness, &decided)?;
        claims.rank(self.semantics)?;
        // The roots are the first claims. Under `brave` only what holds in every assignment is a reason.
        let roots = Vec::from_iter((0..decided.len()).filter(|&root| match self.kind {
            Kind::Conflict => claims[root].is_founded(),
            Kind::CounterExample => !claims[root].holds,
            _ => true,
        }));
        self.chains = roots.iter().map(|&root| claims.chain(root, witness)).collect::<Result<_>>()?;
        loops.into_iter().for_each(|(at, chain)| self.chains.insert(at, chain));
        if let (Kind::Conflict, Some(&root)) = (self.kind, roots.first()) {
            let definitions = claims.support(&[root]).into_iter().map(|(pair, _)| pair).collect();
            self.conflict = Some(Conflict::of_one(claims.instance, self.chains[0].steps[0].pair, definitions));
        }
        if self.kind == Kind::CounterExample {
            for (pair, holds) in claims.support(&roots) {
                if holds { &mut self.holding } else { &mut self.failing }.push(pair);
            }
            [&mut self.holding, &mut self.failing].into_iter().for_each(|pairs| claims.instance.sort(pairs));
        }
        if self.kind == Kind::Witness || self.kind == Kind::CounterExample && question.whole {
            self.holding = witness.assignment()?;
        }
        Ok(())
    }
}
