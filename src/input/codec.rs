//! The compressors: their marks, their decoders and the causes of their failures.

use std::io::{self, BufRead, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;
use liblzma::bufread::XzDecoder;

use super::buffer::Buffer;
use super::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
}

/// In a mark, `#` is any byte but LF, so that a whole line is never the start of one.
const MARKS: [(Codec, &[u8]); 6] = [
    (Codec::Gzip, b"\x1f\x8b\x08"),
    (Codec::Zstd, b"\x28\xb5\x2f\xfd"),
    // Parallel compressors start with a skippable frame.
    (Codec::Zstd, b"#\x2a\x4d\x18"),
    (Codec::Xz, b"\xfd7zXZ\0"),
    (Codec::Bzip2, b"BZh#1AY&SY"),
    // An empty stream has no block.
    (Codec::Bzip2, b"BZh#\x17\x72\x45\x38\x50\x90"),
];

/// Tells whether `head` and `mark` agree as far as both go.
fn agrees(head: &[u8], mark: &[u8]) -> bool {
    let is_skippable = !mark.starts_with(b"#") || matches!(head, [] | [0x50..=0x5f, ..]);
    let fits = |(&found, &wanted)| found == wanted || (wanted == b'#' && found != b'\n');
    is_skippable && head.iter().zip(mark).all(fits)
}

pub(super) fn has_mark(head: &[u8], mark: &[u8]) -> bool {
    head.len() >= mark.len() && agrees(head, mark)
}

impl Codec {
    /// Recognises the mark at the front of `bytes`. It waits for a byte only while a mark may fit.
    pub fn of(bytes: &mut Buffer<'_>) -> Option<Self> {
        while Self::is_cut_mark(bytes.data()) && bytes.extend() {}
        MARKS.iter().find(|(_, mark)| has_mark(bytes.data(), mark)).map(|&(codec, _)| codec)
    }

    /// Tells whether `head` is the start of a mark, and not all of it.
    pub fn is_cut_mark(head: &[u8]) -> bool {
        MARKS.iter().any(|(_, mark)| head.len() < mark.len() && agrees(head, mark))
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Xz => "xz",
            Self::Bzip2 => "bzip2",
        }
    }

    /// Tells the source's errors from the decoder's, and damage from what sound data can need.
    fn failure(self, error: &io::Error) -> Error {
        use liblzma::stream::Error as Xz;
        if let Some(error) = Error::inside(error) {
            return error;
        }
        let name = self.name();
        let xz = error.get_ref().and_then(|inner| inner.downcast_ref::<Xz>());
        // The zstd crate gives its other causes only as text.
        let says = |text| self == Self::Zstd && error.to_string().contains(text);
        let (kind, message) = if error.kind() == io::ErrorKind::UnexpectedEof {
            return cut_off(name);
        } else if error.kind() == io::ErrorKind::OutOfMemory || xz == Some(&Xz::Mem) {
            let cause = "there is not enough memory for the window of this";
            (ErrorKind::Limit, format!("{cause} {name} data; allow more, or unpack it elsewhere"))
        } else if says("too much memory") {
            let message = "this zstd data needs more memory for its window than the limit of 2 GiB";
            (ErrorKind::Limit, message.to_owned())
        } else if says("Dictionary mismatch") {
            let message = "this zstd data needs the dictionary that it was made with; pipe it \
                           through `zstd -dc -D DICTIONARY`";
            (ErrorKind::Unsupported, message.to_owned())
        } else if xz == Some(&Xz::Options) {
            let message = "this xz data has a filter that is not known here; pipe it through \
                           `xz -dc`";
            (ErrorKind::Unsupported, message.to_owned())
        } else {
            // A frame need not say that it has a dictionary, and then looks just like damage.
            let or = if says("corruption") { ", or needs a dictionary" } else { "" };
            let remedy = "copy or download the file again";
            (ErrorKind::Archive, format!("the {name} data is damaged ({error}){or}; {remedy}"))
        };
        Error::new(kind, message)
    }
}

pub(super) fn cut_off(name: &str) -> Error {
    let message = format!("the {name} data is cut off; copy or download the file again");
    Error::new(ErrorKind::Archive, message)
}

