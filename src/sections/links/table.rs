//! The P_a arrays of the rare symbols, under one macro table for them all.
//!
//! A micro tree is a *run* of Θ(σ) places, and its first is the macro node. For each symbol and
//! run, a *cell* of the macro table gives the first entry at or after the macro node, and the
//! entries are stored relative to their run. A rank is then one table read and an O(log σ) search,
//! and the table has O(n) cells for any alphabet.

use std::ops::Range;

use super::cells;
use crate::bits::{LaneWidth, Lanes, Packed, Scratch, SelectBits, first_not, pack};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;
use crate::sections::Shape;

const TABLE: &str = "macro.table";
pub(super) const ENTRIES: &str = "micro.entries";
const LENGTHS: &str = "micro.lengths";
pub(crate) const NAMES: &[&str] = &[TABLE, ENTRIES, LENGTHS];

/// The cells that share one base in the macro table.
const CELLS_PER_BASE: u64 = 32;

/// How the places are cut into runs.
#[derive(Clone, Copy)]
struct Runs {
    /// A run has 2 to this power places.
    shift: u32,
    /// Whether the entries are packed, as they are from version 2 on if they need over 16 bits.
    is_packed: bool,
    /// The end of the places lies in the last run, so that it has a rank too.
    count: u64,
    sigma: u32,
}

impl Runs {
    fn new(Shape { sigma, places, version, .. }: Shape) -> Self {
        // As long as the entries' width allows, longer runs only make the macro table smaller.
        let len = match (version, u64::from(sigma).next_power_of_two()) {
            (1, ..=0x100) => 0x100,
            (1, rounded) => (4 * rounded).min(0x1_0000).max(rounded),
            (_, rounded @ ..=0x4000) => (64 * rounded).clamp(0x100, 0x1_0000),
            (_, rounded) => (16 * rounded).min(1 << 31),
        };
        Self {
            shift: len.ilog2(),
            is_packed: version > 1 && len > 0x1_0000,
            count: u64::from(places) / len + 1,
            sigma,
        }
    }

    fn width(self) -> LaneWidth {
        LaneWidth::below(1 << self.shift)
    }

    /// The number of cells. One more closes the table.
    fn cells(self) -> u64 {
        u64::from(self.sigma) * self.count
    }

    /// The cell of `symbol` for the run of `place`, and the offset of `place` in that run.
    #[inline]
    fn locate(self, symbol: Symbol, place: u32) -> (u64, u32) {
        let cell = u64::from(symbol.0) * self.count + u64::from(place >> self.shift);
        (cell, place & ((1 << self.shift) - 1))
    }
}

pub(super) struct TableWriter {
    runs: Runs,
    /// The length of the cell before each.
    cells: Scratch<u32>,
    entries: Vec<u8>,
}

impl TableWriter {
    pub(super) fn new(shape: Shape, entries: u32) -> Self {
        let runs = Runs::new(shape);
        let entries = vec![0; entries as usize * runs.width().bytes()];
        Self { runs, cells: Scratch::zeroed(runs.cells() as usize + 1), entries }
    }

    pub(super) fn set(&mut self, symbol: Symbol, entry: u32, source: u32) {
        let (cell, offset) = self.runs.locate(symbol, source);
        self.cells[cell as usize + 1] += 1;
        let (entries, entry) = (&mut self.entries, entry as usize);
        match self.runs.width() {
            LaneWidth::One => entries[entry] = offset as u8,
            LaneWidth::Two => entries.as_chunks_mut().0[entry] = (offset as u16).to_le_bytes(),
            LaneWidth::Four => entries.as_chunks_mut().0[entry] = offset.to_le_bytes(),
        }
    }

    pub(super) fn finish(mut self) -> [Section; 3] {
        let lengths = cells::accumulate(&mut self.cells);
        let (starts, stride) = (&*self.cells, CELLS_PER_BASE as usize);
        let bases = starts.iter().step_by(stride).map(|&base| [base]);
        if self.runs.is_packed {
            let entries =
                self.entries.as_chunks().0.iter().map(|&entry| [u32::from_le_bytes(entry)]);
            self.entries = pack(entries);
        }
        let offsets = (0..starts.len()).map(|cell| [starts[cell] - starts[cell / stride * stride]]);
        [
            (TABLE, [pack(bases), pack(offsets)].concat()),
            (ENTRIES, self.entries),
            (LENGTHS, lengths),
        ]
    }
}

#[derive(Clone, Copy)]
enum Entries<'a> {
    Lanes(Lanes<'a>),
    Packed(Packed<'a>),
}

/// The table, read in place. Its entries are numbered from 0, by symbol and then by source.
#[derive(Clone, Copy)]
pub(super) struct Table<'a> {
    runs: Runs,
    bases: Packed<'a>,
    offsets: Packed<'a>,
    entries: Entries<'a>,
    lengths: SelectBits<'a>,
}

impl<'a> Table<'a> {
    pub(super) fn open(file: &impl Source<'a>, shape: Shape, len: u32) -> Result<Self> {
        let runs = Runs::new(shape);
        let (bases, offsets) = file.parse_if(TABLE, |(bases, offsets): &(Packed, Packed)| {
            offsets.len() == runs.cells() + 1
                && bases.len() == offsets.len().div_ceil(CELLS_PER_BASE)
        })?;
        let bits = runs.cells() + u64::from(len);
        Ok(Self {
            entries: match runs.is_packed {
                true => {
                    Entries::Packed(file.parse_if(ENTRIES, |it: &Packed| it.len() == len.into())?)
                }
                false => {
                    Entries::Lanes(file.parse(ENTRIES, |it| Lanes::exact(it, runs.width(), len))?)
                }
            },
            lengths: file.parse_if(LENGTHS, |lengths: &SelectBits| lengths.len() == bits)?,
            runs,
            bases,
            offsets,
        })
    }

    pub(super) fn run_len(&self) -> u32 {
        1 << self.runs.shift
    }

    #[inline]
    fn cell(&self, cell: u64) -> Range<u32> {
        let start = |cell| (self.bases.get(cell / CELLS_PER_BASE) + self.offsets.get(cell)) as u32;
        start(cell)..start(cell + 1)
    }

    /// For each of two places: the first entry of `symbol` whose source is there or later, or else
    /// the end of its entries.
    pub(super) fn next_entries(&self, symbol: Symbol, places: [u32; 2]) -> [u32; 2] {
        if symbol.0 >= self.runs.sigma {
            return [0; 2];
        }
        places.map(|place| {
            let (cell, offset) = self.runs.locate(symbol, place);
            let entries = self.cell(cell);
            match &self.entries {
                Entries::Lanes(all) => entries.start.wrapping_add(all.count_below(entries, offset)),
                Entries::Packed(all) => first_not(entries, |entry| all.get(entry) < offset.into()),
            }
        })
    }

    /// The source and the symbol of an entry.
    pub(super) fn source(&self, entry: u32) -> (u32, Symbol) {
        let cell = cells::cell_of(&self.lengths, entry);
        let macro_node = ((cell % self.runs.count) << self.runs.shift) as u32;
        let offset = match &self.entries {
            Entries::Lanes(all) => all.get(entry),
            Entries::Packed(all) => all.get(entry) as u32,
        };
        (macro_node.wrapping_add(offset), Symbol((cell / self.runs.count) as u32))
    }
}
