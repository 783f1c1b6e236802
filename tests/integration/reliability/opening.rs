//! Each kind of file that cannot be opened has its own kind of error, with a remedy.

use std::ops::Range;

use ambitrie::{ErrorKind, FORMAT_VERSION, Index};

use crate::oracle::Oracle;

const VERSION: Range<usize> = 8..12;
const SECTION_COUNT: Range<usize> = 12..16;
const FILE_LEN: Range<usize> = 16..24;

/// A file, and where its table of sections ends.
fn sample() -> (Vec<u8>, usize) {
    let index = Oracle::of(&["banana", "band"]).index();
    (index.as_bytes().to_vec(), 32 + 48 * index.sections().len())
}

/// The sample with one field set, under a correct checksum.
fn with_field(field: Range<usize>, value: u64) -> Vec<u8> {
    let (mut bytes, table_end) = sample();
    bytes[field.clone()].copy_from_slice(&value.to_le_bytes()[..field.len()]);
    let checksum = crc32fast::hash(&[&bytes[..28], &bytes[32..table_end]].concat());
    bytes[28..32].copy_from_slice(&checksum.to_le_bytes());
    bytes
}

macro_rules! assert_refused {
    ($result:expr, $kind:pat $(if $guard:expr)?, $remedy:expr) => {{
        let error = $result.unwrap_err();
        assert!(matches!(*error.kind(), $kind $(if $guard)?), "{error}");
        assert!(error.to_string().contains($remedy), "{error}");
    }};
}

#[test]
fn other_files_are_not_an_index() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    for (bytes, what, remedy) in [
        (&b""[..], "an empty file", "make one with `Builder`"),
        ("żółw\r\nband\r\n".repeat(9).as_bytes(), "a text file", "make one with `Builder`"),
        (b"\x1f\x8b\x08\0", "a compressed file", "unpack"),
        (&[0; 4096], "another kind of file", "make one with `Builder`"),
        (b"\x89PNG\r\n\x1a\n", "another kind of file", "make one with `Builder`"),
    ] {
        std::fs::write(&path, bytes).unwrap();
        assert_refused!(Index::open(&path), ErrorKind::NotAnIndex { found, .. } if found == what, remedy);
    }
    assert_refused!(
        Index::open(folder.path()),
        ErrorKind::NotAnIndex { found: "a folder", .. },
        "regular file"
    );
    assert_refused!(Index::open(folder.path().join("none")), ErrorKind::Io(_), "none: ");
}

#[cfg(unix)]
#[test]
fn a_pipe_with_no_writer_and_a_device_are_refused_at_once() {
    let folder = tempfile::tempdir().unwrap();
    let pipe = folder.path().join("pipe");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    assert_refused!(
        Index::open(pipe),
        ErrorKind::NotAnIndex { found: "a pipe", .. },
        "regular file"
    );
    assert_refused!(Index::open("/dev/null"), ErrorKind::NotAnIndex { .. }, "a device");
}

#[test]
fn a_wrong_length_is_given_with_the_right_one() {
    let (mut bytes, _) = sample();
    let whole = bytes.len();
    bytes.resize(whole + 64, 0);
    for len in (1..bytes.len()).filter(|&len| len != whole) {
        let due = if len < 32 { 32 } else { whole };
        assert_refused!(
            Index::from_bytes(&bytes[..len]),
            ErrorKind::WrongLength { expected, found, .. } if (expected, found) == (due as u64, len as u64),
            "build it again"
        );
    }
}

#[test]
fn every_changed_bit_of_the_header_is_damage_even_in_the_magic_number_and_the_version() {
    let (mut bytes, table_end) = sample();
    for bit in 0..8 * table_end {
        bytes[bit / 8] ^= 1 << (bit % 8);
        assert_refused!(
            Index::from_bytes(&bytes),
            ErrorKind::DamagedHeader { .. },
            "build it again"
        );
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
    // As a transfer in text mode leaves it.
    bytes.retain(|&byte| byte != b'\r');
    assert_refused!(Index::from_bytes(&bytes), ErrorKind::DamagedHeader { .. }, "magic number");
}

#[test]
fn a_newer_version_is_named_whatever_follows_it() {
    let newer = with_field(VERSION, u64::from(FORMAT_VERSION) + 1);
    for bytes in [&newer[..], &[&newer[..VERSION.end], &[0xff; 100]].concat()] {
        assert_refused!(
            Index::from_bytes(bytes),
            ErrorKind::NewerVersion { found, supported: FORMAT_VERSION, .. } if found == FORMAT_VERSION + 1,
            "upgrade"
        );
    }
}

#[test]
fn huge_counts_under_a_correct_checksum_are_refused() {
    for huge in [u32::MAX.into(), 1 << 62 | 1 << 31, u64::MAX] {
        let open = |field| Index::from_vec(with_field(field, huge));
        assert_refused!(open(FILE_LEN), ErrorKind::WrongLength { .. }, "cut short");
        assert_refused!(open(SECTION_COUNT), ErrorKind::DamagedHeader { .. }, "sections");
        for entry in (32..sample().1).step_by(48) {
            for field in [entry + 24..entry + 32, entry + 32..entry + 40] {
                assert_refused!(open(field), ErrorKind::DamagedHeader { .. }, "out of place");
            }
        }
    }
}
