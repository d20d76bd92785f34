//! Symmetry breaking for a matrix whose columns can be permuted at will, by a clique and by
//! lex-leader constraints (Crawford et al., *Symmetry-Breaking Predicates for Search Problems*, 1996).
//!
//! If a row must have a true entry among columns that are still interchangeable, it may as well be
//! the first of them, which then is no longer interchangeable. Rows that exclude each other column
//! by column allow this one after another, so the largest such clique goes first. The columns that
//! remain are put in lexicographic order, over the most tightly constrained rows.

use super::propagator::Propagator;
use crate::sat::Problem;
use crate::sat::{Lit, largest_clique};
use crate::support::control::Cancel;
use std::cmp::Reverse;

/// The rows that take part in the lexicographic order.
const ORDERED_ROWS: usize = 40;

/// Rows of literals. Permuting the columns takes models to models, once helper variables follow suit.
pub(crate) type Matrix = Vec<Vec<Lit>>;

/// The problem with further constraints, and perhaps variables, that leave it satisfiable if it was.
pub(super) fn break_symmetries(problem: &Problem, matrices: &[Matrix], cancel: &Cancel) -> Problem {
    let (mut broken, mut propagator) = (problem.clone(), Propagator::default());
    if !propagator.load(problem) {
        return broken;
    }
    for matrix in matrices {
        let rows = tightest_first(matrix, &propagator, problem, cancel);
        let mut first_free = 0;
        for row in &rows {
            let free = &row[first_free..];
            let Some(lit) = needed(&mut propagator, problem, free) else { continue };
            broken.add_clause([lit]);
            if !propagator.assume(problem, lit) {
                return broken;
            }
            first_free += 1;
        }
        let open = rows.iter().filter(|row| row[first_free..].iter().any(|&lit| propagator.value(lit).is_none()));
        order_columns(&mut broken, open.map(|row| row[first_free..].to_vec()));
    }
    broken
}

/// The first of several literals, if propagation shows that they cannot all be false.
fn needed(propagator: &mut Propagator, problem: &Problem, lits: &[Lit]) -> Option<Lit> {
    if lits.len() < 2 || propagator.value(lits[0]) == Some(true) {
        return None;
    }
    let level = propagator.trail.len();
    let avoidable = lits.iter().all(|&lit| propagator.assume(problem, !lit));
    propagator.undo(level);
    (!avoidable).then_some(lits[0])
}

/// Puts the columns in falling lexicographic order, over the first few rows.
pub(super) fn order_columns(problem: &mut Problem, rows: impl Iterator<Item = Vec<Lit>>) {
    let rows: Matrix = rows.take(ORDERED_ROWS).collect();
    for column in 1..rows.first().map_or(0, Vec::len) {
        order(problem, rows.iter().map(|row| (row[column - 1], row[column])));
    }
}

/// Says that the first entries, read as a word, are at least the second entries.
fn order(problem: &mut Problem, pairs: impl Iterator<Item = (Lit, Lit)>) {
    let mut differed: Option<Lit> = None;
    for (greater, lesser) in pairs {
        let differs = Lit::positive(problem.variables as u32);
        problem.variables += 1;
        for clause in [[greater, !lesser], [greater, !differs], [!lesser, !differs]] {
            problem.add_clause(differed.into_iter().chain(clause));
        }
        differed = Some(differs);
    }
}

/// Some rows, each with the sign that has more consequences: a clique, then those most tied to the rows before.
fn tightest_first(matrix: &Matrix, propagator: &Propagator, problem: &Problem, cancel: &Cancel) -> Matrix {
    let strong = |row: &Vec<Lit>| propagator.implied(row[0]).len() >= propagator.implied(!row[0]).len();
    let rows: Matrix =
        matrix.iter().map(|row| row.iter().map(|&lit| if strong(row) { lit } else { !lit }).collect()).collect();
    let mut row_of = vec![None; problem.variables];
    rows.iter().enumerate().for_each(|(at, row)| row_of[row[0].vidx()] = Some(at));
    let excluded = |row: &Vec<Lit>| {
        let implied = propagator.implied(row[0]).iter();
        let others = implied.filter_map(|&lit| row_of[lit.vidx()].filter(|&other| rows[other][0] == !lit));
        let mut others: Vec<u32> = others.filter(|&other| rows[other] != *row).map(|other| other as u32).collect();
        others.sort_unstable();
        others.dedup();
        others
    };
    let neighbours: Vec<Vec<u32>> = rows.iter().map(excluded).collect();
    let mut occurrences = vec![0_usize; rows.len()];
    problem
        .constraints()
        .flat_map(|it| it.all())
        .filter_map(|lit| row_of[lit.vidx()])
        .for_each(|row| occurrences[row] += 1);

    let clique = largest_clique(&neighbours, rows[0].len() + 1, cancel);
    let chosen = most_tied(&neighbours, clique, rows[0].len(), |row| occurrences[row]);
    chosen.into_iter().map(|row| rows[row as usize].clone()).collect()
}

/// Extends `chosen` to enough rows for a matrix of so many columns. Each time it takes the row with
/// the most neighbours among those before it, and of these the heaviest.
pub(super) fn most_tied(
    neighbours: &[Vec<u32>],
    mut chosen: Vec<u32>,
    columns: usize,
    weight: impl Fn(usize) -> usize,
) -> Vec<u32> {
    let mut ties = vec![Some(0_usize); neighbours.len()];
    for at in 0..neighbours.len().min(columns + ORDERED_ROWS) {
        if at == chosen.len() {
            let best = (0..neighbours.len()).max_by_key(|&row| (ties[row], weight(row), Reverse(row)));
            chosen.extend(best.map(|row| row as u32));
        }
        ties[chosen[at] as usize] = None;
        for &other in &neighbours[chosen[at] as usize] {
            ties[other as usize] = ties[other as usize].map(|count| count + 1);
        }
    }
    chosen
}
