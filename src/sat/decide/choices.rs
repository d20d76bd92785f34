//! Clauses that are choices: each of their literals, an option, helps no other constraint.
//!
//! Taking a second option can only hurt, so a problem with a model has one that takes exactly one
//! option of each choice. That view shows which choices can always be made last.

use super::conflicts::Conflicts;
use crate::sat::problem::{Problem, code};
use crate::sat::{Lit, holds};
use crate::support::lists::Lists;
use smallvec::SmallVec;
use std::borrow::Cow;
use std::cell::OnceCell;

pub(super) struct Choices<'p> {
    problem: &'p Problem,
    /// The place of each choice among the constraints.
    clauses: Vec<usize>,
    /// By variable: the choice in which it is an option.
    owners: Vec<Option<u32>>,
    /// By literal: whether it tightens anything but binary clauses and choices.
    entangled: Vec<bool>,
    /// By the variable of an option: the literals that binary clauses derive from it.
    implied: OnceCell<Lists<Lit>>,
}

impl<'p> Choices<'p> {
    pub(super) fn new(problem: &'p Problem) -> Self {
        let mut occurrences = vec![0_u8; 2 * problem.variables];
        for constraint in problem.constraints() {
            constraint.all().for_each(|lit| occurrences[code(lit)] = occurrences[code(lit)].saturating_add(1));
        }
        let (mut clauses, mut owners) = (Vec::new(), vec![None; problem.variables]);
        let mut entangled = vec![false; 2 * problem.variables];
        let mut claim = |at: usize, options: &[Lit]| {
            let is_choice = options.iter().all(|lit| owners[lit.vidx()].is_none()) && is_plain(options);
            if is_choice {
                options.iter().for_each(|option| owners[option.vidx()] = Some(clauses.len() as u32));
                clauses.push(at);
            }
            is_choice
        };
        // A conflict between two options that have no other conflict looks like a choice, so longer clauses go first.
        let mut pairs = Vec::new();
        for (at, constraint) in problem.constraints().enumerate() {
            match constraint.clause().filter(|lits| lits.iter().all(|&lit| occurrences[code(lit)] == 1)) {
                Some(options @ [_, _]) => pairs.push((at, options)),
                Some(options) if claim(at, options) => {}
                _ if constraint.binaries().is_some() => {}
                _ => constraint.all().for_each(|lit| entangled[code(!lit)] = true),
            }
        }
        for (at, options) in pairs {
            claim(at, options);
        }
        Self { problem, clauses, owners, entangled, implied: OnceCell::new() }
    }

    pub(super) fn len(&self) -> usize {
        self.clauses.len()
    }

    /// Its place among the constraints.
    pub(super) fn place(&self, choice: usize) -> usize {
        self.clauses[choice]
    }

    pub(super) fn options(&self, choice: usize) -> &'p [Lit] {
        self.problem.constraint(self.clauses[choice]).lits
    }

    /// The binary clauses that are not choices, as [`Constraint::binaries`](crate::sat::problem::Constraint::binaries) has them.
    pub(super) fn binaries(&self) -> impl Iterator<Item = (Lit, &'p [Lit])> + Clone {
        self.problem.constraints().enumerate().filter_map(|(at, constraint)| {
            let is_choice = |first: Lit| self.owner(first).is_some_and(|choice| self.clauses[choice] == at);
            constraint.binaries().filter(|&(first, _)| !is_choice(first))
        })
    }

    fn implied(&self, option: Lit) -> &[Lit] {
        let index = || {
            let clauses = self.binaries().flat_map(|(a, others)| others.iter().flat_map(move |&b| [(a, b), (b, a)]));
            let of_options = clauses.filter(|&(lit, _)| self.owner(lit).is_some());
            Lists::new(self.problem.variables, of_options.map(|(lit, implied)| (lit.vidx(), implied)))
        };
        self.implied.get_or_init(index).of(option.vidx())
    }

    #[inline]
    pub(super) fn owner(&self, lit: Lit) -> Option<usize> {
        self.owners[lit.vidx()].map(|choice| choice as usize)
    }

    /// Whether the problem is nothing but choices and conflicts between two options.
    pub(super) fn are_everything(&self) -> bool {
        self.owners.iter().all(Option::is_some) && !self.entangled.contains(&true)
    }

    /// The problem as options and their rivals, if [`Self::are_everything`].
    pub(super) fn conflicts(&self) -> Option<Conflicts> {
        if !self.are_everything() {
            return None;
        }
        let choices = || (0..self.len()).map(|choice| self.options(choice));
        let mut places = vec![0; self.problem.variables];
        choices().flatten().zip(0..).for_each(|(option, place)| places[option.vidx()] = place);
        let mut rivals = Lists::default();
        for &option in choices().flatten() {
            let elsewhere = self.implied(option).iter().filter(|&&lit| self.owner(lit) != self.owner(option));
            rivals.push(elsewhere.map(|lit| places[lit.vidx()]));
        }
        Some(Conflicts::new(choices().map(|options| options.iter().copied()), rivals))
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
            if pinned {
                *load = self.options(choice).len();
                continue;
            }
            self.pressures(choice, &mut scratch, |rival, pressure| {
                *load += pressure;
                burdens.extend(rival.map(|rival| (rival, (choice as u32, pressure as u32))));
            });
        }
        let burdens = Lists::new(self.len(), burdens.iter().copied());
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

    /// The clauses that mention no option of these choices.
    pub(super) fn without(&self, stripped: &[usize]) -> Cow<'p, Problem> {
        if stripped.is_empty() {
            return Cow::Borrowed(self.problem);
        }
        let mut gone = vec![false; self.problem.variables];
        stripped.iter().flat_map(|&choice| self.options(choice)).for_each(|option| gone[option.vidx()] = true);
        let mut rest = Problem::new(self.problem.variables);
        let (stays, mut kept) = (|lit: &Lit| !gone[lit.vidx()], Vec::new());
        for it in self.problem.constraints() {
            if it.all().all(|lit| stays(&lit)) {
                rest.add(it.guards.iter().copied(), it.lits.iter().copied(), it.need);
            } else if let Some((first, others)) = it.binaries().filter(|(first, _)| stays(first)) {
                kept.clear();
                kept.extend(others.iter().copied().filter(stays));
                if !kept.is_empty() {
                    rest.add([first], kept.iter().copied(), kept.len() as u32);
                }
            }
        }
        Cow::Owned(rest)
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
    let mut variables: SmallVec<[usize; 16]> = clause.iter().map(|lit| lit.vidx()).collect();
    variables.sort_unstable();
    variables.windows(2).all(|pair| pair[0] != pair[1])
}
