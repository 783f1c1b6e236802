//! Keys, alphabets and weights at the edges of what the file's packed arrays hold.

use ambitrie::AlphabetKind::{Bytes, Chars, Ints, Tokens};
use ambitrie::{Alphabet, Builder, Count, Index, Layout, Prefix};
use fastrand::Rng;

#[cfg(feature = "cli")]
use crate::command::Sandbox;
use crate::oracle::{COUNTS, LAYOUTS, Oracle, Word, word};

fn counts(index: &Index<'_>, pattern: impl AsRef<[u8]>) -> [u64; 4] {
    COUNTS.map(|by| index.count(&pattern, by))
}

fn new_builder(layout: Layout, alphabet: Alphabet) -> Builder {
    let mut builder = Builder::new(alphabet);
    builder.set_layout(layout);
    builder
}

/// Checks each pattern against brute force: found whole, and grown from either end.
#[track_caller]
fn agree(
    layout: Layout,
    oracle: &Oracle,
    patterns: impl IntoIterator<Item = Word>,
) -> Index<'static> {
    let index = oracle.index_in(layout);
    index.verify().unwrap();
    assert_eq!(index.len(), oracle.keys.len());
    for pattern in patterns {
        let text = oracle.text(&pattern);
        let found = index.find(&text);
        oracle.check(&index, &pattern, false, found);
        for grown in [index.cursor().append(&text), index.cursor().prepend(&text)] {
            let counts = |cursor: ambitrie::Cursor<'_>| COUNTS.map(|by| cursor.count(by));
            assert_eq!(grown.map(counts), found.map(counts), "{pattern:?}");
        }
    }
    index
}

/// Each power of two up to `1 << bits`, and the `reach` numbers on either side.
fn around_powers(bits: u32, reach: u64) -> Vec<u64> {
    let near = |bit: u32| (1u64 << bit).saturating_sub(reach)..=(1 << bit) + reach;
    let numbers: std::collections::BTreeSet<_> = (0..=bits).flat_map(near).collect();
    numbers.into_iter().collect()
}

#[test]
fn no_keys_the_empty_key_and_one_symbol() {
    for layout in LAYOUTS {
        for kind in [Chars, Bytes, Tokens, Ints] {
            for (keys, of_empty, of_seven) in [
                (vec![], [0, 0, 0, 0], [0; 4]),
                (vec![vec![]], [1, 1, 1, 1], [0; 4]),
                (vec![vec![7]], [1, 1, 2, 2], [1; 4]),
            ] {
                let oracle = Oracle::new(kind, keys);
                let index = agree(layout, &oracle, [vec![], vec![7], vec![7, 7], vec![0]]);
                assert_eq!(
                    [counts(&index, ""), counts(&index, oracle.text(&[7]))],
                    [of_empty, of_seven]
                );
                assert_eq!(index.get("").is_some(), oracle.keys.contains_key(&vec![]));
            }
        }
    }
}

#[test]
fn a_match_spans_no_two_keys_and_is_no_longer_than_one() {
    for layout in LAYOUTS {
        let absent = ["bc", "da", "abcd", "b\nc", "b\0c", "b$", "$c", &"ab".repeat(5000)];
        let index = agree(layout, &Oracle::of(&["ab", "cd"]), absent.map(word));
        assert!(absent.iter().all(|pattern| counts(&index, pattern) == [0; 4]));
    }
}

#[test]
fn no_byte_is_special() {
    for layout in LAYOUTS {
        let all: Word = (0..256).collect();
        let keys = all.iter().map(|&byte| vec![byte, byte]).chain([all.clone(), word("$a\n$\0")]);
        let pieces = all.iter().flat_map(|&byte| [vec![byte], vec![byte, (byte + 1) % 256]]);
        let patterns: Vec<_> = pieces.chain([all.clone(), word("\n$"), word("$a")]).collect();
        for kind in [Bytes, Chars] {
            let index = agree(layout, &Oracle::new(kind, keys.clone()), patterns.clone());
            assert_eq!((index.symbols().len(), counts(&index, "$")), (256, [3, 3, 5, 4]));
        }
    }
}

