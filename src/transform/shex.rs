//! A catalogue as ShExC, with its targets as a shape map.
//!
//! A count of outgoing edges is said without `NOT` or `EXTRA` around any name, so recursion through
//! it is positive to every validator. A count of incoming edges always allows more of them, since
//! validators differ on what a shape alone does with those.

use super::catalogue::{Catalogue, EntryId};
use super::formula::{Formula, Operator};
use super::ordinary::Ordinary;
use super::property::Property;
use super::route::Route;
use super::shacl::comparison_name;
use super::targets::{Pick, distinct};
use crate::graph::Direction;
use crate::schema::{Cardinality, Prefixes, TripleExpr, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use crate::syntax::shex::{self, ast::*};
use foldhash::HashSet;
use oxrdf::NamedNode;
use oxrdf::vocab::{rdf, rdfs};

/// The schema and the shape map.
pub(super) fn write(catalogue: &Catalogue<'_>) -> Result<(String, String)> {
    let mut builder = Builder { catalogue, document: Document::default() };
    builder.document.prefixes = catalogue.source.prefixes.clone();
    let start = catalogue.source.start.map(|name| ShapeExpr::Ref(catalogue[EntryId(name.0)].iri.clone().into()));
    builder.document.start = start.map(|start| builder.document.add(start));
    let mut associations = Vec::new();
    for entry in catalogue.in_order() {
        let body = builder.conjunction(&[entry.body])?;
        builder.document.declare(entry.iri.clone().into(), body);
        associations
            .extend(distinct(&entry.picks).into_iter().map(|pick| format!("{} @{}", selector(pick), entry.iri)));
    }
    let map = if associations.is_empty() { String::new() } else { associations.join(",\n") + "\n" };
    Ok((text(builder.document), map))
}

/// A class brings in `rdf:type` and `rdfs:subClassOf`, for which its source needs no prefixes.
fn text(mut document: Document) -> String {
    let (first, mut usual) = (shex::write(&document), Prefixes::default());
    for (prefix, iri) in [("rdf", rdf::TYPE), ("rdfs", rdfs::SUB_CLASS_OF)] {
        if first.contains(&iri.to_string()) {
            usual.insert(prefix, iri.as_str().trim_end_matches(|c| c != '#'));
        }
    }
    document.prefixes.merge(&usual);
    if usual.iter().next().is_none() { first } else { shex::write(&document) }
}

fn selector(pick: &Pick) -> String {
    match pick {
        Pick::Node(term) => term.to_string(),
        Pick::Edge(direction, predicate, far) => {
            let far = far.as_ref().map_or("_".to_owned(), ToString::to_string);
            if *direction == Direction::Forward {
                format!("{{FOCUS {predicate} {far}}}")
            } else {
                format!("{{{far} {predicate} FOCUS}}")
            }
        }
        Pick::Class(_) => unreachable!("only SHACL picks by class"),
    }
}

pub(super) struct Builder<'a> {
    pub(super) catalogue: &'a Catalogue<'a>,
    pub(super) document: Document,
}

