//! Chooses the grams of the jump table: the worthiest, as many as it has room for.
//!
//! They are found length by length, by following the finished links. A gram can be common only if
//! it is so without its first symbol, which leaves few extensions to try. The grams of one length
//! are kept in the order of their spans, so the links and the counts are read front to back.

use std::cmp::Reverse;
use std::ops::Range;

use super::parallel;
use super::radix::{self, Item};
use crate::file::Section;
use crate::ids::Symbol;
use crate::sections::counts::Counts;
use crate::sections::jump::{Hashing, Jump, JumpsWriter};
use crate::sections::links::Links;
use crate::sections::{Shape, Span};

/// The most extensions that are tried for one gram, which keeps the work O(n).
const MOST_TRIES: usize = 64;
/// A length is kept if its grams cover at least this share of all the positions in the keys. With
/// less, looking for one costs more than it saves.
const LEAST_SHARE: f64 = 0.2;
/// The grams that a thread takes at a time.
const TASK: usize = 1 << 12;
/// How many grams ahead their buckets are fetched.
const AHEAD: usize = 16;

/// The finished sections that the table is a cache of.
pub(super) struct Sources<'a> {
    pub(super) shape: Shape,
    pub(super) links: Links<'a>,
    pub(super) keys: Counts<'a>,
    pub(super) weights: Counts<'a>,
}

/// Orders the grams by their occurrences, with a strong bias to short ones: those serve more
/// patterns, and spare a larger part of each search.
fn worth(occurrences: u64, len: usize) -> u128 {
    u128::from(occurrences) * u128::from((1 << 24) / (len as u32).pow(3))
}

#[derive(Clone)]
struct Gram {
    key: u64,
    span: Span,
    occurrences: u64,
    last: Symbol,
    /// The gram without its first symbol, in the level before.
    suffix: u32,
    /// Its extensions among the `by_prefix` of the next level.
    longer: Range<u32>,
}

/// The grams of one length.
struct Level {
    /// In the order of their spans.
    grams: Vec<Gram>,
    /// Their numbers, grouped by all but the last symbol, and in a group the commonest first.
    by_prefix: Vec<u32>,
}

impl Level {
    /// `found` are grouped by prefix.
    fn new(found: &[Gram]) -> Self {
        let item = |(gram, id): (&Gram, u32)| Item { word: gram.span.start.into(), id, extra: 0 };
        let mut order = Vec::from_iter(found.iter().zip(0..).map(item));
        radix::sort(&mut order, &mut Vec::new());
        let mut by_prefix = vec![0; found.len()];
        order.iter().zip(0..).for_each(|(item, number)| by_prefix[item.id as usize] = number);
        Self {
            grams: order.iter().map(|item| found[item.id as usize].clone()).collect(),
            by_prefix,
        }
    }
}

struct Chooser<'a> {
    sources: &'a Sources<'a>,
    hashing: Hashing,
    /// The least worth of a gram that is kept. It rises as the room fills.
    bar: u128,
}

