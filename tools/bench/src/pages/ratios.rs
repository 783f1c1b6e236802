//! How many times as fast ambitrie is: the other side's time over ours, cell by cell.

use super::{corpora, geometric_mean, markdown, rounded};
use crate::cells::{Cell, Cells};
use crate::corpus::{LAYOUTS, USUAL, WORD_LISTS};
use crate::suites::count::{BATCHED, KEYS_BATCHED, KEYS_SINGLY, SINGLY, TABLE_DEPTH};
use crate::suites::top::{BY_ROWID, BY_WEIGHT, TABLES};

/// Our cells of some works, each set beside the fastest of the other side's for the same case.
#[derive(Clone, Copy)]
pub struct Comparison {
    title: &'static str,
    works: &'static [&'static str],
    /// The contestants of the other side. With none, it is the same layout.
    others: &'static [&'static str],
    /// The other side's work, if it is not the same.
    their_work: Option<&'static str>,
    keeps: fn(&Cells, &Cell) -> bool,
}

const fn compare(
    title: &'static str,
    works: &'static [&'static str],
    others: &'static [&'static str],
) -> Comparison {
    Comparison { title, works, others, their_work: None, keeps: |_, _| true }
}

const GENEDEX: &[&str] = &["genedex"];
const SCANNERS: &[&str] = &["sassy", "ugrep"];
const SEARCHERS: &[&str] = &["plocate", "ripgrep"];
const ANY_FUZZY: &[&str] = &["fuzzy, typical", "fuzzy, frequent"];

pub const COUNT: Comparison = compare("count, beside genedex", &[SINGLY], GENEDEX);
pub const BATCH: Comparison = compare("count in batches, beside genedex", &[BATCHED], GENEDEX);
const GROW: Comparison = compare("grow both ways, beside sdsl-lite", &["grow"], &["sdsl-lite"]);
const GET: Comparison = compare("exact lookup, beside fst", &["get"], &["fst"]);
const SEARCH: Comparison = compare("`search`, beside plocate or ripgrep", &["search"], SEARCHERS);
const FUZZY: Comparison = compare("`--fuzzy`, beside sassy or ugrep", ANY_FUZZY, SCANNERS);
const BUILD: Comparison = compare("build, beside genedex", &["build"], GENEDEX);

pub const COUNTS: &[Comparison] = &[
    COUNT,
    BATCH,
    Comparison {
        keeps: is_past_the_table,
        ..compare("both, past length 4 and genedex's table", &[SINGLY, BATCHED], GENEDEX)
    },
    Comparison {
        their_work: Some(SINGLY),
        ..compare("keys, beside our occurrences", &[KEYS_SINGLY], &[])
    },
    Comparison {
        their_work: Some(BATCHED),
        ..compare("the same, in batches", &[KEYS_BATCHED], &[])
    },
];

pub const OTHERS: &[Comparison] = &[
    GROW,
    Comparison {
        title: "the same, up to 32 symbols",
        keeps: |_, cell| cell.case.parse().is_ok_and(|len: usize| len <= 32),
        ..GROW
    },
    GET,
    compare("`search -c`, beside plocate or ripgrep", &["search -c"], SEARCHERS),
    SEARCH,
    compare("both, beside FTS5", &["search -c", "search"], &["FTS5"]),
    FUZZY,
    compare("the same, for frequent patterns", &["fuzzy, frequent"], SCANNERS),
    compare("`-i` and `--regex`, beside ripgrep", &["ignore case", "regex"], &["ripgrep"]),
    BUILD,
    compare("`--fuzzy`, beside the full layout", ANY_FUZZY, &["full"]),
    compare("`--regex`, beside the full layout", &["regex"], &["full"]),
    compare("`overlap`, beside the full layout", &["overlap"], &["full"]),
    compare("build, beside the full layout", &["build"], &["full"]),
];

const ANY_TOP: &[&str] = &["top, plain", "top, prefix", "top, suffix"];
const SEQKIT: &[&str] = &["seqkit"];
const AUTOMATA: &[&str] = &["aho-corasick"];

