//! The report as Markdown, with every problem in a table.

use std::io::{self, Write};

use chrono::Utc;

use super::document::{Counts, Document, columns_of};
use super::tables::{self, ReportTable};
use crate::base::text::one_line;

const BAR_WIDTH: usize = 30;

pub fn write(out: &mut dyn Write, document: &Document) -> io::Result<()> {
    writeln!(
        out,
        "# SCIM rollout rehearsal\n\nRehearsed on {}. **{}**\n\n## Summary",
        Utc::now().date_naive(),
        document.verdict()
    )?;
    for Counts { label, by_outcome } in document.counts() {
        let total: usize = by_outcome.iter().map(|(_, count)| count).sum();
        writeln!(out, "\n| {label} | Count | Share |\n|---|---:|---|")?;
        for (name, count) in by_outcome {
            writeln!(
                out,
                "| {name} | {count} | {} |",
                "█".repeat((count * BAR_WIDTH).div_ceil(total.max(1)))
            )?;
        }
    }
    for (label, text) in document.totals() {
        writeln!(out, "\n**{label}:** {text}.")?;
    }

    writeln!(out, "\n## Inputs\n")?;
    for file in &document.files {
        writeln!(out, "- {}: {}", escape(&file.file), file.shape)?;
        let columns = (!file.columns.is_empty()).then(|| format!("Columns: {}", columns_of(file)));
        for line in columns.iter().chain(&file.remarks) {
            writeln!(out, "  - {}", escape(line))?;
        }
    }
    for remark in document.remarks() {
        writeln!(out, "- {}", escape(remark))?;
    }

    for ReportTable { title, columns, rows, .. } in tables::findings(document) {
        writeln!(
            out,
            "\n## {title} ({})\n\n| {} |\n|{}",
            rows.len(),
            columns.join(" | "),
            "---|".repeat(columns.len())
        )?;
        for row in rows {
            writeln!(
                out,
                "| {} |",
                row.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(" | ")
            )?;
        }
    }
    Ok(())
}

/// Escapes whatever could be markup, a link or the end of a cell.
fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in one_line(text).chars() {
        if "\\`*_[]<>|&~$#".contains(c) {
            escaped.push('\\');
        }
        escaped.push(c);
    }
    escaped.replace("://", "\\://").replace("www.", "www\\.")
}
