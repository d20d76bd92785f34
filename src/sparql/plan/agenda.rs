//! The elements and filters of a group that are still to be planned, and which of them may come next.
//!
//! Joins commute. OPTIONAL, MINUS and BIND read the elements before them, so one of these and another element change
//! places only if every variable that they share has its final value either way.

use super::known::Known;
use crate::sparql::algebra::{Algebra, Element, Expr, ExprId, Group, Scope, Var, Vars};
use crate::sparql::function::{Function, Test};
use foldhash::HashMap;
use std::cmp::Reverse;
use std::collections::VecDeque;

/// How many of the waiting elements are considered, so that a long group does not take cubic time.
const WINDOW: usize = 48;

pub(super) struct Task<'a> {
    pub(super) element: &'a Element,
    pub(super) scope: Scope,
    /// Unless it is a join: the variables that it mentions, and that the elements before it need not bind.
    loose: Vars,
    /// For MINUS: the variables that are in scope on both sides, and whether one is always bound on both.
    pub(super) shared: (Vec<Var>, bool),
}

#[derive(Default)]
pub(super) struct Agenda<'a> {
    pub(super) tasks: VecDeque<Task<'a>>,
    pub(super) filters: Vec<(ExprId, Scope)>,
    /// How many of the tasks may bind each variable.
    binders: HashMap<Var, usize>,
}

impl<'a> Agenda<'a> {
    pub(super) fn new(algebra: &'a Algebra, group: &'a Group) -> Self {
        let mut agenda = Self::default();
        let mut certain = Vars::new();
        for element in &group.elements {
            let mut task =
                Task { element, scope: algebra.element_scope(element), loose: Vars::new(), shared: Default::default() };
            if !element.is_join() {
                task.loose.extend(task.scope.mentioned.difference(&certain));
            }
            if let Element::Minus(right) = *element {
                let right = &algebra[right].scope;
                let shared = right.possible.iter().copied().filter(|var| agenda.binders.contains_key(var));
                task.shared = (shared.collect(), !right.certain.is_disjoint(&certain));
            }
            certain.extend(&task.scope.certain);
            task.scope.possible.iter().for_each(|&var| *agenda.binders.entry(var).or_default() += 1);
            agenda.tasks.push_back(task);
        }
        let mut pending: Vec<ExprId> = group.filters.iter().rev().copied().collect();
        while let Some(filter) = pending.pop() {
            match &algebra[filter] {
                Expr::Apply(Function::Test(Test::And), parts) => pending.extend(parts.iter().rev()),
                _ => agenda.filters.push((filter, algebra.expression_scope(&[filter]))),
            }
        }
        agenda
    }

    /// The variables whose values outside the group would change what its elements mean.
    pub(super) fn loose(&self) -> impl Iterator<Item = Var> + '_ {
        self.tasks.iter().flat_map(|task| &task.loose).copied()
    }

    /// The tasks that may come next, with their places.
    pub(super) fn ready<'s>(&'s self, known: &'s Known) -> impl Iterator<Item = (usize, &'s Task<'a>)> {
        let agree = |one: &Vars, other: &Vars| one.intersection(other).all(|&var| known.is_bound(var));
        let is_fixed = |task: &Task<'_>| task.scope.is_delicate && !matches!(task.element, Element::Subquery(_));
        let may_pass =
            move |task: &Task<'_>, earlier: &Task<'_>| match (task.element.is_join(), earlier.element.is_join()) {
                (true, true) => true,
                _ if is_fixed(task) || is_fixed(earlier) => false,
                (true, false) => agree(&task.scope.mentioned, &earlier.loose),
                (false, _) => agree(&task.scope.mentioned, &earlier.scope.mentioned),
            };
        let window = self.tasks.iter().enumerate().take(WINDOW);
        window.filter(move |&(place, task)| self.tasks.range(..place).all(|earlier| may_pass(task, earlier)))
    }

    pub(super) fn take(&mut self, place: usize) -> Option<Task<'a>> {
        let task = self.tasks.remove(place)?;
        task.scope.possible.iter().for_each(|&var| *self.binders.entry(var).or_default() -= 1);
        Some(task)
    }

    /// The places, last first, of a task and of all the joins that are tied to it through variables, if each of them
    /// is ready and `is_free`.
    pub(super) fn component(
        &self,
        place: usize,
        known: &Known,
        is_free: impl Fn(&Scope) -> bool,
    ) -> Option<Vec<usize>> {
        if !self.tasks[place].element.is_join() || !is_free(&self.tasks[place].scope) || self.tasks.len() > WINDOW {
            return None;
        }
        let (mut places, mut vars) = (vec![place], self.tasks[place].scope.mentioned.clone());
        let is_tied = |task: &Task<'_>, vars: &Vars| task.element.is_join() && !task.scope.mentioned.is_disjoint(vars);
        while let Some(next) =
            (0..self.tasks.len()).find(|next| !places.contains(next) && is_tied(&self.tasks[*next], &vars))
        {
            vars.extend(&self.tasks[next].scope.mentioned);
            places.push(next);
        }
        places.sort_unstable_by_key(|&place| Reverse(place));
        let usable = self.ready(known).filter(|(place, task)| places.contains(place) && is_free(&task.scope));
        (usable.count() == places.len()).then_some(places)
    }

    /// Moves a [`Self::component`] to an agenda of its own, with the filters that need nothing else. Returns its scope too.
    pub(super) fn split_off(&mut self, places: &[usize], is_free: impl Fn(&Scope) -> bool) -> (Self, Scope) {
        let (mut part, mut scope) = (Self::default(), Scope::default());
        for task in places.iter().filter_map(|&place| self.take(place)) {
            scope.join(&task.scope);
            task.scope.possible.iter().for_each(|&var| *part.binders.entry(var).or_default() += 1);
            part.tasks.push_front(task);
        }
        let is_own = |filter: &Scope| {
            is_free(filter) && filter.mentioned.iter().all(|var| self.binders.get(var).is_none_or(|&count| count == 0))
        };
        part.filters.extend(self.filters.extract_if(.., |(_, filter)| is_own(filter)));
        (part, scope)
    }

    /// Whether no waiting task can change what an expression sees.
    pub(super) fn is_settled(&self, scope: &Scope, known: &Known) -> bool {
        let is_final = |var: &Var| known.is_bound(*var) || self.binders.get(var).is_none_or(|&count| count == 0);
        self.tasks.is_empty() || !scope.is_delicate && scope.mentioned.iter().all(is_final)
    }

    /// Removes the filters that can be run now, of those that run a query or can end the run, or of the others.
    pub(super) fn take_filters(&mut self, known: &Known, costly: bool) -> Vec<ExprId> {
        let mut filters = std::mem::take(&mut self.filters);
        let due = filters.extract_if(.., |(_, scope)| {
            (scope.is_costly || scope.is_delicate) == costly && self.is_settled(scope, known)
        });
        let due = due.map(|(filter, _)| filter).collect();
        self.filters = filters;
        due
    }
}
