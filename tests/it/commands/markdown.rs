//! Markdown fits in a job summary, and says what it left out.

use super::shell::*;
use crate::support::*;

/// Checks the size, and that each row has as many cells as its table's head.
#[track_caller]
fn assert_shortened(markdown: &str) {
    assert!(markdown.len() < 1 << 20, "{} bytes", markdown.len());
    assert!(markdown.ends_with("`--format json` has everything.\n"));
    let bars = |row: &str| row.matches('|').count() - row.matches("\\|").count();
    for table in markdown.split("\n\n").filter(|block| block.starts_with('|')) {
        let head = table.lines().next().unwrap();
        for row in table.lines() {
            assert!(row.ends_with('|') && bars(row) == bars(head), "{row}");
        }
    }
}

#[test]
fn a_rehearsal_keeps_every_table_and_counts_the_rows_that_it_leaves_out() {
    let shell = Shell::new();
    let people: String = (0..4000).map(|n| format!("{}{n}-\n", "é|".repeat(50))).collect();
    shell.write("people.csv", format!("userName\n{people}"));
    let markdown = shell.completes(&format!("{REHEARSE} --format markdown"));
    assert_shortened(&markdown);
    let shown = markdown.matches("\n| é").count();
    assert!(shown > 500 && markdown.contains("(4000)\n"));
    assert!(markdown.contains(&format!("|\n\n*Left out here: {} rows.*\n", 4000 - shown)));
    assert!(markdown.contains("\n| bokafor |"), "a later table is missing");
}

#[test]
fn a_comparison_cuts_a_long_value_and_a_long_list() {
    let shell = Shell::new();
    let shape: Value = (0..5000).map(|n| (format!("key{n}"), json!("`|".repeat(100)))).collect();
    let answer =
        json!({"status": 200, "scimType": "x".repeat(1 << 20), "reply": "list", "shape": shape});
    shell.write("recording.json", recording(json!({"empty-list": answer})));
    let markdown = shell.completes(&format!("{COMPARE} --format markdown"));
    assert_shortened(&markdown);
    assert!(markdown.contains("xx… `") && markdown.contains(" differences.*\n"));
    assert!(markdown.contains("\n- Skipped "));
}

#[test]
fn a_report_keeps_its_conclusion_and_its_faults() {
    let findings: Value =
        (0..300).map(|n| finding(&format!("{n}{}", "<b>|\n".repeat(200)))).collect();
    let faults = json!([{"id": 1, "description": "a|b"}]);
    let url = serve_report(json!({"findings": findings, "unfiredFaults": faults, "requests": 1}));
    let markdown = Shell::new()
        .completes(&format!("ghes-scim report --url {url} --token $TOKEN --format markdown"));
    assert_shortened(&markdown);
    let shown = markdown.matches(" | 1 | ").count();
    assert!(markdown.contains(&format!("*Left out here: {} rules.*", 300 - shown)));
    assert!(markdown.contains("300 rules broken") && markdown.contains("never fired: ` a|b `"));
}
