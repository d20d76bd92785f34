//! From the shape algebra to formulas, stratum by stratum.
//!
//! Where the fixpoint changes, each recursive name `S` gets a helper `S_fails` with the dual
//! definition and becomes its negation. So `S` keeps its meaning, and other strata need no change.

use super::catalogue::{Catalogue, EntryId};
use super::formula::{Formula, Operator, excludes_blanks};
use super::ordinary::Ordinary;
use super::route::RouteId;
use crate::graph::Direction;
use crate::schema::value::ValueTest;
use crate::schema::{Language, NameId, PathId, Selector, Shape, ShapeId, Strata, TripleExprId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::HashMap;

impl Catalogue<'_> {
    pub(super) fn lower(&mut self, strata: &Strata, changes_fixpoint: bool) -> Result<()> {
        let source = self.source;
        for stratum in &strata.strata {
            let dualised = stratum.names.iter().filter(|_| changes_fixpoint && stratum.recursive);
            let duals: HashMap<_, _> =
                dualised.map(|&name| (name, self.helper(EntryId(name.0), "_fails", Formula::TRUE))).collect();
            // A dual would put `{...}` under a negation, and ShEx forbids that on a cycle.
            let mut lowering = Lowering::new(self, duals.is_empty(), &duals);
            for &name in &stratum.names {
                let mut body = lowering.shape(source[name].body)?;
                if let Some(&dual) = duals.get(&name) {
                    lowering.catalogue[dual].body = !body;
                    body = !lowering.catalogue.reference(dual);
                }
                lowering.catalogue[EntryId(name.0)].body = body;
            }
        }
        for target in &source.targets {
            self.formulas.cursor = target.origin.clone();
            let Selector::Shape(selector) = target.selector else { return Err(self.outside("a SPARQL target")) };
            let selector = Lowering::new(self, false, &HashMap::default()).shape(selector)?;
            self.formulas.cursor = target.origin.clone();
            self.add_target(EntryId(target.name.0), selector)?;
        }
        Ok(())
    }
}

pub(super) struct Lowering<'a, 's> {
    pub(super) catalogue: &'a mut Catalogue<'s>,
    /// Whether a `{...}` that ShEx can say stays as it is.
    keeps_triples: bool,
    duals: &'a HashMap<NameId, EntryId>,
    done: HashMap<ShapeId, Formula>,
}

impl<'a, 's> Lowering<'a, 's> {
    fn new(catalogue: &'a mut Catalogue<'s>, keeps_triples: bool, duals: &'a HashMap<NameId, EntryId>) -> Self {
        Self {
            keeps_triples: keeps_triples && catalogue.language == Language::Shex,
            catalogue,
            duals,
            done: HashMap::default(),
        }
    }

    pub(super) fn shape(&mut self, shape: ShapeId) -> Result<Formula> {
        if let Some(&known) = self.done.get(&shape) {
            return Ok(known);
        }
        let origin = self.catalogue.source.origin(shape).clone();
        let outer = std::mem::replace(&mut self.catalogue.formulas.cursor, origin);
        let formula = deep(|| self.build(shape))?;
        self.catalogue.spend(0)?;
        self.catalogue.formulas.cursor = outer;
        self.done.insert(shape, formula);
        Ok(formula)
    }

    fn shapes(&mut self, shapes: &[ShapeId]) -> Result<Vec<Formula>> {
        shapes.iter().map(|&shape| self.shape(shape)).collect()
    }

