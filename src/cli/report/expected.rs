//! `report --expect`, which compares the server with a source file.

use std::path::Path;
use std::time::{Duration, Instant};

use serde::Deserialize;
use serde_json::Value;

use crate::base::text::{counted, one_line};
use crate::cli::error::CommandError;
use crate::cli::expectations::ExpectationArgs;
use crate::verify::{ExpectedState, StateReport};

const POLL_INTERVAL: Duration = Duration::from_millis(500);

/// Returns the bytes of a file that the server will accept.
pub fn read(path: &Path) -> Result<Vec<u8>, CommandError> {
    let name = path.display().to_string();
    let bytes = std::fs::read(path).map_err(|cause| CommandError::File {
        verb: "read",
        name: name.clone(),
        cause,
    })?;
    ExpectedState::parse(&bytes).map_err(|cause| CommandError::Expected { name, cause })?;
    Ok(bytes)
}

pub fn endpoint(ExpectationArgs { accept, group_name }: &ExpectationArgs) -> String {
    let query = form_urlencoded::Serializer::new(String::new())
        .extend_pairs(accept.iter().map(|kind| ("accept", kind.name())))
        .append_pair("groupName", &group_name.to_string())
        .finish();
    format!("differences?{query}")
}

/// Asks until there is no difference, or `wait` is over.
pub fn fetch(
    wait: Duration,
    ask: impl Fn() -> Result<Value, CommandError>,
) -> Result<StateReport, CommandError> {
    let started = Instant::now();
    loop {
        let asked = Instant::now();
        let report = StateReport::deserialize(ask()?).map_err(CommandError::NoStateReport)?;
        if report.count == 0 || asked.duration_since(started) >= wait {
            return Ok(report);
        }
        // Comparing a large directory must leave the server time for the provider.
        let pause = POLL_INTERVAL.max(asked.elapsed());
        std::thread::sleep(pause.min(wait.saturating_sub(started.elapsed())));
    }
}

/// Returns each advice with the differences that it is for, the worst first.
pub fn by_advice(report: &StateReport) -> impl Iterator<Item = (String, Vec<String>)> {
    report.differences.chunk_by(|a, b| a.advice == b.advice).filter_map(|alike| {
        let messages = alike.iter().map(|it| one_line(&it.message)).collect();
        Some((one_line(&alike.first()?.advice), messages))
    })
}

pub fn text(report: &StateReport) -> String {
    let describe = |(advice, messages): (String, Vec<String>)| {
        format!("{}\n  Change: {advice}\n\n", messages.join("\n"))
    };
    by_advice(report).map(describe).collect()
}

pub fn conclusion(report: &StateReport) -> Vec<String> {
    let mut lines: Vec<String> = report.unchecked.iter().map(|it| one_line(it)).collect();
    if let more @ 1.. = report.count.saturating_sub(report.differences.len()) {
        lines.push(format!("Not shown: {}.", counted(more as u64, "other difference")));
    }
    let differences = match report.count {
        0 => "No differences".into(),
        count => counted(count as u64, "difference"),
    };
    let users = counted(report.people as u64, "user");
    let groups = counted(report.groups as u64, "group");
    lines.push(format!("{differences} from the expected state of {users} and {groups}."));
    lines
}
