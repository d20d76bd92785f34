//! Questions about one formula, put to SAT solvers. Every model that comes out has survived refinement.

use super::{Settings, Stats, Technique};
use crate::engine::circuit::{Clauses, Signal};
use crate::engine::fixpoint::Choices;
use crate::engine::ground::{Formula, Grounder, Part};
use crate::sat::{self, Answer, Lit, Problem, Request, Sink, Solver};
use crate::support::error::Result;
use foldhash::HashSet;
use std::time::Instant;

/// After this many conflicts the incremental solver hands a question over to [`Search::decide`].
const PATIENCE: u32 = 3000;

/// A circuit with fewer gates and wires is done sooner by clause learning alone.
const MIN_WALK_SIZE: usize = 1000;

/// A correct assignment of a part.
pub(crate) struct Found {
    pub(crate) choices: Choices,
    /// By gate of the circuit.
    values: Vec<bool>,
}

impl Found {
    /// Reliable for signals that were asked for, and for all in an exact search.
    pub(crate) fn holds(&self, signal: Signal) -> bool {
        self.values[signal.gate().index()] != signal.is_negated()
    }
}

pub(super) enum Attempt {
    Found(Found),
    /// Already these of the signals cannot all hold.
    Core(Vec<Signal>),
    GaveUp,
}

pub(crate) struct Search<'s, 'a> {
    pub(crate) formula: Formula<'a>,
    settings: &'s Settings,
    stats: &'s mut Stats,
    /// Whether every atom is defined in both directions.
    exact: bool,
    required: Vec<Signal>,
    incremental: Option<(Clauses, Solver)>,
}

impl<'s, 'a> Search<'s, 'a> {
    pub(crate) fn new(
        grounder: &mut Grounder<'_, 'a>,
        part: &Part,
        exact: bool,
        settings: &'s Settings,
        stats: &'s mut Stats,
    ) -> Result<Self> {
        let start = Instant::now();
        let formula = grounder.ground(part)?;
        stats.phase("ground", start);
        stats.size("undecided pairs", formula.atoms.len());
        stats.size("circuit gates", formula.circuit.gate_count() - 1);
        Ok(Self { formula, settings, stats, exact, required: Vec::new(), incremental: None })
    }

    /// The clauses that say that these signals hold.
    pub(crate) fn clauses(&mut self, asserted: &[Signal]) -> Clauses {
        self.write(asserted, &[])
    }

    /// Each signal of `supported` also gets a literal.
    fn write<S: Sink>(&mut self, asserted: &[Signal], supported: &[Signal]) -> Clauses<S> {
        let start = Instant::now();
        let empty = Clauses::empty(self.settings.uses(Technique::Merging), self.settings.uses(Technique::OneDirection));
        let mut clauses = self.formula.foundation::<S>(empty, self.exact);
        asserted.iter().for_each(|&signal| clauses.assert(&mut self.formula.circuit, signal));
        for &signal in supported {
            clauses.support(&mut self.formula.circuit, signal);
        }
        let (variables, count) = clauses.cnf.counts();
        self.stats.phase("clauses", start);
        self.stats.size("variables", variables);
        self.stats.size("clauses", count);
        clauses
    }

    fn solver(&self) -> Result<Solver> {
        Solver::new(&self.settings.backend, self.settings.seed, &self.settings.cancel)
    }

    fn found(&self, clauses: &Clauses<impl Sink>, model: &[bool]) -> Found {
        let values = self.formula.circuit.evaluate(|variable| clauses.reads(model, variable));
        Found { choices: self.formula.choices(clauses, model), values }
    }

    fn solve(&mut self, clauses: &mut Clauses, solver: &mut Solver, request: &Request<'_>) -> Result<Answer> {
        loop {
            let start = Instant::now();
            self.stats.size("solver calls", 1);
            let answer = solver.solve(&clauses.cnf, request)?;
            self.stats.phase("search", start);
            let start = Instant::now();
            match &answer {
                Answer::Model(model) if self.formula.refine(clauses, model, &self.settings.cancel)? => {}
                _ => return Ok(answer),
            }
            self.stats.phase("refine", start);
            self.stats.size("refinements", 1);
        }
    }

    /// An assignment in which `all` hold, and one of `any_of`, found from scratch with every technique that keeps satisfiability.
    pub(crate) fn decide(&mut self, all: &[Signal], any_of: Option<&[Signal]>) -> Result<Option<Found>> {
        let asserted: Vec<Signal> =
            all.iter().copied().chain(any_of.map(|any| self.formula.circuit.or(any.iter().copied()))).collect();
        if self.formula.needs_refinement() {
            let (mut clauses, mut solver) = (self.write(&asserted, any_of.unwrap_or_default()), self.solver()?);
            let model = self.solve(&mut clauses, &mut solver, &Request::default())?.into_model();
            return Ok(model.map(|model| self.found(&clauses, &model)));
        }
        let solution = self.solve_once(&asserted, any_of.unwrap_or_default())?;
        Ok(solution.map(|(clauses, model)| self.found(&clauses, &model)))
    }

    /// Whether [`Self::decide`] would find an assignment in which all hold.
    pub(crate) fn can_hold(&mut self, all: &[Signal]) -> Result<bool> {
        Ok(if self.formula.needs_refinement() {
            self.decide(all, None)?.is_some()
        } else {
            self.solve_once(all, &[])?.is_some()
        })
    }

