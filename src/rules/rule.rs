//! What is known about a rule, and its name as text.

use std::str::FromStr;

use serde::{Serialize, Serializer};

use super::level::Level;
use super::refusal::Reason;
use super::table::Rule;
use crate::base::text::{nearest, quote};

pub struct RuleInfo {
    pub name: &'static str,
    pub default: Level,
    /// The reason that a request is refused with when the rule is denied. A note has none.
    pub refusal: Option<Reason>,
    /// A description that completes the sentence "The request …".
    pub request: &'static str,
    /// The part of a request, or the series of requests, that breaks the rule.
    pub example: &'static str,
    pub when_accepted: &'static str,
    pub advice: &'static str,
    /// The basis for the rule. It starts with "documented", "observed" or "assumed".
    pub evidence: &'static str,
}

impl Rule {
    /// Returns true if the rule only suspects a bug, and so can never refuse a request.
    pub fn is_note(self) -> bool {
        self.info().default == Level::Note
    }

    /// Returns the sentence that says which requests break the rule.
    pub fn description(self) -> String {
        format!("The request {}.", self.info().request)
    }

    /// Returns the advice for a REST or GraphQL client. It differs where the usual one is about SCIM.
    pub fn rest_advice(self) -> &'static str {
        match self {
            Self::UnknownAttribute => {
                "Leave the field out, or check its spelling in GitHub's API reference."
            }
            Self::UnknownParameter => {
                "Leave it out, or check its spelling in GitHub's API reference."
            }
            Self::PageRange => "Count pages from 1, and follow the `Link` header.",
            Self::RepeatedValue => "Send each key, parameter, header or list item only once.",
            Self::InvisibleCharacter => "Remove the character; it often comes from pasting.",
            _ => self.info().advice,
        }
    }

    pub fn name(self) -> &'static str {
        self.info().name
    }
}

#[derive(Debug, thiserror::Error)]
#[error("unknown rule {}; did you mean {nearest}?", quote(.name))]
pub struct UnknownRule {
    name: String,
    nearest: &'static str,
}

impl FromStr for Rule {
    type Err = UnknownRule;

    fn from_str(name: &str) -> Result<Self, UnknownRule> {
        Self::ALL.iter().copied().find(|rule| rule.name() == name).ok_or_else(|| {
            let nearest = nearest(name, Self::ALL.iter().map(|rule| rule.name()));
            UnknownRule { name: name.to_owned(), nearest: nearest.unwrap_or_default() }
        })
    }
}

impl Serialize for Rule {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}
