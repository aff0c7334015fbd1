//! Group commit. A writer that finishes while others wait leaves its transaction open for them,
//! and queues again behind them. Whoever of them gets the connection back first commits for all.
//! Nobody is answered before that commit, so the gain costs no durability.

use deadpool::managed::{Object, Pool};
use tokio::sync::watch;

use super::connection::Connector;
use super::sql::Sql;
use super::{Error, Result};

type Ticket = watch::Receiver<Option<Result<()>>>;

/// The finished writes in a connection's open transaction.
pub struct SharedCommit {
    unsent: Vec<Sql>,
    outcome: watch::Sender<Option<Result<()>>>,
}

impl SharedCommit {
    pub fn new() -> Self {
        Self { unsent: Vec::new(), outcome: watch::Sender::new(None) }
    }

    pub fn add(&mut self, statements: &mut Vec<Sql>) -> Ticket {
        self.unsent.append(statements);
        self.outcome.subscribe()
    }

    pub fn take_unsent(&mut self) -> Vec<Sql> {
        std::mem::take(&mut self.unsent)
    }

    pub fn announce(self, outcome: Result<()>) {
        self.outcome.send_replace(Some(outcome));
    }
}

/// Gives the connection if it falls to this writer to commit, or `None` if another has done so.
pub async fn wait(mut ticket: Ticket, pool: &Pool<Connector>) -> Result<Option<Object<Connector>>> {
    let lease = tokio::select! {
        biased;
        _ = ticket.changed() => None,
        lease = pool.get() => lease.ok(),
    };
    let (is_open, outcome) = (ticket.has_changed().is_ok(), ticket.borrow().clone());
    match (outcome, lease) {
        (Some(outcome), _) => outcome.map(|()| None),
        (None, Some(connection)) if is_open => Ok(Some(connection)),
        (None, _) => Err(Error::Unavailable("the connection was lost before the commit".into())),
    }
}
