//! The best records for what has been typed so far.
//!
//! Each way in which the text can fit is a lazy stream of records, best first. One heap holds them
//! all under the best score that each could still give, and only the top one does any work. So a
//! record's first appearance is its best, and a way that cannot reach the list is never started.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::ops::Range;

use hashbrown::HashSet;

use super::highlight::{Suggestion, Where};
use super::options::{Filter, Options};
use super::score::{self, Score};
use super::tables::{List, Posting, Tables};
use super::terms::{Fit, Layer, Piece, Prefix, Term, keys_below, words};
use super::typed::Typed;
use super::walk::{Terms, Walk};
use super::{Catalog, Record};
use crate::alphabet::fold::is_unspaced;
use crate::error::Result;
use crate::index::Heaviest;

const DEFAULT_TOP: usize = 10;

/// The work that a lookup may do, where reading a posting is 1, and more for each record that is due.
const MOST_WORK: usize = 1 << 20;
const WORK_PER_RECORD: usize = 1 << 12;
/// The work of a turn of the heap.
const TURN_WORK: usize = 64;
/// The steps that its searches for typos may take.
const MOST_STEPS: usize = 1 << 20;
/// More typos than this mean nothing, and each one makes every step slower.
const MOST_TYPOS: usize = 8;
/// So many of the records whose whole name is the text are put in order of spelling.
const MOST_SPELLINGS: usize = 256;
/// A shorter word is inside too many others to mean anything there.
const SHORTEST_PIECE: usize = 3;

/// A way in which the text can fit, which is not tried until it could matter.
#[derive(Clone, Copy)]
enum Way {
    /// Its several words follow a space.
    LaterWords,
    Inside,
    Typos(usize),
    Words(Words),
}

/// How each word is sought when the words may stand apart.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Words {
    Starts,
    StartsWithTypos,
    Pieces,
}

enum Task {
    Begin(Way),
    /// Open the next key of the stream with this number.
    Keys(usize),
    /// Read on in the walk with this number.
    Walk(usize),
    /// The record fits, unless it has been given already.
    Give {
        rank: u32,
        typos: usize,
        origin: Origin,
    },
}

enum Origin {
    /// A posting of this list of a key, and those that follow it.
    Posting {
        key: u32,
        list: List,
        is_alias: bool,
        factor: f64,
        rest: Range<u32>,
    },
    Walk(usize),
    Slot(u32),
}

struct Waiting {
    score: Score,
    task: Task,
}

impl Waiting {
    /// What may yet give an equal score goes first, so that the fit with the fewest typos is known.
    fn order(&self) -> (Score, usize) {
        match self.task {
            Task::Give { typos, .. } => (self.score, usize::MAX - 1 - typos),
            _ => (self.score, usize::MAX),
        }
    }
}

impl PartialEq for Waiting {
    fn eq(&self, other: &Self) -> bool {
        self.order() == other.order()
    }
}

impl Eq for Waiting {}

impl PartialOrd for Waiting {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for Waiting {
    fn cmp(&self, other: &Self) -> Ordering {
        self.order().cmp(&other.order())
    }
}

struct Search<'c, 't> {
    tables: &'c Tables<'c>,
    filter: Filter<'c>,
    text: &'t [char],
    prefix: Prefix<'c, 't>,
    is_finished: bool,
    fuzzy: Option<usize>,
    heap: BinaryHeap<Waiting>,
    streams: Vec<(Heaviest<'c>, Fit)>,
    walks: Vec<Walk<'c>>,
    given: HashSet<u32>,
    /// Whether the ways that are kept for want of a better are still held back.
    has_reserves: bool,
    work: usize,
    steps: usize,
}

impl Catalog<'_> {
    /// The best records for what has been typed so far, best first and each once.
    ///
    /// `text` may be a name, its start, the start of a later word or any piece of it. Its words may
    /// come in any order and from different aliases, and longer text may have typos. An empty text
    /// gives the heaviest records. The order weighs a record's popularity against how well the text
    /// fits, and may improve from one release to the next.
    ///
    /// The time follows the number of records that are asked for, and not the number that match. The
    /// work is bounded, and a lookup that reaches the bound gives the best that it has found.
    ///
    /// ```
    /// use ambitrie::catalog::{Catalog, Options};
    ///
    /// let towns = Catalog::from_records(["São Paulo", "Paulista", "York"])?;
    /// let found = towns.suggest("paulo sao", &Options::new())?;
    /// assert_eq!(found[0].record.name(), "São Paulo");
    /// assert_eq!(found[0].highlights, [0..4, 5..10]);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`ErrorKind::TextTooLong`](crate::ErrorKind::TextTooLong) past [`MAX_TEXT`](super::MAX_TEXT)
    /// characters, or [`ErrorKind::UnknownField`](crate::ErrorKind::UnknownField) for the filter.
    pub fn suggest(&self, text: &str, options: &Options) -> Result<Vec<Suggestion<'_>>> {
        let tables = self.tables();
        let (filter, typed) = (Filter::new(tables, options)?, Typed::new(text)?);
        if filter.passes_none() {
            return Ok(Vec::new());
        }
        let mut text = typed.folded.chars();
        // Punctuation that is no name is the start of something else, such as a quoted word.
        if typed.folded.has_only_signs() && Piece::new(tables, text.to_vec(), 1.0).is_none() {
            text = &[];
        }
        let top = options.top.unwrap_or(DEFAULT_TOP).min(tables.len() as usize);
        let mut search = Search {
            tables,
            filter,
            text,
            prefix: Prefix::new(tables, text),
            is_finished: typed.folded.is_finished(),
            fuzzy: options.fuzzy.map(|typos| typos.min(MOST_TYPOS)),
            heap: BinaryHeap::with_capacity(64),
            streams: Vec::new(),
            walks: Vec::new(),
            given: HashSet::with_capacity(top.min(64)),
            has_reserves: !text.is_empty(),
            work: MOST_WORK.saturating_add(top.saturating_mul(WORK_PER_RECORD)),
            steps: MOST_STEPS,
        };
        search.plan(&typed);
        let mut room = Default::default();
        let fits = std::iter::from_fn(|| search.next()).take(top);
        Ok(fits.map(|fit| Suggestion::new(fit, text, &mut room)).collect())
    }
}

