//! The file format for a server's answers. A recording holds no raw responses, so it is safe to
//! publish.

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::answer::Answers;
use crate::base::encoding::{self, EncodingError};
use crate::base::{Malformed, json};

const FORMAT: &str = "ghes-scim recording";
const VERSION: u64 = 1;

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Recording {
    format: String,
    version: u64,
    /// The version of ghes-scim that made the recording.
    recorded_by: String,
    /// From the server's response header.
    pub ghes_version: Option<String>,
    pub probes: Answers,
}

#[derive(Debug, thiserror::Error)]
pub enum RecordingError {
    #[error("it is empty")]
    Empty,
    #[error("it is not a recording that compare --record wrote")]
    Foreign,
    #[error(
        "its version is {0}, and this release reads version {VERSION}; a newer release may read it"
    )]
    Newer(u64),
    #[error("it {0}")]
    Encoding(#[from] EncodingError),
    #[error("it has a duplicate key")]
    Repeated,
    #[error(transparent)]
    Malformed(#[from] Malformed),
}

impl Recording {
    pub fn new(ghes_version: Option<String>, probes: Answers) -> Self {
        let recorded_by = env!("CARGO_PKG_VERSION").into();
        Self { format: FORMAT.into(), version: VERSION, recorded_by, ghes_version, probes }
    }

    pub fn read(bytes: &[u8]) -> Result<Self, RecordingError> {
        let text = encoding::decode(bytes)?;
        if text.trim().is_empty() {
            return Err(RecordingError::Empty);
        }
        let document = json::parse_body(text.as_bytes())?;
        if document.value["format"] != FORMAT {
            return Err(RecordingError::Foreign);
        }
        match document.value["version"].as_u64() {
            None => Err(RecordingError::Foreign),
            Some(VERSION) if document.repeated_key.is_some() => Err(RecordingError::Repeated),
            Some(VERSION) => Ok(json::typed(&document.value)?),
            Some(other) => Err(RecordingError::Newer(other)),
        }
    }

    /// Formats the recording with one probe per line, so that two recordings can be diffed.
    pub fn text(&self) -> String {
        let line =
            |(key, value): (&String, &Value)| format!("{}: {value}", Value::from(key.as_str()));
        let lines =
            |object: &Value| object.as_object().into_iter().flatten().map(line).collect::<Vec<_>>();
        let mut whole = serde_json::json!(self);
        let probes = whole
            .as_object_mut()
            .and_then(|whole| whole.shift_remove("probes"))
            .unwrap_or_default();
        format!(
            "{{{}, \"probes\": {{\n  {}\n}}}}\n",
            lines(&whole).join(", "),
            lines(&probes).join(",\n  ")
        )
    }

    /// Returns true if the recording includes the probes that write.
    pub fn has_writes(&self) -> bool {
        self.probes.get("create-user").is_some_and(|outcome| outcome.answer().is_some())
    }
}
