//! The P_a arrays of the common symbols, each in a *column* of its own that is made for speed.
//!
//! A column cuts the places into runs of 256. It has 16 bits for each run, the low bits of its first
//! entry, and a byte for each entry, so a rank takes two cache misses and one SIMD comparison. The
//! column of a very common symbol is a bit vector instead, which is smaller and takes one miss.

use zerocopy::little_endian::{U16, U32};

use super::cells;
use crate::bits::{
    BitSet, Packed, Parse, RankBits, SelectBits, leading_below, pack, prefetch, take, window,
};
use crate::error::Result;
use crate::file::{Section, Source};
use crate::ids::Symbol;
use crate::sections::Shape;

const LIST: &str = "macro.columns";
const STARTS: &str = "macro.starts";
const BYTES: &str = "micro.bytes";
const BITS: &str = "micro.bits";
const LENGTHS: &str = "micro.runs";
pub(crate) const NAMES: &[&str] = &[LIST, STARTS, BYTES, BITS, LENGTHS];

/// The places in a run.
pub(crate) const RUN: u32 = 256;
/// The runs that share one base. Their entries are too few to wrap 16 bits.
const RUNS_PER_BASE: usize = 256;
/// The entries that are compared at once. As many zeros follow the last.
const WINDOW: usize = 64;

/// Whether a symbol with this many entries has a column. At most 255 do.
pub(super) fn is_common(entries: u32, shape: Shape) -> bool {
    shape.version > 1 && entries > shape.places / RUN
}

fn is_dense(entries: u32, shape: Shape) -> bool {
    entries > shape.places / 6
}

/// The end of the places lies in the last run, so that it has a rank too.
fn run_count(shape: Shape) -> usize {
    (shape.places / RUN) as usize + 1
}

enum Sources {
    Bytes(Vec<u8>),
    Bits(BitSet),
}

pub(super) struct ColumnsWriter {
    shape: Shape,
    /// Each column's symbol, first target and number of entries.
    list: Vec<[u32; 3]>,
    sources: Vec<Sources>,
    /// By column and run: the length of the cell before.
    cells: Vec<u32>,
}

impl ColumnsWriter {
    pub(super) fn new(shape: Shape, list: Vec<[u32; 3]>) -> Self {
        let sources = list.iter().map(|&[.., entries]| match is_dense(entries, shape) {
            true => Sources::Bits(BitSet::new(shape.places as usize)),
            false => Sources::Bytes(Vec::with_capacity(entries as usize)),
        });
        let cells = vec![0; list.len() * run_count(shape) + 1];
        Self { shape, sources: sources.collect(), list, cells }
    }

    /// The sources of one column come in order.
    #[inline]
    pub(super) fn push(&mut self, column: usize, source: u32) {
        self.cells[column * run_count(self.shape) + (source / RUN) as usize + 1] += 1;
        match &mut self.sources[column] {
            Sources::Bytes(bytes) => bytes.push(source as u8),
            Sources::Bits(bits) => bits.set(source as usize),
        }
    }

    pub(super) fn finish(mut self) -> [Section; 5] {
        let lengths = cells::accumulate(&mut self.cells);
        let (runs, [mut starts, mut bytes, mut bits]) =
            (run_count(self.shape), [const { Vec::new() }; 3]);
        for (column, sources) in self.sources.into_iter().enumerate() {
            match sources {
                Sources::Bits(set) => bits.extend(set.to_rank_bits()),
                Sources::Bytes(entries) => {
                    let cells = &self.cells[column * runs..][..=runs];
                    let own = || cells.iter().map(|start| start - cells[0]);
                    starts.extend(own().step_by(RUNS_PER_BASE).flat_map(u32::to_le_bytes));
                    starts.extend(own().flat_map(|start| (start as u16).to_le_bytes()));
                    bytes.extend(entries);
                }
            }
        }
        bytes.extend([0; WINDOW]);
        let list = pack(self.list.iter().copied());
        [(LIST, list), (STARTS, starts), (BYTES, bytes), (BITS, bits), (LENGTHS, lengths)]
    }
}

#[derive(Clone, Copy)]
enum Form<'a> {
    /// `entries` goes on into the later columns, so that a window always fits.
    Bytes {
        bases: &'a [U32],
        starts: &'a [U16],
        entries: &'a [u8],
    },
    Bits(RankBits<'a>),
}

/// The links by one common symbol, read in place.
#[derive(Clone, Copy)]
pub(super) struct Column<'a> {
    pub(super) symbol: Symbol,
    pub(super) first_target: u32,
    pub(super) len: u32,
    /// The entries of the columns before this one.
    pub(super) before: u32,
    form: Form<'a>,
}

