//! Users and groups as SCIM JSON. A user's attributes are stored as JSON and are copied into the
//! output without parsing, which is the main reason why a page of users is cheap.

use std::fmt::Write;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::schema::{LIST_URN, ResourceType};
use super::selection::Selection;
use crate::base::Timestamp;
use crate::base::paging::Page;

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Meta {
    pub created: Timestamp,
    pub last_modified: Timestamp,
}

impl Meta {
    pub fn new(now: &Timestamp) -> Self {
        Self { created: now.clone(), last_modified: now.clone() }
    }
}

/// A group's member, or a user's group.
#[derive(Debug, Deserialize)]
pub struct Reference {
    /// A sort key that puts the referenced resources in the order of their creation.
    pub position: i64,
    pub id: String,
    pub display: Option<String>,
}

/// A user or a group as it was loaded for rendering.
#[derive(Debug)]
pub struct Resource {
    pub id: String,
    /// The attributes as the text of a JSON object, which has at least one key.
    pub attributes: String,
    /// A user's groups, or a group's members. `None` if they were excluded.
    pub references: Option<Vec<Reference>>,
    pub meta: Meta,
}

/// Writes resources of one type as JSON, with the attributes that a request selected.
pub struct Renderer<'a> {
    resource_type: ResourceType,
    /// The URL of the SCIM root, escaped for a JSON string. Ids need no escaping.
    root: String,
    selection: &'a Selection,
}

impl<'a> Renderer<'a> {
    pub fn new(resource_type: ResourceType, root: &str, selection: &'a Selection) -> Self {
        let quoted = Value::from(root).to_string();
        let root = quoted.get(1..quoted.len() - 1).unwrap_or_default().to_owned();
        Self { resource_type, root, selection }
    }

    pub fn one(&self, resource: &Resource) -> String {
        let mut out = String::with_capacity(self.estimate(resource));
        self.write_selected(&mut out, resource);
        out
    }

    pub fn list(&self, page: &Page<Resource>, start_index: i64) -> String {
        let size = page.items.iter().map(|resource| self.estimate(resource)).sum::<usize>();
        let mut out = String::with_capacity(size + 160);
        let _ = write!(
            out,
            r#"{{"schemas":["{LIST_URN}"],"totalResults":{},"Resources":["#,
            page.total
        );
        for (index, resource) in page.items.iter().enumerate() {
            out.push_str(if index > 0 { "," } else { "" });
            self.write_selected(&mut out, resource);
        }
        let _ =
            write!(out, r#"],"startIndex":{start_index},"itemsPerPage":{}}}"#, page.items.len());
        out
    }

    fn estimate(&self, resource: &Resource) -> usize {
        let references = resource.references.as_ref().map_or(0, Vec::len);
        resource.attributes.len() + self.root.len() + 300 + references * (self.root.len() + 140)
    }

    fn write_selected(&self, out: &mut String, resource: &Resource) {
        let start = out.len();
        self.write(out, resource);
        if self.selection.needs_trimming()
            && let Ok(mut value) = serde_json::from_str::<Value>(&out[start..])
        {
            self.selection.trim(&mut value);
            out.truncate(start);
            let _ = write!(out, "{value}");
        }
    }

    fn write(&self, out: &mut String, resource: &Resource) {
        let root = self.root.as_str();
        let kind = self.resource_type;
        let id = resource.id.as_str();
        let attributes = resource.attributes.get(1..resource.attributes.len().saturating_sub(1));
        out.extend([r#"{"schemas":[""#, kind.urn(), r#""],"id":""#, id, "\","]);
        out.extend(attributes);
        if let Some(references) = &resource.references {
            let (key, endpoint) = match kind {
                ResourceType::User => (r#","groups":["#, "/Groups/"),
                ResourceType::Group => (r#","members":["#, "/Users/"),
            };
            out.push_str(key);
            for (index, Reference { id, display, .. }) in references.iter().enumerate() {
                out.push_str(if index > 0 { "," } else { "" });
                out.extend([r#"{"value":""#, id, r#"","$ref":""#, root, endpoint, id, "\""]);
                if let Some(display) = display {
                    let _ = write!(out, r#","display":{}"#, Value::from(display.as_str()));
                }
                out.push('}');
            }
            out.push(']');
        }
        out.extend([r#","meta":{"resourceType":""#, kind.name()]);
        out.extend([r#"","created":""#, resource.meta.created.as_str()]);
        out.extend([r#"","lastModified":""#, resource.meta.last_modified.as_str()]);
        out.extend([r#"","location":""#, root, "/", kind.name(), "s/", id, "\"}}"]);
    }
}
