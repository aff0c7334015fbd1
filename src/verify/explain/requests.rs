//! The requests of a failed step that are worth showing, each with what it did.

use super::cause::is_about;
use crate::base::text::{counted, excerpt};
use crate::directory::{Effect, Subject};
use crate::emulator::activity::{Identifier, subjects};
use crate::emulator::journal::FindingCount;
use crate::scim::ResourceType;
use crate::verify::differences::StateDifference;
use crate::verify::state::State;
use crate::verify::step_record::StepRecord;
use crate::verify::traffic::SeenRequest;

/// Requests that did harm or deleted something are shown on top of these.
const MAX_REQUESTS: usize = 8;

/// Describes the requests that destroyed something, failed, broke one of the `findings`' rules or are
/// about a difference. If there are none, it describes the last few, since the bug is then a request
/// that was never sent.
pub fn lines(record: &StepRecord, findings: &[FindingCount], cited: Option<u64>) -> Vec<String> {
    let all = &record.traffic.requests;
    let must_show = |request: &SeenRequest| {
        matches!(request.activity.effect, Some(Effect::Deleted { .. }))
            || cited == Some(request.id)
            || record.differences.iter().any(|difference| difference.request == Some(request.id))
    };
    let matters = |request: &SeenRequest| {
        request.has_failed
            || request
                .findings
                .iter()
                .any(|it| findings.iter().any(|own| own.example.rule == it.rule))
            || (record.expects_no_write && request.is_write)
            || record
                .differences
                .iter()
                .any(|it| is_about(request, it) || moves_member(request, it))
    };
    let mut chosen: Vec<&SeenRequest> =
        all.iter().filter(|it| !must_show(it) && matters(it)).take(MAX_REQUESTS).collect();
    chosen.extend(all.iter().filter(|it| must_show(it)));
    chosen.sort_by_key(|request| request.id);
    if chosen.is_empty() {
        chosen.extend(&all[all.len().saturating_sub(MAX_REQUESTS)..]);
    }
    let mut lines: Vec<String> = chosen.iter().map(|it| describe(it, &record.state)).collect();
    if let others @ 1.. = record.traffic.total - lines.len() as u64 {
        lines.push(format!("and {} in this step", counted(others, "other request")));
    }
    lines
}

/// Returns true if the request is a write to a group that names the person whose membership is wrong.
fn moves_member(request: &SeenRequest, difference: &StateDifference) -> bool {
    let is_named = |name: &Identifier| {
        matches!(name, Identifier::UserId(_)) && request.activity.has_name(name)
    };
    request.is_write
        && request.activity.resource == Some(ResourceType::Group)
        && difference.group.is_some()
        && difference.names.iter().any(is_named)
}

fn describe(request: &SeenRequest, state: &State) -> String {
    let SeenRequest { id, method, target, status, activity, .. } = request;
    let name = match (&activity.effect, activity.names.first()) {
        (Some(effect), _) => Some(subjects::name(effect.subject())),
        _ if activity.page.is_some() => None,
        (_, Some(Identifier::UserId(id))) => {
            state.users().iter().find(|it| it.id == *id).map(|it| it.user.user_name.clone())
        }
        (_, Some(Identifier::GroupId(id))) => {
            state.groups().iter().find(|it| it.id == *id).map(|it| it.display_name.clone())
        }
        (_, Some(Identifier::UserName(name) | Identifier::GroupName(name))) => Some(name.clone()),
        _ => None,
    };
    let name = name.map(|name| format!(" ({})", excerpt(&name))).unwrap_or_default();
    let status = if *status == 0 { "no reply".into() } else { status.to_string() };
    let failure = match &request.error {
        _ if request.met_fault => ", by the step's fault".into(),
        Some(error) => format!(": {error}"),
        None => String::new(),
    };
    let done = activity
        .effect
        .as_ref()
        .map(|effect| format!(": {}", what_it_did(effect)))
        .unwrap_or_default();
    format!("{id}. {method} {target}{name} → {status}{failure}{done}")
}

fn what_it_did(effect: &Effect) -> String {
    let mut parts = match effect {
        Effect::Created { is_admin: true, .. } => vec!["created as an administrator".into()],
        Effect::Created { .. } => vec!["created".into()],
        Effect::Unchanged { .. } => vec!["changed nothing".into()],
        Effect::Deleted { subject: Subject::User { login, .. }, .. } => {
            vec![format!("deleted the account {login}")]
        }
        Effect::Deleted { .. } => vec!["deleted".into()],
        Effect::Updated { changes, .. } => changes.iter().map(ToString::to_string).collect(),
    };
    for (verb, members) in [("added", effect.added()), ("removed", effect.removed())] {
        if !members.is_empty() {
            parts.push(format!("{verb} {}", subjects::describe_members(members)));
        }
    }
    if parts.is_empty() { "changed no value".into() } else { parts.join("; ") }
}
