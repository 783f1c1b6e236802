//! The arguments `shards`, `memory` and `threads` of a build or a change.

use std::num::NonZeroUsize;

use ambitrie::input;
use ambitrie::shards::{AnyBuilder, ShardedBuilder};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::matching::size;
use crate::text;

pub struct Limits {
    pub shards: Option<NonZeroUsize>,
    pub memory: Option<u64>,
    pub threads: Option<NonZeroUsize>,
}

impl Limits {
    pub fn new(
        shards: Option<&Bound<'_, PyAny>>,
        memory: Option<&Bound<'_, PyAny>>,
        threads: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        Ok(Self {
            shards: positive(shards, "shards")?,
            threads: positive(threads, "threads")?,
            memory: memory.map(memory_limit).transpose()?,
        })
    }

    /// Sets the shards and the memory, where they were given.
    pub fn apply(&self, mut builder: ShardedBuilder) -> ambitrie::Result<AnyBuilder> {
        if let Some(shards) = self.shards {
            builder.set_shards(shards);
        }
        if let Some(memory) = self.memory {
            builder.set_memory(memory)?;
        }
        Ok(builder.into())
    }
}

/// Reads the argument `memory`: a number of bytes, or a size as the command takes it.
fn memory_limit(memory: &Bound<'_, PyAny>) -> PyResult<u64> {
    if let Ok(text) = memory.extract::<&str>() {
        let refuse = |error| PyValueError::new_err(format!("memory={text:?}: {error}"));
        return input::parse_memory(text).map_err(refuse);
    }
    if !memory.hasattr("__index__")? {
        return Err(text::wrong_type(memory, "memory", r#"int, or str such as "512M""#));
    }
    Ok(positive(Some(memory), "memory")?.map_or(0, |bytes| bytes.get() as u64))
}

fn positive(int: Option<&Bound<'_, PyAny>>, name: &str) -> PyResult<Option<NonZeroUsize>> {
    let Some(int) = int else { return Ok(None) };
    if int.extract::<i64>().is_ok_and(|int| int < 1) {
        return Err(PyValueError::new_err(format!("{name} must be 1 or more, not {int}")));
    }
    size(int, name).map(NonZeroUsize::new)
}
