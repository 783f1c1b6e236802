//! Queries: patterns, and the flags that say how they match.

use std::ffi::{c_char, c_int};
use std::mem::{self, MaybeUninit};

use ambitrie::{Anchor, Syntax};

use crate::arguments::{bytes, count_by, handle, required, unknown};
use crate::index::Index;
use crate::status::{Failure, Result, guard};

/// `flags`: the match must start the key.
pub const AMBITRIE_PREFIX: u64 = 1 << 0;
/// `flags`: the match must end the key.
pub const AMBITRIE_SUFFIX: u64 = 1 << 1;
/// `flags`: the match must be the whole key.
pub const AMBITRIE_EXACT: u64 = AMBITRIE_PREFIX | AMBITRIE_SUFFIX;
/// `flags`: the match must have no word character beside it.
pub const AMBITRIE_WORD: u64 = 1 << 2;
/// `flags`: match only in what follows the key's last slash.
pub const AMBITRIE_BASENAME: u64 = 1 << 3;
/// `flags`: ignore case, by Unicode's simple case folding.
pub const AMBITRIE_IGNORE_CASE: u64 = 1 << 4;
/// `flags`: ignore case in each pattern that has no upper-case letter.
pub const AMBITRIE_SMART_CASE: u64 = 1 << 5;
/// `flags`: ignore accents, and whether letters are composed.
pub const AMBITRIE_IGNORE_ACCENTS: u64 = 1 << 6;
/// `flags`: patterns are globs over the whole key.
pub const AMBITRIE_GLOB: u64 = 1 << 7;
/// `flags`: patterns are regular expressions, in the syntax of ripgrep.
pub const AMBITRIE_REGEX: u64 = 1 << 8;
/// `flags`: allow up to `distance` insertions, deletions and substitutions of symbols.
pub const AMBITRIE_FUZZY: u64 = 1 << 9;
/// `flags`: allow up to `distance` substitutions, and no other edit.
pub const AMBITRIE_MISMATCHES: u64 = 1 << 10;
/// `flags`: with `AMBITRIE_FUZZY`, two swapped neighbours are one edit.
pub const AMBITRIE_SWAPS: u64 = 1 << 11;
/// `flags`: a code such as R, Y or N stands for any of its bases.
pub const AMBITRIE_IUPAC: u64 = 1 << 12;
/// `flags`: look for each pattern's reverse complement too.
pub const AMBITRIE_BOTH_STRANDS: u64 = 1 << 13;

const KNOWN_FLAGS: u64 = (AMBITRIE_BOTH_STRANDS << 1) - 1;

/// `role`: a key must match all the patterns of this role.
pub const AMBITRIE_ALL: u32 = 0;
/// `role`: a key must match at least one pattern of this role, if there are any.
pub const AMBITRIE_ANY: u32 = 1;
/// `role`: a key must match no pattern of this role.
pub const AMBITRIE_NOT: u32 = 2;

/// Patterns, and the rules for matching them. It belongs to no index. Threads may share it, as long
/// as none adds to it.
pub struct Query {
    /// All but the patterns of `any`.
    rest: ambitrie::Query,
    any: Vec<Box<[u8]>>,
}

impl Query {
    pub(crate) fn build(&self) -> ambitrie::Query {
        if self.any.is_empty() { self.rest.clone() } else { self.rest.clone().and_any(&self.any) }
    }
}

fn syntax(flags: u64, distance: usize) -> Result<Syntax> {
    match flags & (AMBITRIE_GLOB | AMBITRIE_REGEX | AMBITRIE_FUZZY | AMBITRIE_MISMATCHES) {
        AMBITRIE_FUZZY => Ok(Syntax::Fuzzy(distance)),
        AMBITRIE_MISMATCHES => Ok(Syntax::Mismatches(distance)),
        0 | AMBITRIE_GLOB | AMBITRIE_REGEX if distance > 0 => {
            Err(Failure::argument("a `distance` needs AMBITRIE_FUZZY or AMBITRIE_MISMATCHES"))
        }
        0 => Ok(Syntax::Plain),
        AMBITRIE_GLOB => Ok(Syntax::Glob),
        AMBITRIE_REGEX => Ok(Syntax::Regex),
        _ => Err(Failure::argument(
            "`flags` may have only one of AMBITRIE_GLOB, AMBITRIE_REGEX, AMBITRIE_FUZZY and \
             AMBITRIE_MISMATCHES",
        )),
    }
}

