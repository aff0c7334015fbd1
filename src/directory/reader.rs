//! Several reads that see one state of the directory, as a GraphQL query needs.

use std::collections::HashMap;

use super::Directory;
use super::error::{Error, Result};
use super::find::{self, OrgRef, TeamName, TeamRef};
use crate::base::paging::{Slice, Sliced};
use crate::model::{Account, AccountKind, MemberRole, Membership, Team, UserRecord};
use crate::store::{IdentityFilter, MemberFilter, MembersOf, PeopleFilter, Session, TeamQuery};

/// Holds a turn among the slow reads until it is dropped. Each of its methods runs a fixed number of
/// statements.
pub struct Reader(Session);

/// A SCIM user, with the names of the groups that SCIM shows for them.
pub struct ExternalIdentity {
    pub record: UserRecord,
    pub groups: Vec<String>,
}

impl Directory {
    pub async fn reader(&self) -> Result<Reader> {
        Ok(Reader(self.store.read_slowly().await?))
    }
}

impl Reader {
    /// Finds the person whose account shows `login` now.
    pub async fn person(&mut self, login: &str) -> Result<Option<Account>> {
        let found = find::optional_account(&mut self.0, login).await?;
        Ok(found.map(|it| it.account).filter(|account| account.kind != AccountKind::Organization))
    }

    pub async fn organization(&mut self, name: &OrgRef) -> Result<Option<Account>> {
        optional(find::organization(&mut self.0, name).await)
    }

    pub async fn organizations(&mut self, slice: &Slice<String>) -> Result<Sliced<Account>> {
        Ok(self.0.slice_of_organizations(slice).await?)
    }

    pub async fn team(&mut self, organization_id: i64, name: TeamName) -> Result<Option<Team>> {
        let name = TeamRef::InOrganization(OrgRef::Id(organization_id), name);
        optional(find::team(&mut self.0, &name).await)
    }

    pub async fn teams(
        &mut self,
        organization_id: i64,
        only_roots: bool,
        slice: &Slice<i64>,
    ) -> Result<Sliced<Team>> {
        let query = if only_roots { TeamQuery::RootsOf } else { TeamQuery::OfOrganization };
        Ok(self.0.slice_of_teams(query(organization_id), slice).await?)
    }

    pub async fn members(
        &mut self,
        of: MembersOf<'_>,
        filter: MemberFilter,
        slice: &Slice<i64>,
    ) -> Result<Sliced<Membership>> {
        Ok(self.0.slice_of_members(of, filter, slice).await?)
    }

    pub async fn people(
        &mut self,
        filter: &PeopleFilter,
        slice: &Slice<String>,
    ) -> Result<Sliced<Account>> {
        Ok(self.0.slice_of_people(filter, slice).await?)
    }

    pub async fn identities(
        &mut self,
        filter: &IdentityFilter,
        slice: &Slice<i64>,
    ) -> Result<Sliced<ExternalIdentity>> {
        let mut users = self.0.slice_of_users(filter, slice).await?;
        let records = std::mem::take(&mut users.items);
        // A suspension hides a user's groups.
        let active: Vec<i64> =
            records.iter().filter(|it| it.user.active).map(|it| it.seq).collect();
        let mut groups: HashMap<i64, Vec<String>> = HashMap::new();
        for (seq, name) in self.0.group_names_of(&active).await? {
            groups.entry(seq).or_default().push(name);
        }
        let identity = |record: UserRecord| ExternalIdentity {
            groups: groups.remove(&record.seq).unwrap_or_default(),
            record,
        };
        Ok(users.with_items(records.into_iter().map(identity).collect()))
    }

    /// Returns the organizations of each account that has any, in the order of their ids, with its
    /// role in each.
    pub async fn organizations_of(
        &mut self,
        account_ids: &[i64],
    ) -> Result<HashMap<i64, Vec<(Account, MemberRole)>>> {
        let mut members: HashMap<i64, HashMap<i64, bool>> = HashMap::new();
        for source in self.0.membership_source_ids(account_ids).await? {
            let is_owner =
                members.entry(source.organization_id).or_default().entry(source.account_id);
            *is_owner.or_default() |= source.team_id.is_none() && source.role == MemberRole::Admin;
        }
        let mut found: HashMap<i64, Vec<_>> = HashMap::new();
        for organization in self.0.accounts_by_ids(&Vec::from_iter(members.keys().copied())).await?
        {
            for (account_id, is_owner) in members.remove(&organization.id).unwrap_or_default() {
                let membership = (organization.clone(), MemberRole::admin_if(is_owner));
                found.entry(account_id).or_default().push(membership);
            }
        }
        Ok(found)
    }
}

fn optional<T>(found: Result<T>) -> Result<Option<T>> {
    match found {
        Err(Error::Missing(_)) => Ok(None),
        found => found.map(Some),
    }
}
