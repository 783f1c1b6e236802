//! The records whose whole name is nearest to a text. The answers are exact.
//!
//! The distances are searched in turn, so a text that is right, or nearly so, costs little.

use std::cmp::Reverse;
use std::num::NonZeroUsize;

use super::options::{Filter, Options};
use super::tables::{List, Posting, Tables};
use super::terms::words;
use super::typed::{Spelling, Typed, symbols};
use super::{Catalog, Record};
use crate::build::for_each;
use crate::error::Result;
use crate::search::Starts;

/// A text of so many characters may be one edit away, two, and three.
const LENGTHS_FOR_EDITS: [usize; 3] = [3, 6, 12];
/// Each distance up to this is searched by itself. A larger one reads most keys anyway.
const LAST_LONE_DISTANCE: usize = 3;
/// The texts that a thread takes at a time.
const SHARE: usize = 32;

/// A record whose name is near a text. See [`Catalog::nearest`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Near<'c> {
    /// The record.
    pub record: Record<'c>,
    /// The edits between the text and its nearest name or alias, once both are folded.
    pub distance: usize,
}

/// A text to match, and values that its record must have. A bare text converts into one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sought<'a> {
    text: &'a str,
    fields: Vec<(&'a str, &'a str)>,
}

impl<'a> Sought<'a> {
    /// A text with no filter of its own.
    pub fn new(text: &'a str) -> Self {
        Self { text, fields: Vec::new() }
    }

    /// Matches it only with the records that have `value` in `field`.
    pub fn within(mut self, field: &'a str, value: &'a str) -> Self {
        self.fields.push((field, value));
        self
    }
}

impl<'a, T: AsRef<str> + ?Sized> From<&'a T> for Sought<'a> {
    fn from(text: &'a T) -> Self {
        Self::new(text.as_ref())
    }
}

/// A posting of a near key. The least is the best.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    distance: usize,
    spelling: Reverse<Spelling>,
    weight: Reverse<u64>,
    is_alias: bool,
    number: u64,
    rank: u32,
}

impl Catalog<'_> {
    /// The records whose name or alias is nearest to `text`, best first and each once.
    ///
    /// The distance is the optimal string alignment of the two once they are folded: the fewest
    /// insertions, deletions, substitutions and swaps of neighbours. By default it may be 1 for a
    /// text of 3 characters, 2 for 6 and 3 for 12. A blank text matches nothing.
    ///
    /// Nearer records come first. At distance 0, those that are spelled as the text is come next.
    /// Then the heavier wins, then a name beats an alias, and then the earlier record wins.
    ///
    /// ```
    /// use ambitrie::catalog::{Catalog, Options};
    ///
    /// let towns = Catalog::from_records(["Winston-Salem", "Salem"])?;
    /// let found = towns.nearest("winstn salm", &Options::new())?;
    /// assert_eq!((found[0].record.name(), found[0].distance), ("Winston-Salem", 2));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`suggest`](Self::suggest).
    pub fn nearest(&self, text: &str, options: &Options) -> Result<Vec<Near<'_>>> {
        let filter = Filter::new(self.tables(), options)?;
        nearest(self.tables(), text, &filter, options)
    }

    /// The [`nearest`](Self::nearest) records of each text, in order, on up to `threads` threads.
    /// A text that is too long has none.
    ///
    /// ```
    /// use ambitrie::catalog::{Catalog, NewRecord, Options, Sought};
    ///
    /// let paris = |country| NewRecord::new("Paris").with_field("country", country);
    /// let towns = Catalog::from_records([paris("FR"), paris("US")])?;
    /// let rows = [Sought::new("Pariss").within("country", "US"), Sought::new("Rome")];
    /// let found = towns.nearest_many(rows, &Options::new(), 2.try_into()?)?;
    /// assert_eq!(found[0][0].record.field("country"), Some("US"));
    /// assert!(found[1].is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::UnknownField`](crate::ErrorKind::UnknownField) for a filter.
    pub fn nearest_many<'t>(
        &self,
        texts: impl IntoIterator<Item: Into<Sought<'t>>>,
        options: &Options,
        threads: NonZeroUsize,
    ) -> Result<Vec<Vec<Near<'_>>>> {
        let (tables, shared) = (self.tables(), Filter::new(self.tables(), options)?);
        let with_filter = |Sought { text, fields }| {
            let mut filter = shared.clone();
            fields.iter().try_for_each(|(field, value)| filter.require(field, &[value]))?;
            Ok((text, filter))
        };
        let rows: Vec<_> =
            texts.into_iter().map(Into::into).map(with_filter).collect::<Result<_>>()?;
        let mut answers = vec![Vec::new(); rows.len()];
        let shares = Vec::from_iter(rows.chunks(SHARE).zip(answers.chunks_mut(SHARE)));
        for_each(threads.get(), shares, |(): &mut (), (rows, answers)| {
            for ((text, filter), answer) in rows.iter().zip(answers) {
                *answer = nearest(tables, text, filter, options).unwrap_or_default();
            }
        });
        Ok(answers)
    }
}

