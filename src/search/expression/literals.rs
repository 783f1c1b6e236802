//! Finds in the index the text that every match of an expression must hold.
//!
//! A concatenation has *runs* of literals and small classes, and any one of them will do, so the
//! one in the fewest keys is taken. An alternation needs one from each branch. A run's spellings are
//! grown on the cursor, so only those that some key holds are ever listed.

use std::cmp::Reverse;

use regex_syntax::hir::{Class, Hir, HirKind, Look};

use crate::alphabet::{AlphabetKind, Label};
use crate::index::{Count, Cursor, Index};
use crate::search::classes::Spellings;
use crate::search::lens::Lens;
use crate::search::seeds::Seeds;

/// A class with more members ends a run.
const MOST_MEMBERS: usize = 16;
/// A run with more spellings is cut in two.
const MOST_SPELLINGS: usize = 256;
/// How many copies of a repeated class join a run.
const MOST_COPIES: u32 = 16;
/// How often the list of tokens is read for one expression.
const MOST_SCANS: usize = 8;

/// The characters or bytes that may stand at one place.
type Place = Vec<Label<'static>>;

#[derive(Default)]
struct Run {
    places: Vec<Place>,
    starts_key: bool,
}

/// The parts that every match of a concatenation holds.
#[derive(Default)]
struct Parts<'h> {
    runs: Vec<Run>,
    /// The run that is still growing.
    open: Run,
    alternations: Vec<&'h [Hir]>,
}

impl Parts<'_> {
    fn end_run(&mut self) {
        let run = std::mem::take(&mut self.open);
        self.runs.extend((!run.places.is_empty()).then_some(run));
    }
}

/// Strings of which every match holds one, and a bound on the keys that hold them.
struct Choice<'i> {
    cursors: Vec<Cursor<'i>>,
    keys: u64,
}

impl<'i> Choice<'i> {
    fn new(cursors: Vec<Cursor<'i>>) -> Self {
        let keys = cursors.iter().map(|cursor| cursor.count(Count::Keys));
        Self { keys: keys.fold(0, u64::saturating_add), cursors }
    }

    fn or_rarer(self, other: Self) -> Self {
        if other.keys < self.keys { other } else { self }
    }
}

struct Finder<'l, 'i> {
    lens: &'l Lens<'i>,
    index: &'i Index<'i>,
    scans_left: usize,
}

pub(super) fn seeds<'i>(lens: &Lens<'i>, hir: &Hir) -> Seeds<'i> {
    let mut finder = Finder { lens, index: lens.index, scans_left: MOST_SCANS };
    Seeds::candidates(lens.index, finder.rarest(hir).cursors)
}

