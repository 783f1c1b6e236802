//! Whole commands with the flags that the users of ripgrep and plocate expect.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;
use std::process::Command;

use ambitrie::Count;
use anyhow::{Context, Result, ensure};
use unicode_normalization::UnicodeNormalization;

use crate::cells::{Sheet, Unit};
use crate::corpus::{Corpus, LAYOUTS};
use crate::patterns::Drawer;
use crate::{Bench, peers, process};

/// The patterns of `-f`.
const LISTED: usize = 100_000;

pub fn run(bench: &Bench, corpus: &Corpus, sheet: &mut Sheet) -> Result<()> {
    let (keys, database) = (corpus.distinct()?, peers::plocate_database(corpus)?);
    let ripgrep = |arguments: &[&str]| {
        let mut command = Command::new("rg");
        command.args(["--no-config", "-a"]).args(arguments).arg(&keys);
        ("ripgrep", &keys, command)
    };
    let plocate = |arguments: &[&str]| {
        let mut command = Command::new("plocate");
        command.env("LC_ALL", "C.UTF-8").arg("-d").arg(&database).args(arguments);
        ("plocate", &database, command)
    };
    let piped = |(who, file, first): (_, _, Command), flag: &str, pattern: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!(r#""$@" | rg --no-config -aF {flag} -e "$0""#), pattern]);
        shell.arg(first.get_program()).args(first.get_args());
        (who, file, shell)
    };
    // The first of our arguments names the work.
    let mut race = |case: &str, ours: &[&str], theirs: Vec<(&str, &PathBuf, Command)>| {
        let mut contestants = corpus.ours("search", ours, process::lines)?;
        contestants.extend(
            theirs.into_iter().map(|(who, file, command)| process::search(who, file, command)),
        );
        let timings = bench.commands().run(contestants).with_context(|| ours.join(" "))?;
        sheet.times(ours[0], case, Unit::Millis, &timings);
        anyhow::Ok(())
    };

    let (index, mut drawer) = (corpus.index(LAYOUTS[0])?, Drawer::new(&corpus.text, bench.seed));
    // A word list's words are all rare, but their pieces are not.
    let drawn = [drawer.keys(2000), drawer.pieces(&[4], 200)].concat();
    let words = drawn.iter().flat_map(|text| text.split(|c: char| !c.is_alphanumeric()));
    let mut words =
        Vec::from_iter(BTreeSet::from_iter(words.filter(|word| word.chars().count() > 3)));
    ensure!(words.len() >= 20, "the keys have few words");
    words.sort_by_cached_key(|word| index.count(word, Count::Keys));
    for place in [words.len() / 2, words.len() * 49 / 50 - 1, words.len() - 1] {
        let [third, second, word] = [2, 1, 0].map(|before| words[place - before]);
        let case = format!("{word} in {} keys", index.count(word, Count::Keys));
        let any = ripgrep(&["-F", "-e", word, "-e", second, "-e", third]);
        race(&case, &["--any", word, second, third], vec![any])?;
        let both = [ripgrep(&["-F", word]), plocate(&[word])];
        race(&case, &["--not", second, word], both.map(|peer| piped(peer, "-v", second)).into())?;
        race(
            &case,
            &["-w", word],
            vec![ripgrep(&["-Fw", word]), piped(plocate(&[word]), "-w", word)],
        )?;
        if corpus.text.starts_with('/') {
            let regex = format!("{word}[^/]*$");
            race(&case, &["-b", word], vec![ripgrep(&[&regex]), plocate(&["-b", word])])?;
        }
        let lower = &word.to_lowercase();
        race(&case, &["-S", lower], vec![ripgrep(&["-FS", lower]), plocate(&["-i", lower])])?;
        race(&case, &["--ignore-accents", word], vec![ripgrep(&[&any_accents(corpus, word)])])?;
    }

    let (listed, path) = (drawer.keys(LISTED), corpus.derived("list"));
    fs::write(&path, drawer.some_changed(&listed))?;
    let path = &*path.to_string_lossy();
    let listing = ripgrep(&["--regex-size-limit=4G", "--dfa-size-limit=4G", "-Ff", path]);
    // ripgrep makes one regex of a list with punctuation, which grep does not.
    let mut grep = Command::new("grep");
    grep.env("LC_ALL", "C").args(["-aFf", path]).arg(&keys);
    race("keys", &["-f", path], vec![listing, ("grep", &keys, grep)])
}

/// A regex for `word` with any accents, in a corpus whose accents are joined to their letters.
fn any_accents(corpus: &Corpus, word: &str) -> String {
    let base = |c: char| c.nfd().next().unwrap_or(c);
    let class = |letter| {
        let accented = corpus.wide.iter().filter(|&&c| base(c) == letter);
        format!("[{letter}{}]", String::from_iter(accented))
    };
    word.chars().map(base).map(class).collect()
}
