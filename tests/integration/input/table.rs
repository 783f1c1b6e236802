//! CSV and TSV.

use ambitrie::input::{ErrorKind, Format, Reader, WarningKind};

use super::{Case, file, records};

fn named() -> Case {
    file("a.csv").key("word").weight("count")
}

#[test]
fn every_layout_gives_the_same_records() {
    for table in [
        "word,count\na b,2\nc,3\n",
        "word;count\na b;2\nc;3\n",
        "word\tcount\na b\t2\nc\t3\n",
        "sep=|\nword|count\na b|2\nc|3\n",
        "\"word\",\"count\"\n\"a b\",\"2\"\n\"c\" ,3\n",
        "\"word\"\t\"count\"\n\"a b\"\t\"2\"\nc\t3\n",
        "count, word\n2, \"a b\"\n3, c\n",
        "Words; by count, 2026\n\n\"Top\" words\n# exported\nword,count\na b,2\nc,3\n",
        "Word\n WORD , Count \na b,2.0\nc, 3\n",
        "word,count,\n,,\na b,2,\n  \n,9,\n , \nc,3,\n,,\n",
        "word|count\na b|2\nc|3\n",
        "word ,count\na b  ,    2\nc    ,    3\n",
        " word | count \n------+-------\n a b  |     2\n c    |     3\n(2 rows)\n\n",
        "+---+---+\n| word | count |\n+---+---+\n| a b | 2 |\n| c | 3 |\n+---+---+\n",
        "| word | count |\n|:---|---:|\n| a b | 2 |\n| c | 3 |\n",
        "price;word;count\n1,5;a b;2\n2,25;c;3\n",
    ] {
        assert_eq!(named().records(table), ["a b*2", "c*3"], "{table:?}");
    }
}

#[test]
fn numbered_columns_have_no_header() {
    for separator in [",", ";", "\t"] {
        let table = "x|word|2\ny|b|0\n|word|3\n".replace('|', separator);
        assert_eq!(
            file("a.txt").key("2").weight("3").value("1").records(table),
            ["b*0=y", "word*5=x="]
        );
    }
    let piped = file("a.csv").key("2").with(|reader| reader.with_separator('|'));
    assert_eq!(piped.records("a,b|c,d\n"), ["c,d"]);
    assert_eq!(file("a.csv").key("word").weight("2").records("word,n\na,2\n"), ["a*2"]);
}

#[test]
fn without_a_key_a_table_is_lines() {
    let kind = WarningKind::OtherFormat;
    let lines = file("a.csv").warns("word,count\n\"a\",2\n", kind, 1, "--key");
    assert_eq!(lines, ["\"a\",2", "word,count"]);
    file("a").warns("a\t1\nb\t2\nc\t3\n", kind, 1, "--key");
    file("a").warns("     12 a\n      3 b\n", kind, 1, "--format counts");
    assert_eq!(file("a.csv").warns("a\nb c\n", kind, 1, "one column"), ["a", "b c"]);
    assert_eq!(file("a").records("a, b\nc, d\ne, f\n").len(), 3);
}

#[test]
fn blanks_split_as_in_awk() {
    let counts = file("a").key("2").weight("1").with(Reader::with_blanks);
    let records = counts.records("      4 \n1200000 the\n  40000\t \"cat\" \r\n      7 emu");
    assert_eq!(records, ["\"cat\"*40000", "emu*7", "the*1200000"]);
    counts.confirmed(Format::Table).warns(
        "  2 a\n  3 new york\n",
        WarningKind::UnevenRow,
        2,
        "width of 3",
    );
    let aligned = "word  count\n----  -----\nfig   2\n";
    assert_eq!(named().with(Reader::with_blanks).records(aligned), ["fig*2"]);
}

