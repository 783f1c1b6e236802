//! Commands that could lose data, and say so instead.

use std::fs;

use crate::command::Sandbox;

#[test]
fn remove_takes_no_weight_or_value() {
    let sandbox = Sandbox::with_index("car\n", &[]);
    for flag in ["--weight", "--value"] {
        sandbox
            .pipe("car,2\n", &["remove", "i", "--key", "1", flag, "2"])
            .fails_with(&["whole", flag]);
    }
    assert_eq!(sandbox.run(&["dump", "i", "--keys"]).text(), "car\n");
}

#[test]
fn a_key_with_a_line_end_goes_down_a_pipe_with_a_warning_or_escaped() {
    let sandbox = Sandbox::with_index("tmp\nkeep\0keep\0", &["--format", "nul"]);
    assert!(sandbox.run(&["search", "i", "tmp"]).stderr.contains("--escape"));
    assert_eq!(sandbox.run(&["search", "i", "tmp", "-0"]).stderr, "");
    let escaped = sandbox.run(&["search", "i", "tmp", "--escape"]).text();
    sandbox.pipe(escaped, &["remove", "i", "--escape"]).text();
    assert_eq!(sandbox.run(&["dump", "i", "--keys"]).text(), "keep\n");
}

#[test]
fn no_part_of_a_folder_of_shards_is_written_over() {
    let sandbox = Sandbox::with_index("a\nb\nc\n", &["--shards", "2"]);
    for entry in fs::read_dir(sandbox.path("i")).unwrap() {
        let part = format!("i/{}", entry.unwrap().file_name().display());
        for command in [&["build", "-o"][..], &["build", "--shards", "2", "-o"], &["catalog", "-o"]]
        {
            sandbox.pipe("z\n", &[command, &[&part]].concat()).fails_with(&["folder"]);
        }
    }
    assert_eq!(sandbox.run(&["dump", "i", "--keys"]).text(), "a\nb\nc\n");
}

#[test]
fn an_export_of_a_damaged_file_gives_its_keys_and_fails() {
    let sandbox = Sandbox::with_index("fig,a long value\n", &["--key", "1", "--value", "2"]);
    let mut bytes = fs::read(sandbox.path("i")).unwrap();
    let at = bytes.windows(4).position(|it| it == b"long").unwrap();
    bytes[at] = b's';
    sandbox.write("i", bytes);
    let ran = sandbox.run(&["dump", "i", "--keys", "--values"]);
    assert_eq!(ran.stdout, b"fig\ta song value\n");
    ran.fails_with(&["may be wrong", "damaged"]);
}
