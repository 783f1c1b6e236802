//! Writes the shards one after another, into the temporary folder.

use std::fs::{self, File};
use std::io;
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use super::Progress;
use crate::alphabet::Alphabet;
use crate::build::{Finished, Settings, Stage};
use crate::error::Result;
use crate::file::Eager;
use crate::file::system::sync_file;
use crate::index::Index;
use crate::layout::Layout;
use crate::shards::MAX_SHARDS;
use crate::shards::destination::too_many_shards;

/// The caller's function for progress, which each shard's build borrows in turn.
type Report = Arc<Mutex<dyn FnMut(Progress) + Send>>;

pub(super) struct Pieces {
    pub(super) alphabet: Alphabet,
    pub(super) layout: Option<Layout>,
    pub(super) threads: Option<NonZeroUsize>,
    pub(super) report: Report,
    /// Whether the result is a file, if there is only one piece.
    pub(super) wants_file: bool,
    pub(super) folder: PathBuf,
    pub(super) written: Vec<String>,
}

impl Pieces {
    pub(super) fn new(alphabet: Alphabet, folder: PathBuf) -> Self {
        Self {
            alphabet,
            layout: None,
            threads: None,
            report: Arc::new(Mutex::new(|_| ())),
            wants_file: false,
            folder,
            written: Vec::new(),
        }
    }

    pub(super) fn report(&self, progress: Progress) {
        tell(&self.report, progress);
    }

    /// Builds the next shard, or fails with `DoesNotFit` if that takes more than `spare` bytes
    /// beyond the least.
    pub(super) fn write(&mut self, trie: Finished, spare: u64) -> Result<()> {
        let (report, shard) = (Arc::clone(&self.report), self.written.len());
        let is_file = self.wants_file && shard == 0;
        let report = move |stage: Stage| {
            tell(
                &report,
                if is_file { Progress::File(stage) } else { Progress::Shard { shard, stage } },
            );
        };
        report(Stage::Trie);
        let mut settings = Settings { spare, report: Box::new(report), ..Settings::default() };
        settings.layout = self.layout.unwrap_or_default();
        settings.threads = self.threads.map_or(settings.threads, usize::from);
        self.add(|path| {
            let mut file = File::create(path)?;
            trie.write(settings, Eager(&mut file))?;
            Ok(sync_file(&file)?)
        })
    }

    /// Takes an old shard as it is: by a second name for its file, or else by a copy.
    pub(super) fn keep(&mut self, shard: &Index<'_>) -> Result<()> {
        let original = shard.path().unwrap_or(Path::new(""));
        self.add(|path| {
            if fs::hard_link(fs::canonicalize(original)?, path).is_err() {
                let mut copy = File::create_new(path)?;
                io::copy(&mut File::open(original)?, &mut copy)?;
                sync_file(&copy)?;
            }
            Ok(())
        })
    }

    fn add(&mut self, make: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
        if self.written.len() == MAX_SHARDS {
            return Err(too_many_shards());
        }
        let name = format!("piece-{}", self.written.len());
        let step = if self.wants_file { "cannot write the index" } else { "cannot write a shard" };
        make(&self.folder.join(&name)).map_err(|error| error.during(step))?;
        self.written.push(name);
        Ok(())
    }
}

fn tell(report: &Report, progress: Progress) {
    report.lock().unwrap_or_else(PoisonError::into_inner)(progress);
}
