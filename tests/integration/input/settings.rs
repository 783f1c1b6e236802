//! Formats from extensions, alphabets from formats, and settings that contradict each other.

use ambitrie::input::{Column, ErrorKind, Format, Reader};
use ambitrie::{Alphabet, Builder, Normalization};

use super::file;

#[test]
fn the_extension_suggests_the_format_and_a_setting_overrides_it() {
    for (path, format) in [
        ("a.FASTA", Format::Fasta),
        ("a.fq.GZ", Format::Fastq),
        ("a.ndjson.zst", Format::Json),
        ("a.fa.xz", Format::Fasta),
        ("a.xml.bz2", Format::Xml),
        ("a.xml.txt", Format::Lines),
        ("a.xml/gz", Format::Lines),
        ("a.gz", Format::Lines),
    ] {
        assert_eq!(Format::from_path(path), format, "{path}");
    }
    assert_eq!(
        file("a.xml").with(|reader| reader.with_format(Format::Lines)).records("<a/>"),
        ["<a/>"]
    );
    assert_eq!(file("a.xml").key("2").records("a,b"), ["b"]);
    for &format in Format::ALL {
        assert_eq!(format.to_string().parse::<Format>().unwrap(), format);
    }
}

#[test]
fn inputs_must_agree_on_the_alphabet() {
    let alphabet = |paths: &[&str], wanted| Reader::new().alphabet_for(paths, wanted);
    let slashes = Alphabet::tokens().with_delimiter("/").unwrap();
    let upper = Alphabet::chars().with_uppercase();
    assert_eq!(alphabet(&["a.xml", "b.json", "c.edges"], None).unwrap(), slashes);
    assert_eq!(alphabet(&["a.xml", "b.txt"], Some(slashes.clone())).unwrap(), slashes);
    assert_eq!(alphabet(&["a.fa", "b.fq", "c.txt"], Some(upper.clone())).unwrap(), upper);
    let nfc = |alphabet: Alphabet| alphabet.with_normalization(Normalization::Nfc);
    assert_eq!(alphabet(&["a.xml"], Some(nfc(Alphabet::tokens()))).unwrap(), nfc(slashes.clone()));

    for paths in [["a.xml", "b.folded"], ["a.txt", "b.xml"], ["a.txt", "b.fa"]] {
        let message = alphabet(&paths, None).unwrap_err().to_string();
        assert!(paths.iter().all(|path| message.contains(path)), "{message}");
    }
    assert!(alphabet(&["a.folded"], Some(slashes)).is_err());
    assert!(alphabet(&["a.fa"], Some(Alphabet::ints())).is_err());
    let error = Reader::new().read("a.fa", &b">a\nac"[..], &mut Builder::default()).unwrap_err();
    assert!(error.to_string().contains("upper case"), "{error}");
}

#[test]
fn a_setting_that_would_have_no_effect_is_refused() {
    let separator = |c| move |reader: Reader| reader.with_separator(c);
    for (case, cause) in [
        (file("a.csv").weight("2"), "name its --key"),
        (file("a.csv").with(separator(',')), "--delimiter"),
        (file("a.csv").key("1").with(separator('é')), "use ASCII"),
        (file("a.csv").key("1").with(separator('"')), "no quote"),
        (file("a.csv").key("1").with(|reader| reader.with_format(Format::Xml)), "--format xml"),
    ] {
        case.fails("a,1", ErrorKind::Settings, None, cause);
    }
    assert!("0".parse::<Column>().is_err() && "".parse::<Column>().is_err());
}
