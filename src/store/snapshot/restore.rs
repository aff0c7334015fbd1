//! Resetting a database to a snapshot, all or nothing. Each kind of database has its own way.

use super::Snapshot;
use crate::store::db::connection::Connection;
use crate::store::db::sql::{Row, Sql, sql};
use crate::store::db::timeouts::BULK_TIMEOUT;
use crate::store::db::transaction::Transaction;
use crate::store::error::{Error, Result};
use crate::store::queries::instance::{IS_NEW, LOGS, TABLES};

/// Counts the reset, and restarts the numbering after the ids of the snapshot.
const RECORD_RESET: &str = "UPDATE instance SET seeded = seeded + 1, revision = revision + 1, \
    last_deleted_account_id = 0, \
    last_group_seq = (SELECT coalesce(max(seq), 0) FROM external_groups), \
    last_team_id = (SELECT coalesce(max(id), 0) FROM teams)";

/// A snapshot of this size holds about ten thousand users.
const LARGE_BYTES: usize = 8 << 20;

async fn run(connection: &mut Connection, statement: Sql) -> Result<Vec<Row>> {
    connection.run(statement, BULK_TIMEOUT).await
}

async fn one_row(connection: &mut Connection, statement: &'static str) -> Result<Row> {
    let row = run(connection, sql!(statement)).await?.pop();
    row.ok_or_else(|| Error::Failed("a row is missing".into()))
}

/// Replaces a database in memory with a copy of the snapshot. The sign-in key and the counters
/// that must never go back are carried over.
pub async fn in_memory(connection: &mut Connection, snapshot: &Snapshot) -> Result<()> {
    let select = "SELECT seeded, revision, request_key, \
        (SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'audit_events') FROM instance";
    let mut old = one_row(connection, select).await?;
    let seeded: i64 = old.take()?;
    let revision: i64 = old.take()?;
    let request_key: Option<String> = old.take()?;
    let last_event_id: i64 = old.take()?;

    let mut copy = snapshot.open().await?;
    let update = "UPDATE instance SET seeded = ?, revision = ?, request_key = ?";
    run(&mut copy, sql!(update, seeded + 1, revision + 1, request_key)).await?;
    run(&mut copy, sql!("DELETE FROM sqlite_sequence")).await?;
    let insert = "INSERT INTO sqlite_sequence (name, seq) VALUES ('audit_events', ?)";
    run(&mut copy, sql!(insert, last_event_id)).await?;
    *connection = copy;
    Ok(())
}

/// Copies the snapshot's tables into a database file. Returns false if `only_if_new` is set and the
/// database already has data.
///
/// Foreign keys are turned off, which lets SQLite empty a table at once and copy its indexes in
/// order.
pub async fn in_file(
    connection: &mut Connection,
    snapshot: &Snapshot,
    only_if_new: bool,
) -> Result<bool> {
    run(connection, sql!("ATTACH ':memory:' AS seed")).await?;
    run(connection, sql!("PRAGMA foreign_keys = OFF")).await?;
    connection.sqlite()?.deserialize(Some("seed"), snapshot.to_buffer()?, false).await?;
    run(connection, sql!("BEGIN IMMEDIATE")).await?;
    let applies = !only_if_new || one_row(connection, IS_NEW).await?.flag()?;
    if applies {
        for table in LOGS.into_iter().chain(TABLES) {
            run(connection, sql!("DELETE FROM main.").push(table)).await?;
        }
        for table in TABLES {
            let insert = sql!("INSERT INTO main.").push(table);
            run(connection, insert.push(" SELECT * FROM seed.").push(table)).await?;
        }
        run(connection, sql!(RECORD_RESET)).await?;
    }
    for statement in ["COMMIT", "DETACH seed", "PRAGMA foreign_keys = ON"] {
        run(connection, sql!(statement)).await?;
    }
    Ok(applies)
}

