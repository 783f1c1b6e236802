//! An expression's lazy DFA, run along a path of the trie.

use std::sync::Arc;

use regex_automata::Input;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::Cache;
use regex_automata::nfa::thompson::pikevm;

use super::Expression;
use crate::alphabet::Label;
use crate::ids::{Symbol, TrieNode};
use crate::index::Speller;
use crate::search::automaton::Automaton;

#[derive(Clone)]
pub(in crate::search) struct States<'i> {
    expression: Arc<Expression<'i>>,
    cache: Cache,
    /// How often the cache had been cleared when `path` began. A clearing voids its states.
    clearings: usize,
    /// The state at each depth. It is `None` once the DFA has given up, which it does when the
    /// expression has a Unicode word boundary and the key is not ASCII.
    path: Vec<Option<LazyStateID>>,
    /// The bytes of the symbols that are ASCII. They sort first.
    ascii: Vec<u8>,
    /// The bytes that any other symbol adds.
    bytes: Vec<u8>,
    fallback: Option<(Speller<'i>, pikevm::Cache)>,
}

impl<'i> States<'i> {
    pub(in crate::search) fn new(expression: Arc<Expression<'i>>) -> Self {
        let (cache, symbols) =
            (expression.dfa.create_cache(), expression.lens.index.symbol_table());
        let ascii =
            (0..symbols.len().min(128)).map_while(|symbol| match symbols.label(Symbol(symbol)) {
                Label::Char(c) if c.is_ascii() => Some(c as u8),
                Label::Byte(byte) if byte.is_ascii() => Some(byte),
                _ => None,
            });
        let ascii = ascii.collect();
        Self {
            expression,
            cache,
            clearings: 0,
            path: Vec::new(),
            ascii,
            bytes: Vec::new(),
            fallback: None,
        }
    }

    /// The state after `unit`, or the first special one on the way.
    #[inline(never)]
    fn read(&mut self, mut state: LazyStateID, unit: Symbol) -> Option<LazyStateID> {
        self.bytes.clear();
        self.expression.print(unit, self.path.len() == 1, &mut self.bytes);
        for &byte in &self.bytes {
            state = self.expression.dfa.next_state(&mut self.cache, state, byte).ok()?;
            if state.is_tagged() {
                break;
            }
        }
        Some(state)
    }
}

impl Automaton for States<'_> {
    #[inline]
    fn rewind(&mut self, depth: usize) -> bool {
        let is_kept = depth < self.path.len() && self.clearings == self.cache.clear_count();
        if is_kept {
            self.path.truncate(depth + 1);
        } else {
            let start = self.expression.dfa.start_state_forward(&mut self.cache, &Input::new(""));
            (self.path, self.clearings) = (vec![start.ok()], self.cache.clear_count());
        }
        is_kept
    }

    #[inline(always)]
    fn step(&mut self, symbol: Symbol) -> Option<bool> {
        let state = self.path.last().copied().flatten().and_then(|state| {
            if let Some(&byte) = self.ascii.get(symbol.get()) {
                return self.expression.dfa.next_state(&mut self.cache, state, byte).ok();
            }
            self.read(state, symbol)
        });
        self.path.push(state.filter(|state| !state.is_quit()));
        state.filter(|state| state.is_match() || state.is_dead()).map(|state| state.is_match())
    }

    #[inline]
    fn finish(&mut self, node: TrieNode) -> bool {
        let Expression { lens, dfa, simulator, .. } = &*self.expression;
        let state = self.path.last().copied().flatten();
        match state.and_then(|state| dfa.next_eoi_state(&mut self.cache, state).ok()) {
            Some(state) => state.is_match(),
            None => {
                let (speller, cache) = self
                    .fallback
                    .get_or_insert_with(|| (lens.index.speller(), simulator.create_cache()));
                match lens.is_clear() {
                    true => simulator.is_match(cache, speller.spell(node)),
                    false => {
                        simulator.is_match(cache, &self.expression.text(&lens.view(node).units).0)
                    }
                }
            }
        }
    }
}
