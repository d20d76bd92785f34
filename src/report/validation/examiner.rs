//! What is at fault where a target fails, under one correct assignment.
//!
//! A reference to a shape is one finding, whose causes are noted and not entered, so only nested outlines lead on through
//! the data. Those are walked with a work list, and every pair of outline and node is entered a
//! bounded number of times: the walk ends on cycles, and a whole report is linear in a long chain.

use super::findings::{Detail, Finding, Leads, Reason};
use super::leads::{Cause, Subject, fails_on_underscore};
use super::reasons::{Reasoner, examples};
use crate::engine::solve::Witness;
use crate::graph::{Direction, NodeId, TermView, term_text};
use crate::schema::outline::{Blame, Constraint, Outline, OutlineId};
use crate::schema::{Comparison, Instance, value};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::HashMap;
use oxrdf::{NamedNode, Term};
use std::borrow::Cow;

/// How often one target repeats the findings of a pair that several routes reach.
const MAX_ROUTES: u32 = 64;
/// How many targets repeat the findings of a pair whose outline nests itself.
const MAX_SHARERS: u32 = 16;

#[derive(Default)]
struct Visits {
    last_target: usize,
    routes: u32,
    sharers: u32,
}

pub(super) struct Examiner<'a> {
    instance: &'a Instance<'a>,
    cancel: &'a Cancel,
    /// Whether results note where they lead.
    notes_leads: bool,
    /// How many targets have been examined.
    target: usize,
    visits: HashMap<(OutlineId, NodeId), Visits>,
    pending: Vec<(OutlineId, NodeId)>,
    reasoner: Reasoner<'a>,
}

/// One constraint that fails at one focus node.
#[derive(Clone, Copy)]
struct Site<'a> {
    outline: &'a Outline,
    constraint: &'a Constraint,
    focus: NodeId,
}

impl<'a> Site<'a> {
    fn finding(self, value: Option<&'a str>) -> Finding<'a> {
        let Self { outline, constraint, focus } = self;
        let messages = outline.messages.as_slice().into();
        Finding {
            outline,
            constraint,
            focus,
            value: value.map(Cow::Borrowed),
            predicate: None,
            messages,
            has_underscore: false,
            leads: None,
        }
    }
}

impl<'a> Examiner<'a> {
    pub(super) fn new(instance: &'a Instance<'a>, cancel: &'a Cancel, notes_leads: bool) -> Self {
        Self {
            instance,
            cancel,
            notes_leads,
            target: 0,
            visits: HashMap::default(),
            pending: Vec::new(),
            reasoner: Reasoner::new(instance, notes_leads),
        }
    }

