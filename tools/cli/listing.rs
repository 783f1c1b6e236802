//! Prints keys, for `search` and `dump --keys`.

use ambitrie::shards::{ShardedIndex, ShardedKey, ShardedSearch, ShardedSpeller};
use anyhow::Result;

use crate::args::Common;
use crate::output::{Object, Output};

/// The flags that shape a list of keys.
#[derive(clap::Args, Clone, Copy)]
#[group(skip)]
#[command(next_help_heading = "Output")]
pub struct Flags {
    /// Print only the number of keys
    #[arg(short, long)]
    pub count: bool,

    /// Keep any N of the keys
    #[arg(short, long, value_name = "N")]
    pub limit: Option<usize>,

    /// End each line with NUL
    #[arg(short = '0', long, conflicts_with = "json")]
    pub null: bool,

    /// Add a column with each key's weight
    #[arg(long)]
    pub weights: bool,

    /// Add a last column with the key's values, on a line for each
    #[arg(long)]
    pub values: bool,
}

pub struct Listing<'i> {
    flags: Flags,
    json: bool,
    out: Output,
    speller: ShardedSpeller<'i>,
}

impl<'i> Listing<'i> {
    pub fn new(index: &'i ShardedIndex, common: &Common, flags: Flags) -> Self {
        Self {
            flags,
            json: common.json,
            out: common.output().null_terminated(flags.null),
            speller: index.speller(),
        }
    }

    /// Prints the number of keys, cut to the limit, and returns it.
    pub fn count(&mut self, keys: u64) -> Result<u64> {
        let keys = self.flags.limit.map_or(keys, |limit| keys.min(limit as u64));
        if self.json {
            self.out.json(Object::default().with("count", keys))?;
        } else {
            self.out.plain(keys).end_line()?;
        }
        Ok(keys)
    }

    /// Prints the keys of `search`, and returns whether there were any.
    pub fn keys(&mut self, search: &ShardedSearch<'_>) -> Result<bool> {
        let keys = self.flags.limit.map_or_else(|| search.keys(), |limit| search.any_keys(limit));
        let is_bare =
            !(self.json || self.flags.weights || self.flags.values || self.out.has_color());
        let mut any = false;
        for key in keys {
            if is_bare {
                self.out.text(self.speller.spell(key)).end_line()?;
            } else {
                self.key(search, key)?;
            }
            any = true;
        }
        Ok(any)
    }

    fn key(&mut self, search: &ShardedSearch<'_>, key: ShardedKey<'_>) -> Result<()> {
        let Self { flags, out, speller, .. } = self;
        let text = speller.spell(key);
        if self.json {
            let mut object = Object::default().with_text("key", text);
            if let Some(distance) = search.distance(key) {
                object = object.with("distance", distance);
            }
            if flags.weights {
                object = object.with("weight", key.weight());
            }
            if flags.values {
                object = object.with_texts("values", key.values());
            }
            return Ok(out.json(object)?);
        }
        let matches = if out.has_color() { search.highlights(key) } else { Vec::new() };
        let mut line = |value: Option<&[u8]>| {
            out.highlighted(text, matches.iter().cloned());
            if flags.weights {
                out.plain('\t').plain(key.weight());
            }
            if let Some(value) = value {
                out.plain('\t').text(value);
            }
            out.end_line()
        };
        Ok(match flags.values.then(|| key.values()) {
            None => line(None),
            Some(values) if values.len() == 0 => line(Some(b"")),
            Some(mut values) => values.try_for_each(|value| line(Some(value))),
        }?)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}
