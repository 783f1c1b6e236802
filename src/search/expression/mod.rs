//! Globs and regexes. Both match the printed key, and become one kind of automaton.

mod factor;
mod glob;
mod literals;
mod normalize;
mod states;

use std::fmt::Display;
use std::ops::Range;
use std::sync::Arc;

use regex_automata::hybrid::dfa::DFA;
use regex_automata::nfa::thompson::pikevm::PikeVM;
use regex_automata::nfa::thompson::{self, WhichCaptures};
use regex_syntax::ast::ClassAsciiKind::{Lower, Upper};
use regex_syntax::ast::parse::Parser;
use regex_syntax::ast::{self, Ast, ClassSetItem, ClassUnicode, ClassUnicodeKind, Span};
use regex_syntax::hir::translate::TranslatorBuilder;
use regex_syntax::hir::{Hir, Look};

pub(super) use states::States;

use super::edits::Piece;
use super::lens::Lens;
use super::query::{Query, Syntax};
use super::seeds::Seeds;
use super::term::Variant;
use crate::alphabet::{Alphabet, AlphabetKind};
use crate::error::{Error, ErrorKind, Result};
use crate::ids::Symbol;

/// The most memory for an expression's automaton, and for the states that are derived from it.
const MOST_BYTES: usize = 10 << 20;
/// The most bytes in an expression. Parsing takes some hundred times as many.
const MOST_LEN: usize = 1 << 20;
/// An error quotes this many characters of an expression.
const QUOTED: usize = 60;

pub(super) struct Expression<'i> {
    pub(super) lens: Arc<Lens<'i>>,
    dfa: DFA,
    /// Finds where the matches lie, and decides the keys on which the DFA gives up.
    simulator: PikeVM,
    pub(super) is_glob: bool,
}

impl<'i> Expression<'i> {
    /// The expression, and the places where it may match.
    pub(super) fn new(
        lens: Arc<Lens<'i>>,
        query: &Query,
        pattern: &[u8],
        variant: Variant,
    ) -> Result<(Self, Seeds<'i>)> {
        let is_glob = query.syntax == Syntax::Glob;
        let refuse = |problem: String| -> Error {
            let text = String::from_utf8_lossy(pattern);
            let mut expression: String = text.chars().take(QUOTED).collect();
            expression.extend((expression.len() < text.len()).then_some('…'));
            ErrorKind::BadExpression { expression, problem }.into()
        };
        let hir = parse(lens.index.alphabet(), query, pattern, variant).map_err(refuse)?;
        let (dfa, simulator) = compile(&factor::factor(&hir)).map_err(refuse)?;
        let seeds = literals::seeds(&lens, &hir);
        Ok((Self { lens, dfa, simulator, is_glob }, seeds))
    }

    /// Adds to `text` what the automaton reads for `unit`.
    fn print(&self, unit: Symbol, is_first: bool, text: &mut Vec<u8>) {
        let (alphabet, start) = (self.lens.index.alphabet(), text.len());
        if !is_first {
            text.extend_from_slice(alphabet.separator());
        }
        self.lens.label(unit).write_to(text);
        if self.is_glob
            && alphabet.kind() != AlphabetKind::Bytes
            && str::from_utf8(&text[start..]).is_err()
        {
            for chunk in text.split_off(start).utf8_chunks() {
                text.extend_from_slice(chunk.valid().as_bytes());
                text.extend(chunk.invalid().iter().copied().flat_map(glob::stray_form));
            }
        }
    }

    /// What the automaton reads for `units`, and where each of them ends in that.
    fn text(&self, units: &[Symbol]) -> (Vec<u8>, Vec<usize>) {
        let (mut text, mut ends) = (Vec::new(), Vec::new());
        for &unit in units {
            self.print(unit, ends.is_empty(), &mut text);
            ends.push(text.len());
        }
        (text, ends)
    }

    /// The bytes of `text` that match.
    pub(super) fn find_in(&self, text: &[u8]) -> Vec<Range<usize>> {
        let mut cache = self.simulator.create_cache();
        self.simulator.find_iter(&mut cache, text).map(|found| found.range()).collect()
    }

