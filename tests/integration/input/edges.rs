//! Trees as rows of ID, parent and label.

use ambitrie::Count;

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
        file("a.edges").records("1\t\t\"\n2\t1\t\"\n3\t2\t \n"),
        ["\"=1", "\"/\"=2", "\"/\"/ =3"]
    );
}

#[test]
fn a_broken_tree_is_placed() {
    for (rows, line, cause) in [
        ("1\t\ta\n\n2\t9\tb\n", 3, "the parent \"9\" is unknown"),
        ("1\t\ta\n2\t1\tb\n1\t2\tc\n", 3, "\"1\" is repeated; it is first on line 1"),
        ("1\t\ta\n2\t2\tb\n", 2, "cycle"),
        ("1\t\ta\n5\t3\te\n3\t4\tc\n4\t3\td\n", 3, "\"3\" is its own ancestor"),
        ("1\t\ta\n2\t1\n", 2, "this one has 2"),
        ("1\t\ta\n2\t1\tb\tc\n", 2, "this one has 4"),
        ("Title\n1\t\ta\n", 1, "this one has 1"),
        ("id\tup\tname\n1\t\ta\n", 1, "a header names its columns"),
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
