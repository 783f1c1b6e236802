//! CSV and TSV.

use ambitrie::input::{ErrorKind, Reader, WarningKind};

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
    assert_eq!(file("a.csv").records("word,count\n\"a\",2\n"), ["\"a\",2", "word,count"]);
}

#[test]
fn separators_inside_cells_do_not_mislead() {
    let first = |name| file(name).key("1");
    assert_eq!(first("a.csv").records("a;b;c,1\nd;e,2\nf,3\n"), ["a;b;c", "d;e", "f"]);
    assert_eq!(first("a.csv").records("\"a,b\";1\n\"c,d\";2\n"), ["a,b", "c,d"]);
    assert_eq!(first("a.csv").weight("2").records("a;b,1\nc;d,2\n"), ["a;b", "c;d*2"]);
    assert_eq!(first("a.csv").records("a\nb;c\nd\n"), ["a", "b;c", "d"]);
    assert_eq!(first("a.txt").records("a,b\t1\nc,d\t2\n"), ["a,b", "c,d"]);
    assert_eq!(first("a.tsv").records("a,b\nc,d\n"), ["a,b", "c,d"]);
    assert_eq!(
        file("a.csv").key("name").records("name\nDoe, J\n\"Roe, R\"\n"),
        ["Doe, J", "Roe, R"]
    );
    assert_eq!(file("a.csv").key("2").records("1, a\n2,b\n3, \n"), [" ", " a", "b"]);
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
        let (builder, report) =
            file("a.csv").key("key").value("value").read_from(table.as_bytes()).unwrap();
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
