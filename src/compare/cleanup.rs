//! The resources that a run has created, tracked so that it can delete them. A run never changes
//! anything else.

use serde_json::Value;

use super::probe::ProbeStep;
use super::transport::{ProbeRequest, ProbeResponse};
use crate::base::text::one_line;

/// A user or group that a POST has created, or may have created.
#[derive(Clone)]
pub struct CreatedResource {
    endpoint: &'static str,
    /// Like `name`, it contains the run's random prefix.
    external_id: String,
    name: String,
    /// `None` if no response has given it.
    pub id: Option<String>,
}

impl CreatedResource {
    pub fn of(request: &ProbeRequest) -> Self {
        let body: Value = serde_json::from_str(&request.body).unwrap_or_default();
        let text = |key| body[key].as_str().map(str::to_owned);
        Self {
            endpoint: if request.path.ends_with("Groups") { "Groups" } else { "Users" },
            external_id: text("externalId").unwrap_or_default(),
            name: text("userName").or(text("displayName")).unwrap_or_default(),
            id: None,
        }
    }

    /// Returns the id of `resource` if it is the one that was created. The id must have only safe
    /// characters, because it goes into URLs and JSON unescaped.
    pub fn id_in(&self, resource: &Value) -> Option<String> {
        let is_plain = |id: &&str| {
            id.contains(|c: char| c.is_ascii_alphanumeric())
                && id.chars().all(|c| c.is_ascii_alphanumeric() || "-_.~".contains(c))
        };
        let id = resource["id"].as_str().filter(is_plain)?;
        let is_ours = resource["externalId"] == self.external_id.as_str()
            || resource["userName"] == self.name.as_str();
        is_ours.then(|| id.to_owned())
    }

    /// Returns the request that looks the resource up, for when its id is unknown.
    pub fn search(&self) -> ProbeStep {
        ProbeStep::find(self.endpoint, &format!("externalId eq \"{}\"", self.external_id))
    }

    /// Returns the ids in the response to [`Self::search`], or `None` if the request failed or
    /// listed other resources too.
    pub fn ids_in(&self, response: &ProbeResponse) -> Option<Vec<String>> {
        if !response.is_success() || !response.is_list() {
            return None;
        }
        let resources = response.json["Resources"].as_array().map_or(&[][..], Vec::as_slice);
        resources.iter().map(|resource| self.id_in(resource)).collect()
    }

    pub fn deletion(&self, id: &str) -> ProbeStep {
        ProbeStep::new("DELETE", format!("{}/{id}", self.endpoint), "")
    }

    pub fn describe(&self) -> String {
        let kind = if self.endpoint == "Users" { "user" } else { "group" };
        let name = one_line(&self.name);
        match &self.id {
            Some(id) => format!("the {kind} {name}, at /{}/{id}", self.endpoint),
            None => format!("perhaps the {kind} {name}, with the externalId {}", self.external_id),
        }
    }
}
