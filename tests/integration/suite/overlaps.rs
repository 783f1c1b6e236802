//! The pieces of a text that occur in the keys, whole and in parts.

use ambitrie::shards::ShardedIndex;
use proptest::collection::vec;
use proptest::prop_oneof;

use super::strategies::piece;
use crate::oracle::{Oracle, Word};

/// The offset and length of each piece of `text` that a key holds and that cannot grow.
pub fn maximal_pieces<T: PartialEq>(
    keys: &[&[T]],
    text: &[T],
    min_len: usize,
) -> Vec<(u64, usize)> {
    let longest_from = |start: usize| {
        let suffixes = keys.iter().flat_map(|key| (0..key.len()).map(move |at| &key[at..]));
        let common =
            |suffix: &[T]| suffix.iter().zip(&text[start..]).take_while(|(a, b)| a == b).count();
        suffixes.map(common).max().unwrap_or(0)
    };
    let longest: Vec<_> = (0..text.len()).map(longest_from).collect();
    (0..text.len())
        .filter(|&at| longest[at] >= min_len.max(1) && (at == 0 || longest[at - 1] <= longest[at]))
        .map(|at| (at as u64, longest[at]))
        .collect()
}

fn check(oracle: &Oracle, index: &ShardedIndex, word: &[u32], min_len: usize, part_len: usize) {
    let keys = Vec::from_iter(oracle.keys.keys().map(Vec::as_slice));
    let expected = maximal_pieces(&keys, word, min_len);
    let (text, mut scanner) = (oracle.text(word), index.overlap_scanner(min_len));
    // The scanner is fit for the next text, even after an error among integers.
    let _ = scanner.finish("1 x");
    let mut in_parts = Vec::new();
    for part in text.chunks(part_len) {
        in_parts.extend_from_slice(scanner.feed(part).unwrap());
    }
    in_parts.extend_from_slice(scanner.finish("").unwrap());
    for pieces in [in_parts, index.overlaps(&text, min_len).unwrap()] {
        let places = pieces.iter().map(|piece| (piece.offset(), piece.len()));
        assert_eq!(Vec::from_iter(places), expected, "{word:?}");
        for piece in pieces {
            let symbols = &word[piece.offset() as usize..][..piece.len()];
            assert_eq!(piece.to_bytes(), oracle.text(symbols), "{word:?}");
        }
    }
    if let [only] = index.shards() {
        for piece in only.overlaps(&text, min_len).unwrap().into_iter().take(1) {
            let pattern = &word[piece.offset as usize..][..piece.cursor.len()];
            oracle.check(only, pattern, false, Some(piece.cursor));
        }
    }
}

#[test]
fn overlaps_are_the_maximal_pieces_however_the_text_is_cut() {
    let texts = (vec(piece(1), 0..8), prop_oneof![0..4usize, 0..20usize], 1..30usize);
    super::try_everywhere(6, texts, |oracle, index, (pieces, min_len, part_len)| {
        let word: Word = pieces.iter().flat_map(|it| it.of(oracle).into_iter().take(30)).collect();
        check(oracle, index, &word, *min_len, *part_len);
    });
}