    fn build(&mut self, shape: ShapeId) -> Result<Formula> {
        let source = self.catalogue.source;
        let leaf = match &source[shape] {
            Shape::True => return Ok(Formula::TRUE),
            Shape::False => return Ok(Formula::FALSE),
            Shape::Among(terms) => return Ok(self.catalogue.formulas.among(terms)),
            Shape::Not(inner) => return Ok(!self.shape(*inner)?),
            Shape::And(operands) => return self.conjunction(operands),
            Shape::Or(operands) => return self.shapes(operands).map(|all| self.catalogue.formulas.or(all)),
            Shape::ExactlyOne(operands) => return self.exactly_one(operands),
            Shape::AtLeast(count, path, inner) => {
                return self.shape(*inner).and_then(|far| self.at_least(*count, *path, far));
            }
            Shape::AtMost(count, path, inner) => {
                return self.shape(*inner).and_then(|far| Ok(!self.at_least(count.saturating_add(1), *path, far)?));
            }
            Shape::Forall(path, inner) => {
                return self.shape(*inner).and_then(|far| Ok(!self.at_least(1, *path, !far)?));
            }
            Shape::Neighbourhood(expr) => return self.neighbourhood(*expr),
            Shape::Ref(name) => match self.duals.get(name) {
                Some(&dual) => return Ok(!self.catalogue.reference(dual)),
                None => Operator::Name(EntryId(name.0)),
            },
            Shape::Value(test) => Operator::Value(test.clone()),
            Shape::Closed(allowed) => Operator::Closed(allowed.clone()),
            Shape::Compare(comparison, path, predicate) => {
                Operator::Compare(*comparison, self.route(*path)?, predicate.clone())
            }
            Shape::UniqueLanguages(path) => Operator::UniqueLanguages(self.route(*path)?),
            Shape::Split(_) => {
                return Err(self.catalogue.outside("a constraint on the edges that an inherited shape matches"));
            }
            Shape::Opaque(test) => return Err(self.catalogue.outside(&test.description())),
        };
        Ok(self.catalogue.formulas.leaf(leaf))
    }

    fn route(&mut self, path: PathId) -> Result<RouteId> {
        let route = self.catalogue.formulas.routes.of_path(self.catalogue.source, path, Direction::Forward);
        self.catalogue.spend(self.catalogue.formulas.routes.size(route)).map(|()| route)
    }

    fn at_least(&mut self, count: u64, path: PathId, far: Formula) -> Result<Formula> {
        self.route(path).map(|route| self.catalogue.formulas.at_least(count, route, far))
    }

    /// SHACL cannot test the label of a blank node. Beside a test that no blank node passes, that is
    /// all one. Beside a test that asks for blank nodes, it is refused.
    fn conjunction(&mut self, operands: &[ShapeId]) -> Result<Formula> {
        let operands = self.shapes(operands)?;
        let formulas = &mut self.catalogue.formulas;
        let whole = formulas.and(operands);
        let mut conjuncts = formulas.conjuncts(whole);
        let is = |conjunct, kind| formulas.affirmed(conjunct) == Some(&Operator::Value(kind));
        let bars_blanks = conjuncts.iter().any(|&conjunct| match formulas.affirmed(conjunct) {
            Some(Operator::Value(test)) => excludes_blanks(test),
            Some(Operator::Among(terms)) => !terms.iter().any(oxrdf::Term::is_blank_node),
            _ => is(!conjunct, ValueTest::Blank),
        });
        let asks_for_blanks =
            conjuncts.iter().any(|&conjunct| is(conjunct, ValueTest::Blank) || is(!conjunct, ValueTest::Literal));
        if self.catalogue.language != Language::Shacl || !(bars_blanks || asks_for_blanks) {
            return Ok(whole);
        }
        for conjunct in &mut conjuncts {
            let Some(test) = formulas.node(*conjunct).operator.without_labels() else { continue };
            if !bars_blanks {
                return Err(self
                    .catalogue
                    .outside_at(*conjunct, "a length or a pattern for the labels of blank nodes"));
            }
            *conjunct = formulas.leaf(Operator::Value(test)).signed_as(*conjunct);
        }
        Ok(formulas.and(conjuncts))
    }

    fn exactly_one(&mut self, operands: &[ShapeId]) -> Result<Formula> {
        let operands = self.shapes(operands)?;
        if self.catalogue.language == Language::Shacl && !operands.is_empty() {
            return Ok(self.catalogue.formulas.intern(Operator::ExactlyOne, operands));
        }
        self.catalogue.spend(operands.len().saturating_mul(operands.len()))?;
        let formulas = &mut self.catalogue.formulas;
        let alone = |chosen| {
            formulas.and(operands.iter().enumerate().map(|(at, &each)| if at == chosen { each } else { !each }))
        };
        let cases: Vec<_> = (0..operands.len()).map(alone).collect();
        Ok(formulas.or(cases))
    }

    fn neighbourhood(&mut self, expr: TripleExprId) -> Result<Formula> {
        match self.keeps_triples.then(|| Ordinary::of(self.catalogue.source, expr)).flatten() {
            Some(ordinary) => {
                let values: Vec<ShapeId> = ordinary.constraints.iter().map(|&(_, _, value)| value).collect();
                self.shapes(&values).map(|values| self.catalogue.formulas.intern(Operator::Triples(expr), values))
            }
            None => self.count_edges(expr),
        }
    }
}
