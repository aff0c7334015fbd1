//! The level of a rule, which decides what happens to a request that breaks it.

use serde::{Serialize, Serializer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// The request is accepted.
    Allow,
    /// The request is accepted, and a note is recorded. Unlike a finding, a note can be wrong.
    Note,
    /// The request is accepted, and a finding is recorded.
    Warn,
    /// The request is refused, and a finding is recorded.
    Deny,
}

impl Level {
    pub fn name(self) -> &'static str {
        match self {
            Self::Allow => "allow",
            Self::Note => "note",
            Self::Warn => "warn",
            Self::Deny => "deny",
        }
    }
}

impl Serialize for Level {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
