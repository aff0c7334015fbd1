//! The lists of the whole enterprise: its organizations, its people, and their SCIM identities.

use super::membership_sources::sources_where;
use super::{filter, users};
use crate::base::paging::{Slice, Sliced};
use crate::base::text::fold;
use crate::model::{Account, UserRecord};
use crate::scim::filter::Operator;
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, Sql, sql};
use crate::store::error::Result;

pub struct PeopleFilter {
    /// A part of the login or the name.
    pub text: Option<String>,
    pub role: Option<EnterpriseRole>,
    /// The logins of the organizations that count. If there are none, all count.
    pub organizations: Vec<String>,
}

#[derive(Clone, Copy)]
pub enum EnterpriseRole {
    /// The person is in an organization that they do not own.
    Member,
    /// The person owns an organization.
    Owner,
    /// The person is in no organization, and does not own the enterprise.
    Unaffiliated,
}

pub struct IdentityFilter {
    /// The login that the account shows now.
    pub login: Option<String>,
    pub user_name: Option<String>,
    /// Selects only those who are in an organization.
    pub members_only: bool,
}

impl Session {
    /// Reads a slice of the people who are not suspended, in the order of their folded logins.
    pub async fn slice_of_people(
        &mut self,
        filter: &PeopleFilter,
        slice: &Slice<String>,
    ) -> Result<Sliced<Account>> {
        let list = sql!(
            "SELECT a.id, a.handle_key AS sort_key FROM accounts a \
             WHERE a.kind <> 'organization' AND a.suspended IS NULL"
        );
        self.slice_by_login(list.append(filter.conditions(self.dialect)), slice).await
    }

    pub async fn slice_of_organizations(
        &mut self,
        slice: &Slice<String>,
    ) -> Result<Sliced<Account>> {
        let list = "SELECT id, handle_key AS sort_key FROM accounts WHERE kind = 'organization'";
        self.slice_by_login(sql!(list), slice).await
    }

    async fn slice_by_login(
        &mut self,
        list: Sql,
        slice: &Slice<String>,
    ) -> Result<Sliced<Account>> {
        let ids = self.slice_of_ids(list, slice).await?;
        let mut accounts = self.accounts_by_ids(&ids.items).await?;
        accounts.sort_by_cached_key(|account| fold(account.login()));
        Ok(ids.with_items(accounts))
    }

    /// Reads a slice of the SCIM users, in the order of their row numbers.
    pub async fn slice_of_users(
        &mut self,
        filter: &IdentityFilter,
        slice: &Slice<i64>,
    ) -> Result<Sliced<UserRecord>> {
        let mut list = sql!(
            "SELECT u.seq AS id, u.seq AS sort_key FROM users u JOIN accounts a ON a.id = u.account_id WHERE 1 = 1"
        );
        if let Some(login) = filter.login.as_deref().map(fold) {
            let test = " AND (a.alias = ? OR (a.alias IS NULL AND a.handle_key = ?))";
            list = list.append(sql!(test, login.as_str(), login.as_str()));
        }
        if let Some(user_name) = &filter.user_name {
            list = list.append(sql!(" AND u.user_name_key = ?", fold(user_name)));
        }
        if filter.members_only {
            list = list.push(" AND ").append(has_membership(Sql::default()));
        }
        let seqs = self.slice_of_ids(list, slice).await?;
        let statement =
            users::select_records().push(" WHERE u.seq").among(&seqs.items, self.dialect);
        let records = self.all(statement.push(" ORDER BY u.seq"), users::read_record).await?;
        Ok(seqs.with_items(records))
    }

    /// Lists the name of each group that one of these users is in, with that user's row number.
    pub async fn group_names_of(&mut self, user_seqs: &[i64]) -> Result<Vec<(i64, String)>> {
        let statement = sql!(
            "SELECT m.user_seq, g.display_name FROM memberships m \
             JOIN external_groups g ON g.seq = m.group_seq WHERE m.user_seq"
        );
        let statement = statement.among(user_seqs, self.dialect).push(" ORDER BY g.seq");
        self.all(statement, |row| Ok((row.take()?, row.take()?))).await
    }
}

impl PeopleFilter {
    /// Returns the conditions on the account `a`. Each starts with `AND`.
    fn conditions(&self, dialect: Dialect) -> Sql {
        let mut conditions = Sql::default();
        if let Some(text) = &self.text {
            let has = |column| filter::compare(column, Operator::Co, fold(text), dialect);
            // Only a SCIM user's name is stored in folded form. For the rest, ASCII has to do.
            let name = dialect.pick("lower(a.name)", "lower(a.name COLLATE \"C\")");
            let of_user = sql!("a.id IN (SELECT account_id FROM users WHERE ")
                .append(has("display_name_key"))
                .push(")");
            let any = Sql::join([has("a.handle_key"), has(name), of_user], " OR ");
            conditions = sql!(" AND (").append(any).push(")");
        }
        let mut counted = Sql::default();
        if !self.organizations.is_empty() {
            counted =
                sql!(" AND s.organization_id IN (SELECT id FROM accounts WHERE handle_key IN ")
                    .list(self.organizations.iter().map(|login| fold(login)))
                    .push(")");
            conditions = conditions.push(" AND ").append(has_membership(counted.clone()));
        }
        let owned = "(SELECT organization_id FROM organization_members WHERE account_id = a.id AND leads = 1)";
        let with_role = |test| sql!(" AND ").append(has_membership(counted.push(test).push(owned)));
        conditions.append(match self.role {
            None => Sql::default(),
            Some(EnterpriseRole::Member) => with_role(" AND s.organization_id NOT IN "),
            Some(EnterpriseRole::Owner) => with_role(" AND s.organization_id IN "),
            Some(EnterpriseRole::Unaffiliated) => {
                sql!(" AND a.site_admin = 0 AND NOT ").append(has_membership(Sql::default()))
            }
        })
    }
}

/// Tests whether the account `a` has a membership source `s` that meets the `conditions`.
fn has_membership(conditions: Sql) -> Sql {
    let sources = sources_where(&sql!(" = a.id"));
    sql!("EXISTS (SELECT 1 FROM ").append(sources).push(" WHERE 1 = 1").append(conditions).push(")")
}