impl Builder<'_> {
    /// Node constraints, then one shape for all plain constraints on outgoing edges, then the rest.
    fn conjunction(&mut self, conjuncts: &[Formula]) -> Result<ExprId> {
        let catalogue = self.catalogue;
        let (properties, mut others) = catalogue.properties(conjuncts);
        if properties.iter().any(|property| property.max.is_some_and(|max| max < property.min)) {
            return self.single(Formula::FALSE);
        }
        let is_plain =
            |property: &Property| property.qualifier == Formula::TRUE && catalogue.outgoing(property.route).is_some();
        let (plain, special): (Vec<Property>, Vec<Property>) = properties.into_iter().partition(is_plain);
        let closing = others.iter().enumerate().find_map(|(at, &other)| match catalogue.formulas.affirmed(other)? {
            Operator::Closed(allowed)
                if plain.iter().filter_map(|each| catalogue.outgoing(each.route)).all(|p| allowed.contains(p)) =>
            {
                Some((at, allowed))
            }
            _ => None,
        });
        let allowed = closing.map(|(at, allowed)| (others.remove(at), allowed.as_slice()).1);
        let mut operands = self.node_constraints(&mut others)?;
        if !plain.is_empty() || allowed.is_some() {
            operands.push(self.plain_shape(&plain, allowed)?);
        }
        for property in &special {
            self.special(property, &mut operands)?;
        }
        for other in others {
            operands.push(deep(|| self.single(other))?);
        }
        Ok(match operands[..] {
            [] => self.shape(ShapeDef::default(), Vec::new()),
            [only] => only,
            _ => self.document.add(ShapeExpr::And(operands)),
        })
    }

    /// A conjunct that is neither a property nor a node constraint.
    fn single(&mut self, formula: Formula) -> Result<ExprId> {
        let (catalogue, formulas) = (self.catalogue, &self.catalogue.formulas);
        let outside = |construct: &str| Err(catalogue.outside_at(formula, construct));
        let expr = match (&formulas.node(formula).operator, formula.is_negated()) {
            (Operator::And, true) if formula != Formula::FALSE => ShapeExpr::Or(
                formulas.operands(formula).into_iter().map(|each| self.conjunction(&[each])).collect::<Result<_>>()?,
            ),
            (_, true) => ShapeExpr::Not(self.conjunction(&[!formula])?),
            (Operator::Name(entry), _) => ShapeExpr::Ref(catalogue[*entry].iri.clone().into()),
            (Operator::Triples(expr), _) => return self.ordinary(*expr, formulas.operands(formula)),
            (Operator::Compare(comparison, ..), _) => {
                let short = crate::syntax::ssl::comparison_name(*comparison);
                return outside(&format!("{short} ({})", comparison_name(*comparison)));
            }
            (Operator::UniqueLanguages(_), _) => return outside("uniquelang (sh:uniqueLang)"),
            _ => return self.conjunction(&[formula]),
        };
        Ok(self.document.add(expr))
    }

    fn constraint(
        &mut self,
        step: (Direction, &NamedNode),
        values: &[Formula],
        cardinality: Cardinality,
    ) -> Result<TriplesId> {
        let is_asked = values.iter().any(|&value| value != Formula::TRUE);
        let value = is_asked.then(|| deep(|| self.conjunction(values))).transpose()?;
        let form = Form::Constraint { direction: step.0, predicate: step.1.clone(), value };
        Ok(self.document.add_triples(Triples::new(form, cardinality)))
    }

    fn shape(&mut self, shape: ShapeDef, members: Vec<TriplesId>) -> ExprId {
        let expression = match members[..] {
            [] | [_] => members.first().copied(),
            _ => Some(self.document.add_triples(Triples::new(Form::EachOf(members), Cardinality::ONE))),
        };
        self.document.add(ShapeExpr::Shape(ShapeDef { expression, ..shape }))
    }

    fn plain_shape(&mut self, properties: &[Property], allowed: Option<&[NamedNode]>) -> Result<ExprId> {
        let (mut members, mut mentioned) = (Vec::new(), HashSet::default());
        for Property { route, min, max, values, .. } in properties {
            let Some(predicate) = self.catalogue.outgoing(*route) else { continue };
            mentioned.insert(predicate);
            members.push(self.constraint(
                (Direction::Forward, predicate),
                values,
                Cardinality { min: *min, max: *max },
            )?);
        }
        for predicate in allowed.into_iter().flatten().filter(|&predicate| mentioned.insert(predicate)) {
            members.push(self.constraint((Direction::Forward, predicate), &[], Cardinality::STAR)?);
        }
        Ok(self.shape(ShapeDef { closed: allowed.is_some(), ..ShapeDef::default() }, members))
    }

    /// Adds the conjuncts for a property that has a qualifier or counts incoming edges.
    fn special(&mut self, property: &Property, conjuncts: &mut Vec<ExprId>) -> Result<()> {
        let formulas = &self.catalogue.formulas;
        let &Property { qualifier, min, max, .. } = property;
        let Route::Step(direction, predicate) = &formulas.routes[property.route] else {
            unreachable!("routes are unfolded")
        };
        let step = (*direction, predicate);
        if *direction == Direction::Forward && !formulas.has_names(qualifier) {
            let counted = self.constraint(step, &[qualifier], Cardinality { min, max })?;
            conjuncts
                .push(self.shape(ShapeDef { extra: vec![predicate.clone()], ..ShapeDef::default() }, vec![counted]));
            return Ok(());
        }
        if min > 0 {
            conjuncts.push(self.at_least(min, step, qualifier)?);
        }
        if let Some(max) = max.filter(|_| *direction == Direction::Forward) {
            let excused = self.constraint(step, &[], Cardinality { min: 0, max: Some(max) })?;
            let members = vec![self.constraint(step, &[!qualifier], Cardinality::STAR)?, excused];
            conjuncts.push(self.shape(ShapeDef::default(), members));
            return Ok(());
        }
        let excesses =
            max.map(|max| (max + 1, qualifier)).into_iter().chain(property.values.iter().map(|&value| (1, !value)));
        for (count, far) in excesses {
            let excess = self.at_least(count, step, far)?;
            conjuncts.push(self.document.add(ShapeExpr::Not(excess)));
        }
        Ok(())
    }

    fn at_least(&mut self, min: u64, step: (Direction, &NamedNode), far: Formula) -> Result<ExprId> {
        let mut members = vec![self.constraint(step, &[far], Cardinality { min, max: None })?];
        if far != Formula::TRUE {
            members.push(self.constraint(step, &[], Cardinality::STAR)?);
        }
        Ok(self.shape(ShapeDef::default(), members))
    }

    /// ShEx allows further edges on the predicates that a shape does not mention, so where the
    /// source lists others, more constraints make up the difference.
    fn ordinary(&mut self, expr: TripleExprId, values: Vec<Formula>) -> Result<ExprId> {
        let ordinary = Ordinary::of(self.catalogue.source, expr).expect("it was ordinary when it was lowered");
        let mut values = values.into_iter();
        let members = ordinary.members.iter().map(|&member| self.triples(member, &mut values));
        let mut members = members.collect::<Result<Vec<_>>>()?;
        let listed: Option<HashSet<&NamedNode>> = ordinary.open_but_for.map(|listed| listed.iter().collect());
        let mut mentioned = HashSet::default();
        for &(direction, predicate, _) in &ordinary.constraints {
            let allows_more =
                direction == Direction::Backward || listed.as_ref().is_some_and(|listed| !listed.contains(predicate));
            if mentioned.insert((direction, predicate)) && allows_more {
                members.push(self.constraint((direction, predicate), &[], Cardinality::STAR)?);
            }
        }
        for predicate in
            ordinary.open_but_for.into_iter().flatten().filter(|&p| mentioned.insert((Direction::Forward, p)))
        {
            members.push(self.constraint(
                (Direction::Forward, predicate),
                &[],
                Cardinality { min: 0, max: Some(0) },
            )?);
        }
        Ok(self.shape(ShapeDef { closed: listed.is_none(), ..ShapeDef::default() }, members))
    }

    fn triples(&mut self, expr: TripleExprId, values: &mut std::vec::IntoIter<Formula>) -> Result<TriplesId> {
        let source = self.catalogue.source;
        let (expr, cardinality) = match source[expr] {
            TripleExpr::Repeat(inner, cardinality) => (inner, cardinality),
            _ => (expr, Cardinality::ONE),
        };
        let mut all = |parts: &[TripleExprId]| {
            parts.iter().map(|&part| deep(|| self.triples(part, values))).collect::<Result<_>>()
        };
        let form = match &source[expr] {
            TripleExpr::Edge(direction, predicate, _) => {
                return self.constraint((*direction, predicate), values.next().as_slice(), cardinality);
            }
            TripleExpr::EachOf(parts) => Form::EachOf(all(parts)?),
            TripleExpr::OneOf(parts) => Form::OneOf(all(parts)?),
            TripleExpr::Repeat(..) => Form::EachOf(all(&[expr])?),
            TripleExpr::Other(..) => unreachable!("an ordinary shape has no `other` among its members"),
        };
        Ok(self.document.add_triples(Triples::new(form, cardinality)))
    }
}
