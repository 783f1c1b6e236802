//! Every command in `docs/recipes.md` prints what the page shows.

use std::path::Path;
use std::process::Command;

use crate::command::{Ran, Sandbox};

#[test]
fn each_recipe_prints_what_it_shows() {
    let tools = Path::new(env!("CARGO_BIN_EXE_ambitrie")).parent().unwrap();
    let path = format!("{}:{}", tools.display(), std::env::var("PATH").unwrap());
    let recipes: Vec<_> = include_str!("../../../docs/recipes.md").split("```console").collect();
    assert!(recipes.len() > 10);
    for recipe in &recipes[1..] {
        let sandbox = Sandbox::new();
        for step in recipe.split_once("\n```").unwrap().0.split("\n$ ").skip(1) {
            let (line, shown) = step.split_once('\n').unwrap_or((step, ""));
            let mut shell = Command::new("sh");
            shell.args(["-c", line]).env("PATH", &path).current_dir(sandbox.path(""));
            let ran = Ran::from(shell.output().unwrap());
            assert_eq!(ran.stderr, "", "{line}");
            assert_eq!(ran.text().trim_end(), shown, "{line}");
        }
    }
}
