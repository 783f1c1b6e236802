//! Binary search in a plain suffix array of the keys' text.

use anyhow::{Result, anyhow};
use libsais::SuffixArrayConstruction;

pub struct SuffixArray {
    text: Vec<u8>,
    suffixes: Vec<i32>,
}

impl SuffixArray {
    pub fn new(text: Vec<u8>) -> Result<Self> {
        let sorted =
            SuffixArrayConstruction::for_text(&text).in_owned_buffer32().single_threaded().run();
        let suffixes = sorted.map_err(|error| anyhow!("libsais: {error:?}"))?.into_vec();
        Ok(Self { text, suffixes })
    }

    /// The searches for the two ends share their steps until they meet a match.
    pub fn count(&self, pattern: &[u8]) -> u64 {
        let compare = |&suffix: &i32| {
            let suffix = &self.text[suffix as usize..];
            suffix[..suffix.len().min(pattern.len())].cmp(pattern)
        };
        let mut range = &self.suffixes[..];
        while let Some((low, [middle, high @ ..])) = range.split_at_checked(range.len() / 2) {
            range = match compare(middle) {
                std::cmp::Ordering::Less => high,
                std::cmp::Ordering::Greater => low,
                std::cmp::Ordering::Equal => {
                    let before = low.len() - low.partition_point(|suffix| compare(suffix).is_lt());
                    return (before + 1 + high.partition_point(|suffix| compare(suffix).is_eq()))
                        as u64;
                }
            };
        }
        0
    }
}
