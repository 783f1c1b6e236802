//! `nearest`, whose output must line up with its input.

use serde_json::json;

use super::command::towns;

#[test]
fn no_row_shifts_those_after_it() {
    let (towns, long) = (towns(), "u".repeat(1001));
    let input = [&b"ulm\n\n  \n"[..], long.as_bytes(), b"\nM\xfcnich\nParis\nmunhcen\r\n"].concat();
    let ran = towns.pipe(input, &["nearest", "c"]);
    let summary = "7 rows: 1 matched exactly, 1 nearly, 5 not at all (2 empty, 1 too long, 1 not valid text)\n";
    assert!(ran.stderr.ends_with(summary) && ran.stderr.contains("--encoding"), "{}", ran.stderr);
    let unmatched = ["", "", &long, r"M\xfcnich", "Paris"].into_iter().zip(2..);
    let unmatched =
        String::from_iter(unmatched.map(|(text, row)| format!("{row}\t{text}\t\t\t\t\n")));
    assert_eq!(
        ran.text(),
        format!("1\tulm\t9\tUlm\t0\tDE\n{unmatched}7\tmunhcen\t7\tMunich\t1\tDE\n")
    );
}

#[test]
fn a_table_and_json_records_give_a_line_for_each_row() {
    let towns = towns();
    let table = "Orders\n\nno,city,land\n1,\"mu\nnich\",US\n,,\n3,,DE\n4,munich,FR\n";
    let records = r#"[{"city": "mu\nnich", "land": "US"}, {}, {"city": null}, {"city": "munich", "land": "FR"}]"#;
    let flags = ["nearest", "c", "--key", "city", "--within", "land=land", "-q"];
    let expected = "1\tmu\\nnich\t8\tMunich\t1\tUS\n2\t\t\t\t\t\n3\t\t\t\t\t\n4\tmunich\t\t\t\t\n";
    assert_eq!(towns.pipe(table, &flags).text(), expected);
    assert_eq!(towns.pipe(records, &[&flags[..], &["--format", "json"]].concat()).text(), expected);
    let ran = towns.pipe("no,city\n1,ulm\n2,ulm\n3\n4,ulm\n", &flags[..4]);
    assert_eq!(ran.stdout, b"1\tulm\t9\tUlm\t0\tDE\n2\tulm\t9\tUlm\t0\tDE\n");
    ran.fails_with(&["line 4", "short"]);
    towns
        .pipe(table, &["nearest", "c", "--key", "city", "--within", "x=land"])
        .fails_with(&["\"x\""]);
}

#[test]
fn json_has_each_of_the_best_and_nulls_for_none() {
    let lines = towns().pipe("munic\nx\n", &["nearest", "c", "--json", "--top", "5"]).json();
    assert_eq!(
        Vec::from_iter(lines.iter().map(|it| &it["id"])),
        [&json!("7"), &json!("8"), &json!(null)]
    );
    let second = json!({"row": 1, "text": "munic", "id": "8", "name": "Munich", "weight": 0.5, "fields": {"land": "US"}, "distance": 1});
    assert_eq!(
        (&lines[1], &lines[2]["row"], &lines[2]["distance"]),
        (&second, &json!(2), &json!(null))
    );
}

#[test]
fn many_batches_keep_their_order_on_any_number_of_threads() {
    let (towns, texts) = (towns(), ["ulm", "minga", "", "uml", "zzz"]);
    let input = String::from_iter((0..20_000).map(|row| format!("{}\n", texts[row % 5])));
    for threads in ["1", "3"] {
        let output = towns.pipe(&input, &["nearest", "c", "-j", threads]).text();
        assert_eq!(output.lines().count(), 20_000);
        for (row, line) in output.lines().enumerate() {
            let start =
                format!("{}\t{}\t{}\t", row + 1, texts[row % 5], ["9", "7", "", "9", ""][row % 5]);
            assert!(line.starts_with(&start), "{line}");
        }
    }
}
