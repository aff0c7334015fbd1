//! Building a user from a request. POST, PUT and PATCH each fill in a [`Draft`], and then validate
//! it with [`Draft::finish`].

use serde_json::Value;

use super::attributes::{Element, Name, User};
use super::elements::List;
use crate::base::JsonPath;
use crate::rules::{Findings, Refusal, Rule};
use crate::scim::read;
use crate::scim::read_only::{Purpose, group_ids};
use crate::scim::schema::USER_URN;

/// A user that is being built, whose required attributes may still be missing.
#[derive(Default)]
pub(super) struct Draft {
    pub external_id: Option<String>,
    pub active: Option<bool>,
    pub user_name: Option<String>,
    pub name: Name,
    pub display_name: Option<String>,
    pub emails: Vec<Element>,
    pub roles: Option<Vec<Element>>,
}

/// The parsed body of a POST or PUT of a user.
#[derive(Debug)]
pub struct UserBody {
    user: User,
    has_active: bool,
    /// The ids that the body lists in the read-only `groups` attribute.
    pub echoed_groups: Vec<String>,
}

impl UserBody {
    pub fn read(body: &Value, purpose: Purpose, findings: &Findings) -> Result<Self, Refusal> {
        let names = [
            "schemas",
            "externalId",
            "active",
            "userName",
            "name",
            "displayName",
            "emails",
            "roles",
            "id",
            "meta",
            "groups",
        ];
        let [
            schemas,
            external_id,
            active,
            user_name,
            name,
            display_name,
            emails,
            roles,
            id,
            meta,
            groups,
        ] = read::attributes(body, JsonPath::Body, names, findings)?
            .map(|value| value.unwrap_or(&Value::Null));
        purpose.check_body(&[id, meta, groups].map(Some), findings);
        let at = |name| JsonPath::Key(&JsonPath::Body, name);
        read::schemas(Some(schemas), USER_URN, Rule::MissingAttribute, findings)?;
        let mut draft = Draft {
            external_id: read::identifier(external_id, at("externalId"), findings)?,
            active: read::boolean(active, at("active"), findings)?,
            user_name: read::identifier(user_name, at("userName"), findings)?,
            name: Name::default(),
            display_name: read::identifier(display_name, at("displayName"), findings)?,
            emails: List::Emails.read_array(emails, at("emails"), findings)?.unwrap_or_default(),
            roles: List::Roles.read_array(roles, at("roles"), findings)?,
        };
        draft.merge_name(name, at("name"), findings)?;
        let has_active = draft.active.is_some();
        Ok(Self {
            user: draft.finish(None, findings)?,
            has_active,
            echoed_groups: group_ids(groups).unwrap_or_default(),
        })
    }

    pub fn into_new_user(self) -> User {
        self.user
    }

    /// Returns the user that a PUT makes of `stored`. If the body omits `active`, the stored value
    /// is kept, so that the PUT does not reactivate a suspended user.
    pub fn replacing(self, stored: &User) -> User {
        let active = if self.has_active { self.user.active } else { stored.active };
        User { active, ..self.user }
    }
}

impl Draft {
    pub fn of(user: &User) -> Self {
        let User { external_id, active, user_name, name, display_name, emails, roles } =
            user.clone();
        Self {
            external_id,
            active: Some(active),
            user_name: Some(user_name),
            name,
            display_name,
            emails,
            roles,
        }
    }

    /// Sets the parts of the name that `value` has and keeps the others, as RFC 7644 requires. Null
    /// clears them all.
    pub fn merge_name(
        &mut self,
        value: &Value,
        location: JsonPath,
        findings: &Findings,
    ) -> Result<(), Refusal> {
        if value.is_null() {
            self.name = Name::default();
            return Ok(());
        }
        let given = read::attributes(value, location, Name::PARTS, findings)?;
        if self.name.is_empty() && given.iter().all(Option::is_none) {
            findings.record(Rule::MissingSubAttribute, location, "has no givenName or familyName");
        }
        for ((part, key), value) in self.name.parts_mut().into_iter().zip(Name::PARTS).zip(given) {
            if let Some(value) = value {
                *part = read::string(value, location.key(key), findings)?;
            }
        }
        Ok(())
    }

    /// Checks the required attributes and returns the user. An attribute that was already missing
    /// in `before` is not reported, because this request did not remove it.
    pub fn finish(self, before: Option<&User>, findings: &Findings) -> Result<User, Refusal> {
        let had = |has: fn(&User) -> bool| before.is_none_or(has);
        for (attribute, lost) in [
            ("externalId", self.external_id.is_none() && had(|user| user.external_id.is_some())),
            ("active", self.active.is_none()),
            ("displayName", self.display_name.is_none() && had(|user| user.display_name.is_some())),
            ("emails", self.emails.is_empty() && had(|user| !user.emails.is_empty())),
        ] {
            if lost {
                findings.record(Rule::MissingAttribute, attribute, "is required");
            }
        }
        let old_name = before.map(|user| &user.name).filter(|name| !name.is_empty());
        for (attribute, new, old) in [
            ("name.givenName", &self.name.given_name, old_name.map(|name| &name.given_name)),
            ("name.familyName", &self.name.family_name, old_name.map(|name| &name.family_name)),
        ] {
            if !self.name.is_empty() && new.is_none() && old.is_none_or(Option::is_some) {
                findings.record(Rule::MissingSubAttribute, attribute, "is missing");
            }
        }
        Ok(User {
            external_id: self.external_id,
            active: self.active.or(before.map(|user| user.active)).unwrap_or(true),
            user_name: self.user_name.ok_or_else(|| read::required("userName"))?,
            name: self.name,
            display_name: self.display_name,
            emails: self.emails,
            roles: self.roles,
        })
    }
}
