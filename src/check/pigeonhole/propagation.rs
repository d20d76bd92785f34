//! Unit propagation with two watched literals (Moskewicz et al., "Chaff: Engineering an Efficient SAT Solver"),
//! which keeps the reason for each value. The reasons give the hints of an LRAT step, or the premises of a conflict.

use crate::sat::{Cnf, Lit};
use foldhash::HashSet;
use std::io::{self, Write};

/// A place among the clauses, which the learnt units follow.
type ClauseId = u32;

/// How something follows from the premises.
#[derive(Clone, Debug, Default)]
pub(super) struct Derivation {
    /// Each is a unit, or the conflict, once those before it have been used.
    pub(super) hints: Vec<ClauseId>,
    pub(super) premises: Vec<Lit>,
}

#[derive(Clone, Copy)]
enum Reason {
    Premise,
    /// Taken back at the end of a trial.
    Assumption,
    Clause(ClauseId),
}

pub(super) struct Propagation<'c> {
    cnf: &'c Cnf,
    /// By clause: the two literals that it watches. By literal: the clauses that watch it.
    watched: Vec<[Lit; 2]>,
    watchers: Vec<Vec<ClauseId>>,
    units: Vec<ClauseId>,
    /// By literal.
    is_true: Vec<bool>,
    trail: Vec<(Lit, Reason)>,
    /// By variable with a value: its place on the trail.
    places: Vec<u32>,
    learnt: Vec<(Lit, Derivation)>,
    /// Set once the premises are known to be contradictory.
    refutation: Option<Derivation>,
    /// How many clauses have been visited.
    pub(super) work: usize,
}

impl<'c> Propagation<'c> {
    /// No clause may be empty or repeat a literal.
    pub(super) fn new(cnf: &'c Cnf) -> Self {
        let (literals, mut units) = (2 * cnf.variable_count(), Vec::new());
        let mut watchers = vec![Vec::new(); literals];
        let watch = |(id, clause): (ClauseId, &[Lit])| {
            let pair = [clause[0], clause[clause.len() - 1]];
            match clause.len() {
                1 => units.push(id),
                _ => pair.iter().for_each(|lit| watchers[lit.lidx()].push(id)),
            }
            pair
        };
        let watched = (0..).zip(cnf.clauses()).map(watch).collect();
        let (is_true, places) = (vec![false; literals], vec![0; cnf.variable_count()]);
        let (trail, learnt) = (Vec::new(), Vec::new());
        Self { cnf, watched, watchers, units, is_true, trail, places, learnt, refutation: None, work: 0 }
    }

    /// Forgets everything, and propagates the unit clauses and these premises.
    pub(super) fn restart(&mut self, premises: &[Lit]) {
        self.undo(0);
        self.learnt.clear();
        let units = self.units.iter().map(|&id| (self.cnf.clause(id as usize)[0], Reason::Clause(id)));
        let given = Vec::from_iter(units.chain(premises.iter().map(|&premise| (premise, Reason::Premise))));
        self.refutation = self.propagate(given);
    }

    pub(super) fn holds(&self, lit: Lit) -> bool {
        self.is_true[lit.lidx()]
    }

    pub(super) fn is_refuted(&self) -> bool {
        self.refutation.is_some()
    }

    /// Why these literals cannot all hold, if propagation shows that.
    pub(super) fn refute(&mut self, lits: impl IntoIterator<Item = Lit>) -> Option<Derivation> {
        let level = self.trail.len();
        let conflict = self.propagate(lits.into_iter().map(|lit| (lit, Reason::Assumption)));
        self.undo(level);
        conflict
    }

    /// Lets `look` see the state in which a literal holds, and the literals that this adds, unless it fails.
    pub(super) fn suppose<T>(&mut self, lit: Lit, look: impl FnOnce(&Self, Vec<Lit>) -> T) -> Result<T, Derivation> {
        let level = self.trail.len();
        let conflict = self.propagate([(lit, Reason::Assumption)]);
        let seen = conflict.map_or_else(|| Ok(look(self, self.trail[level..].iter().map(|it| it.0).collect())), Err);
        self.undo(level);
        seen
    }

    /// Failed literal probing: keeps a literal as a unit if its negation leads to a conflict.
    pub(super) fn probe(&mut self, lit: Lit) {
        if self.is_refuted() || self.holds(lit) || self.holds(!lit) {
            return;
        }
        if let Some(derivation) = self.refute([!lit]) {
            let id = (self.cnf.clause_count() + self.learnt.len()) as ClauseId;
            self.learnt.push((lit, derivation));
            self.refutation = self.propagate([(lit, Reason::Clause(id))]);
        }
    }

