//! Works out a table's separator and header, by splitting its first rows in each of the usual ways.

use std::collections::HashMap;

use super::dialect::{Dialect, Padding, Separator, is_drawn};
use super::header::{self, Header, WITNESSES, is_comment};
use super::look::is_number;
use super::sample::Sample;
use super::{Cells, Columns};
use crate::input::error::{Error, Result};
use crate::input::markup::Markup;
use crate::input::weight::whole_number;
use crate::message::{Message, Setting, message};

const SAMPLE_ROWS: usize = 200;
const USUAL: [u8; 4] = *b"\t,;|";

/// What is known of a table before it is read.
#[derive(Clone, Copy)]
pub struct Hints {
    pub separator: Option<Separator>,
    pub markup: Markup,
    /// Whether its extension or format says that it has tabs.
    pub expects_tabs: bool,
}

/// One way to read a sample.
pub struct Layout<'a> {
    pub dialect: Dialect,
    pub header: Option<Header<'a>>,
    /// The first rows of data.
    pub rows: Vec<Cells>,
    fit: Fit,
}

impl Layout<'_> {
    /// Tells whether enough rows follow the header that a longer sample would show no better one.
    pub fn is_settled(&self) -> bool {
        self.header.is_none()
            || self.rows.iter().filter(|row| !is_comment(row)).count() >= WITNESSES
    }
}

/// How well a separator fits the sample. Earlier fields count for more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Fit {
    /// The header has several cells. With no header: at least half of the rows do.
    splits: bool,
    /// The rows that have several cells, and every column that is needed.
    wide: usize,
    /// The rows whose weight is a number.
    weighted: usize,
    /// The rows of the commonest width.
    even: usize,
}

