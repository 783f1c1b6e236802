//! Draws the trie or a graph in the DOT language of Graphviz.
//!
//! Every label is a quoted string on a plain shape, so only `"`, `\` and `&` have a meaning in it.

use std::fmt::{self, Display, Formatter, Write};

use super::SuffixTree;
use super::census::depth;
use super::graph::{Graph, Structure};
use super::state::{Direction, State};
use super::substring::{Letter, Substring, letter_above};
use crate::alphabet::Label;
use crate::index::{Trie, debug_fields};
use crate::sections::Sections;

/// A longer string is shown by its two ends.
const MAX_LETTERS: u32 = 16;
/// A longer token is cut.
const MAX_TOKEN_BYTES: usize = 48;
/// The fill of each micro tree, in turn.
const FILLS: [&str; 5] = ["#fdf3d8", "#dcecf9", "#e1f3dc", "#f9e0e4", "#e9e2f6"];
const LINK_STYLE: &str = r##"color="#2a72c8", fontcolor="#2a72c8", constraint=false"##;

/// A picture of the trie or of a graph. Its `Display` form is input for Graphviz's `dot`.
///
/// A state shows its longest string. Secondary edges are dashed. Links are blue: the Weiner links of
/// a tree, dashed if soft, and otherwise the suffix links, dotted. Each micro tree has its own fill,
/// and a macro node has a double outline.
///
/// Writing takes time in proportion to the picture, so look at the [`Sizes`](super::Sizes) first.
///
/// ```
/// use ambitrie::views::{Direction, Structure};
///
/// # let mut builder = ambitrie::Builder::default();
/// # builder.add("abab")?;
/// # let index = builder.into_index()?;
/// let dawg = index.graph(Structure::Dawg, Direction::Forward);
/// let dot = dawg.drawing().without_links().to_string();
/// assert!(dot.starts_with("digraph") && dot.contains(r#"label="$abab""#));
/// # Ok::<(), ambitrie::Error>(())
/// ```
#[derive(Clone, Copy)]
#[must_use = "a drawing does nothing until it is displayed"]
pub struct Drawing<'g> {
    sections: &'g Sections<'g>,
    /// `None` stands for the trie.
    graph: Option<&'g Graph<'g>>,
    has_links: bool,
}

debug_fields!(Drawing, graph, has_links);

impl Graph<'_> {
    /// A picture of the graph with its links.
    pub fn drawing(&self) -> Drawing<'_> {
        Drawing { sections: self.full.sections, graph: Some(self), has_links: true }
    }
}

impl<'i> Trie<'i> {
    /// A picture of the trie. A node shows its number, and a double outline if a key ends there.
    ///
    /// ```
    /// # let mut builder = ambitrie::Builder::default();
    /// # ["banana", "band", "bank", "cabana"].iter().try_for_each(|word| builder.add(word))?;
    /// # let index = builder.into_index()?;
    /// assert_eq!(index.trie().drawing().to_string().matches("->").count(), 14);
    /// # Ok::<(), ambitrie::Error>(())
    /// ```
    pub fn drawing(self) -> Drawing<'i> {
        Drawing { sections: self.sections, graph: None, has_links: false }
    }
}

