//! The weights and the values are prefix sums with the right totals.

use super::require;
use crate::bits::{Monotone, MonotoneWriter};
use crate::build::Outline;
use crate::error::Result;
use crate::file::{Container, Source};
use crate::sections::Sections;

const WEIGHTS: &str = "weights.sums";
const LISTS: &str = "values.lists";
const STARTS: &str = "values.starts";
const TEXT: &str = "values.text";

/// Each key's weight, or none if the file has no weights.
pub(super) fn read_weights(sections: &Sections<'_>, outline: &Outline) -> Result<Vec<u64>> {
    let mut weights = Vec::new();
    if !sections.records.has_weights() {
        return Ok(weights);
    }
    read_sums(&sections.file, WEIGHTS, |weight| weights.push(weight))?;
    require(!weights.is_empty(), WEIGHTS, "there are no keys to weigh")?;
    let load = outline.keys.ones().zip(&weights).try_fold(0u64, |load, (node, weight)| {
        load.checked_add(weight.checked_mul(u64::from(outline.depths[node]) + 1)?)
    });
    require(load.is_some(), WEIGHTS, "its weights overflow the counts")?;
    Ok(weights)
}

pub(super) fn check_values(Sections { file, records, .. }: &Sections<'_>) -> Result<()> {
    if !records.has_values() {
        return Ok(());
    }
    let mut values = 0;
    let listed = read_sums(file, LISTS, drop)?;
    let bytes = read_sums(file, STARTS, |_| values += 1)?;
    require(listed == values, LISTS, "it and values.starts have different numbers of values")?;
    let fills_text = file.find(TEXT).is_some_and(|text| text.len() as u64 == bytes);
    require(fills_text, STARTS, "it does not end where values.text does")
}

/// Calls `visit` with each amount of a section of sums, and returns their total.
fn read_sums(file: &Container<'_>, name: &str, mut visit: impl FnMut(u64)) -> Result<u64> {
    let (sums, len) =
        file.parse(name, |sums: Monotone<'_>| Some((sums, u32::try_from(sums.len()).ok()?)))?;
    let (mut again, mut total) = (MonotoneWriter::new(), 0);
    for sum in (1..len).map(|at| sums.get(at)) {
        require(sum >= total, name, "its sums fall")?;
        again.add(sum - total);
        visit(sum - total);
        total = sum;
    }
    require(file.find(name) == Some(&again.finish()), name, "its blocks are malformed")?;
    Ok(total)
}
