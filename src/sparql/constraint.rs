//! A constraint of SHACL-SPARQL: a test for the engine, and the faults behind it for reports.

use super::dataset::{Binding, Dataset};
use super::query::{Glimpse, Query, Solutions};
use crate::graph::{Domain, NodeId};
use crate::schema::NodeTest;
use crate::schema::outline::{Fault, FaultFinder};
use crate::support::control::Cancel;
use crate::support::error::{Error, ErrorKind, Result};
use crate::support::source::Origin;
use foldhash::HashMap;
use oxrdf::{Literal, Term};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How many locks the faults of one constraint are spread over.
const SHARDS: usize = 8;
/// How many solutions and values are kept under one lock. Not every node that fails is reported.
const KEPT: usize = 50_000;

#[derive(Debug)]
pub(crate) struct SparqlConstraint {
    /// Its arguments are `this`, and under [`Check::Ask`] `value`.
    pub(crate) query: Query,
    /// Shared, since it is also the key to what validation has found.
    pub(crate) check: Arc<Check>,
    /// The other pre-bound variables.
    pub(crate) constants: Vec<(String, Term)>,
    /// `{?name}` and `{$name}` in them stand for values.
    pub(crate) messages: Vec<Literal>,
    pub(crate) source: Option<Term>,
    pub(crate) origin: Origin,
}

#[derive(Debug)]
pub(crate) enum Check {
    /// Each solution is a fault. One without `?value` blames the focus node if that is its own value.
    Select { focus_is_value: bool },
    /// Each value for which the answer is no is a fault. The values are the focus node if
    /// `focus_is_value`, and what `others` selects with the focus node as its one argument.
    Ask { focus_is_value: bool, others: Option<Query> },
}

/// What fails at one focus node.
#[derive(Clone)]
enum Evidence {
    Solutions(Solutions),
    Values(Vec<Binding>),
}

/// The evidence that validation leaves for the report. Only a node that fails takes a lock.
type Found = [Mutex<Shard>; SHARDS];

#[derive(Default)]
struct Shard {
    evidence: HashMap<NodeId, Evidence>,
    size: usize,
}

impl Evidence {
    fn len(&self) -> usize {
        match self {
            Self::Solutions(solutions) => solutions.iter().count(),
            Self::Values(values) => values.len(),
        }
    }
}

