//! Export of the directory in the seed format. Each entry has its own line, so that exports are
//! easy to diff.

use std::collections::HashMap;

use serde::Serialize;

use super::format::{
    AccountEntry, DirectMemberEntry, GroupEntry, GroupMemberEntry, OrganizationEntry, TeamEntry,
    Times, UserAccount, VERSION,
};
use crate::base::paging::Window;
use crate::directory::Directory;
use crate::directory::error::Result;
use crate::model::{Account, AccountKind, Membership, OrgOrTeam, UserRecord};
use crate::scim::render::Meta;
use crate::scim::user::User;
use crate::store::{self, AccountQuery, Session, TeamQuery};

const USERS_PER_QUERY: i64 = 2000;

#[derive(Serialize)]
struct UserEntry<'a> {
    id: &'a str,
    #[serde(flatten)]
    user: &'a User,
    meta: &'a Meta,
    account: UserAccount,
}

impl Directory {
    pub async fn export(&self) -> Result<Vec<u8>> {
        let mut session = self.store.read_in_bulk().await?;
        let mut out = ExportBuffer(format!("{{\"version\":{VERSION}").into_bytes());
        if let Some(shortcode) = &self.policy.platform.shortcode {
            out.0.extend(format!(",\"cloud\":\"{shortcode}\"").bytes());
        }

        out.open("users");
        let mut users = session.users_after(0, USERS_PER_QUERY).await?;
        while let Some(last) = users.last().map(|record| record.seq) {
            users.iter().try_for_each(|record| out.entry(&user_entry(record)))?;
            users = session.users_after(last, USERS_PER_QUERY).await?;
        }

        out.open("groups");
        let groups = session.search_groups("", Window::ALL).await?.items;
        for group in &groups {
            let seqs = session.member_seqs(group.seq).await?;
            let members = session.members_by_seq(seqs).await?;
            out.entry(&GroupEntry {
                _schemas: None,
                id: Some(group.id.clone()),
                number: Some(group.seq),
                external_id: group.external_id.clone(),
                display_name: group.display_name.clone(),
                members: Some(
                    members.into_iter().map(|member| GroupMemberEntry::Name(member.id)).collect(),
                ),
                meta: Times::of(&group.meta),
            })?;
        }

        let accounts = session.accounts_after(0, i64::MAX, AccountQuery::WithoutScimUser).await?;
        let (organizations, people): (Vec<_>, Vec<_>) = accounts
            .into_iter()
            .map(|linked| linked.account)
            .partition(|account| account.kind == AccountKind::Organization);
        out.open("accounts");
        people.into_iter().try_for_each(|account| out.entry(&account_entry(account)))?;
        out.open("organizations");
        let group_ids = groups.iter().map(|group| (group.seq, &group.id)).collect();
        for account in organizations {
            out.entry(&organization_entry(&mut session, account, &group_ids).await?)?;
        }
        Ok(out.finish())
    }
}

fn user_entry(UserRecord { id, user, meta, account, .. }: &UserRecord) -> UserEntry<'_> {
    let if_suspended = |text: &Option<String>| if user.active { None } else { text.clone() };
    let account = UserAccount {
        id: Some(account.id),
        login: account.obfuscated_login.clone(),
        reserved_login: if_suspended(&account.reserved_login),
        email: if_suspended(&account.email),
        suspended_at: account.suspended.clone(),
        meta: Times::of(&account.meta),
    };
    UserEntry { id, user, meta, account }
}

fn account_entry(account: Account) -> AccountEntry {
    AccountEntry {
        id: Some(account.id),
        login: account.login().to_owned(),
        site_admin: account.site_admin.then_some(true),
        suspended: (account.kind == AccountKind::User && account.suspended.is_some())
            .then_some(true),
        deleted: (account.kind == AccountKind::Deleted).then_some(true),
        meta: Times::of(&account.meta),
        email: account.email,
        name: account.name,
        suspended_at: account.suspended,
    }
}

async fn organization_entry(
    session: &mut Session,
    account: Account,
    group_ids: &HashMap<i64, &String>,
) -> Result<OrganizationEntry> {
    let teams = session.teams(TeamQuery::OfOrganization(account.id)).await?;
    let slugs: HashMap<i64, &String> = teams.iter().map(|team| (team.id, &team.slug)).collect();
    let mut entries = Vec::with_capacity(teams.len());
    for team in &teams {
        entries.push(TeamEntry {
            id: Some(team.id),
            name: team.name.clone(),
            slug: Some(team.slug.clone()),
            group: team.group_seq.and_then(|seq| group_ids.get(&seq).copied()).cloned(),
            description: team.description.clone(),
            privacy: Some(team.privacy.clone()),
            notification_setting: Some(team.notification_setting.clone()),
            permission: Some(team.permission.clone()),
            parent: team.parent_id.and_then(|id| slugs.get(&id).copied()).cloned(),
            members: member_entries(session, OrgOrTeam::Team(team.id), "maintainer").await?,
            meta: Times::of(&team.meta),
        });
    }
    Ok(OrganizationEntry {
        id: Some(account.id),
        login: account.login().to_owned(),
        members: member_entries(session, OrgOrTeam::Organization(account.id), "admin").await?,
        teams: Some(entries),
        meta: Times::of(&account.meta),
        name: account.name,
    })
}

async fn member_entries(
    session: &mut Session,
    owner: OrgOrTeam,
    admin_name: &'static str,
) -> Result<Option<Vec<DirectMemberEntry>>> {
    let entry = |member: &Membership| DirectMemberEntry::WithRole {
        login: member.person.account.login().to_owned(),
        role: Some(member.role.name(admin_name).to_owned()),
    };
    let members = session.direct_members(owner).await?;
    Ok((!members.is_empty()).then(|| members.iter().map(entry).collect()))
}

struct ExportBuffer(Vec<u8>);

impl ExportBuffer {
    fn open(&mut self, list: &str) {
        let close_previous = if list == "users" { "" } else { "]" };
        self.0.extend(format!("{close_previous},\n\"{list}\":[").bytes());
    }

    fn entry(&mut self, entry: &impl Serialize) -> store::Result<()> {
        let separator = if self.0.ends_with(b"[") { "\n" } else { ",\n" };
        self.0.extend(separator.bytes());
        Ok(serde_json::to_writer(&mut self.0, entry)?)
    }

    fn finish(mut self) -> Vec<u8> {
        self.0.extend(b"]}\n");
        self.0
    }
}