const FEATURES: &[Comparison] = &[
    compare("top 10, beside FTS5", ANY_TOP, &[BY_WEIGHT]),
    Comparison {
        keeps: |_, cell| {
            cell.case.rsplit(' ').nth(1).and_then(|keys| keys.parse().ok()) >= Some(1_000_000)
        },
        ..compare("the same, of a million matches or more", ANY_TOP, &[BY_WEIGHT])
    },
    compare("top 10, beside FTS5 in order of weight", ANY_TOP, &[BY_ROWID]),
    compare("`--any`, beside ripgrep", &["--any"], SEARCHERS),
    compare("`-f`, beside ripgrep", &["-f"], SEARCHERS),
    compare("the same, beside grep", &["-f"], &["grep"]),
    compare("`--not`, beside plocate or ripgrep", &["--not"], SEARCHERS),
    compare("`-w`, beside either", &["-w"], SEARCHERS),
    compare("`-b`, beside either", &["-b"], SEARCHERS),
    compare("`-S`, beside either", &["-S"], SEARCHERS),
    compare("`--ignore-accents`, beside ripgrep", &["--ignore-accents"], SEARCHERS),
    compare("a rare primer, beside seqkit", &["primer, rare"], SEQKIT),
    compare("a frequent primer, beside seqkit", &["primer, frequent"], SEQKIT),
    compare("`scan` of 1 MB, beside aho-corasick", &["scan"], AUTOMATA),
    compare("with `--longest`, beside it or grep", &["scan --longest"], &["aho-corasick", "grep"]),
    compare("a byte at the steady rate, beside aho-corasick", &["scan, steady"], AUTOMATA),
    compare("the same, beside grep", &["scan, steady"], &["grep"]),
    compare("aⁿb in aⁿ, beside either", &["scan, worst"], &["aho-corasick", "grep"]),
];

/// The longest patterns whose counts genedex reads from its table.
pub fn table_depth(cells: &Cells, corpus: &str) -> Option<f64> {
    cells.of(TABLE_DEPTH, "genedex").find(|cell| cell.corpus == corpus).map(|cell| cell.value)
}

fn is_past_the_table(cells: &Cells, cell: &Cell) -> bool {
    let depth = table_depth(cells, &cell.corpus).unwrap_or(0.0);
    cell.case.parse().is_ok_and(|len: f64| len > depth.max(4.0))
}

impl Comparison {
    /// Each of our cells in `layout`, with its ratio.
    pub fn ratios<'a>(&self, cells: &'a Cells, layout: &str) -> Vec<(&'a Cell, f64)> {
        if self.others.contains(&layout) {
            return Vec::new();
        }
        let others = if self.others.is_empty() { &[layout] } else { self.others };
        let ratio = |ours: &'a Cell| {
            let work = self.their_work.unwrap_or(&ours.work);
            let theirs = others.iter().flat_map(|who| cells.of(work, who));
            let same = theirs.filter(|cell| cell.corpus == ours.corpus && cell.case == ours.case);
            Some((ours, same.map(|cell| cell.value).min_by(f64::total_cmp)? / ours.value))
        };
        let ours = self.works.iter().flat_map(|work| cells.of(work, layout));
        ours.filter(|cell| (self.keeps)(cells, cell)).filter_map(ratio).collect()
    }
}

/// A loss is in bold.
fn times(ratio: Option<f64>) -> String {
    match ratio {
        Some(ratio) if ratio < 1.0 => format!("**{}×**", rounded(ratio.min(0.99), 2)),
        Some(ratio) => format!("{}×", rounded(ratio, if ratio < 1.995 { 3 } else { 2 })),
        None => "–".into(),
    }
}

fn mean(ratios: &[(&Cell, f64)], includes: impl Fn(&str) -> bool) -> String {
    let included = ratios.iter().filter(|(cell, _)| includes(&cell.corpus));
    times(geometric_mean(included.map(|&(_, ratio)| ratio)))
}

fn worst<'a>(ratios: &[(&'a Cell, f64)]) -> Option<(&'a Cell, f64)> {
    ratios.iter().copied().min_by(|a, b| a.1.total_cmp(&b.1))
}

