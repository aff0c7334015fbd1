//! Provisioning, changing and deleting groups.

use super::audit::{About, ScimCall};
use super::error::{Result, conflict, not_found};
use super::instance::{Directory, new_id};
use super::members::Delta;
use super::teams;
use crate::base::text::quote;
use crate::rules::{Findings, Rule};
use crate::scim::ResourceType;
use crate::scim::group::GroupEdit;
use crate::scim::render::{Meta, Resource};
use crate::store::{GroupRecord, Session, TeamQuery, View};

impl Directory {
    pub async fn create_group(
        &self,
        edit: &GroupEdit,
        view: View,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Resource> {
        let mut change = self.change().await?;
        let blank = GroupRecord {
            seq: change.session.next_group_seq().await?,
            id: new_id(),
            external_id: None,
            display_name: String::new(),
            meta: Meta::new(&change.now),
        };
        let (group, delta) = plan(&mut change.session, &blank, edit, findings).await?;
        change.session.insert_groups(&[&group]).await?;
        for action in ["external_group.provision", "external_group.update_display_name"] {
            change.log(action, &[About::Group(&group)]).await?;
        }
        delta.apply(&mut change, &group, &[]).await?;
        let resource = match view {
            View::Group if !delta.is_empty() => change.session.resource(view, &group.id).await?,
            View::Group => Some(Resource { references: Some(Vec::new()), ..group.clone().into() }),
            _ => Some(group.clone().into()),
        };
        change.succeed(call, 201, About::Group(&group)).await?;
        resource.ok_or_else(|| not_found(ResourceType::Group, &group.id))
    }

    /// Returns the group, unless it ends up with `reply_limit` members or more.
    pub async fn update_group(
        &self,
        id: &str,
        edit: &GroupEdit,
        (view, reply_limit): (View, Option<i64>),
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Option<Resource>> {
        let mut change = self.change().await?;
        let old =
            change.session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))?;
        let (mut group, mut delta) = plan(&mut change.session, &old, edit, findings).await?;
        if edit.members.drops_unnamed() {
            delta.removed = change.session.members(old.seq).await?;
            delta.removed.retain(|member| !edit.members.ends_as_member(&member.id));
        }
        if group != old || !delta.is_empty() {
            group.meta.last_modified = change.now.clone();
            change.session.update_group(&group);
            change.log("external_group.update", &[About::Group(&group)]).await?;
            if group.display_name != old.display_name {
                change.log("external_group.update_display_name", &[About::Group(&group)]).await?;
            }
            if !delta.is_empty() {
                let teams = change.session.teams(TeamQuery::OfGroup(group.seq)).await?;
                delta.apply(&mut change, &group, &teams).await?;
            }
        }
        let resource = match reply_limit {
            Some(limit) if change.session.member_count(group.seq, limit).await? >= limit => None,
            _ => change.session.resource(view, id).await?,
        };
        change
            .succeed(call, if resource.is_some() { 200 } else { 204 }, About::Group(&group))
            .await?;
        Ok(resource)
    }

    pub async fn delete_group(&self, id: &str, call: ScimCall<'_>) -> Result<()> {
        let mut change = self.change().await?;
        let group =
            change.session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))?;
        change.log("external_group.delete", &[About::Group(&group)]).await?;
        for team in change.session.teams(TeamQuery::OfGroup(group.seq)).await? {
            teams::relink(&mut change, &team, None).await?;
        }
        change.session.delete_group(group.seq);
        change.succeed(call, 204, About::Group(&group)).await
    }
}

/// Works out what `edit` makes of a group and of the members that it names, and refuses it if it
/// must. Nothing is written.
async fn plan(
    session: &mut Session,
    old: &GroupRecord,
    edit: &GroupEdit,
    findings: &Findings,
) -> Result<(GroupRecord, Delta)> {
    let group = GroupRecord {
        external_id: edit.external_id.as_ref().unwrap_or(&old.external_id).clone(),
        display_name: edit.display_name.as_ref().unwrap_or(&old.display_name).clone(),
        ..old.clone()
    };
    if edit.external_id.is_some() || edit.display_name.is_some() {
        let (external_id_taken, name_taken) = session.group_clashes(&group).await?;
        if external_id_taken {
            let external_id = quote(group.external_id.as_deref().unwrap_or_default());
            return Err(conflict(format!(
                "A group with the externalId {external_id} already exists."
            )));
        }
        if name_taken && edit.display_name.is_some() {
            let problem =
                format_args!("is {}, which another group has", quote(&group.display_name));
            findings.note(Rule::DuplicateGroupName, "displayName", problem);
        }
    }
    let delta = Delta::plan(session, group.seq, &edit.members, findings).await?;
    findings.verdict()?;
    Ok((group, delta))
}
