//! `ambitrie dump` with no other flag: the header, and where the bytes go.

use ambitrie::catalog::Catalog;
use ambitrie::inspect::{Condition, Survey};
use ambitrie::{Index, Layout, SectionInfo, SuffixTree};
use anyhow::Result;
use serde_json::{Value, json};

use super::File;
use crate::args::Common;
use crate::output::{Output, grouped};
use crate::table::Table;

type Section<'a> = (SectionInfo<'a>, Condition);

/// What could be read of a file.
struct Overview<'a> {
    survey: &'a Survey<'a>,
    sections: Vec<Section<'a>>,
    /// Both are absent if the damage keeps the file from opening.
    index: Option<&'a Index<'a>>,
    catalog: Option<&'a Catalog<'a>>,
    damage: Option<String>,
}

pub fn print(common: &Common) -> Result<()> {
    let survey = Survey::open(&common.index)?;
    let sections: Vec<_> = survey.sections().collect();
    let (file, error) = match File::open(&common.index) {
        Ok(file) => {
            let is_sound = sections.iter().all(|&(_, condition)| condition == Condition::Sound);
            let error = if is_sound { None } else { file.verify().err() };
            (Some(file), error)
        }
        Err(error) => (None, Some(error)),
    };
    let damage = error.as_ref().map(|error| error.kind().to_string());
    let (index, catalog) = match &file {
        Some(File::Index(index)) => (Some(&**index), None),
        Some(File::Catalog(catalog)) => (None, Some(&**catalog)),
        None => (None, None),
    };
    let overview = Overview { survey: &survey, sections, index, catalog, damage };
    let mut out = common.output();
    if common.json {
        out.json(overview.to_json())?;
    } else {
        overview.print_facts(&mut out)?;
        overview.size_tree().print(&mut out)?;
    }
    out.flush()?;
    error.map_or(Ok(()), |error| Err(error.into()))
}

impl Overview<'_> {
    /// The tree, if the file has one. A compact index would have to build it.
    fn stored_tree(&self) -> Option<SuffixTree<'_>> {
        self.index.filter(|index| index.layout() == Layout::Full).map(Index::suffix_tree)
    }

    fn to_json(&self) -> Value {
        let sections = self.sections.iter().map(|(section, condition)| {
            json!({
                "name": section.name,
                "offset": section.offset,
                "bytes": section.bytes,
                "crc32": section.crc32,
                "condition": condition.to_string(),
            })
        });
        if let Some(catalog) = self.catalog {
            return json!({
                "kind": "catalog",
                "version": self.survey.format_version(),
                "layout": catalog.layout().to_string(),
                "file_bytes": self.survey.as_bytes().len(),
                "records": catalog.len(),
                "fields": Value::from_iter(catalog.fields()),
                "any_order": catalog.is_any_order(),
                "damage": self.damage,
                "sections": Value::from_iter(sections),
            });
        }
        json!({
            "version": self.survey.format_version(),
            "layout": self.index.map(|index| index.layout().to_string()),
            "file_bytes": self.survey.as_bytes().len(),
            "alphabet": self.index.map(|index| index.alphabet().kind().to_string()),
            "sigma": self.index.map(|index| index.symbols().len()),
            "keys": self.index.map(Index::len),
            "trie_nodes": self.index.map(|index| index.trie().nodes().len()),
            "tree_nodes": self.stored_tree().map(|tree| tree.nodes().len()),
            "damage": self.damage,
            "sections": Value::from_iter(sections),
        })
    }

    fn print_facts(&self, out: &mut Output) -> Result<()> {
        let mut facts = vec![("format", format!("version {}", self.survey.format_version()))];
        if let Some(index) = self.index {
            let sigma = grouped(index.symbols().len());
            facts.extend([
                ("layout", index.layout().to_string()),
                ("alphabet", format!("{}, σ = {sigma}", index.alphabet())),
                ("keys", grouped(index.len())),
                ("trie nodes", grouped(index.trie().nodes().len())),
            ]);
        }
        if let Some(catalog) = self.catalog {
            let order = if catalog.is_any_order() { ", with words in any order" } else { "" };
            facts.extend([
                ("kind", format!("catalog{order}")),
                ("layout", catalog.layout().to_string()),
                ("records", grouped(catalog.len())),
            ]);
            let fields = Vec::from_iter(catalog.fields());
            facts.extend((!fields.is_empty()).then(|| ("fields", fields.join(", "))));
        }
        if let Some(tree) = self.stored_tree() {
            let (nodes, run) = (grouped(tree.nodes().len()), grouped(tree.micro_tree_len()));
            facts.push(("tree nodes", format!("{nodes}, in micro trees of {run}")));
        }
        facts.extend(self.damage.clone().map(|damage| ("DAMAGED", damage)));
        for (name, fact) in facts {
            out.plain(format_args!("{name:<12}")).text(fact.as_bytes()).end_line()?;
        }
        Ok(out.end_line()?)
    }

    /// The sections by the first part of their names, the largest group first.
    fn groups(&self) -> Vec<(&str, Vec<Section<'_>>)> {
        let mut groups: Vec<(&str, Vec<Section<'_>>)> = Vec::new();
        for &section in &self.sections {
            let name = section.0.name.split('.').next().unwrap_or_default();
            match groups.iter_mut().find(|group| group.0 == name) {
                Some((_, members)) => members.push(section),
                None => groups.push((name, vec![section])),
            }
        }
        groups.sort_by_key(|(_, members)| std::cmp::Reverse(total(members)));
        groups
    }

    fn size_tree(&self) -> Table {
        let file_bytes = self.survey.as_bytes().len() as u64;
        let nodes = self.index.map(|index| index.trie().nodes().len());
        let nodes =
            nodes.or(self.catalog.map(Catalog::len)).filter(|&it| it > 0).map(|it| it as f64);
        let figures = |name: String, bytes: u64| {
            let share = format!("{:.1}%", 100.0 * bytes as f64 / file_bytes as f64);
            let per_node =
                nodes.map_or("-".to_owned(), |nodes| format!("{:.2}", bytes as f64 / nodes));
            [name, grouped(bytes), share, per_node]
        };
        let mut table = Table::new([
            "<section",
            ">bytes",
            ">share",
            if self.catalog.is_some() { ">per record" } else { ">per trie node" },
            ">offset",
            "<crc32",
            "<",
        ]);
        table.row(figures("file".to_owned(), file_bytes));
        for (name, members) in self.groups() {
            table.row(figures(format!("├─ {name}"), total(&members)));
            for (number, &(section, condition)) in (1..).zip(&members) {
                let branch = if number == members.len() { '└' } else { '├' };
                let mark = match condition {
                    Condition::Sound => String::new(),
                    bad => format!("DAMAGED: {bad}"),
                };
                let place = [grouped(section.offset), format!("{:08x}", section.crc32), mark];
                let name = format!("│  {branch}─ {}", section.name);
                table.row(figures(name, section.bytes).into_iter().chain(place));
            }
        }
        if let Some(rest) = file_bytes.checked_sub(total(&self.sections)) {
            table.row(figures("└─ header and padding".to_owned(), rest));
        }
        table
    }
}

fn total(sections: &[Section<'_>]) -> u64 {
    sections.iter().fold(0, |sum, (section, _)| sum.saturating_add(section.bytes))
}
