//! The result of one check of a sign-in.

use serde::Serialize;

#[derive(Clone, Serialize)]
pub struct Check {
    pub name: &'static str,
    /// Whether the check passed. `None` if it does not apply or could not run.
    pub passed: Option<bool>,
    pub detail: String,
}

impl Check {
    pub fn new(name: &'static str, outcome: Result<String, String>) -> Self {
        let passed = Some(outcome.is_ok());
        Self { name, passed, detail: outcome.unwrap_or_else(|cause| cause) }
    }

    pub fn skipped(name: &'static str, why: &str) -> Self {
        Self { name, passed: None, detail: why.into() }
    }

    pub fn failed(&self) -> bool {
        self.passed == Some(false)
    }
}
