//! Encodings, and the warnings where a file does not say which it has.

use ambitrie::input::{Encoding, ErrorKind, WarningKind};
use ambitrie::{Alphabet, Normalization};

use super::{file, utf16};

#[test]
fn a_named_encoding_is_decoded() {
    for (name, bytes, text) in [
        ("windows-1252", &b"\x80 caf\xe9"[..], "€ café"),
        ("Shift_JIS", b"\x93\xfa\x96\x7b", "日本"),
        ("cp932", b"\x95\x5c", "表"),
        ("euc_jp", b"\xc6\xfc\xcb\xdc", "日本"),
        ("gbk", b"\xd6\xd0\xce\xc4", "中文"),
        ("utf-16be", b"\x65\xe5", "日"),
    ] {
        assert_eq!(file("a").encoding(name).records(bytes), [text]);
    }
    let unknown = "klingon".parse::<Encoding>().unwrap_err().to_string();
    assert!(unknown.contains("\"klingon\" is unknown"), "{unknown}");
}

#[test]
fn a_byte_order_mark_overrides_the_named_encoding() {
    let latin = file("a").encoding("windows-1252");
    assert_eq!(latin.records("\u{feff}é"), ["é"]);
    assert_eq!(latin.records(utf16("\u{feff}é𝄞", u16::to_le_bytes)), ["é𝄞"]);
}

#[test]
fn text_that_breaks_its_encoding_is_an_error_at_its_line() {
    let kind = ErrorKind::Encoding;
    file("a").encoding("euc-jp").fails(
        b"a\n\xc6\xfc\n\xff\nb\n",
        kind,
        Some(3),
        "not valid EUC-JP",
    );
    file("a").fails(b"\xff\xfea\0\n\0b", kind, Some(2), "not valid UTF-16LE");
    file("a.csv").key("1").encoding("gbk").fails(b"a,1\n\xff,2\n", kind, Some(2), "--encoding");
    file("a.fa").encoding("gbk").fails(b">a\nAC\n>\xff\n", kind, Some(3), "--encoding");
    file("a.json").fails(b"{\n\"a\":\"\xe9\"}", kind, Some(2), "--encoding");
    file("a.xml").fails(b"<a>\n\n\xe9</a>", kind, Some(3), "--encoding");
    file("a").fails(b"\xff\xfe\0\0a\0\0\0", kind, None, "UTF-32");
}

#[test]
fn stray_bytes_are_kept_with_one_warning() {
    let kind = WarningKind::NotUtf8;
    let records = file("a").warns(b"\xc3\xa9\n\nb\xe9\nc\xff\n", kind, 3, "--encoding");
    assert_eq!(records, ["b<e9>", "c<ff>", "é"]);
    assert_eq!(file("a.fa").warns(b">a\nA\n>\xe9\nC\n", kind, 3, "--encoding"), ["A=a", "C=<e9>"]);
    // The third row is placed before the second.
    file("a.edges").warns(b"1\t3\ta\n2\t\t\xe9\n3\t\t\xe8\n", kind, 2, "--encoding");
}

#[test]
fn utf16_without_a_mark_is_recognised() {
    let long = "上".repeat(40);
    for keys in [vec!["one", "two"], vec!["中文", "日本語"], vec!["ёж"], vec![long.as_str(), "鳥"]]
    {
        for unit in [u16::to_le_bytes, u16::to_be_bytes] {
            let bytes = utf16(&(keys.join("\n") + "\n"), unit);
            assert_eq!(file("a").warns(bytes, WarningKind::GuessedUtf16, 1, "--encoding"), keys);
        }
    }
}

#[test]
fn ascii_has_no_byte_above_127() {
    let ascii = file("a").encoding("US-ASCII");
    assert_eq!(ascii.records("a\nb"), ["a", "b"]);
    ascii.fails(b"a\ncaf\xe9\n", ErrorKind::Encoding, Some(2), "not valid ASCII");
}

