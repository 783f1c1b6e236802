//! Each entry of the jump table is the one for its gram, and no short pattern is missing. The writer
//! chooses which grams have an entry, and how long a short pattern may be.

use super::require;
use crate::build::{Sources, short};
use crate::error::Result;
use crate::file::Source;
use crate::ids::Symbol;
use crate::sections::Sections;
use crate::sections::jump::{Jump, NAMES};

/// All the other sections must be sound.
pub(super) fn check(sections: &Sections<'_>) -> Result<()> {
    let Sections { links, key_counts, weight_counts, jumps, shorts, shape, file, .. } = sections;
    let sources = Sources { shape: *shape, links, keys: *key_counts, weights: *weight_counts };
    let (name, made) = short::encode(&sources, shorts.longest(), usize::MAX);
    let agrees = file.find(name).unwrap_or_default() == made;
    require(agrees, name, "it does not agree with the links and the counts")?;

    let entry_of = |gram: &[Symbol]| {
        let span = gram.iter().try_fold(shape.whole(), |span, &next| links.follow(span, next))?;
        Some(Jump::new(span, key_counts.once(span), weight_counts.every_match(span)))
    };
    let is_sound = (0..jumps.bucket_count() as usize).all(|bucket| {
        let entries = jumps.entries(bucket);
        entries.is_some_and(|all| all.iter().all(|(gram, jump)| entry_of(gram) == Some(*jump)))
    });
    require(is_sound, NAMES[0], "an entry does not agree with the links and the counts")
}
