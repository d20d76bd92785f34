//! Forgetting the learned clauses that span many levels and have not been used lately.
//! Source: Audemard and Simon, *Predicting Learnt Clauses Quality in Modern SAT Solvers*, IJCAI 2009.

use super::{Cdcl, Clause};
use fixedbitset::FixedBitSet;

/// The learned clauses that may gather at first. Tests forget early, so that small formulas reach this code.
const FIRST_LIMIT: usize = if cfg!(test) { 8 } else { 2000 };
/// The limit grows by an eighth each time, up to this, so that memory stays bounded.
const LAST_LIMIT: usize = 100_000;
/// Clauses over so few levels are kept before all others.
const LOW_GLUE: u32 = 2;

#[derive(Clone, Copy, Debug)]
struct Entry {
    clause: Clause,
    /// How many levels it spanned when it was learned, or `None` for a clause of the formula.
    glue: Option<u32>,
}

#[derive(Debug)]
pub(super) struct Database {
    /// Every clause from the first learned one on, in the order of storage.
    entries: Vec<Entry>,
    /// By the start of a clause, counted from that of the first entry.
    used: FixedBitSet,
    /// Clauses learned since the last reduction.
    recent: usize,
    limit: usize,
}

impl Default for Database {
    fn default() -> Self {
        Self { entries: Vec::new(), used: FixedBitSet::new(), recent: 0, limit: FIRST_LIMIT }
    }
}

impl Database {
    pub(super) fn note_given(&mut self, clause: Clause) {
        if !self.entries.is_empty() {
            self.entries.push(Entry { clause, glue: None });
        }
    }

    pub(super) fn note_learned(&mut self, clause: Clause, glue: u32) {
        self.entries.push(Entry { clause, glue: Some(glue) });
        self.recent += 1;
    }

    #[inline]
    pub(super) fn note_use(&mut self, clause: Clause) {
        if let Some(offset) = self.entries.first().and_then(|first| clause.start.checked_sub(first.clause.start)) {
            self.used.grow_and_insert(offset as usize);
        }
    }
}

impl Cdcl {
    /// Drops the worse half of the learned clauses, apart from reasons, and moves the rest together.
    pub(super) fn reduce_if_due(&mut self) {
        let database = &mut self.database;
        if database.recent < database.limit {
            return;
        }
        (database.recent, database.limit) = (0, (database.limit + database.limit / 8).min(LAST_LIMIT));
        let entries = std::mem::take(&mut database.entries);
        let base = entries[0].clause.start;
        let mut reasons: Vec<&mut Clause> = self.waiting.iter_mut().map(|implied| &mut implied.reason).collect();
        reasons.extend(self.raised.iter_mut().map(|(_, implied)| &mut implied.reason));
        let assigned = self.reasons.iter_mut().zip(self.values.iter().step_by(2)).filter(|(_, value)| value.is_some());
        reasons.extend(assigned.map(|(reason, _)| reason));
        reasons.retain(|reason| reason.length > 0 && reason.start >= base);
        reasons.sort_unstable_by_key(|reason| reason.start);

        let mut ranked: Vec<usize> = (0..entries.len()).filter(|&at| entries[at].glue.is_some()).collect();
        ranked.sort_by_cached_key(|&at| {
            let Entry { clause, glue } = entries[at];
            let is_idle = !database.used.contains((clause.start - base) as usize);
            (glue > Some(LOW_GLUE), is_idle, glue, std::cmp::Reverse(at))
        });
        let dropped: FixedBitSet = ranked[ranked.len() / 2..].iter().copied().collect();
        database.used.clear();

        let (mut reasons, mut end) = (reasons.into_iter().peekable(), base);
        for (at, Entry { clause, glue }) in entries.into_iter().enumerate() {
            let (moved, mut is_kept) = (Clause { start: end, ..clause }, !dropped.contains(at));
            while let Some(reason) = reasons.next_if(|reason| reason.start == clause.start) {
                (*reason, is_kept) = (moved, true);
            }
            if is_kept {
                self.literals.copy_within(clause.range(), end as usize);
                database.entries.push(Entry { clause: moved, glue });
                end += clause.length;
            }
        }
        self.literals.truncate(end as usize);
        self.watches.iter_mut().for_each(|watches| watches.retain(|watch| watch.clause.start < base));
        for at in 0..self.database.entries.len() {
            self.watch(self.database.entries[at].clause);
        }
    }
}
