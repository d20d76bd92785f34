//! Splitting what is left of a formula into components that share no variable, and naming each by a key.
//! Source of the keys: Thurley, *sharpSAT – Counting Models with Advanced Component Caching and Implicit BCP*, SAT 2006.
//!
//! A key has a component's variables, and those of its clauses that have lost a literal. That fixes the
//! component, because each of its other clauses is an original one that lies wholly within those variables.

use super::gates::{self, Gates};
use super::natural::Natural;
use super::projected::Projected;
use crate::sat::Cnf;
use crate::sat::cdcl::Cdcl;
use crate::support::control::Cancel;
use crate::support::error::Result;

/// Set in the number of a clause that has lost a literal.
const SHORTENED: u32 = 1 << 31;

/// A run of [`Components::members`]: variables and then long clauses, both in ascending order.
#[derive(Clone, Copy, Debug)]
pub(super) struct Component {
    start: usize,
    variables: u32,
    clauses: u32,
}

/// How full the stacks were at some point.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Height {
    members: usize,
    pending: usize,
}

/// A class of connected variables, while it is being gathered.
#[derive(Clone, Copy, Debug, Default)]
struct Class {
    variables: u32,
    shown: u32,
    clauses: u32,
    occurrences: u32,
    /// The next free places for a variable and a clause, if it becomes a component.
    places: Option<(usize, usize)>,
}

#[derive(Debug)]
pub(super) struct Components {
    /// The clauses of three or more literals, and those of gates.
    long: Cnf,
    gates: Gates,
    /// By variable: the greater ones with which it shares any other clause of two literals.
    partners: Vec<Vec<u32>>,
    shown: Vec<bool>,
    members: Vec<u32>,
    /// Components that are yet to be counted, next one last.
    pending: Vec<Component>,
    /// By variable: in how many open clauses it was at the last split that included it.
    occurrences: Vec<u32>,
    /// By variable: a lesser one of its class, as in union-find, and at the end the number of the class.
    links: Vec<u32>,
    classes: Vec<Class>,
    open_variables: Vec<u32>,
    unsatisfied: Vec<u32>,
    /// Each with one of its variables.
    open_clauses: Vec<(u32, u32)>,
    key: Vec<u8>,
    pub(super) work: u64,
}

impl Components {
    /// Also returns the whole formula, to be split. Its clauses are sorted, and have no variable twice.
    pub(super) fn new(problem: &Projected, cancel: &Cancel) -> Result<(Self, Component)> {
        let variables = problem.cnf.variable_count();
        let (mut long, mut partners, mut outputs) =
            (Cnf::with_variables(variables), vec![Vec::new(); variables], Vec::new());
        for (clause, output) in problem.cnf.clauses().zip(gates::outputs(problem, cancel)?) {
            match clause {
                [] | [_] => {}
                [lesser, greater] if output.is_none() => partners[lesser.vidx()].push(greater.vidx32()),
                _ => {
                    long.add(clause.iter().copied());
                    outputs.push(output);
                }
            }
        }
        let whole = Component { start: 0, variables: variables as u32, clauses: long.clause_count() as u32 };
        let components = Self {
            long,
            gates: Gates::new(variables, outputs),
            unsatisfied: Vec::new(),
            partners,
            shown: problem.shown.clone(),
            members: (0..whole.variables).chain(0..whole.clauses).collect(),
            pending: Vec::new(),
            occurrences: vec![0; variables],
            links: vec![0; variables],
            classes: Vec::new(),
            open_variables: Vec::new(),
            open_clauses: Vec::new(),
            key: Vec::new(),
            work: 0,
        };
        Ok((components, whole))
    }

    pub(super) fn variables(&self, component: Component) -> &[u32] {
        &self.members[component.start..][..component.variables as usize]
    }

    fn clauses(component: Component) -> std::ops::Range<usize> {
        let start = component.start + component.variables as usize;
        start..start + component.clauses as usize
    }

    pub(super) fn is_shown(&self, variable: u32) -> bool {
        self.shown[variable as usize]
    }

    pub(super) fn occurrences(&self, variable: u32) -> u32 {
        self.occurrences[variable as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.members[..])
    }

    pub(super) fn height(&self) -> Height {
        Height { members: self.members.len(), pending: self.pending.len() }
    }

    /// The next component that was split off above this height.
    pub(super) fn pop_above(&mut self, height: Height) -> Option<Component> {
        if self.pending.len() > height.pending { self.pending.pop() } else { None }
    }

    pub(super) fn truncate(&mut self, height: Height) {
        self.members.truncate(height.members);
        self.pending.truncate(height.pending);
    }

    pub(super) fn key(&mut self, component: Component) -> &[u8] {
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        push_number(&mut key, component.variables);
        push_ascending(&mut key, self.variables(component).iter().copied());
        let shortened = self.members[Self::clauses(component)].iter().filter(|&clause| clause & SHORTENED != 0);
        push_ascending(&mut key, shortened.map(|clause| clause & !SHORTENED));
        self.key = key;
        &self.key
    }

