//! The end of a chain: a constraint that the triples at one node settle, with the triples there or missing.

use super::claims::{Claim, Edge, Need, Quantifier};
use super::wording::{Words, counted};
use crate::check::{Walker, bag};
use crate::engine::solve::Witness;
use crate::graph::{Direction, IdTriple, NodeId};
use crate::report::validation::excerpt;
use crate::schema::{Instance, PathId, Schema, Shape, ShapeId, TripleExpr, TripleExprId};
use crate::support::error::Result;

/// How many ends of a path have their triples listed.
const MAX_ENDS: usize = 10;

#[derive(Debug)]
pub(super) struct Fault {
    pub(super) constraint: ShapeId,
    pub(super) node: NodeId,
    pub(super) holds: bool,
    /// What the triples are like, where the constraint does not say it.
    pub(super) detail: Option<String>,
    pub(super) triples: Vec<IdTriple>,
    pub(super) missing: Vec<Missing>,
}

/// A triple that would count towards another value of the constraint, in words.
#[derive(Debug)]
pub(super) struct Missing {
    pub(super) path: String,
    /// What its far end would have to satisfy, if anything.
    pub(super) far: Option<String>,
    /// Whether there are such triples, only too few.
    pub(super) is_further: bool,
}

impl Missing {
    /// The far end would have to give the shape the value `wanted`.
    fn new(instance: &Instance<'_>, path: String, (far, wanted): (ShapeId, bool), is_further: bool) -> Self {
        let words = Words(instance);
        let far = match instance.schema[far] {
            Shape::True if wanted => None,
            _ if wanted => Some(words.shape(far)),
            Shape::Not(inner) => Some(words.shape(inner)),
            _ => Some(format!("not ({})", words.shape(far))),
        };
        Self { path, far, is_further }
    }
}

impl Fault {
    /// `way_in` is the triple by which the chain came to the node.
    pub(super) fn new(
        instance: &Instance<'_>,
        claim: &Claim,
        constraint: ShapeId,
        way_in: Option<IdTriple>,
        witness: &mut Witness<'_>,
    ) -> Result<Self> {
        let (node, shape) = (claim.node, &instance.schema[constraint]);
        let (detail, triples, missing) = Default::default();
        let mut fault = Self { constraint, node, holds: claim.holds, detail, triples, missing };
        let outgoing = |keep: &dyn Fn(oxrdf::NamedNodeRef<'_>) -> bool| {
            let all = instance.domain.graph.edges(node, Direction::Forward).iter();
            let kept = all.filter(|&(predicate, _)| keep(instance.domain.graph.predicate_iri(predicate)));
            Vec::from_iter(kept.map(|(predicate, far)| (node, predicate, far)))
        };
        match (shape, &claim.need, Quantifier::of(shape)) {
            (_, _, Some(quantifier)) => fault.count(instance, &quantifier, witness)?,
            (Shape::Closed(allowed), ..) => fault.triples = outgoing(&|iri| allowed.iter().all(|it| *it != iri)),
            (Shape::Compare(_, path, predicate), ..) => {
                fault.triples = outgoing(&|iri| *predicate == iri);
                fault.add_walks(instance, *path, &witness.ends(*path, node)?);
            }
            (Shape::UniqueLanguages(path), ..) => fault.add_walks(instance, *path, &witness.ends(*path, node)?),
            (_, Need::Match(_, edges), _) if !claim.holds => fault.mismatch(instance, edges)?,
            (_, Need::Match(_, edges), _) => fault.matched(instance, edges)?,
            _ => fault.triples.extend(way_in),
        }
        Ok(fault)
    }

    fn add_walks(&mut self, instance: &Instance<'_>, path: PathId, ends: &[NodeId]) {
        let walker = Walker::new(instance, path, Direction::Forward);
        for triple in walker.walks(self.node, &ends[..ends.len().min(MAX_ENDS)]) {
            self.triples.extend((!self.triples.contains(&triple)).then_some(triple));
        }
    }

