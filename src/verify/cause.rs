//! Guesses at why a step failed. What the traffic shows comes first, and what the wrong state
//! suggests comes last.

use super::connector::Exit;
use super::step_record::StepRecord;
use super::traffic::SeenRequest;
use crate::emulator::journal::FindingCount;
use crate::rules::Level;
use crate::scim::ResourceType;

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
    let requests = &record.traffic.requests[..];
    let is_wrong = !record.differences.is_empty();
    let ends_with_empty_patch =
        requests.last().is_some_and(|it| it.method == "PATCH" && it.status == 204);
    Some(if !record.losses.is_empty() {
        "The connector takes a failed request to mean that something is gone. After a failure, \
         change nothing that depends on the answer."
    } else if record.needless_writes().next().is_some() {
        "The connector writes without comparing, or its comparison always finds a difference."
    } else if ends_with_empty_patch && record.has_unexpected_exit() {
        "The connector expects a body from a PATCH, which GHES leaves out for a large group. Accept 204."
    } else if is_wrong && reads_only_first_page(requests) {
        "The connector reads only the first page of a list. Raise startIndex by the number of \
         resources that came back, until it passes totalResults."
    } else if is_wrong && record.has_refused_person && stops_at_refusal(requests) {
        "The connector stops at the first person whom GHES refuses, or adds a member to a group \
         although that person has no SCIM user. Report that person, and go on with the others."
    } else if is_wrong && drops_failed_write(requests) {
        "The connector never repeats the write that failed, perhaps because it has recorded a \
         change that it did not make. Retry, or try again in the next run."
    } else {
        return None;
    })
}

/// Returns true if a list has more than one page, and no later page was asked for.
fn reads_only_first_page(requests: &[SeenRequest]) -> bool {
    let pages = requests.iter().filter_map(|request| request.activity.page.as_ref());
    let mut of_lists = pages.filter(|page| page.list.is_some());
    let later = of_lists.clone().filter(|page| !page.is_first);
    of_lists.any(|page| {
        // Okta tests the connection with a page of two.
        page.items.len() > 2
            && page.total > Some(page.items.len() as i64)
            && later.clone().all(|other| other.list != page.list)
    })
}

/// Returns true if no write succeeded after the first refusal, or if a group was refused.
fn stops_at_refusal(requests: &[SeenRequest]) -> bool {
    let is_refusal = |it: &SeenRequest| it.is_write && it.activity.refusal.is_some();
    let mut since_refusal = requests.iter().skip_while(|it| !is_refusal(it)).peekable();
    (since_refusal.peek().is_some() && since_refusal.all(|it| it.activity.effect.is_none()))
        || requests
            .iter()
            .any(|it| is_refusal(it) && it.activity.resource == Some(ResourceType::Group))
}

/// Returns true if a fault kept a write from being stored, and no later write to the same target was.
fn drops_failed_write(requests: &[SeenRequest]) -> bool {
    let mut rest = requests.iter().skip_while(|it| !it.met_fault);
    let Some(failed) = rest.next().filter(|it| it.is_write && it.activity.effect.is_none()) else {
        return false;
    };
    !rest.any(|it| it.target == failed.target && it.activity.effect.is_some())
}