/// A row for each comparison and layout, with a column for each corpus.
pub fn table(cells: &Cells, comparisons: &[Comparison]) -> String {
    let works = comparisons.iter().flat_map(|comparison| comparison.works);
    let names = corpora(works.flat_map(|work| cells.of(work, "")).map(|cell| &*cell.corpus));
    let long_reads = USUAL[USUAL.len() - 1];
    let mut rows = Vec::new();
    for comparison in comparisons {
        let mut title = comparison.title;
        for layout in LAYOUTS {
            let ratios = comparison.ratios(cells, layout);
            let Some((cell, least)) = worst(&ratios) else { continue };
            let mut row = vec![std::mem::take(&mut title).to_owned(), layout.to_owned()];
            row.push(mean(&ratios, |_| true));
            row.push(mean(&ratios, |corpus| corpus != long_reads));
            row.push(mean(&ratios, |corpus| WORD_LISTS.contains(&corpus)));
            row.extend(names.iter().map(|&name| mean(&ratios, |corpus| corpus == name)));
            let length = cell.case.parse().map_or(String::new(), |len: usize| format!(" at {len}"));
            row.push(format!("{} {}{length}", times(Some(least)), cell.corpus));
            rows.push(row);
        }
    }
    let groups = ["work", "layout", "all", &format!("without {long_reads}"), "word lists"];
    markdown(2, &[&groups[..], &names, &["worst cell"]].concat(), rows)
}

/// A row for each of [`FEATURES`], with our times, and then what ranking adds to the file.
pub fn features(cells: &Cells) -> String {
    let row = |comparison: &Comparison| {
        let mut row = vec![comparison.title.to_owned()];
        for layout in LAYOUTS {
            let ratios = comparison.ratios(cells, layout);
            let (cell, least) = worst(&ratios)?;
            let time = geometric_mean(ratios.iter().map(|(cell, _)| cell.value))?;
            let time = format!("{} {}", rounded(time, 2), cell.unit);
            row.extend([time, mean(&ratios, |_| true), times(Some(least))]);
        }
        Some(row)
    };
    let header = ["work", "full", "ratio", "worst cell", "compact", "ratio", "worst cell"];
    let mut text = markdown(1, &header, FEATURES.iter().filter_map(row));
    let sizes =
        LAYOUTS.map(|layout| geometric_mean(cells.of(TABLES, layout).map(|cell| cell.value)));
    if let [Some(full), Some(compact)] = sizes {
        text += &format!(
            "\nThe tables of best keys take {full:.2} bytes per node in the full layout, and {compact:.2} in the compact one.\n"
        );
    }
    text
}

/// The README's table.
pub fn headline(cells: &Cells) -> String {
    let rows = [COUNT, BATCH, GROW, GET, SEARCH, FUZZY, BUILD].map(|comparison| {
        let mut row = vec![comparison.title.to_owned()];
        for layout in LAYOUTS {
            let ratios = comparison.ratios(cells, layout);
            row.extend([mean(&ratios, |_| true), times(worst(&ratios).map(|(_, ratio)| ratio))]);
        }
        row
    });
    markdown(1, &["work", "full layout", "worst cell", "compact layout", "worst cell"], rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cells::Sheet;

    #[test]
    fn each_cell_meets_the_peers_fastest_variant_and_losses_show() {
        let mut sheet = Sheet::new("count".into(), "english");
        for (case, times) in [("3", [10.0, 90.0, 80.0]), ("9", [100.0, 50.0, 70.0])] {
            for (who, time) in ["full", "genedex flat", "genedex condensed"].iter().zip(times) {
                sheet.fact(SINGLY, case, who, time, "ns");
            }
        }
        let row = "| count, beside genedex | 2.0× | **0.50×** | – | – |";
        assert!(headline(&sheet.cells).contains(row));
        let past_the_table = COUNTS[2].ratios(&sheet.cells, "full");
        assert_eq!(Vec::from_iter(past_the_table.iter().map(|ratio| ratio.1)), [0.5]);
    }
}
