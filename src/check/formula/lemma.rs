//! Clauses about the matches that have no circuit, added by CEGAR (Clarke, Grumberg, Jha, Lu and Veith, CAV 2000).
//!
//! A lemma says that edges match when some conditions hold, or do not when some fail. Matching is monotone,
//! so one run of the plain matcher, with every other condition at its worst, checks it.

use super::Formula;
use super::bags::Match;
use super::circuit::Gate;
use crate::check::Judge;
use crate::sat::{self, Answer, Lit, Request, Solver};
use crate::support::error::Result;
use foldhash::HashSet;

/// Whether the edges give `answer` as soon as these conditions have that value.
fn forces(edges: &Match, judge: &mut Judge<'_>, conditions: impl Iterator<Item = Lit>, answer: bool) -> Result<bool> {
    let conditions = HashSet::from_iter(conditions);
    Ok(edges.holds(judge, |condition| conditions.contains(&condition) == answer)? == answer)
}

/// Drops the conditions that are not needed, in ever smaller runs.
fn shrink(edges: &Match, judge: &mut Judge<'_>, mut kept: Vec<Lit>, answer: bool) -> Result<Vec<Lit>> {
    let mut run = kept.len();
    while run > 0 {
        let mut start = 0;
        while start < kept.len() {
            let end = kept.len().min(start + run);
            if forces(edges, judge, kept[..start].iter().chain(&kept[end..]).copied(), answer)? {
                kept.drain(start..end);
            } else {
                start = end;
            }
        }
        run /= 2;
    }
    Ok(kept)
}

impl Formula<'_> {
    /// Adds a clause if it is a lemma, which has its match first, and says whether it is.
    pub(crate) fn admit(&mut self, lemma: &[Lit]) -> Result<bool> {
        let Some((head, rest)) = lemma.split_first() else { return Ok(false) };
        let Some(Gate::Match(edges)) = self.circuit.gates.get(head.vidx()) else { return Ok(false) };
        let conditions = rest.iter().map(|&lit| if head.is_pos() { !lit } else { lit });
        let is_lemma = conditions.clone().all(|condition| edges.conditions.binary_search(&condition).is_ok())
            && forces(edges, &mut self.judge, conditions, head.is_pos())?;
        if is_lemma {
            self.cnf.add(lemma.iter().copied());
        }
        Ok(is_lemma)
    }

    pub(crate) fn may_need_lemmas(&self) -> bool {
        self.circuit.gates.iter().any(|gate| matches!(gate, Gate::Match(_)))
    }

    /// Solves, and adds lemmas until a model gets every match right or there is none.
    pub(crate) fn solve(&mut self, solver: &mut Solver, request: &Request<'_>) -> Result<Answer> {
        loop {
            let (answer, before) = (solver.solve(&self.cnf, request)?, self.cnf.clause_count());
            if let Answer::Model(model) = &answer {
                self.correct(model)?;
            }
            if self.cnf.clause_count() == before {
                return Ok(answer);
            }
        }
    }

    fn correct(&mut self, model: &[bool]) -> Result<()> {
        for (index, gate) in self.circuit.gates.iter().enumerate() {
            let Gate::Match(edges) = gate else { continue };
            let answer = edges.holds(&mut self.judge, |condition| sat::holds(model, condition))?;
            if answer != model[index] {
                let agreeing = edges.conditions.iter().copied().filter(|&it| sat::holds(model, it) == answer);
                let needed = shrink(edges, &mut self.judge, agreeing.collect(), answer)?;
                let rest = needed.into_iter().map(|condition| if answer { !condition } else { condition });
                self.cnf.add([Lit::new(index as u32, !answer)].into_iter().chain(rest));
            }
        }
        Ok(())
    }
}
