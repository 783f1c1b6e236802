//! Reads patterns, texts or steps from a file or stdin. The answers are flushed before each read
//! that may wait, so that another program can hold a conversation.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use ambitrie::Alphabet;
use ambitrie::input::{Encoding, Format, Reader, Text, Texts};
use anyhow::{Context, Error, Result, ensure};
use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::output::Output;

/// The flags that say how a file of patterns or texts is read.
#[derive(clap::Args, Clone, Copy, Default)]
#[group(skip)]
#[command(next_help_heading = "Input")]
pub struct Reading {
    /// What the file holds [default: by its extension, or else lines]
    #[arg(long, ignore_case = true, value_parser = formats())]
    pub format: Option<Format>,

    /// The file's encoding, such as windows-1252, shift_jis, euc-jp or gbk. A byte-order mark
    /// overrides it [default: utf-8]
    #[arg(long, value_name = "NAME", value_parser = crate::flags::encoding)]
    pub encoding: Option<Encoding>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    PossibleValuesParser::new(["lines", "nul", "fasta", "fastq"]).try_map(|name| name.parse())
}

impl Reading {
    /// Refuses these flags where there is no file of patterns.
    pub fn check(self, has_file: bool) -> Result<()> {
        ensure!(
            has_file || (self.format.is_none() && self.encoding.is_none()),
            "--format and --encoding say how to read a file of patterns; name it with -f"
        );
        Ok(())
    }

    /// Opens the file at `path`, or stdin for `-`. That waits for its first line, so flush before.
    pub fn open<'p>(self, path: &'p Path, alphabet: &Alphabet) -> Result<Requests<'p>> {
        let (name, source): (_, Box<dyn Read>) = if path == Path::new("-") {
            (Path::new("stdin"), Box::new(io::stdin()))
        } else {
            (path, Box::new(File::open(path).with_context(|| path.display().to_string())?))
        };
        let reader = self.format.into_iter().fold(Reader::new(), Reader::with_format);
        let reader = self.encoding.into_iter().fold(reader, Reader::with_encoding);
        Ok(Requests { name, texts: reader.texts(name, source, alphabet)? })
    }
}

pub struct Requests<'p> {
    name: &'p Path,
    texts: Texts<'static>,
}

impl Requests<'_> {
    /// Calls `answer` with each text, or each part of a long one.
    pub fn for_each_part(
        mut self,
        out: &mut Output,
        mut answer: impl FnMut(Text<'_>, &mut Output) -> Result<()>,
    ) -> Result<()> {
        while self.wait(out)? {
            while let Some(part) = self.texts.next_part()? {
                answer(part, out).map_err(|error| place(error, self.name, part.line))?;
            }
        }
        Ok(())
    }

    /// Calls `take` with each whole text.
    pub fn for_each_text(mut self, out: &mut Output, mut take: impl FnMut(Text<'_>)) -> Result<()> {
        while self.wait(out)? {
            while let Some(text) = self.texts.next_text()? {
                take(text);
            }
        }
        Ok(())
    }

    /// Calls `answer` with all the whole texts that have arrived. An error comes with the position
    /// in the batch of the text at fault.
    pub fn for_each_batch(
        mut self,
        out: &mut Output,
        mut answer: impl FnMut(&[&[u8]], &mut Output) -> Result<(), (usize, Error)>,
    ) -> Result<()> {
        while self.wait(out)? {
            let mut is_drained = false;
            while !is_drained {
                let mut batch = Batch::default();
                let filled = batch.fill(&mut self.texts);
                answer(&batch.texts(), out)
                    .map_err(|(at, error)| place(error, self.name, batch.lines[at]))?;
                is_drained = filled?;
            }
        }
        Ok(())
    }

    fn wait(&mut self, out: &mut Output) -> Result<bool> {
        self.warn();
        out.flush()?;
        Ok(self.texts.wait())
    }

    fn warn(&mut self) {
        for warning in self.texts.take_warnings() {
            // A warning that cannot be written is no reason to stop.
            let _ = writeln!(
                io::stderr(),
                "ambitrie: warning: {}",
                warning.spelled(crate::flags::spell)
            );
        }
    }
}

impl Drop for Requests<'_> {
    /// A warning may be the cause of the error that follows it.
    fn drop(&mut self) {
        self.warn();
    }
}

fn place(error: Error, name: &Path, line: u64) -> Error {
    error.context(format!("{}, line {line}", name.display()))
}

#[derive(Default)]
struct Batch {
    bytes: Vec<u8>,
    /// Where each text ends in `bytes`.
    ends: Vec<usize>,
    lines: Vec<u64>,
}

impl Batch {
    const MOST_TEXTS: usize = 1 << 14;

    /// Takes the texts that are there, and returns whether there was room for all.
    fn fill(&mut self, texts: &mut Texts<'_>) -> Result<bool> {
        while self.ends.len() < Self::MOST_TEXTS {
            let Some(text) = texts.next_text()? else { return Ok(true) };
            self.bytes.extend_from_slice(text.bytes);
            self.ends.push(self.bytes.len());
            self.lines.push(text.line);
        }
        Ok(false)
    }

    fn texts(&self) -> Vec<&[u8]> {
        let starts = [0].iter().chain(&self.ends);
        starts.zip(&self.ends).map(|(&start, &end)| &self.bytes[start..end]).collect()
    }
}
