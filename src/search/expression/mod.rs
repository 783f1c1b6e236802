//! Globs and regexes. Both match the printed key, and become one kind of automaton.

mod factor;
mod glob;
mod literals;
mod normalize;
mod states;

use std::fmt::Display;
use std::ops::Range;

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_syntax::ast::Span;
use regex_syntax::ast::parse::Parser;
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Hir, Look};

pub(super) use states::States;

use super::query::{Query, Syntax};
use super::seeds::Seeds;
use crate::alphabet::{Alphabet, AlphabetKind};
use crate::error::{Error, ErrorKind, Result};
use crate::index::Index;

/// The most memory for an expression's automaton, and for the states that are derived from it.
const MOST_BYTES: usize = 10 << 20;
/// An error quotes this many characters of an expression.
const QUOTED: usize = 60;

pub(super) struct Expression<'i> {
    index: &'i Index<'i>,
    dfa: DFA,
    /// Finds where the matches lie, and decides the keys on which the DFA gives up.
    simulator: PikeVM,
    is_glob: bool,
}

impl<'i> Expression<'i> {
    /// The expression, and the places where it may match.
    pub(super) fn new(
        index: &'i Index<'i>,
        query: &Query,
        pattern: &[u8],
    ) -> Result<(Self, Seeds<'i>)> {
        let is_glob = query.syntax == Syntax::Glob;
        let refuse = |problem: String| -> Error {
            let text = String::from_utf8_lossy(pattern);
            let mut expression: String = text.chars().take(QUOTED).collect();
            expression.extend((expression.len() < text.len()).then_some('…'));
            ErrorKind::BadExpression { expression, problem }.into()
        };
        let hir = parse(index.alphabet(), query, pattern).map_err(refuse)?;
        let (dfa, simulator) = compile(&factor::factor(&hir)).map_err(refuse)?;
        Ok((Self { index, dfa, simulator, is_glob }, literals::seeds(index, &hir)))
    }

    /// The matches of a regex in `text`. A glob has none to show, since it covers all of it.
    pub(super) fn matches(&self, text: &[u8]) -> Vec<Range<usize>> {
        if self.is_glob {
            return Vec::new();
        }
        let mut cache = self.simulator.create_cache();
        self.simulator.find_iter(&mut cache, text).map(|found| found.range()).collect()
    }
}

fn parse(alphabet: &Alphabet, query: &Query, pattern: &[u8]) -> Result<Hir, String> {
    let is_unicode = alphabet.kind() != AlphabetKind::Bytes;
    let joined = normalize::join_marks(alphabet, pattern, query.syntax);
    let regex = match query.syntax {
        Syntax::Glob => &glob::to_regex(&joined, is_unicode),
        _ => str::from_utf8(&joined).map_err(|_| NOT_UTF8)?,
    };
    let describe = |problem: &dyn Display, span: &Span| match regex.as_bytes() == pattern {
        true => {
            format!("{problem}, at character {}", regex[..span.start.offset].chars().count() + 1)
        }
        false => problem.to_string(),
    };
    let mut ast =
        Parser::new().parse(regex).map_err(|error| describe(error.kind(), error.span()))?;
    normalize::literals(alphabet, &mut ast);
    // Classes such as `[a-z]` must match in upper case too.
    let ignores_case = query.ignores_case || alphabet.is_uppercase();
    let mut translator = TranslatorBuilder::new();
    translator.utf8(false).unicode(is_unicode).case_insensitive(ignores_case);
    let hir = translator.build().translate(regex, &ast);
    let hir = hir.map_err(|error| describe(error.kind(), error.span()))?;
    let start = query.anchor.pins_start().then(|| Hir::look(Look::Start));
    let end = query.anchor.pins_end().then(|| Hir::look(Look::End));
    Ok(Hir::concat(start.into_iter().chain([hir]).chain(end).collect()))
}

const NOT_UTF8: &str = r"it is not UTF-8; write such a byte as (?-u:\xFF)";

fn compile(hir: &Hir) -> Result<(DFA, PikeVM), String> {
    let config = thompson::Config::new()
        .utf8(false)
        .which_captures(WhichCaptures::Implicit)
        .nfa_size_limit(Some(MOST_BYTES));
    let nfa = thompson::Compiler::new().configure(config).build_from_hir(hir).map_err(|error| {
        match error.size_limit() {
            Some(limit) => format!(
                "it is too large: its automaton passes {} MiB; use smaller repeat counts or classes",
                limit >> 20
            ),
            None => error.to_string(),
        }
    })?;
    let config = DFA::config()
        .unicode_word_boundary(true)
        .cache_capacity(MOST_BYTES)
        .skip_cache_capacity_check(true);
    let dfa = DFA::builder().configure(config).build_from_nfa(nfa.clone());
    let simulator = PikeVM::new_from_nfa(nfa).map_err(|error| error.to_string())?;
    Ok((dfa.map_err(|error| error.to_string())?, simulator))
}
