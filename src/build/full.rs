//! The full layout's part of a build: the tree first, and all the rest from that.

use super::job::{Job, Linked};
use super::links::{self, Fans};
use super::order::Order;
use super::parallel::join;
use super::report::Stage;
use crate::bits::Lane;
use crate::error::Result;
use crate::file::Sink;
use crate::sections::tree::Tree;
use crate::sections::{ancestors, lca, tree};

pub(super) fn write<L: Lane>(
    job: &Job<L>,
    order: Order<L>,
    mut report: impl FnMut(Stage),
    file: &mut impl Sink,
) -> Result<Linked> {
    report(Stage::Tree);
    let trie_nodes = job.depths.len() as u32;
    let (repeats, tree_sections) = join(
        job.threads,
        || -> Result<_> {
            file.sections(ancestors::encode(&job.depths))?;
            file.sections(job.trie())?;
            Ok(job.repeats(&order))
        },
        || tree::encode(&order, job.sigma, trie_nodes),
    );
    drop(order);
    let (repeats, tree_sections) = (repeats?, tree_sections?);
    let tree = Tree::open(&&tree_sections[..], job.sigma, trie_nodes)?;
    let shape = job.shape(tree.len());

    report(Stage::Links);
    let (counts, mut sections) = join(
        job.threads,
        || -> Result<_> {
            let counts =
                job.counts(&repeats, |it| it.of_tree(&tree, shape), |it| it.of_tree(&tree, shape))?;
            drop(repeats);
            file.sections(&tree_sections)?;
            file.sections(lca::encode(&tree))?;
            Ok(counts)
        },
        || {
            let fans = Fans::new(&job.labels, &job.depths);
            links::of_tree(&tree, fans, shape, job.height)
        },
    );
    sections.extend(counts?);
    Ok(Linked { shape, sections })
}
