//! An order of the choices in which as many as possible are functions of what comes before, after incremental
//! determinization (Rabe and Seshia, "Incremental Determinization", SAT 2016).
//!
//! A clause belongs to the last of its choices. A choice takes a preferred value unless one of its own clauses needs the
//! other. That loses no match if its own clauses always force it, or if no later clause needs the other value.

use super::matrix::{Matrix, clash};
use crate::sat::Lit;
use std::collections::VecDeque;

/// The test of whether clauses always force a choice may branch this often.
const MAX_BRANCHES: usize = 24;
/// More pairs of clauses than this are not searched for a sure clash.
const MAX_PAIRS: usize = 10_000;

pub(super) struct Step {
    pub(super) choice: Lit,
    /// Whether the literal `choice` is the right value to prefer, whatever the conditions are.
    pub(super) is_function: bool,
    /// Its own clauses: those with the literal, and those with its negation.
    pub(super) own: [Vec<usize>; 2],
}

/// Where no choice is a function, the first of `guesses` that is left goes next.
pub(super) fn order(matrix: &Matrix, guesses: &[Lit]) -> Vec<Step> {
    let variables = matrix.is_condition.len();
    let choices = |clause: &Vec<Lit>| clause.iter().filter(|&&lit| matrix.is_choice(lit)).count();
    let mut orderer = Orderer {
        matrix,
        is_placed: matrix.is_condition.clone(),
        unplaced: matrix.clauses.iter().map(choices).collect(),
        own: vec![Vec::new(); 2 * variables],
        changed: VecDeque::from(guesses.to_vec()),
        tested: vec![0; variables],
        steps: Vec::new(),
    };
    (0..matrix.clauses.len()).for_each(|clause| orderer.hand_over(clause));
    for &guess in guesses {
        while let Some(choice) = orderer.changed.pop_front() {
            orderer.function(choice).into_iter().for_each(|preferred| orderer.place(preferred, true));
        }
        if !orderer.is_placed[guess.vidx()] {
            orderer.place(guess, false);
        }
    }
    orderer.steps
}

struct Orderer<'m> {
    matrix: &'m Matrix,
    /// By variable.
    is_placed: Vec<bool>,
    /// By clause: how many of its choices are not placed.
    unplaced: Vec<usize>,
    /// By literal: the clauses in which everything else is placed.
    own: Vec<Vec<usize>>,
    changed: VecDeque<Lit>,
    /// By variable: how many clauses it owned when they were last found not to force it.
    tested: Vec<usize>,
    steps: Vec<Step>,
}

impl Orderer<'_> {
    /// Gives a clause to its last choice, once the others are placed.
    fn hand_over(&mut self, clause: usize) {
        let mut open = self.matrix.clauses[clause].iter().filter(|lit| !self.is_placed[lit.vidx()]);
        if let Some(&last) = (self.unplaced[clause] == 1).then(|| open.next()).flatten() {
            self.own[last.lidx()].push(clause);
            self.changed.push_back(last);
        }
    }

    fn place(&mut self, choice: Lit, is_function: bool) {
        self.is_placed[choice.vidx()] = true;
        let own = [choice, !choice].map(|lit| std::mem::take(&mut self.own[lit.lidx()]));
        self.steps.push(Step { choice, is_function, own });
        for &clause in self.matrix.with(choice).iter().chain(self.matrix.with(!choice)) {
            self.unplaced[clause] -= 1;
            self.hand_over(clause);
        }
    }

    /// The value to prefer, if the choice is unplaced and a function of those that are placed.
    fn function(&mut self, choice: Lit) -> Option<Lit> {
        let own = |lit: Lit| &self.own[lit.lidx()];
        if self.is_placed[choice.vidx()] {
            return None;
        }
        let is_harmless = |&lit: &Lit| own(!lit).len() == self.matrix.with(!lit).len();
        if let Some(preferred) = [choice, !choice].into_iter().find(is_harmless) {
            return Some(preferred);
        }
        // Testing again only after some growth keeps the work near linear.
        let (count, tested) = (own(choice).len() + own(!choice).len(), self.tested[choice.vidx()]);
        if own(choice).is_empty() || own(!choice).is_empty() || count <= tested + tested / 8 {
            return None;
        }
        self.tested[choice.vidx()] = count;
        let rest =
            |&at: &usize| self.matrix.clauses[at].iter().copied().filter(|lit| lit.var() != choice.var()).collect();
        let rests = own(choice).iter().chain(own(!choice)).map(rest).collect();
        let preferred = if own(!choice).len() <= own(choice).len() { choice } else { !choice };
        is_unsatisfiable(rests, &mut { MAX_BRANCHES }).then_some(preferred)
    }
}

/// DPLL (Davis, Logemann and Loveland, 1962). It answers no once its branches are used up.
fn is_unsatisfiable(mut clauses: Vec<Vec<Lit>>, branches: &mut usize) -> bool {
    let assume = |clauses: &mut Vec<Vec<Lit>>, sorted: &[Lit]| {
        clauses.iter_mut().for_each(|clause| clause.retain(|&lit| sorted.binary_search(&!lit).is_err()));
        clauses.retain(|clause| clause.iter().all(|lit| sorted.binary_search(lit).is_err()));
    };
    loop {
        let Some(shortest) = clauses.iter().min_by_key(|clause| clause.len()) else { return false };
        match shortest[..] {
            [] => return true,
            [_] => {
                let mut units = Vec::from_iter(clauses.iter().filter(|clause| clause.len() == 1).map(|unit| unit[0]));
                units.sort_unstable();
                assume(&mut clauses, &units);
            }
            [lit, ..] => {
                let Some(left) = branches.checked_sub(1) else { return false };
                *branches = left;
                let mut branch = clauses.clone();
                assume(&mut branch, &[lit]);
                if !is_unsatisfiable(branch, branches) {
                    return false;
                }
                assume(&mut clauses, &[!lit]);
            }
        }
    }
}

impl Step {
    /// Drops the clauses that want the preferred value of a function only where no other clause overrides it.
    pub(super) fn drop_sure_clauses(&mut self, matrix: &Matrix) {
        let [wanting, overriding] = &mut self.own;
        if self.is_function && wanting.len() * overriding.len() <= MAX_PAIRS {
            let clauses = &matrix.clauses;
            wanting.retain(|&at| !overriding.iter().all(|&other| clash(&clauses[at], &clauses[other], self.choice)));
        }
    }
}
