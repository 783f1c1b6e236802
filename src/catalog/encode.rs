//! Turns the gathered records into the [tables](super::tables), and into the keys of the index.

use std::cmp::Reverse;
use std::ops::Range;

use zerocopy::IntoBytes;

use super::NewRecord;
use super::score::{self, Score};
use super::tables::{self, LISTS_PER_KEY, List, Rules, Texts};
use crate::alphabet::fold::FOLDING;
use crate::bits::{MonotoneWriter, pack};
use crate::build::{Strings, join};
use crate::file::Section;

/// The records in the order in which they came.
#[derive(Default)]
pub(super) struct Gathered {
    pub(super) rows: Vec<Row>,
    pub(super) names: Strings,
    /// The folded form of each of `names`.
    pub(super) folded: Strings,
    /// One for each record, or none.
    pub(super) ids: Strings,
    pub(super) has_text_ids: bool,
    /// Each field's name, and its value in each record.
    pub(super) fields: Vec<(String, Strings)>,
    pub(super) is_any_order: bool,
}

pub(super) struct Row {
    pub(super) number: u64,
    weight: f64,
    names: Range<u32>,
}

impl Gathered {
    /// Makes sure of the field `name`, which is empty in the records so far if it is new.
    pub(super) fn field(&mut self, name: &str) {
        if self.fields.iter().all(|(known, _)| known != name) {
            let mut values = Strings::default();
            self.rows.iter().for_each(|_| values.commit());
            self.fields.push((name.to_owned(), values));
        }
    }

    /// Completes the record whose names are those from `first_name` on.
    pub(super) fn end_record(&mut self, number: u64, first_name: usize, record: &NewRecord<'_>) {
        record.fields.iter().for_each(|(name, _)| self.field(name));
        for (name, values) in &mut self.fields {
            let given = record.fields.iter().rfind(|(own, _)| own == name);
            values.push(given.map_or("", |&(_, value)| value).as_bytes());
        }
        let names = first_name as u32..self.names.len() as u32;
        // Adding 0 turns −0 into 0.
        self.rows.push(Row { number, weight: record.weight + 0.0, names });
    }

    pub(super) fn drop_names_from(&mut self, first: usize) {
        self.names.truncate(first);
        self.folded.truncate(first);
    }

    pub(super) fn name_of(&self, row: u32) -> String {
        String::from_utf8_lossy(self.names.get(self.rows[row as usize].names.start)).into_owned()
    }

    /// The rows in order of rank.
    fn ranked(&self) -> Vec<u32> {
        let is_first_byte = |byte: &&u8| !(0x80..0xc0).contains(*byte);
        let mut order = Vec::from_iter(0..self.rows.len() as u32);
        order.sort_by_cached_key(|&row| {
            let Row { weight, names, .. } = &self.rows[row as usize];
            let len = self.folded.get(names.start).iter().filter(is_first_byte).count();
            (Reverse(weight.to_bits()), len)
        });
        order
    }
}

pub(super) struct Encoded {
    pub(super) sections: Vec<Section>,
    /// The keys of the index in order, and the weight of each.
    pub(super) keys: Strings,
    pub(super) weights: Vec<u64>,
}

/// One reason why a key leads to a record.
#[derive(Clone, Copy)]
struct Mention {
    rank: u32,
    is_alias: bool,
    list: List,
}

pub(super) fn encode(records: Gathered, threads: usize) -> Encoded {
    let order = records.ranked();
    let rows = Vec::from_iter(order.iter().map(|&row| &records.rows[row as usize]));
    let floor = rows.iter().map(|row| row.weight).filter(|&it| it > 0.0).fold(1.0, f64::min);
    let (mut encoded, others) = join(
        threads,
        || encode_keys(&records, &rows, floor),
        || encode_texts(&records, &rows, &order, floor),
    );
    encoded.sections.splice(0..0, others);
    encoded
}

/// The sections that do not depend on the keys.
fn encode_texts(records: &Gathered, rows: &[&Row], order: &[u32], floor: f64) -> Vec<Section> {
    let rules = Rules {
        version: tables::VERSION.into(),
        folding: FOLDING.into(),
        floor: floor.into(),
        has_integer_ids: (!records.has_text_ids).into(),
        is_any_order: records.is_any_order.into(),
    };
    let weighed = if rows.iter().all(|row| row.weight == 1.0) { &[] } else { rows };
    let names = rows.iter().flat_map(|row| row.names.clone()).map(|at| records.names.get(at));
    let ids = order.iter().take(records.ids.len()).map(|&row| records.ids.get(row));
    let mut sections = vec![
        (tables::RULES, rules.as_bytes().to_vec()),
        (tables::WEIGHTS, weighed.iter().flat_map(|row| row.weight.to_le_bytes()).collect()),
        (tables::NAMES, Texts::encode(names)),
        (tables::IDS, Texts::encode(ids)),
    ];
    sections.extend(encode_fields(&records.fields, order));
    sections
}

