//! The explanation of a failed step: what is wrong, which requests matter, and the likely cause.

use std::sync::Arc;

use percent_encoding::percent_decode_str;

use super::cause::likely_cause;
use super::differences::StateDifference;
use super::outcome::Failure;
use super::run::{ConnectorRun, Exit};
use super::scenario::Step;
use super::state::State;
use crate::base::text::{counted, excerpt, one_line};
use crate::emulator::journal::redact::Redactor;
use crate::emulator::journal::{Exchange, FindingCount};

const MAX_DIFFERENCES: usize = 8;
const MAX_REQUESTS: usize = 8;
const MAX_OUTPUT_LINES: usize = 15;
const MAX_LINE_CHARS: usize = 300;

/// Everything that was seen during one step.
pub struct StepRecord {
    pub number: usize,
    pub step: &'static Step,
    pub runs: usize,
    pub last_run: ConnectorRun,
    pub has_refused_person: bool,
    /// True if the step's fault fired during the last run.
    pub last_run_met_fault: bool,
    pub has_fault_fired: bool,
    pub exchanges: Vec<Arc<Exchange>>,
    pub state: State,
    pub differences: Vec<StateDifference>,
    /// What employees have lost through a run that met trouble.
    pub losses: Vec<String>,
}

impl StepRecord {
    pub fn has_failed(&self) -> bool {
        !self.problems().is_empty()
    }

    /// Returns true if the last run failed although nothing was wrong.
    pub fn has_unexpected_exit(&self) -> bool {
        match self.last_run.exit {
            Exit::Succeeded => false,
            Exit::Failed(_) => !self.has_refused_person && !self.last_run_met_fault,
            Exit::TimedOut(_) => true,
        }
    }

    /// Returns the writes that GHES accepted in a step that should have none.
    pub fn needless_writes(&self) -> impl Iterator<Item = &Arc<Exchange>> {
        let is_needless = |exchange: &&Arc<Exchange>| {
            self.step.edits.is_empty() && is_write(exchange) && !has_failed(exchange)
        };
        self.exchanges.iter().filter(is_needless)
    }

    fn problems(&self) -> Vec<String> {
        // A loss ends the step early, so the other differences may only be unfinished work.
        let differences = self.differences.iter().map(|difference| difference.message.clone());
        let mut problems =
            if self.losses.is_empty() { differences.collect() } else { self.losses.clone() };
        if let Some(more @ 1..) = problems.len().checked_sub(MAX_DIFFERENCES) {
            problems.truncate(MAX_DIFFERENCES);
            problems.push(format!("Not shown: {}.", counted(more as u64, "other difference")));
        }
        if self.runs > 1 && !self.differences.is_empty() {
            problems.push(format!("That is the state after {} runs.", self.runs));
        }
        if let count @ 1.. = self.needless_writes().count() {
            let writes = counted(count as u64, "write");
            problems.push(format!("Nothing had changed, but the connector sent {writes}."));
        }
        if self.has_unexpected_exit() {
            problems.push(format!("The command {}.", self.last_run.exit));
        }
        if self.step.fault.is_some() && !self.has_fault_fired {
            problems.push("The step's fault never fired, so it tested nothing.".into());
        }
        problems
    }

    /// Explains the step. `findings` are those of the whole scenario.
    pub fn failure(&self, findings: Vec<FindingCount>, redactor: &Redactor) -> Failure {
        let clean = |text: &String| one_line(&redactor.text(text));
        Failure {
            step: self.number,
            step_description: self.step.what,
            problems: self.problems().iter().map(clean).collect(),
            requests: self.requests().iter().map(clean).collect(),
            output: last_lines(&redactor.text(&self.last_run.output)),
            likely_cause: likely_cause(self, &findings),
            findings: findings.into_iter().map(Into::into).collect(),
        }
    }

    /// Describes the requests that failed, broke a rule or are about a difference. If there are
    /// none, it describes the last few, since the bug is then a request that was never sent.
    fn requests(&self) -> Vec<String> {
        let mentions: Vec<&String> = self.differences.iter().flat_map(|it| &it.mentions).collect();
        let matters = |exchange: &&Arc<Exchange>| {
            let texts = [&target(exchange), &exchange.request.body];
            has_failed(exchange)
                || !exchange.findings.is_empty()
                || (self.step.edits.is_empty() && is_write(exchange))
                || mentions.iter().any(|name| texts.iter().any(|text| text.contains(name.as_str())))
        };
        let mut chosen: Vec<&Arc<Exchange>> = self.exchanges.iter().filter(matters).collect();
        if chosen.is_empty() {
            chosen.extend(&self.exchanges[self.exchanges.len().saturating_sub(MAX_REQUESTS)..]);
        }
        let mut lines: Vec<String> =
            chosen.iter().take(MAX_REQUESTS).map(|exchange| self.describe(exchange)).collect();
        if let others @ 1.. = self.exchanges.len() - lines.len() {
            lines.push(format!("and {} in this step", counted(others as u64, "other request")));
        }
        lines
    }

    fn describe(&self, exchange: &Exchange) -> String {
        let Exchange { id, method, status, .. } = exchange;
        let target = target(exchange);
        let users = self.state.records().map(|record| (&record.id, &record.user.user_name));
        let groups = self.state.groups.iter().map(|group| (&group.id, &group.display_name));
        let name = users.chain(groups).find(|(id, _)| target.contains(id.as_str()));
        let name = name.map(|(_, name)| format!(" ({})", excerpt(name))).unwrap_or_default();
        let status = if *status == 0 { "no reply".into() } else { status.to_string() };
        let detail = match &exchange.error {
            _ if exchange.fault.is_some() => ", by the step's fault".into(),
            Some(error) => format!(": {}", shorten(error)),
            None => String::new(),
        };
        format!("{id}. {method} {}{name} → {status}{detail}", excerpt(&target))
    }
}

pub fn is_write(exchange: &Exchange) -> bool {
    !matches!(exchange.method.as_str(), "GET" | "HEAD")
}

pub fn has_failed(exchange: &Exchange) -> bool {
    !(200..300).contains(&exchange.status)
}

/// Returns the path below the SCIM root, with the decoded query.
fn target(exchange: &Exchange) -> String {
    let path = exchange.short_path();
    match exchange.query.replace('+', " ") {
        query if query.is_empty() => path.into(),
        query => format!("{path}?{}", percent_decode_str(&query).decode_utf8_lossy()),
    }
}

fn shorten(line: &str) -> String {
    let mut characters = line.chars();
    let start: String = characters.by_ref().take(MAX_LINE_CHARS).collect();
    if characters.next().is_some() { start + "…" } else { start }
}

/// Returns the end of a command's output, as lines that are safe for a terminal.
pub fn last_lines(output: &str) -> Vec<String> {
    let lines: Vec<&str> = output.lines().filter(|line| !line.trim().is_empty()).collect();
    let last = &lines[lines.len().saturating_sub(MAX_OUTPUT_LINES)..];
    last.iter().map(|line| one_line(&shorten(&line.replace('\t', "    ")))).collect()
}
