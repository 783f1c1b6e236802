//! Counts, comments, escapes and quotes: what their settings read, and the warnings without them.

use ambitrie::input::{ErrorKind, Format, Reader, Skipped, WarningKind};

use super::{Case, file, gzip};

fn counts() -> Case {
    file("a").with(|reader| reader.with_format(Format::Counts))
}

#[test]
fn a_count_stands_before_or_after_a_key_of_any_words() {
    let counted = "     12 new york\r\n      3 route 66\n      2  indented\n      9 \n";
    assert_eq!(counts().records(counted), [" indented*2", "new york*12", "route 66*3"]);
    assert_eq!(counts().records("      3 66\n"), ["66*3"]);
    assert_eq!(counts().records("new york\t12\n7 up  5 \n"), ["7 up*5", "new york*12"]);
    assert_eq!(counts().warns("3 66\n", WarningKind::DoubtfulCounts, 1, "--weight"), ["66*3"]);
    counts().warns("  3 a \n", WarningKind::TrailingSpace, 1, "space");
    counts().malformed("word count\nthe 5\n", 1, "no whole number after");
}

#[test]
fn counts_that_are_read_otherwise_get_a_warning() {
    for list in ["the 91\nof 50\nand so 48\n", "91 the\n50 of\n48 and so\n"] {
        file("a").warns(list, WarningKind::OtherFormat, 1, "--format counts");
    }
    for list in ["Apollo 11\nApollo 12\nApollo 13\n", "5 Elm St\n12 Oak St\n3 Ash St\n"] {
        assert_eq!(file("a").records(list).len(), 3);
    }
    let words = |key| file("a").key(key).with(Reader::with_blanks);
    words("2").warns("  2 new york\n  1 san jose\n", WarningKind::DoubtfulCounts, 1, "counts");
    words("1").warns("rome 3\nnew york 2\n", WarningKind::DoubtfulCounts, 2, "counts");
    words("1").weight("2").malformed("rome 3\nnew york 2\n", 2, "format counts");
}

#[test]
fn comments_are_skipped_or_doubted() {
    let with = |case: Case, mark: &'static str| case.with(|reader| reader.with_comment(mark));
    let (hosts, text) = (file("a").key("2").with(Reader::with_blanks), "0 a#b\n#0 c\n0 d\n");
    assert_eq!(
        hosts.warns(text, WarningKind::DoubtfulComment, 2, "--comment #"),
        ["a#b", "c", "d"]
    );
    assert_eq!(with(hosts.clone(), "#").records(text), ["a#b", "d"]);
    assert_eq!(with(hosts, "#").skipped(" # Ads\n0 a # b c\n#"), [(Skipped::Comment, 2)]);
    assert_eq!(with(file("a"), "//").records("// Suffixes\n/a\nb // c\n"), ["/a", "b // c"]);
    let table = "# \"name\"; or, not\nname,n\n\"a\n# b\",1\n#c,2\n";
    assert_eq!(with(file("a").key("name"), "#").records(table), ["a\n# b"]);
    assert_eq!(with(counts(), "#").records("# 1 list\na 2\n"), ["a*2"]);
    file("a").warns("a\n#b\n", WarningKind::DoubtfulComment, 2, "--format lines");
    assert_eq!(file("a").records("#fff\n#000\nred\n").len(), 3);
    with(file("a.fa"), "#").fails("", ErrorKind::Settings, None, "for lines and tables");
    with(file("a"), "").fails("", ErrorKind::Settings, None, "1 to 8 bytes");
}

#[test]
fn a_space_at_the_end_of_a_key_is_kept_with_a_warning() {
    assert_eq!(file("a").warns("a\nb \n", WarningKind::TrailingSpace, 2, "space"), ["a", "b "]);
    file("a").key("k").warns("k,n\nab,1\nb\u{a0},2\n", WarningKind::TrailingSpace, 3, "space");
    assert_eq!(file("a").with(|reader| reader.with_format(Format::Lines)).records("b \n"), ["b "]);
}

#[test]
fn the_escapes_of_a_dump_are_read_or_doubted() {
    let (dump, plain) = ("id\tpath\n1\tC:\\\\temp\n2\t\\N\n3\t\"a\"\n", file("a").key("path"));
    plain.warns(dump, WarningKind::DoubtfulEscapes, 2, "--escape");
    assert_eq!(plain.records("id\tpath\n1\tC:\\temp\n"), ["C:\\temp"]);
    let escaped = plain.with(Reader::with_escapes);
    assert_eq!(escaped.records(format!("{dump}\\.\n")), ["\"a\"", "C:\\temp"]);
    assert_eq!(escaped.records("id\tpath\n1\\\t\\\\\t\\101\\x42\\n\\\nc\\\\N\n"), ["AB\n\nc\\N"]);
    assert_eq!(file("a").with(Reader::with_escapes).records("a\\tb\\r\nc\\"), ["a\tb\r", "c\\"]);
}

#[test]
fn quotes_can_hold_anything_if_asked() {
    let (table, case) = ("id\ttext\n1\t\"if a:\n\tb\"\n", file("a.tsv").key("text"));
    case.warns(table, WarningKind::DoubtfulQuotes, 2, "--quotes");
    let quoted = case.with(Reader::with_quotes);
    assert_eq!(quoted.records(table), ["if a:\n\tb"]);
    quoted.malformed("id\ttext\n1\t\"a\" b\n", 2, "not closed");
    assert_eq!(quoted.with(Reader::with_blanks).records("id  text\n1  \"a \"\"b\"\n"), ["a \"b"]);
}

#[test]
fn a_table_of_one_column_may_have_a_header() {
    file("a.csv").warns("name\nfig\n", WarningKind::OtherFormat, 1, "--key");
}

#[test]
fn a_file_that_is_not_text_is_named() {
    for (bytes, name) in [
        (gzip(b"BAM\x01\x0b\0\0\0@HD\n"), "samtools"),
        (b"SQLite format 3\0\x10\0\x01".to_vec(), "SQLite"),
        (b"PAR1\x15\x04\x15".to_vec(), "Parquet"),
        (b"\x93NUMPY\x01\0v\0".to_vec(), "NumPy"),
    ] {
        file("a").fails(&bytes, ErrorKind::Unsupported, None, name);
        assert!(file("a").alphabet(ambitrie::Alphabet::bytes()).read(&bytes).is_ok());
    }
    assert_eq!(file("a").records("PAR1\nBAM\nCRAM\n").len(), 3);
    let mut packed = gzip(String::from_iter((0..500).map(|number| format!("{number}\n"))));
    packed[1] = b'Q';
    file("a.gz").fails(&packed, ErrorKind::Archive, None, "its start is damaged");
    assert!(file("a").read(&packed).unwrap().1.warnings()[0].to_string().contains("binary"));
}