impl Drawing<'_> {
    /// Leaves out the suffix links and Weiner links.
    pub fn without_links(self) -> Self {
        Self { has_links: false, ..self }
    }

    fn write_trie(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let trie = Trie::new(self.sections);
        writeln!(f, "  node [shape=circle, margin=0, fillcolor=\"{}\"]", FILLS[0])?;
        for node in trie.nodes() {
            let outlines = 1 + u8::from(trie.key_at(node).is_some());
            writeln!(f, "  {} [peripheries={outlines}]", node.get())?;
            if let Some(parent) = trie.parent(node) {
                let label = self.quoted(&[letter_above(&self.sections.trie, node)]);
                writeln!(f, "  {} -> {} [label={label}]", parent.get(), node.get())?;
            }
        }
        Ok(())
    }

    fn write_graph(&self, graph: &Graph<'_>, f: &mut Formatter<'_>) -> fmt::Result {
        let side = if graph.direction == Direction::Forward { "right" } else { "left" };
        let (structure, direction) = (graph.structure, graph.direction);
        writeln!(f, "  label=\"{structure}({direction}): edges add letters on the {side}\"")?;
        writeln!(f, "  node [shape=box, margin=\"0.07,0.03\"]")?;
        let run = SuffixTree::new(graph.full).micro_tree_len();
        for state in graph.states() {
            let (label, number) = (self.shortened(graph.string(state)), state.node.get());
            let fill = FILLS[number / run % FILLS.len()];
            let is_macro = number % run == 0 && state.len == depth(graph.full, state.node);
            let outline = if is_macro { ", peripheries=2" } else { "" };
            writeln!(f, "  {} [label={label}, fillcolor=\"{fill}\"{outline}]", Id(state))?;
        }
        let dashed_unless = |solid: bool| if solid { "" } else { ", style=dashed" };
        for state in graph.states() {
            let from = Id(state);
            for edge in graph.edges(state) {
                let (label, style) = (self.shortened(edge.label), dashed_unless(edge.is_primary));
                writeln!(f, "  {from} -> {} [label={label}{style}]", Id(edge.target))?;
            }
            if !self.has_links {
                continue;
            }
            for (letter, link) in graph.weiner_links(state) {
                let (label, style) = (self.quoted(&[letter]), dashed_unless(link.is_hard));
                writeln!(
                    f,
                    "  {from} -> {} [label={label}{style}, {LINK_STYLE}]",
                    Id(link.target)
                )?;
            }
            // A tree's suffix links are its hard links, reversed.
            if structure != Structure::SuffixTree
                && let Some(link) = graph.suffix_link(state)
            {
                writeln!(f, "  {from} -> {} [style=dotted, {LINK_STYLE}]", Id(link))?;
            }
        }
        Ok(())
    }

    /// A DOT string for `string`, or for its two ends.
    fn shortened(&self, string: Substring<'_>) -> String {
        if string.len <= MAX_LETTERS {
            return self.quoted(&string.to_letters());
        }
        let half = MAX_LETTERS / 2;
        let ends = [string.without_last(string.len - half), Substring { len: half, ..string }];
        let [first, last] = ends.map(|end| self.escaped(&end.to_letters()));
        format!("\"{first}…{last} ({})\"", string.len)
    }

    fn quoted(&self, letters: &[Letter]) -> String {
        match self.escaped(letters) {
            _ if letters.is_empty() => "\"ε\"".to_owned(),
            empty if empty.is_empty() => "\"∅\"".to_owned(),
            blank if blank.trim().is_empty() => format!("\"{}\"", blank.replace(' ', "␣")),
            text => format!("\"{text}\""),
        }
    }

    fn escaped(&self, letters: &[Letter]) -> String {
        let symbols = &self.sections.symbols;
        let (mut text, mut separator) = (Vec::new(), &[][..]);
        for &letter in letters {
            text.extend_from_slice(separator);
            match letter {
                Letter::Start => text.extend_from_slice(self.start_mark().as_bytes()),
                Letter::Symbol(symbol) => match symbols.label(symbol) {
                    Label::Token(token) if token.len() > MAX_TOKEN_BYTES => {
                        let is_boundary = |&at: &usize| token[at] & 0xc0 != 0x80;
                        let cut = (0..=MAX_TOKEN_BYTES).rfind(is_boundary).unwrap_or(0);
                        text.extend([&token[..cut], "…".as_bytes()].concat());
                    }
                    label => label.write_to(&mut text),
                },
            }
            separator = symbols.alphabet().separator();
        }
        Escaped(&text).to_string()
    }

    /// How the paper's `$` is shown: as itself, unless that is a symbol of the keys.
    fn start_mark(&self) -> &'static str {
        let symbols = &self.sections.symbols;
        let dollar = symbols.alphabet().with_label(Label::Char('$'), |label| symbols.find(label));
        if matches!(dollar, Ok(Some(_))) { "⊢" } else { "$" }
    }
}

impl Display for Drawing<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(
            "digraph {
  graph [rankdir=LR, nodesep=0.2, ranksep=0.3, labelloc=t, fontname=Helvetica, fontsize=12]
  node [style=\"filled,rounded\", width=0.3, height=0.3, fontname=Helvetica, fontsize=12]
  edge [arrowsize=0.6, fontname=Helvetica, fontsize=12]\n",
        )?;
        match self.graph {
            Some(graph) => self.write_graph(graph, f),
            None => self.write_trie(f),
        }?;
        f.write_char('}')
    }
}

/// A state's name in the picture.
struct Id(State);

impl Display for Id {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "s{}_{}", self.0.node.get(), self.0.len)
    }
}

/// The user's text inside a DOT string. What has no glyph, or is not UTF-8, shows as an escape.
struct Escaped<'t>(&'t [u8]);

impl Display for Escaped<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        for chunk in self.0.utf8_chunks() {
            for c in chunk.valid().chars() {
                let is_unprintable = c.is_control()
                    || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
                    || matches!(c, '\u{fffe}' | '\u{ffff}');
                match c {
                    '"' | '\\' => write!(f, "\\{c}"),
                    '&' => f.write_str("&amp;"),
                    _ if is_unprintable => write!(f, "\\{}", c.escape_default()),
                    _ => f.write_char(c),
                }?;
            }
            chunk.invalid().iter().try_for_each(|byte| write!(f, "\\\\x{byte:02x}"))?;
        }
        Ok(())
    }
}
