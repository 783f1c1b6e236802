//! Writes sections one after another, and the header last.

use std::borrow::Borrow;
use std::io::{self, Seek, SeekFrom, Write};

use zerocopy::IntoBytes;

use super::header::{ALIGN, Entry, FORMAT_VERSION, Header, MAGIC, table_end};
use crate::error::Result;

/// A section's name and its bytes.
pub(crate) type Section = (&'static str, Vec<u8>);

/// What takes sections as they are made.
pub(crate) trait Sink {
    fn section(&mut self, section: &Section) -> Result<()>;

    /// Takes `sections`, and frees those that it owns as it goes.
    fn sections(&mut self, sections: impl IntoIterator<Item: Borrow<Section>>) -> Result<()> {
        sections.into_iter().try_for_each(|section| self.section(section.borrow()))
    }
}

/// Writes come in whole blocks of this size. Linux then caches the file in huge pages, and a map
/// of it takes far fewer misses of the TLB.
const BLOCK: usize = 2 << 20;

/// Until [`FileWriter::finish`], the output has no magic number and does not open as an index.
pub(crate) struct FileWriter<W> {
    out: W,
    /// What follows the last whole block.
    pending: Vec<u8>,
    table: Vec<Entry>,
    section_count: usize,
    len: u64,
}

impl<W: Write + Seek> FileWriter<W> {
    pub(crate) fn new(out: W, section_count: usize) -> Self {
        let len = table_end(section_count);
        Self { out, pending: vec![0; len as usize], table: Vec::new(), section_count, len }
    }

    fn put(&mut self, bytes: &[u8]) -> io::Result<()> {
        let (filling, rest) = bytes.split_at(bytes.len().min(BLOCK - self.pending.len()));
        self.pending.extend_from_slice(filling);
        if self.pending.len() == BLOCK {
            let (blocks, tail) = rest.split_at(rest.len() / BLOCK * BLOCK);
            self.out.write_all(&self.pending)?;
            self.out.write_all(blocks)?;
            tail.clone_into(&mut self.pending);
        }
        Ok(())
    }

    /// Writes the header and returns the file's length.
    pub(crate) fn finish(mut self) -> io::Result<u64> {
        assert_eq!(self.table.len(), self.section_count, "the table's room was set aside");
        let mut header = Header {
            magic: MAGIC,
            version: FORMAT_VERSION.into(),
            section_count: (self.table.len() as u32).into(),
            file_len: self.len.into(),
            reserved: 0.into(),
            crc32: 0.into(),
        };
        header.crc32 = header.checksum(&self.table).into();
        self.out.write_all(&self.pending)?;
        self.out.seek(SeekFrom::Start(0))?;
        self.out.write_all(&[header.as_bytes(), self.table.as_bytes()].concat())?;
        self.out.flush()?;
        Ok(self.len)
    }
}

impl<W: Write + Seek> Sink for FileWriter<W> {
    fn section(&mut self, (name, bytes): &Section) -> Result<()> {
        let offset = self.len.next_multiple_of(ALIGN);
        self.put(&[0; ALIGN as usize][..(offset - self.len) as usize])?;
        self.put(bytes)?;
        self.len = offset + bytes.len() as u64;
        let mut entry = Entry {
            name: [0; 24],
            offset: offset.into(),
            len: (bytes.len() as u64).into(),
            crc32: crc32fast::hash(bytes).into(),
            flags: 0.into(),
        };
        entry.name[..name.len()].copy_from_slice(name.as_bytes());
        self.table.push(entry);
        Ok(())
    }
}
