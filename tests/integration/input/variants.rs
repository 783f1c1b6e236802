//! Every text format gives the same index however its file was saved.

use std::io::Cursor;

use super::{Case, bzip2, file, gzip, utf16, xz, zstd};

fn samples() -> Vec<(Case, &'static str, Vec<&'static str>)> {
    let table = file("a.csv").key("word").weight("n").value("note");
    vec![
        (file("a.txt"), "café\n日本\ncafé\n", vec!["café*2", "日本"]),
        (table, "word,n,note\n\"a,é\",2,x\nb,3,y\n", vec!["a,é*2=x", "b*3=y"]),
        (file("a.fa"), ">é one\nACG\nT\n>b\nGG\n", vec!["ACGT=é", "GG=b"]),
        (file("a.fq"), "@é one\nACGT\n+\n@III\n@b\nGG\n+b\n+I\n", vec!["ACGT=é", "GG=b"]),
        (file("a.folded"), "main;é 2\nmain 3\n", vec!["main*3", "main;é*2"]),
        (file("a.xml"), "<a>\n<é b='1'/>\n</a>\n", vec!["a", "a/é", "a/é/@b"]),
        (file("a.jsonl"), "{\"é\":[1]}\n{\"é\":2}\n", vec!["é*2", "é/[]"]),
        (file("a.jsonl").key("k"), "{\"k\":\"é\"}\n{\"k\":\"b\"}\n", vec!["b", "é"]),
        (file("a.edges"), "2\t1\té\n1\t\ta\n", vec!["a=1", "a/é=2"]),
    ]
}

fn variants(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let crlf = text.replace('\n', "\r\n");
    let (front, back) = text.as_bytes().split_at(text.len() / 2);
    let mut variants = vec![
        ("a byte-order mark", format!("\u{feff}{text}").into()),
        ("UTF-16LE", utf16(&format!("\u{feff}{crlf}"), u16::to_le_bytes)),
        ("UTF-16BE", utf16(&format!("\u{feff}{text}"), u16::to_be_bytes)),
        ("CRLF", crlf.clone().into()),
        ("CRCRLF", text.replace('\n', "\r\r\n").into()),
        ("CR", text.replace('\n', "\r").into()),
        ("mixed line ends", text.replacen('\n', "\r\n", 1).into()),
        ("no final newline", text.trim_end().into()),
        ("CRLF and no final newline", crlf.trim_end().into()),
        ("empty rows around", format!("\n\r\n{text}\n\n").into()),
        ("gzip", gzip(text)),
        ("gzip members", [gzip(front), gzip(""), gzip(back)].concat()),
        ("xz streams", [xz(front), xz(back)].concat()),
        ("bzip2 streams", [bzip2(front), bzip2(back)].concat()),
        ("zstd", zstd(text)),
        (
            "zstd frames",
            [b"\x50\x2a\x4d\x18\x01\0\0\0x".to_vec(), zstd(front), zstd(back)].concat(),
        ),
        ("UTF-16 in gzip", gzip(utf16(&format!("\u{feff}{text}"), u16::to_le_bytes))),
    ];
    let spaced = if text.starts_with('@') {
        text.replace("\n@b", "\n\n@b")
    } else {
        text.replace('\n', "\n\n")
    };
    variants.push(("empty rows between", spaced.into()));
    variants
}

#[test]
fn every_way_of_saving_gives_the_same_index() {
    for (case, clean, expected) in samples() {
        assert_eq!(case.records(clean), expected);
        let index = |bytes| case.read_from(Cursor::new(bytes)).unwrap().0.into_bytes().unwrap();
        for (name, bytes) in variants(clean) {
            assert_eq!(case.records(&bytes), expected, "{} with {name}", case.name);
            assert!(index(bytes) == index(clean.into()), "{} with {name}", case.name);
        }
    }
}

#[test]
fn every_cut_and_changed_byte_gives_records_or_a_clean_message() {
    for (case, clean, _) in samples() {
        for at in 0..clean.len() {
            let changed = b"\0\t\n\r \"&,/;<>@[\\}\x1b\xff".map(|byte| {
                let mut bytes = clean.as_bytes().to_vec();
                bytes[at] = byte;
                bytes
            });
            for bytes in changed.iter().map(Vec::as_slice).chain([&clean.as_bytes()[..at]]) {
                if let Err(error) = case.read_from(bytes) {
                    let message = error.to_string();
                    assert!(message.starts_with(case.name), "{message}");
                    assert!(
                        error.line().is_some() && !message.contains(char::is_control),
                        "{message}"
                    );
                }
            }
        }
    }
}
