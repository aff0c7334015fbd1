//! A sequence of membership operations, folded into their net effect.

use indexmap::IndexMap;
use serde_json::Value;

use crate::base::Place;
use crate::rules::{Findings, Refusal};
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

    pub(super) fn clear(&mut self) {
        self.round += 1;
    }

    pub(super) fn add(
        &mut self,
        items: &[Value],
        place: Place,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        for (index, item) in items.iter().enumerate() {
            let place = place.index(index);
            let mention = self.named.entry(member_id(item, place, findings)?).or_default();
            mention.added_in_round = Some(self.round);
            mention.added_at.get_or_insert_with(|| place.key("value").to_string());
        }
        Ok(())
    }

    pub(super) fn remove(
        &mut self,
        items: &[Value],
        place: Place,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        for (index, item) in items.iter().enumerate() {
            self.remove_id(member_id(item, place.index(index), findings)?);
        }
        Ok(())
    }

    pub(super) fn remove_id(&mut self, id: String) {
        self.named.entry(id).or_default().added_in_round = None;
    }
}

fn member_id(item: &Value, place: Place, findings: &Findings) -> Result<String, Refusal> {
    // "$+ref" is how the examples in GitHub's reference spell it.
    let ignored = ["$ref", "$+ref", "display", "displayName", "type"];
    let [id] = read::attributes(item, place, ["value"], &ignored, findings)?;
    let place = place.key("value");
    read::string(id.unwrap_or(&Value::Null), place)?.ok_or_else(|| read::required(place))
}
