//! The report as one HTML file, which makes no requests.

use base64::prelude::{BASE64_STANDARD, Engine};
use chrono::Utc;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use ring::digest::{SHA256, digest};

use super::document::{Counts, Document, OutcomeCount, columns_of};
use super::tables::{self, ReportTable, TableCell};
use crate::base::text::one_line;

const STYLE: &str = include_str!("report.css");
const SCRIPT: &str = include_str!("report.js");

pub fn page(document: &Document) -> String {
    let hash = |text: &str| BASE64_STANDARD.encode(digest(&SHA256, text.as_bytes()));
    let policy = format!(
        "default-src 'none'; style-src 'sha256-{}'; script-src 'sha256-{}'",
        hash(STYLE),
        hash(SCRIPT)
    );
    let findings = tables::findings(document);
    let today = Utc::now().date_naive();
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content=(policy);
                title { "SCIM rollout rehearsal, " (today) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                h1 { "SCIM rollout rehearsal" }
                p { "Rehearsed on " time { (today) } ". " strong { (document.verdict()) } }
                @if let Some(lead) = &document.lead { p { (lead) } }
                h2 { "Summary" }
                div.charts { @for counts in document.counts() { (chart(&counts)) } }
                @for (label, text) in document.totals() { p { strong { (label) ":" } " " (text) "." } }
                nav {
                    ul {
                        @for (index, table) in findings.iter().enumerate() {
                            li { span.count { (table.rows.len()) } " " a href={ "#table-" (index) } { (table.title) } }
                        }
                    }
                }
                (inputs(document))
                @for (index, table) in findings.iter().enumerate() {
                    section id={ "table-" (index) } .problem[table.is_problem] { h2 { (title(table)) } (grid(table)) }
                }
                @for table in tables::everybody(document.report) {
                    details.everybody { summary { (title(&table)) } (grid(&table)) }
                }
                script { (PreEscaped(SCRIPT)) }
            }
        }
    };
    page.into_string() + "\n"
}

fn chart(Counts { label, by_outcome }: &Counts) -> Markup {
    let total: usize = by_outcome.iter().map(|it| it.count).sum();
    html! {
        figure {
            figcaption { (label) " (" (total) ")" }
            @for OutcomeCount { name, meaning, count } in by_outcome {
                span { (name) small { (meaning) } }
                span.count { (count) }
                svg aria-hidden="true" { rect class=(name) width={ ((count * 100).div_ceil(total.max(1))) "%" } height="100%" {} }
            }
        }
    }
}

fn inputs(document: &Document) -> Markup {
    html! {
        h2 { "Inputs" }
        ul {
            @for file in &document.files {
                li {
                    strong { (one_line(&file.file)) } ": " (file.shape)
                    ul {
                        @if !file.columns.is_empty() { li { "Columns: " (columns_of(file)) } }
                        @for remark in &file.remarks { li { (remark) } }
                    }
                }
            }
            @for remark in document.remarks() { li { (remark) } }
        }
    }
}

fn title(table: &ReportTable) -> String {
    format!("{} ({})", table.title, table.rows.len())
}

fn grid(ReportTable { columns, rows, has_equal_columns, .. }: &ReportTable) -> Markup {
    html! {
        table.equal[*has_equal_columns] {
            thead { tr { @for column in columns { th scope="col" { (column) } } } }
            tbody { @for row in rows { tr { @for cell in row { (data(cell)) } } } }
        }
    }
}

fn data(TableCell { text, all_names }: &TableCell) -> Markup {
    html! {
        td {
            (one_line(text))
            @if !all_names.is_empty() {
                details { summary { " All " (all_names.len()) " " } (one_line(&all_names.join(", "))) }
            }
        }
    }
}
