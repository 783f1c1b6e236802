//! Turns a pattern's text into symbols, on the stack if it is short.

use crate::alphabet::Anchor;
use crate::ids::Symbol;
use crate::sections::Sections;

/// Up to these many symbols are kept on the stack. The small room is quicker to clear.
const SMALL_ROOM: usize = 16;
const LARGE_ROOM: usize = 128;

/// Calls `visit` with room for `len` symbols.
#[inline(always)]
pub(super) fn with_room<T>(len: usize, visit: impl FnOnce(&mut [Symbol]) -> T) -> T {
    let (mut small, mut large, mut heap);
    let room: &mut [Symbol] = if len <= SMALL_ROOM {
        small = [Symbol(0); SMALL_ROOM];
        &mut small[..len]
    } else if len <= LARGE_ROOM {
        large = [Symbol(0); LARGE_ROOM];
        &mut large[..len]
    } else {
        heap = vec![Symbol(0); len];
        &mut heap
    };
    visit(room)
}

/// Calls `visit` with the symbols of `text`, unless the index lacks one of them.
#[inline(always)]
pub(super) fn with_symbols<T>(
    sections: &Sections<'_>,
    text: &[u8],
    anchor: Anchor,
    visit: impl FnOnce(&[Symbol]) -> Option<T>,
) -> Option<T> {
    with_room(
        text.len(),
        #[inline(always)]
        |room| {
            let mut slowly;
            visit(match sections.symbols.encode_quickly(text, room) {
                Some(len) => &room[..len],
                None => {
                    slowly = Vec::new();
                    sections.encode(text, anchor, &mut slowly)?;
                    &slowly
                }
            })
        },
    )
}
