//! Reads any bytes as input, with settings that their first six choose. Reading may not panic, hang
//! or depend on how the bytes arrive, and what it builds must be a sound index or catalog.

#![cfg_attr(fuzzing, no_main)]

use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{self, Read};

use ambitrie::catalog::CatalogBuilder;
use ambitrie::input::{Collector, Format, Reader, RecordColumns};
use ambitrie::{Alphabet, Builder, Index, Normalization, Prefix, Result};
use ambitrie_fuzz::{answers, catalogs};
use libfuzzer_sys::fuzz_target;

const ENCODINGS: [&str; 8] =
    ["utf-8", "utf-16le", "utf-16be", "latin1", "shift_jis", "iso-2022-jp", "gb18030", "big5"];
/// The reader looks this far ahead for an encoding. Only later bytes reach a parser in pieces.
const LOOKAHEAD: usize = 16 << 10;
/// A compressed input can be of any size. Larger indexes are not checked by brute force.
const MOST_CHECKED_NODES: usize = 500;

fuzz_target!(|bytes: &[u8]| read(bytes));

fn read(bytes: &[u8]) {
    let Some((&[format, encoding, columns, dialect, alphabet, pieces], text)) =
        bytes.split_first_chunk()
    else {
        return;
    };
    let (mut reader, name) = reader_for(format, columns, dialect);
    if let Some(label) = ENCODINGS.get(usize::from(encoding % 32)) {
        reader = reader.with_encoding(label.parse().unwrap());
    }
    if alphabet % 16 == 15 {
        return read_catalog(&reader, name, columns, text);
    }
    let Ok(alphabet) = reader.alphabet_for([name], wanted_alphabet(alphabet)) else { return };
    let is_trickled = pieces >= 224;
    let text = [&vec![b'\n'; if is_trickled { LOOKAHEAD } else { 0 }], text].concat();
    let collect = |piece: usize| {
        let mut log = Log { builder: Builder::new(alphabet.clone()), calls: DefaultHasher::new() };
        let report = reader.read(name, Pieces { rest: &text, piece }, &mut log);
        (report.map(|report| (report, log.calls.finish())).map_err(|it| it.kind()), log.builder)
    };
    let (outcome, builder) = collect(usize::MAX);
    if is_trickled {
        // The padding can be one long key, whose index would take most of the fuzzer's time.
        assert!(outcome == collect(usize::from(pieces % 8) + 1).0);
    } else if outcome.is_ok()
        && let Ok(file) = builder.into_bytes()
    {
        let index = Index::from_vec(file).unwrap();
        index.verify_deep().unwrap();
        if pieces % 8 == 1 && index.trie().nodes().len() <= MOST_CHECKED_NODES {
            answers::check(&index, &mut fastrand::Rng::with_seed(0));
        }
    }
}

fn read_catalog(reader: &Reader, name: &str, choice: u8, text: &[u8]) {
    let columns = match choice >> 6 {
        0 => RecordColumns::new(),
        1 => RecordColumns::new().with_alias("2".parse().unwrap()).with_alias_separator(';'),
        2 => RecordColumns::new().with_alias("a".parse().unwrap()).with_field("v".parse().unwrap()),
        _ => RecordColumns::new().with_id("1".parse().unwrap()),
    };
    let mut builder = CatalogBuilder::new();
    if reader.read_catalog(name, text, &columns, &mut builder).is_ok() {
        let catalog = builder.into_catalog().unwrap();
        catalog.verify_deep().unwrap();
        catalogs::exercise(&catalog);
        if catalog.len() <= MOST_CHECKED_NODES {
            catalogs::check(&catalog);
        }
    }
}

