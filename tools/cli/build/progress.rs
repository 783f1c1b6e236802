//! What a build shows on stderr: a progress bar if that is a terminal, and lines of text.

use std::fmt::Display;
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

use ambitrie::shards::AnyBuilder;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::output::escape;

const SIZED: &str = "{spinner} {bar:24} {bytes}/{total_bytes}  reading {wide_msg}";
const UNSIZED: &str = "{spinner} {bytes}  reading {wide_msg}";
const STAGE: &str = "{spinner} {elapsed}  {wide_msg}";

pub struct Progress {
    bar: ProgressBar,
    total: Option<u64>,
}

impl Progress {
    /// Starts a bar over `total` bytes of input. It clears itself when it is dropped.
    pub fn new(is_wanted: bool, total: Option<u64>) -> Self {
        let bar =
            if is_wanted { ProgressBar::new(total.unwrap_or(0)) } else { ProgressBar::hidden() };
        bar.set_style(style(if total.is_some() { SIZED } else { UNSIZED }));
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(100));
        }
        Self { bar: bar.with_finish(ProgressFinish::AndClear), total }
    }

    /// Moves the bar as `source` is read.
    pub fn track<R: Read>(&self, name: &Path, source: R) -> impl Read + use<R> {
        self.bar.set_message(escape(name.as_os_str().as_encoded_bytes()));
        self.bar.wrap_read(source)
    }

    /// Says early if the build is not going to fit, by the part of the input that has been read.
    pub fn warn_of_shortage(&self, builder: &mut AnyBuilder) {
        let (read, bar, total) = (self.bar.clone(), self.bar.clone(), self.total);
        builder.on_shortage(
            move || Some(read.position() as f64 / total? as f64),
            move |shortage| {
                let text = shortage.spelled(crate::flags::spell);
                bar.suspend(|| say(&format!("ambitrie: warning: {text}")));
            },
        );
    }

    pub fn stages<S: Display>(&self) -> impl FnMut(S) + Send + use<S> {
        let bar = self.bar.clone();
        move |stage| {
            bar.set_style(style(STAGE));
            bar.set_message(stage.to_string());
        }
    }

    /// Prints a line above the bar.
    pub fn say(&self, line: &str) {
        self.suspend(|| say(line));
    }

    /// Takes the bar off the screen while `print` runs.
    pub fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        self.bar.suspend(print)
    }
}

/// Prints a line on stderr. A build does not fail because that cannot be done.
pub fn say(line: &str) {
    let _ = writeln!(io::stderr(), "{}", escape(line.as_bytes()));
}

fn style(template: &str) -> ProgressStyle {
    ProgressStyle::with_template(template).expect("the templates are well-formed")
}
