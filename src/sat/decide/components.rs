//! A problem as smaller problems that share no variable.

use super::symmetry::Matrix;
use crate::graph::components::Partition;
use crate::sat::Lit;
use crate::sat::Problem;
use foldhash::HashMap;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub(super) struct Component {
    /// Over variables of its own.
    pub(super) problem: Problem,
    /// For each of those, the variable of the whole, in rising order.
    pub(super) variables: Vec<u32>,
}

/// Smallest first, since one without a model settles the whole. Those with fewer than `small` literals are joined.
pub(super) fn split(problem: &Problem, small: usize) -> Vec<Component> {
    let first = |at: usize| problem.constraint(at).all().next().map_or(0, |lit| lit.vidx());
    let (mut connected, mut sizes) = (Partition::new(problem.variables), vec![0; problem.variables]);
    for (at, constraint) in problem.constraints().enumerate() {
        for lit in constraint.all() {
            connected.join(first(at), lit.vidx());
            sizes[lit.vidx()] += 1;
        }
    }
    let mut totals = vec![0; problem.variables];
    (0..problem.variables).for_each(|variable| totals[connected.find(variable)] += sizes[variable]);
    let mut components = vec![Component::default()];
    let mut homes = vec![(0, 0); problem.variables];
    for variable in (0..problem.variables).filter(|&variable| sizes[variable] > 0) {
        let leader = connected.find(variable);
        let home = match homes[leader].0 {
            _ if totals[leader] < small => 0,
            _ if leader == variable => {
                components.push(Component::default());
                components.len() - 1
            }
            home => home,
        };
        let component = &mut components[home];
        homes[variable] = (home, component.variables.len() as u32);
        component.variables.push(variable as u32);
        component.problem.variables += 1;
    }
    let local = |lit: &Lit| Lit::new(homes[lit.vidx()].1, lit.is_neg());
    for (at, it) in problem.constraints().enumerate() {
        components[homes[first(at)].0].problem.add(it.guards.iter().map(local), it.lits.iter().map(local), it.need);
    }
    components.retain(|component| component.problem.len() > 0);
    components.sort_by_key(|component| component.problem.size());
    components
}

/// The rows of some matrices by their first variables, each with the place of its matrix.
#[derive(Default)]
pub(super) struct Rows(HashMap<u32, (usize, Vec<Lit>)>);

impl Rows {
    pub(super) fn new(matrices: Vec<Matrix>) -> Self {
        let rows =
            matrices.into_iter().enumerate().flat_map(|(at, matrix)| matrix.into_iter().map(move |row| (at, row)));
        Self(rows.map(|(at, row)| (row[0].vidx32(), (at, row))).collect())
    }

    /// The rows that lie wholly in the component with these variables, by matrix.
    pub(super) fn within(&self, variables: &[u32]) -> Vec<Matrix> {
        let local = |lit: &Lit| variables.binary_search(&lit.vidx32()).ok().map(|at| Lit::new(at as u32, lit.is_neg()));
        let mut matrices: BTreeMap<usize, Matrix> = BTreeMap::new();
        for (matrix, row) in variables.iter().filter_map(|variable| self.0.get(variable)) {
            if let Some(row) = row.iter().map(local).collect() {
                matrices.entry(*matrix).or_default().push(row);
            }
        }
        matrices.into_values().collect()
    }
}
