//! Why a step failed. Each answer rests on recorded effects and refusals, or on a second playthrough
//! that went right. Where neither points to a cause, it says only what was seen.

use std::collections::HashSet;

use crate::base::text::{counted, excerpt, quote, quote_some};
use crate::directory::{Effect, Subject};
use crate::emulator::activity::{Identifier, subjects};
use crate::rules::{Cause, Rule};
use crate::scim::ResourceType;

use crate::verify::connector::Exit;
use crate::verify::differences::{DifferenceKind, StateDifference};
use crate::verify::fault::InjectedFault;
use crate::verify::playthrough::Playthrough;
use crate::verify::scenario::Trouble;
use crate::verify::step_record::{StepRecord, Symptom};
use crate::verify::traffic::SeenRequest;

const NEXT_PAGE: &str = "Raise startIndex by the number of resources that came back, and go on until it is greater than totalResults.";
const SEND_AGAIN: &str =
    "Record a change as done only once GHES has confirmed it, and send it again until then.";

/// The one thing without which the same steps went right.
#[derive(Clone, Copy)]
pub enum Culprit {
    Trouble(Trouble),
    LetterCase,
    SpecialCharacters,
    /// Somebody was in no group.
    Ungrouped,
    /// A PATCH was answered with 204.
    EmptyReply,
}

pub struct Diagnosis {
    /// The evidence, in sentences.
    pub seen: String,
    pub advice: &'static str,
    /// The request that the evidence names.
    pub request: Option<u64>,
}

fn diagnosis(
    seen: impl Into<String>,
    advice: &'static str,
    request: Option<&SeenRequest>,
) -> Diagnosis {
    Diagnosis { seen: seen.into(), advice, request: request.map(|it| it.id) }
}

pub fn diagnose(played: &Playthrough, symptom: Symptom, culprit: Option<Culprit>) -> Diagnosis {
    let record = played.record_to_show();
    match symptom {
        Symptom::Timeout => {
            let seen = format!(
                "The command did not end, and sent {}.",
                counted(record.traffic.total, "request")
            );
            return diagnosis(seen, "If it is only slow, raise --timeout.", None);
        }
        Symptom::Rule(rule) => {
            return denied_rule(played).unwrap_or_else(|| {
                diagnosis(
                    format!("The state is right, but the traffic breaks the rule {}.", rule.name()),
                    rule.info().advice,
                    None,
                )
            });
        }
        _ => {}
    }
    let worst = record.differences.first();
    // Whatever led to these, the way in which the connector matches is what has to change.
    let is_mistaken_identity = worst.is_some_and(|it| it.kind.is_mistaken_identity());
    let from_culprit =
        if is_mistaken_identity { None } else { culprit.map(|it| of_culprit(played, it)) };
    let from_rule = || if record.has_harm() { None } else { denied_rule(played) };
    from_culprit
        .or_else(|| of_harm(record, worst?))
        .or_else(from_rule)
        .or_else(|| unread_page(record))
        .or_else(|| create_from_unread_page(played, record))
        .or_else(|| of_refusal(record))
        .or_else(|| Some(of_difference(record, worst?)))
        .unwrap_or_else(|| of_right_state(symptom))
}

fn denied_rule(played: &Playthrough) -> Option<Diagnosis> {
    let denied = played.findings.iter().find(|it| it.is_denied())?;
    let seen =
        format!("GHES refuses a request, because of the rule {}.", denied.example.rule.name());
    Some(Diagnosis { seen, advice: denied.example.advice, request: denied.request })
}

fn of_culprit(played: &Playthrough, culprit: Culprit) -> Diagnosis {
    match culprit {
        Culprit::Trouble(trouble) => of_trouble(played, trouble),
        Culprit::Ungrouped => diagnosis(
            "The same steps go right when everybody is in a group, so the connector does not find somebody who is in no group.",
            "If that is on purpose, have your glue add a group with everybody in it. If it sends no groups, --accept groups does that.",
            None,
        ),
        Culprit::EmptyReply => diagnosis(
            "The same steps go right when each PATCH is answered with the group. For a large group, GHES may answer with 204 and no body.",
            "Accept 204 as a success, and do not read its body.",
            played.requests().rfind(|it| it.is_patch_answered_204()),
        ),
        Culprit::LetterCase => diagnosis(
            "The same steps go right when every userName and email is in lower case, so the connector is misled by letter case.",
            "GHES returns a name as it was sent, and ignores case when it compares. Lower both sides of a comparison, or neither.",
            None,
        ),
        Culprit::SpecialCharacters => diagnosis(
            "The same steps go right when the names have no accents or special characters.",
            "Read and send UTF-8, and escape a name that goes into JSON, a filter, a URL or a shell command.",
            None,
        ),
    }
}

