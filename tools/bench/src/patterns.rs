//! Seeded patterns, drawn from a corpus's keys.

use std::cmp::Reverse;
use std::ops::RangeInclusive;

use fastrand::Rng;

/// A length is measured only if this many keys reach it, or half of them.
const MIN_KEYS: usize = 1000;
/// One length is drawn from each. They grow by a factor of √2, so that word lists get some too.
const LONG: [RangeInclusive<usize>; 6] = [17..=22, 23..=32, 33..=45, 46..=64, 65..=90, 91..=128];

pub struct Drawer<'a> {
    text: &'a str,
    /// The keys with their lengths in characters, longest first.
    keys: Vec<(usize, &'a str)>,
    random: Rng,
}

impl<'a> Drawer<'a> {
    pub fn new(text: &'a str, seed: u64) -> Self {
        let keys = text.lines().filter(|key| !key.is_empty());
        let mut keys = Vec::from_iter(keys.map(|key| (key.chars().count(), key)));
        keys.sort_by_key(|&(len, _)| Reverse(len));
        Self { text, keys, random: Rng::with_seed(seed) }
    }

    fn reaching(&self, len: usize) -> usize {
        self.keys.partition_point(|&(other, _)| other >= len)
    }

    /// Whether enough keys are so long.
    pub fn has(&self, len: usize) -> bool {
        self.reaching(len) >= MIN_KEYS.min(self.keys.len() / 2).max(1)
    }

    /// One length from each range, and from each of the long ones, as far as the keys reach.
    pub fn lengths(
        &mut self,
        short: impl IntoIterator<Item = RangeInclusive<usize>>,
    ) -> Vec<usize> {
        let ranges = short.into_iter().chain(LONG);
        let mut lengths = Vec::from_iter(ranges.map(|range| self.random.usize(range)));
        lengths.retain(|&len| self.has(len));
        lengths
    }

    /// Random pieces of random keys. Each takes its length at random from `lengths`.
    pub fn pieces(&mut self, lengths: &[usize], count: usize) -> Vec<&'a str> {
        let reaching = Vec::from_iter(lengths.iter().map(|&len| self.reaching(len)));
        let piece = |_| {
            let choice = self.random.usize(..lengths.len());
            let (key_len, key) = self.keys[self.random.usize(..reaching[choice])];
            let start = self.random.usize(..=key_len - lengths[choice]);
            let offset = |place| match key_len == key.len() {
                true => place,
                false => key.char_indices().nth(place).map_or(key.len(), |(offset, _)| offset),
            };
            &key[offset(start)..offset(start + lengths[choice])]
        };
        (0..count).map(piece).collect()
    }

    pub fn keys(&mut self, count: usize) -> Vec<&'a str> {
        (0..count).map(|_| self.keys[self.random.usize(..self.keys.len())].1).collect()
    }

    pub fn longest_keys(&self) -> impl Iterator<Item = &'a str> {
        self.keys.iter().map(|&(_, key)| key)
    }

    /// `piece` with one character replaced by another from the text, if the text has another.
    pub fn changed(&mut self, piece: &str) -> String {
        let mut characters = Vec::from_iter(piece.chars());
        let place = self.random.usize(..characters.len());
        let (before, after) =
            self.text.split_at(self.text.floor_char_boundary(self.random.usize(..self.text.len())));
        let old = characters[place];
        let other = after.chars().chain(before.chars()).find(|&c| c != old && !"\r\n".contains(c));
        characters[place] = other.unwrap_or(old);
        String::from_iter(characters)
    }

    /// A line for each piece. One in five is changed, so that it may be absent.
    pub fn some_changed(&mut self, pieces: &[&str]) -> String {
        let mut lines = String::new();
        for piece in pieces {
            match self.random.u8(..5) {
                0 => lines += &self.changed(piece),
                _ => lines += piece,
            }
            lines.push('\n');
        }
        lines
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_have_their_lengths_and_a_fifth_of_them_are_changed() {
        let text = "zażółć gęślą jaźń\nthe quick brown fox\nab\n";
        let mut drawer = Drawer::new(text, 7);
        let pieces = drawer.pieces(&[3, 9], 2000);
        assert!(pieces.iter().all(|piece| text.contains(piece)));
        let lines = drawer.some_changed(&pieces);
        let lengths = Vec::from_iter(lines.lines().map(|line| line.chars().count()));
        assert!(lengths.iter().all(|len| [3, 9].contains(len)));
        assert!(lengths.contains(&3) && lengths.contains(&9));
        let changed = lines.lines().zip(&pieces).filter(|(line, piece)| line != *piece).count();
        assert!((340..460).contains(&changed), "{changed}");
    }

    #[test]
    fn the_seed_chooses_the_long_lengths() {
        let text = "a".repeat(128);
        let lengths = |seed| Drawer::new(&text, seed).lengths([]);
        assert_eq!(lengths(1), lengths(1));
        assert_ne!(lengths(1), lengths(2));
    }
}
