//! Writing the directory in the seed's format, one entry to a line so that exports diff well.

use serde::Serialize;

use super::format::{
    AccountEntry, GroupEntry, MemberEntry, OrganizationEntry, TeamEntry, Times, UserAccount,
    VERSION,
};
use crate::base::paging::Window;
use crate::directory::error::Result;
use crate::directory::instance::Directory;
use crate::scim::render::Meta;
use crate::scim::user::User;
use crate::store::{
    self, Account, AccountKind, AccountQuery, GroupRecord, Team, TeamQuery, UserRecord,
};

/// Users read at a time.
const STEP: i64 = 2000;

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
        let mut session = self.store.snapshot_in_bulk().await?;
        let mut out = Output(format!("{{\"version\":{VERSION}").into_bytes());

        out.open("users");
        let mut users = session.users_after(0, STEP).await?;
        while let Some(last) = users.last().map(|record| record.seq) {
            users.iter().try_for_each(|record| out.entry(&user_entry(record)))?;
            users = session.users_after(last, STEP).await?;
        }

        out.open("groups");
        let groups = session.search_groups("", Window { offset: 0, limit: i64::MAX }).await?.items;
        for group in &groups {
            let members = session.members(group.seq).await?;
            out.entry(&GroupEntry {
                _schemas: None,
                id: Some(group.id.clone()),
                number: Some(group.seq),
                external_id: group.external_id.clone(),
                display_name: group.display_name.clone(),
                members: Some(
                    members.into_iter().map(|member| MemberEntry::Name(member.id)).collect(),
                ),
                meta: Times::of(&group.meta),
            })?;
        }

        let accounts = session.accounts_after(0, i64::MAX, AccountQuery::WithoutIdentity).await?;
        let teams = session.teams(TeamQuery::All).await?;
        let (organizations, people): (Vec<_>, Vec<_>) = accounts
            .into_iter()
            .map(|(account, _)| account)
            .partition(|account| account.kind == AccountKind::Organization);
        out.open("accounts");
        people.into_iter().try_for_each(|account| out.entry(&account_entry(account)))?;
        out.open("organizations");
        organizations
            .into_iter()
            .try_for_each(|account| out.entry(&organization_entry(account, &teams, &groups)))?;
        Ok(out.finish())
    }
}

fn user_entry(UserRecord { id, user, meta, account, .. }: &UserRecord) -> UserEntry<'_> {
    let if_suspended = |text: &Option<String>| text.clone().filter(|_| !user.active);
    let account = UserAccount {
        id: Some(account.id),
        login: account.alias.clone(),
        reserved_login: if_suspended(&account.handle),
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
        deleted: (account.kind == AccountKind::Deleted).then_some(true),
        meta: Times::of(&account.meta),
        email: account.email,
        name: account.name,
        suspended_at: account.suspended,
    }
}

fn organization_entry(
    account: Account,
    teams: &[Team],
    groups: &[GroupRecord],
) -> OrganizationEntry {
    let entry = |team: &Team| TeamEntry {
        id: Some(team.id),
        name: team.name.clone(),
        slug: Some(team.slug.clone()),
        group: groups
            .iter()
            .find(|group| Some(group.seq) == team.group_seq)
            .map(|group| group.id.clone()),
    };
    OrganizationEntry {
        id: Some(account.id),
        login: account.login().to_owned(),
        teams: Some(
            teams.iter().filter(|team| team.organization_id == account.id).map(entry).collect(),
        ),
        meta: Times::of(&account.meta),
        name: account.name,
    }
}

struct Output(Vec<u8>);

impl Output {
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
