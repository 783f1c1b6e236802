//! The paper's worst cases: what its structures would take if stored, beside the file.

use ambitrie::views::Direction::{Backward, Forward};
use ambitrie::views::Sizes;
use ambitrie::views::Structure::{Cdawg, Dawg, SuffixTree};
use ambitrie::{Alphabet, Builder, Index, Prefix};
use anyhow::Result;

use crate::cells::Sheet;

/// Each family has a handle of k = 2ʰ equal symbols and k leaves, for each of these h.
const HEIGHTS: [u32; 7] = [6, 8, 10, 12, 14, 16, 18];

#[derive(Clone, Copy)]
enum Family {
    /// The leaves hang off the handle's end, each by a symbol of its own.
    Broom,
    /// The leaves are those of a complete binary tree.
    Binary,
}

/// A structure's name, and the bytes that it would take.
type Explicit = (&'static str, fn(&Sizes) -> u64);

impl Family {
    fn title(self) -> &'static str {
        match self {
            Self::Broom => "broom, σ ≈ n/2",
            Self::Binary => "handle above a binary tree, σ = 3",
        }
    }

    /// The structures whose lower bound the paper proves with this family.
    fn structures(self) -> &'static [Explicit] {
        match self {
            Self::Broom => &[
                ("DAWG(FT)", |sizes| sizes.graph(Dawg, Forward).explicit_bytes),
                ("CDAWG(FT)", |sizes| sizes.graph(Cdawg, Forward).explicit_bytes),
            ],
            Self::Binary => &[
                ("DAWG(BT)", |sizes| sizes.graph(Dawg, Backward).explicit_bytes),
                ("STree(FT)", |sizes| sizes.graph(SuffixTree, Forward).explicit_bytes),
                ("SA(FT)", |sizes| sizes.suffix_array(Forward).explicit_bytes),
            ],
        }
    }

    fn index(self, height: u32) -> Result<Index<'static>> {
        let mut builder = Builder::new(Alphabet::ints());
        let k = 1u64 << height;
        let mut ends = vec![(0..k).try_fold(Prefix::EMPTY, |end, _| builder.child(end, 0u64))?];
        let (levels, fan_out) = match self {
            Self::Broom => (1, k),
            Self::Binary => (height, 2),
        };
        for _ in 0..levels {
            let edges = ends.iter().flat_map(|&end| (1..=fan_out).map(move |label| (end, label)));
            ends = edges.map(|(end, label)| builder.child(end, label)).collect::<Result<_, _>>()?;
        }
        Ok(builder.into_index()?)
    }
}

pub fn run(sheet: &mut Sheet) -> Result<()> {
    for family in [Family::Broom, Family::Binary] {
        for height in HEIGHTS {
            let index = family.index(height)?;
            let sizes = index.sizes();
            let explicit = family.structures().iter().map(|&(name, bytes)| (name, bytes(&sizes)));
            let file = ("the index file", index.as_bytes().len() as u64);
            for (name, bytes) in [file].into_iter().chain(explicit) {
                sheet.fact(family.title(), &sizes.n().to_string(), name, bytes as f64, "bytes");
            }
        }
    }
    Ok(())
}