impl<'i> Finder<'_, 'i> {
    /// The parser limits the nesting of `hir`, and so this recursion.
    fn rarest(&mut self, hir: &Hir) -> Choice<'i> {
        let mut parts = Parts::default();
        self.gather(hir, &mut parts);
        parts.end_run();
        parts.runs.sort_by_key(|run| Reverse(run.places.len()));
        let mut best = Choice { cursors: vec![self.index.cursor()], keys: self.index.len() as u64 };
        for run in &parts.runs {
            best = match self.index.alphabet().is_split() {
                true => self.in_tokens(run, best),
                false => self.in_symbols(run, best),
            };
        }
        for branches in parts.alternations {
            let mut union = Choice::new(Vec::new());
            for branch in branches {
                if union.keys < best.keys {
                    let Choice { cursors, keys } = self.rarest(branch);
                    union.cursors.extend(cursors);
                    union.keys = union.keys.saturating_add(keys);
                }
            }
            best = best.or_rarer(union);
        }
        best
    }

    fn gather<'h>(&self, hir: &'h Hir, parts: &mut Parts<'h>) {
        match hir.kind() {
            HirKind::Look(Look::Start) if parts.open.places.is_empty() => {
                parts.open.starts_key = self.lens.shows_whole_keys();
            }
            HirKind::Empty | HirKind::Look(_) => {}
            HirKind::Literal(literal) if self.is_bytes() => {
                literal.0.iter().for_each(|&byte| self.push(Some(vec![Label::Byte(byte)]), parts));
            }
            HirKind::Literal(literal) => {
                for chunk in literal.0.utf8_chunks() {
                    chunk
                        .valid()
                        .chars()
                        .for_each(|c| self.push(Some(vec![Label::Char(c)]), parts));
                    // Such a byte may be a part of any character.
                    if !chunk.invalid().is_empty() {
                        parts.end_run();
                    }
                }
            }
            HirKind::Class(class) => self.push(self.members(class), parts),
            HirKind::Capture(capture) => self.gather(&capture.sub, parts),
            HirKind::Concat(items) => items.iter().for_each(|item| self.gather(item, parts)),
            HirKind::Alternation(branches) => {
                parts.end_run();
                parts.alternations.push(branches);
            }
            HirKind::Repetition(repetition) => {
                let is_flat =
                    matches!(repetition.sub.kind(), HirKind::Class(_) | HirKind::Literal(_));
                let copies = repetition.min.min(if is_flat { MOST_COPIES } else { 1 });
                (0..copies).for_each(|_| self.gather(&repetition.sub, parts));
                if repetition.max != Some(copies) {
                    parts.end_run();
                }
            }
        }
    }

    fn is_bytes(&self) -> bool {
        self.index.alphabet().kind() == AlphabetKind::Bytes
    }

    /// Adds a place to the open run. An unknown one ends it, as does one that may part two tokens.
    fn push(&self, place: Option<Place>, parts: &mut Parts<'_>) {
        let separator = self.index.alphabet().separator();
        let separates =
            |label: &Label<'_>| label.to_bytes().iter().any(|byte| separator.contains(byte));
        match place.filter(|place| !place.iter().any(separates)) {
            Some(place) => parts.open.places.push(place),
            None => parts.end_run(),
        }
    }

    /// The members of a class, if they are few and each is a whole character or byte of a key.
    fn members(&self, class: &Class) -> Option<Place> {
        let members: Place = match self.is_bytes() {
            true => {
                let class = match class {
                    Class::Bytes(class) => class.clone(),
                    Class::Unicode(class) => class.to_byte_class()?,
                };
                class
                    .iter()
                    .flat_map(|range| range.start()..=range.end())
                    .map(Label::Byte)
                    .collect()
            }
            false => {
                let class = match class {
                    Class::Bytes(class) => &class.to_unicode_class()?,
                    Class::Unicode(class) => class,
                };
                let chars = class.iter().flat_map(|range| range.start()..=range.end());
                chars.take(MOST_MEMBERS + 1).map(Label::Char).collect()
            }
        };
        (members.len() <= MOST_MEMBERS).then_some(members)
    }

    /// The rarer of `best` and the spellings of `run`, where a place is a symbol.
    fn in_symbols(&self, run: &Run, mut best: Choice<'i>) -> Choice<'i> {
        let mut spellings = Spellings::new(self.lens, run.starts_key);
        for place in &run.places {
            if spellings.len() > MOST_SPELLINGS {
                best = best.or_rarer(Choice::new(spellings.into_cursors()));
                spellings = Spellings::new(self.lens, false);
            }
            let mut class = Vec::new();
            place.iter().for_each(|&label| self.lens.find(label, false, &mut class));
            spellings.append(&class);
        }
        best.or_rarer(Choice::new(spellings.into_cursors()))
    }

    /// The rarer of `best` and the tokens that hold `run`. That takes a scan of all the tokens, so
    /// it is left out if `best` has few keys beside them.
    fn in_tokens(&mut self, run: &Run, best: Choice<'i>) -> Choice<'i> {
        let index = self.index;
        if self.scans_left == 0 || best.keys < index.symbols().len() as u64 / 16 {
            return best;
        }
        self.scans_left -= 1;
        let printed = |place: &Place| place.iter().map(|label| label.to_bytes()).collect();
        let places: Vec<Vec<Vec<u8>>> = run.places.iter().map(printed).collect();
        let mut may_start = [false; 256];
        places[0].iter().for_each(|member| may_start[usize::from(member[0])] = true);
        let starts = |text: &[u8]| {
            let rest = places.iter().try_fold(text, |text, members| {
                members.iter().find_map(|member| text.strip_prefix(&member[..]))
            });
            rest.is_some()
        };
        let mut digits = Vec::new();
        let holders = index.symbols().filter(|&symbol| {
            // A token is always one unit.
            let token = match self.lens.label(self.lens.units(&symbol)[0]) {
                Label::Token(token) => token,
                label => {
                    digits.clear();
                    label.write_to(&mut digits);
                    &digits
                }
            };
            (0..token.len()).any(|at| may_start[usize::from(token[at])] && starts(&token[at..]))
        });
        let cursors = holders.filter_map(|symbol| index.cursor().extend_right(symbol));
        best.or_rarer(Choice::new(cursors.collect()))
    }
}