    /// For a formula that needs no refinement.
    fn solve_once(
        &mut self,
        asserted: &[Signal],
        supported: &[Signal],
    ) -> Result<Option<(Clauses<Problem>, Vec<bool>)>> {
        let (mut clauses, start) = (self.write(asserted, supported), Instant::now());
        let problem = std::mem::take(&mut clauses.cnf);
        let model = sat::decide(problem, &|| self.symmetries(&clauses, asserted), &self.settings.strategy())?;
        self.stats.phase("search", start);
        self.stats.size("solver calls", 1);
        Ok(model.map(|model| (clauses, model)))
    }

    fn symmetries(&self, clauses: &Clauses<Problem>, asserted: &[Signal]) -> Vec<sat::Matrix> {
        let classes = self.formula.interchangeable(asserted).into_iter().map(|columns| {
            let row =
                |row: usize| columns.iter().map(|column| clauses.literal(column[row])).collect::<Option<Vec<Lit>>>();
            (0..columns[0].len()).filter_map(row).collect()
        });
        classes.collect()
    }

    /// The same question for one signal and all that are required.
    pub(super) fn decide_with(&mut self, signal: Signal) -> Result<Option<Found>> {
        self.decide(&[&self.required[..], &[signal]].concat(), None)
    }

    /// Whether [`Self::walk`] is allowed, and worth its start.
    pub(super) fn can_walk(&self) -> bool {
        let is_allowed = self.settings.backend == sat::Backend::Auto && self.settings.uses(Technique::LocalSearch);
        is_allowed && !self.formula.needs_refinement() && self.formula.circuit.size() >= MIN_WALK_SIZE
    }

    /// An assignment in which local search has made many of the goals hold, if there is any. It is reliable for all of them.
    pub(super) fn walk(&mut self, goals: &[Signal], persistence: usize) -> Result<Option<Found>> {
        let (mut clauses, start) = (self.write(&self.required.clone(), goals), Instant::now());
        let soft = self.support(&mut clauses, goals);
        let Some(model) = sat::favour(&clauses.cnf, &soft, persistence, &self.settings.strategy())? else {
            return Ok(None);
        };
        self.stats.phase("search", start);
        Ok(Some(self.found(&clauses, &model)))
    }

    /// If each goal is to colour one vertex of a graph, and not all can hold: an assignment in which
    /// no further one could. It is reliable for all of them.
    pub(super) fn colour_most(&mut self, goals: &[Signal]) -> Result<Option<Found>> {
        if self.formula.needs_refinement() {
            return Ok(None);
        }
        let (mut clauses, start) = (self.write::<Problem>(&[], goals), Instant::now());
        let switches = self.support(&mut clauses, goals);
        let model = sat::most_switches(&clauses.cnf, &switches, &self.settings.strategy())?;
        self.stats.phase("search", start);
        Ok(model.map(|model| self.found(&clauses, &model)))
    }

    /// From now on the incremental solver and [`Self::find`] only find assignments in which these signals hold.
    pub(crate) fn require(&mut self, signals: &[Signal]) {
        self.required.extend(signals);
        if let Some((clauses, _)) = &mut self.incremental {
            for &signal in signals {
                let lit = clauses.support(&mut self.formula.circuit, signal);
                clauses.cnf.add([lit]);
            }
        }
    }

    fn take_incremental(&mut self) -> Result<(Clauses, Solver)> {
        match self.incremental.take() {
            Some(state) => Ok(state),
            None => Ok((self.clauses(&self.required.clone()), self.solver()?)),
        }
    }

    fn support(&mut self, clauses: &mut Clauses<impl Sink>, signals: &[Signal]) -> Vec<Lit> {
        signals.iter().map(|&signal| clauses.support(&mut self.formula.circuit, signal)).collect()
    }

    /// Makes what the incremental solver finds reliable for these signals, whatever it is asked.
    pub(super) fn watch(&mut self, signals: &[Signal]) -> Result<()> {
        let (mut clauses, solver) = self.take_incremental()?;
        self.support(&mut clauses, signals);
        self.incremental = Some((clauses, solver));
        Ok(())
    }

    /// Asks the incremental solver, which keeps what it learns from one question to the next.
    pub(super) fn attempt(
        &mut self,
        all: &[Signal],
        any_of: Option<&[Signal]>,
        lean: bool,
        conflicts: u32,
    ) -> Result<Attempt> {
        let (mut clauses, mut solver) = self.take_incremental()?;
        let assumptions = self.support(&mut clauses, all);
        let any_of = any_of.map(|signals| self.support(&mut clauses, signals));
        let preferred = any_of.as_deref().filter(|_| lean).unwrap_or_default();
        let request =
            Request { assumptions: &assumptions, any_of: any_of.as_deref(), preferred, budget: Some(conflicts) };
        let attempt = match self.solve(&mut clauses, &mut solver, &request)? {
            Answer::Model(model) => Attempt::Found(self.found(&clauses, &model)),
            Answer::Core(core) => {
                let core = HashSet::from_iter(core);
                Attempt::Core(
                    all.iter()
                        .zip(&assumptions)
                        .filter(|(_, lit)| core.contains(lit))
                        .map(|(&signal, _)| signal)
                        .collect(),
                )
            }
            Answer::Undecided => Attempt::GaveUp,
        };
        self.incremental = Some((clauses, solver));
        Ok(attempt)
    }

    /// An assignment in which `all` hold, and one of `any_of`: with `lean`, as many of them as come cheaply.
    pub(crate) fn find(&mut self, all: &[Signal], any_of: &[Signal], lean: bool) -> Result<Option<Found>> {
        match self.attempt(all, Some(any_of), lean, PATIENCE)? {
            Attempt::Found(found) => Ok(Some(found)),
            Attempt::Core(_) => Ok(None),
            Attempt::GaveUp => self.decide(&[&self.required, all].concat(), Some(any_of)),
        }
    }
}
