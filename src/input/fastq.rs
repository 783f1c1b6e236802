//! The `fastq` format: a name, a sequence, a line that starts with `+`, and quality scores.
//!
//! The sequence and the scores may be wrapped. A line of scores can start with `@` or `+`, so only
//! their number tells where a record ends.

use super::buffer::{Buffer, MAX_RECORD, reserve, too_long};
use super::error::{Error, Result};
use super::fasta::{append_residues, first_word, wrong_start};
use super::lines::{convert_lone_crs, for_each_line};
use super::sink::Sink;

pub(super) fn read(mut text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    convert_lone_crs(&mut text)?;
    let mut record = Record::default();
    for_each_line(text, |line, text| {
        if record.take(line, text.trim_ascii())? {
            sink.add(record.line, &record.sequence, 1, Some(&record.name))?;
        }
        Ok(())
    })?;
    record.check_ended()
}

#[derive(Clone, Copy, Default)]
enum Part {
    #[default]
    Name,
    Sequence,
    /// The line where the scores start, and their number so far.
    Scores {
        line: u64,
        count: usize,
    },
}

#[derive(Default)]
pub(super) struct Record {
    next: Part,
    pub line: u64,
    pub name: Vec<u8>,
    pub sequence: Vec<u8>,
}

impl Record {
    /// Takes a line, and tells whether the record is now whole.
    pub fn take(&mut self, line: u64, text: &[u8]) -> Result<bool> {
        match (self.next, text) {
            (_, []) => return Ok(false),
            (Part::Name, [b'@', header @ ..]) => {
                first_word(header).clone_into(&mut self.name);
                self.sequence.clear();
                (self.next, self.line) = (Part::Sequence, line);
            }
            (Part::Name, [first, ..]) => return Err(wrong_start(line, "FASTQ", '@', *first)),
            (Part::Sequence, [b'+', ..]) => self.next = Part::Scores { line: line + 1, count: 0 },
            (Part::Sequence, [b'@', ..]) => {
                let message = "a line that starts with \"+\" is missing after the sequence";
                return Err(Error::malformed(line, message));
            }
            (Part::Sequence, _) if self.sequence.len() + text.len() > MAX_RECORD => {
                return Err(too_long("this sequence").at(self.line));
            }
            (Part::Sequence, _) => {
                reserve(&mut self.sequence, text.len()).map_err(|error| error.at(self.line))?;
                append_residues(&mut self.sequence, line, text)?;
            }
            (Part::Scores { line, count }, _) if count + text.len() > self.sequence.len() => {
                let is_next_record = count > 0 && text.starts_with(b"@");
                let count = if is_next_record { count } else { count + text.len() };
                return Err(self.mismatch(line, count));
            }
            (Part::Scores { line, count }, _) => {
                self.next = Part::Scores { line, count: count + text.len() };
            }
        }
        let is_whole =
            matches!(self.next, Part::Scores { count, .. } if count == self.sequence.len());
        if is_whole {
            self.next = Part::Name;
        }
        Ok(is_whole)
    }

    /// Refuses the end of the input, unless it comes between two records.
    pub fn check_ended(&self) -> Result<()> {
        match self.next {
            Part::Name => Ok(()),
            Part::Sequence => Err(Error::malformed(self.line, "the record is cut off")),
            Part::Scores { line, count } => Err(self.mismatch(line, count)),
        }
    }

    fn mismatch(&self, line: u64, scores: usize) -> Error {
        let message = format!(
            "the sequence's length is {} but its quality line's is {scores}; the record is cut off \
             or damaged",
            self.sequence.len()
        );
        Error::malformed(line, message)
    }
}
