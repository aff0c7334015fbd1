//! Finding one user by a unique attribute, which is most of what a connector reads. The round trip
//! costs more than the search, so lookups that arrive during one go together in the next. Each is
//! still read after it arrived, and so sees every write that was acknowledged before.

use tokio::sync::{mpsc, oneshot};

use super::filter;
use super::packed::{self, Fields, packed_user, unpack_user};
use crate::scim::ResourceType;
use crate::scim::filter::Field;
use crate::scim::render::Resource;
use crate::store::db::session::Session;
use crate::store::db::source::Connections;
use crate::store::db::sql::{Dialect, Sql, sql};
use crate::store::error::{Error, Result};

pub const UNIQUE_FIELDS: [Field; 3] = [Field::Id, Field::UserName, Field::ExternalId];
const MOST_AT_ONCE: usize = 16;

struct Lookup {
    key: String,
    answer: oneshot::Sender<Result<Option<Resource>>>,
}

struct Found {
    /// Of its lookup in the batch.
    place: i64,
    /// A damaged row fails only the lookup that asked for it.
    user: Result<Resource>,
}

/// The queue for one field. Its task ends when this is dropped.
pub struct Lookups {
    pub field: Field,
    queue: mpsc::UnboundedSender<Lookup>,
}

impl Lookups {
    pub fn start(field: Field, pool: Connections) -> Self {
        let (queue, mut waiting) = mpsc::unbounded_channel::<Lookup>();
        tokio::spawn(async move {
            let mut batch = Vec::new();
            while waiting.recv_many(&mut batch, MOST_AT_ONCE).await > 0 {
                let keys = batch.iter().map(|lookup| lookup.key.as_str());
                match read(&pool, select(field, keys, pool.dialect())).await {
                    Ok(found) => answer_each(batch.drain(..), found),
                    Err(error) => {
                        // Otherwise the queue would wait out a hung database, batch after batch.
                        let queued = std::iter::from_fn(|| waiting.try_recv().ok());
                        for lookup in batch.drain(..).chain(queued) {
                            let _ = lookup.answer.send(Err(error.clone()));
                        }
                    }
                }
            }
        });
        Self { field, queue }
    }

    pub async fn find(&self, text: &str) -> Result<Option<Resource>> {
        let (answer, answered) = oneshot::channel();
        let _ = self.queue.send(Lookup { key: self.field.key(text), answer });
        answered.await.map_err(|_| Error::Busy("the server is stopping".into()))?
    }
}

/// A join, because for `IN` SQLite would first build an index of the keys.
pub fn select<'a>(field: Field, keys: impl Iterator<Item = &'a str>, dialect: Dialect) -> Sql {
    let numbered = keys.zip(0_i64..).map(|(key, place)| sql!("(?, ?)", place, key));
    sql!("SELECT ")
        .append(packed::rows(sql!("wanted.column1, ").append(packed_user(dialect))))
        .push(" FROM (VALUES ")
        .append(Sql::join(numbered, ", "))
        .push(") wanted CROSS JOIN users u WHERE wanted.column2 = ")
        .push(filter::column(field, ResourceType::User))
}

async fn read(pool: &Connections, statement: Sql) -> Result<Vec<Found>> {
    Session::read(pool).await?.one(statement, |row| packed::unpack(row.text()?, unpack)).await
}

fn unpack(fields: &mut Fields) -> Result<Found> {
    Ok(Found { place: fields.number()?, user: unpack_user(fields).map(|(_, user)| user) })
}

fn answer_each(batch: impl Iterator<Item = Lookup>, mut found: Vec<Found>) {
    for (lookup, place) in batch.zip(0..) {
        let own = found.iter().position(|found| found.place == place);
        let _ = lookup.answer.send(own.map(|index| found.swap_remove(index).user).transpose());
    }
}
