//! Where a session gets its connection: from a pool, or from a database in memory.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use tokio::sync::{Mutex, OwnedMutexGuard};

use super::connection::{Connection, ConnectionState};
use super::pool::{Pool, Pooled};
use super::sql::{Dialect, sql};
use super::timeouts::STATEMENT_TIMEOUT;
use crate::base::memory_quota::Reservation;
use crate::store::error::{Error, Result};

#[derive(Clone)]
pub enum ConnectionSource {
    Pool(Pool),
    /// A database in memory lives in its one connection, so that connection is never closed.
    Memory {
        connection: Arc<Mutex<Connection>>,
        /// A sandbox has a reservation, which limits the size of its database.
        reservation: Option<Arc<Reservation>>,
    },
}

/// The exclusive use of a connection. Dropping it gives the connection back.
pub enum Lease {
    Pooled(Pooled),
    Memory(OwnedMutexGuard<Connection>),
}

impl ConnectionSource {
    pub fn memory(connection: Connection, reservation: Option<Reservation>) -> Self {
        Self::Memory {
            connection: Arc::new(connection.into()),
            reservation: reservation.map(Arc::new),
        }
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            Self::Pool(pool) => pool.dialect,
            Self::Memory { .. } => Dialect::Sqlite,
        }
    }

    /// Returns how many connections it may have.
    pub fn capacity(&self) -> usize {
        match self {
            Self::Pool(pool) => pool.capacity(),
            Self::Memory { .. } => 1,
        }
    }

    pub fn reservation(&self) -> Option<&Arc<Reservation>> {
        match self {
            Self::Pool(_) => None,
            Self::Memory { reservation, .. } => reservation.as_ref(),
        }
    }

    /// Waits for an idle connection.
    pub async fn lease(&self) -> Result<Lease> {
        match self {
            Self::Pool(pool) => pool.lease().await.map(Lease::Pooled),
            Self::Memory { connection, .. } => {
                let mut connection = connection.clone().lock_owned().await;
                if connection.state != ConnectionState::Idle {
                    // The last session failed or was cancelled, and may have left a transaction
                    // open. If it did not, the ROLLBACK gives an error that does not matter.
                    let _ = Box::pin(connection.run(sql!("ROLLBACK"), STATEMENT_TIMEOUT)).await;
                    connection.state = ConnectionState::Idle;
                }
                Ok(Lease::Memory(connection))
            }
        }
    }

    /// Gives up a connection whose state is unknown, so that its transaction is rolled back.
    pub fn discard(&self, lease: Lease, cause: Option<&Error>) {
        if let (Self::Pool(pool), Lease::Pooled(pooled)) = (self, lease) {
            pool.discard(pooled, cause);
        }
    }

    /// Closes the idle connections of a pool, or gives a sandbox's memory back to the quota.
    pub async fn close_idle(&self) {
        if let Self::Pool(pool) = self {
            pool.close_idle().await;
        }
        if let Some(reservation) = self.reservation() {
            reservation.release();
        }
    }
}

impl Deref for Lease {
    type Target = Connection;

    fn deref(&self) -> &Connection {
        match self {
            Self::Pooled(pooled) => &pooled.connection,
            Self::Memory(connection) => connection,
        }
    }
}

impl DerefMut for Lease {
    fn deref_mut(&mut self) -> &mut Connection {
        match self {
            Self::Pooled(pooled) => &mut pooled.connection,
            Self::Memory(connection) => connection,
        }
    }
}
