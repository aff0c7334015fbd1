//! What a team may be. The REST API and seeds both go by this.

use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use crate::base::JsonPath;
use crate::base::text::quote;
use crate::directory::error::ValidationError;
use crate::model::{Account, Team};
use crate::scim::read::storable;
use crate::scim::render::Meta;

pub const SECRET: &str = "secret";
pub const CLOSED: &str = "closed";
/// In each list the first is the default.
const PRIVACIES: &[&str] = &[SECRET, CLOSED];
const NOTIFICATION_SETTINGS: &[&str] = &["notifications_enabled", "notifications_disabled"];
const PERMISSIONS: &[&str] = &["pull", "push", "admin"];

/// What a request or a seed says of a team, its parent aside. `None` leaves a field as it is.
#[derive(Default)]
pub struct TeamFields {
    pub name: Option<String>,
    pub description: Option<Option<String>>,
    pub privacy: Option<String>,
    pub notification_setting: Option<String>,
    pub permission: Option<String>,
}

pub fn new(id: i64, organization: &Account, meta: Meta) -> Team {
    Team {
        id,
        organization_id: organization.id,
        organization: organization.login().to_owned(),
        name: String::new(),
        slug: String::new(),
        group_seq: None,
        description: None,
        privacy: SECRET.into(),
        notification_setting: NOTIFICATION_SETTINGS[0].into(),
        permission: PERMISSIONS[0].into(),
        parent_id: None,
        meta,
    }
}

impl TeamFields {
    /// A new name brings a new slug.
    pub(in crate::directory) fn apply(self, team: &mut Team) -> Result<(), ValidationError> {
        for (field, given, choices, stored) in [
            ("privacy", self.privacy, PRIVACIES, &mut team.privacy),
            (
                "notification_setting",
                self.notification_setting,
                NOTIFICATION_SETTINGS,
                &mut team.notification_setting,
            ),
            ("permission", self.permission, PERMISSIONS, &mut team.permission),
        ] {
            if let Some(given) = given {
                if !choices.contains(&given.as_str()) {
                    return Err(flaw(
                        field,
                        format!("{field} is {}, not one of {}.", quote(&given), choices.join(", ")),
                    ));
                }
                *stored = given;
            }
        }
        if let Some(name) = self.name.filter(|name| *name != team.name) {
            (team.slug, team.name) = (slug(&name), name);
        }
        team.description = self.description.unwrap_or(team.description.take());
        for (field, text) in
            [("name", Some(&team.name)), ("description", team.description.as_ref())]
        {
            storable(text.map_or("", |text| text), JsonPath::Body.key(field))
                .map_err(|refusal| flaw(field, refusal.to_string()))?;
        }
        Ok(())
    }
}

pub fn slug(name: &str) -> String {
    let plain: String = name.nfd().filter(|c| !is_combining_mark(*c)).collect();
    let words = plain
        .split(|c: char| !c.is_ascii_alphanumeric() && c != '_')
        .filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join("-").to_ascii_lowercase()
}

/// `others` are the teams of its organization. An earlier state of `team` among them is passed over.
pub fn check_place(team: &Team, others: &[Team]) -> Result<(), ValidationError> {
    if team.slug.is_empty() {
        return Err(flaw(
            "name",
            format!("The team {} needs a slug with ASCII letters or digits.", quote(&team.name)),
        ));
    }
    let parent_of =
        |child: &Team| child.parent_id.and_then(|id| others.iter().find(|other| other.id == id));
    let mut ancestors =
        std::iter::successors(parent_of(team), |ancestor| parent_of(ancestor)).take(others.len());
    if ancestors.any(|ancestor| ancestor.id == team.id) {
        return Err(flaw("parent_team_id", "A team cannot be nested inside itself."));
    }
    let parent = parent_of(team);
    let is_nested = parent.is_some() || others.iter().any(|other| other.parent_id == Some(team.id));
    for nested in parent.into_iter().chain(is_nested.then_some(team)) {
        let field = if nested.id == team.id && nested.group_seq.is_none() {
            "privacy"
        } else {
            "parent_team_id"
        };
        let cause = match (nested.group_seq, nested.privacy.as_str()) {
            (Some(_), _) => "is linked to a group",
            (None, SECRET) => "is secret",
            _ => continue,
        };
        return Err(flaw(
            field,
            format!(
                "The team {} {cause}, and so can be neither a parent nor a child.",
                nested.slug
            ),
        ));
    }
    Ok(())
}

fn flaw(field: &'static str, message: impl Into<String>) -> ValidationError {
    ValidationError::invalid("Team", field, message)
}
