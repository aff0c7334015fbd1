//! Group commit. A writer that finishes while others wait leaves its transaction open for them,
//! and queues again behind them. Whoever of them gets the turn back first commits for all. Nobody
//! is answered before that commit, so the gain costs no durability.
//!
//! A finished writer's last statements travel in front of the next writer's first. A savepoint lies
//! between any two writers, so that a statement that fails undoes only its own writer's part, and
//! does so before anyone has read it.

use std::collections::VecDeque;
use std::time::Duration;

use tokio::sync::oneshot;

use super::connection::{Connection, Stopped};
use super::sql::{Dialect, Row, Sql, sql};
use crate::store::error::{Error, Result};

pub const SAVEPOINT: &str = "SAVEPOINT own";
const UNDO: &str = "ROLLBACK TO SAVEPOINT own";

pub type Ticket = oneshot::Receiver<Result<()>>;

/// The finished writes in a connection's open transaction.
#[derive(Default)]
pub struct SharedCommit {
    unsent: VecDeque<Part>,
    /// The writers whose statements have all succeeded.
    written: Vec<oneshot::Sender<Result<()>>>,
}

struct Part {
    statements: Vec<Sql>,
    /// `None` for the undoing of a writer that gave up.
    writer: Option<oneshot::Sender<Result<()>>>,
}

/// Why the statements of the writer whose turn it is did not run.
pub enum Failure {
    /// They are undone, and the transaction goes on.
    Own(Error),
    /// The transaction is lost.
    Whole(Error),
}

impl SharedCommit {
    pub fn finish(&mut self, mut statements: Vec<Sql>, dialect: Dialect) -> Ticket {
        match dialect {
            Dialect::Sqlite => statements.extend([sql!("RELEASE SAVEPOINT own"), sql!(SAVEPOINT)]),
            Dialect::Postgres => statements.push(sql!("RELEASE SAVEPOINT own; SAVEPOINT own")),
        }
        let (writer, ticket) = oneshot::channel();
        self.unsent.push_back(Part { statements, writer: Some(writer) });
        ticket
    }

    pub fn has_writers(&self) -> bool {
        !self.written.is_empty() || self.unsent.iter().any(|part| part.writer.is_some())
    }

    /// For a writer that has sent writes, and will not finish.
    pub fn give_up(&mut self) {
        self.unsent.push_back(Part { statements: vec![sql!(UNDO)], writer: None });
    }

    /// Runs `own` behind whatever finished writers have left unsent.
    pub async fn run(
        &mut self,
        connection: &mut Connection,
        mut own: Vec<Sql>,
        patience: Duration,
    ) -> std::result::Result<Vec<Row>, Failure> {
        loop {
            // Kept only if another's failure could make us send them again.
            let again = if self.unsent.is_empty() { Vec::new() } else { own.clone() };
            let lengths: Vec<usize> =
                self.unsent.iter().map(|part| part.statements.len()).collect();
            let mut all = self
                .unsent
                .front_mut()
                .map(|first| std::mem::take(&mut first.statements))
                .unwrap_or_default();
            all.extend(
                self.unsent.iter().skip(1).flat_map(|part| part.statements.clone()).chain(own),
            );
            let Stopped { mut done, error } = match connection.run(all, patience).await {
                Ok(rows) => {
                    self.written.extend(self.unsent.drain(..).filter_map(|part| part.writer));
                    return Ok(rows);
                }
                Err(stopped) => stopped,
            };
            if matches!(error, Error::Disconnected(_))
                || connection.run(vec![sql!(UNDO)], patience).await.is_err()
            {
                return Err(Failure::Whole(error));
            }
            for length in lengths.into_iter().map(Some).chain([None]) {
                let Some(length) = length else { return Err(Failure::Own(error)) };
                let writer = self.unsent.pop_front().and_then(|part| part.writer);
                if done < length {
                    let _ = writer.map(|writer| writer.send(Err(error)));
                    break;
                }
                self.written.extend(writer);
                done -= length;
            }
            own = again;
        }
    }

    pub fn announce(self, outcome: &Result<()>) {
        for writer in
            self.written.into_iter().chain(self.unsent.into_iter().filter_map(|part| part.writer))
        {
            let _ = writer.send(outcome.clone());
        }
    }
}
