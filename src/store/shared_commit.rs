//! Group commit. A writer that finishes while others wait leaves its transaction open for them,
//! and queues again behind them. Whoever of them gets the connection back first commits for all.
//! Nobody is answered before that commit, so the gain costs no durability.

use tokio::sync::watch;

use super::error::Result;
use super::sql::Sql;

pub type Ticket = watch::Receiver<Option<Result<()>>>;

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
