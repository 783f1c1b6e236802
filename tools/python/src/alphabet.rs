//! The arguments that choose an alphabet.

use std::path::PathBuf;

use ambitrie::{AlphabetKind, Normalization};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::OrRaise;
use crate::reader::Reader;
use crate::text;

/// The rules that turn keys into symbols. With a reader, they also suit the formats of `names`.
#[pyclass(module = "ambitrie._native", frozen)]
pub struct Alphabet(pub ambitrie::Alphabet);

#[pymethods]
impl Alphabet {
    #[new]
    #[pyo3(signature = (alphabet, delimiter, normalize, uppercase, reader=None, names=None))]
    fn new(
        alphabet: Option<&str>,
        delimiter: Option<&Bound<'_, PyAny>>,
        normalize: Option<&str>,
        uppercase: bool,
        reader: Option<&Reader>,
        names: Option<Vec<PathBuf>>,
    ) -> PyResult<Self> {
        let (plain, names) = (ambitrie::input::Reader::new(), names.unwrap_or_default());
        let reader = reader.map_or(&plain, |reader| &reader.0);
        let kind = alphabet.map(kind).transpose()?;
        let mut wanted = kind.map(ambitrie::Alphabet::new);
        if let Some(delimiter) = delimiter {
            if let Some(AlphabetKind::Chars | AlphabetKind::Bytes) = kind {
                let message = "a delimiter makes tokens; drop alphabet, or choose tokens or ints";
                return Err(PyValueError::new_err(message));
            }
            let delimiter = text::require_string(delimiter, "delimiter")?;
            wanted = Some(wanted.unwrap_or_default().with_delimiter(delimiter).or_raise()?);
        }
        if uppercase {
            // Upper case suits any kind of symbol, so the format may still choose that.
            let base = wanted.map_or_else(|| reader.alphabet_for(names.first(), None), Ok);
            wanted = Some(base.or_raise()?.with_uppercase());
        }
        let alphabet = reader.alphabet_for(&names, wanted).or_raise()?;
        let problem = match normalize.map(str::to_ascii_lowercase).as_deref() {
            None => return Ok(Self(alphabet)),
            Some(_) if alphabet.kind() == AlphabetKind::Bytes => {
                "the bytes alphabet decodes nothing; drop normalize, or use chars".to_owned()
            }
            Some("nfc") => return Ok(Self(alphabet.with_normalization(Normalization::Nfc))),
            Some("nfkc") => return Ok(Self(alphabet.with_normalization(Normalization::Nfkc))),
            Some(form) => format!("normalize must be 'nfc' or 'nfkc', not '{form}'"),
        };
        Err(PyValueError::new_err(problem))
    }

    /// The text that a key stands for.
    fn text<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        Ok(PyBytes::new(key.py(), &text::of(key, &self.0)?))
    }

    /// Bytes that compare as keys do in an index, and are equal just if the keys merge.
    fn sort_key<'py>(&self, key: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyBytes>> {
        let text = text::of(key, &self.0)?;
        Ok(PyBytes::new(key.py(), &ambitrie::shards::sort_key(&self.0, text).or_raise()?))
    }
}

fn kind(name: &str) -> PyResult<AlphabetKind> {
    match name {
        "chars" => Ok(AlphabetKind::Chars),
        "bytes" => Ok(AlphabetKind::Bytes),
        "tokens" => Ok(AlphabetKind::Tokens),
        "ints" => Ok(AlphabetKind::Ints),
        _ => Err(PyValueError::new_err(format!(
            "alphabet must be 'chars', 'bytes', 'tokens' or 'ints', not '{name}'"
        ))),
    }
}
