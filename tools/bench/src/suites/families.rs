//! The paper's worst cases: what its structures would take if stored, beside the file.

use ambitrie::views::Direction::{Backward, Forward};
use ambitrie::views::Sizes;
use ambitrie::views::Structure::{Cdawg, Dawg, SuffixTree};
use ambitrie::{Alphabet, Builder, Index, Prefix};
use anyhow::Result;

use crate::plot::{self, Axis, Line, Panel};
use crate::report::Report;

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

    fn panel(self) -> Result<Panel> {
        let names = ["the index file"].into_iter().chain(self.structures().iter().map(|s| s.0));
        let mut lines: Vec<_> =
            names.map(|name| Line { name: name.to_owned(), points: Vec::new() }).collect();
        for height in HEIGHTS {
            let index = self.index(height)?;
            let sizes = index.sizes();
            let explicit = self.structures().iter().map(|(_, bytes)| bytes(&sizes));
            let all = [index.as_bytes().len() as u64].into_iter().chain(explicit);
            for (line, bytes) in lines.iter_mut().zip(all) {
                line.points.push((sizes.n() as f64, bytes as f64));
            }
        }
        Ok(Panel { title: self.title().to_owned(), lines })
    }
}

/// A power of ten with the prefix of its thousands, as in `10 k`.
fn with_prefix(value: f64) -> String {
    let thousands = (value.log10().round() as usize / 3).min(4);
    format!("{:.0} {}", value / 1e3f64.powi(thousands as i32), ["", "k", "M", "G", "T"][thousands])
}

pub fn run() -> Result<Report> {
    let panels = [Family::Broom.panel()?, Family::Binary.panel()?];
    for panel in &panels {
        for Line { name, points } in &panel.lines {
            if let [.., (n0, bytes0), (n1, bytes1)] = points[..] {
                let exponent = (bytes1 / bytes0).log(n1 / n0);
                eprintln!("{}: {name} grows as n^{exponent:.2}", panel.title);
            }
        }
    }
    let x = Axis { name: "trie nodes, n", tick: with_prefix, base: 10.0 };
    let y = Axis { name: "size if stored", tick: |bytes| with_prefix(bytes) + "B", base: 10.0 };
    Ok(Report::default().image("families.svg", plot::svg(&panels, &x, &y)?))
}
