//! Reading files: each format, the ways in which people save them, and each kind of fault.

#[cfg(feature = "cli")]
mod command;
mod containers;
mod edges;
mod encodings;
mod fields;
mod headers;
mod json;
mod lines;
mod markup;
mod sequences;
mod settings;
mod table;
mod texts;
mod variants;
mod xml;

use std::io::{self, Read, Write};

use ambitrie::input::{Error, ErrorKind, Format, Reader, Report, Skipped, WarningKind};
use ambitrie::{Alphabet, Builder};

/// A source that gives one byte at a time and is interrupted between them, as a slow pipe may be.
struct Trickle<'a> {
    bytes: &'a [u8],
    interrupt: bool,
}

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.interrupt = !self.interrupt;
        if self.interrupt {
            return Err(io::ErrorKind::Interrupted.into());
        }
        self.bytes.by_ref().take(1).read(out)
    }
}

/// A way to read an input: its name, the settings, and perhaps an alphabet.
#[derive(Clone)]
struct Case {
    name: &'static str,
    reader: Reader,
    alphabet: Option<Alphabet>,
}

fn file(name: &'static str) -> Case {
    Case { name, reader: Reader::new(), alphabet: None }
}

impl Case {
    fn with(self, set: impl FnOnce(Reader) -> Reader) -> Self {
        Self { reader: set(self.reader), ..self }
    }

    fn key(self, column: &str) -> Self {
        self.with(|reader| reader.with_key(column.parse().unwrap()))
    }

    fn weight(self, column: &str) -> Self {
        self.with(|reader| reader.with_weight(column.parse().unwrap()))
    }

    fn value(self, column: &str) -> Self {
        self.with(|reader| reader.with_value(column.parse().unwrap()))
    }

    /// Names the format, which says that odd rows are meant as they are.
    fn confirmed(self, format: Format) -> Self {
        self.with(|reader| reader.with_format(format))
    }

    fn encoding(self, name: &str) -> Self {
        self.with(|reader| reader.with_encoding(name.parse().unwrap()))
    }

    fn alphabet(self, alphabet: Alphabet) -> Self {
        Self { alphabet: Some(alphabet), ..self }
    }

    fn read_from(&self, source: impl Read) -> Result<(Builder, Report), Error> {
        let mut builder =
            Builder::new(self.reader.alphabet_for([self.name], self.alphabet.clone())?);
        let report = self.reader.read(self.name, source, &mut builder)?;
        Ok((builder, report))
    }

    /// Reads `bytes` at once, and checks that reading them one by one makes no difference.
    #[track_caller]
    fn read(&self, bytes: impl AsRef<[u8]>) -> Result<(Vec<String>, Report), Error> {
        let bytes = bytes.as_ref();
        let list = |(builder, report)| (records(builder), report);
        let whole = self.read_from(bytes).map(list);
        let trickled = self.read_from(Trickle { bytes, interrupt: false }).map(list);
        let shown = |result: &Result<_, Error>| result.clone().map_err(|error| error.to_string());
        assert_eq!(shown(&whole), shown(&trickled));
        whole
    }

    /// Returns the records of an input that gives no warning.
    #[track_caller]
    fn records(&self, bytes: impl AsRef<[u8]>) -> Vec<String> {
        let (records, report) = self.read(bytes).unwrap();
        assert_eq!(report.warnings(), []);
        records
    }

    #[track_caller]
    fn skipped(&self, bytes: impl AsRef<[u8]>) -> Vec<(Skipped, u64)> {
        self.read(bytes).unwrap().1.skipped().collect()
    }

    /// Returns the records of an input that gives just this warning.
    #[track_caller]
    fn warns(
        &self,
        bytes: impl AsRef<[u8]>,
        kind: WarningKind,
        line: u64,
        text: &str,
    ) -> Vec<String> {
        let (records, report) = self.read(bytes).unwrap();
        let [warning] = report.warnings() else { panic!("{report:?}") };
        assert_eq!((warning.kind(), warning.line()), (kind, line), "{warning}");
        assert!(kind == WarningKind::UnexpandedEntity || !warning.to_string().contains(" --"));
        let message = warning.spelled(flag);
        assert!(message.starts_with(&format!("{}, line {line}: ", self.name)), "{message}");
        assert!(message.contains(text), "{message}");
        records
    }

    #[track_caller]
    fn fails(&self, bytes: impl AsRef<[u8]>, kind: ErrorKind, line: Option<u64>, text: &str) {
        let error = self.read(bytes).unwrap_err();
        assert_eq!((error.kind(), error.line()), (kind, line), "{error}");
        assert!(!error.to_string().contains(" --"), "{error}");
        let message = error.spelled(flag);
        assert!(message.contains(text) && !message.contains(char::is_control), "{message}");
        if let Some(line) = line {
            assert!(message.starts_with(&format!("{}, line {line}: ", self.name)), "{message}");
        }
    }

    #[track_caller]
    fn malformed(&self, bytes: impl AsRef<[u8]>, line: u64, text: &str) {
        self.fails(bytes, ErrorKind::Malformed, Some(line), text);
    }
}

/// Spells a setting in a short way, for tests to look for.
fn flag(setting: ambitrie::Setting, value: Option<&str>) -> String {
    format!("--{} {}", setting.name(), value.unwrap_or_default()).trim_end().to_owned()
}

/// Lists each key as `KEY`, then `*WEIGHT` unless that is 1, then `=VALUE` for each value.
/// Stray bytes are written as `<ff>`.
fn records(builder: Builder) -> Vec<String> {
    let text = |bytes: &[u8]| -> String {
        let chunks = bytes.utf8_chunks().map(|chunk| {
            let stray: String =
                chunk.invalid().iter().map(|byte| format!("<{byte:02x}>")).collect();
            format!("{}{stray}", chunk.valid())
        });
        chunks.collect()
    };
    let index = builder.into_index().unwrap();
    let lines = index.keys().map(|key| {
        let weight = if key.weight() == 1 { String::new() } else { format!("*{}", key.weight()) };
        let values: String = key.values().map(|value| format!("={}", text(value))).collect();
        format!("{}{weight}{values}", text(&key.to_bytes()))
    });
    lines.collect()
}

fn gzip(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

fn zstd(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    zstd::encode_all(bytes.as_ref(), 1).unwrap()
}

fn xz(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    liblzma::encode_all(bytes.as_ref(), 0).unwrap()
}

fn bzip2(bytes: impl AsRef<[u8]>) -> Vec<u8> {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(bytes.as_ref()).unwrap();
    packer.finish().unwrap()
}

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}