#[test]
fn utf16_has_the_byte_order_that_the_text_shows() {
    let either = file("a").encoding("utf-16");
    for unit in [u16::to_le_bytes, u16::to_be_bytes] {
        assert_eq!(either.records(utf16("fig\n日本\n", unit)), ["fig", "日本"]);
    }
    let unclear = utf16("日本", u16::to_le_bytes);
    assert_eq!(either.warns(unclear, WarningKind::GuessedUtf16, 1, "utf-16be"), ["日本"]);
}

#[test]
fn nul_in_keys_is_not_taken_for_utf16() {
    assert_eq!(file("a").records("a\0b\n"), ["a\0b"]);
    assert_eq!(file("a").records("\0\na\n"), ["\0", "a"]);
    assert_eq!(file("a").records("ab\n\0x\n"), ["\0x", "ab"]);
    assert_eq!(file("a").encoding("utf-8").records("a\0b\0\n\0"), ["\0", "a\0b\0"]);
}

#[test]
fn the_bytes_alphabet_decodes_nothing() {
    let bytes = |name| file(name).alphabet(Alphabet::bytes());
    assert_eq!(bytes("a").records("\u{feff}e\u{301}\r\n"), ["\u{feff}e\u{301}"]);
    assert_eq!(bytes("a").records(b"\xff\xfea\0"), ["<ff><fe>a\0"]);
    assert_eq!(
        bytes("a.csv").key("1").records("\u{feff}a,1\n\u{feff}b,2"),
        ["\u{feff}a", "\u{feff}b"]
    );
    bytes("a").encoding("gbk").fails("a", ErrorKind::Settings, None, "--encoding");
}

#[test]
fn decomposed_accents_are_kept_with_one_warning_or_joined() {
    let text = "é\ne\u{301}\na\u{300}\n";
    let kind = WarningKind::Decomposed;
    assert_eq!(file("a").warns(text, kind, 2, "--normalize nfc"), ["a\u{300}", "e\u{301}", "é"]);
    file("a").warns("\u{304b}\u{3099}", kind, 1, "--normalize");
    file("a.json").warns("{\n\"e\u{301}\":1}", kind, 2, "--normalize");
    let nfc = Alphabet::chars().with_normalization(Normalization::Nfc);
    assert_eq!(file("a").alphabet(nfc).records(text), ["à", "é*2"]);
    // No character joins x and an acute accent, and NFC only swaps the ohm sign for omega.
    assert_eq!(file("a").records("x\u{301}\n\u{2126}\n"), ["x\u{301}", "\u{2126}"]);
}

#[test]
fn xml_declares_its_own_encoding() {
    let declared = |name: &str, body: &[u8]| {
        [format!("<?xml version='1.0' encoding='{name}'?>\n").as_bytes(), body].concat()
    };
    assert_eq!(file("a.xml").records(declared("ISO-8859-1", b"<\xe9/>")), ["é"]);
    assert_eq!(file("a.xml").records(declared("Shift_JIS", b"<\x93\xfa/>")), ["日"]);
    assert_eq!(file("a.xml").records(declared("UTF-16", "<é/>".as_bytes())), ["é"]);
    assert_eq!(file("a.xml").encoding("latin1").records(declared("UTF-8", b"<\xe9/>")), ["é"]);
    file("a.xml").fails(declared("EBCDIC", b"<a/>"), ErrorKind::Encoding, Some(1), "\"EBCDIC\"");
}

#[test]
fn a_normalized_key_of_tokens_finds_itself_as_it_is_printed() {
    let split_at = |delimiter| Alphabet::tokens().with_delimiter(delimiter).unwrap();
    for (alphabet, key, printed) in [
        (Alphabet::tokens(), "it´s", "it \u{301}s"),
        (split_at("/"), "a／b", "a/b"),
        (split_at("，"), "ａ，b", "a，b"),
    ] {
        let case = file("a").alphabet(alphabet.with_normalization(Normalization::Nfkc));
        let index = case.read_from(key.as_bytes()).unwrap().0.into_index().unwrap();
        assert_eq!(index.get(key).unwrap().to_bytes(), printed.as_bytes());
        assert!(index.get(printed).is_some() && index.symbols().len() == 2, "{key}");
    }
}
