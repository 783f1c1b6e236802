//! The catalog's own sections as rows, for `dump`.

use super::Record;
use super::tables::{self, List, Tables};
use crate::inspect::{Cell, Rows};

fn text(text: impl ToString) -> Cell {
    Cell::Text(text.to_string().into_bytes())
}

fn number(number: impl Into<u64>) -> Cell {
    Cell::Number(number.into())
}

fn word(word: impl ToString) -> Cell {
    Cell::Word(word.to_string())
}

impl<'c> Tables<'c> {
    pub(super) fn rows(&'c self, name: &str) -> Option<Rows<'c>> {
        let record = move |rank: u64| Record { tables: self, rank: rank as u32 };
        let key = move |id: u32| {
            self.index.key(id as usize).map_or(Cell::Empty, |key| Cell::Text(key.to_bytes()))
        };
        let (records, rules) = (self.len(), self.rules);
        Some(match name {
            tables::RULES => {
                let columns = &["row", "version", "folding", "floor", "integer_ids", "any_order"];
                Rows::new(columns, 1u32, move |_| {
                    let [version, folding] =
                        [rules.version, rules.folding].map(|it| number(it.get()));
                    let [ids, order] = [rules.has_integer_ids, rules.is_any_order].map(number);
                    [vec![version, folding, word(rules.floor.get()), ids, order]]
                })
            }
            tables::RECORDS | tables::WEIGHTS | tables::IDS => {
                Rows::new(&["rank", "number", "id", "weight", "name"], records, move |rank| {
                    let it = record(rank);
                    [vec![
                        number(self.number(it.rank)),
                        text(it.id()),
                        word(it.weight()),
                        text(it.name()),
                    ]]
                })
            }
            tables::NAMES => Rows::new(&["rank", "slot", "name"], records, move |rank| {
                (0u32..)
                    .zip(self.names(rank as u32))
                    .map(|(slot, name)| vec![number(slot), text(name)])
            }),
            tables::ENTRIES => Rows::new(&["rank", "slot", "kind", "key"], records, move |rank| {
                self.entries(rank as u32).map(move |entry| {
                    let kind = if entry.is_word { "word" } else { "name" };
                    vec![number(entry.slot), word(kind), key(entry.key)]
                })
            }),
            tables::POSTINGS => {
                let keys = if records == 0 { 0 } else { self.index.len() as u64 };
                Rows::new(&["id", "key", "list", "rank", "alias"], keys, move |id| {
                    let lists =
                        [(List::Names, "names"), (List::Words, "words"), (List::Sorted, "sorted")];
                    lists.into_iter().flat_map(move |(list, name)| {
                        self.list(id as u32, list).map(move |at| {
                            let it = self.posting(at);
                            vec![key(id as u32), word(name), number(it.rank), number(it.is_alias)]
                        })
                    })
                })
            }
            tables::FIELDS => Rows::new(&["field", "name"], self.fields.len(), move |field| {
                [vec![text(self.fields.get(field as u32))]]
            }),
            tables::CELLS => Rows::new(&["rank", "field", "value"], records, move |rank| {
                record(rank).fields().map(|(field, value)| vec![text(field), text(value)])
            }),
            tables::VALUES | tables::HOLDERS => {
                Rows::new(&["value", "text", "records"], self.values.len(), move |value| {
                    let holders = self.holders(value as u32).len() as u64;
                    [vec![text(self.value(value as u32)), number(holders)]]
                })
            }
            _ => return None,
        })
    }
}
