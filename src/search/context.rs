//! The symbols that stand most often beside a pattern.

use std::cmp::Reverse;

use crate::ids::Symbol;
use crate::index::{Count, Cursor, Side};

impl Cursor<'_> {
    /// The `limit` symbols that stand most often on `side` of the pattern, each with the count of
    /// the pattern extended by it. They come by falling count, and then in symbol order.
    ///
    /// Takes the time of the [`extensions`](Self::extensions), and of sorting those that it keeps.
    /// Pass `usize::MAX` for all of them.
    ///
    /// ```
    /// use ambitrie::{Alphabet, Builder, Count, Label, Side};
    ///
    /// let mut builder = Builder::new(Alphabet::tokens().with_delimiter(";")?);
    /// builder.add_record("main;parse;read", 12, None)?;
    /// builder.add_record("main;load;read", 30, None)?;
    /// let index = builder.into_index()?;
    ///
    /// let callers = index.find("read").unwrap().context(Side::Left, Count::Weight, 10);
    /// let named = callers.into_iter().map(|(symbol, samples)| (index.label(symbol), samples));
    /// assert!(named.eq([(Label::from("load"), 30), (Label::from("parse"), 12)]));
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    #[must_use]
    pub fn context(self, side: Side, by: Count, limit: usize) -> Vec<(Symbol, u64)> {
        let counts = self.extensions(side).map(|(symbol, longer)| (symbol, longer.count(by)));
        most_frequent(counts.collect(), limit)
    }
}

/// The first `limit` of `counts` by falling count, and then by symbol.
pub(crate) fn most_frequent<S: Copy + Ord>(
    mut counts: Vec<(S, u64)>,
    limit: usize,
) -> Vec<(S, u64)> {
    let rank = |&(symbol, count): &(S, u64)| (Reverse(count), symbol);
    if limit < counts.len() {
        counts.select_nth_unstable_by_key(limit, rank);
        counts.truncate(limit);
    }
    counts.sort_unstable_by_key(rank);
    counts
}
