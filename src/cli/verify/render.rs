//! The output of `verify`: its results, and the list of its scenarios.

use std::collections::HashMap;
use std::time::Duration;

use serde_json::{Value, json};

use crate::base::text::{counted, one_line};
use crate::cli::error::CommandError;
use crate::cli::output::TestFormat;
use crate::cli::output::junit::{self, TestCase, TestResult};
use crate::cli::output::markdown::{self, MarkdownPage};
use crate::emulator::report::RuleSummary;
use crate::verify::{Failure, Scenario, ScenarioResult, Status};

pub fn list(scenarios: &[&Scenario], format: TestFormat) -> Result<String, CommandError> {
    let rows = scenarios.iter().map(|it| (it.name, areas(it).join(", "), it.about));
    Ok(match format {
        TestFormat::Text => {
            rows.map(|(name, areas, about)| format!("{name:<20}{areas:<17}{about}\n")).collect()
        }
        TestFormat::Markdown => {
            let rows =
                rows.map(|(name, areas, about)| format!("| `{name}` | {areas} | {about} |\n"));
            format!(
                "| Scenario | Areas | What must hold |\n|---|---|---|\n{}",
                rows.collect::<String>()
            )
        }
        TestFormat::Json => {
            let describe =
                |it: &&Scenario| json!({"name": it.name, "areas": areas(it), "about": it.about});
            format!(
                "{:#}\n",
                json!({"scenarios": scenarios.iter().map(describe).collect::<Value>()})
            )
        }
        TestFormat::Junit => {
            return Err(CommandError::Usage("--list has no junit format".into()));
        }
    })
}

pub fn report(results: &[ScenarioResult], format: TestFormat) -> String {
    match format {
        TestFormat::Text => text(results),
        TestFormat::Markdown => markdown::render(|page| write_markdown(page, results)),
        TestFormat::Json => {
            format!("{:#}\n", json!({"scenarios": results.iter().map(to_json).collect::<Value>()}))
        }
        TestFormat::Junit => {
            junit::document("ghes-scim verify", &results.iter().map(test_case).collect::<Vec<_>>())
        }
    }
}

fn areas(scenario: &Scenario) -> Vec<&'static str> {
    scenario.areas.iter().map(|area| area.name()).collect()
}

fn count(results: &[ScenarioResult], status: &str) -> usize {
    results.iter().filter(|result| result.status.name() == status).count()
}

fn summary(results: &[ScenarioResult]) -> String {
    ["passed", "failed", "skipped"].map(|it| format!("{} {it}", count(results, it))).join(", ")
        + "."
}

fn were_run(results: &[ScenarioResult]) -> impl Iterator<Item = &ScenarioResult> {
    results.iter().filter(|result| !matches!(result.status, Status::Skipped))
}

fn text(results: &[ScenarioResult]) -> String {
    let mut text = String::new();
    for (name, explanation) in explanations(results) {
        text += &format!("{name} failed\n");
        text.extend(explanation.lines().map(|line| format!("  {line}\n")));
        text.push('\n');
    }
    for ScenarioResult { scenario, status, requests, .. } in were_run(results) {
        let status = if let Status::Failed(_) = status { "FAILED" } else { status.name() };
        text += &format!("{status}  {:<20}{}\n", scenario.name, counted(*requests, "request"));
    }
    format!("{text}\n{}\n", summary(results))
}

fn write_markdown(page: &mut MarkdownPage, results: &[ScenarioResult]) {
    page.push(format!(
        "## ghes-scim verify\n\n{}\n\n| Scenario | Result | Requests |\n|---|---|---:|\n",
        summary(results)
    ));
    let rows = were_run(results).map(|ScenarioResult { scenario, status, requests, .. }| {
        format!("| `{}` | {} | {requests} |\n", scenario.name, status.name())
    });
    page.push_list("scenario", rows.collect());
    let sections = explanations(results)
        .into_iter()
        .map(|(name, explanation)| format!("\n### {name}\n\n{}", page.code_block(&explanation)));
    page.push_list("explanation", sections.collect());
}

fn to_json(result: &ScenarioResult) -> Value {
    json!({
        "name": result.scenario.name,
        "result": result.status.name(),
        "areas": areas(result.scenario),
        "about": result.scenario.about,
        "requests": result.requests,
        "seconds": seconds(result.duration),
        "commandSeconds": seconds(result.command_duration),
        "sandbox": result.kept.as_ref().map(|kept| &kept.sandbox),
        "failure": result.failure(),
    })
}

fn seconds(duration: Duration) -> f64 {
    duration.as_millis() as f64 / 1000.0
}

fn test_case(result: &ScenarioResult) -> TestCase {
    let area = areas(result.scenario).first().copied().unwrap_or_default();
    TestCase {
        class: format!("verify.{area}"),
        name: result.scenario.name.into(),
        seconds: seconds(result.duration),
        result: match &result.status {
            Status::Passed => TestResult::Passed,
            Status::Skipped => TestResult::Skipped,
            Status::Failed(failure) => TestResult::Failed {
                message: headline(failure),
                details: explanation(result, failure),
            },
        },
        output: counted(result.requests, "request"),
    }
}

fn headline(failure: &Failure) -> String {
    let of_rule = || failure.findings.first().map(finding_line);
    failure.problems.first().cloned().or_else(of_rule).unwrap_or_default()
}

/// Returns the name and the explanation of each failed scenario. One habit of a connector can fail
/// every scenario, so a failure that is like an earlier one only refers to that.
fn explanations(results: &[ScenarioResult]) -> Vec<(&'static str, String)> {
    let mut first_by_kind = HashMap::new();
    let mut explanations = Vec::new();
    for result in results {
        let Some(failure) = result.failure() else { continue };
        let name = result.scenario.name;
        let rules: Vec<&str> = failure.findings.iter().map(|it| it.rule.as_str()).collect();
        let step = (!failure.problems.is_empty()).then_some(failure.step_description);
        let first = *first_by_kind.entry((step, &failure.problems, rules)).or_insert(name);
        if first == name {
            explanations.push((name, explanation(result, failure)));
        } else {
            explanations.push((
                name,
                format!("Failed in the same way as {first}: {}\n", headline(failure)),
            ));
        }
    }
    explanations
}

fn explanation(result: &ScenarioResult, failure: &Failure) -> String {
    let Failure {
        step, step_description, problems, findings, requests, output, likely_cause, ..
    } = failure;
    let mut lines =
        vec![format!("Step {step} of {}: {step_description}.", result.scenario.steps.len())];
    let rules = findings.iter().map(|it| format!("{} {}", finding_line(it), it.advice));
    for (title, items) in [
        ("What is wrong:", &problems.iter().cloned().chain(rules).collect()),
        ("Requests:", requests),
        ("End of the command's output:", output),
    ] {
        if !items.is_empty() {
            lines.push(title.into());
            lines.extend(items.iter().map(|item| format!("  {item}")));
        }
    }
    lines.push(format!("Likely cause: {likely_cause}"));
    if let Some(kept) = &result.kept {
        lines.push(format!("Sandbox: {}", kept.sandbox));
        lines
            .push(format!("Source and state: {}", one_line(&kept.folder.path().to_string_lossy())));
    }
    lines.join("\n") + "\n"
}

fn finding_line(RuleSummary { rule, level, example, .. }: &RuleSummary) -> String {
    one_line(&format!("{rule} ({level}): {}", example.message))
}
