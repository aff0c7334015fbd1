//! Provisioning, changing and deleting groups.

use super::members::Delta;
use crate::base::text::quote;
use crate::directory::audit::event::{About, ScimCall};
use crate::directory::audit::log::MANY;
use crate::directory::change::Change;
use crate::directory::error::{Result, conflict, not_found};
use crate::directory::instance::Directory;
use crate::directory::orgs::group_link;
use crate::model::{GroupRecord, new_id};
use crate::rules::{Findings, Rule};
use crate::scim::ResourceType;
use crate::scim::group::GroupEdit;
use crate::scim::render::{Meta, Resource};
use crate::store::{Session, TeamQuery, View};

impl Directory {
    pub async fn create_group(
        &self,
        edit: &GroupEdit,
        view: View,
        call: ScimCall<'_>,
        findings: &Findings,
    ) -> Result<Resource> {
        let (mut change, found) = self.change_members(None, &edit.members, findings).await?;
        let blank = GroupRecord {
            seq: change.session.next_group_seq().await?,
            id: new_id(),
            external_id: None,
            display_name: String::new(),
            meta: Meta::new(&change.now),
        };
        let group = edited(&mut change.session, &blank, edit, findings).await?;
        let delta = Delta::plan(&mut change, None, &edit.members, found, findings).await?;
        findings.ensure_none_denied()?;
        change.session.insert_groups(&[&group]).await?;
        for action in ["external_group.provision", "external_group.update_display_name"] {
            change.log(action, &[About::Group(&group)])?;
        }
        delta.apply(&mut change, &group, &[]).await?;
        let members = delta.added.len();
        self.finish(change, (call, 201), group, view, members).await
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
        let (mut change, found) = self.change_members(Some(id), &edit.members, findings).await?;
        let old =
            change.session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))?;
        let mut group = edited(&mut change.session, &old, edit, findings).await?;
        let delta = Delta::plan(&mut change, Some(old.seq), &edit.members, found, findings).await?;
        findings.ensure_none_denied()?;
        if group != old || !delta.is_empty() {
            group.meta.last_modified = change.now.clone();
            change.session.update_group(&group);
            change.log("external_group.update", &[About::Group(&group)])?;
            if group.display_name != old.display_name {
                change.log("external_group.update_display_name", &[About::Group(&group)])?;
            }
            if !delta.is_empty() {
                let teams = change.session.teams(TeamQuery::OfGroup(group.seq)).await?;
                delta.apply(&mut change, &group, &teams).await?;
            }
        }
        let members =
            change.session.member_count(group.seq, reply_limit.unwrap_or(MANY as i64 + 1)).await?;
        if reply_limit.is_some_and(|limit| members >= limit) {
            return change.succeed(call, 204, About::Group(&group)).await.map(|()| None);
        }
        self.finish(change, (call, 200), group, view, members as usize).await.map(Some)
    }

    /// Commits, and gives the group. With many members it is read afterwards, off the lock.
    async fn finish(
        &self,
        mut change: Change,
        (call, status): (ScimCall<'_>, u16),
        group: GroupRecord,
        view: View,
        members: usize,
    ) -> Result<Resource> {
        let shows_members = matches!(view, View::Group);
        let mut read = None;
        if shows_members && (1..=MANY).contains(&members) {
            read = change.session.resource(view, &group.id).await?;
        }
        change.succeed(call, status, About::Group(&group)).await?;
        if shows_members && members > MANY {
            read = self.store.resource(view, &group.id).await?;
        }
        Ok(read.unwrap_or_else(|| Resource {
            references: shows_members.then(Vec::new),
            ..group.into()
        }))
    }

    pub async fn delete_group(&self, id: &str, call: ScimCall<'_>) -> Result<()> {
        let seq = self.store.read().await?.group(id).await?.map(|group| group.seq);
        let mut change = self.change_moving(self.members_of(&[seq]).await?).await?;
        let group =
            change.session.group(id).await?.ok_or_else(|| not_found(ResourceType::Group, id))?;
        change.log("external_group.delete", &[About::Group(&group)])?;
        let teams = change.session.teams(TeamQuery::OfGroup(group.seq)).await?;
        let members = change.session.member_count(group.seq, i64::MAX).await?;
        change.limit.check(0, members as usize)?;
        group_link::relink(&mut change, &teams, None).await?;
        change.session.delete_group(group.seq);
        change.succeed(call, 204, About::Group(&group)).await
    }
}

/// What `edit` makes of a group, its members aside. Nothing is written.
async fn edited(
    session: &mut Session,
    old: &GroupRecord,
    edit: &GroupEdit,
    findings: &Findings,
) -> Result<GroupRecord> {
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
    Ok(group)
}