fn of_trouble(played: &Playthrough, trouble: Trouble) -> Diagnosis {
    let record = &played.record;
    let of_step = &record.traffic.requests;
    let request = match trouble {
        Trouble::Fault(_) => of_step
            .iter()
            .find(|it| it.met_fault)
            .or_else(|| played.requests().rfind(|it| it.met_fault)),
        Trouble::DeletedUser => {
            of_step.iter().find(|it| it.activity.refusal == Some(Cause::NotFound))
        }
        Trouble::RefusedPerson | Trouble::LostState => {
            of_step.iter().find(|it| it.is_write && it.activity.refusal.is_some())
        }
    };
    let condition = match trouble {
        Trouble::Fault(_) => "when no request fails",
        Trouble::RefusedPerson => "without the person whom GHES refuses",
        Trouble::DeletedUser => "when no administrator has deleted a user",
        Trouble::LostState => "when SCIM_STATE_DIR is kept",
    };
    let mut seen = format!("The same steps go right {condition}.");
    seen.extend(request.map(|it| format!(" {}", what_befell(it))));
    let loss = record
        .differences
        .iter()
        .filter(|it| it.kind.is_loss())
        .find_map(|it| record.request(it.request?));
    let is_lost_reply = request.is_some_and(|it| it.status == 0);
    let advice = match (trouble, loss) {
        (Trouble::LostState, _) => {
            "Without its state, a connector has to find its users and groups on GHES again. Look each one up before creating it, or after a 409."
        }
        (_, Some(loss)) => {
            seen += &format!(" Then {} took access away.", loss.label());
            "Do not take a failed request to mean that something is gone. After a failure, change nothing that depends on the answer."
        }
        (Trouble::RefusedPerson, _) => {
            "Report the person who is refused, leave them out of groups, and go on with the others."
        }
        (Trouble::DeletedUser, _) => {
            "A 404 for a leaver means that there is nothing left to do. Forget that user, and go on with the others."
        }
        (Trouble::Fault(_), _) if record.differences.is_empty() => {
            "Exit with 0 once a run has met no failure."
        }
        (Trouble::Fault(_), _) if is_lost_reply => {
            "A write whose reply was lost may have been stored. Look the resource up, and go on from what is there."
        }
        (Trouble::Fault(fault), _) => {
            if record.runs > 1 {
                seen += " The later runs did not make up for it.";
            }
            if let InjectedFault::Outage | InjectedFault::WriteOutage = fault {
                "Keep a change until GHES has confirmed it, also when the retries are used up, and send it in the next run."
            } else {
                SEND_AGAIN
            }
        }
    };
    diagnosis(seen, advice, request)
}

/// Returns the sentence that says how a request failed.
fn what_befell(request: &SeenRequest) -> String {
    let SeenRequest { status, error, .. } = request;
    let label = request.label();
    match status {
        0 => format!("The reply to {label} was lost."),
        _ if request.met_fault => format!("The fault gave {status} to {label}."),
        _ => {
            format!("GHES refused {label} with {status}: {}", error.as_deref().unwrap_or_default())
        }
    }
}

fn of_harm(record: &StepRecord, harm: &StateDifference) -> Option<Diagnosis> {
    let request = record.request(harm.request?)?;
    let is_create =
        |it: &&SeenRequest| it.method == "POST" && it.activity.resource == Some(ResourceType::User);
    let create = record.traffic.requests.iter().filter(is_create).find(|it| is_about(it, harm));
    let mut seen = format!("That was done by {}.", request.label());
    let advice = match (harm.kind, create) {
        (DifferenceKind::EmployeeSuspended | DifferenceKind::AccountDeleted, Some(create)) => {
            seen += &format!(
                " With {}, the connector took the same person for a newcomer.",
                create.label()
            );
            "A userName or an email can change. Match people on an id that never changes, and update the user in place."
        }

        (kind, _) => kind.advice(),
    };
    Some(diagnosis(seen, advice, Some(request)))
}

