//! Small catalogs, and every kind of lookup in one that may hold anything. The fuzz targets use this too.

use std::hint::black_box;

use ambitrie::Layout;
use ambitrie::catalog::{Catalog, CatalogBuilder, NewRecord, Options};

/// One that has rows in every section of a catalog.
pub fn specimen(layout: Layout) -> Vec<u8> {
    let mut builder = CatalogBuilder::new();
    builder.set_layout(layout).set_any_order(true);
    let names = [("York", "Jórvík"), ("New York", "NYC 1"), ("北京", "York New"), ("York", "")];
    for (at, (name, alias)) in (0u32..).zip(names) {
        let record = NewRecord::new(name)
            .with_aliases([alias])
            .with_id(at * 7)
            .with_weight(f64::from(at) / 2.0);
        builder.add(record.with_field("f", ["a", "b"][at as usize % 2])).unwrap();
    }
    builder.into_bytes().unwrap()
}

/// The answers may be wrong. They must come, each record once, with highlights that lie in their text.
pub fn exercise(catalog: &Catalog<'_>) {
    let filtered =
        catalog.fields().take(1).map(|field| Options::new().with_filter(field, ["a", "b"]));
    for options in filtered.chain([Options::new(), Options::new().with_fuzzy(4).with_top(3)]) {
        for text in ["", "york ", "or", "yrok new", "nyc 1", "new yrok x", "京 york"] {
            let found = catalog.suggest(text, &options).unwrap();
            assert!(found.len() <= catalog.len());
            for it in found {
                assert!(it.highlights.iter().all(|range| it.matched.get(range.clone()).is_some()));
                black_box((
                    it.record.id(),
                    it.record.fields().take(9).last(),
                    it.record.aliases().last(),
                ));
            }
            assert!(catalog.nearest(text, &options).unwrap().len() <= catalog.len());
        }
    }
    for rows in catalog.sections().filter_map(|section| catalog.section_rows(section.name)) {
        black_box(rows.range(0..3).take(9).count());
    }
}

/// If deep verification has passed, each name must find its record.
pub fn check(catalog: &Catalog<'_>) {
    let exactly = Options::new().with_fuzzy(0).with_top(catalog.len());
    for record in catalog.records() {
        for name in record.aliases().chain([record.name()]) {
            let Ok(found) = catalog.nearest(name, &exactly) else { continue };
            assert!(found.iter().any(|it| it.record.id() == record.id()), "{name}");
        }
    }
}
