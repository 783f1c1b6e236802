//! The P_a arrays of the common symbols, each in a *column* of its own that is made for speed.
//!
//! A *bit column* is a sparse bit vector, whose ranks take two loads and no branch. Real keys put a
//! symbol's sources in clusters, so that is small too. Where they do not, as in hashes, all but the
//! commonest symbols have a *byte column*. It cuts the places into runs of 256, and has 16 bits for
//! each run and a byte for each entry. A rank there takes one SIMD comparison.

use zerocopy::little_endian::{U16, U32};

use super::cells;
use crate::bits::{
    Packed, SelectBits, SparseBits, Spot, leading_below, pack, prefetch, take, window,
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

pub(super) struct ColumnsWriter {
    shape: Shape,
    /// Each column's symbol, first target and number of entries.
    list: Vec<[u32; 3]>,
    /// By column: each source modulo the length of a run.
    entries: Vec<Vec<u8>>,
    /// By column and run: the length of the cell before.
    cells: Vec<u32>,
}

impl ColumnsWriter {
    pub(super) fn new(shape: Shape, list: Vec<[u32; 3]>) -> Self {
        let entries = list.iter().map(|&[.., entries]| Vec::with_capacity(entries as usize));
        let cells = vec![0; list.len() * run_count(shape) + 1];
        Self { shape, entries: entries.collect(), list, cells }
    }

    /// The sources of one column come in order.
    #[inline]
    pub(super) fn push(&mut self, column: usize, source: u32) {
        self.cells[column * run_count(self.shape) + (source / RUN) as usize + 1] += 1;
        self.entries[column].push(source as u8);
    }

    /// The first entry of each run of a column, and the end of the last, among those of all columns.
    fn starts(&self, column: usize) -> &[u32] {
        &self.cells[column * run_count(self.shape)..][..=run_count(self.shape)]
    }

    fn sources(&self, column: usize) -> impl Iterator<Item = u32> {
        let (starts, entries) = (self.starts(column), &self.entries[column]);
        (0..).zip(starts.array_windows()).flat_map(move |(run, [start, end])| {
            let own = &entries[(start - starts[0]) as usize..(end - starts[0]) as usize];
            own.iter().map(move |&entry| run * RUN + u32::from(entry))
        })
    }

    /// Whether the columns that may be of either kind are at most half as large again as bits. All
    /// are of one kind, since a search cannot foretell which it meets next.
    fn prefers_bits(&self) -> bool {
        let (mut words, mut links, mut runs) = (0, 0, 0);
        for (column, &[.., entries]) in self.list.iter().enumerate() {
            if !is_dense(entries, self.shape) {
                let count = |(count, last), source: u32| {
                    (count + u64::from(last != source / 64), source / 64)
                };
                words += self.sources(column).fold((0, u32::MAX), count).0;
                links += u64::from(entries);
                runs += run_count(self.shape) as u64;
            }
        }
        2 * (10 * words + runs) <= 3 * (links + 2 * runs)
    }

    pub(super) fn finish(mut self) -> [Section; 5] {
        let lengths = cells::accumulate(&mut self.cells);
        let [mut starts, mut bytes, mut bits] = [const { Vec::new() }; 3];
        let prefers_bits = self.prefers_bits();
        for column in 0..self.list.len() {
            if prefers_bits || is_dense(self.list[column][2], self.shape) {
                SparseBits::encode(self.shape.places, self.sources(column), &mut bits);
            } else {
                let cells = self.starts(column);
                let own = || cells.iter().map(|start| start - cells[0]);
                starts.extend(own().step_by(RUNS_PER_BASE).flat_map(u32::to_le_bytes));
                starts.extend(own().flat_map(|start| (start as u16).to_le_bytes()));
                bytes.extend(&self.entries[column]);
            }
            self.entries[column] = Vec::new();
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
    Bits(SparseBits<'a>),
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

/// Where a rank is to be counted among the entries of a column. For a bit column it holds a [`Spot`].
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

impl From<Spot> for Slice {
    #[inline(always)]
    fn from(spot: Spot) -> Self {
        Self { from: spot.word, end: spot.base }
    }
}

impl From<Slice> for Spot {
    #[inline(always)]
    fn from(slice: Slice) -> Self {
        Self { word: slice.from, base: slice.end }
    }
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
            Form::Bits(bits) => places.into_iter().for_each(|place| bits.prefetch_spot(place)),
            Form::Bytes { starts, .. } => {
                places.into_iter().for_each(|place| prefetch(starts, (place / RUN) as usize))
            }
        }
    }

    /// The first half of the ranks of two places, which reads the macro table.
    #[inline(always)]
    pub(super) fn slices(&self, [from, to]: [u32; 2]) -> [Slice; 2] {
        match &self.form {
            Form::Bits(bits) => [bits.spot(from).into(), bits.spot(to).into()],
            Form::Bytes { bases, starts, .. } => {
                let first = Slice::of(bases, starts, from);
                [first, if is_one_place(from, to) { first } else { Slice::of(bases, starts, to) }]
            }
        }
    }

    /// Starts to load what [`next_targets`](Self::next_targets) reads.
    #[inline(always)]
    pub(super) fn prefetch_entries(&self, [first, second]: [Slice; 2]) {
        for slice in [first, second] {
            match self.form {
                Form::Bits(bits) => bits.prefetch_word(slice.into()),
                Form::Bytes { entries, .. } => {
                    prefetch(entries, slice.from as usize);
                    prefetch(entries, slice.from as usize + WINDOW - 1);
                }
            }
        }
    }

    /// Guesses the target of `place` from the macro table alone, and starts to load the entries
    /// that tell it exactly.
    #[inline(always)]
    pub(super) fn foresee(&self, place: u32) -> Option<u32> {
        let (bases, starts, entries) = match self.form {
            Form::Bits(bits) => return Some(self.first_target.wrapping_add(bits.foresee(place)?)),
            Form::Bytes { bases, starts, entries } => (bases, starts, entries),
        };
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
            Form::Bits(bits) => [bits.rank_at(first.into(), from), bits.rank_at(second.into(), to)],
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
        let has_bytes = file.find(STARTS).is_some_and(|starts| !starts.is_empty());
        let has_bits = |entries| !has_bytes || is_dense(entries, shape);
        let (dense, sparse): (Vec<_>, Vec<_>) = rows.iter().partition(|row| has_bits(row[2]));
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
            each(bytes, &dense, |bytes| SparseBits::parse(bytes, shape.places))
        })?;
        let byte_count = sparse.iter().map(|row| row[2] as usize).sum::<usize>() + WINDOW;
        let mut bytes = file.parse_if(BYTES, |bytes: &&[u8]| bytes.len() == byte_count)?;

        let (mut list, mut before) = (Vec::with_capacity(rows.len()), 0);
        for &[symbol, first_target, len] in &rows {
            let form = if has_bits(len) {
                Form::Bits(bits.next().expect("each dense column has bits"))
            } else {
                let (bases, starts) = starts.next().expect("each other column has starts");
                Form::Bytes { bases, starts, entries: bytes }
            };
            bytes = &bytes[if has_bits(len) { 0 } else { len as usize }..];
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
