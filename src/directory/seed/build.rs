//! Turning a seed's entries into records: assigning ids, resolving references, and checking that
//! names are unique.

use std::collections::HashMap;

use super::format::{
    AccountEntry, GroupEntry, GroupMemberEntry, OrganizationEntry, Times, UserAccount, UserExtras,
};
use super::records::Seed;
use super::teams::TeamResolver;
use super::unique::{Numbers, Position, UniqueNames, at, invalid, name};
use crate::base::Timestamp;
use crate::base::text::{fold, quote};
use crate::directory::policy::Policy;
use crate::directory::users::local_accounts::{self, LocalAccount};
use crate::directory::users::{account_state, login};
use crate::model::{ADMIN_ID, Account, AccountKind, GroupRecord, OrgOrTeam, UserRecord, new_id};
use crate::rules::Refusal;
use crate::scim::user::User;

const MAX_ID_LENGTH: usize = 128;

pub struct Entries {
    pub users: Vec<(User, UserExtras)>,
    pub accounts: Vec<AccountEntry>,
    pub groups: Vec<GroupEntry>,
    pub organizations: Vec<OrganizationEntry>,
}

pub fn build(entries: Entries, policy: &Policy) -> Result<Seed, Refusal> {
    let Entries { users, accounts, groups, organizations } = entries;
    let account_ids =
        (users.iter().map(|(_, extras)| extras.account.as_ref().and_then(|account| account.id)))
            .chain(accounts.iter().map(|entry| entry.id))
            .chain(organizations.iter().map(|entry| entry.id));
    let teams = organizations.iter().flat_map(|entry| entry.teams.iter().flatten());
    let mut builder = Builder {
        seed: Seed::default(),
        policy,
        now: Timestamp::now(),
        logins: UniqueNames::new("login"),
        account_ids: HashMap::from([(policy.platform.setup_user(), ADMIN_ID)]),
        user_ids: UniqueNames::new("id"),
        user_names: UniqueNames::new("userName"),
        user_external_ids: UniqueNames::new("externalId"),
        group_ids: UniqueNames::new("id"),
        groups_by_name: HashMap::new(),
        group_external_ids: UniqueNames::new("externalId"),
        account_numbers: Numbers::new(ADMIN_ID + 1, account_ids),
        group_numbers: Numbers::new(1, groups.iter().map(|entry| entry.number)),
        team_numbers: Numbers::new(1, teams.map(|entry| entry.id)),
    };
    builder.each("users", users, Builder::user)?;
    builder.each("accounts", accounts, Builder::account)?;
    builder.each("groups", groups, Builder::group)?;
    builder.each("organizations", organizations, Builder::organization)?;
    Ok(builder.seed)
}

struct Builder<'a> {
    seed: Seed,
    policy: &'a Policy,
    now: Timestamp,
    logins: UniqueNames,
    /// Maps each folded login to its account's id. Organizations are left out.
    account_ids: HashMap<String, i64>,
    user_ids: UniqueNames,
    user_names: UniqueNames,
    user_external_ids: UniqueNames,
    group_ids: UniqueNames,
    /// Maps each folded `displayName` to the numbers of the groups that have it.
    groups_by_name: HashMap<String, Vec<i64>>,
    group_external_ids: UniqueNames,
    account_numbers: Numbers,
    group_numbers: Numbers,
    team_numbers: Numbers,
}

