//! What a scenario is made of.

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

/// Changes the company, and then runs the connector. One that changes nothing expects the connector
/// to write nothing.
#[derive(Clone, Copy)]
pub struct Step {
    /// What happens in the company, as a sentence without its full stop.
    pub what: &'static str,
    pub edits: &'static [Edit],
    pub fault: Option<InjectedFault>,
    /// A sentence about another common cause of a wrong state in this step.
    pub hint: Option<&'static str>,
}

pub const fn step(what: &'static str, edits: &'static [Edit]) -> Step {
    Step { what, edits, fault: None, hint: None }
}

impl Step {
    pub const fn with(self, fault: InjectedFault) -> Self {
        Self { fault: Some(fault), ..self }
    }

    pub const fn hint(self, hint: &'static str) -> Self {
        Self { hint: Some(hint), ..self }
    }
}

/// A fault that hits one request of a step. Each is on a request that every connector has to send,
/// whatever its method.
#[derive(Clone, Copy)]
pub enum InjectedFault {
    /// The first create of a user gets 429 with `Retry-After`.
    RateLimit,
    /// The first request gets 503.
    FirstRequestFails,
    /// The first create of a user gets 503.
    CreateFails,
    /// The first PUT or PATCH of a user gets 503.
    UpdateFails,
    /// The first create at this path is stored, and then the connection is dropped.
    LostReply(&'static str),
}

impl InjectedFault {
    /// Returns the faults to add, of which at least one has to fire.
    pub fn faults(self) -> Vec<Fault> {
        let on = |method: &str, path: &str| Fault {
            method: Some(method.into()),
            path: Some(path.into()),
            ..Fault::default()
        };
        let unavailable = |fault| Fault { status: Some(503), ..fault };
        match self {
            Self::RateLimit => vec![Fault {
                status: Some(429),
                retry_after: Some(RETRY_AFTER_SECONDS),
                ..on("POST", "/Users")
            }],
            Self::FirstRequestFails => vec![unavailable(Fault::default())],
            Self::CreateFails => vec![unavailable(on("POST", "/Users"))],
            Self::UpdateFails => {
                ["PATCH", "PUT"].map(|method| unavailable(on(method, "/Users"))).into()
            }
            Self::LostReply(path) => {
                vec![Fault { disconnect: true, when: When::After, ..on("POST", path) }]
            }
        }
    }
}
