//! Changing who is in a group.

use std::collections::HashSet;

use crate::base::text::quote;
use crate::directory::audit::event::{About, Person, event};
use crate::directory::audit::log::MANY;
use crate::directory::audit::membership_events::{Move, active, log_moves};
use crate::directory::change::Change;
use crate::directory::error::{Result, not_found};
use crate::directory::instance::Directory;
use crate::directory::known::Moving;
use crate::model::{GroupMember, GroupRecord, Team};
use crate::rules::{Findings, KEPT_PER_RULE, Rule};
use crate::scim::ResourceType;
use crate::scim::group::MemberEdit;
use crate::store::{Namesake, Session};

/// Groups are numbered from 1.
const NO_GROUP: i64 = 0;

/// Who really joins and leaves.
pub struct Delta {
    pub added: Vec<GroupMember>,
    removed: Vec<GroupMember>,
}

impl Delta {
    /// `found` are the users that the edit names, if they were looked up before the write began.
    pub async fn plan(
        change: &mut Change,
        group: Option<i64>,
        edit: &MemberEdit,
        found: Option<Vec<GroupMember>>,
        findings: &Findings,
    ) -> Result<Self> {
        let (session, group_seq) = (&mut change.session, group.unwrap_or(NO_GROUP));
        let found = match found {
            Some(found) if keep_their_numbers(session, &found).await? => found,
            _ => {
                let named = look_up(session, group_seq, edit, findings).await?;
                if !edit.drops_unnamed() {
                    let delta = Self::of(named, edit);
                    change.limit.check(delta.added.len(), delta.removed.len())?;
                    return Ok(delta);
                }
                named.into_iter().map(|(user, _)| user).collect()
            }
        };
        let (joining, leaving) = compare(session, group, edit, &found).await?;
        change.limit.check(joining.len(), leaving.len())?;
        let added = change.known.members(session, &joining).await?;
        Ok(Self { added, removed: change.known.members(session, &leaving).await? })
    }

    /// `named` are users, each with whether it is a member now.
    fn of(named: Vec<(GroupMember, bool)>, edit: &MemberEdit) -> Self {
        let changing = named
            .into_iter()
            .filter(|(user, is_member)| *is_member != edit.ends_as_member(&user.id));
        let (added, removed) =
            changing.map(|(user, _)| user).partition(|user| edit.ends_as_member(&user.id));
        Self { added, removed }
    }

    pub fn is_empty(&self) -> bool {
        self.added.is_empty() && self.removed.is_empty()
    }

    pub async fn apply(
        &self,
        change: &mut Change,
        group: &GroupRecord,
        teams: &[Team],
    ) -> Result<()> {
        let seqs =
            |members: &[GroupMember]| members.iter().map(|member| member.seq).collect::<Vec<_>>();
        change.session.add_members(group.seq, &seqs(&self.added));
        change.session.remove_members(group.seq, &seqs(&self.removed));
        for (members, action, direction) in [
            (&self.added, "external_group.add_member", Move::Join),
            (&self.removed, "external_group.remove_member", Move::Leave),
        ] {
            let people: Vec<Person> = members.iter().map(Person::from).collect();
            change.events.push_for_each(
                &people,
                &[(event(action, &[About::Group(group)])?, &HashSet::new())],
            );
            log_moves(change, direction, &active(members), teams).await?;
        }
        Ok(())
    }
}

impl Directory {
    /// Begins a write that applies `edit` to the group `id`, or to a new one. Also returns the users
    /// that it names, if they are too many to look up under the lock.
    pub(in crate::directory) async fn change_members(
        &self,
        id: Option<&str>,
        edit: &MemberEdit,
        findings: &Findings,
    ) -> Result<(Change, Option<Vec<GroupMember>>)> {
        let names_many = edit.ids().nth(MANY).is_some();
        let (mut found, mut moving) = (None, Moving::default());
        if names_many || (id.is_some() && edit.drops_unnamed()) {
            let mut session = self.store.read().await?;
            let group = match id {
                Some(id) => Some(
                    session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))?.seq,
                ),
                None => None,
            };
            if names_many {
                let named =
                    look_up(&mut session, group.unwrap_or(NO_GROUP), edit, findings).await?;
                findings.ensure_none_denied()?;
                found = Some(named.into_iter().map(|(member, _)| member).collect::<Vec<_>>());
            }
            let (joining, leaving) =
                compare(&mut session, group, edit, found.as_deref().unwrap_or_default()).await?;
            moving.user_seqs = [joining, leaving].concat();
        }
        Ok((self.change_moving(moving).await?, found))
    }
}

