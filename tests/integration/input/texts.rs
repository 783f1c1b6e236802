//! Patterns and texts, however their source cuts them into reads.

use std::io::{self, Read};

use ambitrie::Alphabet;
use ambitrie::input::{Error, ErrorKind, Reader};
use fastrand::Rng;

/// Gives at most `most` bytes at a time.
struct Trickle<'a> {
    bytes: &'a [u8],
    most: usize,
}

impl Read for Trickle<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.bytes.by_ref().take(self.most as u64).read(out)
    }
}

/// The texts, joined again if they are taken `in_parts`, and the number of warnings.
fn read(name: &str, source: Trickle<'_>, in_parts: bool) -> Result<(Vec<String>, usize), Error> {
    // After a first CR, the reader has to look ahead.
    let most = if source.bytes.contains(&b'\r') { usize::MAX } else { 300_000 };
    let mut texts = Reader::new().texts(name, source, &Alphabet::chars())?;
    let (mut all, mut open) = (Vec::new(), String::new());
    while texts.wait() {
        while let Some(text) = if in_parts { texts.next_part()? } else { texts.next_text()? } {
            assert_eq!(text.number, all.len() as u64 + 1);
            assert!(if in_parts { text.bytes.len() < most } else { text.is_last });
            open += str::from_utf8(text.bytes).unwrap();
            if text.is_last {
                all.push(std::mem::take(&mut open));
            }
        }
    }
    assert_eq!(open, "");
    Ok((all, texts.take_warnings().len()))
}

#[track_caller]
fn check(name: &str, bytes: impl AsRef<[u8]>, expected: &[&str]) {
    let bytes = bytes.as_ref();
    for most in [1 + bytes.len() / 500, 3 + bytes.len() / 50, usize::MAX] {
        for in_parts in [false, true] {
            let (texts, warnings) = read(name, Trickle { bytes, most }, in_parts).unwrap();
            assert!(texts == expected && warnings == 0, "{:.99}", bytes.escape_ascii().to_string());
        }
    }
}

#[test]
fn lines_come_out_the_same_under_every_line_end_and_mark() {
    let mut random = Rng::with_seed(1);
    for round in 0..40 {
        let line = |_| {
            let len = if round % 20 == 0 && random.bool() { 200_000 } else { random.usize(..4) };
            (0..len).map(|_| random.choice(['a', ' ', 'ż', '語', '😀']).unwrap()).collect()
        };
        let lines: Vec<String> =
            (0..1 + round % 3 + 2 * usize::from(round == 0)).map(line).collect();
        let expected = Vec::from_iter(lines.iter().map(String::as_str));
        for (name, end) in [("a", "\n"), ("a.csv", "\r\n"), ("a", "\r"), ("a", "\r\r\n")] {
            let text = lines.join(end) + end;
            check(name, &text, &expected);
            let marked = format!("\u{feff}{text}");
            check(
                name,
                Vec::from_iter(marked.encode_utf16().flat_map(u16::to_le_bytes)),
                &expected,
            );
        }
        check("a.nul", lines.join("\0") + "\0", &expected);
    }
    check("a", "", &[]);
    check("a", "a\n\nb", &["a", "", "b"]);
    check("a.nul", "a\r\0\nb", &["a\r", "\nb"]);
}

#[test]
fn sequences_are_joined_and_in_upper_case() {
    let fasta = "#note\n\n>a b\nac\n;note\nG T\n\n>empty\n>c\nTT";
    let fastq = "@a\nac\nGT\n+\nII\n@I\n\n@empty\n\n+\n\n@c\nTT\n+c\n+I";
    for end in ["\n", "\r\n", "\r"] {
        check("a.fa", fasta.replace('\n', end), &["ACGT", "", "TT"]);
        check("a.fq", fastq.replace('\n', end), &["ACGT", "", "TT"]);
    }
    let long = "ACGT".repeat(100_000);
    check("a.fa", format!(">{long}\n{long}\n>b\n{}", "ACGT\n".repeat(100_000)), &[&long, &long]);
}

#[test]
fn a_fault_names_its_line() {
    let cases: [(_, &[u8], _, _); 5] = [
        ("a.fa", b"\nACGT\n", ErrorKind::Malformed, 2),
        ("a.fa", b">a\nAC\nG7\n", ErrorKind::Malformed, 3),
        ("a.fq", b"@a\nAC\n+\nII\n@b\nAC\n", ErrorKind::Malformed, 5),
        ("a", b"\xff\xfea\0\n\0\0\xdc", ErrorKind::Encoding, 2),
        ("a", b"\x1f\x8b\x08\0", ErrorKind::Archive, 1),
    ];
    for (name, bytes, kind, line) in cases {
        let error = read(name, Trickle { bytes, most: 2 }, false).unwrap_err();
        assert_eq!((error.kind(), error.line()), (kind, Some(line)), "{error}");
        assert_eq!(error.path(), Some(name.as_ref()));
    }
}
