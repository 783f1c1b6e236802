//! What the builds of both layouts start from, and the steps that they share.

use super::counts::{self, Amounts};
use super::order::Order;
use super::outline::Outline;
use super::report::Stage;
use super::{best, repeats};
use crate::bits::{BitSet, Lane, Scratch};
use crate::error::{ErrorKind, Result};
use crate::file::{FORMAT_VERSION, Section};
use crate::layout::Layout;
use crate::sections::counts::{CountsWriter, KEY_NAMES, WEIGHT_NAMES};
use crate::sections::{self, Shape};

/// A step of the direct sort costs about as much as this many of the direct search for repeats.
const REPEAT_STEPS_PER_SORT_STEP: u64 = 4;

/// With this much [spare](Settings::spare) memory for each trie node, no build gives up.
pub(crate) const SPARE_FOR_ANY_SHAPE: u64 = 32;

pub(crate) struct Settings {
    pub(crate) layout: Layout,
    /// Older versions are made only to verify their files.
    pub(crate) version: u32,
    pub(crate) threads: usize,
    /// The steps for each node after which the direct sort gives way to the linear one.
    pub(crate) budget: u64,
    /// The bytes that the build may take beyond what every trie of its size does. It gives up,
    /// with `DoesNotFit`, before a step that takes more.
    pub(crate) spare: u64,
    pub(crate) report: Box<dyn FnMut(Stage) + Send>,
    /// Whether the index is part of a catalog, so that its weights only rank.
    pub(crate) is_in_catalog: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            layout: Layout::default(),
            version: FORMAT_VERSION,
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            budget: 24,
            spare: u64::MAX,
            report: Box::new(|_| ()),
            is_in_catalog: false,
        }
    }
}

/// Gives up the build unless `bytes` are [spare](Settings::spare).
#[inline]
pub(super) fn reserve(bytes: u64, spare: u64) -> Result<()> {
    if bytes <= spare {
        Ok(())
    } else {
        Err(ErrorKind::DoesNotFit { what: "a step", memory: spare }.into())
    }
}

/// The links and the counts, which are not written yet as the jump table needs them.
pub(super) struct Linked {
    pub(super) shape: Shape,
    pub(super) sections: Vec<Section>,
}

/// A trie whose labels are as narrow as they can be.
pub(super) struct Job<L> {
    pub(super) labels: Vec<L>,
    pub(super) depths: Vec<u32>,
    keys: BitSet,
    /// Empty if every weight is 1.
    weights: Vec<u64>,
    counts_weights: bool,
    pub(super) height: u32,
    pub(super) sigma: u32,
    pub(super) threads: usize,
    pub(super) budget: u64,
    pub(super) spare: u64,
    layout: Layout,
    version: u32,
}

impl<L: Lane> Job<L> {
    pub(super) fn new(outline: Outline, sigma: u32, settings: &Settings) -> Self {
        let Outline { labels, depths, keys, weights } = outline;
        let &Settings { layout, version, threads, budget, spare, .. } = settings;
        let labels = labels.iter().map(|&label| L::new(label)).collect();
        let height = depths.iter().copied().max().unwrap_or(0);
        Self {
            labels,
            depths,
            keys,
            counts_weights: !weights.is_empty() && !settings.is_in_catalog,
            weights,
            height,
            sigma,
            threads,
            budget,
            spare,
            layout,
            version,
        }
    }

    pub(super) fn shape(&self, places: u32) -> Shape {
        Shape { version: self.version, layout: self.layout, sigma: self.sigma, places }
    }

    pub(super) fn trie(&self) -> Vec<Section> {
        sections::trie::encode(self.layout, &self.labels, &self.depths, &self.keys)
    }

    /// The tables of the best keys, if there are weights.
    pub(super) fn best(&self, order: &Order<L>) -> Option<[Section; 4]> {
        let is_stored = !self.weights.is_empty() && self.version > 1;
        is_stored.then(|| best::encode(&order.nodes, &self.depths, &self.keys, &self.weights))
    }

    /// For each trie node, the length of the longest suffix of its string that ends higher too.
    pub(super) fn repeats(&self, order: &Order<L>) -> Scratch<u32> {
        let budget = self.budget * REPEAT_STEPS_PER_SORT_STEP;
        repeats::direct(&self.labels, &self.depths, self.sigma, budget)
            .unwrap_or_else(|| repeats::general(order, &self.labels, &self.depths, self.sigma))
    }

    /// The sums of keys and, if there are weights, of those. The two functions lay them out.
    pub(super) fn counts(
        &self,
        repeats: &[u32],
        of_keys: impl FnOnce(Amounts<'_, u32>) -> Result<CountsWriter>,
        of_weights: impl FnOnce(Amounts<'_, u64>) -> Result<CountsWriter>,
    ) -> Result<Vec<Section>> {
        let &Self { ref depths, ref keys, height, spare, .. } = self;
        let below = counts::below(depths, height, keys, std::iter::repeat(1));
        let mut sections = Vec::from(
            of_keys(Amounts { below: &below, repeats, height, spare })?.finish(KEY_NAMES),
        );
        // The two arrays are large, so only one is kept at a time.
        drop(below);
        if self.counts_weights {
            let below = counts::below(depths, height, keys, self.weights.iter().copied());
            sections.extend(
                of_weights(Amounts { below: &below, repeats, height, spare })?.finish(WEIGHT_NAMES),
            );
        }
        Ok(sections)
    }
}