impl<'c, 't> Search<'c, 't> {
    /// Starts the ways that are always needed, and puts the others in the heap.
    fn plan(&mut self, typed: &Typed<'_>) {
        if self.text.is_empty() {
            return self.add_walk(Walk::new(
                self.tables,
                &self.filter,
                Vec::new(),
                Terms::Text,
                1.0,
            ));
        }
        if let Some(key) = self.prefix.key() {
            self.add_whole_names(typed, key);
        }
        if self.is_finished {
            self.add_layer(self.prefix.keys_of_whole_word(), Fit::of_any(score::WORD_END));
        }
        self.add_layer(self.prefix.keys(), Fit::of_any(1.0));
        self.put_off(Way::Inside);
        if self.most_typos() > 0 {
            self.put_off(Way::Typos(1));
        }
        if self.text.contains(&' ') {
            self.put_off(Way::LaterWords);
            self.put_off(Way::Words(Words::Starts));
        }
        if self.fuzzy.is_some() {
            self.call_reserves();
        }
    }

    /// Adds the ways that are slow, and mostly add noise if the text fits as it is.
    fn call_reserves(&mut self) {
        self.has_reserves = false;
        if self.most_typos() > 1 {
            self.put_off(Way::Typos(2));
        }
        if self.text.contains(&' ') {
            self.put_off(Way::Words(Words::StartsWithTypos));
            if words(self.text).any(|word| word.len() >= SHORTEST_PIECE) {
                self.put_off(Way::Words(Words::Pieces));
            }
        }
    }

    fn most_typos(&self) -> usize {
        self.fuzzy.map_or_else(|| score::allowed_typos(self.text), |it| it.min(self.text.len()))
    }

    /// The most that the factors of `way` can come to.
    fn best_factor(&self, way: Way) -> f64 {
        match way {
            Way::LaterWords => score::LATER_WORD,
            // In such a script any character may start a word.
            Way::Inside if is_unspaced(self.text[0]) => score::LATER_WORD,
            Way::Inside => score::INSIDE,
            Way::Typos(typos) => score::WHOLE_WITH_TYPOS * score::typos(typos),
            Way::Words(Words::Starts) => score::APART,
            Way::Words(Words::StartsWithTypos) => score::APART * score::typos(1),
            Way::Words(Words::Pieces) => score::APART * score::INSIDE,
        }
    }

    fn put_off(&mut self, way: Way) {
        let score = Score::new(self.tables.merit(0) * self.best_factor(way), 0);
        self.heap.push(Waiting { score, task: Task::Begin(way) });
    }

