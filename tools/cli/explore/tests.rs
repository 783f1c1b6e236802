//! Keys in, screens out.

use ambitrie::shards::{ShardedBuilder, ShardedDestination, ShardedIndex};
use ambitrie::{Alphabet, Builder, Count, Index};
use fastrand::Rng;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use ratatui::buffer::CellWidth;
use ratatui::crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::style::Color;

use super::{Explorer, View, press};

const WORDS: [&str; 5] = ["banana", "banana", "band", "bank", "cabana"];

fn index_of(alphabet: Alphabet, keys: &[impl AsRef<[u8]>]) -> ShardedIndex {
    let mut builder = Builder::new(alphabet);
    keys.iter().for_each(|key| builder.add(key).unwrap());
    builder.into_index().unwrap().into()
}

/// Presses a key for each character. Arrows and a few signs stand for the special keys.
fn send(explorer: &mut Explorer<'_>, keys: &str) {
    for c in keys.chars() {
        let key = match c {
            '←' => KeyCode::Left.into(),
            '→' => KeyCode::Right.into(),
            '↑' => KeyCode::Up.into(),
            '↓' => KeyCode::Down.into(),
            '⇞' => KeyCode::PageUp.into(),
            '⇟' => KeyCode::PageDown.into(),
            '⌫' => KeyCode::Backspace.into(),
            '\n' => KeyCode::Enter.into(),
            '\t' => KeyCode::Tab.into(),
            '↶' => KeyEvent::new(KeyCode::Char('z'), KeyModifiers::CONTROL),
            '⌧' => KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL),
            _ => KeyCode::Char(c).into(),
        };
        assert!(press(explorer, key, 3).is_continue());
    }
}

fn drawn(explorer: &Explorer<'_>, width: u16, height: u16, has_color: bool) -> TestBackend {
    let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
    let view = View::new(explorer.index, b"i", has_color);
    terminal.draw(|frame| view.draw(frame, explorer)).unwrap();
    terminal.backend().clone()
}

/// The rows of a screen of 44 by 13 cells, as a terminal shows them.
fn rows(explorer: &Explorer<'_>) -> Vec<String> {
    let backend = drawn(explorer, 44, 13, true);
    let rows = backend.buffer().content.chunks(44).map(|mut cells| {
        let mut row = String::new();
        while let Some(cell) = cells.first() {
            row += cell.symbol();
            cells = &cells[usize::from(cell.cell_width())..];
        }
        row.trim_end().to_owned()
    });
    rows.collect()
}

/// The pattern's row and the one below, after some keys.
fn after(explorer: &mut Explorer<'_>, keys: &str) -> String {
    send(explorer, keys);
    let rows = rows(explorer);
    format!("{} | {}", rows[2].trim(), rows[3].trim())
}

#[test]
fn the_screen_has_the_pattern_its_contexts_and_its_keys() {
    let index = index_of(Alphabet::chars(), &WORDS);
    let explorer = Explorer::new(&index, b"an", Count::Keys);
    let expected = [
        " i  4 keys, chars",
        "",
        "                     an",
        "                   4 keys",
        " ─ left: 2 symbols ──  ─ right: 3 symbols ─",
        " ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇ 4  b  a  2 ▇▇▇▇▇▇▇▇▇▇▇▇▇▇▇",
        "            ▇▇▇▇ 1  n  d  1 ▇▇▇▇▇▇▇▇",
        "                       k  1 ▇▇▇▇▇▇▇▇",
        " ───────────── keys 1–3 of 4 ──────────────",
        "                    banana                2",
        "                    band                  1",
        "                    bank                  1",
        " Esc quit  ←→ end  ↑↓ choose  Enter add",
    ];
    assert_eq!(rows(&explorer), expected);
    drawn(&explorer, 44, 13, true).assert_cursor_position((23, 2));
    let has_color = |has_color| {
        let backend = drawn(&explorer, 44, 13, has_color);
        backend.buffer().content.iter().any(|cell| cell.fg != Color::Reset)
    };
    assert_eq!([true, false].map(has_color), [true, false]);
}

#[test]
fn both_ends_take_typing_choices_and_undo() {
    let index = index_of(Alphabet::chars(), &WORDS);
    let explorer = &mut Explorer::new(&index, b"", Count::Keys);
    assert_eq!(after(explorer, "an←ba"), "aban | 1 key");
    assert_eq!(after(explorer, "⌫→↓↓↓↓↑\n"), "band | 1 key");
    assert_eq!(after(explorer, "↶\t"), "ban | weight 5");
    assert_eq!(after(explorer, "←⌫\t"), "an | 7 occurrences");
    assert_eq!(after(explorer, "⌧↶\t"), "an | 3 paths");
    explorer.paste("cab");
    assert_eq!(after(explorer, "\t"), "caban | 1 key");
    assert!(after(explorer, &"↶".repeat(20)).starts_with(" | 4 keys; type a pattern"));
    for key in [KeyCode::Esc.into(), KeyEvent::new(KeyCode::Char('c'), KeyModifiers::CONTROL)] {
        assert!(press(explorer, key, 3).is_break());
    }
}

