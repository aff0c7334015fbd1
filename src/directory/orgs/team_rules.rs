//! Validation of teams, for both the REST API and seeds.

use std::collections::{HashMap, HashSet};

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
/// The first value in each of these lists is the default.
const PRIVACIES: &[&str] = &[SECRET, CLOSED];
const NOTIFICATION_SETTINGS: &[&str] = &["notifications_enabled", "notifications_disabled"];
const PERMISSIONS: &[&str] = &["pull", "push", "admin"];

/// What a request or a seed sets on a team, except its parent. `None` leaves a field unchanged.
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
    /// Validates the fields and sets them on `team`. A new name also changes the slug.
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
                    return Err(invalid(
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
                .map_err(|refusal| invalid(field, refusal.to_string()))?;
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

/// How the teams of one organization are nested. It is built in one pass, so that checking all of a
/// seed's teams takes linear time however deep they are.
pub struct Hierarchy<'a> {
    by_id: HashMap<i64, &'a Team>,
    parents: HashSet<i64>,
    /// Teams that are their own ancestors.
    in_cycle: HashSet<i64>,
}

impl<'a> Hierarchy<'a> {
    pub fn of(teams: impl IntoIterator<Item = &'a Team>) -> Self {
        let by_id: HashMap<i64, &Team> = teams.into_iter().map(|team| (team.id, team)).collect();
        let mut visited = HashSet::new();
        let mut in_cycle = HashSet::new();
        for start in by_id.keys() {
            // Walk up to the top, or to a team that was visited before.
            let mut path = Vec::new();
            let mut next = Some(*start);
            while let Some(id) = next.filter(|id| visited.insert(*id)) {
                path.push(id);
                next = by_id.get(&id).and_then(|team| team.parent_id);
            }
            // If that team is on this same path, the rest of the path is a cycle.
            in_cycle.extend(path.into_iter().skip_while(|id| Some(*id) != next));
        }
        let parents = by_id.values().filter_map(|team| team.parent_id).collect();
        Self { by_id, parents, in_cycle }
    }

    /// Checks that one of the teams has a slug, and may be nested as it is.
    pub fn check(&self, team: &Team) -> Result<(), ValidationError> {
        if team.slug.is_empty() {
            let message = format!(
                "The team {} needs a slug with ASCII letters or digits.",
                quote(&team.name)
            );
            return Err(invalid("name", message));
        }
        if self.in_cycle.contains(&team.id) {
            return Err(invalid("parent_team_id", "A team cannot be nested inside itself."));
        }
        if let Some(parent) = team.parent_id.and_then(|id| self.by_id.get(&id)) {
            check_nestable(parent, "parent_team_id")?;
        }
        if team.parent_id.is_some() || self.parents.contains(&team.id) {
            check_nestable(team, "privacy")?;
        }
        Ok(())
    }
}

/// Refuses a linked or a secret team. `privacy_field` is the field that is blamed for a secret one.
fn check_nestable(team: &Team, privacy_field: &'static str) -> Result<(), ValidationError> {
    let (field, cause) = if team.group_seq.is_some() {
        ("parent_team_id", "is linked to a group")
    } else if team.privacy == SECRET {
        (privacy_field, "is secret")
    } else {
        return Ok(());
    };
    let message =
        format!("The team {} {cause}, and so can be neither a parent nor a child.", team.slug);
    Err(invalid(field, message))
}

fn invalid(field: &'static str, message: impl Into<String>) -> ValidationError {
    ValidationError::invalid("Team", field, message)
}
