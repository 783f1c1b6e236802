//! Messages that name a setting, and leave its spelling to whoever shows them.

use std::fmt;

/// Something that a message tells its reader to use or to change.
///
/// A message displays it by its name in Rust. A program with names of its own, such as flags,
/// passes them to [`Error::spelled`](crate::Error::spelled).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Setting {
    /// Whatever builds an index.
    Builder,
    /// The limit on a build's memory.
    Memory,
    /// The number of shards.
    Shards,
}

impl Setting {
    /// The setting as a lower-case word, such as `memory`.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// The word, and the item of this crate.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Builder => ("builder", "Builder"),
            Self::Memory => ("memory", "ShardedBuilder::set_memory"),
            Self::Shards => ("shards", "ShardedBuilder::set_shards"),
        }
    }

    fn in_rust(self, value: Option<&str>) -> String {
        let item = self.names().1;
        value.map_or_else(|| format!("`{item}`"), |value| format!("`{item}` with {value}"))
    }
}

/// Text and settings in turn. The two never mix, so no text from an input is taken for a setting.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Message(Vec<Piece>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Text(String),
    /// A setting, and perhaps a value for it.
    Setting(Setting, Option<String>),
}

/// Joins strings, settings and messages: `message!["raise ", Setting::Memory]`.
macro_rules! message {
    ($($piece:expr),+ $(,)?) => { $crate::message::Message::default()$(.then($piece))+ };
}
pub(crate) use message;

impl Message {
    pub(crate) fn then(mut self, more: impl Into<Self>) -> Self {
        self.0.extend(more.into().0);
        self
    }

    pub(crate) fn spelled(&self, spell: impl Fn(Setting, Option<&str>) -> String) -> String {
        let text_of = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Setting(setting, value) => spell(*setting, value.as_deref()),
        };
        self.0.iter().map(text_of).collect()
    }
}

impl<T: Into<String>> From<T> for Message {
    fn from(text: T) -> Self {
        Self(vec![Piece::Text(text.into())])
    }
}

impl From<Setting> for Message {
    fn from(setting: Setting) -> Self {
        Self(vec![Piece::Setting(setting, None)])
    }
}

impl fmt::Display for Message {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.spelled(Setting::in_rust))
    }
}
