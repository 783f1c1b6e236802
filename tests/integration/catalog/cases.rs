//! What users type, and what they give a builder.

use std::num::NonZeroUsize;

use ambitrie::catalog::{Added, Catalog, CatalogBuilder, Id, MAX_TEXT, NewRecord, Options, Sought};
use ambitrie::{Builder, ErrorKind, Index};

fn names<'c>(catalog: &'c Catalog<'_>, text: &str) -> Vec<&'c str> {
    catalog.suggest(text, &Options::new()).unwrap().iter().map(|it| it.record.name()).collect()
}

/// The first is the heaviest.
fn ranked(names: &[&str]) -> Catalog<'static> {
    let records = names
        .iter()
        .zip(1..)
        .map(|(name, at)| NewRecord::new(name).with_weight(1e3 / f64::from(at)));
    Catalog::from_records(records).unwrap()
}

#[test]
fn highlights_are_right_where_folding_changes_the_length() {
    for (name, text, expected) in [
        ("Große Straße", "strass", "Große [Straß]e"),
        ("Große Straße", "gros", "[Groß]e Straße"),
        ("Sheﬃeld", "field", "She[ﬃeld]"),
        ("Cafe\u{301} Ole\u{301}", "ole cafe", "[Cafe\u{301}] [Ole\u{301}]"),
        ("👨‍👩‍👧 Family 🍕", "🍕 fam", "👨‍👩‍👧 [Fam]ily [🍕]"),
        ("👍🏽 Good", "👍", "[👍🏽] Good"),
        ("St. John's Wood", "st johns", "[St. John's] Wood"),
        ("İzmir Æbeltoft", "aebletoft", "İzmir [Æbeltoft]"),
        ("서울특별시", "서우", "[서울]특별시"),
        ("ｶﾞｽ会社", "ガス", "[ｶﾞｽ]会社"),
        ("½ Pint", "2 1", "[½] Pint"),
        ("北京大学", "大学 北", "[北]京[大学]"),
    ] {
        let catalog = Catalog::from_records([name]).unwrap();
        let found = &catalog.suggest(text, &Options::new()).unwrap()[0];
        let mut marked = Vec::from_iter(name.chars());
        for range in Vec::from_iter(found.char_highlights()).into_iter().rev() {
            marked.insert(range.end, ']');
            marked.insert(range.start, '[');
        }
        assert_eq!(String::from_iter(marked), expected);
    }
}

#[test]
fn the_name_that_was_typed_comes_first_among_those_that_fold_alike() {
    let catalog = ranked(&["C++", "C#", "C", "Bogotá", "Bogota", "NET", ".NET", "!!!"]);
    for (text, first) in [
        ("C", "C"),
        ("c", "C"),
        ("c#", "C#"),
        ("C++", "C++"),
        ("bogota", "Bogotá"),
        ("Bogota", "Bogota"),
        (".net", ".NET"),
        ("!!!", "!!!"),
    ] {
        assert_eq!(names(&catalog, text)[0], first);
        assert_eq!(catalog.nearest(text, &Options::new()).unwrap()[0].record.name(), first);
    }
    assert_eq!(names(&catalog, "(").len(), catalog.len());
}

#[test]
fn numbers_and_short_texts_get_no_typos_unless_they_are_asked_for() {
    let catalog =
        ranked(&["Highway Route 66", "Highway Route 166", "Rome", "90210", "수원", "かぎ"]);
    assert_eq!(names(&catalog, "hihgway rute 66"), ["Highway Route 66"]);
    for text in ["highway route 67", "rme", "90211", "서우", "かき"] {
        assert_eq!(names(&catalog, text), [""; 0], "{text}");
        assert_eq!(
            catalog.suggest(text, &Options::new().with_fuzzy(2)).unwrap()[0].typos.min(1),
            1
        );
    }
}

