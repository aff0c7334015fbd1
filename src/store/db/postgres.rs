//! Connecting to Postgres. A server whose setup could give wrong results is refused. Only the
//! simple query protocol is used, which is safe behind any pooler.

use sqlx::postgres::{PgConnectOptions, PgConnection};
use sqlx::{ConnectOptions, Connection as _, Executor, Row as _};

use super::timeouts::{CONNECT_TIMEOUT, STATEMENT_TIMEOUT, with_timeout};
use crate::store::error::{Result, UnsupportedDatabase};

/// Reads the settings that we check. If `ghes_scim.in_use` is already set on a new connection, a
/// pooler is sharing the backend between sessions.
const INSPECT: &str = "SELECT current_setting('server_encoding'), current_setting('search_path'), \
    current_schema() IS NOT NULL, coalesce(current_setting('ghes_scim.in_use', true), '') <> ''";
/// Sets up each session.
///
/// - The idle timeout stops a frozen replica from keeping the write lock.
/// - JIT is off, because compiling a long filter takes far longer than running it.
/// - The statement timeout is [`STATEMENT_TIMEOUT`], unless the role has a shorter one.
const SETTINGS: &str = "SET ghes_scim.in_use = 'yes'; SET idle_in_transaction_session_timeout = '30s'; SET jit = off; \
    SELECT set_config('statement_timeout', '8s', false) \
    WHERE CAST(current_setting('statement_timeout') AS INTERVAL) NOT BETWEEN '1ms' AND '8s'";

pub fn prepared(options: &PgConnectOptions) -> PgConnectOptions {
    // PgBouncer refuses `extra_float_digits`, and we store no floats.
    options.clone().extra_float_digits(None).disable_statement_logging()
}

pub async fn connect(options: &PgConnectOptions) -> Result<PgConnection> {
    with_timeout(CONNECT_TIMEOUT, async { set_up(options.connect().await?).await }).await
}

/// Connects like [`connect`], but first checks that no pooler shares backends between clients. The
/// check comes first so that our settings are never left on a shared backend.
pub async fn connect_first(options: &PgConnectOptions) -> Result<PgConnection> {
    let mut connection =
        with_timeout(CONNECT_TIMEOUT, async { Ok(options.connect().await?) }).await?;
    let own_pid = with_timeout(STATEMENT_TIMEOUT, backend_pid(&mut connection, PID)).await?;
    // An error is ignored: if a second connection cannot get a backend, ours is not shared.
    if let Ok(true) =
        with_timeout(CONNECT_TIMEOUT, is_backend_shared(own_pid, &mut connection, options)).await
    {
        return Err(UnsupportedDatabase::Pooled.into());
    }
    with_timeout(STATEMENT_TIMEOUT, set_up(connection)).await
}

const PID: &str = "SELECT pg_backend_pid()";

/// Detects a pooler in transaction or statement mode, by opening a second connection. Backends are
/// shared if that connection gets ours, or if ours changes while it holds a transaction open.
async fn is_backend_shared(
    own_pid: i32,
    connection: &mut PgConnection,
    options: &PgConnectOptions,
) -> Result<bool> {
    let mut other = options.connect().await?;
    let mut is_shared = backend_pid(&mut other, PID).await? == own_pid;
    if !is_shared {
        is_shared = backend_pid(&mut other, "BEGIN; SELECT pg_backend_pid()").await? == own_pid
            || backend_pid(connection, PID).await? != own_pid;
        other.execute("ROLLBACK").await?;
    }
    let _ = other.close().await;
    Ok(is_shared)
}

async fn backend_pid(connection: &mut PgConnection, statement: &'static str) -> Result<i32> {
    Ok(connection.fetch_one(statement).await?.try_get(0)?)
}

async fn set_up(mut connection: PgConnection) -> Result<PgConnection> {
    let row = connection.fetch_one(INSPECT).await?;
    let encoding: String = row.try_get(0)?;
    let search_path: String = row.try_get(1)?;
    let unsupported = match (row.try_get(2)?, row.try_get(3)?) {
        _ if encoding != "UTF8" => UnsupportedDatabase::Encoding(encoding),
        (false, _) => UnsupportedDatabase::SearchPath(search_path),
        (_, true) => UnsupportedDatabase::Pooled,
        (true, false) => {
            connection.execute(SETTINGS).await?;
            return Ok(connection);
        }
    };
    Err(unsupported.into())
}
