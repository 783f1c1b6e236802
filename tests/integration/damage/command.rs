//! The command on damaged files: it formats numbers and positions that the library only returns.

use ambitrie::Layout;

use super::container::{assemble, section, split};
use super::specimens;
use crate::command::{Sandbox, WORDS};
use crate::oracle::LAYOUTS;

const COMMANDS: [&str; 18] = [
    "search i a --weights --values --color always",
    "search i ban --fuzzy 1 --json",
    "search i a --top 3 --weights",
    "count i a an ban --by occurrences",
    "locate i a --color always",
    "locate i a --nodes --json",
    "walk i R:a L:b R:n L- R-",
    "context i a --by weight",
    "overlap i",
    "scan i -i --weights --values",
    "sizes i",
    "dump i",
    "dump i --keys --values --json",
    "dump i --section OWN",
    "dump i --section micro.bits",
    "dump i --section macro.table --json",
    "dump i --dot cdawg-bt",
    "dump i --dot stree-ft",
];

#[test]
fn no_command_panics_on_a_damaged_file() {
    for layout in LAYOUTS {
        let (sandbox, [file, ..]) = (Sandbox::new(), specimens::of_each_alphabet(layout));
        let own = if layout == Layout::Full { "stree.nodes" } else { "samples.nodes" };
        let run = |line: &str| {
            sandbox.pipe("abandon ban\n", &line.replace("OWN", own).split(' ').collect::<Vec<_>>())
        };
        sandbox.write("i", &file);
        COMMANDS.iter().for_each(|line| assert!(!run(line).bytes().is_empty(), "{line}"));

        let (sections, mut turns) = (split(&file).unwrap(), COMMANDS.iter().cycle());
        for (number, (name, bytes)) in sections.iter().enumerate() {
            for (at, line) in (0..bytes.len()).step_by(5).zip(&mut turns) {
                let mut changed = sections.clone();
                changed[number].1[at] ^= 0xff;
                sandbox.write("i", assemble(&changed));
                let ran = run(line);
                let is_clean = matches!(ran.code, Some(0..=2)) && !ran.stderr.contains("panicked");
                assert!(is_clean, "{line}, byte {at} of {name}: {}", ran.stderr);
            }
        }
    }
}

#[test]
fn verify_finds_damage_under_correct_checksums_only_if_it_is_deep() {
    for layout in LAYOUTS {
        let words = Sandbox::with_index(WORDS, &["--layout", &layout.to_string()]);
        assert!(words.run(&["verify", "i", "--deep"]).text().starts_with("i: ok"));
        let mut sections = split(&std::fs::read(words.path("i")).unwrap()).unwrap();
        section(&mut sections, "micro.bits")[8] ^= 1;
        words.write("i", assemble(&sections));
        assert!(words.run(&["verify", "i"]).text().starts_with("i: ok"));
        words.run(&["verify", "i", "--deep"]).fails_with(&["i: ", "micro.bits"]);
    }
}
