//! This module defines the settings that decide how one emulated GHES behaves, and their form as a
//! configuration file.

use super::error::{ConfigError, SettingError};
use super::settings::{self, Setting};
use super::sources::{Source, Sources};
use super::values::{at_least, comma_separated, limit, logins, one_of, slug};
use crate::directory::{Idp, LoginConflict, Policy};
use crate::rules::{Level, Mode, Rule, RuleLevels};

#[derive(Clone)]
pub struct SandboxSettings {
    pub levels: RuleLevels,
    /// `denied_notes` holds the notes that were set to `deny`, and that only warn instead. That is
    /// no error, because a script may deny every rule that `ghes-scim rules` lists.
    pub denied_notes: Vec<Rule>,
    pub policy: Policy,
    pub enterprise: Option<String>,
    pub max_page_size: u32,
    pub patch_reply_limit: u32,
    pub rate_limit: Option<u32>,
}

impl SandboxSettings {
    pub(super) fn read(sources: &Sources) -> Result<Self, ConfigError> {
        use settings::*;
        let (levels, denied_notes) = levels(sources)?;
        Ok(Self {
            levels,
            denied_notes,
            policy: Policy {
                idp: sources
                    .value(IDP, one_of(&[("generic", Idp::Generic), ("entra", Idp::Entra)]))?,
                reserved_logins: sources.list(RESERVED_LOGIN, logins)?.concat(),
                login_conflict: sources.value(
                    LOGIN_CONFLICT,
                    one_of(&[("409", LoginConflict::Conflict), ("400", LoginConflict::BadRequest)]),
                )?,
                max_member_changes: sources.value(MAX_MEMBER_CHANGES, limit)?,
            },
            enterprise: sources.optional(ENTERPRISE, slug)?,
            max_page_size: sources.value(MAX_PAGE_SIZE, at_least(1))?,
            patch_reply_limit: sources.value(PATCH_REPLY_LIMIT, at_least(0))?,
            rate_limit: sources.value(RATE_LIMIT, limit)?,
        })
    }

    /// Returns a sentence for each setting that could not be followed as it was given.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.denied_notes.iter().map(|rule| {
            format!("{} is a note and never refuses a request, so it warns instead", rule.name())
        })
    }

    /// Formats the settings that differ from their defaults as TOML. Rule names, slugs and logins
    /// are plain ASCII, so nothing needs escaping.
    pub fn to_toml(&self) -> String {
        let list = |items: Vec<&str>| {
            (!items.is_empty()).then(|| format!("[\"{}\"]", items.join("\", \"")))
        };
        let rules = |level: Level| {
            let changed = Rule::ALL
                .iter()
                .filter(|rule| self.levels.get(**rule) == level && rule.info().default != level);
            list(changed.map(|rule| rule.name()).collect())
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

/// Reads the level of every rule. A rule takes its level from the source with the highest
/// precedence that names it, or else from the mode. Also returns the notes that were denied.
fn levels(sources: &Sources) -> Result<(RuleLevels, Vec<Rule>), ConfigError> {
    let mut denied_notes = Vec::new();
    let modes = [("lenient", Mode::Lenient), ("default", Mode::Default), ("strict", Mode::Strict)];
    let mut levels = RuleLevels::new(sources.value(settings::MODE, one_of(&modes))?);
    for source in [Source::File, Source::Variable, Source::Flag, Source::Request] {
        let mut named = Vec::new();
        for (setting, level) in [
            (settings::ALLOW, Level::Allow),
            (settings::WARN, Level::Warn),
            (settings::DENY, Level::Deny),
        ] {
            for name in comma_separated(&sources.values_from(setting, source)?) {
                let rule: Rule =
                    name.parse().map_err(|cause| sources.setting_error(setting, source, cause))?;
                let is_denied_note = rule.is_note() && level == Level::Deny;
                let level = if is_denied_note { Level::Warn } else { level };
                denied_notes.retain(|earlier| *earlier != rule);
                denied_notes.extend(is_denied_note.then_some(rule));
                if named.contains(&rule) && levels.get(rule) != level {
                    return Err(sources.setting_error(
                        setting,
                        source,
                        SettingError::TwoLevels(rule, levels.get(rule)),
                    ));
                }
                named.push(rule);
                levels.set(rule, level);
            }
        }
    }
    Ok((levels, denied_notes))
}
