//! The order of the build's steps. Each section is written as soon as it is complete, and each
//! working array is freed as soon as it has served.

use std::fmt;
use std::io::{Seek, Write};

use zerocopy::little_endian::{U16, U32};

use super::links::Fans;
use super::outline::Outline;
use super::parallel::join;
use super::trie::{Finished, Store};
use super::{counts, jump, links, order, repeats};
use crate::bits::{Lane, LaneWidth};
use crate::error::Result;
use crate::file::{FileWriter, Sink};
use crate::sections::counts::{Counts, KEY_NAMES, WEIGHT_NAMES};
use crate::sections::tree::Tree;
use crate::sections::trie::Trie;
use crate::sections::{self, REQUIRED, VALUED, WEIGHTED};

/// Below this many trie nodes, starting threads costs more than it saves.
const MIN_PARALLEL_NODES: usize = 1 << 14;
/// A step of the direct sort costs about as much as this many of the direct search for repeats.
const REPEAT_STEPS_PER_SORT_STEP: u64 = 16;

/// A stage of a build, for [`Builder::on_progress`](super::Builder::on_progress).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// Sorting and merging the records into a trie.
    Trie,
    /// Sorting the trie's nodes by their upward strings.
    Sort,
    /// Building the suffix tree.
    Tree,
    /// Finding the links and the counts.
    Links,
    /// Filling the jump table, writing the last sections and syncing the file.
    Write,
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Trie => "building the trie",
            Self::Sort => "sorting its nodes",
            Self::Tree => "building the suffix tree",
            Self::Links => "linking and counting",
            Self::Write => "writing the file",
        })
    }
}

/// What a build made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// The number of distinct keys.
    pub keys: usize,
    /// The number of trie nodes, the root included.
    pub trie_nodes: usize,
    /// The number of distinct symbols.
    pub sigma: usize,
    /// The length of the file.
    pub file_bytes: u64,
}

pub(super) struct Settings {
    pub(super) threads: usize,
    /// The steps for each node after which the direct sort gives way to the linear one.
    pub(super) budget: u64,
    has_jumps: bool,
    pub(super) report: Box<dyn FnMut(Stage) + Send>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            budget: 24,
            has_jumps: true,
            report: Box::new(|_| ()),
        }
    }
}

pub(super) fn run(store: Store, mut settings: Settings, out: impl Write + Seek) -> Result<Summary> {
    (settings.report)(Stage::Trie);
    let Finished { mut outline, sigma, alphabet, values } = store.finish()?;
    let (keys, trie_nodes) = (outline.weights.len(), outline.depths.len());
    if outline.weights.iter().all(|&weight| weight == 1) {
        outline.weights = Vec::new();
    }

    let weighted = WEIGHTED.iter().filter(|_| !outline.weights.is_empty());
    let groups = REQUIRED.iter().chain(weighted).chain(VALUED.iter().filter(|_| values.is_some()));
    let mut file = FileWriter::new(out, groups.map(|names| names.len()).sum());
    file.sections(alphabet)?;
    file.sections(values.into_iter().flatten())?;
    write_in_lanes(outline, sigma, &mut settings, &mut file)?;
    Ok(Summary { keys, trie_nodes, sigma: sigma as usize, file_bytes: file.finish()? })
}

/// Makes the sections that follow from `outline` alone, which leaves out the jump table.
pub(crate) fn derive(outline: Outline, sigma: u32, sink: &mut impl Sink) -> Result<()> {
    write_in_lanes(outline, sigma, &mut Settings { has_jumps: false, ..Settings::default() }, sink)
}

fn write_in_lanes(
    outline: Outline,
    sigma: u32,
    settings: &mut Settings,
    file: &mut impl Sink,
) -> Result<()> {
    if outline.depths.len() < MIN_PARALLEL_NODES {
        settings.threads = 1;
    }
    match LaneWidth::below(sigma.into()) {
        LaneWidth::One => write_structures::<u8>(outline, sigma, settings, file),
        LaneWidth::Two => write_structures::<U16>(outline, sigma, settings, file),
        LaneWidth::Four => write_structures::<U32>(outline, sigma, settings, file),
    }
}

/// `outline.weights` is empty if every weight is 1.
fn write_structures<L: Lane>(
    outline: Outline,
    sigma: u32,
    settings: &mut Settings,
    file: &mut impl Sink,
) -> Result<()> {
    let &mut Settings { threads, budget, has_jumps, ref mut report } = settings;
    let Outline { labels: wide_labels, depths, keys, weights } = outline;
    let labels: Vec<L> = wide_labels.iter().map(|&label| L::new(label)).collect();
    drop(wide_labels);
    let height = depths.iter().copied().max().unwrap_or(0);

    let is_weighted = !weights.is_empty();
    file.sections(is_weighted.then(|| sections::records::encode_weights(&weights)))?;

    report(Stage::Sort);
    let order = order::sort(&labels, &depths, sigma, budget, threads);

    report(Stage::Tree);
    let (tree_sections, repeats) = join(
        threads,
        || {
            file.sections(sections::ancestors::encode(&depths))?;
            sections::tree::encode(&order, sigma, depths.len() as u32)
        },
        || {
            repeats::direct(&labels, &depths, sigma, budget * REPEAT_STEPS_PER_SORT_STEP)
                .unwrap_or_else(|| repeats::general(&order, &depths))
        },
    );
    drop(order);
    let tree_sections = tree_sections?;
    let tree = Tree::open(&&tree_sections, sigma, depths.len() as u32)?;

    report(Stage::Links);
    let (counted, (links, lca)) = join(
        threads,
        || -> Result<_> {
            let weighted = is_weighted.then(|| {
                let below = counts::below(&depths, height, &keys, weights.into_iter());
                counts::sums(&tree, &below, &repeats, height).finish(WEIGHT_NAMES)
            });
            let below = counts::below(&depths, height, &keys, std::iter::repeat(1u32));
            let plain = counts::sums(&tree, &{ below }, &{ repeats }, height).finish(KEY_NAMES);
            let trie_sections = sections::trie::encode(&labels, &depths, &keys);
            file.sections(trie_sections.iter().chain(&tree_sections))?;
            file.sections(plain.iter().chain(weighted.iter().flatten()))?;
            Ok((trie_sections, weighted.unwrap_or(plain)))
        },
        || {
            let links = links::encode(&tree, Fans::new(&labels, &depths), sigma, height);
            (links, sections::lca::encode(&tree))
        },
    );
    let (trie_sections, count_sections) = counted?;
    drop((labels, depths));

    report(Stage::Write);
    if !has_jumps {
        return file.sections(lca.into_iter().chain(links));
    }
    let trie = Trie::open(&&trie_sections, sigma)?;
    let names = if is_weighted { WEIGHT_NAMES } else { KEY_NAMES };
    let occurrences = Counts::open(&&count_sections, names, tree.len())?;
    let unwritten = lca.iter().chain(&links).map(|(_, bytes)| bytes.len() as u64);
    let spent = file.written() + unwritten.sum::<u64>();
    let (written, grams) = join(
        threads,
        || file.sections(lca.into_iter().chain(links)),
        || jump::choose((&trie, &tree, &occurrences), sigma, spent),
    );
    written?;
    file.sections([jump::encode(&grams, (&trie, &tree, &occurrences), sigma, threads)])
}
