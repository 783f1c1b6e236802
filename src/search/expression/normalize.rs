//! Makes an expression match normalized keys, and leaves its structure as it was written.
//!
//! Only literals change, and only after parsing. So under NFKC `ﬁ?` is `(?:fi)?`, `＊` is a plain
//! star, and `[゠-ヿ]` keeps its ends.

use std::mem;

use regex_syntax::ast::{
    Alternation, Ast, ClassBracketed, ClassSet, ClassSetItem, ClassSetUnion, Concat, Flag, Flags,
    GroupKind, Literal, LiteralKind, Span,
};

use crate::alphabet::Alphabet;
use crate::alphabet::fold::is_accent;
use crate::search::accents;
use crate::search::query::Syntax;

/// The form in which an expression sees the keys.
#[derive(Clone, Copy)]
pub(super) struct Form<'a> {
    pub(super) alphabet: &'a Alphabet,
    pub(super) strips_accents: bool,
    pub(super) decomposes: bool,
}

impl Form<'_> {
    fn changes_text(self) -> bool {
        self.strips_accents || self.alphabet.normalization().is_some()
    }

    fn of(self, text: &str) -> String {
        let mut text = self.alphabet.printed(text.as_bytes());
        if self.strips_accents {
            text = accents::strip(self.alphabet, &text, self.decomposes);
        }
        String::from_utf8_lossy(&text).into_owned()
    }
}

/// Joins each letter with the accents that compose with it. To the user they are one character, so
/// they have to be one before a quantifier and in a class.
pub(super) fn join_marks(form: Form<'_>, pattern: &[u8], syntax: Syntax) -> Vec<u8> {
    if !form.changes_text() {
        return pattern.to_vec();
    }
    let mut joined = Vec::new();
    for chunk in pattern.utf8_chunks() {
        let (mut text, mut rest) = (String::new(), chunk.valid());
        // The last character of `text`, unless it may be an operator or ends an escape.
        let mut base = None;
        while let Some(c) = rest.chars().next() {
            if c == '\\' && syntax == Syntax::Regex {
                let escape;
                (escape, rest) = rest.split_at(escape_len(rest));
                (text, base) = (text + escape, None);
                continue;
            }
            rest = &rest[c.len_utf8()..];
            if form.strips_accents && is_accent(c) {
                continue;
            }
            let pair = base.filter(|_| !c.is_ascii()).map(|base| String::from_iter([base, c]));
            let composed = pair.and_then(|pair| form.of(&pair).parse::<char>().ok());
            if composed.is_some() {
                text.pop();
            }
            let last = composed.unwrap_or(c);
            text.push(last);
            base = (!last.is_ascii_punctuation()).then_some(last);
        }
        joined.extend([text.as_bytes(), chunk.invalid()].concat());
    }
    joined
}

/// The bytes of the escape that starts `regex`, as far as no `}` ends it.
fn escape_len(regex: &str) -> usize {
    let chars = match regex.as_bytes() {
        [_, _, b'{', ..] => 2,
        [_, b'p' | b'P', ..] => 3,
        [_, b'x', ..] => 4,
        [_, b'u', ..] => 6,
        [_, b'U', ..] => 10,
        _ => 2,
    };
    regex.chars().take(chars).map(char::len_utf8).sum()
}

/// Replaces the literals of `ast` by what a key has in their place.
pub(super) fn literals(form: Form<'_>, ast: &mut Ast) {
    if form.changes_text() {
        Normalizer { form, is_unicode: true }.visit(ast);
    }
}

struct Normalizer<'a> {
    form: Form<'a>,
    /// Off under `(?-u)`, where `\xE9` and the members of a class are bytes.
    is_unicode: bool,
}

