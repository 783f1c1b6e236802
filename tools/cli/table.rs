//! Tables whose columns are as wide as their cells.

use anyhow::Result;

use crate::output::Output;

/// Holds its rows until they are printed. Cells must be safe for a terminal.
pub struct Table {
    is_left_aligned: Vec<bool>,
    widths: Vec<usize>,
    rows: Vec<Vec<String>>,
}

impl Table {
    /// Each heading starts with `<` or `>`: the side to which its column is aligned.
    pub fn new(headings: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let split = |heading: &str| (heading.starts_with('<'), heading[1..].to_owned());
        let (is_left_aligned, headings): (Vec<_>, Vec<_>) =
            headings.into_iter().map(|heading| split(heading.as_ref())).unzip();
        let mut table = Self { widths: vec![0; headings.len()], is_left_aligned, rows: Vec::new() };
        table.row(headings);
        table
    }

    pub fn row(&mut self, cells: impl IntoIterator<Item = impl Into<String>>) {
        let cells: Vec<String> = cells.into_iter().map(Into::into).collect();
        for (width, cell) in self.widths.iter_mut().zip(&cells) {
            *width = cell.chars().count().max(*width);
        }
        self.rows.push(cells);
    }

    /// Prints the rows so far and forgets them. Columns never get narrower.
    pub fn print(&mut self, out: &mut Output) -> Result<()> {
        for row in self.rows.drain(..) {
            let mut line = String::new();
            for ((cell, width), &is_left) in row.iter().zip(&self.widths).zip(&self.is_left_aligned)
            {
                let padding = " ".repeat(width - cell.chars().count());
                line.extend(if is_left {
                    [cell, &*padding, "  "]
                } else {
                    [&*padding, cell, "  "]
                });
            }
            out.plain(line.trim_end()).end_line()?;
        }
        Ok(())
    }
}
