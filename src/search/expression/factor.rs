//! Turns a long alternation into a trie of its branches: `band|bank|cab` becomes `ban(?:d|k)|cab`.
//!
//! An automaton then follows a few branches at a time, not thousands. Branches that could match at
//! the same place keep their order, so the same matches are found.

use regex_syntax::hir::{Capture, Class, Hir, HirKind, Repetition};

/// An alternation with fewer branches stays as it is.
const LEAST_BRANCHES: usize = 16;
/// The trie forks at most this often on the way to a branch, which bounds the recursion.
const MOST_FORKS: usize = 16;

/// One item of a branch.
#[derive(Clone, Copy, PartialEq)]
enum Step<'h> {
    /// A character of a literal, or a byte of it that is none.
    Unit(&'h [u8]),
    Other(&'h Hir),
}

/// Factors the outermost long alternations of `hir`, and drops its captures.
pub(super) fn factor(hir: &Hir) -> Hir {
    match hir.kind() {
        HirKind::Alternation(branches) if branches.len() >= LEAST_BRANCHES => {
            let mut all = Vec::new();
            flatten(hir, &mut all);
            trie(all.iter().map(Vec::as_slice).collect(), MOST_FORKS)
        }
        HirKind::Alternation(branches) => Hir::alternation(branches.iter().map(factor).collect()),
        HirKind::Concat(items) => Hir::concat(items.iter().map(factor).collect()),
        HirKind::Capture(capture) => factor(&capture.sub),
        HirKind::Repetition(repetition) => {
            Hir::repetition(Repetition { sub: Box::new(factor(&repetition.sub)), ..*repetition })
        }
        _ => hir.clone(),
    }
}

/// Adds the steps of each branch of `hir` to `branches`.
fn flatten<'h>(hir: &'h Hir, branches: &mut Vec<Vec<Step<'h>>>) {
    match hir.kind() {
        HirKind::Alternation(inner) => inner.iter().for_each(|it| flatten(it, branches)),
        HirKind::Capture(capture) => flatten(&capture.sub, branches),
        _ => {
            let mut steps = Vec::new();
            add_steps(hir, &mut steps);
            branches.push(steps);
        }
    }
}

fn add_steps<'h>(hir: &'h Hir, steps: &mut Vec<Step<'h>>) {
    match hir.kind() {
        HirKind::Empty => {}
        HirKind::Concat(items) => items.iter().for_each(|item| add_steps(item, steps)),
        HirKind::Capture(Capture { sub, .. }) => add_steps(sub, steps),
        HirKind::Literal(literal) => {
            for chunk in literal.0.utf8_chunks() {
                let chars = chunk.valid().split_inclusive(|_| true).map(str::as_bytes);
                steps.extend(chars.chain(chunk.invalid().chunks(1)).map(Step::Unit));
            }
        }
        _ => steps.push(Step::Other(hir)),
    }
}

fn trie(mut branches: Vec<&[Step<'_>]>, forks_left: usize) -> Hir {
    let mut items = Vec::new();
    while let Some(&first) = branches[0].first()
        && (branches.len() == 1
            || first.has_one_way() && branches.iter().all(|it| it.first() == Some(&first)))
    {
        items.push(first.to_hir());
        branches.iter_mut().for_each(|branch| *branch = &branch[1..]);
    }
    if branches.len() > 1 {
        // The compiler makes a faster trie of its own, but only out of nothing but literals.
        let is_literal = |branch: &&[Step<'_>]| {
            !branch.is_empty() && branch.iter().all(|step| matches!(step, Step::Unit(_)))
        };
        let forks = match forks_left == 0 || branches.iter().all(is_literal) {
            true => branches.into_iter().map(|branch| vec![branch]).collect(),
            false => group(branches),
        };
        let forks = forks.into_iter().map(|fork| trie(fork, forks_left.saturating_sub(1)));
        items.push(Hir::alternation(forks.collect()));
    }
    Hir::concat(items)
}

/// Groups the branches by their first step. None moves ahead of one that may match with it.
fn group<'s, 'h>(branches: Vec<&'s [Step<'h>]>) -> Vec<Vec<&'s [Step<'h>]>> {
    let mut groups: Vec<Vec<&[Step<'_>]>> = Vec::new();
    for branch in branches {
        let first = branch.first().filter(|step| step.has_one_way());
        let nearest = groups.iter_mut().rfind(|group| match (first, group[0].first()) {
            (Some(step), Some(&other)) => !step.excludes(other),
            _ => true,
        });
        match nearest.filter(|group| first.is_some() && group[0].first() == first) {
            Some(group) => group.push(branch),
            None => groups.push(vec![branch]),
        }
    }
    groups
}

impl Step<'_> {
    fn to_hir(self) -> Hir {
        match self {
            Self::Unit(bytes) => Hir::literal(bytes),
            Self::Other(hir) => hir.clone(),
        }
    }

    /// Whether it can match in one way only, so that sharing it changes no preference.
    fn has_one_way(self) -> bool {
        match self {
            Self::Unit(_) => true,
            Self::Other(hir) => matches!(hir.kind(), HirKind::Class(_) | HirKind::Look(_)),
        }
    }

    /// Whether the two surely never match at the same place.
    fn excludes(self, other: Self) -> bool {
        match (self, other) {
            (Self::Unit(a), Self::Unit(b)) => !a.starts_with(b) && !b.starts_with(a),
            _ => match (self.chars(), other.chars()) {
                (Some(mut a), Some(b)) => a.all(|a| b.clone().all(|b| a.1 < b.0 || b.1 < a.0)),
                _ => false,
            },
        }
    }

    /// The ranges of characters that it takes, if it takes one whole character.
    fn chars(self) -> Option<impl Iterator<Item = (char, char)> + Clone> {
        let (unit, unicode, ascii): (_, &[_], &[_]) = match self {
            Self::Unit(bytes) => (str::from_utf8(bytes).ok()?.chars().next(), &[], &[]),
            Self::Other(hir) => match hir.kind() {
                HirKind::Class(Class::Unicode(class)) => (None, class.ranges(), &[]),
                HirKind::Class(Class::Bytes(class)) if class.is_ascii() => {
                    (None, &[], class.ranges())
                }
                _ => return None,
            },
        };
        let unicode = unicode.iter().map(|range| (range.start(), range.end()));
        let ascii = ascii.iter().map(|range| (range.start().into(), range.end().into()));
        Some(unit.map(|c| (c, c)).into_iter().chain(unicode).chain(ascii))
    }
}
