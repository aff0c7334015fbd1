//! What an audit event says.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::model::{Account, GroupMember, GroupRecord, NewEvent, Team, UserRecord};
use crate::scim::ResourceType;
use crate::store;

/// The SCIM request behind a change, as the audit log shows it.
#[derive(Clone, Copy)]
pub struct ScimCall<'a> {
    pub resource: ResourceType,
    pub method: &'a str,
    pub path: &'a str,
}

/// Something that an event is about. Each adds a few fields, under GitHub's names.
#[derive(Clone, Copy)]
pub(in crate::directory) enum About<'a> {
    User(Person<'a>),
    Actor(Person<'a>),
    Organization { login: &'a str, id: i64 },
    Group(&'a GroupRecord),
    Team(&'a Team),
    Call(ScimCall<'a>, u16),
    Field(&'static str, &'a str),
}

#[derive(Clone, Copy)]
pub(in crate::directory) struct Person<'a> {
    pub login: &'a str,
    pub account_id: i64,
    pub scim_id: Option<&'a str>,
}

impl<'a> Person<'a> {
    pub fn of(account: &'a Account, scim_id: &'a Option<String>) -> Self {
        Self { login: account.login(), account_id: account.id, scim_id: scim_id.as_deref() }
    }
}

impl<'a> From<&'a UserRecord> for Person<'a> {
    fn from(record: &'a UserRecord) -> Self {
        Self { scim_id: Some(&record.id), ..Self::of(&record.account, &None) }
    }
}

impl<'a> From<&'a GroupMember> for Person<'a> {
    fn from(member: &'a GroupMember) -> Self {
        Self { login: &member.login, account_id: member.account_id, scim_id: Some(&member.id) }
    }
}

impl<'a, T: Into<Person<'a>>> From<T> for About<'a> {
    fn from(person: T) -> Self {
        Self::User(person.into())
    }
}

struct Details<'a>(&'a [About<'a>]);

impl Serialize for Details<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for about in self.0 {
            match about {
                About::Organization { login, id } => {
                    map.serialize_entry("org", login)?;
                    map.serialize_entry("org_id", id)?;
                }
                About::User(Person { login, account_id, scim_id }) => {
                    map.serialize_entry("user", login)?;
                    map.serialize_entry("user_id", account_id)?;
                    scim_id.iter().try_for_each(|id| map.serialize_entry("scim_user_id", id))?;
                }
                About::Actor(Person { login, account_id, .. }) => {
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
                About::Call(call, status) => {
                    map.serialize_entry("request_method", call.method)?;
                    map.serialize_entry("url_path", call.path)?;
                    map.serialize_entry("status_code", status)?;
                }
                About::Field(name, value) => map.serialize_entry(name, value)?,
            }
        }
        map.end()
    }
}

pub(in crate::directory) fn event(
    action: &'static str,
    about: &[About],
) -> store::Result<NewEvent> {
    let details = serde_json::to_string(&Details(about))?;
    let mut event = NewEvent { action: action.into(), details, user: None, organization: None };
    for about in about {
        match about {
            About::User(person) => event.user = Some(person.login.to_owned()),
            About::Organization { login, .. } => event.organization = Some((*login).to_owned()),
            About::Team(team) => event.organization = Some(team.organization.clone()),
            _ => {}
        }
    }
    Ok(event)
}

/// `event` must be about something, but no person yet.
pub(in crate::directory) fn about_too(event: &NewEvent, person: Person) -> store::Result<NewEvent> {
    let mut details = serde_json::to_string(&Details(&[person.into()]))?;
    details.pop();
    details.push(',');
    details.push_str(event.details.trim_start_matches('{'));
    Ok(NewEvent {
        action: event.action.clone(),
        details,
        user: Some(person.login.to_owned()),
        organization: event.organization.clone(),
    })
}
