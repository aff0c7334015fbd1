//! The `/ServiceProviderConfig`, `/ResourceTypes` and `/Schemas` documents. They reflect the
//! current rule levels.

use serde_json::{Value, json};

use super::schema::{LIST_URN, ResourceType};
use super::user::Role;
use crate::base::json::merged;
use crate::rules::{Rule, RuleLevels};

const RESOURCE_TYPES: [ResourceType; 2] = [ResourceType::User, ResourceType::Group];

pub struct Discovery<'a> {
    pub root: &'a str,
    pub levels: &'a RuleLevels,
    pub max_page_size: u32,
}

impl Discovery<'_> {
    pub fn service_provider_config(&self) -> Value {
        json!({
            "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ServiceProviderConfig"],
            "patch": {"supported": true},
            "bulk": {"supported": false, "maxOperations": 0, "maxPayloadSize": 0},
            "filter": {"supported": true, "maxResults": self.max_page_size},
            "changePassword": {"supported": false},
            "sort": {"supported": false},
            "etag": {"supported": false},
            "authenticationSchemes": [{
                "type": "oauthbearertoken",
                "name": "Personal access token (classic)",
                "description": "A bearer token with the scope admin:enterprise or scim:enterprise.",
                "primary": true,
            }],
            "meta": self.meta("ServiceProviderConfig", "ServiceProviderConfig"),
        })
    }

    /// Returns the resource type with this `id`, or the list of all if `id` is `None`.
    pub fn resource_types(&self, id: Option<&str>) -> Option<Value> {
        all_or_one(id, |kind| {
            json!({
                "schemas": ["urn:ietf:params:scim:schemas:core:2.0:ResourceType"],
                "id": kind.name(),
                "name": kind.name(),
                "endpoint": format!("/{}s", kind.name()),
                "schema": kind.urn(),
                "meta": self.meta("ResourceType", &format!("ResourceTypes/{}", kind.name())),
            })
        })
    }

    /// Returns the schema with this `id`, or the list of all if `id` is `None`.
    pub fn schemas(&self, id: Option<&str>) -> Option<Value> {
        all_or_one(id, |kind| {
            json!({
                "schemas": ["urn:ietf:params:scim:schemas:core:2.0:Schema"],
                "id": kind.urn(),
                "name": kind.name(),
                "attributes": match kind {
                    ResourceType::User => self.user_attributes(),
                    ResourceType::Group => self.group_attributes(),
                },
                "meta": self.meta("Schema", &format!("Schemas/{}", kind.urn())),
            })
        })
    }

    fn meta(&self, resource_type: &str, path: &str) -> Value {
        json!({"resourceType": resource_type, "location": format!("{}/{path}", self.root)})
    }

    fn user_attributes(&self) -> Vec<Value> {
        let required = self.levels.denies(Rule::MissingAttribute);
        let sub_required = self.levels.denies(Rule::MissingSubAttribute);
        let roles: Vec<_> = Role::ALL.iter().filter_map(|role| role.spellings().first()).collect();
        let name = [
            string("formatted", false),
            string("familyName", sub_required),
            string("givenName", sub_required),
            string("middleName", false),
        ];
        let email = [
            merged(string("value", true), self.uniqueness(Rule::SharedEmail)),
            merged(
                string("type", sub_required),
                json!({"canonicalValues": ["work", "home", "other"]}),
            ),
            attribute("primary", "boolean", sub_required),
        ];
        let role = [
            merged(string("value", true), json!({"canonicalValues": roles})),
            string("display", false),
            string("type", false),
            attribute("primary", "boolean", false),
        ];
        vec![
            self.external_id(),
            merged(string("userName", true), json!({"uniqueness": "server"})),
            attribute("active", "boolean", required),
            string("displayName", required),
            merged(attribute("name", "complex", false), json!({"subAttributes": name})),
            list("emails", required, &email),
            list("roles", false, &role),
            merged(references("groups", "Group", "readOnly"), json!({"mutability": "readOnly"})),
        ]
    }

    fn group_attributes(&self) -> Vec<Value> {
        vec![
            self.external_id(),
            merged(string("displayName", true), self.uniqueness(Rule::DuplicateGroupName)),
            references("members", "User", "immutable"),
        ]
    }

    fn external_id(&self) -> Value {
        let required = self.levels.denies(Rule::MissingAttribute);
        merged(string("externalId", required), json!({"caseExact": true, "uniqueness": "server"}))
    }

    fn uniqueness(&self, rule: Rule) -> Value {
        json!({"uniqueness": if self.levels.denies(rule) { "server" } else { "none" }})
    }
}

fn all_or_one(id: Option<&str>, describe: impl Fn(ResourceType) -> Value) -> Option<Value> {
    let all = RESOURCE_TYPES.map(describe);
    match id {
        Some(id) => all.into_iter().find(|item| item["id"] == id),
        None => Some(json!({
            "schemas": [LIST_URN],
            "totalResults": all.len(),
            "Resources": all,
            "startIndex": 1,
            "itemsPerPage": all.len(),
        })),
    }
}

fn attribute(name: &str, kind: &str, required: bool) -> Value {
    json!({
        "name": name,
        "type": kind,
        "multiValued": false,
        "required": required,
        "caseExact": false,
        "mutability": "readWrite",
        "returned": "default",
        "uniqueness": "none",
    })
}

fn string(name: &str, required: bool) -> Value {
    attribute(name, "string", required)
}

fn list(name: &str, required: bool, parts: &[Value]) -> Value {
    merged(
        attribute(name, "complex", required),
        json!({"multiValued": true, "subAttributes": parts}),
    )
}

fn references(name: &str, target: &str, mutability: &str) -> Value {
    let id = string("value", mutability != "readOnly");
    let link = attribute("$ref", "reference", false);
    let parts = [
        merged(id, json!({"caseExact": true, "mutability": mutability})),
        merged(
            link,
            json!({"caseExact": true, "mutability": mutability, "referenceTypes": [target]}),
        ),
        merged(string("display", false), json!({"mutability": "readOnly"})),
    ];
    list(name, false, &parts)
}