#[test]
fn what_no_key_holds_stays_apart_until_it_is_erased() {
    let index = index_of(Alphabet::chars(), &WORDS);
    let explorer = &mut Explorer::new(&index, b"banxd", Count::Keys);
    assert_eq!(after(explorer, ""), "banxd | no match; 4 keys without “xd”");
    assert_eq!(after(explorer, "⌫⌫k"), "bank | 1 key");
    assert_eq!(after(explorer, "←x "), "␣xbank | no match; 1 key without “␣x”");
    assert_eq!(after(explorer, "→"), "bank | 1 key");
}

#[test]
fn a_token_being_typed_narrows_its_list() {
    let stacks = ["main;read_all;read", "main;read_all;parse", "main;read", "main;write"];
    let index = index_of(Alphabet::tokens().with_delimiter(";").unwrap(), &stacks);
    let explorer = &mut Explorer::new(&index, b"", Count::Keys);
    assert_eq!(after(explorer, "main;re"), "main;re | 4 keys");
    assert!(rows(explorer)[4].contains("right: 2 symbols"));
    assert_eq!(after(explorer, "\n"), "main;read_all; | 2 keys");
    assert_eq!(after(explorer, "↶ad\n"), "main;read; | 1 key");
    assert_eq!(after(explorer, "⌧read←read_all;"), ";read_all;read | 1 key");

    let index = index_of(Alphabet::ints(), &["1 20 3"]);
    let explorer = &mut Explorer::new(&index, b"", Count::Keys);
    assert_eq!(after(explorer, "020 x "), "20 x | no match; 1 key without “x”");
}

#[test]
fn keys_line_up_under_the_pattern_whatever_they_hold() {
    let long = "長".repeat(500) + "-語" + &"い".repeat(500);
    let keys = ["日本語\u{301}です".as_bytes(), b"\x1b[2J\xff\xe8\xaa\x9e\n", long.as_bytes()];
    let index = index_of(Alphabet::chars(), &keys);
    let rows = rows(&Explorer::new(&index, "語".as_bytes(), Count::Keys));
    assert_eq!(rows[2], "                     語");
    let expected = [
        r"          \x1b[2J\xff語\n",
        "                 日本語\u{301}です",
        " …長長長長長長長長長-語いいいいいいいいい …",
    ];
    assert_eq!(rows[9..12], expected);
    assert!(
        rows[5].contains(r"1     -  \n  1") && rows[6].contains("1    本  ◌\u{301}   1"),
        "{rows:#?}"
    );
}

#[test]
fn a_long_token_keeps_both_its_ends_and_a_long_pattern_its_caret() {
    let index = index_of(Alphabet::tokens(), &["main org.example.Reader.read0"]);
    assert!(rows(&Explorer::new(&index, b"main", Count::Keys))[5].contains("org.e….read0  1"));

    let long = format!("<{}>", "=".repeat(100));
    let index = index_of(Alphabet::chars(), &[&long]);
    let explorer = &mut Explorer::new(&index, long.as_bytes(), Count::Keys);
    assert_eq!(after(explorer, ""), format!("…{}> | 1 key", "=".repeat(39)));
    drawn(explorer, 44, 13, true).assert_cursor_position((42, 2));
    assert_eq!(after(explorer, "←"), format!("<{}… | 1 key", "=".repeat(39)));
    drawn(explorer, 44, 13, true).assert_cursor_position((1, 2));
}

#[test]
fn lists_scroll_to_their_ends_and_no_further() {
    let index = index_of(Alphabet::chars(), &["-a", "-b", "-c", "-d", "-e"]);
    let explorer = &mut Explorer::new(&index, b"-", Count::Keys);
    send(explorer, "↓↓↓↓↓↓↓⇟⇟⇟");
    let shown = rows(explorer);
    assert!(shown[5].contains("c  1") && shown[7].contains("e  1"), "{shown:#?}");
    assert!(shown[8].contains("keys 4–5 of 5") && shown[10].ends_with("-e"), "{shown:#?}");
    send(explorer, "⇞⇞");
    assert!(rows(explorer)[8].contains("keys 1–3 of 5"));
}