/// The numbers of those who join, and of those who leave. `named` are the users that `edit` names.
async fn compare(
    session: &mut Session,
    group: Option<i64>,
    edit: &MemberEdit,
    named: &[GroupMember],
) -> Result<(Vec<i64>, Vec<i64>)> {
    let mut current = match group {
        Some(seq) => session.member_seqs(seq).await?,
        None => HashSet::new(),
    };
    let (mut joining, mut leaving) = (Vec::new(), Vec::new());
    for user in named {
        match (current.remove(&user.seq), edit.ends_as_member(&user.id)) {
            (false, true) => joining.push(user.seq),
            (true, false) => leaving.push(user.seq),
            _ => {}
        }
    }
    leaving.extend(current.into_iter().filter(|_| edit.drops_unnamed()));
    Ok((joining, leaving))
}

/// A new user takes the number after the highest, so none of theirs has gone to another while the
/// last of them is there.
async fn keep_their_numbers(session: &mut Session, users: &[GroupMember]) -> Result<bool> {
    let Some(last) = users.last() else { return Ok(true) };
    Ok(session.members_by_seq(&[last.seq]).await?.first().is_some_and(|user| user.id == last.id))
}

/// Each user that the edit names, with whether it is a member now.
async fn look_up(
    session: &mut Session,
    group_seq: i64,
    edit: &MemberEdit,
    findings: &Findings,
) -> Result<Vec<(GroupMember, bool)>> {
    let named = session.candidates(group_seq, &edit.ids().collect::<Vec<_>>()).await?;
    let known: HashSet<&str> = named.iter().map(|(member, _)| member.id.as_str()).collect();
    let is_unknown = |(id, _): &(&str, &str)| !known.contains(id);
    check_additions(
        session,
        edit.additions().filter(is_unknown).take(KEPT_PER_RULE).collect(),
        findings,
    )
    .await?;
    check_removals(session, group_seq, edit.removals().filter(is_unknown).collect(), findings)
        .await?;
    Ok(named)
}

/// `unknown` are ids that name no user, each with its place in the request.
async fn check_additions(
    session: &mut Session,
    unknown: Vec<(&str, &str)>,
    findings: &Findings,
) -> Result<()> {
    for (id, location) in unknown {
        if session.group(id).await?.is_some() {
            let problem =
                format_args!("is {}, the id of a group, and groups cannot nest", quote(id));
            findings.advise(
                Rule::UnknownMember,
                location,
                problem,
                "Add that group's users one by one.",
            );
        } else {
            findings.note(
                Rule::UnknownMember,
                location,
                format_args!("is {}, which is no user's id", quote(id)),
            );
        }
    }
    Ok(())
}

/// To remove somebody who is gone is ordinary, so only a name that fits a member is reported.
async fn check_removals(
    session: &mut Session,
    group_seq: i64,
    unknown: Vec<(&str, &str)>,
    findings: &Findings,
) -> Result<()> {
    let names: Vec<&str> = unknown.iter().map(|(name, _)| *name).collect();
    for Namesake { index, identifier, id } in
        session.members_called(group_seq, &names, KEPT_PER_RULE).await?
    {
        if let Some((name, location)) = unknown.get(index) {
            let problem =
                format_args!("is {}, which is the {identifier} of the member {id}", quote(name));
            findings.note(Rule::MemberIdentifier, location, problem);
        }
    }
    Ok(())
}
