//! Subqueries, and the modifiers of a sequence of solutions.

use super::operand::Rank;
use super::run::{Row, Run, Then};
use crate::sparql::algebra::{Modifier, Selection};
use crate::sparql::dataset::{Flow, TermId};
use crate::sparql::plan::{DETACHED_ROWS, Subplan, Table};
use foldhash::HashSet;
use std::cmp::Ordering;
use std::ops::ControlFlow::{Break, Continue};
use std::rc::Rc;

/// The most solutions of a subquery that are kept for other runs with the same inputs.
const RECALLED_ROWS: usize = 256;

/// Takes the outputs of one solution.
pub(super) type Emit<'e, 'a> = &'e mut dyn FnMut(&mut Run<'a>, &[TermId]) -> Flow;

impl<'a> Run<'a> {
    /// Visits the solutions of the whole query.
    pub(in crate::sparql) fn solve(&mut self, mut emit: impl FnMut(&mut Self, &[TermId]) -> Flow) {
        let body = &self.plan.body;
        // A query that reads no argument is still run for each focus node.
        if body.solutions.is_some() && self.algebra.prebound > self.algebra.fixed.len() {
            _ = self.subquery(body, &mut |run| {
                let outputs = run.values_of(&body.outputs);
                emit(run, &outputs)
            });
        } else {
            self.produce(body, &mut emit);
        }
    }

    fn produce(&mut self, subplan: &'a Subplan, emit: Emit<'_, 'a>) {
        let emit: Emit<'_, 'a> = &mut |run, outputs| {
            run.unless_failed()?;
            emit(run, outputs)
        };
        _ = match &subplan.modifier {
            Modifier::Select(selection) => self.select(subplan, selection, emit),
            Modifier::Group(grouping) => self.group(subplan, grouping, emit),
        };
    }

    fn select(&mut self, subplan: &'a Subplan, selection: &Selection, emit: Emit<'_, 'a>) -> Flow {
        let (mut seen, mut count) = (HashSet::<Row>::default(), 0_u64);
        let end = selection.limit.map_or(u64::MAX, |limit| limit.saturating_add(selection.offset));
        let mut offer = |run: &mut Self, outputs: Row| {
            if selection.distinct && !seen.insert(outputs.clone()) {
                return Continue(());
            }
            count += 1;
            if count > selection.offset && count <= end {
                emit(run, &outputs)?;
            }
            if count < end { Continue(()) } else { Break(()) }
        };
        if selection.order.is_empty() {
            return self.block(subplan.block, &mut |run| {
                let outputs = run.values_of(&subplan.outputs);
                offer(run, outputs)
            });
        }
        let mut solutions: Vec<(Vec<Rank<'a>>, Row)> = Vec::new();
        self.block(subplan.block, &mut |run| {
            let ranks = selection
                .order
                .iter()
                .map(|&(key, _)| run.operand(key).map_or(Rank::Unbound, |key| run.rank(key)))
                .collect();
            solutions.push((ranks, run.values_of(&subplan.outputs)));
            Continue(())
        })?;
        solutions.sort_by(|(one, _), (other, _)| {
            let keys = one.iter().zip(other).zip(&selection.order);
            let mut orders = keys.map(
                |((one, other), &(_, descending))| if descending { other.compare(one) } else { one.compare(other) },
            );
            orders.find(|order| order.is_ne()).unwrap_or(Ordering::Equal)
        });
        solutions.into_iter().try_for_each(|(_, outputs)| offer(self, outputs))
    }

    /// The solutions of a subplan for which they are the same in every run.
    fn shared(&mut self, subplan: &'a Subplan) -> Option<&'a Table> {
        let shared = subplan.solutions.as_ref()?;
        shared.get().or_else(|| {
            let table = self.tabulate(subplan);
            self.unless_failed().is_continue().then(|| shared.get_or_init(|| self.lasting(table)))
        })
    }

    /// The table, made fit to outlive this run.
    fn lasting(&self, mut table: Table) -> Table {
        table.made = table
            .cells()
            .iter()
            .filter(|&&cell| self.is_made(cell))
            .map(|&cell| (cell, self.text(cell).into()))
            .collect();
        table
    }

    pub(super) fn detached(&mut self, subplan: &'a Subplan, next: Then<'_, 'a>) -> Flow {
        match self.shared(subplan) {
            Some(table) if table.rows < DETACHED_ROWS => self.table(table, next),
            _ => self.block(subplan.block, next),
        }
    }

    pub(super) fn subquery(&mut self, subplan: &'a Subplan, next: Then<'_, 'a>) -> Flow {
        if let Some(table) = self.shared(subplan) {
            return self.table(table, next);
        }
        let mut inputs = self.values_of(&subplan.passed);
        inputs.extend(
            subplan
                .substituted
                .iter()
                .map(|&var| if self.is_pinned(var) { self.row[var.index()] } else { TermId::NONE }),
        );
        let graph = self.active.map(|(name, _)| name);
        inputs.extend(graph);
        if let Some(table) = subplan.recall.as_ref().and_then(|recall| recall.get(&inputs)) {
            return self.table(table, next);
        }
        let table = match self.recent.get(&(subplan.block, graph)) {
            Some((earlier, table)) if *earlier == inputs => Rc::clone(table),
            _ => {
                let (start, table) = (self.steps, Rc::new(self.tabulate(subplan)));
                if let Some(recall) = subplan.recall.as_ref().filter(|_| table.rows <= RECALLED_ROWS)
                    && let Some(key) = self.key_to_keep(start, || inputs.clone())
                {
                    recall.keep(&key, || self.lasting(Table::clone(&table)));
                }
                self.recent.insert((subplan.block, graph), (inputs, Rc::clone(&table)));
                table
            }
        };
        self.unless_failed()?;
        self.table(&table, next)
    }

    /// The solutions of a subquery, which gets a row of its own.
    fn tabulate(&mut self, subplan: &'a Subplan) -> Table {
        let mut row = self.row[..self.algebra.prebound].to_vec();
        row.resize(self.row.len(), TermId::NONE);
        let pins = subplan.substituted.iter().copied().filter(|&var| self.is_pinned(var)).collect();
        let outer_pins = std::mem::replace(&mut self.pins, pins);
        subplan.passed.iter().chain(&self.pins).for_each(|var| row[var.index()] = self.row[var.index()]);
        let outer_row = std::mem::replace(&mut self.row, row);
        let mut table = Table::new(subplan.outputs.clone());
        self.produce(subplan, &mut |_, outputs| {
            table.push(outputs.iter().copied());
            Continue(())
        });
        (self.row, self.pins) = (outer_row, outer_pins);
        table
    }
}