/// Finds a list that the connector read only in part, where what is wrong was on no page that it read.
fn unread_page(record: &StepRecord) -> Option<Diagnosis> {
    let (resource, id) = record.differences.first()?.names.iter().find_map(|name| match name {
        Identifier::UserId(id) => Some((ResourceType::User, id)),
        Identifier::GroupId(id) => Some((ResourceType::Group, id)),
        _ => None,
    })?;
    let list = subjects::scim_list(resource);
    let requests = &record.traffic.requests;
    let pages =
        requests.iter().filter_map(|request| Some((request, request.activity.page.as_ref()?)));
    let of_list = pages.clone().filter(|(_, page)| page.list.as_ref() == Some(&list));
    let read: HashSet<u64> =
        of_list.clone().flat_map(|(_, page)| page.items.iter().copied()).collect();
    let (last, page) = of_list.clone().next_back()?;
    let total = page.total?;
    let key = subjects::key(subjects::scim_path(resource, id));
    let was_seen = pages.clone().any(|(_, page)| page.items.contains(&key));
    // A page of one or two is only a test of the connection.
    (read.len() > 2 && (read.len() as i64) < total && !was_seen).then(|| {
        let seen = format!(
            "The connector read {} of the {total} in {list}, and stopped after {}. What is wrong is on a page that it did not read.",
            read.len(),
            last.label()
        );
        diagnosis(seen, NEXT_PAGE, Some(last))
    })
}

/// Finds a create in this step of something that was on a page that the connector did not read. It
/// explains a difference only if it is about that difference, or if the run ended with it.
fn create_from_unread_page(played: &Playthrough, record: &StepRecord) -> Option<Diagnosis> {
    let note = played.findings.iter().find(|it| it.example.rule == Rule::UnreadPages)?;
    let create = record.request(note.request?)?;
    let is_last = record.traffic.requests.last().is_some_and(|last| last.id == create.id);
    if !is_last && record.differences.first().is_some_and(|worst| !is_about(create, worst)) {
        return None;
    }
    let seen = format!(
        "With {}, the connector tried to create something that is on a page that it did not read.",
        create.label()
    );
    Some(diagnosis(seen, NEXT_PAGE, Some(create)))
}

/// Finds a refusal that is about the worst difference, or that explains why the command failed.
fn of_refusal(record: &StepRecord) -> Option<Diagnosis> {
    let requests = &record.traffic.requests;
    // A lookup that finds nobody is an answer, and not a failure.
    let is_refused = |it: &&SeenRequest| {
        it.activity.refusal.is_some_and(|cause| it.is_write || cause != Cause::NotFound)
    };
    let about_worst = record
        .differences
        .first()
        .and_then(|worst| requests.iter().filter(is_refused).find(|it| is_about(it, worst)));
    let is_refusal = |it: &&SeenRequest| it.activity.refusal.is_some();
    let request = match about_worst {
        Some(request) => request,
        None if !record.has_unexpected_exit() => return None,
        // The refusal may not be why something is wrong, unless the run ended with it.
        None if !record.differences.is_empty() => requests.last().filter(is_refusal)?,
        None => requests.iter().rfind(is_refused).or(requests.last().filter(is_refusal))?,
    };
    let advice = match request.activity.refusal? {
        Cause::UserNameTaken if request.method == "POST" => {
            "Look a resource up before creating it, or after a 409, and then update the one that exists."
        }
        Cause::ExternalIdTaken if request.method == "POST" => {
            "Look a resource up by its externalId, since a name can change, and then update the one that exists."
        }
        Cause::UserNameTaken
        | Cause::ExternalIdTaken
        | Cause::LoginTaken
        | Cause::LoginTakenByOrganization => {
            "Each userName, externalId and login can belong to only one account. Match people on an id that never changes."
        }
        Cause::InvalidLogin => "Send the source's userName as it is.",
        Cause::NotFound => "Address a user or a group by the id that GHES gave it, below SCIM_URL.",
        Cause::Rule(rule) => rule.info().advice,
        Cause::RateLimited => "Wait as long as Retry-After says, and send the request again.",
        Cause::Forbidden | Cause::Invalid => {
            "GHES refuses that request every time, so it has to be corrected."
        }
    };
    Some(diagnosis(what_befell(request), advice, Some(request)))
}

