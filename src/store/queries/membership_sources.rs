//! Why a person is in an organization. They may be a direct member of it, a direct member of one of
//! its teams, or an active member of a group that one of its teams is linked to.
//!
//! Each query starts from the person, so its cost does not depend on the size of any group.

use crate::model::{MemberRole, MembershipSource};
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, NUMBERS, Row, Sql, sql};
use crate::store::error::Result;

/// A [`MembershipSource`] with ids only, for changes that move many people.
pub struct SourceIds {
    pub account_id: i64,
    pub organization_id: i64,
    /// `None` for a direct member of the organization itself.
    pub team_id: Option<i64>,
    /// The role in that team, or in the organization itself.
    pub role: MemberRole,
}

impl Session {
    /// Lists every reason why the account is in an organization, ordered by organization.
    pub async fn membership_sources(&mut self, account_id: i64) -> Result<Vec<MembershipSource>> {
        let statement = sql!(
            "SELECT o.id, o.handle, t.id, t.slug, g.id, g.display_name, s.leads FROM "
        )
        .append(sources(&[account_id], self.dialect))
        .push(
            " JOIN accounts o ON o.id = s.organization_id LEFT JOIN teams t ON t.id = s.team_id \
                 LEFT JOIN external_groups g ON g.seq = t.group_seq ORDER BY o.id, s.team_id",
        );
        self.all(statement, |row| {
            Ok(MembershipSource {
                organization_id: row.take()?,
                organization: row.take()?,
                team: row.take::<Option<_>>()?.zip(row.take::<Option<_>>()?),
                group: row.take::<Option<_>>()?.zip(row.take::<Option<_>>()?),
                role: MemberRole::admin_if(row.flag()?),
            })
        })
        .await
    }

    /// Lists every reason why one of these accounts is in an organization, in no set order.
    pub async fn membership_source_ids(&mut self, account_ids: &[i64]) -> Result<Vec<SourceIds>> {
        let read = |row: &mut Row| {
            Ok(SourceIds {
                account_id: row.take()?,
                organization_id: row.take()?,
                team_id: row.take()?,
                role: MemberRole::admin_if(row.flag()?),
            })
        };
        let mut found = Vec::new();
        for account_ids in account_ids.chunks(NUMBERS) {
            let select =
                sql!("SELECT account_id, organization_id, nullif(team_id, 0), leads FROM ");
            found.extend(self.all(select.append(sources(account_ids, self.dialect)), read).await?);
        }
        Ok(found)
    }
}

fn sources(account_ids: &[i64], dialect: Dialect) -> Sql {
    sources_where(&Sql::default().among(account_ids, dialect))
}

/// Returns a subquery `s` with a row for each source of the accounts whose id passes `test`, such as
/// ` = 1`. Its `team_id` is 0 for a direct member of the organization.
pub(super) fn sources_where(test: &Sql) -> Sql {
    let parts = [
        "SELECT account_id, organization_id, 0 AS team_id, leads FROM organization_members WHERE account_id",
        "SELECT d.account_id, t.organization_id, t.id, d.leads FROM team_members d CROSS JOIN teams t \
         WHERE t.id = d.team_id AND d.account_id",
        "SELECT u.account_id, t.organization_id, t.id, 0 FROM users u CROSS JOIN memberships m CROSS JOIN teams t \
         WHERE m.user_seq = u.seq AND t.group_seq = m.group_seq AND u.active = 1 AND u.account_id",
    ];
    let parts = parts.map(|part| sql!(part).append(test.clone()));
    // The limit stops both query planners from starting at the organization instead.
    sql!("(").append(Sql::join(parts, " UNION ALL ")).limit(i64::MAX).push(") AS s")
}
