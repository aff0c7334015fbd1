//! Audit events, and the searches that select them.

use std::borrow::Cow;

use serde::Deserialize;
use serde_json::{Map, Value};

use super::action::{Action, OperationType};
use crate::base::Timestamp;

#[derive(Clone, Deserialize)]
pub struct NewEvent {
    pub action: Cow<'static, str>,
    /// The event's own fields, as a JSON object.
    pub details: String,
    /// The login of the user in `details`, repeated here so that it can be indexed.
    pub user: Option<String>,
    /// The login of the organization in `details`, repeated for the same reason.
    pub organization: Option<String>,
}

pub struct AuditEvent {
    pub id: i64,
    pub created: Timestamp,
    pub action: String,
    pub details: Map<String, Value>,
}

/// A search of the audit log. All names in it are in lower case.
#[derive(Default)]
pub struct AuditQuery {
    /// Each term is an action such as `user.suspend`, or a category such as `user`.
    pub actions: Terms<String>,
    pub operations: Terms<OperationType>,
    pub users: Terms<String>,
    /// If there are any, an event must be about one of these, under whichever login.
    pub subjects: Vec<HistoryOf>,
    /// `None` stands for the account that owns the tokens.
    pub actors: Terms<Option<String>>,
    pub organizations: Terms<String>,
    pub periods: Terms<Period>,
    pub oldest_first: bool,
    /// Selects only events that follow the one with this id, in the requested order.
    pub after: Option<i64>,
}

/// The search terms for one field. An event must match one of `wanted`, if there are any, and none
/// of `unwanted`.
pub struct Terms<T> {
    pub wanted: Vec<T>,
    pub unwanted: Vec<T>,
}

impl<T> Default for Terms<T> {
    fn default() -> Self {
        Self { wanted: Vec::new(), unwanted: Vec::new() }
    }
}

/// A span of time that includes both of its ends.
pub struct Period {
    pub first: Timestamp,
    pub last: Timestamp,
}

/// Whose events to read.
#[derive(Clone)]
pub enum HistoryOf {
    /// The event of a failed request has only the SCIM id, and that of a local account only its id.
    Person { account_id: Option<i64>, scim_id: Option<String> },
    /// The group's SCIM id.
    Group(String),
}

impl AuditEvent {
    /// Returns `None` for an action that this release does not log.
    pub fn known_action(&self) -> Option<Action> {
        Action::from_name(&self.action)
    }

    pub fn text(&self, field: &str) -> Option<&str> {
        self.details.get(field)?.as_str()
    }

    /// Returns the id of the account that the event is about.
    pub fn account_id(&self) -> Option<i64> {
        self.details.get("user_id")?.as_i64()
    }
}
