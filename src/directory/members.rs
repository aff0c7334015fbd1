//! Changing who is in a group.

use std::collections::HashSet;

use super::audit::{About, Change};
use super::error::Result;
use crate::base::text::quote;
use crate::rules::{Findings, KEPT_PER_RULE, Rule};
use crate::scim::group::MemberEdit;
use crate::store::{GroupRecord, Member, Namesake, Session, Team};

/// Who really joins and leaves.
#[derive(Default)]
pub struct Delta {
    pub added: Vec<Member>,
    pub removed: Vec<Member>,
}

impl Delta {
    pub async fn plan(
        session: &mut Session,
        group_seq: i64,
        edit: &MemberEdit,
        findings: &Findings,
    ) -> Result<Self> {
        let ids: Vec<&str> = edit.ids().collect();
        let named = session.candidates(group_seq, &ids).await?;
        let known: HashSet<&str> = named.iter().map(|(member, _)| member.id.as_str()).collect();
        let is_unknown = |(id, _): &(&str, &str)| !known.contains(id);
        judge_additions(session, edit.additions().filter(is_unknown).collect(), findings).await?;
        judge_removals(session, group_seq, edit.removals().filter(is_unknown).collect(), findings)
            .await?;
        let mut delta = Self::default();
        for (member, is_member) in named {
            match (is_member, edit.ends_as_member(&member.id)) {
                (false, true) => delta.added.push(member),
                (true, false) => delta.removed.push(member),
                _ => {}
            }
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

/// `unknown` are ids that name no user, each with its place in the request.
async fn judge_additions(
    session: &mut Session,
    unknown: Vec<(&str, &str)>,
    findings: &Findings,
) -> Result<()> {
    for (id, location) in unknown.into_iter().take(KEPT_PER_RULE) {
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
