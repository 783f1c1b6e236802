//! Reads files into a [`Builder`](crate::Builder): word lists, tables, sequences, stacks and trees.
//!
//! A [`Reader`] streams one input at a time through three steps. It unpacks gzip, zstd, xz and
//! bzip2, decodes the text to UTF-8, and parses the [`Format`]. Trees reach the builder as trees,
//! so the cost is linear in the size of the input, and nothing recurses on its depth.
//!
//! A fault is an [`Error`] with its file and line. What is doubtful but readable is a [`Warning`]
//! in the [`Report`]. Nothing is printed.
//!
//! ```
//! use ambitrie::{Builder, input::Reader};
//!
//! let reader = Reader::new();
//! let mut builder = Builder::new(reader.alphabet_for(["book.xml"], None)?);
//! let xml = "<book><chapter id='1'/><chapter id='2'/></book>";
//! let report = reader.read("book.xml", xml.as_bytes(), &mut builder)?;
//! assert_eq!(report.records(), 5); // three elements and two attributes
//! # Ok::<(), ambitrie::input::Error>(())
//! ```

mod buffer;
mod codec;
mod collector;
mod counts;
mod decode;
mod doubts;
mod edges;
mod encoding;
mod error;
mod fasta;
mod fastq;
mod folded;
mod format;
mod guess;
mod json;
mod lines;
mod markup;
mod memory;
mod reader;
mod records;
mod report;
mod rows;
mod scanner;
mod settings;
mod sink;
mod table;
mod texts;
mod unpack;
mod weight;
mod xml;

pub use collector::Collector;
pub use encoding::Encoding;
pub use error::{Error, ErrorKind};
pub use format::Format;
pub(crate) use memory::available_memory;
pub use memory::parse_memory;
pub use reader::check_file;
pub use records::RecordColumns;
pub use report::{Report, Skipped, Warning, WarningKind};
pub use rows::Row;
pub use settings::Reader;
pub use table::Column;
pub use texts::{Text, Texts};