    fn count(&mut self, instance: &Instance<'_>, quantifier: &Quantifier, witness: &mut Witness<'_>) -> Result<()> {
        let Quantifier { count, path, inner, wanted } = *quantifier;
        let (ends, mut found) = (witness.ends(path, self.node)?, Vec::new());
        for &end in &ends {
            found.extend((witness.holds(inner, end)? == wanted).then_some(end));
        }
        let words = Words(instance);
        let route = words.path(path);
        let reach = format!(
            "{route} leads to {}",
            if ends.is_empty() { "no node".into() } else { counted(ends.len(), "node") }
        );
        self.detail = Some(match instance.schema[inner] {
            Shape::True => reach,
            _ if ends.is_empty() => reach,
            _ => format!(
                "{reach}, and {} {} at {}",
                words.shape(inner),
                if wanted { "holds" } else { "fails" },
                found.len()
            ),
        });
        if (found.len() as u64) < count {
            self.missing.push(Missing::new(instance, route, (inner, wanted), !found.is_empty()));
        } else {
            self.add_walks(instance, path, &found);
        }
        Ok(())
    }

    /// The members of the constraint's outermost groups.
    fn members(&self, schema: &Schema) -> Result<Vec<TripleExprId>> {
        let exprs = match &schema[self.constraint] {
            Shape::Neighbourhood(expr) => std::slice::from_ref(expr),
            Shape::Split(split) => &split.parts[..],
            _ => &[],
        };
        Ok(exprs.iter().map(|&expr| bag::members(schema, expr)).collect::<Result<Vec<_>>>()?.concat())
    }

    /// The edges match whatever their far ends are like. Those that are merely allowed have no part in that.
    fn matched(&mut self, instance: &Instance<'_>, edges: &[Edge]) -> Result<()> {
        let (schema, mut asking) = (instance.schema, self.members(instance.schema)?);
        asking.retain(|&member| bag::bucket(schema, member).is_none_or(|(_, bounds)| bounds.min > 0));
        let atoms = bag::atoms(schema, asking);
        let is_asked = |edge: &&Edge| edge.fits.iter().any(|(atom, _)| atoms.binary_search(atom).is_ok());
        self.triples.extend(edges.iter().filter(is_asked).map(|edge| edge.triple));
        Ok(())
    }

    /// The edges would not match even if every far end had every shape.
    fn mismatch(&mut self, instance: &Instance<'_>, edges: &[Edge]) -> Result<()> {
        let schema = instance.schema;
        self.triples.extend(edges.iter().filter(|edge| edge.fits.is_empty()).map(|edge| edge.triple));
        if !self.triples.is_empty() {
            self.detail = Some("no triple constraint allows these triples".into());
            return Ok(());
        }
        let members = self.members(schema)?;
        let fits = |edge: &Edge, atoms: &[TripleExprId]| edge.fits.iter().filter(|it| atoms.contains(&it.0)).count();
        for (member, (atoms, bounds)) in members.iter().filter_map(|&it| Some((it, bag::bucket(schema, it)?))) {
            let offered = edges.iter().filter(|edge| fits(edge, &atoms) > 0).count();
            let forced = Vec::from_iter(edges.iter().filter(|edge| fits(edge, &atoms) == edge.fits.len()));
            let text = || excerpt::of_triples(schema, &[member]);
            if (offered as u64) < bounds.min {
                self.detail = Some(format!("{} needs {}, and finds {offered}", text(), counted(bounds.min, "triple")));
                self.add_missing(instance, atoms, offered > 0);
                return Ok(());
            }
            if let Some(max) = bounds.max.filter(|&max| forced.len() as u64 > max) {
                self.detail = Some(format!("{} allows {}, and finds {}", text(), counted(max, "triple"), forced.len()));
                self.triples.extend(forced.iter().map(|edge| edge.triple));
                return Ok(());
            }
        }
        self.detail = Some("the triples cannot be divided among the triple constraints".into());
        let is_named = |edge: &&Edge| edge.fits.iter().any(|&(atom, _)| matches!(schema[atom], TripleExpr::Edge(..)));
        self.triples.extend(edges.iter().filter(is_named).map(|edge| edge.triple));
        if self.triples.is_empty() {
            self.add_missing(instance, bag::atoms(schema, members), false);
        }
        Ok(())
    }

    fn add_missing(&mut self, instance: &Instance<'_>, atoms: Vec<TripleExprId>, is_further: bool) {
        for atom in atoms {
            if let TripleExpr::Edge(direction, predicate, far) = &instance.schema[atom] {
                let path = excerpt::of_step(instance.schema, *direction, predicate.as_str());
                self.missing.push(Missing::new(instance, path, (*far, true), is_further));
            }
        }
    }
}
