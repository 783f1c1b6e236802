//! Large zeroed working arrays.
//!
//! They are anonymous maps, so that the system can back them with huge pages, which makes random
//! access and the first touch cheaper, and so that dropping one returns its memory at once.

use std::ops::{Deref, DerefMut};

use memmap2::MmapMut;
use zerocopy::{FromBytes, Immutable, IntoBytes};

const HUGE_PAGE: usize = 2 << 20;

/// A fixed-size array. Take its slice once, outside any hot loop.
pub(crate) enum Scratch<T> {
    Heap(Vec<T>),
    Mapped { map: MmapMut, len: usize },
}

impl<T: FromBytes + Clone> Scratch<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        let bytes = len * size_of::<T>();
        if bytes >= HUGE_PAGE
            && let Ok(map) = MmapMut::map_anon(bytes.next_multiple_of(HUGE_PAGE))
        {
            // Only advice: without huge pages the array is slower, and no less right. The last
            // part keeps small pages, so that no unused room is backed.
            #[cfg(target_os = "linux")]
            let _ = map.advise_range(memmap2::Advice::HugePage, 0, bytes - bytes % HUGE_PAGE);
            return Self::Mapped { map, len };
        }
        Self::Heap(vec![T::new_zeroed(); len])
    }
}

impl<T> From<Vec<T>> for Scratch<T> {
    fn from(values: Vec<T>) -> Self {
        Self::Heap(values)
    }
}

impl<T: FromBytes + Immutable> Deref for Scratch<T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped { map, len } => {
                <[T]>::ref_from_prefix_with_elems(map, *len).expect("a map is page-aligned").0
            }
        }
    }
}

impl<T: FromBytes + IntoBytes + Immutable> DerefMut for Scratch<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        match self {
            Self::Heap(values) => values,
            Self::Mapped { map, len } => {
                <[T]>::mut_from_prefix_with_elems(map, *len).expect("a map is page-aligned").0
            }
        }
    }
}