#[test]
fn one_key_of_ten_million_equal_symbols() {
    for layout in LAYOUTS {
        // Each count takes the compact layout a step for each symbol, so it gets a tenth of them.
        let key = vec![b'a'; if layout == Layout::Full { 10_000_000 } else { 1_000_000 }];
        let mut builder = new_builder(layout, Alphabet::chars());
        builder.add(&key).unwrap();
        let index = builder.into_index().unwrap();
        for len in [1, 65_536, key.len() - 1, key.len()] {
            let matches = (key.len() - len + 1) as u64;
            assert_eq!(counts(&index, &key[..len]), [1, 1, matches, matches]);
        }
        let whole = index.find(&key).unwrap();
        assert!(whole.append("a").is_none() && whole.prepend("a").is_none());
        assert!(index.find(&key[2..]).unwrap().locations().map(|(_, offset)| offset).eq(0..3));
        assert!(index.keys().map(|key| key.to_bytes()).eq([key]));
    }
}

#[test]
fn a_million_keys_that_differ_in_their_last_token() {
    for layout in LAYOUTS {
        let mut builder = new_builder(layout, Alphabet::tokens());
        (0..1_000_000).for_each(|last| builder.add(format!("a b a {last}")).unwrap());
        let index = builder.into_index().unwrap();
        assert_eq!(counts(&index, "a"), [1_000_000, 1_000_000, 2_000_000, 2]);
        for last in (0..1_000_000).step_by(999).chain([999_999]) {
            let key = index.find("b a").unwrap().append(last.to_string()).unwrap().keys().next();
            assert_eq!(key.unwrap().to_bytes(), format!("a b a {last}").as_bytes());
        }
        assert_eq!([counts(&index, "a 1000000"), counts(&index, "b 7")], [[0; 4]; 2]);
    }
}

#[test]
fn alphabets_on_each_side_of_every_width() {
    for layout in LAYOUTS {
        for sigma in around_powers(16, 1).into_iter().skip(1).map(|sigma| sigma as u32) {
            // Characters from here on have no gap for surrogates.
            for (kind, first) in [(Chars, 0xe000), (Tokens, 0), (Ints, 0)] {
                if kind != Ints && !matches!(sigma, 255..=257 | 65_535..) {
                    continue;
                }
                let symbols: Word = (first..first + sigma).collect();
                let last = first + sigma - 1;
                let keys = symbols.chunks(64).map(|run| [run, &[last, first]].concat());
                let patterns =
                    [vec![first], vec![last], vec![last, last], vec![last, first], vec![last + 1]];
                let middle = symbols[symbols.len() / 2..].iter().take(3).copied().collect();
                let index =
                    agree(layout, &Oracle::new(kind, keys), patterns.into_iter().chain([middle]));
                assert_eq!(index.symbols().len(), sigma as usize);
            }
        }
    }
}

/// One key of n symbols is as deep as a trie of its size can be, and n keys of one are as wide.
#[test]
fn depths_and_key_counts_on_each_side_of_every_width_and_block() {
    for layout in LAYOUTS {
        let mut random = Rng::with_seed(1);
        for n in (1..530).chain(around_powers(16, 2).into_iter().filter(|&n| n > 530)) {
            let mut builder = new_builder(layout, Alphabet::chars());
            let run = "a".repeat(n as usize);
            builder.add(&run).unwrap();
            let index = builder.into_index().unwrap();
            assert_eq!([counts(&index, "a"), counts(&index, &run)], [[1, 1, n, n], [1; 4]], "{n}");
            assert!(index.cursor().prepend(&run).is_some_and(|whole| whole.append("a").is_none()));

            let key: Word = (0..n).map(|_| random.u32(..2)).collect();
            let ends = [&key[..key.len().min(12)], &key[key.len().saturating_sub(12)..], &key];
            agree(layout, &Oracle::new(Bytes, [key.clone()]), ends.map(<[u32]>::to_vec));

            let last = n as u32 - 1;
            let star = Oracle::new(Ints, (0..=last).map(|leaf| vec![leaf]));
            agree(layout, &star, [vec![0], vec![last], vec![last + 1]]);
        }
    }
}

