//! Events that a database of schema 3 may still have in its backlog.
//!
//! That schema committed the events of a large change in a short form, and expanded them into the
//! audit log afterwards. A process that was stopped in between left them in `audit_backlog`.

use std::collections::HashSet;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::event::{About, EventUser, details};
use crate::directory::Directory;
use crate::model::NewEvent;
use crate::store::Result;

/// The JSON in one row of the backlog.
#[derive(Deserialize)]
struct BacklogBatch {
    /// Each event is repeated for each of these people, who are given as a login, an account id
    /// and a SCIM id. Without them, each event is logged once, as it is.
    people: Option<Vec<(String, i64, Option<String>)>>,
    /// Each event comes with the ids of the accounts that it is not repeated for.
    events: Vec<(NewEvent, HashSet<i64>)>,
}

impl Directory {
    /// Moves the backlog into the audit log. Call this at start, before any other write, so that
    /// the log stays in order.
    pub async fn log_backlog(&self) -> Result<()> {
        // The backlog is nearly always empty, and then a starting replica need not take the lock.
        if self.store.read().await?.audit_backlog().await?.is_empty() {
            return Ok(());
        }
        let mut tx = self.store.write_in_bulk().await?;
        let mut logged = 0;
        for row in tx.audit_backlog().await? {
            let events = expand(serde_json::from_str(&row.json)?)?;
            logged += events.len();
            tx.insert_events(&row.created, events).await?;
        }
        tx.clear_audit_backlog().await?;
        tx.commit().await?;
        tracing::info!(events = logged, "audit backlog logged");
        Ok(())
    }
}

fn expand(BacklogBatch { people, events }: BacklogBatch) -> Result<Vec<NewEvent>> {
    let Some(people) = people else {
        return Ok(events.into_iter().map(|(event, _)| event).collect());
    };
    let mut expanded = Vec::new();
    for (template, skipped) in events {
        for (login, account_id, scim_id) in &people {
            if !skipped.contains(account_id) {
                let user =
                    EventUser { login, account_id: *account_id, scim_id: scim_id.as_deref() };
                expanded.push(with_user(&template, user)?);
            }
        }
    }
    Ok(expanded)
}

/// Returns `template` with the user's fields in front of its own.
fn with_user(template: &NewEvent, user: EventUser) -> Result<NewEvent> {
    let mut details: Map<String, Value> =
        serde_json::from_str(&details(&[About::User(user)], None)?)?;
    details.append(&mut serde_json::from_str(&template.details)?);
    Ok(NewEvent {
        details: serde_json::to_string(&details)?,
        user: Some(user.login.into()),
        ..template.clone()
    })
}
