//! What can be said of a schema as it is written, and whether the choice of semantics matters for a graph.

mod fragments;
mod json;
mod text;

pub(crate) use json::json;
pub(crate) use text::text;

use crate::engine::solve::{self, Method, Semantics, Settings, Stats, Verdict};
use crate::report::picture::{Line, Outline, Picture};
use crate::report::validation::counted;
use crate::schema::{Instance, NameId, Pair, Polarity, Schema, Strata};
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};
use fragments::Fragments;

pub(crate) struct Profile<'a> {
    schema: &'a Schema,
    strata: Strata,
    fragments: Fragments,
}

/// How a semantics is decided, whatever the graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Plan {
    Refused,
    Direct,
    Fixpoint,
    Search,
}

impl Plan {
    fn name(self) -> &'static str {
        match self {
            Self::Refused => "refused",
            Self::Direct => "direct",
            Self::Fixpoint => "fixpoint",
            Self::Search => "search",
        }
    }
}

impl<'a> Profile<'a> {
    pub(crate) fn new(schema: &'a Schema) -> Self {
        Self { schema, strata: Strata::new(schema), fragments: Fragments::new(schema) }
    }

    fn is_recursive(&self) -> bool {
        self.strata.strata.iter().any(|stratum| stratum.recursive)
    }

    /// Whether no name occurs negatively.
    fn is_positive(&self) -> bool {
        self.schema.names().flat_map(|name| self.strata.uses(name)).all(|&(_, sign)| sign == Polarity::POSITIVE)
    }

    fn plan(&self, semantics: Semantics) -> Plan {
        let polarities = self.strata.polarities(self.schema);
        let mut signed = self.strata.strata.iter().zip(polarities);
        let is_two_sided = signed.any(|(stratum, sign)| stratum.recursive && sign == Polarity::BOTH);
        match (self.strata.is_stratified(), semantics.is_fixpoint()) {
            _ if !self.is_recursive() => Plan::Direct,
            (false, true) => Plan::Refused,
            (false, false) => Plan::Search,
            (true, false) if is_two_sided => Plan::Search,
            (true, _) => Plan::Fixpoint,
        }
    }

    fn short(&self, name: NameId) -> String {
        self.schema.prefixes.name(&self.schema[name].name)
    }

    fn summary(&self) -> &'static str {
        match (self.is_recursive(), self.is_positive(), self.strata.is_stratified()) {
            (false, ..) => "not recursive",
            (true, true, _) => "recursive and positive",
            (true, false, true) => "recursive and stratified",
            (true, false, false) => "recursive and not stratified",
        }
    }

    /// Which name uses which, for at most `room` names. The highest strata come first.
    pub(crate) fn picture(&self, room: usize) -> Picture {
        let mut picture = Picture::new(format!("{}: {}", counted(self.schema.names().len(), "shape"), self.summary()));
        picture.captions.push("An arrow leads to a name that is used; a red one negatively. Targets are bold.".into());
        let cycle = self.strata.negative_cycle().unwrap_or_default();
        let highest_first = self.strata.strata.iter().rev().flat_map(|stratum| &stratum.names);
        let (mut places, mut drawn) = (HashMap::default(), Vec::new());
        for &name in cycle.iter().chain(highest_first) {
            if drawn.len() < room && !places.contains_key(&name) {
                places.insert(name, picture.add_node(self.short(name)));
                drawn.push(name);
            }
        }
        let targeted = self.schema.targets.iter().map(|target| (target.name, Outline::Bold));
        for (name, outline) in targeted.chain(cycle.iter().map(|&name| (name, Outline::Fault))) {
            places.get(&name).into_iter().for_each(|&place| picture.nodes[place].outline = outline);
        }
        for (place, &name) in drawn.iter().enumerate() {
            let (stratum, level) = (self.strata.of(name), self.strata.level(name) + 1);
            let entry = match (stratum.recursive, stratum.monotone) {
                (false, _) => "not recursive".to_owned(),
                (true, true) => format!("stratum {level}, recursive"),
                (true, false) => format!("stratum {level}, through negation"),
            };
            picture.paint(place, &entry, false);
            for (&to, sign) in self.strata.uses(name).iter().filter_map(|(used, sign)| Some((places.get(used)?, *sign)))
            {
                let (label, line) = match sign {
                    Polarity::POSITIVE => ("", Line::Plain),
                    Polarity::NEGATIVE => ("not", Line::Fault),
                    _ => ("both ways", Line::Fault),
                };
                picture.add_arrow(place, to, label.to_owned(), line);
            }
        }
        picture.captions.extend((self.schema.names().len() > room).then(|| format!("Only {room} names are drawn.")));
        picture
    }
}

/// What one semantics says of a graph.
struct Answer {
    verdict: Verdict,
    method: Method,
    /// `None` if no correct assignment exists.
    violations: Option<HashSet<Pair>>,
}

pub(crate) struct Comparison<'a> {
    instance: &'a Instance<'a>,
    /// In the order of [`Semantics::ALL`]. `None` for one that is not defined.
    answers: Vec<Option<Answer>>,
    pub(crate) target_count: usize,
    /// The targets that fail under one semantics and hold under another, sorted.
    disputed: Vec<Pair>,
}

impl<'a> Comparison<'a> {
    pub(crate) fn new(instance: &'a Instance<'a>, settings: &Settings, stats: &mut Stats) -> Result<Self> {
        let stratified = Strata::new(instance.schema).is_stratified();
        let mut comparison = Self { instance, answers: Vec::new(), target_count: 0, disputed: Vec::new() };
        let mut targets = Vec::new();
        for semantics in Semantics::ALL {
            let is_defined = stratified || !semantics.is_fixpoint();
            let outcome = is_defined.then(|| solve::validate(instance, semantics, settings, stats)).transpose()?;
            comparison.answers.push(outcome.map(|outcome| {
                targets = outcome.targets;
                let violations = outcome.consistent.then(|| HashSet::from_iter(outcome.violations));
                Answer { verdict: outcome.verdict, method: outcome.method, violations }
            }));
        }
        comparison.target_count = targets.len();
        targets.retain(|&pair| [true, false].iter().all(|&value| comparison.values(pair).any(|it| it == Some(value))));
        instance.sort(&mut targets);
        Ok(Self { disputed: targets, ..comparison })
    }

    /// Whether a target holds under each semantics that has an assignment.
    fn values(&self, pair: Pair) -> impl Iterator<Item = Option<bool>> {
        self.answers.iter().map(move |answer| Some(!answer.as_ref()?.violations.as_ref()?.contains(&pair)))
    }

    fn verdicts_agree(&self) -> bool {
        HashSet::from_iter(self.answers.iter().flatten().map(|answer| answer.verdict)).len() == 1
    }
}

fn method_name(method: Method) -> &'static str {
    if method == Method::Search { "search" } else { "fixpoint" }
}
