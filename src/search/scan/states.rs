//! The tries of all the shards as one automaton, of which only the steps that a text takes are made.
//!
//! A state is the set of trie nodes that a piece of text leads to. It has several if case is
//! ignored, or if the piece starts keys of several shards. A text takes the same steps again and
//! again, so they are remembered, and the index is read only for a new one.

use hashbrown::HashMap;

use super::letters::{Class, Letters};
use super::place::Place;
use crate::index::{Index, Key};

/// All is forgotten when the steps and the places together pass this number.
const MOST_REMEMBERED: usize = 400_000;

/// A range of [`States::places`], which is empty if no key starts with the piece.
#[derive(Clone, Copy)]
pub(super) struct State {
    start: u32,
    end: u32,
    pub(super) has_keys: bool,
}

#[derive(Clone)]
pub(super) struct States<'i> {
    /// The places of each state, with their shards, in key order.
    places: Vec<(usize, Place<'i>)>,
    steps: HashMap<(u32, Class), State>,
    /// The state of the empty piece, in which the empty key does not count.
    pub(super) root: State,
}

impl<'i> States<'i> {
    pub(super) fn new(shards: &'i [Index<'_>]) -> Self {
        Self {
            places: shards.iter().map(Place::root).enumerate().collect(),
            steps: HashMap::new(),
            root: State { start: 0, end: shards.len() as u32, has_keys: false },
        }
    }

    /// The keys that end in `state`, with their shards, in key order.
    #[inline]
    pub(super) fn keys(&self, state: State) -> impl Iterator<Item = (usize, Key<'i>)> {
        let places = &self.places[state.start as usize..state.end as usize];
        places.iter().filter_map(|&(shard, place)| Some((shard, place.key()?)))
    }

    /// The state after one more symbol. No earlier state but the root may be used again.
    #[inline]
    pub(super) fn step(&mut self, from: State, by: Class, letters: &Letters<'_>) -> Option<State> {
        let known = self.steps.get(&(from.start, by)).copied();
        Some(known.unwrap_or_else(|| self.make(from, by, letters))).filter(|to| to.start < to.end)
    }

    #[inline(never)]
    fn make(&mut self, mut from: State, by: Class, letters: &Letters<'_>) -> State {
        if self.steps.len() + self.places.len() > MOST_REMEMBERED {
            from = self.forget_all_but(from);
        }
        let (members, start) = (letters.members(by), self.places.len());
        for at in from.start..from.end {
            let (shard, place) = self.places[at as usize];
            let own = &members[members.partition_point(|member| member.0 < shard)..];
            let own = own.iter().take_while(|member| member.0 == shard);
            self.places.extend(own.filter_map(|member| Some((shard, place.child(member.1)?))));
        }
        if self.places.len() > start + 1 {
            // Only a damaged file repeats a node, but then a state could double at every step.
            let mut new = self.places.split_off(start);
            new.sort_by_key(|(shard, place)| (*shard, place.node));
            new.dedup_by_key(|(shard, place)| (*shard, place.node));
            self.places.append(&mut new);
        }
        let mut to = State { start: start as u32, end: self.places.len() as u32, has_keys: false };
        to.has_keys = self.keys(to).next().is_some();
        self.steps.insert((from.start, by), to);
        to
    }

    fn forget_all_but(&mut self, kept: State) -> State {
        self.steps.clear();
        let roots = self.root.end;
        self.places.truncate(kept.end as usize);
        if kept.start < roots {
            return kept;
        }
        self.places.drain(roots as usize..kept.start as usize);
        State { start: roots, end: self.places.len() as u32, ..kept }
    }
}