    fn begin(&mut self, way: Way) {
        let (tables, factor) = (self.tables, self.best_factor(way));
        match way {
            Way::LaterWords => self.add_piece([&[' '], self.text].concat(), factor),
            Way::Inside => self.add_piece(self.text.to_vec(), factor),
            Way::Typos(typos) => {
                let starts = self.prefix.near(typos, self.fuzzy.is_none(), &mut self.steps);
                // The others have been found with fewer.
                let starts = starts.iter().filter(|it| it.distance == typos).map(|it| it.node);
                let keys = starts.clone().filter_map(|node| tables.index.trie().key_at(node));
                let whole = keys.map(|key| key.id().0).map(|id| id..id.saturating_add(1)).collect();
                self.add_layer(whole, Fit::of_names(score::WHOLE_WITH_TYPOS).with_typos(typos));
                self.add_layer(keys_below(tables, starts), Fit::of_any(1.0).with_typos(typos));
                if (2..self.most_typos()).contains(&typos) && self.steps > 0 {
                    self.put_off(Way::Typos(typos + 1));
                }
            }
            Way::Words(how) => {
                let Some(terms) = self.word_terms(how) else { return };
                let kind = Terms::Words { typos: self.fuzzy.unwrap_or(usize::MAX) };
                let shared = if how == Words::Pieces { factor } else { score::APART };
                let mut walk = Walk::new(tables, &self.filter, terms, kind, shared);
                // What fits with no typo is found in that way.
                walk.lower_bound_to(factor);
                self.add_walk(walk);
            }
        }
    }

