//! Folding: the form in which names are compared, whatever their case, accents or punctuation.
//!
//! Files hold folded text, so these rules are part of the format. `format-spec/catalog.md` states
//! them, and a change needs a new [`FOLDING`] beside the old rules.

use std::ops::Range;

use unicode_normalization::char::{
    canonical_combining_class, compose, decompose_canonical, decompose_compatible,
    is_combining_mark,
};
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};

/// The number by which a file names these rules.
pub(crate) const FOLDING: u32 = 1;

/// Marks are put in their canonical order over at most this distance, as in Unicode's stream-safe
/// format. That keeps folding linear.
const MOST_MARKS: usize = 30;

/// A folded text: words with one space between them. It can be filled again and again.
#[derive(Clone, Default)]
pub(crate) struct Folded {
    chars: Vec<char>,
    /// The bytes of the original text that gave each character.
    spans: Vec<Range<usize>>,
    is_finished: bool,
    has_only_signs: bool,
}

impl Folded {
    pub(crate) fn new(text: &str) -> Self {
        let mut folded = Self::default();
        folded.set(text);
        folded
    }

    /// Folds `text`. One of nothing but punctuation keeps that, so that it can still be found.
    pub(crate) fn set(&mut self, text: &str) -> &[char] {
        self.chars.clear();
        self.spans.clear();
        self.chars.reserve(text.len());
        self.spans.reserve(text.len());
        let spanned = text.char_indices().map(|(at, c)| (c, at..at + c.len_utf8()));
        for (c, span) in spanned.clone() {
            match c {
                'a'..='z' | 'A'..='Z' | '0'..='9' => self.push(c.to_ascii_lowercase(), span),
                // The commonest letters of other scripts fold to themselves, and need no table.
                'а'..='и' | 'к'..='я' | '\u{627}'..='\u{63a}' | '\u{641}'..='\u{64a}' => {
                    self.push(c, span)
                }
                '\u{4e00}'..='\u{9fff}' => self.push(c, span),
                // The accents would decompose into a space, and the signs into letters.
                '´' | '\u{1ffd}' | '΄' | '᾽' | '᾿' | '\u{1fcd}'..='\u{1fcf}' => {}
                ' ' | '-' | ',' | '.' | '™' | '℠' => self.part_words(span),
                _ => decompose_compatible(c, |part| self.take(part, span.clone())),
            }
        }
        self.is_finished = self.chars.pop_if(|last| *last == ' ').is_some();
        self.spans.truncate(self.chars.len());
        self.has_only_signs = self.chars.is_empty();
        if self.has_only_signs {
            let signs = spanned.filter(|&(c, _)| is_visible(c));
            signs.for_each(|(c, span)| self.push(c, span));
        }
        &self.chars
    }

    pub(crate) fn chars(&self) -> &[char] {
        &self.chars
    }

    /// Whether a space or punctuation followed the last word.
    pub(crate) fn is_finished(&self) -> bool {
        self.is_finished
    }

    /// Whether the text had no word, so that its punctuation was kept.
    pub(crate) fn has_only_signs(&self) -> bool {
        self.has_only_signs
    }

    /// The bytes of the original text that gave `chars`, which are not none.
    pub(crate) fn span(&self, chars: Range<usize>) -> Range<usize> {
        self.spans[chars.start].start..self.spans[chars.end - 1].end
    }

    fn push(&mut self, c: char, span: Range<usize>) {
        self.chars.push(c);
        self.spans.push(span);
    }

    fn part_words(&mut self, span: Range<usize>) {
        if self.chars.last().is_some_and(|&last| last != ' ') {
            self.push(' ', span);
        }
    }

    /// Counts `span` as a part of the last character, so that no highlight ends between them.
    fn attach(&mut self, span: Range<usize>) {
        if let Some(last) = self.spans.last_mut() {
            last.end = span.end;
        }
    }

    /// Takes a character that does not decompose.
    fn take(&mut self, c: char, span: Range<usize>) {
        if c.is_ascii_alphanumeric() {
            return self.push(c.to_ascii_lowercase(), span);
        }
        if is_accent(c) {
            return self.attach(span);
        }
        if let Some(keys) = keystrokes(c) {
            return keys.chars().for_each(|key| self.push(key, span.clone()));
        }
        if is_combining_mark(c) {
            return self.take_mark(c, span);
        }
        if is_apostrophe(c) {
            return;
        }
        if c.is_lowercase() || c.is_uppercase() {
            // By way of upper case, `ß`, `ς` and `ı` meet `ss`, `σ` and `i`.
            for c in c.to_lowercase().flat_map(char::to_uppercase).flat_map(char::to_lowercase) {
                match plain_letters(c) {
                    Some(plain) => plain.chars().for_each(|c| self.push(c, span.clone())),
                    None => self.push(c, span.clone()),
                }
            }
        } else if parts_words(c) {
            self.part_words(span);
        } else if is_visible(c) {
            self.push(c, span);
        }
    }

