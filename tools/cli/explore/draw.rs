//! The explorer's screen, from the top: a title, the pattern, its two contexts, its keys, and help.
//!
//! Drawing reads only as much of the index as the screen shows, apart from the contexts.

use std::ops::Range;

use ambitrie::shards::ShardedIndex;
use ambitrie::{Count, Side};
use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::{Color, Style};

use super::canvas::{Canvas, width};
use super::excerpts::excerpts;
use super::state::{Entry, Explorer};
use crate::output::{counted, escape, grouped, visible};

pub const PLAIN: Style = Style::new();
pub const FAINT: Style = Style::new().dim();
pub const STRONG: Style = Style::new().bold();
pub const MATCH: Style = Style::new().bold().fg(Color::Yellow);
const UNMATCHED: Style = Style::new().crossed_out().fg(Color::Red);
const TYPING: Style = Style::new().underlined();

const PATTERN_ROW: isize = 2;
const CONTEXTS_RULE: isize = 4;

/// Each key and what it does. A narrow screen shows the first few.
const HELP: [(&str, &str); 8] = [
    ("Esc", "quit"),
    ("←→", "end"),
    ("↑↓", "choose"),
    ("Enter", "add"),
    ("Bksp", "drop"),
    ("^Z", "undo"),
    ("Tab", "count"),
    ("PgDn", "keys"),
];

/// The rows of the contexts and of the keys. Each has a rule above it.
fn panels(area: Rect) -> [Range<isize>; 2] {
    let (start, end) = (CONTEXTS_RULE + 1, area.height as isize - 1);
    let keys_rule = start + (end - start).max(0) / 2;
    [start..keys_rule, keys_rule + 1..end]
}

/// The number of keys that a screen shows.
pub fn key_rows(area: Rect) -> isize {
    panels(area)[1].len() as isize
}

/// What stays the same from one frame to the next.
pub struct View {
    name: String,
    facts: String,
    has_color: bool,
}

impl View {
    pub fn new(index: &ShardedIndex, name: &[u8], has_color: bool) -> Self {
        let facts = format!("  {}, {}", counted(index.len() as u64, "key"), index.alphabet());
        Self { name: escape(name), facts: escape(facts.as_bytes()), has_color }
    }

    pub fn draw(&self, frame: &mut Frame<'_>, explorer: &Explorer<'_>) {
        let area = frame.area();
        let [contexts, keys] = panels(area);
        let mut screen = Canvas::new(frame.buffer_mut());
        let (middle, end) = (area.width as isize / 2, area.width as isize - 1);
        let mut canvas = screen.within(1..end);
        canvas.line(1, 0, &[(&self.name, STRONG), (&self.facts, FAINT)]);
        let (pattern_x, caret) = draw_entry(&mut canvas, explorer);
        draw_context(&mut canvas.within(1..middle - 1), contexts.clone(), explorer, Side::Left);
        draw_context(&mut canvas.within(middle + 1..end), contexts, explorer, Side::Right);
        if !keys.is_empty() {
            draw_keys(&mut canvas, keys, explorer, pattern_x);
            draw_help(&mut canvas, area.height as isize - 1);
        }
        if (0..=end).contains(&caret) && PATTERN_ROW < area.height as isize {
            frame.set_cursor_position((caret as u16, PATTERN_ROW as u16));
        }
        if !self.has_color {
            frame.buffer_mut().set_style(area, Style::new().fg(Color::Reset));
        }
    }
}

/// Draws the pattern and its count, and returns the columns of its start and of the caret.
fn draw_entry(canvas: &mut Canvas<'_>, explorer: &Explorer<'_>) -> (isize, isize) {
    let Entry { pattern, side, unmatched, word } = &explorer.entry;
    let separator = escape(explorer.alphabet().separator());
    let mut labels = unmatched.clone();
    if *side == Side::Left {
        labels.reverse();
    }
    let [matched, stray] = [pattern.to_bytes(), labels.join(explorer.alphabet().separator())]
        .map(|text| with_visible_ends(&escape(&text)));
    let word = escape(word.as_bytes());

    // From the pattern outwards. The caret stands where the next character will appear.
    let gap = |is_there: bool| (if is_there { &*separator } else { "" }, FAINT);
    let mut pieces = [
        (&*matched, MATCH),
        gap(!pattern.is_empty()),
        (&*stray, UNMATCHED),
        gap(!unmatched.is_empty()),
        (&*word, TYPING),
    ];
    let outer: isize = pieces[1..].iter().map(|(text, _)| width(text)).sum();
    let Range { start, end } = canvas.columns;
    let centered = (start + end - width(&matched)) / 2;
    // A long entry slides, so that the end with the caret stays in sight.
    let (pattern_x, x, caret) = match side {
        Side::Left => {
            pieces.reverse();
            let x = (centered - outer).max(start + 1);
            (x + outer, x, if word.is_empty() { x - 1 } else { x + width(&word) })
        }
        Side::Right => {
            let x = centered.min(end - 1 - outer - width(&matched));
            (x, x, x + width(&matched) + outer)
        }
    };
    canvas.line(x, PATTERN_ROW, &pieces);

    let count = pattern.count(explorer.by);
    let mut status = match explorer.by {
        Count::Keys => counted(count, "key"),
        Count::Weight => format!("weight {}", grouped(count)),
        Count::Occurrences => counted(count, "occurrence"),
        _ => counted(count, "path"),
    };
    if !unmatched.is_empty() {
        status = format!("no match; {status} without “{stray}”");
    } else if pattern.is_empty() && word.is_empty() {
        status += "; type a pattern, or choose a symbol";
    }
    canvas.centered(PATTERN_ROW + 1, &status, PLAIN);
    (pattern_x, caret)
}