fn rules(flags: u64, distance: usize) -> Result<ambitrie::Query> {
    if let strange @ 1.. = flags & !KNOWN_FLAGS {
        let message =
            format!("`flags` has the bits {strange:#x}, which this release does not know");
        return Err(Failure::argument(message));
    }
    let has = |flag| flags & flag != 0;
    let anchor = match flags & AMBITRIE_EXACT {
        AMBITRIE_EXACT => Anchor::Exact,
        AMBITRIE_PREFIX => Anchor::Prefix,
        AMBITRIE_SUFFIX => Anchor::Suffix,
        _ => Anchor::None,
    };
    Ok(ambitrie::Query::default()
        .with_anchor(anchor)
        .with_syntax(syntax(flags, distance)?)
        .with_whole_words(has(AMBITRIE_WORD))
        .with_basename(has(AMBITRIE_BASENAME))
        .with_ignore_case(has(AMBITRIE_IGNORE_CASE))
        .with_smart_case(has(AMBITRIE_SMART_CASE))
        .with_ignore_accents(has(AMBITRIE_IGNORE_ACCENTS))
        .with_swaps(has(AMBITRIE_SWAPS))
        .with_iupac(has(AMBITRIE_IUPAC))
        .with_both_strands(has(AMBITRIE_BOTH_STRANDS)))
}

/// Makes a query with no pattern yet, which every key matches. `flags` is 0, or flags joined by `|`.
/// `distance` is 0 without `AMBITRIE_FUZZY` or `AMBITRIE_MISMATCHES`.
///
/// You own `*query`. Free it with `ambitrie_query_free`.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_query_new(
    flags: u64,
    distance: usize,
    query: Option<&mut MaybeUninit<Option<Box<Query>>>>,
) -> c_int {
    guard(|| {
        let query = handle(query, "query")?;
        *query = Some(Box::new(Query { rest: rules(flags, distance)?, any: Vec::new() }));
        Ok(())
    })
}

/// Adds a pattern in this `role`. If it is malformed, the call that runs the query says so.
///
/// The query keeps a copy of the pattern.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ambitrie_query_add(
    query: Option<&mut Query>,
    role: u32,
    pattern: *const c_char,
    len: usize,
) -> c_int {
    guard(|| {
        let Query { rest, any } = required(query, "query")?;
        // SAFETY: the header asks for `len` bytes.
        let pattern = unsafe { bytes(pattern, len, "pattern") }?;
        match role {
            AMBITRIE_ALL => *rest = mem::take(rest).and_any([pattern]),
            AMBITRIE_ANY => any.push(pattern.into()),
            AMBITRIE_NOT => *rest = mem::take(rest).and_none([pattern]),
            _ => return Err(unknown("role", role)),
        }
        Ok(())
    })
}

/// Frees `query`, which may be null.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_query_free(query: Option<Box<Query>>) {
    drop(query);
}

/// Sets `*count` to the count of what `query` matches. Every query can be counted by keys and by
/// weight. The other two counts take one pattern, and refuse some flags.
///
/// It keeps none of its arguments.
#[unsafe(no_mangle)]
pub extern "C" fn ambitrie_count_query(
    index: Option<&Index>,
    query: Option<&Query>,
    by: u32,
    count: Option<&mut MaybeUninit<u64>>,
) -> c_int {
    guard(|| {
        let (index, query) = (required(index, "index")?, required(query, "query")?);
        let (by, count) = (count_by(by)?, required(count, "count")?);
        count.write(index.0.search(&query.build())?.count(by)?);
        Ok(())
    })
}