    /// Takes a mark that tells words apart. It joins its letter where Unicode has one character for
    /// both, so that `か` is not the start of `が`.
    fn take_mark(&mut self, mark: char, span: Range<usize>) {
        if let Some(last) = self.chars.last_mut()
            && let Some(joined) = compose(*last, mark)
        {
            *last = joined;
            return self.attach(span);
        }
        let class = canonical_combining_class(mark);
        let sorts_later = |&&other: &&char| class > 0 && canonical_combining_class(other) > class;
        let later = self.chars.iter().rev().take(MOST_MARKS).take_while(sorts_later).count();
        self.chars.insert(self.chars.len() - later, mark);
        self.spans.push(span);
    }
}

/// Whether `c` is a mark that people leave out when they type a name.
pub(crate) fn is_accent(c: char) -> bool {
    match c {
        // The accents that Latin, Greek and Cyrillic share, and the old Cyrillic ones.
        '\u{300}'..='\u{36f}' | '\u{1ab0}'..='\u{1aff}' | '\u{1dc0}'..='\u{1dff}' => true,
        '\u{20d0}'..='\u{20ff}' | '\u{fe20}'..='\u{fe2f}' | '\u{483}'..='\u{489}' => true,
        // Tatweel, variation selectors and skin tones.
        '\u{640}' | '\u{fe00}'..='\u{fe0f}' | '\u{e0100}'..='\u{e01ef}' => true,
        '\u{1f3fb}'..='\u{1f3ff}' => true,
        // The points of Hebrew and Arabic.
        '\u{590}'..='\u{6ff}' | '\u{870}'..='\u{8ff}' => is_combining_mark(c),
        _ => false,
    }
}

fn is_apostrophe(c: char) -> bool {
    matches!(c, '\'' | '`' | '‘' | '’' | '‛' | '′' | 'ʹ' | 'ʻ' | 'ʼ' | 'ʽ' | 'ʾ' | 'ʿ' | '׳')
}

/// Whether `c` is a space, punctuation, or a sign such as `+` and `$`. An emoji is none of those.
fn parts_words(c: char) -> bool {
    use GeneralCategoryGroup::{Punctuation, Separator, Symbol};
    match c.general_category_group() {
        Punctuation | Separator => true,
        Symbol => c.general_category() != GeneralCategory::OtherSymbol || "©®°".contains(c),
        _ => c.is_control(),
    }
}

fn is_visible(c: char) -> bool {
    !c.is_whitespace() && !c.is_control() && c.general_category() != GeneralCategory::Format
}

/// How a small Latin letter with a stroke, a hook or a join is typed on a keyboard that lacks it.
fn plain_letters(c: char) -> Option<&'static str> {
    Some(match c {
        'æ' => "ae",
        'œ' => "oe",
        'þ' => "th",
        'ƀ' | 'ɓ' => "b",
        'đ' | 'ð' | 'ɖ' | 'ɗ' => "d",
        'ǥ' => "g",
        'ħ' => "h",
        'ɨ' => "i",
        'ƙ' => "k",
        'ł' => "l",
        'ø' => "o",
        'ŧ' => "t",
        'ʉ' => "u",
        'ƴ' => "y",
        'ƶ' => "z",
        _ => return None,
    })
}

/// Calls `visit` with what `c` is without accents, decomposed and in its own case.
pub(crate) fn without_accents(c: char, mut visit: impl FnMut(char)) {
    let plain = |part: char| {
        let small = part.to_lowercase().next().unwrap_or(part);
        let letters = match small {
            'ß' => Some("ss"),
            'ı' => Some("i"),
            _ => plain_letters(small),
        };
        match letters {
            Some(letters) if small == part => letters.chars().for_each(&mut visit),
            Some(letters) => letters.chars().for_each(|it| visit(it.to_ascii_uppercase())),
            None if is_accent(part) => {}
            None => visit(part),
        }
    };
    match c {
        // Ligatures and digraphs, such as `ﬁ` and `ĳ`.
        'Ĳ' | 'ĳ' | 'Ǆ'..='ǌ' | 'Ǳ'..='ǳ' | 'ﬀ'..='ﬆ' => decompose_compatible(c, plain),
        _ => decompose_canonical(c, plain),
    }
}

