//! The `fasta` format, and the rules for names and sequences that `fastq` shares with it.

use seq_io::fasta::{self, Record};
use seq_io::policy::DoubleUntilLimited;

use super::Skipped;
use super::buffer::{Buffer, MAX_RECORD, too_long};
use super::error::{Error, Result, quote};
use super::lines::convert_lone_crs;
use super::scanner::Scanner;
use super::sink::Sink;
use crate::message::{Setting, message};

pub(super) const MIXED_LINE_ENDS: &str =
    "lines end with both CR and LF; pipe the file through `tr '\\r' '\\n'`";

pub(super) fn starts_comment(byte: u8) -> bool {
    matches!(byte, b';' | b'#' | b'!')
}

pub(super) fn read(mut text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    convert_lone_crs(&mut text)?;
    let mut text = Scanner::new(text);
    while text.skip_space()?.is_some_and(starts_comment) {
        sink.skip(Skipped::Comment, 1);
        text.skip_while(|byte| byte != b'\n')?;
    }
    let mut line = text.line();
    let policy = DoubleUntilLimited::new(MAX_RECORD, MAX_RECORD);
    let mut parser = fasta::Reader::new(&mut text).set_policy(policy);
    let mut sequence = Vec::new();
    let error = loop {
        let record = match parser.next() {
            Some(Ok(record)) => record,
            Some(Err(error)) => break error,
            None => return Ok(()),
        };
        let header_line = line;
        // The parser ends lines only at LF, and would take the sequence for part of the header.
        if record.head().trim_ascii_end().contains(&b'\r') {
            return Err(Error::malformed(line, MIXED_LINE_ENDS));
        }
        sequence.clear();
        for piece in record.seq_lines() {
            line += 1;
            if piece.first().copied().is_some_and(starts_comment) {
                sink.skip(Skipped::Comment, 1);
            } else {
                append_residues(&mut sequence, line, piece)?;
            }
        }
        line += 1;
        sink.add(header_line, &sequence, 1, Some(first_word(record.head())))?;
    };
    drop(parser);
    Err(match error {
        fasta::Error::Io(error) => text.failure(&error),
        fasta::Error::BufferLimit => too_long("this sequence").at(line),
        fasta::Error::InvalidStart { found, .. } => wrong_start(line, "FASTA", '>', found),
    })
}

pub(super) fn first_word(header: &[u8]) -> &[u8] {
    match str::from_utf8(header) {
        Ok(header) => header.split_whitespace().next().map(str::as_bytes),
        Err(_) => header.trim_ascii_start().split(u8::is_ascii_whitespace).next(),
    }
    .unwrap_or_default()
}

pub(super) fn is_residue(byte: &u8) -> bool {
    byte.is_ascii_alphabetic() || b"*-.?~=".contains(byte)
}

/// Appends one line of a sequence without its spaces. The alphabet does the upper-casing.
pub(super) fn append_residues(sequence: &mut Vec<u8>, line: u64, piece: &[u8]) -> Result<()> {
    for run in piece.split(u8::is_ascii_whitespace) {
        if let Some(at) = run.iter().position(|byte| !is_residue(byte)) {
            let message = format!(
                "the sequence goes wrong at {}; it may hold only letters and the marks * - . ? ~ =",
                quote(&run[at..])
            );
            return Err(Error::malformed(line, message));
        }
        sequence.extend_from_slice(run);
    }
    Ok(())
}

pub(super) fn wrong_start(line: u64, format: &str, expected: char, found: u8) -> Error {
    let remedy = match found {
        b'>' => message!["if this is FASTA, use ", Setting::Format.to("fasta")],
        b'@' => message!["if this is FASTQ, use ", Setting::Format.to("fastq")],
        _ => message![
            "for bare sequences, use ",
            Setting::Format.to("lines"),
            " ",
            Setting::Uppercase
        ],
    };
    let found = quote([found]);
    Error::malformed(
        line,
        message![format!("a {format} record starts with \"{expected}\", not {found}; "), remedy],
    )
}