#[test]
fn a_refused_record_leaves_no_trace_and_a_nameless_one_keeps_its_number() {
    let mut builder = CatalogBuilder::new();
    assert_eq!(builder.add(" \t").unwrap(), Added::Nameless);
    assert_eq!(builder.add(NewRecord::new("").with_aliases(["", "Oslo"])).unwrap(), Added::Named);
    for weight in [-1.0, f64::NAN, f64::INFINITY] {
        builder.add(NewRecord::new("Bad").with_weight(weight)).unwrap_err();
    }
    let error = builder.add(NewRecord::new("Late").with_id("x").with_field("f", "v")).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::BadRecord { .. }));
    assert_eq!(builder.add("?").unwrap(), Added::OnlySigns);
    let catalog = builder.into_catalog().unwrap();
    catalog.verify_deep().unwrap();
    let records = Vec::from_iter(catalog.records().map(|it| (it.id(), it.name())));
    assert_eq!(records, [(Id::Integer(2), "?"), (Id::Integer(1), "Oslo")]);
    assert_eq!(catalog.fields().len(), 0);
}

#[test]
fn ids_are_integers_only_if_all_were_and_none_comes_twice() {
    let ids = |ids: [Id<'static>; 2]| {
        let catalog = Catalog::from_records(ids.map(|id| NewRecord::new("a").with_id(id)));
        catalog.map(|it| format!("{:?}", Vec::from_iter(it.records().map(|it| it.id()))))
    };
    assert_eq!(
        ids([(-1).into(), u64::MAX.into()]).unwrap(),
        "[Integer(-1), Integer(18446744073709551615)]"
    );
    assert_eq!(ids([7.into(), "8".into()]).unwrap(), r#"[Text("7"), Text("8")]"#);
    assert!(ids([7.into(), "7".into()]).unwrap_err().to_string().contains(r#""7" comes twice"#));
}

#[test]
fn the_bytes_do_not_depend_on_the_threads_and_neither_do_the_matches() {
    let names = Vec::from_iter(
        (0..6000u32).map(|at| format!("n{:x} {}", at.wrapping_mul(0x9e37_79b9), at % 7)),
    );
    let [one, three] = [1, 3].map(|threads| {
        let (threads, mut builder) = (NonZeroUsize::new(threads).unwrap(), CatalogBuilder::new());
        builder.set_threads(threads);
        names.iter().for_each(|name| {
            _ = builder
                .add(NewRecord::new(name).with_field("last", &name[name.len() - 1..]))
                .unwrap()
        });
        let catalog = builder.into_catalog().unwrap();
        let sought = names
            .iter()
            .map(|name| Sought::new(&name[1..]).within("last", &name[name.len() - 1..]));
        let found = catalog.nearest_many(sought, &Options::new(), threads).unwrap();
        assert!(found.iter().map(|near| near[0].record.name()).eq(&names));
        catalog.as_bytes().to_vec()
    });
    assert!(one == three);
}

#[test]
fn extreme_requests_are_answered_or_refused_by_name() {
    let (longest, heavy) = ("é".repeat(MAX_TEXT), NewRecord::new("ab cd").with_weight(f64::MAX));
    let catalog =
        Catalog::from_records([NewRecord::new(&longest).with_weight(f64::MIN_POSITIVE), heavy])
            .unwrap();
    let all = Options::new().with_top(usize::MAX).with_fuzzy(usize::MAX);
    for text in [&longest, "x", &"a ".repeat(MAX_TEXT / 2)] {
        assert_eq!(catalog.suggest(text, &all).unwrap().is_empty(), text.contains(' '));
    }
    assert_eq!(catalog.nearest("x", &all).unwrap().len(), 2);
    assert_eq!(catalog.nearest(&longest[4..], &Options::new()).unwrap()[0].distance, 2);
    assert!(catalog.suggest("ab", &Options::new().with_top(0)).unwrap().is_empty());
    let error = catalog.suggest(&(longest + "e"), &all).unwrap_err();
    assert!(matches!(error.kind(), ErrorKind::TextTooLong { limit: MAX_TEXT, .. }));
    let error = catalog.nearest("a", &all.with_filter("land", ["x"])).unwrap_err();
    assert!(error.to_string().contains(r#"no field "land""#));
}

#[test]
fn neither_kind_of_file_opens_as_the_other() {
    let error = Index::from_bytes(ranked(&["a"]).as_bytes()).unwrap_err();
    assert!(error.is_catalog() && matches!(error.kind(), ErrorKind::NotAnIndex { .. }));
    for bytes in [Builder::default().into_bytes().unwrap(), b"text".to_vec()] {
        assert!(matches!(
            Catalog::from_vec(bytes).unwrap_err().kind(),
            ErrorKind::NotACatalog { .. }
        ));
    }
}
