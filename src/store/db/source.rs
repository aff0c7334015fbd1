//! Where a session gets its connection.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::{Mutex, OwnedMutexGuard};

use super::connection::Connection;
use super::pool::{Pool, Pooled};
use super::sql::{Dialect, sql};
use super::timeouts::{BULK_TIMEOUT, STATEMENT_TIMEOUT, queue_within};
use crate::base::memory_quota::Reservation;
use crate::store::error::{Error, Result};

#[derive(Clone)]
pub enum Connections {
    Pool(Pool),
    /// A database in memory lives in its one connection, which is therefore never retired. The
    /// portion, if it has one, bounds its size.
    Sole(Arc<Mutex<Connection>>, Option<Arc<Reservation>>),
}

pub enum Leased {
    Pooled(Pooled),
    Sole(OwnedMutexGuard<Connection>),
}

impl Connections {
    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Pool(pool) => pool.dialect,
            Self::Sole(..) => Dialect::Sqlite,
        }
    }

    pub fn reservation(&self) -> Option<&Arc<Reservation>> {
        if let Self::Sole(_, reservation) = self { reservation.as_ref() } else { None }
    }

    /// How long a request may queue. On SQLite only an import keeps it waiting, and that ends.
    pub fn patience(&self) -> Duration {
        self.dialect().pick(BULK_TIMEOUT, STATEMENT_TIMEOUT)
    }

    pub async fn lease(&self) -> Result<Leased> {
        queue_within(self.patience(), "a connection", self.wait_for_one()).await?
    }

    async fn wait_for_one(&self) -> Result<Leased> {
        match self {
            Self::Pool(pool) => pool.lease().await.map(Leased::Pooled),
            Self::Sole(connection, _) => {
                let mut connection = connection.clone().lock_owned().await;
                if !connection.settled {
                    // It fails only if there is no transaction to end.
                    let _ =
                        Box::pin(connection.run(vec![sql!("ROLLBACK")], STATEMENT_TIMEOUT)).await;
                    connection.settled = true;
                }
                Ok(Leased::Sole(connection))
            }
        }
    }

    /// Ends the connection's transaction, whatever went wrong.
    pub fn discard(&self, leased: Leased, cause: &Error) {
        if let (Self::Pool(pool), Leased::Pooled(pooled)) = (self, leased) {
            pool.discard(pooled, cause);
        }
    }

    pub async fn close_idle(&self) {
        match self {
            Self::Pool(pool) => pool.close_idle().await,
            Self::Sole(_, reservation) => {
                reservation.iter().for_each(|reservation| reservation.release())
            }
        }
    }
}

impl Deref for Leased {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        match self {
            Self::Pooled(pooled) => &pooled.connection,
            Self::Sole(connection) => connection,
        }
    }
}

impl DerefMut for Leased {
    fn deref_mut(&mut self) -> &mut Connection {
        match self {
            Self::Pooled(pooled) => &mut pooled.connection,
            Self::Sole(connection) => connection,
        }
    }
}
