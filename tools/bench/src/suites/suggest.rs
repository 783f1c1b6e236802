//! A search box: the time of each keystroke, and how soon the wanted record shows.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::PathBuf;
use std::process::Command;
use std::time::Instant;

use ambitrie::catalog::{Catalog, Id, Options};
use anyhow::{Result, ensure};
use fastrand::Rng;

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::meilisearch::{Meilisearch, RANKINGS};
use crate::typists::{self, Record, Typist, plain};
use crate::{Bench, process};

pub const MEAN: &str = "a keystroke, mean";
pub const P99: &str = "a keystroke, 99th percentile";
pub const KEYSTROKES: &str = "keystrokes until it is in the top five";
pub const FIRST: &str = "first when fully typed";
pub const FIRST_WITH_TYPO: &str = "the same, with a typo";
pub const FILE: &str = "size of the catalog";
pub const BUILD: &str = "building the catalog";
pub const PEER: &str = "Meilisearch";

/// People are simulated until they have typed about this many keys, so long names take no longer.
const KEYS: usize = 12_000;

/// The command that builds a catalog of `corpus`, and its path.
pub fn build_command(corpus: &Corpus, flags: &[&str], layout: &str) -> Result<(Command, PathBuf)> {
    let (mut command, path) = (process::ambitrie()?, corpus.derived(&format!("{layout}-catalog")));
    command
        .args(["catalog", "--layout", layout])
        .args(flags)
        .arg(&corpus.path)
        .arg("-o")
        .arg(&path);
    Ok((command, path))
}

/// Times the build in each layout, and opens the catalogs.
fn build(
    bench: &Bench,
    corpus: &Corpus,
    flags: &[&str],
    case: &str,
    sheet: &mut Sheet,
) -> Result<Vec<Catalog<'static>>> {
    let (mut builds, mut paths) = (Vec::new(), Vec::new());
    for layout in LAYOUTS {
        let (command, path) = build_command(corpus, flags, layout)?;
        builds.push(process::build(layout, command));
        paths.push(path);
    }
    sheet.times(BUILD, case, Unit::Seconds, &bench.builds().run(builds)?);
    Ok(paths.iter().map(Catalog::open).collect::<Result<_, _>>()?)
}

fn crowd<'r>(bench: &Bench, records: &'r [Record]) -> Vec<Typist<'r>> {
    let mean = records.iter().map(|record| record.name.len()).sum::<usize>() / records.len();
    typists::typists(records, KEYS / mean.max(1), bench.seed)
}

/// The ids of the best ten, and the seconds that they took with their names and highlights.
fn suggest(catalog: &Catalog<'_>, text: &str, options: &Options) -> Result<(Vec<u64>, f64)> {
    let start = Instant::now();
    let found = catalog.suggest(text, options)?;
    let id = |id| if let Id::Integer(id) = id { id as u64 } else { u64::MAX };
    let ids = found.iter().map(|it| id(it.record.id())).collect();
    Ok((ids, start.elapsed().as_secs_f64()))
}

/// The answers to each keystroke of each typist, and all their times.
type Session = (Vec<Vec<Vec<u64>>>, Vec<f64>);

/// Each keystroke is timed once, so that none finds the cache as it left it.
fn type_all(
    typists: &[Typist<'_>],
    mut search: impl FnMut(&str) -> Result<(Vec<u64>, f64)>,
) -> Result<Session> {
    let mut times = Vec::new();
    let mut timed = |text| search(text).map(|(ids, seconds)| (ids, times.push(seconds)).0);
    let answers = typists.iter().map(|it| it.keystrokes().map(&mut timed).collect());
    Ok((answers.collect::<Result<_>>()?, times))
}

fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, n), it| (sum + it, n + 1.0));
    sum / count
}

/// `overhead` is taken off each time.
fn record(
    sheet: &mut Sheet,
    who: &str,
    records: &[Record],
    typists: &[Typist<'_>],
    (answers, mut times): Session,
    overhead: f64,
) {
    times.sort_by(f64::total_cmp);
    sheet.fact(MEAN, "", who, (mean(times.iter().copied()) - overhead) * 1e6, "µs");
    sheet.fact(P99, "", who, (times[times.len() * 99 / 100] - overhead) * 1e6, "µs");
    let sessions = || typists.iter().zip(&answers);
    // One who never sees the record has typed it all, and one key more.
    let keystrokes = sessions().map(|(typist, lists)| {
        let shows = |ids: &Vec<u64>| ids.iter().take(5).any(|&id| id == typist.wants.id);
        (lists.iter().position(shows).unwrap_or(lists.len()) + 1) as f64
    });
    sheet.fact(KEYSTROKES, "", who, mean(keystrokes), "");
    // Nothing that was typed tells two records of one name apart.
    let names: HashMap<u64, &str> = records.iter().map(|it| (it.id, &*it.name)).collect();
    for (work, has_typo) in [(FIRST, false), (FIRST_WITH_TYPO, true)] {
        let firsts = sessions().filter(|(it, _)| it.has_typo == has_typo).map(|(typist, lists)| {
            let first = lists.last().and_then(|ids| names.get(ids.first()?));
            f64::from(first.is_some_and(|name| plain(name) == plain(&typist.wants.name)))
        });
        sheet.fact(work, "", who, 100.0 * mean(firsts), "%");
    }
}

/// Both layouts beside Meilisearch.
pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let records = typists::records(corpus)?;
    let typists = crowd(bench, &records);
    let catalogs = build(bench, corpus, &typists::flags(&records), "", sheet)?;
    let mut sessions = Vec::new();
    for catalog in &catalogs {
        sessions.push(type_all(&typists, |text| suggest(catalog, text, &Options::new()))?);
    }
    ensure!(sessions[0].0 == sessions[1].0, "the answers of the layouts differ");
    for ((layout, catalog), session) in LAYOUTS.into_iter().zip(&catalogs).zip(sessions) {
        record(sheet, layout, &records, &typists, session, 0.0);
        sheet.fact(FILE, "", layout, catalog.as_bytes().len() as f64 / 1e6, "MB");
    }
    if bench.alone {
        return Ok(());
    }
    let server = Meilisearch::start(bench)?;
    let seconds = server.index(&corpus.text)?;
    sheet.fact(BUILD, "", PEER, seconds, "s").bytes = server.peak_memory()?;
    sheet.fact(FILE, "", PEER, server.database_bytes()? as f64 / 1e6, "MB");
    // Other people's keystrokes map its pages, as opening does for ours.
    type_all(&typists::typists(&records, typists.len() / 4, !bench.seed), |text| {
        server.search(text)
    })?;
    // With no weights, the second order is the first.
    for (name, rules) in
        RANKINGS.into_iter().step_by(if records[0].weight.is_some() { 1 } else { 2 })
    {
        server.rank_by(rules)?;
        let session = type_all(&typists, |text| server.search(text))?;
        record(
            sheet,
            &format!("{PEER}, {name}"),
            &records,
            &typists,
            session,
            server.round_trip()?,
        );
    }
    Ok(())
}

