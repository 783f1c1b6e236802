//! The tables of `suggest` and `nearest`.

use super::{distinct, geometric_mean, markdown, rounded};
use crate::cells::{Cell, Cells};
use crate::corpus::LAYOUTS;
use crate::suites::nearest::{ONE_THREAD, RIGHT, TIME, WITH_BUILD};
use crate::suites::suggest::{
    BUILD, FILE, FIRST, FIRST_WITH_TYPO, HARD, KEYSTROKES, MEAN, P99, PEER, TENTH, USUAL,
};

fn corpora<'c>(cells: &'c Cells, work: &str) -> Vec<&'c str> {
    distinct(cells.of(work, "").map(|cell| &*cell.corpus))
}

/// The best of a contestant's variants: the highest share, or else the lowest figure.
fn best<'c>(cells: &'c Cells, corpus: &str, work: &str, case: &str, who: &str) -> Option<&'c Cell> {
    let is_own = |cell: &&Cell| cell.who == who || who == PEER;
    let own =
        cells.of(work, who).filter(|it| it.corpus == corpus && it.case == case).filter(is_own);
    let badness = |cell: &Cell| if cell.unit == "%" { -cell.value } else { cell.value };
    own.min_by(|a, b| badness(a).total_cmp(&badness(b)))
}

fn figure(cell: Option<&Cell>) -> String {
    cell.map_or("–".into(), |cell| {
        format!("{} {}", rounded(cell.value, 3), cell.unit).trim().into()
    })
}

fn memory(cell: Option<&Cell>) -> String {
    let bytes = cell.map(|cell| cell.bytes).filter(|&bytes| bytes > 0);
    bytes.map_or("–".into(), |bytes| format!("{} MB", rounded(bytes as f64 / 1e6, 3)))
}

fn ratio(above: Option<&Cell>, below: Option<&Cell>) -> Option<f64> {
    Some(above?.value / below?.value)
}

fn times(ratio: Option<f64>) -> String {
    ratio.map_or("–".into(), |ratio| {
        format!("{}×", rounded(ratio, if ratio < 2.0 { 3 } else { 2 }))
    })
}

/// A ratio below 1 is a loss.
fn speed(ratio: Option<f64>) -> String {
    if ratio.is_some_and(|ratio| ratio < 1.0) {
        format!("**{}**", times(ratio))
    } else {
        times(ratio)
    }
}

pub fn suggest(cells: &Cells) -> String {
    let mut rows = Vec::new();
    for corpus in corpora(cells, MEAN) {
        let mut title = format!("`{corpus}`");
        let of =
            |work| [LAYOUTS[0], LAYOUTS[1], PEER].map(|who| best(cells, corpus, work, "", who));
        for work in [MEAN, P99, KEYSTROKES, FIRST, FIRST_WITH_TYPO, FILE, BUILD] {
            let all @ [full, compact, peer] = of(work);
            let is_share = full.is_some_and(|cell| cell.unit == "%");
            let gains = [full, compact]
                .map(|ours| if is_share { ratio(ours, peer) } else { ratio(peer, ours) });
            let labels = [std::mem::take(&mut title), work.to_owned()];
            rows.push([&labels[..], &all.map(figure), &gains.map(speed)].concat());
        }
        let peaks = of(BUILD).map(memory);
        rows.push(
            [&["".into(), "its peak memory".into()][..], &peaks, &["".into(), "".into()]].concat(),
        );
    }
    markdown(2, &["records", "", LAYOUTS[0], LAYOUTS[1], PEER, "gain, full", "compact"], rows)
}

pub fn strain(cells: &Cells) -> String {
    let names = corpora(cells, HARD);
    let columns = Vec::from_iter(names.iter().flat_map(|corpus| LAYOUTS.map(|it| (*corpus, it))));
    let row = |(work, case): (&str, &str)| {
        let cell = |&(corpus, layout): &(&str, &str)| {
            let [own, usual] = [case, USUAL].map(|case| best(cells, corpus, work, case, layout));
            match case {
                USUAL => figure(own),
                _ => format!("{} ({})", figure(own), times(ratio(own, usual))),
            }
        };
        [format!("{work}, {case}")].into_iter().chain(columns.iter().map(cell)).collect()
    };
    let cases = distinct([USUAL].into_iter().chain(cells.of(HARD, "").map(|cell| &*cell.case)));
    let rows = cases.into_iter().map(|case| (HARD, case)).chain([(BUILD, USUAL), (BUILD, TENTH)]);
    let header =
        Vec::from_iter(columns.iter().map(|(corpus, layout)| format!("`{corpus}`, {layout}")));
    let header = Vec::from_iter(["mean"].into_iter().chain(header.iter().map(String::as_str)));
    markdown(1, &header, rows.filter(|_| !names.is_empty()).map(row))
}

pub fn nearest(cells: &Cells) -> String {
    let mut rows = Vec::new();
    for corpus in corpora(cells, TIME) {
        let mut title = format!("`{corpus}`");
        let of = |work, who| best(cells, corpus, work, "", who);
        for who in [LAYOUTS[0], LAYOUTS[1], ONE_THREAD, WITH_BUILD, "RapidFuzz", "SymSpell"] {
            if let time @ Some(_) = of(TIME, who) {
                let beside = times(ratio(time, of(TIME, LAYOUTS[0])));
                let figures = [figure(time), beside, memory(time), figure(of(RIGHT, who))];
                rows.push([&[std::mem::take(&mut title), who.to_owned()][..], &figures].concat());
            }
        }
    }
    markdown(2, &["names", "", "time", "÷ that of full", "peak memory", RIGHT], rows)
}

/// The README's figures: the means over all the corpora that a peer ran on.
pub fn headline(cells: &Cells) -> String {
    let works = [
        ("a keystroke of `suggest`, beside Meilisearch", MEAN, PEER),
        ("its 99th percentile", P99, PEER),
        ("`nearest`, beside RapidFuzz", TIME, "RapidFuzz"),
        ("`nearest`, beside SymSpell with its loading", TIME, "SymSpell"),
    ];
    let row = |(title, work, peer): (&str, &str, &str)| {
        let figures = LAYOUTS.into_iter().flat_map(|layout| {
            let gain = |corpus| {
                ratio(best(cells, corpus, work, "", peer), best(cells, corpus, work, "", layout))
            };
            let gains = Vec::from_iter(corpora(cells, work).into_iter().filter_map(gain));
            [geometric_mean(gains.iter().copied()), gains.into_iter().reduce(f64::min)].map(speed)
        });
        [title.to_owned()].into_iter().chain(figures).collect()
    };
    markdown(
        1,
        &["work", "full layout", "worst corpus", "compact layout", "worst corpus"],
        works.map(row),
    )
}
