//! Finding a group's members by values that a connector may mistake for their SCIM id.

use crate::base::text::fold;
use crate::store::db::session::Session;
use crate::store::db::sql::{BATCH, Row, Sql, args, sql};
use crate::store::error::Result;

pub struct MemberMatch {
    /// The position of the matching name in the caller's list.
    pub index: usize,
    pub identifier: String,
    pub id: String,
}

/// Each entry has the name of an identifier, and the join from the names `n` to the user `u` who
/// has that identifier.
const IDENTIFIERS: [(&str, &str); 7] = [
    ("externalId", "users u WHERE u.external_id IN (n.exact, n.folded)"),
    ("userName", "users u WHERE u.user_name_key = n.folded"),
    (
        "email",
        "user_elements e CROSS JOIN users u WHERE e.list = 'emails' AND e.value_key = n.folded AND u.seq = e.user_seq",
    ),
    (
        "login",
        "accounts a CROSS JOIN users u WHERE a.handle_key = n.folded AND u.account_id = a.id",
    ),
    ("displayName", "users u WHERE u.display_name_key = n.folded"),
    ("account number", "users u WHERE u.account_id = n.number"),
    ("URL or misspelled id", "users u WHERE u.id = n.tail"),
];

impl Session {
    /// Returns one member of the group for each of `names` that matches a member. It stops after
    /// the batch in which it has found `enough`.
    pub async fn members_matching(
        &mut self,
        group_seq: i64,
        names: &[&str],
        enough: usize,
    ) -> Result<Vec<MemberMatch>> {
        let mut found = Vec::new();
        let numbered: Vec<(i64, &&str)> = (0..).zip(names).collect();
        for batch in numbered.chunks(BATCH) {
            let rows = batch.iter().map(|(index, name)| {
                let folded = fold(name.trim());
                let tail = folded.rsplit('/').next().unwrap_or_default().to_owned();
                Sql::default().list(args![*index, **name, folded, tail, name.parse::<i64>().ok()])
            });
            // SQLite does not reorder a CROSS JOIN, so each name is looked up in an index.
            let searches = (0..).zip(IDENTIFIERS).map(|(rank, (identifier, join)): (i64, _)| {
                sql!("SELECT n.ordinal, ?, ?, u.id FROM n CROSS JOIN ", rank, identifier).push(join).append(sql!(
                    " AND EXISTS (SELECT 1 FROM memberships m WHERE m.group_seq = ? AND m.user_seq = u.seq)",
                    group_seq
                ))
            });
            let statement = sql!("WITH n (ordinal, exact, folded, tail, number) AS (VALUES ")
                .append(Sql::join(rows, ", "))
                .push(") ")
                .append(Sql::join(searches, " UNION ALL "))
                .push(" ORDER BY 1, 2, 4");
            found.extend(self.all(statement, read).await?);
            found.dedup_by_key(|found| found.index);
            if found.len() >= enough {
                break;
            }
        }
        Ok(found)
    }
}

fn read(row: &mut Row) -> Result<MemberMatch> {
    let index: i64 = row.take()?;
    let _rank: i64 = row.take()?;
    Ok(MemberMatch { index: index as usize, identifier: row.take()?, id: row.take()? })
}