/// The reader, and the name of its input.
fn reader_for(format: u8, columns: u8, dialect: u8) -> (Reader, &'static str) {
    // With no format, lines are also checked for the look of another.
    let Some(&format) = Format::ALL.get(usize::from(format) % (Format::ALL.len() + 1)) else {
        return (Reader::new(), "input.txt");
    };
    let mut reader = Reader::new().with_format(format);
    let column =
        |names: [&str; 4], shift: u8| names[usize::from(columns >> shift & 3)].parse().ok();
    if format == Format::Json && dialect & 32 != 0 {
        reader = column(["1", "key", "/a/0", "/"], 0).into_iter().fold(reader, Reader::with_key);
        reader = column(["", "", "/1", "n"], 2).into_iter().fold(reader, Reader::with_weight);
        reader = column(["", "a", "/a/a", "v"], 4).into_iter().fold(reader, Reader::with_value);
    }
    if format == Format::Table {
        reader = column(["1", "2", "key", "É"], 0).into_iter().fold(reader, Reader::with_key);
        reader = column(["", "2", "2024", "n"], 2).into_iter().fold(reader, Reader::with_weight);
        reader = column(["", "1", "3", "v"], 4).into_iter().fold(reader, Reader::with_value);
    }
    if matches!(format, Format::Table | Format::Edges) {
        if let Some(&separator) = [',', '\t', ' ', '|'].get(usize::from(dialect % 8)) {
            reader = reader.with_separator(separator);
        } else if dialect % 8 == 4 {
            reader = reader.with_blanks();
        }
        if dialect & 8 != 0 {
            reader = if dialect & 32 == 0 { reader.without_quotes() } else { reader.with_quotes() };
        }
    }
    if matches!(format, Format::Table | Format::Edges | Format::Lines | Format::Counts) {
        reader = if dialect & 64 == 0 { reader } else { reader.with_escapes() };
        reader = if dialect & 128 == 0 { reader } else { reader.with_comment("#") };
    } else if format == Format::Json && dialect & 96 == 96 {
        reader = reader.with_records("/a");
    }
    (reader, if dialect & 16 == 0 { "input" } else { "input.tsv.gz" })
}

fn wanted_alphabet(choice: u8) -> Option<Alphabet> {
    let alphabet = match choice % 16 {
        0 => Alphabet::chars(),
        1 => Alphabet::bytes(),
        2 => Alphabet::tokens(),
        3 => Alphabet::ints(),
        4 => Alphabet::tokens().with_delimiter("::").unwrap(),
        5 => Alphabet::ints().with_delimiter(",").unwrap(),
        _ => return None,
    };
    Some(match choice / 16 {
        0..4 => alphabet.with_normalization(Normalization::Nfc),
        4..8 => alphabet.with_normalization(Normalization::Nfkc).with_uppercase(),
        _ => alphabet,
    })
}

/// A builder, and a hash of what it was given.
struct Log {
    builder: Builder,
    calls: DefaultHasher,
}

impl Collector for Log {
    fn alphabet(&self) -> &Alphabet {
        self.builder.alphabet()
    }

    fn add_record(&mut self, key: &[u8], weight: u64, value: Option<&[u8]>) -> Result<()> {
        (key, weight, value).hash(&mut self.calls);
        self.builder.add_record(key, weight, value)
    }

    fn child(&mut self, parent: Prefix, label: &[u8]) -> Result<Prefix> {
        (parent, label).hash(&mut self.calls);
        self.builder.child(parent, label)
    }

    fn add_prefix(&mut self, key: Prefix, weight: u64, value: Option<&[u8]>) -> Result<()> {
        (key, weight, value).hash(&mut self.calls);
        self.builder.add_prefix(key, weight, value)
    }
}

/// Gives the padding at once, and then at most `piece` bytes at a time.
struct Pieces<'t> {
    rest: &'t [u8],
    piece: usize,
}

impl Read for Pieces<'_> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        static PADDING: [u8; LOOKAHEAD] = [b'\n'; LOOKAHEAD];
        let piece = self.piece.max(if self.rest.starts_with(&PADDING) { LOOKAHEAD } else { 0 });
        let len = room.len().min(piece);
        self.rest.read(&mut room[..len])
    }
}

#[cfg(not(fuzzing))]
fn main() {
    eprintln!("run this with `cargo fuzz`: see docs/reliability.md");
}