impl Normalizer<'_> {
    /// The parser limits the nesting of `ast`, and so this recursion.
    fn visit(&mut self, ast: &mut Ast) {
        match ast {
            Ast::Flags(set) => self.set(&set.flags),
            Ast::Literal(literal) if self.is_char(literal) => {
                *ast = self.text(literal.span, &literal.c.to_string());
            }
            Ast::ClassBracketed(class) if self.is_unicode => {
                if let Some(wider) = self.class(class) {
                    *ast = wider;
                }
            }
            Ast::Repetition(repetition) => self.visit(&mut repetition.ast),
            Ast::Group(group) => {
                let outside = self.is_unicode;
                if let GroupKind::NonCapturing(flags) = &group.kind {
                    self.set(flags);
                }
                self.visit(&mut group.ast);
                self.is_unicode = outside;
            }
            Ast::Alternation(branches) => branches.asts.iter_mut().for_each(|it| self.visit(it)),
            Ast::Concat(concat) => self.concat(concat),
            _ => {}
        }
    }

    fn set(&mut self, flags: &Flags) {
        self.is_unicode = flags.flag_state(Flag::Unicode).unwrap_or(self.is_unicode);
    }

    fn is_char(&self, literal: &Literal) -> bool {
        self.is_unicode || literal.byte().is_none_or(|byte| byte.is_ascii())
    }

    /// Neighbouring literals are normalized together.
    fn concat(&mut self, concat: &mut Concat) {
        let mut run = String::new();
        for mut item in mem::take(&mut concat.asts) {
            match &item {
                Ast::Literal(literal) if self.is_char(literal) => run.push(literal.c),
                _ => {
                    concat.asts.push(self.text(concat.span, &mem::take(&mut run)));
                    self.visit(&mut item);
                    concat.asts.push(item);
                }
            }
        }
        concat.asts.push(self.text(concat.span, &run));
    }

    /// What matches `text` in a key.
    fn text(&self, span: Span, text: &str) -> Ast {
        let plain = |text: &str| {
            let asts = text.chars().map(|c| Ast::literal(literal(span, c))).collect();
            Concat { span, asts }.into_ast()
        };
        let normal = self.form.of(text);
        if !(self.form.alphabet.is_uppercase() && normal.contains('İ')) {
            return plain(&normal);
        }
        // A file of release 1 can have this letter in two parts.
        let spellings = |c: char| match c {
            'İ' => Alternation { span, asts: vec![plain("İ"), plain("I\u{307}")] }.into_ast(),
            _ => Ast::literal(literal(span, c)),
        };
        Concat { span, asts: normal.chars().map(spellings).collect() }.into_ast()
    }

    /// Adds the normal forms of its members to `class`. If some are not single characters, as `fi`
    /// for `[ﬁx]`, returns what takes its place.
    fn class(&self, class: &mut ClassBracketed) -> Option<Ast> {
        let mut longer = Vec::new();
        self.set_of(&mut class.kind, &mut longer);
        (!class.negated && !longer.is_empty()).then(|| {
            let mut asts = Vec::from_iter(longer.iter().map(|text| self.text(class.span, text)));
            asts.push(Ast::class_bracketed(class.clone()));
            Alternation { span: class.span, asts }.into_ast()
        })
    }

    fn set_of(&self, set: &mut ClassSet, longer: &mut Vec<String>) {
        match set {
            ClassSet::Item(item) => self.item(item, longer),
            ClassSet::BinaryOp(operation) => {
                self.set_of(&mut operation.lhs, &mut Vec::new());
                self.set_of(&mut operation.rhs, &mut Vec::new());
            }
        }
    }

    fn item(&self, item: &mut ClassSetItem, longer: &mut Vec<String>) {
        let members = match item {
            ClassSetItem::Literal(literal) => literal.c..=literal.c,
            ClassSetItem::Range(range) => range.start.c..=range.end.c,
            ClassSetItem::Union(union) => {
                return union.items.iter_mut().for_each(|item| self.item(item, longer));
            }
            ClassSetItem::Bracketed(class) => {
                let longer = if class.negated { &mut Vec::new() } else { longer };
                return self.set_of(&mut class.kind, longer);
            }
            _ => return,
        };
        // A range that has any normal member means just what it says: `[^\x00-\x7F]` must not gain
        // the letters of ASCII. One that has none, such as `[０-９]`, can only mean the normal forms.
        let changed = |c: char| {
            let normal = self.form.of(&c.to_string());
            (!c.is_ascii() && normal.parse() != Ok(c)).then_some(normal)
        };
        let Some(forms) = members.map(changed).collect::<Option<Vec<_>>>() else { return };
        let (span, mut items) = (*item.span(), vec![item.clone()]);
        for form in forms {
            match form.parse() {
                Ok(c) => items.push(ClassSetItem::Literal(literal(span, c))),
                Err(_) => longer.push(form),
            }
        }
        *item = ClassSetItem::Union(ClassSetUnion { span, items });
    }
}

fn literal(span: Span, c: char) -> Literal {
    Literal { span, kind: LiteralKind::Verbatim, c }
}
