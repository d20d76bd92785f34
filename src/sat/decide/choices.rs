//! Clauses that are choices: each of their literals, an option, helps no other constraint.
//!
//! Taking a second option can only hurt, so a problem with a model has one that takes exactly one
//! option of each choice. That view shows which choices can always be made last.

use super::problem::{Lists, Problem, code};
use crate::sat::{Lit, holds};

pub(super) struct Choices<'p> {
    problem: &'p Problem,
    /// The place of each choice among the constraints.
    clauses: Vec<usize>,
    /// By variable: the choice in which it is an option.
    owners: Vec<Option<u32>>,
    /// By literal: the literals that binary clauses derive from it.
    implied: Lists<Lit>,
    /// By literal: whether it tightens anything but binary clauses and choices.
    entangled: Vec<bool>,
}

impl<'p> Choices<'p> {
    pub(super) fn new(problem: &'p Problem) -> Self {
        let mut occurrences = vec![0_u8; 2 * problem.variables];
        for lit in problem.constraints().flat_map(|constraint| constraint.all()) {
            occurrences[code(lit)] = occurrences[code(lit)].saturating_add(1);
        }
        let (mut clauses, mut owners) = (Vec::new(), vec![None; problem.variables]);
        let (mut implied, mut entangled) = (Vec::new(), vec![false; 2 * problem.variables]);
        for (at, constraint) in problem.constraints().enumerate() {
            let is_option = |lit: &Lit| occurrences[code(*lit)] == 1 && owners[lit.vidx()].is_none();
            match constraint.clause() {
                // Of a choice between two and a conflict between two options, the first is the choice.
                Some(options) if options.iter().all(is_option) && is_plain(options) => {
                    options.iter().for_each(|option| owners[option.vidx()] = Some(clauses.len() as u32));
                    clauses.push(at);
                }
                Some(&[a, b]) => implied.extend([(code(!a), b), (code(!b), a)]),
                _ => constraint.all().for_each(|lit| entangled[code(!lit)] = true),
            }
        }
        Self { problem, clauses, owners, implied: Lists::new(2 * problem.variables, &implied), entangled }
    }

    pub(super) fn len(&self) -> usize {
        self.clauses.len()
    }

    pub(super) fn options(&self, choice: usize) -> &'p [Lit] {
        self.problem.constraint(self.clauses[choice]).lits
    }

    fn implied(&self, option: Lit) -> &[Lit] {
        self.implied.of(code(option))
    }

    fn owner(&self, lit: Lit) -> Option<usize> {
        self.owners[lit.vidx()].map(|choice| choice as usize)
    }

    /// Whether the problem is nothing but choices and conflicts between two options.
    pub(super) fn are_everything(&self) -> bool {
        self.owners.iter().all(Option::is_some) && !self.entangled.contains(&true)
    }

    /// If [`Self::are_everything`]: each option with each option of another choice that it rules out.
    pub(super) fn conflicts(&self) -> impl Iterator<Item = (Lit, Lit)> {
        (0..self.len()).flat_map(|choice| self.options(choice)).flat_map(move |&option| {
            let elsewhere = self.implied(option).iter().filter(move |&&lit| self.owner(lit) != self.owner(option));
            elsewhere.map(move |&lit| (option, !lit))
        })
    }

    /// For each rival, the most options of `choice` that it can rule out. A literal that is no option is its own rival.
    fn pressures(
        &self,
        choice: usize,
        scratch: &mut Vec<(Option<usize>, Lit)>,
        mut visit: impl FnMut(Option<usize>, usize),
    ) {
        scratch.clear();
        let implied = self.options(choice).iter().flat_map(|&option| self.implied(option));
        scratch.extend(implied.map(|&lit| (self.owner(lit), lit)).filter(|&(rival, _)| rival != Some(choice)));
        scratch.sort_unstable();
        for lits in scratch.chunk_by(|one, other| one.0 == other.0) {
            let strongest = lits.chunk_by(PartialEq::eq).map(<[_]>::len).max().unwrap_or(0);
            visit(lits[0].0, if lits[0].0.is_some() { strongest } else { lits.len() });
        }
    }

    /// Choices that have an option left whatever is taken in the others, bar those earlier in this list.
    pub(super) fn strip(&self) -> Vec<usize> {
        let (mut load, mut burdens, mut scratch) = (vec![0; self.len()], Vec::new(), Vec::new());
        for (choice, load) in load.iter_mut().enumerate() {
            let pinned = self.options(choice).iter().any(|&option| self.entangled[code(option)]);
            *load = if pinned { self.options(choice).len() } else { 0 };
            self.pressures(choice, &mut scratch, |rival, pressure| {
                *load += pressure;
                burdens.extend(rival.map(|rival| (rival, (choice as u32, pressure as u32))));
            });
        }
        let burdens = Lists::new(self.len(), &burdens);
        let mut stripped: Vec<usize> =
            (0..self.len()).filter(|&choice| load[choice] < self.options(choice).len()).collect();
        let mut next = 0;
        while let Some(&gone) = stripped.get(next) {
            for &(choice, pressure) in burdens.of(gone) {
                let (choice, options) = (choice as usize, self.options(choice as usize).len());
                let was_bound = load[choice] >= options;
                load[choice] -= pressure as usize;
                stripped.extend((was_bound && load[choice] < options).then_some(choice));
            }
            next += 1;
        }
        stripped
    }

    /// The constraints that mention no option of these choices.
    pub(super) fn without(&self, stripped: &[usize]) -> Problem {
        let mut gone = vec![false; self.problem.variables];
        stripped.iter().flat_map(|&choice| self.options(choice)).for_each(|option| gone[option.vidx()] = true);
        let mut rest = Problem::new(self.problem.variables);
        for constraint in self.problem.constraints().filter(|it| !it.all().any(|lit| gone[lit.vidx()])) {
            rest.add(constraint.guards.iter().copied(), constraint.lits.iter().copied(), constraint.need);
        }
        rest
    }

    /// Extends a model of [`Self::without`] to the whole problem.
    pub(super) fn complete(&self, stripped: &[usize], model: &mut [bool]) {
        let set = |model: &mut [bool], lit: Lit| model[lit.vidx()] = lit.is_pos();
        stripped.iter().flat_map(|&choice| self.options(choice)).for_each(|&option| set(model, !option));
        for options in (0..self.len()).map(|choice| self.options(choice)) {
            let taken = options.iter().position(|&option| holds(model, option)).map_or(options.len(), |at| at + 1);
            options[taken..].iter().for_each(|&option| set(model, !option));
        }
        for &choice in stripped.iter().rev() {
            let is_free = |option: &&Lit| self.implied(**option).iter().all(|&lit| holds(model, lit));
            self.options(choice).iter().find(is_free).into_iter().for_each(|&option| set(model, option));
        }
    }
}

/// Whether no variable occurs twice.
fn is_plain(clause: &[Lit]) -> bool {
    let mut variables: Vec<usize> = clause.iter().map(|lit| lit.vidx()).collect();
    variables.sort_unstable();
    variables.windows(2).all(|pair| pair[0] != pair[1])
}
