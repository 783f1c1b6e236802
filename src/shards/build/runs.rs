//! Sorted runs of records in one nameless file, and their merge.
//!
//! A record is the number of bytes that its key shares with the one before, the rest of the key,
//! and a payload. Numbers and lengths are in LEB128.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;
use std::fs::{self, File};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use crate::build::common_prefix;
use crate::error::Result;

/// The buffer of each run that is read or written.
pub(super) const BUFFER: usize = 64 << 10;

/// Takes records in order, each as a sort key and a payload.
pub(super) type Visit<'v> = &'v mut dyn FnMut(&[u8], &[u8]) -> Result<()>;

pub(super) struct Runs {
    file: File,
    /// In the order in which their records came.
    pub(super) ranges: Vec<Range<u64>>,
}

impl Runs {
    pub(super) fn create(folder: &Path, number: usize) -> io::Result<Self> {
        let path = folder.join(format!(".runs-{number}"));
        let file = File::options().read(true).write(true).create_new(true).open(&path)?;
        // Without a name, it cannot outlive even a killed build.
        let _ = fs::remove_file(path);
        Ok(Self { file, ranges: Vec::new() })
    }

    /// Appends the records that `source` gives as one run. After an error there is no such run.
    pub(super) fn push(&mut self, source: impl FnOnce(Visit<'_>) -> Result<()>) -> Result<()> {
        let start = self.file.seek(SeekFrom::Start(self.ranges.last().map_or(0, |run| run.end)))?;
        let (mut out, mut previous) = (BufWriter::with_capacity(BUFFER, &self.file), Vec::new());
        source(&mut |key, payload| {
            let shared = common_prefix(&previous, key);
            previous.truncate(shared);
            previous.extend_from_slice(&key[shared..]);
            write_number(&mut out, shared as u64)?;
            for bytes in [&key[shared..], payload] {
                write_number(&mut out, bytes.len() as u64)?;
                out.write_all(bytes)?;
            }
            Ok(())
        })?;
        self.ranges.push(start..out.stream_position()?);
        Ok(())
    }

    /// Merges some of the runs. Of equal keys, that of the earlier run comes first.
    pub(super) fn merge(&self, ranges: &[Range<u64>], visit: Visit<'_>) -> Result<()> {
        let part = |range: &Range<u64>| Part { file: &self.file, unread: range.clone() };
        let mut readers: Vec<_> =
            ranges.iter().map(|range| BufReader::with_capacity(BUFFER, part(range))).collect();
        let mut heads = BinaryHeap::new();
        for (run, reader) in readers.iter_mut().enumerate() {
            let mut head = Head { key: Vec::new(), run, payload: Vec::new() };
            if head.advance(reader)? {
                heads.push(Reverse(head));
            }
        }
        while let Some(mut least) = heads.peek_mut() {
            let head = &mut least.0;
            visit(&head.key, &head.payload)?;
            if !head.advance(&mut readers[head.run])? {
                PeekMut::pop(least);
            }
        }
        Ok(())
    }
}

/// The next record of a run.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Head {
    key: Vec<u8>,
    run: usize,
    payload: Vec<u8>,
}

impl Head {
    fn advance(&mut self, reader: &mut BufReader<Part<'_>>) -> io::Result<bool> {
        if reader.buffer().is_empty() && reader.get_ref().unread.is_empty() {
            return Ok(false);
        }
        let shared = read_number(reader)? as usize;
        for (bytes, kept) in [(&mut self.key, shared), (&mut self.payload, 0)] {
            bytes.resize(kept + read_number(reader)? as usize, 0);
            reader.read_exact(&mut bytes[kept..])?;
        }
        Ok(true)
    }
}

/// A range of a file that others read too.
struct Part<'f> {
    file: &'f File,
    unread: Range<u64>,
}

impl Read for Part<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.unread.start))?;
        let len = self.file.take(self.unread.end - self.unread.start).read(buffer)?;
        self.unread.start += len as u64;
        Ok(len)
    }
}

pub(super) fn write_number(out: &mut impl Write, mut number: u64) -> io::Result<()> {
    while number >= 0x80 {
        out.write_all(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    out.write_all(&[number as u8])
}

pub(super) fn read_number(source: &mut impl Read) -> io::Result<u64> {
    let mut number = 0;
    for shift in (0..u64::BITS).step_by(7) {
        let mut byte = [0];
        source.read_exact(&mut byte)?;
        number |= u64::from(byte[0] & 0x7f) << shift;
        if byte[0] < 0x80 {
            break;
        }
    }
    Ok(number)
}
