//! The net effect of a request's operations on a group's members.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::Value;

use crate::base::JsonPath;
use crate::base::text::quote;
use crate::rules::{Findings, Refusal, Rule};
use crate::scim::read;

/// The net change that a request makes to a group's members.
#[derive(Debug, Default)]
pub struct MemberEdit {
    /// How many times the request has cleared the list. An addition from an earlier generation no
    /// longer counts.
    generation: usize,
    entries: IndexMap<String, MemberEntry>,
}

/// What the request did with one member id.
#[derive(Debug, Default)]
struct MemberEntry {
    added_in_generation: Option<usize>,
    /// The JSON path where the request first added this id, for the finding if it is not a user.
    added_at: Option<String>,
    removed_at: Option<String>,
}

impl MemberEdit {
    /// Returns true if the request cleared the list, so that stored members whom it does not name
    /// must be removed.
    pub fn clears_existing(&self) -> bool {
        self.generation > 0
    }

    /// Returns every id that the request names.
    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.entries.keys().map(String::as_str)
    }

    /// Returns true if the request adds `id` and does not remove it afterwards.
    pub fn ends_as_member(&self, id: &str) -> bool {
        self.entries.get(id).is_some_and(|entry| entry.added_in_generation == Some(self.generation))
    }

    /// Returns each id that was added at any point, with its JSON path in the request.
    pub fn additions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries
            .iter()
            .filter_map(|(id, entry)| Some((id.as_str(), entry.added_at.as_deref()?)))
    }

    /// Returns each id that was removed at any point, with its JSON path in the request.
    pub fn removals(&self) -> impl Iterator<Item = (&str, &str)> {
        self.entries
            .iter()
            .filter_map(|(id, entry)| Some((id.as_str(), entry.removed_at.as_deref()?)))
    }

    pub(super) fn clear(&mut self) {
        self.generation += 1;
    }

    pub(super) fn add(
        &mut self,
        items: &[Value],
        location: JsonPath,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        for (index, id) in member_ids(items, location, findings)?.into_iter().enumerate() {
            let entry = self.entries.entry(id).or_default();
            entry.added_in_generation = Some(self.generation);
            entry.added_at.get_or_insert_with(|| location.index(index).key("value").to_string());
        }
        Ok(())
    }

    pub(super) fn remove(
        &mut self,
        items: &[Value],
        location: JsonPath,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        for (index, id) in member_ids(items, location, findings)?.into_iter().enumerate() {
            self.remove_id(id, location.index(index).key("value"));
        }
        Ok(())
    }

    pub(super) fn remove_id(&mut self, id: String, location: JsonPath) {
        let entry = self.entries.entry(id).or_default();
        entry.added_in_generation = None;
        entry.removed_at.get_or_insert_with(|| location.to_string());
    }
}

fn member_ids(
    items: &[Value],
    location: JsonPath,
    findings: &Findings,
) -> Result<Vec<String>, Refusal> {
    let read = |(index, item)| member_id(item, location.index(index), findings);
    let ids: Vec<String> = items.iter().enumerate().map(read).collect::<Result<_, _>>()?;
    let mut seen = HashSet::new();
    for (index, id) in ids.iter().enumerate().filter(|(_, id)| !seen.insert(*id)) {
        findings.record(
            Rule::RepeatedValue,
            location.index(index),
            format_args!("is {} again", quote(id)),
        );
    }
    Ok(ids)
}

fn member_id(item: &Value, location: JsonPath, findings: &Findings) -> Result<String, Refusal> {
    // "$+ref" is how the examples in GitHub's reference spell it.
    const KEYS: [&str; 5] = ["value", "$ref", "$+ref", "display", "displayName"];
    let [id, labels @ ..] = read::attributes(item, location, KEYS, findings)?;
    for (key, label) in KEYS.iter().skip(1).zip(labels) {
        match label {
            Some(Value::String(text)) => read::record_invisible(text, location.key(key), findings),
            Some(Value::Null) | None => {}
            Some(_) => findings.record(Rule::UnusedValue, location.key(key), "is not a string"),
        }
    }
    let location = location.key("value");
    read::string(id.unwrap_or(&Value::Null), location, findings)?
        .ok_or_else(|| read::required(location))
}
