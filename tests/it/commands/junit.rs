//! The format `junit` of `exec` and `report`.

use super::shell::*;
use crate::support::*;

/// Parses the XML, and returns each case as its class, its name and whether it failed.
#[track_caller]
fn cases(xml: &str) -> Vec<String> {
    let document =
        bergshamra_xml::uppsala::parse(xml).unwrap_or_else(|error| panic!("{error}: {xml}"));
    let attribute =
        |node, name| document.element(node).unwrap().get_attribute(name).unwrap().to_owned();
    let failures = document.get_elements_by_tag_name("failure");
    let failed: Vec<_> = failures.iter().map(|node| document.parent(*node).unwrap()).collect();
    let cases = document.get_elements_by_tag_name("testcase");
    let suite = document.get_elements_by_tag_name("testsuite")[0];
    assert_eq!(attribute(suite, "tests"), cases.len().to_string());
    assert_eq!(attribute(suite, "failures"), failed.len().to_string());
    let describe = |case| {
        let result = if failed.contains(&case) { "failed" } else { "passed" };
        format!("{} {}: {result}", attribute(case, "classname"), attribute(case, "name"))
    };
    cases.into_iter().map(describe).collect()
}

#[test]
fn exec_has_a_failure_for_each_reason_to_fail() {
    let shell = Shell::new();
    for (command, code, failed) in [
        ("sh get", 0, None),
        ("true", 1, Some("exec.run Something was tested: failed")),
        ("sh -c 'sh get; exit 7'", 7, Some("exec.run The command succeeded: failed")),
        (r#"sh -c 'sh get "?$SCIM_TOKEN=1"'"#, 1, Some("exec.findings unknown-parameter: failed")),
    ] {
        let run = shell.run(&format!("{EXEC} --format junit -- {command}"));
        let mut cases = cases(&run.stdout);
        cases.retain(|case| case.ends_with("failed"));
        assert_eq!((run.code, cases), (code, Vec::from_iter(failed.map(String::from))));
        assert!(!run.stdout.contains("ghp_"), "{}", run.stdout);
    }
}

#[test]
fn report_fails_the_cases_that_decide_its_status() {
    let shell = Shell::new();
    let report = |flags: &str| {
        let run = shell.run(&format!("{REPORT} --format junit {flags}"));
        let cases = cases(&run.stdout);
        assert_eq!(run.code, i32::from(cases.iter().any(|case| case.ends_with("failed"))));
        cases
    };
    assert_eq!(report(""), ["report.run Something was tested: passed"]);
    assert_eq!(report("--strict"), ["report.run Something was tested: failed"]);

    let server = &shell.server;
    server.get("Users?sortBy=id").expect(200);
    server.post("/_emulator/reset", Value::Null).expect(204);
    server.import(json!({"users": [with(user("cy"), json!({"id": "c"}))]}));
    server.patch("Users/c", op("replace", "externalId", json!("other"))).expect(200);
    server.post("Users", with(user("ben"), json!({"title": "x"}))).expect(201);
    server.add_fault(json!({"method": "PUT", "status": 503}));
    for (flags, others) in [("", "passed"), ("--strict", "failed")] {
        assert_eq!(
            report(flags),
            [
                "report.run Something was tested: passed".into(),
                "report.findings unknown-attribute: failed".into(),
                format!("report.notes changed-external-id: {others}"),
                format!("report.findings unknown-parameter before a reset: {others}"),
                format!("report.faults Fault 1 never fired: {others}"),
            ]
        );
    }
}

#[test]
fn any_text_stays_text() {
    let text = "\"]]></failure><b>&\u{1b}\0\u{FFFF}\n";
    let url =
        serve_report(json!({"findings": [finding(text)], "requests": 1, "statuses": {text: 1}}));
    let xml = Shell::new()
        .completes(&format!("ghes-scim report --url {url} --token $TOKEN --format junit"));
    assert!(cases(&xml)[1].starts_with("report.findings \"]]></failure><b>&"), "{xml}");
    assert!(!xml.contains("<b>") && !xml.contains(['\u{1b}', '\0', '\u{FFFF}']), "{xml}");
}
