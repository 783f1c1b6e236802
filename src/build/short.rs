//! Finds all the shortest patterns, length by length, by trying every symbol after each.

use super::jump::Sources;
use crate::bits::accelerated;
use crate::file::Section;
use crate::ids::Symbol;
use crate::sections::short::{self, Tally};

/// The counts of as many lengths as fit in about `bytes`, up to `longest`.
pub(crate) fn encode(sources: &Sources<'_>, longest: usize, bytes: usize) -> Section {
    let &Sources { shape, links, ref keys, ref weights } = sources;
    let (mut len, mut tallies) = (0, Vec::new());
    // The number and the span of each pattern of `len` symbols that occurs.
    let mut level = vec![(0, shape.whole())];
    'lengths: while len < longest
        && let Some(patterns) = short::pattern_count(shape, len + 1)
    {
        let mut longer = Vec::new();
        for &(number, span) in &level {
            accelerated(
                #[inline(always)]
                || {
                    for symbol in (0..shape.sigma).map(Symbol) {
                        if let Some(span) = links.follow(span, symbol) {
                            longer.push((short::append(shape, number, symbol), span));
                        }
                    }
                },
            );
            if short::bytes(tallies.len() + longer.len(), patterns) > bytes {
                break 'lengths;
            }
        }
        if longer.is_empty() {
            break;
        }
        for &(number, span) in &longer {
            tallies.push((number, Tally::new(keys.once(span), weights.every_match(span))));
        }
        (len, level) = (len + 1, longer);
    }
    short::encode(shape, len, &tallies)
}