impl SparqlConstraint {
    fn found<'d>(&self, domain: &'d Domain<'_>, focus: NodeId) -> MutexGuard<'d, Shard> {
        let shard = &domain.memo.get(&self.check, Found::default)[focus.index() % SHARDS];
        shard.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// All the evidence. If `may_stop`, the answer may instead be `None`, for "there is some".
    fn search(&self, domain: &Domain<'_>, focus: NodeId, may_stop: bool, cancel: &Cancel) -> Result<Option<Evidence>> {
        let (data, this) = (Dataset::new(domain.graph, &domain.memo), [Binding::of(domain, focus)]);
        let evidence = match &*self.check {
            Check::Ask { focus_is_value, others } => self
                .refuted(data, &this, *focus_is_value, others.as_ref(), cancel)
                .map(|values| Some(Evidence::Values(values))),
            Check::Select { .. } => {
                self.solutions(data, &this, may_stop, cancel).map(|solutions| solutions.map(Evidence::Solutions))
            }
        };
        evidence.map_err(|error| if error.kind() == ErrorKind::Cancelled { error } else { error.at(&self.origin) })
    }

    /// The test on any dataset. It leaves no evidence.
    pub(super) fn holds_in(&self, data: Dataset<'_>, focus: &Binding, cancel: &Cancel) -> Result<bool> {
        let this = [focus.clone()];
        Ok(match &*self.check {
            Check::Ask { focus_is_value, others } => {
                self.refuted(data, &this, *focus_is_value, others.as_ref(), cancel)?.is_empty()
            }
            Check::Select { .. } => self.solutions(data, &this, true, cancel)?.is_some_and(|all| all.is_empty()),
        })
    }

    fn solutions(
        &self,
        data: Dataset<'_>,
        this: &[Binding; 1],
        may_stop: bool,
        cancel: &Cancel,
    ) -> Result<Option<Solutions>> {
        // A later solution could still signal a failure.
        let failure = || self.query.column("failure");
        let solutions = match may_stop.then(|| self.query.peek(data, this, cancel)).transpose()? {
            Some(Glimpse::All(solutions)) if solutions.is_empty() => return Ok(Some(solutions)),
            Some(Glimpse::All(solutions)) => solutions,
            Some(Glimpse::Some) if failure().is_none() => return Ok(None),
            _ => self.query.select(data, this, cancel)?,
        };
        let is_true =
            |cell: &Option<Binding>| cell.as_ref().is_some_and(|flag| data.term(flag) == Literal::from(true).into());
        if failure().is_some_and(|column| solutions.iter().any(|solution| is_true(&solution[column]))) {
            return Err(Error::refused(format!(
                "the SPARQL constraint signals a failure at {}",
                data.text_of(&this[0])
            )));
        }
        Ok(Some(solutions))
    }

    fn refuted(
        &self,
        data: Dataset<'_>,
        this: &[Binding; 1],
        focus_is_value: bool,
        others: Option<&Query>,
        cancel: &Cancel,
    ) -> Result<Vec<Binding>> {
        let others = others.map(|query| query.select(data, this, cancel)).transpose()?.unwrap_or_default();
        let others = others
            .iter()
            .flatten()
            .flatten()
            .filter(|value| !focus_is_value || data.text_of(value) != data.text_of(&this[0]));
        let mut refuted = Vec::new();
        for value in others.chain(this.iter().filter(|_| focus_is_value)) {
            if !self.query.ask(data, &[this[0].clone(), value.clone()], cancel)? {
                refuted.push(value.clone());
            }
        }
        Ok(refuted)
    }

    /// `solution` gives the values of the variables other than `this` and the constants.
    fn fault(&self, focus: &Term, solution: impl Fn(&str) -> Option<Term>) -> Fault {
        let bound = |name: &str| match self.constants.iter().find(|(known, _)| known == name) {
            Some((_, constant)) => Some(constant.clone()),
            None if name == "this" => Some(focus.clone()),
            None => solution(name),
        };
        let value = bound("value")
            .or_else(|| matches!(*self.check, Check::Select { focus_is_value: true }).then(|| focus.clone()));
        let lookup = |name: &str| if name == "value" { value.clone() } else { bound(name) };
        let messages = match solution("message") {
            Some(Term::Literal(message)) => vec![message],
            _ => self.messages.iter().map(|template| filled(template, lookup)).collect(),
        };
        Fault { value, predicate: solution("path").and_then(|path| path.try_into().ok()), messages }
    }
}

/// A placeholder without a value stays as it is.
fn filled(template: &Literal, lookup: impl Fn(&str) -> Option<Term>) -> Literal {
    let mut pieces = template.value().split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let placeholder = piece.strip_prefix(['?', '$']).and_then(|piece| piece.split_once('}'));
        match placeholder.and_then(|(name, rest)| Some((lookup(name)?, rest))) {
            Some((Term::Literal(literal), rest)) => text.extend([literal.value(), rest]),
            Some((Term::NamedNode(iri), rest)) => text.extend([iri.as_str(), rest]),
            Some((other, rest)) => text.extend([&other.to_string(), rest]),
            None => text.extend(["{", piece]),
        }
    }
    match template.language() {
        Some(language) => Literal::new_language_tagged_literal_unchecked(text, language),
        None => text.into(),
    }
}

impl NodeTest for SparqlConstraint {
    fn holds(&self, domain: &Domain<'_>, node: NodeId, cancel: &Cancel) -> Result<bool> {
        let Some(evidence) = self.search(domain, node, true, cancel)? else { return Ok(false) };
        let size = evidence.len();
        if size == 0 {
            return Ok(true);
        }
        let mut shard = self.found(domain, node);
        if shard.size < KEPT && shard.evidence.insert(node, evidence).is_none() {
            shard.size += size;
        }
        Ok(false)
    }

    fn description(&self) -> String {
        "a SPARQL constraint".to_owned()
    }
}

impl FaultFinder for SparqlConstraint {
    fn faults(&self, domain: &Domain<'_>, focus: NodeId, cancel: &Cancel) -> Result<Vec<Fault>> {
        let (data, this) = (Dataset::new(domain.graph, &domain.memo), domain.view(focus).to_term());
        let found = self.found(domain, focus).evidence.get(&focus).cloned();
        let mut faults: Vec<Fault> =
            match if found.is_some() { found } else { self.search(domain, focus, false, cancel)? } {
                Some(Evidence::Solutions(solutions)) => {
                    let cell = |solution: &[Option<Binding>], name: &str| {
                        Some(data.term(solution[self.query.column(name)?].as_ref()?))
                    };
                    solutions.iter().map(|solution| self.fault(&this, |name| cell(solution, name))).collect()
                }
                Some(Evidence::Values(values)) => values
                    .iter()
                    .map(|value| self.fault(&this, |name| (name == "value").then(|| data.term(value))))
                    .collect(),
                None => Vec::new(),
            };
        faults.sort_by_cached_key(|fault| {
            let message = fault.messages.first().map(Literal::to_string);
            (fault.predicate.clone(), fault.value.as_ref().map(Term::to_string), message)
        });
        Ok(faults)
    }

    fn source(&self) -> Option<&Term> {
        self.source.as_ref()
    }
}