/// Makes the Postgres tables equal to the snapshot's. Returns false if `only_if_new` is set and the
/// database already has data.
///
/// TRUNCATE would be quick, but a read that began earlier would then see empty tables.
pub async fn in_postgres(
    mut tx: Transaction,
    snapshot: &Snapshot,
    only_if_new: bool,
) -> Result<bool> {
    let is_new = tx.is_new().await?;
    if only_if_new && !is_new {
        return Ok(false);
    }
    let may_create_tables =
        sql!("SELECT count(*) WHERE has_database_privilege(current_database(), 'TEMPORARY')");
    if is_new || tx.number(may_create_tables).await? == 0 {
        replace_all_rows(&mut tx, snapshot).await?;
    } else {
        replace_changed_rows(&mut tx, snapshot).await?;
    }
    tx.execute(sql!(RECORD_RESET)).await?;
    tx.commit().await?;
    Ok(true)
}

async fn replace_all_rows(tx: &mut Transaction, snapshot: &Snapshot) -> Result<()> {
    for table in LOGS.into_iter().chain(TABLES.into_iter().rev()) {
        tx.execute(sql!("DELETE FROM ").push(table)).await?;
    }
    copy_tables(tx, snapshot, "").await?;
    if snapshot.size() >= LARGE_BYTES {
        tx.refresh_statistics().await?;
    }
    Ok(())
}

/// Loads the snapshot into temporary tables, and touches only the rows that differ from them.
///
/// Postgres checks the foreign keys of each row that is deleted or inserted. That makes
/// [`replace_all_rows`] several times slower, and a test suite resets before every test.
async fn replace_changed_rows(tx: &mut Transaction, snapshot: &Snapshot) -> Result<()> {
    let create = TABLES.map(|table| {
        let create = sql!("CREATE TEMPORARY TABLE seed_").push(table);
        create.push(" (LIKE ").push(table).push(") ON COMMIT DROP")
    });
    tx.execute(Sql::join(create, "; ")).await?;
    copy_tables(tx, snapshot, "seed_").await?;

    // New tables have no statistics. With hash joins alone, the cost does not depend on them.
    let mut script = vec![sql!(
        "SET LOCAL enable_nestloop = off; SET LOCAL enable_mergejoin = off; SET LOCAL work_mem = '64MB'"
    )];
    script.extend(LOGS.map(|table| sql!("DELETE FROM ").push(table)));
    script.extend(TABLES.into_iter().rev().map(delete_changed_rows));
    script.extend(TABLES.map(insert_missing_rows));
    tx.execute(Sql::join(script, "; ")).await
}

async fn copy_tables(
    tx: &mut Transaction,
    snapshot: &Snapshot,
    prefix: &'static str,
) -> Result<()> {
    for (table, rows) in TABLES.into_iter().zip(&snapshot.tables) {
        if !rows.is_empty() {
            let copy = sql!("COPY ").push(prefix).push(table).push(" FROM STDIN");
            tx.copy_in(copy, rows.as_bytes()).await?;
        }
    }
    Ok(())
}

/// Returns the condition that pairs a stored row `t` with the snapshot's row `s`. The rows of the
/// small tables are never paired, so those tables are rewritten whole.
fn same_key(table: &str) -> &'static str {
    match table {
        "accounts" => "s.id = t.id",
        "users" | "external_groups" => "s.seq = t.seq",
        "user_elements" => "s.user_seq = t.user_seq AND s.ordinal = t.ordinal",
        "memberships" => "s.group_seq = t.group_seq AND s.user_seq = t.user_seq",
        _ => "FALSE",
    }
}

fn delete_changed_rows(table: &'static str) -> Sql {
    let delete = sql!("DELETE FROM ")
        .push(table)
        .push(" t WHERE NOT EXISTS (SELECT FROM seed_")
        .push(table)
        .push(" s WHERE ")
        .push(same_key(table))
        .push(" AND ROW(s.*) IS NOT DISTINCT FROM ROW(t.*))");
    if table != "accounts" {
        return delete;
    }
    // A user refers to its account, so it is deleted too, and its emails and memberships with it.
    sql!("WITH gone AS (")
        .append(delete)
        .push(" RETURNING id) DELETE FROM users WHERE account_id IN (SELECT id FROM gone)")
}

fn insert_missing_rows(table: &'static str) -> Sql {
    sql!("INSERT INTO ")
        .push(table)
        .push(" SELECT * FROM seed_")
        .push(table)
        .push(" s WHERE NOT EXISTS (SELECT FROM ")
        .push(table)
        .push(" t WHERE ")
        .push(same_key(table))
        .push(")")
}
