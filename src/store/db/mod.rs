//! Connections, transactions and migrations, for SQLite and Postgres.

pub mod connection;
pub mod migrate;
pub mod pool;
pub mod postgres;
pub mod session;
pub mod shared_commit;
pub mod source;
pub mod sql;
pub mod sqlite;
pub mod statements;
pub mod timeouts;
pub mod url;
pub mod write_behind;
pub mod write_lock;
