//! The faults that a step can inject.

use crate::emulator::faults::{Fault, When};

/// A connector that waits one second whatever it is told must not pass.
pub const RETRY_AFTER_SECONDS: u32 = 2;
/// An outage lasts this share of `--timeout`, which leaves a connector time to back off and finish.
pub const OUTAGE_SHARE: u32 = 4;
/// An outage ends after this many requests, so that a loop without a pause cannot fill the memory.
const OUTAGE_REQUESTS: u64 = 1000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InjectedFault {
    /// The first create of a user gets 429 with `Retry-After`.
    RateLimit,
    /// The first request gets 503.
    FirstRequestFails,
    /// The first create of a user gets 503.
    CreateFails,
    /// The first PUT, PATCH or DELETE of a user gets 503.
    UpdateFails,
    /// The first create at this path is stored, and then the connection is dropped.
    LostReply(&'static str),
    /// Every request of the first run gets 503.
    Outage,
    /// Every write of the first run gets 503.
    WriteOutage,
    /// In the first run, the requests with this method and path get 503, apart from the first `skip`.
    KeepsFailing { method: &'static str, path: &'static str, skip: u64 },
    /// The request after this many gets 503.
    FailsAfter(u64),
    /// The request after this many takes effect, and then the connection is dropped.
    LostReplyAfter(u64),
}

impl InjectedFault {
    pub fn faults(self) -> Vec<Fault> {
        let on = |method: &str, path: &str| Fault {
            method: Some(method.into()),
            path: Some(path.into()),
            ..Fault::default()
        };
        let unavailable = |fault| Fault { status: Some(503), ..fault };
        // These faults are many, so they spare a connector that honours the header its pauses.
        let brief = |fault| Fault { retry_after: Some(0), ..unavailable(fault) };
        let lasting = |fault| Fault { times: Some(OUTAGE_REQUESTS), ..brief(fault) };
        let lost = |fault| Fault { disconnect: true, when: When::After, ..fault };
        match self {
            Self::RateLimit => vec![Fault {
                status: Some(429),
                retry_after: Some(RETRY_AFTER_SECONDS),
                ..on("POST", "/Users")
            }],
            Self::FirstRequestFails => vec![unavailable(Fault::default())],
            Self::CreateFails => vec![unavailable(on("POST", "/Users"))],
            Self::UpdateFails => {
                ["PATCH", "PUT", "DELETE"].map(|method| unavailable(on(method, "/Users"))).into()
            }
            Self::LostReply(path) => vec![lost(on("POST", path))],
            Self::Outage => vec![lasting(Fault::default())],
            Self::WriteOutage => {
                ["POST", "PUT", "PATCH", "DELETE"].map(|method| lasting(on(method, "/"))).into()
            }
            Self::KeepsFailing { method, path, skip } => {
                vec![lasting(Fault { skip, ..on(method, path) })]
            }
            Self::FailsAfter(skip) => vec![brief(Fault { skip, ..Fault::default() })],
            Self::LostReplyAfter(skip) => vec![lost(Fault { skip, ..Fault::default() })],
        }
    }

    pub fn is_outage(self) -> bool {
        matches!(self, Self::Outage | Self::WriteOutage | Self::KeepsFailing { .. })
    }

    /// Returns true if every connector has to send a request that the fault hits. The others aim at
    /// what an earlier run sent, which a connector need not send again.
    pub fn must_fire(self) -> bool {
        !matches!(self, Self::KeepsFailing { .. } | Self::FailsAfter(_) | Self::LostReplyAfter(_))
    }
}
