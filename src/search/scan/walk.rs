//! The walk down the trie from each start in a text, which can wait for the next part at any step.

use std::collections::VecDeque;

use super::ScanOptions;
use super::letters::{Letter, Letters};
use super::states::{State, States};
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
    /// The text, but for the symbols that were `dropped` from its front.
    text: Vec<Letter>,
    dropped: u64,
    is_complete: bool,
    /// The piece `text[start..end]` leads to `state`.
    start: usize,
    end: usize,
    state: State,
    may_start: bool,
    /// The keys that occur at `start`, and where in `text` the longest ends.
    found: VecDeque<(usize, Key<'i>)>,
    found_end: usize,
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
            dropped: 0,
            is_complete: false,
            start: 0,
            end: 0,
            state: states.root,
            states,
            may_start: true,
            found: VecDeque::new(),
            found_end: 0,
            ready_at: None,
        })
    }

    pub(crate) fn read(&mut self, part: &[u8], is_last: bool) -> Result<&mut Self> {
        if self.is_complete {
            self.text.clear();
            self.found.clear();
            (self.dropped, self.start, self.end) = (0, 0, 0);
            (self.state, self.may_start, self.ready_at) = (self.states.root, true, None);
        } else if self.start >= self.text.len() / 2 {
            // Moving the rest must cost no more than reading what goes.
            self.text.drain(..self.start);
            self.dropped += self.start as u64;
            self.found_end = self.found_end.saturating_sub(self.start);
            (self.start, self.end) = (0, self.end - self.start);
        }
        let split =
            self.splitter.split(part, is_last, |label| self.text.push(self.letters.get(label)));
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
            if self.state.has_keys && next.is_none_or(|next| !next.is_word) {
                let mut keys = self.states.keys(self.state);
                if self.keeps_longest {
                    self.found.clear();
                    self.found.extend(keys.next());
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

    /// Goes on until it is done with a start that has keys, and returns that start's offset.
    fn find(&mut self) -> Option<u64> {
        while self.start < self.text.len() {
            if self.may_start {
                self.descend()?;
            }
            let (offset, any) = (self.dropped + self.start as u64, !self.found.is_empty());
            self.start = if any && self.keeps_longest { self.found_end } else { self.start + 1 };
            self.may_start = !self.text[self.start - 1].is_word;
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
