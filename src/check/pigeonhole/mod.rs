//! Finds the pigeonhole principle in the plain formula, where clause learning would need exponential time for it
//! (Haken, "The intractability of resolution"). Nothing here is trusted: `verify` checks what it is used for.
//!
//! Names that can be exchanged make the columns of a matrix. A *row* has a literal in each column, such as the colours of
//! one vertex, of which at least one must hold. Two rows are *rivals* if they cannot both hold in one column.
//! A clique of rivals with more rows than there are columns has no solution.

mod columns;
mod propagation;

use super::{Formula, Symmetry};
use crate::sat::{self, Lit};
use crate::schema::Strata;
use crate::support::control::Cancel;
use crate::support::error::Result;
use columns::Columns;
use foldhash::{HashMap, HashSet};
use propagation::Propagation;
use std::cmp::Reverse;
use std::io::Write;

/// One sweep of trials may visit this many clauses for each literal of the formula, and a fixed number more.
const WORK_PER_LITERAL: usize = 20;
const FREE_WORK: usize = 20_000_000;

pub(crate) type Row = Vec<Lit>;

/// Interchangeable columns, with the rows that constrain them most.
pub(crate) struct Matrix {
    columns: Columns,
    /// A clique of rivals, and then the rows that have most rivals among those before them.
    rows: Vec<Row>,
    clique_size: usize,
}

impl Matrix {
    /// Rivals that outnumber the columns by one.
    pub(crate) fn pigeons(&self) -> Option<&[Row]> {
        self.rows[..self.clique_size].get(..=self.columns.len())
    }

    /// Gives the `n`th row the first claim to the `n`th column.
    pub(crate) fn symmetry(&self) -> Symmetry {
        let rows = self.rows.iter().take(self.columns.len());
        Symmetry { columns: self.columns.clone(), leaders: rows.enumerate().map(|(at, row)| row[at]).collect() }
    }
}

pub(crate) enum Argument {
    /// These of the premises suffice.
    Core(HashSet<Lit>),
    /// The argument fails. A model, if there is one, is likely to be found by assuming these literals.
    Gap(Vec<Lit>),
}

/// Reasons about one formula by propagation and probing.
pub(crate) struct Reasoner<'f> {
    propagation: Propagation<'f>,
    /// The atoms on cycles through negation. Propagation alone does not see what an odd loop rules out.
    looping: Vec<Lit>,
    allowance: usize,
    cancel: &'f Cancel,
}

/// The matrices that have rows, where the premises hold. There are none if propagation refutes the formula.
pub(crate) fn matrices(
    formula: &Formula<'_>,
    strata: &Strata,
    premises: &[Lit],
    cancel: &Cancel,
) -> Result<Vec<Matrix>> {
    let classes = columns::interchangeable(formula, strata, cancel)?;
    if classes.is_empty() {
        return Ok(Vec::new());
    }
    let mut reasoner = Reasoner::new(formula, strata, cancel);
    reasoner.restart(premises)?;
    if reasoner.propagation.is_refuted() {
        return Ok(Vec::new());
    }
    let mut matrices = classes.into_iter().map(|columns| reasoner.matrix(columns)).collect::<Result<Vec<_>>>()?;
    matrices.retain(|matrix| !matrix.rows.is_empty());
    Ok(matrices)
}

impl<'f> Reasoner<'f> {
    pub(crate) fn new(formula: &'f Formula<'_>, strata: &Strata, cancel: &'f Cancel) -> Self {
        let looping = formula.definitions.iter().filter(|definition| !strata.of(definition.pair.name).monotone);
        Self {
            propagation: Propagation::new(&formula.cnf),
            looping: looping.map(|definition| definition.atom).collect(),
            allowance: FREE_WORK + WORK_PER_LITERAL * formula.cnf.literal_count(),
            cancel,
        }
    }

    /// Writes an LRAT refutation if deriving the leaders one after another gives one, and says whether it does.
    /// The formula must have the clauses of these symmetries.
    pub(crate) fn refute(&mut self, symmetries: &[Symmetry], out: &mut dyn Write) -> Result<bool> {
        self.restart(&[])?;
        for &leader in symmetries.iter().flat_map(|symmetry| &symmetry.leaders) {
            self.cancel.check()?;
            self.propagation.probe(leader);
        }
        if self.propagation.is_refuted() {
            self.propagation.write_proof(out)?;
        }
        Ok(self.propagation.is_refuted())
    }

