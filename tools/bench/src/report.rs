//! Markdown tables, and their places in the docs.

use std::fmt::Display;
use std::fs;

use anyhow::{Result, bail};

/// The pages of docs/ that hold tables.
const PAGES: [&str; 2] = ["performance.md", "scaling.md"];

/// What one suite found.
#[derive(Default)]
pub struct Report {
    text: String,
    /// Files for docs/images, by name.
    images: Vec<(&'static str, String)>,
}

impl Report {
    /// A report that starts with a table. Its first column is text and the others are figures.
    pub fn table(columns: &[&str]) -> Self {
        let text =
            format!("| {} |\n|---|{}\n", columns.join(" | "), "--:|".repeat(columns.len() - 1));
        Self { text, ..Self::default() }
    }

    pub fn row(&mut self, cells: &[&dyn Display]) {
        let row = format!(
            "| {} |\n",
            cells.iter().map(ToString::to_string).collect::<Vec<_>>().join(" | ")
        );
        eprint!("{row}");
        self.text += &row;
    }

    pub fn paragraph(mut self, text: impl Display) -> Self {
        self.text += &format!("\n{text}\n");
        self
    }

    /// Adds a file for docs/images.
    pub fn image(mut self, name: &'static str, contents: String) -> Self {
        self.images.push((name, contents));
        self
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Writes the images, and replaces the text between the suite's two marks in its page.
    pub fn publish(&self, suite: &str) -> Result<()> {
        let docs = crate::root().join("docs");
        for (name, image) in &self.images {
            fs::write(docs.join("images").join(name), image)?;
        }
        if self.text.is_empty() {
            return Ok(());
        }
        let (open, close) = (format!("<!-- {suite} -->\n"), format!("<!-- /{suite} -->"));
        for path in PAGES.map(|page| docs.join(page)) {
            let page = fs::read_to_string(&path)?;
            if let Some((before, rest)) = page.split_once(&open)
                && let Some((_, after)) = rest.split_once(&close)
            {
                let parts = [before, &open, "\n", self.text.trim(), "\n\n", &close, after];
                return Ok(fs::write(&path, parts.concat())?);
            }
        }
        bail!("none of {PAGES:?} has marks for {suite}")
    }
}
