//! Telling a table's header from the other rows that hold a column's name.

use ambitrie::input::{ErrorKind, Skipped, WarningKind};

use super::{Case, file, records};

const DOUBT: WarningKind = WarningKind::DoubtfulHeader;

fn by(key: &str) -> Case {
    file("a.csv").key(key)
}

#[test]
fn a_cell_of_data_is_no_header() {
    for table in [
        "Term,Count\napple,3\nword,5\nzoo,1\n",
        "Term,Count\nword,5\nzoo,1\n",
        "Term,Count\napple,3\n\nword,5\n",
        "Term;Count\napple;2024-03-01\nword;2024-03-02\n",
    ] {
        let cause = "no column is named \"word\"; this row has \"Term\", \"Count\"";
        by("word").fails(table, ErrorKind::Settings, Some(1), cause);
    }
    assert_eq!(by("word").records("word,n\napple,3\nword,5\n"), ["apple", "word"]);
    assert_eq!(by("en").records("en,pl\na,b\nc,d\ne,f\nen,g\n"), ["a", "c", "e", "en"]);
}

#[test]
fn a_header_in_doubt_gets_a_warning() {
    for (table, line, cause) in [
        ("en,pl\ncat,kot\nword,słowo\nzoo,zoo\n", 3, "same table"),
        ("term\napple\nword\nzoo\n", 3, "same table"),
        ("term,n\napple,3\nword,many\nzoo,1\n", 3, "same table"),
        ("word,5\nzoo,1\n", 1, "looks like data"),
    ] {
        assert_eq!(by("word").warns(table, DOUBT, line, cause), ["zoo"]);
    }
    by("word").weight("count").warns("term,n\na,3\nword,count\nz,1\n", DOUBT, 3, "same table");
    by("name").warns("Name,Main\nName,City\nBob,Rome\n", DOUBT, 1, "a row below");
    assert_eq!(by("word").warns("word\na\nword\n", DOUBT, 3, "is indexed"), ["a", "word"]);
}

#[test]
fn a_title_is_no_header() {
    for table in [
        "Fruit\n\nid,fruit\n1,apple\n2,pear\n",
        "Fruit,\n,\nid,fruit\n1,apple\n2,pear\n",
        "Fruit;;\nnote;fruit;\nred;apple;\ngreen;pear;\n",
        "Fruit\n\nfruit\napple\npear\n",
        "# fruit\nfruit\napple\npear\n",
        "Report, fruit, 2026\nid;fruit\n1;apple\n2;pear\n",
    ] {
        assert_eq!(by("fruit").records(table), ["apple", "pear"], "{table:?}");
    }
}

#[test]
fn a_preamble_is_no_header() {
    for (table, line) in [
        (
            "Name;Main;\nNumber;123;\n;;\nDate;Name;Sum\n2024-01-02;Bakery;3\n2024-01-03;Grocer;4\n",
            4,
        ),
        ("Name,Main\nBank,First\nPayer,Name,City\nme,Bakery,Rome\nme,Grocer,Oslo\n", 3),
        ("Name,Main\nNumber,123\n\nSum,Name\n3,Bakery\n4,Grocer\n", 4),
    ] {
        assert_eq!(by("name").warns(table, DOUBT, line, "a row above"), ["Bakery", "Grocer"]);
    }
}

#[test]
fn a_preamble_may_be_long_and_a_header_a_comment() {
    let preamble: String = (0..12_000).map(|n| format!("##contig=<ID=c{n},length=9>\n")).collect();
    let table = preamble + "#CHROM\tPOS\tID\nc1\t5\trs7\n";
    let (builder, report) =
        file("a.vcf").key("id").value("chrom").read_from(table.as_bytes()).unwrap();
    assert!(report.skipped().eq([(Skipped::AboveHeader, 12_000)]) && report.warnings().is_empty());
    assert_eq!(records(builder), ["rs7=c1"]);
}

#[test]
fn joined_exports_repeat_their_header() {
    let counted = by("word").weight("n");
    for table in [
        "word,n\na,1\nword,n\nb,2\n",
        "\u{feff}\"word\",\"n\"\r\na,1\r\n\u{feff}\"word\",\"n\"\r\nb,2\r\n",
        "May\nby shop\n\nword,n\na,1\nJune\nby shop\n\nword,n\nb,2\n",
        "sep=;\nword;n\na;1\nsep=;\nword;n\nb;2\n",
    ] {
        assert_eq!(counted.records(table), ["a", "b*2"], "{table:?}");
        assert!(counted.skipped(table).contains(&(Skipped::RepeatedHeader, 1)));
    }
    assert_eq!(
        counted.warns("word,n\na,1\nN,x,Word\n2,y,b\n", DOUBT, 3, "much like"),
        ["a", "b*2"]
    );
    assert_eq!(by("name").warns("id,name,type\nname,id,int\n", DOUBT, 1, "as data"), ["id"]);
    // A sparse row is like a title, but no header follows it.
    assert_eq!(by("word").records("May,\nword,n\na,\nb,2\nc,\n"), ["a", "b", "c"]);
}

#[test]
fn names_may_be_padded() {
    for header in
        ["id, \"Unit name\"", "id ,\u{a0}unit  name\t", "id,\"Unit\nname\"", "id,unit name,,"]
    {
        assert_eq!(by("unit name").records(format!("{header}\n1,a\n22,b\n")), ["a", "b"]);
    }
}

#[test]
fn a_year_names_a_column() {
    let table = "Sales\nname,2023,2024\nfig,1,2\n";
    assert_eq!(by("name").weight("2024").records(table), ["fig*2"]);
    assert_eq!(by("1").weight("2023").records(table), ["fig"]);
    assert_eq!(by("2024").records(table), ["2"]);
    by("1").weight("2025").fails(table, ErrorKind::Settings, Some(2), "named \"2025\"");
    assert_eq!(by("name").weight("2").warns("name,1,2\nfig,7,9\n", DOUBT, 1, "give 3"), ["fig*7"]);
}

#[test]
fn every_line_is_a_record_a_header_or_counted() {
    let table = "Title\n\nword,n\n---,---\na,1\n\n,\n,2\nword,n\nb,3\n(2 rows)\n";
    let skipped = [
        (Skipped::AboveHeader, 2),
        (Skipped::RepeatedHeader, 1),
        (Skipped::Comment, 2),
        (Skipped::NoKey, 1),
        (Skipped::Empty, 2),
    ];
    assert_eq!(by("word").records(table), ["a", "b"]);
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(by("word").skipped(table.replace('\n', end)), skipped);
    }
}
