//! The settings that decide how one emulated GHES behaves, and their form as a configuration file.

use super::error::{ConfigError, SettingError};
use super::settings::{self, Setting};
use super::sources::{Source, Sources};
use super::values::{
    SCIM_ROOT, at_least, comma_separated, limit, logins, one_of, release, shortcode, slug,
};
use crate::directory::{Idp, Policy};
use crate::model::{LoginConflict, NewApiVersion, Platform, RateLimit};
use crate::rules::{Level, Mode, Rule, RuleLevels};
use crate::saml::ServiceProvider;

#[derive(Clone)]
pub struct SandboxSettings {
    pub levels: RuleLevels,
    /// A sentence for each setting that could not be followed as it was given.
    pub warnings: Vec<String>,
    pub policy: Policy,
    /// True if `--ghes-version` chose the platform's release.
    pub has_chosen_release: bool,
    pub enterprise: Option<String>,
    pub max_page_size: u32,
    pub patch_reply_limit: u32,
    pub rate_limit: Option<RateLimit>,
}

impl SandboxSettings {
    pub(super) fn read(sources: &Sources) -> Result<Self, ConfigError> {
        use settings::*;
        let chosen = if sources.prefers(CLOUD, GHES_VERSION)? {
            sources.optional(CLOUD, shortcode)?.map(Platform::cloud)
        } else {
            sources.optional(GHES_VERSION, release)?.map(Platform::ghes)
        };
        let has_chosen_release = chosen.as_ref().is_some_and(|it| it.release.is_some());
        let platform = chosen.unwrap_or(Platform::DEFAULT);
        let (levels, mut warnings) = levels(sources, &platform)?;
        if !platform.reads_saml_attributes && sources.text(SAML_USERNAME_ATTRIBUTE)?.is_some() {
            let name = SAML_USERNAME_ATTRIBUTE.name;
            warnings.push(format!("--{name} is ignored, because the cloud reads only the NameID"));
        }
        let conflicts = [("409", LoginConflict::Conflict), ("400", LoginConflict::BadRequest)];
        Ok(Self {
            levels,
            warnings,
            has_chosen_release,
            enterprise: sources.optional(ENTERPRISE, slug)?,
            max_page_size: sources.value(MAX_PAGE_SIZE, at_least(1))?,
            patch_reply_limit: sources.value(PATCH_REPLY_LIMIT, at_least(0))?,
            rate_limit: (sources.optional(RATE_LIMIT, limit)?)
                .map_or(platform.rate_limit, |given| given.map(RateLimit::Shared)),
            policy: Policy {
                idp: sources
                    .value(IDP, one_of(&[("generic", Idp::Generic), ("entra", Idp::Entra)]))?,
                reserved_logins: sources.list(RESERVED_LOGIN, logins)?.concat(),
                login_conflict: (sources.optional(LOGIN_CONFLICT, one_of(&conflicts))?)
                    .unwrap_or(platform.login_conflict),
                max_member_changes: sources.value(MAX_MEMBER_CHANGES, limit)?,
                platform,
            },
        })
    }

    /// Fails if the platform's URLs have the enterprise's slug, and none is set.
    pub(super) fn check_slug(&self, sources: &Sources) -> Result<(), ConfigError> {
        if !self.platform().has_enterprise_urls || self.enterprise.is_some() {
            return Ok(());
        }
        let source = sources.source(settings::CLOUD);
        let name = if source == Source::Request { "settings.enterprise" } else { "--enterprise" };
        Err(sources.setting_error(settings::CLOUD, source, SettingError::NeedsSlug(name)))
    }

    pub fn platform(&self) -> &Platform {
        &self.policy.platform
    }

    /// Returns `/enterprises/{slug}` if SCIM and SAML are below that path.
    pub fn enterprise_path(&self) -> Option<String> {
        if !self.platform().has_enterprise_urls {
            return None;
        }
        let slug = self.enterprise.as_ref()?;
        Some(format!("/enterprises/{slug}"))
    }

