//! Every command in `docs/recipes.md` and the README prints what the page shows.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::command::{Ran, Sandbox};

/// Runs each console block of `page` in a folder of its own, and returns their number.
fn run_blocks(page: &str) -> usize {
    let tools = Path::new(env!("CARGO_BIN_EXE_ambitrie")).parent().unwrap();
    let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
    let blocks: Vec<_> = page.split("```console").skip(1).collect();
    for block in &blocks {
        let sandbox = Sandbox::new();
        fs::create_dir(sandbox.path("docs")).unwrap();
        fs::write(sandbox.path("docs/elements.txt"), include_str!("../../../docs/elements.txt"))
            .unwrap();
        for step in block.split_once("\n```").unwrap().0.split("\n$ ").skip(1) {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = Command::new("sh");
            shell.args(["-c", line]).env("PATH", &path).current_dir(sandbox.path(""));
            let ran = Ran::from(shell.output().unwrap());
            assert_eq!(ran.stderr, "", "{line}");
            assert_eq!(ran.text().trim_end(), shown, "{line}");
        }
    }
    blocks.len()
}

#[test]
fn each_recipe_prints_what_it_shows() {
    assert!(run_blocks(include_str!("../../../docs/recipes.md")) >= 10);
}

#[test]
fn the_readme_prints_what_it_shows() {
    assert!(run_blocks(include_str!("../../../README.md")) > 0);
}