    /// Why these literals hold, as they must.
    pub(super) fn derive(&self, lits: impl IntoIterator<Item = Lit>) -> Derivation {
        let mut pending = Vec::from_iter(lits.into_iter().map(|lit| self.places[lit.vidx()]));
        let (mut seen, mut derivation) = (HashSet::default(), Derivation::default());
        while let Some(place) = pending.pop() {
            if let (true, Reason::Clause(id)) = (seen.insert(place), self.trail[place as usize].1) {
                pending.extend(self.clause(id).iter().map(|lit| self.places[lit.vidx()]));
            }
        }
        let mut places = Vec::from_iter(seen);
        places.sort_unstable();
        places.into_iter().for_each(|place| self.cite(self.trail[place as usize], &mut derivation));
        derivation
    }

    /// The learnt units and the empty clause, in LRAT. There must be a refutation that rests on no premise.
    pub(super) fn write_proof(&self, out: &mut dyn Write) -> io::Result<()> {
        let units = self.learnt.iter().map(|(lit, derivation)| (Some(lit), derivation));
        let steps = units.chain(self.refutation.iter().map(|derivation| (None, derivation)));
        for (number, (unit, derivation)) in (self.cnf.clause_count() + 1..).zip(steps) {
            write!(out, "{number} ")?;
            unit.into_iter().try_for_each(|lit| write!(out, "{} ", lit.to_ipasir()))?;
            out.write_all(b"0 ")?;
            derivation.hints.iter().try_for_each(|id| write!(out, "{} ", id + 1))?;
            out.write_all(b"0\n")?;
        }
        Ok(())
    }

    fn learnt(&self, id: ClauseId) -> Option<&(Lit, Derivation)> {
        self.learnt.get((id as usize).checked_sub(self.cnf.clause_count())?)
    }

    fn clause(&self, id: ClauseId) -> &[Lit] {
        self.learnt(id).map_or_else(|| self.cnf.clause(id as usize), |(unit, _)| std::slice::from_ref(unit))
    }

    fn cite(&self, (lit, reason): (Lit, Reason), derivation: &mut Derivation) {
        match reason {
            Reason::Premise => derivation.premises.push(lit),
            Reason::Assumption => {}
            Reason::Clause(id) => {
                derivation.hints.push(id);
                derivation.premises.extend(self.learnt(id).iter().flat_map(|(_, earlier)| &earlier.premises));
            }
        }
    }

    /// The derivation of a conflict, in which a reason asks for a literal that is false.
    fn conflict(&self, lit: Lit, reason: Reason) -> Derivation {
        let mut derivation = match reason {
            Reason::Clause(id) => self.derive(self.clause(id).iter().map(|&lit| !lit)),
            Reason::Premise | Reason::Assumption => self.derive([!lit]),
        };
        self.cite((lit, reason), &mut derivation);
        derivation.premises.sort_unstable();
        derivation.premises.dedup();
        derivation
    }

    /// Says whether the literal holds afterwards.
    fn assign(&mut self, lit: Lit, reason: Reason) -> bool {
        if !self.holds(lit) && !self.holds(!lit) {
            self.is_true[lit.lidx()] = true;
            self.places[lit.vidx()] = self.trail.len() as u32;
            self.trail.push((lit, reason));
        }
        self.holds(lit)
    }

    fn undo(&mut self, level: usize) {
        self.trail.drain(level..).for_each(|(lit, _)| self.is_true[lit.lidx()] = false);
    }

    fn propagate(&mut self, given: impl IntoIterator<Item = (Lit, Reason)>) -> Option<Derivation> {
        let mut next = self.trail.len();
        for (lit, reason) in given {
            if !self.assign(lit, reason) {
                return Some(self.conflict(lit, reason));
            }
        }
        while let Some(&(lit, _)) = self.trail.get(next) {
            let (mut watchers, mut conflict) = (std::mem::take(&mut self.watchers[(!lit).lidx()]), None);
            self.work += watchers.len() + 1;
            watchers.retain(|&id| conflict.is_some() || self.visit(id, !lit, &mut conflict));
            self.watchers[(!lit).lidx()] = watchers;
            if conflict.is_some() {
                return conflict;
            }
            next += 1;
        }
        None
    }

    /// Says whether the clause still watches the literal, which has become false.
    fn visit(&mut self, id: ClauseId, failed: Lit, conflict: &mut Option<Derivation>) -> bool {
        let [first, second] = self.watched[id as usize];
        let other = if first == failed { second } else { first };
        if self.holds(other) {
            return true;
        }
        if let Some(&free) = self.cnf.clause(id as usize).iter().find(|&&lit| lit != other && !self.holds(!lit)) {
            self.watched[id as usize] = [other, free];
            self.watchers[free.lidx()].push(id);
            return false;
        }
        if !self.assign(other, Reason::Clause(id)) {
            *conflict = Some(self.conflict(other, Reason::Clause(id)));
        }
        true
    }
}
