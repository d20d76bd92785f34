//! Runs a list of operations, as index nested-loop joins.

use super::run::{Row, Run, Then};
use crate::graph::PredicateId;
use crate::sparql::algebra::Var;
use crate::sparql::dataset::{Flow, TermId};
use crate::sparql::plan::{BlockId, Exists, Op, Slot, Table};
use crate::support::error::Error;
use crate::support::stack::deep;
use smallvec::SmallVec;
use std::ops::ControlFlow::{Break, Continue};

/// A table with fewer rows is scanned.
const INDEXED_ROWS: usize = 16;

impl<'a> Run<'a> {
    pub(super) fn block(&mut self, block: BlockId, then: Then<'_, 'a>) -> Flow {
        self.ops(&self.plan.blocks[block.index()], then)
    }

    #[inline]
    fn ops(&mut self, ops: &'a [Op], then: Then<'_, 'a>) -> Flow {
        match ops.split_first() {
            None => deep(|| then(self)),
            Some((op, rest)) => deep(|| self.op(op, rest, then)),
        }
    }

    fn op(&mut self, op: &'a Op, rest: &'a [Op], then: Then<'_, 'a>) -> Flow {
        let mut next = |run: &mut Self| run.ops(rest, then);
        match op {
            &Op::Triple(slots, link) => self.triple(slots, link, next),
            Op::Path(search) => self.path(search, &mut next),
            Op::Probe(probe) => self.probe(probe, &mut next),
            Op::Union(blocks) => blocks.iter().try_for_each(|&block| {
                self.step()?;
                self.block(block, &mut next)
            }),
            &Op::Optional(block) => {
                let mut is_matched = false;
                self.block(block, &mut |run| {
                    is_matched = true;
                    next(run)
                })?;
                if is_matched { Continue(()) } else { next(self) }
            }
            Op::Minus(block, compared) => {
                let is_removed = self.is_subtracted(*block, compared);
                if is_removed { self.unless_failed() } else { next(self) }
            }
            &Op::Bind(expr, var) => {
                let value = self.term(expr);
                self.with([(Slot::Var(var), value)], &mut next)
            }
            &Op::Filter(expr) => match self.truth(expr) {
                Some(true) => next(self),
                _ => self.unless_failed(),
            },
            Op::Hide(vars, block) => self.hiding(vars, *block, &mut |run, outer| {
                run.with(vars.iter().map(|&var| Slot::Var(var)).zip(outer.iter().copied()), &mut next)
            }),
            &Op::Graph(name, anchor, block) => self.graph(name, anchor, block, &mut next),
            Op::Values(table) => self.table(table, &mut next),
            Op::Subquery(subplan) => self.subquery(subplan, &mut next),
            Op::Detached(subplan) => self.detached(subplan, &mut next),
        }
    }

    /// Goes on with these values added to the row, if they agree with it.
    pub(super) fn with(&mut self, values: impl IntoIterator<Item = (Slot, TermId)>, next: Then<'_, 'a>) -> Flow {
        let mut bound = SmallVec::<[Var; 8]>::new();
        let agree = values.into_iter().all(|(slot, term)| match slot {
            Slot::Var(var) if !self.row[var.index()].is_some() => {
                self.row[var.index()] = term;
                bound.push(var);
                true
            }
            _ => !term.is_some() || self.get(slot) == term,
        });
        let flow = if agree { next(self) } else { Continue(()) };
        bound.into_iter().for_each(|var| self.row[var.index()] = TermId::NONE);
        flow
    }

    #[inline]
    fn triple(&mut self, slots: [Slot; 3], link: Option<PredicateId>, mut next: impl FnMut(&mut Self) -> Flow) -> Flow {
        let pattern = slots.map(|slot| self.get(slot));
        let link = if let Slot::Var(_) = slots[1] { self.data.predicate(pattern[1]) } else { link };
        let open = [0, 1, 2].map(|place| match slots[place] {
            Slot::Var(var) if !pattern[place].is_some() => Some(var.index()),
            _ => None,
        });
        let flow = self.source().scan(pattern, link, |triple| {
            self.step()?;
            let mut values = open.iter().zip(triple).filter_map(|(var, term)| Some(((*var)?, term)));
            values.clone().for_each(|(var, term)| self.row[var] = term);
            // A variable may stand in two places.
            if values.all(|(var, term)| self.row[var] == term) { next(self) } else { Continue(()) }
        });
        open.into_iter().flatten().for_each(|var| self.row[var] = TermId::NONE);
        flow
    }

