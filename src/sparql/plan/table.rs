//! Solutions that are kept, to be joined with many rows.

use crate::sparql::algebra::Var;
use crate::sparql::dataset::TermId;
use foldhash::HashMap;
use std::sync::OnceLock;

#[derive(Clone, Debug)]
pub(in crate::sparql) struct Table {
    pub(in crate::sparql) columns: Vec<Var>,
    pub(in crate::sparql) rows: usize,
    cells: Vec<TermId>,
    /// For a table that outlives its run: the texts of the terms that the run made.
    pub(in crate::sparql) made: HashMap<TermId, Box<str>>,
    /// By column: the rows, sorted by their cells there.
    indexes: Vec<OnceLock<Vec<usize>>>,
}

impl Table {
    pub(in crate::sparql) fn new(columns: Vec<Var>) -> Self {
        let indexes = columns.iter().map(|_| OnceLock::new()).collect();
        Self { columns, rows: 0, cells: Vec::new(), made: HashMap::default(), indexes }
    }

    pub(in crate::sparql) fn push(&mut self, row: impl IntoIterator<Item = TermId>) {
        self.cells.extend(row);
        self.rows += 1;
    }

    pub(in crate::sparql) fn cells(&self) -> &[TermId] {
        &self.cells
    }

    pub(in crate::sparql) fn row(&self, row: usize) -> &[TermId] {
        &self.cells[row * self.columns.len()..][..self.columns.len()]
    }

    /// The rows with this cell in a column.
    pub(in crate::sparql) fn rows_with(&self, column: usize, cell: TermId) -> &[usize] {
        let index = self.indexes[column].get_or_init(|| {
            let mut rows: Vec<usize> = (0..self.rows).collect();
            rows.sort_by_key(|&row| self.row(row)[column]);
            rows
        });
        let rest = &index[index.partition_point(|&row| self.row(row)[column] < cell)..];
        &rest[..rest.partition_point(|&row| self.row(row)[column] == cell)]
    }
}