    /// A term for each word, the longest first, unless no record can match them in a new way.
    fn word_terms(&mut self, how: Words) -> Option<Vec<Term<'c>>> {
        let (tables, last) = (self.tables, words(self.text).count() - 1);
        let mut words = Vec::from_iter(words(self.text).enumerate());
        words.sort_by_key(|(_, word)| std::cmp::Reverse(word.len()));
        let prefix = |word: &'t [char]| {
            let is_piece = how == Words::Pieces && word.len() >= SHORTEST_PIECE;
            (!is_piece && !is_unspaced(word[0])).then(|| Prefix::new(tables, word))
        };
        let prefixes = Vec::from_iter(words.iter().map(|(_, word)| prefix(word)));
        // If some words start none of the catalog's, the typos are surely there.
        let are_known = prefixes.iter().flatten().all(Prefix::is_known);
        let (mut terms, mut has_typos) = (Vec::new(), false);
        for ((at, word), prefix) in words.into_iter().zip(prefixes) {
            let Some(prefix) = prefix else {
                terms.push(Term::Piece(Piece::new(tables, word.to_vec(), 1.0)?, None));
                continue;
            };
            let is_suspect = how == Words::StartsWithTypos && (are_known || !prefix.is_known());
            let typos = if is_suspect { score::word_typos(word, self.fuzzy) } else { 0 };
            has_typos |= typos > 0;
            terms.push(prefix.term(at < last || self.is_finished, typos, &mut self.steps)?);
        }
        (has_typos || how != Words::StartsWithTypos).then_some(terms)
    }

    /// Adds the records that have the text as a whole name. They trade scores so that the closer
    /// spellings come first.
    fn add_whole_names(&mut self, typed: &Typed<'_>, key: u32) {
        let tables = self.tables;
        let end = if self.is_finished { score::WORD_END } else { 1.0 };
        let (factor, mut rest) =
            (score::whole(self.text.len()) * end, tables.list(key, List::Names));
        let postings = rest.by_ref().map(|at| tables.posting(at));
        let best =
            Vec::from_iter(postings.filter(|it| self.filter.passes(it.rank)).take(MOST_SPELLINGS));
        let spellings = typed.spellings(tables, key, best.iter().map(|it| it.rank));
        let mut closest = Vec::from_iter(spellings.into_iter().zip(&best));
        closest.sort_by_key(|&((spelling, _), _)| std::cmp::Reverse(spelling));
        for (&owner, ((_, slot), posting)) in best.iter().zip(closest) {
            let task = Task::Give { rank: posting.rank, typos: 0, origin: Origin::Slot(slot) };
            self.heap.push(Waiting { score: self.score(owner, List::Names, factor), task });
        }
        self.add_postings(key, List::Names, rest, Fit::of_names(factor));
    }

    fn add_layer(&mut self, keys: Vec<Range<u32>>, fit: Fit) {
        if keys.is_empty() {
        } else if self.filter.passes_all() {
            self.add_stream(Heaviest::of_ids(self.tables.index, &keys), fit);
        } else {
            self.add_filtered(Term::Layers(vec![Layer { keys, fit }]));
        }
    }

    fn add_piece(&mut self, chars: Vec<char>, factor: f64) {
        match Piece::new(self.tables, chars, factor) {
            Some(piece) if self.filter.passes_all() => {
                self.add_stream(Heaviest::new(&[piece.cursor], false), piece.fit);
            }
            Some(piece) => self.add_filtered(Term::Piece(piece, None)),
            None => {}
        }
    }

    fn add_filtered(&mut self, term: Term<'c>) {
        self.add_walk(Walk::new(self.tables, &self.filter, vec![term], Terms::Text, 1.0));
    }

    fn add_stream(&mut self, keys: Option<Heaviest<'c>>, fit: Fit) {
        if let Some(keys) = keys {
            self.streams.push((keys, fit));
            self.open_key(self.streams.len() - 1);
        }
    }

    fn add_walk(&mut self, mut walk: Walk<'c>) {
        let task = Task::Walk(self.walks.len());
        self.heap.extend(walk.bound().map(|score| Waiting { score, task }));
        self.walks.push(walk);
    }

    fn score(&self, Posting { rank, is_alias }: Posting, list: List, factor: f64) -> Score {
        Score::new(self.tables.merit(rank) * score::place(list, is_alias) * factor, rank)
    }

    /// Adds the postings of a stream's next key. No later key has a better one.
    fn open_key(&mut self, stream: usize) {
        let (keys, fit) = &mut self.streams[stream];
        let (Some(key), fit) = (keys.next_id(), *fit) else { return };
        let mut bound = None;
        for list in [List::Names, List::Words] {
            let postings = self.tables.list(key.0, list);
            if !postings.is_empty() {
                let best = self.tables.posting(postings.start);
                bound = bound.max(Some(self.score(best, list, fit.factor)));
                if fit.lists().contains(&list) {
                    self.add_postings(key.0, list, postings, fit);
                }
            }
        }
        // The keys with neither list come last.
        self.heap.extend(bound.map(|score| Waiting { score, task: Task::Keys(stream) }));
    }

    /// Adds the first of `rest` that is of use. It brings the next one when it is taken.
    fn add_postings(&mut self, key: u32, list: List, mut rest: Range<u32>, fit: Fit) {
        let before = rest.start;
        let is_wanted =
            |it: &Posting| self.filter.passes(it.rank) && !self.given.contains(&it.rank);
        let wanted = rest.by_ref().map(|at| self.tables.posting(at)).find(is_wanted);
        self.work = self.work.saturating_sub((rest.start - before) as usize);
        if let Some(posting @ Posting { rank, is_alias }) = wanted {
            let origin = Origin::Posting { key, list, is_alias, factor: fit.factor, rest };
            let task = Task::Give { rank, typos: fit.typos, origin };
            self.heap.push(Waiting { score: self.score(posting, list, fit.factor), task });
        }
    }

    /// Reads on in a walk until it finds a record, or something else in the heap may be better.
    fn read_on(&mut self, number: usize) {
        let (walk, rival) = (&mut self.walks[number], self.heap.peek().map(|it| it.score));
        while self.work > 0 {
            let found = walk.step(&self.filter, &mut self.work);
            self.heap.extend(found.map(|(score, typos)| {
                let task = Task::Give { rank: score.rank(), typos, origin: Origin::Walk(number) };
                Waiting { score, task }
            }));
            let Some(score) = walk.bound() else { return };
            if found.is_some() || Some(score) < rival {
                return self.heap.push(Waiting { score, task: Task::Walk(number) });
            }
        }
    }

    /// The next best record, and where it fits.
    fn next(&mut self) -> Option<Where<'c>> {
        loop {
            let best = self.heap.peek().map(|best| &best.task);
            if self.has_reserves && matches!(best, None | Some(Task::Give { typos: 1.., .. })) {
                self.call_reserves();
            }
            self.work = self.work.saturating_sub(TURN_WORK);
            match self.heap.pop()?.task {
                Task::Give { rank, typos, origin } => {
                    self.has_reserves = false;
                    if let Some(found) = self.give(rank, typos, origin) {
                        return Some(found);
                    }
                }
                _ if self.work == 0 => {}
                Task::Begin(way) => self.begin(way),
                Task::Keys(stream) => self.open_key(stream),
                Task::Walk(number) => self.read_on(number),
            }
        }
    }

    fn give(&mut self, rank: u32, typos: usize, origin: Origin) -> Option<Where<'c>> {
        let (tables, is_new) = (self.tables, self.given.insert(rank));
        let mut is_apart = false;
        let slot = match origin {
            Origin::Posting { key, list, is_alias, factor, rest } => {
                if self.work > 0 {
                    self.add_postings(key, list, rest, Fit { typos, ..Fit::of_any(factor) });
                }
                let is_word = list == List::Words;
                let mut entries =
                    (is_new && is_alias).then(|| tables.entries(rank)).into_iter().flatten();
                entries.find(|it| it.key == key && it.is_word == is_word).map_or(0, |it| it.slot)
            }
            Origin::Walk(number) if is_new => {
                is_apart = self.walks[number].kind != Terms::Text;
                self.walks[number].best_slot(rank)
            }
            Origin::Walk(_) => 0,
            Origin::Slot(slot) => slot,
        };
        is_new.then_some(Where {
            record: Record { tables, rank },
            slot,
            typos,
            is_apart,
            fuzzy: self.fuzzy,
        })
    }
}
