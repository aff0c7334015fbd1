//! Parsing a seed's text into entries, and checking their types and limits.

use serde::de::DeserializeOwned;
use serde_json::Value;
use serde_json::value::RawValue;

use super::build::{Entries, build};
use super::format::{SeedDocument, UserExtras, VERSION, Versioned};
use super::records::Seed;
use super::unique::{Position, at, invalid};
use crate::base::text::excerpt;
use crate::base::{encoding, json};
use crate::directory::policy::Policy;
use crate::rules::{Findings, Refusal};
use crate::scim::Purpose;
use crate::scim::user::{User, UserBody};

impl Seed {
    /// Parses and validates a seed. An error names the entry and the cause.
    pub fn parse(bytes: &[u8], policy: &Policy) -> Result<Self, Refusal> {
        let text =
            encoding::decode(bytes).map_err(|cause| invalid(format!("The text {cause}.")))?;
        let document = read_document(&text)?;
        check_platform(&document, policy)?;
        let entries = Entries {
            users: read_entries("users", document.users, read_user)?,
            accounts: read_entries("accounts", document.accounts, read_entry)?,
            groups: read_entries("groups", document.groups, read_entry)?,
            organizations: read_entries("organizations", document.organizations, read_entry)?,
        };
        build(entries, policy)
    }
}

fn read_document(text: &str) -> Result<SeedDocument<'_>, Refusal> {
    if !text.trim_start().starts_with('{') {
        return Err(invalid(
            "Expected a JSON object with users, groups, accounts or organizations.".into(),
        ));
    }
    if let Ok(Versioned { version: Some(version) }) = serde_json::from_str(text)
        && !(1..=VERSION).contains(&version)
    {
        return Err(invalid(format!(
            "The format version is {version}, and this release reads versions 1 to {VERSION}. A newer release may read it."
        )));
    }
    Ok(json::typed_object(text)?)
}

/// Refuses an export of another platform. A seed that somebody wrote fits any, unless it has `cloud`.
fn check_platform(document: &SeedDocument, policy: &Policy) -> Result<(), Refusal> {
    let SeedDocument { version, cloud, users, groups, accounts, organizations } = document;
    let is_export =
        version.is_some() && [users, groups, accounts, organizations].iter().all(|it| it.is_some());
    if !is_export && cloud.is_none() {
        return Ok(());
    }
    let shortcode = cloud.as_ref().map(|it| excerpt(&it.trim().to_ascii_lowercase()));
    let checked = policy.platform.check_can_open(shortcode.as_deref());
    checked.map_err(|error| {
        invalid(format!(
            "The export {error}. To use it as a plain seed, remove its version and cloud keys."
        ))
    })
}

fn read_entries<T>(
    list: &'static str,
    entries: Option<Vec<&RawValue>>,
    read: fn(&Value) -> Result<T, Refusal>,
) -> Result<Vec<T>, Refusal> {
    let entries = entries.unwrap_or_default().into_iter().enumerate();
    entries
        .map(|(index, text)| {
            json::parse(text.get())
                .map_err(Refusal::from)
                .and_then(|value| read(&value))
                .map_err(at(Position(list, index)))
        })
        .collect()
}

fn read_entry<T: DeserializeOwned>(entry: &Value) -> Result<T, Refusal> {
    Ok(json::typed(entry)?)
}

/// Reads a user's entry. The rules are not applied, so that any export loads in any mode.
fn read_user(entry: &Value) -> Result<(User, UserExtras), Refusal> {
    let body = UserBody::read(entry, Purpose::Create, &Findings::unchecked())?;
    Ok((body.into_new_user(), json::typed(entry)?))
}
