//! The `fastq` format: records of four lines, with any empty lines between them.

use std::io;

use super::buffer::Buffer;
use super::error::{Error, Result};
use super::fasta::{append_residues, first_word, wrong_start};
use super::lines::convert_lone_crs;
use super::scanner::Scanner;
use super::sink::Sink;

pub(super) fn read(mut text: Buffer<'_>, sink: &mut Sink<'_>) -> Result<()> {
    convert_lone_crs(&mut text)?;
    let mut parser = noodles_fastq::io::Reader::new(Scanner::new(text));
    let mut record = noodles_fastq::Record::default();
    let mut sequence = Vec::new();
    while let Some(first) = parser.get_mut().skip_space()? {
        let line = parser.get_mut().begin("this record");
        if first != b'@' {
            return Err(wrong_start(line, "FASTQ", '@', first));
        }
        parser.read_record(&mut record).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => Error::malformed(line, "the record is cut off"),
            io::ErrorKind::InvalidData => Error::malformed(
                line + 2,
                "the third line of a FASTQ record starts with \"+\"; if the sequences are \
                 wrapped, join their lines with `seqtk seq`",
            ),
            _ => parser.get_ref().failure(&error),
        })?;
        sequence.clear();
        append_residues(&mut sequence, line + 1, record.sequence())?;
        let (bases, scores) = (sequence.len(), record.quality_scores().trim_ascii().len());
        if bases != scores {
            let message = format!(
                "the sequence's length is {bases} but its quality line's is {scores}; the record \
                 is cut off or damaged"
            );
            return Err(Error::malformed(line + 3, message));
        }
        let name = if record.name().is_empty() { record.description() } else { record.name() };
        sink.add(line, &sequence, 1, Some(first_word(name)))?;
    }
    Ok(())
}
