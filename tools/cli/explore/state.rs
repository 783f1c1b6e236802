//! What the user has entered, and the edits to it. Nothing here knows of the terminal.

use std::borrow::Cow;
use std::cell::OnceCell;
use std::mem;

use ambitrie::shards::{ShardedCursor, ShardedIndex};
use ambitrie::{Alphabet, Count, Label, Side};

use super::excerpts::excerpts;
use crate::args::{Labels, labels};

/// A symbol beside the pattern, and the count of the pattern extended by it.
pub type Choice<'i> = (Label<'i>, u64);

/// What an undo brings back.
#[derive(Clone)]
pub struct Entry<'i> {
    pub pattern: ShardedCursor<'i>,
    /// The end at which the user works.
    pub side: Side,
    /// Symbols entered at that end that no key holds there, from the pattern outwards.
    pub unmatched: Labels,
    /// The token that is being typed beyond those.
    pub word: String,
}

pub struct Explorer<'i> {
    pub index: &'i ShardedIndex,
    pub entry: Entry<'i>,
    pub by: Count,
    /// The chosen row of the list on the entry's side.
    pub selected: usize,
    /// How many keys are scrolled out of sight.
    pub first_key: usize,
    history: Vec<Entry<'i>>,
    /// The left and right contexts, made when they are first shown.
    contexts: [OnceCell<Vec<Choice<'i>>>; 2],
}

impl<'i> Explorer<'i> {
    pub fn new(index: &'i ShardedIndex, pattern: &[u8], by: Count) -> Self {
        let mut explorer = Self {
            index,
            entry: Entry {
                pattern: index.cursor(),
                side: Side::Right,
                unmatched: Vec::new(),
                word: String::new(),
            },
            by,
            selected: 0,
            first_key: 0,
            history: Vec::new(),
            contexts: Default::default(),
        };
        explorer.add(pattern);
        explorer
    }

    pub fn alphabet(&self) -> &'i Alphabet {
        self.index.alphabet()
    }

    /// The list for `side`. A token that is being typed keeps only those that it starts, with the
    /// one that it spells first.
    pub fn choices(&self, side: Side) -> Cow<'_, [Choice<'i>]> {
        // The empty pattern has the longest lists, and they are the same.
        let is_second = side == Side::Right && !self.entry.pattern.is_empty();
        let all = self.contexts[usize::from(is_second)]
            .get_or_init(|| self.entry.pattern.context(side, self.by, usize::MAX));
        if side != self.entry.side || self.entry.word.is_empty() {
            return Cow::Borrowed(all);
        }
        let start = self.split(self.entry.word.as_bytes()).concat();
        let (mut kept, mut text) = (Vec::new(), Vec::new());
        for &(label, count) in all {
            text.clear();
            label.write_to(&mut text);
            if text.starts_with(&start) {
                kept.insert(if text == start { 0 } else { kept.len() }, (label, count));
            }
        }
        Cow::Owned(kept)
    }

    pub fn type_char(&mut self, c: char) {
        self.remember();
        self.entry.word.push(c);
        // Where symbols have no separator, each character ends with it.
        let ends_symbol = self.entry.word.as_bytes().ends_with(self.alphabet().separator());
        if ends_symbol || (c.is_whitespace() && self.alphabet().delimiter().is_none()) {
            self.end_word();
        }
    }

    /// Adds all of `text`, in reading order.
    pub fn paste(&mut self, text: &str) {
        self.remember();
        self.entry.word.push_str(text);
        self.end_word();
    }

    /// Adds the chosen symbol, in place of anything unmatched or half typed.
    pub fn pick(&mut self) {
        let Entry { ref pattern, side, .. } = self.entry;
        let chosen = self.choices(side).get(self.selected).map(|(label, _)| label.to_bytes());
        if let Some(longer) = chosen.and_then(|label| pattern.extend(side, &label)) {
            self.start_from(longer);
        }
    }

    /// Drops the outermost thing at the entry's end.
    pub fn erase(&mut self) {
        let Entry { pattern, side, unmatched, word } = &self.entry;
        if !word.is_empty() || !unmatched.is_empty() {
            self.remember();
            if self.entry.word.pop().is_none() {
                self.entry.unmatched.pop();
            }
        } else if let Some(shorter) = pattern.shorten(*side) {
            self.start_from(shorter);
        }
    }

    pub fn clear(&mut self) {
        self.start_from(self.index.cursor());
    }

    /// Moves to an end of the pattern. Whatever matches no key stays behind.
    pub fn turn(&mut self, side: Side) {
        if side == self.entry.side {
            return;
        }
        if !self.entry.word.is_empty() || !self.entry.unmatched.is_empty() {
            self.remember();
            self.end_word();
            self.entry.unmatched.clear();
        }
        (self.entry.side, self.selected) = (side, 0);
    }

    pub fn undo(&mut self) {
        if let Some(entry) = self.history.pop() {
            self.entry = entry;
            self.refresh();
        }
    }

    pub fn next_count(&mut self) {
        self.by = match self.by {
            Count::Keys => Count::Weight,
            Count::Weight => Count::Occurrences,
            Count::Occurrences => Count::Paths,
            _ => Count::Keys,
        };
        self.refresh();
    }

    pub fn select(&mut self, rows: isize) {
        let last = self.choices(self.entry.side).len().saturating_sub(1);
        self.selected = self.selected.saturating_add_signed(rows).min(last);
    }

    /// Scrolls the keys, unless that would leave none in sight.
    pub fn scroll(&mut self, rows: isize) {
        let first_key = self.first_key.saturating_add_signed(rows);
        if !excerpts(self.index, &self.entry.pattern, first_key..first_key + 1, 0).is_empty() {
            self.first_key = first_key;
        }
    }

    /// Called before each edit.
    fn remember(&mut self) {
        self.history.push(self.entry.clone());
        self.selected = 0;
    }

    /// Called after the pattern or the count has changed.
    fn refresh(&mut self) {
        (self.contexts, self.selected, self.first_key) = Default::default();
    }

    fn start_from(&mut self, pattern: ShardedCursor<'i>) {
        self.remember();
        self.entry.pattern = pattern;
        self.entry.unmatched.clear();
        self.entry.word.clear();
        self.refresh();
    }

    fn end_word(&mut self) {
        let word = mem::take(&mut self.entry.word);
        self.add(word.as_bytes());
    }

    /// Extends the pattern by as much of `text` as some key holds. The rest is unmatched.
    fn add(&mut self, text: &[u8]) {
        let mut labels = self.split(text);
        if self.entry.side == Side::Left {
            labels.reverse();
        }
        for label in labels {
            let Entry { pattern, side, unmatched, .. } = &mut self.entry;
            match pattern.extend(*side, &label).filter(|_| unmatched.is_empty()) {
                Some(longer) => {
                    *pattern = longer;
                    self.refresh();
                }
                None => unmatched.push(label),
            }
        }
    }

    /// Among integers, other text is one symbol that no key has.
    fn split(&self, text: &[u8]) -> Labels {
        labels(self.alphabet(), text).unwrap_or_else(|_| {
            vec![text.strip_suffix(self.alphabet().separator()).unwrap_or(text).to_vec()]
        })
    }
}
