//! Text on standard error whose last part is redrawn as it changes. Without a terminal, each new
//! version of that part is printed in turn.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};

pub struct Screen {
    bar: ProgressBar,
    shown: String,
}

impl Screen {
    pub fn new() -> Self {
        Self { bar: empty_bar(), shown: String::new() }
    }

    pub fn print(&self, text: &str) {
        let _ = io::stderr().write_all(text.as_bytes());
    }

    /// Redraws only after a change, which would end the selection of a name that is being copied.
    pub fn show(&mut self, text: String) {
        if text == self.shown {
            return;
        }
        if self.bar.is_hidden() {
            self.print(&format!("{text}\n"));
        } else {
            self.bar.set_message(text.trim_end().to_owned());
            self.bar.force_draw();
        }
        self.shown = text;
    }

    /// Leaves what is shown, so that the next text comes below it.
    pub fn keep(&mut self) {
        let shown = std::mem::take(&mut self.shown);
        if !self.bar.is_hidden() && !shown.is_empty() {
            std::mem::replace(&mut self.bar, empty_bar()).finish_and_clear();
            self.print(&format!("{shown}\n"));
        }
    }
}

fn empty_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg}");
    ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_spinner()))
}
