//! Removes every cycle of bare references, those that cross no edge.
//!
//! At one node such a cycle is a monotone Boolean system. Iterated from the fixpoint's own end, a
//! system of n names settles within n rounds, and the formulas of the last round refer to none of them bare.

use super::catalogue::{Catalogue, EntryId};
use super::formula::{Formula, Operator};
use crate::engine::solve::Semantics;
use crate::support::error::Result;
use crate::support::stack::deep;
use foldhash::{HashMap, HashSet};

impl Catalogue<'_> {
    pub(super) fn guard_recursion(&mut self) -> Result<()> {
        for members in self.cycles(|operator| *operator == Operator::And).iter() {
            let members = members.iter().map(|&member| Formula(member as usize));
            // The search lists a name before those that it uses, so the reverse order settles soonest.
            let names: Vec<_> =
                members.clone().rev().filter_map(|member| Some((member, self.referent(member)?))).collect();
            if members.len() > 1 || names.iter().any(|&(reference, entry)| self[entry].body == reference) {
                self.solve(&names, &members.collect())?;
            }
        }
        Ok(())
    }

    fn solve(&mut self, names: &[(Formula, EntryId)], cycle: &HashSet<Formula>) -> Result<()> {
        let start = if self.semantics == Semantics::Gfp { Formula::TRUE } else { Formula::FALSE };
        let mut values: HashMap<Formula, Formula> = names.iter().map(|&(reference, _)| (reference, start)).collect();
        for _ in 0..names.len().min(self.read_early(names, cycle) + 1) {
            let mut changed = false;
            for &(reference, entry) in names {
                let value = self.substitute(self[entry].body, cycle, &values, &mut HashMap::default());
                changed |= values.insert(reference, value) != Some(value);
                self.spend(1)?;
            }
            if !changed {
                break;
            }
        }
        names.iter().for_each(|(reference, entry)| self[*entry].body = values[reference]);
        Ok(())
    }

    /// How many names a round reads before it has set them. They alone carry anything to the next
    /// round, so they settle within that many rounds, and the others in one more.
    fn read_early(&self, names: &[(Formula, EntryId)], cycle: &HashSet<Formula>) -> usize {
        let (mut seen, mut count) = (HashSet::default(), 0);
        for &(reference, entry) in names {
            let mut pending = vec![self[entry].body];
            while let Some(formula) = pending.pop() {
                if cycle.contains(&formula) && seen.insert(formula) {
                    count += usize::from(self.referent(formula).is_some());
                    pending.extend(self.formulas.operands(formula));
                }
            }
            seen.insert(reference);
        }
        count
    }

    fn substitute(
        &mut self,
        formula: Formula,
        cycle: &HashSet<Formula>,
        values: &HashMap<Formula, Formula>,
        done: &mut HashMap<Formula, Formula>,
    ) -> Formula {
        if !cycle.contains(&formula) {
            return formula;
        }
        if let Some(&known) = values.get(&formula).or_else(|| done.get(&formula)) {
            return known;
        }
        let operands = self.formulas.operands(formula).into_iter();
        let operands = operands.map(|operand| deep(|| self.substitute(operand, cycle, values, done))).collect();
        *done.entry(formula).or_insert(self.formulas.with_operands(formula, operands))
    }
}