impl Builder<'_> {
    fn each<T>(
        &mut self,
        list: &'static str,
        entries: Vec<T>,
        add: fn(&mut Self, T, Position) -> Result<(), Refusal>,
    ) -> Result<(), Refusal> {
        entries.into_iter().enumerate().try_for_each(|(index, entry)| {
            add(self, entry, Position(list, index)).map_err(at(Position(list, index)))
        })
    }

    fn user(
        &mut self,
        (user, extras): (User, UserExtras),
        position: Position,
    ) -> Result<(), Refusal> {
        let id = scim_id(extras.id)?;
        self.user_ids.reserve(id.clone(), position)?;
        self.user_names.reserve(fold(&user.user_name), position)?;
        if let Some(external_id) = &user.external_id {
            self.user_external_ids.reserve(external_id.clone(), position)?;
        }
        let account = self.account_of(&user, extras.account.unwrap_or_default())?;
        self.reserve_logins(&account, position)?;
        let meta = Times::or_now(extras.meta, &self.now);
        self.seed.users.push(UserRecord { seq: position.1 as i64 + 1, id, user, meta, account });
        Ok(())
    }

    fn account_of(&mut self, user: &User, stated: UserAccount) -> Result<Account, Refusal> {
        let platform = &self.policy.platform;
        let reserved_login = match &stated.reserved_login {
            // A suspended user's userName is not validated, so it may give a different login, or an
            // invalid one.
            Some(given) if !user.active => {
                login::check_with_suffix(given, &platform.login_suffix()).map(|()| given.clone())?
            }
            _ => login::from_user_name(&user.user_name, platform)?,
        };
        if stated.reserved_login.is_some_and(|given| given != reserved_login) {
            return Err(invalid(format!(
                "account.reservedLogin must be {}, which is the login that the userName gives.",
                quote(&reserved_login)
            )));
        }
        let id = self.account_numbers.assign("account.id", stated.id)?;
        let fresh = account_state::new(id, &reserved_login, &self.now);
        let mut account =
            account_state::synced(&fresh, user, &reserved_login, self.policy, &self.now);
        if !user.active {
            let login =
                stated.login.map_or_else(|| account.login().to_owned(), |login| fold(&login));
            let obfuscated = LocalAccount { login, email: stated.email, name: None }
                .into_account_with_suffix(id, &platform.login_suffix(), &self.now)?;
            account.obfuscated_login = obfuscated.reserved_login;
            account.email = obfuscated.email.or(account.email);
            account.suspended = stated.suspended_at.or(account.suspended);
        }
        Ok(Account { meta: Times::or_now(stated.meta, &self.now), ..account })
    }

    fn account(&mut self, entry: AccountEntry, position: Position) -> Result<(), Refusal> {
        let id = self.account_numbers.assign("id", entry.id)?;
        if entry.deleted != Some(true) {
            local_accounts::check_may_exist(&self.policy.platform)?;
        }
        let suffix = self.policy.platform.login_suffix();
        let local = LocalAccount { login: entry.login, email: entry.email, name: entry.name };
        let mut account = Account {
            meta: Times::or_now(entry.meta, &self.now),
            site_admin: entry.site_admin == Some(true),
            ..local.into_account_with_suffix(id, &suffix, &self.now)?
        };
        if entry.deleted == Some(true) {
            account.kind = AccountKind::Deleted;
            account.obfuscated_login = account.reserved_login.take().as_deref().map(fold);
        }
        if entry.deleted == Some(true) || entry.suspended == Some(true) {
            account.suspended = Some(entry.suspended_at.unwrap_or_else(|| self.now.clone()));
        } else if entry.suspended_at.is_some() {
            return Err(invalid(
                "suspendedAt needs \"deleted\": true, or \"suspended\": true for a local account."
                    .into(),
            ));
        }
        self.reserve_logins(&account, position)?;
        self.seed.accounts.push(account);
        Ok(())
    }

    fn reserve_logins(&mut self, account: &Account, position: Position) -> Result<(), Refusal> {
        for login in
            account.reserved_login.iter().chain(&account.obfuscated_login).map(|login| fold(login))
        {
            if self.account_ids.get(&login) == Some(&ADMIN_ID) {
                return Err(invalid(format!(
                    "The login {login} belongs to the account that owns the tokens."
                )));
            }
            self.logins.reserve(login.clone(), position)?;
            if account.kind != AccountKind::Organization {
                self.account_ids.insert(login, account.id);
            }
        }
        Ok(())
    }

    fn group(&mut self, entry: GroupEntry, position: Position) -> Result<(), Refusal> {
        let group = GroupRecord {
            seq: self.group_numbers.assign("number", entry.number)?,
            id: scim_id(entry.id)?,
            external_id: entry.external_id.map(|id| name("externalId", id)).transpose()?,
            display_name: name("displayName", entry.display_name)?,
            meta: Times::or_now(entry.meta, &self.now),
        };
        self.group_ids.reserve(group.id.clone(), position)?;
        if let Some(external_id) = &group.external_id {
            self.group_external_ids.reserve(external_id.clone(), position)?;
        }
        let mut members = Vec::new();
        for (index, member) in entry.members.iter().flatten().enumerate() {
            let (GroupMemberEntry::Name(name) | GroupMemberEntry::Scim { value: name }) = member;
            let user =
                self.user_ids.index_of(name).or_else(|| self.user_names.index_of(&fold(name)));
            let unknown = || {
                invalid(format!(
                    "members[{index}] is {}, which is not the userName or id of any user.",
                    quote(name)
                ))
            };
            members.push(user.ok_or_else(unknown)? as i64 + 1);
        }
        members.sort_unstable();
        members.dedup();
        self.groups_by_name.entry(fold(&group.display_name)).or_default().push(group.seq);
        self.seed.groups.push((group, members));
        Ok(())
    }

    fn organization(
        &mut self,
        entry: OrganizationEntry,
        position: Position,
    ) -> Result<(), Refusal> {
        let id = self.account_numbers.assign("id", entry.id)?;
        let organization = Account {
            kind: AccountKind::Organization,
            meta: Times::or_now(entry.meta, &self.now),
            ..LocalAccount { login: entry.login, email: None, name: entry.name }
                .into_account(id, &self.now)?
        };
        self.reserve_logins(&organization, position)?;
        let resolver = TeamResolver {
            logins: &self.account_ids,
            groups: &self.seed.groups,
            group_ids: &self.group_ids,
            groups_by_name: &self.groups_by_name,
        };
        let members = resolver.direct_members(entry.members, "admin")?;
        let teams = resolver.teams(
            &organization,
            entry.teams.unwrap_or_default(),
            &mut self.team_numbers,
        )?;
        self.seed.direct_members.push((OrgOrTeam::Organization(id), members));
        for (team, members) in teams {
            self.seed.direct_members.push((OrgOrTeam::Team(team.id), members));
            self.seed.teams.push(team);
        }
        self.seed.accounts.push(organization);
        Ok(())
    }
}

/// Validates a given SCIM id, or generates one. Ids go into URLs and JSON unescaped, so they may
/// hold only characters that need no escaping.
fn scim_id(stated: Option<String>) -> Result<String, Refusal> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    match stated {
        None => Ok(new_id()),
        Some(id) if (1..=MAX_ID_LENGTH).contains(&id.len()) && id.chars().all(is_plain) => Ok(id),
        Some(id) => Err(invalid(format!(
            "The id {} must be 1 to {MAX_ID_LENGTH} ASCII letters, digits, hyphens or underscores.",
            quote(&id)
        ))),
    }
}
