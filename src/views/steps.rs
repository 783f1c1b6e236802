//! One letter more on either side of a string, `$` included, and the tree node that this reaches.

use super::SuffixTree;
use super::census::depth;
use super::state::{Direction, State};
use super::substring::{Letter, Substring, letter_above};
use crate::ids::TreeNode;
use crate::index::Cursor;
use crate::index::Full;
use crate::index::Side;

/// The leaf of the trie's root. Its string is `$` alone, which sorts first.
const START_LEAF: TreeNode = TreeNode(1);

/// The node of the string of `state` with `letter` added, in O(log σ) time.
pub(super) fn step(
    full: Full<'_>,
    direction: Direction,
    state: State,
    letter: Letter,
) -> Option<TreeNode> {
    let span = full.tree.span(state.node);
    match (direction, letter) {
        (Direction::Forward, Letter::Start) => (state.len == 0).then_some(START_LEAF),
        (Direction::Forward, Letter::Symbol(symbol)) => {
            Some(full.links.follow(span, symbol)?.root())
        }
        (Direction::Backward, _) if state.len < depth(full, state.node) => {
            (inside_edge(full, state) == Some(letter)).then_some(state.node)
        }
        (Direction::Backward, Letter::Start) => children(full, state.node)
            .next()
            .and_then(|(first, child)| (first == letter).then_some(child)),
        (Direction::Backward, Letter::Symbol(symbol)) => {
            SuffixTree::new(full).child(state.node, symbol)
        }
    }
}

/// Every [`step`] from `state`, in the order of the letters.
pub(super) fn steps<'i>(
    full: Full<'i>,
    direction: Direction,
    state: State,
) -> impl Iterator<Item = (Letter, TreeNode)> {
    let (single, right, left) = match direction {
        Direction::Forward => {
            // What follows a string depends on its node alone.
            let symbols = Cursor::of_span(full.sections, full.tree.span(state.node), 0)
                .extensions(Side::Right);
            let steps = symbols.map(|(symbol, longer)| (symbol.into(), longer.node()));
            ((state.len == 0).then_some((Letter::Start, START_LEAF)), Some(steps), None)
        }
        Direction::Backward => match inside_edge(full, state) {
            Some(letter) => (Some((letter, state.node)), None, None),
            None => (None, None, Some(children(full, state.node))),
        },
    };
    single.into_iter().chain(right.into_iter().flatten()).chain(left.into_iter().flatten())
}

/// The string of `state`, in O(1) time.
pub(super) fn string<'i>(full: Full<'i>, state: State) -> Substring<'i> {
    Substring { full, end: full.tree.witness(full.tree.span(state.node)), len: state.len }
}

/// The letter to the left of every occurrence, if the string's locus is above its node.
fn inside_edge(full: Full<'_>, state: State) -> Option<Letter> {
    (state.len < depth(full, state.node))
        .then(|| letter_above(full.trie, string(full, state).without_last(state.len).end))
}

fn children<'i>(full: Full<'i>, node: TreeNode) -> impl Iterator<Item = (Letter, TreeNode)> {
    SuffixTree::new(full)
        .children(node)
        .map(|child| (full.tree.record(child).edge().map_or(Letter::Start, Letter::Symbol), child))
}
