//! Prints keys, for `search`, `scan` and `dump --keys`.

use ambitrie::shards::{ShardedIndex, ShardedKey, ShardedSearch, ShardedSpeller};
use anyhow::Result;

use crate::args::Common;
use crate::output::{Object, Output, OutputError};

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

    #[command(flatten)]
    pub extras: Extras,
}

/// The flags that print more of a key than its text.
#[derive(clap::Args, Clone, Copy)]
#[group(skip)]
#[command(next_help_heading = "Output")]
pub struct Extras {
    /// Add a column with each key's weight
    #[arg(long)]
    pub weights: bool,

    /// Add a last column with the key's values, on a line for each
    #[arg(long)]
    pub values: bool,
}

impl Extras {
    pub fn add_to(self, mut object: Object, key: ShardedKey<'_>) -> Object {
        if self.weights {
            object = object.with("weight", key.weight());
        }
        if self.values {
            object = object.with_texts("values", key.values());
        }
        object
    }

    /// Prints the lines of `key`. `start` writes the first columns of each.
    pub fn print(
        self,
        out: &mut Output,
        key: ShardedKey<'_>,
        start: impl Fn(&mut Output),
    ) -> Result<(), OutputError> {
        let mut line = |value: Option<&[u8]>| {
            start(out);
            if self.weights {
                out.plain('\t').plain(key.weight());
            }
            if let Some(value) = value {
                out.plain('\t').text(value);
            }
            out.end_line()
        };
        match self.values.then(|| key.values()) {
            None => line(None),
            Some(values) if values.len() == 0 => line(Some(b"")),
            Some(mut values) => values.try_for_each(|value| line(Some(value))),
        }
    }
}

pub struct Listing<'i> {
    flags: Flags,
    json: bool,
    /// Whether there is a column of distances.
    pub shows_distance: bool,
    out: Output,
    speller: ShardedSpeller<'i>,
}

impl<'i> Listing<'i> {
    pub fn new(index: &'i ShardedIndex, common: &Common, flags: Flags) -> Self {
        Self {
            flags,
            json: common.json,
            shows_distance: false,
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
        self.each(Some(search).filter(|_| self.needs_search()), keys)
    }

    /// Whether a key's line takes more than the key itself tells.
    pub fn needs_search(&self) -> bool {
        self.json || self.shows_distance || self.out.has_color()
    }

    /// Prints `keys`, and returns whether there were any. `search` gives distances and highlights.
    pub fn each<'k>(
        &mut self,
        search: Option<&ShardedSearch<'_>>,
        keys: impl Iterator<Item = ShardedKey<'k>>,
    ) -> Result<bool> {
        let Extras { weights, values } = self.flags.extras;
        let is_bare = !(self.needs_search() || weights || values);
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

    fn key(&mut self, search: Option<&ShardedSearch<'_>>, key: ShardedKey<'_>) -> Result<()> {
        let Self { flags, out, speller, .. } = self;
        let text = speller.spell(key);
        let distance = || search.and_then(|search| search.distance(key));
        let column = self.shows_distance.then(|| distance().unwrap_or(0));
        if self.json {
            let mut object = Object::default().with_text("key", text);
            if let Some(distance) = column.or_else(distance) {
                object = object.with("distance", distance);
            }
            return Ok(out.json(flags.extras.add_to(object, key))?);
        }
        let matches =
            search.filter(|_| out.has_color()).map_or(Vec::new(), |it| it.highlights(key));
        Ok(flags.extras.print(out, key, |out| {
            out.highlighted(text, matches.iter().cloned());
            if let Some(distance) = column {
                out.plain('\t').plain(distance);
            }
        })?)
    }

    pub fn finish(mut self) -> Result<()> {
        Ok(self.out.flush()?)
    }
}
