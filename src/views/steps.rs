//! One letter more on either side of a string, `$` included, and the tree node that this reaches.

use super::census::depth;
use super::graph::{Direction, State};
use super::substring::{Letter, Substring, letter_above};
use crate::ids::TreeNode;
use crate::index::{Cursor, SuffixTree};
use crate::search::Side;
use crate::sections::Sections;

/// The leaf of the trie's root. Its string is `$` alone, which sorts first.
const START_LEAF: TreeNode = TreeNode(1);

/// The node of the string of `state` with `letter` added, in O(log σ) time.
pub(super) fn step(
    index: &Sections<'_>,
    direction: Direction,
    state: State,
    letter: Letter,
) -> Option<TreeNode> {
    let span = index.tree.span(state.node);
    match (direction, letter) {
        (Direction::Forward, Letter::Start) => (state.len == 0).then_some(START_LEAF),
        (Direction::Forward, Letter::Symbol(symbol)) => {
            Some(index.links.follow(span, symbol)?.root())
        }
        (Direction::Backward, _) if let Some(agreed) = inside_edge(index, state) => {
            (agreed == letter).then_some(state.node)
        }
        (Direction::Backward, Letter::Start) => children(index, state.node)
            .next()
            .and_then(|(first, child)| (first == letter).then_some(child)),
        (Direction::Backward, Letter::Symbol(symbol)) => {
            SuffixTree::new(index).child(state.node, symbol)
        }
    }
}

/// Every [`step`] from `state`, in the order of the letters.
pub(super) fn steps<'i>(
    index: &'i Sections<'i>,
    direction: Direction,
    state: State,
) -> impl Iterator<Item = (Letter, TreeNode)> {
    let (single, right, left) = match direction {
        Direction::Forward => {
            // What follows a string depends on its node alone.
            let symbols =
                Cursor::new(index, index.tree.span(state.node), 0).extensions(Side::Right);
            let steps = symbols.map(|(symbol, longer)| (symbol.into(), longer.node()));
            ((state.len == 0).then_some((Letter::Start, START_LEAF)), Some(steps), None)
        }
        Direction::Backward => match inside_edge(index, state) {
            Some(letter) => (Some((letter, state.node)), None, None),
            None => (None, None, Some(children(index, state.node))),
        },
    };
    single.into_iter().chain(right.into_iter().flatten()).chain(left.into_iter().flatten())
}

/// The string of `state`, in O(1) time.
pub(super) fn string<'i>(index: &'i Sections<'i>, state: State) -> Substring<'i> {
    Substring { index, end: index.tree.witness(index.tree.span(state.node)), len: state.len }
}

/// The letter to the left of every occurrence, if the string's locus is above its node.
fn inside_edge(index: &Sections<'_>, state: State) -> Option<Letter> {
    (state.len < depth(index, state.node))
        .then(|| letter_above(index, string(index, state).without_last(state.len).end))
}

fn children<'i>(
    index: &'i Sections<'i>,
    node: TreeNode,
) -> impl Iterator<Item = (Letter, TreeNode)> {
    SuffixTree::new(index)
        .children(node)
        .map(|child| (index.tree.record(child).edge().map_or(Letter::Start, Letter::Symbol), child))
}
