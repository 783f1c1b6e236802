//! Primers as laboratories keep them, on both strands of DNA and RNA.

use crate::command::Sandbox;

fn reads() -> Sandbox {
    let fasta = ">fwd\nGACAGGTTTTCA\n>rev\nTGAAAACCTGTC\n>rna\nAAGGUUCCAA\n";
    Sandbox::with_index(fasta, &["--format", "fasta"])
}

#[test]
fn the_other_strand_has_the_other_end_and_may_be_rna() {
    let sandbox = reads();
    let bed = |args: &[&str]| sandbox.run(&[&["locate", "i", "--bed"], args].concat()).text();
    let both = "fwd\t0\t6\tGACAGG\t0\t+\nrev\t6\t12\tGACAGG\t0\t-\n";
    assert_eq!(bed(&["GACAGG", "--both-strands", "--prefix"]), both);
    sandbox.run(&["search", "i", "GACAGG", "--both-strands", "--suffix"]).finds_nothing();
    assert_eq!(bed(&["GGAACC", "--both-strands"]), "rna\t2\t8\tGGAACC\t0\t-\n");
    assert_eq!(bed(&["GACIGG", "--both-strands", "--iupac"]), both.replace("CAG", "CIG"));
    assert!(sandbox.run(&["count", "i", "GACXGG", "--iupac"]).stderr.contains("not a base"));
    let rna = Sandbox::with_index(">m\nGGUUCC\n", &["--format", "fasta"]);
    assert!(rna.run(&["search", "i", "GGTT"]).stderr.contains("--iupac"));
}

#[test]
fn a_file_of_primers_may_have_names_empty_lines_or_columns() {
    let sandbox = reads();
    sandbox.write("p.fa", ">left one\nGACA\nGG\n>none\nCCCC\n>again\ngacagg\n");
    let named = sandbox.run(&["locate", "i", "-f", "p.fa", "--bed", "--pattern-names"]).text();
    assert_eq!(named, "fwd\t0\t6\tleft\t0\t+\nfwd\t0\t6\tagain\t0\t+\n");
    let ran = sandbox.pipe("GACAGG\n\n", &["locate", "i", "-f", "-", "--bed"]);
    assert!(ran.stderr.contains("line 2: this pattern is empty"));
    assert_eq!(ran.text(), "fwd\t0\t6\tGACAGG\t0\t+\n");
    sandbox
        .pipe("GA\n", &["locate", "i", "-f", "-", "--bed", "--pattern-names"])
        .fails_with(&["FASTA"]);
    for (command, table) in [("search", "left\tGACAGG\n"), ("count", "name,primer\nleft,GACAGG\n")]
    {
        assert!(sandbox.pipe(table, &[command, "i", "-f", "-"]).stderr.contains("like a table"));
    }
}

#[test]
fn a_tab_stays_inside_its_field_of_bed() {
    let sandbox =
        Sandbox::with_index(r#"{"k":"a\tb","v":"c\td"}"#, &["--key", "k", "--value", "v"]);
    assert_eq!(sandbox.run(&["locate", "i", "a\t", "--bed"]).text(), "c\\td\t0\t2\ta\\t\t0\t+\n");
}
