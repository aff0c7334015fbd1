//! The settings that decide how one emulated GHES behaves.

use super::error::{ConfigError, Invalid};
use super::settings;
use super::sources::{Source, Sources};
use super::values::{at_least, comma_separated, limit, logins, one_of, slug};
use crate::directory::{Idp, LoginConflict, Policy};
use crate::rules::{Level, Levels, Mode, Rule};

#[derive(Clone)]
pub struct SandboxSettings {
    pub levels: Levels,
    pub policy: Policy,
    pub enterprise: Option<String>,
    pub max_page_size: u32,
    pub patch_reply_limit: u32,
    pub rate_limit: Option<u32>,
}

impl SandboxSettings {
    pub(super) fn read(sources: &Sources) -> Result<Self, ConfigError> {
        use settings::*;
        Ok(Self {
            levels: levels(sources)?,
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
}

/// Each rule takes its level from the strongest source that names it, or else from the mode.
fn levels(sources: &Sources) -> Result<Levels, ConfigError> {
    let modes = [("lenient", Mode::Lenient), ("default", Mode::Default), ("strict", Mode::Strict)];
    let mut levels = Levels::new(sources.value(settings::MODE, one_of(&modes))?);
    for source in [Source::File, Source::Variable, Source::Flag, Source::Request] {
        let mut named = Vec::new();
        for (setting, level) in [
            (settings::ALLOW, Level::Allow),
            (settings::WARN, Level::Warn),
            (settings::DENY, Level::Deny),
        ] {
            for name in comma_separated(&sources.values_from(setting, source)?) {
                let rule: Rule =
                    name.parse().map_err(|cause| sources.blame(setting, source, cause))?;
                if named.contains(&rule) && levels.get(rule) != level {
                    return Err(sources.blame(
                        setting,
                        source,
                        Invalid::TwoLevels(rule, levels.get(rule)),
                    ));
                }
                named.push(rule);
                levels.set(rule, level);
            }
        }
    }
    Ok(levels)
}
