//! The explicit tree of an index, which all the views walk.

use crate::index::Full;
use crate::sections::{Own, Sections};

pub(crate) fn explicit<'i>(sections: &'i Sections<'i>) -> Full<'i> {
    match &sections.own {
        Own::Full(own) => Full::new(sections, own),
    }
}
