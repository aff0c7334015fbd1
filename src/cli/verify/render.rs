//! The output of `verify`: its results, and the list of its scenarios.

use std::time::Duration;

use serde_json::{Value, json};

use super::report::{Acceptance, Explanation, VerifyReport, headline, unchecked};
use crate::base::text::counted;
use crate::cli::error::CommandError;
use crate::cli::output::TestFormat;
use crate::cli::output::junit::{self, TestCase, TestResult};
use crate::cli::output::markdown::{self, MarkdownPage};
use crate::verify::{Scenario, ScenarioResult, Status};

pub fn list(scenarios: &[&Scenario], format: TestFormat) -> Result<String, CommandError> {
    let rows = scenarios.iter().map(|it| (&it.name, areas(it).join(", "), it.about));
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

pub fn report(report: &VerifyReport, format: TestFormat) -> String {
    match format {
        TestFormat::Text => {
            report.were_run().map(result_line).collect::<String>() + &after_results(report)
        }
        TestFormat::Markdown => markdown::render(|page| write_markdown(page, report)),
        TestFormat::Json => format!("{:#}\n", to_json(report)),
        TestFormat::Junit => {
            let cases: Vec<TestCase> =
                report.results.iter().map(|it| test_case(report, it)).collect();
            junit::document("ghes-scim verify", &cases)
        }
    }
}

pub fn result_line(ScenarioResult { scenario, status, tally, .. }: &ScenarioResult) -> String {
    let status = if let Status::Failed(_) = status { "FAILED" } else { status.name() };
    format!("{status}  {:<19} {}\n", scenario.name, counted(tally.requests, "request"))
}

/// Returns the part of the text report that follows the [`result_line`]s.
pub fn after_results(report: &VerifyReport) -> String {
    let mut text = String::from("\n");
    for Explanation { scenario, text: explanation } in report.explanations() {
        text += &format!("{scenario} failed\n");
        text.extend(explanation.lines().map(|line| format!("  {line}\n")));
        text.push('\n');
    }
    text.extend(report.caveats().into_iter().map(|line| line + "\n"));
    text + &report.summary() + "\n"
}

fn areas(scenario: &Scenario) -> Vec<&'static str> {
    scenario.areas.iter().map(|area| area.name()).collect()
}

fn write_markdown(page: &mut MarkdownPage, report: &VerifyReport) {
    page.push(format!("## ghes-scim verify\n\n{}\n", report.summary()));
    let caveats = report.caveats().iter().map(|line| format!("\n{}\n", page.text(line))).collect();
    page.push_list("remark", caveats);
    page.push("\n| Scenario | Result | Requests |\n|---|---|---:|\n");
    let rows = report.were_run().map(|ScenarioResult { scenario, status, tally, .. }| {
        format!("| `{}` | {} | {} |\n", scenario.name, status.name(), tally.requests)
    });
    page.push_list("scenario", rows.collect());
    let section =
        |it: Explanation| format!("\n### {}\n\n{}", it.scenario, page.code_block(&it.text));
    let sections = report.explanations().into_iter().map(section).collect();
    page.push_list("explanation", sections);
}

fn to_json(report: &VerifyReport) -> Value {
    let scenario = |result: &ScenarioResult| {
        json!({
            "name": result.scenario.name,
            "result": result.status.name(),
            "areas": areas(&result.scenario),
            "about": result.scenario.about,
            "requests": result.tally.requests,
            "seconds": seconds(result.duration),
            "commandSeconds": seconds(result.tally.command_duration),
            "sandbox": result.kept.as_ref().map(|kept| &kept.sandbox),
            "failure": result.failure(),
            "accepted": result.tally.accepted.keys().map(|it| it.name()).collect::<Value>(),
            "unchecked": unchecked(result).collect::<Value>(),
            "replay": report.replay(result),
        })
    };
    let acceptance = |Acceptance { difference, scenarios, example }: Acceptance| json!({"kind": difference.name(), "scenarios": scenarios, "example": example, "unchecked": difference.unchecked()});
    json!({
        "scenarios": report.results.iter().map(scenario).collect::<Value>(),
        "accepted": report.acceptances().into_iter().map(acceptance).collect::<Value>(),
        "randomSeed": report.random_seed,
    "remarks": report.remarks,
    })
}

fn seconds(duration: Duration) -> f64 {
    duration.as_millis() as f64 / 1000.0
}

fn test_case(report: &VerifyReport, result: &ScenarioResult) -> TestCase {
    let area = areas(&result.scenario).first().copied().unwrap_or("service");
    let mut output = vec![counted(result.tally.requests, "request")];
    output.extend(
        report.accepted.iter().map(|it| format!("Accepted {}. {}", it.name(), it.unchecked())),
    );
    output.extend(unchecked(result).map(Into::into));
    TestCase {
        class: format!("verify.{area}"),
        name: result.scenario.name.clone(),
        seconds: seconds(result.duration),
        result: match &result.status {
            Status::Passed => TestResult::Passed,
            Status::Skipped(_) => TestResult::Skipped,
            Status::Failed(failure) => TestResult::Failed {
                message: headline(failure),
                details: report.explanation(result, failure),
            },
        },
        output: output.join("\n"),
    }
}
