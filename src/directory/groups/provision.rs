//! Creating, changing and deleting groups.

use super::members::MemberChanges;
use crate::base::text::quote;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::change::Change;
use crate::directory::effect::{Effect, Subject, Written};
use crate::directory::error::{Error, Result, conflict};
use crate::directory::orgs::group_link::relink;
use crate::directory::{Directory, find};
use crate::model::{Action, GroupRecord, new_id};
use crate::rules::{Findings, Reason, Rule};
use crate::scim::group::GroupEdit;
use crate::scim::render::{Meta, Resource};
use crate::store::{GroupConflicts, Session, TeamQuery, View};

impl Directory {
    /// Creates a group, and returns `view` of it.
    pub async fn create_group(
        &self,
        edit: &GroupEdit,
        view: View,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Written<Resource>> {
        let mut change = Change::begin(&self.store, call.client).await?;
        let blank = GroupRecord {
            seq: change.tx.next_group_seq().await?,
            id: new_id(),
            external_id: None,
            display_name: String::new(),
            meta: Meta::new(&change.now),
        };
        let group = apply_edit(&blank, edit);
        let conflicts = change.tx.group_conflicts(&group).await?;
        let existing = match conflicts.same_external_id.or(conflicts.same_name) {
            Some(seq) => change.tx.group_by_seq(seq).await?,
            None => None,
        };
        let external_id = group.external_id.as_deref();
        check_conflicts(&conflicts, &group, edit, findings)
            .map_err(|error| error.blaming(existing.as_ref(), external_id))?;
        let members = MemberChanges::plan(&mut change.tx, &group, &edit.members, findings).await?;
        self.policy.check_member_changes(members.len())?;
        findings.ensure_none_denied().map_err(|refusal| {
            let is_conflict = refusal.reason == Reason::Uniqueness;
            let error = Error::from(refusal);
            if is_conflict { error.blaming(existing.as_ref(), external_id) } else { error }
        })?;

        change.tx.insert_groups(&[&group]).await?;
        change.log(Action::ExternalGroupProvision, &[About::Group(&group)]).await?;
        change.log(Action::ExternalGroupUpdateDisplayName, &[About::Group(&group)]).await?;
        members.apply(&mut change, &group).await?;
        change.log_success(call, 201, About::Group(&group)).await?;
        let effect = Effect::Created {
            subject: (&group).into(),
            namesake: existing.as_ref().map(Into::into),
        };
        let resource = read_back(&mut change.tx, group, view).await?;
        change.commit().await?;
        Ok(effect.returning(resource))
    }

    /// Changes a group, and returns `view` of it. Returns `None` instead if the group ends up with
    /// `reply_limit` members or more.
    pub async fn update_group(
        &self,
        id: &str,
        edit: &GroupEdit,
        view: View,
        reply_limit: Option<i64>,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Written<Option<Resource>>> {
        let mut change = Change::begin(&self.store, call.client).await?;
        let old = find::group(&mut change.tx, id).await?;
        let mut group = apply_edit(&old, edit);
        if edit.external_id.is_some() || edit.display_name.is_some() {
            check_conflicts(&change.tx.group_conflicts(&group).await?, &group, edit, findings)?;
        }
        let members = MemberChanges::plan(&mut change.tx, &old, &edit.members, findings).await?;
        self.policy.check_member_changes(members.len())?;
        findings.ensure_none_denied()?;

        let effect = if group == old && members.is_empty() {
            Effect::unchanged(&group)
        } else {
            group.meta.last_modified = change.now.clone();
            change.tx.update_group(&group).await?;
            change.log(Action::ExternalGroupUpdate, &[About::Group(&group)]).await?;
            if group.display_name != old.display_name {
                change.log(Action::ExternalGroupUpdateDisplayName, &[About::Group(&group)]).await?;
            }
            members.apply(&mut change, &group).await?;
            Effect::Updated {
                subject: (&group).into(),
                old_external_id: old.external_id,
                members: members.difference(edit.omits_members),
            }
        };

        let resource = if let Some(limit) = reply_limit
            && change.tx.member_count(group.seq, limit).await? >= limit
        {
            change.log_success(call, 204, About::Group(&group)).await?;
            None
        } else {
            change.log_success(call, 200, About::Group(&group)).await?;
            Some(read_back(&mut change.tx, group, view).await?)
        };
        change.commit().await?;
        Ok(effect.returning(resource))
    }

    /// Deletes a group. Its teams stay, unlinked and empty.
    pub async fn delete_group(&self, id: &str, call: ScimCall<'_>) -> Result<Written> {
        let mut change = Change::begin(&self.store, call.client).await?;
        let group = find::group(&mut change.tx, id).await?;
        let members = change.tx.member_count(group.seq, i64::MAX).await?;
        self.policy.check_member_changes(members as usize)?;

        change.log(Action::ExternalGroupDelete, &[About::Group(&group)]).await?;
        let teams = change.tx.teams(TeamQuery::OfGroup(group.seq)).await?;
        relink(&mut change, &teams, None, &self.policy).await?;
        change.tx.delete_group(group.seq).await?;
        change.log_success(call, 204, About::Group(&group)).await?;
        change.commit().await?;
        let unlinked_teams = teams.iter().map(Subject::from).collect();
        Ok(Effect::Deleted { subject: (&group).into(), unlinked_teams }.returning(()))
    }
}

/// Returns the group with its edited name and `externalId`.
fn apply_edit(old: &GroupRecord, edit: &GroupEdit) -> GroupRecord {
    GroupRecord {
        external_id: edit.external_id.as_ref().unwrap_or(&old.external_id).clone(),
        display_name: edit.display_name.as_ref().unwrap_or(&old.display_name).clone(),
        ..old.clone()
    }
}

/// Refuses an `externalId` that is taken, and reports it if the edit sets a name that is.
fn check_conflicts(
    conflicts: &GroupConflicts,
    group: &GroupRecord,
    edit: &GroupEdit,
    findings: &Findings,
) -> Result<()> {
    if conflicts.same_external_id.is_some() {
        let external_id = quote(group.external_id.as_deref().unwrap_or_default());
        return Err(conflict(format!("A group with the externalId {external_id} already exists.")));
    }
    if conflicts.same_name.is_some() && edit.display_name.is_some() {
        let problem =
            format_args!("is {}, which another group already has", quote(&group.display_name));
        findings.record(Rule::DuplicateGroupName, "displayName", problem);
    }
    Ok(())
}

/// Reads the group for the response. That is done before the commit, so that the response shows
/// this change and no later one.
async fn read_back(session: &mut Session, group: GroupRecord, view: View) -> Result<Resource> {
    Ok(session.resource(view, &group.id).await?.unwrap_or_else(|| group.into()))
}
