//! The order of the build's steps. Each section is written as soon as it is complete, and each
//! working array is freed as soon as it has served.

use std::io::{Cursor, Seek, Write};

use zerocopy::little_endian::{U16, U32};

use super::job::{Job, Linked, Settings};
use super::outline::Outline;
use super::parallel::join;
use super::report::{Stage, Summary};
use super::trie::Finished;
use super::{compact, full, jump, order, short};
use crate::bits::{Lane, LaneWidth};
use crate::error::Result;
use crate::file::{FORMAT_VERSION, FileWriter, Section, Sink};
use crate::layout::Layout;
use crate::sections::counts::{Counts, KEY_NAMES};
use crate::sections::links::Links;
use crate::sections::{self, Shape, Weights};

/// Below this many trie nodes, starting threads costs more than it saves.
const MIN_PARALLEL_NODES: usize = 1 << 14;

/// The most bytes of the jump table. The counts of the shortest patterns get half as many.
fn jump_room(layout: Layout, trie_nodes: usize) -> usize {
    match layout {
        Layout::Full => trie_nodes * 2,
        Layout::Compact => trie_nodes / 2,
    }
}

impl Finished {
    /// Builds the index, and writes its file.
    pub(crate) fn write(self, settings: Settings, out: impl Write + Seek) -> Result<Summary> {
        self.write_after(Vec::new(), settings, out)
    }

    /// The same for a file that has the sections of a catalog `first`.
    pub(crate) fn write_after(
        self,
        first: Vec<Section>,
        settings: Settings,
        out: impl Write + Seek,
    ) -> Result<Summary> {
        let room = jump_room(settings.layout, self.outline.depths.len());
        write(first, self, settings, room, out)
    }

    /// Writes only the sections that say what is indexed, as the compact layout has them.
    pub(crate) fn write_records(&self, out: impl Write + Seek) -> Result<()> {
        let Outline { labels, depths, keys, weights } = &self.outline;
        let labels = Vec::from_iter(labels.iter().map(|&label| U32::new(label)));
        let trie = sections::trie::encode(Layout::Compact, &labels, depths, keys);
        let weights = sections::records::encode_weights(weights);
        let records = self.values.iter().flatten().chain([&weights]);
        let all = Vec::from_iter(self.alphabet.iter().chain(&trie).chain(records));
        let mut file = FileWriter::new(out, all.len());
        file.sections(all)?;
        file.finish()?;
        Ok(())
    }
}

/// The file of `outline` in the full layout, with no weights, values or jumps.
pub(crate) fn bare_file(outline: Outline, sigma: u32, alphabet: [Section; 2]) -> Result<Vec<u8>> {
    let mut bytes = Cursor::new(Vec::new());
    let trie = Finished { outline, sigma, alphabet, values: None };
    write(Vec::new(), trie, Settings::default(), 0, &mut bytes)?;
    Ok(bytes.into_inner())
}

/// Makes the sections of a file of `shape` that follow from `outline` alone, which leaves out the
/// jump table.
pub(crate) fn derive(
    outline: Outline,
    shape: Shape,
    weights: Weights,
    sink: &mut impl Sink,
) -> Result<()> {
    let Shape { version, layout, sigma, .. } = shape;
    let is_in_catalog = weights == Weights::Ranking;
    let mut settings = Settings { version, layout, is_in_catalog, ..Settings::default() };
    write_structures(outline, sigma, &mut settings, sink)?;
    Ok(())
}

fn write(
    first: Vec<Section>,
    Finished { mut outline, sigma, alphabet, values }: Finished,
    mut settings: Settings,
    jump_room: usize,
    out: impl Write + Seek,
) -> Result<Summary> {
    let (keys, trie_nodes) = (outline.weights.len(), outline.depths.len());
    let has_weights = outline.weights.iter().any(|&weight| weight != 1);
    if !has_weights {
        outline.weights = Vec::new();
    }
    let weights = Weights::new(has_weights, settings.is_in_catalog);
    let names = sections::names(FORMAT_VERSION, settings.layout, weights, values.is_some());
    let mut file = FileWriter::new(out, first.len() + names.count());
    file.sections(first)?;
    file.sections(alphabet)?;
    file.sections(values.into_iter().flatten())?;
    let Linked { shape, sections } = write_structures(outline, sigma, &mut settings, &mut file)?;

    let made = &&sections[..];
    let sources = jump::Sources {
        shape,
        links: &Links::open(made, shape)?,
        keys: Counts::open(made, KEY_NAMES, shape)?,
        weights: Counts::open(made, weights.count_names(), shape)?,
    };
    let (shorts, jumps) = join(
        settings.threads,
        || short::encode(&sources, usize::MAX, jump_room / 2),
        || jump::encode(&sources, jump_room, settings.threads),
    );
    file.sections([shorts, jumps])?;
    Ok(Summary { keys, trie_nodes, sigma: sigma as usize, file_bytes: file.finish()? })
}

/// `outline.weights` is empty if every weight is 1.
fn write_structures(
    outline: Outline,
    sigma: u32,
    settings: &mut Settings,
    file: &mut impl Sink,
) -> Result<Linked> {
    if outline.depths.len() < MIN_PARALLEL_NODES {
        settings.threads = 1;
    }
    if !outline.weights.is_empty() {
        file.section(&sections::records::encode_weights(&outline.weights))?;
    }
    let linked = match LaneWidth::below(sigma.into()) {
        LaneWidth::One => write_layout(Job::<u8>::new(outline, sigma, settings), settings, file),
        LaneWidth::Two => write_layout(Job::<U16>::new(outline, sigma, settings), settings, file),
        LaneWidth::Four => write_layout(Job::<U32>::new(outline, sigma, settings), settings, file),
    }?;
    (settings.report)(Stage::Write);
    file.sections(&linked.sections)?;
    Ok(linked)
}

fn write_layout<L: Lane>(
    job: Job<L>,
    settings: &mut Settings,
    file: &mut impl Sink,
) -> Result<Linked> {
    (settings.report)(Stage::Sort);
    let order = order::sort(&job)?;
    file.sections(job.best(&order).into_iter().flatten())?;
    match settings.layout {
        Layout::Full => full::write(&job, order, &mut settings.report, file),
        Layout::Compact => compact::write(&job, order, &mut settings.report, file),
    }
}
