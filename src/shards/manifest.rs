//! The manifest: a few lines of text that name the shards in key order, and pin their contents.
//!
//! `format-spec/shards.md` specifies it.

use std::fmt::Write;
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use crate::error::{Error, ErrorKind, Result};
use crate::file::folder::{self, Contents, MANIFEST};
use crate::index::Index;
use crate::message::{Setting, message};

/// The most shards in an index. Each takes a map, of which Linux allows a process about 65,000.
pub const MAX_SHARDS: usize = 50_000;

const TITLE: &str = "ambitrie shards ";
const VERSION: u32 = 1;
/// No line is longer.
const MAX_LINE: usize = 80;

/// What the manifest says of one shard.
#[derive(Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) name: String,
    pub(super) bytes: u64,
    /// The checksum in the shard's header, which covers those of all its sections.
    pub(super) crc32: u32,
}

impl Entry {
    pub(super) fn new(name: String, shard: &Index<'_>) -> Self {
        Self { name, bytes: shard.as_bytes().len() as u64, crc32: shard.crc32() }
    }

    fn parse(line: &str) -> Option<Self> {
        let mut words = line.split(' ');
        Some(Self {
            name: words.next().filter(|name| folder::is_shard_name(name))?.to_owned(),
            bytes: words.next()?.parse().ok()?,
            crc32: u32::from_str_radix(words.next()?, 16).ok()?,
        })
    }
}

pub(super) fn encode(entries: &[Entry]) -> String {
    let mut text = format!("{TITLE}{VERSION}\n");
    for Entry { name, bytes, crc32 } in entries {
        writeln!(text, "{name} {bytes} {crc32:08x}").expect("a string takes every write");
    }
    let crc32 = crc32fast::hash(text.as_bytes());
    format!("{text}end {crc32:08x}\n")
}

fn decode(bytes: &[u8]) -> Result<Vec<Entry>> {
    let text = String::from_utf8_lossy(bytes);
    let mut lines = text.lines();
    match lines.next().and_then(|line| line.strip_prefix(TITLE)?.parse().ok()) {
        Some(VERSION) => {}
        Some(found @ VERSION..) => {
            return Err(ErrorKind::NewerVersion { found, supported: VERSION }.into());
        }
        _ => return Err(bad("does not start with `ambitrie shards` and a version")),
    }
    let entries: Vec<_> = lines.map_while(Entry::parse).collect();
    // A list has one spelling, so this checks the syntax and the checksum at once.
    if encode(&entries).as_bytes() != bytes {
        return Err(bad("is damaged: it does not match its checksum"));
    }
    if !(1..=MAX_SHARDS).contains(&entries.len()) || !entries.is_sorted_by(|a, b| a.name < b.name) {
        return Err(bad("has an impossible list of shards"));
    }
    Ok(entries)
}

fn bad(problem: &'static str) -> Error {
    ErrorKind::BadManifest { problem }.into()
}

/// The entries of the manifest in `folder`.
pub(super) fn read(folder: &Path) -> Result<Vec<Entry>> {
    let path = folder.join(MANIFEST);
    let attempt = || match fs::metadata(&path) {
        // Opening a pipe would wait for a writer.
        Ok(metadata) if !metadata.is_file() => Err(bad("is not a regular file")),
        Ok(_) => {
            let mut bytes = Vec::new();
            File::open(&path)?.take((MAX_LINE * MAX_SHARDS) as u64).read_to_end(&mut bytes)?;
            decode(&bytes)
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error.into()),
        Err(_) if Contents::of(folder).is_ok_and(|contents| contents.is_index()) => {
            Err(bad("is missing"))
        }
        Err(_) => {
            let remedy = "name the file or the folder of shards";
            let error = Error::from(ErrorKind::NotAnIndex { found: "a folder", remedy });
            Err(error.advising(message![remedy, " that ", Setting::Builder, " wrote"]).at(folder))
        }
    };
    attempt().map_err(|error| error.at(&path))
}

/// A hash of the shards' tables of sections, and so of all their checksums.
pub(super) fn fingerprint(shards: &[Index<'_>]) -> u64 {
    let sections = shards.iter().flat_map(Index::sections);
    let words = sections.flat_map(|section| [section.bytes, section.crc32.into()]);
    hash(words.flat_map(u64::to_le_bytes))
}

/// 64-bit FNV-1a.
pub(super) fn hash(bytes: impl IntoIterator<Item = u8>) -> u64 {
    bytes.into_iter().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
