//! The generated parts of the README and the docs, made from the cells alone.
//!
//! A page holds the block NAME between the lines `<!-- NAME -->` and `<!-- /NAME -->`.

mod catalogs;
mod plots;
mod ratios;
mod tables;

use std::fs;

use anyhow::{Result, ensure};

use crate::cells::Cells;

const PAGES: [&str; 4] =
    ["README.md", "docs/changing.md", "docs/performance.md", "docs/scaling.md"];

/// Makes a block's Markdown, which is empty if there are no cells for it.
type Block = fn(&Cells) -> String;

/// Blocks that only repeat others in short, or tell the settings.
const DIGESTS: [(&str, Block); 4] = [
    ("catalog-headline", catalogs::headline),
    ("headline", ratios::headline),
    ("layouts", tables::layouts),
    ("settings", tables::settings),
];

const BLOCKS: [(&str, Block); 15] = [
    ("suggest", catalogs::suggest),
    ("strain", catalogs::strain),
    ("nearest", catalogs::nearest),
    ("counts", |cells| ratios::table(cells, ratios::COUNTS)),
    ("others", |cells| ratios::table(cells, ratios::OTHERS)),
    ("features", ratios::features),
    ("times", tables::times),
    ("cold", tables::cold),
    ("sizes", tables::sizes),
    ("shapes", |cells| tables::cases(cells, "shapes", "for each node")),
    ("shards", |cells| tables::cases(cells, "shards", "`symbols`")),
    ("changes", |cells| tables::cases(cells, "changes", "`symbols`")),
    ("largest", |cells| tables::cases(cells, "largest", "`source`")),
    ("billions", tables::billions),
    ("limits", |cells| tables::cases(cells, "limits", "with `--memory 128M`")),
];

/// The tables that `cells` have something for.
pub fn summary(cells: &Cells) -> String {
    let blocks = BLOCKS.iter().map(|(_, block)| block(cells));
    Vec::from_iter(blocks.filter(|text| !text.is_empty())).join("\n")
}

/// The text of each page, with its blocks made anew.
fn render(cells: &Cells) -> Result<Vec<String>> {
    let read = |page| fs::read_to_string(crate::root().join(page));
    let mut pages = PAGES.into_iter().map(read).collect::<Result<Vec<_>, _>>()?;
    for (name, block) in DIGESTS.iter().chain(&BLOCKS) {
        let (open, close) = (format!("<!-- {name} -->\n"), format!("<!-- /{name} -->"));
        let mut is_placed = false;
        for page in &mut pages {
            if let Some((before, rest)) = page.split_once(&open)
                && let Some((_, after)) = rest.split_once(&close)
            {
                *page = format!("{before}{open}\n{}\n{close}{after}", block(cells));
                is_placed = true;
            }
        }
        ensure!(is_placed, "none of {PAGES:?} has the marks of {name}");
    }
    Ok(pages)
}

pub fn write(cells: &Cells) -> Result<()> {
    for (page, text) in PAGES.into_iter().zip(render(cells)?) {
        fs::write(crate::root().join(page), text)?;
    }
    for (name, image) in plots::all(cells)? {
        fs::write(crate::root().join("docs/images").join(name), image)?;
    }
    Ok(())
}

/// The distinct items, in the order in which they first come.
fn distinct<T: PartialEq>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut seen = Vec::new();
    for item in items {
        if !seen.contains(&item) {
            seen.push(item);
        }
    }
    seen
}

/// The distinct corpora, with the usual ones first and in their order.
fn corpora<'a>(names: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names = distinct(names);
    let usual = crate::corpus::USUAL;
    names.sort_by_key(|name| usual.iter().position(|other| other == name).unwrap_or(usual.len()));
    names
}

fn geometric_mean(values: impl IntoIterator<Item = f64>) -> Option<f64> {
    let logs = Vec::from_iter(values.into_iter().map(f64::ln));
    (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
}

/// A positive `value` to so many significant digits.
fn rounded(value: f64, digits: usize) -> String {
    let value: f64 = format!("{value:.*e}", digits - 1).parse().unwrap_or(value);
    let decimals = digits as f64 - 1.0 - value.log10().floor();
    format!("{value:.*}", decimals.clamp(0.0, 6.0) as usize)
}

/// A table whose first `labels` columns are text. It is empty if it has no rows.
fn markdown(labels: usize, header: &[&str], rows: impl IntoIterator<Item = Vec<String>>) -> String {
    let rows = String::from_iter(rows.into_iter().map(|row| format!("| {} |\n", row.join(" | "))));
    if rows.is_empty() {
        return rows;
    }
    let rule = "---|".repeat(labels) + &"--:|".repeat(header.len() - labels);
    format!("| {} |\n|{rule}\n{rows}", header.join(" | "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_pages_show_the_figures_of_the_data_file() {
        for (page, text) in PAGES.into_iter().zip(render(&Cells::load().unwrap()).unwrap()) {
            let is_current = fs::read_to_string(crate::root().join(page)).unwrap() == text;
            assert!(is_current, "{page} differs; run `cargo run -p ambitrie-bench -- render`");
        }
    }

    #[test]
    fn figures_keep_their_significant_digits() {
        let figures = [0.1234, 0.996, 1.0, 9.96, 16_231.0].map(|value| rounded(value, 2));
        assert_eq!(figures, ["0.12", "1.0", "1.0", "10", "16000"]);
    }
}
