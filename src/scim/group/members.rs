//! A sequence of membership operations, folded into their net effect.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::Value;

use crate::base::JsonPath;
use crate::base::text::quote;
use crate::rules::{Findings, Refusal, Rule};
use crate::scim::read;

#[derive(Debug, Default)]
pub struct MemberEdit {
    /// How often the list was emptied. An entry from an earlier round no longer counts.
    round: usize,
    named: IndexMap<String, Mention>,
}

#[derive(Debug, Default)]
struct Mention {
    added_in_round: Option<usize>,
    /// Where the request first added this id, for the finding if it is no user.
    added_at: Option<String>,
    removed_at: Option<String>,
}

impl MemberEdit {
    /// Whether stored members that the request does not name are to go.
    pub fn drops_unnamed(&self) -> bool {
        self.round > 0
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.named.keys().map(String::as_str)
    }

    pub fn ends_as_member(&self, id: &str) -> bool {
        self.named.get(id).is_some_and(|mention| mention.added_in_round == Some(self.round))
    }

    /// Each id that was added at some point, with its place in the request.
    pub fn additions(&self) -> impl Iterator<Item = (&str, &str)> {
        self.named
            .iter()
            .filter_map(|(id, mention)| Some((id.as_str(), mention.added_at.as_deref()?)))
    }

    /// Each id that was removed at some point, with its place in the request.
    pub fn removals(&self) -> impl Iterator<Item = (&str, &str)> {
        self.named
            .iter()
            .filter_map(|(id, mention)| Some((id.as_str(), mention.removed_at.as_deref()?)))
    }

    pub(super) fn clear(&mut self) {
        self.round += 1;
    }

    pub(super) fn add(
        &mut self,
        items: &[Value],
        place: JsonPath,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        for (index, id) in member_ids(items, place, findings)?.into_iter().enumerate() {
            let mention = self.named.entry(id).or_default();
            mention.added_in_round = Some(self.round);
            mention.added_at.get_or_insert_with(|| place.index(index).key("value").to_string());
        }
        Ok(())
    }

    pub(super) fn remove(
        &mut self,
        items: &[Value],
        place: JsonPath,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        for (index, id) in member_ids(items, place, findings)?.into_iter().enumerate() {
            self.remove_id(id, place.index(index).key("value"));
        }
        Ok(())
    }

    pub(super) fn remove_id(&mut self, id: String, place: JsonPath) {
        let mention = self.named.entry(id).or_default();
        mention.added_in_round = None;
        mention.removed_at.get_or_insert_with(|| place.to_string());
    }
}

fn member_ids(
    items: &[Value],
    place: JsonPath,
    findings: &Findings,
) -> Result<Vec<String>, Refusal> {
    let read = |(index, item)| member_id(item, place.index(index), findings);
    let ids: Vec<String> = items.iter().enumerate().map(read).collect::<Result<_, _>>()?;
    let mut seen = HashSet::new();
    for (index, id) in ids.iter().enumerate().filter(|(_, id)| !seen.insert(*id)) {
        findings.note(
            Rule::RepeatedValue,
            place.index(index),
            format_args!("is {} again", quote(id)),
        );
    }
    Ok(ids)
}

fn member_id(item: &Value, place: JsonPath, findings: &Findings) -> Result<String, Refusal> {
    // "$+ref" is how the examples in GitHub's reference spell it.
    const KEYS: [&str; 5] = ["value", "$ref", "$+ref", "display", "displayName"];
    let [id, labels @ ..] = read::attributes(item, place, KEYS, findings)?;
    for (key, label) in KEYS.iter().skip(1).zip(labels) {
        match label {
            Some(Value::String(text)) => read::note_invisible(text, place.key(key), findings),
            Some(Value::Null) | None => {}
            Some(_) => findings.note(Rule::UnusedValue, place.key(key), "is not a string"),
        }
    }
    let place = place.key("value");
    read::string(id.unwrap_or(&Value::Null), place, findings)?.ok_or_else(|| read::required(place))
}
