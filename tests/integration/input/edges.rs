//! Trees as rows of ID, parent and label.

use ambitrie::Count;
use ambitrie::input::WarningKind;

use super::file;

#[test]
fn rows_come_in_any_order_and_equal_siblings_merge() {
    let rows = "4\t3\ta/b~\n2\t1\tx\n3\t1\tx\n1\t\troot\n5\t\tother\n6\t2\ta/b~\n";
    let keys = ["other=5", "root=1", "root/x*2=2=3", "root/x/a~1b~0*2=4=6"];
    assert_eq!(file("a.edges").records(rows), keys);
}

#[test]
fn a_header_other_separators_and_bare_quotes_are_read() {
    for rows in [
        "Title\nSubtitle\t\t\nid\tParent\tLABEL\n1\t\ta\n2\t1\tb,c\n",
        "label\trank\tid\tparent\tnote\na\tx\t1\t\nb,c\ty\t2\t1\tz\n",
        "1,,a\n2,1,\"b,c\"\n",
        "1;;a;\n2;1;b,c;\n",
    ] {
        assert_eq!(file("a.edges").records(rows), ["a=1", "a/b,c=2"]);
    }
    assert_eq!(
        file("a.edges").warns(
            "1\t\t\"\n2\t1\t\"\n3\t2\t \n",
            WarningKind::DoubtfulQuotes,
            1,
            "--no-quotes"
        ),
        ["\"=1", "\"/\"=2", "\"/\"/ =3"]
    );
}

#[test]
fn a_root_may_be_marked_as_databases_and_data_frames_do() {
    for mark in ["NULL", r"\N", "0", "0.0", "-1", "NaN", "None", "1", "1.0"] {
        let rows = format!("1\t{mark}\ta\n2\t1.0\tb\n");
        assert_eq!(file("a.edges").records(rows), ["a=1", "a/b=2"], "{mark}");
    }
    // An ID comes before any mark.
    assert_eq!(
        file("a.edges").records("0\t\ta\nNA\t0\tb\n2\tNA\tc\n"),
        ["a=0", "a/b=NA", "a/b/c=2"]
    );
}

#[test]
fn columns_may_have_other_names() {
    for rows in [
        "Parts, all\n,id,parent_id,name\n0,1,,a\n1,2,1.0,b\n",
        "tax_id,rank,parent_tax_id,Scientific Name\n1,x,1,a\n2,y,1,b\n",
        "name,employee_id,manager_id\na,1,\nname,employee_id,manager_id\nb,2,1\n",
        "pid\tppid\tcommand\n1\t0\ta\n2\t1\tb\n",
        " id | parent | name\n----+--------+-----\n  1 |        | a\n  2 |      1 | b\n(2 rows)\n",
    ] {
        assert_eq!(file("a.edges").records(rows), ["a=1", "a/b=2"], "{rows:?}");
    }
    assert_eq!(file("a.edges").records("id,parent\n1,0\n2,1\n"), ["1=1", "1/2=2"]);
    let unknown = "nr\tup\twhat\n1\t\ta\n";
    assert_eq!(file("a.edges").warns(unknown, WarningKind::DoubtfulHeader, 1, "header"), ["a=1"]);
    assert_eq!(file("a.edges").records("source,target\na,b\nb,c\n"), ["a=a", "a/b=b", "a/b/c=c"]);
    assert_eq!(
        file("a.edges").records("child\tparent\tb\nparent\t\ta\n"),
        ["a=parent", "a/b=child"]
    );
}

#[test]
fn a_broken_tree_is_placed() {
    for (rows, line, cause) in [
        ("1\t\ta\n\n2\t9\tb\n", 3, "the parent \"9\" is unknown"),
        ("1\t\ta\n2\t1\tb\n1\t2\tc\n", 3, "\"1\" is repeated; it is first on line 1"),
        ("1\t\ta\n5\t3\te\n3\t4\tc\n4\t3\td\n", 3, "\"3\" is its own ancestor"),
        ("1\t\ta\n2\t1\n", 2, "this one has 2"),
        ("1\t\ta\n2\t1\tb\tc\n", 2, "this one has 4"),
        ("Title\n1\t\ta\n", 1, "this one has 1"),
        ("node\tup\tname\nx\t\ta\n", 1, "a header names its columns"),
        ("id,parent,a,b\n1,,x,y\n", 1, "not clear which columns"),
        ("\t\ta\n", 1, "the ID is empty"),
    ] {
        file("a.edges").malformed(rows, line, cause);
    }
}

#[test]
fn a_deep_chain_is_not_spelled_out() {
    let mut rows: String = (1..200_000).rev().map(|id| format!("{id}\t{}\tx\n", id - 1)).collect();
    rows.push_str("0\t\ttop\n");
    let index = file("a.edges").read_from(rows.as_bytes()).unwrap().0.into_index().unwrap();
    assert_eq!(index.count("top/x/x", Count::Keys), 199_998);
    assert!(index.get("top/x").unwrap().values().eq([b"1"]));
}
