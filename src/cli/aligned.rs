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
    align(header, || table.rows().map(|row| row.iter().map(cell)), out)
}

/// The rows are spelt twice, to measure them and to write them, and are never held all at once.
fn align<R>(header: Vec<String>, rows: impl Fn() -> R, out: &mut dyn Write) -> io::Result<()>
where
    R: ExactSizeIterator<Item: Iterator<Item = String>>,
{
    let shown = |cell: String| {
        if cell.bytes().all(|byte| matches!(byte, b' '..=b'~')) { cell } else { visible(&cell).replace('\t', "\\t") }
    };
    let mut widths = header.iter().map(|title| title.width()).collect_vec();
    for (column, cell) in rows().flat_map(Iterator::enumerate) {
        widths[column] = widths[column].max(shown(cell).width().min(MAX_WIDTH));
    }
    let mut line = String::new();
    let mut write_row = |cells: &mut dyn Iterator<Item = String>| {
        line.clear();
        for (cell, width) in cells.zip(&widths) {
            line.push_str(&cell);
            line.extend(std::iter::repeat_n(' ', width.saturating_sub(cell.width()) + 2));
        }
        writeln!(out, "{}", line.trim_end())
    };
    write_row(&mut header.into_iter())?;
    write_row(&mut widths.iter().map(|&width| "-".repeat(width)))?;
    rows().try_for_each(|row| write_row(&mut row.map(shown)))?;
    writeln!(out, "({} {})", rows().len(), if rows().len() == 1 { "row" } else { "rows" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn columns_align_by_their_width_on_screen() {
        let rows = [["?x", "?y"], ["東京都", "a"], ["Zoë", ""], ["\t", "\u{1b}"]];
        let mut rows = rows.iter().map(|row| row.map(String::from).to_vec()).collect_vec();
        let mut out = Vec::new();
        align(rows.remove(0), || rows.iter().map(|row| row.iter().cloned()), &mut out).unwrap();
        let expected = "?x      ?y\n------  ------\n東京都  a\nZoë\n\\t      \\u001B\n(3 rows)\n";
        assert_eq!(String::from_utf8(out).unwrap(), expected);
    }
}
