//! The fields of an audit event.

use std::sync::Arc;

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use serde_json::{Map, Value};

use crate::model::{
    Account, Action, GroupMember, GroupRecord, LinkedAccount, NewEvent, Team, UserRecord,
};
use crate::scim::ResourceType;
use crate::store;

/// The SCIM request behind a change, as the audit log shows it.
#[derive(Clone, Copy)]
pub struct ScimCall<'a> {
    pub resource: ResourceType,
    pub client: &'a AuditedClient,
    pub request: &'a AuditedRequest,
}

/// The fields that every `external_*` event has about the request behind it. The names are
/// GitHub's, and no value may hold a secret.
#[derive(Clone, Default)]
pub struct AuditedClient(pub Arc<Map<String, Value>>);

/// What a `scim_api_*` event shows of its request. No value may hold a secret.
#[derive(Default)]
pub struct AuditedRequest {
    pub method: String,
    pub path: String,
    /// The path with placeholders for its parameters.
    pub route: String,
    pub query: Option<String>,
    pub body: Option<String>,
}

/// Something that an event is about. Each adds a few fields to the event, under GitHub's names.
#[derive(Clone, Copy)]
pub enum About<'a> {
    User(EventUser<'a>),
    Actor(EventUser<'a>),
    Organization {
        login: &'a str,
        id: i64,
    },
    Group(&'a GroupRecord),
    Team(&'a Team),
    /// The SCIM request, and the status of its response.
    Call(ScimCall<'a>, u16),

    Field(&'static str, &'a str),
}

impl<'a> About<'a> {
    pub fn user(user: impl Into<EventUser<'a>>) -> Self {
        Self::User(user.into())
    }

    pub fn organization(account: &'a Account) -> Self {
        Self::Organization { login: account.login(), id: account.id }
    }
}

/// A person as an event names them.
#[derive(Clone, Copy)]
pub struct EventUser<'a> {
    pub login: &'a str,
    pub account_id: i64,
    pub scim_id: Option<&'a str>,
}

impl<'a> From<&'a LinkedAccount> for EventUser<'a> {
    fn from(LinkedAccount { account, scim_id }: &'a LinkedAccount) -> Self {
        Self { login: account.login(), account_id: account.id, scim_id: scim_id.as_deref() }
    }
}

impl<'a> From<&'a UserRecord> for EventUser<'a> {
    fn from(UserRecord { account, id, .. }: &'a UserRecord) -> Self {
        Self { login: account.login(), account_id: account.id, scim_id: Some(id) }
    }
}

impl<'a> From<&'a GroupMember> for EventUser<'a> {
    fn from(member: &'a GroupMember) -> Self {
        Self { login: &member.login, account_id: member.account_id, scim_id: Some(&member.id) }
    }
}

struct EventFields<'a> {
    about: &'a [About<'a>],
    client: Option<&'a AuditedClient>,
}

impl Serialize for EventFields<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for about in self.about {
            match about {
                About::Organization { login, id } => {
                    map.serialize_entry("org", login)?;
                    map.serialize_entry("org_id", id)?;
                }
                About::User(EventUser { login, account_id, scim_id }) => {
                    map.serialize_entry("user", login)?;
                    map.serialize_entry("user_id", account_id)?;
                    if let Some(id) = scim_id {
                        map.serialize_entry("scim_user_id", id)?;
                    }
                }
                About::Actor(EventUser { login, account_id, .. }) => {
                    map.serialize_entry("actor", login)?;
                    map.serialize_entry("actor_id", account_id)?;
                }
                About::Group(group) => {
                    map.serialize_entry("external_group", &group.display_name)?;
                    map.serialize_entry("external_group_id", &group.seq)?;
                    map.serialize_entry("scim_group_id", &group.id)?;
                }
                About::Team(team) => {
                    map.serialize_entry("org", &team.organization)?;
                    map.serialize_entry("org_id", &team.organization_id)?;
                    map.serialize_entry("team", &format!("{}/{}", team.organization, team.slug))?;
                }
                About::Call(ScimCall { request, .. }, status) => {
                    map.serialize_entry("request_method", &request.method)?;
                    map.serialize_entry("url_path", &request.path)?;
                    map.serialize_entry("route", &request.route)?;
                    map.serialize_entry("status_code", status)?;
                    if let Some(query) = &request.query {
                        map.serialize_entry("query_string", query)?;
                    }
                    if let Some(body) = &request.body {
                        map.serialize_entry("api_request_body", body)?;
                    }
                }
                About::Field(name, value) => map.serialize_entry(name, value)?,
            }
        }
        for (name, value) in self.client.iter().flat_map(|client| client.0.iter()) {
            map.serialize_entry(name, value)?;
        }
        map.end()
    }
}

/// Returns an event's own fields, as a JSON object.
pub fn details(about: &[About], client: Option<&AuditedClient>) -> store::Result<String> {
    Ok(serde_json::to_string(&EventFields { about, client })?)
}

/// Builds an event that is ready to be stored.
pub fn event(action: Action, about: &[About], client: &AuditedClient) -> store::Result<NewEvent> {
    let details = details(about, action.names_client().then_some(client))?;
    let mut event =
        NewEvent { action: action.name().into(), details, user: None, organization: None };
    for about in about {
        match about {
            About::User(user) => event.user = Some(user.login.to_owned()),
            About::Organization { login, .. } => event.organization = Some((*login).to_owned()),
            About::Team(team) => event.organization = Some(team.organization.clone()),
            _ => {}
        }
    }
    Ok(event)
}
