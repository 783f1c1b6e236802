//! The tables of times and sizes.

use super::{corpora, distinct, geometric_mean, markdown, rounded};
use crate::cells::{Cell, Cells};
use crate::corpus::{LARGE_ALPHABETS, LAYOUTS, USUAL};
use crate::suites::SETTINGS;
use crate::suites::count::SINGLY;

/// What `who` takes for a work on a corpus, in the geometric mean of the cases, and the bytes that
/// it needs. Of several variants, it is the fastest of those that ran every case.
pub fn cost(cells: &Cells, work: &str, who: &str, corpus: &str) -> Option<(f64, u64)> {
    let all = Vec::from_iter(cells.of(work, who).filter(|cell| cell.corpus == corpus));
    let cases = distinct(all.iter().map(|cell| &cell.case)).len();
    let cost = |variant: &String| {
        let own = Vec::from_iter(all.iter().filter(|cell| cell.who == *variant));
        let mean = geometric_mean(own.iter().map(|cell| cell.value))?;
        (own.len() == cases).then_some((mean, own[0].bytes))
    };
    let variants = distinct(all.iter().map(|cell| &cell.who));
    variants.into_iter().filter_map(cost).min_by(|a, b| a.0.total_cmp(&b.0))
}

pub fn corpora_of<'a>(cells: &'a Cells, works: &[&str]) -> Vec<&'a str> {
    corpora(works.iter().flat_map(|work| cells.of(work, "")).map(|cell| &*cell.corpus))
}

fn megabytes(bytes: f64) -> String {
    rounded(bytes / 1e6, if bytes < 1e8 { 2 } else { 3 })
}

/// Each contestant's time, with its memory.
pub fn times(cells: &Cells) -> String {
    let works: [(&str, &str, &[&str]); 6] = [
        ("count, ns", SINGLY, &["genedex"]),
        ("a step of growing, ns", "grow", &["sdsl-lite"]),
        ("exact lookup, ns", "get", &["fst"]),
        ("`search`, ms", "search", &["plocate", "ripgrep", "FTS5"]),
        ("`--fuzzy`, frequent, ms", "fuzzy, frequent", &["sassy", "ugrep"]),
        ("build, s", "build", &["genedex"]),
    ];
    let names = corpora_of(cells, &works.map(|(_, work, _)| work));
    let mut rows = Vec::new();
    for (mut title, work, peers) in works {
        for &who in LAYOUTS.iter().chain(peers).filter(|who| cells.of(work, who).count() > 0) {
            let mut row = vec![std::mem::take(&mut title).to_owned(), who.to_owned()];
            row.extend(names.iter().map(|corpus| match cost(cells, work, who, corpus) {
                Some((time, bytes)) => {
                    format!("{} ({})", rounded(time, 2), megabytes(bytes as f64))
                }
                None => "–".into(),
            }));
            rows.push(row);
        }
    }
    markdown(2, &[&["time (MB)", ""], &names[..]].concat(), rows)
}

pub fn cold(cells: &Cells) -> String {
    let names = corpora_of(cells, &["cold search"]);
    let row = |who: &str| {
        let cell = |corpus: &&str| {
            let (time, _) = cost(cells, "cold search", who, corpus)?;
            let (pages, _) = cost(cells, "pages read", who, corpus)?;
            Some(format!("{} ({pages:.0})", rounded(time, 2)))
        };
        let figures = names.iter().map(|corpus| cell(corpus).unwrap_or("–".into()));
        [who.to_owned()].into_iter().chain(figures).collect()
    };
    let contestants = distinct(cells.of("cold search", "").map(|cell| &*cell.who));
    markdown(1, &[&["ms (pages read)"], &names[..]].concat(), contestants.into_iter().map(row))
}

/// The one value of `who` for a work on a corpus.
pub fn fact(cells: &Cells, work: &str, who: &str, corpus: &str) -> f64 {
    cells.of(work, who).find(|cell| cell.corpus == corpus).map_or(f64::NAN, |cell| cell.value)
}

pub fn sizes(cells: &Cells) -> String {
    let files = ["text", LAYOUTS[0], LAYOUTS[1], "fst", "plocate", "FTS5"];
    let nodes = |corpus: &str| fact(cells, "trie nodes", "", corpus);
    let per_node = |names: &[&str]| {
        let [full, compact] = LAYOUTS.map(|layout| {
            let size =
                |name: &&str| fact(cells, "size without weights", layout, name) / nodes(name);
            geometric_mean(names.iter().map(size)).unwrap_or(f64::NAN)
        });
        [format!("{full:.1}"), format!("{compact:.1}"), format!("{:.2}", compact / full)]
    };
    let row = |corpus: &&str| {
        let symbols = fact(cells, "symbols", "", corpus);
        let mut row =
            vec![corpus.to_string(), symbols.to_string(), rounded(nodes(corpus) / 1e6, 2)];
        row.extend(per_node(&[corpus]));
        row.extend(files.map(|who| megabytes(fact(cells, "size", who, corpus))));
        row
    };
    let names = corpora_of(cells, &["size"]);
    let mut rows = Vec::from_iter(names.iter().map(row));
    for (title, group) in [
        ("mean of the first five", &USUAL[..5]),
        ("mean of japanese and glosses", &LARGE_ALPHABETS),
    ] {
        if group.iter().all(|name| names.contains(name)) {
            let mut row = vec![title.to_owned(), String::new(), String::new()];
            row.extend(per_node(group).into_iter().chain(files.map(|_| String::new())));
            rows.push(row);
        }
    }
    let header = ["corpus", "symbols", "million nodes", "bytes per node, full", "compact"];
    markdown(1, &[&header[..], &["compact ÷ full", "MB of text"], &files[1..]].concat(), rows)
}