/// `text` with a sign for each space at either end.
fn with_visible_ends(text: &str) -> String {
    let rest = text.trim_start_matches(' ');
    let inner = rest.trim_end_matches(' ');
    "␣".repeat(text.len() - rest.len()) + inner + &"␣".repeat(rest.len() - inner.len())
}

fn draw_rule(canvas: &mut Canvas<'_>, y: isize, title: &str, style: Style) {
    canvas.line(canvas.columns.start, y, &[(&"─".repeat(canvas.columns.len()), FAINT)]);
    canvas.centered(y, &format!(" {title} "), style.not_dim());
}

/// Draws one side's list. From the middle of the screen outwards, a row is a symbol, a count and a bar.
fn draw_context(canvas: &mut Canvas<'_>, rows: Range<isize>, explorer: &Explorer<'_>, side: Side) {
    let choices = explorer.choices(side);
    let (name, color) = match side {
        Side::Left => ("left", Color::Cyan),
        Side::Right => ("right", Color::Green),
    };
    let selected = (side == explorer.entry.side).then_some(explorer.selected);
    let title = format!("{name}: {}", counted(choices.len() as u64, "symbol"));
    draw_rule(canvas, rows.start - 1, &title, selected.map_or(PLAIN, |_| STRONG.fg(color)));

    let first = selected.map_or(0, |row| (row + 1).saturating_sub(rows.len()));
    let shown = choices.iter().skip(first).take(rows.len());
    let shown: Vec<_> =
        shown.map(|(label, count)| (symbol_text(&label.to_bytes()), *count)).collect();
    let max = choices.iter().map(|&(_, count)| count).max().unwrap_or(0).max(1);
    let Range { start, end } = canvas.columns;
    let count_width = width(&grouped(max));
    let widest = shown.iter().map(|(text, _)| width(text)).max().unwrap_or(0);
    let symbol_width = widest.min((end - start - count_width) * 2 / 3);
    let bar_start = symbol_width + count_width + 3;
    let bar_room = (end - start - bar_start).max(0) as u128;
    // The columns that lie `offset` from the middle.
    let outwards = |offset: isize, len: isize| match side {
        Side::Left => end - offset - len..end - offset,
        Side::Right => start + offset..start + offset + len,
    };
    for ((row, y), (text, count)) in (first..).zip(rows).zip(shown) {
        let is_chosen = selected == Some(row);
        let cells = outwards(0, width(&text).min(symbol_width));
        let style = if is_chosen { STRONG.reversed() } else { STRONG };
        canvas.within(cells).abridged(y, &text, style);

        let number = grouped(count);
        let x = outwards(symbol_width + 2, count_width).end - width(&number);
        canvas.line(x, y, &[(&number, if is_chosen { STRONG } else { FAINT })]);

        let len = (u128::from(count) * bar_room).div_ceil(max.into()) as usize;
        let x = outwards(bar_start, len as isize).start;
        canvas.line(x, y, &[(&"▇".repeat(len), PLAIN.fg(color))]);
    }
}

/// A symbol as a list shows it. One that takes no room gets a dotted circle to stand on.
fn symbol_text(label: &[u8]) -> String {
    let text = visible(label);
    if width(&text) == 0 { format!("◌{text}") } else { text }
}

/// Draws the keys, each with its match under the pattern, which starts at `pattern_x`.
fn draw_keys(
    canvas: &mut Canvas<'_>,
    rows: Range<isize>,
    explorer: &Explorer<'_>,
    pattern_x: isize,
) {
    let (pattern, first) = (&explorer.entry.pattern, explorer.first_key);
    let Range { start, end } = canvas.columns;
    let excerpts =
        excerpts(explorer.index, pattern, first..first + rows.len(), canvas.columns.len());
    let [from, to] = [first + 1, first + excerpts.len()].map(grouped);
    let title = match excerpts.len() {
        0 => "no keys".to_owned(),
        _ => format!("keys {from}–{to} of {}", grouped(pattern.count(Count::Keys))),
    };
    draw_rule(canvas, rows.start - 1, &title, PLAIN);

    let weights = excerpts.iter().map(|excerpt| excerpt.weight);
    let heaviest = weights.max().filter(|_| explorer.index.has_weights());
    let text_end = end - heaviest.map_or(0, |weight| width(&grouped(weight)) + 2);
    let matched = escape(&pattern.to_bytes());
    for (y, excerpt) in rows.zip(excerpts) {
        let [before, after] = [&excerpt.before, &excerpt.after].map(|text| escape(text));
        let x = if pattern.is_empty() { start } else { pattern_x - width(&before) };
        let pieces = [(&*before, PLAIN), (&*matched, MATCH), (&*after, PLAIN)];
        canvas.within(start..text_end).line(x, y, &pieces);
        if heaviest.is_some() {
            let weight = grouped(excerpt.weight);
            canvas.line(end - width(&weight), y, &[(&weight, FAINT)]);
        }
    }
}

fn draw_help(canvas: &mut Canvas<'_>, y: isize) {
    let mut x = canvas.columns.start;
    for (key, effect) in HELP {
        let end = x + width(key) + 1 + width(effect);
        if end > canvas.columns.end {
            break;
        }
        canvas.line(x, y, &[(key, STRONG), (" ", PLAIN), (effect, FAINT)]);
        x = end + 2;
    }
}
