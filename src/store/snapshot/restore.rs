//! Going back to an image, all or nothing, in the quickest way that each kind of database has.

use super::Snapshot;
use crate::store::db::connection::Connection;
use crate::store::db::session::Session;
use crate::store::db::sql::{Row, Sql, sql};
use crate::store::db::timeouts::BULK_TIMEOUT;
use crate::store::error::Result;
use crate::store::queries::instance::{IS_NEW, LOGS, TABLES};

const COUNT_IMPORT: &str = "UPDATE instance SET seeded = seeded + 1, \
    last_group_seq = (SELECT coalesce(max(seq), 0) FROM external_groups), last_team_id = (SELECT coalesce(max(id), 0) FROM teams)";

/// About ten thousand users.
const LARGE_BYTES: usize = 8 << 20;

async fn run(connection: &mut Connection, statements: Vec<Sql>) -> Result<Vec<Row>> {
    connection.run(statements, BULK_TIMEOUT).await.map_err(|stopped| stopped.error)
}

/// The copy takes the old database's place.
pub async fn in_memory(connection: &mut Connection, image: &Snapshot) -> Result<()> {
    let mut copy = image.open().await?;
    for mut old in run(connection, vec![sql!("SELECT seeded, request_key FROM instance")]).await? {
        let (imports, key) = (old.take::<i64>()?, old.take::<Option<String>>()?);
        run(
            &mut copy,
            vec![sql!("UPDATE instance SET seeded = ? + 1, request_key = ?", imports, key)],
        )
        .await?;
    }
    *connection = copy;
    Ok(())
}

/// Without foreign keys to check, SQLite empties a table at once, and copies its indexes in order.
/// After a failure the connection is unfit for anything else.
pub async fn in_file(
    connection: &mut Connection,
    image: &Snapshot,
    only_if_new: bool,
) -> Result<bool> {
    connection.settled = false;
    run(connection, vec![sql!("ATTACH ':memory:' AS seed"), sql!("PRAGMA foreign_keys = OFF")])
        .await?;
    image.load(connection.sqlite()?, "seed").await?;
    let mut rows = run(connection, vec![sql!("BEGIN IMMEDIATE"), sql!(IS_NEW)]).await?;
    let applies = !only_if_new || rows.first_mut().map(Row::flag).transpose()? == Some(true);
    if applies {
        let deletes =
            LOGS.into_iter().chain(TABLES).map(|table| sql!("DELETE FROM main.").push(table));
        let copies = TABLES.map(|table| {
            sql!("INSERT INTO main.").push(table).push(" SELECT * FROM seed.").push(table)
        });
        run(connection, deletes.chain(copies).chain([sql!(COUNT_IMPORT)]).collect()).await?;
    }
    run(connection, vec![sql!("COMMIT"), sql!("DETACH seed"), sql!("PRAGMA foreign_keys = ON")])
        .await?;
    connection.settled = true;
    Ok(applies)
}

/// The tables that may be large, each with how a row `t` is found among the seed's rows `s`. The others are
/// written anew.
const KEYS: [(&str, &str); 5] = [
    ("accounts", "s.id = t.id"),
    ("users", "s.seq = t.seq"),
    ("user_elements", "s.user_seq = t.user_seq AND s.ordinal = t.ordinal"),
    ("external_groups", "s.seq = t.seq"),
    ("memberships", "s.group_seq = t.group_seq AND s.user_seq = t.user_seq"),
];

/// Postgres checks each row's keys on its way in and out, so only the rows that differ are touched.
/// TRUNCATE would be quicker, but shows a reader of an earlier snapshot empty tables.
pub async fn in_postgres(session: &mut Session, image: &Snapshot) -> Result<()> {
    let may_compare =
        sql!("SELECT count(*) WHERE has_database_privilege(current_database(), 'TEMPORARY')");
    if session.is_new().await? || session.number(may_compare).await? == 0 {
        LOGS.into_iter()
            .chain(TABLES.into_iter().rev())
            .for_each(|table| session.queue(sql!("DELETE FROM ").push(table)));
        copy_tables(session, image, "").await?;
        if image.size() >= LARGE_BYTES {
            session.refresh_statistics();
        }
    } else {
        let stage = |table| {
            sql!("CREATE TEMPORARY TABLE seed_")
                .push(table)
                .push(" (LIKE ")
                .push(table)
                .push(") ON COMMIT DROP")
        };
        session.queue(Sql::join(TABLES.map(stage), "; "));
        copy_tables(session, image, "seed_").await?;
        session.queue(Sql::join(changes(), "; "));
    }
    session.queue(sql!(COUNT_IMPORT));
    Ok(())
}

async fn copy_tables(session: &mut Session, image: &Snapshot, prefix: &'static str) -> Result<()> {
    for (table, rows) in TABLES.into_iter().zip(&image.tables).filter(|(_, rows)| rows.size() > 0) {
        session
            .copy_in(sql!("COPY ").push(prefix).push(table).push(" FROM STDIN"), &rows.read()?)
            .await?;
    }
    Ok(())
}

fn changes() -> impl Iterator<Item = Sql> {
    let key = |table| KEYS.iter().find(|(own, _)| *own == table).map_or("FALSE", |(_, key)| key);
    let differs = move |table| {
        let rows =
            sql!(" FROM ").push(table).push(" t WHERE NOT EXISTS (SELECT FROM seed_").push(table);
        rows.push(" s WHERE ").push(key(table)).push(" AND ROW(s.*) IS NOT DISTINCT FROM ROW(t.*))")
    };
    // A user goes with its account, and takes its elements and memberships along.
    let delete = move |table| match table {
        "accounts" => sql!("WITH gone AS (DELETE")
            .append(differs(table))
            .push(" RETURNING id) DELETE FROM users WHERE account_id IN (SELECT id FROM gone)"),
        _ => sql!("DELETE").append(differs(table)),
    };
    let insert = move |table| {
        let all = sql!("INSERT INTO ").push(table).push(" SELECT * FROM seed_").push(table);
        all.push(" s WHERE NOT EXISTS (SELECT FROM ")
            .push(table)
            .push(" t WHERE ")
            .push(key(table))
            .push(")")
    };
    // With hash joins alone the cost does not depend on statistics, which new tables lack.
    let plan = sql!(
        "SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL jit = off; SET LOCAL work_mem = '64MB'"
    );
    let logs = LOGS.map(|table| sql!("DELETE FROM ").push(table));
    [plan]
        .into_iter()
        .chain(logs)
        .chain(TABLES.into_iter().rev().map(delete))
        .chain(TABLES.map(insert))
}
