//! A report as JUnit XML. A test case fails if and only if what it shows fails the command.

use super::{expected, render};
use crate::cli::output::junit::{self, TestCase, TestResult};
use crate::emulator::report::Report;
use crate::verify::StateReport;

pub fn document(
    report: &Report,
    state: Option<&StateReport>,
    is_strict: bool,
    exit_code: Option<u8>,
) -> String {
    let command = if exit_code.is_some() { "exec" } else { "report" };
    let mut cases = Vec::new();
    let mut add = |class: &str, name: String, fails: bool, message: String, details: String| {
        let (result, output) = if fails {
            (TestResult::Failed { message, details }, String::new())
        } else {
            (TestResult::Passed, details)
        };
        let class = format!("{command}.{class}");
        cases.push(TestCase { class, name, seconds: 0.0, result, output });
    };

    if let Some(code) = exit_code {
        let message = format!("The command exited with {code}.");
        add("run", "The command succeeded".into(), code != 0, message.clone(), message);
    }
    let total = report.total();
    add(
        "run",
        "Something was tested".into(),
        is_strict && total.authorized_requests == 0,
        format!("Nothing was tested: {}.", render::why_untested(&total)),
        render::conclusion(report, state, is_strict).join("\n"),
    );
    if let Some(state) = state {
        let message = state.differences.first().map(|it| it.message.clone()).unwrap_or_default();
        let details = expected::text(state) + &expected::conclusion(state).join("\n");
        add("run", "The state is as expected".into(), state.count > 0, message, details);
    }
    for (results, place) in render::parts(report) {
        let is_current = place.is_empty();
        for (class, summaries, fails) in [
            ("findings", &results.findings, is_strict || is_current),
            ("notes", &results.notes, is_strict),
        ] {
            for summary in summaries {
                let name = format!("{}{place}", summary.rule);
                let message = render::example_line(&summary.example);
                add(class, name, fails, message, render::rule_text(summary, place));
            }
        }
    }
    for (label, description) in render::unfired_faults(report) {
        let message = format!("{label}: {description}.");
        add("faults", label, is_strict, message.clone(), message);
    }
    junit::document(&format!("ghes-scim {command}"), &cases)
}
