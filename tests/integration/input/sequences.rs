//! FASTA and FASTQ.

use super::file;

#[test]
fn fasta_is_unwrapped_upper_cased_and_named() {
    let fasta =
        "; old comment\n>r2\u{a0}second\tread\nacg \nT-N\n;another\n> r1\tx\nACGT-n\n>empty\n>\nM*";
    assert_eq!(file("a.fa").records(fasta), ["=empty", "ACGT-N*2=r2=r1", "M*="]);
    assert_eq!(file("a.fa").records(">only"), ["=only"]);
    assert!(file("a.fa").records("\n").is_empty());
}

#[test]
fn malformed_fasta_is_placed() {
    let fasta = file("a.fa");
    fasta.malformed("\nACGT\n", 2, "--format lines");
    fasta.malformed("@r\nACGT\n+\nIIII\n", 1, "--format fastq");
    fasta.malformed("\n>a\nAC\n\n>b\nAC\nGT>c\nAC\n", 7, "\">c\"");
    fasta.malformed(">a\rAC\r>b\rGT\n", 1, "both CR and LF");
    fasta.malformed(">a\n1 acgt\n", 2, "only letters");
}

#[test]
fn fastq_takes_empty_reads_and_any_quality_line() {
    let fastq = "@a 1:N\nacgt\n+a\n@+>I\n@trimmed\n\n+\n\n@b\nACGT\n+\nIIII";
    assert_eq!(file("a.fq").records(fastq), ["=trimmed", "ACGT*2=a=b"]);
}

#[test]
fn fastq_may_be_wrapped() {
    let fastq = "@a\nACGT\nTTGA\nC\n+\n@III\n+III\n@\n@b\nGGA\n+b\nII\n@\n";
    assert_eq!(file("a.fq").records(fastq), ["ACGTTTGAC=a", "GGA=b"]);
}

#[test]
fn comments_may_stand_above_any_fasta_record() {
    assert_eq!(file("a.fa").records("#one\n\n;two\n>a\nAC\n# three\n>b\nG\n"), ["AC=a", "G=b"]);
}

#[test]
fn malformed_fastq_is_placed() {
    let after_one = |rest: &str| format!("@a\nAC\n+\nII\n{rest}");
    let fastq = file("a.fq");
    fastq.malformed(after_one("@b\nAC\n"), 5, "cut off");
    fastq.malformed(after_one("@b\nAC\n+\n"), 8, "cut off");
    fastq.malformed(after_one("@b\nAC\n+\nIII\n"), 8, "length is 2 but its quality line's is 3");
    fastq.malformed(after_one("@b\nACG\n+\nII\n@c\nA\n+\nI\n"), 8, "line's is 2");
    fastq.malformed(after_one("@b\nAC\n@c\n"), 7, "\"+\" is missing");
    fastq.malformed(after_one("\n>b\nAC\n"), 6, "--format fasta");
}
