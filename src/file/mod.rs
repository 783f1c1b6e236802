//! The container: a header, a table of named sections, their checksums, and the file around them.
//!
//! Nothing here knows what the sections hold.

mod destination;
mod eager;
pub(crate) mod folder;
mod header;
mod interrupt;
mod lock;
mod owner;
mod reader;
mod source;
mod staging;
mod storage;
mod survey;
pub(crate) mod system;
mod temporary;
mod writer;

pub use destination::Destination;
pub(crate) use destination::follow_links;
pub(crate) use eager::Eager;
pub use header::{FORMAT_VERSION, MAGIC};
pub use interrupt::prepare_to_exit;
pub(crate) use lock::Lock;
pub(crate) use reader::Container;
pub use reader::SectionInfo;
pub(crate) use source::{Source, damaged_section};
pub(crate) use staging::Staging;
pub(crate) use storage::{Storage, irregular};
pub use survey::{Condition, Survey};
pub(crate) use temporary::inherit;
pub(crate) use writer::{FileWriter, Section, Sink};
