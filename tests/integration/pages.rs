//! The README and the pages of `docs/` show what the command prints, and name code and tests that exist.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use regex::Regex;

use crate::command::{Ran, Sandbox};

fn root() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

fn read(name: &str) -> String {
    fs::read_to_string(root().join("docs").join(name)).unwrap()
}

/// The first group of each match of `pattern`. There is at least one.
fn captures(pattern: &str, text: &str) -> Vec<String> {
    let pattern = Regex::new(pattern).unwrap();
    let found = Vec::from_iter(pattern.captures_iter(text).map(|groups| groups[1].to_owned()));
    assert!(!found.is_empty(), "{pattern}");
    found
}

fn transcripts(page: &str) -> Vec<String> {
    captures("(?s)```console(.*?)\n```", &read(page))
}

/// Runs each line that starts with `$`, and compares its output with the lines below it.
fn replay(transcript: &str) -> Sandbox {
    let tools = Path::new(env!("CARGO_BIN_EXE_ambitrie")).parent().unwrap();
    let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
    let sandbox = Sandbox::new();
    fs::create_dir(sandbox.path("docs")).unwrap();
    sandbox.write("docs/elements.txt", read("elements.txt"));
    for step in transcript.split("\n$ ").skip(1) {
        let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
        let mut shell = Command::new("sh");
        shell.args(["-c", line]).env("PATH", &path).current_dir(sandbox.path(""));
        let ran = Ran::from(shell.output().unwrap());
        assert_eq!(ran.stderr, "", "{line}");
        assert_eq!(ran.text().trim_end(), shown, "{line}");
    }
    sandbox
}

#[test]
fn each_recipe_prints_what_it_shows() {
    for recipe in transcripts("recipes.md") {
        replay(&recipe);
    }
}

#[test]
fn each_page_prints_what_it_shows() {
    for page in [
        "../README.md",
        "catalogs.md",
        "nearest.md",
        "changing.md",
        "exploring.md",
        "inspecting.md",
        "scaling.md",
        "searching.md",
    ] {
        replay(&transcripts(page).concat());
    }
}

#[test]
fn the_theory_shows_the_output_and_the_edges_of_its_example() {
    let example = replay(&transcripts("theory.md").concat());
    for subject in ["trie", "stree-ft", "stree-bt", "dawg-ft", "dawg-bt", "cdawg-ft", "cdawg-bt"] {
        let dot = example.run(&["dump", "ant.ambi", "--dot", subject, "--no-links"]).text();
        let svg = read(&format!("images/{subject}.svg")).replace("&#45;&gt;", " -> ");
        let [drawn, shown] = [dot, svg].map(|text| captures(r"(\w+ -> \w+)", &text));
        assert_eq!(BTreeSet::from_iter(drawn), BTreeSet::from_iter(shown), "{subject}");
    }
}

#[test]
fn the_theory_names_files_and_tests_that_exist() {
    let page = read("theory.md");
    for link in captures(r"\]\(([^)]+\.(?:rs|svg))\)", &page) {
        assert!(root().join("docs").join(&link).is_file(), "{link}");
    }
    let (mut pending, mut code) = (vec![root().join("src"), root().join("tests")], String::new());
    while let Some(path) = pending.pop() {
        if path.is_dir() {
            pending.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            code += &fs::read_to_string(path).unwrap();
        }
    }
    for test in captures("`((?:[a-z]+_){3,}[a-z]+)`", &page) {
        assert!(code.contains(&format!("fn {test}()")), "{test}");
    }
}
