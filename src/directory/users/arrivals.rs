//! New users who arrive together are checked in one statement and stored in one write, since a round
//! trip costs more than a row. That is only for those whose names and emails nobody else has. The
//! others, and all of a batch that the database refuses, are sent back to be judged on their own.

use std::collections::HashSet;
use std::sync::Arc;

use tokio::sync::{mpsc, oneshot};

use super::newcomers::{self, Newcomer};
use crate::directory::change::Change;
use crate::directory::error::{Error, Result};
use crate::directory::member_limit::MemberLimit;
use crate::directory::policy::Idp;
use crate::scim::render::Resource;
use crate::store::{self, Store, UniqueKeys};

const MOST_AT_ONCE: usize = 8;

pub enum Outcome {
    Created(Resource),
    /// Nothing of them is stored.
    OnTheirOwn(Box<Newcomer>),
}

struct Arrival {
    newcomer: Box<Newcomer>,
    keys: UniqueKeys,
    answer: oneshot::Sender<Result<Outcome>>,
}

/// The queue. Its task ends when this is dropped.
pub struct Arrivals(mpsc::UnboundedSender<Arrival>);

impl Arrivals {
    pub fn start(store: Arc<Store>, idp: Idp, limit: MemberLimit) -> Self {
        let (queue, mut waiting) = mpsc::unbounded_channel();
        tokio::spawn(async move {
            while let Some(first) = waiting.recv().await {
                let mut batch = vec![first];
                let change = Change::begin(&store, limit).await;
                batch.extend(std::iter::from_fn(|| waiting.try_recv().ok()).take(MOST_AT_ONCE - 1));
                match Box::pin(async { create(change?, idp, &mut batch).await }).await {
                    Ok(created) => {
                        batch.into_iter().zip(created).for_each(|(arrival, resource)| {
                            let _ = arrival.answer.send(Ok(Outcome::Created(resource)));
                        })
                    }
                    // After a lost connection nobody knows whether they were stored.
                    Err(Error::Store(
                        error @ (store::Error::Busy(_) | store::Error::Disconnected(_)),
                    )) => {
                        // Otherwise the queue would wait out a hung database one batch after another.
                        for arrival in
                            batch.into_iter().chain(std::iter::from_fn(|| waiting.try_recv().ok()))
                        {
                            let _ = arrival.answer.send(Err(error.clone().into()));
                        }
                    }
                    Err(_) => batch.into_iter().for_each(Arrival::send_back),
                }
            }
        });
        Self(queue)
    }

    pub async fn join(&self, newcomer: Box<Newcomer>) -> Result<Outcome> {
        let (keys, (answer, answered)) =
            (UniqueKeys::of(&newcomer.user, &newcomer.reserved_login), oneshot::channel());
        let _ = self.0.send(Arrival { newcomer, keys, answer });
        answered.await.map_err(|_| store::Error::Busy("the server is stopping".into()))?
    }
}

impl Arrival {
    fn send_back(self) {
        let _ = self.answer.send(Ok(Outcome::OnTheirOwn(self.newcomer)));
    }
}

/// Leaves in `batch` those whom it tried to store.
async fn create(mut change: Change, idp: Idp, batch: &mut Vec<Arrival>) -> Result<Vec<Resource>> {
    let keys: Vec<&UniqueKeys> = batch.iter().map(|arrival| &arrival.keys).collect();
    let (next, mut taken): (_, HashSet<String>) = change.session.taken_keys(&keys).await?;
    let clashes = |arrival: &mut Arrival| {
        let clashes = arrival.keys.all().any(|key| taken.contains(key));
        taken.extend(arrival.keys.all().cloned());
        clashes
    };
    batch.extract_if(.., clashes).for_each(Arrival::send_back);
    if batch.is_empty() {
        return Ok(Vec::new());
    }
    let admitted: Vec<_> = batch.iter().map(|arrival| (&*arrival.newcomer, None)).collect();
    newcomers::provision(change, idp, next, &admitted).await
}
