//! Whole keys: their list, their ids and their lookup.

use ambitrie::shards::ShardedIndex;
use ambitrie::{Anchor, Label};
use proptest::collection::vec;

use super::strategies::{Piece, piece};
use crate::oracle::Oracle;

fn check(oracle: &Oracle, index: &ShardedIndex, pieces: &[Piece]) {
    index.verify_deep().unwrap();
    assert_eq!(index.len(), oracle.keys.len());
    assert_eq!(index.has_weights(), oracle.keys.values().any(|&weight| weight != 1));
    assert_eq!(index.trie_nodes(), oracle.prefixes().len() as u64);
    let mut symbols = Vec::from_iter(oracle.keys.keys().flatten().copied());
    symbols.sort();
    symbols.dedup();
    let are = |labels: Vec<Label<'_>>, symbols: &[u32]| {
        labels.into_iter().map(Label::to_bytes).eq(symbols.iter().map(|&it| oracle.text(&[it])))
    };
    assert!(are(index.labels(), &symbols));

    let (mut speller, mut listed) = (index.speller(), index.keys());
    for (id, (word, &weight)) in oracle.keys.iter().enumerate() {
        let text = oracle.text(word);
        for key in [listed.next(), index.key(id), index.get(&text)].map(Option::unwrap) {
            assert_eq!((key.id(), key.len(), key.weight()), (id, word.len(), weight));
            assert_eq!(speller.spell(key), text);
        }
        let key = index.key(id).unwrap();
        assert!(key.to_bytes() == text && are(key.labels(), word), "{word:?}");
    }
    assert!(listed.next().is_none() && index.key(index.len()).is_none());
    for piece in pieces {
        for word in [Anchor::Prefix, Anchor::Suffix, Anchor::Exact].map(|it| piece.at(oracle, it)) {
            let is_key = oracle.keys.contains_key(&word);
            assert_eq!(index.get(oracle.text(&word)).is_some(), is_key, "{word:?}");
        }
    }
}

#[test]
fn keys_are_listed_in_order_with_dense_ids_both_ways() {
    super::try_everywhere(1, vec(piece(1), 0..100), |oracle, index, it| check(oracle, index, it));
}
