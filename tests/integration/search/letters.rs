//! Which letters are one without their accents or case, and the hints for a pattern that is no text.

use crate::command::Sandbox;

#[test]
fn accents_go_and_the_marks_that_tell_words_apart_stay() {
    let keys =
        "Đà Lạt\nAydın\nStraße\ncœur\nﬁeld\nफल\nफूल\nปา\nป่า\n하늘\n한국\nかき\nかぎ\nか\u{3099}す\n";
    let decomposed = "\u{1112}\u{1161}\u{11ab}\u{1100}\u{1161}";
    let sandbox = Sandbox::with_index(format!("{keys}{decomposed}\n"), &[]);
    for (pattern, key) in [
        ("da lat", "Đà Lạt"),
        ("AYDIN", "Aydın"),
        ("strasse", "Straße"),
        ("COEUR", "cœur"),
        ("field", "ﬁeld"),
        ("फल", "फल"),
        ("ปา", "ปา"),
        ("하", "하늘"),
        ("한가", decomposed),
        ("かき", "かき"),
        ("かき\u{3099}", "かぎ"),
        ("がす", "か\u{3099}す"),
    ] {
        for syntax in ["--prefix", "--regex"] {
            let found =
                sandbox.run(&["search", "i", "-i", "--ignore-accents", syntax, pattern]).text();
            // As without the flag, a decomposed key holds each of its parts.
            let others = if pattern == "하" { format!("{decomposed}\n") } else { String::new() };
            assert_eq!(found, format!("{others}{key}\n"), "{pattern} {syntax}");
        }
    }
}

#[test]
fn a_class_that_names_a_case_makes_smart_case_strict() {
    let sandbox = Sandbox::with_index("AB\nab\n", &[]);
    for (class, keys) in [
        (r"\p{Lu}", "AB\n"),
        (r"[\p{Uppercase_Letter}]", "AB\n"),
        ("[[:upper:]]", "AB\n"),
        (r"\p{gc=Ll}", "ab\n"),
        (r"\p{L}b", "AB\nab\n"),
    ] {
        assert_eq!(sandbox.run(&["search", "i", "-S", "--regex", class]).text(), keys, "{class}");
    }
}

#[test]
fn an_expression_without_its_flag_gets_a_hint_and_a_huge_one_is_refused() {
    let sandbox = Sandbox::with_index("app/Cargo.toml\n", &[]);
    for command in ["search", "count", "locate"] {
        assert!(sandbox.run(&[command, "i", "*.toml"]).stderr.contains("--glob"));
        assert!(sandbox.run(&[command, "i", "^app"]).stderr.contains("--regex"));
    }
    for syntax in ["--glob", "--regex"] {
        sandbox
            .pipe("a".repeat(2 << 20), &["search", "i", syntax, "-f", "-"])
            .fails_with(&["too long"]);
    }
}