#[test]
fn a_separator_in_doubt_gets_a_warning() {
    let kind = WarningKind::DoubtfulSeparator;
    let spaced =
        file("a").confirmed(Format::Table).key("2").with(|reader| reader.with_separator(' '));
    assert!(spaced.warns("1  a\n2  b\n", kind, 1, "blanks").is_empty());
    assert_eq!(file("a.tsv").key("1").warns("a,b\nc,d\n", kind, 1, "\",\""), ["a,b", "c,d"]);
    file("a").key("1").warns("  12 a\n   3 b\n", kind, 1, "blanks");
    file("a").key("1").warns("word  note\nfig   ripe\n", kind, 1, "blanks");
    file("a").key("1").warns("a|1,5\nb|2,5\n", kind, 1, "\"|\"");
    file("a").key("fruit").warns("Fruit\nid,name\n1,fig\n", kind, 1, "\",\"");
}

#[test]
fn psql_quotes_nothing_and_may_draw_one_column() {
    for table in [" word\n------\n \"a\" b\n(1 row)\n", " n | word\n---+------\n 1 | \"a\" b\n"] {
        assert_eq!(file("a").key("word").records(table), ["\"a\" b"]);
    }
}

#[test]
fn the_content_outweighs_the_extension() {
    assert_eq!(file("a.csv").key("1").records("a|1\nb, c|2\n"), ["a", "b, c"]);
    assert_eq!(file("a.csv").key("1").records("a|b,1\nc,2\n"), ["a|b", "c"]);
    assert_eq!(file("a.tsv").key("b").records("a,b\n\"x\ty\",1\n2,3\n"), ["1", "3"]);
}

#[test]
fn a_stray_carriage_return_is_dropped_or_named() {
    assert_eq!(named().records("word\r,count\r\n\"a\"\r,2\r\nb\r,3\r\n"), ["a*2", "b*3"]);
    let kind = WarningKind::StrayCarriageReturn;
    assert_eq!(file("a").key("word").warns("word\na\rb\n", kind, 2, "CR"), ["a", "b"]);
}

#[test]
fn separators_inside_cells_do_not_mislead() {
    let first = |name| file(name).key("1");
    assert_eq!(first("a.csv").records("a;b;c,1\nd;e,2\nf,3\n"), ["a;b;c", "d;e", "f"]);
    assert_eq!(first("a.csv").records("\"a,b\";1\n\"c,d\";2\n"), ["a,b", "c,d"]);
    assert_eq!(first("a.csv").weight("2").records("a;b,1\nc;d,2\n"), ["a;b", "c;d*2"]);
    assert_eq!(first("a.csv").records("a\nb;c\nd\n"), ["a", "b;c", "d"]);
    assert_eq!(first("a.txt").records("a,b\t1\nc,d\t2\n"), ["a,b", "c,d"]);
    assert_eq!(
        file("a.csv").key("name").records("name\nDoe, J\n\"Roe, R\"\n"),
        ["Doe, J", "Roe, R"]
    );
    assert_eq!(
        file("a.csv").confirmed(Format::Table).key("2").records("1, a\n2,b\n3, \n"),
        [" ", " a", "b"]
    );
    first("a.csv").fails("a;1,5\nb;2,5\n", ErrorKind::Settings, Some(1), "--separator");
}

#[test]
fn quotes_in_plain_tsv_are_text() {
    let table = "\"\t1\n\"Hi\" he said\t2\nb\t3\n\"\t4\n5\" disk\t5\n\"open\t6\n";
    let keys = ["\"*5", "\"Hi\" he said*2", "\"open*6", "5\" disk*5", "b*3"];
    assert_eq!(file("a.tsv").key("1").weight("2").records(table), keys);
    assert_eq!(file("a.tsv").key("1").records("\"two\r\nlines\"\t1\r\n"), ["two\nlines"]);
    assert_eq!(
        file("a.csv").key("1").with(Reader::without_quotes).records("\"a\",1\n\",2"),
        ["\"", "\"a\""]
    );
}

