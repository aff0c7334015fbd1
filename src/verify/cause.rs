//! Guesses at why a step failed. What the traffic shows comes first, and what the wrong state
//! suggests comes last.

use std::sync::Arc;

use serde_json::Value;

use super::evidence::{StepRecord, has_failed, is_write};
use super::run::Exit;
use crate::emulator::journal::{Exchange, FindingCount};
use crate::rules::Level;

pub fn likely_cause(record: &StepRecord, findings: &[FindingCount]) -> String {
    if let Exit::TimedOut(_) = record.last_run.exit {
        return "The connector hangs, or retries forever. If it is only slow, raise --timeout."
            .into();
    }
    if let Some(FindingCount { example, .. }) =
        findings.iter().find(|it| it.example.level == Level::Deny)
    {
        return format!(
            "GHES refuses a request, because of the rule {}. {}",
            example.rule.name(),
            example.advice
        );
    }
    if let Some(FindingCount { example, .. }) = findings.first()
        && !record.has_failed()
    {
        let rule = example.rule.name();
        return format!(
            "The state is right, but the traffic breaks a rule. To accept it, use --allow {rule}."
        );
    }
    match (shown_by_traffic(record), record.differences.first()) {
        (Some(cause), _) => cause.into(),
        (None, Some(difference)) if !record.has_unexpected_exit() => {
            let sentences = [difference.likely_cause].into_iter().chain(record.step.hint);
            sentences.collect::<Vec<_>>().join(" ")
        }
        (None, _) => {
            "The connector failed although GHES gave it no reason to. Its output may say why."
                .into()
        }
    }
}

fn shown_by_traffic(record: &StepRecord) -> Option<&'static str> {
    let exchanges = &record.exchanges[..];
    let is_wrong = !record.differences.is_empty();
    let ends_with_empty_patch =
        exchanges.last().is_some_and(|it| it.method == "PATCH" && it.status == 204);
    Some(if !record.losses.is_empty() {
        "The connector takes a failed request to mean that something is gone. After a failure, \
         change nothing that depends on the answer."
    } else if record.needless_writes().next().is_some() {
        "The connector writes without comparing, or its comparison always finds a difference."
    } else if ends_with_empty_patch && record.has_unexpected_exit() {
        "The connector expects a body from a PATCH, which GHES leaves out for a large group. Accept 204."
    } else if is_wrong && reads_only_first_page(exchanges) {
        "The connector reads only the first page of a list. Raise startIndex by the number of \
         resources that came back, until it passes totalResults."
    } else if is_wrong && record.has_refused_person && stops_at_refusal(exchanges) {
        "The connector stops at the first person whom GHES refuses, or adds a member to a group \
         although that person has no SCIM user. Report that person, and go on with the others."
    } else if is_wrong && drops_failed_write(exchanges) {
        "The connector never repeats the write that failed, perhaps because it has recorded a \
         change that it did not make. Retry, or try again in the next run."
    } else {
        return None;
    })
}

/// Returns true if a list has more than one page, and no later page was asked for. A page of one or
/// two is only a test of the connection.
fn reads_only_first_page(exchanges: &[Arc<Exchange>]) -> bool {
    let parameter = |exchange: &Exchange, name: &str| {
        let mut pairs = form_urlencoded::parse(exchange.query.as_bytes());
        pairs.find(|(own, _)| own == name).and_then(|(_, value)| value.parse::<u64>().ok())
    };
    // A long body is cut in the journal, so the total is read from its start.
    let total = |exchange: &Exchange| {
        let (_, rest) = exchange.response.body.split_once("\"totalResults\":")?;
        serde_json::Deserializer::from_str(rest).into_iter::<Value>().next()?.ok()?.as_u64()
    };
    exchanges.iter().any(|first| {
        let count = parameter(first, "count").unwrap_or(30).min(100);
        let is_later_page =
            |it: &Arc<Exchange>| it.path == first.path && parameter(it, "startIndex") > Some(1);
        count > 2 && total(first) > Some(count) && !exchanges.iter().any(is_later_page)
    })
}

/// Returns true if no write succeeded after the first refusal, or if a group was refused.
fn stops_at_refusal(exchanges: &[Arc<Exchange>]) -> bool {
    let is_refusal = |it: &Arc<Exchange>| matches!(it.status, 400 | 409);
    let mut since_refusal = exchanges.iter().skip_while(|it| !is_refusal(it)).peekable();
    (since_refusal.peek().is_some() && since_refusal.all(|it| !is_write(it) || has_failed(it)))
        || exchanges.iter().any(|it| is_refusal(it) && it.path.contains("/Groups"))
}

/// Returns true if a fault refused a write, and no later write to the same path succeeded.
fn drops_failed_write(exchanges: &[Arc<Exchange>]) -> bool {
    let mut rest = exchanges.iter().skip_while(|it| it.fault.is_none());
    // After a dropped connection, the write has been stored.
    let Some(failed) = rest.next().filter(|it| is_write(it) && it.status != 0) else {
        return false;
    };
    !rest.any(|it| is_write(it) && it.path == failed.path && !has_failed(it))
}