    /// Splits a component under the current values, which must be fully propagated.
    /// Returns the count of the parts that are too simple to become components.
    pub(super) fn split(&mut self, parent: Component, cdcl: &Cdcl) -> Natural {
        self.connect(parent, cdcl);
        self.classify();
        let (mut free, mut simple, first) = (0, Natural::Small(1), self.pending.len());
        for class in &mut self.classes {
            let is_one_clause = class.occurrences == class.variables && (class.clauses == 1 || class.variables == 2);
            if is_one_clause && class.shown == class.variables {
                simple *= &Natural::all_ones(class.shown as usize);
            } else if is_one_clause || class.variables == 1 {
                free += class.shown as usize;
            } else {
                let component =
                    Component { start: self.members.len(), variables: class.variables, clauses: class.clauses };
                class.places = Some((component.start, Self::clauses(component).start));
                self.members.resize(Self::clauses(component).end, 0);
                self.pending.push(component);
            }
        }
        for &variable in &self.open_variables {
            if let Some((place, _)) = &mut self.classes[self.links[variable as usize] as usize].places {
                self.members[*place] = variable;
                *place += 1;
            }
        }
        for &(clause, variable) in &self.open_clauses {
            if let Some((_, place)) = &mut self.classes[self.links[variable as usize] as usize].places {
                self.members[*place] = clause;
                *place += 1;
            }
        }
        // Small ones go first, since one without a model spares the rest.
        self.pending[first..].sort_unstable_by_key(|component| std::cmp::Reverse(component.variables));
        simple *= &Natural::power_of_two(free);
        simple
    }

    /// Finds the open variables and clauses, and joins the variables that share a clause.
    fn connect(&mut self, parent: Component, cdcl: &Cdcl) {
        let (links, occurrences) = (&mut self.links[..], &mut self.occurrences[..]);
        self.open_variables.clear();
        self.open_variables
            .extend(self.members[parent.start..][..parent.variables as usize].iter().filter(|&&at| cdcl.is_open(at)));
        for &variable in &self.open_variables {
            (links[variable as usize], occurrences[variable as usize]) = (variable, 0);
        }
        for &variable in &self.open_variables {
            let mut leader = find(links, variable);
            for &partner in self.partners[variable as usize].iter().filter(|&&partner| cdcl.is_open(partner)) {
                leader = join(links, leader, partner);
                occurrences[variable as usize] += 1;
                occurrences[partner as usize] += 1;
            }
            self.work += 2 + self.partners[variable as usize].len() as u64 / 2;
        }
        self.open_variables.iter().for_each(|&variable| self.gates.reset(variable, occurrences[variable as usize]));
        self.unsatisfied.clear();
        for &clause in &self.members[Self::clauses(parent)] {
            let lits = self.long.clause((clause & !SHORTENED) as usize);
            self.work += lits.len() as u64;
            if !lits.iter().any(|&lit| cdcl.value(lit) == Some(true)) {
                self.gates.note(clause & !SHORTENED, lits);
                self.unsatisfied.push(clause & !SHORTENED);
            }
        }
        self.gates.drop_unread(&mut self.open_variables, &self.long, cdcl);
        self.open_clauses.clear();
        for &clause in self.unsatisfied.iter().filter(|&&clause| self.gates.take_live(clause)) {
            let lits = self.long.clause(clause as usize);
            let (mut leader, mut clause) = (None, clause);
            for &lit in lits {
                if cdcl.value(lit).is_some() {
                    clause |= SHORTENED;
                    continue;
                }
                occurrences[lit.vidx()] += 1;
                leader = Some(match leader {
                    Some(leader) => join(links, leader, lit.vidx32()),
                    None => find(links, lit.vidx32()),
                });
            }
            self.open_clauses.extend(leader.map(|leader| (clause, leader)));
        }
    }

    /// Numbers the classes and measures them. A link leads to a lesser variable, which has its number already.
    fn classify(&mut self) {
        self.classes.clear();
        for &variable in &self.open_variables {
            let link = self.links[variable as usize];
            let number = if link == variable { self.classes.len() as u32 } else { self.links[link as usize] };
            if link == variable {
                self.classes.push(Class::default());
            }
            self.links[variable as usize] = number;
            let class = &mut self.classes[number as usize];
            class.variables += 1;
            class.shown += u32::from(self.shown[variable as usize]);
            class.occurrences += self.occurrences[variable as usize];
        }
        for &(_, variable) in &self.open_clauses {
            self.classes[self.links[variable as usize] as usize].clauses += 1;
        }
    }
}

#[inline]
fn find(links: &mut [u32], mut variable: u32) -> u32 {
    while links[variable as usize] != variable {
        links[variable as usize] = links[links[variable as usize] as usize];
        variable = links[variable as usize];
    }
    variable
}

/// Joins a variable's class to that of a leader, and returns the leader of both.
#[inline]
fn join(links: &mut [u32], leader: u32, variable: u32) -> u32 {
    let other = find(links, variable);
    links[leader.max(other) as usize] = leader.min(other);
    leader.min(other)
}

/// Seven bits to a byte, lowest first. The top bit says that more follow.
#[inline]
fn push_number(key: &mut Vec<u8>, mut number: u32) {
    while number >= 0x80 {
        key.push(number as u8 | 0x80);
        number >>= 7;
    }
    key.push(number as u8);
}

#[inline]
fn push_ascending(key: &mut Vec<u8>, numbers: impl Iterator<Item = u32>) {
    let mut previous = 0;
    numbers.for_each(|number| push_number(key, number - std::mem::replace(&mut previous, number)));
}