impl Chooser<'_> {
    /// The fewest occurrences with which a gram of `len` symbols is kept.
    fn fewest(&self, len: usize) -> u64 {
        self.bar.div_ceil(worth(1, len)).try_into().unwrap_or(u64::MAX)
    }

    /// Adds to `found` the extensions of `gram` that occur at least `fewest` times. Each of `tries`
    /// is a symbol, and the suffix that the extension by it has.
    fn extend(
        &self,
        gram: &mut Gram,
        tries: impl Iterator<Item = (Symbol, u32)>,
        fewest: u64,
        found: &mut Vec<Gram>,
    ) {
        let (start, mut left) = (found.len(), gram.occurrences);
        for (last, suffix) in tries {
            if left < fewest {
                break;
            }
            let Some(span) = self.sources.links.follow(gram.span, last) else { continue };
            let occurrences = self.sources.weights.every_match(span);
            left -= occurrences;
            if occurrences >= fewest {
                let key = self.hashing.append(gram.key, last);
                found.push(Gram { key, span, occurrences, last, suffix, longer: 0..0 });
            }
        }
        found[start..].sort_by_key(|longer| Reverse(longer.occurrences));
        gram.longer = start as u32..found.len() as u32;
    }

    /// The level after `level`, which follows `before`.
    fn next_level(&self, before: &Level, level: &mut Level, fewest: u64, threads: usize) -> Level {
        let summary = |&number: &u32| {
            let Gram { last, occurrences, .. } = level.grams[number as usize];
            (occurrences >= fewest).then_some((last, number))
        };
        let tries = Vec::from_iter(level.by_prefix.iter().map(summary));
        let mut parts = vec![Vec::new(); level.grams.len().div_ceil(TASK)];
        let tasks = level.grams.chunks_mut(TASK).zip(&mut parts).collect();
        parallel::for_each(threads, tasks, |(), (grams, found): (&mut [Gram], &mut Vec<Gram>)| {
            for gram in grams {
                let Range { start, end } = before.grams[gram.suffix as usize].longer;
                let tries = tries[start as usize..end as usize].iter().map_while(|&it| it);
                self.extend(gram, tries.take(MOST_TRIES), fewest, found);
            }
        });
        let mut found = Vec::with_capacity(parts.iter().map(Vec::len).sum());
        for (grams, part) in level.grams.chunks_mut(TASK).zip(parts) {
            let shift = found.len() as u32;
            grams
                .iter_mut()
                .for_each(|it| it.longer = it.longer.start + shift..it.longer.end + shift);
            found.extend(part);
        }
        Level::new(&found)
    }

    /// The bar at which at most `capacity` grams are left. `levels` start with the empty gram's.
    fn raised_bar(&self, levels: &[Level], capacity: usize) -> u128 {
        let mut worths = Vec::new();
        for (len, level) in levels.iter().enumerate().skip(1) {
            let all = level.grams.iter().map(|gram| worth(gram.occurrences, len));
            worths.extend(all.filter(|&worth| worth >= self.bar).map(Reverse));
        }
        match worths.len() > capacity {
            true => worths.select_nth_unstable(capacity).1.0 + 1,
            false => self.bar,
        }
    }

    /// The grams of each length from 0 on, some of which are below the final bar.
    fn choose(&mut self, capacity: usize, threads: usize) -> Vec<Level> {
        let (shape, mut first) = (self.sources.shape, Vec::new());
        let (span, last) = (shape.whole(), Symbol(0));
        let total = self.sources.weights.every_match(span);
        let mut empty =
            Gram { key: Hashing::EMPTY, span, occurrences: total, last, suffix: 0, longer: 0..0 };
        self.extend(&mut empty, (0..shape.sigma).map(|symbol| (Symbol(symbol), 0)), 1, &mut first);

        let mut levels = vec![Level::new(&[empty]), Level::new(&first)];
        loop {
            let (len, bar) = (levels.len() - 1, self.raised_bar(&levels, capacity));
            let counts = levels[len].grams.iter().map(|gram| gram.occurrences);
            let covered: u64 = counts.filter(|&count| worth(count, len) >= bar).sum();
            if covered as f64 <= LEAST_SHARE * total as f64 {
                levels.pop();
                return levels;
            }
            self.bar = bar;
            if len >= self.hashing.longest() {
                return levels;
            }
            let (earlier, last) = levels.split_at_mut(len);
            let next =
                self.next_level(&earlier[len - 1], &mut last[0], self.fewest(len + 1), threads);
            levels.push(next);
        }
    }
}

/// A table of at most `bytes` bytes.
pub(super) fn encode(sources: &Sources<'_>, bytes: usize, threads: usize) -> Section {
    let (shape, capacity) = (sources.shape, JumpsWriter::capacity(bytes));
    let mut chooser = Chooser { sources, hashing: JumpsWriter::hashing(shape, capacity), bar: 1 };
    let mut levels = chooser.choose(capacity, threads);
    for (len, level) in levels.iter_mut().enumerate().skip(1) {
        level.grams.retain(|gram| worth(gram.occurrences, len) >= chooser.bar);
    }

    // With room to spare, a sparser table loses fewer grams to full buckets.
    let room = capacity.min(4 * levels[1..].iter().map(|level| level.grams.len()).sum::<usize>());
    let longest = JumpsWriter::hashing(shape, room).longest().min(levels.len() - 1);
    let mut writer = JumpsWriter::new(shape, room);
    for Level { grams, .. } in &levels[1..=longest] {
        for (at, &Gram { key, span, occurrences, .. }) in grams.iter().enumerate() {
            writer.prefetch(grams.get(at + AHEAD).map_or(0, |later| later.key));
            writer.insert(key, Jump::new(span, sources.keys.once(span), occurrences));
        }
    }
    writer.finish(longest)
}
