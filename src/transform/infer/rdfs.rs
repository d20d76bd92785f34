//! What RDFS entails by subclass, subproperty, domain and range.
//!
//! Source: the patterns rdfs2, 3, 5, 7, 9 and 11 of "RDF 1.1 Semantics", section 9.2.1.
//!
//! Each new triple meets the axioms that are known, and each new axiom meets the triples that are there. An edge of the
//! class hierarchy that follows by transitivity is no axiom, since the edges that it follows from already do its work.
//! That is not so for properties: a chain of them may pass through a blank node, which carries no triples.

use crate::graph::Graph;
use crate::sparql::{Binding, Dataset, Overlay, TermId, Triple};
use crate::support::control::Cancel;
use crate::support::error::Result;
use foldhash::{HashMap, HashSet};
use oxrdf::vocab::{rdf, rdfs};

pub(super) struct Rdfs {
    is_a: TermId,
    subclass: TermId,
    subproperty: TermId,
    domain: TermId,
    range: TermId,
    /// The objects of the axioms, by subject and predicate.
    axioms: HashMap<[TermId; 2], Vec<TermId>>,
    /// The axioms of the graph that have not been taken in.
    given: Vec<Triple>,
    /// The triples that were added by transitivity and have not had their turn.
    implied: HashSet<Triple>,
    /// How many triples of the overlay have had their turn.
    done: usize,
}

/// A triple that follows, and whether it does so by transitivity.
type Conclusions = Vec<(Triple, bool)>;

impl Rdfs {
    pub(super) fn new(graph: &Graph, overlay: &mut Overlay) -> Self {
        let [is_a, subclass, subproperty, domain, range] =
            [rdf::TYPE, rdfs::SUB_CLASS_OF, rdfs::SUB_PROPERTY_OF, rdfs::DOMAIN, rdfs::RANGE]
                .map(|iri| overlay.intern(graph, &Binding::Text(iri.to_string().into())));
        let mut given = Vec::new();
        for predicate in [subclass, subproperty, domain, range] {
            overlay.over(graph).each_match([None, Some(predicate), None], |triple| given.push(triple));
        }
        let (axioms, implied) = Default::default();
        Self { is_a, subclass, subproperty, domain, range, axioms, given, implied, done: 0 }
    }

    pub(super) fn saturate(&mut self, graph: &Graph, overlay: &mut Overlay, cancel: &Cancel) -> Result<()> {
        let mut conclusions = Vec::new();
        loop {
            cancel.check()?;
            if let Some(axiom) = self.given.pop() {
                self.learn(axiom, overlay.over(graph), &mut conclusions);
            } else if let Some(&triple) = overlay.triples.get(self.done) {
                self.done += 1;
                let is_axiom = [self.subclass, self.subproperty, self.domain, self.range].contains(&triple[1]);
                if is_axiom && !self.implied.remove(&triple) {
                    self.learn(triple, overlay.over(graph), &mut conclusions);
                }
                self.apply_axioms(triple, &mut conclusions);
            } else {
                return Ok(());
            }
            for (triple, is_implied) in conclusions.drain(..) {
                let data = overlay.over(graph);
                let is_rdf = !data.text(triple[0]).starts_with('"') && data.text(triple[1]).starts_with('<');
                if is_rdf && overlay.insert(graph, triple) && is_implied && triple[1] == self.subclass {
                    self.implied.insert(triple);
                }
            }
        }
    }

    fn learn(&mut self, axiom @ [subject, kind, object]: Triple, data: Dataset<'_>, conclusions: &mut Conclusions) {
        self.axioms.entry([subject, kind]).or_default().push(object);
        if kind != self.subclass {
            data.each_match([None, Some(subject), None], |triple| {
                conclusions.push((self.by_predicate(triple, axiom), false))
            });
        }
        for predicate in [self.is_a, kind].into_iter().filter(|&predicate| self.climbs(predicate) == Some(kind)) {
            data.each_match([None, Some(predicate), Some(subject)], |[below, ..]| {
                conclusions.push(([below, predicate, object], predicate == kind));
            });
        }
    }

    fn apply_axioms(&self, triple @ [subject, predicate, object]: Triple, conclusions: &mut Conclusions) {
        let objects = |subject, kind| self.axioms.get(&[subject, kind]).into_iter().flatten().copied();
        for kind in [self.subproperty, self.domain, self.range] {
            let axioms = objects(predicate, kind).map(|object| [predicate, kind, object]);
            conclusions.extend(axioms.map(|axiom| (self.by_predicate(triple, axiom), false)));
        }
        if let Some(kind) = self.climbs(predicate) {
            conclusions.extend(objects(object, kind).map(|above| ([subject, predicate, above], predicate == kind)));
        }
    }

    /// The hierarchy up which the objects of a predicate can be replaced.
    fn climbs(&self, predicate: TermId) -> Option<TermId> {
        let is_hierarchy = predicate == self.subclass || predicate == self.subproperty;
        if predicate == self.is_a { Some(self.subclass) } else { is_hierarchy.then_some(predicate) }
    }

    /// What follows from a triple and an axiom about its predicate.
    fn by_predicate(&self, [subject, _, object]: Triple, [_, kind, value]: Triple) -> Triple {
        match kind {
            _ if kind == self.domain => [subject, self.is_a, value],
            _ if kind == self.range => [object, self.is_a, value],
            _ => [subject, value, object],
        }
    }
}
