//! Paths for ShEx, which has only single steps. Each state of a path's automaton becomes a formula,
//! and each closure a recursive helper.
//!
//! Reachability is a least fixpoint, so under `gfp` the helper says that the goal is never reached.
//! If the recursion around it then passes through a negation, the two fixpoints alternate.

use super::catalogue::{Catalogue, EntryId};
use super::formula::{Formula, Operator};
use super::route::{Route, RouteId};
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};
use oxrdf::Term;

impl Catalogue<'_> {
    pub(super) fn unfold_routes(&mut self) -> Result<()> {
        let (done, reached, helpers) = Default::default();
        let mut unfolding = Unfolding { catalogue: self, owner: EntryId(0), done, reached, helpers };
        for entry in unfolding.catalogue.entries() {
            unfolding.owner = entry;
            unfolding.catalogue[entry].body = unfolding.formula(unfolding.catalogue[entry].body)?;
        }
        let helpers = unfolding.helpers;
        self.refuse_alternation(&helpers)
    }

    fn refuse_alternation(&self, helpers: &[Formula]) -> Result<()> {
        let component = self.cycles(|_| true).component;
        let on_cycle = |name: Formula| {
            let body = self[self.referent(name)?].body;
            (component[name.0] == component[body.0]).then_some(component[name.0])
        };
        let negations = (0..component.len()).map(Formula).filter(|formula| formula.is_negated());
        let alternating: HashSet<u32> = negations.filter_map(on_cycle).collect();
        match helpers.iter().find(|&&helper| on_cycle(helper).is_some_and(|cycle| alternating.contains(&cycle))) {
            None => Ok(()),
            Some(&helper) => Err(self
                .outside_at(helper, "a path closure whose fixpoint alternates with that of the recursion around it")
                .help(
                    "a recursion may pass through `exists` over a closure under lfp, and through `forall` under gfp",
                )),
        }
    }
}

struct Unfolding<'a, 's> {
    catalogue: &'a mut Catalogue<'s>,
    owner: EntryId,
    done: HashMap<Formula, Formula>,
    reached: HashMap<(RouteId, Formula), Formula>,
    /// References to the helpers of closures.
    helpers: Vec<Formula>,
}

impl Unfolding<'_, '_> {
    fn formula(&mut self, signed: Formula) -> Result<Formula> {
        let formula = signed.unsigned();
        if let Some(known) = self.done.get(&formula) {
            return Ok(known.signed_as(signed));
        }
        let operands = self.catalogue.formulas.operands(formula).into_iter();
        let operands = operands.map(|operand| deep(|| self.formula(operand))).collect::<Result<Vec<_>>>()?;
        let formulas = &mut self.catalogue.formulas;
        formulas.cursor = formulas.origin(formula).clone();
        let unfolded = match formulas.node(formula).operator {
            Operator::AtLeast(1, route) => self.reach(route, operands[0])?,
            Operator::AtLeast(_, route) if !matches!(formulas.routes[route], Route::Step(..)) => {
                return Err(self.catalogue.outside("counting over a complex path"));
            }
            _ => formulas.with_operands(formula, operands),
        };
        self.done.insert(formula, unfolded);
        Ok(unfolded.signed_as(signed))
    }

    /// Holds where the route leads to a node that satisfies the goal.
    fn reach(&mut self, route: RouteId, goal: Formula) -> Result<Formula> {
        if let Some(&known) = self.reached.get(&(route, goal)) {
            return Ok(known);
        }
        self.catalogue.spend(1)?;
        let formula = deep(|| match self.catalogue.formulas.routes[route].clone() {
            Route::Identity | Route::Step(..) => Ok(self.catalogue.formulas.at_least(1, route, goal)),
            Route::Sequence(steps) => steps.iter().rev().try_fold(goal, |goal, &step| self.reach(step, goal)),
            Route::Alternative(choices) => {
                let cases = choices.iter().map(|&choice| self.reach(choice, goal)).collect::<Result<Vec<_>>>()?;
                Ok(self.catalogue.formulas.or(cases))
            }
            Route::Optional(inner) => self.reach(inner, goal).map(|moved| self.catalogue.formulas.or([goal, moved])),
            Route::Star(inner) => self.closure(inner, goal),
            Route::Plus(inner) => {
                let star = self.catalogue.formulas.routes.intern(Route::Star(inner));
                self.reach(star, goal).and_then(|rest| self.reach(inner, rest))
            }
        })?;
        self.reached.insert((route, goal), formula);
        Ok(formula)
    }

    fn closure(&mut self, round: RouteId, goal: Formula) -> Result<Formula> {
        if goal.unsigned() == Formula::TRUE {
            return Ok(goal);
        }
        if !self.catalogue.has_fixpoint() {
            let error = self.catalogue.outside("under brave and cautious, a path closure");
            return Err(error.help("a recursive shape in its place would add correct assignments; try --semantics lfp"));
        }
        let suffix = match self.catalogue.formulas.affirmed(goal).map(Operator::terms) {
            Some([Term::NamedNode(iri)]) => {
                format!("_avoids_{}", iri.as_str().rsplit(['/', '#', ':']).next().unwrap_or_default())
            }
            _ => "_avoids".to_owned(),
        };
        let helper = self.catalogue.helper(self.owner, &suffix, Formula::TRUE);
        let avoids = self.catalogue.reference(helper);
        self.helpers.push(avoids);
        let later = self.reach(round, !avoids)?;
        self.catalogue[helper].body = self.catalogue.formulas.and([!goal, !later]);
        Ok(!avoids)
    }
}
