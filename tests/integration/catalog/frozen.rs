//! The catalogs of `format-spec/frozen`, which every release must read.

use std::fs;
use std::path::{Path, PathBuf};

use ambitrie::catalog::{Catalog, Options};
use serde_json::Value;

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("format-spec/frozen/catalog-1").join(name)
}

#[test]
fn each_frozen_catalog_is_sound_and_finds_each_of_its_names() {
    let (exactly, answers) = (
        Options::new().with_fuzzy(0).with_top(99),
        fs::read_to_string(path("towns.answers.jsonl")).unwrap(),
    );
    assert!(answers.lines().count() > 100);
    for name in ["towns.full.ambi", "towns.compact.ambi"] {
        let catalog = Catalog::open(path(name)).unwrap();
        catalog.verify_deep().unwrap();
        for answer in answers.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
            let text = answer["text"].as_str().unwrap();
            let mut ids = Vec::from_iter(
                catalog
                    .nearest(text, &exactly)
                    .unwrap()
                    .iter()
                    .map(|it| it.record.id().to_string()),
            );
            ids.sort();
            assert_eq!(Value::from(&ids[..]), answer["ids"], "{text}");
            let suggested = catalog.suggest(text, &exactly).unwrap();
            assert!(
                ids.iter().all(|id| suggested.iter().any(|it| it.record.id().to_string() == *id))
            );
        }
    }
    let names = Catalog::open(path("names.full.ambi")).unwrap();
    names.verify_deep().unwrap();
    let lines = fs::read_to_string(path("names.txt")).unwrap();
    assert_eq!(names.len(), lines.lines().filter(|line| !line.trim().is_empty()).count());
    assert!(names.records().all(|record| lines.contains(record.name())));
}