fn of_difference(record: &StepRecord, worst: &StateDifference) -> Diagnosis {
    if let (DifferenceKind::GroupMissing, Some(pattern)) = (worst.kind, &record.group_name) {
        let seen =
            format!("The connector names each group as in {}.", excerpt(&pattern.to_string()));
        return diagnosis(seen, "If it does so on purpose, say so with --group-name.", None);
    }
    let created = record.traffic.requests.iter().filter_map(|it| match &it.activity.effect {
        Some(Effect::Created { subject: Subject::Group { name, .. }, .. }) => Some(name),
        _ => None,
    });
    if worst.kind == DifferenceKind::GroupMissing && created.clone().next().is_some() {
        let seen = format!("In this step, the connector created only {}.", quote_some(created));
        return diagnosis(
            seen,
            "Create each group under its name in the source, or say with --group-name how it is named.",
            None,
        );
    }
    let last_write = record
        .traffic
        .requests
        .iter()
        .rfind(|it| it.activity.effect.is_some() && is_about(it, worst));
    let group_name = worst.names.iter().find_map(|name| match name {
        Identifier::GroupName(name) => Some(name),
        _ => None,
    });
    let subject = match (group_name, &worst.group) {
        (Some(name), _) => format!("the group {}", excerpt(name)),
        (None, Some(_)) => "that group".into(),
        (None, None) => "that person".into(),
    };
    let last_try = record.traffic.requests.iter().rfind(|it| it.is_write && is_about(it, worst));
    if let Some(failed) = last_try.filter(|it| it.met_fault && it.activity.effect.is_none()) {
        let seen = format!("{} No later write was about {subject}.", what_befell(failed));
        return diagnosis(seen, SEND_AGAIN, Some(failed));
    }
    if let Some(create) = last_write.filter(|_| worst.kind == DifferenceKind::NoAccount)
        && let Some(Effect::Created { subject: Subject::User { user_name, .. }, .. }) =
            &create.activity.effect
    {
        let seen =
            format!("That person got the userName {} from {}.", quote(user_name), create.label());
        return diagnosis(seen, DifferenceKind::UserName.advice(), Some(create));
    }
    let mut seen = match last_write.map(|write| (write, &write.activity.effect)) {
        None => format!("No write in this step was about {subject}."),
        Some((write, Some(Effect::Unchanged { .. }))) => {
            format!("The last write about {subject}, {}, changed nothing.", write.label())
        }
        Some((write, _)) => format!("The last write about {subject} was {}.", write.label()),
    };
    if record.has_unexpected_exit() {
        seen += " The command failed too, and its output may say why.";
    } else if let Exit::Failed(_) = record.last_run.exit
        && let Some(last) =
            record.traffic.requests.last().filter(|it| it.activity.refusal.is_some())
    {
        seen += &format!(
            " The run may have stopped early, since it ended when GHES refused {}.",
            last.label()
        );
    }
    diagnosis(seen, worst.kind.advice(), last_write)
}

fn of_right_state(symptom: Symptom) -> Diagnosis {
    match symptom {
        Symptom::NeedlessWrites => diagnosis(
            "The connector wrote although the source had not changed.",
            "Compare with what GHES has, and write only what differs.",
            None,
        ),
        Symptom::Exit => diagnosis(
            "The command failed, although GHES refused nothing and no check of this step found a difference.",
            "Its output may say why.",
            None,
        ),
        _ => diagnosis(
            "The state is right, but the step could not test what it is for.",
            "The requests show what the connector sent.",
            None,
        ),
    }
}

pub fn is_about(request: &SeenRequest, difference: &StateDifference) -> bool {
    let activity = &request.activity;
    let is_of_group = difference.group.is_some();
    let counts = |name: &&Identifier| match (activity.resource, name) {
        // A write to a group names its members, but cannot change them.
        (Some(ResourceType::Group), Identifier::UserId(_)) => false,
        (Some(ResourceType::Group), _) => is_of_group,
        // A connector may try to set a membership on the user.
        (Some(ResourceType::User), Identifier::UserId(_)) => {
            !is_of_group || activity.refusal.is_some()
        }
        (Some(ResourceType::User), _) => !is_of_group,
        (None, _) => false,
    };
    difference.names.iter().filter(counts).any(|name| activity.has_name(name))
}