fn nearest<'c>(
    tables: &'c Tables<'c>,
    text: &str,
    filter: &Filter<'_>,
    options: &Options,
) -> Result<Vec<Near<'c>>> {
    let typed = Typed::new(text)?;
    let (chars, top) = (typed.folded.chars(), options.top.unwrap_or(1));
    if chars.is_empty() || filter.passes_none() {
        return Ok(Vec::new());
    }
    let by_length = || LENGTHS_FOR_EDITS.iter().filter(|&&least| chars.len() >= least).count();
    // No key is as long as the trie.
    let most = options
        .fuzzy
        .unwrap_or_else(by_length)
        .min(chars.len() + tables.index.trie().nodes().len());
    let orders = if tables.rules.is_any_order != 0 { orders(chars) } else { Vec::new() };
    let patterns = [chars].into_iter().chain(orders.iter().map(Vec::as_slice));
    let patterns =
        Vec::from_iter(patterns.map(|it| Starts::new(tables.index, &symbols(tables, it))));
    let lone = 0..=most.min(LAST_LONE_DISTANCE);
    let mut found = Vec::new();
    for limit in lone.chain((most > LAST_LONE_DISTANCE).then_some(most)) {
        found.clear();
        for (order, pattern) in patterns.iter().enumerate() {
            for (key, distance) in pattern.keys_within(limit) {
                let first = found.len();
                found.extend(candidates(tables, filter, key.0, distance));
                if order == 0 && distance == 0 && (found.len() > first + 1 || patterns.len() > 1) {
                    let own = &mut found[first..];
                    let spellings = typed.spellings(tables, key.0, own.iter().map(|it| it.rank));
                    own.iter_mut().zip(spellings).for_each(|(it, (own, _))| it.spelling.0 = own);
                }
            }
        }
        found.sort_unstable_by_key(|it| (it.rank, *it));
        found.dedup_by_key(|it| it.rank);
        if found.len() >= top {
            break;
        }
    }
    found.sort_unstable();
    let near =
        |it: &Candidate| Near { record: Record { tables, rank: it.rank }, distance: it.distance };
    Ok(found.iter().take(top).map(near).collect())
}

fn candidates(
    tables: &Tables<'_>,
    filter: &Filter<'_>,
    key: u32,
    distance: usize,
) -> impl Iterator<Item = Candidate> {
    let postings = tables.list(key, List::Names).chain(tables.list(key, List::Sorted));
    let passing = postings.map(|at| tables.posting(at)).filter(|it| filter.passes(it.rank));
    passing.map(move |Posting { rank, is_alias }| Candidate {
        distance,
        spelling: Reverse(Spelling::Other),
        weight: Reverse(tables.weight(rank).to_bits()),
        is_alias,
        number: tables.number(rank),
        rank,
    })
}

/// The other orders in which the words of `text` are tried. Sorting them meets the sorted names, but
/// a typo can change how a word sorts. So up to three words are tried in every order.
fn orders(text: &[char]) -> Vec<Vec<char>> {
    let mut words = Vec::from_iter(words(text));
    words.sort_unstable();
    let orders = match words[..] {
        [a, b] => vec![vec![a, b], vec![b, a]],
        [a, b, c] => {
            [[a, b, c], [a, c, b], [b, a, c], [b, c, a], [c, a, b], [c, b, a]].map(Vec::from).into()
        }
        _ => vec![words],
    };
    orders.iter().map(|words| words.join(&' ')).filter(|order| order != text).collect()
}
