//! The little that a note needs to say about a request.

use std::fmt::{self, Display};
use std::sync::OnceLock;
use std::time::Instant;

use crate::base::text::excerpt;

/// A token together with a `User-Agent`. So a test that reads the state with the connector's token
/// is still told apart from the connector.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct ClientId(u64);

impl ClientId {
    pub fn new(token_index: Option<usize>, user_agent: Option<&[u8]>) -> Self {
        Self(super::subjects::key((token_index, user_agent)))
    }
}

/// Names a request. It may outlive the request's entry in the journal.
pub struct RequestSummary {
    pub client: ClientId,
    pub method: String,
    pub path: String,
    pub started: Instant,
    pub fault: OnceLock<FiredFault>,
    /// The request's id in the journal, once it has been answered.
    pub journal_id: OnceLock<u64>,
}

/// The injected fault that a request met.
pub struct FiredFault {
    pub id: u64,
    /// False for a fault that only delays the reply.
    pub replaces_reply: bool,
}

impl RequestSummary {
    /// Describes a request that starts now. `path` must have been redacted.
    pub fn new(client: ClientId, method: &str, path: &str) -> Self {
        Self {
            client,
            method: excerpt(method),
            path: excerpt(path),
            started: Instant::now(),
            fault: OnceLock::new(),
            journal_id: OnceLock::new(),
        }
    }

    pub(super) fn id(&self) -> Option<u64> {
        self.journal_id.get().copied()
    }

    /// Returns true if a fault has replaced the reply, or is still holding it back.
    pub(super) fn has_lost_reply(&self) -> bool {
        let is_pending = self.id().is_none();
        self.fault.get().is_some_and(|fault| fault.replaces_reply || is_pending)
    }

    /// Returns true if it does no harm for two workers to send this same request.
    pub(super) fn is_idempotent(&self) -> bool {
        !matches!(self.method.as_str(), "POST" | "PATCH")
    }

    pub(super) fn is_read(&self) -> bool {
        matches!(self.method.as_str(), "GET" | "HEAD")
    }
}

impl Display for RequestSummary {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Self { method, path, .. } = self;
        match self.id() {
            Some(id) => write!(formatter, "request {id} ({method} {path})"),
            None => write!(formatter, "an earlier request ({method} {path})"),
        }
    }
}
