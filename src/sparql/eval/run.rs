//! The state of one run of a plan. The other files of this folder add the operations.
//!
//! Every operation leaves the row as it found it, also when it breaks off. An error of the whole query is kept in
//! `failure`, and breaks off each loop at its next step.

use crate::graph::{Interner, PredicateId};
use crate::sparql::algebra::{Algebra, Place, Var};
use crate::sparql::dataset::{Binding, Dataset, Flow, TermId, Triple, TripleSet};
use crate::sparql::plan::{BlockId, Plan, Slot, Table};
use crate::support::control::Cancel;
use crate::support::error::{Error, Result};
use foldhash::HashMap;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

const STEPS_BETWEEN_CHECKS: u64 = 1024;
/// The steps that make a result worth keeping. Tests keep nearly all, so that small graphs exercise the keeping.
const WORTH_KEEPING: u64 = if cfg!(test) { 2 } else { 128 };

pub(super) type Row = SmallVec<[TermId; 4]>;
/// What to do with each solution, which is in the row.
pub(super) type Then<'t, 'a> = &'t mut dyn FnMut(&mut Run<'a>) -> Flow;

pub(in crate::sparql) struct Run<'a> {
    pub(super) algebra: &'a Algebra,
    pub(super) plan: &'a Plan,
    pub(super) data: Dataset<'a>,
    pub(super) cancel: &'a Cancel,
    /// By variable.
    pub(super) row: Vec<TermId>,
    /// The variables that were bound outside the EXISTS that is being run.
    pub(super) pins: SmallVec<[Var; 8]>,
    /// The named graph that patterns are matched in, with its name.
    pub(super) active: Option<(TermId, &'a TripleSet)>,
    /// The terms that this run has computed, numbered after all others.
    made: Interner,
    /// The latest solutions of each subquery in each graph, with all that they depend on.
    pub(super) recent: HashMap<(BlockId, Option<TermId>), (Row, Rc<Table>)>,
    pub(super) steps: u64,
    next_check: u64,
    last_step: u64,
    /// Tells the current solution from the others.
    pub(super) solution: u64,
    /// How many new values have been drawn.
    pub(super) draws: u64,
    failure: Option<Error>,
}

impl<'a> Run<'a> {
    pub(in crate::sparql) fn new(
        algebra: &'a Algebra,
        plan: &'a Plan,
        data: Dataset<'a>,
        arguments: &[Binding],
        cancel: &'a Cancel,
    ) -> Self {
        assert_eq!(algebra.fixed.len() + arguments.len(), algebra.prebound, "each argument has a value");
        let mut run = Self {
            algebra,
            plan,
            data,
            cancel,
            row: Vec::with_capacity(algebra.names.len()),
            pins: SmallVec::new(),
            active: None,
            made: Interner::default(),
            recent: HashMap::default(),
            steps: 0,
            next_check: STEPS_BETWEEN_CHECKS,
            last_step: u64::MAX,
            solution: 0,
            draws: 0,
            failure: None,
        };
        run.row.extend(algebra.fixed.iter().map(|value| plan.constants[value.index()]));
        for argument in arguments {
            let term = run.admit(argument);
            run.row.push(term);
        }
        run.row.resize(algebra.names.len(), TermId::NONE);
        run
    }

    /// Gives a value to a variable that the plan takes as given.
    pub(in crate::sparql) fn assume(&mut self, var: Var, term: TermId) {
        self.row[var.index()] = term;
    }

    pub(in crate::sparql) fn finish(self) -> Result<()> {
        self.failure.map_or_else(|| self.cancel.check(), Err)
    }

    /// Lets the run fail once it has taken some times as many steps as until now.
    pub(in crate::sparql) fn ration(&mut self) {
        self.last_step = 4 * self.steps + 256;
        self.next_check = self.next_check.min(self.last_step);
    }

    #[inline]
    pub(super) fn step(&mut self) -> Flow {
        self.steps += 1;
        self.solution = self.steps;
        if self.steps < self.next_check { Continue(()) } else { self.check() }
    }

    #[cold]
    fn check(&mut self) -> Flow {
        if self.cancel.is_cancelled() || self.steps >= self.last_step {
            self.fail(Error::cancelled());
        }
        self.unless_failed()?;
        self.next_check = self.last_step.min(self.steps + STEPS_BETWEEN_CHECKS);
        Continue(())
    }