/// Hears whether a BGZF file ended without its empty last block. Its blocks are gzip members, so
/// nothing else shows a cut between two of them.
#[derive(Clone, Default)]
pub(super) struct EndBlock(Arc<AtomicBool>);

impl EndBlock {
    pub const MISSING: &str =
        "this BGZF file lacks its end block, so it may be cut off; copy or download it again";

    pub fn is_missing(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Reads one stream. That of zstd reads all frames.
enum Decoder<'a> {
    Gzip(Box<GzDecoder<Buffer<'a>>>),
    Zstd(zstd::Decoder<'static, Buffer<'a>>),
    Xz(XzDecoder<Buffer<'a>>),
    Bzip2(BzDecoder<Buffer<'a>>),
}

impl<'a> Decoder<'a> {
    fn new(codec: Codec, raw: Buffer<'a>) -> io::Result<Self> {
        Ok(match codec {
            Codec::Gzip => Self::Gzip(Box::new(GzDecoder::new(raw))),
            Codec::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(raw)?;
                // The default refuses the large windows of `zstd --long`.
                decoder.window_log_max(if usize::BITS < 64 { 30 } else { 31 })?;
                Self::Zstd(decoder)
            }
            Codec::Xz => Self::Xz(XzDecoder::new(raw)),
            Codec::Bzip2 => Self::Bzip2(BzDecoder::new(raw)),
        })
    }

    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Gzip(decoder) => decoder.read(out),
            Self::Zstd(decoder) => decoder.read(out),
            Self::Xz(decoder) => decoder.read(out),
            Self::Bzip2(decoder) => decoder.read(out),
        }
    }

    fn is_bgzf(&self) -> bool {
        let Self::Gzip(decoder) = self else { return false };
        let extra = decoder.header().and_then(|header| header.extra());
        extra.is_some_and(|extra| extra.starts_with(b"BC\x02\0"))
    }

    fn into_rest(self) -> Buffer<'a> {
        match self {
            Self::Gzip(decoder) => decoder.into_inner(),
            Self::Zstd(decoder) => decoder.finish(),
            Self::Xz(decoder) => decoder.into_inner(),
            Self::Bzip2(decoder) => decoder.into_inner(),
        }
    }
}

/// The streams of a file, as `cat` and parallel compressors join them. The zeros with which tapes
/// and block devices pad them are skipped.
pub(super) struct Streams<'a> {
    codec: Codec,
    decoder: Option<Decoder<'a>>,
    /// Whether the present stream has given any bytes.
    has_content: bool,
    end_block: EndBlock,
}

impl<'a> Streams<'a> {
    pub fn new(codec: Codec, raw: Buffer<'a>, end_block: EndBlock) -> Result<Self> {
        let decoder = Decoder::new(codec, raw).map_err(|error| codec.failure(&error))?;
        Ok(Self { codec, decoder: Some(decoder), has_content: false, end_block })
    }

    fn read_on(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(mut decoder) = self.decoder.take() {
            let len = decoder.read(out)?;
            if len > 0 {
                (self.decoder, self.has_content) = (Some(decoder), true);
                return Ok(len);
            }
            let wants_more = decoder.is_bgzf() && self.has_content;
            let mut rest = decoder.into_rest();
            while let zeros @ 1.. = rest.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                rest.consume(zeros);
            }
            if rest.data().is_empty() {
                self.end_block.0.store(wants_more, Ordering::Relaxed);
            } else if Codec::of(&mut rest) == Some(self.codec) {
                (self.decoder, self.has_content) = (Some(Decoder::new(self.codec, rest)?), false);
            } else if Codec::is_cut_mark(rest.data()) {
                rest.check().map_err(io::Error::other)?;
                return Err(io::ErrorKind::UnexpectedEof.into());
            } else {
                return Err(io::Error::other("other data follows its end"));
            }
        }
        Ok(0)
    }
}

impl Read for Streams<'_> {
    // Only a `Buffer` calls this: never with no room, and never again after an error.
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.read_on(out).map_err(|error| io::Error::other(self.codec.failure(&error)))
    }
}
