//! The completion scripts and man pages, against what `--help` lists.

use crate::command::Sandbox;

fn commands(sandbox: &Sandbox) -> Vec<String> {
    let help = sandbox.run(&["--help"]).text();
    let list = help.split_once("Commands:\n").unwrap().1.lines();
    let names = list.take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = names.filter_map(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|&name| name != "help").map(str::to_owned).collect();
    assert!(names.iter().any(|name| name == "overlap"), "{names:?}");
    names
}

#[test]
fn each_shell_completes_every_command() {
    let sandbox = Sandbox::new();
    let commands = commands(&sandbox);
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        let script = sandbox.run(&["completions", shell]).text();
        let words = Vec::from_iter(script.split(|c: char| !c.is_alphanumeric()));
        assert!(commands.iter().all(|name| words.contains(&name.as_str())), "{shell}");
        assert!(script.contains("delimiter"), "{shell}");
    }
    sandbox.run(&["completions", "tcsh"]).fails_with(&["tcsh", "bash"]);
}

#[test]
fn every_command_has_a_page() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&["man", "--dir", "man/man1"]).text(), "");
    let written = |name: &str| std::fs::read_to_string(sandbox.path(&format!("man/man1/{name}.1")));
    let overview = sandbox.run(&["man"]).text();
    assert_eq!(written("ambitrie").unwrap(), overview);
    for name in commands(&sandbox) {
        assert!(overview.contains(&format!("ambitrie\\-{name}(1)")), "{name}");
        let page = sandbox.run(&["man", &name]).text();
        assert!(page.contains(&format!(".TH ambitrie-{name} 1")), "{page}");
        assert_eq!(written(&format!("ambitrie-{name}")).unwrap(), page);
    }
    assert!(written("ambitrie-walk").unwrap().contains(".SH EXAMPLES\n.nf\nambitrie walk "));
    sandbox.run(&["man", "find"]).fails_with(&["\"find\" is not a command", "search"]);
    sandbox.run(&["man", "--dir", "man/man1/ambitrie.1"]).fails_with(&["ambitrie.1"]);
}
