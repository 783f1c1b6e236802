//! The walk down the trie from each start in a text, which can wait for the next part at any step.

use std::collections::VecDeque;

use super::ScanOptions;
use super::letters::{Letter, Letters};
use super::states::{State, States};
use super::words::Glue;
use crate::alphabet::{AlphabetKind, Splitter};
use crate::error::{ErrorKind, Result};
use crate::index::{Index, Key};

/// Gives the offset, shard and key of each match that the parts read so far make certain.
#[derive(Clone)]
pub(crate) struct Walk<'i> {
    splitter: Splitter<'i>,
    letters: Letters<'i>,
    states: States<'i>,
    keeps_longest: bool,
    /// The text, but for the symbols that were dropped from its front.
    text: Vec<Letter>,
    is_complete: bool,
    /// The piece `text[start..end]` leads to `state`.
    start: usize,
    end: usize,
    state: State,
    /// Where `start` is in the text as it was given, and what comes before it.
    offset: u64,
    before: Glue,
    /// The keys that occur at `start`, and where in `text` the longest ends.
    found: VecDeque<(usize, Key<'i>)>,
    found_end: usize,
    /// Whether other keys end there too, and only one is kept.
    has_rivals: bool,
    /// Their offset, once there can be no more.
    ready_at: Option<u64>,
}

impl<'i> Walk<'i> {
    /// There is at least one shard.
    pub(crate) fn new(shards: &'i [Index<'_>], options: ScanOptions) -> Result<Self> {
        let (alphabet, states) = (shards[0].alphabet(), States::new(shards));
        if options.ignores_case && alphabet.kind() == AlphabetKind::Ints {
            return Err(ErrorKind::BadQuery { problem: "integers have no case to ignore" }.into());
        }
        Ok(Self {
            splitter: Splitter::new(alphabet),
            letters: Letters::new(shards.iter().map(Index::symbol_table).collect(), options),
            keeps_longest: options.keeps_longest,
            text: Vec::new(),
            is_complete: false,
            start: 0,
            end: 0,
            state: states.root,
            states,
            offset: 0,
            before: Glue::None,
            found: VecDeque::new(),
            found_end: 0,
            has_rivals: false,
            ready_at: None,
        })
    }

    pub(crate) fn read(&mut self, part: &[u8], is_last: bool) -> Result<&mut Self> {
        if self.is_complete {
            self.text.clear();
            self.found.clear();
            (self.offset, self.start, self.end) = (0, 0, 0);
            (self.state, self.before, self.ready_at) = (self.states.root, Glue::None, None);
        } else if self.start >= self.text.len() / 2 {
            // Moving the rest must cost no more than reading what goes.
            self.text.drain(..self.start);
            self.found_end = self.found_end.saturating_sub(self.start);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let split = self.splitter.split(part, is_last, |label, width| {
            self.text.push(Letter { width: width as u16, ..self.letters.get(label) });
        });
        self.is_complete = is_last || split.is_err();
        split.map(|()| self)
    }

    /// Gathers the keys at `start`, or returns `None` if that takes more of the text.
    #[inline]
    fn descend(&mut self) -> Option<()> {
        loop {
            let next = self.text.get(self.end);
            if next.is_none() && !self.is_complete {
                return None;
            }
            if self.state.has_keys
                && next.is_none_or(|next| self.text[self.end - 1].glue.ends_before(next.glue))
            {
                let mut keys = self.states.keys(self.state);
                if self.keeps_longest {
                    self.found.clear();
                    self.found.extend(keys.next());
                    self.has_rivals = keys.next().is_some();
                } else {
                    keys.for_each(|key| self.found.push_back(key));
                }
                self.found_end = self.end;
            }
            match next.and_then(|next| self.states.step(self.state, next.class, &self.letters)) {
                Some(state) => (self.state, self.end) = (state, self.end + 1),
                None => return Some(()),
            }
        }
    }

    /// Of the longest keys, which differ only in case, keeps the one that the text spells, if any.
    fn prefer_spelling(&mut self) {
        let (root, mut piece) = (self.states.root, self.text[self.start..self.found_end].iter());
        let state = piece.try_fold(root, |at, it| self.states.step(at, it.spelling, &self.letters));
        if let Some(key) = state.and_then(|state| self.states.keys(state).next()) {
            self.found[0] = key;
        }
    }

    /// Goes on until it is done with a start that has keys, and returns that start's offset.
    fn find(&mut self) -> Option<u64> {
        while self.start < self.text.len() {
            if self.text[self.start].glue.parts_from(self.before) {
                self.descend()?;
            }
            let (offset, any) = (self.offset, !self.found.is_empty());
            if any && self.has_rivals {
                self.prefer_spelling();
            }
            let next = if any && self.keeps_longest { self.found_end } else { self.start + 1 };
            for letter in &self.text[self.start..next] {
                (self.offset, self.before) = (self.offset + u64::from(letter.width), letter.glue);
            }
            self.start = next;
            (self.state, self.end) = (self.states.root, self.start);
            if any {
                return Some(offset);
            }
        }
        None
    }
}

impl<'i> Iterator for Walk<'i> {
    type Item = (u64, usize, Key<'i>);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let offset = self.ready_at.or_else(|| self.find())?;
        let (shard, key) = self.found.pop_front()?;
        self.ready_at = (!self.found.is_empty()).then_some(offset);
        Some((offset, shard, key))
    }
}
