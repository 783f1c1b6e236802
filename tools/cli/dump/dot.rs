//! `ambitrie dump --dot`

use ambitrie::Index;
use ambitrie::views::Direction::{self, Backward, Forward};
use ambitrie::views::Structure::{self, Cdawg, Dawg, SuffixTree};
use anyhow::{Result, ensure};
use clap::ValueEnum;

use crate::args::Common;
use crate::output::grouped;

#[derive(ValueEnum, Clone, Copy)]
pub enum Subject {
    Trie,
    StreeFt,
    StreeBt,
    DawgFt,
    DawgBt,
    CdawgFt,
    CdawgBt,
}

impl Subject {
    fn graph(self) -> Option<(Structure, Direction)> {
        Some(match self {
            Self::Trie => return None,
            Self::StreeFt => (SuffixTree, Forward),
            Self::StreeBt => (SuffixTree, Backward),
            Self::DawgFt => (Dawg, Forward),
            Self::DawgBt => (Dawg, Backward),
            Self::CdawgFt => (Cdawg, Forward),
            Self::CdawgBt => (Cdawg, Backward),
        })
    }

    /// The nodes, edges and links of the drawing together.
    fn size(self, index: &Index<'_>, has_links: bool) -> u64 {
        let Some((structure, direction)) = self.graph() else {
            return 2 * index.trie().nodes().len() as u64 - 1;
        };
        let sizes = index.sizes();
        let size = sizes.graph(structure, direction);
        let links = match (structure, direction) {
            _ if !has_links => 0,
            (SuffixTree, Forward) => sizes.graph(Dawg, Backward).edges,
            (SuffixTree, Backward) => sizes.graph(Dawg, Forward).edges,
            _ => size.nodes.saturating_sub(1),
        };
        size.nodes.saturating_add(size.edges).saturating_add(links)
    }
}

pub fn print(common: &Common, subject: Subject, has_links: bool, max_size: u64) -> Result<()> {
    let index = common.open()?;
    let index = common.only_shard(&index, "--dot")?;
    let size = subject.size(index, has_links);
    if size > max_size {
        // Damage can inflate a size, and is then the cause to name.
        index.verify()?;
    }
    ensure!(
        size <= max_size,
        "{}: the drawing would have {} nodes, edges and links, which is more than the limit of {}; \
         index fewer keys, or pass --max-size {size}",
        common.index.display(),
        grouped(size),
        grouped(max_size)
    );
    let graph = subject.graph().map(|(structure, direction)| index.graph(structure, direction));
    let drawing = graph.as_ref().map_or_else(|| index.trie().drawing(), |graph| graph.drawing());
    let mut out = common.output();
    out.plain(if has_links { drawing } else { drawing.without_links() }).end_line()?;
    out.flush()?;
    Ok(index.verify()?)
}
