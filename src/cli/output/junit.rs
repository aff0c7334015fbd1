//! JUnit XML, which CI systems show as tests.

use maud::html;

use crate::base::text::one_line;

pub struct TestCase {
    pub class: String,
    pub name: String,
    pub seconds: f64,
    pub result: TestResult,
    pub output: String,
}

pub enum TestResult {
    Passed,
    Skipped,
    Failed { message: String, details: String },
}

/// Returns a document with one suite. The cases may hold any text.
pub fn document(suite: &str, cases: &[TestCase]) -> String {
    let results = || cases.iter().map(|case| &case.result);
    let failures = results().filter(|it| matches!(it, TestResult::Failed { .. })).count();
    let skipped = results().filter(|it| matches!(it, TestResult::Skipped)).count();
    let seconds = cases.iter().fold(0.0, |sum, case| sum + case.seconds);
    let seconds = (seconds * 1000.0).round() / 1000.0;
    let suites = html! {
        testsuites { testsuite name=(suite) tests=(cases.len()) failures=(failures) errors="0" skipped=(skipped) time=(seconds) {
            @for case in cases {
                testcase classname=(case.class) name=(one_line(&case.name)) time=(case.seconds) {
                    @match &case.result {
                        TestResult::Passed => {}
                        TestResult::Skipped => skipped {}
                        TestResult::Failed { message, details } => failure message=(one_line(message)) { (lines(details)) }
                    }
                    @if !case.output.is_empty() { system-out { (lines(&case.output)) } }
                }
            }
        } }
    };
    // XML cannot hold these two characters in any form.
    let xml = suites.into_string().replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}");
    format!("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n{xml}\n")
}

/// Escapes all control characters but the line feed, since XML cannot hold most of them.
fn lines(text: &str) -> String {
    text.split('\n').map(one_line).collect::<Vec<_>>().join("\n")
}
