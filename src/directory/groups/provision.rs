//! Creating, changing and deleting groups.

use super::members::MemberChanges;
use crate::base::text::quote;
use crate::directory::attribute_change::Attributes;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::change::Change;
use crate::directory::effect::{Conflict, Effect, Subject, Written};
use crate::directory::error::{Error, Result};
use crate::directory::orgs::group_link::relink;
use crate::directory::{Directory, find};
use crate::model::{Action, GroupRecord, new_id};
use crate::rules::{Cause, Findings, Reason, Rule};
use crate::scim::group::GroupEdit;
use crate::scim::render::{Meta, Resource};
use crate::store::{Session, TeamQuery, View};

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
        let namesake = check_conflicts(&mut change.tx, &group, edit, true, findings).await?;
        let members = MemberChanges::plan(&mut change.tx, &group, &edit.members, findings).await?;
        self.policy.check_member_changes(members.len())?;
        ensure_none_denied(findings, namesake.clone())?;

        change.tx.insert_groups(&[&group]).await?;
        change.log(Action::ExternalGroupProvision, &[About::Group(&group)]).await?;
        change.log(Action::ExternalGroupUpdateDisplayName, &[About::Group(&group)]).await?;
        members.apply(&mut change, &group).await?;
        change.log_success(call, 201, About::Group(&group)).await?;
        let effect = Effect::Created {
            subject: (&group).into(),
            namesake: namesake.map(|conflict| conflict.holder),
            members: members.difference(false).added,
            is_admin: false,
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
        let mut namesake = None;
        if edit.external_id.is_some() || edit.display_name.is_some() {
            namesake = check_conflicts(&mut change.tx, &group, edit, false, findings).await?;
        }
        let members = MemberChanges::plan(&mut change.tx, &old, &edit.members, findings).await?;
        self.policy.check_member_changes(members.len())?;
        ensure_none_denied(findings, namesake)?;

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
                changes: group.changes_since(&old),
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
        let former_members = change.tx.member_account_ids(group.seq).await?;
        self.policy.check_member_changes(former_members.len())?;

        change.log(Action::ExternalGroupDelete, &[About::Group(&group)]).await?;
        let teams = change.tx.teams(TeamQuery::OfGroup(group.seq)).await?;
        relink(&mut change, &teams, None, &self.policy).await?;
        change.tx.delete_group(group.seq).await?;
        change.log_success(call, 204, About::Group(&group)).await?;
        change.commit().await?;
        let unlinked_teams = teams.iter().map(Subject::from).collect();
        Ok(Effect::Deleted { subject: (&group).into(), unlinked_teams, former_members }
            .returning(()))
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
/// Returns the conflict with the group that has that name.
async fn check_conflicts(
    session: &mut Session,
    group: &GroupRecord,
    edit: &GroupEdit,
    is_create: bool,
    findings: &Findings,
) -> Result<Option<Conflict>> {
    let Some(other) = session.conflicting_group(group).await? else { return Ok(None) };
    let external_id = group.external_id.clone();
    let conflict = Some(Conflict { external_id, ..Conflict::new(&other, is_create) });
    if let Some(id) = &group.external_id
        && other.external_id == group.external_id
    {
        let message = format!(
            "A group with the externalId {} already exists, and has the name {}.",
            quote(id),
            quote(&other.display_name)
        );
        let refusal = Reason::Uniqueness.because(message).with_cause(Cause::ExternalIdTaken);
        return Err(Error::in_conflict(refusal, conflict));
    }
    if edit.display_name.is_some() {
        let problem = format_args!(
            "is {}, which the group with the id {} already has",
            quote(&group.display_name),
            other.id
        );
        findings.record(Rule::DuplicateGroupName, "displayName", problem);
    }
    Ok(conflict)
}

/// Fails if a denied rule was broken, and names the namesake if it is the reason.
fn ensure_none_denied(findings: &Findings, namesake: Option<Conflict>) -> Result<()> {
    findings.ensure_none_denied().map_err(|refusal| match refusal.cause {
        Cause::Rule(Rule::DuplicateGroupName) => Error::in_conflict(refusal, namesake),
        _ => refusal.into(),
    })
}

/// Reads the group for the response. That is done before the commit, so that the response shows
/// this change and no later one.
async fn read_back(session: &mut Session, group: GroupRecord, view: View) -> Result<Resource> {
    Ok(session.resource(view, &group.id).await?.unwrap_or_else(|| group.into()))
}