/// The keys that type a compound vowel or a final consonant of Hangul. While a word is typed, a
/// consonant first ends one syllable and then moves on to start the next, so it folds as a start.
fn keystrokes(jamo: char) -> Option<&'static str> {
    const FINALS: [&str; 27] = [
        "ᄀ", "ᄁ", "ᄀᄉ", "ᄂ", "ᄂᄌ", "ᄂᄒ", "ᄃ", "ᄅ", "ᄅᄀ", "ᄅᄆ", "ᄅᄇ", "ᄅᄉ",
        "ᄅᄐ", "ᄅᄑ", "ᄅᄒ", "ᄆ", "ᄇ", "ᄇᄉ", "ᄉ", "ᄊ", "ᄋ", "ᄌ", "ᄎ", "ᄏ", "ᄐ", "ᄑ",
        "ᄒ",
    ];
    Some(match jamo {
        '\u{116a}' => "\u{1169}\u{1161}",
        '\u{116b}' => "\u{1169}\u{1162}",
        '\u{116c}' => "\u{1169}\u{1175}",
        '\u{116f}' => "\u{116e}\u{1165}",
        '\u{1170}' => "\u{116e}\u{1166}",
        '\u{1171}' => "\u{116e}\u{1175}",
        '\u{1174}' => "\u{1173}\u{1175}",
        '\u{11a8}'..='\u{11c2}' => FINALS[jamo as usize - 0x11a8],
        _ => return None,
    })
}

/// Whether `c` is a letter of Hangul, as its syllables fold into.
pub(crate) fn is_jamo(c: char) -> bool {
    ('\u{1100}'..='\u{11ff}').contains(&c)
}

/// Whether `c` is of a script that puts no spaces between its words.
pub(crate) fn is_unspaced(c: char) -> bool {
    matches!(
        c,
        '\u{e00}'..='\u{eff}' // Thai and Lao
            | '\u{1000}'..='\u{109f}' // Burmese
            | '\u{1780}'..='\u{17ff}' // Khmer
            | '\u{3040}'..='\u{30ff}' // kana
            | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}' // Han
    )
}

#[cfg(test)]
mod tests {
    use unicode_normalization::UnicodeNormalization;

    use super::*;

    fn fold(text: &str) -> String {
        Folded::new(text).chars().iter().collect()
    }

    #[test]
    fn what_people_leave_out_folds_away() {
        for (text, folded) in [
            ("Straße STRAẞE", "strasse strasse"),
            ("İstanbul Iğdır", "istanbul igdir"),
            ("ﬁeld Ｆｕｌｌ x²", "field full x2"),
            ("São Tomé Việt", "sao tome viet"),
            ("Αθήνας Йошкар-Ола Орёл", "αθηνασ иошкар ола орел"),
            ("مُحَمَّـد שָׁלוֹם", "محمد שלום"),
            ("Łø Đħ Œæ Þð ǿǣ", "lo dh oeae thd oae"),
            ("O'Brien’s d´Or Hawaiʻi", "obriens dor hawaii"),
            ("  St.-Jean,\t(Côte) — C++ ", "st jean cote c"),
            ("Acme™ Cola® soft\u{ad}ware", "acme cola software"),
            ("I ❤\u{fe0f} 👍🏽", "i ❤ 👍"),
            ("ｶﾞｽ", "ガス"),
            (" ! ! ! ", "!!!"),
            (" \u{200b}\t", ""),
        ] {
            assert_eq!(fold(text), folded, "{text}");
        }
    }

    #[test]
    fn what_tells_words_apart_stays() {
        for text in ["दिल्ली", "কোলকাতা", "กรุงเทพ", "ที่", "がぎパ", "北京", "٣ 42"]
        {
            assert_eq!(fold(text), text);
        }
        // A tone mark may be typed before the vowel below it.
        assert_eq!(fold("ก\u{e48}\u{e38}"), fold("ก\u{e38}\u{e48}"));
    }

    #[test]
    fn each_state_of_a_korean_keyboard_starts_the_word() {
        let states = [
            ("서울", &["ㅅ", "서", "성", "서우"][..]),
            ("광주", &["ㄱ", "고", "과", "광", "광ㅈ"]),
            ("달걀", &["다", "달", "닭", "달갸"]),
        ];
        for (word, states) in states {
            assert!(states.iter().all(|state| fold(word).starts_with(&fold(state))), "{word}");
        }
    }

    #[test]
    fn no_character_folds_otherwise_once_decomposed_or_in_another_case() {
        for c in '\0'..='\u{2ffff}' {
            let text = format!("a{c}a");
            let folded = fold(&text);
            assert_eq!(fold(&String::from_iter(text.nfd())), folded, "{c:?}");
            assert_eq!(fold(&text.to_lowercase()), folded, "{c:?}");
            assert_eq!(fold(&folded), folded, "{c:?}");
        }
    }
}
