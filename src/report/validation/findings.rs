//! The results of one failing shape at one node, before they are put into any form.

use super::leads::{Cause, UNDERSCORE};
use crate::graph::NodeId;
use crate::schema::outline::{Blame, Constraint, Outline};
use oxrdf::{Literal, Term};
use std::borrow::Cow;

/// One result of a report.
pub(super) struct Finding<'a> {
    pub(super) outline: &'a Outline,
    pub(super) constraint: &'a Constraint,
    pub(super) focus: NodeId,
    /// In N-Triples syntax.
    pub(super) value: Option<Cow<'a, str>>,
    /// In place of the outline's path.
    pub(super) predicate: Option<Cow<'a, str>>,
    pub(super) messages: Cow<'a, [Literal]>,
    /// Whether the value fails a pattern only because `\w` has no underscore.
    pub(super) has_underscore: bool,
    pub(super) leads: Option<Box<Leads<'a>>>,
}

/// In place of a finding, for a shape that has no outline.
pub(super) struct Reason<'a> {
    pub(super) text: String,
    pub(super) leads: Option<Box<Leads<'a>>>,
}

/// Where a result leads. They are noted only for the reports that follow them.
#[derive(Default)]
pub(super) struct Leads<'a> {
    pub(super) causes: Vec<Cause>,
    /// In words, the shapes that hold where they must not.
    pub(super) asides: Vec<String>,
    /// What is at fault at the causes, as far as they have been entered.
    pub(super) details: Vec<(Cause, Detail<'a>)>,
}

impl<'a> Leads<'a> {
    pub(super) fn to(causes: Vec<Cause>, asides: Vec<String>) -> Option<Box<Self>> {
        (causes.len() + asides.len() > 0).then(|| Box::new(Self { causes, asides, details: Vec::new() }))
    }

    /// Whether some cause was left unentered.
    pub(super) fn is_cut(&self) -> bool {
        self.details.len() < self.causes.len()
    }

    pub(super) fn findings(&self) -> impl Iterator<Item = &Finding<'a>> {
        self.details.iter().flat_map(|(_, detail)| &detail.findings)
    }

    /// Whether [`Self::findings`] does not tell of every cause.
    pub(super) fn is_incomplete(&self) -> bool {
        self.is_cut() || self.details.iter().any(|(_, detail)| detail.findings.is_empty())
    }
}

#[derive(Default)]
pub(super) struct Detail<'a> {
    pub(super) findings: Vec<Finding<'a>>,
    pub(super) reasons: Vec<Reason<'a>>,
    /// Whether the walk left a failing pair of a self-nesting outline unentered.
    pub(super) cut_short: bool,
}

impl<'a> Detail<'a> {
    /// Those of each result, findings first.
    pub(super) fn leads(&self) -> impl Iterator<Item = Option<&Leads<'a>>> {
        let findings = self.findings.iter().map(|finding| finding.leads.as_deref());
        findings.chain(self.reasons.iter().map(|reason| reason.leads.as_deref()))
    }

    pub(super) fn leads_mut(&mut self) -> impl Iterator<Item = &mut Leads<'a>> {
        let findings = self.findings.iter_mut().map(|finding| finding.leads.as_deref_mut());
        findings.chain(self.reasons.iter_mut().map(|reason| reason.leads.as_deref_mut())).flatten()
    }
}

impl<'a> Finding<'a> {
    /// The one message to show: the author's, in English or without a tag if there is a choice.
    pub(super) fn message(&self) -> Cow<'_, str> {
        let foreign = |message: &&Literal| message.language().is_some_and(|tag| tag != "en" && !tag.starts_with("en-"));
        match self.messages.iter().min_by_key(foreign) {
            Some(message) => message.value().into(),
            None if self.has_underscore => format!("{}: {UNDERSCORE}", self.constraint.demand).into(),
            None => self.constraint.demand.as_str().into(),
        }
    }

    pub(super) fn source_constraint(&self) -> Option<&'a Term> {
        match &self.constraint.blame {
            Blame::Opaque(finder) => finder.source(),
            _ => None,
        }
    }

    /// The same for all findings that differ only in focus and value. `None` if this one has more of its own.
    pub(super) fn kind(&self) -> Option<usize> {
        let plain = self.predicate.is_none() && !self.has_underscore && matches!(self.messages, Cow::Borrowed(_));
        plain.then_some(std::ptr::from_ref(self.constraint).addr())
    }
}
