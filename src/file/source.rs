//! Reads sections by name, be they in a file or fresh from their encoders.

use super::writer::Section;
use crate::bits::Parse;
use crate::error::{Error, ErrorKind, Result};

/// Some named sections.
pub(crate) trait Source<'a> {
    /// The bytes of the first section called `name`.
    fn find(&self, name: &str) -> Option<&'a [u8]>;

    /// Reads the section `name` as a `T` that fills it, and passes that through `check`.
    fn parse<T: Parse<'a>, U>(&self, name: &str, check: impl FnOnce(T) -> Option<U>) -> Result<U> {
        let mut bytes = self.find(name).ok_or_else(|| damaged_section(name, "it is missing"))?;
        T::parse(&mut bytes).filter(|_| bytes.is_empty()).and_then(check).ok_or_else(|| {
            damaged_section(name, "its sizes do not fit it, or do not agree with another section")
        })
    }

    /// Reads the section `name` as a `T` that fills it and satisfies `is_sound`.
    fn parse_if<T: Parse<'a>>(&self, name: &str, is_sound: impl FnOnce(&T) -> bool) -> Result<T> {
        self.parse(name, |it| is_sound(&it).then_some(it))
    }
}

impl<'a> Source<'a> for &'a [Section] {
    fn find(&self, name: &str) -> Option<&'a [u8]> {
        self.iter().find(|section| section.0 == name).map(|section| &section.1[..])
    }
}

pub(crate) fn damaged_section(name: &str, problem: &'static str) -> Error {
    ErrorKind::DamagedSection { section: name.to_owned(), problem }.into()
}
