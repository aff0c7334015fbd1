//! The formats of a rehearsal's report. `document.rs` decides what the formats for people say, and
//! in which order.

pub mod csv;
mod document;
mod html;
mod json;
mod markdown;
mod tables;
mod text;

use std::io::{self, Write};

use clap::ValueEnum;

pub use document::Document;
pub use text::write_inputs;

#[derive(Clone, Copy, ValueEnum)]
pub enum ReportFormat {
    Text,
    Csv,
    Json,
    Markdown,
    Html,
}

impl ReportFormat {
    pub fn is_for_people(self) -> bool {
        !matches!(self, Self::Csv | Self::Json)
    }
}

impl Document<'_> {
    pub fn write(&self, out: &mut dyn Write, format: ReportFormat) -> io::Result<()> {
        match format {
            ReportFormat::Text => text::write(out, self),
            ReportFormat::Csv => csv::write(out, self.before_plan),
            ReportFormat::Json => json::write(out, self),
            ReportFormat::Markdown => out.write_all(markdown::page(self).as_bytes()),
            ReportFormat::Html => out.write_all(html::page(self).as_bytes()),
        }
    }
}