    /// Tries to show from the premises that each row needs a column, and that no two can share one.
    /// Every column is gone through, so this does not rest on symmetry.
    pub(crate) fn argue(&mut self, pigeons: &[Row], premises: &[Lit]) -> Result<Argument> {
        self.restart(premises)?;
        if self.propagation.is_refuted() {
            return Ok(Argument::Gap(Vec::new()));
        }
        let (mut core, rows, columns) = (HashSet::default(), 0..pigeons.len(), 0..pigeons[0].len());
        for (at, row) in pigeons.iter().enumerate() {
            let Some(need) = self.propagation.refute(row.iter().map(|&lit| !lit)) else {
                let seats = rows.filter(|&other| other != at).zip(columns);
                return Ok(Argument::Gap(seats.map(|(row, column)| pigeons[row][column]).collect()));
            };
            core.extend(need.premises);
        }
        for (at, column) in rows.clone().flat_map(|at| columns.clone().map(move |column| (at, column))) {
            self.cancel.check()?;
            let denied = pigeons[..at].iter().map(|rival| !rival[column]);
            let derive = |state: &Propagation<'_>, _| match denied.clone().position(|lit| !state.holds(lit)) {
                Some(friend) => Err(friend),
                None => Ok(state.derive(denied.clone())),
            };
            match self.propagation.suppose(pigeons[at][column], derive).unwrap_or_else(Ok) {
                Ok(rivalry) => core.extend(rivalry.premises),
                Err(friend) => {
                    let others = rows.clone().filter(|&row| row != at && row != friend);
                    let seats = others.zip(columns.clone().filter(|&other| other != column));
                    let seats = seats.chain([(at, column), (friend, column)]);
                    return Ok(Argument::Gap(seats.map(|(row, column)| pigeons[row][column]).collect()));
                }
            }
        }
        Ok(Argument::Core(core))
    }

    /// Whether all work so far has taken more than a few sweeps over the formula.
    pub(crate) fn is_tired(&self) -> bool {
        self.propagation.work > 2 * self.allowance
    }

    fn restart(&mut self, premises: &[Lit]) -> Result<()> {
        self.propagation.restart(premises);
        let limit = self.propagation.work + self.allowance;
        for lit in self.looping.iter().flat_map(|&atom| [!atom, atom]) {
            self.cancel.check()?;
            if self.propagation.work < limit {
                self.propagation.probe(lit);
            }
        }
        Ok(())
    }

    fn matrix(&mut self, columns: Columns) -> Result<Matrix> {
        let rows = self.rows(&columns)?;
        let rivals = self.rivals(&rows)?;
        let mut chosen = sat::largest_clique(&rivals, columns.len() + 1, self.cancel);
        let (clique_size, mut ties) = (chosen.len(), vec![Some(0_usize); rows.len()]);
        for at in 0..rows.len().min(columns.len()) {
            if at == chosen.len() {
                let best = (0..rows.len()).max_by_key(|&row| (ties[row], rivals[row].len(), Reverse(row)));
                chosen.extend(best.map(|row| row as u32));
            }
            ties[chosen[at] as usize] = None;
            for &rival in &rivals[chosen[at] as usize] {
                ties[rival as usize] = ties[rival as usize].map(|count| count + 1);
            }
        }
        Ok(Matrix { rows: chosen.into_iter().map(|row| rows[row as usize].clone()).collect(), columns, clique_size })
    }

    /// The rows that have a rival and need a column. Of rows that are equivalent, the one whose need is most direct.
    fn rows(&mut self, columns: &Columns) -> Result<Vec<Row>> {
        // A row and its negation are neighbours in this list.
        let row = |at: usize| Row::from_iter(columns.iter().map(|column| column[at / 2].var().lit(at % 2 == 1)));
        let rows = Vec::from_iter((0..2 * columns[0].len()).map(row));
        let rivals = self.rivals(&rows)?;
        let (limit, mut costs) = (self.propagation.work + self.allowance, Vec::new());
        for (at, row) in rows.iter().enumerate() {
            self.cancel.check()?;
            let is_worthwhile = !rivals[at].is_empty() && self.propagation.work < limit;
            let need = is_worthwhile.then(|| self.propagation.refute(row.iter().map(|&lit| !lit))).flatten();
            costs.push(need.map(|need| (need.premises.len(), need.hints.len(), at)));
        }
        let is_outdone = |at: usize| {
            let mut equals = rivals[at ^ 1].iter().filter(|&&other| rivals[at].binary_search(&(other ^ 1)).is_ok());
            equals.any(|&other| costs[other as usize].is_some() && costs[other as usize] < costs[at])
        };
        Ok((0..rows.len()).filter(|&at| costs[at].is_some() && !is_outdone(at)).map(row).collect())
    }

    /// For each row, its rivals in rising order: in the first column, each of the two makes the other false.
    fn rivals(&mut self, rows: &[Row]) -> Result<Vec<Vec<u32>>> {
        let denials = HashMap::from_iter(rows.iter().map(|row| !row[0]).zip(0_u32..));
        let (limit, mut denied) = (self.propagation.work + self.allowance, vec![Vec::new(); rows.len()]);
        for (row, denied) in rows.iter().zip(&mut denied) {
            self.cancel.check()?;
            if self.propagation.work < limit {
                let implied = self.propagation.suppose(row[0], |_, implied| implied).unwrap_or_default();
                denied.extend(implied.iter().skip(1).filter_map(|lit| denials.get(lit).copied()));
                denied.sort_unstable();
            }
        }
        let mutual = |(at, others): (u32, &Vec<u32>)| {
            others.iter().copied().filter(|&other| denied[other as usize].binary_search(&at).is_ok()).collect()
        };
        Ok((0..).zip(&denied).map(mutual).collect())
    }
}