#[test]
fn a_frequent_pattern_lists_each_of_its_keys_once() {
    let keys: Vec<_> = (0..12_000).map(|number| format!("{number}aa")).collect();
    let index = index_of(Alphabet::chars(), &keys);
    let pattern = Explorer::new(&index, b"a", Count::Keys).entry.pattern;
    let excerpts = super::excerpts::excerpts(&index, &pattern, 0..20_000, 10).into_iter();
    let mut listed: Vec<_> =
        excerpts.map(|key| [key.before, vec![b'a'], key.after].concat()).collect();
    listed.sort();
    assert!(listed.into_iter().eq(index.keys().map(|key| key.to_bytes())));
}

#[test]
fn random_keys_on_screens_of_any_size_agree_with_a_scan() {
    let atoms = ["a", "b", "語", "\u{301}", " ", "/", "\x1b"];
    let presses: Vec<_> = "aabb語\u{301} //←→↑↓⇞⇟⌫\n\n\n\t↶".chars().collect();
    let slashes = Alphabet::tokens().with_delimiter("/").unwrap();
    let alphabets = [Alphabet::chars(), Alphabet::bytes(), Alphabet::tokens(), slashes];
    for (seed, alphabet) in (0..60).zip(alphabets.iter().cycle()) {
        let mut random = Rng::with_seed(seed);
        let keys: Vec<String> = (0..random.usize(..9))
            .map(|_| (0..random.usize(..40)).map(|_| atoms[random.usize(..atoms.len())]).collect())
            .collect();
        let index = index_of(alphabet.clone(), &keys);
        let explorer = &mut Explorer::new(&index, b"", Count::Keys);
        for _ in 0..60 {
            send(explorer, &random.choice(&presses).unwrap().to_string());
            let backend = drawn(explorer, random.u16(..50), random.u16(..16), true);
            assert!(backend.buffer().content.iter().all(|cell| !cell.symbol().contains('\x1b')));

            let pattern = &explorer.entry.pattern;
            let gap = alphabet.separator();
            let padded = |text: &[u8]| [gap, text, gap].concat();
            let holds = |key: &Vec<u8>| {
                let wanted = padded(&pattern.to_bytes());
                pattern.is_empty()
                    || !key.is_empty()
                        && padded(key).windows(wanted.len()).any(|piece| piece == wanted)
            };
            let excerpts = super::excerpts::excerpts(&index, pattern, 0..9, 200).into_iter();
            let listed = excerpts.map(|key| [key.before, pattern.to_bytes(), key.after].concat());
            assert!(listed.eq(index.keys().map(|key| key.to_bytes()).filter(holds)), "seed {seed}");
        }
    }
}

#[test]
fn a_damaged_index_is_drawn_without_a_panic() {
    let mut bytes = index_of(Alphabet::chars(), &WORDS).shards()[0].as_bytes().to_vec();
    let mut opened = 0;
    for at in 0..bytes.len() {
        bytes[at] ^= 0x55;
        if let Ok(index) = Index::from_vec(bytes.clone()).map(ShardedIndex::from) {
            let explorer = &mut Explorer::new(&index, b"", Count::Keys);
            for keys in ["", "an⇟", "←\n→⌫"] {
                send(explorer, keys);
                drawn(explorer, 24, 12, true);
            }
            opened += 1;
        }
        bytes[at] ^= 0x55;
    }
    assert!(opened > 100);
}

#[test]
fn shards_draw_the_screens_of_the_single_index() {
    let folder = tempfile::tempdir().unwrap();
    for seed in 0..12 {
        let mut random = Rng::with_seed(seed);
        let mut key = || String::from_iter((0..random.usize(..7)).map(|_| random.char('a'..='c')));
        let keys = Vec::from_iter((0..40).map(|_| key()));
        let mut builder =
            ShardedBuilder::new(Alphabet::chars(), ShardedDestination::new(&folder).unwrap());
        builder.set_shards(random.usize(2..9).try_into().unwrap());
        keys.iter().for_each(|key| builder.add(key).unwrap());
        builder.write().unwrap();
        let indexes = [index_of(Alphabet::chars(), &keys), ShardedIndex::open(&folder).unwrap()];
        let mut explorers = indexes.each_ref().map(|index| Explorer::new(index, b"", Count::Keys));
        let presses = Vec::from_iter("abc←→↓⇞⇟⇟⌫⌫\n\t↶".chars());
        for _ in 0..60 {
            let press = random.choice(&presses).unwrap().to_string();
            explorers.iter_mut().for_each(|explorer| send(explorer, &press));
            assert_eq!(rows(&explorers[0]), rows(&explorers[1]), "seed {seed}");
        }
    }
}