    /// Returns the path that a connector should be given.
    pub fn scim_root(&self) -> String {
        self.enterprise_path().map_or(SCIM_ROOT.into(), |path| format!("/scim/v2{path}"))
    }

    /// Returns this server as a SAML service provider. `origin` is its public URL.
    pub fn service_provider(&self, origin: &str) -> ServiceProvider {
        ServiceProvider::at(origin, self.enterprise_path().as_deref())
    }

    /// Formats the settings that differ from their defaults as TOML. Rule names, slugs and logins
    /// are plain ASCII, so nothing needs escaping.
    pub fn to_toml(&self) -> String {
        let list = |items: Vec<&str>| {
            (!items.is_empty()).then(|| format!("[\"{}\"]", items.join("\", \"")))
        };
        let policy = &self.policy;
        let platform = self.platform();
        let implied = implied_levels(Mode::Default, platform);
        let rules = |level: Level| {
            let changed = Rule::ALL
                .iter()
                .filter(|rule| self.levels.get(**rule) == level && implied.get(**rule) != level);
            list(changed.map(|rule| rule.name()).collect())
        };
        let limit =
            |limit: Option<u32>| Some(limit.map_or("\"off\"".into(), |limit| limit.to_string()));
        let quoted = |text: &String| format!("\"{text}\"");
        let release = if self.has_chosen_release { platform.release } else { None };
        let status = if policy.login_conflict == LoginConflict::BadRequest { 400 } else { 409 };
        let rate_limit = match self.rate_limit {
            Some(RateLimit::Shared(requests)) => limit(Some(requests)),
            None if platform.rate_limit.is_some() => limit(None),
            _ => None,
        };
        let values = [
            (settings::GHES_VERSION, release.map(|release| quoted(&release.line()))),
            (settings::CLOUD, platform.shortcode.as_ref().map(quoted)),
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
                (policy.login_conflict != platform.login_conflict).then(|| status.to_string()),
            ),
            (settings::ENTERPRISE, self.enterprise.as_ref().map(quoted)),
            (settings::MAX_PAGE_SIZE, Some(self.max_page_size.to_string())),
            (settings::PATCH_REPLY_LIMIT, Some(self.patch_reply_limit.to_string())),
            (settings::RATE_LIMIT, rate_limit),
            (settings::MAX_MEMBER_CHANGES, limit(policy.max_member_changes)),
        ];
        let line = |(setting, value): (&Setting, Option<String>)| {
            let value = value.filter(|value| setting.default != Some(value.trim_matches('"')))?;
            Some(format!("{} = {value}\n", setting.name))
        };
        values.into_iter().filter_map(line).collect()
    }
}

/// Returns the levels that a mode and a platform give, before any rule is named.
fn implied_levels(mode: Mode, platform: &Platform) -> RuleLevels {
    let mut levels = RuleLevels::new(mode);
    match platform.new_api_version {
        NewApiVersion::Served => levels.set(Rule::ApiVersion, Level::Allow),
        NewApiVersion::Refused if mode != Mode::Lenient => {
            levels.set(Rule::ApiVersion, Level::Deny)
        }
        _ => {}
    }
    if !platform.allows_scim_apps && mode != Mode::Lenient {
        levels.set(Rule::AppToken, Level::Deny);
    }
    levels
}

/// Reads the level of every rule. A rule takes its level from the source with the highest
/// precedence that names it, or else from the mode and the platform.
///
/// Also returns a warning for each note that was denied. That is no error, because a script may deny
/// every rule that `ghes-scim rules` lists.
fn levels(
    sources: &Sources,
    platform: &Platform,
) -> Result<(RuleLevels, Vec<String>), ConfigError> {
    let mut denied_notes = Vec::new();
    let modes = [("lenient", Mode::Lenient), ("default", Mode::Default), ("strict", Mode::Strict)];
    let mut levels = implied_levels(sources.value(settings::MODE, one_of(&modes))?, platform);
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
    let warning = |rule: &Rule| {
        format!("{} is a note and never refuses a request, so it warns instead", rule.name())
    };
    Ok((levels, denied_notes.iter().map(warning).collect()))
}
