//! The small files that are damaged. The fuzz targets start from them too.

use ambitrie::{Alphabet, Builder, Layout, Normalization};

/// A file of each alphabet, with weights and values.
pub fn of_each_alphabet(layout: Layout) -> [Vec<u8>; 4] {
    let paths = Alphabet::tokens().with_delimiter("/").unwrap().with_uppercase();
    let chars = Alphabet::chars().with_normalization(Normalization::Nfc);
    let build = |alphabet, keys: &[&[u8]]| build(layout, alphabet, keys);
    [
        build(chars, &[&b"banana"[..], b"band", b"ban", b"", "żaba語".as_bytes(), b"an\xffa"]),
        build(Alphabet::bytes(), &[&b"\0\0\0\0\0\0\0"[..], b"\0\xff\0\xff\0", b"ab\0\0", b"ab"]),
        build(paths, &[&b"/usr/lib/lib"[..], b"/usr/bin", b"usr//lib/usr/lib", b"/lib/", b"bin"]),
        build(
            Alphabet::ints(),
            &[&b"1 2 1 2 1"[..], b"18446744073709551615 1 2", b"0", b"0 1 2 0"],
        ),
    ]
}

fn build(layout: Layout, alphabet: Alphabet, keys: &[&[u8]]) -> Vec<u8> {
    let mut builder = Builder::new(alphabet);
    builder.set_layout(layout);
    let weights = [1, 0, 7, 1 << 40].into_iter().cycle();
    let values = [Some(&b"value"[..]), None, Some(b"")].into_iter().cycle();
    for ((key, weight), value) in keys.iter().chain(&keys[..2]).zip(weights).zip(values) {
        builder.add_record(key, weight, value).unwrap();
    }
    builder.into_bytes().unwrap()
}

/// A file of deep keys that repeat each other. From 250 symbols on it has child tables, level
/// ancestors, and links in each of their three forms. From 4,200 on it fills every table, and its
/// pyramid of minima has three levels.
pub fn deep(symbols: usize, layout: Layout) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut key: Vec<u8> = Vec::new();
    while key.len() < symbols * 3 / 4 {
        key.extend_from_within(key.len().saturating_sub(random.usize(..40))..);
        key.push(random.u8(b'a'..=b'c'));
    }
    let mut builder = Builder::new(Alphabet::chars());
    builder.set_layout(layout).add(&key).unwrap();
    // One symbol is common and scattered enough for a column of bytes, and three are rare.
    for piece in key.chunks(40) {
        builder.add([&piece[..piece.len().min(5)], b"e"].concat()).unwrap();
    }
    builder.add("xyz").unwrap();
    for branch in 1..=5 {
        builder.add([&key[..branch * key.len() / 6], b"d", &key[..symbols / 20]].concat()).unwrap();
    }
    builder.into_bytes().unwrap()
}

/// A file of so many symbols that the entries of its macro table need more than 16 bits.
pub fn wide(layout: Layout) -> Vec<u8> {
    let mut builder = Builder::new(Alphabet::ints());
    builder.set_layout(layout);
    for first in (0..16_400).step_by(2) {
        builder.add(format!("{first} {}", first + 1)).unwrap();
    }
    builder.into_bytes().unwrap()
}

/// The frozen files of format version 1, one of each alphabet.
pub const OF_VERSION_1: [&[u8]; 4] = [
    include_bytes!("../../../format-spec/frozen/chars.ambi"),
    include_bytes!("../../../format-spec/frozen/bytes.ambi"),
    include_bytes!("../../../format-spec/frozen/tokens.ambi"),
    include_bytes!("../../../format-spec/frozen/ints.ambi"),
];
