//! The plots of docs/images.

use anyhow::Result;

use super::ratios::{BATCH, COUNT, table_depth};
use super::tables::{corpora_of, cost, fact};
use super::{distinct, geometric_mean, rounded};
use crate::cells::Cells;
use crate::corpus::LAYOUTS;
use crate::plot::{self, Axis, Panel, Series, Style};
use crate::suites::SETTINGS;
use crate::suites::count::{MIXED, SINGLY};

/// Each plot that there are cells for, by its file's name.
pub fn all(cells: &Cells) -> Result<Vec<(&'static str, String)>> {
    let plots = [
        ("count.svg", count(cells)),
        ("size-time.svg", size_against_time(cells)),
        ("families.svg", families(cells)),
    ];
    let drawn = plots.into_iter().filter(|(_, panels)| !panels.is_empty());
    drawn.map(|(name, panels)| Ok((name, plot::svg(&panels)?))).collect()
}

fn plain(value: f64) -> String {
    rounded(value, 3).parse::<f64>().unwrap_or(value).to_string()
}

fn factor(value: f64) -> String {
    plain(value) + "×"
}

fn count(cells: &Cells) -> Vec<Panel> {
    let panel = |corpus: &str| {
        let mut series = Vec::new();
        for (color, layout) in LAYOUTS.into_iter().enumerate() {
            let ways = [(COUNT, "singly", Style::Solid), (BATCH, "in batches", Style::Dashed)];
            for (comparison, way, style) in ways {
                let ratios = comparison.ratios(cells, layout).into_iter();
                let own = ratios.filter(|(cell, _)| cell.corpus == corpus);
                let points = own.filter_map(|(cell, ratio)| Some((cell.case.parse().ok()?, ratio)));
                let name = format!("{layout}, {way}");
                series.push(Series { name, color, style, points: points.collect() });
            }
        }
        let points = vec![(1.0, 1.0), (128.0, 1.0)];
        series.push(Series { name: "genedex".into(), color: 2, style: Style::Rule, points });
        let depth = table_depth(cells, corpus).unwrap_or(0.0);
        Panel {
            title: format!("{corpus}: genedex's table holds lengths to {depth}"),
            x: Axis { name: "pattern length", tick: plain, base: 2.0 },
            y: Axis { name: "times as fast as genedex", tick: factor, base: 2.0 },
            series,
        }
    };
    corpora_of(cells, &[SINGLY]).into_iter().map(panel).collect()
}

fn size_against_time(cells: &Cells) -> Vec<Panel> {
    let mixed = Cells(cells.of(SINGLY, "").filter(|cell| cell.case == MIXED).cloned().collect());
    let counters = ["genedex flat", "genedex condensed", "genedex small", "sdsl-lite"];
    let panels: [(_, _, _, _, &[&str]); 2] = [
        ("a count, of mixed lengths", "ns", &mixed, SINGLY, &counters),
        ("the command search", "ms", cells, "search", &["plocate", "ripgrep", "FTS5"]),
    ];
    let panels = panels.map(|(title, unit, timed, work, peers)| {
        let series = |(color, &who): (usize, &&str)| {
            let point = |corpus| {
                let (time, bytes) = cost(timed, work, who, corpus)?;
                let text = fact(cells, "size", "text", corpus);
                text.is_finite().then_some((bytes as f64 / text, time))
            };
            let points = Vec::from_iter(corpora_of(timed, &[work]).into_iter().filter_map(point));
            let x = geometric_mean(points.iter().map(|point| point.0))?;
            let y = geometric_mean(points.iter().map(|point| point.1))?;
            Some(Series { name: who.into(), color, style: Style::Around((x, y)), points })
        };
        Panel {
            title: title.into(),
            x: Axis { name: "size, in times the text", tick: factor, base: 4.0 },
            y: Axis { name: unit, tick: plain, base: 2.0 },
            series: LAYOUTS.iter().chain(peers).enumerate().filter_map(series).collect(),
        }
    });
    panels.into_iter().filter(|panel| !panel.series.is_empty()).collect()
}

/// A power of ten with the prefix of its thousands, as in `10 k`.
fn with_prefix(value: f64) -> String {
    let thousands = (value.log10().round() as usize / 3).min(4);
    format!("{:.0} {}", value / 1e3f64.powi(thousands as i32), ["", "k", "M", "G", "T"][thousands])
}

fn families(cells: &Cells) -> Vec<Panel> {
    let panel = |family: &String| {
        let series = |(color, name): (usize, &String)| {
            let own = cells.of(family, name);
            let points = own.filter_map(|cell| Some((cell.case.parse().ok()?, cell.value)));
            Series { name: name.clone(), color, style: Style::Solid, points: points.collect() }
        };
        let names = distinct(cells.of(family, "").map(|cell| &cell.who));
        Panel {
            title: family.clone(),
            x: Axis { name: "trie nodes, n", tick: with_prefix, base: 10.0 },
            y: Axis { name: "size if stored", tick: |bytes| with_prefix(bytes) + "B", base: 10.0 },
            series: names.into_iter().enumerate().map(series).collect(),
        }
    };
    let own = cells.0.iter().filter(|cell| cell.suite == "families" && cell.work != SETTINGS);
    distinct(own.map(|cell| &cell.work)).into_iter().map(panel).collect()
}
