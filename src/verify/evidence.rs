//! The explanation of a failed step: what is wrong, which requests matter, and the likely cause.

use super::cause::likely_cause;
use super::outcome::Failure;
use super::state::State;
use super::step_record::StepRecord;
use super::traffic::SeenRequest;
use crate::base::text::{counted, excerpt, one_line, shorten};
use crate::emulator::activity::Identifier;
use crate::emulator::journal::FindingCount;
use crate::emulator::journal::redact::Redactor;

const MAX_REQUESTS: usize = 8;
const MAX_OUTPUT_LINES: usize = 15;
const MAX_LINE_CHARS: usize = 300;

/// Explains a step. `findings` are those of the whole scenario.
pub fn failure(record: &StepRecord, findings: Vec<FindingCount>, redactor: &Redactor) -> Failure {
    let clean = |text: &String| one_line(&redactor.text(text));
    Failure {
        step: record.number,
        step_description: record.step.what,
        problems: record.problems().iter().map(clean).collect(),
        requests: requests(record).iter().map(clean).collect(),
        output: last_lines(&redactor.text(&record.last_run.output)),
        likely_cause: likely_cause(record, &findings),
        findings: findings.into_iter().map(Into::into).collect(),
    }
}

/// Describes the requests that failed, broke a rule or are about a difference. If there are none, it
/// describes the last few, since the bug is then a request that was never sent.
fn requests(record: &StepRecord) -> Vec<String> {
    let all = &record.traffic.requests;
    let names = record.differences.iter().flat_map(|it| &it.names);
    let matters = |request: &&SeenRequest| {
        request.has_failed
            || request.has_findings
            || (record.step.edits.is_empty() && request.is_write)
            || names.clone().any(|name| request.activity.has_name(name))
    };
    let mut chosen: Vec<&SeenRequest> = all.iter().filter(matters).take(MAX_REQUESTS).collect();
    if chosen.is_empty() {
        chosen.extend(&all[all.len().saturating_sub(MAX_REQUESTS)..]);
    }
    let mut lines: Vec<String> = chosen.iter().map(|it| describe(it, &record.state)).collect();
    if let others @ 1.. = record.traffic.total - lines.len() as u64 {
        lines.push(format!("and {} in this step", counted(others, "other request")));
    }
    lines
}

fn describe(request: &SeenRequest, state: &State) -> String {
    let SeenRequest { id, method, target, status, .. } = request;
    let name = match request.activity.names.first() {
        Some(Identifier::UserId(id)) => {
            state.records().find(|it| it.id == *id).map(|it| &it.user.user_name)
        }
        Some(Identifier::GroupId(id)) => {
            state.groups.iter().find(|it| it.id == *id).map(|it| &it.display_name)
        }
        _ => None,
    };
    let name = name.map(|name| format!(" ({})", excerpt(name))).unwrap_or_default();
    let status = if *status == 0 { "no reply".into() } else { status.to_string() };
    let detail = match &request.error {
        _ if request.met_fault => ", by the step's fault".into(),
        Some(error) => format!(": {error}"),
        None => String::new(),
    };
    format!("{id}. {method} {target}{name} → {status}{detail}")
}

/// Returns the end of a command's output, as lines that are safe for a terminal.
pub fn last_lines(output: &str) -> Vec<String> {
    let lines: Vec<&str> = output.lines().filter(|line| !line.trim().is_empty()).collect();
    let last = &lines[lines.len().saturating_sub(MAX_OUTPUT_LINES)..];
    last.iter().map(|line| shorten(&line.replace('\t', "    "), MAX_LINE_CHARS)).collect()
}
