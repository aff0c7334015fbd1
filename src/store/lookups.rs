//! Finding one user by a unique attribute, which is most of what a connector reads. The round trip
//! costs more than the search, so lookups that arrive during one go together in the next. Each is
//! still read after it arrived, and so sees every write that was acknowledged before.

use tokio::sync::{mpsc, oneshot};

use super::connections::Connections;
use super::error::{Error, Result};
use super::filter;
use super::packed::{Fields, packed_user, unpack_user};
use super::session::Session;
use super::sql::{Dialect, Sql, sql};
use crate::scim::ResourceType;
use crate::scim::filter::Field;
use crate::scim::render::Resource;

pub const UNIQUE_FIELDS: [Field; 3] = [Field::Id, Field::UserName, Field::ExternalId];
const MOST_AT_ONCE: usize = 16;

struct Lookup {
    key: String,
    answer: oneshot::Sender<Result<Option<Resource>>>,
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
                // Requests that are ready to run get to join this batch.
                tokio::task::yield_now().await;
                let room = MOST_AT_ONCE - batch.len();
                batch.extend(std::iter::from_fn(|| waiting.try_recv().ok()).take(room));
                let statement =
                    select(field, batch.iter().map(|lookup| lookup.key.as_str()), pool.dialect());
                let read = async {
                    let mut session = Session::read(&pool).await?;
                    session
                        .all(statement, |row| Ok((row.take::<String>()?, row.take::<String>()?)))
                        .await
                };
                let found = read.await;
                if found.is_err() {
                    // Otherwise the queue would wait out a hung database one batch after another.
                    batch.extend(std::iter::from_fn(|| waiting.try_recv().ok()));
                }
                for Lookup { key, answer } in batch.drain(..) {
                    let _ = answer.send(found.as_ref().map_err(Error::clone).and_then(|rows| {
                        let own = rows.iter().find(|(found, _)| *found == key);
                        own.map(|(_, packed)| Ok(unpack_user(&mut Fields::of(packed))?.1))
                            .transpose()
                    }));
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

pub fn select<'a>(field: Field, keys: impl Iterator<Item = &'a str>, dialect: Dialect) -> Sql {
    let column = filter::column(field, ResourceType::User);
    let columns = sql!("SELECT ").push(column).push(", ").append(packed_user(dialect));
    columns.push(" FROM users u WHERE ").push(column).push(" IN ").list(keys)
}
