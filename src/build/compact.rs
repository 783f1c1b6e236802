//! The compact layout's part of a build: everything straight from the sorted nodes.

use super::job::{Job, Linked};
use super::links::{self, Fans};
use super::order::Order;
use super::parallel::join;
use super::report::Stage;
use crate::bits::Lane;
use crate::error::Result;
use crate::file::Sink;
use crate::sections::samples;

pub(super) fn write<L: Lane>(
    job: &Job<L>,
    mut order: Order<L>,
    mut report: impl FnMut(Stage),
    file: &mut impl Sink,
) -> Result<Linked> {
    report(Stage::Links);
    // Only the tree's edges need these.
    order.splits = Vec::new().into();
    let (leaves, shared) = (&*order.nodes, &*order.shared);
    let shape = job.shape(leaves.len() as u32);
    let (mut sections, repeats) = join(
        job.threads,
        || links::of_leaves(leaves, &job.labels, Fans::new(&job.labels, &job.depths), shape),
        || job.repeats(&order),
    );
    let (written, counts) = join(
        job.threads,
        || {
            file.sections(job.trie())?;
            file.sections(samples::encode(leaves, &job.depths))
        },
        || {
            job.counts(
                &repeats,
                |it| it.of_leaves(leaves, shared, shape),
                |it| it.of_leaves(leaves, shared, shape),
            )
        },
    );
    sections.extend(counts?);
    written.map(|()| Linked { shape, sections })
}
