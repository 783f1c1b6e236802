//! Chooses the grams of the jump table: those that occur most often, as many as it has room for.
//!
//! They are found length by length, by following the finished links. A gram can be common only if
//! it is so without its first symbol, which leaves few extensions to try. The bar rises as the room
//! fills. A length is the last unless the table would hold a good share of its occurrences.

use std::cmp::Reverse;
use std::ops::Range;

use super::parallel;
use crate::file::Section;
use crate::ids::Symbol;
use crate::sections::counts::Counts;
use crate::sections::jump::{Hashing, Jump, JumpsWriter};
use crate::sections::links::Links;
use crate::sections::{Shape, Span};

/// A gram that occurs less often than this gets no entry.
const MIN_OCCURRENCES: u64 = 2;
/// The most extensions that are tried for one gram, which keeps the work O(n).
const MOST_TRIES: usize = 64;
/// A length is kept if its grams cover at least this share of all the positions in the keys.
const LEAST_SHARE: f64 = 0.1;
/// The grams that a thread takes at a time.
const TASK: usize = 1 << 12;

/// The finished sections that the table is a cache of.
pub(super) struct Answers<'a> {
    pub(super) shape: Shape,
    pub(super) links: Links<'a>,
    pub(super) keys: Counts<'a>,
    pub(super) weights: Counts<'a>,
}

#[derive(Clone)]
struct Gram {
    key: u64,
    span: Span,
    occurrences: u64,
    last: Symbol,
    /// The gram without its first symbol, in the level before.
    suffix: u32,
    /// Its extensions in the next level, the commonest first.
    longer: Range<u32>,
}

struct Chooser<'a> {
    answers: &'a Answers<'a>,
    hashing: Hashing,
    /// The fewest occurrences of a gram that is kept.
    bar: u64,
}

impl Chooser<'_> {
    /// Adds to `found` the common extensions of `gram` among `tries`, each a symbol and a suffix.
    fn extend(
        &self,
        gram: &mut Gram,
        tries: impl Iterator<Item = (Symbol, u32)>,
        found: &mut Vec<Gram>,
    ) {
        let (start, mut left) = (found.len(), gram.occurrences);
        for (last, suffix) in tries {
            if left < self.bar {
                break;
            }
            let Some(span) = self.answers.links.follow(gram.span, last) else { continue };
            let occurrences = self.answers.weights.every_match(span);
            left -= occurrences;
            if occurrences >= self.bar {
                let key = self.hashing.append(gram.key, last);
                found.push(Gram { key, span, occurrences, last, suffix, longer: 0..0 });
            }
        }
        found[start..].sort_by_key(|longer| Reverse(longer.occurrences));
        gram.longer = start as u32..found.len() as u32;
    }

    /// The level after `level`, which follows `before`.
    fn next_level(&self, before: &[Gram], level: &mut [Gram], threads: usize) -> Vec<Gram> {
        let known = Vec::from_iter(level.iter().map(|gram| (gram.last, gram.occurrences)));
        let mut parts = vec![Vec::new(); level.len().div_ceil(TASK)];
        let tasks = level.chunks_mut(TASK).zip(&mut parts).collect();
        parallel::for_each(threads, tasks, |(), (grams, found): (&mut [Gram], &mut Vec<Gram>)| {
            for gram in grams {
                let suffixes = before[gram.suffix as usize].longer.clone().take(MOST_TRIES);
                let common = suffixes.take_while(|&suffix| known[suffix as usize].1 >= self.bar);
                self.extend(gram, common.map(|suffix| (known[suffix as usize].0, suffix)), found);
            }
        });
        let mut next = Vec::with_capacity(parts.iter().map(Vec::len).sum());
        for (grams, part) in level.chunks_mut(TASK).zip(parts) {
            let shift = next.len() as u32;
            grams
                .iter_mut()
                .for_each(|it| it.longer = it.longer.start + shift..it.longer.end + shift);
            next.extend(part);
        }
        next
    }

    /// The bar at which at most `capacity` grams of `levels` are left.
    fn raised_bar(&self, levels: &[Vec<Gram>], capacity: usize) -> u64 {
        let counts = levels.iter().flatten().map(|gram| gram.occurrences);
        let mut counts = Vec::from_iter(counts.filter(|&count| count >= self.bar));
        match counts.len() > capacity {
            true => counts
                .select_nth_unstable_by_key(capacity, |&count| Reverse(count))
                .1
                .saturating_add(1),
            false => self.bar,
        }
    }
}

/// A table of at most `bytes` bytes.
pub(super) fn encode(answers: &Answers<'_>, bytes: usize, threads: usize) -> Section {
    let (shape, capacity) = (answers.shape, JumpsWriter::capacity(bytes));
    let hashing = JumpsWriter::hashing(shape, capacity);
    let mut chooser = Chooser { answers, hashing, bar: MIN_OCCURRENCES };
    let (span, mut first) = (shape.whole(), Vec::new());
    let total = answers.weights.every_match(span);
    let mut empty = Gram {
        key: Hashing::EMPTY,
        span,
        occurrences: total,
        last: Symbol(0),
        suffix: 0,
        longer: 0..0,
    };
    chooser.extend(&mut empty, (0..shape.sigma).map(|symbol| (Symbol(symbol), 0)), &mut first);

    let mut levels = vec![vec![empty], first];
    loop {
        let bar = chooser.raised_bar(&levels[1..], capacity);
        let counts = levels[levels.len() - 1].iter().map(|gram| gram.occurrences);
        let covered: u64 = counts.filter(|&count| count >= bar).sum();
        if covered as f64 <= LEAST_SHARE * total as f64 {
            levels.pop();
            break;
        }
        chooser.bar = bar;
        let has_room = levels.len() <= hashing.longest();
        let ([.., before, level], true) = (&mut levels[..], has_room) else { break };
        let next = chooser.next_level(before, level, threads);
        levels.push(next);
    }

    levels.iter_mut().for_each(|level| level.retain(|gram| gram.occurrences >= chooser.bar));
    // With room to spare, a sparser table loses fewer grams to full buckets.
    let room = capacity.min(4 * levels[1..].iter().map(Vec::len).sum::<usize>());
    let longest = JumpsWriter::hashing(shape, room).longest().min(levels.len() - 1);
    let mut writer = JumpsWriter::new(shape, room);
    for gram in levels[1..=longest].iter().flatten() {
        writer
            .insert(gram.key, Jump::new(gram.span, answers.keys.once(gram.span), gram.occurrences));
    }
    writer.finish(longest)
}
