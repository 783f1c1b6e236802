//! The measurements, and the file that keeps them: docs/performance.tsv.

use std::path::PathBuf;
use std::{fmt, fs};

use anyhow::{Context, Result, bail};

use crate::measure::Timing;

const HEADER: &str = "suite\tcorpus\twork\tcase\twho\tvalue\tunit\tspread\tbytes";

/// One figure.
#[derive(Clone, Default, Debug, PartialEq)]
pub struct Cell {
    pub suite: String,
    pub corpus: String,
    pub work: String,
    /// What varies within the work, such as the length or the pattern.
    pub case: String,
    /// A layout of ambitrie, or a peer and then its variant.
    pub who: String,
    pub value: f64,
    pub unit: String,
    /// Half the distance between the quartiles of the turns, as a share of the median.
    pub spread: f64,
    /// The size of what was searched, or the peak memory of a build.
    pub bytes: u64,
}

impl Cell {
    fn parse(line: &str) -> Result<Self> {
        let fields = Vec::from_iter(line.split('\t'));
        let [suite, corpus, work, case, who, value, unit, spread, bytes] = fields[..] else {
            bail!("it has {} columns", fields.len());
        };
        Ok(Self {
            suite: suite.into(),
            corpus: corpus.into(),
            work: work.into(),
            case: case.into(),
            who: who.into(),
            value: value.parse()?,
            unit: unit.into(),
            spread: spread.parse()?,
            bytes: bytes.parse()?,
        })
    }
}

#[derive(Default)]
pub struct Cells(pub Vec<Cell>);

impl Cells {
    fn path() -> PathBuf {
        crate::root().join("docs/performance.tsv")
    }

    pub fn load() -> Result<Self> {
        Self::parse(&fs::read_to_string(Self::path()).context("cannot read the data file")?)
    }

    fn parse(text: &str) -> Result<Self> {
        let cell = |line| Cell::parse(line).with_context(|| format!("bad cell {line:?}"));
        Ok(Self(text.lines().skip(1).map(cell).collect::<Result<_>>()?))
    }

    pub fn save(&self) -> Result<()> {
        Ok(fs::write(Self::path(), self.to_string())?)
    }

    /// Takes in `new`, in place of all that the same suites found for the same corpora.
    pub fn replace(&mut self, new: Self) {
        self.0.retain(|old| {
            !new.0.iter().any(|new| old.suite == new.suite && old.corpus == new.corpus)
        });
        self.0.extend(new.0);
        self.0.sort_by(|a, b| a.suite.cmp(&b.suite));
    }

    /// The cells of one work by one contestant, in all its variants.
    pub fn of<'a>(&'a self, work: &str, who: &str) -> impl Iterator<Item = &'a Cell> {
        self.0.iter().filter(move |cell| cell.work == work && cell.who.starts_with(who))
    }
}

impl fmt::Display for Cells {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{HEADER}")?;
        for Cell { suite, corpus, work, case, who, value, unit, spread, bytes } in &self.0 {
            let value = (value * 1e3).round() / 1e3;
            write!(f, "{suite}\t{corpus}\t{work}\t{case}\t{who}\t")?;
            writeln!(f, "{value}\t{unit}\t{spread:.2}\t{bytes}")?;
        }
        Ok(())
    }
}

/// Collects what one suite finds for one corpus.
pub struct Sheet {
    blank: Cell,
    pub cells: Cells,
}

/// How a time is written.
#[derive(Clone, Copy)]
pub enum Unit {
    /// Nanoseconds for each of so many operations.
    NanosPer(usize),
    Micros,
    Millis,
    Seconds,
}

impl Sheet {
    pub fn new(suite: String, corpus: &str) -> Self {
        let blank = Cell { suite, corpus: corpus.into(), ..Cell::default() };
        Self { blank, cells: Cells::default() }
    }

    /// Adds a figure that is not a time.
    pub fn fact(&mut self, work: &str, case: &str, who: &str, value: f64, unit: &str) -> &mut Cell {
        self.cells.0.push(Cell {
            work: work.into(),
            case: case.replace('\t', "\\t"),
            who: who.into(),
            value,
            unit: unit.into(),
            ..self.blank.clone()
        });
        self.cells.0.last_mut().expect("a cell was just added")
    }

    pub fn times(&mut self, work: &str, case: &str, unit: Unit, timings: &[Timing]) {
        let (unit, factor) = match unit {
            Unit::NanosPer(count) => ("ns", 1e9 / count as f64),
            Unit::Micros => ("µs", 1e6),
            Unit::Millis => ("ms", 1e3),
            Unit::Seconds => ("s", 1.0),
        };
        for timing in timings {
            let cell = self.fact(work, case, &timing.who, timing.seconds * factor, unit);
            (cell.spread, cell.bytes) = (timing.spread, timing.bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sheet(suite: &str, corpus: &str, value: f64) -> Cells {
        let mut sheet = Sheet::new(suite.into(), corpus);
        sheet.fact("work", "a\tb", "full", value, "ns");
        sheet.cells
    }

    #[test]
    fn a_run_replaces_only_its_own_cells_and_they_survive_the_file() {
        let mut all = sheet("count", "a", 1.0);
        all.replace(sheet("count", "b", 2.0));
        all.replace(sheet("grow", "a", 3.0));
        all.replace(sheet("count", "a", 4.5));
        assert_eq!(Vec::from_iter(all.0.iter().map(|cell| cell.value)), [2.0, 4.5, 3.0]);
        assert_eq!(Cells::parse(&all.to_string()).unwrap().0, all.0);
        assert!(Cells::parse("header\ntoo\tfew\n").is_err());
    }
}