pub const USUAL: &str = "all records";
pub const TENTH: &str = "a tenth of the records";
pub const HARD: &str = "a keystroke";

/// What could make a keystroke slow: more records, a filter, and words that seldom meet.
pub fn strain(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let tenth = corpus.variant("tenth", || {
        Ok(corpus.lines().step_by(10).flat_map(|line| [line, "\n"]).collect())
    })?;
    for (case, corpus) in [(TENTH, &tenth), (USUAL, corpus)] {
        let records = typists::records(corpus)?;
        let catalogs = build(bench, corpus, &typists::flags(&records), case, sheet)?;
        let mut cases = vec![(case, keystrokes(&crowd(bench, &records), |_| Options::new()))];
        if case == USUAL {
            cases.extend(filtered(bench, &records));
            cases.push(("two common words that seldom meet", strangers(&records)));
        }
        for (case, queries) in cases {
            let mut answers = Vec::new();
            for (layout, catalog) in LAYOUTS.into_iter().zip(&catalogs) {
                let timed = queries.iter().map(|(text, options)| suggest(catalog, text, options));
                let (ids, times): (Vec<_>, Vec<_>) = timed.collect::<Result<_>>()?;
                sheet.fact(HARD, case, layout, 1e6 * mean(times), "µs");
                answers.push(ids);
            }
            ensure!(answers[0] == answers[1], "{case}: the answers of the layouts differ");
        }
    }
    Ok(())
}

type Queries = Vec<(String, Options)>;

fn keystrokes(typists: &[Typist<'_>], mut options: impl FnMut(&Typist<'_>) -> Options) -> Queries {
    let each = typists.iter().map(|typist| (typist, options(typist)));
    each.flat_map(|(it, options)| it.keystrokes().map(move |text| (text.into(), options.clone())))
        .collect()
}

/// The same keystrokes within the wanted record's group, and within a small one that it is not in.
fn filtered(bench: &Bench, records: &[Record]) -> [(&'static str, Queries); 2] {
    let mut sizes = BTreeMap::<&str, usize>::new();
    records.iter().for_each(|record| *sizes.entry(&record.group).or_default() += 1);
    let mut groups = Vec::from_iter(sizes.keys().copied());
    groups.sort_by_key(|group| sizes[group]);
    let (typists, mut random) = (crowd(bench, records), Rng::with_seed(bench.seed));
    let within = |group: &str| Options::new().with_filter("group", [group]);
    let mut small = || groups[random.usize(..groups.len().div_ceil(2))];
    [
        ("a filter that the record passes", keystrokes(&typists, |it| within(&it.wants.group))),
        ("a filter that few records pass", keystrokes(&typists, |_| within(small()))),
    ]
}

/// Of the pairs of the commonest words of the names, the quarter that the fewest records have both of.
fn strangers(records: &[Record]) -> Queries {
    const COMMON: usize = 30;
    let mut holders = BTreeMap::<String, BTreeSet<u64>>::new();
    for record in records {
        for word in
            plain(&record.name).split(|c: char| !c.is_alphanumeric()).filter(|it| it.len() > 1)
        {
            holders.entry(word.to_owned()).or_default().insert(record.id);
        }
    }
    let mut words = Vec::from_iter(&holders);
    words.sort_by_key(|(_, ids)| std::cmp::Reverse(ids.len()));
    words.truncate(COMMON);
    let pairs =
        words.iter().flat_map(|a| words.iter().filter(move |b| a.0 != b.0).map(move |b| (a, b)));
    let mut pairs = Vec::from_iter(pairs);
    pairs.sort_by_cached_key(|(a, b)| a.1.intersection(b.1).count());
    pairs[..pairs.len() / 4]
        .iter()
        .map(|(a, b)| (format!("{} {}", a.0, b.0), Options::new()))
        .collect()
}
