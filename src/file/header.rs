//! The bytes of the header and of the table of sections.

use zerocopy::little_endian::{U32, U64};
use zerocopy::{FromBytes, Immutable, IntoBytes, KnownLayout, Unaligned};

/// The first bytes of every index. They change if a transfer treats the file as text.
pub const MAGIC: [u8; 8] = *b"\x89AMBI\r\n\x1a";

/// The format version that this release writes, and the newest that it reads.
pub const FORMAT_VERSION: u32 = 2;

/// Sections start at multiples of this.
pub(super) const ALIGN: u64 = 64;

/// The most sections that a file may have, which bounds the work of opening it.
pub(super) const MAX_SECTIONS: u32 = 1024;

/// The flag of a section that a reader may skip.
pub(super) const OPTIONAL: u32 = 1;

#[derive(Clone, FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Header {
    pub(super) magic: [u8; 8],
    pub(super) version: U32,
    pub(super) section_count: U32,
    pub(super) file_len: U64,
    pub(super) reserved: U32,
    /// Covers the fields above and the table.
    pub(super) crc32: U32,
}

impl Header {
    pub(super) fn checksum(&self, table: &[Entry]) -> u32 {
        let mut hasher = crc32fast::Hasher::new();
        hasher.update(&self.as_bytes()[..std::mem::offset_of!(Self, crc32)]);
        hasher.update(table.as_bytes());
        hasher.finalize()
    }
}

#[derive(FromBytes, IntoBytes, Immutable, KnownLayout, Unaligned)]
#[repr(C)]
pub(super) struct Entry {
    /// Printable ASCII, padded with zeros.
    pub(super) name: [u8; 24],
    pub(super) offset: U64,
    pub(super) len: U64,
    pub(super) crc32: U32,
    pub(super) flags: U32,
}

impl Entry {
    /// The name, or `None` if it is malformed.
    pub(super) fn name(&self) -> Option<&str> {
        let len = self.name.iter().take_while(|byte| byte.is_ascii_graphic()).count();
        let (name, padding) = self.name.split_at(len);
        str::from_utf8(name).ok().filter(|_| len > 0 && padding.iter().all(|&byte| byte == 0))
    }
}

/// The offset at which a table of `sections` entries ends.
pub(super) fn table_end(sections: usize) -> u64 {
    size_of::<Header>() as u64 + sections as u64 * size_of::<Entry>() as u64
}
