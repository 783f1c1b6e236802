//! `ambitrie overlap`

use std::path::PathBuf;

use anyhow::Result;

use crate::Outcome;
use crate::args::Common;
use crate::output::Object;
use crate::requests::Reading;

const EXAMPLES: &str = "\
Examples:
  echo abandon | ambitrie overlap words.ambi     aban, band and n
  ambitrie overlap books.ambi essay.txt --min 8  the runs of 8 or more words that a book has too";

/// On a terminal, lines, offsets and lengths up to this are aligned.
const USUAL_NUMBER: u64 = 9999;

/// Print the maximal pieces of a text that occur in some key
///
/// Each line has the number of the text's line or sequence (from 1), the piece's offset (from 0) and length in
/// symbols, and the piece. A piece is maximal if it can grow on neither side, so pieces may overlap.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    common: Common,

    /// The text. With `-`, each line of stdin is answered at once
    #[arg(default_value = "-")]
    file: PathBuf,

    /// Print only the pieces of at least N symbols
    #[arg(long, value_name = "N", default_value_t = 1)]
    min: usize,

    #[command(flatten)]
    reading: Reading,
}

pub fn run(args: Args) -> Result<Outcome> {
    let index = args.common.open()?;
    let mut out = args.common.output();
    let mut scanner = index.overlap_scanner(args.min);
    let mut any = false;
    args.reading.open(&args.file, index.alphabet())?.for_each_part(&mut out, |part, out| {
        let pieces =
            if part.is_last { scanner.finish(part.bytes) } else { scanner.feed(part.bytes) };
        for piece in pieces? {
            let (offset, length, text) = (piece.offset(), piece.len() as u64, piece.to_bytes());
            if args.common.json {
                let place = Object::default().with("line", part.number).with("offset", offset);
                out.json(place.with("length", length).with_text("text", &text))?;
            } else {
                for number in [part.number, offset, length] {
                    out.column(number, USUAL_NUMBER);
                }
                out.text(&text).end_line()?;
            }
            any = true;
        }
        Ok(())
    })?;
    out.flush()?;
    Ok(Outcome::found(any))
}
