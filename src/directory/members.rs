//! Changing who is in a group.

use std::collections::HashSet;

use super::audit::{About, Change};
use super::error::{Result, not_found};
use super::instance::Directory;
use crate::base::text::quote;
use crate::rules::{Findings, KEPT_PER_RULE, Rule};
use crate::scim::ResourceType;
use crate::scim::group::MemberEdit;
use crate::store::{GroupRecord, Member, Namesake, Session, Team};

/// More members than this are looked up before a write, and shown after it.
pub const MANY: usize = 1000;
/// Groups are numbered from 1.
const NO_GROUP: i64 = 0;

/// Who really joins and leaves.
#[derive(Default)]
pub struct Delta {
    pub added: Vec<Member>,
    removed: Vec<Member>,
}

impl Delta {
    /// `found` are the users that the edit names, if they were looked up before the write began.
    pub async fn plan(
        session: &mut Session,
        group: Option<i64>,
        edit: &MemberEdit,
        found: Option<Vec<Member>>,
        findings: &Findings,
    ) -> Result<Self> {
        let group_seq = group.unwrap_or(NO_GROUP);
        let mut current = match group {
            Some(seq) if edit.drops_unnamed() || found.is_some() => session.members(seq).await?,
            _ => Vec::new(),
        };
        let named = match found {
            None => look_up(session, group_seq, edit, findings).await?,
            // Only those who seem to join or leave are read again, as they are now.
            Some(found) => {
                let current: HashSet<&str> =
                    current.iter().map(|member| member.id.as_str()).collect();
                let changes = |user: &&Member| {
                    current.contains(user.id.as_str()) != edit.ends_as_member(&user.id)
                };
                let seqs: Vec<i64> = found.iter().filter(changes).map(|user| user.seq).collect();
                let mut named = session.candidates_by_seq(group_seq, &seqs).await?;
                // A deleted user's number can have gone to another.
                named.retain(|(user, _)| edit.names(&user.id));
                named
            }
        };
        let mut delta = Self::default();
        for (member, is_member) in named {
            match (is_member, edit.ends_as_member(&member.id)) {
                (false, true) => delta.added.push(member),
                (true, false) => delta.removed.push(member),
                _ => {}
            }
        }
        if edit.drops_unnamed() {
            current.retain(|member| !edit.ends_as_member(&member.id));
            delta.removed = current;
        }
        Ok(delta)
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
        let seqs = |members: &[Member]| members.iter().map(|member| member.seq).collect::<Vec<_>>();
        change.session.add_members(group.seq, &seqs(&self.added)).await?;
        change.session.remove_members(group.seq, &seqs(&self.removed)).await?;
        for (members, group_action, team_action) in [
            (&self.added, "external_group.add_member", "team.add_member"),
            (&self.removed, "external_group.remove_member", "team.remove_member"),
        ] {
            for member in members {
                change.log(group_action, &[About::Group(group), About::from(member)]).await?;
                for team in if member.active { teams } else { &[] } {
                    change.log(team_action, &[About::from(member), About::Team(team)]).await?;
                }
            }
        }
        Ok(())
    }
}

impl Directory {
    /// The users that an edit of the group `id` names, if they are too many to look up under the lock.
    pub(super) async fn look_up_many(
        &self,
        id: Option<&str>,
        edit: &MemberEdit,
        findings: &Findings,
    ) -> Result<Option<Vec<Member>>> {
        if edit.ids().nth(MANY).is_none() {
            return Ok(None);
        }
        let mut session = self.store.read().await?;
        let group_seq = match id {
            Some(id) => {
                session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))?.seq
            }
            None => NO_GROUP,
        };
        let named = look_up(&mut session, group_seq, edit, findings).await?;
        findings.verdict()?;
        Ok(Some(named.into_iter().map(|(member, _)| member).collect()))
    }
}

/// Each user that the edit names, with whether it is a member now.
async fn look_up(
    session: &mut Session,
    group_seq: i64,
    edit: &MemberEdit,
    findings: &Findings,
) -> Result<Vec<(Member, bool)>> {
    let named = session.candidates(group_seq, &edit.ids().collect::<Vec<_>>()).await?;
    let known: HashSet<&str> = named.iter().map(|(member, _)| member.id.as_str()).collect();
    let is_unknown = |(id, _): &(&str, &str)| !known.contains(id);
    judge_additions(
        session,
        edit.additions().filter(is_unknown).take(KEPT_PER_RULE).collect(),
        findings,
    )
    .await?;
    judge_removals(session, group_seq, edit.removals().filter(is_unknown).collect(), findings)
        .await?;
    Ok(named)
}

/// `unknown` are ids that name no user, each with its place in the request.
async fn judge_additions(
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
async fn judge_removals(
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