#[test]
fn random_tables_give_back_their_cells() {
    let mut random = fastrand::Rng::with_seed(3);
    for (separator, end) in [(",", "\n"), (";", "\r\n"), (",", "\r")] {
        let mut table = format!("value{separator}key{end}");
        let mut expected = Vec::new();
        for row in 0..8000 {
            let len = if row == 7000 { 200_000 } else { random.usize(..40) };
            let value: String = (0..len)
                .map(|_| random.choice(['a', 'é', ' ', ',', ';', '"', '\n']).unwrap())
                .collect();
            let cell = format!("\"{}\"", value.replace('"', "\"\"").replace('\n', end));
            let is_plain = !value.contains([',', ';', '"', '\n']);
            table += &format!("{}{separator}{row:04}{end}", if is_plain { &value } else { &cell });
            expected.push(format!("{row:04}={value}"));
        }
        let (builder, report) = file("a.csv")
            .confirmed(Format::Table)
            .key("key")
            .value("value")
            .read_from(table.as_bytes())
            .unwrap();
        assert!(records(builder) == expected && report.warnings().is_empty());
    }
}

#[test]
fn a_bad_row_is_placed() {
    for (rows, line, cause) in [
        ("a,1\n\nb\n", 4, "the row is short"),
        ("\"a\nb\",1\nc,\n", 4, "the weight is empty"),
        ("a,-1\n", 2, "\"-1\" is not a whole number"),
        ("a,1.25e1\n", 2, "not a whole number"),
        ("a,1e-1\n", 2, "not a whole number"),
        ("a,2e19\n", 2, "overflows"),
        ("a,1.000\n", 2, "not a whole number"),
        ("a,\"1,234\"\n", 2, "plain digits"),
        ("a,18446744073709551616\n", 2, "overflows"),
        ("a,1\n\"b,2\nc,3\n", 3, "not closed"),
        ("a,1\n\"b,2\n\"c\",3\n", 3, "--no-quotes"),
    ] {
        named().malformed(format!("word,count\n{rows}"), line, cause);
    }
    file("a.csv").key("1").weight("2").malformed("word,count\na,1\n", 1, "columns by name");
    file("a.csv").key("3").malformed("a;b\n", 1, "split at \";\", it ends after column 2");
}

#[test]
fn whole_numbers_are_read_exactly_in_any_notation() {
    let table = "word,count\na,1e+05\nb,1.200E+03\nc,9007199254740993.000000\nd,007\n";
    assert_eq!(named().records(table), ["a*100000", "b*1200", "c*9007199254740993", "d*7"]);
}

#[test]
fn a_row_of_totals_is_kept_with_a_warning() {
    let table = "word,count\na,2\ntotal,3\nb,5\nGrand Total,10\n";
    let records = named().warns(table, WarningKind::TotalRow, 5, "totals");
    assert_eq!(records, ["Grand Total*10", "a*2", "b*5", "total*3"]);
}

#[test]
fn a_row_of_another_width_gets_a_warning() {
    let kind = WarningKind::UnevenRow;
    let second = file("a.csv").key("b");
    assert_eq!(second.warns("a,b\n1,2\n3,4,5\n", kind, 3, "--separator"), ["2", "4"]);
    assert_eq!(second.warns("a,b,c\n1,2\n", kind, 2, "line 1"), ["2"]);
    assert_eq!(second.warns("a\tb\n1\t\t2\n3\t4\n", kind, 2, "width of 3"), ["4"]);
}

#[test]
fn a_missing_column_is_named_with_those_that_are_there() {
    let kind = ErrorKind::Settings;
    named().fails(
        "Title\nword;n\na;1\n",
        kind,
        Some(2),
        "named \"count\"; this row has \"word\", \"n\"",
    );
    named().fails("Title\nterm,n\n", kind, Some(2), "named \"word\"; this row has \"term\", \"n\"");
    file("a.csv").key("année").fails(b"ann\xe9e,n\n", kind, Some(1), "--encoding");
    named().fails("word,count,word\n", kind, Some(1), "several columns");
    assert_eq!(file("a.csv").key("Id").records("id,Id\n1,2\n"), ["2"]);
    assert_eq!(file("a.csv").key("ANNÉE").records("anne\u{301}e,n\n1,2\n"), ["1"]);
    assert!(named().records("").is_empty() && named().records("word,count\n").is_empty());
}
