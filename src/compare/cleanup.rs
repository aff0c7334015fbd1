//! What a run has created, and so may delete. Nothing else is ever changed.

use serde_json::Value;

use super::probe::Step;
use super::transport::{Request, Response};
use crate::base::text::one_line;

/// A POST that has made something, or may have.
#[derive(Clone)]
pub struct Creation {
    endpoint: &'static str,
    /// Both have the run's random prefix.
    external_id: String,
    name: String,
    /// `None` if no answer has told.
    pub id: Option<String>,
}

impl Creation {
    pub fn of(request: &Request) -> Self {
        let body: Value = serde_json::from_str(&request.body).unwrap_or_default();
        let text = |key| body[key].as_str().map(str::to_owned);
        Self {
            endpoint: if request.path.ends_with("Groups") { "Groups" } else { "Users" },
            external_id: text("externalId").unwrap_or_default(),
            name: text("userName").or(text("displayName")).unwrap_or_default(),
            id: None,
        }
    }

    /// Its id, if `resource` shows that it is the one. An id goes into URLs and JSON as it is.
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

    pub fn search(&self) -> Step {
        Step::find(self.endpoint, &format!("externalId eq \"{}\"", self.external_id))
    }

    /// `None` if the reply to [`Self::search`] does not tell.
    pub fn ids_in(&self, response: &Response) -> Option<Vec<String>> {
        let resources = response.json["Resources"].as_array().map_or(&[][..], Vec::as_slice);
        let ids: Option<Vec<String>> =
            resources.iter().map(|resource| self.id_in(resource)).collect();
        ids.filter(|_| response.is_success() && response.is_list())
    }

    pub fn deletion(&self, id: &str) -> Step {
        Step::new("DELETE", format!("{}/{id}", self.endpoint), "")
    }

    pub fn describe(&self) -> String {
        let (kind, name) =
            (if self.endpoint == "Users" { "user" } else { "group" }, one_line(&self.name));
        match &self.id {
            Some(id) => format!("the {kind} {name}, at /{}/{id}", self.endpoint),
            None => format!("perhaps the {kind} {name}, with the externalId {}", self.external_id),
        }
    }
}
