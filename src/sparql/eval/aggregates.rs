//! Groups and their aggregates, as in section 18.5.1.

use super::operand::{Operand, Rank};
use super::run::{Row, Run};
use crate::schema::value::{Operator, Value};
use crate::sparql::algebra::{Aggregate, Grouping, SetFunction};
use crate::sparql::dataset::{Flow, TermId};
use crate::sparql::plan::Subplan;
use foldhash::{HashMap, HashSet};
use std::cmp::Ordering;
use std::ops::ControlFlow::Continue;

/// One aggregate of one group.
struct Accumulator<'a> {
    count: u64,
    state: State<'a>,
    /// Under DISTINCT.
    seen: HashSet<Row>,
}

enum State<'a> {
    Empty,
    Sum(Value<'a>),
    Chosen(Operand<'a>, Rank<'a>),
    Text(String),
    Failed,
}

impl<'a> Run<'a> {
    pub(super) fn group(
        &mut self,
        subplan: &'a Subplan,
        grouping: &Grouping,
        emit: &mut dyn FnMut(&mut Self, &[TermId]) -> Flow,
    ) -> Flow {
        let empty = |_| Accumulator { count: 0, state: State::Empty, seen: HashSet::default() };
        let new_group = |key: Row| (key, grouping.aggregates.iter().map(empty).collect::<Vec<_>>());
        let (mut places, mut groups) = (HashMap::<Row, usize>::default(), Vec::new());
        self.block(subplan.block, &mut |run| {
            let place = *places.entry(run.values_of(&grouping.keys)).or_insert_with_key(|key| {
                groups.push(new_group(key.clone()));
                groups.len() - 1
            });
            for (aggregate, accumulator) in grouping.aggregates.iter().zip(&mut groups[place].1) {
                run.accumulate(subplan, aggregate, accumulator);
            }
            Continue(())
        })?;
        if groups.is_empty() && grouping.is_implicit {
            groups.push(new_group(Row::new()));
        }
        groups.into_iter().try_for_each(|(mut outputs, accumulators)| {
            for (aggregate, accumulator) in grouping.aggregates.iter().zip(accumulators) {
                let result = self.result(&aggregate.function, accumulator);
                outputs.push(result.map_or(TermId::NONE, |result| self.store(result)));
            }
            emit(self, &outputs)
        })
    }

    fn accumulate(&mut self, subplan: &Subplan, aggregate: &Aggregate, accumulator: &mut Accumulator<'a>) {
        let Some(argument) = aggregate.argument else {
            accumulator.count +=
                u64::from(!aggregate.distinct || accumulator.seen.insert(self.values_of(&subplan.named)));
            return;
        };
        let Some(mut operand) = self.operand(argument) else {
            // An error is lowest in the order, so it spoils MIN and not MAX.
            if !matches!(aggregate.function, SetFunction::Count | SetFunction::Max | SetFunction::Sample) {
                accumulator.state = State::Failed;
            }
            return;
        };
        if aggregate.distinct {
            let term = self.store(operand);
            operand = Operand::Stored(term);
            if !accumulator.seen.insert(Row::from_slice(&[term])) {
                return;
            }
        }
        accumulator.count += 1;
        let state = std::mem::replace(&mut accumulator.state, State::Failed);
        accumulator.state = self.added(&aggregate.function, state, operand).unwrap_or(State::Failed);
    }

    fn added(&mut self, function: &SetFunction, state: State<'a>, operand: Operand<'a>) -> Option<State<'a>> {
        Some(match (function, state) {
            (_, state @ State::Failed)
            | (SetFunction::Count, state)
            | (SetFunction::Sample, state @ State::Chosen(..)) => state,
            (SetFunction::Sum | SetFunction::Avg, state) => {
                let Operand::Value(value) = self.open(operand) else { return None };
                let sum = match state {
                    State::Sum(sum) => sum,
                    _ if matches!(value, Value::Duration(_)) => return Some(State::Sum(value)),
                    _ => 0.into(),
                };
                let is_summand = matches!(value, Value::Number(_) | Value::Duration(_));
                State::Sum(self.or_fail(Operator::Add.apply(&sum, &value))?.filter(|_| is_summand)?)
            }
            (SetFunction::GroupConcat(separator), State::Text(text)) => {
                State::Text(text + separator + &self.lexical(operand)?)
            }
            (SetFunction::GroupConcat(_), _) => State::Text(self.lexical(operand)?.into_owned()),
            (_, state) => {
                let (rank, better) = (
                    self.rank(operand.clone()),
                    if *function == SetFunction::Min { Ordering::Less } else { Ordering::Greater },
                );
                match state {
                    State::Chosen(_, ref best) if rank.compare(best) != better => state,
                    _ => State::Chosen(operand, rank),
                }
            }
        })
    }

    fn result(&mut self, function: &SetFunction, accumulator: Accumulator<'a>) -> Option<Operand<'a>> {
        let count = Value::from(i128::from(accumulator.count));
        Some(Operand::Value(match (function, accumulator.state) {
            (SetFunction::Count, _) | (SetFunction::Sum | SetFunction::Avg, State::Empty) => count,
            (SetFunction::GroupConcat(_), State::Empty) => Value::String("".into()),
            (SetFunction::Avg, State::Sum(sum)) => self.or_fail(Operator::Divide.apply(&sum, &count))??,
            (_, State::Sum(sum)) => sum,
            (_, State::Text(text)) => Value::String(text.into()),
            (_, State::Chosen(operand, _)) => return Some(operand),
            (_, State::Empty | State::Failed) => return None,
        }))
    }
}
