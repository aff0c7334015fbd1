//! Audit events, and the transaction that carries them along with the change.

use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use super::error::Result;
use super::instance::Directory;
use crate::base::Timestamp;
use crate::scim::ResourceType;
use crate::store::{self, AuditEvent, AuditQuery, GroupRecord, Member, Session, Team, UserRecord};

/// How many events wait in memory before they are written.
const EVENT_BATCH: usize = 500;

/// The SCIM request behind a change, as the audit log shows it.
#[derive(Clone, Copy)]
pub struct ScimCall<'a> {
    pub resource: ResourceType,
    pub method: &'a str,
    pub path: &'a str,
}

/// Something that an event is about. Each adds a few fields, under GitHub's names.
#[derive(Clone, Copy)]
pub(super) enum About<'a> {
    User { login: &'a str, account_id: i64, scim_id: &'a str },
    Group(&'a GroupRecord),
    Team(&'a Team),
    Call(ScimCall<'a>, u16),
    Field(&'static str, &'a str),
}

impl<'a> From<&'a UserRecord> for About<'a> {
    fn from(record: &'a UserRecord) -> Self {
        Self::User {
            login: record.account.login(),
            account_id: record.account.id,
            scim_id: &record.id,
        }
    }
}

impl<'a> From<&'a Member> for About<'a> {
    fn from(member: &'a Member) -> Self {
        Self::User { login: &member.login, account_id: member.account_id, scim_id: &member.id }
    }
}

struct Details<'a>(&'a [About<'a>]);

impl Serialize for Details<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        for about in self.0 {
            match about {
                About::User { login, account_id, scim_id } => {
                    map.serialize_entry("user", login)?;
                    map.serialize_entry("user_id", account_id)?;
                    map.serialize_entry("scim_user_id", scim_id)?;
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

/// A write in progress. Dropping it undoes the change and its events.
pub(super) struct Change {
    pub session: Session,
    pub now: Timestamp,
    events: Vec<(&'static str, String)>,
}

impl Change {
    pub async fn log(&mut self, action: &'static str, about: &[About<'_>]) -> store::Result<()> {
        self.events.push((action, serde_json::to_string(&Details(about))?));
        if self.events.len() >= EVENT_BATCH {
            self.session.insert_events(&self.now, std::mem::take(&mut self.events)).await?;
        }
        Ok(())
    }

    pub async fn commit(mut self) -> Result<()> {
        self.session.insert_events(&self.now, self.events).await?;
        Ok(self.session.commit().await?)
    }

    /// Commits a change that SCIM asked for, and that will be answered with `status`.
    pub async fn succeed(
        mut self,
        call: ScimCall<'_>,
        status: u16,
        subject: About<'_>,
    ) -> Result<()> {
        let action = match call.resource {
            ResourceType::User => "external_identity.scim_api_success",
            ResourceType::Group => "external_group.scim_api_success",
        };
        self.log(action, &[subject, About::Call(call, status)]).await?;
        self.commit().await
    }
}

impl Directory {
    pub(super) async fn change(&self) -> Result<Change> {
        let session = self.store.write().await?;
        Ok(Change { session, now: Timestamp::now(), events: Vec::new() })
    }

    /// A refused write left no transaction to log in, so this one is its own.
    pub async fn log_failure(
        &self,
        call: ScimCall<'_>,
        id: Option<&str>,
        status: u16,
        message: &str,
    ) -> Result<()> {
        let (action, id_field) = match call.resource {
            ResourceType::User => ("external_identity.scim_api_failure", "scim_user_id"),
            ResourceType::Group => ("external_group.scim_api_failure", "scim_group_id"),
        };
        let mut about = vec![About::Call(call, status), About::Field("message", message)];
        about.extend(id.map(|id| About::Field(id_field, id)));
        let mut change = self.change().await?;
        change.log(action, &about).await?;
        change.commit().await
    }

    pub async fn audit_log(&self, query: &AuditQuery) -> Result<Vec<AuditEvent>> {
        Ok(self.store.read().await?.events(query).await?)
    }
}