fn encode_fields(fields: &[(String, Strings)], order: &[u32]) -> [Section; 4] {
    let mut ranks = vec![0; order.len()];
    (0..).zip(order).for_each(|(rank, &row)| ranks[row as usize] = rank);
    let (mut values, mut value_counts) = (Vec::new(), Vec::new());
    let (mut holders, mut holder_counts) = (Vec::<u32>::new(), Vec::new());
    let mut cells = vec![0; fields.len() * order.len()];
    for (field, (_, texts)) in fields.iter().enumerate() {
        let before = values.len();
        for rows in texts.sorted().chunk_by(|&a, &b| texts.get(a) == texts.get(b)) {
            let first = holders.len();
            holders.extend(rows.iter().map(|&row| ranks[row as usize]));
            holders[first..].sort_unstable();
            for &rank in &holders[first..] {
                cells[field * order.len() + rank as usize] = values.len() as u32;
            }
            values.push(texts.get(rows[0]));
            holder_counts.push(rows.len() as u64);
        }
        value_counts.push((values.len() - before) as u64);
    }
    let names = Texts::encode(fields.iter().map(|(name, _)| name.as_bytes()));
    let holders = pack(holders.iter().map(|&rank| [rank]));
    [
        (tables::FIELDS, [MonotoneWriter::sums(value_counts), names].concat()),
        (tables::VALUES, Texts::encode(values.iter().copied())),
        (tables::CELLS, pack(cells.iter().map(|&value| [value]))),
        (tables::HOLDERS, [MonotoneWriter::sums(holder_counts), holders].concat()),
    ]
}

/// Each mention by rank and then in the order of the record's entries, and the text of its key.
fn mentions(records: &Gathered, rows: &[&Row]) -> (Vec<Mention>, Strings) {
    let (mut mentions, mut texts, mut words) = (Vec::new(), Strings::default(), Vec::new());
    for (rank, row) in (0..).zip(rows) {
        for at in row.names.clone() {
            let mut add = |list, text: &[u8]| {
                mentions.push(Mention { rank, is_alias: at > row.names.start, list });
                texts.push(text);
            };
            let name = records.folded.get(at);
            words.clear();
            words.extend(name.split(|&byte| byte == b' '));
            add(List::Names, name);
            words[1..].iter().for_each(|word| add(List::Words, word));
            if records.is_any_order && !words.is_sorted() {
                words.sort_unstable();
                add(List::Sorted, &words.join(&b' '));
            }
        }
    }
    (mentions, texts)
}

/// The keys, and the sections that lead to and from them.
fn encode_keys(records: &Gathered, rows: &[&Row], floor: f64) -> Encoded {
    let (mentions, texts) = mentions(records, rows);
    let merits = Vec::from_iter(rows.iter().map(|row| row.weight + floor));
    let score = |&Mention { rank, is_alias, list }: &Mention| {
        let factor = if list == List::Sorted { 0.0 } else { score::place(list, is_alias) };
        Score::new(merits[rank as usize] * factor, rank)
    };
    let (mut keys, mut key_of) = (Strings::default(), vec![0; mentions.len()]);
    let (mut postings, mut list_ends) = (Vec::new(), MonotoneWriter::new());
    let (mut bests, mut own) = (Vec::new(), Vec::new());
    for alike in texts.sorted().chunk_by(|&a, &b| texts.get(a) == texts.get(b)) {
        let key = keys.len() as u32;
        keys.push(texts.get(alike[0]));
        alike.iter().for_each(|&at| key_of[at as usize] = key);
        own.clear();
        own.extend(alike.iter().map(|&at| mentions[at as usize]));
        // A list has each record once, by its name if it can.
        own.sort_unstable_by_key(|it| (it.list, it.rank, it.is_alias));
        own.dedup_by_key(|it| (it.list, it.rank));
        own.sort_unstable_by_key(|it| (it.list, Reverse(score(it)), it.rank));
        postings.extend(own.iter().map(|it| [it.rank, it.is_alias.into()]));
        for list in 0..LISTS_PER_KEY {
            list_ends.add(own.iter().filter(|it| it.list as u32 == list).count() as u64);
        }
        bests.push((own.iter().map(score).max(), key));
    }
    // The index needs only their order. It has tables of the best keys if no weight is 1.
    bests.sort_unstable_by_key(|&(best, key)| (best, Reverse(key)));
    let mut weights = vec![0; bests.len()];
    (2..).zip(&bests).for_each(|(weight, &(_, key))| weights[key as usize] = weight);

    let entries = mentions.iter().zip(&key_of).filter(|(it, _)| it.list != List::Sorted);
    let mut entry_counts = vec![0; rows.len()];
    entries.clone().for_each(|(it, _)| entry_counts[it.rank as usize] += 1);
    let (mut table, mut firsts) = (Vec::with_capacity(rows.len() + 1), [0, 0]);
    for (row, entries) in rows.iter().zip(entry_counts) {
        table.push([row.number, firsts[0], firsts[1]]);
        firsts = [firsts[0] + row.names.len() as u64, firsts[1] + entries];
    }
    table.push([0, firsts[0], firsts[1]]);
    let sections = vec![
        (tables::RECORDS, pack(table.iter().copied())),
        (tables::ENTRIES, pack(entries.map(|(it, &key)| [key, (it.list == List::Words).into()]))),
        (tables::POSTINGS, [list_ends.finish(), pack(postings.iter().copied())].concat()),
    ];
    Encoded { sections, keys, weights }
}