impl Hints {
    /// Returns the best layout, or `None` if a column has a name and no layout has a header.
    pub fn choose<'a>(self, columns: &Columns, text: &'a [u8]) -> Result<Option<Layout<'a>>> {
        if let Some(separator) = self.separator.or(is_drawn(text).then_some(Separator::Byte(b'|')))
        {
            return Ok(self.layout(separator, columns, text));
        }
        let layout = |byte| self.layout(Separator::Byte(byte), columns, text);
        let tab = layout(b'\t');
        let needs_one = columns.width() == Some(1);
        if self.expects_tabs && (needs_one || tab.as_ref().is_some_and(|tab| tab.fit.splits)) {
            return Ok(tab);
        }
        let [comma, semicolon, pipe] =
            b",;|".map(|byte| text.contains(&byte).then(|| layout(byte))?);
        let fit = |layout: &Option<Layout<'_>>| layout.as_ref().map(|layout| layout.fit);
        let best = fit(&tab).max(fit(&comma)).max(fit(&semicolon)).filter(|best| best.splits);
        // Keys often hold pipes, so those have to split nearly all rows, and more than the others.
        let is_piped = pipe.as_ref().is_some_and(|pipe| {
            pipe.fit.splits
                && (pipe.header.is_some() || 10 * pipe.fit.wide >= 9 * pipe.rows.len())
                && best.is_none_or(|best| {
                    (pipe.fit.wide, pipe.fit.weighted) > (best.wide, best.weighted)
                })
        });
        Ok(match best {
            _ if is_piped => pipe,
            Some(_) if best == fit(&tab) => tab,
            Some(_) if fit(&comma) == fit(&semicolon) => {
                let message = message![
                    "both \",\" and \";\" split the rows evenly; choose one with ",
                    Setting::Separator
                ];
                return Err(Error::settings(message).at(1));
            }
            Some(_) if best == fit(&comma) => comma,
            Some(_) => semicolon,
            // Under a header of one cell, commas are text.
            None if columns.has_names() => tab.or(comma).or(semicolon),
            None if needs_one => layout(b','),
            None => self.layout(self.commonest(text), columns, text),
        })
    }

    /// Returns the separator under which an error will make most sense.
    pub fn commonest(self, text: &[u8]) -> Separator {
        let count = |separator: &u8| memchr::memchr_iter(*separator, text).count();
        let commonest = b"|;\t,".iter().copied().max_by_key(count).unwrap_or(b',');
        self.separator.unwrap_or(Separator::Byte(commonest))
    }

    /// Returns a cursor for the rows down to the header, whose names may be padded in any way.
    pub fn titles(self, separator: Separator, text: &[u8]) -> Sample<'_> {
        let dialect = Dialect::new(separator, self.markup, text);
        Sample::new(Dialect { padding: Padding::After, ..dialect }, text)
    }

    fn layout<'a>(
        self,
        separator: Separator,
        columns: &Columns,
        text: &'a [u8],
    ) -> Option<Layout<'a>> {
        let header = match columns.has_names() {
            true => Some(header::find(self.titles(separator, text), columns)?),
            false => None,
        };
        let (start, end) = header.as_ref().map_or((0, 0), |it| (it.place.start, it.place.end));
        let dialect = Dialect::new(separator, self.markup, &text[start..]);
        let rows = Sample::new(dialect, &text[end..]).below(SAMPLE_ROWS);
        let names = header.as_ref().map(|header| header.place.row());
        let positions = columns.locate(names.unwrap_or(&Cells::default()))?;
        let count = |test: &dyn Fn(&Cells) -> bool| rows.iter().filter(|row| test(row)).count();
        let mut widths = HashMap::new();
        rows.iter().for_each(|row| *widths.entry(row.len()).or_default() += 1);
        let split_rows = count(&|row| row.len() > 1);
        let fit = Fit {
            splits: names.map_or(2 * split_rows >= rows.len().max(1), |names| names.len() > 1),
            wide: count(&|row| row.len() >= positions.width().max(2)),
            weighted: count(&|row| {
                let cell = positions.weight.and_then(|at| row.get(at));
                cell.and_then(whole_number).is_some()
            }),
            even: widths.into_values().max().unwrap_or(0),
        };
        Some(Layout { dialect, header, rows, fit })
    }

    /// Says why the separator of `layout` may be the wrong one.
    pub fn doubt(self, layout: &Layout<'_>, text: &[u8]) -> Option<Message> {
        let chosen = layout.dialect.separator;
        let has_gap = |row: &Cells| row.iter().take(row.filled_len()).any(<[u8]>::is_empty);
        if chosen == Separator::Byte(b' ') && layout.rows.iter().any(has_gap) {
            let message = message![
                "each space ends a cell, so a run of them makes empty cells; for aligned columns \
                 use ",
                Setting::Blanks
            ];
            return Some(message);
        }
        if self.separator.is_some() || is_drawn(text) {
            return None;
        }
        let data = &text[layout.header.as_ref().map_or(0, |header| header.place.end)..];
        let splits_evenly = |&other: &Separator| {
            let dialect = Dialect::new(other, self.markup, data);
            let rows = Sample::new(dialect, data).below(SAMPLE_ROWS);
            let is_even = rows.iter().all(|row| row.len() > 1 && row.len() == rows[0].len());
            let is_numbered = |at| rows.iter().all(|row| row.get(at).is_some_and(is_number));
            match other {
                _ if other == chosen || rows.is_empty() => false,
                Separator::Blanks => {
                    let is_aligned = |row: &Cells| {
                        row.iter()
                            .any(|cell| cell.trim_ascii().windows(2).any(|pair| pair == b"  "))
                    };
                    rows.iter().any(|row| row.len() > 1)
                        && (is_numbered(0)
                            || (is_even && is_numbered(1))
                            || layout.rows.iter().all(is_aligned))
                }
                // "Doe, J" is one name.
                _ => is_even && (dialect.padding != Padding::After || is_numbered(1)),
            }
        };
        let other = match (layout.fit.splits, &layout.header) {
            (false, None) => USUAL
                .map(Separator::Byte)
                .into_iter()
                .chain([Separator::Blanks])
                .find(splits_evenly),
            (false, Some(_)) => USUAL.map(Separator::Byte).into_iter().find(splits_evenly),
            (true, None) if chosen != Separator::TAB => {
                Some(Separator::Byte(b'|')).filter(splits_evenly)
            }
            (true, _) => None,
        }?;
        Some(message![
            format!(
                "the rows are split at {chosen}, but {other} would split them all; name the right "
            ),
            Setting::Separator
        ])
    }
}
