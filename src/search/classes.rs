//! A pattern as the units that may stand at each of its places, and its spellings in the keys.

use std::ops::Range;

use super::lens::Lens;
use super::query::Query;
use super::term::Variant;
use super::{accents, bases};
use crate::alphabet::Label;
use crate::error::Result;
use crate::ids::Symbol;
use crate::index::Cursor;

/// A class has one unit, or several for a code or if case is ignored, or none if no key has it.
#[derive(Clone, Default)]
pub(super) struct Classes {
    units: Vec<Symbol>,
    /// Where each class ends in `units`.
    ends: Vec<usize>,
}

impl Classes {
    pub(super) fn read(
        lens: &Lens<'_>,
        query: &Query,
        pattern: &[u8],
        variant: Variant,
    ) -> Result<Self> {
        let (index, ignores_case) =
            (lens.index, query.ignores_case_of(lens.index.alphabet(), pattern));
        let (mut classes, mut class) = (Self::default(), Vec::new());
        let mut add_unit = |label: Label<'_>| {
            let is_code = query.reads_codes || (variant.may_be_rna && bases::is_thymine(label));
            match is_code.then(|| bases::matched_by(label)).flatten() {
                Some(bases) => bases.for_each(|base| lens.find(base, ignores_case, &mut class)),
                None => lens.find(label, ignores_case, &mut class),
            }
            classes.units.append(&mut class);
            classes.ends.push(classes.units.len());
        };
        let mut add = |label: Label<'_>| match query.ignores_accents {
            true => accents::split(index.alphabet(), label, &mut add_unit),
            false => add_unit(label),
        };
        // Letters that are typed apart can make one unit.
        let respells = query.ignores_accents && !index.alphabet().is_split();
        let bare =
            respells.then(|| accents::strip(index.alphabet(), pattern, variant.is_decomposed));
        let pattern = bare.as_deref().unwrap_or(pattern);
        match index.unsettled_reading(pattern, query.anchor) {
            Some(reading) => reading.into_iter().for_each(|symbol| add(index.label(symbol))),
            None => index.alphabet().split(pattern, query.anchor, add)?,
        }
        Ok(classes)
    }

    /// A class for each of `symbols`, which is empty where the index has none.
    pub(super) fn of_symbols(symbols: &[Option<Symbol>]) -> Self {
        let (units, ends) = (Vec::with_capacity(symbols.len()), Vec::with_capacity(symbols.len()));
        let mut classes = Self { units, ends };
        for &symbol in symbols {
            classes.units.extend(symbol);
            classes.ends.push(classes.units.len());
        }
        classes
    }

    /// The units of `places`, if each has just one.
    pub(super) fn plain(&self, places: Range<usize>) -> Option<&[Symbol]> {
        let is_plain = places.clone().all(|place| self.get(place).len() == 1);
        is_plain.then(|| &self.units[self.start(places.start)..self.start(places.end)])
    }

    /// The pattern's length.
    #[inline]
    pub(super) fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub(super) fn get(&self, place: usize) -> &[Symbol] {
        &self.units[self.start(place)..self.ends[place]]
    }

    #[inline]
    fn start(&self, place: usize) -> usize {
        place.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    pub(super) fn iter(&self) -> impl DoubleEndedIterator<Item = &[Symbol]> + ExactSizeIterator {
        (0..self.len()).map(|place| self.get(place))
    }

    /// The cursor of each spelling of `places` that some key holds, or starts with.
    pub(super) fn spellings<'i>(
        &self,
        lens: &Lens<'i>,
        places: Range<usize>,
        starts_key: bool,
    ) -> Vec<Cursor<'i>> {
        if let Some(symbols) = self.plain(places.clone()).filter(|_| lens.accents.is_none()) {
            let found = lens.index.find_symbols(symbols);
            return Vec::from_iter(if starts_key {
                found.and_then(Cursor::anchor_start)
            } else {
                found
            });
        }
        let mut spellings = Spellings::new(lens, starts_key);
        places.for_each(|place| spellings.append(self.get(place)));
        spellings.into_cursors()
    }
}

/// The strings of the keys that spell some classes of units. They grow on the right.
pub(super) struct Spellings<'l, 'i> {
    lens: &'l Lens<'i>,
    /// Each string, and the units of its last symbol that no class has taken yet.
    strings: Vec<(Cursor<'i>, &'l [Symbol])>,
}

impl<'l, 'i> Spellings<'l, 'i> {
    pub(super) fn new(lens: &'l Lens<'i>, starts_key: bool) -> Self {
        let empty = lens.index.cursor();
        let start = if starts_key { empty.anchor_start() } else { Some(empty) };
        Self { lens, strings: Vec::from_iter(start.map(|cursor| (cursor, &[][..]))) }
    }

    #[cfg(feature = "regex")]
    pub(super) fn len(&self) -> usize {
        self.strings.len()
    }

    pub(super) fn append(&mut self, class: &[Symbol]) {
        // Only a damaged file could have more strings than this, as few of them share a path.
        let mut steps = self.lens.index.trie().nodes().len().saturating_mul(4);
        let mut open = std::mem::take(&mut self.strings);
        while let Some((cursor, rest)) = open.pop()
            && steps > 0
        {
            steps -= 1;
            if let Some((next, rest)) = rest.split_first() {
                self.strings.extend(class.contains(next).then_some((cursor, rest)));
                continue;
            }
            let symbols = class.iter().filter(|unit| unit.0 < cursor.symbol_table().len());
            self.strings.extend(symbols.filter_map(|&it| Some((cursor.extend_right(it)?, rest))));
            let Some(accents) = &self.lens.accents else { continue };
            // A match may start inside a ligature, and need not start with the accents before it.
            let is_start = cursor.is_empty() && !cursor.is_anchored();
            for &(symbol, place) in class.iter().flat_map(|&unit| accents.holders(unit)) {
                if (place == 0 || is_start)
                    && let Some((longer, units)) =
                        cursor.extend_right(symbol).zip(accents.units(symbol))
                {
                    self.strings.push((longer, &units[place + 1..]));
                }
            }
            if !is_start {
                let marks = accents.marks().iter();
                open.extend(marks.filter_map(|&mark| Some((cursor.extend_right(mark)?, rest))));
            }
        }
    }

    pub(super) fn into_cursors(self) -> Vec<Cursor<'i>> {
        self.strings.into_iter().map(|(cursor, _)| cursor).collect()
    }
}
