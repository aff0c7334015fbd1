//! The report as Markdown, with the problems in tables.

use chrono::Utc;

use super::document::{Counts, Document, OutcomeCount, columns_of};
use super::tables::{self, ReportTable, TableCell};
use crate::cli::output::markdown::{self, MarkdownPage};

const BAR_WIDTH: usize = 30;

pub fn page(document: &Document) -> String {
    let tables = tables::findings(document);
    markdown::render(|page| {
        write_summary(page, document);
        write_inputs(page, document);
        for table in &tables {
            write_table(page, table);
        }
    })
}

fn write_summary(page: &mut MarkdownPage, document: &Document) {
    page.push(format!(
        "# SCIM rollout rehearsal\n\nRehearsed on {}. **{}**\n\n## Summary\n",
        Utc::now().date_naive(),
        document.verdict()
    ));
    if let Some(lead) = &document.lead {
        page.push(format!("\n{lead}\n"));
    }
    for Counts { label, by_outcome } in document.counts() {
        let total: usize = by_outcome.iter().map(|it| it.count).sum();
        page.push(format!("\n| {label} | Count | Share | Meaning |\n|---|---:|---|---|\n"));
        for OutcomeCount { name, meaning, count } in by_outcome {
            let bar = "█".repeat((count * BAR_WIDTH).div_ceil(total.max(1)));
            page.push(format!("| {name} | {count} | {bar} | {meaning} |\n"));
        }
    }
    for (label, text) in document.totals() {
        page.push(format!("\n**{label}:** {text}.\n"));
    }
}

fn write_inputs(page: &mut MarkdownPage, document: &Document) {
    let mut lines = Vec::new();
    for file in &document.files {
        lines.push(format!("- {}: {}\n", page.text(&file.file), file.shape));
        let columns = (!file.columns.is_empty()).then(|| format!("Columns: {}", columns_of(file)));
        for line in columns.iter().chain(&file.remarks) {
            lines.push(format!("  - {}\n", page.text(line)));
        }
    }
    lines.extend(document.remarks().map(|remark| format!("- {}\n", page.text(remark))));
    page.push("\n## Inputs\n\n");
    page.push_list("line", lines);
}

fn write_table(page: &mut MarkdownPage, ReportTable { title, columns, rows, .. }: &ReportTable) {
    page.push(format!(
        "\n## {title} ({})\n\n| {} |\n|{}\n",
        rows.len(),
        columns.join(" | "),
        "---|".repeat(columns.len())
    ));
    let row = |cells: &Vec<TableCell>| {
        let cells: Vec<String> = cells.iter().map(|cell| page.text(&cell.text)).collect();
        format!("| {} |\n", cells.join(" | "))
    };
    page.push_list("row", rows.iter().map(row).collect());
}
