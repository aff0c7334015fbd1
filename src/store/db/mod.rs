//! Connections, transactions and migrations, for SQLite and Postgres.

pub mod connection;
pub mod id_lists;
mod lists;
pub mod migrate;
pub mod pool;
pub mod postgres;
pub mod session;
pub mod source;
pub mod sql;
pub mod sqlite;
pub mod timeouts;
pub mod transaction;
pub mod url;
mod verification;
pub mod write_lock;