    pub(super) fn examine(&mut self, witness: &mut Witness<'_>, Cause { subject, node }: Cause) -> Result<Detail<'a>> {
        let shape = match subject {
            Subject::Outline(root) => return self.walk(witness, root, node),
            Subject::Name(name) => self.instance.schema[name].body,
            Subject::Inline(shape) => shape,
        };
        let reason = |(text, causes)| Reason { text, leads: Leads::to(causes, Vec::new()) };
        let reasons = self.reasoner.reasons(witness, shape, node)?.into_iter().map(reason).collect();
        Ok(Detail { reasons, ..Detail::default() })
    }

    fn walk(&mut self, witness: &mut Witness<'_>, root: OutlineId, node: NodeId) -> Result<Detail<'a>> {
        let outlines = &self.instance.schema.outlines;
        self.target += 1;
        if outlines[root].nests_itself {
            self.enters(root, node);
        }
        self.pending.clear();
        self.pending.push((root, node));
        let (mut findings, mut cut) = (Vec::new(), None);
        while let Some((id, focus)) = self.pending.pop() {
            self.cancel.check()?;
            let (outline, queued) = (&outlines[id], self.pending.len());
            for constraint in &outline.constraints {
                let site = Site { outline, constraint, focus };
                match constraint.blame {
                    _ if witness.holds(constraint.shape, focus)? => {}
                    Blame::Nested(inner) => self.descend(witness, site, inner, &mut cut)?,
                    _ => self.blame(witness, site, &mut findings)?,
                }
            }
            self.pending[queued..].reverse();
        }
        let cut_short = cut.is_some();
        // A cycle can fail with no fault on it, and a failing target must have a result.
        findings.extend(cut.filter(|_| findings.is_empty()));
        Ok(Detail { findings, reasons: Vec::new(), cut_short })
    }

    /// Queues the values at which a nested outline fails. `cut` keeps the first that may not be entered again.
    fn descend(
        &mut self,
        witness: &mut Witness<'_>,
        site: Site<'a>,
        inner: OutlineId,
        cut: &mut Option<Finding<'a>>,
    ) -> Result<()> {
        let outline = &self.instance.schema.outlines[inner];
        if site.outline.path.is_none() {
            self.pending.push((inner, site.focus));
            return Ok(());
        }
        for value in self.values(witness, site)? {
            if witness.holds(outline.shape, value)? {
                continue;
            }
            if self.enters(inner, value) {
                self.pending.push((inner, value));
            } else if outline.nests_itself && cut.is_none() {
                *cut = Some(site.finding(Some(self.instance.domain.text(value))));
            }
        }
        Ok(())
    }

    fn enters(&mut self, outline: OutlineId, node: NodeId) -> bool {
        let visits = self.visits.entry((outline, node)).or_default();
        if visits.last_target != self.target {
            *visits = Visits { last_target: self.target, routes: 0, sharers: visits.sharers + 1 };
        }
        visits.routes = visits.routes.saturating_add(1);
        match self.instance.schema.outlines[outline].nests_itself {
            true => visits.routes == 1 && visits.sharers <= MAX_SHARERS,
            false => visits.routes <= MAX_ROUTES,
        }
    }

    /// Sorted by text.
    fn values(&self, witness: &mut Witness<'_>, site: Site<'_>) -> Result<Vec<NodeId>> {
        let Some(path) = site.outline.path else { return Ok(vec![site.focus]) };
        let mut values = witness.ends(path, site.focus)?;
        values.sort_unstable_by_key(|&value| self.instance.domain.text(value));
        Ok(values)
    }

    fn blame(&self, witness: &mut Witness<'_>, site: Site<'a>, findings: &mut Vec<Finding<'a>>) -> Result<()> {
        let domain = &self.instance.domain;
        let at = |value| site.finding(Some(domain.text(value)));
        match &site.constraint.blame {
            Blame::Focus | Blame::Nested(_) => findings.push(site.finding(None)),
            Blame::TooFew(_) | Blame::TooMany(_) => {
                findings.push(Finding { leads: self.leads(witness, site, site.focus)?, ..site.finding(None) })
            }
            Blame::Values(each) | Blame::Members { each, .. } => {
                for value in self.values(witness, site)? {
                    if !witness.holds(*each, value)? {
                        let has_underscore = fails_on_underscore(self.instance, *each, value);
                        findings.push(Finding {
                            has_underscore,
                            leads: self.leads(witness, site, value)?,
                            ..at(value)
                        });
                    }
                }
            }
            Blame::Edges(allowed) => {
                let values = self.values(witness, site)?;
                let edges = values.iter().flat_map(|&value| domain.graph.edges(value, Direction::Forward).iter());
                let mut edges: Vec<_> =
                    edges.map(|(predicate, end)| (domain.graph.predicate_iri(predicate), end)).collect();
                edges.retain(|(predicate, _)| !allowed.iter().any(|known| known == predicate));
                edges.sort_unstable_by_key(|&(predicate, end)| (predicate, domain.text(end)));
                findings.extend(
                    edges.iter().map(|&(iri, end)| Finding { predicate: Some(iri.as_str().into()), ..at(end) }),
                );
            }
            Blame::Comparison(comparison, predicate) => {
                let values = self.values(witness, site)?;
                findings.extend(self.spoilers(*comparison, values, predicate, site.focus).into_iter().map(at));
            }
            Blame::Languages => {
                let tag = |&value: &NodeId| match domain.view(value) {
                    TermView::Literal(literal) => literal.language,
                    _ => None,
                };
                let mut tags: Vec<&str> = self.values(witness, site)?.iter().filter_map(tag).collect();
                tags.sort_unstable();
                let repeated = tags.chunk_by(|one, other| one == other).filter(|run| run.len() > 1);
                findings.extend(repeated.map(|_| site.finding(None)));
            }
            Blame::Opaque(finder) => {
                findings.extend(finder.faults(domain, site.focus, self.cancel)?.into_iter().map(|fault| Finding {
                    value: fault.value.map(|value| term_text(value.as_ref()).into()),
                    predicate: fault.predicate.map(|predicate| predicate.into_string().into()),
                    messages: fault.messages.into(),
                    ..site.finding(None)
                }))
            }
        }
        Ok(())
    }

    fn leads(&self, witness: &mut Witness<'_>, site: Site<'a>, value: NodeId) -> Result<Option<Box<Leads<'a>>>> {
        let (outlines, mut causes, mut asides) = (&self.instance.schema.outlines, Vec::new(), Vec::new());
        let cause = |member, node| Cause { subject: Subject::Outline(member), node };
        match &site.constraint.blame {
            _ if !self.notes_leads => {}
            Blame::Members { members, exclusive, .. } => {
                for &member in members {
                    if !witness.holds(outlines[member].shape, value)? {
                        causes.push(cause(member, value));
                    } else if *exclusive {
                        asides.push(self.conformance(witness, member, value, members.len() > 1)?);
                    }
                }
                causes.retain(|_| asides.is_empty());
            }
            Blame::TooFew(member) => {
                for value in self.values(witness, site)? {
                    causes.extend((!witness.holds(outlines[*member].shape, value)?).then(|| cause(*member, value)));
                }
            }
            Blame::TooMany(each) => {
                let mut counted = Vec::new();
                for value in self.values(witness, site)? {
                    counted.extend(witness.holds(*each, value)?.then_some(value));
                }
                asides.push(format!("these values count: {}", self.listed(&counted)));
            }
            _ => {}
        }
        Ok(Leads::to(causes, asides))
    }

    /// Says that a node has a shape: by its name if that tells it from others, else by its first constraint
    /// and the values that meet it.
    fn conformance(
        &self,
        witness: &mut Witness<'_>,
        member: OutlineId,
        focus: NodeId,
        by_name: bool,
    ) -> Result<String> {
        let schema = self.instance.schema;
        let mut outline = &schema.outlines[member];
        if let (Term::NamedNode(iri), true) = (&outline.source, by_name) {
            return Ok(format!("it conforms to {}", schema.prefixes.short(iri.as_str())));
        }
        let has_more = outline.constraints.len() > 1;
        if let (None, [Constraint { blame: Blame::Nested(inner), .. }, ..]) = (outline.path, &outline.constraints[..]) {
            outline = &schema.outlines[*inner];
        }
        let Some(constraint) = outline.constraints.first() else { return Ok("it conforms to an empty shape".into()) };
        let demand = format!(
            "\"{}\"{}",
            constraint.demand,
            if has_more || outline.constraints.len() > 1 { " and more" } else { "" }
        );
        let Some(path) = outline.path else { return Ok(format!("it meets {demand}")) };
        let values = self.listed(&self.values(witness, Site { outline, constraint, focus })?);
        Ok(format!("path {} meets {demand}: found {values}", schema.path_text(path, &schema.prefixes)))
    }

    fn listed(&self, nodes: &[NodeId]) -> String {
        let Instance { schema, domain, .. } = self.instance;
        examples(nodes.len(), nodes.iter().map(|&node| schema.prefixes.brief(domain.text(node))))
    }

    /// Under an order, a value counts once for each object that it is not below.
    fn spoilers(
        &self,
        comparison: Comparison,
        mut values: Vec<NodeId>,
        predicate: &NamedNode,
        focus: NodeId,
    ) -> Vec<NodeId> {
        let domain = &self.instance.domain;
        let predicate = domain.graph.predicate(predicate.as_str());
        let objects = predicate.map_or(&[][..], |predicate| domain.graph.ends(focus, predicate, Direction::Forward));
        values.sort_unstable();
        let is_object = |value: &NodeId| objects.binary_search(value).is_ok();
        let mut spoilers: Vec<NodeId> = match comparison {
            Comparison::Disjoint => values.into_iter().filter(is_object).collect(),
            Comparison::Equal => {
                let missing = objects.iter().filter(|object| values.binary_search(object).is_err());
                values.iter().filter(|value| !is_object(value)).chain(missing).copied().collect()
            }
            Comparison::Less | Comparison::LessOrEqual => {
                let below = |value, object| {
                    let order = value::compare(&domain.view(value), &domain.view(object));
                    order.is_some_and(|order| order.is_lt() || order.is_eq() && comparison == Comparison::LessOrEqual)
                };
                if let Some(least) = value::least(objects, |object| domain.view(object)) {
                    values.retain(|&value| !below(value, least));
                }
                let pairs = values.iter().flat_map(|&value| objects.iter().map(move |&object| (value, object)));
                pairs.filter(|&(value, object)| !below(value, object)).map(|(value, _)| value).collect()
            }
        };
        spoilers.sort_by_key(|&node| domain.text(node));
        spoilers
    }
}