/// Where a rank is to be counted among the entries of a column.
#[derive(Clone, Copy, Default)]
pub(super) struct Slice {
    /// The rank is at least this.
    from: u32,
    /// And at most this: the end of the run's entries.
    end: u32,
}

/// The first entry of the run of `place`, and how many that run has.
#[inline(always)]
fn run_entries(bases: &[U32], starts: &[U16], place: u32) -> Option<(u32, u32)> {
    let run = (place / RUN) as usize;
    let (base, [start, end]) =
        (bases.get(run / RUNS_PER_BASE)?.get(), starts.get(run..)?.first_chunk()?);
    let first = base.wrapping_add(start.get().wrapping_sub(base as u16).into());
    Some((first, end.get().wrapping_sub(start.get()).into()))
}

impl Slice {
    #[inline(always)]
    fn of(bases: &[U32], starts: &[U16], place: u32) -> Self {
        run_entries(bases, starts, place)
            .map_or(Self::default(), |(first, len)| Self::within(first, len, place))
    }

    #[inline(always)]
    fn within(first: u32, len: u32, place: u32) -> Self {
        // The entries are distinct, so only so many fit from `place` to the end of the run.
        let below = (place % RUN + len).saturating_sub(RUN);
        Self { from: first.wrapping_add(below), end: first.wrapping_add(len) }
    }

    #[inline(always)]
    fn rank(self, entries: &[u8], place: u32) -> u32 {
        let mut rank = self.from as usize;
        while let Some(next) = window(entries, rank) {
            let below = leading_below(next, place as u8) as usize;
            rank += below;
            if below < WINDOW || rank >= self.end as usize {
                break;
            }
        }
        rank.min(self.end as usize) as u32
    }
}

impl Column<'_> {
    /// The section that holds its entries.
    pub(super) fn section(&self) -> &'static str {
        if matches!(self.form, Form::Bits(_)) { BITS } else { BYTES }
    }

    /// Starts to load what [`slices`](Self::slices) reads.
    #[inline(always)]
    pub(super) fn prefetch(&self, places: [u32; 2]) {
        match &self.form {
            Form::Bits(bits) => places.into_iter().for_each(|place| bits.prefetch(place)),
            Form::Bytes { starts, .. } => {
                places.into_iter().for_each(|place| prefetch(starts, (place / RUN) as usize))
            }
        }
    }

    /// The first half of the ranks of two places, which reads the macro table.
    #[inline(always)]
    pub(super) fn slices(&self, [from, to]: [u32; 2]) -> [Slice; 2] {
        let Form::Bytes { bases, starts, .. } = self.form else { return Default::default() };
        let first = Slice::of(bases, starts, from);
        [first, if is_one_place(from, to) { first } else { Slice::of(bases, starts, to) }]
    }

    /// Starts to load what [`next_targets`](Self::next_targets) reads.
    #[inline(always)]
    pub(super) fn prefetch_entries(&self, [first, second]: [Slice; 2]) {
        if let Form::Bytes { entries, .. } = self.form {
            for from in [first.from as usize, second.from as usize] {
                prefetch(entries, from);
                prefetch(entries, from + WINDOW - 1);
            }
        }
    }

    /// Guesses the target of `place` from the macro table alone, and starts to load the entries
    /// that tell it exactly. A bit vector has no such table.
    #[inline(always)]
    pub(super) fn foresee(&self, place: u32) -> Option<u32> {
        let Form::Bytes { bases, starts, entries } = self.form else { return None };
        let (first, len) = run_entries(bases, starts, place)?;
        let from = Slice::within(first, len, place).from as usize;
        prefetch(entries, from);
        prefetch(entries, from + WINDOW - 1);
        let passed = (len * (place % RUN) + RUN / 2) / RUN;
        Some(self.first_target.wrapping_add(first).wrapping_add(passed))
    }

    /// The second half: for each place, the target of the first entry whose source is not before it.
    #[inline(always)]
    pub(super) fn next_targets(
        &self,
        [first, second]: [Slice; 2],
        [from, to]: [u32; 2],
    ) -> [u32; 2] {
        let [start, end] = match self.form {
            Form::Bits(bits) => [bits.rank(from), bits.rank(to)],
            Form::Bytes { entries, .. } if is_one_place(from, to) => {
                let start = first.rank(entries, from);
                let is_source = entries.get(start as usize) == Some(&(from as u8));
                [start, start + u32::from(is_source && start < first.end)]
            }
            Form::Bytes { entries, .. } => [first.rank(entries, from), second.rank(entries, to)],
        };
        [start.wrapping_add(self.first_target), end.wrapping_add(self.first_target)]
    }
}

