//! What the fuzz targets share with the tests of damaged files.

#![allow(missing_docs)]

#[path = "../../../tests/integration/damage/answers.rs"]
pub mod answers;
#[path = "../../../tests/integration/damage/catalogs.rs"]
pub mod catalogs;
#[path = "../../../tests/integration/damage/container.rs"]
pub mod container;
#[path = "../../../tests/integration/damage/exercise.rs"]
pub mod exercise;
#[path = "../../../tests/integration/damage/specimens.rs"]
pub mod specimens;
