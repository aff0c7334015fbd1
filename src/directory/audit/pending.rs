//! Audit events that are not in the log yet. One change can have hundreds of thousands, and to write
//! those would hold up every other write. So it commits them in a short form, as a backlog, which is
//! then moved into the log in small steps.

use std::collections::{HashSet, VecDeque};

use serde::{Deserialize, Serialize};

use super::event::{Person, about_too};
use crate::base::Timestamp;
use crate::model::NewEvent;
use crate::store::{Result, Session, Store};

/// How many events are written in one turn, at least if there are that many.
const STEP: usize = 1000;

/// A login, an account's id, and the id of the SCIM user.
type Named = (String, i64, Option<String>);

#[derive(Default)]
pub struct Pending(Vec<Batch>);

#[derive(Deserialize, Serialize)]
struct Batch {
    /// Each event is repeated for each of them. With `None` it stands as it is.
    people: Option<Vec<Named>>,
    /// Each with the accounts for which it is not repeated.
    events: VecDeque<(NewEvent, HashSet<i64>)>,
}

impl Pending {
    pub fn push(&mut self, event: NewEvent) {
        let entry = (event, HashSet::new());
        match self.0.last_mut().filter(|batch| batch.people.is_none() && batch.events.len() < STEP)
        {
            Some(batch) => batch.events.push_back(entry),
            None => self.0.push(Batch { people: None, events: [entry].into() }),
        }
    }

    /// Repeats each event for all of `people` but the accounts beside it.
    pub fn push_for_each(&mut self, people: &[Person], events: &[(NewEvent, &HashSet<i64>)]) {
        for people in people.chunks(STEP) {
            let own = |spared: &HashSet<i64>| match spared.is_empty() {
                true => HashSet::new(),
                false => people
                    .iter()
                    .map(|person| person.account_id)
                    .filter(|id| spared.contains(id))
                    .collect(),
            };
            let name = |person: &Person| {
                (person.login.into(), person.account_id, person.scim_id.map(Into::into))
            };
            self.0.push(Batch {
                people: Some(people.iter().map(name).collect()),
                events: events.iter().map(|(event, spared)| (event.clone(), own(spared))).collect(),
            });
        }
    }

    /// Returns whether they went to the backlog.
    pub async fn store(self, session: &mut Session, now: &Timestamp) -> Result<bool> {
        let count = |batch: &Batch| batch.events.len() * batch.people.as_ref().map_or(1, Vec::len);
        let is_large = self.0.iter().map(count).sum::<usize>() > STEP;
        let mut events = Vec::new();
        for mut batch in self.0 {
            match is_large {
                true => session.push_backlog(now, serde_json::to_string(&batch)?).await?,
                false => events.extend(batch.take_step()?),
            }
        }
        session.insert_events(now, events).await.map(|()| is_large)
    }
}

impl Batch {
    fn take_step(&mut self) -> Result<Vec<NewEvent>> {
        let mut taken = Vec::new();
        while taken.len() < STEP
            && let Some((event, spared)) = self.events.pop_front()
        {
            let Some(people) = &self.people else {
                taken.push(event);
                continue;
            };
            for (login, account_id, scim_id) in
                people.iter().filter(|(_, id, _)| !spared.contains(id))
            {
                taken.push(about_too(
                    &event,
                    Person { login, account_id: *account_id, scim_id: scim_id.as_deref() },
                )?);
            }
        }
        Ok(taken)
    }
}

/// Moves the backlog into the log. Any number of tasks and replicas may do so at once.
pub async fn catch_up(store: &Store) -> Result<()> {
    if !store.read().await?.has_backlog().await? {
        return Ok(());
    }
    loop {
        let mut session = store.write().await?;
        let Some((id, created, batch)) = session.oldest_of_backlog().await? else { return Ok(()) };
        let mut batch: Batch = serde_json::from_str(&batch)?;
        session.insert_events(&created, batch.take_step()?).await?;
        let rest = (!batch.events.is_empty()).then(|| serde_json::to_string(&batch));
        session.shorten_backlog(id, rest.transpose()?);
        session.commit().await?;
    }
}

/// Their change stands either way, and the next reader of the log tries again.
pub async fn try_to_catch_up(store: &Store) {
    if let Err(error) = catch_up(store).await {
        tracing::warn!("some audit events may still be waiting to be logged: {error}");
    }
}
