//! Sorted runs of records in one nameless file, and their merge.
//!
//! A record is the number of bytes that its key shares with the one before, the rest of the key,
//! and a payload. Numbers and lengths are in LEB128.
//!
//! A payload is empty for weight 1 and no value. Otherwise it is the weight, and then a zero byte
//! and the value if there is one.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::path::Path;

use super::stream::{self, Boxed, Record, Stream};
use crate::error::Result;

/// The buffer of each run that is read or written.
pub(super) const BUFFER: usize = 64 << 10;

pub(super) struct Runs {
    file: File,
    /// In the order in which their records came.
    pub(super) ranges: Vec<Range<u64>>,
    /// The bytes of the longest record.
    pub(super) longest: usize,
}

impl Runs {
    /// Without a name, the file cannot outlive even a killed build.
    pub(super) fn create(folder: &Path) -> io::Result<Self> {
        let file = tempfile::tempfile_in(folder)?;
        Ok(Self { file, ranges: Vec::new(), longest: 0 })
    }

    /// Appends the records of `stream` as one run. After an error there is no such run.
    pub(super) fn push(&mut self, mut stream: Boxed<'_>) -> Result<()> {
        let start = self.file.seek(SeekFrom::Start(self.ranges.last().map_or(0, |run| run.end)))?;
        let (mut out, mut payload) = (BufWriter::with_capacity(BUFFER, &self.file), Vec::new());
        while let Some(shared) = stream.advance()? {
            let record = stream.record();
            record.pack(&mut payload)?;
            self.longest = self.longest.max(record.key.len() + payload.len());
            write_number(&mut out, shared as u64)?;
            for bytes in [&record.key[shared..], &payload] {
                write_number(&mut out, bytes.len() as u64)?;
                out.write_all(bytes)?;
            }
        }
        self.ranges.push(start..out.stream_position()?);
        Ok(())
    }

    /// Merges one or more of the runs. Of equal keys, that of the earlier run comes first.
    pub(super) fn merge(&self, ranges: &[Range<u64>]) -> Boxed<'_> {
        let run = |range: &Range<u64>| -> Boxed<'_> {
            let part = Part { file: &self.file, unread: range.clone() };
            let reader = BufReader::with_capacity(BUFFER, part);
            Box::new(Run { reader, key: Vec::new(), payload: Vec::new() })
        };
        stream::merge(ranges.iter().map(run).collect())
    }
}

impl<'r> Record<'r> {
    /// Makes `payload` that of this record.
    pub(super) fn pack(self, payload: &mut Vec<u8>) -> io::Result<()> {
        payload.clear();
        if self.weight != 1 || self.value.is_some() {
            write_number(payload, self.weight)?;
        }
        if let Some(value) = self.value {
            payload.push(0);
            payload.extend_from_slice(value);
        }
        Ok(())
    }

    pub(super) fn unpack(key: &'r [u8], mut payload: &'r [u8]) -> Self {
        let weight = if payload.is_empty() { 1 } else { read_number(&mut payload).unwrap_or(1) };
        Self { key, weight, value: payload.get(1..) }
    }
}

struct Run<'f> {
    reader: BufReader<Part<'f>>,
    key: Vec<u8>,
    payload: Vec<u8>,
}

impl Stream for Run<'_> {
    fn advance(&mut self) -> Result<Option<usize>> {
        let reader = &mut self.reader;
        if reader.buffer().is_empty() && reader.get_ref().unread.is_empty() {
            return Ok(None);
        }
        let shared = read_number(reader)? as usize;
        for (bytes, kept) in [(&mut self.key, shared), (&mut self.payload, 0)] {
            bytes.resize(kept + read_number(reader)? as usize, 0);
            reader.read_exact(&mut bytes[kept..])?;
        }
        Ok(Some(shared))
    }

    fn record(&self) -> Record<'_> {
        Record::unpack(&self.key, &self.payload)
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

fn write_number(out: &mut impl Write, mut number: u64) -> io::Result<()> {
    while number >= 0x80 {
        out.write_all(&[number as u8 | 0x80])?;
        number >>= 7;
    }
    out.write_all(&[number as u8])
}

fn read_number(source: &mut impl Read) -> io::Result<u64> {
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