    /// The matches in `units`, each widened to whole units.
    pub(super) fn matches(&self, units: &[Symbol]) -> Vec<Piece> {
        let (text, ends) = self.text(units);
        let gap = self.lens.index.alphabet().separator().len();
        let widened = |bytes: Range<usize>| {
            let start = ends.partition_point(|&end| end <= bytes.start);
            let end = ends.partition_point(|&end| end + gap < bytes.end) + 1;
            match self.is_glob {
                true => 0..units.len(),
                false if bytes.is_empty() => start..start,
                false => start..end.clamp(start, units.len()),
            }
        };
        let mut pieces = Vec::from_iter(self.find_in(&text).into_iter().map(|it| (widened(it), 0)));
        pieces.dedup();
        pieces
    }
}

/// Gathers the characters that a regex spells out, which `\W` or `\p{L}` does not. A class that
/// names a case counts as a capital, as ignoring case would undo it.
struct Letters(String);

impl Letters {
    fn add_property(&mut self, class: &ClassUnicode) {
        let (ClassUnicodeKind::Named(name) | ClassUnicodeKind::NamedValue { value: name, .. }) =
            &class.kind
        else {
            return;
        };
        let name = name.to_lowercase().replace([' ', '_', '-'], "");
        let name = name.strip_prefix("is").unwrap_or(&name);
        let is_case = ["lu", "ll", "lt"].contains(&name)
            || ["upper", "lower", "titlecase"].iter().any(|case| name.starts_with(case));
        self.0.extend(is_case.then_some('A'));
    }
}

impl ast::Visitor for Letters {
    type Output = String;
    type Err = std::convert::Infallible;

    fn finish(self) -> Result<String, Self::Err> {
        Ok(self.0)
    }

    fn visit_pre(&mut self, ast: &Ast) -> Result<(), Self::Err> {
        match ast {
            Ast::Literal(literal) => self.0.push(literal.c),
            Ast::ClassUnicode(class) => self.add_property(class),
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Result<(), Self::Err> {
        match item {
            ClassSetItem::Literal(literal) => self.0.push(literal.c),
            ClassSetItem::Range(range) => self.0.extend([range.start.c, range.end.c]),
            ClassSetItem::Unicode(class) => self.add_property(class),
            ClassSetItem::Ascii(class) if matches!(class.kind, Upper | Lower) => self.0.push('A'),
            _ => {}
        }
        Ok(())
    }
}

fn parse(
    alphabet: &Alphabet,
    query: &Query,
    pattern: &[u8],
    variant: Variant,
) -> Result<Hir, String> {
    if pattern.len() > MOST_LEN {
        let limit = MOST_LEN >> 20;
        return Err(format!(
            "it is too long: the limit is {limit} MiB; split it into several patterns"
        ));
    }
    let is_unicode = alphabet.kind() != AlphabetKind::Bytes;
    let form =
        normalize::Form { alphabet, strips_accents: query.ignores_accents, decomposes: false };
    let joined = normalize::join_marks(form, pattern, query.syntax);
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
    let Ok(letters) = ast::visit(&ast, Letters(String::new()));
    normalize::literals(normalize::Form { decomposes: variant.is_decomposed, ..form }, &mut ast);
    // Classes such as `[a-z]` must match in upper case too.
    let ignores_case =
        query.ignores_case_of(alphabet, letters.as_bytes()) || alphabet.is_uppercase();
    let mut translator = TranslatorBuilder::new();
    translator.utf8(false).unicode(is_unicode).case_insensitive(ignores_case);
    let hir = translator.build().translate(regex, &ast);
    let hir = hir.map_err(|error| describe(error.kind(), error.span()))?;
    let [before_word, after_word] = match is_unicode {
        true => [Look::WordStartHalfUnicode, Look::WordEndHalfUnicode],
        false => [Look::WordStartHalfAscii, Look::WordEndHalfAscii],
    };
    let border = |is_pinned: bool, pin: Look, word: Look| match is_pinned {
        true => Hir::look(pin),
        false if query.wants_words => Hir::look(word),
        false => Hir::empty(),
    };
    let start = border(query.anchor.pins_start(), Look::Start, before_word);
    Ok(Hir::concat(vec![start, hir, border(query.anchor.pins_end(), Look::End, after_word)]))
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