    /// Runs a block with the variables unbound, but for the pinned ones. `next` gets the values that they had.
    fn hiding(&mut self, vars: &[Var], block: BlockId, next: &mut dyn FnMut(&mut Self, &Row) -> Flow) -> Flow {
        let outer = self.values_of(vars);
        for &var in vars {
            if !self.is_pinned(var) {
                self.row[var.index()] = TermId::NONE;
            }
        }
        let flow = self.block(block, &mut |run| next(run, &outer));
        vars.iter().zip(outer).for_each(|(var, term)| self.row[var.index()] = term);
        flow
    }

    fn is_subtracted(&mut self, block: BlockId, compared: &[Var]) -> bool {
        let search = self.hiding(compared, block, &mut |run, left| {
            let right = run.values_of(compared);
            let mut shared =
                left.iter().zip(&right).filter(|(left, right)| left.is_some() && right.is_some()).peekable();
            let is_match = compared.is_empty() || shared.peek().is_some() && shared.all(|(left, right)| left == right);
            if is_match { Break(()) } else { Continue(()) }
        });
        search.is_break()
    }

    /// The answer means nothing if the run has failed.
    pub(super) fn exists(&mut self, exists: &'a Exists) -> bool {
        if let Some(&answer) = exists.answer.as_ref().and_then(|answer| answer.get()) {
            return answer;
        }
        if let Some((inputs, recall)) = &exists.recall
            && !recall.is_empty()
            && let Some(&answer) = recall.get(&self.values_of(inputs))
        {
            return answer;
        }
        let (pins, solution, start) = (self.pins.len(), self.solution, self.steps);
        self.pins.extend(exists.pins.iter().copied().filter(|var| self.row[var.index()].is_some()));
        let answer = self.block(exists.block, &mut |_| Break(())).is_break();
        self.pins.truncate(pins);
        self.solution = solution;
        if let Some((inputs, recall)) = &exists.recall
            && let Some(key) = self.key_to_keep(start, || self.values_of(inputs))
        {
            recall.keep(&key, || answer);
        }
        match &exists.answer {
            Some(shared) if self.unless_failed().is_continue() => *shared.get_or_init(|| answer),
            _ => answer,
        }
    }

    fn graph(&mut self, name: Slot, anchor: Option<Slot>, block: BlockId, next: Then<'_, 'a>) -> Flow {
        let (index, outer) = (&*self.plan.named, self.active);
        let (given, anchor) = (self.get(name).get(), anchor.map(|anchor| self.get(anchor)));
        if self.data.graph.named.are_discarded && !given.is_some_and(|graph| index.graphs.contains_key(&graph)) {
            let error =
                Error::refused("the query has GRAPH, but the data was loaded with a schema that needs no named graphs");
            self.or_fail::<()>(Err(error.help("load the data by itself, or with this schema")));
            return Break(());
        }
        let visit = |graph: TermId| {
            self.step()?;
            let Some(set) = index.graphs.get(&graph) else { return Continue(()) };
            self.active = Some((graph, set));
            let flow = self.with([(name, graph)], &mut |run| {
                run.block(block, &mut |run| {
                    run.active = outer;
                    let flow = next(run);
                    run.active = Some((graph, set));
                    flow
                })
            });
            self.active = outer;
            flow
        };
        match (given, anchor) {
            (Some(graph), _) => [graph].into_iter().try_for_each(visit),
            (None, Some(anchor)) => index.holding(anchor).try_for_each(visit),
            (None, None) => index.names.iter().copied().try_for_each(visit),
        }
    }

    pub(super) fn table(&mut self, table: &Table, next: Then<'_, 'a>) -> Flow {
        // The terms that another run has made had other ids there.
        let first_foreign = if table.made.is_empty() { TermId::NONE } else { self.first_made() };
        let keys = table
            .columns
            .iter()
            .enumerate()
            .filter(|&(_, &var)| table.rows >= INDEXED_ROWS && !self.algebra.is_prebound(var));
        let matches = keys
            .map(|(column, var)| (column, self.row[var.index()]))
            .filter(|&(_, term)| term < first_foreign)
            .map(|(column, term)| [term, TermId::NONE].map(|cell| table.rows_with(column, cell)))
            .min_by_key(|[equal, open]| equal.len() + open.len());
        let visit = |row: usize| {
            self.step()?;
            let cells: Row = table
                .row(row)
                .iter()
                .map(|cell| table.made.get(cell).map_or(*cell, |text| self.intern(text)))
                .collect();
            let algebra = self.algebra;
            let values = table.columns.iter().zip(cells).filter(|&(&var, _)| !algebra.is_prebound(var));
            self.with(values.map(|(&var, cell)| (Slot::Var(var), cell)), next)
        };
        match matches {
            Some(rows) => rows.into_iter().flatten().copied().try_for_each(visit),
            None => (0..table.rows).try_for_each(visit),
        }
    }
}
