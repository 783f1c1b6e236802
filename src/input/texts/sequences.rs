//! Joins lines into the sequences of FASTA and FASTQ, by the rules that those formats have as inputs.

use std::mem;

use super::split::Splitter;
use super::{PART_LEN, Text};
use crate::input::Format;
use crate::input::buffer::{MAX_RECORD, reserve, too_long};
use crate::input::error::{Error, Result};
use crate::input::fasta::{
    MIXED_LINE_ENDS, append_residues, first_word, starts_comment, wrong_start,
};
use crate::input::fastq::Record;

pub(super) struct Sequences {
    parser: Parser,
    /// The number of sequences that have ended.
    ended: u64,
}

enum Parser {
    Fasta(Fasta),
    Fastq(Record),
}

/// The line where a sequence's record starts, and whether all of the sequence is there.
type Found = Option<(u64, bool)>;

impl Sequences {
    pub fn new(format: Format) -> Option<Self> {
        let parser = match format {
            Format::Fasta => Parser::Fasta(Fasta::default()),
            Format::Fastq => Parser::Fastq(Record::default()),
            _ => return None,
        };
        Some(Self { parser, ended: 0 })
    }

    pub fn next(&mut self, lines: &mut Splitter<'_>, part_len: usize) -> Result<Option<Text<'_>>> {
        let (found, sequence, name) = match &mut self.parser {
            Parser::Fasta(fasta) => {
                (fasta.next(lines, part_len)?, &mut fasta.sequence, &fasta.name)
            }
            Parser::Fastq(record) => {
                (next_record(record, lines)?, &mut record.sequence, &record.name)
            }
        };
        let Some((line, is_last)) = found else { return Ok(None) };
        sequence.make_ascii_uppercase();
        let number = self.ended + 1;
        self.ended += u64::from(is_last);
        Ok(Some(Text { bytes: sequence, name, number, line, is_last }))
    }
}

fn next_record(record: &mut Record, lines: &mut Splitter<'_>) -> Result<Found> {
    while let Some(text) = lines.next(usize::MAX)? {
        if record.take(text.line, text.bytes.trim_ascii())? {
            return Ok(Some((record.line, true)));
        }
    }
    if lines.is_ended() {
        record.check_ended()?;
    }
    Ok(None)
}

/// Unlike the parser of inputs, this one need not hold a whole chromosome.
#[derive(Default)]
struct Fasta {
    /// The line of the present record's header.
    header: Option<u64>,
    name: Vec<u8>,
    /// The name in the header that ended the sequence just given.
    next_name: Option<Vec<u8>>,
    sequence: Vec<u8>,
    is_given: bool,
    /// Whether the present line is a header or a comment.
    is_skipped: bool,
}

impl Fasta {
    fn next(&mut self, lines: &mut Splitter<'_>, part_len: usize) -> Result<Found> {
        if mem::take(&mut self.is_given) {
            self.sequence.clear();
        }
        if let Some(name) = self.next_name.take() {
            self.name = name;
        }
        let found = self.read(lines, part_len)?;
        self.is_given = found.is_some();
        Ok(found)
    }

    fn read(&mut self, lines: &mut Splitter<'_>, part_len: usize) -> Result<Found> {
        loop {
            let starts_line = !lines.is_begun();
            let Some(Text { mut bytes, line, .. }) = lines.next(PART_LEN)? else {
                return Ok(self.header.take_if(|_| lines.is_ended()).map(|line| (line, true)));
            };
            if self.header.is_none() {
                bytes = bytes.trim_ascii_start();
            }
            if starts_line {
                self.is_skipped = bytes.first().is_some_and(|&it| it == b'>' || starts_comment(it));
            }
            match (self.header, bytes) {
                (_, [b'>', header @ ..]) if starts_line => {
                    if header.trim_ascii_end().contains(&b'\r') {
                        return Err(Error::malformed(line, MIXED_LINE_ENDS));
                    }
                    let name = first_word(header).to_vec();
                    if let Some(previous) = self.header.replace(line) {
                        self.next_name = Some(name);
                        return Ok(Some((previous, true)));
                    }
                    self.name = name;
                }
                _ if self.is_skipped || bytes.is_empty() => {}
                (None, _) => return Err(wrong_start(line, "FASTA", '>', bytes[0])),
                (Some(header), _) => {
                    if self.sequence.len() + bytes.len() > MAX_RECORD {
                        return Err(too_long("this sequence").at(header));
                    }
                    reserve(&mut self.sequence, bytes.len()).map_err(|error| error.at(header))?;
                    append_residues(&mut self.sequence, line, bytes)?;
                    if self.sequence.len() >= part_len {
                        return Ok(Some((header, false)));
                    }
                }
            }
        }
    }
}
