//! A server's answer to a probe, reduced to the parts that are meaningful to compare.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// The outcome of each probe, by the probe's name.
pub type Answers = IndexMap<String, ProbeOutcome>;

#[derive(Clone, Deserialize, Serialize)]
#[serde(untagged, expecting = "an answer with a status and a reply, or why it was skipped")]
pub enum ProbeOutcome {
    Answered(Answer),
    Skipped { skipped: String },
}

#[derive(Clone, Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Answer {
    pub status: u16,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub scim_type: Option<String>,
    /// The kind of body, such as "list", "resource" or "error".
    pub reply: String,
    /// The JSON type of each key in the body, or the headers that are present.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub shape: BTreeMap<String, Value>,
    /// The contents of a list, or each attribute that had changed when it was read back.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub effect: BTreeMap<String, Value>,
}

/// One point on which two answers differ.
pub struct Difference {
    pub what: String,
    pub values: [String; 2],
}

impl ProbeOutcome {
    pub fn skipped(why: impl Into<String>) -> Self {
        Self::Skipped { skipped: why.into() }
    }

    pub fn answer(&self) -> Option<&Answer> {
        if let Self::Answered(answer) = self { Some(answer) } else { None }
    }
}

impl Answer {
    pub fn differences(&self, other: &Self) -> Vec<Difference> {
        let both = [self, other];
        let mut all = Vec::new();
        let mut add = |what: &str, values: [Option<Value>; 2], absent: &str| {
            if values[0] != values[1] {
                let show =
                    |value: Value| value.as_str().map_or_else(|| value.to_string(), Into::into);
                all.push(Difference {
                    what: what.into(),
                    values: values.map(|it| it.map_or(absent.into(), show)),
                });
            }
        };
        add("status", both.map(|it| Some(it.status.into())), "");
        add("scimType", both.map(|it| it.scim_type.clone().map(Into::into)), "none");
        add("reply", both.map(|it| Some(it.reply.as_str().into())), "");
        // Keys are compared only between bodies of the same kind, and not between a user and an
        // error.
        if self.reply == other.reply {
            let keys: BTreeSet<_> = both.iter().flat_map(|it| it.shape.keys()).collect();
            for key in keys {
                add(key, both.map(|it| it.shape.get(key).cloned()), "absent");
            }
        }
        let keys: BTreeSet<_> = both.iter().flat_map(|it| it.effect.keys()).collect();
        // A key with a dot is the effect of a write, which is compared whatever the kind of body.
        for key in keys.into_iter().filter(|key| key.contains('.') || self.reply == other.reply) {
            add(
                key,
                both.map(|it| it.effect.get(key).cloned()),
                if key.contains('.') { "unchanged" } else { "none" },
            );
        }
        all
    }
}
