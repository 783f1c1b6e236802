//! `ambitrie dump` on a folder: the facts of the whole index, and a row for each shard.

use ambitrie::Index;
use ambitrie::shards::ShardedIndex;
use anyhow::Result;
use serde_json::{Value, json};

use crate::args::Common;
use crate::output::{Output, grouped, visible};
use crate::table::Table;

/// A table shows this many bytes of a key.
const KEY_BYTES: usize = 40;

pub fn print(common: &Common, index: &ShardedIndex) -> Result<()> {
    let damage = index.verify().err();
    let mut out = common.output();
    if common.json {
        out.json(to_json(index, damage.as_ref()))?;
    } else {
        print_facts(index, damage.as_ref(), &mut out)?;
        table(index).print(&mut out)?;
    }
    out.flush()?;
    damage.map_or(Ok(()), |error| Err(error.into()))
}

fn name(shard: &Index<'_>) -> String {
    shard.path().and_then(|path| path.file_name()).unwrap_or_default().display().to_string()
}

fn version(index: &ShardedIndex) -> u32 {
    index.shards().iter().map(Index::format_version).max().unwrap_or(0)
}

fn file_bytes(index: &ShardedIndex) -> u64 {
    index.shards().iter().map(|shard| shard.as_bytes().len() as u64).sum()
}

fn to_json(index: &ShardedIndex, damage: Option<&ambitrie::Error>) -> Value {
    let shards = index.shards().iter().map(|shard| {
        json!({
            "name": name(shard),
            "file_bytes": shard.as_bytes().len(),
            "sigma": shard.symbols().len(),
            "keys": shard.len(),
            "trie_nodes": shard.trie().nodes().len(),
        })
    });
    let sections = index.shards().iter().enumerate().flat_map(|(number, shard)| {
        shard.sections().map(move |section| {
            json!({
                "shard": number,
                "name": section.name,
                "offset": section.offset,
                "bytes": section.bytes,
                "crc32": section.crc32,
            })
        })
    });
    json!({
        "version": version(index),
        "layout": index.layout().to_string(),
        "file_bytes": file_bytes(index),
        "alphabet": index.alphabet().kind().to_string(),
        "sigma": index.labels().len(),
        "keys": index.len(),
        "trie_nodes": index.trie_nodes(),
        "damage": damage.map(ToString::to_string),
        "shards": Value::from_iter(shards),
        "sections": Value::from_iter(sections),
    })
}

fn print_facts(
    index: &ShardedIndex,
    damage: Option<&ambitrie::Error>,
    out: &mut Output,
) -> Result<()> {
    let facts = [
        ("format", format!("version {}", version(index))),
        ("layout", index.layout().to_string()),
        ("alphabet", format!("{}, σ = {}", index.alphabet(), grouped(index.labels().len()))),
        ("keys", grouped(index.len())),
        ("trie nodes", grouped(index.trie_nodes())),
        (
            "shards",
            format!(
                "{}, of {} bytes in all",
                grouped(index.shards().len()),
                grouped(file_bytes(index))
            ),
        ),
    ];
    for (name, fact) in facts.into_iter().chain(damage.map(|error| ("DAMAGED", error.to_string())))
    {
        out.plain(format_args!("{name:<12}")).text(fact.as_bytes()).end_line()?;
    }
    Ok(out.end_line()?)
}

fn table(index: &ShardedIndex) -> Table {
    let mut table = Table::new(["<shard", ">bytes", ">keys", ">trie nodes", "<first key"]);
    for shard in index.shards() {
        let first = shard.key(0).map(|key| abridged(&key.to_bytes())).unwrap_or_default();
        let numbers = [shard.as_bytes().len(), shard.len(), shard.trie().nodes().len()];
        table.row([name(shard)].into_iter().chain(numbers.map(grouped)).chain([first]));
    }
    table
}

fn abridged(key: &[u8]) -> String {
    let starts_a_character = |&at: &usize| key[at] & 0xc0 != 0x80;
    match (KEY_BYTES..key.len()).take(char::MAX_LEN_UTF8).find(starts_a_character) {
        None if key.len() < KEY_BYTES + char::MAX_LEN_UTF8 => visible(key),
        end => visible(&key[..end.unwrap_or(KEY_BYTES)]) + "…",
    }
}
