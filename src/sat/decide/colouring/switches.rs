//! Problems in which each of some literals, a switch, asks that one vertex of a graph be coloured.
//!
//! A vertex's switch guards its choice, and a conflict is guarded by the switch of one of its ends or by none.
//! Some switches can then be on together exactly if the subgraph on their vertices can be coloured.

use super::{maximal, recognise};
use crate::sat::decide::choices::Choices;
use crate::sat::decide::strategy::Strategy;
use crate::sat::solver::wrong_model;
use crate::sat::{Lit, Problem};
use crate::support::error::Result;

/// A model in which no further switch could be on, if the problem has this form. It is known that not all can.
pub(crate) fn most_switches(problem: &Problem, switches: &[Lit], strategy: &Strategy<'_>) -> Result<Option<Vec<bool>>> {
    let Some(plain) = strategy.symmetry.then(|| Unswitched::new(problem, switches)).flatten() else { return Ok(None) };
    let choices = Choices::new(&plain.problem);
    let Some((owners, colouring)) = plain.owners(&choices).zip(recognise(&choices)) else { return Ok(None) };
    let given = maximal::colour(&colouring.neighbours, colouring.colours, strategy)?;
    let mut model = vec![false; problem.variables];
    plain.variables.iter().zip(colouring.model(&given)).for_each(|(&variable, value)| model[variable as usize] = value);
    switches.iter().for_each(|switch| model[switch.vidx()] = switch.is_pos());
    for (switch, colour) in owners.into_iter().zip(given) {
        model[switch.vidx()] = switch.is_pos() == colour.is_some();
    }
    if problem.is_satisfied_by(&model) { Ok(Some(model)) } else { Err(wrong_model()) }
}

/// What is left of a problem with every switch on.
struct Unswitched {
    problem: Problem,
    /// For each of its variables, that of the whole.
    variables: Vec<u32>,
    /// For each of its constraints, the switch that it had.
    switches: Vec<Option<Lit>>,
}

impl Unswitched {
    /// `None` unless each switch only guards, and no constraint has two.
    fn new(whole: &Problem, switches: &[Lit]) -> Option<Self> {
        let mut as_switch = vec![None; whole.variables];
        if switches.iter().any(|&switch| as_switch[switch.vidx()].replace(switch).is_some()) {
            return None;
        }
        let variables = Vec::from_iter((0..whole.variables as u32).filter(|&it| as_switch[it as usize].is_none()));
        let mut places = vec![0; whole.variables];
        variables.iter().zip(0..).for_each(|(&variable, place)| places[variable as usize] = place);
        let mut plain = Self { problem: Problem::new(variables.len()), variables, switches: Vec::new() };
        let is_switch = |lit: &Lit| as_switch[lit.vidx()].is_some();
        let local = |lit: &Lit| (!is_switch(lit)).then(|| Lit::new(places[lit.vidx()], lit.is_neg()));
        for it in whole.constraints() {
            let mut guards = it.all().filter(is_switch);
            let switch = guards.next().map(|guard| !guard);
            let is_counted = it.need > 1 && it.lits.iter().any(is_switch);
            if is_counted || guards.next().is_some() || switch.is_some_and(|on| as_switch[on.vidx()] != Some(on)) {
                return None;
            }
            plain.problem.add(it.guards.iter().filter_map(local), it.lits.iter().filter_map(local), it.need);
            plain.switches.push(switch);
        }
        let has_empty_clause = plain.problem.constraints().any(|it| it.all().next().is_none());
        (!has_empty_clause).then_some(plain)
    }

    /// The switch of each choice, if each has its own and the conflicts have only those of their ends.
    fn owners(&self, choices: &Choices<'_>) -> Option<Vec<Lit>> {
        let owners: Vec<Lit> = (0..choices.len()).map(|it| self.switches[choices.place(it)]).collect::<Option<_>>()?;
        let mut distinct = owners.clone();
        distinct.sort_unstable();
        let fit = self.problem.constraints().zip(&self.switches).all(|(constraint, &switch)| {
            let is_own = |lit: &Lit| choices.owner(*lit).map(|choice| owners[choice]) == switch;
            switch.is_none()
                || constraint.binaries().is_none_or(|(first, others)| is_own(&first) || others.iter().all(is_own))
        });
        (fit && distinct.windows(2).all(|pair| pair[0] != pair[1])).then_some(owners)
    }
}
