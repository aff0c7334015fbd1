//! A comparison as text, Markdown or JSON.

use indexmap::IndexMap;
use serde_json::{Value, json};

use crate::base::text::one_line;
use crate::cli::output::Format;
use crate::cli::output::markdown::{self, MarkdownPage};
use crate::compare::{Comparison, ComparisonRow, FittedSettings};

/// At most this many skipped probes are named for one reason. Longer lists are only counted.
const NAMED: usize = 5;

pub fn report(
    comparison: &Comparison,
    release: Option<&str>,
    remark: Option<&str>,
    fitted: Option<&FittedSettings>,
    format: Format,
) -> String {
    let mut notes = notes(comparison, fitted);
    notes.extend(remark.map(Into::into));
    match format {
        Format::Text => {
            let blocks: String = comparison.different().map(text_block).collect();
            format!("{blocks}{}\n{}\n", notes.join("\n"), summary(comparison, release))
        }
        Format::Markdown => {
            markdown::render(|page| {
                let summary = page.text(&summary(comparison, release));
                page.push(format!("## ghes-scim compare\n\n{summary}\n\n"));
                let rows: Vec<String> =
                    comparison.different().flat_map(|row| markdown_rows(page, row)).collect();
                if !rows.is_empty() {
                    page.push("| Probe | The request | What | Server | Emulator |\n|---|---|---|---|---|\n");
                    page.push_list("difference", rows);
                }
                page.push("\n");
                let bullets = notes.iter().map(|note| format!("- {}\n", page.text(note)));
                page.push_list("remark", bullets.collect());
            })
        }
        Format::Json => {
            let probes: Value = comparison.rows.iter().map(json_row).collect();
            format!(
                "{:#}\n",
                json!({"probes": probes, "ghesVersion": release, "remark": remark, "unclosed": fitted.map(|it| &it.still_different)})
            )
        }
    }
}

fn summary(comparison: &Comparison, release: Option<&str>) -> String {
    let [same, different, skipped] = ["same", "different", "skipped"]
        .map(|result| comparison.rows.iter().filter(|row| row.result() == result).count());
    let release =
        release.map(|release| format!(" The server says that it is GHES {}.", one_line(release)));
    format!("{same} same, {different} different, {skipped} skipped.{}", release.unwrap_or_default())
}

fn notes(comparison: &Comparison, fitted: Option<&FittedSettings>) -> Vec<String> {
    let mut reasons = IndexMap::<&str, Vec<&str>>::new();
    for (why, name) in comparison.rows.iter().filter_map(|row| Some((row.skipped()?, row.name))) {
        reasons.entry(why).or_default().push(name);
    }
    let skipped = reasons.iter().map(|(why, names)| match names.len() {
        ..=NAMED => format!("Skipped {}: {why}.", names.join(", ")),
        many => format!("Skipped {many} probes, each because {why}."),
    });
    let fit_note = match fitted {
        Some(FittedSettings { still_different, .. }) if still_different.is_empty() => {
            Some("With the written config, nothing differs.".into())
        }
        Some(FittedSettings { still_different, .. }) => Some(format!(
            "No setting removes the difference of {}. The written config removes the other differences.",
            still_different.join(", ")
        )),
        None => comparison
            .different()
            .next()
            .map(|_| "--write-config FILE writes the settings that close differences.".into()),
    };
    skipped.chain(fit_note).map(|note| one_line(&note)).collect()
}

fn text_block(row: &ComparisonRow) -> String {
    let lines = row.differences.iter().map(|it| {
        let [server, emulator] = &it.values;
        format!(
            "  {}\n",
            one_line(&format!("{}: {server} on the server, {emulator} in the emulator", it.what))
        )
    });
    format!(
        "{}: the request {}\n{}\n",
        row.name,
        row.about().unwrap_or_default(),
        lines.collect::<String>()
    )
}

fn markdown_rows<'a>(
    page: &'a MarkdownPage,
    row: &'a ComparisonRow,
) -> impl Iterator<Item = String> + 'a {
    row.differences.iter().enumerate().map(|(index, it)| {
        let head = match index {
            0 => format!("`{}` | {}", row.name, row.about().unwrap_or_default()),
            _ => " | ".into(),
        };
        let cells = [&it.what, &it.values[0], &it.values[1]].map(|text| page.cell_code(text));
        format!("| {head} | {} |\n", cells.join(" | "))
    })
}

fn json_row(row: &ComparisonRow) -> Value {
    let differences = row
        .differences
        .iter()
        .map(|it| json!({"what": it.what, "server": it.values[0], "emulator": it.values[1]}));
    json!({
        "name": row.name,
        "result": row.result(),
        "description": row.about().map(|about| format!("The request {about}.")),
        "rule": row.rule,
        "reason": row.skipped(),
        "server": row.server.answer(),
        "emulator": row.emulator.answer(),
        "differences": differences.collect::<Value>(),
    })
}
