//! Compressed inputs, failing sources, and files that are not text.

use std::io::{self, Read, Write};

use ambitrie::Builder;
use ambitrie::input::{ErrorKind, Reader, WarningKind, check_file};

use super::{Case, bzip2, file, gzip, xz, zstd};

/// The first two lines of an input in each format.
fn openings() -> [(Case, &'static str); 8] {
    [
        (file("a.gz"), "a\nb\n"),
        (file("a.csv.gz").key("1"), "a,1\nb,2\n"),
        (file("a.fa.gz"), ">a\nAC\n"),
        (file("a.fq.gz"), "@a\nAC\n"),
        (file("a.folded.gz"), "a 1\nb 2\n"),
        (file("a.xml.gz"), "<a>\n<b/>\n"),
        (file("a.json.gz"), "[1,\n2,\n"),
        (file("a.edges.gz"), "1\t\ta\n2\t1\tb\n"),
    ]
}

#[test]
fn every_cut_of_an_archive_is_an_error() {
    for (case, text) in openings() {
        for packed in [gzip(text), zstd(text), xz(text), bzip2(text)] {
            for len in 0..packed.len() {
                let error = case.read(&packed[..len]).unwrap_err();
                assert_eq!(error.kind(), ErrorKind::Archive, "{len} bytes of {error}");
                assert!(error.to_string().contains("cut off"), "{error}");
            }
        }
    }
}

#[test]
fn a_fault_in_an_archive_is_placed_where_the_text_stops() {
    for (case, text) in openings() {
        let cut = [gzip(text), gzip("more")[..8].to_vec()].concat();
        case.fails(cut, ErrorKind::Archive, Some(3), "the gzip data is cut off");
        let trailed = [zstd(text), b"trailing text".to_vec()].concat();
        case.fails(trailed, ErrorKind::Archive, Some(3), "the zstd data is damaged");
    }
    let mut packed = gzip("a\n");
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    file("a").fails(packed, ErrorKind::Archive, Some(2), "damaged");
}

#[test]
fn zeros_and_streams_may_follow_a_stream_and_nothing_else() {
    for pack in [gzip, xz, bzip2] {
        let padded = [pack(""), pack("a\n"), vec![0; 3], pack("b\n"), vec![0; 512]].concat();
        assert_eq!(file("a").records(&padded), ["a", "b"]);
        let trailed = [&padded[..], b"c\n"].concat();
        file("a").fails(trailed, ErrorKind::Archive, Some(3), "other data follows its end");
    }
}

#[test]
fn bgzf_without_its_end_block_gets_a_warning() {
    let block = |text: &str| {
        let header = flate2::GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut packer = header.write(Vec::new(), flate2::Compression::fast());
        packer.write_all(text.as_bytes()).unwrap();
        packer.finish().unwrap()
    };
    let blocks = ["a\n", "", "b\n", ""].map(block);
    assert_eq!(file("a").records(blocks.concat()), ["a", "b"]);
    let records = file("a").warns(blocks[..3].concat(), WarningKind::NoEndBlock, 1, "cut off");
    assert_eq!(records, ["a", "b"]);
}

#[test]
fn sound_zstd_that_cannot_be_read_is_not_called_damaged() {
    let with_dictionary = b"\x28\xb5\x2f\xfd\x01\x00\x07\x09\0\0a";
    file("a").fails(with_dictionary, ErrorKind::Unsupported, Some(1), "needs the dictionary");
    let with_vast_window = b"\x28\xb5\x2f\xfd\x00\xb0\x09\0\0a";
    file("a").fails(with_vast_window, ErrorKind::Limit, Some(1), "more memory");
}

#[test]
fn a_failing_source_is_not_taken_for_the_end() {
    struct Broken;
    impl Read for Broken {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            Err(io::ErrorKind::UnexpectedEof.into())
        }
    }
    for (case, text) in openings() {
        for bytes in [text.into(), gzip(text), zstd(text), xz(text), bzip2(text)] {
            let error = case.read_from(bytes.chain(Broken)).unwrap_err();
            assert_eq!(error.io_kind(), Some(io::ErrorKind::UnexpectedEof), "{error}");
            assert_eq!(error.line(), Some(3), "{error}");
        }
    }
}

#[test]
fn content_decides_whether_an_input_is_compressed() {
    assert_eq!(file("a.gz").records("plain\n"), ["plain"]);
    assert_eq!(file("a.gz").records(zstd("packed\n")), ["packed"]);
}

#[test]
fn other_files_are_named_for_what_they_are() {
    let index = Builder::default().into_bytes().unwrap();
    let tar = [&[b'a'; 257][..], b"ustar\x0000"].concat();
    for (bytes, what) in [
        (gzip(&index), "an ambitrie index"),
        (index, "an ambitrie index"),
        (gzip(xz("a")), "xz -dc"),
        (b"PK\x03\x04".to_vec(), "workbook"),
        (gzip(tar), "a tar archive"),
        (gzip(gzip("a")), "compressed twice"),
    ] {
        file("a").fails(bytes, ErrorKind::Unsupported, None, what);
    }
    assert_eq!(file("a").records("abcd1AY&SY\n"), ["abcd1AY&SY"]);
}

#[test]
fn a_folder_and_a_missing_file_are_told_apart() {
    let folder = tempfile::tempdir().unwrap();
    let error = Reader::new().read_file(folder.path(), &mut Builder::default()).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Unsupported, Some(folder.path())));
    assert!(error.to_string().contains("this is a folder"), "{error}");

    let error = check_file(folder.path().join("no\x1bne")).unwrap_err();
    assert_eq!(error.io_kind(), Some(io::ErrorKind::NotFound));
    assert!(error.to_string().contains("no\\u{1b}ne: "), "{error}");
}
