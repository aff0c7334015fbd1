//! Checks of what one update did, for the rules `changed-external-id` and `put-drops-members`. They
//! need no state, because the directory knows what was there before.

use super::{Observer, subjects};
use crate::base::text::{counted, quote};
use crate::directory::{Attribute, Effect, MemberDifference, Subject};
use crate::rules::Rule;

/// Notes an `externalId` that replaced another. To give a resource its first one is fine.
pub fn check_external_id(observer: &Observer, effect: &Effect) {
    let Some(change) = effect.change_of(Attribute::ExternalId) else { return };
    let Some((old, new)) = change.old.text().zip(change.new.text()) else { return };
    let subject = effect.subject();
    let risk = match subject {
        Subject::User { login, .. } => format!(
            "If those are two people, the second has taken over the account {} and its access.",
            quote(login)
        ),
        _ => "If those are two groups, the second has taken over the teams of the first.".into(),
    };
    let name = subjects::describe(subject);
    let old = quote(old);
    let new = quote(new);
    let message =
        format!("This request changed the externalId of {name} from {old} to {new}. {risk}");
    observer.report(Rule::ChangedExternalId, message, None);
}

pub fn check_dropped_members(observer: &Observer, group: &Subject, members: &MemberDifference) {
    if members.is_by_omission && !members.removed.is_empty() {
        let message = format!(
            "This PUT has no members, and so emptied {}. It removed {} from the group and from \
             any team that is linked to it: {}.",
            subjects::describe(group),
            counted(members.removed.len() as u64, "member"),
            subjects::describe_members(&members.removed)
        );
        observer.report(Rule::PutDropsMembers, message, None);
    }
}
