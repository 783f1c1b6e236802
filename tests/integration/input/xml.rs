//! XML.

use ambitrie::Count;
use ambitrie::input::WarningKind;

use super::file;

#[test]
fn elements_and_attributes_are_paths_with_names_as_written() {
    let xml = r#"<?xml version="1.0"?>
        <!DOCTYPE book [ <!ATTLIST part kind CDATA "a > b"> <!-- it's <no/> tag --> ]>
        <book xmlns="urn:b" xmlns:x="urn:x" xmlnsy="1">
          <!-- <comment/> --><?target <pi/>?>
          <part id="a>b">one &amp; &#x41; <x:note xml:lang='en'/></part >
          <part><![CDATA[<text/>]]></part>
        </book><!-- end -->"#;
    let paths = [
        "book",
        "book/@xmlnsy",
        "book/part*2",
        "book/part/@id",
        "book/part/x:note",
        "book/part/x:note/@xml:lang",
    ];
    assert_eq!(file("a.xml").records(xml), paths);
}

#[test]
fn an_external_entity_is_never_loaded() {
    let folder = tempfile::tempdir().unwrap();
    let other = folder.path().join("other.xml");
    std::fs::write(&other, "<outside/>").unwrap();
    let xml =
        format!("<!DOCTYPE a [<!ENTITY e SYSTEM '{}'>]>\n<a>\n&e;&e;<b/></a>", other.display());
    assert_eq!(file("a.xml").warns(xml, WarningKind::UnexpandedEntity, 3, "\"&e;\""), ["a", "a/b"]);
}

#[test]
fn ill_formed_xml_is_placed() {
    for (xml, line, cause) in [
        ("", 1, "no root element"),
        ("<a>\n<b>\n</a>", 3, "\"b\" is closed as \"a\""),
        ("<a>\r<b>\r<c/>", 3, "starts on line 2"),
        ("<a>\r\n<b\r\nc='1'", 2, "not closed"),
        ("<a/>\n</a>", 2, "closed but not open"),
        ("<a/>\n<a/>", 2, "second root"),
        ("\nword\n<a/>", 2, "outside the root"),
        ("<a/>\n\nword", 3, "outside the root"),
        ("<a>\n<b/c/></a>", 2, "\"b/c\" is not a name"),
        ("<a>\n1 < 2 <b/></a>", 2, "&lt;"),
        ("<a>\n<b c=1/></a>", 2, "name=\"value\""),
        ("<a>\n<b c='1' c='2'/></a>", 2, "repeated"),
        ("<a>\n<b c='1/><b c='/></a>", 2, "holds \"<\""),
        ("<a>\nR&D</a>", 2, "&amp;"),
        ("<a>\n&nbsp;</a>", 2, "no known entity"),
    ] {
        file("a.xml").malformed(xml, line, cause);
    }
}

#[test]
fn deep_nesting_needs_no_stack() {
    let xml = "<a>".repeat(100_000) + &"</a>".repeat(100_000);
    let index = file("a.xml").read_from(xml.as_bytes()).unwrap().0.into_index().unwrap();
    assert_eq!(index.count("a/a/a", Count::Keys), 99_998);
}
