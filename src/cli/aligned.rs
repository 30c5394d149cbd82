//! A table for people to read: short names in aligned columns.

use std::io::{self, Write};

use arbory::{Table, Term};
use itertools::Itertools;
use unicode_width::UnicodeWidthStr;

use super::output::visible;

/// A longer cell sticks out, so that one long text does not widen every row.
const MAX_WIDTH: usize = 100;

pub fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let header = table.columns().iter().map(|column| format!("?{column}")).collect();
    let cell = |cell: &Option<Term>| cell.as_ref().map(Term::to_string).unwrap_or_default();
    align(header, table.rows().map(|row| row.iter().map(cell).collect()).collect(), out)
}

fn align(header: Vec<String>, mut rows: Vec<Vec<String>>, out: &mut dyn Write) -> io::Result<()> {
    let mut widths = header.iter().map(|title| title.width()).collect_vec();
    for (cell, column) in rows.iter_mut().flat_map(|row| row.iter_mut().zip(0..)) {
        *cell = visible(cell).replace('\t', "\\t");
        widths[column] = widths[column].max(cell.width().min(MAX_WIDTH));
    }
    let rule = widths.iter().map(|&width| "-".repeat(width)).collect();
    for row in [&header, &rule].into_iter().chain(&rows) {
        let padded = |(cell, width): (&String, &usize)| cell.clone() + &" ".repeat(width.saturating_sub(cell.width()));
        writeln!(out, "{}", row.iter().zip(&widths).map(padded).join("  ").trim_end())?;
    }
    writeln!(out, "({} {})", rows.len(), if rows.len() == 1 { "row" } else { "rows" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_align_by_their_width_on_screen() {
        let rows = [["?x", "?y"], ["東京都", "a"], ["Zoë", ""], ["\t", "\u{1b}"]];
        let mut rows = rows.iter().map(|row| row.map(String::from).to_vec()).collect_vec();
        let mut out = Vec::new();
        align(rows.remove(0), rows, &mut out).unwrap();
        let expected = "?x      ?y\n------  ------\n東京都  a\nZoë\n\\t      \\u001B\n(3 rows)\n";
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
