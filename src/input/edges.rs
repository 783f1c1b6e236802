//! The `edges` format: a forest as rows of `ID⇥PARENT⇥LABEL`, in any order.
//!
//! A child may come before its parent, so the rows are held until the input ends. Each row then
//! costs two hash look-ups and one step of the builder, whatever its depth.

use std::collections::HashMap;

use super::error::{Error, Result, quote};
use super::sink::Sink;
use super::table::{Cells, Rows};
use crate::Prefix;

/// The cells of a row. A header with these names may put them in any order, among others.
pub(super) const COLUMNS: [&str; 3] = ["ID", "PARENT", "LABEL"];

/// What a row takes beside its text: its cells' ends, its line, its parent, and its place in a map.
const BYTES_PER_ROW: usize = 112;

pub(super) fn read(rows: Rows<'_>, sink: &mut Sink<'_>) -> Result<()> {
    let forest = Forest::load(rows, sink)?;
    let parents = forest.parents()?;
    let mut states = vec![State::New; parents.len()];
    let mut climbed = Vec::new();
    for row in 0..parents.len() {
        let mut next = Some(row);
        let mut node = loop {
            let Some(at) = next else { break Prefix::EMPTY };
            match states[at] {
                State::Placed(node) => break node,
                State::Climbed => return Err(forest.cycle(at)),
                State::New => states[at] = State::Climbed,
            }
            climbed.push(at);
            next = parents[at];
        };
        while let Some(at) = climbed.pop() {
            node = sink.child(forest.lines[at], node, forest.label(at))?;
            states[at] = State::Placed(node);
        }
        // Records go in by row, not by depth, so that values keep their input order.
        sink.add_node(forest.lines[row], node, Some(forest.id(row)))?;
    }
    forest.lines.last().map_or(Ok(()), |&line| sink.hold(line, 0))
}

/// Returns the positions of [`COLUMNS`], if `row` names them all.
fn header(row: &Cells) -> Option<[usize; 3]> {
    let find = |name: &str| {
        row.iter().position(|cell| cell.trim_ascii().eq_ignore_ascii_case(name.as_bytes()))
    };
    let [id, parent, label] = COLUMNS.map(find);
    Some([id?, parent?, label?])
}

#[derive(Clone, Copy)]
enum State {
    New,
    /// On the way from the current row up to a node that is placed.
    Climbed,
    Placed(Prefix),
}

#[derive(Default)]
struct Forest {
    /// Three for each row.
    cells: Cells,
    lines: Vec<u64>,
    /// The positions of [`COLUMNS`] and the width of a row, if a header gave them.
    header: Option<([usize; 3], usize)>,
}

impl Forest {
    fn load(mut rows: Rows<'_>, sink: &mut Sink<'_>) -> Result<Self> {
        let mut forest = Self::default();
        // Rows of one cell at the top are titles if a header follows, so their fault has to wait.
        let mut fault = Ok(());
        while let Some((line, row)) = rows.next()? {
            if let Some(positions) = header(row) {
                forest = Self { header: Some((positions, row.filled_len())), ..Self::default() };
                fault = Ok(());
                break;
            }
            fault = fault.and_then(|()| forest.push(line, row));
            if row.filled_len() > 1 {
                break;
            }
        }
        fault?;
        let mut held = 0;
        while let Some((line, row)) = rows.next()? {
            forest.push(line, row)?;
            held += BYTES_PER_ROW + row.iter().map(<[u8]>::len).sum::<usize>();
            sink.hold(line, held as u64)?;
        }
        Ok(forest)
    }

    fn push(&mut self, line: u64, row: &Cells) -> Result<()> {
        let (positions, width) = self.header.unwrap_or(([0, 1, 2], COLUMNS.len()));
        if positions.iter().any(|&at| at >= row.len()) || row.filled_len() > width {
            let message = format!(
                "a row has {width} cells, but this one has {}; put tabs between ID, PARENT and \
                 LABEL, or name another --separator",
                row.len()
            );
            return Err(Error::malformed(line, message));
        }
        if row[positions[0]].is_empty() {
            return Err(Error::malformed(line, "the ID is empty"));
        }
        positions.iter().for_each(|&at| self.cells.push(&row[at]));
        self.lines.push(line);
        Ok(())
    }

    fn id(&self, row: usize) -> &[u8] {
        &self.cells[3 * row]
    }

    fn parent(&self, row: usize) -> &[u8] {
        &self.cells[3 * row + 1]
    }

    fn label(&self, row: usize) -> &[u8] {
        &self.cells[3 * row + 2]
    }

    /// Returns the row of each row's parent.
    fn parents(&self) -> Result<Vec<Option<usize>>> {
        let mut rows = HashMap::with_capacity(self.lines.len());
        for (row, &line) in self.lines.iter().enumerate() {
            if let Some(first) = rows.insert(self.id(row), row) {
                let (id, first) = (quote(self.id(row)), self.lines[first]);
                let message = format!("the ID {id} is repeated; it is first on line {first}");
                return Err(Error::malformed(line, message));
            }
        }
        let parent_row = |row| match self.parent(row) {
            b"" => Ok(None),
            parent => rows.get(parent).map(|&found| Some(found)).ok_or_else(|| {
                let message = format!(
                    "the parent {} is unknown: no row of this file has that ID; leave PARENT \
                     empty for a root",
                    quote(parent)
                );
                let error = Error::malformed(self.lines[row], message);
                match (row, self.header) {
                    (0, None) => error.and("a header names its columns id, parent and label"),
                    _ => error,
                }
            }),
        };
        (0..self.lines.len()).map(parent_row).collect()
    }

    fn cycle(&self, row: usize) -> Error {
        let message = format!(
            "there is a cycle: {} is its own ancestor; leave PARENT empty for a root",
            quote(self.id(row))
        );
        Error::malformed(self.lines[row], message)
    }
}
