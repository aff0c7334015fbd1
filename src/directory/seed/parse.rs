//! From the text of a seed to its entries, each of the right type and within the limits.

use serde_json::Value;
use serde_json::value::RawValue;

use super::Seed;
use super::build::{Entries, build};
use super::format::{Document, UserExtras, VERSION, Versioned};
use super::register::{Position, at, invalid};
use crate::directory::Idp;
use crate::scim::user::{User, UserBody};
use crate::scim::{Error, Findings, Levels, encoding, json};

impl Seed {
    /// An error names the entry and the cause.
    pub fn parse(bytes: &[u8], idp: Idp) -> Result<Self, Error> {
        let text =
            encoding::decode(bytes).map_err(|cause| invalid(format!("The text {cause}.")))?;
        let document = read_document(&text)?;
        let entries = Entries {
            users: read_entries("users", document.users, read_user)?,
            accounts: read_entries("accounts", document.accounts, json::typed)?,
            groups: read_entries("groups", document.groups, json::typed)?,
            organizations: read_entries("organizations", document.organizations, json::typed)?,
        };
        build(entries, idp)
    }
}

fn read_document(text: &str) -> Result<Document<'_>, Error> {
    if !text.trim_start().starts_with('{') {
        return Err(invalid(
            "Expected a JSON object with users, groups, accounts or organizations.".into(),
        ));
    }
    if let Ok(Versioned { version: Some(version) }) = serde_json::from_str(text)
        && version != VERSION
    {
        return Err(invalid(format!(
            "The format version is {version}, and this release reads version {VERSION}. A newer release may read it."
        )));
    }
    let mut deserializer = serde_json::Deserializer::from_str(text);
    let document = json::typed_from(&mut deserializer)?;
    deserializer.end().map_err(|error| invalid(format!("Problems parsing JSON: {error}.")))?;
    Ok(document)
}

fn read_entries<T>(
    list: &'static str,
    entries: Option<Vec<&RawValue>>,
    read: fn(&Value) -> Result<T, Error>,
) -> Result<Vec<T>, Error> {
    let entries = entries.unwrap_or_default().into_iter().enumerate();
    entries
        .map(|(index, text)| {
            json::parse(text.get())
                .and_then(|value| read(&value))
                .map_err(at(Position(list, index)))
        })
        .collect()
}

/// Rules do not apply, so that any export loads in any mode.
fn read_user(entry: &Value) -> Result<(User, UserExtras), Error> {
    let body = UserBody::read(entry, &mut Findings::new(Levels::ALLOW_ALL))?;
    Ok((body.into_new_user(), json::typed(entry)?))
}