/// The README's table of sizes.
pub fn layouts(cells: &Cells) -> String {
    let mut names = corpora_of(cells, &["size"]);
    names.retain(|name| USUAL.contains(name));
    let rows = ["text", LAYOUTS[0], LAYOUTS[1]].map(|who| {
        let sizes = names.iter().map(|corpus| megabytes(fact(cells, "size", who, corpus)));
        [who.to_owned()].into_iter().chain(sizes).collect()
    });
    markdown(1, &[&["MB"], &names[..]].concat(), rows)
}

/// A suite as it is: a row for each case, and a column for each work.
pub fn cases(cells: &Cells, suite: &str, title: &str) -> String {
    let own = || cells.0.iter().filter(|cell| cell.suite == suite && cell.work != SETTINGS);
    let works = distinct(own().map(|cell| (&cell.work, &cell.unit)));
    let row = |(corpus, case): (&String, &String)| {
        let figure = |&(work, _): &(&String, _)| {
            let cell = own().find(|c| (&c.corpus, &c.case, &c.work) == (corpus, case, work));
            cell.map_or("–".into(), |cell| match cell.value {
                whole if whole.fract() == 0.0 && whole < 1000.0 => whole.to_string(),
                value => rounded(value, 3),
            })
        };
        [case.clone()].into_iter().chain(works.iter().map(figure)).collect()
    };
    let columns = Vec::from_iter(works.iter().map(|(work, unit)| match unit.as_str() {
        "" => work.to_string(),
        unit => format!("{work}, {unit}"),
    }));
    let header = Vec::from_iter([title].into_iter().chain(columns.iter().map(String::as_str)));
    markdown(
        1,
        &header,
        distinct(own().map(|cell| (&cell.corpus, &cell.case))).into_iter().map(row),
    )
}

/// What ten billion keys would take, in proportion to the largest corpus, to one digit.
pub fn billions(cells: &Cells) -> String {
    let is_limited = |cell: &&Cell| cell.suite == "largest" && cell.case.contains("--memory");
    let figure = |work| cells.of(work, "").find(is_limited).map(|cell| cell.value);
    let [Some(keys), Some(size), Some(time), Some(shards), Some(count)] =
        ["keys", "files", "building", "shards", "count"].map(figure)
    else {
        return String::new();
    };
    let factor = 1e4 / keys;
    let [terabytes, hours, shards, millis] =
        [size / 1e6, time / 3600.0, shards / 64.0, count / 64.0 / 1e6]
            .map(|value| rounded(value * factor, 1));
    format!(
        "In proportion, ten billion such keys would take roughly {terabytes} TB, and {hours} hours \
         to build on one machine. With `--memory 64G`\nthat is some {shards} shards, and {millis} \
         ms for a count.\n"
    )
}

/// How each suite was run.
pub fn settings(cells: &Cells) -> String {
    let line = |settings: &String| {
        let runs = cells.of(SETTINGS, "").filter(|cell| cell.case == *settings);
        let suites = distinct(runs.map(|cell| format!("`{}`", cell.suite)));
        format!("- {}: {settings}.\n", suites.join(", "))
    };
    distinct(cells.of(SETTINGS, "").map(|cell| &cell.case)).into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cells::Sheet;

    #[test]
    fn a_group_of_corpora_gets_a_geometric_mean_once_all_are_measured() {
        let mut cells = Cells::default();
        for (corpus, sizes) in LARGE_ALPHABETS.into_iter().zip([[90.0, 20.0], [160.0, 80.0]]) {
            assert!(!super::sizes(&cells).contains("mean"));
            let mut sheet = Sheet::new("size".into(), corpus);
            sheet.fact("trie nodes", "", "", 10.0, "");
            for (layout, size) in LAYOUTS.into_iter().zip(sizes) {
                sheet.fact("size", "", layout, 999.0, "bytes");
                sheet.fact("size without weights", "", layout, size, "bytes");
            }
            cells.replace(sheet.cells);
        }
        assert!(sizes(&cells).contains("glosses |  |  | 12.0 | 4.0 | 0.33 |"));
    }
}