/// Most steps of a long pattern start from a single match, which takes only one rank.
#[inline(always)]
fn is_one_place(from: u32, to: u32) -> bool {
    to.wrapping_sub(from) == 1
}

/// All the columns, in the order of their symbols.
#[derive(Default)]
pub(super) struct Columns<'a> {
    pub(super) list: Vec<Column<'a>>,
    lengths: Option<SelectBits<'a>>,
    runs: u64,
}

impl<'a> Columns<'a> {
    pub(super) fn open(file: &impl Source<'a>, shape: Shape) -> Result<Self> {
        let rows = file.parse(LIST, |rows: Packed<'a, 3>| {
            let listed = (0..rows.len().min(RUN.into())).map(|row| rows.row(row));
            let listed =
                Vec::from_iter(listed.map(|row| row.map(|it| it.min(u32::MAX.into()) as u32)));
            (listed.len() < RUN as usize && are_in_order(&listed, shape)).then_some(listed)
        })?;
        let (dense, sparse): (Vec<_>, Vec<_>) =
            rows.iter().partition(|row| is_dense(row[2], shape));
        let runs = run_count(shape);
        let mut starts = file.parse(STARTS, |bytes| {
            each(bytes, &sparse, |bytes| {
                Some((
                    take(bytes, (runs / RUNS_PER_BASE + 1) as u64)?,
                    take(bytes, runs as u64 + 1)?,
                ))
            })
        })?;
        let mut bits = file.parse(BITS, |bytes| {
            each(bytes, &dense, |bytes| {
                RankBits::parse(bytes).filter(|it| it.len() == shape.places)
            })
        })?;
        let byte_count = sparse.iter().map(|row| row[2] as usize).sum::<usize>() + WINDOW;
        let mut bytes = file.parse_if(BYTES, |bytes: &&[u8]| bytes.len() == byte_count)?;

        let (mut list, mut before) = (Vec::with_capacity(rows.len()), 0);
        for &[symbol, first_target, len] in &rows {
            let form = if is_dense(len, shape) {
                Form::Bits(bits.next().expect("each dense column has bits"))
            } else {
                let (bases, starts) = starts.next().expect("each other column has starts");
                Form::Bytes { bases, starts, entries: bytes }
            };
            bytes = &bytes[if is_dense(len, shape) { 0 } else { len as usize }..];
            list.push(Column { symbol: Symbol(symbol), first_target, len, before, form });
            before += len;
        }
        let bit_count = (rows.len() * runs) as u64 + u64::from(before);
        let lengths = file.parse_if(LENGTHS, |bits: &SelectBits| bits.len() == bit_count)?;
        Ok(Self { list, lengths: Some(lengths), runs: runs as u64 })
    }

    /// The source of an entry of the column that has this `number`.
    #[inline(always)]
    pub(super) fn source(&self, number: usize, entry: u32) -> Option<u32> {
        let column = &self.list[number];
        let cell = cells::cell_of(self.lengths.as_ref()?, column.before + entry);
        let start = (cell.wrapping_sub(number as u64 * self.runs) as u32).wrapping_mul(RUN);
        match column.form {
            Form::Bytes { entries, .. } => Some(start + u32::from(*entries.get(entry as usize)?)),
            Form::Bits(bits) => bits.select_near(start, entry),
        }
    }
}

/// Whether the symbols rise, and their targets rise and lie among the places.
fn are_in_order(rows: &[[u32; 3]], shape: Shape) -> bool {
    let (mut next_symbol, mut next_target) = (0, u64::from(shape.first_target()));
    rows.iter().all(|&[symbol, first, len]| {
        let follows = (next_symbol..shape.sigma).contains(&symbol) && next_target <= first.into();
        (next_symbol, next_target) = (symbol.wrapping_add(1), u64::from(first) + u64::from(len));
        follows && next_target <= shape.places.into()
    })
}

/// Parses a part for each of `columns`, if those fill `bytes`.
fn each<'a, T>(
    mut bytes: &'a [u8],
    columns: &[&[u32; 3]],
    parse: impl Fn(&mut &'a [u8]) -> Option<T>,
) -> Option<std::vec::IntoIter<T>> {
    let parts: Vec<T> = columns.iter().map(|_| parse(&mut bytes)).collect::<Option<_>>()?;
    bytes.is_empty().then(|| parts.into_iter())
}
