//! Conflict analysis up to the first unique implication point, with recursive clause minimisation.
//! Source: Sörensson and Biere, *Minimizing Learned Clauses*, SAT 2009.

use super::{Cdcl, Clause, Implied};
use crate::sat::Lit;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Mark {
    Unseen,
    /// In the clause, or implied by literals that are.
    Covered,
    /// Known not to be implied by the clause's literals.
    Needed,
}

#[derive(Debug, Default)]
pub(super) struct Analysis {
    marks: Vec<Mark>,
    marked: Vec<usize>,
    lits: Vec<Lit>,
    levels: Vec<u32>,
    /// Variables whose reasons are being read, each with the place of the next literal.
    stack: Vec<(usize, usize)>,
}

impl Analysis {
    pub(super) fn grow(&mut self, variables: usize) {
        self.marks.resize(variables, Mark::Unseen);
    }

    fn mark(&mut self, variable: usize, mark: Mark) {
        self.marks[variable] = mark;
        self.marked.push(variable);
    }
}

impl Cdcl {
    /// Learns from a conflict above level 0. Returns the lowest level at which the new clause implies a literal.
    /// The caller must then undo at least the current level.
    pub(in crate::sat) fn learn(&mut self, conflict: Clause) -> usize {
        self.conflicts += 1;
        let mut lits = std::mem::take(&mut self.analysis.lits);
        lits.clear();
        let asserted = self.resolve(conflict, &mut lits);
        let present = lits.iter().fold(0, |bits, lit| bits | 1 << (self.levels[lit.vidx()] % 64));
        lits.retain(|lit| !self.is_redundant(lit.vidx(), present));
        let Analysis { marks, marked, levels, .. } = &mut self.analysis;
        self.work += 8 * marked.len() as u64;
        marked.drain(..).for_each(|variable| marks[variable] = Mark::Unseen);

        levels.clear();
        levels.extend(lits.iter().map(|lit| self.levels[lit.vidx()]));
        if let Some(highest) = (0..lits.len()).max_by_key(|&at| levels[at]) {
            lits.swap(0, highest);
        }
        levels.sort_unstable();
        levels.dedup();
        let (level, glue) = (levels.last().copied().unwrap_or(0), levels.len() as u32 + 1);
        lits.insert(0, asserted);
        let reason = self.store(&lits);
        self.analysis.lits = lits;
        self.database.note_learned(reason, glue);
        self.waiting.push(Implied { lit: asserted, reason, level });
        self.order.decay();
        self.reduce_if_due();
        level as usize
    }

    /// Resolves until one literal of the current level is left, and returns it. The others go into `lower`.
    fn resolve(&mut self, conflict: Clause, lower: &mut Vec<Lit>) -> Lit {
        let (level, mut clause, mut open, mut at) = (self.level() as u32, conflict, 0, self.trail.len());
        loop {
            self.database.note_use(clause);
            for &lit in &self.literals[clause.range()] {
                let variable = lit.vidx();
                if self.analysis.marks[variable] == Mark::Unseen && self.levels[variable] > 0 {
                    self.analysis.mark(variable, Mark::Covered);
                    self.order.bump(lit.vidx32());
                    if self.levels[variable] == level { open += 1 } else { lower.push(lit) }
                }
            }
            at -= 1;
            while self.analysis.marks[self.trail[at].vidx()] == Mark::Unseen {
                at -= 1;
            }
            open -= 1;
            if open == 0 {
                return !self.trail[at];
            }
            clause = self.reasons[self.trail[at].vidx()];
        }
    }

    /// Whether the other literals of the clause imply this one. `present` has a bit for each of their levels.
    fn is_redundant(&mut self, variable: usize, present: u64) -> bool {
        if self.reasons[variable] == Clause::NONE {
            return false;
        }
        let analysis = &mut self.analysis;
        let (mut current, mut place) = (variable, 0);
        loop {
            let Some(lit) = self.literals[self.reasons[current].range()].get(place) else {
                let Some(outer) = analysis.stack.pop() else { return true };
                analysis.mark(current, Mark::Covered);
                (current, place) = outer;
                continue;
            };
            place += 1;
            let (next, level) = (lit.vidx(), self.levels[lit.vidx()]);
            if next == current || level == 0 || analysis.marks[next] == Mark::Covered {
                continue;
            }
            analysis.stack.push((current, place));
            if analysis.marks[next] == Mark::Needed
                || self.reasons[next] == Clause::NONE
                || present >> (level % 64) & 1 == 0
            {
                while let Some((outer, _)) = analysis.stack.pop() {
                    if outer != variable {
                        analysis.mark(outer, Mark::Needed);
                    }
                }
                return false;
            }
            (current, place) = (next, 0);
        }
    }
}
