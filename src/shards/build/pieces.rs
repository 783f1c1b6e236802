//! Writes the shards one after another, and says when the next is due.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use super::Progress;
use crate::alphabet::Alphabet;
use crate::build::Builder;
use crate::error::Result;
use crate::layout::Layout;
use crate::shards::MAX_SHARDS;
use crate::shards::destination::too_many_shards;

/// A number of keys, and of their trie nodes below the root.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) keys: u64,
    pub(super) nodes: u64,
}

/// The caller's function for progress, which each shard's builder borrows in turn.
type Report = Arc<Mutex<dyn FnMut(Progress) + Send>>;

pub(super) struct Pieces {
    pub(super) alphabet: Alphabet,
    pub(super) wanted: usize,
    pub(super) layout: Layout,
    pub(super) threads: Option<NonZeroUsize>,
    pub(super) report: Report,
    folder: PathBuf,
    pub(super) written: Vec<String>,
}

impl Pieces {
    pub(super) fn new(alphabet: Alphabet, folder: PathBuf) -> Self {
        let report = Arc::new(Mutex::new(|_| ()));
        Self {
            alphabet,
            wanted: 1,
            layout: Layout::default(),
            threads: None,
            report,
            folder,
            written: Vec::new(),
        }
    }

    pub(super) fn report(&self, progress: Progress) {
        tell(&self.report, progress);
    }

    /// A builder for symbols that have passed through the alphabet's rules.
    pub(super) fn builder(&self) -> Builder {
        Builder::new(Alphabet::new(self.alphabet.kind()))
    }

    /// Whether the shard that ends with the keys `so_far` has its share of the nodes, or must leave
    /// a key for each of the shards that are still wanted.
    pub(super) fn is_due(&self, so_far: Tally, all: Tally) -> bool {
        let (done, wanted) = (self.written.len() as u128 + 1, self.wanted as u128);
        done < wanted
            && (u128::from(so_far.nodes) * wanted >= u128::from(all.nodes) * done
                || u128::from(all.keys - so_far.keys) <= wanted - done)
    }

    /// Gives `builder` the alphabet and the settings of this build.
    pub(super) fn prepare(&self, builder: &mut Builder) {
        builder.set_rules(self.alphabet.clone());
        builder.set_layout(self.layout);
        if let Some(threads) = self.threads {
            builder.set_threads(threads);
        }
        let (report, shard) = (Arc::clone(&self.report), self.written.len());
        builder.on_progress(move |stage| tell(&report, Progress::Shard { shard, stage }));
    }

    pub(super) fn write(&mut self, mut builder: Builder) -> Result<()> {
        if self.written.len() == MAX_SHARDS {
            return Err(too_many_shards());
        }
        self.prepare(&mut builder);
        let name = format!("piece-{}", self.written.len());
        // The index is not in place yet, whatever the piece's own last step would say.
        builder
            .write(self.folder.join(&name))
            .map_err(|error| error.within("cannot write a shard"))?;
        self.written.push(name);
        Ok(())
    }
}

fn tell(report: &Report, progress: Progress) {
    report.lock().unwrap_or_else(PoisonError::into_inner)(progress);
}
