//! This module defines what a scenario is made of.

use super::company::Edit;
use crate::emulator::faults::{Fault, When};

/// A connector that waits one second whatever it is told must not pass.
pub const RETRY_AFTER_SECONDS: u32 = 2;

pub struct Scenario {
    pub name: &'static str,
    pub areas: &'static [Area],
    /// A sentence that says what has to be true at the end.
    pub about: &'static str,
    pub steps: &'static [Step],
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Area {
    People,
    Roles,
    Groups,
    Size,
    Trouble,
}

impl Area {
    pub const ALL: [Self; 5] = [Self::People, Self::Roles, Self::Groups, Self::Size, Self::Trouble];

    pub fn name(self) -> &'static str {
        match self {
            Self::People => "people",
            Self::Roles => "roles",
            Self::Groups => "groups",
            Self::Size => "size",
            Self::Trouble => "trouble",
        }
    }
}

/// A `Step` changes the company, and then runs the connector. One that changes nothing expects the
/// connector to write nothing.
#[derive(Clone, Copy)]
pub struct Step {
    /// What happens in the company, as a sentence without its full stop.
    pub what: &'static str,
    pub edits: &'static [Edit],
    pub trouble: Option<Trouble>,
    /// Why connectors fail this step, if the step says more about that than the wrong state does.
    pub likely_cause: Option<&'static str>,
}

pub const fn step(what: &'static str, edits: &'static [Edit]) -> Step {
    Step { what, edits, trouble: None, likely_cause: None }
}

impl Step {
    pub const fn with(self, trouble: Trouble) -> Self {
        Self { trouble: Some(trouble), ..self }
    }

    pub const fn fails_if(self, likely_cause: &'static str) -> Self {
        Self { likely_cause: Some(likely_cause), ..self }
    }
}

/// `Trouble` is a fault that hits one request of a step. Each is on a request that every connector
/// has to send, whatever its method.
#[derive(Clone, Copy)]
pub enum Trouble {
    /// The first create of a user gets 429 with `Retry-After`.
    RateLimit,
    /// The first request gets 503.
    FirstRequestFails,
    /// The first create of a user gets 503.
    CreateFails,
    /// The first create at this path is stored, and then the connection is dropped.
    LostReply(&'static str),
}

impl Trouble {
    pub fn fault(self) -> Fault {
        let create = |path: &str| Fault {
            method: Some("POST".into()),
            path: Some(path.into()),
            ..Fault::default()
        };
        match self {
            Self::RateLimit => Fault {
                status: Some(429),
                retry_after: Some(RETRY_AFTER_SECONDS),
                ..create("/Users")
            },
            Self::FirstRequestFails => Fault { status: Some(503), ..Fault::default() },
            Self::CreateFails => Fault { status: Some(503), ..create("/Users") },
            Self::LostReply(path) => Fault { disconnect: true, when: When::After, ..create(path) },
        }
    }
}
