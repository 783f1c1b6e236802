//! The `edges` format: a forest as rows of `ID⇥PARENT⇥LABEL`, in any order.
//!
//! A child may come before its parent, so the rows are held until the input ends. Each row then
//! costs two hash look-ups and one step of the builder, whatever its depth.

mod columns;

use std::collections::{HashMap, HashSet};

use columns::Places;

use super::WarningKind;
use super::buffer::{Buffer, SAMPLE};
use super::error::{Error, Result, quote};
use super::sink::Sink;
use super::table::{Cells, Hints, Row, Rows, is_missing, loose};
use super::weight::whole_number;
use crate::Prefix;
use crate::message::{Setting, message};

/// What a row takes beside its text: its cells' ends, its line, its parent, and its place in a map.
const BYTES_PER_ROW: usize = 112;

pub(super) fn read(mut text: Buffer<'_>, hints: Hints, sink: &mut Sink<'_>) -> Result<()> {
    let has_header = has_header(text.peek_lines(SAMPLE).0, hints);
    let columns = if has_header { columns::named() } else { columns::numbered() };
    let forest = Forest::load(Rows::open(text, hints, &columns, sink)?, sink)?;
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

/// Tells whether a row of `head` names the columns. Nodes too can be called "child" and "parent".
fn has_header(head: &[u8], hints: Hints) -> bool {
    let Ok(Some(layout)) = hints.choose(&columns::named(), head) else { return false };
    let Some(header) = &layout.header else { return false };
    let names = header.place.row();
    let above = hints.titles(layout.dialect.separator, head).below(header.rows_above);
    let is_an_id = |name| above.iter().chain(&layout.rows).any(|row| row.get(0) == Some(name));
    let is_node = |row: &Cells| {
        row.len() >= 3 && row.get(1).is_some_and(is_no_parent) && row.filled_len() >= 3
    };
    names.iter().any(|name| loose(name) == "id")
        || !(names.get(1).is_none_or(|parent| is_no_parent(parent) || is_an_id(parent))
            || above.iter().any(is_node))
}

/// Tells whether `parent` marks a root, given that no row has it for an ID.
fn is_no_parent(parent: &[u8]) -> bool {
    is_missing(parent)
        || whole_number(parent) == Some(0)
        || matches!(parent.trim_ascii(), b"-1" | b"-1.0")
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
}

impl Forest {
    fn load(mut rows: Rows<'_>, sink: &mut Sink<'_>) -> Result<Self> {
        let mut forest = Self::default();
        let (mut places, mut held) = (Places::WITHOUT_HEADER, 0);
        while let Some((line, row)) = rows.next(sink)? {
            match row {
                Row::Header(header) => places = Places::of(line, header)?,
                Row::Data(row) => {
                    forest.push(line, row, places)?;
                    held += BYTES_PER_ROW + places.iter().map(|at| row[at].len()).sum::<usize>();
                    sink.hold(line, held as u64)?;
                }
            }
        }
        if places.has_links {
            forest.add_roots();
        } else if forest.starts_with_names() {
            sink.warn(WarningKind::DoubtfulHeader, forest.lines[0], || {
                "this row is taken for a header over ID, PARENT and LABEL, in that order".to_owned()
            });
            forest.cells.remove_first(3);
            forest.lines.remove(0);
        }
        Ok(forest)
    }

    fn push(&mut self, line: u64, row: &Cells, places: Places) -> Result<()> {
        if places.iter().any(|at| at >= row.len()) || row.filled_len() > places.width {
            let message = message![
                format!(
                    "a row has {} cells, but this one has {}; put tabs between ID, PARENT and \
                     LABEL, name another ",
                    places.width,
                    row.len()
                ),
                Setting::Separator,
                ", or add a header with those names"
            ];
            return Err(Error::malformed(line, message));
        }
        if row[places.id].is_empty() {
            return Err(Error::malformed(line, "the ID is empty"));
        }
        places.iter().for_each(|at| self.cells.push(&row[at]));
        self.lines.push(line);
        Ok(())
    }

    /// Gives a row to each parent that has none. In a list of links, those are the roots.
    fn add_roots(&mut self) {
        let rows = 0..self.lines.len();
        let known = |id| whole_number(id).ok_or(id);
        let mut ids: HashSet<_> = rows.clone().map(|row| known(self.id(row))).collect();
        let is_new =
            |&row: &usize| !is_missing(self.parent(row)) && ids.insert(known(self.parent(row)));
        let roots: Vec<_> =
            rows.filter(is_new).map(|row| (self.lines[row], self.parent(row).to_vec())).collect();
        for (line, id) in roots {
            [&id[..], b"", &id].into_iter().for_each(|cell| self.cells.push(cell));
            self.lines.push(line);
        }
    }

    /// Tells whether the first row has words where all others have numbers.
    fn starts_with_names(&self) -> bool {
        let is_word = |cell| whole_number(cell).is_none() && !is_no_parent(cell);
        self.lines.len() > 1
            && is_word(self.id(0))
            && is_word(self.parent(0))
            && self.id(0) != self.parent(0)
            && (1..self.lines.len()).all(|row| !is_word(self.id(row)) && !is_word(self.parent(row)))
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
        // A data frame writes `1.0` for `1` in a column that has gaps.
        let mut numbered = None;
        let mut find = |parent| {
            rows.get(parent).copied().or_else(|| {
                let number = whole_number(parent)?;
                numbered.get_or_insert_with(|| self.rows_by_number()).get(&number).copied()?
            })
        };
        let parent_row = |row| match (find(self.parent(row)), self.parent(row)) {
            (Some(found), _) => Ok((found != row).then_some(found)),
            (None, parent) if is_no_parent(parent) => Ok(None),
            (None, parent) => {
                let message = format!(
                    "the parent {} is unknown: no row of this file has that ID; leave PARENT \
                     empty for a root",
                    quote(parent)
                );
                let error = Error::malformed(self.lines[row], message);
                let hint = "a header names its columns id, parent and label";
                Err(if row == 0 { error.and(hint) } else { error })
            }
        };
        (0..self.lines.len()).map(parent_row).collect()
    }

    /// Returns the row of each ID that is a number, or `None` if several spell that number.
    fn rows_by_number(&self) -> HashMap<u64, Option<usize>> {
        let mut rows = HashMap::new();
        for row in 0..self.lines.len() {
            if let Some(number) = whole_number(self.id(row)) {
                rows.entry(number).and_modify(|found| *found = None).or_insert(Some(row));
            }
        }
        rows
    }

    fn cycle(&self, row: usize) -> Error {
        let message = format!(
            "there is a cycle: {} is its own ancestor; leave PARENT empty for a root",
            quote(self.id(row))
        );
        Error::malformed(self.lines[row], message)
    }
}
