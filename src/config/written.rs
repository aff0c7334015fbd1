//! A directory's settings as a config file.

use super::sandbox::SandboxSettings;
use super::settings::{self, Setting};
use crate::directory::{Idp, LoginConflict};
use crate::rules::{Level, Rule};

impl SandboxSettings {
    /// Those that are not the default. Names and logins are plain ASCII, and need no escapes.
    pub fn to_toml(&self) -> String {
        let list = |items: Vec<&str>| {
            (!items.is_empty()).then(|| format!("[\"{}\"]", items.join("\", \"")))
        };
        let rules = |level: Level| {
            let moved = Rule::ALL
                .iter()
                .filter(|rule| self.levels.get(**rule) == level && rule.info().default != level);
            list(moved.map(|rule| rule.name()).collect())
        };
        let limit =
            |limit: Option<u32>| Some(limit.map_or("\"off\"".into(), |limit| limit.to_string()));
        let policy = &self.policy;
        let values = [
            (settings::ALLOW, rules(Level::Allow)),
            (settings::WARN, rules(Level::Warn)),
            (settings::DENY, rules(Level::Deny)),
            (settings::IDP, (policy.idp == Idp::Entra).then(|| "\"entra\"".into())),
            (
                settings::RESERVED_LOGIN,
                list(policy.reserved_logins.iter().map(String::as_str).collect()),
            ),
            (
                settings::LOGIN_CONFLICT,
                (policy.login_conflict == LoginConflict::BadRequest).then(|| "400".into()),
            ),
            (settings::ENTERPRISE, self.enterprise.as_ref().map(|slug| format!("\"{slug}\""))),
            (settings::MAX_PAGE_SIZE, Some(self.max_page_size.to_string())),
            (settings::PATCH_REPLY_LIMIT, Some(self.patch_reply_limit.to_string())),
            (settings::RATE_LIMIT, limit(self.rate_limit)),
            (settings::MAX_MEMBER_CHANGES, limit(policy.max_member_changes)),
        ];
        let line = |(setting, value): (&Setting, Option<String>)| {
            let value = value.filter(|value| setting.default != Some(value.trim_matches('"')))?;
            Some(format!("{} = {value}\n", setting.name))
        };
        values.into_iter().filter_map(line).collect()
    }
}
