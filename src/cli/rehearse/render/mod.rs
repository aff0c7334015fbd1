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

#[derive(Clone, Copy, ValueEnum)]
pub enum ReportFormat {
    Text,
    Csv,
    Json,
    Markdown,
    Html,
}

impl Document<'_> {
    pub fn write(&self, out: &mut dyn Write, format: ReportFormat) -> io::Result<()> {
        match format {
            ReportFormat::Text => text::write(out, self),
            ReportFormat::Csv => {
                text::write_inputs(&mut io::stderr(), self)?;
                csv::write(out, self.report)
            }
            ReportFormat::Json => json::write(out, self),
            ReportFormat::Markdown => markdown::write(out, self),
            ReportFormat::Html => out.write_all(html::page(self).as_bytes()),
        }
    }
}