    #[inline]
    pub(super) fn unless_failed(&self) -> Flow {
        if self.failure.is_some() { Break(()) } else { Continue(()) }
    }

    fn fail(&mut self, error: Error) {
        self.failure.get_or_insert(error);
        self.next_check = 0;
    }

    /// The key, if what has been found about its terms since step `start` should be shared with other runs.
    pub(super) fn key_to_keep(&self, start: u64, key: impl FnOnce() -> Row) -> Option<Row> {
        let key = (self.steps - start >= WORTH_KEEPING && self.failure.is_none()).then(key)?;
        (!key.iter().any(|&term| self.is_made(term))).then_some(key)
    }

    /// Whether the id holds only in this run.
    pub(super) fn is_made(&self, term: TermId) -> bool {
        term.is_some() && term >= self.first_made()
    }

    /// Keeps an error as the failure of the run.
    pub(super) fn or_fail<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.fail(error)).ok()
    }

    #[inline]
    pub(super) fn get(&self, slot: Slot) -> TermId {
        match slot {
            Slot::Var(var) => self.row[var.index()],
            Slot::Term(term) => term,
        }
    }

    #[inline]
    pub(in crate::sparql) fn place(&self, place: Place) -> TermId {
        match place {
            Place::Var(var) => self.row[var.index()],
            Place::Constant(constant) => self.plan.constants[constant.index()],
        }
    }

    pub(super) fn values_of(&self, vars: &[Var]) -> Row {
        vars.iter().map(|var| self.row[var.index()]).collect()
    }

    pub(super) fn is_pinned(&self, var: Var) -> bool {
        self.algebra.is_prebound(var) || self.pins.contains(&var)
    }

    /// The layers of terms after those of the dataset.
    fn layers(&self) -> [&'a Interner; 2] {
        [&self.plan.named.terms, &self.plan.strangers]
    }

    /// The id of the first term that this run computes.
    pub(super) fn first_made(&self) -> TermId {
        TermId::new(self.data.len() + self.layers().iter().map(|layer| layer.len()).sum::<usize>())
    }

    /// The term in N-Triples syntax.
    #[inline]
    pub(in crate::sparql) fn text(&self, term: TermId) -> Cow<'a, str> {
        let Some(mut place) = term.index().checked_sub(self.data.len()) else { return self.data.text(term).into() };
        for layer in self.layers() {
            match place.checked_sub(layer.len()) {
                None => return layer.get(place as u32).into(),
                Some(rest) => place = rest,
            }
        }
        self.made.get(place as u32).to_owned().into()
    }

    pub(super) fn intern(&mut self, text: &str) -> TermId {
        self.data.find(text).unwrap_or_else(|| {
            let mut first = self.data.len() as u32;
            for layer in self.layers() {
                match layer.find(text) {
                    Some(place) => return TermId(first + place),
                    None => first += layer.len() as u32,
                }
            }
            TermId(first + self.made.intern(text))
        })
    }

    pub(super) fn admit(&mut self, binding: &Binding) -> TermId {
        match binding {
            Binding::Known(term) => *term,
            Binding::Text(text) => self.intern(text),
        }
    }

    pub(in crate::sparql) fn binding(&self, term: TermId) -> Option<Binding> {
        Some(if term.get()?.index() < self.data.len() {
            Binding::Known(term)
        } else {
            Binding::Text(self.text(term).into())
        })
    }

    /// The graph that patterns are matched in. It does not borrow the run.
    #[inline]
    pub(super) fn source(&self) -> Source<'a> {
        Source { data: self.data, named: self.active.map(|(_, set)| set) }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Source<'a> {
    data: Dataset<'a>,
    named: Option<&'a TripleSet>,
}

impl Source<'_> {
    #[inline]
    pub(super) fn scan(self, pattern: Triple, link: Option<PredicateId>, visit: impl FnMut(Triple) -> Flow) -> Flow {
        match self.named {
            None => self.data.scan(pattern, link, visit),
            Some(set) => set.matches(pattern).try_for_each(visit),
        }
    }

    pub(super) fn is_node(self, term: TermId) -> bool {
        self.named.map_or_else(|| self.data.is_node(term), |set| set.has_node(term))
    }
}
