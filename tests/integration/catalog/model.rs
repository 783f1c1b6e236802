//! What `docs/catalogs.md` and `docs/nearest.md` say, by brute force, for names of a few letters.

use std::cmp::Reverse;

use ambitrie::Layout;
use ambitrie::catalog::{Catalog, CatalogBuilder, NewRecord};

#[derive(Clone, Debug)]
pub struct Entry {
    /// The name, and then the aliases.
    pub names: Vec<String>,
    pub weight: f64,
    pub group: String,
}

pub struct Model {
    pub entries: Vec<Entry>,
    pub is_any_order: bool,
}

type Text = Vec<char>;

const ALIAS: f64 = 1.0 / 128.0;
const TYPO: f64 = 1.0 / 4096.0;

/// It knows only the characters that the tests draw.
pub fn fold(text: &str) -> Text {
    let plain = text.to_lowercase().replace('é', "e").replace('\'', "").replace(['+', '-'], " ");
    Vec::from_iter(plain.split_whitespace()).join(" ").chars().collect()
}

fn words(text: &[char]) -> Vec<&[char]> {
    text.split(|&c| c == ' ').collect()
}

/// The optimal string alignment of `a` with each start of `b`, from the empty one on.
fn distances(a: &[char], b: &[char]) -> Vec<usize> {
    let mut rows = vec![Vec::from_iter(0..=b.len())];
    for i in 1..=a.len() {
        let mut row = vec![i];
        for j in 1..=b.len() {
            let changed = rows[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
            let is_swap = i > 1 && j > 1 && (a[i - 1], a[i - 2]) == (b[j - 2], b[j - 1]);
            let swapped = if is_swap { rows[i - 2][j - 2] + 1 } else { usize::MAX };
            row.push(changed.min(swapped).min(rows[i - 1][j] + 1).min(row[j - 1] + 1));
        }
        rows.push(row);
    }
    rows.pop().unwrap()
}

fn holds(name: &[char], piece: &[char]) -> bool {
    name.windows(piece.len()).any(|it| it == piece)
}

fn starts_with_words(name: &[char], text: &[char]) -> bool {
    name.starts_with(text) && name.get(text.len()).is_none_or(|&c| c == ' ')
}

fn is_number(word: &[char]) -> bool {
    word.iter().all(char::is_ascii_digit)
}

fn typos_by_length(text: &[char]) -> usize {
    let mut letters = words(text);
    letters.retain(|word| !is_number(word));
    [4, 9].iter().filter(|&&least| letters.join(&' ').len() >= least).count()
}

/// A folded name, or one of its later words.
struct Target {
    text: Text,
    is_word: bool,
    is_alias: bool,
}

/// A factor and its typos.
type Fit = (f64, usize);

struct Typed<'t> {
    text: &'t [char],
    is_finished: bool,
    fuzzy: Option<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Apart {
    Starts,
    Typos,
    Pieces,
}

impl Entry {
    fn targets(&self) -> Vec<Target> {
        let mut targets = Vec::new();
        for (slot, name) in self.names.iter().map(|name| fold(name)).enumerate() {
            let target =
                |text: &[char], is_word| Target { text: text.into(), is_word, is_alias: slot > 0 };
            targets.push(target(&name, false));
            targets.extend(words(&name)[1..].iter().map(|word| target(word, true)));
        }
        targets
    }

    /// Each fit of the text as one piece, but that of a whole name.
    fn fits(&self, &Typed { text, is_finished, fuzzy }: &Typed<'_>, most_typos: usize) -> Vec<Fit> {
        let mut fits = Vec::new();
        for Target { text: target, is_word, is_alias } in self.targets() {
            let mut add = |factor: f64, typos: usize| {
                let place =
                    if is_word { 1.0 / 8.0 } else { 1.0 } * if is_alias { ALIAS } else { 1.0 };
                fits.push((factor * place * TYPO.powi(typos as i32), typos));
            };
            if target.starts_with(text) {
                add(if is_finished && starts_with_words(&target, text) { 16.0 } else { 1.0 }, 0);
            }
            if !is_word && holds(&target, text) {
                let starts_word = text[0] == '北' || holds(&target, &[&[' '], text].concat());
                add(if starts_word { 1.0 / 8.0 } else { 1.0 / 256.0 }, 0);
            }
            for (len, typos) in distances(text, &target).into_iter().enumerate() {
                let mut runs = target[..len].split(|c| !c.is_ascii_digit());
                let mut numbers = words(text).into_iter().filter(|word| is_number(word));
                let has_numbers = fuzzy.is_some() || numbers.all(|it| runs.any(|run| run == it));
                if (1..=most_typos).contains(&typos) && has_numbers {
                    add(if len == target.len() && !is_word { 16.0 } else { 1.0 }, typos);
                }
            }
        }
        fits
    }

    /// The fit of the words one by one. `is_known` tells whether some word of the catalog starts so.
    fn fit_apart(
        &self,
        typed: &Typed<'_>,
        how: Apart,
        is_known: &dyn Fn(&[char]) -> bool,
    ) -> Option<Fit> {
        let (all, targets, mut taken) = (words(typed.text), self.targets(), Vec::new());
        let are_known = all.iter().all(|word| word[0] == '北' || is_known(word));
        let mut order = Vec::from_iter(all.iter().copied().enumerate());
        order.sort_by_key(|(_, word)| Reverse(word.len()));
        let (mut factor, mut typos, mut needs_alias) = (1.0 / 16.0, 0, false);
        for (at, word) in order {
            let is_piece = word[0] == '北' || how == Apart::Pieces && word.len() >= 3;
            let is_finished = at + 1 < all.len() || typed.is_finished;
            let allowed = match typed.fuzzy {
                _ if how != Apart::Typos || !are_known && is_known(word) => 0,
                Some(most) => most.min((word.len() - 1) / 2),
                None => typos_by_length(word),
            };
            let fit = |(place, target): (usize, &Target)| {
                let least = *distances(word, &target.text).iter().min()?;
                let own = match least {
                    _ if is_piece => Some((1.0, 0)).filter(|_| holds(&target.text, word))?,
                    _ if least > allowed || taken.contains(&place) => return None,
                    0 if is_finished && !starts_with_words(&target.text, word) => (1.0 / 16.0, 0),
                    _ => (TYPO.powi(least as i32), least),
                };
                Some((own.0 * if target.is_alias { ALIAS } else { 1.0 }, own, place))
            };
            let fits = targets.iter().enumerate().rev().filter_map(fit);
            let (_, own, place) = fits.max_by(|a, b| a.0.total_cmp(&b.0))?;
            taken.extend((!is_piece).then_some(place));
            (factor, typos) = (factor * own.0, typos + own.1);
            needs_alias |= targets[place].is_alias;
        }
        factor *= if needs_alias { ALIAS } else { 1.0 }
            * if how == Apart::Pieces { 1.0 / 256.0 } else { 1.0 };
        let is_in_use = how != Apart::Pieces || all.iter().any(|word| word.len() >= 3);
        (all.len() > 1 && is_in_use && typed.fuzzy.is_none_or(|most| typos <= most))
            .then_some((factor, typos))
    }
}

impl Model {
    pub fn catalog(&self, layout: Layout) -> Catalog<'static> {
        let mut builder = CatalogBuilder::new();
        builder.set_layout(layout).set_any_order(self.is_any_order).add_field("group");
        for Entry { names, weight, group } in &self.entries {
            let record = NewRecord::new(&names[0]).with_aliases(&names[1..]).with_weight(*weight);
            builder.add(record.with_field("group", group)).unwrap();
        }
        builder.into_catalog().unwrap()
    }

    fn passing(&self, groups: &[&str]) -> Vec<usize> {
        let passes = |&id: &usize| groups.is_empty() || groups.contains(&&*self.entries[id].group);
        (0..self.entries.len()).filter(passes).collect()
    }

    /// 2, 1 or 0 for each of the records that have the text as a name. Higher is closer.
    fn spellings(&self, ids: &[usize], text: &str) -> Vec<u8> {
        let (text, folded) = (text.trim(), fold(text));
        let is_plain = text.to_lowercase().chars().eq(folded.iter().copied());
        let aliases_count = !text.chars().eq(folded.iter().copied())
            || ids.iter().any(|&id| self.entries[id].names[0].trim() == text);
        let spelling = |(slot, name): (usize, &String)| match name.trim() {
            name if fold(name) != folded => 0,
            name if name == text && (slot == 0 || aliases_count) => 2,
            name => u8::from(
                name.to_lowercase() == text.to_lowercase()
                    || is_plain && name.trim_matches(['+', '-']) == name,
            ),
        };
        ids.iter()
            .map(|&id| self.entries[id].names.iter().enumerate().map(spelling).max().unwrap())
            .collect()
    }

    /// Every record that fits, the best first, with its typos.
    pub fn suggest(&self, raw: &str, groups: &[&str], fuzzy: Option<usize>) -> Vec<(usize, usize)> {
        let (text, entries, passing) = (&fold(raw)[..], &self.entries, self.passing(groups));
        let typed = Typed {
            text,
            is_finished: raw.trim_end_matches('\'').ends_with([' ', '+', '-']),
            fuzzy,
        };
        let floor = entries.iter().map(|it| it.weight).filter(|&it| it > 0.0).fold(1.0, f64::min);
        let score = |id: usize, factor: f64| {
            let Entry { names, weight, .. } = &entries[id];
            (
                ((weight + floor) * factor).to_bits(),
                weight.to_bits(),
                Reverse((fold(&names[0]).len(), id)),
            )
        };
        let whole = |id: usize| {
            let slot = entries[id].names.iter().position(|name| fold(name) == text)?;
            let factor = 2f64.powi(text.len().min(20) as i32 + 1)
                * if typed.is_finished { 16.0 } else { 1.0 };
            Some((score(id, factor * if slot > 0 { ALIAS } else { 1.0 }), id))
        };
        let mut wholes = Vec::from_iter(passing.iter().copied().filter_map(whole));
        wholes.sort_by_key(|&it| Reverse(it));
        let ids = Vec::from_iter(wholes.iter().map(|&(_, id)| id));
        let mut closest = Vec::from_iter(self.spellings(&ids, raw).into_iter().zip(ids));
        closest.sort_by_key(|&(spelling, _)| Reverse(spelling));

        let targets = Vec::from_iter(entries.iter().flat_map(Entry::targets));
        let is_known = |word: &[char]| targets.iter().any(|it| it.text.starts_with(word));
        let most = fuzzy.map_or(typos_by_length(text), |most| most.min(text.len()));
        let ranked = |most_typos: usize, ways: &[Apart]| {
            let traded =
                wholes.iter().zip(&closest).map(|(&(score, _), &(_, id))| (score, Reverse(0), id));
            let mut all = Vec::from_iter(traded);
            for &id in &passing {
                let mut fits = if text.is_empty() {
                    vec![(1.0, 0)]
                } else {
                    entries[id].fits(&typed, most_typos)
                };
                let apart = ways.iter().filter(|_| text.contains(&' '));
                fits.extend(apart.filter_map(|&how| entries[id].fit_apart(&typed, how, &is_known)));
                all.extend(
                    fits.into_iter().map(|(factor, typos)| (score(id, factor), Reverse(typos), id)),
                );
            }
            all.sort_by_key(|&it| Reverse(it));
            let mut found: Vec<(usize, usize)> = Vec::new();
            for (_, Reverse(typos), id) in all {
                found.extend(found.iter().all(|it| it.0 != id).then_some((id, typos)));
            }
            found
        };
        match ranked(most.min(1), &[Apart::Starts]) {
            found if fuzzy.is_none() && found.first().is_some_and(|&(_, typos)| typos == 0) => {
                found
            }
            _ => ranked(most, &[Apart::Starts, Apart::Typos, Apart::Pieces]),
        }
    }

    /// Every record that is near enough, the best first, with its distance.
    pub fn nearest(&self, raw: &str, groups: &[&str], fuzzy: Option<usize>) -> Vec<(usize, usize)> {
        let text = fold(raw);
        let most = fuzzy.unwrap_or([3, 6, 12].iter().filter(|&&least| text.len() >= least).count());
        let forms = |text: &[char], most_shuffled: usize| {
            let (mut forms, mut words) = (vec![text.to_vec()], words(text));
            words.sort();
            forms.push(words.join(&' '));
            // Three words come in every order by turning them and by reversing them.
            for turn in 0..2 * words.len() * usize::from(words.len() <= most_shuffled) {
                words.rotate_left(1);
                if turn == words.len() {
                    words.reverse();
                }
                forms.push(words.join(&' '));
            }
            forms.truncate(if self.is_any_order { usize::MAX } else { 1 });
            forms
        };
        let (passing, texts) = (self.passing(groups), forms(&text, 3));
        let is_alike = |id: &usize| self.entries[*id].names.iter().any(|name| fold(name) == text);
        let alike = Vec::from_iter(passing.iter().copied().filter(is_alike));
        let spellings = self.spellings(&alike, raw);
        let standing = |id: usize| {
            let names = self.entries[id].names.iter().enumerate();
            let names = names.flat_map(|(slot, name)| {
                forms(&fold(name), 0).into_iter().map(move |it| (it, slot > 0))
            });
            let near = |(name, is_alias): (Text, bool)| {
                let distance =
                    texts.iter().map(|text| distances(text, &name)[name.len()]).min().unwrap();
                let own = alike.iter().position(|&it| it == id).filter(|_| name == text);
                (distance, Reverse(own.map_or(0, |at| spellings[at])), is_alias)
            };
            let (distance, spelling, is_alias) = names.map(near).min().unwrap();
            (distance, spelling, Reverse(self.entries[id].weight.to_bits()), is_alias, id)
        };
        let mut found = Vec::from_iter(passing.iter().map(|&id| standing(id)));
        found.retain(|it| it.0 <= most && !text.is_empty());
        found.sort();
        found.into_iter().map(|(distance, .., id)| (id, distance)).collect()
    }
}
