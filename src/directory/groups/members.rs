//! Changes to who is in a group.

use std::collections::HashSet;

use crate::base::text::quote;
use crate::directory::audit::event::About;
use crate::directory::audit::membership_events::{Direction, active, log_team_changes};
use crate::directory::change::Change;
use crate::directory::effect::MemberDifference;
use crate::directory::error::Result;
use crate::model::{Action, GroupMember, GroupRecord};
use crate::rules::{Findings, KEPT_PER_RULE, Rule};
use crate::scim::group::MemberEdit;
use crate::store::{MemberMatch, Session, TeamQuery};

/// The users who join and leave a group. Those who stay as they are do not appear.
pub struct MemberChanges {
    added: Vec<GroupMember>,
    removed: Vec<GroupMember>,
}

impl MemberChanges {
    /// Works out what `edit` changes, and reports the ids in it that name no user.
    pub async fn plan(
        session: &mut Session,
        group: &GroupRecord,
        edit: &MemberEdit,
        findings: &Findings,
    ) -> Result<Self> {
        let named = session.named_users(group.seq, &edit.ids().collect::<Vec<_>>()).await?;
        let known: HashSet<&str> = named.iter().map(|named| named.user.id.as_str()).collect();
        let is_unknown = |(id, _): &(&str, &str)| !known.contains(id);
        let additions = edit.additions().filter(is_unknown).take(KEPT_PER_RULE).collect();
        report_unknown_additions(session, additions, findings).await?;
        let removals = edit.removals().filter(is_unknown).collect();
        report_unknown_removals(session, group, removals, findings).await?;

        let mut removed = Vec::new();
        if edit.clears_existing() {
            let mut unnamed = session.member_seqs(group.seq).await?;
            for named in &named {
                unnamed.remove(&named.user.seq);
            }
            removed = session.members_by_seq(unnamed).await?;
        }
        let mut added = Vec::new();
        for named in named {
            match (named.is_member, edit.ends_as_member(&named.user.id)) {
                (false, true) => added.push(named.user),
                (true, false) => removed.push(named.user),
                _ => {}
            }
        }
        removed.sort_by_key(|member| member.seq);
        Ok(Self { added, removed })
    }

    pub fn len(&self) -> usize {
        self.added.len() + self.removed.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Describes the changes to the caller of a write.
    pub fn difference(&self, is_by_omission: bool) -> MemberDifference {
        MemberDifference {
            added: self.added.iter().map(Into::into).collect(),
            removed: self.removed.iter().map(Into::into).collect(),
            is_by_omission,
        }
    }

    /// Stores the changes, and logs them for the group and for the teams that are linked to it.
    pub async fn apply(&self, change: &mut Change, group: &GroupRecord) -> Result<()> {
        if self.is_empty() {
            return Ok(());
        }
        let seqs =
            |members: &[GroupMember]| members.iter().map(|member| member.seq).collect::<Vec<_>>();
        change.tx.add_members(group.seq, &seqs(&self.added)).await?;
        change.tx.remove_members(group.seq, &seqs(&self.removed)).await?;

        let teams = change.tx.teams(TeamQuery::OfGroup(group.seq)).await?;
        for (members, action, direction) in [
            (&self.added, Action::ExternalGroupAddMember, Direction::Join),
            (&self.removed, Action::ExternalGroupRemoveMember, Direction::Leave),
        ] {
            for member in members {
                change.log(action, &[About::user(member), About::Group(group)]).await?;
            }
            log_team_changes(change, direction, &active(members), &teams).await?;
        }
        Ok(())
    }
}

/// Reports added ids that name no user. Each comes with its location in the request.
async fn report_unknown_additions(
    session: &mut Session,
    unknown: Vec<(&str, &str)>,
    findings: &Findings,
) -> Result<()> {
    for (id, location) in unknown {
        if session.group(id).await?.is_some() {
            let problem =
                format_args!("is {}, the id of a group, and groups cannot nest", quote(id));
            let advice = "Add that group's users one by one.";
            findings.advise(Rule::UnknownMember, location, problem, advice);
        } else {
            let problem = format_args!("is {}, which is not the id of any user", quote(id));
            findings.record(Rule::UnknownMember, location, problem);
        }
    }
    Ok(())
}

/// Reports removed ids that name no user but match a member in some other way, such as by email.
/// Any other unknown id is fine, because it is normal to remove a user who has been deleted.
async fn report_unknown_removals(
    session: &mut Session,
    group: &GroupRecord,
    unknown: Vec<(&str, &str)>,
    findings: &Findings,
) -> Result<()> {
    let names: Vec<&str> = unknown.iter().map(|(name, _)| *name).collect();
    for MemberMatch { index, identifier, id } in
        session.members_matching(group.seq, &names, KEPT_PER_RULE).await?
    {
        if let Some((name, location)) = unknown.get(index) {
            let problem =
                format_args!("is {}, which is the {identifier} of the member {id}", quote(name));
            findings.record(Rule::MemberIdentifier, location, problem);
        }
    }
    Ok(())
}
