//! Messages that name a setting, and leave its spelling to whoever shows them.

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
    /// The kind of symbol.
    Alphabet,
    /// The text between tokens.
    Delimiter,
    /// The Unicode normalization of keys.
    Normalize,
    /// That keys are put in upper case.
    Uppercase,
    /// An input's format.
    Format,
    /// An input's encoding.
    Encoding,
    /// The column or field of the key.
    Key,
    /// The column or field of the weight.
    Weight,
    /// The column or field of the value.
    Value,
    /// The character between a table's cells.
    Separator,
    /// That runs of spaces and tabs stand between a table's cells.
    Blanks,
    /// That quotes in a table are text.
    NoQuotes,
    /// The way to build from the keys of another index.
    KeysOfIndex,
    /// The way to build from the paths in a folder.
    PathsInFolder,
    /// Whatever builds a catalog.
    Catalog,
    /// Whatever searches a catalog.
    Suggest,
    /// A field that a catalog keeps.
    Field,
    /// That every quoted cell of a table is taken as such.
    Quotes,
    /// That lines and tables have backslash escapes.
    Escape,
    /// The mark that starts a comment.
    Comment,
    /// The place of the records in a JSON document.
    Records,
}

impl Setting {
    /// The setting in lower-case words joined by `-`, such as `memory` or `no-quotes`.
    #[must_use]
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// The name, and the item of this crate.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::Builder => ("builder", "Builder"),
            Self::Memory => ("memory", "ShardedBuilder::set_memory"),
            Self::Shards => ("shards", "ShardedBuilder::set_shards"),
            Self::Alphabet => ("alphabet", "Alphabet::new"),
            Self::Delimiter => ("delimiter", "Alphabet::with_delimiter"),
            Self::Normalize => ("normalize", "Alphabet::with_normalization"),
            Self::Uppercase => ("uppercase", "Alphabet::with_uppercase"),
            Self::Format => ("format", "Reader::with_format"),
            Self::Encoding => ("encoding", "Reader::with_encoding"),
            Self::Key => ("key", "Reader::with_key"),
            Self::Weight => ("weight", "Reader::with_weight"),
            Self::Value => ("value", "Reader::with_value"),
            Self::Separator => ("separator", "Reader::with_separator"),
            Self::Blanks => ("blanks", "Reader::with_blanks"),
            Self::NoQuotes => ("no-quotes", "Reader::without_quotes"),
            Self::KeysOfIndex => ("keys-of-index", "Index::keys"),
            Self::PathsInFolder => ("paths-in-folder", "Builder::add"),
            Self::Catalog => ("catalog", "CatalogBuilder"),
            Self::Suggest => ("suggest", "Catalog::suggest"),
            Self::Field => ("field", "NewRecord::with_field"),
            Self::Quotes => ("quotes", "Reader::with_quotes"),
            Self::Escape => ("escape", "Reader::with_escapes"),
            Self::Comment => ("comment", "Reader::with_comment"),
            Self::Records => ("records", "Reader::with_records"),
        }
    }

    /// The advice to give this setting a `value`.
    #[cfg(feature = "input")]
    pub(crate) fn to(self, value: impl ToString) -> Message {
        Message(vec![Piece::Setting(self, Some(value.to_string()))])
    }

    pub(crate) fn in_rust(self, value: Option<&str>) -> String {
        let item = self.names().1;
        value.map_or_else(|| format!("`{item}`"), |value| format!("`{item}({value})`"))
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
