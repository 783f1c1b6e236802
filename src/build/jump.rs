//! Chooses the grams of the jump table: the worthiest, as many as it has room for.
//!
//! They are found length by length, by following the finished links. A gram can be common only if
//! it is so without its first symbol, which leaves few extensions to try. The grams of one length
//! are kept in the order of their spans, so the links and the counts are read front to back.

use std::cmp::Reverse;
use std::ops::Range;

use super::parallel;
use super::radix::{self, Item};
use crate::bits::accelerated;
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
const TASK: usize = 1 << 9;
/// How many grams ahead their buckets are fetched.
const AHEAD: usize = 16;

/// The finished sections that the table is a cache of.
pub(crate) struct Sources<'a> {
    pub(crate) shape: Shape,
    pub(crate) links: &'a Links<'a>,
    pub(crate) keys: Counts<'a>,
    pub(crate) weights: Counts<'a>,
}

/// Orders the grams by their occurrences, with a strong bias to short ones: those serve more
/// patterns, and spare a larger part of each search.
fn worth(occurrences: u64, len: usize) -> u128 {
    u128::from(occurrences) * u128::from((1 << 24) / (len as u32).pow(3))
}

/// The fewest occurrences with which a gram of `len` symbols is worth `bar`.
fn fewest_occurrences(bar: u128, len: usize) -> u64 {
    bar.div_ceil(worth(1, len)).try_into().unwrap_or(u64::MAX)
}

/// As many of the first `grams` as can have about `most` extensions that occur `fewest` times.
fn round(grams: &mut [Gram], fewest: u64, most: usize) -> &mut [Gram] {
    let mut extensions = 0;
    let is_last = |gram: &Gram| {
        extensions += (gram.occurrences / fewest).min(MOST_TRIES as u64) as usize;
        extensions > most
    };
    let len = grams.iter().position(is_last).map_or(grams.len(), |last| last + 1);
    &mut grams[..len]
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
    /// The grams that the table has room for.
    capacity: usize,
    /// The least worth of a gram that is kept. It rises as the room fills.
    bar: u128,
}

impl Chooser<'_> {
    /// Adds to `found` the extensions of `gram` that occur at least `fewest` times. Each of `tries`
    /// is a symbol, and the suffix that the extension by it has.
    #[inline(always)]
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

    /// The level after the last of `levels`.
    ///
    /// It could have many times the grams that there is room for. So it is found in rounds, and the
    /// bar rises between them, though never above where it will end.
    fn next_level(&self, levels: &mut [Level], threads: usize) -> Level {
        let (len, last) = (levels.len(), levels.len() - 1);
        let mut fewest = fewest_occurrences(self.bar, len);
        let summary = |&number: &u32| {
            let Gram { last, occurrences, .. } = levels[last].grams[number as usize];
            (occurrences >= fewest).then_some((last, number))
        };
        let tries = Vec::from_iter(levels[last].by_prefix.iter().map(summary));
        let (mut found, mut done, mut weighed) = (Vec::new(), 0, 0);
        while done < levels[last].grams.len() {
            if found.len() > weighed + self.capacity / 2 {
                fewest = fewest.max(fewest_occurrences(self.raised_bar(levels, &found), len));
                weighed = found.len();
            }
            let [.., before, level] = levels else {
                unreachable!("the first two levels are given")
            };
            let round = round(&mut level.grams[done..], fewest, self.capacity);
            done += round.len();
            let mut parts = vec![Vec::new(); round.len().div_ceil(TASK)];
            let tasks = round.chunks_mut(TASK).zip(&mut parts).collect();
            parallel::for_each(
                threads,
                tasks,
                |(), (grams, part): (&mut [Gram], &mut Vec<Gram>)| {
                    // Two threads' parts share a cache line, so each is written only once.
                    let mut found = Vec::with_capacity(grams.len());
                    for gram in grams {
                        let Range { start, end } = before.grams[gram.suffix as usize].longer;
                        let tries = tries[start as usize..end as usize].iter().map_while(|&it| it);
                        accelerated(
                            #[inline(always)]
                            || self.extend(gram, tries.take(MOST_TRIES), fewest, &mut found),
                        );
                    }
                    *part = found;
                },
            );
            for (grams, part) in round.chunks_mut(TASK).zip(parts) {
                let shift = found.len() as u32;
                for gram in grams {
                    gram.longer = gram.longer.start + shift..gram.longer.end + shift;
                }
                found.extend(part);
            }
        }
        Level::new(&found)
    }

    /// The bar at which the table has room for the grams of `levels`, which start with the empty
    /// gram's, and for some of the `next`.
    fn raised_bar(&self, levels: &[Level], next: &[Gram]) -> u128 {
        let mut worths = Vec::with_capacity(self.capacity);
        let by_length = levels.iter().map(|level| &level.grams[..]).chain([next]);
        for (len, grams) in by_length.enumerate().skip(1) {
            let fewest = fewest_occurrences(self.bar, len);
            let kept = grams.iter().filter(|gram| gram.occurrences >= fewest);
            worths.extend(kept.map(|gram| Reverse(worth(gram.occurrences, len))));
        }
        match worths.len() > self.capacity {
            true => worths.select_nth_unstable(self.capacity).1.0 + 1,
            false => self.bar,
        }
    }

    /// The grams of each length from 0 on, some of which are below the final bar.
    fn choose(&mut self, threads: usize) -> Vec<Level> {
        let (shape, mut first) = (self.sources.shape, Vec::new());
        let (span, last) = (shape.whole(), Symbol(0));
        let total = self.sources.weights.every_match(span);
        let mut empty =
            Gram { key: Hashing::EMPTY, span, occurrences: total, last, suffix: 0, longer: 0..0 };
        self.extend(&mut empty, (0..shape.sigma).map(|symbol| (Symbol(symbol), 0)), 1, &mut first);

        let mut levels = vec![Level::new(&[empty]), Level::new(&first)];
        loop {
            let (len, bar) = (levels.len() - 1, self.raised_bar(&levels, &[]));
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
            let next = self.next_level(&mut levels, threads);
            levels.push(next);
        }
    }
}

/// A table of at most `bytes` bytes.
pub(super) fn encode(sources: &Sources<'_>, bytes: usize, threads: usize) -> Section {
    let (shape, capacity) = (sources.shape, JumpsWriter::capacity(bytes));
    let mut chooser =
        Chooser { sources, hashing: JumpsWriter::hashing(shape, capacity), capacity, bar: 1 };
    let mut levels = chooser.choose(threads);
    for (len, level) in levels.iter_mut().enumerate().skip(1) {
        level.grams.retain(|gram| worth(gram.occurrences, len) >= chooser.bar);
    }

    // With room to spare, a sparser table loses fewer grams to full buckets.
    let room = capacity.min(4 * levels[1..].iter().map(|level| level.grams.len()).sum::<usize>());
    let longest = JumpsWriter::hashing(shape, room).longest().min(levels.len() - 1);
    let mut writer = JumpsWriter::new(shape, room);
    for Level { grams, .. } in &levels[1..=longest] {
        accelerated(
            #[inline(always)]
            || {
                for (at, &Gram { key, span, occurrences, .. }) in grams.iter().enumerate() {
                    if let Some(later) = grams.get(at + AHEAD) {
                        writer.prefetch(later.key);
                        sources.keys.prefetch(later.span, true);
                    }
                    writer.insert(key, Jump::new(span, sources.keys.once(span), occurrences));
                }
            },
        );
    }
    writer.finish(longest)
}