#[test]
fn weights_from_zero_to_each_side_of_every_width() {
    for layout in LAYOUTS {
        for weight in around_powers(59, 1) {
            let records = [("aa", weight), ("ab", 0), ("b", weight), ("b", 1), ("c", 0)];
            let oracle = Oracle::weighted(Chars, records.map(|(key, weight)| (word(key), weight)));
            let index = agree(layout, &oracle, ["", "a", "b", "ab"].map(word));
            assert!(index.keys().map(|key| key.weight()).eq([weight, 0, weight + 1, 0]));
            assert_eq!(counts(&index, "c"), [1, 0, 0, 1]);
        }
    }
}

#[test]
fn totals_pass_32_bits_with_large_weights_and_with_none() {
    for layout in LAYOUTS {
        let heavy = (0..300).map(|number| (vec![1, number], u32::MAX.into()));
        let index = agree(layout, &Oracle::weighted(Ints, heavy), [vec![], vec![1], vec![299]]);
        assert_eq!(index.count("", Count::Weight), 300 * u64::from(u32::MAX));

        let (mut builder, mut prefix, n) =
            (new_builder(layout, Alphabet::chars()), Prefix::EMPTY, 100_000);
        for _ in 0..n {
            prefix = builder.child(prefix, 'a').unwrap();
            builder.add_prefix(prefix, 1, None).unwrap();
        }
        assert_eq!(counts(&builder.into_index().unwrap(), "a"), [n, n, n * (n + 1) / 2, n]);
    }
}

#[test]
fn values_and_tokens_on_each_side_of_every_width() {
    for layout in LAYOUTS {
        for len in around_powers(16, 1).into_iter().map(|len| len as usize) {
            let (long, mut builder) = ("x".repeat(len), new_builder(layout, Alphabet::tokens()));
            builder.add_record(format!("a {long}y"), 1, Some(long.as_bytes())).unwrap();
            (0..len).for_each(|_| builder.add_record("b", 1, Some(b"")).unwrap());
            let index = builder.into_index().unwrap();
            let key = index.find(format!("{long}y")).unwrap().keys().next().unwrap();
            assert!(key.values().eq([long.as_bytes()]), "{len}");
            assert_eq!(index.get("b").map_or(0, |key| key.values().count()), len);
        }
    }
}

#[cfg(feature = "cli")]
#[test]
fn the_command_takes_odd_keys_and_the_smallest_limits() {
    for layout in LAYOUTS {
        let flags = ["--format", "nul", "--layout", &layout.to_string()];
        let keys = "\0$\0a\n$b\0ab\0";
        let odd = Sandbox::with_index(keys, &flags);
        assert_eq!(odd.run(&["search", "i", "", "-0"]).text(), keys);
        assert_eq!(odd.run(&["search", "i", "\n$", "-0"]).text(), "a\n$b\0");
        assert_eq!(odd.run(&["count", "i", "$", "$a", "b$"]).text(), "2\n0\n0\n");
        assert!(["$\0", "a\n$b\0"].contains(&&*odd.run(&["search", "i", "$", "-0l1"]).text()));
        assert_eq!(odd.run(&["search", "i", "$", "-c", "-l", "1"]).text(), "1\n");
        odd.run(&["search", "i", "$", "-l", "0"]).finds_nothing();
        odd.run(&["search", "i", &"ab".repeat(5000)]).finds_nothing();

        assert_eq!(Sandbox::with_index("\0", &flags).run(&["search", "i", ""]).text(), "\n");
        let none = Sandbox::with_index("", &flags[2..]);
        none.run(&["search", "i", ""]).finds_nothing();
        assert_eq!(none.run(&["count", "i", "", "a", "--verify"]).text(), "0\n0\n");
    }
}
