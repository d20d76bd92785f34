//! Tables that line up on a terminal and are also Markdown.

use crate::support::error::printable;

/// The first row is the heading. The first `labels` columns are aligned left, and the rest right.
pub(crate) fn render(rows: &[Vec<String>], labels: usize) -> String {
    let escaped = |cell: &String| printable(cell).replace('\n', " ").replace('|', "\\|");
    let mut rows: Vec<Vec<String>> = rows.iter().map(|row| row.iter().map(escaped).collect()).collect();
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).fold(3, usize::max);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let rule = |(column, &width): (usize, &usize)| "-".repeat(width - 1) + if column < labels { "-" } else { ":" };
    rows.insert(1, widths.iter().enumerate().map(rule).collect());
    let mut text = String::new();
    for row in &rows {
        for (column, (cell, &width)) in row.iter().zip(&widths).enumerate() {
            text += &if column < labels { format!("| {cell:<width$} ") } else { format!("| {cell:>width$} ") };
        }
        text += "|\n";
    }
    text
}
