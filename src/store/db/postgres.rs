//! Connecting to Postgres, and refusing a server on which our answers could be wrong. Everything
//! here uses the simple protocol, which is safe behind any pooler.

use sqlx::postgres::{PgConnectOptions, PgConnection};
use sqlx::{ConnectOptions, Connection as _, Executor, Row as _};

use super::timeouts::{CONNECT_TIMEOUT, STATEMENT_TIMEOUT, with_timeout};
use crate::store::error::{Result, UnsupportedDatabase};

/// A pooler that hands us a backend with this mark has not given us a session of our own.
const INSPECT: &str = "SELECT current_setting('server_encoding'), current_setting('search_path'), \
    current_schema() IS NOT NULL, coalesce(current_setting('ghes_scim.in_use', true), '') <> ''";
/// A frozen replica must not keep the write lock. Compiling a long filter to machine code takes far
/// longer than running it. A statement ends when [`STATEMENT_TIMEOUT`] does, or sooner if the role says so.
const SETTINGS: &str = "SET ghes_scim.in_use = 'yes'; SET idle_in_transaction_session_timeout = '30s'; SET jit = off; \
    SELECT set_config('statement_timeout', '8s', false) \
    WHERE CAST(current_setting('statement_timeout') AS INTERVAL) NOT BETWEEN '1ms' AND '8s'";

pub fn prepared(options: &PgConnectOptions) -> PgConnectOptions {
    // We store no floats, and PgBouncer refuses the parameter.
    options.clone().extra_float_digits(None).disable_statement_logging()
}

pub async fn connect(options: &PgConnectOptions) -> Result<PgConnection> {
    with_timeout(CONNECT_TIMEOUT, async { set_up(options.connect().await?).await }).await
}

/// Also makes sure that no pooler shares backends, before any setting is left on one.
pub async fn connect_first(options: &PgConnectOptions) -> Result<PgConnection> {
    let mut connection =
        with_timeout(CONNECT_TIMEOUT, async { Ok(options.connect().await?) }).await?;
    let own_pid = with_timeout(STATEMENT_TIMEOUT, backend_pid(&mut connection, PID)).await?;
    // If there is no second backend to be had, ours is not lent out either.
    if let Ok(true) =
        with_timeout(CONNECT_TIMEOUT, is_backend_shared(own_pid, &mut connection, options)).await
    {
        return Err(UnsupportedDatabase::Pooled.into());
    }
    with_timeout(STATEMENT_TIMEOUT, set_up(connection)).await
}

const PID: &str = "SELECT pg_backend_pid()";

/// Another client gets our backend while we are idle, or we get another while it holds one.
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
    let (encoding, search_path): (String, String) = (row.try_get(0)?, row.try_get(1)?);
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
