//! Why a person is in an organization: added to it by hand, added to one of its teams by hand, or
//! active in a group that one of its teams follows. Each search starts from the person, so its cost
//! does not depend on the size of any group.

use super::packed;
use crate::model::MembershipSource;
use crate::store::db::session::Session;
use crate::store::db::sql::{Dialect, NUMBERS, Row, Sql, sql};
use crate::store::error::Result;

/// Selects an account, an organization, a team or 0, and a role, for the accounts in the list.
fn claims_of(account_ids: &[i64], dialect: Dialect) -> Sql {
    let parts = [
        "SELECT account_id, organization_id, 0 AS team_id, leads FROM organization_members WHERE account_id",
        "SELECT h.account_id, t.organization_id, t.id, h.leads FROM team_members h CROSS JOIN teams t \
         WHERE t.id = h.team_id AND h.account_id",
        "SELECT u.account_id, t.organization_id, t.id, 0 FROM users u CROSS JOIN memberships m CROSS JOIN teams t \
         WHERE m.user_seq = u.seq AND t.group_seq = m.group_seq AND u.active = 1 AND u.account_id",
    ];
    let parts = parts.map(|part| sql!(part).among(account_ids, dialect));
    // The limit keeps either database from starting at the organization instead.
    sql!("(").append(Sql::join(parts, " UNION ALL ")).limit(i64::MAX).push(") AS c")
}

impl Session {
    pub async fn claims_to_membership(&mut self, account_id: i64) -> Result<Vec<MembershipSource>> {
        let statement = sql!(
            "SELECT o.id, o.handle, t.id, t.slug, g.seq, g.display_name, c.leads FROM "
        )
        .append(claims_of(&[account_id], self.dialect))
        .push(
            " JOIN accounts o ON o.id = c.organization_id LEFT JOIN teams t ON t.id = c.team_id \
             LEFT JOIN external_groups g ON g.seq = t.group_seq ORDER BY o.id, c.team_id",
        );
        self.all(statement, |row| {
            Ok(MembershipSource {
                organization_id: row.take()?,
                organization: row.take()?,
                team: row.take::<Option<_>>()?.zip(row.take::<Option<_>>()?),
                group: row.take::<Option<_>>()?.zip(row.take::<Option<_>>()?),
                leads: row.flag()?,
            })
        })
        .await
    }

    /// For each claim of these accounts: the account, the organization, and the team or 0.
    pub async fn claims_in_brief(&mut self, account_ids: &[i64]) -> Result<Vec<[i64; 3]>> {
        let mut claims = Vec::new();
        for account_ids in account_ids.chunks(NUMBERS) {
            let select =
                sql!("SELECT ").append(packed::rows(sql!("account_id, organization_id, team_id")));
            let statement = select.push(" FROM ").append(claims_of(account_ids, self.dialect));
            let read = |row: &mut Row| {
                packed::unpack(row.text()?, |fields| {
                    Ok([fields.number()?, fields.number()?, fields.number()?])
                })
            };
            claims.extend(self.one(statement, read).await?);
        }
        Ok(claims)
    }
}
