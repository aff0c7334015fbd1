//! Finding one user by a unique attribute, which is most of what a connector reads.
//!
//! The round trip costs more than the search, so the lookups that arrive during one statement go
//! together in the next. Each is still read after it arrived, and so sees every write that was
//! acknowledged before it.

use tokio::sync::{mpsc, oneshot};

use super::{filter, resources};
use crate::scim::ResourceType;
use crate::scim::filter::Field;
use crate::scim::render::Resource;
use crate::store::db::session::Session;
use crate::store::db::source::ConnectionSource;
use crate::store::db::sql::{Dialect, Row, Sql, sql};
use crate::store::error::{Error, Result};

pub const UNIQUE_FIELDS: [Field; 3] = [Field::Id, Field::UserName, Field::ExternalId];
const MAX_BATCH: usize = 16;

struct Lookup {
    key: String,
    reply: oneshot::Sender<Result<Option<Resource>>>,
}

struct FoundUser {
    /// The position of the lookup in its batch.
    index: i64,
    /// A damaged row fails only the lookup that asked for it.
    user: Result<Resource>,
}

/// The queue of lookups by one field. Its task ends when this is dropped.
pub struct Lookups {
    pub field: Field,
    queue: mpsc::UnboundedSender<Lookup>,
}

impl Lookups {
    pub fn start(field: Field, source: ConnectionSource) -> Self {
        let (queue, mut waiting) = mpsc::unbounded_channel::<Lookup>();
        tokio::spawn(async move {
            let mut batch = Vec::new();
            while waiting.recv_many(&mut batch, MAX_BATCH).await > 0 {
                let keys = batch.iter().map(|lookup| lookup.key.as_str());
                match run(&source, select(field, keys, source.dialect())).await {
                    Ok(found) => reply_to_each(batch.drain(..), found),
                    Err(error) => {
                        // The waiting lookups fail too. Otherwise they would wait for a hung
                        // database batch after batch, each for a whole timeout.
                        let queued = std::iter::from_fn(|| waiting.try_recv().ok());
                        for lookup in batch.drain(..).chain(queued) {
                            let _ = lookup.reply.send(Err(error.clone()));
                        }
                    }
                }
            }
        });
        Self { field, queue }
    }

    pub async fn find(&self, text: &str) -> Result<Option<Resource>> {
        let (reply, replied) = oneshot::channel();
        let _ = self.queue.send(Lookup { key: self.field.key(text), reply });
        replied.await.map_err(|_| Error::Busy("the server is stopping".into()))?
    }
}

/// Selects the users that have these keys. It is a join, because for `IN` SQLite would first build
/// an index of the keys.
pub fn select<'a>(field: Field, keys: impl Iterator<Item = &'a str>, dialect: Dialect) -> Sql {
    let numbered = keys.zip(0_i64..).map(|(key, index)| sql!("(?, ?)", index, key));
    sql!("SELECT wanted.column1, ")
        .append(resources::user_columns(dialect))
        .push(" FROM (VALUES ")
        .append(Sql::join(numbered, ", "))
        .push(") wanted CROSS JOIN users u WHERE wanted.column2 = ")
        .push(filter::column(field, ResourceType::User))
}

async fn run(source: &ConnectionSource, statement: Sql) -> Result<Vec<FoundUser>> {
    let read =
        |row: &mut Row| Ok(FoundUser { index: row.take()?, user: resources::read_user(row) });
    Session::new(source).await?.all(statement, read).await
}

fn reply_to_each(batch: impl Iterator<Item = Lookup>, mut found: Vec<FoundUser>) {
    for (lookup, index) in batch.zip(0..) {
        let position = found.iter().position(|found| found.index == index);
        let user = position.map(|position| found.swap_remove(position).user);
        let _ = lookup.reply.send(user.transpose());
    }
}
